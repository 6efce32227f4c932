"""From a file to grids of cells, within stated limits."""

import contextlib
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from relmoo.common import decoded, read_bytes
from relmoo.errors import InputError
from relmoo.tables._grid import MAX_ROWS, Sheet, check_size
from relmoo.tables._headers import is_known
from relmoo.tables._options import TableOptions
from relmoo.tables._workbooks import workbook_sheets

MAX_BYTES = 64 * 2**20
DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}


def _delimiter(text: str) -> str:
    """Choose the one that gives the most known headers, and then the most regular rows."""
    lines = text[:50_000].splitlines()[:100]

    def merit(delimiter: str) -> tuple[int, int]:
        rows = list(csv.reader(lines, delimiter=delimiter))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        known = max((sum(map(is_known, row)) for row in rows), default=0)
        return known, max(widths.values(), default=0)

    best = max(DELIMITERS, key=merit)
    # A header of one cell means one column, in which a comma is part of a name.
    alone = lines and is_known(lines[0], "name") and not DELIMITERS.keys() & set(lines[0])
    return "\t" if alone and merit(best)[0] < 2 else best


def _restore_indents(rows: list[list[str]], unstripped: Iterator[list[str]]) -> None:
    """Spaces before a cell are skipped to find its quotation mark, but may also show its level."""
    with contextlib.suppress(csv.Error):
        for row, raw in zip(rows, unstripped, strict=False):
            for column, (cell, spaced) in enumerate(zip(row, raw, strict=False)):
                if spaced.lstrip(" ") == cell:
                    row[column] = spaced


def _text_sheet(data: bytes, encoding: str | None) -> Sheet:
    text, encoding = decoded(data, encoding)
    if "\x00" in text:
        raise InputError("this is not a table; save it as CSV, XLSX or ODS")
    text = re.sub(r"\r\r\n|\r\n?", "\n", text).rstrip("\x1a")
    declared = re.match(r'"?sep=([\t;,|])', text, re.IGNORECASE)
    delimiter = declared[1] if declared else _delimiter(text)
    spaced = delimiter != "\t"
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=spaced)
    try:
        rows = list(islice(reader, MAX_ROWS + 1))
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}; is a quotation mark open?") from None
    check_size(len(rows), sum(map(len, rows)) // max(len(rows), 1))
    if rows and rows[-1] and rows[-1][-1].endswith("\n") and text.count('"') % 2:
        raise InputError(f"row {len(rows)}: a quotation mark is opened and never closed")
    if spaced and re.search(rf"(?m)(^|{re.escape(delimiter)}) ", text):
        _restore_indents(rows, csv.reader(io.StringIO(text), delimiter=delimiter))
    return Sheet(rows, "", delimiter, f"{encoding} text with {DELIMITERS[delimiter]}")


def read_sheets(path: Path, options: TableOptions) -> list[Sheet]:
    """Return the file's sheets. Its content decides the format, whatever its name says."""
    data = read_bytes(path, MAX_BYTES)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return workbook_sheets(data, options.sheet)
    return [_text_sheet(data, options.encoding)]


def frame_sheet(frame: Any) -> Sheet:
    """Return a data frame as a sheet; an index of text counts as a column."""
    frame = frame if hasattr(frame, "columns") else frame.to_frame()
    if frame.index.nlevels > 1:
        frame = frame.reset_index(allow_duplicates=True)
    elif frame.index.name or frame.index.inferred_type == "string":
        named = any(is_known(str(header), "name") for header in frame.columns)
        frame = frame.reset_index(
            names=frame.index.name or ("index" if named else "name"), allow_duplicates=True
        )
    check_size(*frame.shape)
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    headers = [
        [
            re.sub(r"^Unnamed: \d+.*", "", str(header))
            for header in frame.columns.get_level_values(k)
        ]
        for k in range(frame.columns.nlevels)
    ]
    return Sheet([*headers, *cells], form="a data frame")
