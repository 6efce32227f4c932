"""A second lower bound for partial designs, in which all nodes share one budget.

A module's unreliability is a sum of products of the nodes' chances and each later stage's Q and R.
So its logarithm is convex in their logarithms, and so is that of the hazard of modules in series,
which therefore lies above any tangent. A tangent is a sum over the stages, whose least value for
each budget follows by dynamic programming. It is sharp for partial designs like the one whose best
completion it touches, so tangents are gathered from samples.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from relmoo.common import Array
from relmoo.exact._budget_tables import BudgetTables
from relmoo.exact._stages import Stage
from relmoo.exact._surrogate import falling_steps, lower_hull
from relmoo.systems.internal import hazard

#: Stands for a chance of 0 under a logarithm. It is far below any target.
_NO_CHANCE = 1e-200
#: Tangents are taken at unreliabilities between these, where their slopes are finite.
_LEAST_FAILURE = 1e-100
_MOST_FAILURE = 1 - 1e-6
#: Covers the float error of a logarithm, for each unit of its slope.
_LOG_ERROR = 1e-9
#: A hazard whose logarithm is above this is certain failure.
_MOST_LOG = 10.0
#: A stage's curve of ln Q against its budget has so many pieces.
_PIECES = 24
#: A completion starts at this piece, near the cheap end.
_FIRST_PIECE = _PIECES // 8
#: The rounds that balance a completion, the share of a full step in each, and the halvings that
#: find its price within a range of logarithms.
_ROUNDS = 30
_STEP = 0.4
_HALVINGS = 18
_LOG_PRICES = (-40.0, 10.0)


class _Link(NamedTuple):
    """A stage's options with their costs in cells, or the whole modules' least hazard by cell."""

    exact_costs: Array
    costs: Array
    values: Array


class _Slopes(NamedTuple):
    """The hazard at some points, and the slopes of its logarithm in the logarithms of the rest.

    ``on_values`` is for each stage's Q, and last for the whole modules' hazard. ``on_works`` is for
    each stage's R. ``chances`` has the nodes' by depth, and ``on_chances`` their slopes.
    """

    hazard: Array
    on_values: Array
    on_works: Array
    chances: list[Array]
    on_chances: list[Array]


class _Tangents(NamedTuple):
    """Some tangents at one depth: the nodes' exponents, and the least of the rest by budget."""

    exponents: Array
    rest: Array


def _logarithm(chances: Array) -> Array:
    return np.asarray(np.log(np.maximum(chances, _NO_CHANCE)))


