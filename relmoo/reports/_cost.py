"""Report sections for a cost and reliability model."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from relmoo.models.internal import CostReliabilityModel, SolvedModel, Sweep
from relmoo.problems.internal import records, settings_of
from relmoo.reports._charts import COLOURS, by_name, mark
from relmoo.reports._common import front_section
from relmoo.reports._designs import DesignView
from relmoo.reports._document import Block, Chart, Section, TextTable
from relmoo.reports._front import axis, scale_unreliability
from relmoo.reports._nets import failure_logic
from relmoo.reports._small_probabilities import unreliability_chart
from relmoo.reports._text import (
    column,
    figure,
    heading,
    is_near_one,
    table_of,
    target_wording,
)


def sections(model: CostReliabilityModel, view: DesignView) -> Iterator[Section]:
    solved = view.solved
    yield from front_section(view)
    yield _allocation(model, solved)
    if logic := list(failure_logic(model)):
        yield Section("How failures propagate", logic)
    yield _weights(model, solved)
    yield sweep_section(model, solved.sweep)


def _allocation(model: CostReliabilityModel, solved: SolvedModel) -> Section:
    problem, x = solved.solution.problem, solved.solution.recommended
    costs = problem.cost_model
    levels = {"Allocated": x, "Present (r_min)": costs.r_min, "Limit (r_max)": costs.r_max}
    parts = {"Development": costs.development_cost(x), "Maintenance": costs.maintenance_cost(x)}
    unit = f" {model.cost_unit}" if model.cost_unit else ""
    chart = by_name("Each subsystem's reliability.", model.names, levels, "Reliability", dots=True)
    if is_near_one(solved.design.subsystems):
        fails = {
            "Allocated": np.array([row["unreliability"] for row in solved.design.subsystems]),
            "Present": costs.present_unreliability,
        }
        if (costs.r_max < 1).any():
            fails["Limit"] = 1 - costs.r_max
        chart = unreliability_chart("Each subsystem's unreliability.", model.names, fails)
    target = target_wording(settings_of(problem))
    return Section(
        "Allocation",
        [
            f"The target is {target} and the budget {problem.budget:.6g}{unit}.",
            chart,
            by_name("Each subsystem's cost.", model.names, parts, axis("cost", x, unit[1:])[0]),
        ],
    )


def _weights(model: CostReliabilityModel, solved: SolvedModel) -> Section:
    costs = solved.solution.problem.cost_model
    weights = {
        "development_weight": costs.development_weight,
        "failure_weight": costs.failure_weight,
    }
    blocks: list[Block] = [table_of("Weights", records(model.names, **weights))]
    if model.robust:
        blocks.append("These are the stated weights. The worst cost has other development weights.")
    if model.scores is None:
        blocks.append("The development weights are given in the model file.")
    else:
        rows = []
        for name, scores, total in zip(
            model.names, model.scores, model.combined_scores, strict=True
        ):
            ends = f"[{figure(total.low, 4)}, {figure(total.high, 4)}]"
            rows.append([name, *map(str, scores.values()), ends])
        blocks += [
            "The development weights are the shares of Z = complexity × criticality × operating "
            "time × environment / (maintainability × state of the art), an interval that is read "
            f"at caution {model.caution:g}.",
            TextTable("Interval scores", ["Subsystem", *map(heading, model.scores[0]), "Z"], rows),
        ]
    if model.reasoning is None:
        blocks.append("The failure weights are given in the model file.")
        return Section("Weights and where they came from", blocks, folded=True)
    truth = [model.reasoning.truth[place] for place in model.failure_places]
    firings = model.reasoning.trace
    degrees = column("truth", [firing.truth for firing in firings])
    trace = [[str(f.step), f.rule, f.place, own] for f, own in zip(firings, degrees, strict=True)]
    origin = "Petri net" if model.petri_net else "Petri net made from the fault tree"
    blocks += [
        f"The failure weights are the shares of the truth degrees that the {origin} gives to each "
        "subsystem's failure.",
        table_of("Truth degrees", records(model.names, place=model.failure_places, truth=truth)),
        TextTable(
            "The rules as they fire", ["Step", "Rule", "Place", "New truth degree"], trace, 3
        ),
    ]
    return Section("Weights and where they came from", blocks, folded=True)


def sweep_section(model: CostReliabilityModel, sweep: Sweep | None) -> Section:
    if sweep is None:
        text = "The development weights are given directly, so the caution degree has no effect."
        return Section("Caution sweep", [text])
    solved = sweep.solutions
    chosen = {caution: design.system for caution, design in sweep.feasible.items()}
    figures = (
        column(key, [own[key] for own in chosen.values()]) for key in ("reliability", "cost")
    )
    texts = dict(zip(chosen, zip(*figures, strict=True), strict=True))
    rows = [[f"{c:g}", *texts.get(c, ("no feasible design", ""))] for c in sweep.designs]

    def draw(axes: Any) -> None:
        fails = np.array([system["unreliability"] for system in chosen.values()])
        for colour, (caution, found) in zip(COLOURS, solved.items(), strict=False):
            systems = [
                found.problem.describe(x).system for x in found.X[:: 1 + found.X.size // 10**5]
            ]
            costs, own = np.array(
                [(one["cost"], one["unreliability"]) for one in (*systems, chosen[caution])]
            ).T
            title, drawn = axis("unreliability", own, beside=fails)
            axes.plot(costs[:-1], drawn[:-1], color=colour, label=f"Caution {caution:g}")
            mark(axes, costs[-1], drawn[-1], "", colour)
        axes.set(xlabel=axis("cost", found.F, model.cost_unit)[0], ylabel=title)
        scale_unreliability(axes, fails)

    designs = {f"Caution {c:g}": found.recommended for c, found in solved.items()}
    return Section(
        "Caution sweep",
        [
            "Caution 0 reads every interval at its lower end, and caution 1 at its upper end.",
            Chart("The front at each caution, with its recommended design starred.", draw),
            TextTable(
                "The recommended design at each caution", ["Caution", "Reliability", "Cost"], rows
            ),
            by_name(
                "The allocation at each caution.", model.names, designs, "Reliability", dots=True
            ),
        ],
    )
