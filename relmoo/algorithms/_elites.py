"""The elitist archive: the best designs so far, kept spread along the front."""

import moocore
import numpy as np

from relmoo.algorithms._box import Box
from relmoo.algorithms._points import Points
from relmoo.algorithms._thinning import (
    crowding,
    thin_by_crowding,
    thin_curve,
    thin_many_objectives,
    thin_three_objectives,
)
from relmoo.common import Array

#: While the front is smaller than this share of the archive, runners-up lead as well.
_LEAST_LEADING_SHARE = 0.2
#: The share of leaders that are an end of the front, which only their own steps can extend.
_SHARE_AT_THE_ENDS = 0.15
#: A smaller front is all ends, and has no crowding to compare.
_LEAST_FOR_CROWDING = 3
#: The front's slope at an elite is taken between the elites so many places to either side.
_SLOPE_SPAN = 2


class Elites:
    """The ``capacity`` best designs by feasibility, then dominance rank, then spread.

    The first ``n_front`` are feasible, non-dominated and in order of the first objective. The
    runners-up give the search its variety while that front is still small or empty. A front of
    two objectives may run over the capacity between generations, which saves most of the thinning.
    """

    points: Points
    n_front: int

    def __init__(self, points: Points, capacity: int, by_crowding: bool = False) -> None:
        self._capacity, self._by_crowding = capacity, by_crowding
        self._select(points)

    @property
    def front(self) -> Points:
        """The front within the capacity, or the least infeasible design if none is feasible."""
        front = self.points[: max(self.n_front, 1)]
        return front[self._thin(front.F, spare=0)] if len(front) > self._capacity else front

    def leaders(
        self, box: Box, size: int, runners_up: bool = True, favour_ends: bool = False
    ) -> Array:
        """Draw indices of elites by tournament, which those in sparse regions of the front win.

        While nothing is feasible all take part, as the least infeasible are often in a dead end.
        """
        n_candidates = max(self.n_front, 1)
        if runners_up:
            share = _LEAST_LEADING_SHARE if self.n_front else 1
            n_candidates = max(n_candidates, int(share * len(self.points)))
        draws = box.random.random((3, size))
        one, other = (draws[:2] * n_candidates).astype(np.intp)
        if self.n_front < _LEAST_FOR_CROWDING:
            return np.asarray(np.minimum(one, other))
        F = self.points.F[: self.n_front]
        distance = np.zeros(n_candidates)
        distance[: len(F)] = _curve_crowding(F) if F.shape[1] == 2 else crowding(F)
        chosen: Array = np.where(distance[one] >= distance[other], one, other)
        if favour_ends:
            rows = (draws[2] < _SHARE_AT_THE_ENDS).nonzero()[0]
            chosen[rows] = F.argmin(axis=0)[rows % F.shape[1]]
        return chosen

    def objective_weights(self, indices: Array) -> Array | None:
        """Return weights whose sum of objectives is level along the front at each of the elites.

        With more than two objectives they only even out the ranges. Without a front there are none.
        """
        if not self.n_front:
            return None
        F = self.points.F[: self.n_front]
        if F.shape[1] == 2 and len(F) > 1:
            places = np.minimum(indices, len(F) - 1)
            before, after = F.take([places - _SLOPE_SPAN, places + _SLOPE_SPAN], 0, mode="clip")
            return np.asarray(np.abs(after - before)[:, ::-1])
        ranges = np.ptp(F, axis=0)
        return np.asarray(1 / np.where(ranges > 0, ranges, 1))

    def admit(self, points: Points) -> Array:
        """Offer new points, and mark those that became elites."""
        n_old = len(self.points)
        kept = self._select(self.points + points)
        is_admitted = np.zeros(len(points), dtype=bool)
        is_admitted[kept[kept >= n_old] - n_old] = True
        return is_admitted

    def _select(self, pool: Points) -> Array:
        """Keep the best of the pool, and return their rows in it."""
        kept, self.n_front = (pool.cv == 0).nonzero()[0], 0
        if len(kept):
            kept, self.n_front = self._best_feasible(pool.F, kept)
        if len(kept) < self._capacity:
            # Among equal violations the newest come first, so that a plateau can be crossed.
            infeasible = np.flatnonzero(pool.cv > 0)[::-1]
            nearest = infeasible[pool.cv[infeasible].argsort(kind="stable")]
            kept = np.concatenate([kept, nearest[: self._capacity - len(kept)]])
        self.points = pool[kept]
        return np.asarray(kept)

    def _best_feasible(self, pool_F: Array, feasible: Array) -> tuple[Array, int]:
        """Return the feasible rows to keep, best first, and how many of them are the front."""
        rows = feasible[np.lexsort(pool_F[feasible].T[::-1])]
        F = pool_F[rows]
        if F.shape[1] == 2:
            # In the usual case the front alone fills the archive, and no ranks are needed.
            is_on_front = np.ones(len(F), dtype=bool)
            is_on_front[1:] = F[1:, 1] < np.minimum.accumulate(F[:-1, 1])
            if np.count_nonzero(is_on_front) >= self._capacity:
                return self._front_alone(pool_F, rows[is_on_front])
        is_distinct = np.concatenate([[True], (F[1:] != F[:-1]).any(axis=1)])
        rows, F = rows[is_distinct], F[is_distinct]
        ranks = np.asarray(moocore.pareto_rank(F)) if F.shape[1] > 1 else np.arange(len(F))
        front = rows[ranks == ranks.min()]
        if len(front) > self._capacity:
            return self._front_alone(pool_F, front)
        return rows[_lowest_ranks(ranks, self._capacity)], len(front)

    def _front_alone(self, pool_F: Array, front: Array) -> tuple[Array, int]:
        kept = front[self._thin(pool_F[front], spare=self._capacity // 2)]
        return kept, len(kept)

    def _thin(self, F: Array, spare: int) -> Array:
        if self._by_crowding:
            return thin_by_crowding(F, self._capacity)
        if F.shape[1] == 2:
            return thin_curve(F, self._capacity, spare)
        if F.shape[1] == 3:
            return thin_three_objectives(F, self._capacity)
        return thin_many_objectives(F, self._capacity)


def _curve_crowding(F: Array) -> Array:
    """Return the crowding distances of a two-objective front, quickly, as it is already sorted."""
    distance = np.full(len(F), np.inf)
    distance[1:-1] = (F[2:] - F[:-2]) @ (1 / (F[-1] - F[0]))
    return distance


def _lowest_ranks(ranks: Array, capacity: int) -> Array:
    """Return rows by rank. Of the rank that fits only in part, take rows evenly along it."""
    order = ranks.argsort(kind="stable")
    if len(order) <= capacity:
        return order
    last_rank = ranks[order[capacity - 1]]
    better, last = order[ranks[order] < last_rank], order[ranks[order] == last_rank]
    places = np.linspace(0, len(last) - 1, capacity - len(better))
    return np.concatenate([better, last[places.round().astype(int)]])
