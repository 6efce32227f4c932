"""Proven cost and reliability optima of a series system.

Cost is convex in R, and so is the set where the sum of ln R is at least ln target. So the
minimisers of ``cost - price ln R`` over all prices from 0 up are exactly the Pareto set, and
each question is a search along that one path.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from relmoo.common import ROUNDING, Array, with_allowance
from relmoo.errors import InfeasibleError
from relmoo.exact._common import TINY, spread_evenly
from relmoo.exact._cost_designs import CostDesigns
from relmoo.exact._cost_model import MAX_EXPONENT, CostModel
from relmoo.systems.internal import Target

#: The most points that a front may have.
MAX_POINTS = 100_000
#: The entries of the largest array in one step.
_BLOCK = 2**15
#: The path's unit of price is at least this.
_LEAST_PRICE_UNIT = 1e-12
#: The logarithm of the price at which every cost has reached its cap, and the last position for
#: which exp() is finite.
_MOST_LOG_PRICE = MAX_EXPONENT + 40
_LAST_POSITION = 700.0
#: The positions that bracket a limit, and the error with which it is then found.
_GRID_POINTS = 12
_POSITION_ERROR = 1e-15


class Rounded(NamedTuple):
    """Rows of reliabilities as floats, and the largest relative loss from rounding them so."""

    R: Array
    gap: float


class SeriesPath:
    """The Pareto set, indexed by a position that grows like the logarithm of the price."""

    def __init__(self, model: CostModel) -> None:
        self._model, self._designs = model, CostDesigns(model)
        has_pole = ~model._has_no_pole
        first_step = model._steepness * model.r_min / np.where(has_pole, model._span, 1)
        self._unit = (
            max(float(first_step[has_pole].min()), _LEAST_PRICE_UNIT) if has_pole.any() else 1.0
        )
        self._end = min(_MOST_LOG_PRICE - float(np.log(self._unit)), _LAST_POSITION)

    def _prices(self, positions: Array) -> Array:
        return np.asarray(self._unit * np.expm1(positions))

    def _rooms(self, positions: Array) -> Array:
        """Return the design at each position, as its rooms below ``r_max``."""
        rows = max(1, _BLOCK // len(self._model.names))
        starts = range(0, len(positions), rows)
        return np.concatenate([self._solve_block(positions[k : k + rows]) for k in starts])

    def _solve_block(self, positions: Array) -> Array:
        return self._model._rooms_at_price(self._prices(positions))

    def _least_costs(self, positions: Array, rooms: Array) -> Array:
        """Return a cost that no design as reliable as each of these can be below."""
        return self._model._cost_with(rooms)

    def _spread(
        self, objectives: Callable[[Array], Array], start: float, end: float, n_points: int
    ) -> Array:
        return spread_evenly(objectives, start, end, n_points)

    def _on_grid(self, rising: Callable[[Array, Array], Array], grid: Array) -> Array:
        return rising(*self._figures(self._rooms(grid)))

    def _figures(self, rooms: Array) -> tuple[Array, Array]:
        """Return each design's cost and hazard."""
        return self._model._cost_with(rooms), self._model._hazard_with(rooms)

    def _crossing(self, rising: Callable[[Array, Array], Array]) -> float:
        """Find where a function of the cost and the hazard passes through 0."""
        from scipy.optimize import brentq

        grid = np.r_[0, np.geomspace(1, self._end, _GRID_POINTS)]
        values = self._on_grid(rising, grid)
        if values[0] >= 0 or values[-1] <= 0:
            return 0.0 if values[0] >= 0 else self._end
        k = int(np.argmax(values > 0))
        known = {grid[k - 1]: values[k - 1], grid[k]: values[k]}

        def value(position: float) -> float:
            if position in known:
                return float(known[position])
            return float(rising(*self._figures(self._rooms(np.array([position]))))[0])

        error = _POSITION_ERROR
        return float(brentq(value, grid[k - 1], grid[k], xtol=error, rtol=error, disp=False))

    def _target_position(self, target: Target) -> float:
        if target.shortfall(self._figures(self._rooms(np.zeros(1)))[1])[0] <= 0:
            return 0.0
        return self._crossing(lambda _, hazards: np.log(target.hazard / np.maximum(hazards, TINY)))

    def _budget_position(self, budget: float) -> float:
        return self._crossing(lambda costs, _: np.log(costs) - np.log(budget))

    def _at_target(self, target: Target, position: float) -> Rounded:
        """Return the design at the target's position, with its gap in cost."""
        at = np.array([position])
        rooms = self._rooms(at)
        R, is_feasible = self._designs.rounded_to_fit(
            self._model._reliabilities(rooms), target, np.inf
        )
        if not is_feasible[0]:
            raise self._designs.out_of_reach(target)
        costs, hazards = self._least_costs(at, rooms), self._model._hazard_with(rooms)
        bound = costs + self._prices(at) * np.minimum(hazards - target.hazard, 0)
        return Rounded(R, _gap(self._model.cost(R), bound))

    def _spending(
        self, positions: Array, target: Target | None, budget: float, is_last: bool
    ) -> Rounded:
        """Return the feasible designs at some positions, with their gap in hazard.

        The gap is to the best design of the same cost, or for the last point of the whole budget.
        """
        model, rooms = self._model, self._rooms(positions)
        R, is_feasible = self._designs.rounded_to_fit(model._reliabilities(rooms), target, budget)
        costs, hazards = self._least_costs(positions, rooms), model._hazard_with(rooms)
        unspent = np.maximum((budget if is_last else model.cost(R)) * (1 - ROUNDING) - costs, 0)
        gain = unspent / np.maximum(self._prices(positions), TINY * np.maximum(unspent, 1))
        bounds = np.maximum(hazards - gain, model._hazard_with(model._least_room))
        return Rounded(
            R[is_feasible], _gap(self._designs.hazards(R)[is_feasible], bounds[is_feasible])
        )

    def least_cost(self, target: Target) -> Rounded:
        """Return the one cheapest design that meets the target."""
        return self._at_target(target, self._target_position(target))

    def most_reliability(self, budget: float) -> Rounded:
        """Return the one most reliable design within the budget."""
        least = float(self._model.cost(self._designs.cheapest))
        if least > with_allowance(budget):
            raise InfeasibleError(
                f"the budget {budget:.12g} is below the cost of the cheapest design, "
                f"{least:.9g}. Raise the budget"
            )
        return self._spending(np.array([self._budget_position(budget)]), None, budget, is_last=True)

    def front(self, target: Target, budget: float, n_points: int) -> list[Rounded]:
        """Return the cheapest design, then any between, and the most reliable if that differs."""
        model, start = self._model, self._target_position(target)
        first = self._at_target(target, start)
        if model.cost(first.R)[0] > with_allowance(budget):
            raise self._over_budget(target, budget, first)
        end = self._budget_position(budget)
        if n_points == 1 or end <= start:
            return [first]
        last = self._spending(np.array([end]), target, budget, is_last=True)
        if not len(last.R) or model.cost(last.R)[0] <= model.cost(first.R)[0]:
            return [first]
        if n_points == 2:
            return [first, last]
        is_reliable = self._designs.hazards(last.R)[0] < 1

        def objectives(positions: Array) -> Array:
            costs, hazards = self._figures(self._rooms(positions))
            # Of R and R - 1, which differ by a constant, use the one with more digits.
            return np.column_stack([costs, np.expm1(-hazards) if is_reliable else np.exp(-hazards)])

        positions = self._spread(objectives, start, end, n_points)[1:-1]
        return [first, self._spending(positions, target, budget, is_last=False), last]

    def _over_budget(self, target: Target, budget: float, cheapest: Rounded) -> InfeasibleError:
        """Explain that the cheapest design for the target costs more than the budget."""
        needed, within = (
            float(self._model.cost(cheapest.R)[0]),
            "even the cheapest design costs more",
        )
        if self._model.cost(self._designs.cheapest) <= budget:
            top = self.most_reliability(budget).R[0]
            within = (
                f"the reachable range within it is {self._designs.reachable_range(target, top)}"
            )
        proven = needed / (1 + cheapest.gap) > budget
        return InfeasibleError(
            f"{target.unreached(proven)} with the budget {budget:.12g}: {within}. "
            f"{target.remedy}, or raise the budget above {needed:.9g}",
            proven,
        )


def _gap(values: Array, bounds: Array) -> float:
    """Return the largest relative excess of the values over their lower bounds."""
    is_above = values > bounds
    return float((values[is_above] / np.maximum(bounds[is_above], TINY) - 1).max(initial=0))
