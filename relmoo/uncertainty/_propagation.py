"""Carries vague judgements through a model, to find how far its figures can move.

There are three tasks. Quasi-random draws give the figures' distribution. A local search pushes
chosen figures to their extremes, which draws seldom reach. Sobol indices rank the judgements by
their influence. A *row* holds one value for each vague judgement, and the model's figures come in
named *groups*, such as the requirements and the costs.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from relmoo.common import Array
from relmoo.uncertainty._evidence import Evidence

#: A model. It takes rows of all judgements, and gives each group's figures for each row.
Response = Callable[[Array], Mapping[str, Array]]

#: The group whose figures are 1 for the winner among several, and 0 for the others.
_WINNER_GROUP = "scheme"
#: SciPy's Sobol sequence has 21,201 dimensions, and the indices need two for each judgement.
MAX_JUDGEMENTS = 10_000
MAX_SAMPLES = 2**16
#: The range of the number of draws, where the caller does not choose it.
_FEWEST_SAMPLES, _USUAL_SAMPLES = 64, 4096
#: The range of the number of judgements that get a Sobol index.
_FEWEST_RANKED, _MOST_RANKED = 8, 100
_MOST_SEARCH_ROUNDS = 6
#: Most searches end after so many rounds, which is what the progress reckons with.
_USUAL_SEARCH_ROUNDS = 2
#: Rows are evaluated in blocks of at most so many values, which limits the memory.
_BLOCK_VALUES = 2**18
#: The blocks are also small enough for the progress to move about so often in each task.
_PROGRESS_STEPS = 100
#: A figure that changes by less than this share of itself is constant but for rounding.
_NEGLIGIBLE_CHANGE = 1e-9
#: Stands for 0 in a divisor.
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Propagated:
    """Each group's figures: as ``drawn``, and the ``least`` and the ``most`` that were reached.

    If ``is_complete``, the draws are every combination of the judgements. ``ranked`` says which
    judgements have a total Sobol index, and ``indices`` holds those indices for each group that
    is not constant.
    """

    drawn: dict[str, Array]
    least: dict[str, Array]
    most: dict[str, Array]
    is_complete: bool
    ranked: Array
    indices: dict[str, Array]


class Propagation:
    """One analysis of a model's response to its evidence.

    ``affordable`` is how many rows are worth evaluating for each of the three tasks. It also sets
    the number of draws, unless ``samples`` does.
    """

    def __init__(
        self,
        evidence: Evidence,
        response: Response,
        affordable: int,
        samples: int | None,
        progress: Callable[[float], None] | None,
    ) -> None:
        self._evidence = evidence
        self._response = response
        self._affordable = affordable
        self._progress = progress
        self._n_vague = len(evidence.vague)
        # Sobol indices compare two halves of the draws.
        self._half_draws = _number_of_draws(samples, affordable) // 2
        self._block_rows = max(
            1, min(_BLOCK_VALUES // len(evidence.names), affordable // _PROGRESS_STEPS)
        )
        groups = response(evidence.with_crisp(evidence.middle[None]))
        # All groups' figures stand side by side in one array.
        edges = np.cumsum([0, *(figures.shape[1] for figures in groups.values())]).tolist()
        self._columns = {
            name: slice(*span) for name, span in zip(groups, pairwise(edges), strict=True)
        }
        self._at_middle = np.hstack(list(groups.values()))[0]
        self._least, self._most = self._at_middle.copy(), self._at_middle.copy()
        self._rows_done, self._rows_planned = 0, 1

    def run(self, seed: int, searched: tuple[str, ...]) -> Propagated:
        """Draw, rank the judgements, and search for the extremes of the groups that are named."""
        from scipy.stats import qmc

        evidence, half = self._evidence, self._half_draws
        combinations = evidence.combinations(self._affordable)
        # Every combination leaves nothing to search for.
        columns = self._columns_of(searched if combinations is None else ())
        rows_per_round = 2 * len(columns) * evidence.grid.size
        rounds = min(self._affordable // max(rows_per_round, 1), _MOST_SEARCH_ROUNDS)
        most_ranked = int(np.clip(self._affordable // half, _FEWEST_RANKED, _MOST_RANKED))
        n_ranked = min(self._n_vague, most_ranked)
        self._rows_planned = half * (2 + n_ranked) + self._n_vague + 2 * len(columns)
        if combinations is None:
            self._rows_planned += min(rounds, _USUAL_SEARCH_ROUNDS) * rows_per_round
        else:
            self._rows_planned += len(combinations)

        uniform = qmc.Sobol(2 * self._n_vague, rng=np.random.default_rng(seed)).random(half)
        rows = evidence.quantiles(np.vstack(np.split(uniform, 2, axis=1)))
        drawn = self._evaluate(rows)
        ranked = self._most_influential(rows, drawn, n_ranked)
        indices = self._sobol_indices(rows, drawn, ranked)
        if combinations is not None:
            drawn = self._evaluate(combinations)
        elif len(columns):
            self._search_extremes(columns, rounds)
        if self._progress is not None:
            self._progress(1.0)
        return Propagated(
            drawn=self._by_group(drawn),
            least=self._by_group(self._least),
            most=self._by_group(self._most),
            is_complete=combinations is not None,
            ranked=evidence.vague[ranked],
            indices=indices,
        )

    def _columns_of(self, groups: tuple[str, ...]) -> Array:
        columns = range(len(self._at_middle))
        return np.array([k for name in groups for k in columns[self._columns[name]]], dtype=int)

    def _by_group(self, figures: Array) -> dict[str, Array]:
        return {name: figures[..., columns] for name, columns in self._columns.items()}

    def _blocks(self, n_rows: int, make_rows: Callable[[Array], Array]) -> Iterator[Array]:
        """Yield the figures of rows that are made from their indices, and note the extremes."""
        for start in range(0, n_rows, self._block_rows):
            rows = make_rows(np.arange(start, min(start + self._block_rows, n_rows)))
            groups = self._response(self._evidence.with_crisp(rows))
            figures = np.hstack(list(groups.values()))
            self._least = np.minimum(self._least, figures.min(axis=0))
            self._most = np.maximum(self._most, figures.max(axis=0))
            self._rows_done += len(rows)
            if self._progress is not None:
                self._progress(min(self._rows_done / self._rows_planned, 1.0))
            yield figures

    def _evaluate(self, rows: Array) -> Array:
        if self._evidence.shape != "steps":
            return np.vstack(list(self._blocks(len(rows), rows.__getitem__)))
        # Judgements with only three values give the same rows again and again.
        distinct, inverse = np.unique(rows, axis=0, return_inverse=True)
        self._rows_done += len(rows) - len(distinct)
        figures = np.vstack(list(self._blocks(len(distinct), distinct.__getitem__)))
        return np.asarray(figures[inverse.ravel()])

    def _one_at_a_time(self, start: Array, values: Array) -> Array:
        """Return the figures when each judgement alone moves from ``start`` to ``values``."""

        def make_rows(judgements: Array) -> Array:
            return np.where(judgements[:, None] == np.arange(self._n_vague), values, start)

        return np.vstack(list(self._blocks(self._n_vague, make_rows)))

    @cached_property
    def _effects(self) -> Array:
        """About how much each figure changes from each judgement's low end to its high end."""
        middle = self._evidence.middle
        low, high = self._evidence.grid[[0, -1]]
        far_end = np.where(high - middle >= middle - low, high, low)
        changes = self._one_at_a_time(middle, far_end) - self._at_middle
        return np.asarray(changes * ((high - low) / (far_end - middle))[:, None])

    def _search_extremes(self, columns: Array, rounds: int) -> None:
        """Push figures up and down, starting at the corners to which the effects point."""
        low, high = self._evidence.grid[[0, -1]]
        for sign in (1, -1):
            corners = np.where(sign * self._effects[:, columns].T > 0, high, low)
            reached = self._evaluate(corners)
            for corner, figures, column in zip(corners, reached, columns.tolist(), strict=True):
                self._climb(corner, sign * figures[column], sign, column, rounds)

    def _climb(self, point: Array, height: float, sign: int, column: int, rounds: int) -> None:
        """Raise one figure, times the sign, by moving judgements to other points of their grid."""
        grid = self._evidence.grid
        for _ in range(rounds):
            heights = sign * np.array([self._one_at_a_time(point, row)[:, column] for row in grid])
            gains = heights.max(axis=0) - height
            best_values = grid[heights.argmax(axis=0), np.arange(self._n_vague)]
            n_useful = int((gains > _NEGLIGIBLE_CHANGE * abs(height)).sum())
            if not n_useful:
                return
            # Moves that help alone may not help together, so try the best one, two, four and so on.
            n_moved = np.minimum(2 ** np.arange(n_useful.bit_length() + 1), n_useful)
            rank_by_gain = (-gains).argsort().argsort()
            trials = np.where(rank_by_gain < n_moved[:, None], best_values, point)
            reached = sign * self._evaluate(trials)[:, column]
            point, height = trials[reached.argmax()], float(reached.max())

    def _varying(self, drawn: Array) -> dict[str, tuple[Array, Array]]:
        """Return each group's varying columns, and each one's share of the group's variance.

        An amount's variance counts relative to its size, and that of a win counts as it is.
        """
        groups = {}
        for name, columns in self._columns.items():
            size = np.abs(drawn[:, columns]).mean(axis=0)
            spread = drawn[:, columns].std(axis=0)
            varies = spread > _NEGLIGIBLE_CHANGE * size
            if varies.any():
                scale = 1 if name == _WINNER_GROUP else size[varies]
                variances = (spread[varies] / scale) ** 2
                groups[name] = columns.start + np.flatnonzero(varies), variances / variances.sum()
        return groups

    def _most_influential(self, rows: Array, drawn: Array, count: int) -> Array:
        """Return so many judgements: those that explain the most variance by themselves."""
        if count == self._n_vague:
            return np.arange(count)
        influence = np.zeros(self._n_vague)
        widths = np.ptp(self._evidence.grid, axis=0)
        for name, (columns, weights) in self._varying(drawn).items():
            figures = drawn[:, columns]
            if name == _WINNER_GROUP:
                # One judgement seldom changes the winner, so take its trend in the draws.
                slopes = (rows - rows.mean(axis=0)).T @ figures / len(rows)
                slopes /= np.maximum(rows.var(axis=0), _TINY)[:, None]
            else:
                slopes = self._effects[:, columns] / widths[:, None]
            explained = rows.var(axis=0) * ((slopes / figures.std(axis=0)) ** 2 @ weights)
            influence = np.maximum(influence, explained)
        return np.sort((-influence).argsort(kind="stable")[:count])

    def _sobol_indices(self, rows: Array, drawn: Array, ranked: Array) -> dict[str, Array]:
        """Return the ranked judgements' total indices, averaged over each group's figures.

        As in SciPy, A and B are the halves of the draws, and AB is A with one judgement from B.
        """
        from scipy.stats import sobol_indices

        groups = self._varying(drawn)
        scale = np.maximum(np.abs(drawn).mean(axis=0), _TINY)
        A, B = np.split(rows, 2)
        f_A, f_B = np.split((drawn / scale).T, 2, axis=1)
        indices = {name: np.zeros(len(ranked)) for name in groups}
        for k, judgement in enumerate(ranked.tolist()):
            AB = np.where(np.arange(self._n_vague) == judgement, B, A)
            f_AB = (self._evaluate(AB) / scale).T
            for name, (columns, weights) in groups.items():
                # SciPy fails on one figure of one input, so the first figure goes in twice.
                padded = np.r_[columns, columns[0]]
                runs = {"f_A": f_A[padded], "f_B": f_B[padded], "f_AB": f_AB[None, padded]}
                with np.errstate(divide="ignore", invalid="ignore"):
                    total = sobol_indices(func=runs, n=self._half_draws).total_order
                indices[name][k] = min(float(np.ravel(total)[:-1] @ weights), 1.0)
        return indices


def _number_of_draws(samples: int | None, affordable: int) -> int:
    """Return a power of 2, as the Sobol sequence is balanced only then.

    The caller's number is rounded up, and the default is rounded down.
    """
    if samples is not None:
        return 1 << (samples - 1).bit_length()
    default = int(np.clip(affordable // _FEWEST_RANKED, _FEWEST_SAMPLES, _USUAL_SAMPLES))
    return 1 << (default.bit_length() - 1)
