"""Lower bounds on the unreliability that a partial design can still reach.

Suppose that each later choice could see which node of the diagram was reached. The least
unreliability from a node with a given budget then follows by dynamic programming, from the last
stage backward. Real designs cannot see that, so it is a lower bound. Each of several surrogates for
the resources gives a bound of its own.
"""

from collections.abc import Sequence

import numpy as np

from relmoo.common import Array
from relmoo.exact._stages import Stage
from relmoo.exact._surrogate import Surrogate, falling_steps, lower_hull

#: Every stage loses up to one cell to rounding, so the grid grows with the stages.
_CELLS_PER_STAGE = 24
_CELL_RANGE = (32, 8192)
#: These limit the tables' memory, and the work of filling them.
_MOST_ENTRIES = 2e7
_MOST_WORK = 4e8
_TYPICAL_OPTIONS = 50
#: This share covers the float error of a long sum of steps.
_BLEND_ERROR = 1e-10


class BudgetTables:
    """Bounds for any budgets up to ``spare``, the resources beyond the stages' least.

    ``prices`` for the resources, if they are known, give the first and best surrogate.
    """

    def __init__(
        self, stages: Sequence[Stage], spare: Array, fineness: int = 1, prices: Array | None = None
    ) -> None:
        most = sum(stage.extra.max(axis=0) for stage in stages)
        usable = np.clip(spare, 0, most)
        directions = _directions(usable, binds=spare < most)
        if prices is not None and len(directions) > 1 and prices @ usable > 0:
            directions = np.vstack([prices / (prices @ usable), directions])
        nodes = len(directions) * np.array([len(stage.level.works) for stage in stages])
        options = np.array([min(len(stage.works), _TYPICAL_OPTIONS) for stage in stages])
        wanted = min(
            fineness * _CELLS_PER_STAGE * len(stages),
            _MOST_ENTRIES / nodes.sum(),
            _MOST_WORK / (nodes @ options),
        )
        cells = int(np.clip(wanted, *_CELL_RANGE))
        self.surrogates = [Surrogate(cells * weights, usable, cells) for weights in directions]
        #: By surrogate and depth, the least unreliability by budget and node.
        self.tables = [_least_unreliabilities(stages, surrogate) for surrogate in self.surrogates]

    def promising(
        self, depth: int, chances: Array, left: Array, ceiling: float
    ) -> tuple[Array, Array]:
        """Return the rows whose bound is at most the ceiling, and those bounds.

        A row is a design of ``depth`` stages: each node's chance, and the resources left.
        """
        rows, bounds = np.arange(len(chances)), np.zeros(len(chances))
        for surrogate, tables in zip(self.surrogates, self.tables, strict=True):
            by_node = tables[depth][surrogate.budget(left)]
            bounds = np.maximum(bounds, np.einsum("ij,ij->i", chances, by_node))
            kept = np.flatnonzero(bounds <= ceiling)
            rows, bounds, chances, left = rows[kept], bounds[kept], chances[kept], left[kept]
        return rows, bounds


def _least_unreliabilities(stages: Sequence[Stage], surrogate: Surrogate) -> list[Array]:
    """Return for each depth the least unreliability by budget and node, working backward."""
    size = surrogate.cells + 1
    tables, series = [np.tile([1.0, 0.0], (size, 1))], _Blends()
    for stage in reversed(stages):
        costs = surrogate.cost(stage.extra)
        if_works, if_fails = (tables[-1][:, targets] for targets in stage.level)
        # No design is left where no option can be paid for, so any value is a bound there.
        table = np.ones(if_works.shape)
        for option in falling_steps(costs, stage.fails).tolist():
            paid = costs[option]
            value = stage.works[option] * if_works[: size - paid]
            value += stage.fails[option] * if_fails[: size - paid]
            np.minimum(table[paid:], value, out=table[paid:])
        if stage.is_whole:
            series.add(lower_hull(stage.extra @ surrogate.weights, stage.hazards))
            blended = -np.expm1(-series.least_hazard(np.arange(1, size + 1)))
            np.maximum(table[:, 1], blended, out=table[:, 1])
        tables.append(table)
    return tables[::-1]


class _Blends:
    """Stages in series whose options may be blended. That bound loses no cell for each stage."""

    def __init__(self) -> None:
        self._most_cost, self._least_hazard, self._steps = 0.0, 0.0, np.empty((0, 2))

    def add(self, hull: Array) -> None:
        """Put one more stage in series, given the lower hull of its costs and hazards."""
        self._most_cost += hull[-1, 0]
        self._least_hazard += hull[-1, 1]
        steps = np.vstack([self._steps, np.abs(np.diff(hull, axis=0))])
        self._steps = steps[np.arctan2(steps[:, 1], steps[:, 0]).argsort()]

    def least_hazard(self, budgets: Array) -> Array:
        """Start from the best of everything, and give up first what does least for its cost."""
        saved, added = np.vstack([[0, 0], self._steps]).cumsum(axis=0).T
        to_save = self._most_cost * (1 - _BLEND_ERROR) - budgets
        return np.asarray(
            (self._least_hazard + np.interp(to_save, saved, added)) * (1 - _BLEND_ERROR)
        )


def _directions(spare: Array, binds: Array) -> Array:
    """Return the surrogates' weights: the mean of the binding resources, and each one alone."""
    each = np.diag(1 / np.where(spare > 0, spare, np.inf))
    if not binds.any():
        return np.asarray(each.sum(axis=0, keepdims=True) / max(len(spare), 1))
    if binds.sum() == 1:
        return np.asarray(each[binds])
    return np.vstack([each[binds].mean(axis=0), each[binds]])
