"""Reads the system, the target and the requirements from a workbook's protected sheets."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from relmoo.allocating.internal import METHODS
from relmoo.common import (
    FRACTION,
    NON_NEGATIVE,
    POSITIVE,
    QUANTITY,
    Array,
    Range,
    at,
    choice,
    count,
    first,
    number,
    shown,
)
from relmoo.errors import InputError
from relmoo.systems.internal import (
    CONFIDENCE,
    ERROR_FACTOR,
    WEIBULL_SHAPE,
    RecordData,
    Redundancy,
    System,
    Target,
    Tree,
    Weibull,
)
from relmoo.tables import UNITS, Sheet, Spelling, Unit, letter, text_of, with_unit
from relmoo.workbooks import _layout as layout
from relmoo.workbooks._model_sheet import HEADER_ROW
from relmoo.workbooks._specification import Figures, Specification
from relmoo.workbooks._structure_rows import read_structure_rows

ALLOCATE_AGAIN = "Undo the change, or allocate again for a new workbook"
#: As for a parts list.
_MOST_SPARES = 999


def place(sheet: Sheet, row: int, column: int) -> str:
    return f"sheet {sheet.name!r}, cell {letter(column)}{row + 1}"


def column_of(sheet: Sheet, row: int, header: str) -> int:
    headers = sheet.texts(row) if row < len(sheet.rows) else []
    if headers.count(header) != 1:
        raise InputError(
            f"sheet {sheet.name!r}, row {row + 1}: one column must be headed {header!r}. "
            f"{ALLOCATE_AGAIN}"
        )
    return headers.index(header)


class Settings:
    """The labelled values of the sheet of assumptions."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._rows = {sheet.text(row, 0): row for row in range(len(sheet.rows))}

    def __getitem__(self, key: str) -> Any:
        label = layout.SETTINGS[key]
        if label not in self._rows:
            raise InputError(f"the row {label!r} is missing. {ALLOCATE_AGAIN}")
        return self._sheet.cell(self._rows[label], 1)

    def listed(self, key: str, known: Any) -> list[str]:
        return [choice(key[:-1], own.strip(), known) for own in text_of(self[key]).split(",")]

    def target(self) -> Target:
        measure = text_of(self["measure"])
        time = number("the mission time", self["time"]) if text_of(self["time"]) else None
        value = number("the target", with_unit(measure, self["value"]))
        return Target(measure, value, time, number("the reserve", self["reserve"]))

    def units(self) -> dict[str, Unit]:
        rows = {field: self._rows.get(layout.UNIT_LABEL.format(field)) for field in UNITS}
        return {
            field: Unit(
                self._sheet.text(row, 1), number("a unit", self._sheet.cell(row, 2), POSITIVE)
            )
            for field, row in rows.items()
            if row is not None
        }


