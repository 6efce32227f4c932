"""Choose one row from each table, for the least sum of column 0 within limits on the others.

Dynamic programming over partial sums. Dominated sums are dropped, and so are those whose
Lagrangian bound passes a ceiling. The ceiling starts just above the linear relaxation and rises
until a design lies under it, which is then proven optimal. Where the partial sums grow too many,
HiGHS takes over the rows that are still in question.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from relmoo.common import ROUNDING, Array, with_allowance
from relmoo.exact._clock import has_passed
from relmoo.exact._highs import by_milp

_BLOCK = 2**19
_BEAMS = (2_000, 30_000)
_HURRIED_BEAM = 200
_MAX_HISTORY = 4e7


@dataclass(frozen=True, eq=False)
class Choice:
    """Rows of picks, one pick a table. ``bound`` limits a single objective from below.

    For an unproven front, ``floors`` limits the lowest of its columns at each point's others.
    """

    picks: Array
    proven: bool
    bound: float | None = None
    floors: Array | None = None


def efficient(sums: Array) -> Array:
    """Return the indices of the distinct rows that no other dominates.

    Sums that agree to 13 digits count as equal: they differ only by the order of rounding.
    """
    import moocore

    if sums.shape[1] == 1 or len(sums) < 2:
        return sums[:, 0].argsort(kind="stable")[:1]
    ranks = np.empty_like(sums)
    for k, values in enumerate(sums.T):
        order = values.argsort(kind="stable")
        ranked = values[order]
        ranks[order, k] = np.r_[0, np.diff(ranked) > ROUNDING * np.abs(ranked[1:])].cumsum()
    return np.flatnonzero(moocore.is_nondominated(ranks))


def pairs(size: int, width: int, fits: Callable[[slice], Any]) -> Array:
    """Return the flat indices of a size × width grid that fit, in blocks of bounded memory."""
    step = max(_BLOCK // width, 1)
    starts = range(0, size, step)
    return np.concatenate([np.flatnonzero(fits(slice(k, k + step))) + k * width for k in starts])


def trace_choices(history: Sequence[Array], widths: Sequence[int], rows: Array) -> Array:
    """Follow final rows back through each stage's flat indices, to the picks that made them."""
    picks = np.empty((len(rows), len(history)), dtype=int)
    for stage in reversed(range(len(history))):
        rows, picks[:, stage] = np.divmod(history[stage][rows], widths[stage])
    return picks


def remaining(least: Array) -> Array:
    """Return, for each stage, the sum over all later stages."""
    return np.concatenate([least[:0:-1].cumsum(axis=0)[::-1], 0 * least[:1]])


