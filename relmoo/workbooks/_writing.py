"""Adds the live sheets to an allocation's workbook."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from relmoo.allocating import Allocation
from relmoo.allocating.internal import METHODS, Origin
from relmoo.systems.internal import Mission, TiedStructure, criterion_of
from relmoo.version import __version__
from relmoo.workbooks import _layout as layout
from relmoo.workbooks._chart_sheet import add_chart, chart_grid
from relmoo.workbooks._grid import Grid
from relmoo.workbooks._margins_sheet import (
    HEADER_ROW,
    MARGIN,
    MEETS,
    METHOD_ROW,
    VALUE_COLUMN,
    VERDICT_ROW,
    MarginsSheet,
)
from relmoo.workbooks._model_sheet import ModelSheet
from relmoo.workbooks._record import check_sum
from relmoo.workbooks._specification import Specification, specification_of
from relmoo.workbooks._structure_rows import HEADERS, structure_rows
from relmoo.workbooks._system_formulas import MEETS as SYSTEM_MEETS
from relmoo.workbooks._system_formulas import MISSES, SystemCells, system_cells

_LINE = {"bottom": 1, "bottom_color": "#E3E3E3"}
_YELLOW = {"bg_color": "#FFF8D6", "border": 1, "border_color": "#D9CB8A"}
_HEADER = {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#DDE8F0"}
_STYLES = {
    "title": {"bold": True, "font_size": 14},
    "header": _HEADER,
    "figure header": _HEADER | {"align": "right"},
    "verdict": {"bold": True, "font_size": 12, "valign": "vcenter", "text_wrap": True},
    "label": {"bold": True},
    "hint": {"italic": True, "font_color": "#555555", "indent": 1},
    "text": _LINE | {"align": "left"},
    "word": _LINE | {"align": "right"},
    "wrapped": {"text_wrap": True, "valign": "top", "align": "left"},
    "input": _YELLOW | {"font_color": "#0000C0"},
    "choice": _YELLOW | {"align": "right"},
}
_GOOD = {"bg_color": "#D8F0E4", "font_color": "#00573F"}
_BAD = {"bg_color": "#FBE0D2", "font_color": "#9C2F00"}
_OPEN = {"bg_color": "#FFF0C8"}
_A4 = 9
_WIDE_TEXT, _LINE_HEIGHT = 110, 15
#: A structure of more rows than this is left out, and the live sheets with it.
_MOST_STRUCTURE_ROWS = 100_000


class _Styles(dict[str, Any]):
    """Makes each format once. A name that is not listed is a number format."""

    def __init__(self, book: Any) -> None:
        self._book = book

    def __missing__(self, name: str) -> Any:
        figure = _LINE | {"num_format": name, "align": "right"}
        self[name] = self._book.add_format(_STYLES.get(name, figure))
        return self[name]


def _refuse_typing(sheet: Any, area: Sequence[int], message: str) -> None:
    """Unlike a sheet's protection, this leaves sorting possible."""
    rule = {"validate": "custom", "value": "=FALSE", "error_title": "Not an input"}
    sheet.data_validation(*area, rule | {"error_message": message})


def _explanations(own: Specification, system: SystemCells) -> Iterator[str]:
    target = own.target
    yield f"The target is {target}."
    if own.confidence is not None:
        yield (
            f"It must be met with a confidence of {own.confidence:g}, which takes sampling. The "
            "system's figure and margin here are at the stated rates, and so are no verdict."
        )
    if system.why_not:
        yield (
            f"This workbook gives no figure and no verdict for the system, because "
            f"{system.why_not}. The parts' margins are live, and relmoo analyse gives the rest."
        )
    if any(grid.name == layout.LIFE for grid in system.grids):
        yield (
            f"The system's mean life is integrated on the sheet {layout.LIFE}, which checks its "
            "own error. Where that check fails, as it does far from the target, there is no "
            "verdict."
        )
    yield (
        "Every figure is for one unit, in its own operating hours. A part with no prediction has "
        "its present value. Give a part's life in one column only."
    )
    if target.measure == "availability":
        yield "A part's margin is its required MTTR / MTBF over the predicted one, less 1."
    elif target.measure == "mttr":
        yield "A part's margin is its required MTTR over the predicted one, less 1."
    else:
        yield (
            "A part's margin is its allowed failures over the predicted ones, less 1. For a "
            "constant rate, that is the predicted MTBF over the required one, less 1."
        )
        if "mttr" in own.inputs:
            yield "A part whose repair takes longer than required falls short by that, too."
    if (own.system.shapes != 1).any():
        yield "A part that wears out keeps its Weibull shape, and its MTBF is its mean life."
    if (own.importance != 1).any():
        yield "Under agree, a part's failures count against the system by its importance."
    yield (
        "Requirements are shown rounded to the safe side, and margins are against the exact ones. "
        "The system can meet its target although some parts fall short, if others have to spare."
    )
    yield from (f"{method}: {METHODS[method].rule}" for method in own.required)


