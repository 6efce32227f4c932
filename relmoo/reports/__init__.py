"""Shows results in the terminal, the browser and spreadsheets, and computes none. Not public."""

from relmoo.reports._allocation import allocation_report
from relmoo.reports._analysis import analysis_report
from relmoo.reports._carbon import schemes_chart
from relmoo.reports._catalogue import catalogue_report
from relmoo.reports._charts import COLOURS, by_name, label, mark, plot_chart, render
from relmoo.reports._check import check_report
from relmoo.reports._cost import sweep_section
from relmoo.reports._document import Block, Chart, Drawing, Report, Section, TextTable
from relmoo.reports._effort import comparison_charts
from relmoo.reports._fma import comparison_chart, sweep_chart
from relmoo.reports._front import axis
from relmoo.reports._latex import latex_document
from relmoo.reports._page import notebook_html, write_report
from relmoo.reports._prediction import membership_chart, prediction_report
from relmoo.reports._results import plot_result, result_html, write_result
from relmoo.reports._sheets import csv_file, records_file, workbook
from relmoo.reports._solution import solution_report
from relmoo.reports._terminal import print_report
from relmoo.reports._text import figure, reliability
from relmoo.reports._uncertainty import with_uncertainty
from relmoo.reports._verification import with_margins

__all__ = [
    "COLOURS",
    "Block",
    "Chart",
    "Drawing",
    "Report",
    "Section",
    "TextTable",
    "allocation_report",
    "analysis_report",
    "axis",
    "by_name",
    "catalogue_report",
    "check_report",
    "comparison_chart",
    "comparison_charts",
    "csv_file",
    "figure",
    "label",
    "latex_document",
    "mark",
    "membership_chart",
    "notebook_html",
    "plot_chart",
    "plot_result",
    "prediction_report",
    "print_report",
    "records_file",
    "reliability",
    "render",
    "result_html",
    "schemes_chart",
    "solution_report",
    "sweep_chart",
    "sweep_section",
    "with_margins",
    "with_uncertainty",
    "workbook",
    "write_report",
    "write_result",
]