class TangentBounds:
    """The tangents gathered so far, on the budget of the tables' first surrogate."""

    def __init__(self, stages: Sequence[Stage], tables: BudgetTables) -> None:
        self._surrogate = surrogate = tables.surrogates[0]
        self._stages = [stage for stage in stages if not stage.is_whole]
        self._links = [
            _Link(stage.extra @ surrogate.weights, surrogate.cost(stage.extra), stage.fails)
            for stage in self._stages
        ]
        cells, rest = np.arange(surrogate.cells + 1), tables.tables[0][self.depth][:, 1]
        self._links.append(_Link(cells, cells, -np.log1p(-rest.clip(max=_MOST_FAILURE))))
        curves = np.array([self._curve(link) for link in self._links])
        self._curve_costs, self._curve_logs = curves[:, 0], curves[:, 1]
        self._batches: list[list[_Tangents]] = []

    @property
    def depth(self) -> int:
        """The number of stages before the whole modules, up to which there are bounds."""
        return len(self._stages)

    def _curve(self, link: _Link) -> tuple[Array, Array]:
        """Return a link's budgets and its least ln Q at each, along the convex hull."""
        costs, logs = lower_hull(link.exact_costs, np.log(link.values.clip(_LEAST_FAILURE))).T
        budgets = np.linspace(
            costs[0], max(min(costs[-1], self._surrogate.cells), costs[0]), _PIECES + 1
        )
        return budgets, np.interp(budgets, costs, logs)

    def _slopes(self, values: Array) -> _Slopes:
        """Return the slopes at rows of each stage's Q, followed by the whole modules' hazard."""
        rows, Q = len(values), values[:, :-1].clip(max=_MOST_FAILURE)
        chances = [np.tile([0.0, 1.0], (rows, 1))]
        for stage, q in zip(self._stages, Q.T[:, :, None], strict=True):
            if_works, if_fails = (chances[-1] @ move for move in stage.moves)
            chances.append((1 - q) * if_works + q * if_fails)
        total = (hazard(chances[-1][:, 1], chances[-1][:, 0]) + values[:, -1]).clip(_NO_CHANCE)
        on_values, on_works, on_chances = values / total[:, None], np.empty(Q.shape), []
        failures = np.empty(0)
        for depth in reversed(range(self.depth)):
            works_to, fails_to = self._stages[depth].level
            if self._stages[depth].ends_module:
                # From here back, these are the hazard's slopes in the nodes' chances.
                survives = chances[depth + 1][:, 1].clip(_LEAST_FAILURE)
                failures = np.c_[1 / survives / total, np.zeros(rows)]
            q, tested = Q[:, depth, None], chances[depth] * (works_to != fails_to)
            if_works, if_fails = (1 - q) * failures[:, works_to], q * failures[:, fails_to]
            on_values[:, depth] = (tested * if_fails).sum(axis=1)
            on_works[:, depth] = (tested * if_works).sum(axis=1)
            failures = if_works + if_fails
            on_chances.append(chances[depth] * failures)
        return _Slopes(total, on_values, on_works, chances, on_chances[::-1])

    def _completed(self, picks: Array, budgets: Array) -> Array:
        """Return each link's value: the one picked, or for -1 the best blend for the budget."""
        is_open = np.c_[picks < 0, np.ones(len(picks), dtype=bool)]
        starts, drops = self._curve_logs[:, :-1], -np.diff(self._curve_logs)
        cost_per_drop = np.diff(self._curve_costs) / drops.clip(_NO_CHANCE)
        log_costs = _logarithm(cost_per_drop)
        spare = budgets - is_open @ self._curve_costs[:, 0]
        logs = np.tile(self._curve_logs[:, _FIRST_PIECE], (len(picks), 1))
        for depth, stage in enumerate(self._stages):
            picked = np.log(stage.fails.clip(_LEAST_FAILURE))[picks[:, depth]]
            logs[:, depth] = np.where(is_open[:, depth], logs[:, depth], picked)
        for _ in range(_ROUNDS):
            slopes = self._slopes(np.exp(logs))
            gains, Q = slopes.on_values, np.exp(logs[:, :-1]).clip(max=_MOST_FAILURE)
            gains[:, :-1] -= slopes.on_works * Q / (1 - Q)
            merit = _logarithm(gains)[..., None] - log_costs
            wanted = np.where(is_open[..., None], starts - logs[..., None] + _STEP * merit, -np.inf)
            low, high = (np.full(len(picks), end) for end in _LOG_PRICES)
            for _ in range(_HALVINGS):
                price = (low + high) / 2
                dropped = np.clip(wanted - _STEP * price[:, None, None], 0, drops)
                is_over_budget = np.einsum("ijk,jk->i", dropped, cost_per_drop) > spare
                low, high = (
                    np.where(is_over_budget, price, low),
                    np.where(is_over_budget, high, price),
                )
            logs = np.where(is_open, self._curve_logs[:, 0] - dropped.sum(axis=2), logs)
        return np.asarray(np.exp(logs))

    def add(self, picks: Array, left: Array) -> None:
        """Add a tangent for each partial design, whose picks are -1 at the stages still open."""
        values = self._completed(picks, self._surrogate.budget(left))
        values[:, :-1] = values[:, :-1].clip(max=_MOST_FAILURE)
        slopes = self._slopes(values)

        def terms(depth: int) -> Array:
            own, at = self._links[depth].values, values[:, depth, None]
            change = slopes.on_values[:, depth, None] * (_logarithm(own) - np.log(at))
            if depth < self.depth:
                change += slopes.on_works[:, depth, None] * (_logarithm(1 - own) - np.log1p(-at))
            return np.asarray(change)

        error = _LOG_ERROR * (1 + slopes.on_values.sum(axis=1) + slopes.on_works.sum(axis=1))
        batch, rest = [], terms(self.depth)
        for depth in reversed(range(self.depth)):
            rest = _with_stage(rest, terms(depth), self._links[depth])
            exponents = slopes.on_chances[depth]
            at_point = (exponents * _logarithm(slopes.chances[depth])).sum(axis=1)
            offsets = np.log(slopes.hazard) - at_point
            batch.append(
                _Tangents(exponents.T.copy(), np.ascontiguousarray(rest.T) + offsets - error)
            )
        self._batches.append(batch[::-1])

    def promising(
        self, depth: int, chances: Array, left: Array, ceiling: float
    ) -> tuple[Array, Array]:
        """Return the rows whose bound is at most the ceiling, and those bounds."""
        rows, bounds = np.arange(len(chances)), np.zeros(len(chances))
        if depth < self.depth:
            logs, cells = _logarithm(chances), self._surrogate.budget(left)
            for batch in self._batches:
                exponents, rest = batch[depth]
                log_hazards = (logs @ exponents + rest[cells]).max(axis=1).clip(max=_MOST_LOG)
                own = -np.expm1(-np.exp(log_hazards))
                bounds = np.maximum(bounds, np.where(own > _LEAST_FAILURE, own, 0))
                kept = np.flatnonzero(bounds <= ceiling)
                rows, bounds, logs, cells = rows[kept], bounds[kept], logs[kept], cells[kept]
        return rows, bounds


def _with_stage(rest: Array, terms: Array, link: _Link) -> Array:
    """Return by tangent and budget the least sum, with one more stage in front of the rest.

    An option that costs more and fails more than another is never the best, as the true
    unreliability rises with each Q.
    """
    size = rest.shape[1]
    least = np.full(rest.shape, np.inf)
    for option in falling_steps(link.costs, link.values).tolist():
        paid = link.costs[option]
        np.minimum(
            least[:, paid:], terms[:, option, None] + rest[:, : size - paid], out=least[:, paid:]
        )
    return least
