"""Report sections for a fuzzy function-motion-action model."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from relmoo.models.internal import MODE_RATINGS, UNIT_RATINGS, FuzzyFMAModel, SolvedModel, Sweep
from relmoo.problems import FuzzyFMA
from relmoo.reports._charts import by_name, label
from relmoo.reports._common import front_section
from relmoo.reports._document import Block, Chart, Section, TextTable
from relmoo.reports._text import cell, figure, heading, table_of
from relmoo.uncertainty import Triangular

_METHODS = {"fuzzy_fma": "Fuzzy FMA", "rpn": "RPN"}
_FRONT = (
    "As an optimisation problem the method is degenerate: every variable but the risk weight goes "
    "to its lower bound, so the front is a line. It is here for reproducing the paper."
)


def summary(model: FuzzyFMAModel, solved: SolvedModel) -> Iterator[TextTable]:
    found = solved.tables
    if "tree" in found:
        rows = [row | {"motion": row["motion"] or "(all)"} for row in found["tree"]]
        yield table_of("Rates summed up the tree", rows, first="Function", required=True)
    methods = list(found["comparison"][0])[1:]
    yield TextTable(
        "Failure rates (1/h) by each method",
        ["Subsystem", *(_METHODS.get(key, heading(key)) for key in methods)],
        [
            [row["name"], *(cell("failure_rate", row[key], True) for key in methods)]
            for row in found["comparison"]
        ],
    )


def comparison_chart(model: FuzzyFMAModel, problem: FuzzyFMA) -> Chart:
    series = {
        _METHODS.get(key, heading(key)): np.array(rates) * 1e6
        for key, rates in model.all_rates(problem).items()
    }
    return by_name(
        "The allocation by each method.", model.names, series, "Failures per million hours"
    )


def sweep_chart(problem: FuzzyFMA, sweep: Sweep) -> Chart:
    stated = problem.stated[2]
    low, high = problem.effort_range or (stated, stated)
    values = list(sweep.feasible)
    by_value = [[row["failure_rate"] for row in one.subsystems] for one in sweep.feasible.values()]

    def draw(axes: Any) -> None:
        rates = 1e6 * np.array(by_value).T
        shown = np.sort(np.ptp(rates, axis=1).argsort()[-8:])
        for k in shown:
            axes.plot(values, rates[k], label=label(problem.names[k]))
        if problem.effort_range:
            axes.axvspan(max(low, values[0]), high, color="#eeeeee", zorder=0)
        axes.axvline(stated, color="black", linestyle=":")
        axes.set(xlabel="Effort coefficient b", ylabel="Failures per million hours")

    which = "the eight rates that move most" if len(problem.names) > 8 else "the rates"
    return Chart(f"How b moves {which}. Its valid range is shaded, and the model's dotted.", draw)


def sections(model: FuzzyFMAModel, solved: SolvedModel) -> Iterator[Section]:
    problem = solved.solution.problem
    blocks: list[Block] = [comparison_chart(model, problem)]
    if "yadav" not in solved.tables["comparison"][0]:
        blocks.append("Yadav's allocation needs a failure_rate and a difficulty for every unit.")
    yield Section("The methods compared", blocks)
    valid = "No value of b keeps"
    if problem.effort_range:
        valid = "From {:.5f} to {:.5f}, b keeps".format(*problem.effort_range)
    text = f"{valid} each unit's risk and cost rating within a factor of 10 of each other."
    if solved.sweep:
        yield Section("The effort coefficient", [text, sweep_chart(problem, solved.sweep)])
    yield _ratings(model)
    yield from front_section(solved, _FRONT, star=False)


def _rating(value: Triangular) -> str:
    return f"{figure(value.centroid, 3)} ({value.low:.2f} to {value.high:.2f})"


def _ratings(model: FuzzyFMAModel) -> Section:
    ratings = model.ratings
    units = [
        [name, *(_rating(ratings[key][k]) for key in UNIT_RATINGS)]
        for k, name in enumerate(model.names)
    ]
    modes = [
        [mode.subsystem, mode.name, *(_rating(ratings[key][k][j]) for key in MODE_RATINGS)]
        for k, group in enumerate(model.modes)
        for j, mode in enumerate(group)
    ]
    return Section(
        "The experts' ratings",
        [
            "Each is the centroid of the experts' average, with the ends of that fuzzy number.",
            TextTable("Units", ["Subsystem", *map(heading, UNIT_RATINGS)], units),
            TextTable(
                "Failure modes", ["Subsystem", "Mode", *map(heading, MODE_RATINGS)], modes, 2
            ),
        ],
    )
