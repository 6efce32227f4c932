"""The report of `relmoo analyse`."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from relmoo.allocating import Analysis
from relmoo.common import Array
from relmoo.reports._charts import MAX_NAMED, by_name, mark
from relmoo.reports._document import MAX_ROWS, Block, Chart, Report, Section, TextTable
from relmoo.reports._sheets import records_file, workbook
from relmoo.reports._text import cell, heading, part_names, table_of

_IMPORTANCES = {
    "birnbaum": "Birnbaum",
    "fussell_vesely": "Fussell-Vesely",
    "raw": "RAW",
    "rrw": "RRW",
}
_STATES = ("quantity", "redundancy", "mtbf", "mttr", "reliability", "unreliability", "availability")
_MEANINGS = (
    "Birnbaum is the change in the system's probability of failure between a unit failed and "
    "perfect. Fussell-Vesely is the share of that probability which a perfect unit would remove. "
    "RAW is the factor by which a failed unit raises it, and RRW that by which a perfect one "
    "lowers it; a dash stands for no limit."
)


def _ranked(analysis: Analysis) -> list[dict[str, Any]]:
    """Return the parts under names that tell them apart, the most important first."""
    rows = zip(part_names(analysis.subsystems), analysis.subsystems, strict=True)
    named = (row | {"name": name} for name, row in rows)
    return sorted(named, key=lambda row: -(row["fussell_vesely"] or 0))


def _table(caption: str, rows: list[dict[str, Any]], keys: Any, first: str) -> TextTable:
    kept = [{key: row[key] for key in ("name", *keys) if key in row} for row in rows[:MAX_ROWS]]
    table = table_of(caption, kept, first=first)
    words = {heading(key): word for key, word in _IMPORTANCES.items()} | {"Quantity": "Qty"}
    return replace(table, header=[words.get(own, own) for own in table.header], length=len(rows))


def _curve(times: Array, reliabilities: Array, in_hours: bool, analysis: Analysis) -> Chart:
    def draw(axes: Any) -> None:
        axes.plot(times, reliabilities, label="System")
        if "reliability" in analysis.system:
            mark(axes, analysis.time or 1, analysis.system["reliability"], "End of the mission")
        axes.set(xlabel="Time (h)" if in_hours else "Missions", ylabel="Reliability")
        axes.set(xlim=(0, None), ylim=(0, 1.03))

    basis = "" if in_hours else ", if failure rates are constant"
    return Chart(f"The system's reliability over time, without repair{basis}.", draw)


def analysis_report(
    analysis: Analysis, title: str, curve: Callable[[], tuple[Array, Array, bool]]
) -> Report:
    """``curve`` gives times, the reliability at each, and whether the times are hours."""
    ranked = _ranked(analysis)
    figures = [[heading(key), cell(key, value)] for key, value in analysis.system.items()]
    span = f", with a mission of {analysis.time:,.12g} h" if analysis.time else ""
    summary: list[str | TextTable] = [
        TextTable(f"The system today{span}", ["Figure", "Value"], figures),
        _table(
            f"Importance of one unit for {analysis.importance_of}", ranked, _IMPORTANCES, "Part"
        ),
        _MEANINGS,
        *analysis.notes,
    ]

    def details() -> Iterator[Section]:
        top = ranked[:MAX_NAMED]
        shares = {"Fussell-Vesely": [100 * (row["fussell_vesely"] or 0) for row in top]}
        which = "The parts" if len(top) == len(ranked) else f"The first {len(top)} parts"
        charts: list[Block] = [
            _curve(*curve(), analysis),
            by_name(
                f"{which}, by the share of {analysis.importance_of} that one perfect unit would "
                "remove.",
                [row["name"] for row in top],
                shares,
                "Fussell-Vesely importance (%)",
            ),
        ]
        yield Section("Charts", charts)
        tables = [_table("One unit of each part", ranked, _STATES, "Part")]
        if analysis.assemblies:
            tables.append(_table("One of each assembly", analysis.assemblies, _STATES, "Assembly"))
        yield Section("The parts", tables)

    def files() -> dict[str, str | bytes]:
        told = [*(f"Warning: {warning}" for warning in analysis.warnings), *analysis.notes]
        sheets = {
            "System": [analysis.system],
            "Parts": analysis.subsystems,
            "Assemblies": analysis.assemblies,
            "Notes": [{"note": note} for note in told],
        }
        return {
            "analysis.csv": records_file(analysis.subsystems),
            "analysis.xlsx": workbook(sheets, as_requirements=False),
        }

    json, warnings = dict(vars(analysis)), list(analysis.warnings)
    return Report(title, summary, json, warnings=warnings, details=details, files=files)
