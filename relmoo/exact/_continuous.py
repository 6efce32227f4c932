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
from relmoo.exact._balance import balanced
from relmoo.exact._best_designs import BestDesigns, Cases
from relmoo.exact._box_search import BoxSearch
from relmoo.exact._clock import deadline_in, seconds_left
from relmoo.exact._common import PROOF_TOLERANCE
from relmoo.exact._continuous_model import COST, HAZARD, ContinuousModel, Designs, joined
from relmoo.exact._local_search import LocalSearch, held_column
from relmoo.exact._module_bound import Piece, bound_by_modules, pieces_of, resource_prices
from relmoo.exact._series_counts import best_in_series

#: The search takes half of a proof's tolerance, and leaves the rest for rounding the design.
_TOLERANCE = PROOF_TOLERANCE / 2
#: A case with a smaller gap than this needs no more work.
_CLOSED = 0.75 * PROOF_TOLERANCE
#: Work, in nodes of the bounding tables, of which about five million take a second.
_SHORT_WORK = 3e6
_LONG_WORK = 4e7
#: A few coupled variables get the whole time limit, and some more get the long work.
_FEW_VARIABLES = 8
_SOME_VARIABLES = 12
#: Bounding module by module: the most pieces of one case and of all cases, and the most rounds.
_MOST_PIECES = 100
_MOST_PIECES_IN_ALL = 1500
_MODULE_ROUNDS = 3
#: The share of the time that making a front's most reliable end cheaper may take.
_END_SHARE = 0.2
#: The Newton steps that look for a design that is as reliable and cheaper.
_TRIMMING_STEPS = 30
#: Where a front is vertical, the float error of the cost is worth up to this share of the hazard.
_VERTICAL_GAP = 1e-4


class Bounded(NamedTuple):
    """Feasible designs. For each, the column that was minimised, and a lower bound on it.

    With no design there is one bound, which is infinite if it is proven that none exists.
    """

    designs: Designs
    goals: Array
    bounds: Array


