"""Designs from a table, in the layouts that `relmoo solve` writes and that papers print."""

import math
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import dropwhile
from pathlib import Path
from typing import Any

import numpy as np

from relmoo.common import Messages, first, listed, printable, shown
from relmoo.errors import InputError
from relmoo.problems import ReliabilityProblem
from relmoo.problems.internal import allowed_range, design_columns, design_from
from relmoo.tables import (
    TableOptions,
    is_number,
    letter,
    measure_of,
    per_hour,
    read_sheets,
    split_header,
    text_of,
    words,
    written,
)

MAX_DESIGNS = 100_000
#: The variables' names are looked for in so many rows from the top, or columns from the left.
_SEARCH_DEPTH = 100
_PERCENT = 0.01
#: A unit in brackets at the end of a header.
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")
#: A header with one of these words is about the present state or a bound, and not the design.
_PRESENT = re.compile(
    r"\b(initial|present|current|original|existing|before|old|base(line)?|min|max)\b", re.IGNORECASE
)
_SYMBOLS = {"reliability": "r", "units": "n"}
#: The number before each part in a mix such as "2 x type 1, 1 x type 3".
_UNITS_OF_PART = re.compile(r"(?:^|[,;+] ?)(\d+) ?[×x] ")


@dataclass(frozen=True)
class PrintedDesign:
    """One design, whose ``values`` are numbers, or text where that tells the printed digits."""

    name: str
    values: list[Any]


def _folded(text: str) -> str:
    """Drop letter case and spaces, and the apostrophe that keeps a CSV cell from being run."""
    return "".join(printable(text).removeprefix("'").casefold().split())


def _positions(texts: Sequence[str], names: Sequence[str]) -> list[int] | None:
    """Find each name among the texts. The last counts, as objectives come before variables."""
    for key in (str.strip, _folded):
        index = {key(text): position for position, text in enumerate(texts)}
        found = [index.get(key(name), -1) for name in names]
        if min(found) >= 0 and len(set(found)) == len(found):
            return found
    return None


