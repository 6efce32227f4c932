"""The tables and charts of an allocation, in the measure and the units of the user's sheet."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from relmoo.allocating import Allocation
from relmoo.allocating.internal import AllocationReview, Origin
from relmoo.common import Array
from relmoo.reports._charts import by_name
from relmoo.reports._document import MAX_ROWS, Chart, TextTable
from relmoo.reports._margins import MARGIN_HEADING
from relmoo.reports._small_probabilities import unreliability_chart
from relmoo.reports._system import identified, part_labels
from relmoo.reports._text import MARGIN, column, heading, is_near_one, part_names, table_of
from relmoo.reports._units import Units, converted
from relmoo.systems.internal import Target

_MEASURES = ("failure_rate", "mtbf", "reliability", "unreliability")
_REPAIR = ("mttr", "availability", "unavailability")
_WEAR = ("weibull_shape", "present_weibull_scale", "weibull_scale", "b10_life")
_DESCRIPTIONS = ("parent", "quantity", "redundancy", "fixed")
#: Values further apart than this factor get a logarithmic axis.
_WIDEST_BARS = 100
_MOST_SHARES = 20
#: With more parts, each method's table leaves out what describes them, to keep the page small.
_MOST_REPEATED = 100


@dataclass(frozen=True)
class View:
    """Which of the figures a reader of these allocations expects."""

    allocations: Sequence[Allocation]
    origin: Origin
    target: Target

    @property
    def units(self) -> Units:
        return self.origin.spelling.units

    @cached_property
    def names(self) -> list[str]:
        return part_labels(self.origin.system, self.origin.spelling)

    @cached_property
    def probability(self) -> str:
        """The side to show, where there is room for only one."""
        rows = (row for one in self.allocations for row in [one.system, *one.subsystems])
        return "unreliability" if self.origin.failure_side or is_near_one(rows) else "reliability"

    @cached_property
    def life_key(self) -> str:
        """The measure in which the sheet gives the parts' lives, or else that of the target."""
        data, measure = self.origin.system.data, self.target.measure
        stated = [key for key in _MEASURES if key in data]
        wanted = [measure] if measure in stated else []
        wanted += [*stated, *(["mtbf"] if "weibull_scale" in data else []), measure, "mtbf"]
        keys = [self.probability if key.endswith("reliability") else key for key in wanted]
        rows = [row for one in self.allocations for row in one.subsystems]
        usable = (key for key in keys if key in _MEASURES and all(key in row for row in rows))
        return next(usable, self.probability)

    @cached_property
    def changed_keys(self) -> list[str]:
        """The figures of a part that the allocation sets."""
        improve = "mttr" if self.target.measure == "mttr" else self.origin.improve
        return {"mtbf": [self.life_key], "mttr": ["mttr"], "both": [self.life_key, "mttr"]}[improve]


def _requirements(
    caption: str,
    first: str,
    rows: Sequence[Mapping[str, Any]],
    headings: Mapping[str, str],
    view: View,
    total: Mapping[str, Any] | None = None,
) -> TextTable:
    """Keep the table narrow: each present figure beside its requirement, and then the others."""
    known, units = rows[0], view.units
    keys = ["name", *headings, *_DESCRIPTIONS]
    for key in view.changed_keys:
        keys += [f"present_{key}", key]
    if "failure_rate" in units or view.target.measure == "failure_rate" or "mtbf" not in units:
        keys += [] if "availability" in known else ["failure_rate"]
    keys += ["weibull_scale"] if view.origin.fault_tree else []
    keys += [
        "mtbf",
        "reliability",
        "unreliability",
        "mttr",
        "availability",
        MARGIN,
        "cost",
        "effort",
    ]
    keys = [
        key
        for key in dict.fromkeys(keys)
        if key in known and any(row[key] not in ("", None) for row in rows)
    ]
    words = {key: "Required " + heading(f"x_{key}", units)[2:] for key in (*_MEASURES, *_REPAIR)}
    return table_of(
        caption,
        [{key: row[key] for key in keys} for row in rows],
        first=first,
        total=total,
        required=True,
        failure_side=view.origin.failure_side,
        units=units,
        headings={**words, "quantity": "Qty", MARGIN: MARGIN_HEADING, **headings},
    )


