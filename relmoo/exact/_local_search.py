"""Good designs of continuous reliabilities and counts, with no proof.

Count vectors are listed, or searched where there are too many, and each gets its reliabilities from
Newton steps. Branches in parallel compete for the money, so the best get several starts.
"""

from collections.abc import Sequence

import numpy as np

from relmoo.common import ROUNDING, Array, with_allowance
from relmoo.exact._balance import balanced
from relmoo.exact._clock import has_passed
from relmoo.exact._common import spread_evenly
from relmoo.exact._continuous_model import COST, HAZARD, ContinuousModel, Designs, joined
from relmoo.exact._knapsack import Knapsack
from relmoo.exact._partial_sums import efficient

#: The most count vectors that are listed.
MAX_VECTORS = 3000
#: Newton steps that rank designs, that place a point of a front, and that converge.
_FEW_STEPS, _SOME_STEPS, _ALL_STEPS = 12, 80, 300
#: The count vectors that get the full search.
_FINALISTS = 10
#: Starts are limited in number, and in their variables together.
_MOST_STARTS = 12
_START_VARIABLES = 600
#: The same for the neighbours of a count vector, and for the candidates on a front.
_FEWEST_NEIGHBOURS = 50
_NEIGHBOUR_VARIABLES = 40_000
_RANDOM_VECTORS = 200
_MOST_CANDIDATES = 20_000
#: The first budgets of a front, as shares of its range of cost.
_FIRST_SHARES = np.r_[0, np.geomspace(1e-4, 1, 16)]


def held_column(goal: int) -> int:
    """Return the figure that stays at its ceiling while the goal is lowered."""
    return COST if goal == HAZARD else HAZARD


class CountKnapsack:
    """The choice of counts within the resources, for the least sum of a score by count."""

    def __init__(
        self, model: ContinuousModel, ceilings: Array, scores: Array, deadline: float
    ) -> None:
        self._counts = [np.flatnonzero(row < np.inf) for row in model.price]
        cheapest = np.where(model.price < np.inf, model.price, 0) * model.curve(model.high)[:, None]
        bounded = np.flatnonzero(ceilings[COST:] < np.inf)
        columns = np.dstack([scores, np.dstack([cheapest, model.use])[:, :, bounded]])
        tables = [table[rows] for table, rows in zip(columns, self._counts, strict=True)]
        self.knapsack = Knapsack(tables, ceilings[COST:][bounded], deadline)

    def units(self, picks: Array) -> Array:
        """Turn the knapsack's picks into counts."""
        return np.array([own[k] for own, k in zip(self._counts, picks.T, strict=True)]).T


