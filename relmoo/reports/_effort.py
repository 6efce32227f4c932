"""Report sections for a minimum effort model."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from relmoo.common import Array
from relmoo.models.internal import MinimumEffortModel, Sweep
from relmoo.problems import MinimumEffort
from relmoo.problems.internal import records
from relmoo.reports._charts import by_name, label, mark
from relmoo.reports._designs import DesignView
from relmoo.reports._document import Block, Chart, Section, TextTable
from relmoo.reports._text import column, figure, heading, table_of
from relmoo.reports._units import PER_MILLION_HOURS, Units, converted


def sections(model: MinimumEffortModel, view: DesignView) -> Iterator[Section]:
    solved = view.solved
    problem, x = solved.solution.problem, solved.solution.recommended
    shares = records(
        problem.variable_names,
        present_share=_shares(problem, problem.failure_rate),
        share=_shares(problem, x),
    )
    blocks: list[Block] = [
        *comparison_charts(problem, {"Allocated": x}, view.units),
        table_of("Shares of all failures", shares),
    ]
    yield Section("Old and new", blocks)
    if solved.sweep:
        yield _curve(solved.sweep, problem.target_mtbf, solved.design.system["effort"], view.units)
    yield _weights(model, problem)


def _shares(problem: MinimumEffort, rates: Array) -> Array:
    failures = rates * problem.quantity * problem.duty_cycle
    return np.asarray(failures / failures.sum())


def comparison_charts(
    problem: MinimumEffort, designs: dict[str, Array], units: Units = PER_MILLION_HOURS
) -> list[Chart]:
    names, every = problem.variable_names, {"Present": problem.failure_rate, **designs}
    rows = {name: problem.describe(x).subsystems for name, x in every.items()}

    def series(key: str) -> dict[str, Array]:
        return {
            name: np.array([converted(key, row[key], units) for row in own], float)
            for name, own in rows.items()
        }

    shares = {name: _shares(problem, x) for name, x in every.items()}
    return [
        by_name(
            "Failure rates.",
            names,
            series("failure_rate"),
            label(heading("failure_rate", units), 50),
        ),
        by_name(
            "Mean times between failures.", names, series("mtbf"), label(heading("mtbf", units), 50)
        ),
        by_name("Shares of all failures.", names, shares, "Share"),
        # The present design takes no effort, but keeps each design's colour the same in all charts.
        by_name(
            "Effort: cost weight × ln(old rate / new rate).", names, series("effort"), "Effort"
        ),
    ]


def _curve(sweep: Sweep, target: float, effort: float, units: Units) -> Section:
    efforts = {value: design.system["effort"] for value, design in sweep.feasible.items()}
    efforts = dict(sorted((efforts | {target: effort}).items()))

    def draw(axes: Any) -> None:
        axes.plot(
            converted("mtbf", np.array(list(efforts)), units),
            list(efforts.values()),
            label="Least effort",
        )
        mark(axes, converted("mtbf", target, units), effort, "Recommended")
        axes.set(xlabel=label(heading("target_mtbf", units), 50), ylabel="Effort")

    return Section("What another target would take", [Chart("Effort against the target.", draw)])


def _weights(model: MinimumEffortModel, problem: MinimumEffort) -> Section:
    blocks: list[Block] = [
        "A subsystem's cost weight is its share of each factor, summed by the factors' weights."
        if model.factors
        else "The cost weights are given in the model file."
    ]
    columns = []
    for shares, weight in (
        zip(model.shares, model.factor_weights, strict=True) if model.factors else ()
    ):
        columns.append(column("weight", [*shares.tolist(), float(weight)]))
    columns.append([*column("weight", problem.cost_weight.tolist()), ""])
    *rows, last = zip([*model.names, "Factor's weight"], *columns, strict=True)
    footer = last if model.factors else ()
    blocks.append(
        TextTable(
            "Cost weights", ["Subsystem", *model.factor_names, "Cost weight"], rows, 1, footer
        )
    )
    checks = [
        [
            name or "The factors",
            figure(found.eigenvalue),
            figure(round(found.consistency_ratio, 9), 3),
        ]
        for name, found in model.priorities.items()
    ]
    if checks:
        header = ["Matrix", "Largest eigenvalue", "Consistency ratio"]
        blocks.append(TextTable("Pairwise judgements", header, checks))
    return Section("Weights and where they came from", blocks, folded=True)