def _with_margins(
    rows: Sequence[Mapping[str, Any]], margins: Sequence[Any]
) -> list[dict[str, Any]]:
    return [{**row, MARGIN: margin} for row, margin in zip(rows, margins, strict=True)]


def allocation_tables(one: Allocation, review: AllocationReview, view: View) -> Iterator[TextTable]:
    tree, spelling = view.origin.system.tree, view.origin.spelling
    parts = _with_margins(one.subsystems, review.changes.margins)
    parts, headings = identified(parts, tree.is_part, spelling)
    if len(view.allocations) > 1 and len(parts) > _MOST_REPEATED:
        left_out = {*headings, *_DESCRIPTIONS}
        parts = [
            {key: value for key, value in row.items() if key not in left_out} | {"name": name}
            for row, name in zip(parts, view.names, strict=True)
        ]
    yield _requirements(
        f"Requirement for one unit of each part ({one.method})",
        "Part",
        parts,
        headings,
        view,
        one.system | {MARGIN: review.system_margin},
    )
    if wearing := [row for row in one.subsystems if row.get("b10_life")]:
        rows = [
            {"name": name} | {key: row[key] for key in _WEAR}
            for name, row in zip(part_names(wearing), wearing, strict=True)
        ]
        yield table_of(
            "Requirement for the parts that wear out",
            rows,
            first="Part",
            required=True,
            units=view.units,
            headings={key: f"Required {heading(key, view.units)}" for key in _WEAR[2:]},
        )
    if one.assemblies:
        assemblies = _with_margins(one.assemblies, review.assembly_margins)
        yield _requirements(
            f"Requirement for each assembly ({one.method})",
            "Assembly",
            *identified(assemblies, tree.is_assembly, spelling),
            view,
        )


def side_by_side(view: View) -> TextTable:
    key, first = view.changed_keys[0], view.allocations[0].subsystems
    size, columns = min(len(first), MAX_ROWS), {}
    if f"present_{key}" in first[0]:
        present = [row[f"present_{key}"] for row in first[:size]]
        columns["Present"] = column(key, present, False, view.units)
    for one in view.allocations:
        required = [row.get(key) for row in one.subsystems[:size]]
        columns[one.method] = column(key, required, True, view.units)
    labels = {"Part": part_names(first)[:size]}
    parts = np.flatnonzero(view.origin.system.tree.is_part)[:size].tolist()
    for header, numbers in view.origin.spelling.identifiers.items():
        labels[f"{header} " if header == "Part" else header] = [numbers[k] for k in parts]
    return TextTable(
        f"{heading(key, view.units)} required of one unit, by method",
        [*labels, *columns],
        list(zip(*labels.values(), *columns.values(), strict=True)),
        len(labels),
        length=len(first),
    )


def _values(rows: Sequence[Mapping[str, Any]], key: str, units: Units) -> Array:
    return np.array([converted(key, row.get(key), units) for row in rows], dtype=float)


def requirement_chart(view: View) -> Chart:
    key, rows, units = view.changed_keys[0], view.allocations[0].subsystems, view.units
    series = {
        one.method if len(view.allocations) > 1 else "Required": _values(one.subsystems, key, units)
        for one in view.allocations
    }
    if f"present_{key}" in rows[0]:
        series["Present"] = _values(rows, f"present_{key}", units)
    caption, quantity = "What is required of one unit.", heading(key, units)
    values = np.concatenate(list(series.values()))
    positive = values[values > 0]
    is_wide = len(positive) > 0 and positive.max() > _WIDEST_BARS * positive.min()
    if key == "unreliability" or (is_wide and key != "reliability"):
        return unreliability_chart(caption, view.names, series, "Parts", quantity)
    dots = key == "reliability" or len(series) > 3
    return by_name(caption, view.names, series, quantity, dots=dots, noun="Parts")


def share_chart(one: Allocation, view: View) -> Iterator[Chart]:
    if "share" not in one.subsystems[0]:
        return
    shares = _values(one.subsystems, "share", view.units)
    top = np.argsort(-shares, kind="stable")[:_MOST_SHARES]
    caption = "The largest shares" if len(shares) > _MOST_SHARES else "Shares"
    yield by_name(
        f"{caption} of the failures that the allocation allows, all units together.",
        [view.names[k] for k in top.tolist()],
        {"Share": 100 * shares[top]},
        "Share (%)",
    )
