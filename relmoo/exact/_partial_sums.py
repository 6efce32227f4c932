"""Tools for building designs stage by stage, as rows of partial sums."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from relmoo.common import ROUNDING, Array

#: The entries of the largest array in one step.
_BLOCK = 2**19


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


def fitting(sums: Array, more: Array, room: Array) -> tuple[Array, Array]:
    """Return the flat indices and the sums of the pairs of rows that fit the room."""
    flat = pairs(len(sums), len(more), lambda rows: (sums[rows, None] + more <= room).all(axis=2))
    return flat, sums[flat // len(more)] + more[flat % len(more)]
