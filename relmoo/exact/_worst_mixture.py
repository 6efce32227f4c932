"""The series design whose worst cost plus priced hazard is least, with a bound.

A "corner" is a set of weights in which every score is at an end of its interval. A "mixture" gives
each corner a chance, and its cost is the mean.

A mixture of corners costs no more than the worst corner, so the optimum under any mixture is a
lower bound. Everything is convex, so under the costliest mixture that optimum is the robust design
and the bound is met. Where all corners can be tried, Newton's method finds that mixture among a few
of them, and the corners that are worse at its design then join those. Otherwise each score gets its
own chance of being high, which leaves a small gap.
"""

from typing import NamedTuple

import numpy as np

from relmoo.common import ROUNDING, Array
from relmoo.exact._common import TINY
from relmoo.exact._depths import Depths, Response
from relmoo.exact._score_box import ScoreBox, share, sums_of_others, terms

#: A gap within this share of the cost is the float error of its sum.
_CLOSED = ROUNDING / 4
#: The rounds in which new corners join a mixture, and the Newton steps in each.
_MOST_ROUNDS = 20
_NEWTON_STEPS = 80
#: Each Newton step aims at this share of the gap, and goes at most so far toward a chance of 0.
_CENTRING, _TO_BOUNDARY = 0.05, 0.995
#: A row whose steps had to be cut to this share has stalled.
_LEAST_PACE = 1e-6
#: A step that fails divides the pace by the first factor, and one that succeeds multiplies it.
_NEWTON_BRAKE, _NEWTON_BOOST = 4, 4
_ASCENT_BRAKE, _ASCENT_BOOST = 3, 1.5
#: The most steps of ``_best_chances`` and of ``_by_single_highs``.
_ASCENT_STEPS, _SINGLE_STEPS = 60, 30
#: With a gap above this share of the development cost, other kinds of mixture are tried.
_LOOSE = 2e-3
#: Up to this many subsystems, the corners next to the worst one are mixed too.
_MOST_FLIPPED = 50
#: That takes a few new corners in each of a few rounds, and stops at a rough gap.
_NEIGHBOURS, _NEIGHBOUR_ROUNDS, _ROUGH_GAP = 6, 8, 1e-5
#: A high score keeps some chance, for without any the design would ignore what it costs.
_LEAST_KEPT, _LEAST_CHANCE = 0.2, 1e-12
#: The chances of single scores are settled once they can gain no more than this share of the cost.
_SETTLED = 1e-8


class Saddle(NamedTuple):
    """Rows of depths. No design's worst cost plus priced hazard is below its row's ``floors``.

    ``guides`` let the solver start at a price nearby: they are the depths, or else the chances.
    """

    depths: Array
    floors: Array
    guides: Array


def saddle(space: Depths, box: ScoreBox, prices: Array, guides: Array | None = None) -> Saddle:
    """Return the robust design at each price."""
    if box.is_exact:
        return _by_corners(space, box, prices, guides)
    return _by_chances(space, box, prices, guides)


def _by_corners(space: Depths, box: ScoreBox, prices: Array, depths: Array | None) -> Saddle:
    """Find the costliest mixture of a few corners, and add worse corners until none is left."""
    # A costliest mixture needs one corner more than there are scores; the rest are candidates.
    needed = len(box.vague) + 1
    size = min(2 * needed + 2, len(box.corners))
    if depths is None:
        middle = box.corners.mean(axis=0)[None, None]
        depths = space.respond(middle, np.ones((1, 1, 1)), prices).depths
    members, chances = np.zeros((len(prices), size), dtype=int), np.zeros((len(prices), size))
    floors, rows = np.full(len(prices), -np.inf), np.arange(len(prices))
    reached = np.zeros(len(prices))
    for turn in range(_MOST_ROUNDS):
        blocks = box.blocks(space.exponents(depths[rows]))
        sums = np.concatenate([box.at_corners(block) for block in blocks])
        is_open = sums.max(axis=1) > reached[rows] * (1 + _CLOSED)
        rows, sums = rows[is_open], sums[is_open]
        if not len(rows):
            break
        if turn:
            kept = (-chances[rows]).argsort(axis=1)[:, :needed]
            np.put_along_axis(sums, np.take_along_axis(members[rows], kept, axis=1), np.inf, axis=1)
        members[rows] = np.argpartition(-sums, size - 1, axis=1)[:, :size]
        found = _costliest_mixture(space, box.corners[members[rows]], prices[rows], depths[rows])
        chances[rows], depths[rows], reached[rows] = found.chances, found.depths, found.costs.max(1)
        has_risen = found.values > floors[rows]
        floors[rows] = np.maximum(floors[rows], found.values)
        rows = rows[has_risen]
    return Saddle(depths, floors, depths)


class _Mixture(NamedTuple):
    """The optimum under rows of chances: each corner's cost there, and the dual's derivatives."""

    chances: Array
    depths: Array
    costs: Array
    values: Array
    curvature: Array


