"""The units and the part numbers that a file uses, so that a report can use them too."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from relmoo.tables._numbers import written
from relmoo.tables._units import RATE_WORDS, UNITS


class Unit(NamedTuple):
    """``size`` is the hours, or the failures an hour, in one of it."""

    name: str
    size: float


@dataclass(frozen=True)
class Spelling:
    """``units`` has each field that the file states, in the unit that it mostly uses.

    ``identifiers`` has, under its header, a column such as the part numbers, with a text for each
    node of the system.
    """

    units: Mapping[str, Unit] = field(default_factory=dict)
    identifiers: Mapping[str, Sequence[str]] = field(default_factory=dict)


def unit_named(field: str, text: str) -> Unit | None:
    """Return the unit of a field that a text names, which if it is empty is the hour."""
    size = UNITS[field](text) if text else 1.0
    if size is None:
        return None
    if size == 1:
        return Unit("1/h" if field == "failure_rate" else "h", 1.0)
    is_acronym = RATE_WORDS.fullmatch(text.lower()) and "/" not in text
    return Unit(text.upper().removesuffix("S") if is_acronym else text, size)


def unit_in(field: str, given: object) -> Unit | None:
    """Return the unit of a value, such as "100 FIT" or 1e-7, for a field that has units."""
    if field not in UNITS:
        return None
    if isinstance(given, str):
        found = written(given)
        return unit_named(field, found.unit) if found else None
    return unit_named(field, "") if isinstance(given, int | float) else None
