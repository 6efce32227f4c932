"""Choose unit counts and reliabilities together.

Count vectors are enumerated, or searched where there are too many, and each gets its best
reliabilities. In series with convex costs, a Lagrangian bound rules out all but a few count
vectors and proves the result.
"""

import time
from dataclasses import dataclass

import numpy as np

from relmoo.common import Array
from relmoo.exact._continuous import Continuous
from relmoo.exact._knapsack import Knapsack, efficient

_MAX_VECTORS = 3000


@dataclass(frozen=True, eq=False)
class ReliabilityRedundancySolver:
    """Tables by variable and count, with the counts that are not allowed set to infinity.

    ``use`` has the resources that depend on the count alone. Goals and limits are indexed as
    hazard, cost, and then those resources.
    """

    model: Continuous
    price: Array
    use: Array
    limits: Array
    convex: bool
    deadline: float

    def sums(self, r: Array, units: Array) -> Array:
        own = np.arange(units.shape[1])
        cost = (self.price[own, units] * self.model.cost(r)).sum(axis=1)
        return np.column_stack(
            [self.model.hazards(r, units), cost, self.use[own, units].sum(axis=1)]
        )

    def _tables(self, first: Array) -> tuple[Knapsack, list[Array]]:
        bounded = np.flatnonzero(self.limits[2:] < np.inf)
        least = self.price * np.maximum(self.model.cost(self.model.lower), 1e-300)[:, None]
        columns = np.dstack([first, self.use[:, :, bounded], least])
        limits = np.r_[self.limits[2:][bounded], self.limits[1]]
        counts = [np.flatnonzero(row < np.inf) for row in self.price]
        width = len(limits) + (limits[-1] < np.inf)
        tables = [table[rows, :width] for table, rows in zip(columns, counts, strict=True)]
        return Knapsack(tables, limits[: width - 1], self.deadline), counts

    def _settled(
        self, units: Array, budget: Array | float | None, steps: int, start: Array | None = None
    ) -> tuple[Array, Array]:
        """Return each count vector's reliabilities, within the budget or else at the target."""
        model = self.model
        price = self.price[np.arange(units.shape[1]), units]
        if np.all(budget == np.inf):
            return model.upper + 0.0 * units, np.zeros(len(units))
        start = (model.lower + model.upper) / 2 if start is None else start
        limit = self.limits[0]
        r, multiplier = model.balanced(units, price, start, budget=budget, limit=limit, steps=steps)
        if budget is None:
            return model.inside(
                r, model.upper, lambda r: model.hazards(r, units) <= limit * (1 - 1e-14)
            ), multiplier
        most = budget * (1 - 1e-14)
        return model.inside(
            r, model.lower, lambda r: (price * model.cost(r)).sum(axis=1) <= most
        ), multiplier

    def _ranked(self, r: Array, units: Array, goal: int) -> Array:
        """Order designs by how far they miss the limits, and then by the goal."""
        sums = self.sums(r, units)
        miss = np.maximum(sums / self.limits - 1 - 1e-13, 0).sum(axis=1)
        return np.lexsort((sums[:, goal], miss))

    def _vectors(self) -> tuple[Array, bool]:
        knapsack, counts = self._tables(np.zeros(self.price.shape))
        if not knapsack.possible:
            return np.empty((0, len(counts)), dtype=int), True
        picks, complete = knapsack.all_under(0, _MAX_VECTORS)
        return _counts(counts, picks), complete

    def _climb(self, units: Array, goal: int, budget: float | None) -> Array:
        """Add, remove or move single units for as long as that helps."""
        random, n = np.random.default_rng(0), len(units)
        eye = np.eye(n + 1, n, dtype=int)
        while True:
            pairs = random.permutation((n + 1) ** 2)[: max(40_000 // n, 50)]
            near = np.r_[
                [units], units + eye[:n], units + eye[pairs // (n + 1)] - eye[pairs % (n + 1)]
            ]
            near = near[((near >= 0) & (near < self.price.shape[1])).all(axis=1)]
            near = near[(self.price[np.arange(n), near] < np.inf).all(axis=1)]
            near = near[
                (self.use[np.arange(n), near].sum(axis=1) <= self.limits[2:] * (1 + 1e-13)).all(
                    axis=1
                )
            ]
            order = self._ranked(self._settled(near, budget, 12)[0], near, goal)
            if (near[order[0]] == units).all() or time.monotonic() > self.deadline:
                return np.asarray(near[order])
            units = near[order[0]]

    def _priced(self, multiplier: float) -> tuple[Knapsack, list[Array]]:
        counts = np.arange(self.price.shape[1]).clip(1)[:, None]
        price = np.where(self.price < np.inf, self.price, 0).T
        return self._tables(self.model.dual(counts, multiplier * price).T)

    def _in_series(
        self, units: Array, goal: int, budget: float | None
    ) -> tuple[Array, Array, float]:
        """Return the best design, and a bound on its goal that holds if costs are convex."""
        tried = units[None]
        for _ in range(12):
            r, multipliers = self._settled(tried, budget, 200)
            best = self._ranked(r, tried, goal)[0]
            multiplier = float(np.clip(multipliers[-1], 1e-100, 1e100))
            knapsack, counts = self._priced(multiplier)
            found = _counts(counts, knapsack.best().picks)
            if not len(found) or (tried == found).all(axis=1).any():
                break
            tried = np.r_[tried, found]
        multiplier = float(np.clip(multipliers[best], 1e-100, 1e100))
        knapsack, counts = self._priced(multiplier)
        other = self.limits[1 - goal]
        weights = np.array([1, multiplier])

        def bounds(priced: Array, multipliers: Array | float) -> Array:
            if goal == 0:
                return priced - (multipliers * other if other < np.inf else 0)
            return np.asarray((priced - other) / multipliers)

        # Any better design has a priced sum below that of the best goal at the other's limit.
        ceiling = self.sums(r, tried)[best, :2]
        ceiling[1 - goal] = other if other < np.inf else ceiling[1 - goal]
        picks, complete = knapsack.all_under(weights @ ceiling * (1 + 1e-9), _MAX_VECTORS)
        tried = np.r_[tried[[best]], _counts(counts, picks)]
        r, multipliers = self._settled(tried, budget, 200)
        multipliers = multipliers.clip(1e-100, 1e100)
        price = self.price[np.arange(len(units)), tried]
        lows = bounds(self.model.dual(tried, multipliers[:, None] * price).sum(axis=1), multipliers)
        if goal == 1:
            lows = np.maximum(lows, (price * self.model.cost(self.model.lower)).sum(axis=1))
            lows[self.model.hazards(self.model.upper + 0 * r, tried) > other] = np.inf
        bound = lows.min() if complete else bounds(np.array(knapsack.best().bound or 0), multiplier)
        order = self._ranked(r, tried, goal)
        return r[order], tried[order], float(bound)

    def best(self, goal: int) -> tuple[Array, Array, float | None]:
        """Return good designs, the best first, and a bound on the goal if there is one."""
        budget = None if goal == 1 else float(self.limits[1])
        units, complete = self._vectors()
        if not len(units):
            return 0.0 * units, units, np.inf if complete else None
        model, n = self.model, units.shape[1]
        if model.structure.is_series and len(model.variable_of) == n and goal < 2 and self.convex:
            return self._in_series(units[units.sum(axis=1).argmax()], goal, budget)
        order = self._ranked(self._settled(units, budget, 15)[0], units, goal)
        units = (units[order] if complete else self._climb(units[order[0]], goal, budget))[:10]
        # Branches in parallel compete for the budget, so the start decides which one wins.
        starts = int(np.clip(2000 // (n * len(units)), 1, 40))
        shares = np.random.default_rng(0).random((starts * len(units), n))
        shares[::starts] = 0.5
        units = units.repeat(starts, axis=0)
        r = self._settled(units, budget, 300, model.lower + shares * (model.upper - model.lower))[0]
        order = self._ranked(r, units, goal)
        return r[order], units[order], None

    def front(self, goals: list[int], n_points: int) -> tuple[Array, Array]:
        """Return efficient designs under budgets from the least for the target up to the limit."""
        units, complete = self._vectors()
        if not len(units):
            return 0.0 * units, units
        ends = [self.best(goal) for goal in (0, 1)[: 1 + (self.limits[0] < np.inf)]]
        r, chosen = np.vstack([end[0][:1] for end in ends]), np.vstack([end[1][:1] for end in ends])
        if not complete:
            lean = self.price.argmin(axis=1)
            shares = np.random.default_rng(0).random((2, 200, len(lean)))
            units = np.r_[np.where(shares[0] < shares[1, :, :1], chosen[0], lean), chosen, [lean]]
        spent = self.sums(r, chosen)[:, 1]
        least = (
            spent[1]
            if len(spent) > 1
            else self.sums(self.model.lower + 0.0 * units, units)[:, 1].min()
        )
        pool = [(r, chosen)]
        for budget in (
            np.geomspace(max(least, 1e-9 * spent[0]), spent[0], 12) if 1 in goals else spent[:1]
        ):
            pool.append((self._settled(units, budget, 12)[0], units))
        r, units = self._efficient(pool, goals)
        if 1 in goals and len(r):
            # The few count vectors that matter then get budgets at fine steps.
            budgets = np.geomspace(max(least, 1e-9 * spent[0]), spent[0], n_points)
            few = np.unique(units, axis=0)
            few = few[:: 1 + len(few) * n_points // 20_000]
            many, budgets = np.tile(few, (n_points, 1)), budgets.repeat(len(few))
            r, units = self._efficient(
                [(r, units), (self._settled(many, budgets, 60)[0], many)], goals
            )
        kept = np.unique(np.linspace(0, len(r) - 1, min(n_points, len(r))).astype(int))
        return r[kept], units[kept]

    def _efficient(self, pool: list[tuple[Array, Array]], goals: list[int]) -> tuple[Array, Array]:
        r, units = map(np.concatenate, zip(*pool, strict=True))
        sums = self.sums(r, units)
        kept = np.flatnonzero((sums <= self.limits * (1 + 1e-13)).all(axis=1))
        kept = kept[efficient(sums[kept][:, goals])]
        kept = kept[sums[kept, goals[0]].argsort(kind="stable")]
        return r[kept], units[kept]


def _counts(counts: list[Array], picks: Array) -> Array:
    return np.array([allowed[k] for allowed, k in zip(counts, picks.T, strict=True)]).T
