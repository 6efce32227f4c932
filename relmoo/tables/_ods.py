"""Scans an ODS file for errors, stray cells, merged cells, hidden rows, outlines and indents."""

import re
from collections import defaultdict

from relmoo.tables._findings import (
    MOST_COLUMNS,
    SPACES_PER_INDENT,
    Findings,
    attribute,
    whole_attribute,
)
from relmoo.tables._grid import check_size, letter

_TAG = re.compile(
    rb"<(/?)table:(table|table-column|table-row-group|table-row|(?:covered-)?table-cell)"
    rb"(?=[ >/])([^<>]{0,2000})"
)
_POINTS = {"pt": 1.0, "mm": 72 / 25.4, "cm": 72 / 2.54, "in": 72.0}
_POINTS_PER_INDENT = 10
_SUM = re.compile(rb"=(?:SUM\(|SUBTOTAL\((?:10)?9;)\[\.([A-Z]{1,3})(\d{1,7}):\.\1(\d{1,7})\]\)\"")


def scan_ods(xml: bytes) -> dict[str, Findings]:
    """Return the findings by the sheet's name."""
    scan = _Scan(*_styles(xml.partition(b"<office:body")[0]))
    for closing, tag, attributes in (match.groups() for match in _TAG.finditer(xml)):
        if tag == b"table-row-group":
            scan.level += -1 if closing else 1
        elif closing:
            continue
        elif tag == b"table":
            scan.start_sheet(attribute(attributes, "name"))
        elif tag == b"table-column":
            scan.add_columns(attributes)
        elif tag == b"table-row":
            scan.add_rows(attributes)
        else:
            scan.add_cells(attributes)
    return scan.findings


def _styles(xml: bytes) -> tuple[dict[str, int], set[str]]:
    """Return the indent of each style that has one, and the styles that strike text out."""
    indents, struck = {}, set()
    for style in xml.split(b"<style:style ")[1:]:
        name = attribute(style, "style:name")
        margin = re.fullmatch(r"(\d{1,4}(?:\.\d+)?)(pt|mm|cm|in)", attribute(style, "margin-left"))
        if margin and (points := float(margin[1]) * _POINTS[margin[2]]):
            indents[name] = round(SPACES_PER_INDENT * points / _POINTS_PER_INDENT)
        if attribute(style, "text-line-through-style") not in ("", "none"):
            struck.add(name)
    return indents, struck


class _Scan:
    """Follows the position, as rows, columns and cells may each stand for many."""

    def __init__(self, indents: dict[str, int], struck: set[str]) -> None:
        self._indents, self._struck = indents, struck
        self.findings: dict[str, Findings] = defaultdict(Findings)
        self.start_sheet("")

    def start_sheet(self, name: str) -> None:
        self._sheet, self.level = self.findings[name], 0
        self._rows, self._column, self._width, self._is_hidden = range(0), 0, 0, False
        self._is_noted = False
        self._column_styles: list[str] = []

    def add_columns(self, attributes: bytes) -> None:
        room = MOST_COLUMNS - len(self._column_styles)
        times = min(whole_attribute(attributes, "number-columns-repeated", 1), room)
        if attribute(attributes, "visibility") == "collapse":
            start = len(self._column_styles)
            self._sheet.formatting.hidden_columns.update(range(start, start + times))
        self._column_styles += [attribute(attributes, "default-cell-style-name")] * times

    def add_rows(self, attributes: bytes) -> None:
        start = self._rows.stop
        self._rows = range(start, start + whole_attribute(attributes, "number-rows-repeated", 1))
        self._is_hidden = attribute(attributes, "visibility") in ("collapse", "filter")
        self._column, self._is_noted = 0, False

    def add_cells(self, attributes: bytes) -> None:
        cell = self._rows.start, self._column
        self._column += 1
        if b"repeated" in attributes:
            self._column += whole_attribute(attributes, "number-columns-repeated", 1) - 1
        if b"spanned" in attributes:
            rows = whole_attribute(attributes, "number-rows-spanned", 1)
            columns = whole_attribute(attributes, "number-columns-spanned", 1)
            self._sheet.merged.append((cell, (cell[0] + rows - 1, cell[1] + columns - 1)))
        if b"value-type" not in attributes:
            return
        self._width = max(self._width, self._column)
        check_size(self._rows.stop, self._width)
        if b'value-type="error"' in attributes:
            for row in self._rows:
                self._sheet.faults |= {(row, k): "#ERROR" for k in range(cell[1], self._column)}
        if (summed := _SUM.search(attributes)) and summed[1].decode() == letter(cell[1]):
            self._sheet.formatting.summed_rows[cell] = range(int(summed[2]) - 1, int(summed[3]))
        self._note_row()
        if self._indents or self._struck:
            self._note_style(cell[1], attribute(attributes, "style-name"))

    def _note_row(self) -> None:
        """Only rows that have a value are noted: an empty one may stand for a million."""
        if self._is_hidden and not self._is_noted:
            self._sheet.formatting.hidden_rows.update(self._rows)
        if self.level and not self._is_noted:
            self._sheet.formatting.outline_levels |= dict.fromkeys(self._rows, self.level)
        self._is_noted = True

    def _note_style(self, column: int, style: str) -> None:
        style = style or "".join(self._column_styles[column : column + 1])
        for row in self._rows:
            if style in self._indents:
                self._sheet.formatting.indents[row, column] = self._indents[style]
            if style in self._struck:
                self._sheet.formatting.struck_out.add((row, column))
