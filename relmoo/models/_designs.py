"""Designs from a table, in the layouts that `relmoo solve` writes and that papers print."""

import math
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from relmoo.common import Messages, listed, printable, shown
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
_SEARCHED_ROWS = 100
_PERCENT = 0.01
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")
_PRESENT = re.compile(
    r"\b(initial|present|current|original|existing|before|old|base(line)?|min|max)\b", re.IGNORECASE
)
_SYMBOLS = {"reliability": "r", "units": "n"}
_MIX = re.compile(r"(?:^|[,;+] ?)(\d+) ?[×x] ")


@dataclass(frozen=True)
class PrintedDesign:
    """``values`` are numbers, or the text of numbers where that tells the printed digits."""

    name: str
    values: list[Any]


def _key(text: str) -> str:
    """relmoo's own CSV files put an apostrophe before a name that a spreadsheet would run."""
    return "".join(printable(text).removeprefix("'").casefold().split())


def _positions(texts: Sequence[str], names: Sequence[str]) -> list[int] | None:
    """Find each name among the texts. The last counts, as objectives come before variables."""
    for key in (str.strip, _key):
        index = {key(text): position for position, text in enumerate(texts)}
        found = [index.get(key(name), -1) for name in names]
        if min(found) >= 0 and len(set(found)) == len(found):
            return found
    return None


class DesignTable:
    """A table's ``designs``; ``messages`` says how they were laid out.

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
        self._warn_of_strays()

    def _warn_of_strays(self) -> None:
        """A value far outside its range is more likely misread than published."""
        lower, upper = allowed_range(self._problem)
        reach = np.maximum(upper - lower, np.abs(upper))
        for design in self.designs:
            x = np.array(design.values, dtype=float)
            strays = np.flatnonzero((x < lower - reach) | (x > upper + reach))
            if len(strays):
                k = strays[0]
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
        """The mark that some number leaves no doubt about; by default a point."""
        cells = (cell for row in self._sheet.rows for cell in row if isinstance(cell, str))
        marks = {
            next(iter(own.values))
            for own in map(written, cells)
            if own and len(own.values) == 1 and not own.unit
        }
        return self._options.decimal or (
            marks.pop() if len(marks) == 1 else "" if self._sheet.delimiter == ";" else "."
        )

    def _number(self, row: int, column: int, factor: float = 1.0) -> Any:
        cell = self._sheet.cell(row, column)
        if isinstance(cell, int | float) and not isinstance(cell, bool):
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
            raise InputError(
                f"{self._place(row, column)}: "
                f"{f'{shown(text)} is not a number' if text else 'the cell is empty'}"
            )
        if found and found.unit == "%" and factor == _PERCENT:
            factor = 1.0
        mantissa = re.split("[eE×x*]", text)[0]
        digits = len(re.sub(r"\D", "", mantissa).lstrip("0"))
        return f"{value * factor:.{digits - 1}e}" if digits else 0.0

    def _in_rows(self) -> list[PrintedDesign]:
        for top in self._rows[:_SEARCHED_ROWS]:
            headers = self._sheet.texts(top)
            if columns := self._variable_positions(headers):
                rows = [row for row in self._rows if row > top]
                if not rows:
                    raise InputError(f"row {top + 1}: there are no rows under the header")
                self.messages.note(
                    f"Each row is a design, under the variables' names in row {top + 1}."
                )
                factors = {column: self._factor(headers[column]) for column in columns}
                return [self._row_design(row, factors) for row in rows]
        return []

    def _variable_positions(self, texts: Sequence[str]) -> list[int] | None:
        """Find the variables by their names, perhaps with a unit, or by the field's symbols."""
        names = self._problem.variable_names
        bare = [_BRACKETS.sub("", text) if self._factor(text) != 1 else text for text in texts]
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
            seen[kind := name.rpartition(": ")[2]] += 1
            symbols.append(f"{_SYMBOLS[kind]}{seen[kind]}" if kind in _SYMBOLS else name)
        return symbols

    def _factor(self, header: str) -> float:
        """Return what turns the numbers under a header into the variables' own unit."""
        brackets = _BRACKETS.search(header)
        unit = brackets[1].strip() if brackets else ""
        if unit == "%":
            return _PERCENT
        has_rates = design_columns(self._problem) == ("failure_rate",)
        is_plain_number = re.fullmatch(r"[\d.,]*", unit)
        return (has_rates and not is_plain_number and per_hour(unit)) or 1.0

    def _row_design(self, row: int, columns: Mapping[int, float]) -> PrintedDesign:
        """``columns`` holds each variable's column, with the factor of its unit."""
        texts = (text for k, text in enumerate(self._sheet.texts(row)) if k not in columns)
        name = next((text for text in texts if text and not is_number(text)), f"Row {row + 1}")
        return PrintedDesign(name, [self._number(row, *column) for column in columns.items()])

    def _named_rows(
        self, find: Callable[[Sequence[str]], list[int] | None]
    ) -> tuple[int, list[int]] | None:
        """Return the first column in which the names are found, and the row of each."""
        for column in range(min(self._width, _SEARCHED_ROWS)):
            texts = [self._sheet.text(row, column) for row in range(len(self._sheet.rows))]
            if rows := find(texts):
                return column, rows
        return None

    def _header_above(self, rows: Sequence[int]) -> list[str]:
        above = [row for row in self._rows if row < min(rows)]
        return self._sheet.texts(above[-1]) if above else []

    def _by_subsystem(self) -> list[PrintedDesign]:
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
        text = self._sheet.text(row, column)
        if key == "strategy":
            return text.lower()
        if key != "parts":
            unit = split_header(header)[1] if key == "failure_rate" else ""
            if unit and not per_hour(unit):
                raise InputError(f"{self._place(row, column)}: unknown unit {shown(unit)}")
            return self._number(row, column, (unit and per_hour(unit)) or self._factor(header))
        before, *pieces = _MIX.split(text)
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
        if (found := self._named_rows(self._variable_positions)) is None:
            return []
        side, rows = found
        headers = dict(enumerate(self._header_above(rows)))
        columns = [
            k
            for k in range(side + 1, self._width)
            if any(is_number(self._sheet.text(row, k)) for row in rows)
        ]
        if any(measure_of(headers.get(column, "")) for column in columns):
            needed = " and ".join(design_columns(self._problem))
            raise InputError(f"a table with a row for each subsystem needs one column for {needed}")
        self.messages.note(
            f"Each column is a design, beside the variables' names in column {letter(side)}."
        )
        designs = []
        for column in columns:
            header = headers.get(column, "")
            own = [self._factor(self._sheet.text(row, side)) for row in rows]
            values = [
                self._number(row, column, factor if factor != 1 else self._factor(header))
                for row, factor in zip(rows, own, strict=True)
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
        rows = [row for row in self._rows if numeric[row]]
        rows = [row for row in self._rows if rows and row >= rows[0]]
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
