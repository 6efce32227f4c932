"""Cost against reliability off series, where only local optima can be found."""

import numpy as np

from relmoo.common import Array
from relmoo.errors import InfeasibleError
from relmoo.exact._common import shortfall, spread_evenly
from relmoo.exact._continuous import Continuous
from relmoo.exact._cost_model import CostModel
from relmoo.exact._knapsack import efficient
from relmoo.systems import Structure
from relmoo.systems.internal import circuit_of, hazard


class StructuredCost:
    """Searches from several starts, since branches in parallel compete for the money."""

    def __init__(self, model: CostModel, structure: Structure) -> None:
        self.model, self.structure, size = model, structure, len(model.names)
        self.cheapest = model._priced(np.zeros(1))[0]
        top = np.maximum(model._reliability_at(200.0), self.cheapest)
        self._search = Continuous(
            structure, np.arange(size), model._each, self.cheapest, top, model._pole
        )
        shares = np.random.default_rng(0).random((int(np.clip(200 // size, 1, 12)), size))
        shares[0] = 0.5
        self._starts = self.cheapest + 0.9 * shares * (top - self.cheapest)

    def _meets(self, R: Array, target: float) -> Array:
        works, fails, _ = circuit_of(self.structure).run(R, 1 - R)
        met = shortfall(-hazard(works, fails), target) <= 0
        return np.asarray(met & (works >= target) & (fails <= 1 - target))

    def least_cost(self, target: float) -> Array:
        search = self._search
        if self._meets(self.cheapest[None], target)[0]:
            return np.array(self.cheapest)
        if not self._meets(search.upper[None], target)[0]:
            low, high = self.structure.reliability([self.model.r_min, search.upper])
            raise InfeasibleError(
                f"the target {target:.12g} cannot be reached: the reachable range is {low:.9g} to "
                f"{high:.9g}. Lower the target or raise r_max"
            )
        ones = np.ones(self._starts.shape, dtype=int)
        R = search.balanced(ones, ones, self._starts, limit=-np.log(target))[0]
        R = search.inside(R, search.upper, lambda R: self._meets(R, target))
        return np.asarray(R[self.model.cost(R).argmin()])

    def _within(self, budgets: Array, starts: Array) -> Array:
        search, each = self._search, budgets.repeat(len(starts))
        ones = np.ones((len(each), starts.shape[1]), dtype=int)
        R = search.balanced(ones, ones, np.tile(starts, (len(budgets), 1)), budget=each, steps=80)[
            0
        ]
        R = search.inside(R, self.cheapest, lambda R: self.model.cost(R) <= each)
        best = search.hazards(R).reshape(len(budgets), -1).argmin(axis=1)
        return np.asarray(R[best + len(starts) * np.arange(len(budgets))])

    def front(self, target: float, budget: float, n_points: int) -> Array:
        first = self.least_cost(target)
        least = float(self.model.cost(first))
        if least > budget:
            raise InfeasibleError(
                f"the target {target:.12g} was not reached with the budget {budget:.12g}: the "
                f"cheapest design found for it costs {least:.9g}. Lower the target, or raise "
                "the budget",
                proven=bool(self.model.cost(self.cheapest) > budget),
            )
        if n_points == 1:
            return first[None]
        last = self._within(np.array([budget]), self._starts)
        known = (budget - least) * np.r_[0, np.geomspace(1e-4, 1, 30)]
        starts = np.r_[first[None], last][: 1 + (len(first) < 100)]
        fails = self.structure.unreliability(self._within(least + known, starts))
        extra = spread_evenly(
            lambda x: np.c_[x, np.interp(x, known, fails)], 0, known[-1], n_points
        )
        R = np.r_[
            first[None], self._within(least + extra[1:-1], starts) if n_points > 2 else last, last
        ]
        R = R[self._meets(R, target)]
        F = np.c_[self.model.cost(R), self.structure.unreliability(R)]
        return np.asarray(R[efficient(F)])
