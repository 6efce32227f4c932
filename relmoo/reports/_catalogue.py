"""The report of `relmoo list`."""

from typing import Any

from relmoo.models._catalogue import all_cases, case_path, list_problems, read_model
from relmoo.reports._document import Report, Table
from relmoo.reports._text import cell, figure


def _entry(name: str) -> dict[str, Any]:
    model = read_model(case_path(name), {})
    problem, known = model.problem(), model.reference
    first = problem.objective_names[0]
    entry = {"name": name, "kind": model.KIND, "title": model.title, "source": model.source}
    entry |= {"variables": problem.n_var, "objectives": problem.objective_names}
    if known is None:
        best = problem._optimum(2)
        value = float(problem.pareto_front(2)[0, 0]) if problem.n_obj == 1 else None
        return entry | {"quantity": first, "optimum": value, "points": None, "proven": best.proven}
    return entry | {"quantity": first.removeprefix("un"), **known.model_dump()}


def _optimum(entry: dict[str, Any]) -> str:
    if entry["optimum"] is None:
        return f"front of {entry['points']:,}" if entry["points"] else "front"
    if entry["quantity"] == "reliability":
        return "R " + cell("reliability", entry["optimum"], decimals=7)
    return f"{entry['quantity']} {figure(entry['optimum'], 7)}"


def catalogue_report() -> Report:
    entries = [_entry(name) for name in list_problems()]
    rows = [
        [
            entry["name"],
            entry["kind"],
            f"{entry['variables']} × {len(entry['objectives'])}",
            _optimum(entry) + ("" if entry["proven"] else "*"),
        ]
        for entry in entries
    ]
    summary: list[str | Table] = [
        Table("Problems", ["Name", "Kind", "Size", "Optimum"], rows, 4),
        "Size is variables × objectives. A star marks the best known value, which is not proven.",
        "Run one with: relmoo solve NAME. Copy one to edit with: relmoo init NAME.",
    ]
    others = sorted(all_cases().keys() - list_problems())
    summary.append(f"For relmoo predict: {', '.join(others)}.")
    return Report("Catalogue", summary, {"cases": entries, "prediction_cases": others})
