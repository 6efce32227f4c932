"""Reads a table's cells as text, flags or numbers with units, and says how it did."""

import numbers
import re
from collections import Counter
from collections.abc import Callable, Container, Iterable, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from relmoo.common import FINITE, MAGNITUDE, Array, Range, is_blank, listed, shown
from relmoo.errors import InputError
from relmoo.tables._grid import Sheet, letter, text_of
from relmoo.tables._headers import MEASURES, split_header, words
from relmoo.tables._layout import TEXT_FIELDS, Layout
from relmoo.tables._numbers import is_number, written
from relmoo.tables._options import TableOptions
from relmoo.tables._probabilities import PERCENT, SMALL_FRACTIONS, is_unknown_scale
from relmoo.tables._rows import ClassifiedRows
from relmoo.tables._synonyms import RATING_FIELDS
from relmoo.tables._units import UNITS, units_named

#: What people write in a number's place when there is none.
NO_VALUE = re.compile(
    r"n[./]? ?a\.?|n/k|tb[acd]|none|nil|unknown|no data|see .*|incl.*", re.IGNORECASE
)
_NOT_FITTED = re.compile(r"dn[pfi]|n[./]?f\.?|no ?fit|not (fitted|used|populated)", re.IGNORECASE)
_PIECES = ("x", "×", "pc", "pcs", "pcs.", "ea", "each", "off", "unit", "units", "stk", "st")

_CURRENCIES = "$€£¥ "
_NOTES_SEARCHED = 50
_WORDS_SHOWN = 10
_FLAGS = dict.fromkeys(("yes", "y", "true", "x", "1", "fixed", "ja", "wahr", "✓"), True)
_FLAGS |= dict.fromkeys(("no", "n", "false", "0", "", "nein", "falsch"), False)


def filled_down(texts: list[str]) -> list[str]:
    """Fill each blank with the text above it."""
    found = texts[:1]
    for text in texts[1:]:
        found.append(text or found[-1])
    return found


