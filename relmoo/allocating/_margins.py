"""Signed margins: allowed failures over present failures, less 1.

For a constant rate that is the present MTBF over the required one, less 1. A negative margin is
the share of its failures, or of its downtime, that a part must lose.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from relmoo.common import with_allowance
from relmoo.systems.internal import Target

#: The key that gives a probability's hazard with all its digits.
_FAILURE_SIDE = {"reliability": "unreliability", "availability": "unavailability"}


def hazard_in(record: Mapping[str, Any], measure: str, prefix: str = "") -> float | None:
    """Return a record's figure in a form that rises with its failures, if it has the figure."""
    value = record.get(prefix + _FAILURE_SIDE.get(measure, measure))
    if value is None:
        return 0.0 if measure == "mtbf" and record.get(f"{prefix}failure_rate") == 0 else None
    if measure == "mtbf":
        return float(1 / value) if value else math.inf
    if measure in ("failure_rate", "mttr"):
        return float(value)
    if value < 0.5:
        return -math.log1p(-value)
    works = record.get(prefix + measure.removeprefix("un"), 1 - value)
    return -math.log(works) if works else math.inf


def _margin(present: float | None, allowed: float | None) -> float | None:
    if present is None or allowed is None:
        return None
    if present <= with_allowance(allowed) and allowed <= with_allowance(present):
        return 0.0
    return allowed / present - 1 if present else math.inf


def system_margin(figures: Mapping[str, Any], target: Target) -> float | None:
    """Return the margin of a system's ``present_`` figure against its required one."""
    measure = target.measure
    return _margin(hazard_in(figures, measure, "present_"), hazard_in(figures, measure))


def part_margin(row: Mapping[str, Any], target: Target) -> float | None:
    """Return the margin of a part or an assembly whose row has its ``present_`` figures too."""
    if target.counts_repairs:
        down = hazard_in(row, "availability", "present_"), hazard_in(row, "availability")
        # What is shared out is MTTR / MTBF.
        return _margin(*(None if own is None else math.expm1(own) for own in down))
    for measure in ("reliability", "failure_rate"):
        margin = _margin(hazard_in(row, measure, "present_"), hazard_in(row, measure))
        if margin is not None:
            return margin
    return None


def strictest(rows: Sequence[Mapping[str, Any]], target: Target) -> int:
    """Return the row that is allowed the least, leaving out the fixed parts if there are others."""
    measures = ["mttr"] if target.measure == "mttr" else []
    measures += ["availability", "failure_rate", "reliability"]
    for measure in measures:
        allowed = [hazard_in(row, measure) for row in rows]
        if None not in allowed:
            return min(range(len(rows)), key=lambda k: (rows[k].get("fixed", False), allowed[k]))
    return 0


@dataclass(frozen=True)
class Standing:
    """How a system stands against its target: its figures, and its signed ``margin``.

    The margin is against the target as it is stated, and ``keeps_reserve`` tells whether the
    reserve that the target asks for is there too.
    """

    figures: Mapping[str, Any]
    margin: float
    keeps_reserve: bool


def standing(figures: Mapping[str, Any], target: Target) -> Standing | None:
    """Compare a system's figures with a target; None if they lack its measure."""
    present = hazard_in(figures, target.measure)
    # With no mission time, a target's hazard is in the units of ``hazard_in``.
    timeless = replace(target, time=None)
    margin = _margin(present, replace(timeless, margin=0.0).hazard)
    if present is None or margin is None:
        return None
    return Standing(figures, margin, present <= with_allowance(timeless.hazard))


def present_figures(record: Mapping[str, Any]) -> dict[str, Any]:
    """Return the figures that have the prefix ``present_``, without it."""
    prefix = "present_"
    return {key.removeprefix(prefix): own for key, own in record.items() if key.startswith(prefix)}
