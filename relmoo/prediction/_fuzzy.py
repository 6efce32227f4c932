"""The evaluation set, and the memberships of reliabilities in it (Liu et al. 2013).

The evaluation set, here the ``grid``, is a short list of reliabilities. A fuzzy reliability is
described by its membership, from 0 to 1, at each of them. ``triangles`` are fuzzy reliabilities
as rows of (low, mode, high).
"""

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import FRACTION, Array, array, first
from relmoo.errors import InputError

#: The default evaluation set has as many values as the paper's.
_GRID_SIZE = 8
#: It reaches past the known modes by their range divided by this, so that it holds new products.
_RANGE_PER_MARGIN = 5
#: Its margin when all known modes are equal.
_MARGIN_WITHOUT_RANGE = 0.01
#: Stands in for a spread of 0, which is divided by.
_LEAST_SPREAD = 1e-15
#: A smaller membership is rounding error.
_LEAST_MEMBERSHIP = 1e-9


def evaluation_grid(given: ArrayLike | None, triangles: Array) -> Array:
    """Return the given evaluation set, which must span the modes, or a default one that does."""
    modes = triangles[:, 1]
    if given is None:
        low, high = modes.min(), modes.max()
        margin = (high - low) / _RANGE_PER_MARGIN or _MARGIN_WITHOUT_RANGE
        return np.linspace(min(high + margin, 1), max(low - margin, 0), _GRID_SIZE)
    grid = array("evaluation_set", given, FRACTION, ndim=1)
    if len(grid) < 2 or len(np.unique(grid)) < len(grid):
        raise InputError("evaluation_set needs at least two values, all different")
    if (product := first((modes < grid.min()) | (modes > grid.max()))) is not None:
        raise InputError(f"product {product}: {outside(modes[product], grid)}")
    return grid


def outside(reliability: float, grid: ArrayLike) -> str:
    """Word the message for a reliability that the evaluation set does not span."""
    return (
        f"the reliability {reliability:g} is outside the evaluation set, which runs from "
        f"{np.min(grid):g} to {np.max(grid):g}; widen the set"
    )


def _heights(triangles: Array, grid: Array) -> Array:
    low, mode, high = triangles.T[:, :, None]
    spread = np.maximum(np.where(grid < mode, mode - low, high - mode), _LEAST_SPREAD)
    return np.asarray(np.maximum(1 - np.abs(grid - mode) / spread, 0))


def memberships(triangles: Array, grid: Array) -> Array:
    """Return each triangle's membership at each value of the grid (Eq. 10).

    A reliability that is crisp, or too narrow to reach any value, is first given a spread of one
    step of the grid. It could otherwise have no membership at all.
    """
    low, mode, high = triangles.T
    rising = np.sort(grid)
    interval = (rising.searchsorted(mode) - 1).clip(0, len(grid) - 2)
    widened = mode[:, None] + np.outer(np.diff(rising)[interval], [-1, 0, 1])
    is_narrow = (low == high) | (_heights(triangles, grid).max(axis=1) < _LEAST_MEMBERSHIP)
    return _heights(np.where(is_narrow[:, None], widened, triangles), grid)


def memberships_of_modes(modes: Array, known: Array, grid: Array) -> Array:
    """Return the memberships of predicted modes, given the mean spreads of the known triangles."""
    mean_spreads = (known - known[:, 1:2]).mean(axis=0)
    return memberships(modes[:, None] + mean_spreads, grid)


def crisp(degrees: Array, grid: Array) -> Array:
    """Return one reliability for each row of memberships: the grid's weighted mean (Eq. 13)."""
    return np.asarray(degrees @ grid / degrees.sum(axis=1))
