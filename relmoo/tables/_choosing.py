"""Chooses the sheet of a workbook that holds the table."""

from collections.abc import Callable, Sequence

from relmoo.common import at
from relmoo.errors import InputError
from relmoo.tables._grid import Sheet
from relmoo.tables._options import TableOptions
from relmoo.tables._table import Table


def find_table(
    sheets: Sequence[Sheet],
    fields: Sequence[str],
    options: TableOptions,
    usable: Callable[[Table], int],
) -> Table:
    """Return the one table that ``usable`` scores highest.

    If every score is 0, return the table with the most known columns, so that the caller can say
    what it lacks.
    """
    tables = [Table(sheet, fields, options) for sheet in sheets if not sheet.is_empty]
    if not tables:
        raise InputError("the table is empty")
    scored, errors = [], []
    for table in tables:
        try:
            with at(table.place(table.top)):
                scored.append((table, usable(table) if table.candidates else 0))
        except InputError as error:
            errors.append(error)
    highest = max((score for _, score in scored), default=0)
    best = [table for table, score in scored if score and score == highest]
    if len(best) > 1:
        names = ", ".join(repr(table.sheet.name) for table in best)
        raise InputError(f"the sheets {names} could each be the table; choose one with --sheet")
    if best:
        return best[0]
    if errors:
        raise errors[0]
    return max(tables, key=lambda table: len(table.candidates))
