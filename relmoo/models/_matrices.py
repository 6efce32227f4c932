"""A matrix of pairwise judgements, from a table."""

import re
from dataclasses import replace
from typing import Any

from relmoo.common import at, is_blank
from relmoo.errors import InputError
from relmoo.models._fields import Judgements
from relmoo.tables import Sheet, Table, TableOptions, text_of, words


def matrix_options(sheets: list[Sheet], options: TableOptions) -> TableOptions:
    """Without headers to go by, the matrix starts at the first row that has several cells."""
    used = [sheet for sheet in sheets if not sheet.is_empty]
    if len(used) > 1:
        raise InputError('the workbook has several sheets; name one, as in sheet = "NAME"')
    sizes = [sum(bool(text_of(cell)) for cell in row) for sheet in used for row in sheet.rows]
    top = next((k for k, size in enumerate(sizes, 1) if size > 1), 1)
    return replace(options, header_row=options.header_row or top)


def read_matrix(table: Table) -> Judgements:
    """Read a matrix of bare numbers, or one with the items' names above it and at its side."""
    rows = [
        k for k in range(table.top, len(table.sheet.rows)) if any(map(text_of, table.sheet.rows[k]))
    ]
    columns = [k for k, header in enumerate(table.headers) if header]
    names = None
    has_names = not all(re.fullmatch(r"[\d.,/ ]+", table.headers[k]) for k in columns)
    if has_names:
        rows = rows[1:]
        name_column = min(
            k for row in rows or [table.top] for k in range(columns[-1] + 1) if table.text(row, k)
        )
        columns = [k for k in columns if k > name_column]
        names = [table.headers[k] for k in columns]
        row_of = {words(table.text(row, name_column)): row for row in rows}
        if missing := [name for name in names if words(name) not in row_of]:
            raise InputError(
                f"{table.place(table.top)}: the column {missing[0]!r} has no row of that name"
            )
        rows = [row_of[words(name)] for name in names]

    def judgement(row: int, column: int) -> Any:
        cell = table.cell(row, column)
        if is_blank(cell) or (isinstance(cell, str) and "/" in cell):
            return cell
        with at(table.place(row, column)):
            # No judgement reaches a thousand, so a comma can only be a decimal mark.
            return table.value(cell.replace(",", ".") if isinstance(cell, str) else cell)[0]

    return Judgements([[judgement(row, column) for column in columns] for row in rows], names)
