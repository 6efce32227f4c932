"""Tells a column of unreliabilities from an FMEA's ratings, which may have the same header."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from relmoo.common import shown
from relmoo.tables._grid import Sheet, letter
from relmoo.tables._headers import roles_of, split_header
from relmoo.tables._numbers import is_number, written
from relmoo.tables._units import RATE_WORDS, hours_in

PERCENT = ("%", "percent")
#: The fields in which a value below 1 may well be a percentage.
SMALL_FRACTIONS = ("unreliability", "common_cause")
#: The names that no rating goes by.
_PLAIN_NAMES = ("unreliability", "un reliability", "unzuverlässigkeit")
#: Signs of a multiple, or of a probability for something else than the mission.
_SCALED = re.compile(
    r"\d\d|e-?\d|pp[mb]|[%‰]|percent|thousand|illion|\blog|^(per |/ ?)(?! |mission|demand|flight$)"
)


@dataclass(frozen=True)
class Probabilities:
    """The ``columns`` that hold unreliabilities, or the ``doubt`` about one that is so named."""

    columns: list[int] = field(default_factory=list)
    doubt: str = ""


def hours_covered(unit: str) -> float | None:
    """Return the hours that a probability is for, given a unit such as "1000 h" or "per year"."""
    return hours_in(re.sub(r"^(per |1? ?/ ?)", "", unit.strip().lower()))


def is_unknown_scale(unit: str) -> bool:
    """Tell whether a unit, such as "ppm", may make a probability other than its number says."""
    text = unit.lower()
    is_scaled = _SCALED.search(text) or RATE_WORDS.search(text)
    return bool(is_scaled) and text not in PERCENT and not hours_covered(text)


def find_probabilities(
    sheet: Sheet, rows: range, headers: Mapping[int, str], fields: Mapping[str, list[int]]
) -> Probabilities:
    """Judge the columns with these ``headers``, given those of the table's other ``fields``."""
    reasons = {
        column: _objection(sheet, rows, column, header, fields)
        for column, header in headers.items()
    }
    columns = [column for column, reason in reasons.items() if not reason]
    if columns or not reasons:
        return Probabilities(columns)
    column, reason = next(iter(reasons.items()))
    return Probabilities(
        doubt=f"Column {letter(column)} ({shown(headers[column])}) is not read as the parts' "
        f"unreliability, since {reason}. If it is that, give --column "
        f"unreliability={letter(column)}"
    )


def _objection(
    sheet: Sheet, rows: range, column: int, header: str, fields: Mapping[str, list[int]]
) -> str:
    """Say why a column may hold something else than one unit's unreliability, if it may."""
    name, unit = split_header(header)
    if roles_of(header) & {"line", "mode"}:
        return "its header does not say that it is for one unit"
    top = 100 if unit in PERCENT else 1
    numbers = {
        row: min(found.values.values())
        for row in rows
        if is_number(text := sheet.text(row, column)) and (found := written(text))
    }
    outside = [row for row, value in numbers.items() if not 0 <= value < top]
    if not numbers:
        return "it has no numbers"
    if outside and (name not in _PLAIN_NAMES or len(outside) == len(numbers)):
        text = shown(sheet.text(outside[0], column))
        return f"{text} in row {outside[0] + 1} is no probability below 1, and may be a rating"
    if name in _PLAIN_NAMES:
        return ""
    if is_unknown_scale(unit):
        return f"its unit {shown(unit)} is unknown"
    if _has_modes(sheet, list(numbers), fields):
        return "it may be that of each failure mode"
    return ""


def _has_modes(sheet: Sheet, rows: list[int], fields: Mapping[str, list[int]]) -> bool:
    """An FMEA names its failure modes, or rates a part in several rows."""
    if "failure_mode" in fields:
        return True
    if "name" not in fields or not fields.keys() & {"severity", "occurrence"}:
        return False
    return len({sheet.text(row, fields["name"][0]) for row in rows} - {""}) < len(rows)
