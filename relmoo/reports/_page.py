"""A report as one self-contained HTML page, and the folder that holds it."""

import re
from collections.abc import Iterable
from pathlib import Path

from relmoo.common import printable, write_folder
from relmoo.reports._charts import render
from relmoo.reports._document import MAX_ROWS, Chart, Report, TextTable
from relmoo.version import __version__


def _inline_svg(chart: Chart) -> str:
    svg = render(chart).decode()
    svg = re.sub(r"<metadata>.*?</metadata>", "", svg[svg.index("<svg") :], count=1, flags=re.S)
    start, rest = svg.split(">", 1)
    return re.sub(r' xmlns(:\w+)?="[^"]*"', "", start) + ">" + rest


def html_page(report: Report) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("relmoo.reports", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(svg=_inline_svg, printable=printable)
    environment.tests.update(table=lambda block: isinstance(block, TextTable))
    return environment.get_template("page.html").render(
        report=report, sections=list(report.details()), max_rows=MAX_ROWS, version=__version__
    )


def write_report(report: Report, folder: Path, inputs: Iterable[Path] = ()) -> list[str]:
    """Write report.html and the data files, and return their names."""
    files = {"report.html": html_page(report), **report.files()}
    write_folder(folder, files, inputs, report.replaces)
    return list(files)
