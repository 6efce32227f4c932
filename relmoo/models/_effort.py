"""Model files of the kind "minimum-effort" (Wang et al. 2013)."""

from functools import cached_property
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
from relmoo.models._fields import Hours, Matrix, Rate, gathered
from relmoo.models._model import Sweep
from relmoo.models._rated import RatedMember, RatedModel
from relmoo.problems import ReliabilityProblem
from relmoo.problems.internal import effort_problem, least_effort_problem
from relmoo.solving import Solution, sensitivity
from relmoo.systems.internal import Mission, Target, criterion_of
from relmoo.weighting import Priorities, ahp

_SWEEP_POINTS = 40


#: An assembly's own rate may differ by this share from the sum of its parts, as rounding.
_ROUNDING = 0.01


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

    def _judged(self, place: str, matrix: Any, names: tuple[str, ...]) -> Priorities:
        with at(place):
            rows = matrix.ordered(names)
            return ahp(rows, names=names, accept_inconsistent=self.accept_inconsistent)

    @cached_property
    def priorities(self) -> dict[str | None, Priorities]:
        """The result of each judgement matrix: by factor, and under None that of the factors."""
        found: dict[str | None, Priorities] = {}
        if self.factor_judgements is not None:
            found[None] = self._judged(
                "factor_judgements", self.factor_judgements, self.factor_names
            )
        for factor in self.factors:
            if factor.judgements is not None:
                place = f"factor {factor.name!r}, judgements"
                found[factor.name] = self._judged(place, factor.judgements, self.names)
        return found

    @cached_property
    def factor_weights(self) -> Array:
        given = gathered(self.factors, "weight", "factor")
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
        return self.REPORT if self._adds_up else None

    @property
    def _adds_up(self) -> bool:
        return self.system.has_constant_rate and self.system.structure is None

    def sweep(self, solution: Solution) -> Sweep | None:
        if not self._adds_up:
            return None
        problem = solution.problem
        present = problem.describe(solution.recommended).system["present_mtbf"]
        present = present or problem.target_mtbf
        ends = min(present, problem.target_mtbf), 2 * max(present, problem.target_mtbf)
        targets = np.linspace(*ends, _SWEEP_POINTS).tolist()
        return Sweep.of("target_mtbf", sensitivity(problem, "target_mtbf", targets))

    @property
    def system_target(self) -> Target | None:
        has_none = self.target_mtbf is None and self.target_failure_rate is None
        return None if has_none else self._target()

    def _target(self) -> Target:
        key, value = one_of(
            target_mtbf=self.target_mtbf, target_failure_rate=self.target_failure_rate
        )
        return Target(key.removeprefix("target_"), number(key, value, POSITIVE))

    def _warn_of_subtotals(self) -> None:
        tree, stated = self.system.tree, self.system.stated("failure_rate")
        sums = tree.sum_of_parts(stated)
        differs = self.system.blocks.is_exponential.copy()
        for total in (sums, sums * tree.quantity):
            differs &= np.abs(stated - total) > _ROUNDING * total
        if cases := [
            f"{shown(tree.names[k])} has a failure rate of {stated[k]:.6g}, but its parts come to "
            f"{sums[k]:.6g}"
            for k in np.flatnonzero(differs).tolist()
        ]:
            issue_warnings([f"{listed(cases, '; ')}. The parts' own figures are used."])

    def problem(self) -> ReliabilityProblem:
        system = self.system
        free = [row for row, is_free in zip(self.subsystems, system.free, strict=False) if is_free]
        has_weights = gathered(free, "cost_weight") is not None
        if (free and has_weights == bool(self.factors)) or (
            self.factor_judgements and not self.factors
        ):
            raise InputError("give either a cost_weight for every subsystem, or factors")
        weights = system.values("cost_weight")
        if self.factors:
            weights = self._for_nodes(self.factor_weights @ self.shares)
        self._warn_of_subtotals()
        mission = Mission(system, self._target())
        if self._adds_up:
            return effort_problem(mission, weights)
        criterion, messages = criterion_of(mission), Messages()
        state_meaning(criterion, messages)
        issue_warnings(messages.warnings)
        problem = least_effort_problem(criterion, weights)
        problem.notes = tuple(messages.notes)
        return problem
