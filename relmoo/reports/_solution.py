"""The report of `relmoo solve`: what all kinds of model share."""

from collections.abc import Iterator
from typing import Any

from relmoo._fronts import igd_plus, reference_size
from relmoo.models._model import Model
from relmoo.reports import _carbon, _cost, _effort, _fma, _redundancy
from relmoo.reports._common import bats_section
from relmoo.reports._document import Report, Section, Table
from relmoo.reports._sheets import csv_file, records_file
from relmoo.reports._text import cell, figure, heading, table_of
from relmoo.solving import Solution

# Each module gives `sections`, and may add a `summary` and `extras`: records for JSON and CSV.
_KINDS: dict[str, Any] = {
    "cost-reliability": _cost,
    "minimum-effort": _effort,
    "fuzzy-fma": _fma,
    "low-carbon": _carbon,
    "redundancy": _redundancy,
    "reliability-redundancy": _redundancy,
    "continuous": _redundancy,
}


def solution_report(model: Model, solution: Solution, title: str, algorithm: str | None) -> Report:
    problem = solution.problem
    design = problem.describe(solution.recommended)
    distance = None
    if algorithm and problem.n_obj > 1:
        distance = igd_plus(solution.F, problem.pareto_front(reference_size(problem)))
    rows = [
        row | {"parts": _mix(row["parts"])} if "parts" in row else row for row in design.subsystems
    ]
    # The reliability of chosen parts is a fact, not a requirement to round up.
    required = "parts" not in rows[0]
    table = table_of("Recommended design", rows, total=design.system, required=required)
    summary: list[str | Table] = [_verdict(solution, algorithm, distance), *problem.notes, table]
    rest = {key: value for key, value in design.system.items() if key not in design.subsystems[0]}
    if rest:
        parts = (f"{heading(key)}: {cell(key, value)}." for key, value in rest.items())
        summary.append(" ".join(parts))
    kind = _KINDS[model.KIND]
    summary += kind.summary(model, solution) if hasattr(kind, "summary") else []
    extras = kind.extras(model, solution) if hasattr(kind, "extras") else {}

    def details() -> Iterator[Section]:
        yield from kind.sections(model, solution)
        yield from bats_section(solution)

    def files() -> dict[str, str | bytes]:
        cells = solution.X.astype(object)
        cells[:, problem.integer_variables] = solution.X[:, problem.integer_variables].astype(int)
        front = (f + x for f, x in zip(solution.F.tolist(), cells.tolist(), strict=True))
        return {
            "front.csv": csv_file(problem.objective_names + problem.variable_names, front),
            "design.csv": records_file(rows),
            **{f"{name}.csv": records_file(table) for name, table in extras.items()},
        }

    json = {
        "title": title,
        "status": solution.status,
        "gap": solution.gap,
        "algorithm": algorithm,
        "igd_plus": distance,
        "objectives": problem.objective_names,
        "front": solution.F.tolist(),
        "system": design.system,
        "subsystems": design.subsystems,
        "notes": list(problem.notes),
        **extras,
    }
    return Report(
        title,
        summary,
        json,
        model.source,
        details=details,
        files=files,
    )


def _mix(parts: dict[str, int]) -> str:
    return ", ".join(f"{units} × {name}" for name, units in parts.items()) or "none"


def _verdict(solution: Solution, algorithm: str | None, distance: float | None) -> str:
    size = len(solution.F)
    what = f"a front of {size:,} designs" if size > 1 else "one design"
    if solution.status == "optimal":
        return f"Status: optimal. The exact solver gave {what}."
    by = "the solver"
    if algorithm:
        by = f"{algorithm} in {solution.algorithm.evaluator.n_eval:,} evaluations"
    text = f"Status: best-found. This is {what}, found by {by}."
    if distance is not None:
        kind = "exact" if solution.problem._optimum().proven else "best known"
        return f"{text} Gap to the {kind} front: IGD+ {figure(distance, 3)} of the front's range."
    if solution.gap is not None and solution.gap > 1:
        bound = figure(float(solution.F[0, 0] / (1 + solution.gap)), 3)
        return f"{text} No design has a lower {solution.problem.objective_names[0]} than {bound}."
    if solution.gap is not None:
        return f"{text} Gap to the optimum: at most {figure(100 * solution.gap, 3)}%."
    return f"{text} Nothing proves that no better one exists."
