"""Choice among schemes by interval-valued intuitionistic fuzzy sets (Feng et al. 2017)."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import NON_NEGATIVE, Array, choice, column, labels
from relmoo.errors import InputError
from relmoo.uncertainty import Intuitionistic

#: Eq. 17, the usual arithmetic operator, and Eq. 16 as the paper prints it.
OPERATORS = ("geometric", "arithmetic", "arithmetic-printed")


def aggregate_ratings(
    ratings: Sequence[Sequence[Intuitionistic]],
    weights: ArrayLike = 1.0,
    operator: str = "geometric",
) -> Array:
    """Merge each scheme's ratings, one an attribute, into a row of four interval ends."""
    choice("operator", operator, OPERATORS)
    if len({len(row) for row in ratings}) != 1:
        raise InputError("every scheme needs one rating for each attribute")
    attributes = labels(None, len(ratings[0]), "attribute")
    shares = column("weights", weights, NON_NEGATIVE, attributes, "attribute")
    if not shares.any():
        raise InputError("the attributes' weights are all 0")
    ends = np.array([[rating.ends for rating in row] for row in ratings]).clip(0, 1)
    return aggregate_ends(ends, shares, operator)


def aggregate_ends(ends: Array, weights: Array, operator: str) -> Array:
    """Merge ratings that are given as (schemes, attributes, four ends)."""
    power = (weights / weights.sum())[:, None]
    product, dual = (ends**power).prod(axis=1), 1 - ((1 - ends) ** power).prod(axis=1)
    yes = product if operator == "geometric" else dual
    no = product if operator == "arithmetic" else dual
    return np.hstack([yes[:, :2], no[:, 2:]])


def accuracy(ends: Array) -> Array:
    """Eq. 18, for rows of four interval ends."""
    a, b, c, d = ends.T
    score: Array = (a + b * (1 - a - c) + b + a * (1 - b - d)) / 2
    return score


def scheme_scores(
    ratings: Sequence[Sequence[Intuitionistic]],
    weights: ArrayLike = 1.0,
    operator: str = "geometric",
) -> Array:
    """Score each scheme between 0 and 1 from its ratings; the highest is the best.

    Examples
    --------
    >>> good, poor = Intuitionistic(0.8, 0.2), Intuitionistic(0.2, 0.8)
    >>> scheme_scores([[good, good], [good, poor]]).round(2).tolist()
    [0.8, 0.4]
    """
    return accuracy(aggregate_ratings(ratings, weights, operator))
