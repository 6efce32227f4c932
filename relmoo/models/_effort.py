"""Model files of the kind "minimum-effort" (Wang et al. 2013)."""

from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from pydantic import Field

from relmoo.allocating.internal import state_meaning
from relmoo.common import (
    NON_NEGATIVE,
    POSITIVE,
    Array,
    Messages,
    at,
    column,
    issue_warnings,
    listed,
    number,
    one_of,
    shown,
    unique,
)
from relmoo.errors import InputError
from relmoo.formats import Name, Rows, Schema
from relmoo.models._fields import Hours, Matrix, Rate, all_or_none
from relmoo.models._model import Sweep
from relmoo.models._rated import RatedMember, RatedModel
from relmoo.problems import ReliabilityProblem
from relmoo.problems.internal import effort_problem, least_effort_problem
from relmoo.solving import Solution, sensitivity
from relmoo.systems.internal import Mission, Target, criterion_of
from relmoo.weighting import Priorities, ahp

_SWEEP_POINTS = 40
#: An assembly's own rate may differ by this share from the sum of its parts, as rounding.
_SUBTOTAL_TOLERANCE = 0.01


class _Factor(Schema):
    name: Name
    weight: float | None = None
    shares: list[float] | None = None
    judgements: Matrix | None = None


class MinimumEffortModel(RatedModel):
    KIND = "minimum-effort"
    OTHER_NAMES = ("min-effort",)
    REPORT = "effort"

    target_mtbf: Hours | None = None
    target_failure_rate: Rate | None = None
    accept_inconsistent: bool = False
    subsystems: Rows[RatedMember]
    assemblies: list[RatedMember] = Field(default_factory=list)
    factors: list[_Factor] = Field(default_factory=list)
    factor_judgements: Matrix | None = None

    @cached_property
    def factor_names(self) -> tuple[str, ...]:
        return unique((factor.name for factor in self.factors), "factor")

    def _priorities_of(self, place: str, matrix: Any, names: tuple[str, ...]) -> Priorities:
        with at(place):
            rows = matrix.ordered(names)
            return ahp(rows, names=names, accept_inconsistent=self.accept_inconsistent)

    @cached_property
    def priorities(self) -> dict[str | None, Priorities]:
        """The result of each judgement matrix: by factor, and under None that of the factors."""
        found: dict[str | None, Priorities] = {}
        if self.factor_judgements is not None:
            found[None] = self._priorities_of(
                "factor_judgements", self.factor_judgements, self.factor_names
            )
        for factor in self.factors:
            if factor.judgements is not None:
                place = f"factor {factor.name!r}, judgements"
                found[factor.name] = self._priorities_of(place, factor.judgements, self.names)
        return found

    @cached_property
    def factor_weights(self) -> Array:
        given = all_or_none(self.factors, "weight", "factor")
        if given is None and self.factor_judgements is None and len(self.factors) == 1:
            return np.ones(1)
        with at("factors"):
            one_of(weight=given, factor_judgements=self.factor_judgements)
        if given is None:
            return self.priorities[None].weights
        return column("weight", given, NON_NEGATIVE, self.factor_names, "factor")

    @cached_property
    def shares(self) -> Array:
        """Each subsystem's share of each factor's cost, a row a factor."""
        rows, judged = [], self.priorities
        for factor in self.factors:
            with at(f"factor {factor.name!r}"):
                key, given = one_of(shares=factor.shares, judgements=factor.judgements)
                if key == "judgements":
                    given = judged[factor.name].weights
                rows.append(column("shares", given, NON_NEGATIVE, self.names))
        return np.array(rows)

    @property
    def report_name(self) -> str | None:
        return self.REPORT if self._rates_add_up else None

    @property
    def _rates_add_up(self) -> bool:
        """Whether the system's failure rate is the sum of its parts' rates."""
        return self.system.has_constant_rate and self.system.structure is None

    def sweep(self, solution: Solution) -> Sweep | None:
        if not self._rates_add_up:
            return None
        problem = solution.problem
        present = problem.describe(solution.recommended).system["present_mtbf"]
        present = present or problem.target_mtbf
        ends = min(present, problem.target_mtbf), 2 * max(present, problem.target_mtbf)
        targets = np.linspace(*ends, _SWEEP_POINTS).tolist()
        return Sweep.of("target_mtbf", sensitivity(problem, "target_mtbf", targets))

    @property
    def system_target(self) -> Target | None:
        if self.target_mtbf is None and self.target_failure_rate is None:
            return None
        return self._target()

    def _target(self) -> Target:
        key, value = one_of(
            target_mtbf=self.target_mtbf, target_failure_rate=self.target_failure_rate
        )
        return Target(key.removeprefix("target_"), number(key, value, POSITIVE))

    def _warn_of_subtotals(self) -> None:
        """Warn of assemblies whose rate is not their parts' sum, for one unit or for all."""
        tree, stated = self.system.tree, self.system.stated("failure_rate")
        sums = tree.sum_of_parts(stated)
        differs = self.system.blocks.is_exponential.copy()
        for total in (sums, sums * tree.quantity):
            differs &= np.abs(stated - total) > _SUBTOTAL_TOLERANCE * total
        if cases := [
            f"{shown(tree.names[k])} has a failure rate of {stated[k]:.6g}, but its parts come to "
            f"{sums[k]:.6g}"
            for k in np.flatnonzero(differs).tolist()
        ]:
            issue_warnings([f"{listed(cases, '; ')}. The parts' own figures are used."])

    def _cost_weights(self) -> Array:
        """Return a weight for each node: either the given ones, or those that the factors imply."""
        is_free = self.system.free[: len(self.subsystems)]
        free = list(compress(self.subsystems, is_free))
        has_weights = all_or_none(free, "cost_weight") is not None
        has_both_or_neither = bool(free) and has_weights == bool(self.factors)
        if has_both_or_neither or (self.factor_judgements and not self.factors):
            raise InputError("give either a cost_weight for every subsystem, or factors")
        given = self.system.values("cost_weight")
        return self._for_nodes(self.factor_weights @ self.shares) if self.factors else given

    def problem(self) -> ReliabilityProblem:
        weights = self._cost_weights()
        self._warn_of_subtotals()
        mission = Mission(self.system, self._target())
        if self._rates_add_up:
            return effort_problem(mission, weights)
        criterion, messages = criterion_of(mission), Messages()
        state_meaning(criterion, messages)
        issue_warnings(messages.warnings)
        problem = least_effort_problem(criterion, weights)
        problem.notes = tuple(messages.notes)
        return problem
