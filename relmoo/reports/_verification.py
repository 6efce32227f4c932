"""What the report of `relmoo analyse` gains for an allocation's workbook: the margins."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from relmoo.allocating.internal import Origin
from relmoo.common import listed, origin_of
from relmoo.reports._columns import signed
from relmoo.reports._document import Chart, Report, Section, TextTable
from relmoo.reports._margins import margin_chart
from relmoo.reports._system import identified, part_labels
from relmoo.reports._text import heading, table_of
from relmoo.reports._units import Units
from relmoo.reports._wording import counted, stated, target_words
from relmoo.systems.internal import Target
from relmoo.workbooks import VerifiedAnalysis

_MEANING = (
    "A margin is the allowed failures, or downtime, over the predicted ones, less 1. For a "
    "constant rate, that is the predicted MTBF over the required one, less 1."
)


def _margin(record: Mapping[str, Any]) -> float:
    return math.inf if record["margin"] is None else float(record["margin"])


def _system_sentence(own: Mapping[str, Any], units: Units) -> str:
    measure = own["measure"]
    goal = target_words(Target(measure, own["target"], own["time"], own["reserve"]), units)
    figures = {} if own["predicted"] is None else {measure: own["predicted"]}
    if own["predicted_complement"] is not None:
        figures[f"un{measure}"] = own["predicted_complement"]
    state = f"it has {stated(measure, figures, units)}, a margin of {signed(_margin(own))}"
    state += " before the reserve" if own["reserve"] else ""
    if own["confidence"] is not None:
        goal += f", with a confidence of {100 * own['confidence']:g}%"
        state = f"at the stated rates {state}"
    if own["meets"] is None:
        return (
            f"There is no verdict on the target of {goal}, as a workbook does not hold a fault "
            f"tree's deviates: {state}."
        )
    if own["chance"] is not None:
        chance = math.floor(1000 * own["chance"]) / 10
        state = f"its chance of meeting it is {chance:g}%, and {state}"
    outcome = "lacks the reserve in" if own["meets"] else "misses"
    outcome = "meets" if own["keeps_reserve"] else outcome
    return f"With the predicted values, the system {outcome} its target of {goal}: {state}."


def _verdict(analysis: VerifiedAnalysis, origin: Origin) -> Iterator[str]:
    yield _system_sentence(analysis.verification, origin.spelling.units)
    rows, names = analysis.subsystems, part_labels(origin.system, origin.spelling)
    short = sorted((row["margin"], k) for k, row in enumerate(rows) if not row["meets"])
    if not short:
        yield "Every part meets its requirement."
        return
    worst = listed(f"{names[k]} ({signed(margin)})" for margin, k in short)
    verb = (
        "falls short of its requirement" if len(short) == 1 else "fall short of their requirements"
    )
    yield f"{len(short):,} of {counted(len(rows), 'part')} {verb}: {worst}."


def _table(analysis: VerifiedAnalysis, origin: Origin) -> TextTable:
    """Show the first measure of life that the workbook takes, and the MTTR if it takes that."""
    inputs, units = analysis.verification["inputs"], origin.spelling.units
    life = next(key for key in inputs if key != "mttr")
    keys = [key for key in inputs if key in (life, "mttr")]
    parts = analysis.subsystems
    names = [{"name": name} for name in origin.system.part_labels]
    rows, headings = identified(names, origin.system.tree.is_part, origin.spelling)
    table = table_of("The parts against their requirements", rows, first="Part", headings=headings)
    header, cells = list(table.header), [list(row) for row in table.rows]
    for key in keys:
        for word, prefix in (("Required", "required_"), ("Predicted", "")):
            if prefix and prefix + key not in parts[0]:
                continue
            values = [{"name": "", key: row.get(prefix + key)} for row in parts]
            column = table_of("", values, required=bool(prefix), units=units)
            header.append(f"{word} {heading(f'x_{key}', units)[2:]}")
            for row, own in zip(cells, column.rows, strict=True):
                row.append(own[-1])
    for row, part in zip(cells, parts, strict=False):
        row += [signed(_margin(part)), "typed" if part["is_predicted"] else "present"]
    flagged = frozenset((k, len(header)) for k, part in enumerate(parts) if not part["meets"])
    return replace(table, header=[*header, "Margin", "Value"], rows=cells, flagged=flagged)


def _relabelled(chart: Chart) -> Chart:
    def draw(axes: Any) -> None:
        chart.draw(axes)
        axes.set_xlabel("Predicted margin (%)")

    return replace(chart, draw=draw)


def with_margins(report: Report, analysis: VerifiedAnalysis) -> Report:
    """Put the verdict on the target, and each part's margin, before the rest of a report."""
    origin: Origin = origin_of(analysis)
    verdict = [*_verdict(analysis, origin), *report.verdict]

    def details() -> Iterator[Section]:
        names = part_labels(origin.system, origin.spelling)
        charts = list(margin_chart(names, list(map(_margin, analysis.subsystems))))
        if charts:
            yield Section("The margins", [_relabelled(charts[0])])
        yield from report.details()

    return replace(
        report,
        verdict=verdict,
        summary=[_table(analysis, origin), *report.summary],
        json=report.json | {"verdict": verdict},
        details=details,
        notes=[_MEANING, *report.notes],
    )
