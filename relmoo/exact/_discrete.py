"""The best choice of one option for each part of any structure.

An option is a row of hazard, -ln R, and then its use of each resource. There are two exact methods.
Listing the modules suits many small ones in series, and a search along a decision diagram suits a
few large ones. This module gives each its turn, and keeps the best design and the best bound.
"""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from relmoo.common import Array, with_allowance
from relmoo.exact._clock import deadline_in
from relmoo.exact._diagram_front import DiagramFront
from relmoo.exact._diagram_optimum import DiagramOptimum
from relmoo.exact._diagram_search import DiagramSearch, Found
from relmoo.exact._knapsack import Choice
from relmoo.exact._linearised import Linearised
from relmoo.exact._listed import best_of_listed
from relmoo.exact._module_options import Modules, TooLarge
from relmoo.exact._partial_sums import efficient
from relmoo.exact._stages import stages_of
from relmoo.systems import Structure

#: With more modules than this, the diagram's bound is loose, and listing goes first.
_FEW_MODULES = 2
#: The shares of the time by which listing, and the search with no proof, must have ended.
_LISTING_SHARE = 0.4
_LINEARISED_SHARE = 0.6


def best_options(
    structure: Structure,
    tables: Sequence[Array],
    limits: Array,
    objectives: Sequence[int],
    seconds: float,
    accepts: Callable[[Array], object] = lambda picks: True,
) -> Choice:
    """Minimise the given columns within the limits, of which an absent one is infinite.

    Bounds on column 0 are given as unreliabilities.
    """
    used = [k for k in range(len(limits)) if k == 0 or k in objectives or limits[k] < np.inf]
    goals = sorted(used.index(k) for k in objectives)
    tables = [table[:, used] for table in tables]
    return _Solver(structure, tables, limits[used], goals, seconds, accepts).solve()


class _Solver:
    """One call of ``best_options``, on the columns that matter to it."""

    def __init__(
        self,
        structure: Structure,
        tables: Sequence[Array],
        limits: Array,
        goals: list[int],
        seconds: float,
        accepts: Callable[[Array], object],
    ) -> None:
        self._limits, self._goals, self._accepts = limits, goals, accepts
        self._listing_deadline = deadline_in(_LISTING_SHARE * seconds)
        self._linearised_deadline = deadline_in(_LINEARISED_SHARE * seconds)
        self._deadline = deadline_in(seconds)
        self._modules = Modules(structure, tables, limits)
        self._ceilings = with_allowance(limits)
        self._ceilings[0] = -np.expm1(-self._ceilings[0]) if limits[0] < np.inf else np.inf

    @cached_property
    def _linearised(self) -> Linearised:
        return Linearised(self._modules.structure, self._modules.tables, self._ceilings)

    def solve(self) -> Choice:
        """List the modules where that is likely to be quicker, and otherwise search the diagram."""
        modules = self._modules
        if (modules.spare < 0).any():
            return self._choice([], True)
        large = sum(top < 0 for top in modules.members)
        listed = None
        if len(self._goals) > 1 or not 0 < large <= _FEW_MODULES:
            listed = self._listed()
            is_bounded = len(self._goals) == 1 or not large
            if listed is not None and (listed.proven or is_bounded):
                return listed
        stages = stages_of(modules)
        if stages is None:
            return self._without_diagram(listed)
        if not all(len(stage.works) for stage in stages):
            return self._choice([], True)
        search = DiagramSearch(stages, self._accepts)
        if len(self._goals) > 1:
            return self._front(search, listed)
        return self._optimum(search, may_list=large <= _FEW_MODULES)

    def _choice(
        self,
        designs: Sequence[Found],
        proven: bool,
        bound: float | None = None,
        floors: Sequence[float] | None = None,
    ) -> Choice:
        picks = np.array([found.picks for found in designs], dtype=int)
        picks = picks.reshape(len(designs), len(self._modules.tables))
        return Choice(picks, proven, bound, None if floors is None else np.array(floors))

    def _listed(self) -> Choice | None:
        """Return the result of listing, or None if a module is too large for that."""
        deadlines = self._listing_deadline, self._deadline
        try:
            found = best_of_listed(
                self._modules, self._limits, self._goals, deadlines, self._accepts
            )
        except TooLarge:
            return None
        if found.bound is None or self._goals[0]:
            return found
        return Choice(found.picks, found.proven, float(-np.expm1(-found.bound)))

    def _candidates(self, listed: Choice | None) -> list[Found]:
        """Return feasible designs: those that listing gave, or else some found with no proof."""
        if listed is not None:
            designs = list(listed.picks)
        else:
            designs = self._linearised.designs(self._goals, self._linearised_deadline)
            designs = [picks for picks in designs if self._accepts(picks)]
        return [Found(picks, self._linearised.figures(picks)) for picks in designs]

    def _improved(self, found: Found | None) -> Found | None:
        if found is None:
            return None
        picks = self._linearised.improved(found.picks, self._goals[0], self._linearised_deadline)
        return Found(picks, self._linearised.figures(picks)) if self._accepts(picks) else found

    def _optimum(self, search: DiagramSearch, may_list: bool) -> Choice:
        """Prove one goal's optimum, with more work each time that a brief try fails."""
        optimum = DiagramOptimum(search, self._ceilings, self._goals[0])
        optimum.try_briefly(self._deadline)
        if not optimum.is_proven:
            best, limits = optimum.best, optimum.limits
            prices = None if best is None else self._linearised.prices(best.picks, limits)
            optimum.sharpen(prices, self._deadline)
            optimum.offer(self._improved(optimum.best))
            optimum.try_briefly(self._deadline)
        if not optimum.is_proven:
            listed = self._listed() if may_list else None
            if listed is not None and listed.proven:
                return listed
            for found in self._efficient(self._candidates(listed)):
                optimum.offer(self._improved(found))
            optimum.close_in(self._deadline)
        designs = [] if optimum.best is None else [optimum.best]
        return self._choice(designs, optimum.is_proven, optimum.bound)

    def _front(self, search: DiagramSearch, listed: Choice | None) -> Choice:
        """Return the whole front, or else the points found with a bound for each."""
        front = DiagramFront(search, self._ceilings, self._goals)
        if listed is not None:
            # A front too large to list is too large to search, so its points only get bounds.
            points = self._candidates(listed)
        else:
            front.cover()
            if front.complete(self._deadline):
                return self._choice(front.points(), True)
            points = front.points() or self._efficient(self._candidates(None))
        return self._choice(points, False, floors=[front.floor(found) for found in points])

    def _efficient(self, designs: Sequence[Found]) -> list[Found]:
        figures = np.array([found.figures[self._goals] for found in designs])
        return [designs[k] for k in efficient(figures)] if designs else []

    def _without_diagram(self, listed: Choice | None) -> Choice:
        """Return good designs and a plain bound, where the diagram is too wide to search."""
        goal, floor = self._goals[0], self._linearised.floor
        designs = self._efficient(self._candidates(listed))
        if len(self._goals) == 1:
            designs = [self._improved(found) or found for found in designs]
            return self._choice(designs, False, floor(goal, self._ceilings))
        floors = []
        for found in designs:
            ceilings = self._ceilings.copy()
            ceilings[self._goals] = with_allowance(found.figures[self._goals])
            floors.append(floor(goal, ceilings))
        return self._choice(designs, False, floors=floors)
