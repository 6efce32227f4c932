"""The answer of a solution, in up to three sentences: today, the design, and what is proven."""

from collections.abc import Iterator
from decimal import ROUND_FLOOR
from typing import Any

from relmoo.allocating.internal import strictest
from relmoo.models.internal import SolvedModel
from relmoo.problems import Design
from relmoo.reports._designs import DesignView
from relmoo.reports._text import figure, noun_of
from relmoo.reports._wording import (
    change_words,
    counted,
    gap_words,
    joined,
    standing_sentence,
    stated,
    target_words,
)
from relmoo.systems.internal import Target


def solution_verdict(view: DesignView) -> list[str]:
    if view.problem.n_obj > 1 and view.review.recommended_index is None:
        return list(_by_rule(view))
    return [*_opening(view), *_choice(view), _proof(view.solved)]


def _opening(view: DesignView) -> Iterator[str]:
    review, units = view.review, view.units
    if review.today and review.target:
        yield standing_sentence(review.today, review.target, units)
    elif review.target:
        within = " within the limits" if review.limits else ""
        yield f"The target of {target_words(review.target, units)} can be met{within}."
    elif review.present:
        today = stated("availability", review.present.system, units)
        yield f"The system has {today} today, and no target is set."


def _figures(view: DesignView, design: Design) -> str:
    keys = view.objective_keys(design.system)
    target = view.review.target
    if view.problem.n_obj == 1 and target:
        keys.append(target.measure)
    elif view.problem.n_obj == 1 and "cost" in design.system:
        keys.append("cost")
    unit = f" {view.cost_unit}" if view.cost_unit else ""
    phrases = (
        stated(key, design.system, view.units) + (unit if key == "cost" else "")
        for key in keys
        if key in design.system
    )
    words = joined(dict.fromkeys(phrases) or ["its objectives in the table"])
    return (
        words.replace("a cost of", "a worst cost of") if "stated_cost" in design.system else words
    )


def _change(view: DesignView, design: Design) -> str:
    changes, present = view.review.changes(design), view.review.present
    if changes is None or present is None:
        return ""
    if not changes.short:
        return ", with no part changed"
    part = changes.short[0]
    row = design.subsystems[part]
    moves = change_words(present.subsystems[part], row, view.life_keys, view.units)
    return f"; it asks most of {row['name']}{moves}"


def _choice(view: DesignView) -> Iterator[str]:
    solution, design = view.solved.solution, view.solved.design
    found = "" if solution.status == "optimal" else " found"
    if len(solution.F) == 1 or view.cheapest is None:
        which = f"best design{found}" if view.problem.n_obj == 1 else "recommended design"
        yield f"The {which} has {_figures(view, design)}{_change(view, design)}."
        return
    resource, index = view.cheapest
    # A continuous front of three objectives is a sample, which may miss the very cheapest.
    if view.problem.n_obj > 2 and not view.problem.integer_variables.all():
        found = " found"
    which = f"cheapest design{found}"
    if resource != "cost":
        which = f"design{found} of least {noun_of(resource)}"
    if view.review.target:
        which += " that meets the target"
    cheapest = view.design(index)
    text = f"The {which} has {_figures(view, cheapest)}{_change(view, cheapest)}."
    if index == view.review.recommended_index:
        yield f"{text} It is also the recommended compromise."
    else:
        yield f"{text} The recommended compromise has {_figures(view, design)}."


def _by_rule(view: DesignView) -> Iterator[str]:
    """For the papers' methods, whose own allocation is no point of the front."""
    rows, target = view.solved.design.subsystems, view.review.target
    if mtbf := getattr(view.solved.model, "target_mtbf", None):
        # The problem holds a failure rate, whichever of the two the file states.
        target = Target("mtbf", mtbf)
    if target:
        parts = counted(len(rows), "subsystem")
        yield f"The target of {target_words(target, view.units)} is shared among {parts}, and met."
        row = rows[strictest(rows, target)]
        needs = stated(view.life_keys[0], row, view.units, required=True)
        yield f"No subsystem gets a stricter requirement than {row['name']}, which needs {needs}."
    yield "The allocation follows the method's rule, so it is not claimed to be optimal."


def _proof(solved: SolvedModel) -> str:
    solution = solved.solution
    size = len(solution.F)
    if solution.status == "optimal" and solution.problem.n_obj > 1:
        if size == 1:
            return "It is proven that no design is better in any objective."
        return f"All {size:,} designs of the front are proven optimal for their trade-off."
    if solution.status == "optimal":
        return "It is proven that no design is better."
    if solution.gap == 0 and solution.problem.n_obj == 1:
        return f"It was found by {solved.algorithm or 'the solver'}, and equals the optimum."
    return f"This is not proven to be optimal. {_gap(solved)}".strip()


def _gap(solved: SolvedModel) -> str:
    solution = solved.solution
    if solved.igd_plus is not None:
        kind = "exact" if solved.front_is_proven else "best known"
        distance = figure(solved.igd_plus, 3)
        return f"Gap to the {kind} front: IGD+ {distance} of the front's range."
    if solution.gap is None:
        return ""
    if solution.problem.n_obj > 1:
        return f"Gap of each design to the exact front: at most {gap_words(solution.gap)}."
    if solution.gap > 1:
        bound = figure(float(solution.F[0, 0] / (1 + solution.gap)), 3, ROUND_FLOOR)
        return f"No design has a lower {solution.problem.objective_names[0]} than {bound}."
    return f"Gap to the optimum: at most {gap_words(solution.gap)}."


def status_line(solution: Any, algorithm: str | None) -> str:
    size = len(solution.F)
    what = f"a front of {size:,} designs" if size > 1 else "one design"
    if solution.status == "optimal":
        text = f"Status: optimal. The exact solver gave {what}."
        return f"{text} No design is better by more than a relative 1e-7." if solution.gap else text
    by = "the solver"
    if algorithm:
        by = f"{algorithm} in {solution.algorithm.evaluator.n_eval:,} evaluations"
    return f"Status: best-found. This is {what}, found by {by}."
