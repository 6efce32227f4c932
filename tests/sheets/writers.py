"""Writes made-up sheets as CSV, XLSX and ODS, with the formatting that carries meaning."""

import csv
import zipfile
from dataclasses import dataclass, field
from xml.sax.saxutils import escape

from xlsxwriter import Workbook


@dataclass
class Grid:
    """Rows and cells are counted from 0. A merged range is (top, left, bottom, right)."""

    rows: list
    outline: dict = field(default_factory=dict)
    hidden: tuple = ()
    indents: dict = field(default_factory=dict)
    struck: tuple = ()
    merged: tuple = ()

    @property
    def is_plain(self):
        return not (self.outline or self.hidden or self.indents or self.struck or self.merged)


def write_csv(grid, path):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(grid.rows)


def write_xlsx(grid, path):
    with Workbook(path) as book:
        sheet = book.add_worksheet()
        for corners in grid.merged:
            sheet.merge_range(*corners, "")
        for row, cells in enumerate(grid.rows):
            layout = {"level": grid.outline.get(row, 0), "hidden": row in grid.hidden}
            sheet.set_row(row, None, None, layout)
            for column, value in enumerate(cells):
                indent = grid.indents.get((row, column), 0)
                style = book.add_format({"indent": indent, "font_strikeout": row in grid.struck})
                if isinstance(value, str) and value:
                    sheet.write_string(row, column, value, style)
                elif value != "":
                    sheet.write_number(row, column, value, style)


def _ods_cell(grid, row, column, value):
    attributes = ""
    for top, left, bottom, right in grid.merged:
        if (row, column) == (top, left):
            attributes += f' table:number-rows-spanned="{bottom - top + 1}"'
            attributes += f' table:number-columns-spanned="{right - left + 1}"'
        elif top <= row <= bottom and left <= column <= right:
            return "<table:covered-table-cell/>"
    if row in grid.struck:
        attributes += ' table:style-name="struck"'
    elif (row, column) in grid.indents:
        attributes += f' table:style-name="indent{grid.indents[row, column]}"'
    if value == "":
        return f"<table:table-cell{attributes}/>"
    if value == "#DIV/0!":
        attributes += (
            ' office:value-type="string" office:string-value="" calcext:value-type="error"'
        )
    elif isinstance(value, str):
        attributes += ' office:value-type="string"'
    else:
        attributes += f' office:value-type="float" office:value="{value!r}"'
    spaces = len(str(value)) - len(str(value).lstrip(" "))
    text = (f'<text:s text:c="{spaces}"/>' if spaces else "") + escape(str(value).lstrip(" "))
    return f"<table:table-cell{attributes}><text:p>{text}</text:p></table:table-cell>"


def write_ods(grid, path):
    styles = (
        '<style:style style:name="struck">'
        '<style:text-properties style:text-line-through-style="solid"/></style:style>'
    )
    for indent in set(grid.indents.values()):
        styles += f'<style:style style:name="indent{indent}">'
        styles += (
            f'<style:paragraph-properties fo:margin-left="{0.353 * indent:.3f}cm"/></style:style>'
        )
    body, depth = "", 0
    for row, cells in enumerate([*grid.rows, [""]]):
        level = grid.outline.get(row, 0)
        body += "<table:table-row-group>" * (level - depth)
        body += "</table:table-row-group>" * (depth - level)
        depth, visibility = level, ' table:visibility="collapse"' if row in grid.hidden else ""
        content = "".join(_ods_cell(grid, row, k, value) for k, value in enumerate(cells))
        body += f"<table:table-row{visibility}>{content}</table:table-row>"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest></manifest:manifest>")
        archive.writestr(
            "content.xml",
            f'{styles}<office:body><table:table table:name="S">{body}</table:table></office:body>',
        )


WRITERS = {"csv": write_csv, "xlsx": write_xlsx, "ods": write_ods}


def written(grid, folder, form="csv"):
    """Write a grid, or CSV text whose lines are joined by " / ", and return the file."""
    path = folder / f"sheet.{form}"
    if isinstance(grid, str):
        path.write_text(grid.replace(" / ", "\n"), encoding="utf-8")
    else:
        WRITERS[form](grid, path)
    return path
