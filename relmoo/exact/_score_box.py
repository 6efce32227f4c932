"""The least and the most of ``sum(quantity exp(exponent w))`` over weights that are not certain.

The weights are the shares ``w = z / sum(z)`` of scores that each lie in an interval. Taking shares
maps segments to segments, so the weights form a polytope whose vertices come from corners of the
scores' box. The sum is convex in w, and so its most is at a corner. Few corners are all tried.

For many, fix the scale ``t = 1 / sum(z)``. Letting one score lie partly at each end makes the best
corner a fractional knapsack, whose value h(t) and marginal slope s(t) come from one sort. A
corner's sum is convex in t, so between two scales it is at most the chord of h plus a parabola of
height ``(s2 - s1) (t2 - t1) / (4 t1)``. Halving the slice with the highest bound tightens that.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from relmoo.common import ROUNDING, Array
from relmoo.exact._cost_model import MAX_EXPONENT

#: Every corner is tried while the corners times the subsystems stay within this.
_MOST_TERMS = 2**18
#: Where each score can have all the weight, up to this many of those corners are tried.
_MOST_VERTICES = 64
#: Terms that are computed at once, which keeps them in the processor's cache.
_BLOCK = 2**16
#: With so many scales, the slices add far less to the bound than the one split score does.
_SCALES = 20
#: The moves from a corner to its worst neighbour.
_CLIMBS = 3
#: The errors allowed in the two searches for the least sum, and the width of the second.
_COARSE_ERROR, _FINE_ERROR, _FINE_WIDTH = 1e-12, 1e-15, 1e-5


class Worst(NamedTuple):
    """For each row a sum that no weights exceed, and the weights of the worst corner found."""

    bound: Array
    weights: Array


def terms(exponents: Array, weights: Array) -> Array:
    """Return exp(exponent × weight), capped as a cost model caps it."""
    return np.asarray(np.exp(np.minimum(exponents * weights, MAX_EXPONENT)))


def sums_of_others(values: Array) -> Array:
    """Return the sum of all the other entries of each row, with no cancellation."""
    before, after = np.zeros_like(values), np.zeros_like(values)
    before[..., 1:] = values[..., :-1].cumsum(axis=-1)
    after[..., :-1] = values[..., :0:-1].cumsum(axis=-1)[..., ::-1]
    return np.asarray(before + after)


def share(own: Array, others: Array) -> Array:
    """Return own / (own + others), which is 0 for a score of 0."""
    return np.asarray(own / np.where(own > 0, own + others, 1))


class ScoreBox:
    """Scores from ``low`` to ``high``, some of them above 0.

    Where ``has_pole`` is false, a subsystem's exponent is always 0. It only takes weight from the
    others, so the worst case has it at its lower end, and ``top`` is ``high`` with that change.
    ``vague`` lists the subsystems whose scores can then still vary.
    """

    def __init__(self, low: Array, high: Array, quantity: Array, has_pole: Array) -> None:
        self.low, self.high, self.quantity = low, high, quantity
        self.top = np.where(has_pole, high, low) if high[has_pole].any() else high
        self.vague = np.flatnonzero((self.top > low) & has_pole)
        # If all scores can be 0, any one can have all the weight, and those are all the vertices.
        self._is_simplex = not low.any() and 0 < len(self.vague) <= _MOST_VERTICES
        is_few = 2 ** len(self.vague) * len(low) <= _MOST_TERMS or not len(self.vague)
        self.is_exact = is_few or self._is_simplex
        self.most_weights = share(high, sums_of_others(low))
        self.least_weights = share(low, sums_of_others(high))

    @cached_property
    def corners(self) -> Array:
        """The weights at each corner that can be the worst, one a row."""
        size = len(self.vague)
        if self._is_simplex:
            return np.asfortranarray(self.vague[:, None] == np.arange(len(self.low)), dtype=float)
        is_low = (np.arange(2**size)[:, None] >> np.arange(size)) & 1 > 0
        scores = np.tile(self.top, (2**size, 1))
        scores[:, self.vague] = np.where(is_low, self.low[self.vague], self.top[self.vague])
        scores = scores[scores.any(axis=1)]
        return np.asfortranarray(scores / scores.sum(axis=1, keepdims=True))

    def at_corners(self, exponents: Array) -> Array:
        """Return the sum at each of ``corners``, for rows of exponents."""
        sums, own = np.zeros((2, len(exponents), len(self.corners)))
        can_overflow = (exponents * self.most_weights).max(axis=0, initial=0) > MAX_EXPONENT
        # This loop is most of an evaluation's time, so it works in place.
        for k, weights in enumerate(self.corners.T):
            np.multiply(exponents[:, k, None], weights, out=own)
            if can_overflow[k]:
                np.minimum(own, MAX_EXPONENT, out=own)
            np.exp(own, out=own)
            sums += own if self.quantity[k] == 1 else self.quantity[k] * own
        return sums

    def blocks(self, exponents: Array) -> list[Array]:
        """Split rows of exponents into as many as are worth computing at once."""
        rows = max(1, _BLOCK // (len(self.corners) if self.is_exact else len(self.low)))
        return [exponents[k : k + rows] for k in range(0, max(len(exponents), 1), rows)]

    def worst(self, exponents: Array) -> Worst:
        """Return the most, or if not ``is_exact`` a bound on it, for rows of exponents."""
        method = self._by_corners if self.is_exact else self._by_scales
        bounds, weights = zip(*map(method, self.blocks(exponents)), strict=True)
        return Worst(np.concatenate(bounds), np.concatenate(weights))

    def near_worst(self, exponents: Array, count: int) -> Array:
        """Return for each row the weights of some costly corners near the worst one found."""
        flips = np.vstack([np.zeros(len(self.low)), np.eye(len(self.low))[self.vague]]) > 0
        is_high = self._corner_by_scales(exponents)[1] > self.low
        for _ in range(_CLIMBS):
            near = is_high[:, None] ^ flips
            # Scores that are all 0 give no weights, so that corner is replaced by the top one.
            has_weight = near.any(axis=2, keepdims=True) | self.low.any()
            scores = np.where(near | ~has_weight, self.top, self.low)
            weights = scores / scores.sum(axis=2, keepdims=True)
            sums = (self.quantity * terms(exponents[:, None], weights)).sum(axis=2)
            order = (-sums).argsort(axis=1)
            is_high = near[np.arange(len(exponents)), order[:, 0]]
        return np.take_along_axis(weights, order[:, :count, None], axis=1)

    def _by_corners(self, exponents: Array) -> Worst:
        sums = self.at_corners(exponents)
        return Worst(sums.max(axis=1), self.corners[sums.argmax(axis=1)])

    def _extended(self, exponents: Array, weights: Array) -> Array:
        """Return the terms, continued along their tangents past each weight's highest value."""
        within = np.minimum(weights, self.most_weights)
        return np.asarray(
            self.quantity * terms(exponents, within) * (1 + exponents * (weights - within))
        )

    def _at_scale(self, exponents: Array, scale: Array) -> tuple[Array, Array, Array]:
        """Return the knapsack's value and marginal slope, and the scores of a corner near it."""
        low, high = (
            self._extended(exponents, end * scale[:, None]) for end in (self.low, self.top)
        )
        value, slope, shares = _knapsack(
            (high - low)[:, self.vague],
            (self.top - self.low)[self.vague],
            1 / scale - self.low.sum(),
        )
        is_high = np.zeros(exponents.shape, dtype=bool)
        is_high[:, self.vague] = shares >= (0.5 if self.low.any() else shares.max(1, keepdims=True))
        return low.sum(axis=1) + value, slope / scale, np.where(is_high, self.top, self.low)

    def _by_chords(self, exponents: Array) -> Array:
        """Bound each term by its chord between the weight's limits, which suits wide intervals."""
        ends = self.least_weights, self.most_weights
        low, high = (self.quantity * terms(exponents, end) for end in ends)
        width = np.maximum(ends[1] - ends[0], ROUNDING)
        room = np.full(len(exponents), 1 - ends[0].sum() + len(width) * ROUNDING)
        # The cap on the exponent ends convexity, and leaves only the highest weights as a bound.
        is_capped = (exponents * ends[1]).max(axis=1) > MAX_EXPONENT
        gain = np.where(is_capped, (high - low).sum(axis=1), _knapsack(high - low, width, room)[0])
        return np.asarray(low.sum(axis=1) + gain)

    def _corner_by_scales(self, exponents: Array) -> tuple[Array, Array]:
        """Return the bound, and the scores of the worst corner found."""
        rows = np.arange(len(exponents))
        ends = 1 / self.top.sum(), 1 / (self.low.sum() or self.top[self.vague].min())
        known = np.empty((3, len(rows), 0))
        highest, scores = np.full(len(rows), -np.inf), np.tile(self.top, (len(rows), 1))
        with np.errstate(over="ignore", invalid="ignore"):
            for step in range(_SCALES):
                if step < len(ends):
                    scale = np.full(len(rows), ends[step])
                else:
                    k = _slice_bounds(*known).argmax(axis=1)
                    scale = np.sqrt(known[0, rows, k] * known[0, rows, k + 1])
                value, slope, corner = self._at_scale(exponents, scale)
                is_higher = value > highest
                highest[is_higher], scores[is_higher] = value[is_higher], corner[is_higher]
                known = np.dstack([known, np.stack([scale, value, slope])])
                known = np.take_along_axis(known, known[0].argsort(axis=1)[None], axis=2)
            bound = _slice_bounds(*known).max(axis=1)
            chords = self._by_chords(exponents)
        is_capped = (exponents * self.most_weights).max(axis=1) > MAX_EXPONENT
        bound = np.where(is_capped, chords, np.fmin(bound, chords)) * (1 + ROUNDING)
        return bound, scores

    def _by_scales(self, exponents: Array) -> Worst:
        bound, scores = self._corner_by_scales(exponents)
        return Worst(bound, scores / scores.sum(axis=1, keepdims=True))

    def least(self, exponents: Array) -> float:
        """Return the least sum for one design. It is often inside the box, and not at a corner.

        At each scale the weights between their limits have one slope in common. The sum that this
        gives is convex in the scale, so a search along it finds the least.
        """
        from scipy.optimize import brentq, minimize_scalar

        has_exponent = exponents > 0
        low, high = np.where(has_exponent, self.low, self.high), self.high
        divisor = np.where(has_exponent, exponents, 1)
        first_slopes = np.log(self.quantity * divisor)
        slopes = first_slopes.min() - 1, (first_slopes + divisor).max() + 1

        def total(log_scale: float) -> float:
            scale = np.exp(log_scale)

            def weights(slope: float) -> Array:
                return np.asarray(
                    np.clip((slope - first_slopes) / divisor, low * scale, high * scale)
                )

            slope = slopes[0] if weights(slopes[0]).sum() >= 1 else slopes[1]
            if weights(slopes[0]).sum() < 1 < weights(slopes[1]).sum():
                slope = brentq(
                    lambda s: weights(s).sum() - 1, *slopes, xtol=_FINE_ERROR, disp=False
                )
            found = weights(slope)
            return float((self.quantity * terms(exponents, found / found.sum())).sum())

        start, end = -np.log([high.sum(), low.sum() or high[high > 0].min()])
        if end <= start:
            return total(start)
        found = minimize_scalar(total, bounds=(start, end), options={"xatol": _COARSE_ERROR})
        # The search is precise relative to its argument, so a second one starts from 0.
        near = max(start - found.x, -_FINE_WIDTH), min(end - found.x, _FINE_WIDTH)
        closer = minimize_scalar(
            lambda step: total(found.x + step), bounds=near, options={"xatol": _FINE_ERROR}
        )
        return float(min(found.fun, closer.fun, total(start), total(end)))


