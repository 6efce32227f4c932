"""A sheet of cells, and the limits on its size."""

from dataclasses import dataclass, field
from string import ascii_uppercase
from typing import Any, TypeAlias

from relmoo.common import is_blank
from relmoo.errors import InputError

MAX_ROWS = 200_000
MAX_CELLS = 10_000_000


Cell: TypeAlias = tuple[int, int]


@dataclass
class Formatting:
    """What a workbook shows beside its values. Cells are (row, column), counted from 0."""

    #: For a cell that is merged with those above it, the top one's row.
    merged_from: dict[Cell, int] = field(default_factory=dict)
    #: For a cell that is merged with those to its right, the last one's column.
    merged_to: dict[Cell, int] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    #: For a cell whose formula sums a range of its own column, the rows of that range.
    summed_rows: dict[Cell, range] = field(default_factory=dict)
    outline_levels: dict[int, int] = field(default_factory=dict)
    #: Each indented cell's indent, converted to spaces.
    indents: dict[Cell, int] = field(default_factory=dict)
    struck_out: set[Cell] = field(default_factory=set)


@dataclass(frozen=True)
class Sheet:
    """A grid of cells, from the file's first row on.

    A workbook's sheet has a ``name``, and a text file has a ``delimiter``. ``form`` describes the
    format to the user, as in "a workbook".
    """

    rows: list[list[Any]]
    name: str = ""
    delimiter: str = ""
    form: str = ""
    formatting: Formatting = field(default_factory=Formatting)

    def cell(self, row: int, column: int) -> Any:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def text(self, row: int, column: int) -> str:
        return text_of(self.cell(row, column))

    def texts(self, row: int) -> list[str]:
        return list(map(text_of, self.rows[row]))

    @property
    def is_empty(self) -> bool:
        return not any(any(map(text_of, row)) for row in self.rows)


def check_size(rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"the table has more rows than the limit of {MAX_ROWS:,}")
    if rows * columns > MAX_CELLS:
        raise InputError(f"the table spans more cells than the limit of {MAX_CELLS:,}")


def text_of(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return "" if is_blank(cell) else str(cell).strip()


def letter(column: int) -> str:
    """Return a spreadsheet's name for a column: "A" for 0, and "AA" for 26."""
    leading, last = divmod(column, len(ascii_uppercase))
    return (letter(leading - 1) if leading else "") + ascii_uppercase[last]
