"""Data files for spreadsheets."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from relmoo.reports.text import printable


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
