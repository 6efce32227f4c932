"""One reader for tables as people save them: CSV, TSV, XLSX, ODS and data frames."""

from relmoo.models._tables.sheets import Options, read_sheets
from relmoo.models._tables.table import Table, find_table

__all__ = ["Options", "Table", "find_table", "read_sheets"]
