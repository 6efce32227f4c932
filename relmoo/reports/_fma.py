"""Report sections for a fuzzy function-motion-action model."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from relmoo.models.internal import MODE_RATINGS, UNIT_RATINGS, FuzzyFMAModel, Sweep
from relmoo.problems import FuzzyFMA
from relmoo.reports._charts import by_name, label
from relmoo.reports._common import front_section
from relmoo.reports._design_drawing import subsystem_nodes
from relmoo.reports._designs import DesignView
from relmoo.reports._document import Block, Chart, Drawing, Section, TextTable
from relmoo.reports._text import column, figure, heading, table_of
from relmoo.reports._units import PER_MILLION_HOURS, Units, converted
from relmoo.reports._wording import amount
from relmoo.systems.internal import Node
from relmoo.uncertainty import Triangular

_METHODS = {"fuzzy_fma": "Fuzzy FMA", "rpn": "RPN"}
_FRONT = (
    "As an optimisation problem the method is degenerate: every variable but the risk weight goes "
    "to its lower bound, so the front is a line. It is here for reproducing the paper."
)


def summary(model: FuzzyFMAModel, view: DesignView) -> Iterator[TextTable]:
    found, units = view.solved.tables, view.units
    if "tree" in found:
        rows = [row | {"motion": row["motion"] or "(all)"} for row in found["tree"]]
        caption = "Rates summed up the tree"
        yield table_of(caption, rows, first="Function", required=True, units=units)
    methods = list(found["comparison"][0])[1:]
    rates = [row[key] for row in found["comparison"] for key in methods]
    texts, size = column("failure_rate", rates, True, units), len(methods)
    yield TextTable(
        f"{heading('failure_rate', units)} by each method",
        ["Subsystem", *(_METHODS.get(key, heading(key)) for key in methods)],
        [[name, *texts[k * size : (k + 1) * size]] for k, name in enumerate(model.names)],
    )


def _tree(model: FuzzyFMAModel, view: DesignView) -> Section:
    """Draw the functions, their motions, and the units that make each motion's actions."""
    top = Node("series", model.title or "System")
    groups: dict[tuple[str, ...], Node] = {(): top}
    branches = view.solved.tables.get("tree", ())
    sums = {(row["function"], row["motion"]): row["failure_rate"] for row in branches}
    for unit, node in zip(model.subsystems, subsystem_nodes(view), strict=True):
        path: tuple[str, ...] = ()
        for level, name in (("function", unit.function), ("motion", unit.motion)):
            if name:
                above, path = groups[path], (*path, level, name)
                if path not in groups:
                    branch = (unit.function, unit.motion if level == "motion" else "")
                    rate = amount("failure_rate", sums[branch], view.units, required=True)
                    groups[path] = Node("series", name, note=f"{level}, {rate}")
                    above.children.append(groups[path])
        groups[path].children.append(node)
    caption = "The function-motion-action tree. Each unit has its requirement, and its share."
    drawing = Drawing(caption, [top], "Share of the failures", as_tree=True)
    return Section("The system", [drawing], leads=True)


def comparison_chart(
    model: FuzzyFMAModel, problem: FuzzyFMA, units: Units = PER_MILLION_HOURS
) -> Chart:
    series = {
        _METHODS.get(key, heading(key)): converted("failure_rate", np.array(rates), units)
        for key, rates in model.all_rates(problem).items()
    }
    quantity = label(heading("failure_rate", units), 50)
    return by_name("The allocation by each method.", model.names, series, quantity)


def sweep_chart(problem: FuzzyFMA, sweep: Sweep, units: Units = PER_MILLION_HOURS) -> Chart:
    stated = problem.stated[2]
    low, high = problem.effort_range or (stated, stated)
    values = list(sweep.feasible)
    by_value = [[row["failure_rate"] for row in one.subsystems] for one in sweep.feasible.values()]

    def draw(axes: Any) -> None:
        rates = converted("failure_rate", np.array(by_value).T, units)
        shown = np.sort(np.ptp(rates, axis=1).argsort()[-8:])
        for k in shown:
            axes.plot(values, rates[k], label=label(problem.names[k]))
        if problem.effort_range:
            axes.axvspan(max(low, values[0]), high, color="#eeeeee", zorder=0)
        axes.axvline(stated, color="black", linestyle=":")
        axes.set(xlabel="Effort coefficient b", ylabel=label(heading("failure_rate", units), 40))

    which = "the eight rates that move most" if len(problem.names) > 8 else "the rates"
    return Chart(f"How b moves {which}. Its valid range is shaded, and the model's dotted.", draw)


def sections(model: FuzzyFMAModel, view: DesignView) -> Iterator[Section]:
    solved, problem = view.solved, view.problem
    yield _tree(model, view)
    blocks: list[Block] = [comparison_chart(model, problem, view.units)]
    if "yadav" not in solved.tables["comparison"][0]:
        blocks.append("Yadav's allocation needs a failure_rate and a difficulty for every unit.")
    yield Section("The methods compared", blocks)
    valid = "No value of b keeps"
    if problem.effort_range:
        valid = "From {:.5f} to {:.5f}, b keeps".format(*problem.effort_range)
    text = f"{valid} each unit's risk and cost rating within a factor of 10 of each other."
    if solved.sweep:
        yield Section(
            "The effort coefficient", [text, sweep_chart(problem, solved.sweep, view.units)]
        )
    yield _ratings(model)
    yield from front_section(view, _FRONT, star=False)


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
        folded=True,
    )