def _assumptions(
    own: Specification, origin: Origin, told: Iterable[str], record: float
) -> tuple[Grid, range]:
    """Return the sheet, and its rows of running text."""
    grid, target = Grid(layout.ASSUMPTIONS), own.target
    grid.put(0, 0, layout.TITLES[layout.ASSUMPTIONS], "title")
    texts = list(told)
    for row, text in enumerate(texts, 1):
        grid.put(row, 0, text, "wrapped")
    # A spreadsheet keeps only fifteen digits of a number, and all those of a text.
    values = {
        "source": origin.name,
        "measure": target.measure,
        "value": repr(target.value),
        "time": target.time,
        "reserve": target.margin,
        "confidence": own.confidence,
        "inputs": ", ".join(own.inputs),
        "methods": ", ".join(own.required),
        "structure": "no" if own.system.structure is None else "yes",
        "record": record,
        "format": layout.FORMAT,
    }
    rows: list[list[Any]] = [[layout.SETTINGS[key], value] for key, value in values.items()]
    rows += [[layout.UNIT_LABEL.format(key), *unit] for key, unit in own.spelling.units.items()]
    rows += [["Made by", f"relmoo {__version__}"]]
    rows += [[f"SHA-256 of {file.path.name}", file.checksum] for file in origin.inputs]
    grid.put_row(len(texts) + 2, ["Setting", "Value", "Size of the unit"], "header")
    for row, contents in enumerate(rows, len(texts) + 3):
        grid.put_row(row, contents, "text")
    return grid, range(1, len(texts) + 1)


def _structure_grid(own: Specification) -> list[Grid]:
    if own.system.structure is None:
        return []
    grid = Grid(layout.STRUCTURE)
    grid.put(0, 0, layout.TITLES[layout.STRUCTURE], "title")
    grid.put_row(1, HEADERS, "header")
    rows = structure_rows(own.system.structure, [node + 1 for node in own.parts])
    for row, contents in enumerate(rows, 2):
        grid.put_row(row, contents)
    return [grid]


def _colour(book: Any, sheet: Any, area: Sequence[int], rules: Sequence[tuple[str, Any]]) -> None:
    for formula, colours in rules:
        rule = {"type": "formula", "criteria": formula, "stop_if_true": True}
        sheet.conditional_format(*area, rule | {"format": book.add_format(colours)})


def _dress_margins(book: Any, sheet: Any, margins: MarginsSheet, methods: list[str]) -> None:
    from xlsxwriter.utility import xl_rowcol_to_cell

    first, last, right = margins.rows[0], margins.rows[-1], len(margins.headers) - 1
    for column, width in enumerate(margins.widths()):
        sheet.set_column(column, column, width)
    sheet.set_row(VERDICT_ROW, 2 * _LINE_HEIGHT)
    sheet.set_row(HEADER_ROW, 3.5 * _LINE_HEIGHT)
    sheet.autofilter(HEADER_ROW, 0, last, right)
    sheet.freeze_panes(first, VALUE_COLUMN)
    sheet.repeat_rows(HEADER_ROW)
    sheet.hide_gridlines(2)
    selected = next(iter(margins.inputs.values()))
    sheet.set_selection(first, selected, first, selected)
    for column in set(range(right + 1)) - set(margins.inputs.values()):
        _refuse_typing(sheet, (first, column, last, column), "Type into the yellow cells only.")
    _refuse_typing(sheet, (0, 0, METHOD_ROW - 1, right), "For another target, allocate again.")
    for measure, column in margins.inputs.items():
        allowed = layout.RANGES[measure]
        rule = {"validate": "decimal", "criteria": "between", "minimum": allowed.low}
        kind = "a number from 0 to 1" if allowed.high == 1 else "a positive number"
        message = f"Type {kind}, in the unit of the header, or leave the cell blank."
        sheet.data_validation(
            first, column, last, column, rule | {"maximum": allowed.high, "error_message": message}
        )
    if len(methods) > 1:
        cell = METHOD_ROW, VALUE_COLUMN
        sheet.data_validation(*cell, *cell, {"validate": "list", "source": methods})
    verdict = xl_rowcol_to_cell(VERDICT_ROW, 0, True, True)
    rules = [
        (f'=LEFT({verdict},{len(start)})="{start}"', colours)
        for start, colours in ((SYSTEM_MEETS, _GOOD), (MISSES, _BAD))
    ]
    _colour(book, sheet, (VERDICT_ROW, 0, VERDICT_ROW, right), [*rules, ("=TRUE", _OPEN)])
    meets = margins.headers.index(MEETS)
    word = xl_rowcol_to_cell(first, meets, col_abs=True)
    rules = [(f'={word}="yes"', _GOOD), (f'={word}="no"', _BAD), ("=TRUE", _OPEN)]
    _colour(book, sheet, (first, margins.headers.index(MARGIN), last, meets), rules)
    for name, row, column in (
        ("Verdict", VERDICT_ROW, 0),
        ("SystemFigure", VERDICT_ROW + 2, VALUE_COLUMN),
        ("SystemMargin", VERDICT_ROW + 3, VALUE_COLUMN),
    ):
        book.define_name(name, f"={layout.MARGINS}!{xl_rowcol_to_cell(row, column, True, True)}")


