"""Data files for spreadsheets."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any

from relmoo.common import printable
from relmoo.reports._text import heading, safe_side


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


def workbook(
    sheets: Mapping[str, Sequence[Mapping[str, Any]]], as_requirements: bool = True
) -> bytes:
    """Write records as XLSX sheets. Text is never a formula, and requirements round safely."""
    from xlsxwriter import Workbook

    buffer = io.BytesIO()
    with Workbook(buffer, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})
        bold = book.add_format({"bold": True, "text_wrap": True, "valign": "bottom"})
        percent = book.add_format({"num_format": "0.0%"})
        for name, records in ((name, own) for name, own in sheets.items() if own):
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 1)
            for k, key in enumerate(dict.fromkeys(key for record in records for key in record)):
                sheet.write_string(0, k, heading(key), bold)
                widest, style = 14, percent if key in ("share", "improvement") else None
                for row, value in enumerate((record.get(key) for record in records), 1):
                    if isinstance(value, str):
                        sheet.write_string(row, k, printable(value)[:32_000])
                        widest = max(widest, min(len(value) + 2, 90))
                    elif value is not None:
                        sheet.write(
                            row, k, safe_side(key, value) if as_requirements else value, style
                        )
                sheet.set_column(k, k, widest)
    return buffer.getvalue()
