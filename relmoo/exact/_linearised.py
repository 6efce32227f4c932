"""Good designs for structures of any size, with no proof.

Around a design, the system's unreliability is nearly the sum of each part's, weighted by its
importance. That is a knapsack, whose answer is the next design. The unreliability is exactly
bilinear in any two parts, so a design is then improved pair by pair.
"""

from collections.abc import Sequence

import numpy as np

from relmoo.common import Array, with_allowance
from relmoo.exact._clock import has_passed
from relmoo.exact._knapsack import Knapsack
from relmoo.exact._partial_sums import efficient
from relmoo.systems import Structure
from relmoo.systems.internal import circuit_of

#: The most linear models that are solved in a row, each around the last one's design.
_STEPS = 12
#: The most pairs of options that are compared at once.
_MOST_PAIRS = 2**21
#: The tighter limits that are tried on a resource that is a goal.
_BUDGETS = 20
#: A change must gain this share, which is far more than its float error.
_GAIN = 1e-9
#: Unreliabilities at which no part's importance vanishes, at first and later.
_FIRST_RANGE = (1e-9, 0.5)
_LATER_RANGE = (1e-12, 1.0)


class Linearised:
    """The search. Ceilings and figures are indexed as unreliability, and then each resource."""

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

    def _knapsack(self, Q: Array, limits: Array) -> Knapsack:
        """Return the linear model around the parts' unreliabilities, on their efficient options."""
        bounded = np.flatnonzero(limits < np.inf)
        slopes = self._circuit.run(1 - Q[None], Q[None], gradient=True)[2][0]
        linear = [
            np.c_[-slope * np.expm1(-table[rows, 0]), table[rows][:, 1 + bounded]]
            for slope, table, rows in zip(slopes, self._tables, self._rows, strict=True)
        ]
        return Knapsack(linear, limits[bounded], deadline=0)

    def prices(self, picks: Array, limits: Array) -> Array | None:
        """Return what a unit of each resource is worth near a design. The limits are finite."""
        knapsack = self._knapsack(-np.expm1(-self._chosen(picks)[:, 0]), limits)
        return knapsack.prices if knapsack.possible else None

    def _climb(self, limits: Array, deadline: float) -> list[Array]:
        """Return designs within limits on the resources, each from a linear model of the last."""
        means = [
            table[rows, 0].mean() for table, rows in zip(self._tables, self._rows, strict=True)
        ]
        Q, designs = (-np.expm1(-np.array(means))).clip(*_FIRST_RANGE), list[Array]()
        for _ in range(_STEPS):
            found = self._knapsack(Q, limits).best().picks
            if not len(found):
                break
            picks = np.array([rows[k] for rows, k in zip(self._rows, found[0], strict=True)])
            if any((picks == known).all() for known in designs):
                break
            designs.append(picks)
            Q = np.sqrt(Q * -np.expm1(-self._chosen(designs[-1])[:, 0])).clip(*_LATER_RANGE)
            if has_passed(deadline):
                break
        return designs

    def improved(self, picks: Array, goal: int, deadline: float) -> Array:
        """Change the options of two parts at a time, for as long as that lowers the goal."""
        owners = np.arange(len(picks)).repeat([len(rows) for rows in self._rows])
        rows = np.concatenate(self._rows)
        options = np.vstack(
            [table[own] for table, own in zip(self._tables, self._rows, strict=True)]
        )
        picks, part, unchanged = picks.copy(), 0, 0
        while unchanged < len(picks) and not has_passed(deadline):
            own = np.flatnonzero(owners == part)
            own = own[:: 1 + len(own) * len(options) // _MOST_PAIRS]
            figures = self._pair_figures(picks, part, options[own], options, owners)
            fits = (figures <= self._ceilings[:, None, None]).all(axis=0) & (owners != part)
            values = np.where(fits, figures[goal], np.inf)
            first, second = np.unravel_index(values.argmin(), values.shape)
            present = self.figures(picks)[goal]
            if values[first, second] < present - _GAIN * abs(present):
                picks[[part, owners[second]]], unchanged = rows[[own[first], second]], 0
            part, unchanged = (part + 1) % len(picks), unchanged + 1
        return picks

    def _pair_figures(
        self, picks: Array, part: int, own: Array, options: Array, owners: Array
    ) -> Array:
        """Return the figures with each of a part's ``own`` options, and each option of another."""
        chosen = self._chosen(picks)
        Q = np.tile(-np.expm1(-chosen[:, 0]), (2, 1))
        Q[:, part] = 0, 1
        _, fails, slopes = self._circuit.run(1 - Q, Q, gradient=True)
        given = fails[:, None] + slopes[:, owners] * (-np.expm1(-options[:, 0]) - Q[:, owners])
        unreliability = np.exp(-own[:, :1]) * given[0] - np.expm1(-own[:, :1]) * given[1]
        others = (chosen.sum(axis=0) - chosen[part] - chosen[owners] + options)[:, 1:]
        return np.concatenate([unreliability[None], own.T[1:, :, None] + others.T[:, None]])

    def designs(self, goals: Sequence[int], deadline: float) -> list[Array]:
        """Return designs for the limits, and for tighter ones on the resources that are goals."""
        designs = self._climb(self._ceilings[1:], deadline)
        spent, low = [goal - 1 for goal in goals if goal], self._least.sum(axis=0)
        high = np.minimum(
            self._ceilings[1:], sum(table[:, 1:].max(axis=0) for table in self._tables)
        )
        if not spent or not designs:
            return designs
        # For a front the limits sweep their range. For one goal they halve it, toward the target.
        share, stride = 0.5, 0.25
        for step in range(_BUDGETS):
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
