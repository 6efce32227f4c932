"""Report sections for models with resources and limits."""

import copy
from collections.abc import Iterator
from typing import Any

import numpy as np

from relmoo.errors import InfeasibleError
from relmoo.models._model import Model
from relmoo.reports._charts import by_name, label, mark
from relmoo.reports._common import front_section
from relmoo.reports._document import Block, Chart, Section, Table
from relmoo.reports._text import figure, heading
from relmoo.solving import Solution

_SHARES = (0.7, 0.8, 0.9, 0.95, 1.05, 1.1, 1.2, 1.3)


def summary(model: Model, solution: Solution) -> Iterator[str | Table]:
    problem = solution.problem
    system = problem.describe(solution.recommended).system
    rows = [
        [name, figure(system[name]), figure(limit), f"{system[name] / limit:.1%}"]
        for name, limit in problem.limits.items()
    ]
    if rows:
        yield Table("Use of each limited resource", ["Resource", "Used", "Limit", "Share"], rows)
    if problem.target:
        yield f"The target is {problem.target:.12g}."


def sections(model: Model, solution: Solution) -> Iterator[Section]:
    problem = solution.problem
    rows = problem.describe(solution.recommended).subsystems
    fails = {"Unreliability": [1 - row["reliability"] for row in rows]}
    blocks: list[Block] = [
        by_name("Each subsystem's unreliability.", problem.names, fails, "Unreliability")
    ]
    shares = {}
    for name in problem._goals.resources[:8]:
        use = np.array([row[name] for row in rows])
        shares[heading(name)] = 100 * use / (use.sum() or 1)
    if shares:
        blocks.append(by_name("Where the resources go.", problem.names, shares, "Share (%)"))
    yield Section("The design", blocks)
    yield from front_section(solution) if problem.n_obj > 1 else _trade_off(model, solution)
    if model.reference and model.reference.provenance:
        yield Section("Provenance", [model.reference.provenance])


def _trade_off(model: Model, solution: Solution) -> Iterator[Section]:
    """Solve again with the tightest limit, or the target, a little to either side."""
    problem = solution.problem
    chosen = problem.describe(solution.recommended).system
    resource = problem.objective_names[0]
    if resource == "unreliability":
        if not problem.limits:
            return
        resource = max(problem.limits, key=lambda name: chosen[name] / problem.limits[name])
    systems = [chosen]
    for share in _SHARES:
        other = copy.copy(problem)
        other._goals, other._optima, other.time_limit = copy.copy(problem._goals), {}, 1.0
        if resource == problem.objective_names[0]:
            other._goals.move_target(share**4)
        else:
            other._goals.move_limit(resource, share)
        try:
            systems.append(other.describe(other.pareto_set()[0]).system)
        except InfeasibleError:
            continue
    points = np.array(sorted((system[resource], system["reliability"]) for system in systems))

    def draw(axes: Any) -> None:
        axes.plot(*points.T, "o:", label="Best designs found")
        mark(axes, chosen[resource], chosen["reliability"], "Recommended")
        axes.set(xlabel=label(heading(resource)), ylabel="System reliability")

    caption = f"What more or less {resource} would give, with the other limits as they are."
    yield Section("The trade-off", [Chart(caption, draw)])
