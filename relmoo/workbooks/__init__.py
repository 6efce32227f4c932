"""An allocation's live workbook: how it is written, and how it is read back. Not public."""

from relmoo.workbooks._reading import VerifiedAnalysis, WorkbookSource, workbook_source
from relmoo.workbooks._writing import add_live_sheets

__all__ = ["VerifiedAnalysis", "WorkbookSource", "add_live_sheets", "workbook_source"]
