"""What the system as a whole must achieve."""

import math
from dataclasses import dataclass

import numpy as np

from relmoo.common import (
    MAGNITUDE,
    OPEN_UNIT,
    POSITIVE,
    Array,
    Range,
    choice,
    complement,
    number,
    one_of,
    with_allowance,
)

_WORDING = {
    "mtbf": "an MTBF of {} h",
    "failure_rate": "{} failures an hour",
    "reliability": "a reliability of {}",
    "unreliability": "an unreliability of {}",
}
#: The keywords and model keys that state a target as a probability, with their measures.
TARGET_KEYS = {"target": "reliability", "target_unreliability": "unreliability"}
_UNRELIABILITY = Range(MAGNITUDE.low, 1, open_high=True)
#: Keeps exp() finite.
_MOST_EXPONENT = 700.0


def rate_limit(mtbf: float) -> float:
    """Return the largest rate that meets the MTBF, whichever way that is checked."""
    limit = 1 / mtbf
    while limit * mtbf > 1 or 1 / limit < mtbf:
        limit = math.nextafter(limit, 0)
    return limit


@dataclass(frozen=True)
class Target:
    """An ``mtbf`` in hours, a ``failure_rate`` per hour, a ``reliability`` or an ``unreliability``.

    ``time`` is the mission's, in hours. ``margin`` is the share of the allowed failures that is
    held in reserve.
    """

    measure: str
    value: float
    time: float | None = None
    margin: float = 0.0

    def __post_init__(self) -> None:
        choice("measure", self.measure, _WORDING)
        _check_value(self.measure, self.measure, self.value)
        if self.time is not None:
            number("time", self.time, Range(0, MAGNITUDE.high, open_low=True))
        number("margin", self.margin, Range(0, 1, open_high=True))

    @property
    def is_probability(self) -> bool:
        """Whether it is a reliability or an unreliability, and no rate."""
        return self.measure in TARGET_KEYS.values()

    @property
    def key(self) -> str:
        """The keyword that states such a target, which also names its constraint."""
        return "target" if self.measure == "reliability" else f"target_{self.measure}"

    @property
    def has_mission(self) -> bool:
        """A rate with no time says nothing of a mission, and is worked on hour by hour."""
        return self.time is not None or self.is_probability

    @property
    def hours(self) -> float:
        """The hours that ``hazard`` covers, or NaN for a mission of unknown length."""
        return (self.time or math.nan) if self.has_mission else 1.0

    @property
    def hazard(self) -> float:
        """The most that the system's -ln R may be, after the margin."""
        if self.is_probability:
            is_reliability = self.measure == "reliability"
            if is_reliability and self.value < 0.5:
                return -math.log(self.value) * (1 - self.margin)
            fails = complement(self.value) if is_reliability else self.value
            return -math.log1p(-fails) * (1 - self.margin)
        rate = rate_limit(self.value) if self.measure == "mtbf" else self.value
        return rate * self.hours * (1 - self.margin)

    @property
    def strict_hazard(self) -> float:
        """The hazard to aim for, so that the target also holds as the float that it is."""
        if self.measure == "reliability":
            return min(self.hazard, -math.log(self.value) * (1 - self.margin))
        return self.hazard

    @property
    def reliability(self) -> float:
        """The least reliability, after the margin. Next to 1 it has few digits."""
        if self.is_probability and not self.margin:
            return self.value if self.measure == "reliability" else complement(self.value)
        return math.exp(-min(self.hazard, _MOST_EXPONENT))

    @property
    def unreliability(self) -> float:
        """The most unreliability, after the margin, with all its digits."""
        if self.is_probability and not self.margin:
            return self.value if self.measure == "unreliability" else complement(self.value)
        return -math.expm1(-self.hazard)

    def shortfall(self, hazards: Array) -> Array:
        """Return (target - R) / target from a system's hazards, and 0 where that is rounding."""
        allowed = self.hazard
        missing = -np.expm1(np.minimum(allowed - hazards, _MOST_EXPONENT))
        return np.where(hazards <= with_allowance(allowed), np.minimum(missing, 0), missing)

    def __str__(self) -> str:
        # Twelve digits would show the highest reliabilities as 1.
        value = repr(self.value) if self.measure == "reliability" else f"{self.value:,.12g}"
        text = _WORDING[self.measure].format(value)
        if self.time:
            text += f", over {self.time:,.12g} h"
        if self.margin:
            text += f", with {self.margin:.4g} of its failure rate in reserve"
        return text


def _check_value(name: str, measure: str, value: object) -> float:
    ranges = {"reliability": [OPEN_UNIT], "unreliability": [OPEN_UNIT, _UNRELIABILITY]}
    for allowed in ranges.get(measure, [POSITIVE, MAGNITUDE]):
        checked = number(name, value, allowed)
    return checked


def required_target(target: object, target_unreliability: object) -> Target:
    """Return the target that exactly one of the two keywords states."""
    key, value = one_of(target=target, target_unreliability=target_unreliability)
    return Target(TARGET_KEYS[key], _check_value(key, TARGET_KEYS[key], value))


def optional_target(target: object, target_unreliability: object) -> Target | None:
    """Return the target that at most one of the two keywords states."""
    if target is None and target_unreliability is None:
        return None
    return required_target(target, target_unreliability)