def _mixture(
    space: Depths, corners: Array, chances: Array, prices: Array, start: Array
) -> _Mixture:
    depths, sensitivity, _ = space.respond(corners, chances[:, :, None], prices, start)
    each = space.model.quantity * terms(space.exponents(depths)[:, None], corners)
    costs, slopes = each.sum(axis=2), each * corners * space.exponent_slopes(depths)[:, None]
    mean_slopes = np.maximum((chances[:, :, None] * slopes).sum(axis=1), TINY)
    slopes *= (
        np.sqrt(sensitivity / mean_slopes)[:, None] / np.sqrt(costs.max(axis=1))[:, None, None]
    )
    values = (chances * costs).sum(axis=1) + space.unweighted_cost(depths, prices)
    return _Mixture(chances, depths, costs, values, slopes @ slopes.transpose(0, 2, 1))


def _costliest_mixture(
    space: Depths, corners: Array, prices: Array, start: Array, closed: float = _CLOSED
) -> _Mixture:
    """Maximise the dual over the chances, with a logarithmic barrier that fades with the gap."""
    size = corners.shape[1]
    state = _mixture(space, corners, np.full(corners.shape[:2], 1 / size), prices, start)
    barrier, pace = np.full(len(prices), np.inf), np.ones(len(prices))
    for _ in range(_NEWTON_STEPS):
        top = state.costs.max(axis=1, keepdims=True)
        shortfalls = (top - state.costs) / top
        gaps = (state.chances * shortfalls).sum(axis=1)
        rows = np.flatnonzero((gaps > closed) & (pace > _LEAST_PACE))
        if not len(rows):
            break
        barrier[rows] = np.minimum(barrier[rows], _CENTRING * (gaps * top[:, 0])[rows] / size)
        chances, weight = state.chances[rows], (barrier / top[:, 0])[rows, None]
        step = _newton_step(
            chances, gaps[rows, None] - shortfalls[rows], state.curvature[rows], weight
        )
        longest = _TO_BOUNDARY / np.maximum((-step / chances).max(axis=1), _TO_BOUNDARY)
        moved = chances + (pace[rows] * longest)[:, None] * step
        moved /= moved.sum(axis=1, keepdims=True)
        trial = _mixture(space, corners[rows], moved, prices[rows], state.depths[rows])
        gain = trial.values - state.values[rows] + barrier[rows] * np.log(moved / chances).sum(1)
        is_taken = gain >= -_CLOSED * state.values[rows]
        for old, new in zip(state, trial, strict=True):
            old[rows[is_taken]] = new[is_taken]
        pace[rows] = np.where(
            is_taken, np.minimum(_NEWTON_BOOST * pace[rows], 1), pace[rows] / _NEWTON_BRAKE
        )
    return state


def _newton_step(chances: Array, excess: Array, curvature: Array, barrier: Array) -> Array:
    """Return a change of the chances that sums to 0. ``excess`` is each cost above their mean."""
    diagonal = np.arange(chances.shape[1])
    # A cheap corner's shortfall estimates its multiplier, which lets it drop out in one step.
    damping = np.maximum(-excess, barrier / chances) / chances
    matrix = curvature.copy()
    matrix[:, diagonal, diagonal] = (1 + ROUNDING) * curvature[:, diagonal, diagonal] + damping
    sides = np.dstack([excess + barrier / chances, np.ones(chances.shape)])
    free, level = np.linalg.solve(matrix, sides).transpose(2, 0, 1)
    return np.asarray(free - level * (free.sum(axis=1) / level.sum(axis=1))[:, None])


class _Chances(NamedTuple):
    """The optimum when each score is high by its own chance, and the weights have one scale."""

    chances: Array
    depths: Array
    values: Array
    slopes: Array
    curvatures: Array


def _two_ends(
    space: Depths, weights: Array, chances: Array, prices: Array, start: Array | None
) -> tuple[Response, Array, Array]:
    """Return the optimum, each subsystem's cost at its low and its high weight, and the value."""
    both = np.stack([1 - chances, chances], axis=1)
    found = space.respond(weights, both, prices, start)
    each = space.model.quantity * terms(space.exponents(found.depths)[:, None], weights)
    return found, each, (both * each).sum(axis=(1, 2)) + space.unweighted_cost(found.depths, prices)


def _chances(
    space: Depths, box: ScoreBox, chances: Array, prices: Array, start: Array | None
) -> _Chances:
    width = box.top - box.low
    scale = 1 / np.maximum((box.low + chances * width).sum(axis=1, keepdims=True), TINY)
    weights = np.minimum(np.stack([box.low, box.top]) * scale[:, None], box.most_weights)
    found, each, values = _two_ends(space, weights, chances, prices, start)
    low, high = (each * weights).transpose(1, 0, 2)
    mean = np.maximum(low + chances * (high - low), TINY)
    # A higher score takes weight from all, which costs this much for each unit of weight.
    dilution = (mean * space.exponents(found.depths)).sum(axis=1, keepdims=True)
    slopes = each[:, 1] - each[:, 0] - dilution * width * scale
    own = (
        (high - low) / mean * space.exponent_slopes(found.depths) * found.sensitivity * (high - low)
    )
    shared = dilution * (width * scale) ** 2
    return _Chances(chances, found.depths, values, slopes, own + shared + TINY * (1 + dilution))


