"""A search for integer problems whose evaluations are dear. It is this project's own."""

from typing import Any

import numpy as np

from relmoo.algorithms._base import ArrayAlgorithm
from relmoo.algorithms._box import Box
from relmoo.algorithms._combinations import best_combinations
from relmoo.algorithms._neighbours import Neighbours
from relmoo.algorithms._points import EQUALITY_TOLERANCE, Points
from relmoo.algorithms._search import Search
from relmoo.algorithms._visited import Keys
from relmoo.common import Array, first
from relmoo.errors import InputError

#: The predictions that a round evaluates. A survey costs far more than these.
_PREDICTIONS = 10
#: Rounds without a gain before the search goes on from elsewhere.
_PATIENCE = 3
#: The remembered values hold at most so many numbers, which is 160 MB.
_MOST_REMEMBERED = 20_000_000
#: Rounds that find no new design before the space counts as searched through.
_MOST_IDLE_ROUNDS = 10


class _Rounds(Search):
    """A round surveys the centre's neighbours, tries the best predictions, and moves the centre."""

    def __init__(self, size: int, box: Box, without: frozenset[str]) -> None:
        super().__init__(size, box)
        self._without = without
        self._neighbours, self._keys = Neighbours(box), Keys(box.n_var, box.random)
        #: By a design's key: its violation, its objective, and each constraint.
        self._values: dict[int, Array] = {}
        self._centres: set[int] = set()
        self._asked: list[int] = []

    @property
    def best(self) -> Points:
        return self._best

    def _first(self) -> Array:
        return self.box.along_diagonal(self.size)

    def _begin(self, points: Points) -> None:
        self._best = points.champion()
        self._learn(points)
        self._start_at(self._best.X[0])

    def _learn(self, points: Points) -> None:
        self.population = points
        self._best = points.champion(than=self._best) or self._best
        sides = [points.H - EQUALITY_TOLERANCE, -points.H - EQUALITY_TOLERANCE]
        rows = np.column_stack([points.cv, points.F, points.G, *sides])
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
        for _ in range(2 * _MOST_IDLE_ROUNDS if self._options else 0):
            X = self._unsurveyed() if self._predicted is None else self._unknown(self._predicted)
            if len(X):
                break
            if self._predicted is None:
                self._predicted = self._predictions()
            else:
                self._move()
        else:
            X = self.box.legal(self.box.anywhere(self.size))
        self._asked = self._keys.of(X[: self.size])
        return X[: self.size]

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


class SubsystemSearch(ArrayAlgorithm):
    """A search for one objective in whole numbers, which needs few evaluations.

    It is this project's own, and follows no paper. It evaluates each small change of one
    subsystem, assumes that their effects add up, and then evaluates only the combinations that it
    predicts to be best. It sees only the problem's ``evaluate`` and ``variable_groups``; without
    groups, each variable is a subsystem. It evaluates a design once, unless it finds no new one.

    Parameters
    ----------
    pop_size : int, default 20
        The number of starting designs, and the most designs that are evaluated at a time.
    sampling, repair : pymoo operators, optional
        ``sampling`` may also be an array or a population. The search starts from its best design.
    **kwargs
        The keywords of pymoo's ``Algorithm``.

    Raises
    ------
    InputError
        If the problem has several objectives, or a variable that is no whole number.

    Examples
    --------
    >>> import relmoo
    >>> problem = relmoo.get_problem("rap-fyffe-33-mixing")
    >>> found = relmoo.solve(problem, SubsystemSearch(), termination=("n_eval", 3000), seed=1)
    >>> round(float(1 - found.F[0, 0]), 6)
    0.986811
    """

    def __init__(
        self, pop_size: int = 20, *, sampling: Any = None, repair: Any = None, **kwargs: Any
    ) -> None:
        super().__init__(pop_size, sampling, repair, **kwargs)

    def _check_objectives(self, n_obj: int) -> None:
        if n_obj != 1:
            raise InputError(
                f"SubsystemSearch is for one objective, not {n_obj}; use CulturalDMOPSO or BAVP"
            )

    def _new_search(self, box: Box) -> Search:
        if (column := first(~box.integer)) is not None:
            raise InputError(
                f"SubsystemSearch is for whole numbers, but variable {column} is real; declare "
                "vtype=int, or use PenaltySA or BAVP"
            )
        return _Rounds(self.pop_size, box, self._without)
