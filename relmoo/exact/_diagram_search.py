"""Branch and bound along a decision diagram, for the best option of each part.

A partial design is a chance for each node of the next level, and the resources that it has used.
It is dropped once ``BudgetTables`` shows that it cannot stay under the ceiling on unreliability.
Where a level has one node beside failure, partial designs are comparable, and dominated ones are
dropped too. So a pass that ends has seen every design under its ceilings that could be the best.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from relmoo.common import ROUNDING, Array
from relmoo.exact._budget_tables import BudgetTables
from relmoo.exact._clock import has_passed
from relmoo.exact._module_options import by_part
from relmoo.exact._partial_sums import efficient
from relmoo.exact._stages import Stage
from relmoo.exact._tangent_bounds import TangentBounds

#: A design must be better by this share to count as better, so that ties end a branch.
_TIE = 10 * ROUNDING
#: The partial designs that a quick pass follows, and those that give tangents when it sharpens.
_BEAM = 100
_TANGENTS_PER_ROUND = 36
#: The entries of the largest array in one step.
_BLOCK = 2**18
#: The float error of a chance, for each stage.
_STAGE_ERROR = 4 * np.finfo(float).eps
#: A level with so many nodes holds only failure and one other.
_COMPARABLE = 2
#: A thorough pass gives up if more partial designs than this wait to be compared.
_MOST_WAITING = 1_000_000


class Found(NamedTuple):
    """A design: each part's pick, and its unreliability followed by its use of each resource."""

    picks: Array
    figures: Array


class _Partial(NamedTuple):
    """Rows of partial designs, in order of their bounds."""

    picks: Array
    chances: Array
    extra: Array
    bounds: Array

    def rows(self, chosen: Array | slice) -> "_Partial":
        return _Partial(*(field[chosen] for field in self))

    def undominated(self) -> "_Partial":
        kept = efficient(np.c_[self.chances[:, 0], self.extra])
        return self.rows(kept[self.bounds[kept].argsort(kind="stable")])


@dataclass(frozen=True)
class Outcome:
    """The best design that a pass met under its ceilings, and whether it saw all of them."""

    best: Found | None
    is_complete: bool


def just_below(value: Array | float) -> Array:
    """Return the ceiling for designs that are better than this, and not merely as good."""
    return np.asarray(np.nextafter(value - _TIE * np.abs(value), -np.inf))


