"""From a file to grids of cells, within stated limits."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from relmoo._checks import shown
from relmoo._files import read_bytes, unicode_encoding
from relmoo.errors import InputError
from relmoo.models._tables.grid import MAX_ROWS, Sheet, check_size
from relmoo.models._tables.headers import is_known
from relmoo.models._tables.workbooks import workbook_sheets

MAX_BYTES = 64 * 2**20
DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp932", "gbk", "cp949", "cp950"]


@dataclass(frozen=True)
class Options:
    """What settles a table that is ambiguous. ``columns`` maps a field to a header or a letter."""

    sheet: str | None = None
    header_row: int | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None


def _decoded(data: bytes, encoding: str | None) -> tuple[str, str]:
    try:
        name = codecs.lookup(encoding or unicode_encoding(data)).name
        return data.decode(name).lstrip("\ufeff"), name
    except LookupError:
        raise InputError(f"unknown encoding {shown(encoding)}") from None
    except UnicodeError:
        if encoding or unicode_encoding(data) != "utf-8":
            raise InputError(
                f"this is not {name} text; give its encoding with --encoding"
            ) from None
    western = data.decode("cp1252", errors="replace")
    # Western text has few accents in a row, and no signs inside words; guessing does worse on it.
    if not re.search(r"[^\x00-\x7f]{4}|[\ufffdƒ‚†‡ˆ‹]|[a-z][¹³¿£¥¯¼¾][a-z]", western):
        return western, "cp1252"
    from charset_normalizer import from_bytes

    guess = from_bytes(data, cp_isolation=_CODE_PAGES).best()
    if guess is None:
        raise InputError("the text's encoding is not clear; give it with --encoding")
    return str(guess), guess.encoding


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


def _text_sheet(data: bytes, encoding: str | None) -> Sheet:
    text, encoding = _decoded(data, encoding)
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
    return Sheet(rows, "", delimiter, f"{encoding} text with {DELIMITERS[delimiter]}")


def read_sheets(path: Path, options: Options) -> list[Sheet]:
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
    return Sheet([list(map(str, frame.columns)), *cells], form="a data frame")
