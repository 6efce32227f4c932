"""The report of `relmoo allocate`."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING
from typing import Any

import numpy as np

from relmoo.allocating import Allocation, Comparison
from relmoo.allocating.internal import METHODS
from relmoo.reports._charts import by_name
from relmoo.reports._document import MAX_ROWS, Block, Report, Section, TextTable
from relmoo.reports._sheets import records_file, workbook
from relmoo.reports._small_probabilities import unreliability_chart
from relmoo.reports._text import cell, figure, heading, is_near_one, part_names, table_of
from relmoo.systems.internal import Target

_AXES = {
    "failure_rate": "Failures per million hours",
    "reliability": "Reliability",
    "mttr": "MTTR (h)",
}
_MEASURES = ("failure_rate", "mtbf", "reliability", "unreliability")
_REPAIR = ("mttr", "availability", "unavailability")
_WEAR = ("weibull_shape", "weibull_scale", "b10_life")


@dataclass(frozen=True)
class _View:
    """The target's ``measure``, and whether unreliabilities were stated or are needed."""

    measure: str
    failure_side: bool
    near_one: bool

    @property
    def probability(self) -> str:
        """The side to show, where there is room for only one."""
        return "unreliability" if self.failure_side or self.near_one else "reliability"

    @property
    def key(self) -> str:
        """The measure that the reader expects."""
        return self.probability if self.measure.endswith("reliability") else self.measure

    def common_key(self, allocations: list[Allocation]) -> str:
        """Return a measure that every part has."""
        rates = (row.get("failure_rate") for one in allocations for row in one.subsystems)
        return self.probability if None in rates else "failure_rate"


def _shown(
    rows: list[dict[str, Any]], caption: str, first: str, total: Any, view: _View
) -> TextTable:
    """Keep the table narrow: the present state in the one measure that the reader expects."""
    present = [
        f"present_{key}"
        for key in (view.key, "mtbf", view.probability)
        if f"present_{key}" in rows[0]
    ]
    hidden = {key for key in rows[0] if key.startswith("present_")} - set(present[:1])
    hidden |= {"share", "common_cause", "unavailability", *_WEAR}
    if "availability" in rows[0]:
        hidden |= {"failure_rate"} - {view.key}

    def worded(row: dict[str, Any]) -> dict[str, Any]:
        kept = {key: value for key, value in row.items() if key not in hidden}
        if kept.get("improvement") is not None:
            kept["improvement"] = f"{np.ceil(1000 * kept['improvement'] - 1e-9) / 10 + 0:.1f}%"
        return kept

    table = table_of(
        caption,
        [worded(row) for row in rows[:MAX_ROWS]],
        first=first,
        total=total and worded(total),
        required=True,
        failure_side=view.failure_side,
    )
    words = {heading(key): "Required " + heading(f"x_{key}")[2:] for key in (*_MEASURES, *_REPAIR)}
    cut = "downtime" if view.measure in _REPAIR else "failures"
    words |= {"Improvement": f"Cut in {cut}", "Quantity": "Qty"}
    return replace(table, header=[words.get(name, name) for name in table.header], length=len(rows))


def _tables(one: Allocation, view: _View) -> Iterator[TextTable]:
    yield _shown(
        one.subsystems,
        f"Requirement for one unit of each part ({one.method})",
        "Part",
        one.system,
        view,
    )
    if wearing := [row for row in one.subsystems if row.get("weibull_scale")]:
        keys = ("weibull_shape", "present_weibull_scale", "weibull_scale", "b10_life")
        rows = [
            {"name": name} | {key: row[key] for key in keys}
            for name, row in zip(part_names(wearing), wearing[:MAX_ROWS], strict=False)
        ]
        table = table_of(
            "Requirement for the parts that wear out", rows, first="Part", required=True
        )
        header = [*table.header[:3], *(f"Required {name}" for name in table.header[3:])]
        yield replace(table, header=header, length=len(wearing))
    if one.assemblies:
        yield _shown(
            one.assemblies,
            f"Requirement for each assembly ({one.method})",
            "Assembly",
            None,
            view,
        )


def _column(rows: list[dict[str, Any]], key: str) -> Any:
    return np.array([row.get(key) for row in rows], dtype=float) * (1e6 if "rate" in key else 1)


