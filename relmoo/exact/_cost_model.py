"""The cost of reliability in Hong et al. 2017 (Eqs. 16 and 17, read as their prose has them)."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import (
    FRACTION,
    RELIABILITY,
    Array,
    Range,
    column,
    common_size,
    labels,
    ordered,
    whole_quantities,
)

# Together these keep every cost, and every sum and slope of costs, inside float64.
MAX_EXPONENT = 600.0
_AMOUNT = Range(0, 1e30)
_DIFFICULTY = Range(0, 100)


class CostModel:
    """What each subsystem costs at a reliability R between ``r_min`` and ``r_max``.

    Development costs ``exp(development_weight (1 - feasibility) (R - r_min) / (r_max - R))`` and
    maintenance ``purchase_cost failure_weight exp(maintenance_difficulty (1 - R))``. A single
    number stands for every subsystem. A subsystem is ``quantity`` units in series: R is that of
    one unit, and the costs are those of all.
    """

    def __init__(
        self,
        *,
        r_min: ArrayLike,
        r_max: ArrayLike,
        feasibility: ArrayLike,
        purchase_cost: ArrayLike = 0.0,
        maintenance_difficulty: ArrayLike = 0.0,
        development_weight: ArrayLike = 1.0,
        failure_weight: ArrayLike = 1.0,
        names: Iterable[str] | None = None,
        quantity: ArrayLike = 1,
    ) -> None:
        size = common_size(
            r_min=r_min,
            r_max=r_max,
            feasibility=feasibility,
            purchase_cost=purchase_cost,
            maintenance_difficulty=maintenance_difficulty,
            development_weight=development_weight,
            failure_weight=failure_weight,
            quantity=quantity,
        )
        self.names = names = labels(names, size)
        self.r_min = column("r_min", r_min, RELIABILITY, names)
        self.r_max = column("r_max", r_max, RELIABILITY, names)
        self.feasibility = column("feasibility", feasibility, FRACTION, names)
        self.purchase_cost = column("purchase_cost", purchase_cost, _AMOUNT, names)
        self.maintenance_difficulty = column(
            "maintenance_difficulty", maintenance_difficulty, _DIFFICULTY, names
        )
        self.development_weight = column("development_weight", development_weight, _AMOUNT, names)
        self.failure_weight = column("failure_weight", failure_weight, _AMOUNT, names)
        self.quantity = whole_quantities(quantity, names)
        ordered(names, r_min=self.r_min, r_max=self.r_max)
        self._steepness = self.development_weight * (1 - self.feasibility)
        self._steepness[self.r_min == self.r_max] = 0
        self._upkeep = self.purchase_cost * self.failure_weight
        # A subsystem that is fixed or free to improve has no pole, and belongs at r_max.
        self._free = self._steepness == 0
        self._pole = np.where(self._free, 2.0, self.r_max)
        self._ceiling = self._reliability_at(MAX_EXPONENT)

    def development_cost(self, R: ArrayLike) -> Array:
        """Return each subsystem's development cost, capped at exp(600) near the pole."""
        R = np.asarray(R, dtype=float)
        room = np.maximum(self._pole - R, 1e-200)
        exponent = self._steepness * (R - self.r_min) / room
        cost: Array = self.quantity * np.exp(np.minimum(exponent, MAX_EXPONENT))
        return cost

    def maintenance_cost(self, R: ArrayLike) -> Array:
        """Return each subsystem's maintenance cost."""
        unreliability = 1 - np.asarray(R, dtype=float)
        cost: Array = self._upkeep * np.exp(self.maintenance_difficulty * unreliability)
        return np.asarray(self.quantity * cost)

    def cost(self, R: ArrayLike) -> Array:
        """Return the total cost of each design: (..., subsystems) to (...)."""
        total: Array = self._each(R).sum(axis=-1)
        return total

    def _each(self, R: ArrayLike) -> Array:
        return np.asarray(self.development_cost(R) + self.maintenance_cost(R))

    def _reliability_at(self, exponent: Array | float) -> Array:
        """Return the reliabilities at which development costs exp(exponent)."""
        share = self._steepness / np.maximum(self._steepness + exponent, 1e-300)
        R = np.minimum(self.r_max - (self.r_max - self.r_min) * share, np.nextafter(self.r_max, 0))
        return np.where(self._free, self.r_max, np.maximum(R, self.r_min))

    def _priced(self, price: Array) -> Array:
        """For each price, minimise ``cost(R) - price ln R`` in every subsystem.

        With R = r_max - span exp(-u), the logarithm of "marginal development cost equals marginal
        gain" is increasing and nearly linear in u, so a bracketed Newton method needs few steps.
        A quantity multiplies a subsystem's cost and its ln R alike, and so moves no minimum.
        """
        design = np.tile(self.r_max, (len(price), 1))
        live = ~self._free
        a, top, beta = self._steepness[live], self.r_max[live], self.maintenance_difficulty[live]
        bottom, saving = self.r_min[live], self._upkeep[live] * beta
        span = top - bottom
        offset = np.log(a) - np.log(span)
        price = np.maximum(price, 1e-300)[:, None]

        excess = np.log(price / bottom + saving * np.exp(beta * (1 - bottom))) - offset
        excess = np.maximum(excess, 0)
        high = np.minimum(excess / 2, np.log(excess + a) - np.log(a))
        low, u = np.zeros_like(high), high
        for _ in range(200):
            growth = np.exp(u)
            room = span / growth
            R = np.maximum(top - room, bottom)
            bought, saved = price / R, saving * np.exp(beta * (1 - R))
            gain = bought + saved
            residual = a * np.expm1(u) + 2 * u + offset - np.log(gain)
            slope = a * growth + 2 + room * (bought / gain / R + beta * (saved / gain))
            above = residual > 0
            low, high = np.where(above, low, u), np.where(above, u, high)
            proposal = u - residual / slope
            astray = (proposal < low - 1e-12) | (proposal > high + 1e-12)
            proposal = np.where(astray, (low + high) / 2, proposal)
            # Newton's error squares, so a step this small leaves only rounding behind.
            done = not (np.abs(proposal - u) > np.where(astray, 1e-15, 1e-8)).any()
            u = proposal
            if done:
                break
        design[:, live] = np.where(u > 0, top - span * np.exp(-u), bottom)
        clipped: Array = np.clip(design, self.r_min, self._ceiling)
        return clipped


def upper_bounds(model: CostModel, budget: float) -> Array:
    """Return the most that each subsystem can have while all others are at their cheapest."""
    cheapest = model._priced(np.zeros(1))[0]
    least = model._each(cheapest)
    allowance = least + max(budget - least.sum(), 0)
    low, high = cheapest, model._ceiling
    for _ in range(60):
        middle = (low + high) / 2
        fits = model._each(middle) <= allowance
        low, high = np.where(fits, middle, low), np.where(fits, high, middle)
    return high