class Table(Layout):
    """A sheet's rows of data, by field."""

    def __init__(self, sheet: Sheet, fields: Sequence[str], options: TableOptions) -> None:
        super().__init__(sheet, fields, options)
        self._remarks: dict[str, str] = {}
        #: Fields that a caller read from several columns.
        self.grouped: dict[str, list[int]] = {}
        #: The fields in which a number had no unit, so that hours were assumed.
        self.without_unit: set[str] = set()
        #: How many numbers of each field were read in each unit.
        self.units_read: dict[str, Counter[str]] = {}
        self._percent: dict[int, bool] = {}
        self._found_units: dict[str, str] = {}

    @cached_property
    def classified_rows(self) -> ClassifiedRows:
        return ClassifiedRows(self)

    @cached_property
    def rows(self) -> list[int]:
        """The rows that are read. A caller may leave some of them out."""
        return self.classified_rows.data

    def texts(self, field: str) -> list[str]:
        column = self.column(field)
        return [" ".join(self.text(row, column).split()) for row in self.rows]

    def filled(self, field: str) -> list[str]:
        """Return names in their first letter case, with each blank repeating the one above it."""
        spelling: dict[str, str] = {}
        return filled_down(
            [spelling.setdefault(text.casefold(), text) for text in self.texts(field)]
        )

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
            return self.options.decimal
        numeric = (k for f, own in self.candidates.items() if f not in TEXT_FIELDS for k in own)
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
            dated = "; the spreadsheet took it for a date" if hasattr(cell, "year") else ""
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

    def raw_numbers(self, column: int, rows: Sequence[int]) -> Array:
        """Return a column's numbers as evidence: without units, and NaN for all that is none."""
        found = np.full(len(rows), np.nan)
        for position, row in enumerate(rows):
            cell = self.cell(row, column)
            if isinstance(cell, str):
                if own := written(cell):
                    values = own.values
                    found[position] = values.get(self._decimal or ".", max(values.values()))
            elif isinstance(cell, numbers.Real | Decimal) and not isinstance(cell, bool):
                found[position] = float(cell)
        return np.where(np.abs(found) <= MAGNITUDE.high, found, np.nan)

    def factor(self, field: str, unit: str) -> float:
        """Return the hours, or failures an hour, in one of a unit."""
        factor = UNITS[field](unit) if unit else 1.0
        if factor is None:
            example = "FIT" if field == "failure_rate" else "h"
            raise InputError(
                f"unknown unit {shown(unit)}; give one, as in --unit {field}={example}"
            )
        return factor

    def unit(self, field: str) -> str:
        """Return the unit that an option, the header or else a title gives the field."""
        own = self.options.units.get(field) or split_header(self.headers[self.column(field)])[1]
        return own or ("" if field in self.unit_columns else self._unit_beside(field))

    def _unit_beside(self, field: str) -> str:
        """Look above the header, and in the remarks."""
        if field not in MEASURES or field not in UNITS:
            return ""
        if field not in self._found_units:
            skipped = self.classified_rows.skipped
            notes = [row - 1 for key in ("remark", "footer") for row in skipped.get(key, ())]
            found: dict[float, tuple[str, int]] = {}
            for row in [*range(self.top), *notes[:_NOTES_SEARCHED]]:
                text = " ".join(filter(None, self.sheet.texts(row)))
                for size, unit in units_named(field, text).items():
                    found.setdefault(size, (unit, row))
            self._found_units[field] = self._one_unit(field, list(found.values()))
        return self._found_units[field]

    def _one_unit(self, field: str, found: list[tuple[str, int]]) -> str:
        if not found:
            return ""
        unit, row = found[0]
        self.messages.note(f"The unit of {field}, {shown(unit)}, is from row {row + 1}.")
        if len(found) > 1:
            self.messages.warn(
                f"The sheet names several units for {field}: {listed(shown(u) for u, _ in found)}. "
                f"The first is used. Settle it with --unit {field}={shown(unit)}"
            )
        return unit

    def numbers(
        self, field: str, allowed: Range = FINITE, gaps: Container[int] = ()
    ) -> list[float | None]:
        """Return a column in hours, per hour or as fractions.

        An empty cell gives None, and so does one such as "N/A" in the rows of ``gaps``.
        """
        unit, column = self.unit(field), self.column(field)
        found: list[float | None] = []
        row = self.top
        try:
            read = self._reader(field, unit, column)
            for row in self.rows:
                cell = self.cell(row, column)
                if is_blank(cell) or (row in gaps and NO_VALUE.fullmatch(text_of(cell))):
                    found.append(None)
                    continue
                value = read(cell, row)
                if not (allowed.low < value < allowed.high or allowed.holds(value)):
                    raise InputError(allowed.complaint(field, value))
                found.append(value)
        except InputError as error:
            raise InputError(f"{self.place(row, column)}: {error}") from None
        return found

    def _reader(self, field: str, unit: str, column: int) -> Callable[[Any, int], float]:
        """Return what reads one cell of a field, given the cell and its row."""
        scale = {words(str(k)): v for k, v in self.options.ratings.get(field, {}).items()}
        factors = {"": self.factor(field, unit)} if field in UNITS else {}
        units_read = self.units_read.setdefault(field, Counter())

        def measured(cell: Any, row: int) -> float:
            value, own = self.value(cell)
            if not own and not unit and field in self.unit_columns:
                own = self.text(row, self.unit_columns[field])
            if not own and not unit:
                self.without_unit.add(field)
            if own not in factors:
                factors[own] = self.factor(field, own)
            units_read[own or unit] += 1
            return value * factors[own]

        def plain(cell: Any, row: int) -> float:
            if scale and (word := words(text_of(cell))) in scale:
                return float(scale[word])
            if (
                field == "quantity"
                and isinstance(cell, str)
                and _NOT_FITTED.fullmatch(cell.strip())
            ):
                return 0
            if (
                field in RATING_FIELDS
                and isinstance(cell, str)
                and not is_number(cell)
                and cell[0] != "#"
            ):
                raise InputError(self._unknown_rating(field, cell.strip(), column))
            is_price = field == "cost_weight" and isinstance(cell, str)
            value, own = self.value(cell.strip(_CURRENCIES) if is_price else cell)
            if own not in ("", "%") and not (field == "quantity" and own in _PIECES):
                raise InputError(f"{shown(cell)} is not a number")
            in_percent = unit in ("%", "percent") and not own and self._in_percent(column)
            return value / 100 if in_percent else value

        def probability(cell: Any, row: int) -> float:
            value, own = self.value(cell)
            if own not in ("", "%"):
                raise InputError(f"{shown(cell)} is not a number")
            # In floats, a hundredth of 0.7 is not 0.007.
            return float(Decimal(repr(value)) / 100) if unit in PERCENT and not own else value

        if field in SMALL_FRACTIONS:
            self._check_probability_unit(field, unit, column)
            return probability
        return measured if field in UNITS else plain

    def _check_probability_unit(self, field: str, unit: str, column: int) -> None:
        """These values are small, so their size does not tell percentages from fractions."""
        if field == "unreliability" and is_unknown_scale(unit):
            raise InputError(
                f"unknown unit {shown(unit)}; write fractions or percentages, and say which with "
                "--unit unreliability=fraction or --unit unreliability=%"
            )
        if unit not in PERCENT or field in self.options.units:
            return
        cells = (self.cell(row, column) for row in self.rows)
        stored = [cell for cell in cells if isinstance(cell, int | float) and not is_blank(cell)]
        if stored and max(stored) <= 1:
            self.messages.warn(
                f"The numbers in {self.title(column)} are read as percentages, so 0.5 is 0.5%. "
                f"Confirm that with --unit {field}=% or, if the cells are formatted as "
                f"percentages, give --unit {field}=fraction"
            )

    def _unknown_rating(self, field: str, text: str, column: int) -> str:
        used = sorted({self.text(row, column) for row in self.rows} - {""})
        example = ",".join(f"{word}:NUMBER" for word in used[:_WORDS_SHOWN] if not is_number(word))
        return (
            f"{shown(text)} is not a number. Standards differ in the order of such ratings, so "
            "give "
            f'each a number, the highest for the worst: --ratings "{field}={example[:200]}"'
        )

    def _in_percent(self, column: int) -> bool:
        """Under "(%)", cells that are formatted as percentages already hold fractions."""
        if column not in self._percent:
            cells = (self.cell(row, column) for row in self.rows)
            self._percent[column] = any(
                self.value(cell)[0] > 1 for cell in cells if not is_blank(cell)
            )
        return self._percent[column]

    @property
    def used_columns(self) -> set[int]:
        grouped = (column for columns in self.grouped.values() for column in columns)
        return {*self.used.values(), *self.unit_columns.values(), *grouped}

    def _source(self, field: str, column: int) -> str:
        text = f"{field} from {letter(column)} ({shown(self.headers[column])})"
        if field not in UNITS:
            return text
        unit = "per hour" if field == "failure_rate" else "hours"
        if field in self.unit_columns:
            unit = f"the units of column {letter(self.unit_columns[field])}"
        unit = self.unit(field) or unit
        return f"{text} {unit}" if unit.startswith("per") else f"{text} in {unit}"

    def reading(self) -> list[str]:
        """Say how the table was read."""
        sheet = f", sheet {self.sheet.name!r}" if self.sheet.name else ""
        columns = [self._source(field, column) for field, column in list(self.used.items())]
        columns += [
            f"{key} from {', '.join(map(letter, own))}" for key, own in self.grouped.items()
        ]
        taken = self.used_columns
        unused = [shown(text) for k, text in enumerate(self.headers) if text and k not in taken]
        skipped = [f"{why} ({listed(rows)})" for why, rows in self.classified_rows.skipped.items()]
        has_measure = any(field in self for field in MEASURES)
        return [
            f"Read as {self.sheet.form}{sheet}: the header is row {self.top + 1}, "
            f"with {len(self.classified_rows.data):,} rows of data.",
            f"Columns: {'; '.join(columns)}.",
            *([f"Not used: {', '.join(unused[:30])}."] if unused else []),
            *([self.probabilities.doubt] if self.probabilities.doubt and not has_measure else []),
            *([f"Rows skipped: {'; '.join(skipped)}."] if skipped else []),
            *self._remarks.values(),
            *self.messages.notes,
        ]
