"""The report of `relmoo solve`: what all kinds of model share."""

from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR
from importlib import import_module
from typing import Any

from relmoo.models.internal import SolvedModel
from relmoo.problems.internal import settings_of
from relmoo.reports._common import bats_section, front_section
from relmoo.reports._document import Report, Section, TextTable
from relmoo.reports._sheets import csv_file, records_file
from relmoo.reports._text import cell, figure, heading, table_of


def _own_report(solved: SolvedModel) -> Any:
    """Return the kind's own module, which has ``sections`` and may have ``summary``."""
    name = solved.model.report_name
    return import_module(f"{__package__}._{name}") if name else None


def solution_report(solved: SolvedModel, title: str) -> Report:
    solution, design = solved.solution, solved.design
    problem = solution.problem
    rows = [
        row | {"parts": _mix(row["parts"])} if "parts" in row else row for row in design.subsystems
    ]
    # The reliability of chosen parts is a fact, not a requirement to round up.
    required = "parts" not in rows[0]
    table = table_of(
        "Recommended design",
        list(map(_sides_together, rows)),
        total=design.system,
        required=required,
        failure_side="target_unreliability" in settings_of(problem),
    )
    summary: list[str | TextTable] = [_verdict(solved), *problem.notes, table]
    rest = {key: value for key, value in design.system.items() if key not in design.subsystems[0]}
    if rest:
        parts = (f"{heading(key)}: {cell(key, value)}." for key, value in rest.items())
        summary.append(" ".join(parts))
    own = _own_report(solved)
    if hasattr(own, "summary"):
        summary += own.summary(solved.model, solved)

    def details() -> Iterator[Section]:
        yield from own.sections(solved.model, solved) if own else front_section(solved)
        yield from bats_section(solved)

    def files() -> dict[str, str | bytes]:
        cells = solution.X.astype(object)
        cells[:, problem.integer_variables] = solution.X[:, problem.integer_variables].astype(int)
        front = (f + x for f, x in zip(solution.F.tolist(), cells.tolist(), strict=True))
        return {
            "front.csv": csv_file(problem.objective_names + problem.variable_names, front),
            "design.csv": records_file(rows),
            **{f"{name}.csv": records_file(table) for name, table in solved.tables.items()},
        }

    json = {
        "title": title,
        "status": solution.status,
        "gap": solution.gap,
        "algorithm": solved.algorithm,
        "igd_plus": solved.igd_plus,
        "objectives": problem.objective_names,
        "front": solution.F.tolist(),
        "system": design.system,
        "subsystems": design.subsystems,
        "notes": list(problem.notes),
        **solved.tables,
    }
    return Report(
        title,
        summary,
        json,
        solved.model.source,
        details=details,
        files=files,
    )


def _sides_together(row: dict[str, Any]) -> dict[str, Any]:
    """Put each unreliability after its reliability. In the data files it comes last."""
    keys = []
    for key in row:
        keys += [key, key.replace("reliability", "unreliability")]
    return {key: row[key] for key in keys if key in row}


def _mix(parts: dict[str, int]) -> str:
    return ", ".join(f"{units} × {name}" for name, units in parts.items()) or "none"


def _verdict(solved: SolvedModel) -> str:
    solution, algorithm, distance = solved.solution, solved.algorithm, solved.igd_plus
    size = len(solution.F)
    what = f"a front of {size:,} designs" if size > 1 else "one design"
    if solution.status == "optimal":
        text = f"Status: optimal. The exact solver gave {what}."
        if solution.gap:
            return f"{text} No design is better by more than a relative 1e-7."
        return text
    by = "the solver"
    if algorithm:
        by = f"{algorithm} in {solution.algorithm.evaluator.n_eval:,} evaluations"
    text = f"Status: best-found. This is {what}, found by {by}."
    if distance is not None:
        kind = "exact" if solved.front_is_proven else "best known"
        return f"{text} Gap to the {kind} front: IGD+ {figure(distance, 3)} of the front's range."
    if solution.gap is not None and solution.problem.n_obj > 1:
        share = figure(100 * solution.gap, 3, ROUND_CEILING)
        return f"{text} Gap of each design to the exact front: at most {share}%."
    if solution.gap is not None and solution.gap > 1:
        bound = figure(float(solution.F[0, 0] / (1 + solution.gap)), 3, ROUND_FLOOR)
        return f"{text} No design has a lower {solution.problem.objective_names[0]} than {bound}."
    if solution.gap is not None:
        return (
            f"{text} Gap to the optimum: at most {figure(100 * solution.gap, 3, ROUND_CEILING)}%."
        )
    return f"{text} Nothing proves that no better one exists."
