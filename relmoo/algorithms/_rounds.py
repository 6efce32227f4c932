"""The rounds of the subsystem search: survey the neighbours, try predictions, and move on."""

import math

import numpy as np

from relmoo.algorithms._box import Box
from relmoo.algorithms._combinations import MOST_VALUE, best_combinations
from relmoo.algorithms._neighbours import Neighbours
from relmoo.algorithms._points import EQUALITY_TOLERANCE, Points
from relmoo.algorithms._search import Search
from relmoo.algorithms._visited import Keys
from relmoo.common import Array

#: The predictions that a round evaluates. A survey costs far more than these.
_PREDICTIONS = 10
#: Rounds without a gain before the search goes on from elsewhere.
_PATIENCE = 3
#: The remembered values hold at most so many numbers, which is 160 MB.
_MOST_REMEMBERED = 20_000_000
#: After so many rounds that find no new design, as many generations try designs anywhere.
_MOST_IDLE_ROUNDS = 10


class Rounds(Search):
    """A round surveys the centre's neighbours, tries the best predictions, and moves the centre."""

    def __init__(self, size: int, box: Box, without: frozenset[str]) -> None:
        super().__init__(size, box)
        self._without = without
        self._neighbours, self._keys = Neighbours(box), Keys(box.n_var, box.random)
        #: By a design's key: its violation, its objective, and each constraint.
        self._values: dict[int, Array] = {}
        self._centres: set[int] = set()
        self._asked: list[int] = []
        self._n_designs = math.prod(int(span) + 1 for span in box.span.tolist())
        self._generations_anywhere = 0
        self.starts_without_gain = 0

    @property
    def is_finished(self) -> bool:
        return len(self._values) >= self._n_designs

    @property
    def best(self) -> Points:
        return self._best

    def _first(self) -> Array:
        return self._unknown(self.box.legal(self.box.along_diagonal(self.size)))

    def _begin(self, points: Points) -> None:
        self._best = points.champion()
        self._learn(points)
        self._start_at(self._best.X[0])

    def _learn(self, points: Points) -> None:
        self.population = points
        if champion := points.champion(than=self._best):
            self._best, self.starts_without_gain = champion, 0
        sides = [points.H - EQUALITY_TOLERANCE, -points.H - EQUALITY_TOLERANCE]
        values = np.hstack([points.F, points.G, *sides]).clip(-MOST_VALUE, MOST_VALUE)
        rows = np.column_stack([points.cv, values])
        rows[points.cv == np.inf, 1:] = np.nan
        self._values.update(zip(self._keys.of(points.X), rows, strict=True))
        # A repair may have changed a design; what was asked for then counts as what it became.
        self._values.update(zip(self._asked, rows, strict=False))

    def _start_at(self, design: Array) -> None:
        self._record, self._rounds_without_gain = (np.inf, np.inf), 0
        self._survey(design)

    def _survey(self, centre: Array) -> None:
        if len(self._values) * len(next(iter(self._values.values()))) > _MOST_REMEMBERED:
            self._values.clear()
        self._centre = centre
        self._centres.update(self._keys.of(centre[None]))
        self._options = [
            np.vstack([centre[columns], self._neighbours.of(group, centre[columns])])
            for group, columns in enumerate(self._neighbours.groups)
        ]
        self._surveyed = [
            self._keys.of(self._changed(group, slice(None))) for group in range(len(self._options))
        ]
        self._predicted: Array | None = None
        self._group = 0

    def _changed(self, group: int, options: Array | slice) -> Array:
        settings = self._options[group][options]
        X = np.tile(self._centre, (len(settings), 1))
        X[:, self._neighbours.groups[group]] = settings
        return X

    def _propose(self) -> Array:
        X = None if self._generations_anywhere or self.is_finished else self._of_rounds()
        if X is None:
            self._generations_anywhere = (self._generations_anywhere or _MOST_IDLE_ROUNDS) - 1
            X = self._anywhere()
        self._asked = self._keys.of(X[: self.size])
        return X[: self.size]

    def _of_rounds(self) -> Array | None:
        for _ in range(2 * _MOST_IDLE_ROUNDS):
            X = self._unsurveyed() if self._predicted is None else self._unknown(self._predicted)
            if len(X):
                return X
            if self._predicted is None:
                self._predicted = self._predictions()
            else:
                self._move()
        return None

    def _anywhere(self) -> Array:
        """Return new designs if there are any. Once most are known, the rest are listed."""
        box = self.box
        if self._n_designs > 2 * len(self._values) + self.size:
            X = self._unknown(box.legal(box.anywhere(self.size)))
            return X if len(X) else self._anywhere()
        free = box.span > 0
        X = np.tile(box.lower, (self._n_designs, 1))
        X[:, free] += np.indices(box.span[free].astype(int) + 1).reshape(-1, self._n_designs).T
        return X if self.is_finished else self._unknown(X)

    def _unknown(self, X: Array) -> Array:
        rows = {key: row for row, key in enumerate(self._keys.of(X)) if key not in self._values}
        return X[list(rows.values())]

    def _unsurveyed(self) -> Array:
        found, size = [self._centre[None][:0]], 0
        for group in range(self._group, len(self._options)):
            keys = self._surveyed[group]
            # The centre is every group's first option, and is evaluated with the first.
            options = [k for k in range(group > 0, len(keys)) if keys[k] not in self._values]
            if options:
                found.append(self._changed(group, np.array(options)))
                size += len(options)
            elif not size:
                self._group = group + 1
            if size >= self.size:
                break
        return np.vstack(found)

    def _predictions(self) -> Array:
        tables = [np.array([self._values[key][1:] for key in keys]) for keys in self._surveyed]
        present = tables[0][0]
        if not np.isfinite(present).all() or "combine" in self._without:
            return self._centre[None][:0]
        effects = [table - present for table in tables]
        choices = best_combinations(present, effects, self.random)[:_PREDICTIONS]
        X = np.tile(self._centre, (len(choices), 1))
        for group, columns in enumerate(self._neighbours.groups):
            X[:, columns] = self._options[group][choices[:, group]]
        return X

    def _move(self) -> None:
        """Go to the best design of the round that was no centre yet, even if it is worse."""
        assert self._predicted is not None
        keys = [*self._keys.of(self._predicted), *(key for own in self._surveyed for key in own)]
        values = np.array([self._values[key][:2] for key in keys])
        order = np.lexsort(values.T[::-1]).tolist()
        best = next((k for k in order if keys[k] not in self._centres), None)
        self._rounds_without_gain += 1
        if best is not None and tuple(values[best]) < self._record:
            self._record, self._rounds_without_gain = tuple(values[best]), 0
        if best is None or self._rounds_without_gain > _PATIENCE:
            self.starts_without_gain += 1
            self._start_at(self._elsewhere())
        else:
            self._survey(self._design(best, self._predicted))

    def _design(self, index: int, predicted: Array) -> Array:
        if index < len(predicted):
            return np.array(predicted[index])
        ends = len(predicted) + np.cumsum([len(own) for own in self._options])
        group = int(ends.searchsorted(index, "right"))
        return np.array(self._changed(group, np.array([index - ends[group]]))[0])

    def _elsewhere(self) -> Array:
        """Shake the best design, by anything from two moves to two for each subsystem."""
        X = self._best.X.copy()
        moves = int(2 * len(self._options) ** self.random.random())
        self._neighbours.step(X, np.zeros(moves, dtype=np.intp))
        return np.array(X[0])
