"""The elitist archive: the best designs so far, kept spread along the front."""

import moocore
import numpy as np

from relmoo.algorithms._box import Box
from relmoo.algorithms._points import Points
from relmoo.common import Array, normalised


def crowding(F: Array) -> Array:
    """Return each row's crowding distance, which is infinite at the ends of the front."""
    distance = np.zeros(len(F))
    for values in F.T:
        order = values.argsort(kind="stable")
        ranked = values[order]
        if ranked[-1] > ranked[0]:
            distance[order[1:-1]] += (ranked[2:] - ranked[:-2]) / (ranked[-1] - ranked[0])
            distance[order[[0, -1]]] = np.inf
    return distance


def _thin_by_crowding(F: Array, size: int) -> Array:
    kept = np.arange(len(F))
    while len(kept) > size:
        # Cutting all at once would open gaps where crowded neighbours go together.
        cut = (len(kept) - size + 3) // 4
        kept = kept[np.sort(crowding(F[kept]).argsort(kind="stable")[cut:])]
    return kept


def _thin_curve(F: Array, size: int, spare: int) -> Array:
    """Drop the points of a sorted two-objective front that add the least hypervolume."""
    kept = np.arange(len(F))
    x, y = F[:, 0] / (F[-1, 0] - F[0, 0]), F[:, 1] / (F[0, 1] - F[-1, 1])
    while (surplus := len(kept) - size) > spare:
        loss = np.empty(len(kept))
        loss[0] = loss[-1] = np.inf
        loss[1:-1] = (x[2:] - x[1:-1]) * (y[:-2] - y[1:-1])
        # Points that are not neighbours can go together without changing each other's loss.
        inner = loss[1:-1]
        dips = ((inner < loss[:-2]) & (inner <= loss[2:])).nonzero()[0] + 1
        cut = loss.copy()
        cut.partition(surplus - 1)
        dips = dips[loss[dips] <= cut[surplus - 1]][:surplus]
        stays = np.ones(len(kept), dtype=bool)
        stays[dips if len(dips) else loss.argmin()] = False
        kept, x, y = kept[stays], x[stays], y[stays]
    return kept


def _thin_volume(F: Array, size: int) -> Array:
    """Drop the points of a three-objective front that add the least hypervolume."""
    kept, unit = np.arange(len(F)), normalised(F, F)
    while (surplus := len(kept) - size) > 0:
        loss = moocore.hv_contributions(unit[kept], ref=np.full(3, 1.1))
        kept = kept[np.sort(loss.argsort(kind="stable")[(surplus + 2) // 3 :])]
    return kept


def _thin_surface(F: Array, size: int) -> Array:
    """Drop the points that another comes closest to dominating."""
    unit = normalised(F, F)
    lag = np.zeros((len(F), len(F)))
    for values in unit.T:
        lag += np.maximum(values - values[:, None], 0) ** 2
    np.fill_diagonal(lag, np.inf)
    stays = np.ones(len(F), dtype=bool)
    while (surplus := int(stays.sum()) - size) > 0:
        cover = lag.argmin(axis=1)
        loss = np.where(stays, lag[np.arange(len(F)), cover], np.inf)
        needed: set[int] = set()
        for k in loss.argsort(kind="stable")[: (surplus + 1) // 2].tolist():
            if stays[cover[k]] and k not in needed:
                stays[k] = False
                needed.add(int(cover[k]))
        lag[:, ~stays] = np.inf
    return np.flatnonzero(stays)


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

    def leaders(self, box: Box, size: int) -> Array:
        """Draw indices of elites by tournament, which those in sparse regions of the front win."""
        among = max(self.n_front, len(self.points) // 5, 1)
        a, b = box.pick(among, (2, size))
        if self.n_front < 3:
            return np.asarray(np.minimum(a, b))
        room = np.zeros(among)
        F = self.points.F[: self.n_front]
        if F.shape[1] == 2:
            room[1 : len(F) - 1] = (F[2:] - F[:-2]) @ (1 / (F[-1] - F[0]))
            room[0] = room[len(F) - 1] = np.inf
        else:
            room[: len(F)] = crowding(F)
        return np.asarray(np.where(room[a] >= room[b], a, b))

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
            return _thin_by_crowding(F, self.size)
        if F.shape[1] == 2:
            return _thin_curve(F, self.size, spare)
        return (_thin_volume if F.shape[1] == 3 else _thin_surface)(F, self.size)
