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
    """A number that is known only to lie between two ends.

    Intervals can be added, subtracted, multiplied and divided, with each other and with numbers.
    The result holds every value that the operands allow. Each parameter is also an attribute.

    Parameters
    ----------
    low : float
        The lower end, a finite number.
    high : float
        The upper end, a finite number that is at least ``low``.

    Raises
    ------
    InputError
        If the ends are not finite or are reversed, and on division by an interval that holds 0.

    References
    ----------
    Hong, Feng, Li, Tian and Tan (2017), *Reliability-Based and Cost-Oriented Product Optimization
    Integrating Fuzzy Reasoning Petri Nets, Interval Expert Evaluation and Cultural-Based DMOPSO
    Using Crowding Distance Sorting*, Eqs. 10 to 14.

    Examples
    --------
    >>> Interval(2, 4) / Interval(1, 2)
    Interval(low=1.0, high=4.0)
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
        """Make an interval from one number or from two.

        Parameters
        ----------
        value : float or sequence of float or Interval
            A number, which becomes both ends, or a (low, high) pair. An interval is kept.

        Returns
        -------
        Interval
            The interval.

        Raises
        ------
        InputError
            If the value is none of these, or its ends are reversed.

        Examples
        --------
        >>> Interval.of([2, 4])
        Interval(low=2.0, high=4.0)
        """
        if isinstance(value, Interval):
            return value
        if isinstance(value, Sequence) or (isinstance(value, np.ndarray) and value.ndim):
            if isinstance(value, str) or len(value) != 2:
                raise InputError(f"an interval is a number or [low, high], not {shown(value)}")
            return cls(value[0], value[1])
        return cls(value, value)

    def value(self, caution: float = 0.5) -> float:
        """Read the interval as one number, at a degree of caution.

        Parameters
        ----------
        caution : float, default 0.5
            From 0, which gives the lower end, to 1, which gives the upper. Hong et al. call it s.

        Returns
        -------
        float
            The number ``low + caution * (high - low)``.

        Raises
        ------
        InputError
            If the caution is out of range.

        Examples
        --------
        >>> Interval(2, 4).value(caution=0.75)
        3.5
        """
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
