"""Choose one row from each table, for the least sum of column 0 within limits on the others.

Dynamic programming over partial sums. Dominated sums are dropped, and so are those whose
Lagrangian bound passes a ceiling. The ceiling starts just above the linear relaxation and rises
until a design lies under it, which is then proven optimal. Where the partial sums grow too many,
HiGHS takes over the rows that are still in question.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from relmoo.common import ROUNDING, Array, with_allowance
from relmoo.exact._clock import has_passed
from relmoo.exact._common import TINY
from relmoo.exact._highs import by_milp
from relmoo.exact._knapsack_prices import relaxation_prices
from relmoo.exact._partial_sums import efficient, pairs, remaining, trace_choices

#: The most partial sums that a stage keeps: at first, in a second try, and once the time is up.
_BEAMS = (2_000, 30_000)
_HURRIED_BEAM = 200
#: The most partial sums of all stages together, and those whose bounds are computed at once.
_MAX_HISTORY = 4e7
_BLOCK = 2048
#: The best designs of a sweep, which are offered to the caller's check.
_FINALISTS = 50
#: Partial sums are also bounded at random prices, which differ from the best by these shares.
_PROBE_SPREADS = np.geomspace(0.003, 1.5, 40)
#: A price of 0 is varied too, as if it were this share of the highest.
_LEAST_PROBED_SHARE = 0.1
#: The float error of a sum of resources, each of whose limits is scaled to 1.
_USE_ERROR = 1e-14
#: The ceiling's first step ignores regrets within this multiple of the float error, and is at least
#: this share of the relaxation's value.
_NOISE_MULTIPLE, _LEAST_STEP = 1e3, 1e-7
#: The step grows by the first factor, or by the second if the beam had to drop partial sums.
_GROWTH, _FAST_GROWTH = 2, 8
#: HiGHS proves its answer to a millionth of the slack. This allows twice that.
_MILP_ERROR = 2e-6


@dataclass(frozen=True, eq=False)
class Choice:
    """Rows of picks, one pick a table. ``bound`` limits a single objective from below.

    For an unproven front, ``floors`` has a lower bound for each point: on the first objective,
    among the designs that are no worse in the others.
    """

    picks: Array
    proven: bool
    bound: float | None = None
    floors: Array | None = None


class Knapsack:
    """One such problem, in which each table is shifted to start at 0 and each limit is scaled to 1.

    ``possible`` is false if it is already clear that no design fits. A row's "regret" is how much
    its priced sum exceeds the least of its table, and so how much it raises a design's bound.
    """

    def __init__(self, tables: Sequence[Array], limits: Array, deadline: float) -> None:
        self.deadline = deadline
        floors = np.array([table.min(axis=0) for table in tables])
        self._offset = floors[:, 0].sum()
        room = with_allowance(limits) - floors[:, 1:].sum(axis=0)
        scale = np.r_[1, np.where(room > 0, room, 1)]
        self.limits = room / scale[1:]
        self.tables = [(table - low) / scale for table, low in zip(tables, floors, strict=True)]
        self._rows = [
            np.flatnonzero((table[:, 1:] <= self.limits).all(axis=1)) for table in self.tables
        ]
        self.tables = [table[rows] for table, rows in zip(self.tables, self._rows, strict=True)]
        prices = relaxation_prices(self.tables, self.limits) if all(map(len, self.tables)) else None
        self.possible = prices is not None
        if prices is not None:
            #: What a unit of each limited column is worth, in the linear relaxation.
            self.prices = prices / scale[1:]
            self._prepare(prices)

    def _prepare(self, prices: Array) -> None:
        """Work out the regrets, the relaxation's value and the order of the stages."""
        self._weights = np.r_[1, prices]
        scores = [table @ self._weights for table in self.tables]
        self._regrets = [score - score.min() for score in scores]
        self._floor = max(sum(score.min() for score in scores) - prices @ self.limits, 0)
        self._worst = sum(table[:, 0].max() for table in self.tables)
        self._noise = ROUNDING * (self._floor + prices @ self.limits) + TINY
        # Tables in doubt go first; the rest then leave little freedom, so the bounds are sharp.
        doubt = [np.sort(regret)[1:2].sum() for regret in self._regrets]
        self._order = np.argsort(doubt, kind="stable")
        random = np.random.default_rng(0)
        spread = (
            random.standard_normal((len(_PROBE_SPREADS), len(prices))) * _PROBE_SPREADS[:, None]
        )
        typical = np.maximum(prices, _LEAST_PROBED_SHARE * prices.max(initial=0))
        others = np.maximum(prices + typical * np.r_[spread, -spread], 0)
        self._probes = np.c_[np.ones(1 + len(others)), np.r_[[prices], others]].T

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
            blocks = np.array_split(kept, 1 + len(kept) // _BLOCK)
            bound = np.concatenate(
                [(sums[block] @ self._probes + rest).max(axis=1) for block in blocks]
            )
            order = np.flatnonzero(bound <= ceiling + self._noise)
            width = min(beam, _HURRIED_BEAM) if has_passed(self.deadline) else beam
            if len(order) > width:
                order = order[bound[order].argsort(kind="stable")]
                lost, order = min(lost, bound[order[width]]), order[:width]
            history.append(flat[kept[order]])
            sums = sums[kept[order]]
            if not len(sums):
                return np.empty((0, len(self.tables)), dtype=int), sums, lost
        best = sums[:, 0].argsort(kind="stable")[: None if columns is None else _FINALISTS]
        steps = trace_choices(history, [len(stage) for stage in stages], best)
        picks = np.tile([rows[0] for rows in allowed], (len(best), 1))
        for position, k in enumerate(free, 1):
            picks[:, k] = allowed[k][steps[:, position]]
        original = [rows[own] for rows, own in zip(self._rows, picks.T, strict=True)]
        return np.array(original).T, sums[best], lost

    def _extended(self, sums: Array, stage: Array, most: float, room: Array) -> tuple[Array, Array]:
        """Add each row of a stage to each partial sum, and keep the affordable, promising ones."""
        old, new = sums @ self._weights, stage @ self._weights
        flat = pairs(len(sums), len(stage), lambda rows: old[rows, None] + new <= most)
        grown = sums[flat // len(stage)] + stage[flat % len(stage)]
        fits = (grown[:, 1:] <= room + _USE_ERROR).all(axis=1)
        return flat[fits], grown[fits]

    def all_under(self, ceiling: float, most: int) -> tuple[Array, bool]:
        """Return the designs whose objective is at most the ceiling, and whether that is all."""
        if ceiling - self._offset + self._noise < self._floor:
            return np.empty((0, len(self.tables)), dtype=int), True
        picks, _, lost = self._sweep(ceiling - self._offset, most, None)
        return picks, lost == np.inf

    def _first_step(self) -> float:
        """Return a rise above the relaxation that lets in the three rows of least regret."""
        regrets = np.sort(np.concatenate(self._regrets))
        least = regrets[regrets > _NOISE_MULTIPLE * self._noise][:3]
        return float(max(least.max(initial=0), _LEAST_STEP * self._floor) or self._worst)

    def best(self, accepts: Callable[[Array], object] = lambda picks: True) -> Choice:
        """Return the best design that passes the caller's own check; no row if none is found."""
        found, value = np.empty((0, len(self.tables)), dtype=int), np.inf
        if not self.possible:
            return Choice(found, True)
        step, bound, beams = self._first_step(), self._floor, iter(_BEAMS)
        beam, columns = next(beams), np.arange(len(self._weights))
        while True:
            ceiling = min(self._floor + step, value, self._worst)
            picks, sums, lost = self._sweep(max(ceiling, self._floor), beam, columns)
            for row, total in zip(picks, sums[:, 0], strict=True):
                if total < value and accepts(row):
                    found, value = row[None], total
            bound = max(bound, min(lost, ceiling, value))
            if value <= bound + self._noise or (lost == np.inf and ceiling >= self._worst):
                return Choice(found, True, self._offset + min(value, bound))
            if ceiling < min(value, self._worst):
                step *= _GROWTH if lost == np.inf else _FAST_GROWTH
            elif has_passed(self.deadline) or not (beam := next(beams, 0)):
                return self._finish_by_milp(found, value, bound, accepts)

    def _finish_by_milp(
        self, found: Array, value: float, bound: float, accepts: Callable[[Array], object]
    ) -> Choice:
        """Let HiGHS choose among the rows that could beat the best design, if time is left."""
        slack = min(value, self._worst) - self._floor + self._noise
        if not has_passed(self.deadline):
            allowed = [np.flatnonzero(regret <= slack) for regret in self._regrets]
            tables = [table[rows] for table, rows in zip(self.tables, allowed, strict=True)]
            picks, low = by_milp(tables, self.limits, slack, self.deadline)
            if picks is not None:
                total = sum(table[k, 0] for table, k in zip(tables, picks, strict=True))
                chosen = zip(self._rows, allowed, picks, strict=True)
                row = np.array([rows[kept[pick]] for rows, kept, pick in chosen])
                if total < value and accepts(row):
                    found, value = row[None], total
            bound = max(bound, min(low, value))
        return Choice(found, bool(value <= bound + _MILP_ERROR * slack), self._offset + bound)
