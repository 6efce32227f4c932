"""The least cost for any target of a system with redundancy, repair or wear-out."""

import contextlib
import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from relmoo.common import Array, relative_excess, whole_numbers, with_allowance
from relmoo.errors import InfeasibleError
from relmoo.exact.internal import (
    EffortCosts,
    MettasCosts,
    cost_bounds,
    least_cost,
    least_cost_on_structure,
)
from relmoo.problems._base import ReliabilityProblem
from relmoo.problems._grading import graded, largest_gap
from relmoo.problems._results import Design, Limit, Optimum, records
from relmoo.systems.internal import (
    Criterion,
    MissionHazard,
    Operation,
    Unavailability,
    criterion_of,
    out_of_reach,
    required_state,
)

#: A search's box reaches this many times below the lowest share that the optimum keeps.
_BOX_DEPTH = 100
#: A bound's search replaces the first design only if it is cheaper by more than this share.
_CHEAPER = 1e-9


class SystemCost(ReliabilityProblem):
    """The least cost or effort with which a whole system meets its target.

    ``X`` holds the share of its present hazard that each part keeps. The hazard is -ln of the
    part's reliability or, if the target counts repairs, of its availability. ``costs`` are those
    of the ``movable`` parts. Each other part keeps its entry of ``fixed_shares``, and costs its
    ``flat_cost``. All three arrays have an entry for each part. A ``known`` design takes the place
    of the solver's, with no bound.
    """

    def __init__(
        self,
        criterion: Criterion,
        costs: EffortCosts | MettasCosts,
        movable: Array,
        fixed_shares: Array,
        flat_cost: Array,
        known: Array | None = None,
    ) -> None:
        self._known = known
        self._criterion, self._costs, self._movable = criterion, costs, movable
        self._fixed_shares, self._flat_cost = fixed_shares, flat_cost
        self._system = system = criterion.mission.system
        self._parts = np.flatnonzero(system.tree.is_part)
        self._present = criterion.mission.present_of(system.tree.is_part)[self._parts]
        lower = fixed_shares.copy()
        lower[movable] = costs.lowest / costs.highest
        super().__init__(
            objective_names=["effort" if isinstance(costs, EffortCosts) else "cost"],
            variable_names=system.part_labels,
            constraint_names=[criterion.mission.target.key],
            lower=lower,
            upper=np.ones(len(lower)),
        )
        if isinstance(costs, EffortCosts):
            deepest = 1.0
            with contextlib.suppress(InfeasibleError):
                deepest = float(self._best_and_gap[0].min())
            self.xl[movable] = deepest / _BOX_DEPTH

    def hazards(self, X: Array) -> Array:
        """Return each node's hazard, for rows of designs."""
        hazards = np.zeros((len(X), len(self._system.tree)))
        hazards[:, self._parts] = X * self._present
        return hazards

    def part_costs(self, X: Array) -> Array:
        """Return the cost of all of each part's units, for rows of designs."""
        costs = np.tile(self._flat_cost, (len(X), 1))
        least = self._costs.lowest
        costs[:, self._movable] = self._costs((X * self._present)[:, self._movable].clip(least))
        return costs

    def _values(self, X: Array) -> tuple[Array, Array]:
        figures = self._criterion.figures(self.hazards(X.clip(0)))[0]
        excess = relative_excess(figures[:, None], self._criterion.allowed)
        return self.part_costs(X).sum(axis=1, keepdims=True), excess

    def _design(self, hazards: Array) -> Array:
        """Return rows of X, given the hazards of the movable parts."""
        X = np.tile(self._fixed_shares, (len(hazards), 1))
        X[:, self._movable] = hazards / self._costs.highest
        return X

    def _figure(self, hazards: Array, slopes: bool) -> tuple[Array, Array]:
        """Return the figure that the target limits, and if asked its slopes in those hazards."""
        values, found = self._criterion.figures(self.hazards(self._design(hazards)), slopes)
        return values, found[:, self._parts[self._movable]] if slopes else found

    @cached_property
    def _best_and_gap(self) -> tuple[Array, float]:
        """The best design, and its gap."""
        criterion, costs = self._criterion, self._costs
        if self._known is not None:
            return self._known, 0.0 if (self._known == 1).all() else math.inf
        most = with_allowance(criterion.allowed)
        for X in (np.ones((1, len(self._parts))), self._design(costs.highest[None])):
            if criterion.of(self.hazards(X)[0]) <= most:
                return X, 0.0
        limits = np.array([criterion.allowed * (1 - criterion.SAFETY)])
        if self._figure(costs.lowest[None], False)[0][0] > limits[0]:
            raise out_of_reach(criterion, self.hazards(self._design(costs.pole[None]))[0])
        found, bound = least_cost(costs, self._figure, limits), 0.0
        if criterion.is_convex:
            bound = cost_bounds(costs, self._figure, found, np.array([most]))[0]
        elif self._has_structure_alone:
            every = self.hazards(self._design(found.x))[0, self._parts]
            assert self._system.structure is not None
            other, bound = least_cost_on_structure(
                self._system.structure, costs, self._movable, every, most
            )
            if costs(other).sum() < costs(found.x).sum() * (1 - _CHEAPER):
                found = least_cost(costs, self._figure, limits, other)
        X = self._design(found.x)
        floor = bound + self._flat_cost[~self._movable].sum() if bound > 0 else 0.0
        return X, largest_gap(self.part_costs(X).sum(axis=1), np.array([floor]))

    @property
    def _has_structure_alone(self) -> bool:
        """Whether the target is a probability of a structure that has no redundant groups."""
        is_probability = isinstance(self._criterion, MissionHazard | Unavailability)
        system = self._system
        return is_probability and system.structure is not None and not system.is_redundant

    def _solve(self, n_points: int) -> Optimum:
        X, gap = self._best_and_gap
        return graded(X.copy(), self._values(X)[0], gap)

    def _allowed_range(self) -> tuple[Array, Array]:
        return self._design(self._costs.lowest[None])[0], self.xu

    def _design_columns(self) -> tuple[str, ...]:
        return ("share_kept",)

    def _settings(self) -> dict[str, float]:
        target = self._criterion.mission.target
        # A known design was allocated for its own target, so that target cannot be changed here.
        return {target.key: target.value} if self._known is None else {}

    def _with_setting(self, name: str, value: float) -> ReliabilityProblem:
        mission = self._criterion.mission
        improve = mission.improve if isinstance(mission, Operation) else "mtbf"
        running = mission.running if isinstance(mission, Operation) else mission
        measure = "reliability" if name == "target" else name.removeprefix("target_")
        target = replace(running.target, measure=measure, value=value)
        criterion = criterion_of(replace(running, target=target), improve)
        return SystemCost(
            criterion, self._costs, self._movable, self._fixed_shares, self._flat_cost
        )

    def _limits(self, x: Array) -> list[Limit]:
        criterion = self._criterion
        limit = criterion.in_own_terms(criterion.allowed)
        value = criterion.in_own_terms(criterion.of(self.hazards(x[None])[0]))
        slack = abs(value - limit) * (1 if self._feasible(x[None])[0] else -1)
        return [Limit(self.constraint_names[0], value, limit, slack)]

    def _describe(self, x: Array) -> Design:
        state = required_state(self._criterion, self.hazards(x[None])[0])
        name, costs = self.objective_names[0], self.part_costs(x[None])[0]
        known = {key: own[self._parts] for key, own in state.nodes.items()}
        columns: Mapping[str, Array] = {
            key: np.array([None if math.isnan(value) else value for value in own.tolist()])
            for key, own in known.items()
            if not np.isnan(own).all()
        }
        quantity = whole_numbers(self._system.tree.copies[self._parts])
        subsystems = records(
            self.variable_names, quantity=quantity, **columns, share_kept=x, **{name: costs}
        )
        system = {key: value for key, value in state.system.items() if not np.isnan(value)}
        return Design(system | {name: float(costs.sum())}, subsystems)