def _best_chances(space: Depths, box: ScoreBox, prices: Array, start: Array | None) -> _Chances:
    """Raise the bound by steps in each score's chance of being high."""
    if start is None:
        start = np.full((len(prices), len(box.low)), 0.5)
    state, pace = _chances(space, box, start, prices, None), np.ones(len(prices))
    for _ in range(_ASCENT_STEPS):
        gains = (np.maximum(state.slopes, 0) - state.chances * state.slopes).sum(axis=1)
        rows = np.flatnonzero((gains > _SETTLED * state.values) & (pace > _LEAST_PACE))
        if not len(rows):
            break
        limit = state.curvatures[rows] / pace[rows, None]
        moved = state.chances[rows] + state.slopes[rows].clip(-limit, limit) / limit
        moved = moved.clip(np.maximum(_LEAST_KEPT * state.chances[rows], _LEAST_CHANCE), 1)
        trial = _chances(space, box, moved, prices[rows], state.depths[rows])
        is_taken = trial.values > state.values[rows]
        for old, new in zip(state, trial, strict=True):
            old[rows[is_taken]] = new[is_taken]
        pace[rows] = np.where(
            is_taken, np.minimum(_ASCENT_BOOST * pace[rows], 1), pace[rows] / _ASCENT_BRAKE
        )
    return state


def _by_chances(space: Depths, box: ScoreBox, prices: Array, start: Array | None) -> Saddle:
    """Bound by independent chances, and try other mixtures where that leaves a wide gap."""
    state = _best_chances(space, box, prices, start)
    weights = _jensen_weights(box, state.chances)
    floors = _two_ends(space, weights, state.chances, prices, state.depths)[2]
    depths, worst = state.depths, _worst_values(space, box, state.depths, prices)
    methods = [_by_single_highs]
    if len(box.low) <= _MOST_FLIPPED:
        methods.append(_by_neighbours)
    for method in methods:
        rows = np.flatnonzero(
            worst - floors > _LOOSE * (worst - space.unweighted_cost(depths, prices))
        )
        if not len(rows):
            break
        other, values = method(space, box, prices[rows], depths[rows])
        own = _worst_values(space, box, other, prices[rows])
        depths[rows] = np.where((own < worst[rows])[:, None], other, depths[rows])
        worst[rows], floors[rows] = np.minimum(own, worst[rows]), np.maximum(floors[rows], values)
    return Saddle(depths, floors, state.chances)


def _by_neighbours(
    space: Depths, box: ScoreBox, prices: Array, depths: Array
) -> tuple[Array, Array]:
    """Mix a few corners near the worst ones found, which suits a few scores that dominate."""
    kept = np.empty((len(prices), 0, len(box.low)))
    for _ in range(_NEIGHBOUR_ROUNDS):
        corners = np.hstack([kept, box.near_worst(space.exponents(depths), _NEIGHBOURS)])
        found = _costliest_mixture(space, corners, prices, depths, _ROUGH_GAP)
        likeliest = (-found.chances).argsort(axis=1)[:, : 2 * _NEIGHBOURS, None]
        kept, depths = np.take_along_axis(corners, likeliest, axis=1), found.depths
    return depths, found.values


def _worst_values(space: Depths, box: ScoreBox, depths: Array, prices: Array) -> Array:
    """Return each design's worst cost plus its priced hazard."""
    return np.asarray(
        box.worst(space.exponents(depths)).bound + space.unweighted_cost(depths, prices)
    )


def _by_single_highs(
    space: Depths, box: ScoreBox, prices: Array, depths: Array
) -> tuple[Array, Array]:
    """Mix the corners with one high score, which are the worst if the lower ends are near 0."""
    widest = (box.top - box.low).max()
    lows = share(box.low, sums_of_others(box.low) + widest)
    weights = np.stack([lows, share(box.top, sums_of_others(box.low))])[None]
    chances = np.full((len(prices), len(lows)), 1 / len(lows))
    for _ in range(_SINGLE_STEPS):
        found, each, values = _two_ends(space, weights, chances, prices, depths)
        depths, gains = found.depths, np.maximum(each[:, 1] - each[:, 0], TINY)
        chances = chances * (gains / gains.max(axis=1, keepdims=True))
        chances = np.maximum(chances / chances.sum(axis=1, keepdims=True), _LEAST_CHANCE)
        chances /= chances.sum(axis=1, keepdims=True)
    return found.depths, values


def _jensen_weights(box: ScoreBox, chances: Array) -> Array:
    """Return each subsystem's low and high weight, with the other scores at their means.

    A subsystem's cost is convex in the sum of the others' scores. So by Jensen's inequality these
    weights cost no more than the corners do on average, if each score is drawn by its own chance.
    """
    others = sums_of_others(box.low + chances * (box.top - box.low))
    return np.stack([share(box.low, others), share(box.top, others)], axis=1)
