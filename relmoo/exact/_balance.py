"""Shares a budget among continuous reliabilities, for many designs at once.

Each step is Newton's on "every variable gains as much for its cost as any other", in the
logarithm of the distance to the pole. Unless the system is in series, that finds only a local
optimum.
"""

import numpy as np

from relmoo.common import Array
from relmoo.exact._clock import has_passed
from relmoo.exact._common import TINY
from relmoo.exact._continuous_model import COST, HAZARD, ContinuousModel, Designs, aimed_at
from relmoo.systems.internal import circuit_of, hazard

#: How near to its ceiling a design is put before the steps and after them, in ln q.
_FIRST_PRECISION = 0.5
PRECISION = 1e-12
#: The step of the differences that give a cost's slope and bend, and the most bend believed.
_DIFFERENCE = 1e-4
_MOST_BEND = 1e3
#: Steps shorter than this end the search.
_CONVERGED = 1e-9
#: A variable that turns back takes shorter steps, and otherwise longer ones again.
_SLOWER, _FASTER = 0.7, 1.1
#: The range of the logarithm of a multiplier.
_LEVELS = (-690.0, 600.0)


def balanced(
    model: ContinuousModel,
    start: Designs,
    column: int,
    ceiling: Array | float,
    steps: int,
    deadline: float,
) -> tuple[Designs, Array]:
    """Keep the hazard or the cost at its ceiling, and lower the other.

    Also return each design's multiplier: the hazard that a further unit of cost would remove.
    """
    units, pole, price = start.units, model.pole, model.prices(start.units)
    if np.all(ceiling == np.inf):
        end = model.low if column == COST else model.high
        level = _LEVELS[0] if column == COST else _LEVELS[1]
        return Designs(end + np.zeros(units.shape), units), np.full(len(units), np.exp(level))
    low, high = -np.log(model.high - pole), -np.log(model.reachable - pole)
    depth = -np.log(model.at_ceiling(start, column, ceiling, _FIRST_PRECISION).q - pole)
    # The depth grows as a variable nears its pole.
    damping, last = np.ones(depth.shape), np.zeros(depth.shape)
    for _ in range(steps):
        room = np.exp(-depth)
        q = np.clip(pole + room, model.reachable, model.high)
        hazards, gain = hazard_slopes(model, q, units)
        gain = np.maximum(gain * room, TINY)
        spent, outlay, bend = _cost_slopes(model, room, price)
        stiffness = (bend + 1 + (units - 1) * room / q) / damping
        merit = np.log(gain) - np.log(outlay)
        weight, value = (gain, hazards) if column == HAZARD else (outlay, spent.sum(axis=1))
        value = np.maximum(value, TINY)
        wanted = value * (np.log(value) - np.log(np.maximum(aimed_at(ceiling), TINY)))
        least, most = np.maximum(low - depth, -1), np.minimum(high - depth, 1)
        levels = _level(
            merit, stiffness, least, most, weight, wanted if column == HAZARD else -wanted
        )
        step = np.clip((merit - levels[:, None]) / stiffness, least, most)
        damping = np.where(step * last < 0, damping * _SLOWER, np.minimum(damping * _FASTER, 1))
        depth, last = depth + step, step
        if np.abs(step).max() < _CONVERGED or has_passed(deadline):
            break
    q = np.where(depth >= high - PRECISION, model.reachable, pole + np.exp(-depth))
    q = np.where(depth <= low + PRECISION, model.high, q)
    designs = model.at_ceiling(Designs(q, units), column, ceiling, PRECISION)
    return designs, np.exp(levels.clip(*_LEVELS))


def hazard_slopes(model: ContinuousModel, q: Array, units: Array) -> tuple[Array, Array]:
    """Return the system's hazard, and how fast it rises with each variable."""
    parts = (q**units)[:, model.variable_of]
    works, fails, importance = circuit_of(model.structure).run(1 - parts, parts, gradient=True)
    summed = np.zeros(q.shape[::-1])
    np.add.at(summed, model.variable_of, importance.T)
    slope = summed.T * units * q ** (units - 1) / np.maximum(works, np.sqrt(TINY))[:, None]
    return hazard(works, fails), slope


def _cost_slopes(model: ContinuousModel, room: Array, price: Array) -> tuple[Array, Array, Array]:
    """Return each variable's cost, its slope, and its curvature as a multiple of the slope."""
    # No curve is defined beyond a reliability of 0, so next to it the differences move inward.
    centre = np.minimum(room, (1 - model.pole) * np.exp(-_DIFFERENCE))
    before, middle, after = (
        price * model.curve(np.minimum(model.pole + centre * np.exp(shift), 1))
        for shift in (_DIFFERENCE, 0, -_DIFFERENCE)
    )
    outlay = np.maximum((after - before) / (2 * _DIFFERENCE), TINY)
    curvature = (after - 2 * middle + before) / _DIFFERENCE**2
    spent = (
        middle if (centre == room).all() else price * model.curve((model.pole + room).clip(0, 1))
    )
    return spent, outlay, np.clip(curvature, 0, _MOST_BEND * outlay) / outlay


def _level(
    merit: Array, stiffness: Array, least: Array, most: Array, weight: Array, wanted: Array
) -> Array:
    """Find the level of merit at which the clipped steps, weighted, sum to what is wanted."""
    knots = np.sort(np.hstack([merit - stiffness * most, merit - stiffness * least]), axis=1)
    rows = np.arange(len(merit))
    low, high = np.zeros(len(merit), dtype=int), np.full(len(merit), knots.shape[1] - 1)

    def excess(index: Array) -> Array:
        steps = np.clip((merit - knots[rows, index, None]) / stiffness, least, most)
        return np.asarray((weight * steps).sum(axis=1) - wanted)

    while (high - low > 1).any():
        middle = (low + high) // 2
        above = excess(middle) > 0
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    at_low = excess(low)
    fall = at_low - excess(high)
    share = np.clip(at_low, 0, np.maximum(fall, 0)) / np.maximum(fall, TINY)
    level = knots[rows, low] + share * (knots[rows, high] - knots[rows, low])
    # With every variable at its top and the budget unspent, the budget has no price.
    return np.where((at_low <= 0) & (most.max(axis=1) <= PRECISION), _LEVELS[0], level)
