"""Allocations from an FMEA, as Ren and Chen 2019 state them (Eqs. 13 to 19 and 24).

``severity`` and ``occurrence`` hold one list for each unit, with a rating for each failure mode.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import NON_NEGATIVE, POSITIVE, Array, Range, array, column, labels, number
from relmoo.errors import InputError

Ratings: TypeAlias = Sequence[ArrayLike]
_RATE = Range(0, 1, open_low=True, open_high=True)


def shares_of(values: Array) -> Array:
    """Scale to a sum of 1; if all are 0, none has a claim to more than another."""
    total = values.sum()
    return values / total if total > 0 else np.full(len(values), 1 / len(values))


class Modes:
    """All units' failure modes in flat arrays."""

    def __init__(self, severity: Ratings, occurrence: Ratings) -> None:
        sizes = [np.size(row) for row in severity]
        if sizes != [np.size(row) for row in occurrence] or not sizes or not all(sizes):
            raise InputError("each unit needs a severity and an occurrence for each failure mode")
        self.severity = array("severity", np.hstack(list(severity)), NON_NEGATIVE)
        self.occurrence = array("occurrence", np.hstack(list(occurrence)), NON_NEGATIVE)
        self.counts = np.array(sizes)
        self.starts = self.counts.cumsum() - self.counts

    def total(self, values: Array) -> Array:
        return np.asarray(np.add.reduceat(values, self.starts, axis=-1))

    def worst(self) -> tuple[Array, Array, Array]:
        """Return each unit's top severity, how many modes have it, and the likeliest's share."""
        top = np.maximum.reduceat(self.severity, self.starts)
        tied = np.isclose(self.severity, top.repeat(self.counts), rtol=1e-12, atol=0)
        likeliest = np.maximum.reduceat(self.occurrence * tied, self.starts)
        share = np.maximum(likeliest, 1e-12) / np.maximum(self.total(self.occurrence), 1e-12)
        return top, self.total(tied * 1.0), share


def rpn_shares(severity: Ratings, occurrence: Ratings, *, proportional: bool = False) -> Array:
    r"""Share out a system's failure rate by the units' risk priority numbers (RPN).

    A unit's number :math:`B_i` is the mean of severity times occurrence over its failure modes.
    Its share is in proportion to :math:`1 - B_i / \sum_k B_k`, so a riskier unit may fail less.

    Parameters
    ----------
    severity : sequence of array_like
        For each unit, a list with the severity rating of each failure mode, at least 0.
    occurrence : sequence of array_like
        The occurrence ratings of the same modes, at least 0.
    proportional : bool, default False
        Make the shares proportional to :math:`B_i` instead, so that a riskier unit may fail more.

    Returns
    -------
    numpy.ndarray
        Each unit's share of the system's failure rate. The shares sum to 1.

    Raises
    ------
    InputError
        If a rating is negative, a unit has no mode, or the two lists differ in shape.

    References
    ----------
    Ren and Chen (2019), *Optimal Micro-Motion Unit Decomposition-Based Reliability Allocation for
    Computer Numerical Control Machine Using the Swarm Bat Algorithm*, Eqs. 13 to 15.

    Examples
    --------
    >>> rpn_shares([[8, 2], [1]], [[3, 3], [5]]).tolist()
    [0.25, 0.75]
    """
    modes = Modes(severity, occurrence)
    risk = shares_of(modes.total(modes.severity * modes.occurrence) / modes.counts)
    return risk if proportional else shares_of(1 - risk)


