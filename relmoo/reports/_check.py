"""The report of `relmoo check`."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from relmoo.common import Array, listed
from relmoo.reports._charts import by_name, label
from relmoo.reports._document import MAX_ROWS, Report, Section, TextTable
from relmoo.reports._front import front_charts
from relmoo.reports._text import figure, heading

#: Designs past this many are only in the table of all.
_IN_DETAIL = 10
_DIGITS = 9

#: The fields of a ``Check``, by name.
Findings = Mapping[str, Any]


def check_report(
    title: str, checks: Sequence[tuple[str, Findings]], front: Array, is_proven: bool
) -> Report:
    """``front`` is what the designs were compared with."""
    summary: list[str | TextTable] = [_overview(checks, is_proven)]
    detailed = (
        checks if len(checks) <= _IN_DETAIL else [own for own in checks if not own[1]["feasible"]]
    )
    for name, found in detailed[:_IN_DETAIL]:
        summary += _details(name, found)
    if len(checks) > _IN_DETAIL:
        summary.append("With --json, every design's constraints are given.")
    document = {
        "title": title,
        "proven": is_proven,
        "optimum": float(front[0, 0]) if front.shape == (1, 1) else None,
        "designs": [_finite({"name": name, **found}) for name, found in checks],
    }
    verdict = [_feasibility(checks), _reference(checks[0][1], front, is_proven), *_best(checks)]
    return Report(
        f"Check of designs: {title}",
        summary,
        document,
        details=lambda: _charts(checks, front, is_proven),
        verdict=verdict,
    )


def _feasibility(checks: Sequence[tuple[str, Findings]]) -> str:
    broken = [name for name, found in checks if not found["feasible"]]
    text = f"{len(checks) - len(broken):,} of {len(checks):,} design(s) are feasible."
    return f"{text} Not feasible: {listed(broken)}." if broken else text


def _best(checks: Sequence[tuple[str, Findings]]) -> Iterator[str]:
    feasible = [(name, found) for name, found in checks if found["feasible"]]
    gaps = [(own["best_known_gap"], name) for name, own in feasible]
    if feasible and len(feasible[0][1]["objectives"]) > 1:
        beaten = sum(bool(found["dominated_by"]) for _, found in feasible)
        yield f"The front has a better design than {beaten:,} of the feasible ones."
    elif known := [pair for pair in gaps if pair[0] is not None]:
        gap, name = min(known)
        yield f"The smallest gap of a feasible design is {figure(100 * gap, 3)}% ({name})."


def _charts(
    checks: Sequence[tuple[str, Findings]], front: Array, is_proven: bool
) -> Iterator[Section]:
    names = list(checks[0][1]["objectives"])
    F = np.array([list(found["objectives"].values()) for _, found in checks], dtype=float)
    is_feasible = np.array([found["feasible"] for _, found in checks])
    groups = {"Feasible designs": is_feasible, "Infeasible designs": ~is_feasible}
    groups = {name: own & np.isfinite(F).all(axis=1) for name, own in groups.items()}
    groups = {name: own for name, own in groups.items() if own.any()}
    kind = "Exact" if is_proven else "Best known"
    if groups and len(front) and len(names) > 1:
        others = {name: F[own] for name, own in groups.items()}
        charts = front_charts(
            names, front, None, None, reference_name=f"{kind} front", others=others
        )
        yield Section("Against the front", charts, leads=True)
    elif groups and len(front):
        series = {name: np.where(own, F[:, 0], np.nan) for name, own in groups.items()}
        series[f"{kind} optimum"] = np.full(len(F), front[0, 0])
        labels, quantity = [name for name, _ in checks], label(heading(names[0]), 40)
        chart = by_name(
            "Each design's objective.", labels, series, quantity, dots=True, noun="Designs"
        )
        yield Section("Against the optimum", [chart], leads=True)


def _finite(value: Any) -> Any:
    """JSON has no NaN, which a design outside its bounds can give."""
    if isinstance(value, dict):
        return {key: _finite(own) for key, own in value.items()}
    if isinstance(value, list):
        return list(map(_finite, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _reference(found: Findings, front: Array, is_proven: bool) -> str:
    if not len(front):
        return "No feasible design of this problem is known."
    if front.shape[1] > 1:
        return (
            f"They are compared with {len(front):,} designs of the "
            f"{'exact' if is_proven else 'best known'} front."
        )
    best = "proven optimum" if is_proven else "best known design, which is not proven optimal,"
    return f"The {best} has {_objectives(dict.fromkeys(found['objectives'], float(front[0, 0])))}."


def _objectives(values: Mapping[str, float]) -> str:
    return ", ".join(
        f"{name.replace('_', ' ')} {figure(value, _DIGITS)}" for name, value in values.items()
    )


def _overview(checks: Sequence[tuple[str, Findings]], is_proven: bool) -> TextTable:
    names = list(checks[0][1]["objectives"])
    last = "Dominated by" if len(names) > 1 else "Gap" if is_proven else "Gap to the best known"
    rows = []
    for name, found in checks[:MAX_ROWS]:
        verdict = (
            "yes"
            if found["feasible"]
            else "no, by rounding?"
            if found["rounding_explains"]
            else "no"
        )
        gap = (
            "–"
            if found["best_known_gap"] is None
            else f"{figure(100 * found['best_known_gap'], 3)}%"
        )
        values = (figure(value, _DIGITS) for value in found["objectives"].values())
        rows.append(
            [name, verdict, *values, f"{len(found['dominated_by']):,}" if len(names) > 1 else gap]
        )
    return TextTable(
        "Designs", ["Design", "Feasible", *map(heading, names), last], rows, 2, length=len(checks)
    )


def _details(name: str, found: Findings) -> Iterator[str | TextTable]:
    limits = sorted(found["constraints"], key=lambda limit: not limit["slack"] < 0)
    rows = [
        [
            limit["name"],
            figure(limit["value"], _DIGITS),
            figure(limit["limit"], _DIGITS),
            figure(limit["slack"], 4),
        ]
        for limit in limits
    ]
    if rows:
        yield TextTable(f"Constraints: {name}", ["Constraint", "Value", "Limit", "Slack"], rows)
    if found["rounding_explains"]:
        yield (
            f"{name} is infeasible as printed, but rounding could explain that: a feasible design "
            "has the same digits."
        )
    elif not found["feasible"]:
        yield (
            f"{name} is infeasible, and no design that rounds to its digits was found to be "
            "feasible."
        )
    if found["dominated_by"]:
        middle = found["dominated_by"][len(found["dominated_by"]) // 2]["objectives"]
        yield (
            f"{name} is dominated by {len(found['dominated_by']):,} of the front's designs, such "
            "as "
            f"one with {_objectives(middle)}."
        )
