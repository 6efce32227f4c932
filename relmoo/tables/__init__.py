"""Reads the cells, headers and units of CSV, XLSX and ODS files and data frames. Not public.

A ``Sheet`` is a grid of cells. A ``Table`` finds the sheet's header and its rows of data, and reads
them by *field*, which is relmoo's name for what a column holds, such as ``failure_rate``. A
*measure* is one of the four fields that say how reliable a part is now. What the rows mean as a
system is decided in ``relmoo.models._sheets``.
"""

from relmoo.tables._choosing import find_table
from relmoo.tables._grid import Sheet, letter, text_of
from relmoo.tables._headers import (
    MEASURES,
    PROBABILITIES,
    measure_of,
    resource_name,
    roles_of,
    split_header,
    words,
)
from relmoo.tables._numbers import half_digit, is_number, rounding_of, written
from relmoo.tables._options import TableOptions
from relmoo.tables._probabilities import PERCENT, hours_covered
from relmoo.tables._sheets import frame_sheet, read_sheets
from relmoo.tables._spelling import Spelling, Unit, unit_in, unit_named
from relmoo.tables._synonyms import EXTENDED_QUANTITIES, SYNONYMS, WEAKER_SYNONYMS
from relmoo.tables._table import NO_VALUE, Table, filled_down
from relmoo.tables._total_rows import measure_in_label
from relmoo.tables._units import RATE_WORDS, UNITS, hours_in, per_hour, with_unit
from relmoo.tables._unused import warn_of_unused

__all__ = [
    "EXTENDED_QUANTITIES",
    "MEASURES",
    "NO_VALUE",
    "PERCENT",
    "PROBABILITIES",
    "RATE_WORDS",
    "SYNONYMS",
    "UNITS",
    "WEAKER_SYNONYMS",
    "Sheet",
    "Spelling",
    "Table",
    "TableOptions",
    "Unit",
    "filled_down",
    "find_table",
    "frame_sheet",
    "half_digit",
    "hours_covered",
    "hours_in",
    "is_number",
    "letter",
    "measure_in_label",
    "measure_of",
    "per_hour",
    "read_sheets",
    "resource_name",
    "roles_of",
    "rounding_of",
    "split_header",
    "text_of",
    "unit_in",
    "unit_named",
    "warn_of_unused",
    "with_unit",
    "words",
    "written",
]
