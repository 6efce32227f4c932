"""The cheapest series designs when the development weights are a mixture of several sets.

An average of costs is still a sum of one convex term for each subsystem, so a price on ln R gives
each subsystem's optimum by itself. Every row here has its own weights and its own price. A design
is held as its depths: the room below ``r_max`` is ``span exp(-depth)``.
"""

from typing import NamedTuple

import numpy as np

from relmoo.common import Array
from relmoo.exact._common import MOST_NEWTON_STEPS, TINY, bracketed_step
from relmoo.exact._cost_model import CostModel
from relmoo.exact._score_box import terms

#: The most by which one step changes the logarithm of a price.
_PRICE_STEP = 8.0
#: The range of that logarithm: for the first guess, and at most, where exp() is still finite.
_FIRST_LOG_PRICES = (-30, 600)
_MOST_LOG_PRICE = 650.0
#: Stands for a slope of 0 in a divisor, and keeps the quotient finite.
_LEAST_SLOPE = 1e-100
#: A price is found once its hazard is this near the limit, or its bracket is this narrow.
_HAZARD_ERROR, _PRICE_ERROR = 1e-11, 1e-12


class Response(NamedTuple):
    """The optimal depths, and how they respond to a change.

    ``sensitivity`` is how far a depth falls if the logarithm of its marginal development cost rises
    by 1. It is 0 at an end of the range. ``price_share`` is the price's share of the marginal gain.
    """

    depths: Array
    sensitivity: Array
    price_share: Array


class Depths:
    """A cost model's subsystems by depth. No weight may be above the model's own."""

    def __init__(self, model: CostModel) -> None:
        self.model, self.has_pole = model, ~model._has_no_pole
        self.difficulty = np.where(self.has_pole, 1 - model.feasibility, 0)
        self._span = np.where(self.has_pole, model._span, 1)
        self.deepest = np.log(self._span / np.where(self.has_pole, model._least_room, 1))

    def rooms(self, depths: Array) -> Array:
        """Return each subsystem's r_max - R at these depths."""
        return np.asarray(self.model._span * np.exp(-depths))

    def of_rooms(self, rooms: Array) -> Array:
        """Return the depths that leave these rooms, within the allowed range."""
        return np.asarray(np.log(self._span / np.maximum(rooms, TINY)).clip(0, self.deepest))

    def exponents(self, depths: Array) -> Array:
        """Return what the weights multiply in the exponent of the development cost."""
        return np.asarray(self.difficulty * np.expm1(depths))

    def exponent_slopes(self, depths: Array) -> Array:
        """Return the slopes of ``exponents`` in the depths."""
        return np.asarray(self.difficulty * np.exp(depths))

    def maintenance(self, depths: Array) -> Array:
        """Return each subsystem's maintenance cost."""
        return self.model._maintenance_at(self.model._range.best + self.rooms(depths))

    def unweighted_cost(self, depths: Array, prices: Array) -> Array:
        """Return what no weight affects: each row's maintenance and its priced hazard."""
        hazards = self.model._hazard_with(self.rooms(depths))
        return np.asarray(self.maintenance(depths).sum(axis=1) + prices * hazards)

    def respond(
        self, weights: Array, chances: Array, prices: Array, start: Array | None = None
    ) -> Response:
        """Minimise the mean cost plus the priced hazard, by a bracketed Newton method.

        ``weights`` and ``chances`` run over the rows, the sets of weights and the subsystems.
        """
        model, maintenance_rate = self.model, self.model.maintenance_difficulty
        offset = np.log(np.maximum(self.difficulty, TINY) / self._span)
        prices, first_terms = np.maximum(prices, TINY)[:, None], chances * weights

        def gains(R: Array) -> tuple[Array, Array]:
            return prices / R, model._maintenance_scale * maintenance_rate * np.exp(
                maintenance_rate * (1 - R)
            )

        first_cost = np.log(np.maximum(first_terms.sum(axis=1), TINY)) + offset
        excess = np.log(np.add(*gains(model.r_min))) - first_cost
        high = np.clip(excess / 2, 0, self.deepest)
        low, depths = np.zeros_like(high), high if start is None else np.minimum(start, high)
        for _ in range(MOST_NEWTON_STEPS):
            rooms = self.rooms(depths)
            R = np.maximum(model.r_max - rooms, model.r_min)
            bought, saved = gains(R)
            gain = bought + saved
            parts = first_terms * terms(self.exponents(depths)[:, None], weights)
            marginal = np.maximum(parts.sum(axis=1), TINY)
            residual = np.log(marginal) + 2 * depths + offset - np.log(gain)
            slope = (parts * weights).sum(axis=1) / marginal * self.exponent_slopes(depths)
            slope += 2 + rooms * (bought / gain / R + maintenance_rate * (saved / gain))
            above = residual > 0
            low, high = np.where(above, low, depths), np.where(above, depths, high)
            proposal = np.clip(depths - residual / slope, 0, self.deepest)
            depths, has_converged = bracketed_step(depths, proposal, low, high)
            if has_converged:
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
        guess = np.log(weights[:, 0] * self.exponent_slopes(start) / self._span + TINY) + start
        guess = np.where(self.has_pole, guess, -np.inf).max(axis=1).clip(*_FIRST_LOG_PRICES)
        low, high = np.full(len(weights), np.log(TINY)), np.full(len(weights), _MOST_LOG_PRICE)
        for _ in range(MOST_NEWTON_STEPS):
            if not len(rows):
                break
            found = self.respond(weights[rows], certain, np.exp(guess[rows]), depths[rows])
            depths[rows], rooms = found.depths, self.rooms(found.depths)
            hazards = np.maximum(model._hazard_with(rooms), TINY)
            R = np.maximum(model.r_max - rooms, model.r_min)
            fall = (model.quantity * rooms / R * found.sensitivity * found.price_share).sum(
                axis=1
            ) / hazards
            miss, own = np.log(hazards / max(hazard, TINY)), guess[rows]
            low[rows] = np.where(miss > 0, own, low[rows])
            high[rows] = np.where(miss > 0, high[rows], own)
            own = own + (miss / np.maximum(fall, _LEAST_SLOPE)).clip(-_PRICE_STEP, _PRICE_STEP)
            is_outside = (own <= low[rows]) | (own >= high[rows])
            guess[rows] = np.where(is_outside, (low + high)[rows] / 2, own)
            rows = rows[(np.abs(miss) > _HAZARD_ERROR) & ((high - low)[rows] > _PRICE_ERROR)]
        return depths
