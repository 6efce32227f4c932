"""Finds a sheet's header, which may take a row of groups above it and one of units below."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from relmoo.common import count
from relmoo.tables._grid import Sheet
from relmoo.tables._headers import (
    WEAKER_SYNONYMS,
    is_known,
    measure_of,
    names_of,
    roles_of,
    split_header,
    without_roles,
    words,
)
from relmoo.tables._numbers import is_number, written
from relmoo.tables._options import TableOptions
from relmoo.tables._units import hours_in, per_hour

_SEARCHED_ROWS = 100
_SEARCHED_COLUMNS = 1000
_MOST_ROWS = 3
_SAMPLE = 5
#: The legend of an FMEA's ratings names a "probability of failure" too, so that counts for less.
_TIE_BREAK = 0.5
#: A group of an FMEA's columns that rates the design again, after the recommended actions.
_SECOND_RATING = re.compile(r"\b(revised|residual|after|results|final)\b")


@dataclass(frozen=True)
class Header:
    """``top`` is its main row, and the data start at ``first``."""

    top: int
    first: int
    texts: list[str]


def find_header(sheet: Sheet, fields: Sequence[str], options: TableOptions) -> Header:
    if options.header_row is None:
        searched = range(min(len(sheet.rows), _SEARCHED_ROWS))
        top = max(searched, key=lambda row: _merit(sheet.rows[row], fields, options))
    else:
        top = count("header_row", options.header_row, most=len(sheet.rows)) - 1
    texts, first = sheet.texts(top), top + 1
    if top and fields:
        texts = _with_groups_above(sheet, top - 1, texts)
    while (
        fields
        and first < min(top + _MOST_ROWS, len(sheet.rows))
        and _continues(sheet, first, texts)
    ):
        texts = _with_row_below(sheet, first, texts)
        first += 1
    return Header(top, first, texts)


def _merit(row: list[Any], fields: Sequence[str], options: TableOptions) -> tuple[float, bool]:
    cells = [cell.strip() for cell in row[:_SEARCHED_COLUMNS] if isinstance(cell, str)]
    # In a title block, a label ends with a colon.
    cells = [cell for cell in cells if not cell.endswith(":")] or cells[:1]
    names = {split_header(cell)[0] for cell in cells}
    asked = {words(header) for header in options.columns.values()} & set(map(words, cells))
    found = sum(
        _TIE_BREAK if field == "unreliability" else 1
        for field in fields
        if not names.isdisjoint([*names_of(field), *WEAKER_SYNONYMS.get(field, ())])
    )
    return min(found, len(names - {""})) + len(asked - {""}), any(names)


def _is_unit(text: str) -> bool:
    unit = text.strip("()[]")
    return bool(unit == "%" or per_hour(unit) or hours_in(unit))


def _is_role(text: str) -> bool:
    return bool(roles_of(text)) and not without_roles(text)


def _continues(sheet: Sheet, row: int, headers: list[str]) -> bool:
    """Tell a further row of the header from the first of the data, which has a name or a number."""
    above = sheet.texts(row - 1)
    own = {
        column: text
        for column, text in enumerate(sheet.texts(row))
        if text and [text] != above[column : column + 1]
    }
    if any(re.fullmatch(r"[\d.,]+", text.strip("()[]")) for text in own.values()):
        return False
    telling = sum(_is_unit(text) or _is_role(text) or is_known(text) for text in own.values())
    starts_blank = next((k for k, header in enumerate(headers) if header), 0) not in own
    in_brackets = [re.fullmatch(r"[(\[].*[)\]]|[$€£¥]", text) for text in own.values()]
    if starts_blank and (any(map(_is_unit, own.values())) or (own and all(in_brackets))):
        return True
    following = range(row + 1, min(row + 1 + _SAMPLE, len(sheet.rows)))
    numbered = [k for k in own if any(is_number(sheet.text(line, k)) for line in following)]
    if any(written(text) and not _is_unit(text) for text in own.values()) or not numbered:
        return False
    under_blank = any(not "".join(headers[column : column + 1]) for column in numbered)
    return telling > 1 or (starts_blank and bool(telling or under_blank))


def _spread(sheet: Sheet, row: int, upper: list[str], lower: list[str]) -> list[str]:
    """Give each column the group's text, which stands only above the first."""
    spread = (upper + [""] * len(lower))[: max(len(upper), len(lower))]
    end = -1
    for column, text in enumerate(spread[: len(lower)]):
        if text:
            end = sheet.formatting.merged_to.get((row, column), len(lower))
        elif column and column <= end and lower[column] and lower[column - 1]:
            spread[column] = spread[column - 1]
    return spread


def _is_measure(header: str) -> bool:
    return measure_of(split_header(header)[0].removeprefix("required ")) is not None


def _joined(group: str, own: str) -> str:
    """Return the header of a column that has one text above another."""
    if not group or not own or group == own or words(own) == "value":
        return group or own
    if words(own) in ("name", "description") and is_known(group):
        return group
    if _is_unit(own):
        unit = own.strip("()[]")
        return group if split_header(group)[1] == unit.lower() else f"{group} ({unit})"
    for header in (f"{own} {group}", f"{group} {own}"):
        # "Probability" under "Failure" is an FMEA's occurrence.
        if is_known(own, "occurrence") and is_known(header, "unreliability"):
            return own
        if _is_measure(header) or is_known(header):
            return header
    if not is_known(own) or _SECOND_RATING.search(words(group)):
        return f"{group} {own}"
    unit = group.strip("()[]") if _is_unit(group) else split_header(group)[1]
    return (
        f"{own} ({unit})"
        if _is_measure(own) and _is_unit(unit) and not split_header(own)[1]
        else own
    )


def _with_row_below(sheet: Sheet, row: int, headers: list[str]) -> list[str]:
    lower = sheet.texts(row)
    groups = _spread(sheet, row - 1, headers, lower)
    joined = []
    for column, group in enumerate(groups):
        own = sheet.text(row, column)
        below = sheet.text(row + 1, column) if row + 1 < len(sheet.rows) else ""
        if words(own) in ("unit", "units") and below and not is_number(below):
            joined.append(f"{group} unit" if _is_measure(group) else own)
        elif is_known(group) and groups.count(group) == 1 and not is_known(_joined(group, own)):
            joined.append(f"{group} ({own.strip('()[]')})")
        else:
            joined.append(_joined(group, own))
    return joined


def _with_groups_above(sheet: Sheet, row: int, headers: list[str]) -> list[str]:
    """The row above may as well be a title, so it counts only where it tells of a measure."""
    upper = sheet.texts(row)
    if any(text.endswith(":") or is_number(text) for text in upper):
        return headers
    first = next((column for column, header in enumerate(headers) if header), 0)
    # A title starts at the left edge, and has the row to itself.
    if not any(upper[first + 1 :]):
        return headers
    if not is_known("".join(upper[first : first + 1])):
        upper = ["" if column <= first else text for column, text in enumerate(upper)]
    joined = []
    for group, own in zip(_spread(sheet, row, upper, headers), headers, strict=False):
        header = _joined(group, own)
        is_second_rating = is_known(own) and _SECOND_RATING.search(words(group))
        joined.append(header if _is_measure(header) or is_second_rating or header == group else own)
    return joined
