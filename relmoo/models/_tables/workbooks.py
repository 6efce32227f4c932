"""XLSX and ODS. A scan of their XML finds what the workbook library does not report."""

import html
import io
import re
import zipfile
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from relmoo._checks import choice
from relmoo.errors import InputError
from relmoo.models._tables.grid import Sheet, check_size

MAX_UNPACKED = 256 * 2**20
_OPENING = rb'<(?:\w+:)?c [^<>]{0,200}?\br="([A-Z]{1,3})(\d{1,9})"'
_CELL = re.compile(_OPENING + rb"[^<>]{0,200}?(?<!/)>")
_SUSPECT = re.compile(
    _OPENING + rb"([^<>]{0,200})(?<!/)>(?=<f| ?<v>#)(<f\b[^<>]*(?:/>|>[^<]*</f>))?(?:<v>([^<]*))?"
)
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)(?=[ >/])([^<>]{0,2000})")
_UNCALCULATED = "a formula that was never calculated"


@dataclass
class _Findings:
    """Cells that would pass for empty, and ranges merged downward as (top, column, bottom)."""

    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: list[tuple[int, int, int]] = field(default_factory=list)


def _attribute(tag: bytes, name: str) -> str:
    found = re.search(rb"\b" + name.encode() + rb'="([^"]*)"', tag)
    return html.unescape(found[1].decode(errors="replace")) if found else ""


def _index(letters: bytes) -> int:
    return sum((char - 64) * 26**k for k, char in enumerate(letters[::-1])) - 1


def _scan_ods(xml: bytes, findings: dict[str, _Findings]) -> None:
    row = column = width = 0
    own = _Findings()
    for match in _ODS_TAG.finditer(xml):
        tag, attributes = match.groups()
        repeated = re.search(rb'number-(?:rows|columns)-repeated="(\d{1,12})', attributes)
        times = int(repeated[1]) if repeated else 1
        if tag == b"table":
            row, width, own = 0, 0, findings[_attribute(attributes, "name")]
        elif tag == b"table-row":
            row, column = row + times, 0
        else:
            column += times
            if b"value-type" in attributes:
                check_size(row, width := max(width, column))
            if spanned := re.search(rb'rows-spanned="(\d{1,9})', attributes):
                own.merged.append((row - 1, column - 1, row + int(spanned[1]) - 2))
            if b'value-type="error"' in attributes:
                own.faults[row - 1, column - 1] = "#ERROR"


def _scan_xlsx(archive: zipfile.ZipFile, findings: dict[str, _Findings]) -> None:
    files = archive.namelist()
    book, links = (
        archive.read(n) if n in files else b""
        for n in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    titles = {
        _attribute(tag, "id"): _attribute(tag, "name")
        for tag in re.findall(rb"<sheet [^<>]*", book)
    }
    names = {
        _attribute(tag, "Target").rpartition("/")[2]: titles.get(_attribute(tag, "Id"), "")
        for tag in re.findall(rb"<Relationship [^<>]*", links)
    }
    # Programs that write formulas without calculating them ask for this, and save a 0 or nothing.
    stale = (b"", b"0") if b'fullCalcOnLoad="1"' in book else (b"",)
    for file in (file for file in files if "worksheets/" in file):
        xml, own = archive.read(file), findings[names.get(file.rpartition("/")[2], "")]
        if cells := _CELL.findall(xml):
            width = 1 + max(map(_index, {letters for letters, _ in cells}))
            check_size(max(int(row) for _, row in cells), width)
        for letters, row, attributes, formula, value in _SUSPECT.findall(xml):
            place = int(row) - 1, _index(letters)
            if b't="e"' in attributes:
                own.faults[place] = value.decode(errors="replace") or "#ERROR"
            elif formula and value in stale and b't="str"' not in attributes:
                own.faults[place] = _UNCALCULATED


def _sheet(source: Any, found: _Findings) -> Sheet:
    rows = source.to_python(skip_empty_area=False) if source.height else []
    check_size(len(rows), 1)
    for (row, column), text in found.faults.items():
        if row < len(rows):
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
    ranges = [(top, left, bottom) for (top, left), (bottom, _) in source.merged_cell_ranges or ()]
    copied = set()
    for top, column, bottom in ranges + found.merged:
        for row in range(top + 1, min(bottom + 1, len(rows))):
            if column < min(len(rows[row]), len(rows[top])):
                rows[row][column] = rows[top][column]
                copied.add((row, column))
    return Sheet(rows, source.name, form="a workbook", copied=frozenset(copied))


def workbook_sheets(data: bytes, wanted: str | None) -> list[Sheet]:
    """The scan also refuses a stray cell far out, up to which the library would fill memory."""
    from python_calamine import CalamineWorkbook

    findings: dict[str, _Findings] = defaultdict(_Findings)
    try:
        if data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED:
                    raise InputError(
                        f"it unpacks to more than the limit of {MAX_UNPACKED >> 20} MiB"
                    )
                if "content.xml" in archive.namelist():
                    _scan_ods(archive.read("content.xml"), findings)
                _scan_xlsx(archive, findings)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names if wanted is None else [choice("sheet", wanted, book.sheet_names)]
        return [_sheet(book.get_sheet_by_name(name), findings[name]) for name in names]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:
        # The library reports some damage as a panic, which is no Exception.
        raise InputError(f"this workbook is damaged, encrypted or no table: {error}") from None
