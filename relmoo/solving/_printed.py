"""Whether a design could be feasible in truth, and infeasible only as it was printed."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from relmoo.common import Array

_STEPS = 4
#: The search stays this far inside the half digit, so that its design still rounds as printed.
_INSIDE = 0.999


def half_digits(values: Sequence[Any], is_whole: Array) -> Array:
    """Return half a unit of each value's last printed digit.

    Text keeps its own digits. Numbers have lost their trailing zeros, so each is taken to have as
    many significant digits as the longest of them.
    """
    printed = [
        Decimal(value.strip() if isinstance(value, str) else repr(float(value))) for value in values
    ]
    lengths = (
        len(own.normalize().as_tuple().digits)
        for own, value, whole in zip(printed, values, is_whole, strict=True)
        if not whole and not isinstance(value, str)
    )
    digits = max(lengths, default=1)
    places = [
        int(own.as_tuple().exponent) if isinstance(value, str) else own.adjusted() + 1 - digits
        for own, value in zip(printed, values, strict=True)
    ]
    return np.where(is_whole, 0, 0.5 * 10.0 ** np.clip(places, -300, 300))


def feasible_neighbour(
    constraints: Callable[[Array], Array], x: Array, halves: Array, lower: Array, upper: Array
) -> Array | None:
    """Return a feasible design that rounds to x, if one is found.

    ``constraints`` gives rows of values that must be at most 0. They are nearly linear over so
    small a box, so a linear program finds the point with the most slack. Evaluating it decides.
    """
    low, high = np.maximum(x - _INSIDE * halves, lower), np.minimum(x + _INSIDE * halves, upper)
    if (low > high).any():
        return None
    design = np.clip(x, low, high)
    for _ in range(_STEPS + 1):
        values = constraints(design[None])[0]
        if (values <= 0).all():
            return np.asarray(design)
        if not np.isfinite(values).all() or (low == high).all():
            return None
        design = _most_slack(constraints, design, values, low, high)
    return None


def _most_slack(
    constraints: Callable[[Array], Array], design: Array, values: Array, low: Array, high: Array
) -> Array:
    from scipy.optimize import linprog

    free = np.flatnonzero(low < high)
    ends = np.tile(design, (2, len(free), 1))
    ends[0, range(len(free)), free], ends[1, range(len(free)), free] = low[free], high[free]
    changes = np.nan_to_num(constraints(ends[1]) - constraints(ends[0])).T
    # Each variable runs from 0 to 1 over the box, and each constraint is scaled by its own reach.
    reach = np.abs(changes).sum(axis=1)
    moving, position = reach > 0, (design - low)[free] / (high - low)[free]
    slopes = changes[moving] / reach[moving, None]
    found = linprog(
        np.r_[np.zeros(len(free)), -1],
        A_ub=np.c_[slopes, np.ones(len(slopes))],
        b_ub=np.minimum(slopes @ position - values[moving] / reach[moving], len(free) + 2),
        bounds=[(0, 1)] * len(free) + [(None, 1)],
    )
    moved = design.copy()
    if found.success:
        moved[free] = np.clip(low[free] + found.x[:-1] * (high - low)[free], low[free], high[free])
    return moved
