"""Carbon, lost function and effort: this project's extension of Feng et al. 2017."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import OPEN_UNIT, POSITIVE, Array, column, common_size, labels, number
from relmoo.exact.internal import carbon_front, log_reliability, meets, nudge, shortfall
from relmoo.problems._base import Design, Optimum, ReliabilityProblem, records
from relmoo.weighting import low_carbon_weights


class LowCarbon(ReliabilityProblem):
    """Choose the reliabilities of a series system for the paper's three attributes.

    The paper has no optimisation model. With h = -ln R, this one minimises carbon, the sum of
    h / ``carbon_weight``; lost function, the sum of h × ``grey_weight``; and effort, the sum of
    ln(1 / h). ``X`` holds the reliabilities. ``scheme`` is the paper's own allocation, which is
    the recommended design and need not lie on the front.

    References
    ----------
    Feng, Hong, Cheng, Jia and Tan (2017), "Low Carbon-Oriented Optimal Reliability Design with
    Interval Product Failure Analysis and Grey Correlation Analysis".
    """

    def __init__(
        self,
        *,
        carbon_weight: ArrayLike,
        grey_weight: ArrayLike,
        target: float,
        inverse_correlation: bool = False,
        names: Iterable[str] | None = None,
    ) -> None:
        names = labels(names, common_size(carbon_weight=carbon_weight, grey_weight=grey_weight))
        self.carbon_weight = column("carbon_weight", carbon_weight, POSITIVE, names)
        self.grey_weight = column("grey_weight", grey_weight, POSITIVE, names)
        self.target = number("target", target, OPEN_UNIT)
        self._inverse_correlation = inverse_correlation
        self.weights = low_carbon_weights(
            self.carbon_weight, self.grey_weight, inverse_correlation=inverse_correlation
        )
        # The box widens only for a scheme that would fall outside it.
        self._floor = np.minimum(1 / (100 * len(names)), self.weights)
        super().__init__(
            objective_names=["carbon", "lost_function", "effort"],
            variable_names=names,
            constraint_names=["target"],
            lower=np.full(len(names), self.target),
            upper=self.target**self._floor,
        )
        self.scheme = self._design(self.weights)

    def _design(self, shares: Array) -> Array:
        R = np.clip(self.target**shares, self.xl, self.xu)
        return nudge(R, self.xu, lambda R: meets(R, self.target))

    def _values(self, X: Array) -> tuple[Array, Array]:
        h = np.maximum(-np.log(np.maximum(X, 1e-300)), 1e-300)
        parts = np.stack([h / self.carbon_weight, h * self.grey_weight, -np.log(h)], axis=1)
        return parts.sum(axis=2), shortfall(log_reliability(X), self.target)[:, None]

    def _solve(self, n_points: int) -> Optimum:
        slopes = np.stack([1 / self.carbon_weight, self.grey_weight])
        return Optimum(
            np.array([self._design(h) for h in carbon_front(slopes, self._floor, n_points)])
        )

    def _design_columns(self) -> tuple[str, ...]:
        return ("reliability",)

    def _settings(self) -> dict[str, float]:
        return {"target": self.target}

    def _with_setting(self, name: str, value: float) -> ReliabilityProblem:
        return LowCarbon(
            carbon_weight=self.carbon_weight,
            grey_weight=self.grey_weight,
            target=value,
            inverse_correlation=self._inverse_correlation,
            names=self.variable_names,
        )

    def _recommend(self, X: Array, F: Array) -> Array:
        return self.scheme.copy()

    def _describe(self, x: Array) -> Design:
        values = dict(zip(self.objective_names, self._values(x[None])[0][0].tolist(), strict=True))
        subsystems = records(
            self.variable_names,
            reliability=x,
            carbon_weight=self.carbon_weight,
            grey_weight=self.grey_weight,
        )
        return Design({"reliability": float(np.exp(log_reliability(x))), **values}, subsystems)
