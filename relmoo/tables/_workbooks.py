"""XLSX and ODS. A scan of their XML finds what the workbook library does not report."""

import io
import zipfile
from collections import defaultdict
from typing import Any

from relmoo.common import choice
from relmoo.errors import InputError
from relmoo.tables._findings import Findings
from relmoo.tables._grid import Sheet, check_size
from relmoo.tables._ods import scan_ods
from relmoo.tables._xlsx import scan_xlsx

MAX_UNPACKED = 256 * 2**20


def _sheet(source: Any, found: Findings) -> Sheet:
    rows = source.to_python(skip_empty_area=False) if source.height else []
    check_size(len(rows), 1)
    for (row, column), text in found.faults.items():
        if row < len(rows):
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
    formatting = found.formatting
    for (top, left), (bottom, right) in [*(source.merged_cell_ranges or ()), *found.merged]:
        formatting.merged_to[top, left] = right
        for row in range(top + 1, min(bottom + 1, len(rows))):
            if left < min(len(rows[row]), len(rows[top])):
                rows[row][left] = rows[top][left]
                formatting.merged_from[row, left] = top
                formatting.merged_to[row, left] = right
    return Sheet(rows, source.name, form="a workbook", formatting=formatting)


def workbook_sheets(data: bytes, wanted: str | None) -> list[Sheet]:
    """The scan also refuses a stray cell far out, up to which the library would fill memory."""
    from python_calamine import CalamineWorkbook

    findings: dict[str, Findings] = defaultdict(Findings)
    try:
        if data.startswith(b"PK"):
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED:
                    raise InputError(
                        f"it unpacks to more than the limit of {MAX_UNPACKED >> 20} MiB"
                    )
                if "content.xml" in archive.namelist():
                    findings |= scan_ods(archive.read("content.xml"))
                findings |= scan_xlsx(archive)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = book.sheet_names if wanted is None else [choice("sheet", wanted, book.sheet_names)]
        return [_sheet(book.get_sheet_by_name(name), findings[name]) for name in names]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:
        # The library reports some damage as a panic, which is no Exception.
        raise InputError(f"this workbook is damaged, encrypted or no table: {error}") from None