class Knapsack:
    def __init__(self, tables: Sequence[Array], limits: Array, deadline: float) -> None:
        self.deadline = deadline
        floors = np.array([table.min(axis=0) for table in tables])
        self._offset = floors[:, 0].sum()
        room = with_allowance(limits) - floors[:, 1:].sum(axis=0)
        scale = np.r_[1, np.where(room > 0, room, 1)]
        self.limits = room / scale[1:]
        self.tables = [(table - low) / scale for table, low in zip(tables, floors, strict=True)]
        self._rows = [np.flatnonzero((t[:, 1:] <= self.limits).all(axis=1)) for t in self.tables]
        self.tables = [table[rows] for table, rows in zip(self.tables, self._rows, strict=True)]
        prices = self._prices() if all(map(len, self.tables)) else None
        self.possible = prices is not None
        if prices is not None:
            #: What a unit of each limited column is worth, in the linear relaxation.
            self.prices = prices / scale[1:]
            self._prepare(prices)

    def _prices(self) -> Array | None:
        """Return the linear relaxation's multipliers, with whole designs as its columns."""
        from scipy.optimize import linprog

        flat, sizes = np.vstack(self.tables), np.array([len(table) for table in self.tables])
        starts, m = sizes.cumsum() - sizes, len(self.limits)

        def cheapest(weights: Array) -> Array:
            score = flat @ weights
            low = np.flatnonzero(score == np.minimum.reduceat(score, starts).repeat(sizes))
            return np.asarray(flat[low[low.searchsorted(starts)]].sum(axis=0))

        columns = [cheapest(weights) for weights in np.eye(m + 1) + 1e-9]
        best, prices = columns[0][0], np.zeros(m)
        if (columns[0][1:] <= self.limits).all():
            return prices
        worst = np.maximum.reduceat(flat[:, 0], starts).sum() + 1e-300
        unit = worst
        for _ in range(60 + 30 * m):
            sums = np.array(columns)
            # The last column is a design that fits and is worse than any, so there is an answer.
            costs = np.minimum(np.r_[sums[:, 0], 1e3 * worst] / unit, 1e9)
            use = np.c_[sums[:, 1:].T, np.zeros(m)]
            master = linprog(costs, use, np.maximum(self.limits, 0), [np.ones(len(costs))], [1])
            if not master.success:
                break
            trial = np.maximum(-master.ineqlin.marginals, 0) * unit
            columns.append(cheapest(np.r_[1, trial]))
            value = columns[-1][0] + trial @ (columns[-1][1:] - self.limits)
            if value > best:
                best, prices = value, trial
            if best > worst * (1 + 1e-9):
                return None
            upper = master.fun * unit
            if upper - best <= 1e-7 * upper and upper > 1e-3 * unit:
                break
            unit = max(upper, 1e-6 * unit, 1e-300)
        return prices

    def _prepare(self, prices: Array) -> None:
        self._weights = np.r_[1, prices]
        scores = [table @ self._weights for table in self.tables]
        self._regrets = [score - score.min() for score in scores]
        self._floor = max(sum(score.min() for score in scores) - prices @ self.limits, 0)
        self._ceiling = sum(table[:, 0].max() for table in self.tables)
        self._noise = ROUNDING * (self._floor + prices @ self.limits) + 1e-300
        # Tables in doubt go first; the rest then leave little freedom, so the bounds are sharp.
        doubt = [np.sort(regret)[1:2].sum() for regret in self._regrets]
        self._order = np.argsort(doubt, kind="stable")
        random = np.random.default_rng(0)
        spread = random.standard_normal((40, len(prices))) * np.geomspace(0.003, 1.5, 40)[:, None]
        typical = np.maximum(prices, 0.1 * prices.max(initial=0))
        others = np.maximum(prices + typical * np.r_[spread, -spread], 0)
        self._probes = np.c_[np.ones(81), np.r_[[prices], others]].T

    def _sweep(
        self, ceiling: float, beam: int, columns: Array | None
    ) -> tuple[Array, Array, float]:
        """Return the designs under the ceiling, their sums, and the least bound of any cut off.

        Dominance is judged on the given columns, or with None not at all.
        """
        slack = ceiling - self._floor + self._noise
        allowed = [np.flatnonzero(regret <= slack) for regret in self._regrets]
        free = [k for k in self._order.tolist() if len(allowed[k]) > 1]
        fixed = [k for k in self._order.tolist() if len(allowed[k]) == 1]
        start = sum((self.tables[k][allowed[k]] for k in fixed), np.zeros((1, len(self._weights))))
        stages = [start, *(self.tables[k][allowed[k]] for k in free)]
        beam = min(beam, int(_MAX_HISTORY / len(stages)))
        ahead = remaining(np.array([(stage @ self._probes).min(axis=0) for stage in stages]))
        ahead -= self.limits @ self._probes[1:]
        room = self.limits - remaining(np.array([stage[:, 1:].min(axis=0) for stage in stages]))
        sums, history, lost = 0 * start, [], np.inf
        for stage, rest, left in zip(stages, ahead, room, strict=True):
            flat, sums = self._extended(sums, stage, ceiling + self._noise - rest[0], left)
            kept = np.arange(len(sums)) if columns is None else efficient(sums[:, columns])
            blocks = np.array_split(kept, 1 + len(kept) // 2048)
            bound = np.concatenate([(sums[b] @ self._probes + rest).max(axis=1) for b in blocks])
            order = np.flatnonzero(bound <= ceiling + self._noise)
            width = min(beam, _HURRIED_BEAM) if has_passed(self.deadline) else beam
            if len(order) > width:
                order = order[bound[order].argsort(kind="stable")]
                lost, order = min(lost, bound[order[width]]), order[:width]
            history.append(flat[kept[order]])
            sums = sums[kept[order]]
            if not len(sums):
                return np.empty((0, len(self.tables)), dtype=int), sums, lost
        best = sums[:, 0].argsort(kind="stable")[: None if columns is None else 50]
        steps = trace_choices(history, [len(stage) for stage in stages], best)
        picks = np.tile([rows[0] for rows in allowed], (len(best), 1))
        for position, k in enumerate(free, 1):
            picks[:, k] = allowed[k][steps[:, position]]
        return (
            np.array([r[p] for r, p in zip(self._rows, picks.T, strict=True)]).T,
            sums[best],
            lost,
        )

    def _extended(self, sums: Array, stage: Array, most: float, room: Array) -> tuple[Array, Array]:
        old, new = sums @ self._weights, stage @ self._weights
        flat = pairs(len(sums), len(stage), lambda rows: old[rows, None] + new <= most)
        grown = sums[flat // len(stage)] + stage[flat % len(stage)]
        fits = (grown[:, 1:] <= room + 1e-14).all(axis=1)
        return flat[fits], grown[fits]

    def all_under(self, ceiling: float, most: int) -> tuple[Array, bool]:
        """Return the designs whose objective is at most the ceiling, and whether that is all."""
        if ceiling - self._offset + self._noise < self._floor:
            return np.empty((0, len(self.tables)), dtype=int), True
        picks, _, lost = self._sweep(ceiling - self._offset, most, None)
        return picks, lost == np.inf

    def best(self, accepts: Callable[[Array], object] = lambda picks: True) -> Choice:
        """Return the best design that passes the caller's own check; no row if none is found."""
        found, value, bound = np.empty((0, len(self.tables)), dtype=int), np.inf, 0.0
        if not self.possible:
            return Choice(found, True)
        regrets = np.sort(np.concatenate(self._regrets))
        regrets = regrets[regrets > 1e3 * self._noise]
        step = max(regrets[min(2, len(regrets) - 1)] if len(regrets) else 0, 1e-7 * self._floor)
        step, bound, beams = step or self._ceiling, self._floor, iter(_BEAMS)
        beam, columns = next(beams), np.arange(len(self._weights))
        while True:
            ceiling = min(self._floor + step, value, self._ceiling)
            picks, sums, lost = self._sweep(max(ceiling, self._floor), beam, columns)
            for row, total in zip(picks, sums[:, 0], strict=True):
                if total < value and accepts(row):
                    found, value = row[None], total
            bound = max(bound, min(lost, ceiling, value))
            if value <= bound + self._noise or (lost == np.inf and ceiling >= self._ceiling):
                return Choice(found, True, self._offset + min(value, bound))
            if ceiling < min(value, self._ceiling):
                step *= 2 if lost == np.inf else 8
            elif has_passed(self.deadline) or not (beam := next(beams, 0)):
                return self._finished(found, value, bound, accepts)

    def _finished(
        self, found: Array, value: float, bound: float, accepts: Callable[[Array], object]
    ) -> Choice:
        slack = min(value, self._ceiling) - self._floor + self._noise
        if not has_passed(self.deadline):
            allowed = [np.flatnonzero(regret <= slack) for regret in self._regrets]
            tables = [table[rows] for table, rows in zip(self.tables, allowed, strict=True)]
            picks, low = by_milp(tables, self.limits, slack, self.deadline)
            if picks is not None:
                total = sum(table[k, 0] for table, k in zip(tables, picks, strict=True))
                row = np.array(
                    [r[a[k]] for r, a, k in zip(self._rows, allowed, picks, strict=True)]
                )
                if total < value and accepts(row):
                    found, value = row[None], total
            bound = max(bound, min(low, value))
        return Choice(found, bool(value <= bound + 2e-6 * slack), self._offset + bound)
