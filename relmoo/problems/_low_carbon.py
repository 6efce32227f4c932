"""Carbon, lost function and effort: this project's extension of Feng et al. 2017."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import POSITIVE, Array, column, common_size, complements, labels
from relmoo.errors import InputError
from relmoo.exact.internal import FLOAT_STEP, TINY, carbon_front, nudge
from relmoo.problems._base import ReliabilityProblem, changed_settings
from relmoo.problems._results import Design, Optimum, records
from relmoo.systems.internal import hazard, required_target
from relmoo.weighting import low_carbon_weights

#: A subsystem's hazard may fall this many times below an equal share of the target's.
_BOX_DEPTH = 100


def _hazards(R: Array) -> Array:
    return np.asarray(0.0 - np.log(np.maximum(R, TINY)))


def _written_hazards(R: Array) -> Array:
    """Return the hazards of the decimal numbers that the reliabilities are written as."""
    return hazard(R, complements(R))


class LowCarbon(ReliabilityProblem):
    r"""Choose the reliabilities of a series system for low carbon, lost function and effort.

    ``X`` holds the reliabilities :math:`R_i`. With :math:`h_i = -\ln R_i`, the three objectives are
    carbon, :math:`\sum_i h_i / c_i`; lost function, :math:`\sum_i g_i h_i`; and effort,
    :math:`\sum_i \ln(1 / h_i)`. The paper allocates by a formula, and this model of its three
    attributes is relmoo's own. The recommended design is the paper's allocation, ``scheme``, which
    need not lie on the front.

    Parameters
    ----------
    carbon_weight : array_like
        The weights :math:`c_i`, above 0: one for each subsystem, or one for all. The higher its
        weight, the less carbon a subsystem's failures cause.
    grey_weight : array_like
        The weights :math:`g_i` from grey correlation analysis, above 0. The higher its weight, the
        more of the system's function a subsystem's failures take away.
    target : float, optional
        The system's least reliability, above 0 and below 1.
    target_unreliability : float, optional
        The system's greatest unreliability, from 1e-100 to below 1, which keeps its digits however
        small it is. Give either this or ``target``.
    inverse_correlation : bool, default False
        Whether ``scheme`` lets a subsystem with a high grey weight fail less often, which is the
        paper's stated aim. By default it may fail more often, as in the paper's Eq. 11.
    names : iterable of str, optional
        The subsystems' names, which must differ. By default they are S1, S2 and so on.

    Attributes
    ----------
    scheme : numpy.ndarray
        The paper's allocation, in which each reliability is the target raised to its weight.
    weights : numpy.ndarray
        The exponents of that allocation, which sum to 1.
    carbon_weight, grey_weight : numpy.ndarray
        As given, with one value for each subsystem.
    target, target_unreliability : float
        The target in both its forms.

    Raises
    ------
    InputError
        If a value is out of its range, or the target is so strict that a subsystem's reliability
        would round to 1.

    References
    ----------
    Feng, Hong, Cheng, Jia and Tan (2017), "Low Carbon-Oriented Optimal Reliability Design with
    Interval Product Failure Analysis and Grey Correlation Analysis".

    Examples
    --------
    >>> problem = LowCarbon(carbon_weight=[0.6, 0.4], grey_weight=[0.5, 0.5], target=0.9)
    >>> problem.scheme.round(4).tolist()
    [0.9387, 0.9587]
    """

    def __init__(
        self,
        *,
        carbon_weight: ArrayLike,
        grey_weight: ArrayLike,
        target: float | None = None,
        target_unreliability: float | None = None,
        inverse_correlation: bool = False,
        names: Iterable[str] | None = None,
    ) -> None:
        names = labels(names, common_size(carbon_weight=carbon_weight, grey_weight=grey_weight))
        self.carbon_weight = column("carbon_weight", carbon_weight, POSITIVE, names)
        self.grey_weight = column("grey_weight", grey_weight, POSITIVE, names)
        self._target = required_target(target, target_unreliability)
        self.target = self._target.reliability
        self.target_unreliability = self._target.unreliability
        self._inverse_correlation = inverse_correlation
        self.weights = low_carbon_weights(
            self.carbon_weight, self.grey_weight, inverse_correlation=inverse_correlation
        )
        # The box widens only for a scheme that would fall outside it.
        self._least_shares = np.minimum(1 / (_BOX_DEPTH * len(names)), self.weights)
        self._refuse_lost_digits(names)
        super().__init__(
            objective_names=["carbon", "lost_function", "effort"],
            variable_names=names,
            constraint_names=[self._target.key],
            lower=np.full(len(names), self.target),
            upper=np.exp(-self._target.strict_hazard * self._least_shares),
        )
        self.scheme = self._design(self.weights)

    def _refuse_lost_digits(self, names: Sequence[str]) -> None:
        least, name = FLOAT_STEP / self._least_shares.min(), names[int(self._least_shares.argmin())]
        if self._target.strict_hazard < least:
            raise InputError(
                f"{self._target.key}: {self._target} is too strict for this model, whose variables "
                f"are reliabilities: that of subsystem {name!r} would be 1 "
                f"as a float. The unreliability must be above {-math.expm1(-least):.2g}"
            )

    def _design(self, shares: Array) -> Array:
        """Return reliabilities that meet the target as floats, as decimals and as a product."""
        allowed = self._target.strict_hazard

        def meets(R: Array) -> bool:
            total = max(_hazards(R).sum(), _written_hazards(R).sum())
            return bool(total <= allowed and min(R.prod(), math.exp(-total)) >= self.target)

        return nudge(np.clip(np.exp(-allowed * shares), self.xl, self.xu), self.xu, meets)

    def _values(self, X: Array) -> tuple[Array, Array]:
        h = np.maximum(_hazards(X), TINY)
        parts = np.stack([h / self.carbon_weight, h * self.grey_weight, -np.log(h)], axis=1)
        total = h.sum(axis=1)
        # Decimals that meet the target exactly may miss it as floats, by a step each.
        excess = total - self._target.hazard
        doubtful = (excess > 0) & (excess <= self.n_var * FLOAT_STEP)
        if doubtful.any():
            total[doubtful] = np.minimum(total[doubtful], _written_hazards(X[doubtful]).sum(axis=1))
        return parts.sum(axis=2), self._target.shortfall(total)[:, None]

    def _solve(self, n_points: int) -> Optimum:
        slopes = np.stack([1 / self.carbon_weight, self.grey_weight])
        return Optimum(
            np.array([self._design(h) for h in carbon_front(slopes, self._least_shares, n_points)])
        )

    def _design_columns(self) -> tuple[str, ...]:
        return ("reliability",)

    def _settings(self) -> dict[str, float]:
        return {self._target.key: self._target.value}

    def _with_setting(self, name: str, value: float) -> ReliabilityProblem:
        return LowCarbon(
            carbon_weight=self.carbon_weight,
            grey_weight=self.grey_weight,
            inverse_correlation=self._inverse_correlation,
            names=self.variable_names,
            **changed_settings(self._settings(), name, value),
        )

    def _recommend(self, X: Array, F: Array) -> Array:
        return self.scheme.copy()

    def _describe(self, x: Array) -> Design:
        values = dict(zip(self.objective_names, self._values(x[None])[0][0].tolist(), strict=True))
        subsystems = records(
            self.variable_names,
            reliability=x,
            unreliability=complements(x),
            carbon_weight=self.carbon_weight,
            grey_weight=self.grey_weight,
        )
        total = float(_written_hazards(x).sum())
        system = {"reliability": math.exp(-total), "unreliability": -math.expm1(-total)}
        return Design(system | values, subsystems)
