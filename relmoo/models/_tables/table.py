"""Reads a table's cells as text, flags or numbers with units, and says how it did."""

import numbers
import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

from relmoo._checks import FINITE, Range, at, choice, is_blank, shown
from relmoo.errors import InputError
from relmoo.models._tables.grid import Sheet, text_of
from relmoo.models._tables.headers import split_header
from relmoo.models._tables.layout import TEXTS, UNITS, Layout, letter
from relmoo.models._tables.numbers import written
from relmoo.models._tables.sheets import Options

_FLAGS = dict.fromkeys(("yes", "y", "true", "x", "1", "fixed", "ja", "wahr", "✓"), True)
_FLAGS |= dict.fromkeys(("no", "n", "false", "0", "", "nein", "falsch"), False)


def repeated(texts: list[str]) -> list[str]:
    """Fill each blank with the text above it."""
    found = texts[:1]
    for text in texts[1:]:
        found.append(text or found[-1])
    return found


class Table(Layout):
    def __init__(self, sheet: Sheet, fields: Sequence[str], options: Options) -> None:
        super().__init__(sheet, fields, options)
        self._remarks: dict[str, str] = {}
        #: Fields that a caller read from several columns.
        self.grouped: dict[str, list[int]] = {}
        self._percent: dict[int, bool] = {}

    def texts(self, field: str) -> list[str]:
        column = self.column(field)
        return [self.text(row, column) for row in self.rows]

    def filled(self, field: str) -> list[str]:
        """Return names in their first letter case, with each blank repeating the one above it."""
        spelling: dict[str, str] = {}
        return repeated([spelling.setdefault(text.casefold(), text) for text in self.texts(field)])

    def flags(self, field: str) -> list[bool]:
        found = []
        for row, text in zip(self.rows, self.texts(field), strict=True):
            if text.casefold() not in _FLAGS:
                raise InputError(
                    f"{self.place(row, self.column(field))}: {shown(text)} is neither yes nor no"
                )
            found.append(_FLAGS[text.casefold()])
        return found

    def _marks(self, columns: Iterable[int]) -> set[str]:
        """Return the decimal marks that some cell of the columns leaves no doubt about."""
        cells = (self.cell(row, column) for column in columns for row in self.rows)
        found = (written(cell) for cell in cells if isinstance(cell, str))
        return {
            next(iter(w.values)) for w in found if w and len(w.values) == 1 and w.unit in ("", "%")
        }

    @cached_property
    def _decimal(self) -> str | None:
        if self.options.decimal is not None:
            return choice("decimal mark", self.options.decimal, (".", ","))
        numeric = (k for f, own in self.candidates.items() if f not in TEXTS for k in own)
        others = (
            k for k, h in enumerate(self.headers) if re.search("cost|price|mass|weight", h.lower())
        )
        marks = self._marks(numeric) or self._marks(others)
        if not marks and self.sheet.delimiter == ",":
            return "."
        return marks.pop() if len(marks) == 1 else None

    def value(self, cell: Any) -> tuple[float, str]:
        """Return a cell's number, and any unit written in the cell."""
        if isinstance(cell, numbers.Real | Decimal) and not isinstance(cell, bool):
            return float(cell), ""
        found = written(cell) if isinstance(cell, str) else None
        if found is None:
            dated = "; the spreadsheet took it for a date" * hasattr(cell, "year")
            raise InputError(f"{shown(text_of(cell))} is not a number{dated}")
        values = found.values
        if len(set(values.values())) == 1 and self.options.decimal in (None, *values):
            if "." not in values:
                self._remarks["comma"] = "Numbers have decimal commas."
            return next(iter(values.values())), found.unit
        if self._decimal in values:
            self._remarks.setdefault(
                "mark", f"{cell.strip()} is read as {values[self._decimal]:g}."
            )
            return values[self._decimal], found.unit
        if len(values) == 1:
            raise InputError(f"{shown(cell)} does not have the decimal mark {self._decimal!r}")
        raise InputError(
            f"{shown(cell)} could be {values['.']:g} or {values[',']:g}; "
            "give the decimal mark with --decimal . or --decimal ,"
        )

    def _factor(self, field: str, unit: str) -> float:
        factor = UNITS[field](unit) if unit else 1.0
        if factor is None:
            example = "FIT" if field == "failure_rate" else "h"
            raise InputError(
                f"unknown unit {shown(unit)}; give one, as in --unit {field}={example}"
            )
        return factor

    def unit(self, field: str) -> str:
        return self.options.units.get(field) or split_header(self.headers[self.column(field)])[1]

    def numbers(
        self, field: str, allowed: Range = FINITE, *, column: int | None = None
    ) -> list[float | None]:
        """Return a column in hours, per hour or as fractions; an empty cell gives None."""
        unit = self.unit(field) if column is None else split_header(self.headers[column])[1]
        column = self.column(field) if column is None else column
        found: list[float | None] = []
        row, factors = self.top, {}
        try:
            factors[""] = self._factor(field, unit) if field in UNITS else 1.0
            for row in self.rows:
                cell = self.cell(row, column)
                if is_blank(cell):
                    found.append(None)
                    continue
                value, own = self.value(cell)
                if field in UNITS:
                    if not own and not unit and field in self._unit_columns:
                        own = self.text(row, self._unit_columns[field])
                    value *= factors.get(own) or factors.setdefault(own, self._factor(field, own))
                elif own not in ("", "%"):
                    raise InputError(f"{shown(cell)} is not a number")
                elif unit in ("%", "percent") and not own and self._in_percent(column):
                    value /= 100
                if not (allowed.low < value < allowed.high or allowed.holds(value)):
                    raise InputError(allowed.complaint(field, value))
                found.append(value)
        except InputError as error:
            raise InputError(f"{self.place(row, column)}: {error}") from None
        return found

    def _in_percent(self, column: int) -> bool:
        """Under "(%)", cells that are formatted as percentages already hold fractions."""
        if column not in self._percent:
            cells = (self.cell(row, column) for row in self.rows)
            self._percent[column] = any(
                self.value(cell)[0] > 1 for cell in cells if not is_blank(cell)
            )
        return self._percent[column]

    def reading(self) -> list[str]:
        """Say how the table was read."""
        sheet = f", sheet {self.sheet.name!r}" if self.sheet.name else ""
        columns = []
        for field in self.used:
            column = self.column(field)
            default = "per hour" if field == "failure_rate" else "hours"
            if field in self._unit_columns:
                default = f"the units of column {letter(self._unit_columns[field])}"
            unit = (
                f" in {self.unit(field) or default}".replace("in per", "per")
                if field in UNITS
                else ""
            )
            columns.append(f"{field} from {letter(column)} ({shown(self.headers[column])}){unit}")
        columns += [
            f"{key} from {', '.join(map(letter, own))}" for key, own in self.grouped.items()
        ]
        taken = {self.column(field) for field in self.used} | set(self._unit_columns.values())
        taken.update(*self.grouped.values())
        unused = [
            shown(header) for k, header in enumerate(self.headers) if header and k not in taken
        ]
        skipped = [
            f"{reason} ({', '.join(map(str, rows[:12]))}{', ...' * (len(rows) > 12)})"
            for reason, rows in self._sorted.skipped.items()
        ]
        return [
            f"Read as {self.sheet.form}{sheet}: the header is row {self.top + 1}, "
            f"with {len(self.rows):,} rows of data.",
            f"Columns: {'; '.join(columns)}.",
            *([f"Not used: {', '.join(unused[:30])}."] if unused else []),
            *([f"Rows skipped: {'; '.join(skipped)}."] if skipped else []),
            *self._remarks.values(),
        ]


def find_table(
    sheets: Sequence[Sheet],
    fields: Sequence[str],
    options: Options,
    usable: Callable[[Table], object],
) -> Table:
    """Return the one sheet that is usable; failing that, the likeliest, to be refused."""
    tables = [
        Table(s, fields, options) for s in sheets if any(any(map(text_of, row)) for row in s.rows)
    ]
    if not tables:
        raise InputError("the table is empty")
    good, errors = [], []
    for table in tables:
        try:
            with at(table.place(table.top)):
                good += [table] if table.candidates and usable(table) else []
        except InputError as error:
            errors.append(error)
    if len(good) > 1:
        names = ", ".join(repr(table.sheet.name) for table in good)
        raise InputError(f"the sheets {names} could each be the table; choose one with --sheet")
    if not good and errors:
        raise errors[0]
    return good[0] if good else max(tables, key=lambda table: len(table.candidates))
