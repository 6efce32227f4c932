"""Writes an allocation's workbook, edits it as a script would, and recalculates it."""

import shutil
import subprocess

import pytest
from python_calamine import CalamineWorkbook

from relmoo.allocating import Allocation
from relmoo.reports import workbook

openpyxl = pytest.importorskip("openpyxl")


def write(result, path):
    """Write the workbook alone, which is far quicker than the whole report."""
    allocations = [result] if isinstance(result, Allocation) else result.allocations
    name = "Parts" if len(allocations) == 1 else allocations[0].method
    path.write_bytes(workbook({name: allocations[0].subsystems}, live=allocations))
    return path


class Edit:
    """Opens the sheet Margins with openpyxl, which saves no values of formulas."""

    def __init__(self, path):
        self.book = openpyxl.load_workbook(path)
        self.sheet = self.book["Margins"]
        self.top = next(cell.row for cell in self.sheet["A"] if cell.value == "No.")
        self.rows = range(self.top + 1, self.sheet.max_row + 1)
        self.headers = [cell.value for cell in self.sheet[self.top]]

    def cell(self, part, header):
        (row,) = (row for row in self.rows if self.sheet.cell(row, 2).value == part)
        return self.sheet.cell(row, self.headers.index(header) + 1)

    def type(self, header, values):
        for part, value in values.items():
            self.cell(part, header).value = value
        return self

    def reverse(self):
        """Sort the rows the other way, and move their formulas as a spreadsheet does."""
        right, size = self.sheet.cell(1, len(self.headers)).column_letter, len(self.rows)
        for row in self.rows:
            shift = 2 * (self.rows[-1] - row) + 1
            self.sheet.move_range(f"A{row}:{right}{row}", rows=shift)
        self.sheet.move_range(f"A{self.rows[-1] + 1}:{right}{self.rows[-1] + size}", rows=-size)
        for row, old in zip(self.rows, reversed(self.rows), strict=True):
            for cell in (cell for cell in self.sheet[row] if cell.data_type == "f"):
                cell.value = cell.value.replace(f",$A{old})", f",$A{row})")
        return self

    def save(self, path):
        self.book.save(path)
        return path


def recalculated(paths, folder, kind="xlsx"):
    """Let LibreOffice open the files and save them in the folder, or skip."""
    program = shutil.which("soffice")
    if program is None:
        pytest.skip("LibreOffice is not installed")
    profile = f"-env:UserInstallation={(folder.parent / 'profile').as_uri()}"
    command = [program, profile, "--headless", "--convert-to", kind, "--outdir", folder, *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    return [folder / f"{path.stem}.{kind}" for path in paths]


def cells(path):
    book = CalamineWorkbook.from_path(path)
    return {
        name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for name in book.sheet_names
    }


class Shown:
    """The saved values of the sheet Margins."""

    def __init__(self, path):
        self.sheets = cells(path)
        rows = self.sheets["Margins"]
        self.verdict, self.figure, self.margin = rows[1][0], rows[3][2], rows[4][2]
        self.short = rows[5][2]
        top = [row[0] for row in rows].index("No.")
        self.parts = {
            row[1]: dict(zip(rows[top], row, strict=True)) for row in rows[top + 1 :] if row[1]
        }

    def column(self, header):
        return {name: row[header] for name, row in self.parts.items()}
