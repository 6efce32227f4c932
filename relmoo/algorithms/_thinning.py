"""Cuts a front to a size, and keeps it spread out. Each method returns the rows that stay."""

import math

import moocore
import numpy as np

from relmoo.common import Array, normalised

#: The hypervolume's reference point, on a front scaled to 0 to 1. A nearer one neglects the edges.
_REFERENCE = 1.5
#: Neighbours that go together leave a gap, so one point goes at a time for each so many that stay.
_STAYING_PER_CUT = 100
#: By crowding distance, one in so many of the surplus points goes at a time, for the same reason.
_SURPLUS_PER_CUT = 4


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


def _without_lowest(rows: Array, worth: Array, n_cut: int) -> Array:
    return np.asarray(rows[np.sort(worth.argsort(kind="stable")[n_cut:])])


def thin_by_crowding(F: Array, size: int) -> Array:
    """Drop the points with the least crowding distance."""
    kept = np.arange(len(F))
    while (surplus := len(kept) - size) > 0:
        kept = _without_lowest(kept, crowding(F[kept]), math.ceil(surplus / _SURPLUS_PER_CUT))
    return kept


def thin_curve(F: Array, size: int, spare: int) -> Array:
    """Drop the points of a sorted two-objective front that add the least hypervolume.

    Up to ``spare`` points more than ``size`` may stay.
    """
    kept = np.arange(len(F))
    x, y = F[:, 0] / (F[-1, 0] - F[0, 0]), F[:, 1] / (F[0, 1] - F[-1, 1])
    while (surplus := len(kept) - size) > spare:
        loss = np.empty(len(kept))
        loss[0] = loss[-1] = np.inf
        loss[1:-1] = (x[2:] - x[1:-1]) * (y[:-2] - y[1:-1])
        # Local minima are never neighbours, so they can go together without changing their losses.
        inner = loss[1:-1]
        minima = ((inner < loss[:-2]) & (inner <= loss[2:])).nonzero()[0] + 1
        largest_loss_to_cut = np.partition(loss, surplus - 1)[surplus - 1]
        cut = minima[loss[minima] <= largest_loss_to_cut][:surplus]
        stays = np.ones(len(kept), dtype=bool)
        stays[cut if len(cut) else loss.argmin()] = False
        kept, x, y = kept[stays], x[stays], y[stays]
    return kept


def thin_three_objectives(F: Array, size: int) -> Array:
    """Drop the points that add the least hypervolume."""
    kept, scaled = np.arange(len(F)), normalised(F, F)
    while (surplus := len(kept) - size) > 0:
        loss = moocore.hv_contributions(scaled[kept], ref=np.full(3, _REFERENCE))
        kept = _without_lowest(kept, loss, min(surplus, max(size // _STAYING_PER_CUT, 1)))
    return kept


def thin_many_objectives(F: Array, size: int) -> Array:
    """Drop the points that another comes closest to dominating, as hypervolume is too slow."""
    # shortfall[i, j] is the squared distance by which point j fails to dominate point i.
    shortfall = np.zeros((len(F), len(F)))
    for values in normalised(F, F).T:
        shortfall += np.maximum(values - values[:, None], 0) ** 2
    np.fill_diagonal(shortfall, np.inf)
    stays = np.ones(len(F), dtype=bool)
    while (surplus := int(stays.sum()) - size) > 0:
        substitutes = shortfall.argmin(axis=1)
        loss = np.where(stays, shortfall[np.arange(len(F)), substitutes], np.inf)
        # A point goes only if its substitute stays through this pass.
        needed: set[int] = set()
        for row in loss.argsort(kind="stable")[: (surplus + 1) // 2].tolist():
            if stays[substitutes[row]] and row not in needed:
                stays[row] = False
                needed.add(int(substitutes[row]))
        shortfall[:, ~stays] = np.inf
    return np.flatnonzero(stays)
