"""Data files for spreadsheets."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from relmoo.allocating import Allocation
from relmoo.common import origin_of, printable
from relmoo.reports._text import heading, safe_side
from relmoo.workbooks import add_live_sheets


def _inert(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    text = printable(value)
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def csv_file(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    """Write full-precision CSV in which no text can run as a formula."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(map(_inert, header))
    writer.writerows(map(_inert, row) for row in rows)
    text = buffer.getvalue()
    # Excel needs the byte-order mark to read UTF-8, and plain ASCII is better off without it.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def records_file(records: Sequence[Mapping[str, Any]]) -> bytes:
    keys = list(dict.fromkeys(key for record in records for key in record))
    return csv_file(keys, ([record.get(key) for key in keys] for record in records))


def _add_records(
    book: Any, name: str, records: Sequence[Mapping[str, Any]], as_requirements: bool
) -> list[list[Any]]:
    """Write one sheet, and return its cells."""
    keys = list(dict.fromkeys(key for record in records for key in record))
    rows: list[list[Any]] = [[record.get(key) for key in keys] for record in records]
    sheet, percent = book.add_worksheet(name), book.add_format({"num_format": "0.0%"})
    header = book.add_format(
        {"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#DDE8F0"}
    )
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(rows), len(keys) - 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    for k, key in enumerate(keys):
        sheet.write_string(0, k, heading(key), header)
        widest, style = 14, percent if key in ("share", "improvement") else None
        for number, row in enumerate(rows, 1):
            if isinstance(row[k], str):
                sheet.write_string(number, k, printable(row[k])[:32_000])
                widest = max(widest, min(len(row[k]) + 2, 90))
            elif row[k] is not None:
                row[k] = safe_side(key, row[k]) if as_requirements else row[k]
                sheet.write(number, k, row[k], style)
        sheet.set_column(
            k, k, widest, book.add_format({"text_wrap": True}) if key == "note" else None
        )
    return rows


def workbook(
    sheets: Mapping[str, Sequence[Mapping[str, Any]]],
    as_requirements: bool = True,
    live: Sequence[Allocation] = (),
) -> bytes:
    """Write records as XLSX sheets. Text is never a formula, and requirements round safely.

    The sheets in which predictions are typed follow, for the ``live`` allocations of one system.
    """
    from xlsxwriter import Workbook

    buffer = io.BytesIO()
    with Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})
        cells = [_add_records(book, *own, as_requirements) for own in sheets.items() if own[1]]
        if live:
            told = [record["note"] for record in sheets.get("Notes", ())]
            add_live_sheets(book, live, origin_of(live[0]), told, cells[0])
    return buffer.getvalue()
