"""The Pareto reliability index (Ren and Chen 2019, Eq. 35)."""

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import Array, array, normalised


def beta2(F: ArrayLike) -> Array:
    """Return each row's deviation over mean, with each objective scaled to run from 0 to 1."""
    return unchecked_beta2(array("F", F, ndim=2))


def unchecked_beta2(F: Array) -> Array:
    unit = normalised(F, F)
    index: Array = unit.std(axis=1) / np.maximum(unit.mean(axis=1), 1e-300)
    return index


def beta2_ranking(F: ArrayLike, *, highest: bool = False) -> Array:
    """Return the rows' indices, the lowest index first: that design is the most balanced.

    The paper takes the highest, which is an end of the front.

    Examples
    --------
    >>> beta2_ranking([[0, 10], [3, 3], [10, 0]]).tolist()
    [1, 0, 2]
    """
    index = beta2(F)
    return (-index if highest else index).argsort(kind="stable")
