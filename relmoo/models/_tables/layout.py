"""Finds a sheet's header, each field's column, and the rows that hold data."""

import re
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Any

from relmoo._checks import choice, count, shown, unknown
from relmoo.errors import InputError
from relmoo.models._tables.grid import Sheet, text_of
from relmoo.models._tables.headers import (
    SYNONYMS,
    hours_in,
    is_known,
    per_hour,
    split_header,
    words,
)
from relmoo.models._tables.rows import Sorter
from relmoo.models._tables.sheets import Options

_SEARCHED = 100
UNITS = {"failure_rate": per_hour, "mtbf": hours_in, "operating_time": hours_in}
TEXTS = ("name", "parent", "subsystem", "failure_mode")
_MASSES = {("weight", unit) for unit in ("kg", "g", "t", "lb", "lbs")}


def letter(column: int) -> str:
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def _names_of(field: str) -> list[str]:
    return SYNONYMS.get(field) or [words(field)]


class Layout:
    """``columns`` gives each found field's column, and ``rows`` the indices of the data rows."""

    def __init__(self, sheet: Sheet, fields: Sequence[str], options: Options) -> None:
        self.sheet, self.fields, self.options = sheet, fields, options
        self.used: dict[str, None] = {}
        rows = sheet.rows
        if options.header_row is None:
            self.top = max(range(min(len(rows), _SEARCHED)), key=self._merit)
        else:
            self.top = count("header_row", options.header_row, most=len(rows)) - 1
        self.headers = [text_of(cell) for cell in rows[self.top]]
        self.first = self.top + 1
        self._join_unit_row()

    def _merit(self, row: int) -> tuple[int, bool]:
        cells = [cell for cell in self.sheet.rows[row][:1000] if isinstance(cell, str)]
        # In a title block, a label ends with a colon.
        cells = [cell for cell in cells if not cell.endswith(":")] or cells[:1]
        names = {split_header(cell)[0] for cell in cells}
        asked = {words(header) for header in self.options.columns.values()} & set(map(words, cells))
        found = sum(any(name in names for name in _names_of(field)) for field in self.fields)
        return min(found, len(names - {""})) + len(asked - {""}), any(names)

    def _join_unit_row(self) -> None:
        """Units may stand in a row of their own, under the header."""
        if self.first >= len(self.sheet.rows):
            return
        below = [self.text(self.first, k) for k in range(len(self.headers))]
        own = {k: t.strip("()[]") for k, t in enumerate(below) if t and t != self.headers[k]}
        measured = [k for k, t in own.items() if t == "%" or per_hour(t) or hours_in(t)]
        # A row of data has a name, which a row of units has not.
        first = next((k for k, header in enumerate(self.headers) if header), 0)
        if (
            measured
            and first not in own
            and not any(re.fullmatch(r"[\d.,]+", t) for t in own.values())
        ):
            for k, text in own.items():
                self.headers[k] += f" ({text})" * (split_header(self.headers[k])[1] != text.lower())
            self.first += 1

    def cell(self, row: int, column: int) -> Any:
        cells = self.sheet.rows[row]
        return cells[column] if column < len(cells) else ""

    def text(self, row: int, column: int) -> str:
        return text_of(self.cell(row, column))

    def place(self, row: int, column: int | None = None) -> str:
        sheet = f"sheet {self.sheet.name!r}, " if self.sheet.name else ""
        if column is None:
            return f"{sheet}row {row + 1}"
        header = self.headers[column] if column < len(self.headers) else ""
        return f"{sheet}row {row + 1}, column {letter(column)} ({shown(header)})"

    def _asked(self, header: str) -> int:
        for same in (str.strip, words, lambda text: split_header(text)[0]):
            found = [k for k, own in enumerate(self.headers) if own and same(own) == same(header)]
            if len(found) == 1:
                return found[0]
        letters = [letter(k) for k in range(len(self.headers))]
        if header in letters:
            return letters.index(header)
        if found:
            raise InputError(f"several columns are headed {header!r}; give the column's letter")
        raise InputError(unknown("column", header, [own for own in self.headers if own]))

    @cached_property
    def candidates(self) -> dict[str, list[int]]:
        """Each field's possible columns. More than one is an error only if the field is used."""
        given = {
            choice("field", key, self.fields): own for key, own in self.options.columns.items()
        }
        found = {field: [self._asked(header)] for field, header in given.items() if header}
        taken = {own[0] for own in found.values()}
        split = [split_header(header) for header in self.headers]
        for field in (field for field in self.fields if field not in given):
            names = _names_of(field)
            own = [k for k, (name, _) in enumerate(split) if name in names]
            if field in TEXTS:
                own = [k for k in own if k not in taken and k not in self._unit_columns.values()]
                own = sorted(own, key=lambda k: (self._is_numbered(k), names.index(split[k][0])))[
                    :1
                ]
                taken.update(own)
            else:
                # "Weight (kg)" is a mass.
                own = [k for k in own if k not in taken and (field, split[k][1]) not in _MASSES]
                exact = [k for k in own if split[k][0] == names[0]]
                own = exact if exact and field not in UNITS else own
            if own:
                found[field] = own
        return found

    def _sample(self, column: int) -> list[str]:
        rows = range(self.first, min(self.first + 50, len(self.sheet.rows)))
        return [text for row in rows if (text := self.text(row, column))]

    def _is_numbered(self, column: int) -> bool:
        return all(re.fullmatch(r"[\d.]+|.*total.*", text.lower()) for text in self._sample(column))

    @cached_property
    def _unit_columns(self) -> dict[str, int]:
        """Find columns that give each row's unit, such as "MTBF unit" or just "Unit"."""
        fields = [next((f for f in UNITS if is_known(header, f)), None) for header in self.headers]
        found = {}
        for k, header in enumerate(map(words, self.headers)):
            if not (match := re.fullmatch(r"(?:(.*) )?(?:units?|uom)(?: of measure)?", header)):
                continue
            owners = [f for f in UNITS if is_known(match[1], f)]
            if not match[1]:
                owners = [own] if k and (own := fields[k - 1]) else [f for f in fields if f][:1]
            for field in owners:
                if any(
                    (UNITS[field](text) and len(text) > 1) or text == "h"
                    for text in self._sample(k)
                ):
                    found[field] = k
        return found

    def __contains__(self, field: str) -> bool:
        return field in self.candidates

    def column(self, field: str) -> int:
        own = self.candidates[field]
        if len(own) > 1:
            which = " and ".join(f"{letter(k)} ({self.headers[k]!r})" for k in own[:5])
            raise InputError(
                f"{self.place(self.top)}: the columns {which} could each be {field}; "
                f"choose one, as in --column {field}={letter(own[0])}"
            )
        self.used[field] = None
        return own[0]

    @cached_property
    def _sorted(self) -> Sorter:
        return Sorter(self)

    @property
    def rows(self) -> list[int]:
        return self._sorted.data

    def others(self, names: Collection[str]) -> list[int]:
        """Return the columns with such headers that no field has taken."""
        taken = {k for own in self.candidates.values() for k in own}
        return [
            k
            for k, text in enumerate(self.headers)
            if split_header(text)[0] in names and k not in taken
        ]
