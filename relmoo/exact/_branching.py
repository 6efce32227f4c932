"""Branch and bound over parts' options, for modules too large to enumerate.

Reliability never falls when a part improves. So the bound of a partial design gives every open
part the best option that it could afford if all the others took their cheapest.
"""

import time
from collections.abc import Callable, Sequence

import numpy as np

from relmoo.common import Array
from relmoo.exact._knapsack import Choice, Knapsack, efficient, remaining
from relmoo.systems import Structure
from relmoo.systems.internal import circuit_of, hazard


class Branching:
    def __init__(
        self,
        structure: Structure,
        tables: Sequence[Array],
        limits: Array,
        deadline: float,
        accepts: Callable[[Array], object],
    ) -> None:
        self.circuit, self.deadline, self.accepts = circuit_of(structure), deadline, accepts
        self.limits = limits + 1e-13 * np.abs(limits)
        kept = [efficient(table) for table in tables]
        self.rows = [k[t[k, 0].argsort(kind="stable")] for k, t in zip(kept, tables, strict=True)]
        self.tables = [table[rows] for table, rows in zip(tables, self.rows, strict=True)]
        self.least = np.array([table[:, 1:].min(axis=0) for table in self.tables])

    def _hazard(self, H: Array) -> Array:
        return hazard(*self.circuit.run(np.exp(-H), -np.expm1(-H))[:2])

    def _parts(self, picks: Array) -> Array:
        return np.array([table[k] for table, k in zip(self.tables, picks, strict=True)])

    def _sums(self, picks: Array) -> Array:
        parts = self._parts(picks)
        return np.hstack([self._hazard(parts[None, :, 0]), parts[:, 1:].sum(axis=0)])

    def _original(self, picks: Array) -> Array:
        return np.array([rows[k] for rows, k in zip(self.rows, picks, strict=True)])

    def _climb(self, limits: Array) -> list[Array]:
        """Return designs within limits on the resources, each from a linear model of the last."""
        bounded = np.flatnonzero(limits < np.inf)
        Q = np.array([-np.expm1(-table[:, 0].mean()) for table in self.tables]).clip(1e-9, 0.5)
        designs = []
        for _ in range(12):
            slope = self.circuit.run(1 - Q[None], Q[None], gradient=True)[2][0]
            linear = [
                np.c_[-weight * np.expm1(-table[:, 0]), table[:, 1 + bounded]]
                for weight, table in zip(slope, self.tables, strict=True)
            ]
            found = Knapsack(linear, limits[bounded], 0).best().picks
            if not len(found):
                break
            designs.append(found[0])
            Q = np.sqrt(Q * -np.expm1(-self._parts(found[0])[:, 0])).clip(1e-12, 1)
            if time.monotonic() > self.deadline:
                break
        return designs

    def _candidates(self, goals: list[int]) -> tuple[Array, Array]:
        """Return the efficient ones among designs found under a range of tighter limits."""
        designs = self._climb(self.limits[1:])
        low, spent = self.least.sum(axis=0), [goal - 1 for goal in goals if goal]
        high = np.minimum(self.limits[1:], sum(table[:, 1:].max(axis=0) for table in self.tables))
        share, stride = 0.5, 0.25
        for step in range(20 if spent and designs else 0):
            limits = self.limits[1:].copy()
            limits[spent] = (low + share * (high - low))[spent] * (1 + 1e-13)
            designs += (found := self._climb(limits))
            met = any(self._sums(design)[0] <= self.limits[0] for design in found)
            share = (step / 19) ** 2 if len(goals) > 1 else share + (-stride if met else stride)
            stride /= 2
            if time.monotonic() > self.deadline:
                break
        picks = np.array([d for d in designs if self.accepts(self._original(d))], dtype=int)
        sums = np.array([self._sums(design) for design in picks]).reshape(-1, len(self.limits))
        kept = efficient(sums[:, goals])
        return picks[kept], sums[kept]

    def _bounds(self, H: Array, use: Array, depth: int, spare: Array) -> Array:
        for part in range(depth, len(self.tables)):
            table = self.tables[part]
            fits = (table[:, 1:] - self.least[part] <= spare[:, None]).all(axis=2)
            H[:, part] = table[fits.argmax(axis=1), 0]
        return np.column_stack([self._hazard(H), use])

    def solve(self, goals: list[int]) -> Choice:
        picks, sums = self._candidates(goals)
        proven, bound, n = False, None, len(self.tables)
        if len(goals) == 1:
            value = sums[0, goals[0]] if len(sums) else np.inf
            picks, proven, bound = self._search(goals[0], picks, value)
        designs = np.array([self._original(row) for row in picks], dtype=int).reshape(-1, n)
        return Choice(designs, proven, bound)

    def _search(self, goal: int, best: Array, value: float) -> tuple[Array, bool, float]:
        n, later = len(self.tables), remaining(self.least)
        stack = [(np.zeros((1, 0), dtype=int), 0.0)]
        # The first step is always taken, so that there is a bound.
        while stack and (time.monotonic() < self.deadline or not stack[0][0].size):
            picks, low = stack.pop()
            if low >= value:
                continue
            depth, width = picks.shape[1], len(self.tables[picks.shape[1]])
            picks = np.c_[picks.repeat(width, axis=0), np.tile(np.arange(width), len(picks))]
            chosen = np.stack([self.tables[k][picks[:, k]] for k in range(depth + 1)], axis=1)
            H = np.empty((len(picks), n))
            H[:, : depth + 1], use = chosen[:, :, 0], chosen[:, :, 1:].sum(axis=1) + later[depth]
            limits = self.limits.copy()
            limits[goal] = min(limits[goal], value)
            sums = self._bounds(H, use, depth + 1, limits[1:] - use)
            alive = np.flatnonzero((sums <= limits).all(axis=1) & (sums[:, goal] < value))
            alive = alive[sums[alive, goal].argsort(kind="stable")]
            if depth + 1 < n:
                size = max(2**17 // (n * len(self.tables[depth + 1])), 1)
                for start in reversed(range(0, len(alive), size)):
                    stack.append((picks[alive[start : start + size]], sums[alive[start], goal]))
                continue
            for row in alive:
                if self.accepts(self._original(picks[row])):
                    best, value = picks[row][None], sums[row, goal]
                    break
        bound = min([value, *(low for _, low in stack)])
        return best, bool(bound >= value), float(bound)
