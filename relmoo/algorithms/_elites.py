"""The elitist archive: the best designs so far, kept spread along the front."""

import moocore
import numpy as np

from relmoo.algorithms._box import Box
from relmoo.algorithms._points import Points
from relmoo.algorithms._thinning import (
    crowding,
    thin_by_crowding,
    thin_curve,
    thin_surface,
    thin_volume,
)
from relmoo.common import Array

#: While the front is smaller than this share of the archive, runners-up lead as well.
_LEAST_LEADING = 0.2
#: The share of leaders that are an end of the front, which only their own steps can extend.
_AT_THE_ENDS = 0.15
#: The front's slope at an elite is taken between the elites so many places to either side.
_SLOPE_SPAN = 2


class Elites:
    """The ``size`` best designs by feasibility, then dominance rank, then spread.

    The first ``n_front`` are feasible, non-dominated and in order of the first objective. The
    runners-up give the search its variety while that front is still small or empty. A curve may
    run a little over ``size`` between generations, which saves most of the thinning.
    """

    def __init__(self, points: Points, size: int, by_crowding: bool = False) -> None:
        self.size, self.by_crowding = size, by_crowding
        self._select(points)

    @property
    def front(self) -> Points:
        front = self.points[: max(self.n_front, 1)]
        return front[self._thin(front.F, 0)] if len(front) > self.size else front

    def leaders(
        self, box: Box, size: int, runners_up: bool = True, favour_ends: bool = False
    ) -> Array:
        """Draw indices of elites by tournament, which those in sparse regions of the front win.

        While nothing is feasible all take part, as the least infeasible are often in a dead end.
        """
        among = max(self.n_front, 1)
        if runners_up:
            share = _LEAST_LEADING if self.n_front else 1
            among = max(among, int(share * len(self.points)))
        draw = box.random.random((3, size))
        one, other = (draw[:2] * among).astype(np.intp)
        if self.n_front < 3:
            return np.asarray(np.minimum(one, other))
        room = np.zeros(among)
        F = self.points.F[: self.n_front]
        if F.shape[1] == 2:
            room[1 : len(F) - 1] = (F[2:] - F[:-2]) @ (1 / (F[-1] - F[0]))
            room[0] = room[len(F) - 1] = np.inf
        else:
            room[: len(F)] = crowding(F)
        chosen: Array = np.where(room[one] >= room[other], one, other)
        if favour_ends:
            rows = (draw[2] < _AT_THE_ENDS).nonzero()[0]
            chosen[rows] = F.argmin(axis=0)[rows % F.shape[1]]
        return chosen

    def weights(self, at: Array) -> Array | None:
        """Return the objectives' weights for which the front is level near each of the elites."""
        if not self.n_front:
            return None
        F = self.points.F[: self.n_front]
        if F.shape[1] == 2 and len(F) > 1:
            at = np.minimum(at, len(F) - 1)
            before, after = F.take([at - _SLOPE_SPAN, at + _SLOPE_SPAN], axis=0, mode="clip")
            return np.asarray(np.abs(after - before)[:, ::-1])
        ranges = np.ptp(F, axis=0)
        return np.asarray(1 / np.where(ranges > 0, ranges, 1))

    def admit(self, points: Points) -> Array:
        """Take in new points, and tell which of them stayed."""
        known = len(self.points)
        kept = self._select(self.points + points)
        stayed = np.zeros(len(points), dtype=bool)
        stayed[kept[kept >= known] - known] = True
        return stayed

    def _select(self, pool: Points) -> Array:
        feasible = (pool.cv == 0).nonzero()[0]
        kept, self.n_front = feasible, 0
        if len(feasible):
            kept = feasible[np.lexsort(pool.F[feasible].T[::-1])]
            F = pool.F[kept]
            if F.shape[1] == 2:
                first = np.ones(len(F), dtype=bool)
                first[1:] = F[1:, 1] < np.minimum.accumulate(F[:-1, 1])
                if np.count_nonzero(first) >= self.size:
                    return self._keep_front(pool, kept[first])
            distinct = np.concatenate([[True], (F[1:] != F[:-1]).any(axis=1)])
            kept, F = kept[distinct], F[distinct]
            rank = np.asarray(moocore.pareto_rank(F)) if F.shape[1] > 1 else np.arange(len(F))
            first = np.flatnonzero(rank == rank.min())
            if len(first) > self.size:
                return self._keep_front(pool, kept[first])
            self.n_front, order = len(first), rank.argsort(kind="stable")
            if len(order) > self.size:
                # Of the rank that fits only in part, keep an even share along its length.
                last = rank[order[self.size - 1]]
                whole, part = order[rank[order] < last], order[rank[order] == last]
                share = np.linspace(0, len(part) - 1, self.size - len(whole))
                order = np.concatenate([whole, part[share.round().astype(int)]])
            kept = kept[order]
        if len(kept) < self.size:
            infeasible = np.flatnonzero(pool.cv > 0)
            # Among equal violations the newest come first, so that a plateau can be crossed.
            nearest = infeasible[::-1][pool.cv[infeasible[::-1]].argsort(kind="stable")]
            kept = np.concatenate([kept, nearest[: self.size - len(kept)]])
        self.points = pool[kept]
        return np.asarray(kept)

    def _keep_front(self, pool: Points, front: Array) -> Array:
        kept: Array = front[self._thin(pool.F[front], self.size // 2)]
        self.points, self.n_front = pool[kept], len(kept)
        return kept

    def _thin(self, F: Array, spare: int) -> Array:
        if self.by_crowding:
            return thin_by_crowding(F, self.size)
        if F.shape[1] == 2:
            return thin_curve(F, self.size, spare)
        return (thin_volume if F.shape[1] == 3 else thin_surface)(F, self.size)
