"""The cheapest series designs when the development weights are a mixture of several sets.

An average of costs is still a sum of one convex term for each subsystem, so a price on ln R gives
each subsystem's optimum by itself. Every row here has its own weights and its own price. A design
is held as its depths: the room below ``r_max`` is ``span exp(-depth)``.
"""

from typing import NamedTuple

import numpy as np

from relmoo.common import Array
from relmoo.exact._cost_model import CostModel
from relmoo.exact._score_box import terms

_TINY = 1e-300
_MOST_STEPS = 200
#: Newton's error squares, so a step this small leaves only rounding behind.
_LAST_STEP = 1e-8
#: The most by which one step changes the logarithm of a price.
_PRICE_STEP = 8.0


class Response(NamedTuple):
    """The optimal depths, and how they yield to a change.

    ``give`` is a depth's fall for each unit that the logarithm of its marginal development cost
    rises, which is 0 at an end of its range. ``priced`` is the price's share of its marginal gain.
    """

    depths: Array
    give: Array
    priced: Array


class Depths:
    """A cost model's subsystems by depth. No weight may be above the model's own."""

    def __init__(self, model: CostModel) -> None:
        self.model, self.live = model, ~model._free
        self.difficulty = np.where(self.live, 1 - model.feasibility, 0)
        self._span = np.where(self.live, model._span, 1)
        self.deepest = np.log(self._span / np.where(self.live, model._least_room, 1))

    def rooms(self, depths: Array) -> Array:
        return np.asarray(self.model._span * np.exp(-depths))

    def of_rooms(self, rooms: Array) -> Array:
        return np.asarray(np.log(self._span / np.maximum(rooms, _TINY)).clip(0, self.deepest))

    def efforts(self, depths: Array) -> Array:
        """Return what the weights multiply in the exponent of the development cost."""
        return np.asarray(self.difficulty * np.expm1(depths))

    def effort_slopes(self, depths: Array) -> Array:
        return np.asarray(self.difficulty * np.exp(depths))

    def maintenance(self, depths: Array) -> Array:
        return self.model._maintenance_at(self.model._range.best + self.rooms(depths))

    def rest(self, depths: Array, prices: Array) -> Array:
        """Return what no weight affects: each row's maintenance and its priced hazard."""
        hazards = self.model._hazard_with(self.rooms(depths))
        return np.asarray(self.maintenance(depths).sum(axis=1) + prices * hazards)

    def respond(
        self, weights: Array, chances: Array, prices: Array, start: Array | None = None
    ) -> Response:
        """Minimise the mean cost plus the priced hazard, by a bracketed Newton method.

        ``weights`` and ``chances`` run over the rows, the sets of weights and the subsystems.
        """
        model, beta = self.model, self.model.maintenance_difficulty
        offset = np.log(np.maximum(self.difficulty, _TINY) / self._span)
        prices, first_terms = np.maximum(prices, _TINY)[:, None], chances * weights

        def gains(R: Array) -> tuple[Array, Array]:
            return prices / R, model._upkeep * beta * np.exp(beta * (1 - R))

        first_cost = np.log(np.maximum(first_terms.sum(axis=1), _TINY)) + offset
        excess = np.log(np.add(*gains(model.r_min))) - first_cost
        high = np.clip(excess / 2, 0, self.deepest)
        low, depths = np.zeros_like(high), high if start is None else np.minimum(start, high)
        for _ in range(_MOST_STEPS):
            rooms = self.rooms(depths)
            R = np.maximum(model.r_max - rooms, model.r_min)
            bought, saved = gains(R)
            gain = bought + saved
            parts = first_terms * terms(self.efforts(depths)[:, None], weights)
            marginal = np.maximum(parts.sum(axis=1), _TINY)
            residual = np.log(marginal) + 2 * depths + offset - np.log(gain)
            slope = (parts * weights).sum(axis=1) / marginal * self.effort_slopes(depths)
            slope += 2 + rooms * (bought / gain / R + beta * (saved / gain))
            above = residual > 0
            low, high = np.where(above, low, depths), np.where(above, depths, high)
            proposal = np.clip(depths - residual / slope, 0, self.deepest)
            astray = (proposal < low - 1e-12) | (proposal > high + 1e-12)
            proposal = np.where(astray, (low + high) / 2, proposal)
            is_moving = np.abs(proposal - depths) > np.where(astray, 1e-15, _LAST_STEP)
            depths = proposal
            if not is_moving.any():
                break
        is_inside = (depths > 0) & (depths < self.deepest)
        return Response(depths, np.where(is_inside, 1 / slope, 0), bought / gain)

    def least_cost(self, weights: Array, hazard: float, start: Array) -> Array:
        """Return for each row of weights the depths of the cheapest design within the hazard.

        ``start`` holds the depths of a design nearby.
        """
        model, weights, certain = self.model, weights[:, None], np.ones((1, 1, 1))
        depths = self.respond(weights, certain, np.zeros(len(weights))).depths
        rows = np.flatnonzero(model._hazard_with(self.rooms(depths)) > hazard)
        guess = np.log(weights[:, 0] * self.effort_slopes(start) / self._span + _TINY) + start
        guess = np.where(self.live, guess, -np.inf).max(axis=1).clip(-30, 600)
        low, high = np.full(len(weights), np.log(_TINY)), np.full(len(weights), 650.0)
        for _ in range(_MOST_STEPS):
            if not len(rows):
                break
            found = self.respond(weights[rows], certain, np.exp(guess[rows]), depths[rows])
            depths[rows], rooms = found.depths, self.rooms(found.depths)
            hazards = np.maximum(model._hazard_with(rooms), _TINY)
            R = np.maximum(model.r_max - rooms, model.r_min)
            fall = (model.quantity * rooms / R * found.give * found.priced).sum(axis=1) / hazards
            miss, own = np.log(hazards / max(hazard, _TINY)), guess[rows]
            low[rows] = np.where(miss > 0, own, low[rows])
            high[rows] = np.where(miss > 0, high[rows], own)
            own = own + (miss / np.maximum(fall, 1e-100)).clip(-_PRICE_STEP, _PRICE_STEP)
            is_astray = (own <= low[rows]) | (own >= high[rows])
            guess[rows] = np.where(is_astray, (low + high)[rows] / 2, own)
            rows = rows[(np.abs(miss) > 1e-11) & ((high - low)[rows] > 1e-12)]
        return depths
