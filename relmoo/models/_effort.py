"""Model files of the kind "minimum-effort" (Wang et al. 2013)."""

from functools import cached_property
from typing import Any

import numpy as np
from pydantic import Field

from relmoo._checks import NON_NEGATIVE, POSITIVE, Array, at, column, number, unique
from relmoo.errors import InputError
from relmoo.models._model import SubsystemsModel
from relmoo.models._schema import Matrix, Name, Rows, Schema, gathered, one_of
from relmoo.problems import MinimumEffort
from relmoo.weighting import Priorities, ahp


class _Subsystem(Schema):
    name: Name
    failure_rate: float | None = None
    mtbf: float | None = None
    cost_weight: float | None = None

    def rate(self) -> float:
        with at(f"subsystem {self.name!r}"):
            key, value = one_of(failure_rate=self.failure_rate, mtbf=self.mtbf)
            return 1 / number(key, value, POSITIVE) if key == "mtbf" else float(value)


class _Factor(Schema):
    name: Name
    weight: float | None = None
    shares: list[float] | None = None
    judgements: Matrix | None = None


class MinimumEffortModel(SubsystemsModel):
    KIND = "minimum-effort"

    target_mtbf: float
    accept_inconsistent: bool = False
    subsystems: Rows[_Subsystem]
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

    def problem(self) -> MinimumEffort:
        weights: Any = gathered(self.subsystems, "cost_weight")
        if (weights is None) != bool(self.factors) or (self.factor_judgements and not self.factors):
            raise InputError("give either a cost_weight for every subsystem, or factors")
        return MinimumEffort(
            failure_rate=[row.rate() for row in self.subsystems],
            cost_weight=weights or self.factor_weights @ self.shares,
            target_mtbf=self.target_mtbf,
            names=self.names,
        )
