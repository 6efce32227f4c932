"""The fuzzy best compromise (Hong et al. 2017, Section 5.1)."""

from numpy.typing import ArrayLike

from relmoo.common import Array, array, normalised


def compromise_scores(F: ArrayLike) -> Array:
    """Sum each row's memberships, which run from 1 at an objective's best to 0 at its worst."""
    front = array("F", F, ndim=2)
    scores: Array = (1 - normalised(front, front)).sum(axis=1)
    return scores


def best_compromise(F: ArrayLike) -> int:
    """Return the index of the row with the largest sum of memberships; objectives are minimised.

    The memberships are measured between the front's ends, so the choice moves with them.

    Examples
    --------
    >>> best_compromise([[0, 10], [2, 3], [10, 0]])
    1
    """
    return int(compromise_scores(F).argmax())
