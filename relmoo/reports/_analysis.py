"""The report of `relmoo analyse`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from relmoo.allocating import Analysis
from relmoo.allocating.internal import Origin, present_shares, reliability_curve, standing
from relmoo.common import Array, origin_of
from relmoo.reports._charts import MAX_NAMED, by_name, label, mark
from relmoo.reports._columns import percent
from relmoo.reports._confidence import percentile_section, percentile_sentence, percentile_table
from relmoo.reports._document import Chart, Report, Section, TextTable
from relmoo.reports._fault_trees import analysis_tree, cut_set_table, top_curve
from relmoo.reports._sheets import records_file, workbook
from relmoo.reports._system import (
    SHARE,
    SHARE_MEANING,
    identified,
    part_labels,
    system_section,
    system_sentence,
)
from relmoo.reports._text import cell, heading, part_names, table_of
from relmoo.reports._units import converted, unit_of
from relmoo.reports._verification import with_margins
from relmoo.reports._wording import joined, readable_key, standing_sentence, stated
from relmoo.workbooks import VerifiedAnalysis

_IMPORTANCES = {
    "share_of_risk": SHARE,
    "birnbaum": "Birnbaum",
    "fussell_vesely": "Fussell-Vesely",
    "raw": "RAW",
    "rrw": "RRW",
}
_STATES = (
    "quantity",
    "redundancy",
    "failure_rate",
    "mtbf",
    "mttr",
    "reliability",
    "unreliability",
    "availability",
)
_EVENT_STATES = ("label", "unreliability", "failure_rate", "weibull_scale")
_MEANINGS = (
    "Birnbaum is the change in the system's probability of failure between one unit failed and "
    "perfect. Fussell-Vesely is the share of that probability which a perfect unit would remove. "
    "RAW is the factor by which a failed unit raises it, and RRW that by which a perfect one "
    "lowers it; a dash stands for no limit."
)
_NO_SHARE = (
    "An event that makes the top less likely has no share of the risk. The shares are those of the "
    "other events among themselves."
)
_PARTS_NAMED = 3


def _table(
    caption: str, first: str, rows: Sequence[Mapping[str, Any]], keys: Any, origin: Origin
) -> TextTable:
    """``rows`` are those of all parts, or of all assemblies, in their order."""
    tree, units = origin.system.tree, origin.spelling.units
    kept = [
        {"name": name} | {key: row[key] for key in keys if key in row}
        for name, row in zip(part_names(rows), rows, strict=True)
    ]
    nodes = tree.is_part if first == "Part" else tree.is_assembly
    kept, headings = identified(kept, nodes, origin.spelling)
    if "share_of_risk" in keys:
        kept.sort(key=lambda row: -round(row["share_of_risk"] or 0, 12))
    return table_of(
        caption,
        kept,
        first=first,
        failure_side=origin.failure_side,
        units=units,
        headings={**_IMPORTANCES, "quantity": "Qty", **headings},
    )


def _curve(analysis: Analysis, origin: Origin) -> Chart:
    times, reliabilities, in_hours = reliability_curve(origin.system, analysis.time)
    unit = unit_of("mtbf", origin.spelling.units)
    name, size = unit if unit and in_hours else ("", 1.0)

    def draw(axes: Any) -> None:
        axes.plot(times / size, reliabilities, label="System")
        if "reliability" in analysis.system:
            end = (analysis.time or 1) / size
            mark(axes, end, analysis.system["reliability"], "End of the mission")
        axes.set(xlabel=label(f"Time ({name})") if in_hours else "Missions", ylabel="Reliability")
        axes.set(xlim=(0, None), ylim=(0, 1.03))

    basis = "" if in_hours else ", if failure rates are constant"
    return Chart(f"The system's reliability over time, without repair{basis}.", draw)


def analysis_chart(analysis: Analysis) -> Chart:
    origin: Origin = origin_of(analysis)
    return _share_chart(analysis, origin, present_shares(origin.system, analysis.time))


def _share_chart(analysis: Analysis, origin: Origin, shares: Array) -> Chart:
    names = part_labels(origin.system, origin.spelling)
    top = np.argsort(-shares, kind="stable")[:MAX_NAMED]
    which = "The parts" if len(top) == len(names) else f"The first {len(top)} parts"
    return by_name(
        f"{which}, by their share of the risk in {analysis.importance_of}.",
        [names[k] for k in top.tolist()],
        {SHARE: 100 * shares[top]},
        f"{SHARE} (%)",
    )


def _verdict(analysis: Analysis, origin: Origin, shares: Array) -> Iterator[str]:
    figures, units, target = analysis.system, origin.spelling.units, origin.target
    today = standing(figures, target) if target else None
    if today and target:
        yield standing_sentence(today, target, units)
    life = "failure_rate" if "failure_rate" in units and origin.system.has_constant_rate else "mtbf"
    works = "unreliability" if origin.failure_side else readable_key("reliability", figures)
    span = f" over {analysis.time:,.12g} h" if analysis.time else " over its mission"
    phrases = [
        stated(key, figures, units) + (span if key == works else "")
        for key in (works, life, "availability")
        if key in figures
    ]
    yield f"The system has {joined(phrases)}." if phrases else "The system never fails."
    yield from percentile_sentence(analysis, units, life)
    names = part_labels(origin.system, origin.spelling)
    top = [k for k in np.argsort(-shares, kind="stable")[:_PARTS_NAMED].tolist() if shares[k] > 0]
    if len(names) > 1 and top:
        ranked = joined(f"{names[k]} ({percent(shares[k])})" for k in top)
        yield f"The largest share{'s' if top[1:] else ''} of the risk: {ranked}."
    if target is None and not isinstance(analysis, VerifiedAnalysis):
        yield "It is not compared with any target."


def analysis_report(analysis: Analysis) -> Report:
    origin: Origin = origin_of(analysis)
    units, shares = origin.spelling.units, present_shares(origin.system, analysis.time)
    figures = [
        [heading(key, units), cell(key, converted(key, value, units))]
        for key, value in analysis.system.items()
    ]
    when = "as predicted" if isinstance(analysis, VerifiedAnalysis) else "today"
    span = f", with a mission of {analysis.time:,.12g} h" if analysis.time else ""
    # In a tree that is not coherent, a share of 0 would say that such an event does not matter.
    lowers_risk = [(row.get("birnbaum") or 0) < 0 for row in analysis.subsystems]
    rows = [
        row | {"share_of_risk": None if lowers else share}
        for row, share, lowers in zip(
            analysis.subsystems, shares.tolist(), lowers_risk, strict=True
        )
    ]
    summary: list[str | TextTable] = [
        TextTable(f"The system {when}{span}", ["Figure", "Value"], figures),
        *percentile_table(analysis, units),
        _table(f"Importance for {analysis.importance_of}", "Part", rows, _IMPORTANCES, origin),
        *cut_set_table(analysis.cut_sets),
    ]

    def details() -> Iterator[Section]:
        notes = ["lowers the risk" if lowers else "" for lowers in lowers_risk]
        drawn = np.where(lowers_risk, np.nan, shares)
        yield system_section(origin.system, drawn, when, origin.spelling, notes)
        tree = origin.fault_tree
        curves = (
            top_curve(tree, analysis.system["unreliability"])
            if tree
            else [_curve(analysis, origin)]
        )
        yield Section("Charts", [_share_chart(analysis, origin, shares), *curves])
        yield from percentile_section(analysis, units)
        keys = [key for key in _STATES if key != "failure_rate" or key in units]
        keys = list(_EVENT_STATES) if tree else keys
        tables = [_table("One unit of each part", "Part", analysis.subsystems, keys, origin)]
        if analysis.assemblies:
            tables.append(
                _table("One of each assembly", "Assembly", analysis.assemblies, keys, origin)
            )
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
            "analysis.xml": analysis_tree(analysis, origin),
        }

    verdict = list(_verdict(analysis, origin, shares))
    report = Report(
        f"Analysis of {origin.name}",
        summary,
        dict(vars(analysis)),
        warnings=list(analysis.warnings),
        details=details,
        files=files,
        verdict=verdict,
        notes=[
            SHARE_MEANING,
            *([_NO_SHARE] if any(lowers_risk) else []),
            _MEANINGS,
            *analysis.notes,
        ],
        brief=list(system_sentence(origin.system)),
        summary_heading="The figures",
        inputs=origin.inputs,
    )
    return with_margins(report, analysis) if isinstance(analysis, VerifiedAnalysis) else report
