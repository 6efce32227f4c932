"""Report sections for a minimum effort model."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from relmoo._checks import Array
from relmoo.exact import effort_curve
from relmoo.models._effort import MinimumEffortModel
from relmoo.problems import MinimumEffort
from relmoo.problems._base import records
from relmoo.reports._charts import by_name, mark
from relmoo.reports._document import Block, Chart, Section, Table
from relmoo.reports._text import figure, table_of
from relmoo.solving import Solution


def sections(model: MinimumEffortModel, solution: Solution) -> Iterator[Section]:
    problem, x = solution.problem, solution.recommended
    old = problem.failure_rate
    shares = records(model.names, present_share=old / old.sum(), share=x / x.sum())
    blocks: list[Block] = [
        *comparison_charts(problem, {"Allocated": x}),
        table_of("Shares of all failures", shares),
    ]
    yield Section("Old and new", blocks)
    yield _curve(problem, float(solution.F[0, 0]))
    yield _weights(model, problem)


def comparison_charts(problem: MinimumEffort, designs: dict[str, Array]) -> list[Chart]:
    names, every = problem.variable_names, {"Present": problem.failure_rate, **designs}
    mtbf = {name: 1 / x for name, x in every.items()}
    shares = {name: x / x.sum() for name, x in every.items()}
    # The present design takes no effort, but keeps each design's colour the same in all charts.
    efforts = {name: problem._efforts(x) for name, x in every.items()}
    rates = {name: x * 1e6 for name, x in every.items()}
    return [
        by_name("Failure rates.", names, rates, "Failures per million hours"),
        by_name("Mean times between failures.", names, mtbf, "MTBF (h)"),
        by_name("Shares of all failures.", names, shares, "Share"),
        by_name("Effort: cost weight × ln(old rate / new rate).", names, efforts, "Effort"),
    ]


def _curve(problem: MinimumEffort, effort: float) -> Section:
    present, target = 1 / problem.failure_rate.sum(), problem.target_mtbf
    targets = np.linspace(min(present, target), 2 * max(present, target), 120)

    def draw(axes: Any) -> None:
        efforts = effort_curve(problem.failure_rate, problem.cost_weight, targets)
        axes.plot(targets, efforts, label="Least effort")
        mark(axes, target, effort, "Recommended")
        axes.set(xlabel="MTBF target (h)", ylabel="Effort")

    return Section("What another target would take", [Chart("Effort against the target.", draw)])


def _weights(model: MinimumEffortModel, problem: MinimumEffort) -> Section:
    blocks: list[Block] = [
        "A subsystem's cost weight is its share of each factor, summed by the factors' weights."
        if model.factors
        else "The cost weights are given in the model file."
    ]
    shares = model.shares.T.tolist() if model.factors else [[]] * len(model.names)
    rows = [
        [name, *map(figure, [*row, weight])]
        for name, row, weight in zip(model.names, shares, problem.cost_weight.tolist(), strict=True)
    ]
    footer = (
        ["Factor's weight", *map(figure, model.factor_weights.tolist()), ""]
        if model.factors
        else []
    )
    blocks.append(
        Table("Cost weights", ["Subsystem", *model.factor_names, "Cost weight"], rows, 1, footer)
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
        blocks.append(Table("Pairwise judgements", header, checks))
    return Section("Weights and where they came from", blocks)
