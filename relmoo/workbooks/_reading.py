"""Reads an allocation's workbook back, with the predictions that were typed into it.

Only cells without formulas are read, so it does not matter whether any program recalculated it.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from relmoo.allocating import Analysis
from relmoo.allocating.internal import analyse_system
from relmoo.common import Array, Messages, at, choice, first, listed, number, shown
from relmoo.errors import InputError
from relmoo.models.internal import Source
from relmoo.systems.internal import System
from relmoo.tables import Sheet, TableOptions, read_sheets, text_of, with_unit, written
from relmoo.workbooks import _layout as layout
from relmoo.workbooks._margins_sheet import descriptions, shown_figures
from relmoo.workbooks._record import check_sum
from relmoo.workbooks._specification import Figures, Specification
from relmoo.workbooks._stored import (
    ALLOCATE_AGAIN,
    Settings,
    column_of,
    place,
    stored_specification,
)
from relmoo.workbooks._verification import part_records, predicted_system, system_record

#: A number that was saved again with fifteen digits is the same to this share.
_SAME = 1e-9
#: A user may put a heading of their own above a sheet's title, which stays within so many rows.
_TITLE_ROWS = 10


@dataclass(frozen=True)
class VerifiedAnalysis(Analysis):
    """An analysis whose parts have their margins. ``verification`` has the system's."""

    verification: dict[str, Any] = field(kw_only=True, repr=False)


@dataclass(frozen=True, kw_only=True)
class WorkbookSource(Source):
    """``time`` is the workbook's mission. ``judge`` gives the system's record and the parts'."""

    time: float | None
    judge: Callable[[System], tuple[dict[str, Any], list[dict[str, Any]]]]

    def analysis(self, time: float | None) -> Analysis:
        """Analyse the system, by default over the workbook's mission, and add the margins."""
        analysis = analyse_system(self.system, time or self.time)
        system, parts = self.judge(self.system)
        rows = [row | own for row, own in zip(analysis.subsystems, parts, strict=True)]
        notes = list(analysis.notes)
        if analysis.time != self.time:
            notes.append("The margins are those of the workbook's own mission, whatever --time is.")
        changed: dict[str, Any] = {"subsystems": rows, "notes": notes, "verification": system}
        return VerifiedAnalysis(**vars(analysis) | changed)


class _Margins:
    """The sheet in which predictions are typed, with its rows in any order, hidden or not."""

    def __init__(self, sheet: Sheet, own: Specification) -> None:
        self._sheet, self._own, self.messages = sheet, own, Messages()
        starts = (row for row in range(len(sheet.rows)) if layout.NUMBER in sheet.texts(row))
        self._top = next(starts, 0)
        self._rows = self._rows_by_node()
        self._check_descriptions()

    def _column(self, header: str) -> int:
        return column_of(self._sheet, self._top, header)

    def _figures(self, word: str, measure: str) -> int:
        return self._column(layout.header(word, measure, self._own.spelling.units))

    def _rows_by_node(self) -> dict[int, int]:
        sheet, numbers, rows = self._sheet, self._column(layout.NUMBER), dict[int, int]()
        nodes = {str(node + 1): node for node in self._own.parts}
        inputs = [self._figures("Predicted", measure) for measure in self._own.inputs]
        for row in range(self._top + 1, len(sheet.rows)):
            node = nodes.get(sheet.text(row, numbers))
            if node in rows:
                raise InputError(
                    f"{place(sheet, row, numbers)}: row {rows[node] + 1} has this number too"
                )
            if node is not None:
                rows[node] = row
            elif any(sheet.text(row, column) for column in inputs):
                raise InputError(
                    f"{place(sheet, row, numbers)}: this row has a prediction, but no part's "
                    "number. To add a part, add it to the parts list and allocate again"
                )
            elif sheet.text(row, self._column(layout.PART)):
                self.messages.warn(
                    f"Row {row + 1} of the sheet {sheet.name!r} is no part's, and is not used."
                )
        if missing := [node for node in self._own.parts if node not in rows]:
            names = listed(shown(self._own.system.tree.labels[node]) for node in missing)
            raise InputError(f"sheet {sheet.name!r} has no row for {names}. {ALLOCATE_AGAIN}")
        return rows

    def _check_descriptions(self) -> None:
        """A name that has left its number means that only some columns were sorted."""
        sheet, columns = self._sheet, descriptions(self._own)
        for header in (layout.PART, layout.QUANTITY, layout.REDUNDANCY):
            if header not in columns:
                continue
            column = self._column(header)
            for node, row in self._rows.items():
                if sheet.text(row, column) != (expected := text_of(columns[header][node])):
                    raise InputError(
                        f"{place(sheet, row, column)}: part {node + 1} has {shown(expected)} here, "
                        f"not {shown(sheet.text(row, column))}. Sort whole rows, and type only "
                        f"predictions. {ALLOCATE_AGAIN}"
                    )

    def warn_of_other_edits(self) -> None:
        """Find present values and requirements that were typed over."""
        sheet, own = self._sheet, self._own
        for measure in own.inputs:
            _, present, required = shown_figures(own, measure)
            columns: dict[str, Any] = {"Present": present}
            if len(required) == 1:
                columns["Required"] = next(iter(required.values()))
            for word, values in columns.items():
                header = layout.header(word, measure, own.spelling.units)
                if header not in sheet.texts(self._top):
                    continue
                column = self._column(header)
                cells = ((row, sheet.cell(row, column), values[k]) for k, row in self._rows.items())
                for row in [row for row, cell, value in cells if _differs(cell, value)][:1]:
                    self.messages.warn(
                        f"The {place(sheet, row, column)} was changed, but {header!r} is no input, "
                        "so that is not used. Type predictions into the yellow cells."
                    )

    def method(self) -> str:
        methods = list(self._own.required)
        if len(methods) == 1:
            return methods[0]
        for row in range(self._top):
            texts = self._sheet.texts(row)
            filled = [column for column, text in enumerate(texts) if text]
            if len(filled) > 1 and texts[filled[0]] == layout.METHOD:
                with at(place(self._sheet, row, filled[1])):
                    return choice("method", texts[filled[1]].lower(), methods)
        raise InputError(f"sheet {self._sheet.name!r} names no method. {ALLOCATE_AGAIN}")

    def _typed(self, measure: str) -> Array:
        """Return the predictions in hours, per hour or as probabilities, with NaN for blanks."""
        column, values = self._figures("Predicted", measure), np.full(len(self._own.hours), np.nan)
        size = layout.unit_of(measure, self._own.spelling.units).size
        for node, row in self._rows.items():
            if not self._sheet.text(row, column):
                continue
            cell, own_size = self._sheet.cell(row, column), size
            with at(place(self._sheet, row, column)):
                if isinstance(cell, str):
                    found = written(cell)
                    own_size = 1.0 if found and found.unit else size
                    cell = with_unit(measure, cell.strip())
                    self.messages.note(
                        "Some predictions are text, which the workbook's own formulas do not take."
                    )
                values[node] = own_size * number(measure, cell, layout.RANGES[measure])
        return values

    def predicted(self) -> tuple[Figures, Array]:
        """Return each part's figures, and whether any of them was typed."""
        own, (rates, times) = self._own, self._own.present
        has_life, has_time = np.zeros((2, len(rates)), dtype=bool)
        for measure in own.inputs:
            values = self._typed(measure)
            is_typed = ~np.isnan(values)
            if measure == "mttr":
                times, has_time = np.where(is_typed, values, times), is_typed
                continue
            self._refuse(is_typed & has_life, measure, "has its life in two columns; keep one")
            rates, has_life = (
                np.where(is_typed, own.rates_from(measure, values), rates),
                has_life | is_typed,
            )
        life = next(measure for measure in own.inputs if measure != "mttr")
        lacking = "has no present value, so it needs a prediction"
        self._refuse(np.isnan(rates), life, lacking)
        if "mttr" in own.inputs:
            self._refuse(np.isnan(times), "mttr", lacking)
        return Figures(rates, times), has_life | has_time

    def _refuse(self, nodes: Array, measure: str, cause: str) -> None:
        tree = self._own.system.tree
        if (node := first(nodes & tree.is_part)) is not None:
            where = place(self._sheet, self._rows[node], self._figures("Predicted", measure))
            raise InputError(f"{where}: {shown(tree.labels[node])} {cause}")


