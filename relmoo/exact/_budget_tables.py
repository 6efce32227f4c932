"""Lower bounds on the unreliability that a partial design can still reach.

Suppose that each later choice could see which node of the diagram was reached. The least
unreliability from a node with a given budget then follows by dynamic programming, from the last
stage backward. Real designs cannot see that, so it is a lower bound. The budget is one surrogate,
a weighted sum of the resources, on a grid that is rounded in the design's favour. Each surrogate
gives a bound of its own.
"""

from collections.abc import Sequence

import numpy as np

from relmoo.common import Array
from relmoo.exact._stages import Stage

#: Every stage loses up to one cell to rounding, so the grid grows with the stages.
_CELLS_A_STAGE = 24
_CELLS = (32, 8192)
#: These limit the tables' memory, and the work of filling them.
_MOST_ENTRIES = 2e7
_MOST_WORK = 4e8
_TYPICAL_OPTIONS = 50
#: This share of a cell covers the float error of a surrogate.
_CELL_MARGIN = 1e-6


class BudgetTables:
    """Bounds for any budgets up to ``spare``, the resources beyond the stages' least."""

    def __init__(self, stages: Sequence[Stage], spare: Array, fineness: int = 1) -> None:
        most = sum(stage.extra.max(axis=0) for stage in stages)
        self._spare = np.clip(spare, 0, most)
        directions = _directions(self._spare, binds=spare < most)
        nodes = len(directions) * np.array([len(stage.level.works) for stage in stages])
        options = np.array([min(len(stage.works), _TYPICAL_OPTIONS) for stage in stages])
        cells = min(
            fineness * _CELLS_A_STAGE * len(stages),
            _MOST_ENTRIES / nodes.sum(),
            _MOST_WORK / (nodes @ options),
        )
        self._cells = int(np.clip(cells, *_CELLS))
        self._weights = directions * self._cells
        self._tables = [self._filled(stages, weights) for weights in self._weights]

    def _filled(self, stages: Sequence[Stage], weights: Array) -> list[Array]:
        """Return, before each stage, the least unreliability by budget and node."""
        size = self._cells + 1
        tables = [np.tile([1.0, 0.0], (size, 1))]
        for stage in reversed(stages):
            cost = np.clip(stage.extra @ weights - _CELL_MARGIN, 0, size).astype(int)
            order = np.lexsort((stage.fails, cost))
            best_so_far = np.minimum.accumulate(stage.fails[order])
            useful = order[np.r_[True, best_so_far[1:] < best_so_far[:-1]]]
            if_works, if_fails = (tables[-1][:, targets] for targets in stage.level)
            # No design is left where no option can be paid for, so any value is a bound there.
            table = np.ones(if_works.shape)
            for option in useful.tolist():
                paid = cost[option]
                value = stage.works[option] * if_works[: size - paid]
                value += stage.fails[option] * if_fails[: size - paid]
                np.minimum(table[paid:], value, out=table[paid:])
            tables.append(table)
        return tables[::-1]

    def promising(
        self, depth: int, chances: Array, left: Array, ceiling: float
    ) -> tuple[Array, Array]:
        """Return the rows whose bound is at most the ceiling, and those bounds.

        A row is a design of ``depth`` stages: each node's chance, and the resources left.
        """
        rows, bounds = np.arange(len(chances)), np.zeros(len(chances))
        left = np.minimum(left, self._spare)
        for weights, tables in zip(self._weights, self._tables, strict=True):
            cell = np.minimum(left @ weights + _CELL_MARGIN, self._cells).astype(int)
            bounds = np.maximum(bounds, np.einsum("ij,ij->i", chances, tables[depth][cell]))
            kept = np.flatnonzero(bounds <= ceiling)
            rows, bounds, chances, left = rows[kept], bounds[kept], chances[kept], left[kept]
        return rows, bounds


def _directions(spare: Array, binds: Array) -> Array:
    """Return the surrogates' weights: the mean of the binding resources, and each one alone."""
    each = np.diag(1 / np.where(spare > 0, spare, np.inf))
    if binds.sum() < 2:
        return each[binds] if binds.any() else each.sum(axis=0, keepdims=True) / max(len(spare), 1)
    return np.vstack([each[binds].mean(axis=0), each[binds]])
