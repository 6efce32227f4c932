"""The report of `relmoo solve`: what all kinds of model share."""

from collections.abc import Iterator
from importlib import import_module
from typing import Any

import numpy as np

from relmoo.common import input_files
from relmoo.models.internal import SolvedModel, design_tree
from relmoo.reports._charts import by_name
from relmoo.reports._common import bats_section, front_section
from relmoo.reports._design_drawing import dependence_table, design_section, design_sentence
from relmoo.reports._designs import (
    DesignView,
    charts_of_front,
    design_table,
    flat_rows,
    front_table,
    named_table,
)
from relmoo.reports._document import Chart, Report, Section, TextTable
from relmoo.reports._formulas import problem_formula
from relmoo.reports._margins import margin_meaning
from relmoo.reports._sheets import csv_file, records_file
from relmoo.reports._small_probabilities import unreliability_chart
from relmoo.reports._solution_verdict import solution_verdict, status_line
from relmoo.reports._system import SHARE_MEANING
from relmoo.reports._text import heading, table_of
from relmoo.reports._units import converted
from relmoo.reports._wording import amount, readable_key


def _own_report(solved: SolvedModel) -> Any:
    """Return the kind's own module. It has ``sections``, and may have ``summary`` and ``notes``."""
    name = solved.model.report_name
    return import_module(f"{__package__}._{name}") if name else None


def solution_report(solved: SolvedModel, title: str) -> Report:
    view, own = DesignView(solved), _own_report(solved)
    solution, design, problem = solved.solution, solved.design, view.problem
    summary: list[str | TextTable] = [design_table("Recommended design", design, view)]
    rest = {key: value for key, value in design.system.items() if key not in design.subsystems[0]}
    rest = {key: value for key, value in rest.items() if not key.startswith("present_")}
    if rest:
        figures = (
            f"{heading(key).split(' (')[0]}: {amount(key, rest[key], view.units)}." for key in rest
        )
        summary.append(" ".join(figures))
    summary += _limits(view)
    if hasattr(own, "summary"):
        summary += own.summary(solved.model, view)
    notes = [status_line(solution, solved.algorithm), *problem.notes]
    if hasattr(own, "notes"):
        notes += own.notes(solved.model, view)
    if view.review.present or (view.review.target and view.cheapest):
        notes.append(margin_meaning(counts_repairs="unavailability" in design.system))

    def details() -> Iterator[Section]:
        sections = list(own.sections(solved.model, view) if own else front_section(view))
        if not any(section.heading == "The system" for section in sections):
            yield from design_section(view)
        if leaning := list(dependence_table(view)):
            yield Section("Importance", leaning)
        yield from sections
        yield from bats_section(solved)
        if problem.n_obj > 1:
            yield Section("All designs of the front", [front_table(view)], folded=True)
        meanings = [] if view.review.shares is None or leaning else [SHARE_MEANING]
        if formulas := problem_formula(problem) + meanings:
            yield Section("The method", formulas)

    verdict = solution_verdict(view)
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
        files=lambda: _files(solved),
        verdict=verdict,
        notes=notes,
        brief=[*_alternatives(view), *design_sentence(view)],
        summary_heading="The recommendation",
        inputs=input_files(solved.model.inputs),
    )


def _limits(view: DesignView) -> Iterator[TextTable]:
    system = view.solved.design.system
    rows = [
        {"name": name, "used": float(system[name]), "limit": limit, "share": system[name] / limit}
        for name, limit in view.review.limits.items()
    ]
    if rows:
        yield table_of("Use of each limited resource", rows, first="Resource")


def _alternatives(view: DesignView) -> Iterator[TextTable]:
    """Yield for the terminal what the page has in its explorer."""
    if view.cheapest is None or len(view.solved.solution.F) == 1:
        return
    yield named_table(view)
    index = view.cheapest[1]
    if view.review.target and index != view.review.recommended_index:
        name = next(name for name, own in view.named.items() if own == index)
        yield design_table(name, view.design(index), view)


def _files(solved: SolvedModel) -> dict[str, str | bytes]:
    solution, problem = solved.solution, solved.solution.problem
    cells = solution.X.astype(object)
    cells[:, problem.integer_variables] = solution.X[:, problem.integer_variables].astype(int)
    front = (f + x for f, x in zip(solution.F.tolist(), cells.tolist(), strict=True))
    return {
        "front.csv": csv_file(problem.objective_names + problem.variable_names, front),
        "design.csv": records_file(flat_rows(solved.design)),
        "design.xml": design_tree(solved),
        **{f"{name}.csv": records_file(table) for name, table in solved.tables.items()},
    }


def solution_chart(solved: SolvedModel) -> Chart:
    """Return the front, or for one objective each subsystem's figure in the design."""
    view = DesignView(solved)
    if view.problem.n_obj > 1:
        return charts_of_front(view)[0]
    rows = solved.design.subsystems
    key = view.life_keys[0] if view.life_keys[0] in rows[0] else "availability"
    key = readable_key(key, solved.design.system)
    designs = {"Recommended": solved.design, "Present": view.review.present}
    series = {
        name: np.array([converted(key, row[key], view.units) for row in own.subsystems], float)
        for name, own in designs.items()
        if own
    }
    names, quantity = [row["name"] for row in rows], heading(key, view.units)
    if key.startswith("un"):
        return unreliability_chart("The design.", names, series, quantity=quantity)
    return by_name("The design.", names, series, quantity, dots=key.endswith("ility"))
