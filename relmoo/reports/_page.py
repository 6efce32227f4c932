"""A report as one self-contained HTML page, and the folder that holds it."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from relmoo.common import printable, write_folder
from relmoo.reports._charts import render
from relmoo.reports._document import MAX_ROWS, Chart, Report, TextTable
from relmoo.version import __version__


def _inline_svg(chart: Chart) -> str:
    svg = render(chart).decode()
    svg = re.sub(r"<metadata>.*?</metadata>", "", svg[svg.index("<svg") :], count=1, flags=re.S)
    start, rest = svg.split(">", 1)
    return re.sub(r' xmlns(:\w+)?="[^"]*"', "", start) + ">" + rest


def _filled(template: str, **values: Any) -> str:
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
    return environment.get_template(template).render(
        max_rows=MAX_ROWS, version=__version__, **values
    )


def html_page(report: Report) -> str:
    return _filled("page.html", report=report, sections=list(report.details()))


def notebook_html(report: Report) -> str:
    """Return the verdict, warnings, summary and notes, for a result's ``_repr_html_``."""
    return _filled("notebook.html", report=report)


def write_report(report: Report, folder: Path, inputs: Iterable[Path] = ()) -> list[str]:
    """Write report.html and the data files, and return their names."""
    files = {"report.html": html_page(report), **report.files()}
    write_folder(folder, files, inputs, report.replaces)
    return list(files)
