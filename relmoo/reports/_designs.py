"""The designs of a solution: their tables, the named ones, and the explorer of a front."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from relmoo.allocating.internal import DesignReview
from relmoo.api import model_units, review_of
from relmoo.common import Array
from relmoo.models.internal import SolvedModel
from relmoo.problems import Design
from relmoo.problems.internal import settings_of
from relmoo.reports._document import MAX_ROWS, Chart, Explorer, TextTable
from relmoo.reports._front import front_charts
from relmoo.reports._margins import MARGIN_HEADING
from relmoo.reports._text import MARGIN, noun_of, table_of
from relmoo.reports._units import HOURS, Units
from relmoo.reports._wording import amount, readable_key

#: The explorer holds at most so many cells and designs, which keeps a page small.
_MOST_CELLS, _MOST_DESIGNS = 90_000, 600
RECOMMENDED, _MEETS = "Recommended compromise", " that meets the target"
_EXTREMES = {
    "cost": "Cheapest",
    "unreliability": "Most reliable",
    "unavailability": "Most available",
}


@dataclass(frozen=True, eq=False)
class DesignView:
    """A solved model, with the figures and the units that its report needs."""

    solved: SolvedModel

    @cached_property
    def review(self) -> DesignReview:
        return review_of(self.solved)

    @cached_property
    def units(self) -> Units:
        inputs = self.solved.model.inputs
        return model_units(inputs[0]) if inputs else HOURS

    @property
    def problem(self) -> Any:
        return self.solved.solution.problem

    @property
    def cost_unit(self) -> str:
        return str(getattr(self.solved.model, "cost_unit", ""))

    @cached_property
    def failure_side(self) -> bool:
        return "target_unreliability" in settings_of(self.problem)

    @cached_property
    def life_keys(self) -> list[str]:
        """The figures of a subsystem that an improvement changes."""
        row = self.solved.design.subsystems[0]
        stated = (key for key in self.units if key in ("failure_rate", "mtbf"))
        life = "mtbf" if "availability" in row else next(stated, "failure_rate")
        if life in row:
            return [life, "mttr"] if "availability" in row else [life]
        return ["unreliability" if self.failure_side else "reliability"]

    @cached_property
    def named(self) -> dict[str, int]:
        """The rows of the front that have a name, in their order along it."""
        review, found = self.review, {}
        if review.recommended_index is not None:
            found[RECOMMENDED] = review.recommended_index
        for objective, index in review.extremes.items():
            name = _EXTREMES.get(objective, f"Least {noun_of(objective)}")
            is_cheapest = objective == "cost" and review.target and RECOMMENDED in found
            found[name + _MEETS if is_cheapest else name] = index
        return dict(sorted(found.items(), key=lambda pair: self.across[pair[1]]))

    @property
    def across(self) -> Array:
        """Each design's objective that runs from left to right in the first chart."""
        is_upright = self.problem.objective_names[0] in ("unreliability", "unavailability")
        return self.solved.solution.F[:, int(is_upright and self.problem.n_obj > 1)]

    @property
    def cheapest(self) -> tuple[str, int] | None:
        """The resource that the front trades against a target, and the row with least of it."""
        review = self.review
        resources = [key for key in review.extremes if not key.startswith(("unrel", "unavail"))]
        if self.problem.n_obj == 1 or not resources or review.recommended_index is None:
            return None
        resource = "cost" if "cost" in resources else resources[0]
        return resource, review.extremes[resource]

    def design(self, index: int) -> Design:
        found: Design = self.problem.describe(self.solved.solution.X[index])
        return found

    def objective_keys(self, system: Mapping[str, Any]) -> list[str]:
        """The objectives as a reader expects them: a reliability, unless that cannot be read."""
        keys = []
        for key in self.problem.objective_names:
            if key in ("unreliability", "unavailability") and not self.failure_side:
                key = readable_key(key.removeprefix("un"), system)
            keys.append(key)
        return keys


def flat_rows(design: Design) -> list[dict[str, Any]]:
    """Return the subsystems' rows, with each mix of parts as text."""
    return [
        row | {"parts": _mix(row["parts"])} if "parts" in row else row for row in design.subsystems
    ]


def _mix(parts: dict[str, int]) -> str:
    return ", ".join(f"{units} × {name}" for name, units in parts.items()) or "none"


def _laid_out(row: dict[str, Any], view: DesignView) -> dict[str, Any]:
    """Put a present figure before its requirement, and an unreliability after its reliability."""
    keys = []
    for key in (key for key in row if not key.startswith("present_") or key == MARGIN):
        fails = key.replace("reliability", "unreliability")
        keys += [f"present_{key}", key, f"present_{fails}", fails]
    hidden = set()
    if "mtbf" in row and "failure_rate" in row and "failure_rate" not in view.life_keys:
        hidden = {"failure_rate", "present_failure_rate"}
    return {key: row[key] for key in keys if key in row and key not in hidden}