class LocalSearch:
    """Searches one model. ``ceilings`` limits each of a design's figures, or is infinite.

    ``vectors`` has count vectors that fit, and ``is_complete`` tells whether those are all.
    """

    def __init__(self, model: ContinuousModel, ceilings: Array, deadline: float) -> None:
        self.model, self.ceilings, self.deadline = model, ceilings, deadline
        self.vectors, self.is_complete = self._listed_vectors()

    def _listed_vectors(self) -> tuple[Array, bool]:
        """Return count vectors that fit the resources, and whether that is all of them."""
        fewest, most = self.model.unit_range
        if (fewest == most).all():
            return fewest[None], True
        scores = np.zeros(self.model.price.shape)
        choice = CountKnapsack(self.model, self.ceilings, scores, self.deadline)
        if not choice.knapsack.possible:
            return np.empty((0, len(most)), dtype=int), True
        picks, is_complete = choice.knapsack.all_under(0, MAX_VECTORS)
        return choice.units(picks), is_complete

    def start(self, units: Array, shares: Array | float = 0.5) -> Designs:
        """Return designs at those shares of the way from the worst reliability to the best."""
        model = self.model
        q = model.high + shares * (model.reachable - model.high)
        return Designs(q + np.zeros(units.shape), units)

    def refined(self, start: Designs, goal: int, steps: int = _ALL_STEPS) -> tuple[Designs, Array]:
        """Return the best reliabilities near each start, and their multipliers."""
        held = held_column(goal)
        return balanced(self.model, start, held, self.ceilings[held], steps, self.deadline)

    def ranks(self, designs: Designs, goal: int) -> Array:
        """Order designs by how far they miss the ceilings, and then by the goal."""
        figures = self.model.figures(designs)
        miss = np.maximum(figures / self.ceilings - 1 - ROUNDING, 0).sum(axis=1)
        return np.lexsort((figures[:, min(goal, COST)], figures[:, goal], miss))

    def _screened(self, units: Array, goal: int) -> Array:
        """Return the count vectors in order of merit, after a few Newton steps for each."""
        return units[self.ranks(self.refined(self.start(units), goal, _FEW_STEPS)[0], goal)]

    def _climb(self, units: Array, goal: int) -> Array:
        """Add, remove or move single units for as long as that helps."""
        model, random, size = self.model, np.random.default_rng(0), len(units)
        eye, (fewest, most) = np.eye(size + 1, size, dtype=int), model.unit_range
        neighbours = max(_NEIGHBOUR_VARIABLES // size, _FEWEST_NEIGHBOURS)
        while True:
            gains, loses = np.divmod(random.permutation((size + 1) ** 2)[:neighbours], size + 1)
            near = np.r_[[units], units + eye[:size], units + eye[gains] - eye[loses]]
            near = near[((near >= fewest) & (near <= most)).all(axis=1)]
            fits = model.uses(near).sum(axis=1) <= with_allowance(self.ceilings[COST + 1 :])
            fits[0] = True
            near = self._screened(near[fits.all(axis=1)], goal)
            if (near[0] == units).all() or has_passed(self.deadline):
                return near
            units = near[0]

    def _starts(self, units: Array) -> Designs:
        """Return several starts for each count vector: the middle, and some at random."""
        starts = int(np.clip(_START_VARIABLES // units.size, 1, _MOST_STARTS))
        shares = np.random.default_rng(0).random((starts * len(units), units.shape[1]))
        shares[::starts] = 0.5
        return self.start(units.repeat(starts, axis=0), shares)

    def best(self, goal: int) -> Designs:
        """Return one design. It misses the ceilings if none was found that meets them."""
        units = self.vectors if len(self.vectors) else self.model.unit_range[0][None]
        if len(units) > 1:
            units = self._screened(units, goal)
        if not self.is_complete:
            units = self._climb(units[0], goal)
        designs = self.refined(self._starts(units[:_FINALISTS]), goal)[0]
        return designs.rows(self.ranks(designs, goal)[:1])

    def efficient(self, designs: Designs, goals: Sequence[int]) -> Designs:
        """Return the feasible designs that no other dominates, in order of the last goal."""
        figures = self.model.figures(designs)
        kept = np.flatnonzero((figures <= with_allowance(self.ceilings)).all(axis=1))
        kept = kept[efficient(figures[kept][:, goals])]
        return designs.rows(kept[figures[kept, goals[-1]].argsort(kind="stable")])

    def front(self, ends: Designs, goals: Sequence[int], n_points: int) -> Designs:
        """Return up to so many efficient designs, given the best one for each goal."""
        starts = self._front_starts(ends)
        if HAZARD not in goals or COST not in goals:
            pool = joined(ends, self.refined(starts, goals[0], _SOME_STEPS)[0])
            return _thinned(self.efficient(pool, goals), n_points)
        costs = self.model.costs(ends)
        budgets = costs.min() + _FIRST_SHARES * np.ptp(costs)
        known = self.efficient(joined(ends, self._spending(starts, budgets, _FEW_STEPS)), goals)
        if len(goals) == 2:
            inner = self._between(known, n_points)
        else:
            few = known.rows(np.unique(known.units, axis=0, return_index=True)[1])
            few = _thinned(few, max(_MOST_CANDIDATES // n_points, 1))
            budgets = np.geomspace(max(costs.min(), ROUNDING), max(costs.max(), ROUNDING), n_points)
            inner = self._spending(few, budgets, _SOME_STEPS)
        return _thinned(self.efficient(joined(ends, inner), goals), n_points)

    def _front_starts(self, ends: Designs) -> Designs:
        if len(self.vectors) == 1:
            return ends
        if self.is_complete:
            return self.start(self.vectors)
        lean = self.model.price.argmin(axis=1)
        shares = np.random.default_rng(0).random((2, _RANDOM_VECTORS, len(lean)))
        mixed = np.where(shares[0] < shares[1, :, :1], ends.units[0], lean)
        return joined(ends, self.start(np.r_[mixed, [lean]]))

    def _spending(self, starts: Designs, budgets: Array, steps: int) -> Designs:
        """Return the most reliable design from each start, under each budget."""
        rows = np.tile(np.arange(len(starts.q)), len(budgets))
        return balanced(
            self.model, starts.rows(rows), COST, budgets.repeat(len(starts.q)), steps, self.deadline
        )[0]

    def _between(self, known: Designs, n_points: int) -> Designs:
        """Return designs at equal steps along a front, each started from its known neighbours."""
        if len(known.q) < 2 or n_points <= 2:
            return known.rows(slice(0))
        hazards, costs = self.model.figures(known).T[:2]
        extra, fails = costs - costs[0], -np.expm1(-hazards)

        def curve(spent: Array) -> Array:
            return np.asarray(np.c_[spent, np.interp(spent, extra, fails)])

        budgets = costs[0] + spread_evenly(curve, 0, extra[-1], n_points)[1:-1]
        above = costs.searchsorted(budgets).clip(1, len(costs) - 1)
        starts = known.rows(np.r_[above - 1, above])
        both = np.tile(budgets, 2)
        found = balanced(self.model, starts, COST, both, _SOME_STEPS, self.deadline)[0]
        figures = self.model.figures(found)
        is_within = figures[:, COST] <= with_allowance(both)
        winner = np.where(is_within, figures[:, HAZARD], np.inf).reshape(2, -1).argmin(axis=0)
        return found.rows(winner * len(budgets) + np.arange(len(budgets)))


def _thinned(designs: Designs, most: int) -> Designs:
    """Return at most this many of the designs, evenly spaced and with both ends."""
    size = len(designs.q)
    return designs.rows(np.unique(np.linspace(0, size - 1, min(most, size)).astype(int)))
