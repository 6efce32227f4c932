"""Potential risk and cost rating of micro-motion units (Ren and Chen 2019, Eqs. 26 to 32)."""

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import FRACTION, NON_NEGATIVE, OPEN_UNIT, POSITIVE, Array, Range, array, number
from relmoo.weighting._fmea import Modes, Ratings
from relmoo.weighting._shares import shares_of

#: The upper ends of these two keep the coefficient to the power of a severity finite.
RISK_COEFFICIENT = Range(1, 100, open_low=True)
_SEVERITY = Range(0, 100)
#: The method wants a unit's risk and its cost rating to be within this factor of each other.
_MAX_IMBALANCE = 10


def potential_risk(severity: Ratings, occurrence: Ratings, risk_coefficient: float = 1.5) -> Array:
    r"""Return each unit's potential risk, from the ratings of its failure modes.

    .. math:: PR_i = \sum_j O_{ij} \, a^{S_{ij}}

    Parameters
    ----------
    severity : sequence of array_like
        For each unit, a list with the severity rating S of each failure mode, from 0 to 100.
    occurrence : sequence of array_like
        The occurrence ratings O of the same modes, at least 0.
    risk_coefficient : float, default 1.5
        The base a, above 1 and at most 100. A higher one makes severe modes count for more.

    Returns
    -------
    numpy.ndarray
        Each unit's potential risk.

    Raises
    ------
    InputError
        If a number is out of range, a unit has no mode, or the two lists differ in shape.

    References
    ----------
    Ren and Chen (2019), *Optimal Micro-Motion Unit Decomposition-Based Reliability Allocation for
    Computer Numerical Control Machine Using the Swarm Bat Algorithm*, Eqs. 26 and 27.

    Examples
    --------
    >>> potential_risk([[3, 1], [2]], [[1, 2], [5]], risk_coefficient=2).tolist()
    [12.0, 20.0]
    """
    modes = Modes(severity, occurrence)
    array("severity", modes.severity, _SEVERITY)
    base = number("risk_coefficient", risk_coefficient, RISK_COEFFICIENT)
    return modes.total(modes.occurrence * base**modes.severity)


def _natural_rating(cost_score: ArrayLike, cost_ceiling: float) -> Array:
    """Return -ln(1 - C / C_max), which is the cost rating times -ln(b)."""
    ceiling = number("cost_ceiling", cost_ceiling, POSITIVE)
    score = array("cost_score", cost_score, Range(0, ceiling, open_high=True))
    return -np.log1p(-score / ceiling)


def cost_rating(
    cost_score: ArrayLike, effort_coefficient: float = 0.996, cost_ceiling: float = 1000
) -> Array:
    r"""Return each unit's cost rating, which says how costly it is to make more reliable.

    .. math:: C'_i = \log_b (1 - C_i / C_{\max})

    Parameters
    ----------
    cost_score : array_like
        Each unit's score C, at least 0 and below the ceiling. It is the product of the unit's
        ratings for state of the art, environment and intricacy.
    effort_coefficient : float, default 0.996
        The base b, above 0 and below 1. :func:`effort_range` gives the values that suit a system.
    cost_ceiling : float, default 1000
        The score :math:`C_{\max}` at which the rating becomes infinite, above 0.

    Returns
    -------
    numpy.ndarray
        Each unit's cost rating, at least 0.

    Raises
    ------
    InputError
        If a number is out of range.

    References
    ----------
    Ren and Chen (2019), *Optimal Micro-Motion Unit Decomposition-Based Reliability Allocation for
    Computer Numerical Control Machine Using the Swarm Bat Algorithm*, Eqs. 28 and 29.

    Examples
    --------
    >>> cost_rating([500, 750], effort_coefficient=0.5).round(3).tolist()
    [1.0, 2.0]
    """
    base = number("effort_coefficient", effort_coefficient, OPEN_UNIT)
    rating: Array = _natural_rating(cost_score, cost_ceiling) / -np.log(base)
    return rating


