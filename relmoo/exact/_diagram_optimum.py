"""The best design for one goal, from passes of a ``DiagramSearch``.

A quick pass finds a good design, and a thorough one below it proves it or finds a better one.
Where that takes long, thorough passes start from a low ceiling, which rises step by step. Each that
ends empty is a lower bound, so that a search which runs out of time has a useful one.
"""

import numpy as np

from relmoo.common import Array
from relmoo.exact._clock import has_passed
from relmoo.exact._diagram_search import DiagramSearch, Found, just_below

#: The work of a pass that takes a fraction of a second.
_SHORT_WORK = 1e7
#: Halvings of a resource's range, with tables for the whole range and then for a narrow one.
_HALVINGS = (5, 6)
#: Halvings that find the least budget which the tables do not rule out.
_BOUND_HALVINGS = 40
#: For a hard problem, the tables get this many times more cells, and these rounds add tangents.
_FINENESS = 4
_SHARPENINGS = 8
#: The shares of the way from the first bound to the best design, at which the ceiling stands.
_RISES = (0.3, 0.5, 0.65, 0.8, 0.9, 1.0)


class DiagramOptimum:
    """The search for one goal. ``best`` is the best design so far, and ``bound`` a lower bound."""

    def __init__(self, search: DiagramSearch, ceilings: Array, goal: int) -> None:
        self._search, self._goal = search, goal
        # A resource with no limit gets a finite one that no design can reach.
        self._ceilings = np.minimum(ceilings, np.r_[np.inf, 2 * np.abs(search.most) + 1])
        self.best: Found | None = None
        self.is_proven = False
        if goal == 0:
            search.focus(self._ceilings)
            self.offer(search.quick(self._ceilings, goal))
            self.bound = search.least_unreliability(self._ceilings)
        else:
            for halvings in _HALVINGS:
                self._lower_the_resource(halvings)
            self.bound = self._least_resource()

    def offer(self, found: Found | None) -> None:
        """Keep a feasible design if it is the best so far."""
        if found is not None and found.figures[self._goal] <= self._ceilings[self._goal]:
            self.best = found
            self._ceilings[self._goal] = just_below(found.figures[self._goal])

    def _under(self, ceiling: float) -> Array:
        """Return the ceilings, with that of the goal lowered to this one."""
        ceilings = self._ceilings.copy()
        ceilings[self._goal] = min(ceiling, ceilings[self._goal])
        return ceilings

    def _top(self) -> float:
        """Return the highest value of the goal that a better design could have."""
        most = 1.0 if self._goal == 0 else self._search.most[self._goal - 1]
        return float(min(self._ceilings[self._goal], most))

    def _lower_the_resource(self, halvings: int) -> None:
        """A quick pass aims at reliability, so find the least budget with which it succeeds."""
        self._search.focus(self._under(self._top()))
        low = self._least_resource()
        if self.best is None:
            self.offer(self._search.quick(self._ceilings, self._goal))
        for _ in range(halvings):
            if low >= self._top():
                return
            middle = (low + self._top()) / 2
            found = self._search.quick(self._under(middle), self._goal)
            self.offer(found)
            if found is None:
                low = middle

    def _least_resource(self) -> float:
        """Return a budget below which the tables rule out the target."""
        low, high = float(self._search.least[self._goal - 1]), self._top()
        for _ in range(_BOUND_HALVINGS):
            middle = (low + high) / 2
            if self._search.least_unreliability(self._under(middle)) > self._ceilings[0]:
                low = middle
            else:
                high = middle
        return low

    def try_briefly(self, deadline: float) -> None:
        """Make one pass below the best design, and give it up after a fixed amount of work."""
        outcome = self._search.thorough(self._ceilings, self._goal, deadline, _SHORT_WORK)
        self.offer(outcome.best)
        self.is_proven = outcome.is_complete

    def sharpen(self, prices: Array | None, deadline: float) -> None:
        """Spend some work on sharper bounds, which also lead a quick pass to better designs."""
        search = self._search
        search.focus(self._under(self._top()) if self._goal else self._ceilings, _FINENESS, prices)
        for _ in range(_SHARPENINGS):
            search.sharpen(self._ceilings, deadline)
            self.offer(search.quick(self._ceilings, self._goal))
            if has_passed(deadline):
                break
        own = self._least_resource() if self._goal else search.least_unreliability(self._ceilings)
        self.bound = max(self.bound, own)

    @property
    def limits(self) -> Array:
        """The resources that a better design may use."""
        return self._ceilings[1:]

    def close_in(self, deadline: float) -> None:
        """Raise the bound in steps, until it meets a design or the time is up."""
        first = self.bound
        for share in _RISES:
            ceiling = np.inf if share == 1 else first + share * (self._top() - first)
            outcome = self._search.thorough(self._under(ceiling), self._goal, deadline)
            self.offer(outcome.best)
            if not outcome.is_complete:
                return
            if outcome.best is not None or ceiling >= self._ceilings[self._goal]:
                self.is_proven = True
                return
            self.bound = max(self.bound, ceiling)