def _charts(allocations: list[Allocation], view: _View) -> Iterator[Block]:
    first = allocations[0]
    measure = view.key if view.key == "unreliability" else view.common_key(allocations)
    if view.measure in _REPAIR:
        measure = "mttr" if view.measure == "mttr" else "unavailability"
    names, rows = part_names(first.subsystems), first.subsystems
    series = {
        one.method if len(allocations) > 1 else "Required": _column(one.subsystems, measure)
        for one in allocations
    }
    if f"present_{measure}" in rows[0]:
        series["Present"] = _column(rows, f"present_{measure}")
    caption = "What is required of one unit."
    if measure in ("unreliability", "unavailability"):
        yield unreliability_chart(caption, names, series, "Parts", heading(measure))
    else:
        dots = measure == "reliability" or len(series) > 3
        yield by_name(caption, names, series, _AXES[measure], dots=dots, noun="Parts")
    if len(allocations) == 1 and "share" in rows[0]:
        top = np.argsort(-_column(rows, "share"), kind="stable")[:20].tolist()
        caption = "The largest shares" if len(rows) > 20 else "Shares"
        shares = {"Share": [100 * rows[k]["share"] for k in top]}
        yield by_name(
            f"{caption} of the system's failures, all units together.",
            [names[k] for k in top],
            shares,
            "Share (%)",
        )


def _side_by_side(allocations: list[Allocation], view: _View) -> TextTable:
    first = allocations[0].subsystems
    key = (
        view.key
        if all(view.key in one.subsystems[0] for one in allocations)
        else view.common_key(allocations)
    )
    present = f"present_{key}" in first[0]
    rows = [
        [name, *([cell(key, first[k].get(f"present_{key}"))] if present else [])]
        + [cell(key, one.subsystems[k].get(key), True) for one in allocations]
        for k, name in enumerate(part_names(first)[:MAX_ROWS])
    ]
    header = ["Part", *(["Present"] if present else []), *(one.method for one in allocations)]
    return TextTable(
        f"{heading(key)} required of one unit, by method", header, rows, length=len(first)
    )


def _document(one: Allocation) -> dict[str, Any]:
    return {key: value for key, value in vars(one).items() if key != "problem"}


def _status(one: Allocation) -> Iterator[str]:
    if one.status == "optimal":
        yield "Status: optimal. No allocation that meets the target costs less."
    elif one.status and one.gap is not None:
        share = figure(100 * one.gap, 3, ROUND_CEILING)
        yield f"Status: best-found. It meets the target, at most {share}% above the least cost."
    elif one.status:
        yield (
            "Status: best-found. It meets the target, but nothing proves that its cost is the "
            "least."
        )


def allocation_report(
    result: Allocation | Comparison, target: Target, title: str, failure_side: bool = False
) -> Report:
    """``failure_side`` tells whether the target or the parts were stated as unreliabilities."""
    allocations = [result] if isinstance(result, Allocation) else result.allocations
    near_one = is_near_one(row for one in allocations for row in [one.system, *one.subsystems])
    view, wording = _View(target.measure, failure_side, near_one), f"The target is {target}."
    summary: list[str | TextTable] = [wording]
    if isinstance(result, Allocation):
        summary += [METHODS[result.method].rule, *_status(result), *_tables(result, view)]
        json = _document(result)
    else:
        summary.append(_side_by_side(allocations, view))
        summary += [f"Without {method}: {why}." for method, why in result.left_out.items()]
        json = {"method": "all", **vars(result), "allocations": list(map(_document, allocations))}
    if allocations[0].system.get("improvement") == 0:
        summary.append("The present design already meets the target.")
    summary += ["Requirements are rounded to the safe side.", *result.notes]

    def details() -> Iterator[Section]:
        yield Section("Charts", list(_charts(allocations, view)))
        for one in allocations if isinstance(result, Comparison) else ():
            yield Section(
                one.method, [METHODS[one.method].rule, *_status(one), *_tables(one, view)]
            )

    def files() -> dict[str, str | bytes]:
        def labelled(key: str) -> list[dict[str, Any]]:
            if isinstance(result, Allocation):
                return list(getattr(result, key))
            return [
                {"method": one.method, **row} for one in allocations for row in getattr(one, key)
            ]

        sheets = {
            "Parts" if len(allocations) == 1 else one.method: one.subsystems for one in allocations
        }
        sheets["Assemblies"] = assemblies = labelled("assemblies")
        sheets["System"] = [{"method": one.method, **one.system} for one in allocations]
        warned = [f"Warning: {warning}" for warning in result.warnings]
        sheets["Notes"] = [{"note": note} for note in [*warned, wording, *result.notes]]
        found = {
            "allocation.csv": records_file(labelled("subsystems")),
            "allocation.xlsx": workbook(sheets),
        }
        return {**found, **({"assemblies.csv": records_file(assemblies)} if assemblies else {})}

    return Report(
        title, summary, json, warnings=list(result.warnings), details=details, files=files
    )
