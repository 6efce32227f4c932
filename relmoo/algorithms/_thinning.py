"""Cuts a front to a size, and keeps it spread out."""

import moocore
import numpy as np

from relmoo.common import Array, normalised

#: The hypervolume's corner, on a front scaled to 0 to 1. A nearer one neglects the front's edges.
_CORNER = 1.5
#: Neighbours that go together leave a gap, so one point goes at a time for each so many that stay.
_STAYING_PER_CUT = 100
#: By crowding distance, the surplus is cut in so many parts at first, for the same reason.
_CROWDING_PARTS = 4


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


def thin_by_crowding(F: Array, size: int) -> Array:
    kept = np.arange(len(F))
    while len(kept) > size:
        cut = -((size - len(kept)) // _CROWDING_PARTS)
        kept = kept[np.sort(crowding(F[kept]).argsort(kind="stable")[cut:])]
    return kept


def thin_curve(F: Array, size: int, spare: int) -> Array:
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


def thin_volume(F: Array, size: int) -> Array:
    """Drop the points of a three-objective front that add the least hypervolume."""
    kept, unit = np.arange(len(F)), normalised(F, F)
    while (surplus := len(kept) - size) > 0:
        loss = moocore.hv_contributions(unit[kept], ref=np.full(3, _CORNER))
        cut = min(surplus, max(size // _STAYING_PER_CUT, 1))
        kept = kept[np.sort(loss.argsort(kind="stable")[cut:])]
    return kept


def thin_surface(F: Array, size: int) -> Array:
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
