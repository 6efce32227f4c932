"""Potential risk and cost rating of micro-motion units (Ren and Chen 2019, Eqs. 26 to 32)."""

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import FRACTION, NON_NEGATIVE, OPEN_UNIT, POSITIVE, Array, Range, array, number
from relmoo.weighting._fmea import Modes, Ratings, shares_of

RISK_COEFFICIENT = Range(1, 100, open_low=True)


def potential_risk(severity: Ratings, occurrence: Ratings, risk_coefficient: float = 1.5) -> Array:
    """Return each unit's sum of occurrence × a^severity, from one list of ratings a unit."""
    modes = Modes(severity, occurrence)
    array("severity", modes.severity, Range(0, 100))
    base = number("risk_coefficient", risk_coefficient, RISK_COEFFICIENT)
    return modes.total(modes.occurrence * base**modes.severity)


def _strain(cost_score: ArrayLike, cost_ceiling: float) -> Array:
    ceiling = number("cost_ceiling", cost_ceiling, POSITIVE)
    score = array("cost_score", cost_score, Range(0, ceiling, open_high=True))
    return -np.log1p(-score / ceiling)


def cost_rating(
    cost_score: ArrayLike, effort_coefficient: float = 0.996, cost_ceiling: float = 1000
) -> Array:
    """Return log to the base b of 1 - C / C_max; C is the product of a unit's three scores."""
    base = number("effort_coefficient", effort_coefficient, OPEN_UNIT)
    rating: Array = _strain(cost_score, cost_ceiling) / -np.log(base)
    return rating


def effort_range(
    risk: ArrayLike, cost_score: ArrayLike, cost_ceiling: float = 1000
) -> tuple[float, float] | None:
    """Return the range of b, if any, that keeps risk and cost rating within a factor of 10."""
    risks, strain = array("risk", risk, NON_NEGATIVE), _strain(cost_score, cost_ceiling)
    if not risks.all() or not strain.all():
        return None
    low, high = np.exp(-10 * (strain / risks).min()), np.exp(-0.1 * (strain / risks).max())
    return (float(low), float(high)) if low <= high else None


def fma_shares(risk: ArrayLike, cost: ArrayLike, risk_weight: float = 0.5) -> Array:
    """Share out a failure rate: more to units of low risk and of a high cost rating.

    Examples
    --------
    >>> fma_shares([30, 10], [20, 40]).tolist()
    [0.3, 0.7]
    """
    risks, costs = array("risk", risk, NON_NEGATIVE), array("cost", cost, NON_NEGATIVE)
    weight = number("risk_weight", risk_weight, FRACTION)
    return shares_of(weight * (risks.sum() - risks) + (1 - weight) * costs)


def traditional_shares(cost_score: ArrayLike) -> Array:
    """Share out a failure rate against the cost score, so that mature units get least."""
    return shares_of(1 / array("cost_score", cost_score, POSITIVE))
