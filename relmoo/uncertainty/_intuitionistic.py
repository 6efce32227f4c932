"""Interval-valued intuitionistic fuzzy numbers (Feng et al. 2017, Eqs. 13 to 18)."""

from dataclasses import dataclass

from relmoo.common import FRACTION, at, number
from relmoo.errors import InputError
from relmoo.uncertainty._interval import Interval, IntervalLike


@dataclass(frozen=True, init=False)
class Intuitionistic:
    """How far something holds and how far it does not, each an interval within [0, 1]."""

    membership: Interval
    non_membership: Interval

    def __init__(self, membership: IntervalLike, non_membership: IntervalLike) -> None:
        for key, value in (("membership", membership), ("non_membership", non_membership)):
            with at(key):
                interval = Interval.of(value)
                number("the lower end", interval.low, FRACTION)
            object.__setattr__(self, key, interval)
        yes, no = self.membership.high, self.non_membership.high
        if yes + no > 1 + 1e-12:
            raise InputError(
                f"the upper ends of membership and non_membership, {yes:g} and {no:g}, sum to "
                f"{yes + no:g}, but must sum to at most 1"
            )

    @property
    def ends(self) -> tuple[float, float, float, float]:
        yes, no = self.membership, self.non_membership
        return yes.low, yes.high, no.low, no.high
