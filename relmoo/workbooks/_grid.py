"""A sheet's cells, gathered before they are written so that formulas can refer to them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from relmoo.common import printable
from relmoo.workbooks._expressions import Expression, address, is_number

#: A cell holds no more characters than this.
LONGEST_TEXT = 32_000


def plain(value: Any) -> Any:
    """Return what a cell holds for a value: None for a gap, and text that cannot break a file."""
    if isinstance(value, str):
        return printable(value)[:LONGEST_TEXT] or None
    return float(value) if is_number(value) else None


class Grid:
    """Each cell is a text, a number, an ``Expression`` or None, with the name of its style."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.cells: dict[tuple[int, int], tuple[Any, str]] = {}

    def put(self, row: int, column: int, content: Any, style: str = "") -> Expression:
        """Fill a cell, and return a reference to it."""
        if isinstance(content, Expression):
            value = content.value
        else:
            content = value = plain(content)
        self.cells[row, column] = content, style
        return Expression(address(self.name, row, column), value)

    def put_row(self, row: int, contents: Sequence[Any], style: str = "") -> list[Expression]:
        return [self.put(row, column, own, style) for column, own in enumerate(contents)]

    def write(self, sheet: Any, styles: Mapping[str, Any]) -> None:
        """Text is written as text, whatever it looks like."""
        for (row, column), (content, name) in self.cells.items():
            style = styles[name] if name else None
            if isinstance(content, Expression):
                formula = content.text.replace(f"{self.name}!", "")
                sheet.write_formula(row, column, formula, style, _saved(content.value))
            elif isinstance(content, str):
                sheet.write_string(row, column, content, style)
            elif content is None:
                sheet.write_blank(row, column, None, style)
            else:
                sheet.write_number(row, column, content, style)


def _saved(value: Any) -> Any:
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return bool(value)
    return float(value) if is_number(value) else "#NUM!"
