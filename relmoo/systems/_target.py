"""What the system as a whole must achieve."""

import math
from dataclasses import dataclass

from relmoo.common import MAGNITUDE, OPEN_UNIT, POSITIVE, Range, choice, number

_WORDING = {
    "mtbf": "an MTBF of {} h",
    "failure_rate": "{} failures an hour",
    "reliability": "a reliability of {}",
}


def rate_limit(mtbf: float) -> float:
    """Return the largest rate that meets the MTBF, whichever way that is checked."""
    limit = 1 / mtbf
    while limit * mtbf > 1 or 1 / limit < mtbf:
        limit = math.nextafter(limit, 0)
    return limit


@dataclass(frozen=True)
class Target:
    """An ``mtbf`` in hours, a ``failure_rate`` per hour or a ``reliability``.

    ``time`` is the mission's, in hours. ``margin`` is the share of the allowed failures that is
    held in reserve.
    """

    measure: str
    value: float
    time: float | None = None
    margin: float = 0.0

    def __post_init__(self) -> None:
        choice("measure", self.measure, _WORDING)
        for allowed in [OPEN_UNIT] if self.measure == "reliability" else [POSITIVE, MAGNITUDE]:
            number(self.measure, self.value, allowed)
        if self.time is not None:
            number("time", self.time, Range(0, MAGNITUDE.high, open_low=True))
        number("margin", self.margin, Range(0, 1, open_high=True))

    @property
    def has_mission(self) -> bool:
        """A rate with no time says nothing of a mission, and is worked on hour by hour."""
        return self.time is not None or self.measure == "reliability"

    @property
    def hours(self) -> float:
        """The hours that ``hazard`` covers, or NaN for a mission of unknown length."""
        return (self.time or math.nan) if self.has_mission else 1.0

    @property
    def hazard(self) -> float:
        """The most that the system's -ln R may be, after the margin."""
        if self.measure == "reliability":
            return -math.log(self.value) * (1 - self.margin)
        rate = rate_limit(self.value) if self.measure == "mtbf" else self.value
        return rate * self.hours * (1 - self.margin)

    def __str__(self) -> str:
        text = _WORDING[self.measure].format(f"{self.value:,.12g}")
        if self.time:
            text += f", over {self.time:,.12g} h"
        if self.margin:
            text += f", with {self.margin:.4g} of its failure rate in reserve"
        return text