def _knapsack(gains: Array, widths: Array, room: Array) -> tuple[Array, Array, Array]:
    """Return each row's best gain, its marginal slope, and the share taken of each item."""
    slopes, rows = gains / widths, np.arange(len(gains))
    order = (-slopes).argsort(axis=1)
    used = widths[order].cumsum(axis=1)
    place = np.minimum((used < room[:, None]).sum(axis=1), len(widths) - 1)
    slope = slopes[rows, order[rows, place]]
    # The dual form bounds the knapsack at any slope, whatever rounding did to the order.
    value = slope * room + np.maximum(gains - slope[:, None] * widths, 0).sum(axis=1)
    shares = np.empty(gains.shape)
    shares[rows[:, None], order] = (1 + (room[:, None] - used) / widths[order]).clip(0, 1)
    return value, slope, shares


def _slice_bounds(scales: Array, values: Array, slopes: Array) -> Array:
    """Return the highest point of the chord plus the parabola, between each two scales."""
    rise = np.diff(values, axis=1)
    bulge = np.maximum(np.diff(slopes, axis=1), 0) * np.diff(scales, axis=1) / scales[:, :-1]
    is_inside = bulge > np.abs(rise)
    peak = np.where(is_inside, (1 + rise / np.where(is_inside, bulge, 1)) / 2, rise > 0)
    return np.asarray(values[:, :-1] + peak * rise + peak * (1 - peak) * bulge)
