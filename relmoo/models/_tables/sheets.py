"""From a file to grids of cells, within stated limits."""

import codecs
import csv
import io
import re
import zipfile
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from relmoo._checks import choice, shown
from relmoo._files import read_bytes, unicode_encoding
from relmoo.errors import InputError
from relmoo.models._tables.headers import is_known

MAX_BYTES = 64 * 2**20
MAX_UNPACKED = 256 * 2**20
MAX_ROWS = 200_000
MAX_CELLS = 10_000_000
DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp932", "gbk", "cp949", "cp950"]
_CELL = re.compile(rb'<(?:\w+:)?c [^<>]{0,200}?\br="([A-Z]{1,3})(\d{1,9})"[^<>]{0,200}?(?<!/)>')
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)[ >/]([^<>]{0,2000})")


@dataclass(frozen=True)
class Options:
    """What settles a table that is ambiguous. ``columns`` maps a field to a header or a letter."""

    sheet: str | None = None
    header_row: int | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None


@dataclass(frozen=True)
class Sheet:
    """Rows from the first of the file. Only a text file has a delimiter, and no name."""

    rows: list[list[Any]]
    name: str = ""
    delimiter: str = ""
    form: str = ""


def _check_size(rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"the table has more rows than the limit of {MAX_ROWS:,}")
    if rows * columns > MAX_CELLS:
        raise InputError(f"the table spans more cells than the limit of {MAX_CELLS:,}")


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

    # A header of one cell means one column, in which a comma is part of a name.
    if lines and is_known(lines[0]) and not DELIMITERS.keys() & set(lines[0]):
        return "\t"
    return max(DELIMITERS, key=merit)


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
    _check_size(len(rows), sum(map(len, rows)) // max(len(rows), 1))
    if rows and rows[-1] and rows[-1][-1].endswith("\n") and text.count('"') % 2:
        raise InputError(f"row {len(rows)}: a quotation mark is opened and never closed")
    return Sheet(rows, "", delimiter, f"{encoding} text with {DELIMITERS[delimiter]}")


def _repeats(attributes: bytes) -> int:
    found = re.search(rb'number-(?:rows|columns)-repeated="(\d{1,12})', attributes)
    return int(found[1]) if found else 1


def _check_extent(name: str, xml: bytes) -> None:
    """One stray cell far out makes the workbook library fill all the space up to it."""
    if name == "content.xml":
        row = column = width = 0
        for match in _ODS_TAG.finditer(xml):
            tag, attributes = match.groups()
            if tag == b"table":
                row = width = 0
            elif tag == b"table-row":
                row, column = row + _repeats(attributes), 0
            else:
                column += _repeats(attributes)
                if b"value-type" in attributes:
                    _check_size(row, width := max(width, column))
    elif cells := _CELL.findall(xml):
        letters = max({letters for letters, _ in cells}, key=lambda text: (len(text), text))
        width = sum((char - 64) * 26**k for k, char in enumerate(reversed(letters)))
        _check_size(max(int(row) for _, row in cells), width)


def _workbook_sheets(data: bytes, wanted: str | None) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    try:
        if data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED:
                    raise InputError(
                        f"it unpacks to more than the limit of {MAX_UNPACKED >> 20} MiB"
                    )
                for name in archive.namelist():
                    if name == "content.xml" or "worksheets/" in name:
                        _check_extent(name, archive.read(name))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names if wanted is None else [choice("sheet", wanted, book.sheet_names)]
        return [_filled(book.get_sheet_by_name(name)) for name in names]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:
        # The library reports some damage as a panic, which is no Exception.
        raise InputError(f"this workbook is damaged, encrypted or no table: {error}") from None


def _filled(sheet: Any) -> Sheet:
    """A cell that is merged downward holds its value in every row."""
    rows = sheet.to_python(skip_empty_area=False) if sheet.height else []
    _check_size(len(rows), 1)
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1]:
            if left < len(row):
                row[left] = rows[top][left]
    return Sheet(rows, sheet.name, form="a workbook")


def read_sheets(path: Path, options: Options) -> list[Sheet]:
    """Return the file's sheets. Its content decides the format, whatever its name says."""
    data = read_bytes(path, MAX_BYTES)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook_sheets(data, options.sheet)
    return [_text_sheet(data, options.encoding)]


def frame_sheet(frame: Any) -> Sheet:
    """Return a data frame as a sheet; an index of text counts as a column."""
    if frame.index.name or frame.index.inferred_type == "string":
        named = any(is_known(str(header), "name") for header in frame.columns)
        frame = frame.reset_index(
            names=frame.index.name or ("index" if named else "name"), allow_duplicates=True
        )
    _check_size(*frame.shape)
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    return Sheet([list(map(str, frame.columns)), *cells], form="a data frame")
