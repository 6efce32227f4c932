"""Interval-valued intuitionistic fuzzy numbers (Feng et al. 2017, Eqs. 13 to 18)."""

from dataclasses import dataclass

from relmoo.common import FRACTION, at, number
from relmoo.errors import InputError
from relmoo.uncertainty._interval import Interval, IntervalLike

#: Two ends that are meant to sum to 1 may exceed it by this much in floats.
_SUM_ROUNDING = 1e-12


@dataclass(frozen=True, init=False)
class Intuitionistic:
    """An interval-valued intuitionistic fuzzy number: how far a claim holds, and how far it fails.

    The two upper ends sum to at most 1, and what is left over is the expert's hesitation. Each
    parameter is also an attribute, which is always an ``Interval``.

    Parameters
    ----------
    membership : Interval or float or pair of float
        How far the claim holds, from 0 to 1.
    non_membership : Interval or float or pair of float
        How far the claim does not hold, from 0 to 1.

    Raises
    ------
    InputError
        If an interval is reversed or starts below 0, or the upper ends sum to more than 1.

    References
    ----------
    Feng, Hong, Cheng, Jia and Tan (2017), *Low Carbon-Oriented Optimal Reliability Design with
    Interval Product Failure Analysis and Grey Correlation Analysis*, Eqs. 13 to 18.

    Examples
    --------
    >>> Intuitionistic((0.5, 0.6), (0.2, 0.3)).membership
    Interval(low=0.5, high=0.6)
    """

    membership: Interval
    non_membership: Interval

    def __init__(self, membership: IntervalLike, non_membership: IntervalLike) -> None:
        for key, value in (("membership", membership), ("non_membership", non_membership)):
            with at(key):
                interval = Interval.of(value)
                number("the lower end", interval.low, FRACTION)
            object.__setattr__(self, key, interval)
        holds, fails = self.membership.high, self.non_membership.high
        if holds + fails > 1 + _SUM_ROUNDING:
            raise InputError(
                f"the upper ends of membership and non_membership, {holds:g} and {fails:g}, sum to "
                f"{holds + fails:g}, but must sum to at most 1"
            )

    @property
    def ends(self) -> tuple[float, float, float, float]:
        """The lower and upper end of the membership, then those of the non-membership, as a tuple.

        Examples
        --------
        >>> Intuitionistic((0.5, 0.6), 0.3).ends
        (0.5, 0.6, 0.3, 0.3)
        """
        holds, fails = self.membership, self.non_membership
        return holds.low, holds.high, fails.low, fails.high
