"""The least separable cost for which one rising figure of the system stays within a limit.

At an optimum, each free variable's marginal cost is one price times the figure's slope in it. The
solver takes Newton steps toward that in logarithms, where it is nearly linear. If the figure is
convex it lies above its tangent, and with the tangent in its place the problem splits by variable.
Its least priced cost is then a lower bound, which proves the design when the two meet.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np

from relmoo.common import Array
from relmoo.exact._common import TINY

#: From rows of variables to each row's figure, and if asked its slopes.
Figure: TypeAlias = Callable[[Array, bool], tuple[Array, Array]]

#: The most Newton steps, and the longest one in the logarithm of a variable.
_MOST_STEPS, _LONGEST_STEP = 300, 2.0
#: Steps shorter than this end the search. The bound's error is of their square's order.
_SETTLED = 1e-9
#: The relative change of all variables with which the slopes' own growth is measured.
_PROBE = 1e-3
#: A step that turns back halves the next ones, which then recover by this factor.
_RECOVERY = 1.3
#: Newton steps for each variable's least priced cost, and the relative width that must bracket it.
_BOUND_STEPS, _BRACKET = 6, 1e-7
#: A variable within this share of its present value is back at it.
_BACK_AT_PRESENT = _SETTLED**1.5
#: The steps that bring a design within its limit: first of the moved variables, and then of all.
_SMALL_STEPS, _LARGE_STEPS = 8.0 ** np.arange(-17, -2), 2.0 ** np.arange(-9, 11)
#: Keeps exp() finite.
_MOST_EXPONENT = 700


class Costs(Protocol):
    """Each variable's cost, which is convex and falls from ``lowest`` to ``highest``.

    It may grow without limit toward the ``pole``, which lies below ``lowest``.
    """

    @property
    def pole(self) -> Array: ...

    @property
    def lowest(self) -> Array: ...

    @property
    def highest(self) -> Array: ...

    def __call__(self, x: Array) -> Array: ...

    def log_price(self, x: Array) -> tuple[Array, Array]:
        """Return ln(-slope) of the cost, and how fast that falls with ln(x - pole)."""


class Priced(NamedTuple):
    """Rows of variables that meet their limits, and the logarithm of the price of each limit."""

    x: Array
    log_prices: Array


def least_cost(costs: Costs, figure: Figure, limits: Array, start: Array | None = None) -> Priced:
    """Return a design for each limit. Each must be met at ``lowest``, and missed at ``highest``."""
    x = np.tile(costs.highest if start is None else start, (len(limits), 1))
    log_prices, trust, last = np.zeros(len(x)), np.ones(x.shape), np.zeros(x.shape)
    rows = np.arange(len(x))
    for _ in range(_MOST_STEPS):
        step, log_prices[rows] = _newton_step(costs, figure, x[rows], limits[rows], trust[rows])
        turned = step * last[rows] < 0
        trust[rows] = np.where(turned, trust[rows] / 2, np.minimum(trust[rows] * _RECOVERY, 1))
        x[rows], last[rows] = _moved(costs, x[rows], step), step
        rows = rows[(np.abs(step) / trust[rows]).max(axis=1) > _SETTLED]
        if not len(rows):
            break
    return Priced(_within(costs, figure, x, limits), log_prices)


def _moved(costs: Costs, x: Array, step: Array) -> Array:
    """Return the variables after a step in the logarithm of their distance to the pole."""
    moved = (costs.pole + (x - costs.pole) * np.exp(step)).clip(costs.lowest, costs.highest)
    # A variable that has reached its present value must keep that to the last digit.
    is_back = (step >= 0) & (costs.highest - moved <= _BACK_AT_PRESENT * costs.highest)
    return np.where(is_back, costs.highest, moved)


def _newton_step(
    costs: Costs, figure: Figure, x: Array, limits: Array, trust: Array
) -> tuple[Array, Array]:
    """Return a step toward the optimality conditions, and the logarithm of its price."""
    values, slopes = figure(np.vstack([x, x * np.exp(-_PROBE)]), True)
    values, (here, below) = values[: len(x)], np.split(np.log(np.maximum(slopes, TINY)), 2)
    room, (log_price, stiffness) = x - costs.pole, costs.log_price(x)
    stiffness = (stiffness + np.maximum(here - below, 0) / _PROBE * room / x) / trust
    least = np.maximum(np.log((costs.lowest - costs.pole) / room), -_LONGEST_STEP)
    most = np.minimum(np.log((costs.highest - costs.pole) / room), _LONGEST_STEP)
    balance, values = log_price - here, np.maximum(values, TINY)
    weights = slopes[: len(x)] * room / values[:, None]
    price = _clearing_price(balance, stiffness, least, most, weights, np.log(limits / values))
    return ((balance - price[:, None]) / stiffness).clip(least, most), price


def _clearing_price(
    balance: Array, stiffness: Array, least: Array, most: Array, weights: Array, wanted: Array
) -> Array:
    """Return the price at which the weighted, clipped steps sum to what is wanted.

    That sum falls with the price in straight pieces, so sorting their ends solves it.
    """
    ends = np.hstack([balance - stiffness * most, balance - stiffness * least])
    order = ends.argsort(axis=1)
    ends = np.take_along_axis(ends, order, axis=1)
    changes = np.take_along_axis(np.hstack([weights / stiffness, -weights / stiffness]), order, 1)
    falls = changes.cumsum(axis=1)[:, :-1].clip(0) * np.diff(ends, axis=1)
    fallen = np.hstack([np.zeros((len(ends), 1)), falls.cumsum(axis=1)])
    needed = (weights * most).sum(axis=1) - wanted
    return np.array([np.interp(*own) for own in zip(needed, fallen, ends, strict=True)])


def _within(costs: Costs, figure: Figure, x: Array, limits: Array) -> Array:
    """Lower the variables that have moved anyway, and then all, until each limit is met."""
    result = x.copy()
    for only_moved, sizes in ((True, _SMALL_STEPS), (False, _LARGE_STEPS)):
        for size in sizes.tolist():
            rows = np.flatnonzero(figure(result, False)[0] > limits)
            if not len(rows):
                return result
            is_lowered = (x[rows] < costs.highest) | (not only_moved)
            result[rows] = np.where(is_lowered, _moved(costs, x[rows], np.array(-size)), x[rows])
    return result


def cost_bounds(
    costs: Costs, figure: Figure, found: Priced, limits: Array, in_logarithms: bool = False
) -> Array:
    """Return a lower bound on the cost for each limit, given that the figure is convex.

    It may be so in the variables, or only ``in_logarithms`` of them, if the costs are as well.
    """
    start, prices = found.x, np.exp(found.log_prices)
    values, slopes = figure(start, True)
    wanted = found.log_prices[:, None] + np.log(np.maximum(slopes, TINY))

    def surplus(x: Array) -> tuple[Array, Array]:
        """Return ln of the saving over the priced rise of the figure, and how fast it falls."""
        log_price, stiffness = costs.log_price(x)
        if in_logarithms:
            return log_price - wanted + np.log(x / start), stiffness - (x - costs.pole) / x
        return log_price - wanted, stiffness

    x = start
    for _ in range(_BOUND_STEPS):
        excess, stiffness = surplus(x)
        x = _moved(costs, x, (excess / stiffness).clip(-_LONGEST_STEP, _LONGEST_STEP))
    below, above = (_moved(costs, x, np.array(step)) for step in (-_BRACKET, _BRACKET))
    is_bracketed = (surplus(below)[0] >= 0) | (below == costs.lowest)
    is_bracketed &= (surplus(above)[0] <= 0) | (above == costs.highest)
    excess = surplus(x)[0]
    saving = np.exp(costs.log_price(x)[0]) * -np.expm1(-excess.clip(-_MOST_EXPONENT))
    missed = np.where(excess > 0, saving * (above - x), -saving * (x - below))
    rise = slopes * (start * np.log(x / start) if in_logarithms else x - start)
    bounds = (costs(x) - missed).sum(axis=1) + prices * (values - limits + rise.sum(axis=1))
    return np.where(is_bracketed.all(axis=1), bounds, -np.inf)
