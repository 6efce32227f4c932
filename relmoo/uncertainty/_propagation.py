"""Carries vague judgements through a model: draws, a search for extremes, and Sobol indices."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relmoo.common import Array
from relmoo.uncertainty._evidence import Evidence

#: Rows of all judgements to groups of figures, each with a row for each of them.
Response = Callable[[Array], Mapping[str, Array]]

#: The group whose figures are 1 for the winner among several, and 0 for the others.
WINS = "scheme"
#: SciPy's Sobol sequence has 21,201 dimensions, and the indices need two for each judgement.
MAX_JUDGEMENTS = 10_000
MAX_SAMPLES = 2**16
_FEWEST_SAMPLES, _USUAL_SAMPLES = 64, 4096
#: The numbers of judgements that get an index, at least and at most.
_FEWEST_RANKED, _MOST_RANKED = 8, 100
_SEARCH_ROUNDS = 6
#: Judgements that are held at once, in all rows together.
_BLOCK = 2**18
#: A figure that varies by less than this share of itself is constant but for rounding.
_CONSTANT = 1e-9
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Propagated:
    """Each group's figures: as drawn, and the least and the most that were reached.

    If ``is_complete``, the draws are every combination. ``indices`` has each group's total Sobol
    index for the judgements at the places ``ranked``, and leaves out a group that is constant.
    """

    drawn: dict[str, Array]
    least: dict[str, Array]
    most: dict[str, Array]
    is_complete: bool
    ranked: Array
    indices: dict[str, Array]


class Propagation:
    """``affordable`` is how many rows are worth evaluating for each of the three tasks."""

    def __init__(
        self,
        evidence: Evidence,
        response: Response,
        affordable: int,
        samples: int | None,
        progress: Callable[[float], None] | None,
    ) -> None:
        self._evidence, self._response, self._affordable = evidence, response, affordable
        self._size, self._progress = len(evidence.vague), progress
        usual = int(np.clip(affordable // _FEWEST_RANKED, _FEWEST_SAMPLES, _USUAL_SAMPLES))
        # The Sobol sequence is balanced only in powers of 2.
        power = usual.bit_length() if samples is None else (2 * samples - 1).bit_length()
        self._half = 2 ** (power - 2)
        self._block = max(1, min(_BLOCK // len(evidence.names), affordable // 100))
        first = response(evidence.whole(evidence.middle[None]))
        ends = np.cumsum([own.shape[1] for own in first.values()]).tolist()
        self._columns = dict(zip(first, map(slice, [0, *ends], ends), strict=False))
        self._centre = np.hstack(list(first.values()))[0]
        self._least, self._most = self._centre.copy(), self._centre.copy()
        self._done, self._planned = 0, 1

    def _figures(self, size: int, rows: Callable[[Array], Array]) -> Iterator[Array]:
        """Evaluate so many rows, which are made from their numbers a block at a time."""
        for start in range(0, size, self._block):
            values = rows(np.arange(start, min(start + self._block, size)))
            figures = np.hstack(list(self._response(self._evidence.whole(values)).values()))
            self._least = np.minimum(self._least, figures.min(axis=0))
            self._most = np.maximum(self._most, figures.max(axis=0))
            self._done += len(values)
            if self._progress is not None:
                self._progress(min(self._done / self._planned, 1.0))
            yield figures

    def _at(self, values: Array) -> Array:
        if self._evidence.shape != "steps":
            return np.vstack(list(self._figures(len(values), values.__getitem__)))
        # Few steps give the same rows again and again.
        distinct, places = np.unique(values, axis=0, return_inverse=True)
        self._done += len(values) - len(distinct)
        figures = np.vstack(list(self._figures(len(distinct), distinct.__getitem__)))
        return np.asarray(figures[places.ravel()])

    def _one_at_a_time(self, start: Array, values: Array) -> Array:
        """Return the figures when each judgement alone takes its entry of ``values``."""

        def rows(places: Array) -> Array:
            return np.where(places[:, None] == np.arange(self._size), values, start)

        return np.vstack(list(self._figures(self._size, rows)))

    @cached_property
    def _effects(self) -> Array:
        """About how much each figure changes from each judgement's low end to its high end."""
        middle, (low, high) = self._evidence.middle, self._evidence.grid[[0, -1]]
        far = np.where(high - middle >= middle - low, high, low)
        changes = self._one_at_a_time(middle, far) - self._centre
        return np.asarray(changes * ((high - low) / (far - middle))[:, None])

    def _search(self, columns: Array, rounds: int) -> None:
        """Push figures to their extremes, from the corners to which the effects point."""
        low, high = self._evidence.grid[[0, -1]]
        for sign in (1, -1):
            corners = np.where(sign * self._effects[:, columns].T > 0, high, low)
            reached = self._at(corners)
            for corner, figures, column in zip(corners, reached, columns.tolist(), strict=True):
                self._climb(corner, sign * figures[column], sign, column, rounds)

    def _climb(self, point: Array, height: float, sign: int, column: int, rounds: int) -> None:
        grid, places = self._evidence.grid, np.arange(self._size)
        for _ in range(rounds):
            heights = sign * np.array([self._one_at_a_time(point, row)[:, column] for row in grid])
            gains, moves = heights.max(axis=0) - height, grid[heights.argmax(axis=0), places]
            useful = int((gains > _CONSTANT * abs(height)).sum())
            if not useful:
                return
            # Moves that help alone may not help together, so try the best one, two, four and so on.
            counts = np.minimum(2 ** np.arange(useful.bit_length() + 1), useful)
            trials = np.where((-gains).argsort().argsort() < counts[:, None], moves, point)
            reached = sign * self._at(trials)[:, column]
            point, height = trials[reached.argmax()], float(reached.max())

    def _varying(self, drawn: Array) -> dict[str, tuple[Array, Array]]:
        """Return each group's varying columns, and each one's share of the group's variance.

        Amounts count relative to their size, and wins as they are.
        """
        groups = {}
        for name, own in self._columns.items():
            size, spread = np.abs(drawn[:, own]).mean(axis=0), drawn[:, own].std(axis=0)
            varies = spread > _CONSTANT * size
            if varies.any():
                variances = (spread[varies] / (1 if name == WINS else size[varies])) ** 2
                groups[name] = own.start + np.flatnonzero(varies), variances / variances.sum()
        return groups

    def _screened(self, values: Array, drawn: Array, count: int) -> Array:
        """Return the judgements that explain the most variance by themselves."""
        if count == self._size:
            return np.arange(count)
        strength, widths = np.zeros(self._size), np.ptp(self._evidence.grid, axis=0)
        for name, (columns, weights) in self._varying(drawn).items():
            figures = drawn[:, columns]
            if name == WINS:
                # One judgement seldom changes the winner, so take its trend in the draws.
                slopes = (values - values.mean(axis=0)).T @ figures / len(values)
                slopes /= np.maximum(values.var(axis=0), _TINY)[:, None]
            else:
                slopes = self._effects[:, columns] / widths[:, None]
            own = values.var(axis=0) * ((slopes / figures.std(axis=0)) ** 2 @ weights)
            strength = np.maximum(strength, own)
        return np.sort((-strength).argsort(kind="stable")[:count])

    def _indices(self, values: Array, drawn: Array, ranked: Array) -> dict[str, Array]:
        from scipy.stats import sobol_indices

        first, second = np.split(values, 2)
        groups, scale = self._varying(drawn), np.maximum(np.abs(drawn).mean(axis=0), _TINY)
        f_A, f_B = np.split((drawn / scale).T, 2, axis=1)
        indices = {name: np.zeros(len(ranked)) for name in groups}
        for k, place in enumerate(ranked.tolist()):
            mixed = np.where(np.arange(self._size) == place, second, first)
            f_AB = (self._at(mixed) / scale).T
            for name, (columns, weights) in groups.items():
                # SciPy fails on one figure of one input, so the first figure goes in twice.
                own = np.r_[columns, columns[0]]
                runs = {"f_A": f_A[own], "f_B": f_B[own], "f_AB": f_AB[None, own]}
                with np.errstate(divide="ignore", invalid="ignore"):
                    total = sobol_indices(func=runs, n=self._half).total_order
                indices[name][k] = min(float(np.ravel(total)[:-1] @ weights), 1.0)
        return indices

    def run(self, seed: int, searched: tuple[str, ...]) -> Propagated:
        """Draw, search the extremes of the groups named, and rank the judgements."""
        from scipy.stats import qmc

        evidence, half = self._evidence, self._half
        every = evidence.combinations(self._affordable)
        places = np.arange(len(self._centre))
        own = [places[self._columns[name]] for name in searched if every is None]
        columns = np.concatenate([places[:0], *own])
        one_round = 2 * len(columns) * evidence.grid.size
        rounds = min(self._affordable // max(one_round, 1), _SEARCH_ROUNDS)
        count = min(
            self._size, int(np.clip(self._affordable // half, _FEWEST_RANKED, _MOST_RANKED))
        )
        self._planned = half * (2 + count) + self._size + 2 * len(columns)
        self._planned += min(rounds, 2) * one_round if every is None else len(every)

        shares = qmc.Sobol(2 * self._size, rng=np.random.default_rng(seed)).random(half)
        values = evidence.drawn(np.vstack(np.split(shares, 2, axis=1)))
        drawn = self._at(values)
        ranked = self._screened(values, drawn, count)
        indices = self._indices(values, drawn, ranked)
        if every is not None:
            drawn = self._at(every)
        elif len(columns):
            self._search(columns, rounds)
        if self._progress is not None:
            self._progress(1.0)

        def by_group(figures: Array) -> dict[str, Array]:
            return {name: figures[..., own] for name, own in self._columns.items()}

        extremes = by_group(self._least), by_group(self._most)
        is_complete = every is not None
        return Propagated(by_group(drawn), *extremes, is_complete, evidence.vague[ranked], indices)