def effort_range(
    risk: ArrayLike, cost_score: ArrayLike, cost_ceiling: float = 1000
) -> tuple[float, float] | None:
    """Return the effort coefficients at which neither risk nor cost outweighs the other too far.

    Within the range, each unit's potential risk and cost rating differ by at most a factor of 10.

    Parameters
    ----------
    risk : array_like
        Each unit's :func:`potential_risk`, at least 0.
    cost_score : array_like
        Each unit's score as :func:`cost_rating` takes it, at least 0 and below the ceiling.
    cost_ceiling : float, default 1000
        The score at which the cost rating becomes infinite, above 0.

    Returns
    -------
    tuple of float or None
        The lowest and the highest such coefficient, or None if there is none. There is none if a
        risk or a score is 0.

    Raises
    ------
    InputError
        If a number is out of range.

    References
    ----------
    Ren and Chen (2019), *Optimal Micro-Motion Unit Decomposition-Based Reliability Allocation for
    Computer Numerical Control Machine Using the Swarm Bat Algorithm*, the condition behind Eq. 30.

    Examples
    --------
    >>> [round(end, 4) for end in effort_range([150, 40], [580, 730])]
    [0.9438, 0.9967]
    """
    risks = array("risk", risk, NON_NEGATIVE)
    ratings = _natural_rating(cost_score, cost_ceiling)
    if not risks.all() or not ratings.all():
        return None
    ratios = ratings / risks
    low = np.exp(-_MAX_IMBALANCE * ratios.min())
    high = np.exp(-(1 / _MAX_IMBALANCE) * ratios.max())
    return (float(low), float(high)) if low <= high else None


def fma_shares(risk: ArrayLike, cost: ArrayLike, risk_weight: float = 0.5) -> Array:
    r"""Share out a system's failure rate by the fuzzy function-motion-action (FMA) method.

    A unit may fail more often if its risk is low, or if it is costly to improve. Its share is in
    proportion to :math:`\varepsilon (\sum_k PR_k - PR_i) + (1 - \varepsilon) C'_i`.

    Parameters
    ----------
    risk : array_like
        Each unit's :func:`potential_risk` PR, at least 0.
    cost : array_like
        Each unit's :func:`cost_rating` C', at least 0.
    risk_weight : float, default 0.5
        The weight :math:`\varepsilon`, from 0 (cost alone counts) to 1 (risk alone counts).

    Returns
    -------
    numpy.ndarray
        Each unit's share of the system's failure rate. The shares sum to 1.

    Raises
    ------
    InputError
        If a number is out of range.

    References
    ----------
    Ren and Chen (2019), *Optimal Micro-Motion Unit Decomposition-Based Reliability Allocation for
    Computer Numerical Control Machine Using the Swarm Bat Algorithm*, Eqs. 31 and 32.

    Examples
    --------
    >>> fma_shares([30, 10], [20, 40]).tolist()
    [0.3, 0.7]
    """
    risks, costs = array("risk", risk, NON_NEGATIVE), array("cost", cost, NON_NEGATIVE)
    weight = number("risk_weight", risk_weight, FRACTION)
    return shares_of(weight * (risks.sum() - risks) + (1 - weight) * costs)


def traditional_shares(cost_score: ArrayLike) -> Array:
    """Share out a system's failure rate in inverse proportion to the units' cost scores.

    This is the traditional allocation with which Ren and Chen compare their own.

    Parameters
    ----------
    cost_score : array_like
        Each unit's score as :func:`cost_rating` takes it, above 0.

    Returns
    -------
    numpy.ndarray
        Each unit's share of the system's failure rate. The shares sum to 1.

    Raises
    ------
    InputError
        If a score is not above 0.

    References
    ----------
    Ren and Chen (2019), *Optimal Micro-Motion Unit Decomposition-Based Reliability Allocation for
    Computer Numerical Control Machine Using the Swarm Bat Algorithm*, Sections III and VI.

    Examples
    --------
    >>> traditional_shares([100, 300]).round(3).tolist()
    [0.75, 0.25]
    """
    return shares_of(1 / array("cost_score", cost_score, POSITIVE))
