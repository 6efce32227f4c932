"""Choice among schemes by interval-valued intuitionistic fuzzy sets (Feng et al. 2017)."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import NON_NEGATIVE, Array, choice, column, labels
from relmoo.errors import InputError
from relmoo.uncertainty import Intuitionistic

#: The ways to merge ratings: Eq. 17, the usual arithmetic operator, and Eq. 16 as printed.
OPERATORS = ("geometric", "arithmetic", "arithmetic-printed")


def aggregate_ratings(
    ratings: Sequence[Sequence[Intuitionistic]],
    weights: ArrayLike = 1.0,
    operator: str = "geometric",
) -> Array:
    r"""Merge each scheme's ratings of several attributes into one rating.

    With the weights :math:`w_j`, the geometric operator merges the memberships as
    :math:`\prod_j x_j^{w_j}` and the non-memberships as :math:`1 - \prod_j (1 - x_j)^{w_j}`. The
    arithmetic operator swaps the two formulas, and its printed form uses the second for both.

    Parameters
    ----------
    ratings : sequence of sequence of relmoo.uncertainty.Intuitionistic
        A row for each scheme, which is a candidate allocation, with a rating for each attribute.
    weights : array_like, default 1.0
        The attributes' weights: one for each, or one for all. They are at least 0 and not all 0,
        and are scaled to sum to 1.
    operator : {"geometric", "arithmetic", "arithmetic-printed"}, default "geometric"
        How the ratings are merged: by the weighted geometric operator (Eq. 17), by the usual
        weighted arithmetic operator, or by Eq. 16 as the paper prints it.

    Returns
    -------
    numpy.ndarray of shape (schemes, 4)
        The lower and upper end of each scheme's membership, and then of its non-membership.

    Raises
    ------
    InputError
        If the rows differ in length, a weight is out of range or the operator is unknown.

    References
    ----------
    Feng, Hong, Cheng, Jia and Tan (2017), "Low Carbon-Oriented Optimal Reliability Design with
    Interval Product Failure Analysis and Grey Correlation Analysis", Eqs. 16 and 17.

    Examples
    --------
    >>> from relmoo.uncertainty import Intuitionistic
    >>> good, poor = Intuitionistic(0.8, 0.2), Intuitionistic(0.2, 0.8)
    >>> aggregate_ratings([[good, poor]]).round(2).tolist()
    [[0.4, 0.4, 0.6, 0.6]]
    """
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
    product = (ends**power).prod(axis=1)
    dual = 1 - ((1 - ends) ** power).prod(axis=1)
    membership = product if operator == "geometric" else dual
    non_membership = product if operator == "arithmetic" else dual
    return np.hstack([membership[:, :2], non_membership[:, 2:]])


def accuracy(ends: Array) -> Array:
    """Return the score of Eq. 18, for rows of a membership [a, b] and a non-membership [c, d]."""
    a, b, c, d = ends.T
    score: Array = (a + b * (1 - a - c) + b + a * (1 - b - d)) / 2
    return score


def scheme_scores(
    ratings: Sequence[Sequence[Intuitionistic]],
    weights: ArrayLike = 1.0,
    operator: str = "geometric",
) -> Array:
    """Score each scheme from its interval-valued intuitionistic fuzzy ratings.

    ``aggregate_ratings`` merges a scheme's ratings into a membership :math:`[a, b]` and a
    non-membership :math:`[c, d]`. Its score is :math:`(a + b (1 - a - c) + b + a (1 - b - d)) / 2`.

    Parameters
    ----------
    ratings : sequence of sequence of relmoo.uncertainty.Intuitionistic
        A row for each scheme, which is a candidate allocation, with a rating for each attribute.
    weights : array_like, default 1.0
        The attributes' weights: one for each, or one for all. They are at least 0 and not all 0,
        and are scaled to sum to 1.
    operator : {"geometric", "arithmetic", "arithmetic-printed"}, default "geometric"
        How the ratings are merged: by the weighted geometric operator (Eq. 17), by the usual
        weighted arithmetic operator, or by Eq. 16 as the paper prints it.

    Returns
    -------
    numpy.ndarray of shape (schemes,)
        Each scheme's score, from 0 to 1. The highest is the best.

    Raises
    ------
    InputError
        If the rows differ in length, a weight is out of range or the operator is unknown.

    References
    ----------
    Feng, Hong, Cheng, Jia and Tan (2017), "Low Carbon-Oriented Optimal Reliability Design with
    Interval Product Failure Analysis and Grey Correlation Analysis", Eqs. 16 to 18.

    Examples
    --------
    >>> from relmoo.uncertainty import Intuitionistic
    >>> good, poor = Intuitionistic(0.8, 0.2), Intuitionistic(0.2, 0.8)
    >>> scheme_scores([[good, good], [good, poor]]).round(2).tolist()
    [0.8, 0.4]
    """
    return accuracy(aggregate_ratings(ratings, weights, operator))
