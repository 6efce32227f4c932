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
    """Share out a failure rate so that units of a higher mean severity × occurrence get less.

    ``proportional`` gives them more instead (Eq. 13).

    Examples
    --------
    >>> rpn_shares([[8, 2], [3]], [[3, 3], [5]]).tolist()
    [0.5, 0.5]
    """
    modes = Modes(severity, occurrence)
    risk = shares_of(modes.total(modes.severity * modes.occurrence) / modes.counts)
    return risk if proportional else shares_of(1 - risk)


def kim_shares(severity: Ratings, occurrence: Ratings, *, alpha: float = 0.8) -> Array:
    """Share out a failure rate against exp(alpha × worst severity) (Kim, Yang and Zuo 2013)."""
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
    """Return failure rates that sum to at most the target (Yadav and Zhuang 2014).

    Severe units that are easy to improve take most of the required reduction. None gives up more
    than 99% of its present rate, unless the target forces all to; the others take the rest.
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