def kim_shares(severity: Ratings, occurrence: Ratings, *, alpha: float = 0.8) -> Array:
    r"""Share out a system's failure rate so that units with severe failure modes get least.

    A unit's share is in proportion to :math:`1 / (m_i F_i \exp(\alpha S_i))`. Here :math:`S_i` is
    its highest severity, :math:`m_i` is the number of its modes with that severity, and
    :math:`F_i` is the likeliest such mode's share of the unit's occurrence ratings.

    Parameters
    ----------
    severity : sequence of array_like
        For each unit, a list with the severity rating of each failure mode, at least 0.
    occurrence : sequence of array_like
        The occurrence ratings of the same modes, at least 0.
    alpha : float, default 0.8
        How steeply severity counts, at least 0.

    Returns
    -------
    numpy.ndarray
        Each unit's share of the system's failure rate. The shares sum to 1.

    Raises
    ------
    InputError
        If a number is negative, a unit has no mode, or the two lists differ in shape.

    References
    ----------
    Kim, Yang and Zuo (2013), *A new reliability allocation weight for reducing the occurrence of
    severe failure effects*.

    Ren and Chen (2019), *Optimal Micro-Motion Unit Decomposition-Based Reliability Allocation for
    Computer Numerical Control Machine Using the Swarm Bat Algorithm*, Eqs. 16 to 19.

    Examples
    --------
    >>> kim_shares([[8], [6]], [[3], [3]]).round(3).tolist()
    [0.168, 0.832]
    """
    top, count, frequency = Modes(severity, occurrence).worst()
    steepness = number("alpha", alpha, NON_NEGATIVE)
    return shares_of(np.exp(steepness * (top.min() - top)) / (count * frequency))


def yadav_rates(
    severity: Ratings,
    failure_rate: ArrayLike,
    difficulty: ArrayLike,
    target: float,
    *,
    alpha: float = 0.8,
    names: Sequence[str] | None = None,
) -> Array:
    r"""Lower failure rates to a target, most of all in severe units that are easy to improve.

    A unit's part of the required reduction is in proportion to
    :math:`m_i \exp(\alpha S_i) / (\delta_i e_i)`. Here :math:`S_i` is its highest severity,
    :math:`m_i` is the number of its modes with that severity, :math:`\delta_i` is its difficulty,
    and its effort :math:`e_i` is in proportion to :math:`-\ln \lambda_i`. No unit gives up more
    than 99% of its present rate :math:`\lambda_i`, unless the target forces all of them to.

    Parameters
    ----------
    severity : sequence of array_like
        For each unit, a list with the severity rating of each failure mode, at least 0.
    failure_rate : array_like or float
        Each unit's present failure rate per hour, above 0 and below 1. One number stands for all.
    difficulty : array_like or float
        How hard each unit is to improve, above 0. Only the ratios between units matter.
    target : float
        The system's highest allowed failure rate per hour, above 0.
    alpha : float, default 0.8
        How steeply severity counts, at least 0.
    names : sequence of str, optional
        The units' names in messages. By default they are S1, S2 and so on.

    Returns
    -------
    numpy.ndarray
        The units' required failure rates per hour. They sum to the target, or are the present
        rates if those already meet it.

    Raises
    ------
    InputError
        If a number is out of range, a unit has no mode, or the lists differ in length.

    References
    ----------
    Yadav and Zhuang (2014), *A practical reliability allocation method considering modified
    criticality factors*.

    Ren and Chen (2019), *Optimal Micro-Motion Unit Decomposition-Based Reliability Allocation for
    Computer Numerical Control Machine Using the Swarm Bat Algorithm*, Eq. 24.

    Examples
    --------
    >>> yadav_rates([[8], [6]], [0.002, 0.002], difficulty=1, target=0.003).round(5).tolist()
    [0.00117, 0.00183]
    """
    units = labels(names, len(severity))
    present = column("failure_rate", failure_rate, _RATE, units)
    claim = yadav_claims(
        severity, present, column("difficulty", difficulty, POSITIVE, units), alpha
    )
    return yadav_reduction(present, claim, number("target", target, POSITIVE))


def yadav_claims(severity: Ratings, present: Array, difficulty: Array, alpha: float = 0.8) -> Array:
    top, count, _ = Modes(severity, severity).worst()
    exponent = np.maximum(number("alpha", alpha, NON_NEGATIVE) * (top - top.max()), -600)
    return np.asarray(count * np.exp(exponent) / (difficulty * shares_of(-np.log(present))))


def yadav_reduction(present: Array, claim: Array, target: float) -> Array:
    if present.sum() <= target:
        return present
    floor = present * min(0.01, target / present.sum())
    # Units reach their floor in this order, as the reduction for each unit of claim grows.
    order = ((present - floor) / claim).argsort()
    room, weight = (present - floor)[order], claim[order]
    left = present.sum() - target - (room.cumsum() - room)
    level = (left / weight[::-1].cumsum()[::-1]).max()
    rates: Array = np.maximum(present - level * claim, floor)
    return rates * min(1, target / rates.sum())
