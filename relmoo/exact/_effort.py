"""The least effort for an MTBF target (Wang et al. 2013, Eq. 15).

Effort is convex and the constraint linear, so the optimality conditions prove the answer:
each new rate is the lesser of the present one and k times the cost weight.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import MAGNITUDE, Array, array, column, labels, number, with_allowance
from relmoo.exact._common import FLOAT_DIGITS
from relmoo.systems.internal import rate_limit


def share_with_caps(caps: Array, weights: Array, total: float) -> Array:
    """Return min(caps, k × weights), with the largest k that keeps the sum within the total.

    ``weights`` may have several rows, each of which gives a row of the result.
    """
    if caps.sum() <= total:
        return np.array(np.broadcast_to(caps, weights.shape))
    order = (caps / weights).argsort()
    capped = np.zeros(weights.shape)
    capped[..., 1:] = caps[order].cumsum(axis=-1)[..., :-1]
    uncapped = np.take_along_axis(weights, order, axis=-1)[..., ::-1].cumsum(axis=-1)[..., ::-1]
    level = ((total - capped) / uncapped).max(axis=-1, keepdims=True)
    values: Array = np.minimum(caps, level * weights)
    return values


def within(rates: Array, limit: float, movable: Array | bool = True) -> Array:
    """Lower the movable rates by the few last digits that rounding put above the limit."""
    for power in range(-FLOAT_DIGITS, 0):
        if max(rates.sum(), math.fsum(rates), rates.cumsum()[-1]) <= limit:
            break
        rates = np.where(movable, rates * (1 - 2.0**power), rates)
    return rates


def least_effort(failure_rate: ArrayLike, cost_weight: ArrayLike, target_mtbf: float) -> Array:
    r"""Return the failure rates with which a series system meets an MTBF at the least effort.

    Lowering the rates :math:`\lambda_i` to :math:`x_i` takes the effort
    :math:`\sum_i w_i \ln(\lambda_i / x_i)`. The optimum is :math:`x_i = \min(\lambda_i, k w_i)`,
    with the largest :math:`k` that meets the target. For :math:`n` subsystems, the time grows as
    :math:`n \log n`.

    Parameters
    ----------
    failure_rate : array_like of shape (subsystems,)
        The present failure rates, per hour, from 1e-100 to 1e100.
    cost_weight : array_like
        How costly each subsystem is to improve, from 1e-100 to 1e100: one value for each, or one
        for all.
    target_mtbf : float
        The system's least MTBF, in hours, from 1e-100 to 1e100.

    Returns
    -------
    numpy.ndarray of shape (subsystems,)
        The new failure rates, per hour. They are the present ones if those meet the target.

    Raises
    ------
    InputError
        If a value is out of its range.

    References
    ----------
    Wang, Yang, Chen, Li and Chen (2013), "Minimum Effort Reliability Allocation Method
    Considering Fuzzy Cost of Punching Machine Tools", Eq. 15.

    Examples
    --------
    >>> least_effort([0.001, 0.009], [1, 1], target_mtbf=200).round(6).tolist()
    [0.001, 0.004]
    """
    present = array("failure_rate", failure_rate, MAGNITUDE, ndim=1)
    weights = column("cost_weight", cost_weight, MAGNITUDE, labels(None, len(present)))
    limit = rate_limit(number("target_mtbf", target_mtbf, MAGNITUDE))
    return least_effort_within(present, weights, limit, np.ones(len(present), dtype=bool))


def least_effort_within(present: Array, weights: Array, limit: float, free: Array) -> Array:
    """Return rates whose sum meets the limit, of which only the free ones have moved."""
    if present.sum() <= with_allowance(limit):
        return present
    rates = present.copy()
    rates[free] = share_with_caps(present[free], weights[free], limit - present[~free].sum())
    lowered = rates < present
    return within(rates, limit, lowered if lowered.any() else free)


def effort_curve(failure_rate: ArrayLike, cost_weight: ArrayLike, targets: ArrayLike) -> Array:
    """Return the least effort for each of several MTBF targets, as ``least_effort`` defines it.

    Parameters
    ----------
    failure_rate : array_like of shape (subsystems,)
        The present failure rates, per hour, from 1e-100 to 1e100.
    cost_weight : array_like
        How costly each subsystem is to improve, from 1e-100 to 1e100: one value for each, or one
        for all.
    targets : array_like of shape (targets,)
        The system's least MTBFs, in hours, from 1e-100 to 1e100.

    Returns
    -------
    numpy.ndarray of shape (targets,)
        The least effort for each target, which is 0 if the present rates meet it.

    Raises
    ------
    InputError
        If a value is out of its range.

    References
    ----------
    Wang, Yang, Chen, Li and Chen (2013), "Minimum Effort Reliability Allocation Method
    Considering Fuzzy Cost of Punching Machine Tools", Eq. 15.

    Examples
    --------
    >>> effort_curve([0.001, 0.009], [1, 1], targets=[100, 200, 400]).round(3).tolist()
    [0.0, 0.811, 1.792]
    """
    present = array("failure_rate", failure_rate, MAGNITUDE, ndim=1)
    goals = array("targets", targets, MAGNITUDE, ndim=1)
    ratios = (present / least_effort(present, cost_weight, goal) for goal in goals)
    return np.array([(np.log(ratio) * np.asarray(cost_weight)).sum() for ratio in ratios])
