"""Cost models whose development weights are not one set: the worst, or a mixture."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import Array
from relmoo.exact._common import spread_evenly
from relmoo.exact._cost_model import NO_ROOM, CostModel, model_arguments, upper_bounds
from relmoo.exact._depths import Depths
from relmoo.exact._score_box import ScoreBox, Worst, terms
from relmoo.exact._series_path import SeriesPath
from relmoo.exact._worst_mixture import Saddle, saddle

#: The points of a front that are placed with care. The others are interpolated between them.
_PILOT_POINTS = 17
#: The prices that are solved together, while looking for the one that meets a limit.
_PRICES_AT_ONCE = 3


def _exponents(model: CostModel, room: Array) -> Array:
    difficulty = np.where(model._has_no_pole, 0, 1 - model.feasibility)
    return np.asarray(difficulty * np.maximum(model._span - room, 0) / np.maximum(room, NO_ROOM))


def reweighted(model: CostModel, weights: Array) -> CostModel:
    """Return the plain cost model with other development weights."""
    return CostModel(**model_arguments(model) | {"development_weight": weights})


class WorstCostModel(CostModel):
    """Each design's cost is its worst, over the weights that are shares of scores in intervals.

    Where ``box.is_exact`` is false, ``cost`` is a bound that no weights exceed, and
    ``development_cost`` is that at the worst corner found. ``development_weight`` stays that of
    the ``stated`` model, and has no part in the cost.
    """

    def __init__(self, stated: CostModel, low: Array, high: Array) -> None:
        has_pole = (stated.r_min < stated.r_max) & (stated.feasibility < 1) & (high > 0)
        self.stated, self.box = stated, ScoreBox(low, high, stated.quantity, has_pole)
        # The highest weights decide how near to its pole a subsystem can come.
        super().__init__(**model_arguments(stated) | {"development_weight": self.box.most_weights})
        self.development_weight = stated.development_weight

    def exponents(self, R: ArrayLike) -> Array:
        """Return what the weights multiply in the exponent of the development cost."""
        R = np.asarray(R, dtype=float)
        return _exponents(self, np.where(self.r_min == R, self._span, self.r_max - R))

    def _worst(self, exponents: Array) -> Worst:
        bound, weights = self.box.worst(exponents.reshape(-1, len(self.names)))
        return Worst(bound.reshape(exponents.shape[:-1]), weights.reshape(exponents.shape))

    def worst_weights(self, R: ArrayLike) -> Array:
        """Return the weights at each design's worst corner."""
        return self._worst(self.exponents(R)).weights

    def cost(self, R: ArrayLike) -> Array:
        """Return the worst total cost of each design: (..., subsystems) to (...)."""
        return np.asarray(self._worst(self.exponents(R)).bound + self.maintenance_cost(R).sum(-1))

    def best_cost(self, R: Array) -> float:
        """Return one design's least cost over the weights."""
        return self.box.least(self.exponents(R)) + float(self.maintenance_cost(R).sum())

    def costs_at(self, R: Array, weights: Array) -> Array:
        """Return the total cost, for rows of designs or of weights."""
        development = self.quantity * terms(self.exponents(R), weights)
        return np.asarray((development + self.maintenance_cost(R)).sum(axis=-1))

    def cheapest_at(self, weights: Array, hazard: float, start: Array) -> Array:
        """Return for rows of weights the unreliabilities of least cost in series, near a design."""
        space = Depths(self)
        depths = space.least_cost(weights, hazard, space.of_rooms(self.r_max - start))
        return np.asarray(np.minimum(self._range.best + space.rooms(depths), self._range.worst))

    def upper_bounds(self, budget: float) -> Array:
        """Return each subsystem's highest reliability within the budget, at its highest weight."""
        costly = reweighted(self, self.box.most_weights)
        cheap = reweighted(self, self.box.least_weights)
        least = cheap._subsystem_costs_with(cheap._cheapest_rooms())
        return upper_bounds(costly, budget, least)

    def _development_with(self, room: Array) -> Array:
        exponents = _exponents(self, room)
        return np.asarray(self.quantity * terms(exponents, self._worst(exponents).weights))

    def _cost_with(self, room: Array) -> Array:
        maintenance = self._maintenance_at(self._range.best + room).sum(axis=-1)
        return np.asarray(self._worst(_exponents(self, room)).bound + maintenance)

    def _rooms_at_price(self, price: Array) -> Array:
        space = Depths(self)
        return space.rooms(saddle(space, self.box, price).depths)