def _dress_workings(sheet: Any, grid: Grid) -> None:
    """The formulas are there to be checked, and are protected only against slips."""
    right = max(column for _, column in grid.cells)
    sheet.set_column(0, right, 15)
    if grid.name in (layout.CALCULATION, layout.LIFE):
        sheet.set_column(0, 0, 70)
    elif grid.name == layout.MODEL:
        sheet.set_column(1, 1, 30)
        sheet.set_row(1, 4 * _LINE_HEIGHT)
    sheet.freeze_panes(2, 2 if grid.name == layout.MODEL else 1)
    sheet.protect("", {"format_columns": True})


def _add_sheet(book: Any, name: str) -> Any:
    sheet = book.add_worksheet(name)
    sheet.set_landscape()
    sheet.set_paper(_A4)
    sheet.fit_to_pages(1, 0)
    return sheet


def _say_why_not(book: Any, reason: str) -> None:
    text = f"This workbook has no live margins and no verdict, because {reason}."
    book.add_worksheet(layout.ASSUMPTIONS).write_string(0, 0, text)


@np.errstate(all="ignore")
def add_live_sheets(
    book: Any,
    allocations: Sequence[Allocation],
    origin: Origin,
    told: Sequence[str],
    first_sheet: Iterable[Iterable[Any]],
) -> None:
    """Add to an xlsxwriter workbook that holds the allocation's record, and open it at the margins.

    ``told`` has the warnings and notes, and ``first_sheet`` the cells of the record's first sheet.
    """
    system, target = origin.system, origin.target
    assert target is not None
    if len(system.tree) > layout.MOST_NODES:
        return _say_why_not(book, f"it has over {layout.MOST_NODES:,} parts and assemblies")
    if isinstance(system.structure, TiedStructure):
        return _say_why_not(book, "the members of its common-cause groups share one requirement")
    own = specification_of(allocations, system, target, origin.improve, origin.spelling)
    structure = _structure_grid(own)
    if any(len(grid.cells) > _MOST_STRUCTURE_ROWS * len(HEADERS) for grid in structure):
        return _say_why_not(book, f"its structure has over {_MOST_STRUCTURE_ROWS:,} inputs")
    margins = MarginsSheet(own)
    model = ModelSheet(own, margins.typed)
    cells = system_cells(own, criterion_of(Mission(system, target), origin.improve), model)
    margins.fill(model, cells)
    chart = chart_grid(model, system.tree.labels)
    warnings = [text for text in told if text.startswith("Warning")]
    texts = dict.fromkeys([*warnings, *_explanations(own, cells), *told])
    assumptions, text_rows = _assumptions(own, origin, texts, check_sum(first_sheet))

    for record in book.worksheets():
        message = f"This sheet is a record. Type predictions on the sheet {layout.MARGINS}."
        _refuse_typing(record, (0, 0, record.dim_rowmax, record.dim_colmax), message)
    styles, workings = _Styles(book), [model.grid, *structure, *cells.grids]
    grids = [margins.grid, chart, assumptions, *workings]
    sheets = {grid.name: _add_sheet(book, grid.name) for grid in grids}
    front, notes = sheets[layout.MARGINS], sheets[layout.ASSUMPTIONS]
    front.merge_range(VERDICT_ROW, 0, VERDICT_ROW, len(margins.headers) - 1, "", styles["verdict"])
    for row in text_rows:
        notes.merge_range(row, 0, row, 2, "", styles["wrapped"])
        lines = math.ceil(len(assumptions.cells[row, 0][0] or "") / _WIDE_TEXT)
        notes.set_row(row, _LINE_HEIGHT * lines + 4)
    for grid in grids:
        grid.write(sheets[grid.name], styles)
    _dress_margins(book, front, margins, list(own.required))
    sheets[layout.CHART].set_column(1, 1, 36)
    sheets[layout.CHART].set_column(2, 4, 12)
    add_chart(book, sheets[layout.CHART], chart)
    for column, width in enumerate((36, 66, 16)):
        notes.set_column(column, column, width)
    notes.protect("", {"format_columns": True, "format_rows": True})
    for grid in workings:
        _dress_workings(sheets[grid.name], grid)
    front.set_tab_color("#E69F00")
    front.activate()
    return None
