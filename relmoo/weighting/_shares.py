"""Scaling to shares, which most weightings end with."""

import numpy as np

from relmoo.common import Array


def shares_of(values: Array) -> Array:
    """Scale values to a sum of 1. If all of them are 0, the shares are equal."""
    total = values.sum()
    return values / total if total > 0 else np.full(len(values), 1 / len(values))