class _Model:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        numbers = column_of(sheet, HEADER_ROW, layout.NUMBER)
        rows = range(HEADER_ROW + 1, len(sheet.rows))
        self.rows = [row for row in rows if sheet.text(row, numbers)]
        if not 0 < len(self.rows) <= layout.MOST_NODES:
            raise InputError(f"sheet {sheet.name!r} must have from 1 to {layout.MOST_NODES:,} rows")
        expected = np.arange(1, len(self.rows) + 1)
        if (node := first(self.numbers("number", POSITIVE) != expected)) is not None:
            raise InputError(
                f"{place(sheet, self.rows[node], numbers)}: the rows must be numbered in order. "
                f"{ALLOCATE_AGAIN}"
            )

    def texts(self, header: str) -> list[str]:
        column = column_of(self._sheet, HEADER_ROW, header)
        return [self._sheet.text(row, column) for row in self.rows]

    def numbers(self, key: str, allowed: Range, optional: Array | bool = False) -> Array:
        """Return a column by its key or its header. The ``optional`` nodes may have gaps."""
        header = layout.MODEL_HEADERS.get(key, key)
        column, values = column_of(self._sheet, HEADER_ROW, header), []
        for row, may_lack in zip(self.rows, np.broadcast_to(optional, len(self.rows)), strict=True):
            cell = self._sheet.cell(row, column)
            with at(place(self._sheet, row, column)):
                is_gap = may_lack and not text_of(cell)
                values.append(np.nan if is_gap else number(header, cell, allowed))
        return np.array(values)

    def identifiers(self) -> dict[str, Sequence[str]]:
        headers = (
            own for own in self._sheet.texts(HEADER_ROW) if own.startswith(layout.IDENTIFIER)
        )
        return {header.removeprefix(layout.IDENTIFIER): self.texts(header) for header in headers}

    def system(self, structure: Sheet | None) -> System:
        """Return the system with its Weibull shapes, but no other figures of its parts."""
        names = self.texts(layout.MODEL_HEADERS["name"])
        parents = np.nan_to_num(self.numbers("parent", Range(1, len(names)), True)).astype(int) - 1
        tree = Tree(names, parents, self.numbers("quantity", QUANTITY))
        spares = self.numbers("spares", Range(0, _MOST_SPARES)).astype(int)
        if (node := first(spares >= tree.quantity)) is not None:
            raise InputError(f"{shown(names[node])} has no unit but spares. {ALLOCATE_AGAIN}")
        is_cold, betas = self.numbers("is_cold", FRACTION), self.numbers("common_cause", FRACTION)
        groups = Redundancy(spares, (is_cold > 0) & (spares > 0), betas * (spares > 0))
        shapes = Weibull(self.numbers("shape", WEIBULL_SHAPE), np.full(len(tree), np.nan))
        combined = None
        if structure is not None:
            rows = [row for row in structure.rows[2:] if any(map(text_of, row))]
            with at(f"sheet {structure.name!r}"):
                combined = read_structure_rows(rows, (np.flatnonzero(tree.is_part) + 1).tolist())
        data, fixed = RecordData([{"name": own} for own in names]), self.numbers("fixed", FRACTION)
        return System(tree, data, fixed > 0, (shapes,), combined, redundancy=groups)


def stored_specification(sheets: Mapping[str, Sheet], settings: Settings) -> Specification:
    """``sheets`` are by the names that they were written with."""
    with at(f"sheet {sheets[layout.ASSUMPTIONS].name!r}"):
        if count("the format", settings["format"]) > layout.FORMAT:
            raise InputError("a newer relmoo made this workbook; upgrade to read it")
        target, units = settings.target(), settings.units()
        inputs = settings.listed("inputs", layout.RANGES)
        methods = settings.listed("methods", METHODS)
        level = settings["confidence"]
        confidence = number("the confidence", level, CONFIDENCE) if text_of(level) else None
        has_structure = text_of(settings["structure"]) == "yes"
    if has_structure and layout.STRUCTURE not in sheets:
        raise InputError(f"the sheet {layout.STRUCTURE!r} is missing. {ALLOCATE_AGAIN}")
    model = _Model(sheets[layout.MODEL])
    system = model.system(sheets.get(layout.STRUCTURE))
    assemblies, required = system.tree.is_assembly, {}
    for method in methods:
        rates = model.numbers(layout.REQUIRED_RATE.format(method), NON_NEGATIVE, assemblies)
        times = np.full(len(rates), np.nan)
        if "mttr" in inputs:
            times = model.numbers(layout.REQUIRED_MTTR.format(method), NON_NEGATIVE, assemblies)
        required[method] = Figures(rates, times)
    return Specification(
        system,
        target,
        model.numbers("hours", POSITIVE),
        model.numbers("importance", FRACTION),
        Figures(*(model.numbers(key, NON_NEGATIVE, True) for key in ("rate", "mttr"))),
        required,
        inputs,
        Spelling(units, model.identifiers()),
        model.numbers("error_factor", ERROR_FACTOR, True),
        confidence,
    )
