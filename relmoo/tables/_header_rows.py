"""Finds a sheet's header, which may take a row of groups above it and one of units below."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from relmoo.common import count
from relmoo.tables._grid import Sheet
from relmoo.tables._headers import (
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
from relmoo.tables._synonyms import WEAKER_SYNONYMS
from relmoo.tables._units import hours_in, per_hour

_SEARCHED_ROWS = 100
_SEARCHED_COLUMNS = 1000
_MOST_HEADER_ROWS = 3
#: This many rows are looked at to tell whether a column holds numbers.
_SAMPLED_ROWS = 5
#: The legend of an FMEA's ratings names a "probability of failure" too, so that counts for less.
_UNRELIABILITY_SCORE = 0.5
#: A group of an FMEA's columns that rates the design again, after the recommended actions.
_SECOND_RATING = re.compile(r"\b(revised|residual|after|results|final)\b")


@dataclass(frozen=True)
class Header:
    """``top`` is the main row, and ``texts`` has each column's header from all the rows."""

    top: int
    first_data_row: int
    texts: list[str]


def find_header(sheet: Sheet, fields: Sequence[str], options: TableOptions) -> Header:
    if options.header_row is None:
        searched = range(min(len(sheet.rows), _SEARCHED_ROWS))
        top = max(searched, key=lambda row: _score(sheet.rows[row], fields, options))
    else:
        top = count("header_row", options.header_row, most=len(sheet.rows)) - 1
    texts, first = sheet.texts(top), top + 1
    if top and fields:
        texts = _with_groups_above(sheet, top - 1, texts)
    while (
        fields
        and first < min(top + _MOST_HEADER_ROWS, len(sheet.rows))
        and _continues(sheet, first, texts)
    ):
        texts = _with_row_below(sheet, first, texts)
        first += 1
    return Header(top, first, texts)


def _score(row: list[Any], fields: Sequence[str], options: TableOptions) -> tuple[float, bool]:
    """Rate a row as the header by the fields that it names, and then by having any text."""
    cells = [cell.strip() for cell in row[:_SEARCHED_COLUMNS] if isinstance(cell, str)]
    # In a title block, a label ends with a colon.
    cells = [cell for cell in cells if not cell.endswith(":")] or cells[:1]
    names = {split_header(cell)[0] for cell in cells}
    asked = {words(header) for header in options.columns.values()} & set(map(words, cells))
    found = sum(
        _UNRELIABILITY_SCORE if field == "unreliability" else 1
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
    """Tell whether a row still belongs to the header, or is the first row of data."""
    # A cell that is merged downward repeats the one above it, and says nothing new.
    cells = {
        column: text
        for column, text in enumerate(sheet.texts(row))
        if text and text != sheet.text(row - 1, column)
    }
    texts = list(cells.values())
    if any(re.fullmatch(r"[\d.,]+", text.strip("()[]")) for text in texts):
        return False
    starts_blank = _first_column(headers) not in cells
    all_in_brackets = texts and all(re.fullmatch(r"[(\[].*[)\]]|[$€£¥]", text) for text in texts)
    if starts_blank and (any(map(_is_unit, texts)) or all_in_brackets):
        return True
    following = range(row + 1, min(row + 1 + _SAMPLED_ROWS, len(sheet.rows)))
    numeric_columns = [
        column
        for column in cells
        if any(is_number(sheet.text(below, column)) for below in following)
    ]
    if not numeric_columns or any(written(text) and not _is_unit(text) for text in texts):
        return False
    header_words = sum(_is_unit(text) or _is_role(text) or is_known(text) for text in texts)
    fills_a_gap = any(column >= len(headers) or not headers[column] for column in numeric_columns)
    return header_words > 1 or (starts_blank and (header_words > 0 or fills_a_gap))


def _first_column(headers: list[str]) -> int:
    return next((column for column, header in enumerate(headers) if header), 0)


def _spread(sheet: Sheet, row: int, upper: list[str], lower: list[str]) -> list[str]:
    """Repeat each group's text, which stands above its first column only, over its others."""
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


def _joined(group: str, lower: str) -> str:
    """Return the header of a column that has one text above another."""
    if not group or not lower or group == lower or words(lower) == "value":
        return group or lower
    if words(lower) in ("name", "description") and is_known(group):
        return group
    if _is_unit(lower):
        unit = lower.strip("()[]")
        return group if split_header(group)[1] == unit.lower() else f"{group} ({unit})"
    for header in (f"{lower} {group}", f"{group} {lower}"):
        # "Probability" under "Failure" is an FMEA's occurrence.
        if is_known(lower, "occurrence") and is_known(header, "unreliability"):
            return lower
        if _is_measure(header) or is_known(header):
            return header
    if not is_known(lower) or _SECOND_RATING.search(words(group)):
        return f"{group} {lower}"
    unit = group.strip("()[]") if _is_unit(group) else split_header(group)[1]
    if _is_measure(lower) and _is_unit(unit) and not split_header(lower)[1]:
        return f"{lower} ({unit})"
    return lower


def _with_row_below(sheet: Sheet, row: int, headers: list[str]) -> list[str]:
    lower = sheet.texts(row)
    groups = _spread(sheet, row - 1, headers, lower)
    joined = []
    for column, group in enumerate(groups):
        text = sheet.text(row, column)
        below = sheet.text(row + 1, column) if row + 1 < len(sheet.rows) else ""
        if words(text) in ("unit", "units") and below and not is_number(below):
            joined.append(f"{group} unit" if _is_measure(group) else text)
        elif is_known(group) and groups.count(group) == 1 and not is_known(_joined(group, text)):
            joined.append(f"{group} ({text.strip('()[]')})")
        else:
            joined.append(_joined(group, text))
    return joined


def _with_groups_above(sheet: Sheet, row: int, headers: list[str]) -> list[str]:
    """Join the row above to the headers.

    That row may be a title instead, so it is used only for a measure or a second rating.
    """
    upper = sheet.texts(row)
    if any(text.endswith(":") or is_number(text) for text in upper):
        return headers
    first = _first_column(headers)
    # A title starts at the left edge, and has the row to itself.
    if not any(upper[first + 1 :]):
        return headers
    if not is_known("".join(upper[first : first + 1])):
        upper = ["" if column <= first else text for column, text in enumerate(upper)]
    joined = []
    for group, lower in zip(_spread(sheet, row, upper, headers), headers, strict=False):
        header = _joined(group, lower)
        is_second_rating = is_known(lower) and _SECOND_RATING.search(words(group))
        joined.append(
            header if _is_measure(header) or is_second_rating or header == group else lower
        )
    return joined