class DesignTable:
    """The ``designs`` in a table, with ``messages`` that say how they were laid out.

    A design is a row under the variables' names, or a column beside them. Or the table is one
    design, with a row for each subsystem.
    """

    def __init__(self, problem: ReliabilityProblem, path: Path, options: TableOptions) -> None:
        sheets = [sheet for sheet in read_sheets(path, options) if not sheet.is_empty]
        if len(sheets) != 1:
            raise InputError(
                "choose one of the sheets with --sheet" if sheets else "the table is empty"
            )
        self._problem, self._sheet, self._options = problem, sheets[0], options
        self._rows = [row for row in range(len(self._sheet.rows)) if any(self._sheet.texts(row))]
        self._width = max(map(len, self._sheet.rows))
        self.messages = Messages()
        self.designs = (
            self._in_rows() or self._by_subsystem() or self._in_columns() or self._by_position()
        )
        if len(self.designs) > MAX_DESIGNS:
            raise InputError(f"there are more designs than the limit of {MAX_DESIGNS:,}")
        self._warn_of_outliers()

    def _warn_of_outliers(self) -> None:
        """A value far outside its range is more likely misread than published."""
        lower, upper = allowed_range(self._problem)
        reach = np.maximum(upper - lower, np.abs(upper))
        for design in self.designs:
            x = np.array(design.values, dtype=float)
            is_far_out = (x < lower - reach) | (x > upper + reach)
            if (k := first(is_far_out)) is not None:
                self.messages.warn(
                    f"{shown(design.name)} has {x[k]:g} for "
                    f"{shown(self._problem.variable_names[k])}, whose range is {lower[k]:g} to "
                    f"{upper[k]:g}. Check the table's units and the order of its columns."
                )
                return

    def _place(self, row: int, column: int) -> str:
        return f"row {row + 1}, column {letter(column)}"

    @cached_property
    def _decimal(self) -> str:
        """The table's decimal mark, or "" if it cannot be told.

        It is the stated one, or the only one that the unambiguous numbers use. Failing that it is a
        point, except in a file with semicolons, which often has decimal commas.
        """
        if self._options.decimal:
            return self._options.decimal
        cells = (cell for row in self._sheet.rows for cell in row if isinstance(cell, str))
        marks = {
            next(iter(number.values))
            for number in map(written, cells)
            if number and len(number.values) == 1 and not number.unit
        }
        if len(marks) == 1:
            return marks.pop()
        return "" if self._sheet.delimiter == ";" else "."

    def _number(self, row: int, column: int, factor: float = 1.0) -> Any:
        """Return a cell's number times the factor. Text stays text, with as many digits."""
        cell = self._sheet.cell(row, column)
        if isinstance(cell, int | float) and not isinstance(cell, bool):
            # Multiplying as decimals adds no digits that were not printed.
            return cell if factor == 1 else float(Decimal(repr(cell)) * Decimal(f"{factor:.15g}"))
        text = text_of(cell)
        found = written(text)
        values = found.values if found and found.unit in ("", "%") else {}
        if len(set(values.values())) > 1 and not self._decimal:
            raise InputError(
                f"{self._place(row, column)}: {shown(text)} could be {values['.']:g} or "
                f"{values[',']:g}; give the decimal mark with --decimal"
            )
        value = values.get(self._decimal, next(iter(values.values()), math.nan))
        if not math.isfinite(value):
            fault = f"{shown(text)} is not a number" if text else "the cell is empty"
            raise InputError(f"{self._place(row, column)}: {fault}")
        if found and found.unit == "%" and factor == _PERCENT:
            # The cell's own percent sign has been applied already.
            factor = 1.0
        mantissa = re.split("[eE×x*]", text)[0]
        digits = len(re.sub(r"\D", "", mantissa).lstrip("0"))
        return f"{value * factor:.{digits - 1}e}" if digits else 0.0

    def _in_rows(self) -> list[PrintedDesign]:
        """Read a design from each row under the variables' names, if a row has those."""
        for top in self._rows[:_SEARCH_DEPTH]:
            headers = self._sheet.texts(top)
            if columns := self._variable_positions(headers):
                rows = [row for row in self._rows if row > top]
                if not rows:
                    raise InputError(f"row {top + 1}: there are no rows under the header")
                self.messages.note(
                    f"Each row is a design, under the variables' names in row {top + 1}."
                )
                factors = {column: self._unit_factor(headers[column]) for column in columns}
                return [self._row_design(row, factors) for row in rows]
        return []

    def _variable_positions(self, texts: Sequence[str]) -> list[int] | None:
        """Find the variables by their names, perhaps with a unit, or by the field's symbols."""
        names = self._problem.variable_names
        bare = [_BRACKETS.sub("", text) if self._unit_factor(text) != 1 else text for text in texts]
        return (
            _positions(texts, names)
            or _positions(bare, names)
            or _positions([text.replace("_", "") for text in bare], self._symbols)
        )

    @cached_property
    def _symbols(self) -> list[str]:
        """Papers write r1 for the first subsystem's unit reliability, and n1 for its units."""
        seen: Counter[str] = Counter()
        symbols = []
        for name in self._problem.variable_names:
            kind = name.rpartition(": ")[2]
            seen[kind] += 1
            symbols.append(f"{_SYMBOLS[kind]}{seen[kind]}" if kind in _SYMBOLS else name)
        return symbols

    def _unit_factor(self, header: str) -> float:
        """Return what turns the numbers under a header into the variables' own unit."""
        brackets = _BRACKETS.search(header)
        unit = brackets[1].strip() if brackets else ""
        if unit == "%":
            return _PERCENT
        has_rates = design_columns(self._problem) == ("failure_rate",)
        is_plain_number = re.fullmatch(r"[\d.,]*", unit)
        if has_rates and not is_plain_number:
            return per_hour(unit) or 1.0
        return 1.0

    def _row_design(self, row: int, columns: Mapping[int, float]) -> PrintedDesign:
        """Read one row as a design. ``columns`` maps each variable's column to its unit factor."""
        texts = (text for k, text in enumerate(self._sheet.texts(row)) if k not in columns)
        name = next((text for text in texts if text and not is_number(text)), f"Row {row + 1}")
        return PrintedDesign(name, [self._number(row, *column) for column in columns.items()])

    def _named_rows(
        self, find: Callable[[Sequence[str]], list[int] | None]
    ) -> tuple[int, list[int]] | None:
        """Return the first column in which the names are found, and the row of each."""
        for column in range(min(self._width, _SEARCH_DEPTH)):
            texts = [self._sheet.text(row, column) for row in range(len(self._sheet.rows))]
            if rows := find(texts):
                return column, rows
        return None

    def _header_above(self, rows: Sequence[int]) -> list[str]:
        above = [row for row in self._rows if row < min(rows)]
        return self._sheet.texts(above[-1]) if above else []

    def _by_subsystem(self) -> list[PrintedDesign]:
        """Read the table as one design, if it has a row for each subsystem."""
        problem, keys = self._problem, design_columns(self._problem)
        names = getattr(problem, "names", problem.variable_names)
        found = self._named_rows(lambda texts: _positions(texts, names))
        if not keys or found is None:
            return []
        rows, columns = found[1], {}
        headers = self._header_above(rows)
        for key in keys:
            if (column := _column_for(key, headers)) is None:
                return []
            columns[key] = [self._cell(key, row, column, headers[column]) for row in rows]
        self.messages.note(
            f"The table is one design, read from each subsystem's {' and '.join(keys)}."
        )
        return [PrintedDesign("The design", design_from(problem, columns))]

    def _cell(self, key: str, row: int, column: int, header: str) -> Any:
        """Read one subsystem's value of a key."""
        if key == "strategy":
            return self._sheet.text(row, column).lower()
        if key == "parts":
            return self._mix_of_parts(row, column)
        unit = split_header(header)[1] if key == "failure_rate" else ""
        factor = per_hour(unit) if unit else self._unit_factor(header)
        if not factor:
            raise InputError(f"{self._place(row, column)}: unknown unit {shown(unit)}")
        return self._number(row, column, factor)

    def _mix_of_parts(self, row: int, column: int) -> Counter[str]:
        text = self._sheet.text(row, column)
        before, *pieces = _UNITS_OF_PART.split(text)
        if before and text != "none":
            raise InputError(
                f"{self._place(row, column)}: write the parts as in '2 × type 1, 1 × type 3', not "
                f"{shown(text)}"
            )
        mix: Counter[str] = Counter()
        for units, name in zip(pieces[::2], pieces[1::2], strict=True):
            mix[name.strip()] += int(units)
        return mix

    def _in_columns(self) -> list[PrintedDesign]:
        """Read a design from each column beside the variables' names, if a column has those."""
        if (found := self._named_rows(self._variable_positions)) is None:
            return []
        name_column, rows = found
        headers = dict(enumerate(self._header_above(rows)))
        columns = [
            k
            for k in range(name_column + 1, self._width)
            if any(is_number(self._sheet.text(row, k)) for row in rows)
        ]
        if any(measure_of(headers.get(column, "")) for column in columns):
            needed = " and ".join(design_columns(self._problem))
            raise InputError(f"a table with a row for each subsystem needs one column for {needed}")
        self.messages.note(
            f"Each column is a design, beside the variables' names in column {letter(name_column)}."
        )
        designs = []
        for column in columns:
            header = headers.get(column, "")
            # A unit beside a variable's name counts before one above the column.
            row_factors = [self._unit_factor(self._sheet.text(row, name_column)) for row in rows]
            values = [
                self._number(row, column, factor if factor != 1 else self._unit_factor(header))
                for row, factor in zip(rows, row_factors, strict=True)
            ]
            designs.append(PrintedDesign(header or f"Column {letter(column)}", values))
        return designs

    def _by_position(self) -> list[PrintedDesign]:
        """With no names to go by, each row must hold exactly one number for each variable."""
        names = self._problem.variable_names
        numeric = {
            row: [k for k, text in enumerate(self._sheet.texts(row)) if is_number(text)]
            for row in self._rows
        }
        rows = list(dropwhile(lambda row: not numeric[row], self._rows))
        if not rows or len(numeric[rows[0]]) != len(names):
            hint = (
                ""
                if design_columns(self._problem)
                else " This model's design.csv holds results, not variables; use its front.csv."
            )
            raise InputError(
                f"no row or column names the problem's {len(names)} variables, "
                f"{listed(map(shown, names))}, and the rows do not hold that many numbers.{hint}"
            )
        self.messages.warn(
            "The variables are not named, so the columns are read in the order "
            f"{listed(map(shown, names))}. Put these names above them to be sure."
        )
        return [self._row_design(row, dict.fromkeys(numeric[rows[0]], 1.0)) for row in rows]


def _column_for(key: str, headers: Sequence[str]) -> int | None:
    """Return the one column that has the key's own name, and not that of a present figure."""
    found = [
        column
        for column, header in enumerate(headers)
        if words(re.sub(r"[(\[].*", "", header)) in (words(key), f"required {words(key)}")
        and not _PRESENT.search(header)
    ]
    return found[0] if len(found) == 1 else None
