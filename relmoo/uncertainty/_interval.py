"""Interval arithmetic (Hong et al. 2017, Eqs. 10 to 14)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from relmoo.common import FRACTION, number, shown
from relmoo.errors import InputError

IntervalLike: TypeAlias = "Interval | float | Sequence[float]"


@dataclass(frozen=True)
class Interval:
    """A closed interval with the four arithmetic operations. A number counts as a point.

    Examples
    --------
    >>> Interval(2, 4) / Interval(1, 2)
    Interval(low=1.0, high=4.0)
    >>> Interval(2, 4).value(caution=0.75)
    3.5
    """

    low: float
    high: float

    def __post_init__(self) -> None:
        low, high = number("the lower end", self.low), number("the upper end", self.high)
        if low > high:
            raise InputError(
                f"the interval [{low:g}, {high:g}] is reversed: its lower end must come first"
            )
        object.__setattr__(self, "low", low)
        object.__setattr__(self, "high", high)

    @classmethod
    def of(cls, value: IntervalLike) -> "Interval":
        """Make an interval from a number, a (low, high) pair or an interval."""
        if isinstance(value, Interval):
            return value
        if isinstance(value, Sequence) or (isinstance(value, np.ndarray) and value.ndim):
            if isinstance(value, str) or len(value) != 2:
                raise InputError(f"an interval is a number or [low, high], not {shown(value)}")
            return cls(value[0], value[1])
        return cls(value, value)

    def value(self, caution: float = 0.5) -> float:
        """Reduce to one number: the lower end at caution (the paper's s) 0, the upper at 1."""
        return self.low + number("caution", caution, FRACTION) * (self.high - self.low)

    def __add__(self, other: IntervalLike) -> "Interval":
        right = Interval.of(other)
        return Interval(self.low + right.low, self.high + right.high)

    def __neg__(self) -> "Interval":
        return Interval(-self.high, -self.low)

    def __sub__(self, other: IntervalLike) -> "Interval":
        return self + -Interval.of(other)

    def __rsub__(self, other: IntervalLike) -> "Interval":
        return -self + other

    def __mul__(self, other: IntervalLike) -> "Interval":
        right = Interval.of(other)
        corners = [a * b for a in (self.low, self.high) for b in (right.low, right.high)]
        return Interval(min(corners), max(corners))

    def __truediv__(self, other: IntervalLike) -> "Interval":
        right = Interval.of(other)
        if right.low <= 0 <= right.high:
            raise InputError(f"cannot divide by {right}, which contains 0")
        corners = [a / b for a in (self.low, self.high) for b in (right.low, right.high)]
        return Interval(min(corners), max(corners))

    def __rtruediv__(self, other: IntervalLike) -> "Interval":
        return Interval.of(other) / self

    __radd__ = __add__
    __rmul__ = __mul__

    def __str__(self) -> str:
        return f"[{self.low:g}, {self.high:g}]"
