"""A whole front from passes of a ``DiagramSearch``.

What the known points do not dominate is a union of zones, each below one corner (Klamroth, Lacour
and Vanderpooten 2015, "On the representation of the search region in multi-objective
optimization"). A thorough pass either shows a zone to be empty, or finds its best design, which
splits it. Once every zone is empty, the front is proven whole.
"""

from collections.abc import Sequence

import numpy as np

from relmoo.common import Array, with_allowance
from relmoo.exact._clock import has_passed
from relmoo.exact._diagram_search import DiagramSearch, Found, just_below
from relmoo.exact._partial_sums import efficient

#: One set of tables serves all budgets, so it is finer than for a single one.
_FINENESS = 4
#: Quick passes cover the front first, in case the time runs out.
_FIRST_BUDGETS = np.linspace(0, 1, 25) ** 2


class DiagramFront:
    """The search for a front. ``goals`` are in rising order, and each pass minimises the first."""

    def __init__(self, search: DiagramSearch, ceilings: Array, goals: Sequence[int]) -> None:
        self._search, self._ceilings, self._goals = search, ceilings, list(goals)
        search.focus(ceilings, _FINENESS)
        self._points: list[Found] = []
        #: The points that a thorough pass has shown to be the best at their other goals.
        self._proven: set[bytes] = set()
        self._corners = np.full((1, len(goals)), np.inf)
        self._is_empty = np.zeros(1, dtype=bool)

    def offer(self, found: Found | None) -> None:
        """Add a feasible design, and split the zones that hold it."""
        if found is None:
            return
        point = just_below(found.figures[self._goals])
        holds = (point < self._corners).all(axis=1)
        if not holds.any():
            return
        self._points.append(found)
        is_replaced = np.eye(len(point), dtype=bool)
        children = np.where(is_replaced, point, self._corners[holds, None]).reshape(-1, len(point))
        corners = np.vstack([self._corners[~holds], children])
        is_empty = np.r_[self._is_empty[~holds], np.zeros(len(children), dtype=bool)]
        kept = _outermost(corners)
        self._corners, self._is_empty = corners[kept], is_empty[kept]

    def _within(self, corner: Array) -> Array:
        ceilings = self._ceilings.copy()
        ceilings[self._goals] = np.minimum(ceilings[self._goals], corner)
        return ceilings

    def cover(self) -> None:
        """Find good designs over the whole range of budgets."""
        least, spent = self._search.least, [goal for goal in self._goals if goal]
        most = np.minimum(self._search.most, self._ceilings[1:])
        for share in _FIRST_BUDGETS:
            ceilings = self._ceilings.copy()
            budgets = np.r_[np.inf, with_allowance(least + share * (most - least))]
            ceilings[spent] = np.minimum(budgets, ceilings)[spent]
            self.offer(self._search.quick(ceilings, self._goals[0]))

    def complete(self, deadline: float) -> bool:
        """Search the zones until all are empty, and tell whether that was in time."""
        goal, random = self._goals[0], np.random.default_rng(0)
        while not self._is_empty.all():
            # Zones are taken in no order, so that an unfinished front is evenly dense.
            corner = self._corners[random.choice(np.flatnonzero(~self._is_empty))]
            outcome = self._search.thorough(self._within(corner), goal, deadline)
            self.offer(outcome.best)
            if not outcome.is_complete or has_passed(deadline):
                return False
            searched = corner.copy()
            if outcome.best is not None:
                searched[0] = just_below(outcome.best.figures[goal])
                self._proven.add(outcome.best.picks.tobytes())
            self._is_empty |= (self._corners <= searched).all(axis=1)
        return True

    def points(self) -> list[Found]:
        """Return the efficient designs so far."""
        figures = np.array([found.figures[self._goals] for found in self._points])
        return [self._points[k] for k in efficient(figures)] if self._points else []

    def floor(self, found: Found) -> float:
        """Return a bound on the first goal of the designs that are no worse in the others."""
        goal = self._goals[0]
        if found.picks.tobytes() in self._proven:
            return float(found.figures[goal])
        if goal:
            return float(self._search.least[goal - 1])
        return self._search.least_unreliability(
            self._within(with_allowance(found.figures[self._goals]))
        )


def _outermost(corners: Array) -> Array:
    """Return the corners whose zones lie in no other's."""
    import moocore

    finite = np.minimum(corners, np.finfo(float).max)
    return np.flatnonzero(moocore.is_nondominated(-finite))