class MeanCostModel(CostModel):
    """The mean cost under sets of weights, which is again a sum of convex terms.

    ``weights`` and ``chances`` have a row for each set. ``arguments`` are those of a ``CostModel``
    whose development weights are at least as high.
    """

    def __init__(self, weights: Array, chances: Array, arguments: dict[str, Any]) -> None:
        super().__init__(**arguments)
        self._weights, self._chances = weights, chances + np.zeros(weights.shape)

    def _subset(self, subsystems: Array) -> CostModel:
        arguments = model_arguments(super()._subset(subsystems))
        return MeanCostModel(self._weights[:, subsystems], self._chances[:, subsystems], arguments)

    def _development_with(self, room: Array) -> Array:
        exponents, mean = _exponents(self, room), np.zeros(())
        for weights, chances in zip(self._weights, self._chances, strict=True):
            mean = mean + chances * terms(exponents, weights)
        return np.asarray(self.quantity * mean)

    def _rooms_at_price(self, price: Array) -> Array:
        space = Depths(self)
        return space.rooms(space.respond(self._weights[None], self._chances[None], price).depths)


class WorstPath(SeriesPath):
    """The Pareto set of the worst cost. Its bounds come from the costliest mixture of corners."""

    def __init__(self, model: WorstCostModel) -> None:
        super().__init__(model)
        self._space, self._box = Depths(model), model.box

    @cached_property
    def _known(self) -> dict[float, Saddle]:
        return {}

    def _solve_block(self, positions: Array) -> Array:
        fresh = np.array([own for own in np.unique(positions).tolist() if own not in self._known])
        if len(fresh):
            found = saddle(self._space, self._box, self._prices(fresh), self._guides(fresh))
            self._known.update(zip(fresh.tolist(), map(Saddle, *found), strict=True))
        return self._space.rooms(np.array([self._known[own].depths for own in positions.tolist()]))

    def _guides(self, positions: Array) -> Array | None:
        """Interpolate between the positions solved so far, if all the new ones lie among them."""
        known = np.array(sorted(self._known))
        if not len(known) or positions.min() < known[0] or positions.max() > known[-1]:
            return None
        right = known.searchsorted(positions)
        before, after = (
            np.array([self._known[own].guides for own in known[places].tolist()])
            for places in (right - 1, right)
        )
        shares = (positions - known[right - 1]) / (known[right] - known[right - 1])
        return np.asarray(before + shares[:, None] * (after - before))

    def _spread(
        self, objectives: Callable[[Array], Array], start: float, end: float, n_points: int
    ) -> Array:
        """Each point is slow to solve, so only a few are placed with care."""
        from scipy.interpolate import PchipInterpolator

        pilot = spread_evenly(objectives, start, end, min(n_points, _PILOT_POINTS))
        return np.asarray(
            PchipInterpolator(np.linspace(0, 1, len(pilot)), pilot)(np.linspace(0, 1, n_points))
        )

    def _least_costs(self, positions: Array, rooms: Array) -> Array:
        floors = np.array([self._known[own].floors for own in positions.tolist()])
        return np.asarray(floors - self._prices(positions) * self._model._hazard_with(rooms))

    def _on_grid(self, rising: Callable[[Array, Array], Array], grid: Array) -> Array:
        """The highest prices are slow to solve and seldom needed, so stop at the crossing."""
        values = np.full(len(grid), np.inf)
        for start in range(0, len(grid), _PRICES_AT_ONCE):
            batch = slice(start, start + _PRICES_AT_ONCE)
            values[batch] = super()._on_grid(rising, grid[batch])
            if (values[batch] > 0).any():
                break
        return values
