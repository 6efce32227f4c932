"""What a scan of a workbook's XML finds, which the workbook library does not report."""

import html
import re
from dataclasses import dataclass, field

from relmoo.tables._grid import Cell, Formatting

#: One step of a cell's indent is about as wide as this many spaces.
SPACES_PER_INDENT = 2
#: Columns past this have no header that could be read.
MOST_COLUMNS = 1024


@dataclass
class Findings:
    """What the scan found in one sheet.

    ``faults`` has the text to show for each cell that holds an error, which the library reports as
    empty. Each range in ``merged`` is given by its top left and bottom right cells.
    """

    faults: dict[Cell, str] = field(default_factory=dict)
    merged: list[tuple[Cell, Cell]] = field(default_factory=list)
    formatting: Formatting = field(default_factory=Formatting)


def attribute(tag: bytes, name: str) -> str:
    found = re.search(rb"\b" + name.encode() + rb'="([^"]*)"', tag)
    return html.unescape(found[1].decode(errors="replace")) if found else ""


def whole_attribute(tag: bytes, name: str, default: int = 0) -> int:
    text = attribute(tag, name)
    return int(text) if re.fullmatch(r"[0-9]{1,12}", text) else default
