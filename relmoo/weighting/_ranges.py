"""Exact ranges of the weightings, when each input may lie anywhere in its interval."""

import numpy as np

from relmoo.common import Array

#: Up to so many subsystems, every corner of their carbon scores is tried.
_MOST_CORNER_SCORES = 16
_MOST_STEPS = 100
_BLOCK = 256


def fma_share_range(risk: Array, cost: Array, risk_weight: float) -> tuple[Array, Array]:
    """Return each unit's least and most share, given two rows of ends for each of its inputs.

    A share is a ratio of two linear functions of all risks and cost ratings, so its extremes are
    at corners. Dinkelbach's method moves from corner to better corner, and ends at the best.
    """
    size, ends = risk.shape[1], np.hstack([risk_weight * risk, (1 - risk_weight) * cost])
    below = np.r_[np.full(size, size - 1.0), np.ones(size)]
    least, most = np.ones(size), np.zeros(size)
    for start in range(0, size, _BLOCK):
        units = np.arange(start, min(start + _BLOCK, size))
        is_own = units[:, None] == np.arange(size)
        above = np.hstack([~is_own, is_own]) * 1.0
        least[units] = -_highest_ratio(-above, below, ends)
        most[units] = _highest_ratio(above, below, ends)
    if not below @ ends[0]:
        # Where no unit has any claim, all get the same.
        least, most = np.minimum(least, 1 / size), np.maximum(most, 1 / size)
    return (least, most) if below @ ends[1] else (np.full(size, 1 / size),) * 2


def _highest_ratio(above: Array, below: Array, ends: Array) -> Array:
    best = above @ ends[1] / (below @ ends[1] or 1)
    for _ in range(_MOST_STEPS):
        corners = np.where(above >= best[:, None] * below, ends[1], ends[0])
        totals = corners @ below
        ratios = np.where(
            totals > 0, (above * corners).sum(axis=1) / (totals + (totals == 0)), best
        )
        if (ratios <= best).all():
            break
        best = np.maximum(best, ratios)
    return np.asarray(best)


def carbon_range(hazards: Array, low: Array, high: Array) -> tuple[float, float | None]:
    """Return the least and the most of sum(hazard / weight), for weights that are shares of scores.

    It is convex in the scores' logarithms. So its most is at a corner, and at its least each score
    is as near as it can be to one multiple of the root of its hazard. The most is infinite if a
    score can be 0, and None if there are too many corners to try.
    """
    from scipy.optimize import brentq

    def carbon(scores: Array) -> Array:
        return np.asarray(scores.sum(axis=-1) * (hazards / scores).sum(axis=-1))

    def nearest(log_factor: float) -> Array:
        return np.asarray(np.clip(np.exp(log_factor) * np.sqrt(hazards), low, high))

    def excess(log_factor: float) -> float:
        scores = nearest(log_factor)
        return float(np.log(scores.sum() / (hazards / scores).sum()) - 2 * log_factor)

    # Below the first of these no score is at its upper end, and above the last all are.
    tops = np.log(high / np.sqrt(hazards))
    factor = tops.min()
    if excess(factor) > 0:
        factor = brentq(excess, factor, tops.max() + 1, xtol=1e-14)
    elif low.any():
        start = np.log(low / np.sqrt(hazards), out=tops.copy(), where=low > 0).min() - 1
        factor = brentq(excess, start, factor, xtol=1e-14) if excess(start) > 0 else start
    least = float(carbon(nearest(factor)))
    if not low.all() and len(low) > 1:
        return least, np.inf
    if len(low) > _MOST_CORNER_SCORES:
        return least, None
    is_low = (np.arange(2 ** len(low))[:, None] >> np.arange(len(low))) & 1 > 0
    return least, float(carbon(np.where(is_low & (low > 0), low, high)).max())