def design_table(caption: str, design: Design, view: DesignView) -> TextTable:
    rows, total, review = flat_rows(design), design.system, view.review
    # The reliability of chosen parts is a fact, not a requirement to round up.
    required = "parts" not in rows[0]
    if (changes := review.changes(design)) and review.present:

        def present(record: Mapping[str, Any]) -> dict[str, Any]:
            keys = [readable_key(key, review.design.system) for key in view.life_keys]
            return {f"present_{key}": record.get(key) for key in keys}

        rows = [
            row | present(before) | {MARGIN: margin}
            for row, before, margin in zip(
                rows, review.present.subsystems, changes.margins, strict=True
            )
        ]
        total = total | present(review.present.system) | {MARGIN: review.system_margin(design)}
    return table_of(
        caption,
        [_laid_out(row, view) for row in rows],
        total=total,
        required=required,
        failure_side=view.failure_side,
        units=view.units,
        headings={MARGIN: MARGIN_HEADING},
    )


def named_table(view: DesignView) -> TextTable:
    """Give each named design its objectives, its use of the limited resources, and its margin."""
    review, rows = view.review, []
    keys = dict.fromkeys([*view.objective_keys(review.design.system), *review.limits])
    for name, index in view.named.items():
        design = view.design(index)
        figures, row = _figures(view, index, design), {"name": name}
        for key in keys:
            sides = [key, f"un{key}"] if key == "reliability" else [key]
            row |= {side: figures[side] for side in sides if side in figures}
        standing = review.standing(design)
        rows.append({**row, **({MARGIN: standing.margin} if standing else {})})
    headings = {MARGIN: "Margin over the target"}
    return table_of("Designs to choose from", rows, first="Design", headings=headings)


def _figures(view: DesignView, index: int, design: Design) -> dict[str, Any]:
    """Return a design's objectives with the other figures of its system."""
    values = view.solved.solution.F[index].tolist()
    return dict(zip(view.problem.objective_names, values, strict=True)) | design.system


def front_table(view: DesignView) -> TextTable:
    """List the front from its objectives alone, as it may be too long to describe."""
    solution = view.solved.solution
    rows = []
    for number, values in enumerate(solution.F.tolist(), 1):
        row: dict[str, Any] = {"name": str(number)}
        for key, value in zip(view.problem.objective_names, values, strict=True):
            if key in ("unreliability", "unavailability") and not view.failure_side:
                row[key.removeprefix("un")] = 1 - value
            row[key] = value
        rows.append(row)
    return table_of("The objectives of each design", rows, first="Design")


def _caption(view: DesignView, index: int, design: Design) -> str:
    names = [name[0].lower() + name[1:] for name, own in view.named.items() if own == index]
    size, system = len(view.solved.solution.F), _figures(view, index, design)
    figures = ", ".join(
        f"{noun_of(key)} {amount(key, system[key], view.units)}"
        for key in view.objective_keys(system)
    )
    which = f" ({'; '.join(names)})" if names else ""
    return f"Design {index + 1:,} of {size:,}{which}: {figures}"


def pickable(view: DesignView) -> Array:
    """Return the rows of the front that the page has room for, and the named ones, in order."""
    rows, size = view.solved.design.subsystems, len(view.solved.solution.F)
    room = _MOST_CELLS // (min(len(rows), MAX_ROWS) * len(rows[0]))
    evenly = np.linspace(0, size - 1, min(room, _MOST_DESIGNS, size)).round().astype(int)
    chosen = np.unique(np.r_[evenly, list(view.named.values())])
    return np.asarray(chosen[view.across[chosen].argsort(kind="stable")])


def charts_of_front(
    view: DesignView,
    others: Mapping[str, Array] | None = None,
    star: bool = True,
    picks: Array | None = None,
) -> list[Chart]:
    solved, solution, review = view.solved, view.solved.solution, view.review
    problem = solution.problem
    bounds = {key: ("Limit", limit) for key, limit in review.limits.items()}
    if review.target and review.target.measure.endswith(("reliability", "availability")):
        key = "unavailability" if review.target.counts_repairs else "unreliability"
        bounds[key] = ("Target", review.target.unreliability)
    return front_charts(
        problem.objective_names,
        solved.front,
        solution.F if solution.algorithm is not None else None,
        problem.evaluate(solution.recommended, return_values_of=["F"]) if star else None,
        reference_name="Exact front" if solved.front_is_proven else "Best known front",
        units={"cost": view.cost_unit},
        others=others,
        named={
            name.removesuffix(_MEETS): solution.F[k]
            for name, k in view.named.items()
            if name != RECOMMENDED
        },
        bounds=bounds,
        picks=None if picks is None else solution.F[picks],
    )


def explorer(view: DesignView, others: Mapping[str, Array] | None, star: bool) -> Explorer:
    picks = pickable(view)
    designs = {index: view.design(index) for index in picks.tolist()}
    tables = [design_table(_caption(view, k, own), own, view) for k, own in designs.items()]
    position = {index: k for k, index in enumerate(designs)}
    named = {name: position[index] for name, index in view.named.items()}
    # The recommended design has a table of its own.
    start = position[view.cheapest[1]] if view.cheapest else 0
    return Explorer(charts_of_front(view, others, star, picks), tables, named, start)
