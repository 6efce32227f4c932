"""Share a budget among continuous reliabilities on any structure, for many designs at once.

Each step is Newton's on "every variable gains as much for its cost as any other", in the
logarithm of the distance to the pole. Off series that finds local optima only.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from relmoo.common import Array
from relmoo.systems import Structure
from relmoo.systems.internal import circuit_of, hazard


@dataclass(frozen=True, eq=False)
class Continuous:
    """Variable i has ``units`` parallel units of reliability r, and costs ``price`` × cost(r).

    ``variable_of`` gives each part's variable, which several may share.
    """

    structure: Structure
    variable_of: Array
    cost: Callable[[Array], Array]
    lower: Array
    upper: Array
    pole: Array

    def hazards(self, r: Array, units: Array | int = 1) -> Array:
        q = ((1 - r) ** units)[:, self.variable_of]
        return hazard(*circuit_of(self.structure).run(1 - q, q)[:2])

    def _slopes(self, r: Array, units: Array) -> tuple[Array, Array]:
        """Return the system's hazard, and how fast it falls with each variable."""
        q = ((1 - r) ** units)[:, self.variable_of]
        works, fails, importance = circuit_of(self.structure).run(1 - q, q, gradient=True)
        summed = np.zeros(r.shape[::-1])
        np.add.at(summed, self.variable_of, importance.T)
        slope = summed.T * units * (1 - r) ** (units - 1) / np.maximum(works, 1e-300)[:, None]
        return hazard(works, fails), slope

    def balanced(
        self,
        units: Array,
        price: Array,
        start: Array,
        *,
        budget: Array | float | None = None,
        limit: float = np.inf,
        steps: int = 200,
    ) -> tuple[Array, Array]:
        """Spend the budget, or else just reach the limit on hazard; also return the multipliers."""
        pole = np.maximum(self.pole, self.upper + 1e-15)
        low, high = -np.log(pole - self.lower), -np.log(pole - self.upper)
        u = -np.log(pole - start) + np.zeros(units.shape)
        damping, last = np.ones(u.shape), np.zeros(u.shape)
        for _ in range(steps):
            room = np.exp(-u)
            r = np.clip(pole - room, self.lower, self.upper)
            H, gain = self._slopes(r, units)
            gain = np.maximum(gain * room, 1e-300)
            before, spent, after = (
                price * self.cost(pole - room * np.exp(k)) for k in (1e-4, 0, -1e-4)
            )
            outlay = np.maximum((after - before) / 2e-4, 1e-300)
            bend = np.clip(after - 2 * spent + before, 0, 1e-5 * outlay) / (1e-8 * outlay)
            stiffness = (bend + 1 + (units - 1) * room / np.maximum(1 - r, 1e-300)) / damping
            merit = np.log(gain) - np.log(outlay)
            total = np.maximum(spent.sum(axis=1), 1e-300)
            if budget is None:
                weight, wanted = gain, H * np.log(np.maximum(H, 1e-300) / limit)
            else:
                weight, wanted = outlay, total * (np.log(budget) - np.log(total))
            least, most = np.maximum(low - u, -1), np.minimum(high - u, 1)
            level = _level(merit, stiffness, least, most, weight, wanted)
            step = np.clip((merit - level[:, None]) / stiffness, least, most)
            damping = np.where(step * last < 0, damping * 0.7, np.minimum(damping * 1.1, 1))
            u, last = u + step, step
            if np.abs(step).max() < 1e-9:
                break
        r = np.where(
            u <= low + 1e-14, self.lower, np.where(u >= high - 1e-14, self.upper, pole - np.exp(-u))
        )
        return np.clip(r, self.lower, self.upper), np.exp(np.minimum(level, 600))

    def inside(self, r: Array, toward: Array, fits: Callable[[Array], Array]) -> Array:
        """Move each row as little as will do toward a point where it fits."""
        moved = r
        for power in range(-52, 1):
            if (good := fits(moved)).all():
                break
            moved = np.where(
                good[:, None], moved, r + (toward - r) * 2.0**power if power else toward
            )
        return moved

    def dual(self, units: Array, price: Array) -> Array:
        """Return each variable's least hazard + price × cost, for a convex cost."""
        low, high = (end + np.zeros(price.shape) for end in (self.lower, self.upper))

        def value(r: Array) -> Array:
            q = (1 - r) ** units
            return np.asarray(hazard(1 - q, q) + price * self.cost(r))

        for _ in range(60):
            a, b = low + 0.45 * (high - low), high - 0.45 * (high - low)
            left = value(a) <= value(b)
            low, high = np.where(left, low, a), np.where(left, b, high)
        return np.asarray(np.minimum(value(low), value(high)))


def _level(
    merit: Array, stiffness: Array, least: Array, most: Array, weight: Array, wanted: Array
) -> Array:
    """Find the level of merit at which the clipped steps, weighted, sum to what is wanted."""
    knots = np.hstack([merit - stiffness * most, merit - stiffness * least])
    order = knots.argsort(axis=1)
    rows = np.arange(len(merit))
    knots = knots[rows[:, None], order]
    low, high = np.zeros(len(merit), dtype=int), np.full(len(merit), knots.shape[1] - 1)

    def excess(index: Array) -> Array:
        steps = np.clip((merit - knots[rows, index, None]) / stiffness, least, most)
        return np.asarray((weight * steps).sum(axis=1) - wanted)

    while (high - low > 1).any():
        middle = (low + high) // 2
        above = excess(middle) > 0
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    a, b = excess(low), excess(high)
    share = np.clip(a, 0, np.maximum(a - b, 0)) / np.maximum(a - b, 1e-300)
    level = knots[rows, low] + share * (knots[rows, high] - knots[rows, low])
    # With every variable at its top and the budget unspent, the budget has no price.
    return np.where((a <= 0) & (most.max(axis=1) <= 1e-14), -690.0, level)
