"""Scans an XLSX file for errors, stray cells, hidden rows, outlines and indents."""

import re
import zipfile
from collections import defaultdict

from relmoo.tables._findings import (
    MOST_COLUMNS,
    SPACES_PER_INDENT,
    Findings,
    attribute,
    whole_attribute,
)
from relmoo.tables._grid import Cell, Formatting, check_size

_OPENING = rb'<(?:\w+:)?c [^<>]{0,200}?\br="([A-Z]{1,3})(\d{1,9})"'
_CELL = re.compile(_OPENING + rb"[^<>]{0,200}?(?<!/)>")
_SUSPECT = re.compile(
    _OPENING + rb"([^<>]{0,200})(?<!/)>(?=<f| ?<v>#)(<f\b[^<>]*(?:/>|>[^<]*</f>))?(?:<v>([^<]*))?"
)
_STYLED = re.compile(_OPENING + rb'[^<>]{0,200}?\bs="(\d{1,9})"')
_ROW = re.compile(rb"<(?:\w+:)?row ([^<>]{0,500})")
_SUM = re.compile(rb">(?:SUM\(|SUBTOTAL\((?:10)?9,)([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})\)<")
_COLUMN = re.compile(rb"<(?:\w+:)?col ([^<>]{0,500})")
_UNCALCULATED = "a formula that was never calculated"


def scan_xlsx(archive: zipfile.ZipFile) -> dict[str, Findings]:
    """Return the findings by the sheet's name."""
    files = archive.namelist()
    book, links, styles = (
        archive.read(name) if name in files else b""
        for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/styles.xml")
    )
    titles = {
        attribute(tag, "id"): attribute(tag, "name")
        for tag in re.findall(rb"<(?:\w+:)?sheet [^<>]*", book)
    }
    names = {
        attribute(tag, "Target").rpartition("/")[2]: titles.get(attribute(tag, "Id"), "")
        for tag in re.findall(rb"<Relationship [^<>]*", links)
    }
    # Programs that write formulas without calculating them ask for this, and save a 0 or nothing.
    stale = (b"", b"0") if b'fullCalcOnLoad="1"' in book else (b"",)
    indents, struck = _styles(styles)
    findings: dict[str, Findings] = defaultdict(Findings)
    for file in (file for file in files if "worksheets/" in file):
        xml, own = archive.read(file), findings[names.get(file.rpartition("/")[2], "")]
        _scan_values(xml, stale, own)
        _scan_rows(xml, own.formatting)
        for letters, row, style in _STYLED.findall(xml) if indents or struck else ():
            if int(style) in indents:
                own.formatting.indents[_cell(letters, row)] = indents[int(style)]
            if int(style) in struck:
                own.formatting.struck_out.add(_cell(letters, row))
    return findings


def _index(letters: bytes) -> int:
    return sum((char - 64) * 26**k for k, char in enumerate(letters[::-1])) - 1


def _cell(letters: bytes, row: bytes) -> Cell:
    return int(row) - 1, _index(letters)


def _children(xml: bytes, parent: bytes, child: bytes) -> list[bytes]:
    """Return the text of each child of the first such element."""
    content = re.split(rb"</?(?:\w+:)?" + parent + rb"\b", xml, maxsplit=2)[1:2]
    return re.split(rb"<(?:\w+:)?" + child + rb"(?=[ >/])", b"".join(content))[1:]


def _styles(xml: bytes) -> tuple[dict[int, int], set[int]]:
    """Return the indent of each style that has one, and the styles that strike text out."""
    fonts = [re.search(rb"strike\b([^<>]*)", font) for font in _children(xml, b"fonts", b"font")]
    striking = {
        k
        for k, found in enumerate(fonts)
        if found and attribute(found[1], "val") not in ("0", "false")
    }
    indents, struck = {}, set()
    for index, style in enumerate(_children(xml, b"cellXfs", b"xf")):
        if indent := whole_attribute(style, "indent"):
            indents[index] = SPACES_PER_INDENT * indent
        if whole_attribute(style, "fontId") in striking:
            struck.add(index)
    return indents, struck


def _scan_values(xml: bytes, stale: tuple[bytes, ...], findings: Findings) -> None:
    if cells := _CELL.findall(xml):
        width = 1 + max(map(_index, {letters for letters, _ in cells}))
        check_size(max(int(row) for _, row in cells), width)
    for letters, row, attributes, formula, value in _SUSPECT.findall(xml):
        if (summed := _SUM.search(formula)) and summed[1] == letters:
            rows = range(int(summed[2]) - 1, int(summed[3]))
            findings.formatting.summed_rows[_cell(letters, row)] = rows
        if b't="e"' in attributes:
            findings.faults[_cell(letters, row)] = value.decode(errors="replace") or "#ERROR"
        elif formula and value in stale and b't="str"' not in attributes:
            findings.faults[_cell(letters, row)] = _UNCALCULATED


def _scan_rows(xml: bytes, formatting: Formatting) -> None:
    if b"hidden=" not in xml and b"outlineLevel=" not in xml and b'ht="0"' not in xml:
        return
    for tag in _COLUMN.findall(xml):
        if attribute(tag, "hidden") in ("1", "true"):
            last = min(whole_attribute(tag, "max"), MOST_COLUMNS)
            formatting.hidden_columns.update(range(whole_attribute(tag, "min") - 1, last))
    row = -1
    for tag in _ROW.findall(xml):
        row = whole_attribute(tag, "r", row + 2) - 1
        if attribute(tag, "hidden") in ("1", "true") or attribute(tag, "ht") == "0":
            formatting.hidden_rows.add(row)
        if level := whole_attribute(tag, "outlineLevel"):
            formatting.outline_levels[row] = level
