"""What the system as a whole must achieve."""

import math
import sys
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
    "availability": "an availability of {}",
    "mttr": "an MTTR of {} h",
}
#: The keywords and model keys that state a target as a probability, with their measures.
TARGET_KEYS = {"target": "reliability", "target_unreliability": "unreliability"}
_UNRELIABILITY = Range(MAGNITUDE.low, 1, open_high=True)
#: Keeps exp() finite.
_MOST_EXPONENT = 700.0
#: The largest share of a tiny reliability that is put down to 1 - (1 - R) not being R.
_COARSEST = 1e-9
#: Below this unreliability, a reliability cannot show six digits of it.
_TOO_MANY_NINES = 1e-10


def rate_limit(mtbf: float) -> float:
    """Return the largest rate that meets the MTBF, whichever way that is checked."""
    limit = 1 / mtbf
    while limit * mtbf > 1 or 1 / limit < mtbf:
        limit = math.nextafter(limit, 0)
    return limit


@dataclass(frozen=True)
class Target:
    """A ``reliability``, ``unreliability`` or ``availability``; an ``mtbf`` or ``mttr`` in hours;
    or a ``failure_rate`` per hour.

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
    def counts_repairs(self) -> bool:
        """Whether it limits downtime, and not failures alone."""
        return self.measure in ("availability", "mttr")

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
    def _hazards(self) -> tuple[float, float]:
        """A reliability next to 1 may mean the decimal that was written, or the float it is."""
        if self.measure == "mttr":
            return self.value, self.value
        if self.measure in ("reliability", "availability"):
            as_float = -math.log(self.value)
            if self.value < 0.5:
                # Parts are held as unreliabilities, which round a tiny reliability more coarsely.
                return as_float, as_float + min(sys.float_info.epsilon / self.value, _COARSEST)
            return as_float, -math.log1p(-complement(self.value))
        if self.measure == "unreliability":
            return -math.log1p(-self.value), -math.log1p(-self.value)
        rate = rate_limit(self.value) if self.measure == "mtbf" else self.value
        return rate * self.hours, rate * self.hours

    @property
    def hazard(self) -> float:
        """The most that the system's -ln R, its -ln A or its MTTR may be, after the margin."""
        return max(self._hazards) * (1 - self.margin)

    @property
    def strict_hazard(self) -> float:
        """The hazard to aim for, which meets the target however it is read."""
        return min(self._hazards) * (1 - self.margin)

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

    def is_met_strictly(self, reliabilities: Array, hazards: Array) -> Array:
        """Tell whether systems meet the target with no allowance, by each usual way of rounding."""
        is_met = hazards <= self.strict_hazard
        if self.measure == "reliability":
            least = np.minimum(np.exp(-hazards), 1 + np.expm1(-hazards) if self.value > 0.5 else 1)
            is_met &= np.minimum(reliabilities, least) >= self.value
        return np.asarray(is_met)

    def unreached(self, proven: bool) -> str:
        """Begin the message for a reliability or an unreliability that is out of reach."""
        name = "target" if self.measure == "reliability" else "target unreliability"
        return f"the {name} {self.value!r} {'cannot be' if proven else 'was not'} reached"

    def in_own_terms(self, unreliability: float) -> str:
        """Word a system's unreliability in the target's measure, with six telling digits."""
        if self.measure == "unreliability":
            return f"{unreliability:.6g}"
        return _with_nines(unreliability)

    def worded(self, value: float) -> str:
        """Word another value of this measure, with six telling digits."""
        if self.measure in ("reliability", "availability"):
            return _WORDING[self.measure].format(_with_nines(1 - value))
        return _WORDING[self.measure].format(f"{value:,.6g}")

    @property
    def remedy(self) -> str:
        """The advice to ask for less."""
        return "Lower the target" if self.measure == "reliability" else "Relax the target"

    def __str__(self) -> str:
        # Twelve digits would show the highest reliabilities as 1.
        is_near_one = self.measure in ("reliability", "availability")
        value = repr(self.value) if is_near_one else f"{self.value:,.12g}"
        text = _WORDING[self.measure].format(value)
        if self.time:
            text += f", over {self.time:,.12g} h"
        if self.margin:
            spared = "downtime" if self.counts_repairs else "failure rate"
            text += f", with {self.margin:.4g} of its {spared} in reserve"
        return text


def _with_nines(complement: float) -> str:
    if 0 < complement < _TOO_MANY_NINES:
        return f"1 - {complement:.6g}"
    nines = int(-math.log10(complement or 1))
    return f"{1 - complement:.{6 + nines}g}"


def _check_value(name: str, measure: str, value: object) -> float:
    ranges = {"reliability": [OPEN_UNIT], "unreliability": [OPEN_UNIT, _UNRELIABILITY]}
    ranges["availability"] = [OPEN_UNIT]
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
