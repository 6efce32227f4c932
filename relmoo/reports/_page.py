"""A report as one self-contained HTML page, and the folder that holds it."""

import base64
import hashlib
import re
from collections.abc import Iterable
from importlib.resources import files as package_files
from itertools import count
from pathlib import Path
from typing import Any

from relmoo.common import printable, write_folder
from relmoo.reports._charts import render_with_places
from relmoo.reports._document import MAX_ROWS, Chart, Drawing, Explorer, Graph, Report, TextTable
from relmoo.reports._outline import FAULT_GATES, bottom_up, outline_of
from relmoo.version import __version__

#: Widths in letters: of cells that wrap, and of tables on a sheet of A4.
_LONG_CELL, _WRAPPED_CELL, _CELL_PADDING = 40, 14, 2
_SLIM, _WIDE, _WIDEST = 34, 82, 112
_ROWS_ON_A_PAGE = 40
#: Further warnings are folded, so that they do not bury the result.
_WARNINGS_IN_VIEW = 8


def _inline_svg(chart: Chart) -> tuple[str, list[list[float]]]:
    content, places = render_with_places(chart, "svg")
    svg = content.decode()
    svg = re.sub(r"<metadata>.*?</metadata>", "", svg[svg.index("<svg") :], count=1, flags=re.S)
    start, rest = svg.split(">", 1)
    return re.sub(r' xmlns(:\w+)?="[^"]*"', "", start) + ">" + rest, places


def _width(table: TextTable) -> str:
    """Class a table by its letters across, so that print can make it fit or set it in columns."""
    letters = 0
    for k, name in enumerate(table.header):
        widest = max((len(row[k]) for row in table.rows[:MAX_ROWS] if k < len(row)), default=0)
        wraps = k == 0 or widest > _LONG_CELL
        widest = min(widest, _WRAPPED_CELL) if wraps else widest
        letters += max([widest, *map(len, name.split())]) + _CELL_PADDING
    if letters < _SLIM and len(table.rows) > _ROWS_ON_A_PAGE:
        return "slim"
    return "wide widest" if letters > _WIDEST else "wide" if letters > _WIDE else ""


def _designs(explorer: Explorer) -> dict[str, Any]:
    """Return what the page's script needs. A column that is the first design's is left out."""
    designs: list[dict[str, Any]] = []
    first: list[list[str]] = []
    for table in explorer.tables:
        columns = [list(map(printable, own)) for own in zip(*table.rows[:MAX_ROWS], strict=True)]
        designs.append(
            {
                "caption": printable(table.caption),
                "header": list(map(printable, table.header)),
                "columns": [
                    None if [own] == first[k : k + 1] else own for k, own in enumerate(columns)
                ],
                "footer": list(table.footer),
                "labels": table.labels,
                "flagged": sorted({column for _, column in table.flagged}),
            }
        )
        first = first or columns
    named = [[printable(name), index] for name, index in explorer.named.items()]
    return {"designs": designs, "named": named, "start": explorer.start}


def _filled(template: str, **values: Any) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("relmoo.reports", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.filters.update(
        svg=_inline_svg,
        printable=printable,
        outline=outline_of,
        designs=_designs,
        width=_width,
        kind=lambda block: type(block).__name__,
    )
    numbers = count(1)
    return environment.get_template(template).render(
        max_rows=MAX_ROWS,
        version=__version__,
        fault_gates=FAULT_GATES,
        new_id=lambda word: f"{word}{next(numbers)}",
        **values,
    )


def _needs_symbols(block: Drawing | Graph) -> bool:
    """Tell whether it has arrows or the gates of a fault tree."""
    return isinstance(block, Graph) or any(own.kind in FAULT_GATES for own in bottom_up(block.tops))


def html_page(report: Report) -> str:
    sections = list(report.details())
    drawings = [own for one in sections for own in one.blocks if isinstance(own, Drawing | Graph)]
    # The page's policy lets this one script run, and no other.
    script = package_files("relmoo.reports").joinpath("page.js").read_text(encoding="utf-8")
    return _filled(
        "page.html",
        report=report,
        sections=sections,
        has_drawings=bool(drawings),
        has_symbols=any(map(_needs_symbols, drawings)),
        warnings_in_view=_WARNINGS_IN_VIEW,
        script=script,
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def notebook_html(report: Report) -> str:
    """Return the verdict, warnings, summary and notes, for a result's ``_repr_html_``."""
    return _filled("notebook.html", report=report)


def write_report(report: Report, folder: Path, inputs: Iterable[Path] = ()) -> list[str]:
    """Write report.html and the data files, and return their names."""
    files = {"report.html": html_page(report), **report.files()}
    write_folder(folder, files, inputs, report.replaces)
    return list(files)
