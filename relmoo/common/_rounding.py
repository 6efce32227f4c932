"""What counts as rounding, for targets and limits alike."""

from decimal import Decimal
from typing import TypeVar

import numpy as np

from relmoo.common._checks import Array

#: A design meets a limit, or the hazard that a target allows, if it is above it by no more than
#: this share. That covers the float error of several hundred sums and products.
ROUNDING = 1e-13
#: A float holds every decimal number of so many digits.
_DECIMAL_DIGITS = 15

Amount = TypeVar("Amount", float, Array)


def with_allowance(limit: Amount) -> Amount:
    """Return the most that still counts as within the limit."""
    return limit + ROUNDING * abs(limit)


def relative_excess(value: Array, limit: Array | float) -> Array:
    """Return (value - limit) / limit, and 0 where an excess is only rounding."""
    excess = (value - limit) / limit
    return np.where(value <= with_allowance(np.asarray(limit)), np.minimum(excess, 0), excess)


def complement(probability: float) -> float:
    """Return 1 - p for the decimal number that was written.

    In floats, 1 - 0.999999999 is 9.99999972e-10, which three parts at 0.999 in parallel miss.
    """
    written = f"{probability:.{_DECIMAL_DIGITS}g}"
    if float(written) == probability:
        return float(1 - Decimal(written))
    return 1 - float(probability)


def complements(probabilities: Array) -> Array:
    """Return the ``complement`` of each entry."""
    distinct, position = np.unique(probabilities, return_inverse=True)
    values = np.array([complement(value) for value in distinct.tolist()])
    return values[position].reshape(np.shape(probabilities))
