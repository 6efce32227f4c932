"""Tells the designs that a search of whole numbers has met from new ones."""

import numpy as np

from relmoo.algorithms._points import EQUALITY_TOLERANCE, Points
from relmoo.common import Array

#: Past so many designs, ``Visited`` starts anew, which keeps it near 100 MB.
_MOST_KEYS = 1_000_000
#: Past so many numbers, which is 160 MB, ``KnownValues`` starts anew.
_MOST_NUMBERS = 20_000_000
#: Values are clipped to this size, so that sums of their differences stay finite.
_MOST_VALUE = 1e150


class _Keys:
    """Gives each design a 64-bit number, which two designs share only by a remote chance."""

    def __init__(self, n_var: int, random: np.random.Generator) -> None:
        self._weights = random.integers(2**63, size=n_var)

    def keys(self, X: Array) -> list[int]:
        """Return each row's key. The sum wraps round, as it is meant to."""
        keys: list[int] = (X.astype(np.int64) @ self._weights).tolist()
        return keys


class Visited(_Keys):
    """The designs that were proposed so far."""

    def __init__(self, n_var: int, random: np.random.Generator) -> None:
        super().__init__(n_var, random)
        self._seen: set[int] = set()

    def repeats(self, X: Array) -> Array:
        """Remember the rows, and mark those that were seen before."""
        if len(self._seen) > _MOST_KEYS:
            self._seen.clear()
        marks = []
        for key in self.keys(X):
            marks.append(key in self._seen)
            self._seen.add(key)
        return np.array(marks, dtype=bool)


class KnownValues(_Keys):
    """The values of the designs that were evaluated so far, by their keys."""

    def __init__(self, n_var: int, random: np.random.Generator) -> None:
        super().__init__(n_var, random)
        #: A row has the total violation, the objective, and then each constraint.
        self._rows: dict[int, Array] = {}

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, key: int) -> bool:
        return key in self._rows

    def add(self, points: Points, asked_keys: list[int]) -> None:
        """Remember the points. An equality is kept as two inequalities."""
        sides = [points.H - EQUALITY_TOLERANCE, -points.H - EQUALITY_TOLERANCE]
        values = np.hstack([points.F, points.G, *sides]).clip(-_MOST_VALUE, _MOST_VALUE)
        values[points.cv == np.inf] = np.nan
        rows = np.column_stack([points.cv, values])
        self._rows.update(zip(self.keys(points.X), rows, strict=True))
        # A repair may have changed a design; what was asked for then counts as what it became.
        self._rows.update(zip(asked_keys, rows, strict=False))

    def forget_if_full(self) -> None:
        """Start anew if the values take too much memory."""
        any_row = next(iter(self._rows.values()))
        if len(self._rows) * len(any_row) > _MOST_NUMBERS:
            self._rows.clear()

    def new_among(self, X: Array) -> Array:
        """Return the designs that are not known, each once."""
        row_of = {key: row for row, key in enumerate(self.keys(X)) if key not in self._rows}
        return X[list(row_of.values())]

    def objective_and_constraints(self, keys: list[int]) -> Array:
        """Return a row for each key, which is NaN for a design that could not be evaluated."""
        return np.array([self._rows[key][1:] for key in keys])

    def violation_and_objective(self, keys: list[int]) -> Array:
        """Return the two numbers by which each key's design ranks."""
        return np.array([self._rows[key][:2] for key in keys])
