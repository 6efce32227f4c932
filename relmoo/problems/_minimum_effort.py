"""Least effort for an MTBF target (Wang et al. 2013, Eq. 15)."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import (
    DUTY_CYCLE,
    FINITE,
    FRACTION,
    MAGNITUDE,
    POSITIVE,
    Array,
    column,
    common_size,
    labels,
    number,
    relative_excess,
    whole_numbers,
    whole_quantities,
    with_allowance,
)
from relmoo.exact.internal import least_effort_within, nudge
from relmoo.problems._base import ReliabilityProblem
from relmoo.problems._results import Design, Optimum, records
from relmoo.systems.internal import rate_limit, refuse_fixed_excess

#: A search's box reaches this many times below the lowest rate that can be optimal.
_BOX_DEPTH = 100
#: Stands for a rate of 0 under a logarithm.
_NO_RATE = 1e-200


class MinimumEffort(ReliabilityProblem):
    r"""Lower the failure rates of a series system to meet an MTBF, with the least effort.

    ``X`` holds each subsystem's new failure rate :math:`x_i`, which is that of one unit and is
    never above the present rate :math:`\lambda_i`. With :math:`n_i` units and the weight
    :math:`w_i`, the effort is :math:`\sum_i n_i w_i \ln(\lambda_i / x_i)`. The optimum is proven.

    Parameters
    ----------
    failure_rate : array_like
        One unit's present failure rate, per operating hour, from 1e-100 to 1e100. Here and below,
        give one value for each subsystem, or one for all.
    cost_weight : array_like
        How costly a unit is to improve, from 1e-100 to 1e100.
    target_mtbf : float
        The system's least MTBF, in hours, from 1e-100 to 1e100.
    names : iterable of str, optional
        The subsystems' names, which must differ. By default they are S1, S2 and so on.
    quantity : array_like, default 1
        A subsystem's whole number of units in series, from 1 to 1e30.
    duty_cycle : array_like, default 1.0
        The share of the system's hours in which a subsystem runs, above 0 and at most 1.
    fixed : array_like of bool, default False
        Whether a subsystem keeps its present rate, which may then be 0.

    Attributes
    ----------
    failure_rate, cost_weight, quantity, duty_cycle, fixed : numpy.ndarray
        As given, with one value for each subsystem.
    target_mtbf : float
        The system's least MTBF, in hours.

    Raises
    ------
    InputError
        If a value is out of its range. The message names the subsystem.

    References
    ----------
    Wang, Yang, Chen, Li and Chen (2013), "Minimum Effort Reliability Allocation Method
    Considering Fuzzy Cost of Punching Machine Tools", Eq. 15.

    Examples
    --------
    >>> problem = MinimumEffort(failure_rate=0.01, cost_weight=1, target_mtbf=100, quantity=[1, 3])
    >>> problem.pareto_set().round(6).tolist()
    [[0.0025, 0.0025]]
    """

    def __init__(
        self,
        *,
        failure_rate: ArrayLike,
        cost_weight: ArrayLike,
        target_mtbf: float,
        names: Iterable[str] | None = None,
        quantity: ArrayLike = 1,
        duty_cycle: ArrayLike = 1.0,
        fixed: ArrayLike = False,
    ) -> None:
        size = common_size(failure_rate=failure_rate, cost_weight=cost_weight, quantity=quantity)
        names = labels(names, size)
        self.fixed = column("fixed", fixed, FRACTION, names) > 0
        self.failure_rate = present = column("failure_rate", failure_rate, FINITE, names)
        # Only a fixed subsystem may have a rate of 0.
        rates_to_check = np.where(self.fixed & (present == 0), 1, present)
        # The wider range goes first, as its message is the plainer one for a value of 0 or less.
        for allowed in (POSITIVE, MAGNITUDE):
            column("failure_rate", rates_to_check, allowed, names)
            self.cost_weight = column("cost_weight", cost_weight, allowed, names)
            self.target_mtbf = number("target_mtbf", target_mtbf, allowed)
        self.quantity = whole_quantities(quantity, names)
        self.duty_cycle = column("duty_cycle", duty_cycle, DUTY_CYCLE, names)
        self._limit = rate_limit(self.target_mtbf)
        #: What a unit's rate adds to the system's, and what lowering it weighs.
        self._load, self._weight = self.quantity * self.duty_cycle, self.quantity * self.cost_weight
        self._fixed_rate = float((present * self._load)[self.fixed].sum())
        self._is_met = bool((present * self._load).sum() <= with_allowance(self._limit))
        super().__init__(
            objective_names=["effort"],
            variable_names=names,
            constraint_names=["target_mtbf"],
            lower=self._lowest_rates(),
            upper=present.copy(),
            notes=["The present design already meets the target."] if self._is_met else [],
        )

    def _lowest_rates(self) -> Array:
        """Return the lower bounds of the search.

        No optimal rate is below both its present value and its weight's share of the target.
        """
        has_room = with_allowance(self._fixed_rate) < self._limit
        room = self._limit - self._fixed_rate if has_room else self._limit
        share = room * self._weight / (self._weight[~self.fixed].sum() or 1) / self._load
        lowest = np.minimum(self.failure_rate, share) / _BOX_DEPTH
        return np.where(self.fixed, self.failure_rate, lowest)

    def _efforts(self, X: Array) -> Array:
        ratio = np.maximum(self.failure_rate, _NO_RATE) / np.maximum(X, _NO_RATE)
        return np.asarray(self._weight * np.log(ratio))

    def _values(self, X: Array) -> tuple[Array, Array]:
        excess = relative_excess((X * self._load).sum(axis=1, keepdims=True), self._limit)
        return self._efforts(X).sum(axis=1, keepdims=True), excess

    def _solve(self, n_points: int) -> Optimum:
        if self._is_met:
            return Optimum(self.failure_rate[None].copy())
        present, free = self.failure_rate * self._load, ~self.fixed
        refuse_fixed_excess(self._fixed_rate, self._limit, bool(free.any()))
        failures = least_effort_within(present, self._weight, self._limit, free)
        rates = np.where(failures < present, failures / self._load, self.failure_rate)
        rates = np.minimum(rates, self.failure_rate)
        safe = np.where(failures < present, self.xl, rates)
        # Rates that had to move anyway take none of the allowance for rounding.
        return Optimum(nudge(rates, safe, lambda x: (x * self._load).sum() <= self._limit)[None])

    def _allowed_range(self) -> tuple[Array, Array]:
        return np.where(self.fixed, self.failure_rate, _NO_RATE), self.failure_rate

    def _design_columns(self) -> tuple[str, ...]:
        return ("failure_rate",)

    def _settings(self) -> dict[str, float]:
        return {"target_mtbf": self.target_mtbf}

    def _with_setting(self, name: str, value: float) -> ReliabilityProblem:
        return MinimumEffort(
            failure_rate=self.failure_rate,
            cost_weight=self.cost_weight,
            target_mtbf=value,
            names=self.variable_names,
            quantity=self.quantity,
            duty_cycle=self.duty_cycle,
            fixed=self.fixed,
        )

    def _describe(self, x: Array) -> Design:
        present, efforts = self.failure_rate, self._efforts(x)
        rate, present_rate = float((x * self._load).sum()), float((present * self._load).sum())
        system = {
            "failure_rate": rate,
            "mtbf": _mtbf(rate),
            "present_failure_rate": present_rate,
            "present_mtbf": _mtbf(present_rate),
            "effort": float(efforts.sum()),
        }
        columns: dict[str, Any] = {}
        if (self.quantity != 1).any():
            columns["quantity"] = whole_numbers(self.quantity)
        if self.fixed.any():
            columns["fixed"] = self.fixed
        subsystems = records(
            self.variable_names,
            **columns,
            present_failure_rate=present,
            failure_rate=x,
            present_mtbf=list(map(_mtbf, present.tolist())),
            mtbf=list(map(_mtbf, x.tolist())),
            effort=efforts,
        )
        return Design(system, subsystems)


def _mtbf(failure_rate: float) -> float | None:
    return 1 / failure_rate if failure_rate else None
