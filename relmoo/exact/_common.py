"""Tools that the exact solvers share."""

from collections.abc import Callable

import numpy as np

from relmoo.common import Array

#: A design is called optimal if it is proven to be within this share of the optimum.
PROOF_TOLERANCE = 1e-7


def nudge(x: Array, toward: Array, accepts: Callable[[Array], object]) -> Array:
    """Move x a hair toward a safe point, until rounding no longer leaves it outside."""
    if accepts(x):
        return x
    for power in range(-53, 0):
        moved: Array = x + (toward - x) * 2.0**power
        if accepts(moved):
            return moved
    return toward


def spread_evenly(
    curve: Callable[[Array], Array], start: float, end: float, n_points: int
) -> Array:
    """Return parameters whose points lie at equal steps along a curve of objectives.

    Length is measured with each objective scaled to its range between the two ends.
    """
    known = np.linspace(start, end, max(n_points, 17))
    values = curve(known)
    scale = np.abs(values[-1] - values[0])
    scale[scale == 0] = 1
    for _ in range(40):
        length = np.r_[0, np.linalg.norm(np.diff(values / scale, axis=0), axis=1).cumsum()]
        wanted = np.linspace(0, length[-1], n_points)
        chosen = np.interp(wanted, length, known)
        right = np.searchsorted(length, wanted).clip(1, len(known) - 1)
        miss = np.minimum(wanted - length[right - 1], length[right] - wanted)
        off = miss > 2e-3 * length[-1] / max(n_points - 1, 1)
        if not off.any():
            break
        fresh = chosen[off]
        if len(known) > 2.5 * max(n_points, 17):
            # Interpolation stalls beside a kink, where halving does not.
            fresh = np.r_[fresh, (known[right - 1] + known[right])[off] / 2]
        known, order = np.unique(np.r_[known, fresh], return_index=True)
        values = np.r_[values, curve(fresh)][order]
    chosen[0], chosen[-1] = start, end
    return np.asarray(chosen)
