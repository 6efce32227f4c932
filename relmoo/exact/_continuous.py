"""The best continuous reliabilities and counts on any structure, each with a bound.

A local search finds designs, and branch and bound proves or betters them. Its effort grows fast
with the variables that are coupled, so only a few of those are given the whole time limit. Larger
problems get a fixed amount of work, and the bound that it has reached.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relmoo.common import Array, with_allowance
from relmoo.exact._box_search import BoxSearch, Cases
from relmoo.exact._clock import deadline_in
from relmoo.exact._common import PROOF_TOLERANCE
from relmoo.exact._continuous_model import COST, HAZARD, ContinuousModel, Designs, joined
from relmoo.exact._local_search import LocalSearch, held_column
from relmoo.exact._module_bound import Piece, bound_by_modules, pieces_of, resource_prices
from relmoo.exact._series_counts import best_in_series

#: The search takes half of a proof's tolerance, and leaves the rest for rounding the design.
_TOLERANCE = PROOF_TOLERANCE / 2
_CLOSED = 0.75 * PROOF_TOLERANCE
#: Work, in nodes of the bounding tables, of which about five million take a second.
_SHORT_WORK = 3e6
_LONG_WORK = 4e7
#: So many coupled variables get the whole time, and so many the long work.
_FEW_VARIABLES = 8
_SOME_VARIABLES = 12
_MOST_PIECES = 100
_MOST_PIECES_IN_ALL = 1500
_MODULE_ROUNDS = 3


class Bounded(NamedTuple):
    """Feasible designs. For each, the column that was minimised, and a lower bound on it.

    With no design there is one bound, which is infinite if it is proven that none exists.
    """

    designs: Designs
    goals: Array
    bounds: Array


class ContinuousSolver:
    """``ceilings`` limits the hazard, the cost and each further resource, or is infinite."""

    def __init__(self, model: ContinuousModel, ceilings: Array, seconds: float) -> None:
        self.model, self._ceilings, self._deadline = model, ceilings, deadline_in(seconds)

    @cached_property
    def local(self) -> LocalSearch:
        return LocalSearch(self.model, self._ceilings, self._deadline)

    def _nothing(self, goal: int, bound: float) -> Bounded:
        empty = np.empty((0, self.model.size))
        return Bounded(Designs(empty, empty.astype(int)), np.array([goal]), np.array([bound]))

    def best(self, goal: int, start: Designs | None = None) -> Bounded:
        """Return the best design for one goal. A ``start`` takes the place of the local search."""
        model, most = self.model, self.model.unit_range[1]
        perfect, reachable = model.hazard_of(np.stack([model.best, model.reachable]) ** most)
        if reachable > with_allowance(self._ceilings[HAZARD]):
            return self._nothing(goal, np.inf if perfect > self._ceilings[HAZARD] else 0.0)
        if self.local.is_complete and not len(self.local.vectors):
            return self._nothing(goal, np.inf)
        bound = 0.0
        is_separable = model.structure.is_series and model.is_convex.all()
        if is_separable and goal <= COST and len(self.local.vectors):
            start, bound = best_in_series(self.local, goal)
        elif start is None:
            start = self.local.best(goal)
        cases = Cases(goal, self._ceilings[None], _TOLERANCE)
        designs, values, bounds = self._proven(cases, start, np.array([bound]))
        if values[0] == np.inf:
            return self._nothing(goal, bounds[0])
        return Bounded(designs, np.array([goal]), bounds)

    def front(self, goals: Sequence[int], n_points: int) -> Bounded:
        """Return efficient designs, each with a bound on one goal at its own other goals."""
        goals = sorted(goals)
        ends = [self.best(goal) for goal in goals]
        if not any(len(end.designs.q) for end in ends):
            return self._nothing(goals[0], max(end.bounds[0] for end in ends))
        ends = [end for end in ends if len(end.designs.q)]
        designs = self.local.front(joined(*(end.designs for end in ends)), goals, n_points)
        ceilings = np.tile(self._ceilings, (len(designs.q), 1))
        figures = self.model.figures(designs)
        ceilings[:, goals[1:]] = figures[:, goals[1:]]
        minimised, bounds = np.full(len(figures), goals[0]), np.zeros(len(figures))
        is_open = np.ones(len(figures), dtype=bool)
        # A point with the least hazard or cost of all has its bound already.
        for end in ends:
            goal = end.goals[0]
            is_end = figures[:, goal] <= self.model.figures(end.designs)[0, goal]
            if goal <= COST:
                minimised[is_end], bounds[is_end], is_open[is_end] = goal, end.bounds[0], False
        if is_open.any():
            cases = Cases(goals[0], ceilings[is_open], _TOLERANCE)
            better, _, bounds[is_open] = self._proven(cases, designs.rows(is_open), bounds[is_open])
            designs.q[is_open], designs.units[is_open] = better
        return Bounded(designs, minimised, bounds)

    def _proven(self, cases: Cases, start: Designs, bounds: Array) -> tuple[Designs, Array, Array]:
        """Return each case's best design, its value and a bound, given some bounds already."""
        search = BoxSearch(self.model, cases, start)

        def best_bounds() -> Array:
            return np.asarray(np.maximum(bounds, search.bounds))

        def open_cases() -> Array:
            return np.flatnonzero(best_bounds() < search.values * (1 - _CLOSED))

        if len(open_cases()):
            search.run(self._deadline, _SHORT_WORK)
        if len(open_cases()) and self._can_close(search):
            if len(bounds) == 1 and search.values[0] < np.inf:
                search.prices = resource_prices(
                    self.model, cases.goal, cases.ceilings[0], search.designs, self._deadline
                )
            for _ in range(_MODULE_ROUNDS):
                rows, before = open_cases(), search.values.copy()
                if not self._splits(cases, search, rows):
                    break
                bounds[rows] = np.maximum(bounds[rows], self._by_modules(cases, search, rows))
                if (search.values >= before * (1 - _TOLERANCE)).all():
                    break
            if len(open_cases()) and (work := self._further_work(search)):
                search.run(self._deadline, work)
        return search.designs, search.values, np.minimum(best_bounds(), search.values)

    @cached_property
    def _pieces(self) -> list[Piece]:
        return pieces_of(self.model)

    def _by_modules(self, cases: Cases, search: BoxSearch, rows: Array) -> Array:
        """Return bounds for some cases, and offer the search the designs that come with them."""
        own, start = replace(cases, ceilings=cases.ceilings[rows]), search.designs.rows(rows)
        bounds, designs = bound_by_modules(
            self.model, self._pieces, own, start, search.prices, self._deadline, _LONG_WORK
        )
        search.offer(rows, designs)
        return bounds

    @staticmethod
    def _further_work(search: BoxSearch) -> float:
        if search.branching_variables <= _FEW_VARIABLES:
            return np.inf
        if search.branching_variables <= _SOME_VARIABLES:
            return _LONG_WORK
        return _SHORT_WORK if search.prices.any() else 0

    def _can_close(self, search: BoxSearch) -> bool:
        """No work closes the gap of a cost of unknown shape, or of a design held off a pole."""
        model = self.model
        is_held = (search.designs.q <= model.reachable) & (model.reachable > model.low)
        return model.curve.inflection is not None and not is_held[search.values < np.inf].any()

    def _splits(self, cases: Cases, search: BoxSearch, rows: Array) -> bool:
        """Tell whether those cases fall into few enough pieces, each small enough to prove."""
        if cases.goal > COST or not len(rows) or (search.values[rows] == np.inf).any():
            return False
        pieces = self._pieces
        largest = max((len(piece.variables) for piece in pieces if piece.is_coupled), default=0)
        has_ceiling = bool((cases.ceilings[:, held_column(cases.goal)] < np.inf).all())
        is_few = 1 < len(pieces) <= min(_MOST_PIECES, _MOST_PIECES_IN_ALL / len(rows))
        return has_ceiling and is_few and largest <= _SOME_VARIABLES
