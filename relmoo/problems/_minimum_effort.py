"""Least effort for an MTBF target (Wang et al. 2013, Eq. 15)."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from relmoo._checks import POSITIVE, Array, column, common_size, labels, number
from relmoo.exact._effort import MAGNITUDE, least_effort, rate_limit
from relmoo.problems._base import Design, Optimum, ReliabilityProblem, records


class MinimumEffort(ReliabilityProblem):
    """Lower the failure rates of a series system to meet an MTBF, with the least effort.

    ``X`` holds the new rates per hour, none above the present ``failure_rate``. The effort is the
    sum of ``cost_weight`` × ln(present rate / new rate).

    References
    ----------
    Wang, Yang, Chen, Li and Chen (2013), "Minimum Effort Reliability Allocation Method Considering
    Fuzzy Cost of Punching Machine Tools".
    """

    def __init__(
        self,
        *,
        failure_rate: ArrayLike,
        cost_weight: ArrayLike,
        target_mtbf: float,
        names: Iterable[str] | None = None,
    ) -> None:
        names = labels(names, common_size(failure_rate=failure_rate, cost_weight=cost_weight))
        for allowed in (POSITIVE, MAGNITUDE):
            self.failure_rate = present = column("failure_rate", failure_rate, allowed, names)
            self.cost_weight = weight = column("cost_weight", cost_weight, allowed, names)
            self.target_mtbf = number("target_mtbf", target_mtbf, allowed)
        self._limit = rate_limit(self.target_mtbf)
        met = present.sum() <= self._limit
        super().__init__(
            objective_names=["effort"],
            variable_names=names,
            constraint_names=["target_mtbf"],
            lower=np.minimum(present, self._limit * weight / weight.sum()) / 100,
            upper=present.copy(),
            notes=["The present design already meets the target."] if met else [],
        )

    def _efforts(self, X: Array) -> Array:
        efforts: Array = self.cost_weight * np.log(self.failure_rate / np.maximum(X, 1e-200))
        return efforts

    def _values(self, X: Array) -> tuple[Array, Array]:
        excess = (X.sum(axis=1, keepdims=True) - self._limit) / self._limit
        return self._efforts(X).sum(axis=1, keepdims=True), excess

    def _solve(self, n_points: int) -> Optimum:
        return Optimum(least_effort(self.failure_rate, self.cost_weight, self.target_mtbf)[None])

    def _describe(self, x: Array) -> Design:
        present, efforts = self.failure_rate, self._efforts(x)
        system = {
            "failure_rate": float(x.sum()),
            "mtbf": float(1 / x.sum()),
            "present_failure_rate": float(present.sum()),
            "present_mtbf": float(1 / present.sum()),
            "effort": float(efforts.sum()),
        }
        subsystems = records(
            self.variable_names,
            present_failure_rate=present,
            failure_rate=x,
            present_mtbf=1 / present,
            mtbf=1 / x,
            effort=efforts,
        )
        return Design(system, subsystems)