class ContinuousSolver:
    """Solves one model. ``ceilings`` limits the hazard, the cost and each further resource.

    A ceiling is infinite where there is no limit, and ``seconds`` are of processor time.
    """

    def __init__(self, model: ContinuousModel, ceilings: Array, seconds: float) -> None:
        self.model, self._ceilings, self._deadline = model, ceilings, deadline_in(seconds)

    @cached_property
    def local(self) -> LocalSearch:
        """The local search, which finds designs but proves nothing."""
        return LocalSearch(self.model, self._ceilings, self._deadline)

    def _nothing(self, goal: int, bound: float) -> Bounded:
        """Return the result that has no design."""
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
        has_both = goals[:2] == [HAZARD, COST]
        pool = [end.designs for end in ends]
        if has_both and ends[0].goals[0] == HAZARD:
            pool[0] = self._cheapest_as_reliable(pool[0])
        designs = self.local.front(joined(*pool), goals, n_points)
        ceilings = np.tile(self._ceilings, (len(designs.q), 1))
        ceilings[:, goals[1:]] = self.model.figures(designs)[:, goals[1:]]
        # Each point's problem is that of the first end, with lower ceilings.
        first = ends[0].bounds[0] if ends[0].goals[0] == goals[0] else 0.0
        cases = Cases(goals[0], ceilings, _TOLERANCE)
        designs, values, bounds = self._proven(cases, designs, np.full(len(ceilings), first))
        minimised = np.full(len(values), goals[0])
        if has_both:
            designs = self._without_waste(designs)
            for end in (end for end in ends if end.goals[0] == COST):
                # At the least cost the front may be vertical, where only the cost can be proven.
                is_end = self.model.costs(designs) * (1 - _CLOSED) <= end.bounds[0]
                is_end &= bounds >= values * (1 - _VERTICAL_GAP)
                minimised[is_end], bounds[is_end] = COST, end.bounds[0]
        return Bounded(designs, minimised, bounds)

    def _cheapest_as_reliable(self, design: Designs) -> Designs:
        """Take from the most reliable design any spending that adds nothing to it."""
        ceilings = self._ceilings.copy()
        ceilings[HAZARD] = self.model.hazards(design)[0] + self.model.unseen_hazard
        solver = ContinuousSolver(self.model, ceilings, seconds_left(self._deadline) * _END_SHARE)
        cheaper = solver.best(COST, design).designs
        is_cheaper = self.model.costs(cheaper) < self.model.costs(design) * (1 - _TOLERANCE)
        return cheaper if is_cheaper.any() else design

    def _without_waste(self, designs: Designs) -> Designs:
        """Replace each design for which a local search finds one as reliable and cheaper."""
        model, hazards = self.model, self.model.hazards(designs)
        other = balanced(model, designs, HAZARD, hazards, _TRIMMING_STEPS, self._deadline)[0]
        is_better = model.costs(other) < model.costs(designs) * (1 - _TOLERANCE)
        is_better &= model.hazards(other) <= with_allowance(hazards)
        return Designs(np.where(is_better[:, None], other.q, designs.q), designs.units)

    def _proven(self, cases: Cases, start: Designs, bounds: Array) -> tuple[Designs, Array, Array]:
        """Return each case's best design, its value and a bound, given some bounds already."""
        best = BestDesigns(self.model, cases, start)
        search = BoxSearch(best)

        def best_bounds() -> Array:
            return np.asarray(np.maximum(bounds, search.bounds))

        def open_cases() -> Array:
            return np.flatnonzero(best_bounds() < best.values * (1 - _CLOSED))

        if len(open_cases()):
            search.run(self._deadline, _SHORT_WORK)
        if len(open_cases()) and self._can_close(best):
            if len(bounds) == 1 and best.values[0] < np.inf:
                best.prices = resource_prices(
                    self.model, cases.goal, cases.ceilings[0], best.designs, self._deadline
                )
            for _ in range(_MODULE_ROUNDS):
                rows, before = open_cases(), best.values.copy()
                if not self._splits(best, rows):
                    break
                bounds[rows] = np.maximum(bounds[rows], self._by_modules(best, rows))
                if (best.values >= before * (1 - _TOLERANCE)).all():
                    break
            if len(open_cases()) and (work := self._further_work(search, best)):
                search.run(self._deadline, work)
        return best.designs, best.values, np.minimum(best_bounds(), best.values)

    @cached_property
    def _pieces(self) -> list[Piece]:
        return pieces_of(self.model)

    def _by_modules(self, best: BestDesigns, rows: Array) -> Array:
        """Return bounds for some cases, and offer the search the designs that come with them."""
        own, start = (
            replace(best.cases, ceilings=best.cases.ceilings[rows]),
            best.designs.rows(rows),
        )
        bounds, designs = bound_by_modules(
            self.model, self._pieces, own, start, best.prices, self._deadline, _LONG_WORK
        )
        best.offer(rows, designs)
        return bounds

    @staticmethod
    def _further_work(search: BoxSearch, best: BestDesigns) -> float:
        """Return how much more work the search is worth, by the variables that it branches on."""
        if search.branching_variables <= _FEW_VARIABLES:
            return np.inf
        if search.branching_variables <= _SOME_VARIABLES:
            return _LONG_WORK
        return _SHORT_WORK if best.prices.any() else 0

    def _can_close(self, best: BestDesigns) -> bool:
        """Tell whether more work could close the gap.

        It cannot for a cost of unknown shape, or a design as near to a pole as floats allow.
        """
        model = self.model
        is_held = (best.designs.q <= model.reachable) & (model.reachable > model.low)
        return model.curve.inflection is not None and not is_held[best.values < np.inf].any()

    def _splits(self, best: BestDesigns, rows: Array) -> bool:
        """Tell whether those cases fall into few enough pieces, each small enough to prove."""
        cases = best.cases
        if cases.goal > COST or not len(rows) or (best.values[rows] == np.inf).any():
            return False
        pieces = self._pieces
        largest = max((len(piece.variables) for piece in pieces if piece.is_coupled), default=0)
        has_ceiling = bool((cases.ceilings[:, held_column(cases.goal)] < np.inf).all())
        is_few = 1 < len(pieces) <= min(_MOST_PIECES, _MOST_PIECES_IN_ALL / len(rows))
        return has_ceiling and is_few and largest <= _SOME_VARIABLES