def with_known_design(problem: SystemCost, criterion: Criterion, X: Array) -> SystemCost:
    """Return the problem under another criterion, which this design meets."""
    return SystemCost(
        criterion, problem._costs, problem._movable, problem._fixed_shares, problem._flat_cost, X
    )


def least_effort_problem(criterion: Criterion, cost_weight: Array) -> SystemCost:
    """Return the least weighted sum of ln(present / new). The weights are those of the nodes."""
    mission, system = criterion.mission, criterion.mission.system
    present, parts = mission.present_of(system.tree.is_part), system.tree.is_part
    movable = system.free & (present > 0)
    of_downtime = np.full(movable.sum(), isinstance(mission, Operation))
    costs = EffortCosts(present[movable], (cost_weight * system.tree.copies)[movable], of_downtime)
    return SystemCost(criterion, costs, movable[parts], np.ones(parts.sum()), np.zeros(parts.sum()))


def mettas_problem(criterion: Criterion, feasibility: Array, ceilings: Array) -> SystemCost:
    """Return Mettas's least cost. The feasibilities and the ceilings' hazards are the nodes'."""
    system = criterion.mission.system
    parts, copies = system.tree.is_part, system.tree.copies
    present = criterion.mission.present_of(parts)
    has_room = system.free & (with_allowance(ceilings) < present)
    movable = has_room & (feasibility < 1)
    costs = MettasCosts(present, copies, ceilings, 1 - feasibility).subset(movable)
    # A part that is free to improve belongs at its ceiling.
    fixed_shares = np.where(has_room & ~movable, ceilings / np.where(has_room, present, 1), 1)
    return SystemCost(criterion, costs, movable[parts], fixed_shares[parts], copies[parts])
