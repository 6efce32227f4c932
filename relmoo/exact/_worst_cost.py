"""Cost models whose development weights are not one set: the worst, or a mixture."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import Array
from relmoo.exact._common import spread_evenly
from relmoo.exact._cost_model import CostModel, model_arguments, upper_bounds
from relmoo.exact._mixed_costs import Depths
from relmoo.exact._score_box import ScoreBox, Worst, terms
from relmoo.exact._series_cost import SeriesPath
from relmoo.exact._worst_mixture import Saddle, saddle

#: As in ``CostModel``, for a reliability at its pole.
_NO_ROOM = 1e-200
_PILOT_POINTS = 17


def _efforts(model: CostModel, room: Array) -> Array:
    difficulty = np.where(model._free, 0, 1 - model.feasibility)
    return np.asarray(difficulty * np.maximum(model._span - room, 0) / np.maximum(room, _NO_ROOM))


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
        live = (stated.r_min < stated.r_max) & (stated.feasibility < 1) & (high > 0)
        self.stated, self.box = stated, ScoreBox(low, high, stated.quantity, live)
        # The highest weights decide how near to its pole a subsystem can come.
        super().__init__(**model_arguments(stated) | {"development_weight": self.box.most_weights})
        self.development_weight = stated.development_weight

    def efforts(self, R: ArrayLike) -> Array:
        """Return what the weights multiply in the exponent of the development cost."""
        R = np.asarray(R, dtype=float)
        return _efforts(self, np.where(self.r_min == R, self._span, self.r_max - R))

    def _worst(self, efforts: Array) -> Worst:
        bound, weights = self.box.worst(efforts.reshape(-1, len(self.names)))
        return Worst(bound.reshape(efforts.shape[:-1]), weights.reshape(efforts.shape))

    def worst_weights(self, R: ArrayLike) -> Array:
        """Return the weights at each design's worst corner."""
        return self._worst(self.efforts(R)).weights

    def cost(self, R: ArrayLike) -> Array:
        """Return the worst total cost of each design: (..., subsystems) to (...)."""
        return np.asarray(self._worst(self.efforts(R)).bound + self.maintenance_cost(R).sum(-1))

    def best_cost(self, R: Array) -> float:
        """Return one design's least cost over the weights."""
        return self.box.least(self.efforts(R)) + float(self.maintenance_cost(R).sum())

    def costs_at(self, R: Array, weights: Array) -> Array:
        """Return the total cost, for rows of designs or of weights."""
        development = self.quantity * terms(self.efforts(R), weights)
        return np.asarray((development + self.maintenance_cost(R)).sum(axis=-1))

    def cheapest_at(self, weights: Array, hazard: float, start: Array) -> Array:
        """Return for rows of weights the unreliabilities of least cost in series, near a design."""
        space = Depths(self)
        depths = space.least_cost(weights, hazard, space.of_rooms(self.r_max - start))
        return np.asarray(np.minimum(self._range.best + space.rooms(depths), self._range.worst))

    def upper_bounds(self, budget: float) -> Array:
        """Return the most that each subsystem can have at its highest weight, within the budget."""
        dear, cheap = (reweighted(self, w) for w in (self.box.most_weights, self.box.least_weights))
        least = cheap._each_with(cheap._priced(np.zeros(1))[0])
        return upper_bounds(dear, budget, least)

    def _development_with(self, room: Array) -> Array:
        efforts = _efforts(self, room)
        return np.asarray(self.quantity * terms(efforts, self._worst(efforts).weights))

    def _cost_with(self, room: Array) -> Array:
        maintenance = self._maintenance_at(self._range.best + room).sum(axis=-1)
        return np.asarray(self._worst(_efforts(self, room)).bound + maintenance)

    def _priced(self, price: Array) -> Array:
        space = Depths(self)
        return space.rooms(saddle(space, self.box, price).depths)


class MixedCostModel(CostModel):
    """The mean cost under sets of weights, which is again a sum of convex terms.

    ``weights`` and ``chances`` have a row for each set. ``arguments`` are those of a ``CostModel``
    whose development weights are at least as high.
    """

    def __init__(self, weights: Array, chances: Array, arguments: dict[str, Any]) -> None:
        super().__init__(**arguments)
        self._weights, self._chances = weights, chances + np.zeros(weights.shape)

    def _subset(self, subsystems: Array) -> CostModel:
        arguments = model_arguments(super()._subset(subsystems))
        return MixedCostModel(self._weights[:, subsystems], self._chances[:, subsystems], arguments)

    def _development_with(self, room: Array) -> Array:
        efforts, mean = _efforts(self, room), np.zeros(())
        for weights, chances in zip(self._weights, self._chances, strict=True):
            mean = mean + chances * terms(efforts, weights)
        return np.asarray(self.quantity * mean)

    def _priced(self, price: Array) -> Array:
        space = Depths(self)
        return space.rooms(space.respond(self._weights[None], self._chances[None], price).depths)


class WorstPath(SeriesPath):
    """The Pareto set of the worst cost. Its bounds come from the dearest mixture of corners."""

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
        """Each point is dear, so only a few are placed with care."""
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
        for k in range(0, len(grid), 3):
            values[k : k + 3] = super()._on_grid(rising, grid[k : k + 3])
            if (values[k : k + 3] > 0).any():
                break
        return values
