"""Good designs for structures of any size, with no proof.

Around a design, the system's unreliability is nearly the sum of each part's, weighted by its
importance. That is a knapsack, whose answer is the next design.
"""

from collections.abc import Sequence

import numpy as np

from relmoo.common import Array, with_allowance
from relmoo.exact._clock import has_passed
from relmoo.exact._knapsack import Knapsack, efficient
from relmoo.systems import Structure
from relmoo.systems.internal import circuit_of

_STEPS = 12
_BUDGETS = 20
#: Unreliabilities at which no part's importance vanishes, at first and later.
_FIRST_RANGE = (1e-9, 0.5)
_LATER_RANGE = (1e-12, 1.0)


class Linearised:
    """Ceilings and figures are indexed as unreliability, and then each resource."""

    def __init__(self, structure: Structure, tables: Sequence[Array], ceilings: Array) -> None:
        self._circuit, self._tables, self._ceilings = circuit_of(structure), tables, ceilings
        self._rows = [efficient(table) for table in tables]
        self._least = np.array([table[:, 1:].min(axis=0) for table in tables])

    def _chosen(self, picks: Array) -> Array:
        return np.array([table[k] for table, k in zip(self._tables, picks, strict=True)])

    def _unreliability(self, hazards: Array) -> float:
        return float(self._circuit.run(np.exp(-hazards[None]), -np.expm1(-hazards[None]))[1][0])

    def figures(self, picks: Array) -> Array:
        """Return a design's unreliability and use."""
        chosen = self._chosen(picks)
        return np.asarray(np.r_[self._unreliability(chosen[:, 0]), chosen[:, 1:].sum(axis=0)])

    def floor(self, goal: int, ceilings: Array) -> float:
        """Bound a goal from below: each part has the best that it could afford on its own."""
        if goal:
            return float(self._least[:, goal - 1].sum())
        spare = ceilings[1:] - self._least.sum(axis=0)
        best = [
            table[(table[:, 1:] - least <= spare).all(axis=1), 0].min(initial=np.inf)
            for table, least in zip(self._tables, self._least, strict=True)
        ]
        return self._unreliability(np.array(best))

    def _climb(self, limits: Array, deadline: float) -> list[Array]:
        """Return designs within limits on the resources, each from a linear model of the last."""
        bounded = np.flatnonzero(limits < np.inf)
        tables = [table[rows] for table, rows in zip(self._tables, self._rows, strict=True)]
        Q = np.array([-np.expm1(-table[:, 0].mean()) for table in tables]).clip(*_FIRST_RANGE)
        designs = []
        for _ in range(_STEPS):
            slope = self._circuit.run(1 - Q[None], Q[None], gradient=True)[2][0]
            linear = [
                np.c_[-weight * np.expm1(-table[:, 0]), table[:, 1 + bounded]]
                for weight, table in zip(slope, tables, strict=True)
            ]
            found = Knapsack(linear, limits[bounded], 0).best().picks
            if not len(found):
                break
            designs.append(np.array([r[k] for r, k in zip(self._rows, found[0], strict=True)]))
            Q = np.sqrt(Q * -np.expm1(-self._chosen(designs[-1])[:, 0])).clip(*_LATER_RANGE)
            if has_passed(deadline):
                break
        return designs

    def designs(self, goals: Sequence[int], deadline: float) -> list[Array]:
        """Return designs for the limits, and for tighter ones on the resources that are goals."""
        designs = self._climb(self._ceilings[1:], deadline)
        spent, low = [goal - 1 for goal in goals if goal], self._least.sum(axis=0)
        high = np.minimum(self._ceilings[1:], sum(t[:, 1:].max(axis=0) for t in self._tables))
        share, stride = 0.5, 0.25
        for step in range(_BUDGETS if spent and designs else 0):
            limits = self._ceilings[1:].copy()
            limits[spent] = with_allowance(low + share * (high - low))[spent]
            found = self._climb(limits, deadline)
            designs += found
            if len(goals) > 1:
                share = (step / (_BUDGETS - 1)) ** 2
            elif any(self.figures(design)[0] <= self._ceilings[0] for design in found):
                share -= stride
            else:
                share += stride
            stride /= 2
            if has_passed(deadline):
                break
        return designs
