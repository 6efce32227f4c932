"""Whether a design could be feasible in truth, and infeasible only as it was printed."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from relmoo.common import Array

#: The search solves at most so many linear programs, each from the design that the last gave.
_MAX_STEPS = 4
#: Keeps a power of ten within the range of floats.
_MAX_EXPONENT = 300
#: The search stays this far inside the half digit, so that its design still rounds as printed.
_INSIDE = 0.999


def half_digits(values: Sequence[Any], is_whole: Array) -> Array:
    """Return half a unit of each value's last printed digit.

    Text keeps its own digits. Numbers have lost their trailing zeros, so each is taken to have as
    many significant digits as the longest of them.
    """
    decimals = [
        Decimal(value.strip() if isinstance(value, str) else repr(float(value))) for value in values
    ]
    lengths = (
        len(decimal.normalize().as_tuple().digits)
        for decimal, value, whole in zip(decimals, values, is_whole, strict=True)
        if not whole and not isinstance(value, str)
    )
    digits = max(lengths, default=1)
    exponents = []
    for decimal, value in zip(decimals, values, strict=True):
        if isinstance(value, str):
            exponents.append(int(decimal.as_tuple().exponent))
        else:
            exponents.append(decimal.adjusted() + 1 - digits)
    return np.where(is_whole, 0, 0.5 * 10.0 ** np.clip(exponents, -_MAX_EXPONENT, _MAX_EXPONENT))


def feasible_neighbour(
    constraints: Callable[[Array], Array], x: Array, leeway: Array, lower: Array, upper: Array
) -> Array | None:
    """Return a feasible design within the leeway of x and within the bounds, if one is found.

    ``constraints`` gives rows of values that must be at most 0. They are nearly linear over so
    small a box, so a linear program finds the point with the most slack. Evaluating it decides.
    """
    low, high = np.maximum(x - _INSIDE * leeway, lower), np.minimum(x + _INSIDE * leeway, upper)
    if (low > high).any():
        return None
    design = np.clip(x, low, high)
    for _ in range(_MAX_STEPS + 1):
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
    """Return the point of the box with the most slack, if the constraints were linear in it."""
    from scipy.optimize import linprog

    free = np.flatnonzero(low < high)
    # Row k of each is the design with the k-th free variable at one end of the box.
    at_low, at_high = np.tile(design, (2, len(free), 1))
    at_low[range(len(free)), free] = low[free]
    at_high[range(len(free)), free] = high[free]
    changes = np.nan_to_num(constraints(at_high) - constraints(at_low)).T
    # Each variable runs from 0 to 1 over the box, and each constraint is scaled by its own reach.
    reach = np.abs(changes).sum(axis=1)
    moving = reach > 0
    position = (design - low)[free] / (high - low)[free]
    slopes = changes[moving] / reach[moving, None]
    # The last variable is the least slack. The right sides are capped where they cannot bind.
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
