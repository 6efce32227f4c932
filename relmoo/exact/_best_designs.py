"""The best design so far for each of many continuous problems, and what a better one must beat."""

from dataclasses import dataclass

import numpy as np

from relmoo.common import ROUNDING, Array, with_allowance
from relmoo.exact._balance import PRECISION, balanced
from relmoo.exact._continuous_model import COST, HAZARD, ContinuousModel, Designs

#: No proof is finer than this, which is well above the float error of a design's figures.
_LEAST_TOLERANCE = 10 * ROUNDING
#: A design that improves on the best by this share is worth a local search with these steps.
_WORTH_POLISHING = 1e-5
_POLISHING_STEPS = 60


@dataclass(frozen=True, eq=False)
class Cases:
    """Problems on one model, with a row of ``ceilings`` on the figures for each.

    ``goal`` is the column to minimise. With ``multipliers``, it is cost + multiplier × hazard
    instead, and neither of those has a ceiling. ``tolerance`` is relative to the goal.
    """

    goal: int
    ceilings: Array
    tolerance: Array | float
    multipliers: Array | None = None


class BestDesigns:
    """Each case's design, with its goal in ``values`` and its hazard. A value of infinity is none.

    With multipliers, the cost includes the counts' resources at the ``prices``.
    """

    def __init__(
        self, model: ContinuousModel, cases: Cases, start: Designs, prices: Array | None = None
    ) -> None:
        self.model, self.cases, size = model, cases, len(cases.ceilings)
        self.prices = np.zeros(model.use.shape[2]) if prices is None else prices
        self.designs = Designs(start.q.copy(), start.units.copy())
        self.values, self.hazards = np.full(size, np.inf), cases.ceilings[:, HAZARD].copy()
        self.offer(np.arange(size), start)

    def _goal_of(self, cases: Array, figures: Array) -> Array:
        if self.cases.multipliers is None:
            return figures[:, self.cases.goal]
        cost = figures[:, COST] + figures[:, COST + 1 :] @ self.prices
        return np.asarray(cost + self.cases.multipliers[cases] * figures[:, HAZARD])

    def offer(self, cases: Array, designs: Designs) -> None:
        """Keep each design that is feasible and better. No case may appear twice."""
        figures = self.model.figures(designs)
        values = self._goal_of(cases, figures)
        is_better = (figures <= with_allowance(self.cases.ceilings[cases])).all(axis=1)
        is_better &= values < self.values[cases]
        better = cases[is_better]
        self.values[better], self.hazards[better] = values[is_better], figures[is_better, HAZARD]
        self.designs.q[better], self.designs.units[better] = designs.rows(is_better)

    def to_beat(self) -> Array:
        """Return the value of the goal that each case still looks for designs at or below."""
        tolerance = np.maximum(self.cases.tolerance, _LEAST_TOLERANCE)
        own = with_allowance(self.cases.ceilings[:, self.cases.goal])
        return np.asarray(np.minimum(own, np.nextafter(self.values * (1 - tolerance), -np.inf)))

    def ceilings(self, cases: Array) -> Array:
        """Return for some cases the most of each figure that a better design may have."""
        ceilings = with_allowance(self.cases.ceilings)
        ceilings[:, self.cases.goal] = self.to_beat()
        ceilings[:, HAZARD] += self.model.unseen_hazard
        return np.asarray(ceilings[cases])

    def try_out(self, cases: Array, designs: Designs, multiplier: Array) -> None:
        """Offer each case's most promising candidate, after moving it onto its ceiling."""
        model, goal = self.model, self.cases.goal
        designs = Designs(designs.q.clip(model.reachable, model.high), designs.units)
        figures, ceilings = model.figures(designs), self.ceilings(cases)
        if self.cases.multipliers is not None:
            rows = _best_by_case(cases, self._goal_of(cases, figures))
            self.offer(cases[rows], designs.rows(rows))
            return
        held, other = (COST, HAZARD) if goal == HAZARD else (HAZARD, COST)
        rate = 1 / multiplier if goal == HAZARD else multiplier
        # This is the other figure once the held one is at its ceiling, to the first order.
        expected = figures[:, other] + rate * (figures[:, held] - ceilings[:, held])
        is_promising = (figures <= ceilings)[:, COST + 1 :].all(axis=1)
        is_promising &= expected <= ceilings[:, other]
        rows = np.flatnonzero(is_promising)
        rows = rows[_best_by_case(cases[rows], expected[rows])]
        if not len(rows):
            return
        cases, before = cases[rows], self.values[cases[rows]]
        limit = self.cases.ceilings[cases, held]
        self.offer(cases, model.at_ceiling(designs.rows(rows), held, limit, PRECISION))
        is_new = self.values[cases] < before * (1 - _WORTH_POLISHING)
        if is_new.any():
            start = self.designs.rows(cases[is_new])
            polished = balanced(model, start, held, limit[is_new], _POLISHING_STEPS, np.inf)[0]
            self.offer(cases[is_new], polished)


def _best_by_case(cases: Array, values: Array) -> Array:
    """Return the row with the least value, for each case that has any."""
    order = np.lexsort((values, cases))
    return np.asarray(order[np.unique(cases[order], return_index=True)[1]])