class DiagramSearch:
    """Quick and thorough passes over the stages, after ``focus`` has prepared the bounds.

    Ceilings and goals are indexed as unreliability, and then each resource. ``accepts`` is the
    caller's own check of a whole design.
    """

    def __init__(self, stages: Sequence[Stage], accepts: Callable[[Array], object]) -> None:
        self._stages, self._accepts = stages, accepts
        self.least = np.sum([stage.least for stage in stages], axis=0)
        self.most = self.least + np.sum([stage.extra.max(axis=0) for stage in stages], axis=0)
        self._random = np.random.default_rng(0)
        self._margin = 1 + _STAGE_ERROR * len(stages)

    def focus(self, ceilings: Array, fineness: int = 1, prices: Array | None = None) -> None:
        """Prepare the bounds for passes whose ceilings on the resources are no higher."""
        self._tables = BudgetTables(self._stages, ceilings[1:] - self.least, fineness, prices)
        self._tangents: TangentBounds | None = None

    def sharpen(self, ceilings: Array, deadline: float) -> None:
        """Add tangents, from a sample of the partial designs that the bounds so far let through."""
        if self._tangents is None:
            self._tangents = TangentBounds(self._stages, self._tables)
        depth, partial = self._tangents.depth, self._start()
        picks, left = list[Array](), list[Array]()
        for stage in self._stages[:depth]:
            shown = partial.rows(slice(max(_TANGENTS_PER_ROUND // depth, 1)))
            picks.append(np.pad(shown.picks, ((0, 0), (0, depth - len(picks))), constant_values=-1))
            left.append(ceilings[1:] - self.least - shown.extra)
            partial = self._extended(partial.rows(slice(self._beam(stage))), ceilings)
            partial = partial.rows(self._random.permutation(len(partial.bounds)))
        if depth and not has_passed(deadline):
            self._tangents.add(np.vstack(picks), np.vstack(left))

    def _promising(
        self, depth: int, chances: Array, left: Array, ceiling: float
    ) -> tuple[Array, Array]:
        rows, bounds = self._tables.promising(depth, chances, left, ceiling)
        if self._tangents is None:
            return rows, bounds
        kept, others = self._tangents.promising(depth, chances[rows], left[rows], ceiling)
        return rows[kept], np.maximum(bounds[kept], others)

    def least_unreliability(self, ceilings: Array) -> float:
        """Return a lower bound on the unreliability of all designs within the resources."""
        left = ceilings[1:] - self.least
        if (left < 0).any():
            return np.inf
        bounds = self._promising(0, self._start().chances, left[None], np.inf)[1]
        return float(bounds[0] / self._margin)

    def quick(self, ceilings: Array, goal: int) -> Found | None:
        """Return a good design, by following only the most promising partial ones."""
        partial = self._start()
        for stage in self._stages:
            partial = self._extended(partial.rows(slice(self._beam(stage))), ceilings)
            if partial.chances.shape[1] == _COMPARABLE:
                partial = partial.undominated()
        return self._best_of(partial, ceilings, goal)

    def thorough(
        self, ceilings: Array, goal: int, deadline: float, most_work: float = np.inf
    ) -> Outcome:
        """Look at every design under the ceilings, unless the time or the work runs out."""
        ceilings, best, work = ceilings.copy(), None, 0
        stack, waiting = [self._start()], list[_Partial]()
        while stack or waiting:
            if has_passed(deadline) or work > most_work:
                return Outcome(best, False)
            if not stack:
                stack, waiting = [_joined(waiting)], []
            partial = stack.pop()
            stage = self._stages[partial.picks.shape[1]]
            size = max(_BLOCK // self._work_per_row(stage), 1)
            if len(partial.bounds) > size:
                stack.append(partial.rows(slice(size, None)))
            partial = partial.rows(slice(size))
            partial = partial.rows(partial.bounds <= ceilings[0] * self._margin)
            work += len(partial.bounds) * self._work_per_row(stage)
            partial = self._extended(partial, ceilings)
            if not len(partial.bounds):
                continue
            if partial.picks.shape[1] == len(self._stages):
                if found := self._best_of(partial, ceilings, goal):
                    best, ceilings[goal] = found, just_below(found.figures[goal])
            elif partial.chances.shape[1] > _COMPARABLE:
                stack.append(partial)
            else:
                # All that reach this level wait for one another, to be compared.
                waiting.append(partial.undominated())
                if sum(len(one.bounds) for one in waiting) > _MOST_WAITING:
                    return Outcome(best, False)
        return Outcome(best, True)

    def _start(self) -> _Partial:
        nothing_used = np.zeros((1, len(self.least)))
        return _Partial(
            np.empty((1, 0), dtype=np.int32), np.array([[0.0, 1.0]]), nothing_used, np.zeros(1)
        )

    def _beam(self, stage: Stage) -> int:
        return min(_BEAM, max(_BLOCK // self._work_per_row(stage), 1))

    @staticmethod
    def _work_per_row(stage: Stage) -> int:
        return int(len(stage.works) * stage.moves[0].shape[1])

    def _extended(self, partial: _Partial, ceilings: Array) -> _Partial:
        """Give each row every option of the next stage that is affordable and promising."""
        depth = partial.picks.shape[1]
        stage, spare = self._stages[depth], ceilings[1:] - self.least
        fits = np.ones((len(partial.bounds), len(stage.works)), dtype=bool)
        for left, needed in zip((spare - partial.extra).T, stage.extra.T, strict=True):
            fits &= needed <= left[:, None]
        row, option = np.nonzero(fits)
        if_works, if_fails = (partial.chances @ move for move in stage.moves)
        chances = stage.works[option, None] * if_works[row]
        chances += stage.fails[option, None] * if_fails[row]
        extra = partial.extra[row] + stage.extra[option]
        kept, bounds = self._promising(
            depth + 1, chances, spare - extra, ceilings[0] * self._margin
        )
        order = bounds.argsort(kind="stable")
        kept = kept[order]
        picks = np.column_stack([partial.picks[row[kept]], option[kept].astype(np.int32)])
        return _Partial(picks, chances[kept], extra[kept], bounds[order])

    def _best_of(self, designs: _Partial, ceilings: Array, goal: int) -> Found | None:
        """Return the best whole design that also passes the caller's own check."""
        figures = np.c_[designs.chances[:, 0], self.least + designs.extra]
        modules = [stage.options for stage in self._stages]
        for row in np.lexsort((*figures.T[::-1], figures[:, goal])).tolist():
            if figures[row, goal] <= ceilings[goal]:
                picks = by_part(modules, designs.picks[[row]])[0]
                if self._accepts(picks):
                    return Found(picks, figures[row])
        return None


def _joined(partials: Sequence[_Partial]) -> _Partial:
    return _Partial(*map(np.concatenate, zip(*partials, strict=True))).undominated()
