"""Allocations from an FMEA, as Ren and Chen 2019 state them (Eqs. 13 to 19 and 24).

``severity`` and ``occurrence`` hold one list for each unit, with a rating for each failure mode.
"""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import NON_NEGATIVE, POSITIVE, Array, Range, array, column, labels, number
from relmoo.errors import InputError
from relmoo.weighting._shares import shares_of

Ratings: TypeAlias = Sequence[ArrayLike]
#: The effort is -ln(rate), which has to be positive and finite.
_PRESENT_RATE = Range(0, 1, open_low=True, open_high=True)
#: Severities that differ by less than this share are equal but for rounding.
_TIED_SEVERITY = 1e-12
#: Stands for an occurrence of 0, so that a unit with no likely mode still has a finite weight.
_LEAST_OCCURRENCE = 1e-12
#: Keeps exp() above 0, so that even the mildest unit takes a part of the reduction.
_LEAST_EXPONENT = -600
#: The share of its present rate that a unit keeps, unless the target forces all units lower.
_LEAST_KEPT = 0.01


class Modes:
    """The ratings of all units' failure modes, in flat arrays with one unit after another.

    ``counts`` holds each unit's number of modes, and ``starts`` the index of its first one.
    """

    def __init__(self, severity: Ratings, occurrence: Ratings) -> None:
        sizes = [np.size(row) for row in severity]
        if sizes != [np.size(row) for row in occurrence] or not sizes or not all(sizes):
            raise InputError("each unit needs a severity and an occurrence for each failure mode")
        self.severity = array("severity", np.hstack(list(severity)), NON_NEGATIVE)
        self.occurrence = array("occurrence", np.hstack(list(occurrence)), NON_NEGATIVE)
        self.counts = np.array(sizes)
        self.starts = self.counts.cumsum() - self.counts

    def total(self, values: Array) -> Array:
        """Sum values of the modes, which run along the last axis, for each unit."""
        return np.asarray(np.add.reduceat(values, self.starts, axis=-1))

    def worst(self) -> tuple[Array, Array, Array]:
        """Describe each unit's most severe modes.

        Return their severity, their number, and the likeliest one's share of the unit's occurrence.
        """
        highest = np.maximum.reduceat(self.severity, self.starts)
        is_worst = np.isclose(
            self.severity, highest.repeat(self.counts), rtol=_TIED_SEVERITY, atol=0
        )
        likeliest = np.maximum.reduceat(np.where(is_worst, self.occurrence, 0), self.starts)
        total = np.maximum(self.total(self.occurrence), _LEAST_OCCURRENCE)
        share = np.maximum(likeliest, _LEAST_OCCURRENCE) / total
        return highest, self.total(is_worst.astype(float)), share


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
    highest, count, frequency = Modes(severity, occurrence).worst()
    steepness = number("alpha", alpha, NON_NEGATIVE)
    return shares_of(np.exp(steepness * (highest.min() - highest)) / (count * frequency))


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
    present = column("failure_rate", failure_rate, _PRESENT_RATE, units)
    difficulties = column("difficulty", difficulty, POSITIVE, units)
    weights = yadav_claims(severity, present, difficulties, alpha)
    return yadav_reduction(present, weights, number("target", target, POSITIVE))


def yadav_claims(severity: Ratings, present: Array, difficulty: Array, alpha: float = 0.8) -> Array:
    """Return the weights in proportion to which the units take the required reduction (Eq. 24)."""
    # Occurrence plays no part here, so the severities stand in for it.
    highest, count, _ = Modes(severity, severity).worst()
    steepness = number("alpha", alpha, NON_NEGATIVE)
    exponent = np.maximum(steepness * (highest - highest.max()), _LEAST_EXPONENT)
    effort = shares_of(-np.log(present))
    return np.asarray(count * np.exp(exponent) / (difficulty * effort))


def yadav_reduction(present: Array, weights: Array, target: float) -> Array:
    """Lower the rates in proportion to the weights, each at most to its floor, to meet a target."""
    if present.sum() <= target:
        return present
    floor = present * min(_LEAST_KEPT, target / present.sum())
    # Units reach their floor in this order, as the reduction per weight grows.
    order = ((present - floor) / weights).argsort()
    room = (present - floor)[order]
    # Entry k supposes that the first k units are at their floor, and the others share the rest.
    reduction_left = present.sum() - target - (room.cumsum() - room)
    weight_left = weights[order][::-1].cumsum()[::-1]
    reduction_per_weight = (reduction_left / weight_left).max()
    rates: Array = np.maximum(present - reduction_per_weight * weights, floor)
    return rates * min(1, target / rates.sum())
