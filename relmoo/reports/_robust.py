"""Report sections for a cost and reliability model whose cost is the worst case."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from relmoo.common import Array
from relmoo.models.internal import CostReliabilityModel, SolvedModel
from relmoo.reports import _cost
from relmoo.reports._charts import COLOURS, by_name
from relmoo.reports._designs import DesignView
from relmoo.reports._document import Block, Chart, Section
from relmoo.reports._front import axis, scale_unreliability

_MOST_DRAWN = 100


def summary(model: CostReliabilityModel, view: DesignView) -> list[str]:
    return ["Every cost is the worst over the experts' intervals, unless it is called stated."]


def sections(model: CostReliabilityModel, view: DesignView) -> Iterator[Section]:
    yield _against_plain(model, view.solved)
    for section in _cost.sections(model, view):
        if section.heading != "Caution sweep":
            yield section


def _against_plain(model: CostReliabilityModel, solved: SolvedModel) -> Section:
    problem = solved.solution.problem
    designs = {"Robust": solved.solution.X}
    if solved.sweep is not None and model.caution in solved.sweep.solutions:
        designs["Plain"] = solved.sweep.solutions[model.caution].X
    figures = {}
    for name, X in designs.items():
        places = np.unique(np.linspace(0, len(X) - 1, _MOST_DRAWN).astype(int))
        systems = [problem.describe(x).system for x in X[places]]
        keys = ("unreliability", "stated_cost", "cost")
        figures[name] = np.array([[system[key] for system in systems] for key in keys])
    basis = "exact" if problem.cost_model.box.is_exact else "proven bounds"
    text = (
        "This is this project's extension of the paper. A plain design is the best with every "
        f"interval read at caution {model.caution:g}, which gives the stated weights. A robust "
        f"design is the best in its worst case. The worst costs are {basis}."
    )
    title = axis("cost", solved.solution.F, model.cost_unit)[0]
    blocks: list[Block] = [text]
    if len(solved.solution.X) > 1:
        blocks.append(_fronts(figures, title, problem.budget))
    else:
        names = [f"{name} design" for name in figures]
        stated, worst = np.array([own[1:, 0] for own in figures.values()]).T
        costs = {"At the stated weights": stated, "At worst": worst}
        blocks.append(by_name("What each design can cost.", names, costs, title, dots=True))
    return Section("What robustness costs and saves", blocks)


def _fronts(figures: dict[str, Array], title: str, budget: float) -> Chart:
    def draw(axes: Any) -> None:
        every = np.concatenate([own[0] for own in figures.values()])
        for colour, (name, (fails, stated, worst)) in zip(COLOURS, figures.items(), strict=False):
            quantity, drawn = axis("unreliability", fails, beside=every)
            axes.plot(worst, drawn, color=colour, label=f"{name}, at worst")
            axes.plot(stated, drawn, "--", color=colour, label=f"{name}, as stated")
        least = min(own[1].min() for own in figures.values())
        # A plain design's worst cost grows without limit, so the axis ends just past the budget.
        margin = (budget - least) / 20
        axes.set(xlabel=title, ylabel=quantity, xlim=(least - margin, budget + 4 * margin))
        axes.axvline(budget, color=COLOURS[6], lw=0.8, ls=":", label="Budget")
        scale_unreliability(axes, every)

    return Chart("The robust and the plain front, each at its stated and its worst cost.", draw)
