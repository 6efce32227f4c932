"""A sheet of cells, and the limits on its size."""

from dataclasses import dataclass
from typing import Any

from relmoo._checks import is_blank
from relmoo.errors import InputError

MAX_ROWS = 200_000
MAX_CELLS = 10_000_000


@dataclass(frozen=True)
class Sheet:
    """Rows from the first of the file. Only a text file has a delimiter, and no name.

    ``copied`` has the places that hold the value of a merged cell above them.
    """

    rows: list[list[Any]]
    name: str = ""
    delimiter: str = ""
    form: str = ""
    copied: frozenset[tuple[int, int]] = frozenset()


def check_size(rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"the table has more rows than the limit of {MAX_ROWS:,}")
    if rows * columns > MAX_CELLS:
        raise InputError(f"the table spans more cells than the limit of {MAX_CELLS:,}")


def text_of(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return "" if is_blank(cell) else str(cell).strip()
