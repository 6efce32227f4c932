"""Report sections for models with resources and limits."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from relmoo.models.internal import Model, SolvedModel
from relmoo.reports._charts import by_name, label, mark
from relmoo.reports._common import front_section
from relmoo.reports._designs import DesignView
from relmoo.reports._document import Block, Chart, Section
from relmoo.reports._front import axis, scale_unreliability
from relmoo.reports._small_probabilities import unreliability_chart
from relmoo.reports._text import figure, heading, is_near_one

_MAX_RESOURCES = 8


def summary(model: Model, view: DesignView) -> Iterator[str]:
    fails = _failure_key(view.solved)
    yield f"{heading(fails)}: {figure(view.solved.design.system[fails])}."


def notes(model: Model, view: DesignView) -> Iterator[str]:
    if _failure_key(view.solved) == "unavailability":
        yield (
            "The figures are those of the steady state, with independent repair of each unit, no "
            "load sharing and a perfect switch."
        )


def _failure_key(solved: SolvedModel) -> str:
    return "unreliability" if "unreliability" in solved.design.system else "unavailability"


def sections(model: Model, view: DesignView) -> Iterator[Section]:
    solved, problem = view.solved, view.problem
    rows = solved.design.subsystems
    key = _failure_key(solved)
    blocks: list[Block] = []
    # Beside a backup, a subsystem's own unreliability says little of the system's.
    if view.review.is_known_series:
        fails = {heading(key): np.array([row[key] for row in rows])}
        caption = f"Each subsystem's {key}."
        blocks.append(
            unreliability_chart(caption, problem.names, fails, quantity=heading(key))
            if is_near_one(rows)
            else by_name(caption, problem.names, fails, heading(key))
        )
    shares = {}
    resources = [own for own in solved.design.system if own not in ("units", key, key[2:])]
    for name in resources[:_MAX_RESOURCES]:
        use = np.array([row[name] for row in rows])
        shares[heading(name)] = 100 * use / (use.sum() or 1)
    if shares:
        blocks.append(by_name("Where the resources go.", problem.names, shares, "Share (%)"))
    if blocks:
        yield Section("The design", blocks)
    yield from front_section(view) if problem.n_obj > 1 else _trade_off(solved)
    if model.reference and model.reference.provenance:
        yield Section("Provenance", [model.reference.provenance])


def _trade_off(solved: SolvedModel) -> Iterator[Section]:
    if solved.sweep is None:
        return
    resource, chosen = solved.sweep.setting, solved.design.system
    if resource not in chosen:
        resource = solved.solution.problem.objective_names[0]
    key = _failure_key(solved)
    systems = [chosen, *(design.system for design in solved.sweep.feasible.values())]
    amounts, fails = np.array(sorted((one[resource], one[key]) for one in systems)).T
    title, drawn = axis(key, np.r_[fails, chosen[key]])

    def draw(axes: Any) -> None:
        axes.plot(amounts, drawn[:-1], "o:", label="Best designs found")
        mark(axes, chosen[resource], drawn[-1], "Recommended")
        axes.set(xlabel=label(heading(resource)), ylabel=title)
        if key == "unreliability":
            scale_unreliability(axes, fails)

    caption = f"What more or less {resource} would give, with the other limits as they are."
    yield Section("The trade-off", [Chart(caption, draw)])
