"""The worst cost over the experts' intervals: this project's extension of Hong et al. 2017."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from relmoo.common import Array, Range, at, common_size, number, with_allowance
from relmoo.errors import InputError
from relmoo.exact import CostModel
from relmoo.exact.internal import (
    COST,
    HAZARD,
    Point,
    SeriesPath,
    WorstCostModel,
    WorstOnStructure,
    WorstPath,
    model_arguments,
    reweighted,
)
from relmoo.problems._base import ReliabilityProblem, changed_settings
from relmoo.problems._cost_reliability import CostReliability
from relmoo.problems._grading import largest_gap
from relmoo.problems._results import Design
from relmoo.uncertainty import Interval
from relmoo.uncertainty.internal import IntervalLike

_SCORE = Range(0, 1e30)
_PER_SUBSYSTEM = (
    "r_min",
    "r_max",
    "feasibility",
    "purchase_cost",
    "maintenance_difficulty",
    "failure_weight",
    "quantity",
)
#: The share of the time limit that the proof of each end of a front may take.
_END_SHARE = 0.2


class RobustCostReliability(CostReliability):
    """A ``CostReliability`` problem whose cost is the worst that experts' intervals allow.

    Each subsystem has a score that may lie anywhere in an interval, and its development weight is
    its share of the sum of the scores. The objective and the budget both apply to the cost under
    the worst scores. With up to 14 subsystems that cost is exact, as every combination of the
    intervals' ends is tried. With more, it is a bound that no scores exceed, and a solution's gap
    includes the difference.

    Parameters
    ----------
    scores : iterable of float or (float, float)
        Each subsystem's score, as a number or as its lower and upper end, such as the result of
        ``relmoo.weighting.six_factor_score``. They are from 0 to 1e30, and not all 0.
    **arguments
        The keywords of ``CostReliability``. Here ``development_weight`` only sets the
        ``stated_cost`` that ``describe`` reports. By default it is each midpoint's share.

    Attributes
    ----------
    scores : numpy.ndarray of shape (subsystems, 2)
        The ends of each score. The other attributes are those of ``CostReliability``.

    Raises
    ------
    InputError
        If a value is out of its range. The message names the subsystem.

    References
    ----------
    Hong, Feng, Li, Tian and Tan (2017), "Reliability-Based and Cost-Oriented Product
    Optimization Integrating Fuzzy Reasoning Petri Nets, Interval Expert Evaluation and
    Cultural-Based DMOPSO Using Crowding Distance Sorting". The worst case is relmoo's extension
    of that model.

    Examples
    --------
    >>> problem = RobustCostReliability(
    ...     scores=[(1, 3), (2, 4)], r_min=0.9, r_max=0.99, feasibility=0.5, purchase_cost=0,
    ...     maintenance_difficulty=0, failure_weight=0, target=0.93, objectives="cost",
    ... )
    >>> problem.pareto_front().round(3).tolist()
    [[3.851]]
    """

    cost_model: WorstCostModel

    def __init__(self, *, scores: Iterable[IntervalLike], **arguments: Any) -> None:
        self.scores = _checked_scores(scores)
        doubled_midpoints = self.scores.sum(axis=1)
        self._midpoint_weights = (
            None
            if "development_weight" in arguments
            else doubled_midpoints / doubled_midpoints.sum()
        )
        # If every other argument is a single number, the scores say how many subsystems there are.
        columns = {key: arguments[key] for key in _PER_SUBSYSTEM if key in arguments}
        arguments.setdefault(
            "development_weight", np.ones(common_size(**columns, scores=doubled_midpoints))
        )
        super().__init__(**arguments)
        self.notes = (self._note_on_cost(), *self.notes)

    def _note_on_cost(self) -> str:
        box = self.cost_model.box
        if (box.low == box.high).all():
            return "No score is an interval, so the worst cost is the plain cost."
        start = (
            "The cost is the worst over the experts' intervals, and the stated cost is that at the "
            "model's own weights."
        )
        if box.is_exact:
            return f"{start} The worst is exact, from the corners of the scores' box."
        return (
            f"{start} With {len(box.vague):,} vague subsystems the worst is a proven bound, which "
            "no scores exceed, and the subsystems' costs are those at the worst corner found."
        )

    def _cost_model_from(self, stated: CostModel) -> CostModel:
        if len(self.scores) != len(stated.names):
            raise InputError(
                f"scores must have one entry for each of {len(stated.names)} subsystems, "
                f"not {len(self.scores)}"
            )
        if self._midpoint_weights is not None:
            stated = reweighted(stated, self._midpoint_weights)
        return WorstCostModel(stated, *self.scores.T.copy())

    def _upper_bounds(self) -> Array:
        return self.cost_model.upper_bounds(self.budget)

    def _path(self) -> SeriesPath:
        return WorstPath(self.cost_model)

    def _with_setting(self, name: str, value: float) -> ReliabilityProblem:
        return RobustCostReliability(
            scores=self.scores,
            **model_arguments(self.cost_model),
            **changed_settings(self._settings(), name, value),
            structure=self.structure,
            objectives=self.objective_names,
            time_limit=self.time_limit,
        )

    @cached_property
    def _cheapest_on_structure(self) -> Point | None:
        """The cheapest design for the target that a local search finds, with no time limit."""
        search = WorstOnStructure(self.cost_model, self.structure, np.inf)
        found = search.local(COST, self._target.hazard)
        return found if found.figures[HAZARD] <= with_allowance(self._target.hazard) else None

    def _least_cost_on_structure(self) -> float:
        found, model = self._cheapest_on_structure, self.cost_model
        return float(model.cost(model.r_min) if found is None else found.figures[COST])

    def _solve_on_structure(self, n_points: int) -> tuple[Array, float]:
        search = WorstOnStructure(self.cost_model, self.structure, self.time_limit)
        points = self._front_points(search, n_points)
        R, kept = self._designs.rounded_to_fit(
            search.reliabilities(points), self._target, self.budget
        )
        if not kept.any():
            raise self._over_budget(points[0].figures[COST], 0.0)
        goals, bounds = np.array([(point.goal, point.bound) for point in points])[kept].T
        R, is_cost = R[kept], goals == COST
        values = np.where(is_cost, self.cost_model.cost(R), -np.expm1(-self._designs.hazards(R)))
        return R, largest_gap(values, np.where(is_cost, bounds, -np.expm1(-bounds)))

    def _front_points(self, search: WorstOnStructure, n_points: int) -> list[Point]:
        first = self._cheapest_on_structure
        if first is None:
            raise self._designs.out_of_reach(self._target)
        only_cost = self.objective_names == ["cost"] or (self.n_obj > 1 and n_points == 1)
        if "cost" in self.objective_names or first.figures[COST] > self.budget:
            first = search.proven(first, self._target.hazard, 1 if only_cost else _END_SHARE)
        if first.figures[COST] > with_allowance(self.budget):
            raise self._over_budget(first.figures[COST], first.bound)
        if only_cost:
            return [first]
        last = search.most_reliable(first, self.budget)
        last = search.proven(last, self.budget, 1 if self.n_obj == 1 else _END_SHARE)
        if self.n_obj == 1:
            return [last]
        is_costlier = last.figures[COST] > first.figures[COST]
        is_more_reliable = last.figures[HAZARD] < first.figures[HAZARD]
        if not (is_costlier and is_more_reliable):
            return [first]
        between = search.front(first, last, n_points) if n_points > 2 else []
        return [first, *between, last]

    def _describe(self, x: Array) -> Design:
        design, model = super()._describe(x), self.cost_model
        weights = model.worst_weights(x)
        for row, weight in zip(design.subsystems, weights.tolist(), strict=True):
            row["worst_case_weight"] = weight
        if not model.box.is_exact:
            design.system["worst_cost_found"] = float(model.costs_at(x, weights))
        design.system["stated_cost"] = float(model.stated.cost(x))
        return design


def _checked_scores(scores: Iterable[IntervalLike]) -> Array:
    ends = []
    for position, score in enumerate(scores if isinstance(scores, Iterable) else [scores], 1):
        with at(f"scores, subsystem {position}"):
            interval = Interval.of(score)
            ends.append([number("the score", end, _SCORE) for end in (interval.low, interval.high)])
    if not np.any(ends):
        raise InputError("scores needs an entry for each subsystem, and one of them above 0")
    return np.array(ends)