def _differs(cell: Any, value: float) -> bool:
    if not text_of(cell):
        return False
    return not isinstance(cell, int | float) or not math.isclose(cell, value, rel_tol=_SAME)


def _live_sheets(sheets: Sequence[Sheet]) -> dict[str, Sheet]:
    found: dict[str, Sheet] = {}
    names = {title: name for name, title in layout.TITLES.items()}
    for sheet in sheets:
        texts = (text for row in sheet.rows[:_TITLE_ROWS] for text in map(text_of, row))
        if name := next((names[text] for text in texts if text in names), None):
            if name in found:
                raise InputError(
                    f"the sheets {found[name].name!r} and {sheet.name!r} are copies. Only one "
                    "changes the workbook's verdict, so keep the other in a file of its own"
                )
            found[name] = sheet
    return found


def workbook_source(sheets: list[Sheet], path: Path, reading: TableOptions) -> Source | None:
    """Return the system with its predicted figures, or None if these sheets are any other table."""
    if not _live_sheets(sheets):
        return None
    if replace(reading, sheet=None) != TableOptions():
        raise InputError("an allocation's workbook says how it is read, and takes no table options")
    if reading.sheet is not None:
        sheets = read_sheets(path, TableOptions())
    live = _live_sheets(sheets)
    for name in (layout.MARGINS, layout.ASSUMPTIONS, layout.MODEL):
        if name not in live:
            raise InputError(
                f"this is from an allocation's workbook, but its sheet {name!r} is missing or has "
                "lost its title. Give the whole workbook"
            )
    settings = Settings(live[layout.ASSUMPTIONS])
    own = stored_specification(live, settings)
    margins = _Margins(live[layout.MARGINS], own)
    method, (predicted, is_typed), told = margins.method(), margins.predicted(), margins.messages
    margins.warn_of_other_edits()
    first_name = "Parts" if len(own.required) == 1 else next(iter(own.required))
    for record in (sheet for sheet in sheets if sheet.name == first_name):
        if abs(check_sum(record.rows) - number("the check sum", settings["record"])) > _SAME:
            told.warn(
                f"The sheet {record.name!r} was changed, but it is only a record and is not read. "
                f"Type predictions on the sheet {live[layout.MARGINS].name!r}."
            )
    told.note(
        f"The workbook holds the requirements for {text_of(settings['source'])}, by the method "
        f"{method}. {is_typed.sum():,} of its {len(own.parts):,} parts have a prediction, and any "
        "others their present values."
    )
    if (own.weights(method) != 1).any():
        told.note(
            "Against the target, each part's failures count by its importance, as they did in the "
            "allocation. In the other figures they count in full."
        )

    def judge(system: System) -> tuple[dict[str, Any], list[dict[str, Any]]]:
        return system_record(own, system, method), part_records(own, predicted, method, is_typed)

    return WorkbookSource(
        predicted_system(own, predicted),
        lambda target: told,
        spelling=lambda: own.spelling,
        time=own.target.time,
        judge=judge,
    )
