"""Exact ranges of the weightings, when each input may lie anywhere in its interval."""

import numpy as np

from relmoo.common import Array

#: Up to so many subsystems, every corner of their carbon scores is tried.
_MAX_CORNER_SCORES = 16
#: Dinkelbach's method ends after a few steps. This limit only guards against rounding.
_MAX_STEPS = 100
#: So many units are handled at once, as each needs a row as long as all the inputs.
_UNITS_AT_ONCE = 256
_ROOT_TOLERANCE = 1e-14


def fma_share_range(risk: Array, cost: Array, risk_weight: float) -> tuple[Array, Array]:
    """Return each unit's lowest and highest share of the failure rate.

    ``risk`` and ``cost`` each have a row of lower ends and a row of upper ends. A share is a ratio
    of two linear functions of all risks and cost ratings, so its extremes are at corners of that
    box. Dinkelbach's method moves from corner to better corner, and ends at the best.
    """
    size = risk.shape[1]
    ends = np.hstack([risk_weight * risk, (1 - risk_weight) * cost])
    # A unit's numerator holds the other units' risks and its own cost. The denominator is the sum
    # of all numerators, so it holds each risk size - 1 times and each cost once.
    denominator = np.r_[np.full(size, size - 1.0), np.ones(size)]
    # Where the denominator is 0, all units get the same share.
    equal_shares = np.full(size, 1 / size)
    if denominator @ ends[1] == 0:
        return equal_shares, equal_shares
    lowest, highest = np.ones(size), np.zeros(size)
    for start in range(0, size, _UNITS_AT_ONCE):
        units = np.arange(start, min(start + _UNITS_AT_ONCE, size))
        is_own = units[:, None] == np.arange(size)
        numerators = np.hstack([~is_own, is_own]).astype(float)
        lowest[units] = -_highest_ratios(-numerators, denominator, ends)
        highest[units] = _highest_ratios(numerators, denominator, ends)
    if denominator @ ends[0] == 0:
        return np.minimum(lowest, equal_shares), np.maximum(highest, equal_shares)
    return lowest, highest


def _highest_ratios(numerators: Array, denominator: Array, ends: Array) -> Array:
    """Maximise (row @ x) / (denominator @ x) for each row of numerators, with x between ends."""
    low, high = ends
    best = numerators @ high / (denominator @ high)
    for _ in range(_MAX_STEPS):
        corners = np.where(numerators >= best[:, None] * denominator, high, low)
        totals = corners @ denominator
        sums = (numerators * corners).sum(axis=1)
        ratios = np.divide(sums, totals, out=best.copy(), where=totals > 0)
        if (ratios <= best).all():
            break
        best = np.maximum(best, ratios)
    return np.asarray(best)


def carbon_range(hazards: Array, low: Array, high: Array) -> tuple[float, float | None]:
    """Return the least and the most carbon of a design, for carbon scores between low and high.

    The carbon is the sum of hazard / weight, where a weight is a score's share of all scores. That
    is convex in the scores' logarithms, so its maximum is at a corner. The maximum is infinite if
    a score can be 0, and None if there are too many corners to try.
    """
    size = len(low)
    least = float(_carbon(hazards, _scores_of_least_carbon(hazards, low, high)))
    if size > 1 and not low.all():
        return least, np.inf
    if size > _MAX_CORNER_SCORES:
        return least, None
    # The bits of a corner's number say which scores are at their lower end.
    is_low = ((np.arange(2**size)[:, None] >> np.arange(size)) & 1).astype(bool)
    corners = np.where(is_low & (low > 0), low, high)
    return least, float(_carbon(hazards, corners).max())


def _carbon(hazards: Array, scores: Array) -> Array:
    return np.asarray(scores.sum(axis=-1) * (hazards / scores).sum(axis=-1))


def _scores_of_least_carbon(hazards: Array, low: Array, high: Array) -> Array:
    """At the minimum, each score is as near as it can be to one factor times sqrt(hazard).

    The square of that factor equals sum(scores) / sum(hazards / scores), which fixes it.
    """
    from scipy.optimize import brentq

    roots = np.sqrt(hazards)

    def scores_at(log_factor: float) -> Array:
        return np.asarray(np.clip(np.exp(log_factor) * roots, low, high))

    def mismatch(log_factor: float) -> float:
        scores = scores_at(log_factor)
        return float(np.log(scores.sum() / (hazards / scores).sum()) - 2 * log_factor)

    # Each score reaches its upper end at one of these logarithms of the factor.
    reaches_high = np.log(high / roots)
    first_high = reaches_high.min()
    if mismatch(first_high) > 0:
        return scores_at(brentq(mismatch, first_high, reaches_high.max() + 1, xtol=_ROOT_TOLERANCE))
    if not low.any():
        return scores_at(first_high)
    below_all = np.log(low / roots, out=reaches_high.copy(), where=low > 0).min() - 1
    if mismatch(below_all) > 0:
        return scores_at(brentq(mismatch, below_all, first_high, xtol=_ROOT_TOLERANCE))
    return scores_at(below_all)
