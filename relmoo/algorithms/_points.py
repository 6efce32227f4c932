"""Evaluated designs in one array, and how they compare."""

from typing import NamedTuple

import numpy as np

from relmoo.common import Array

#: pymoo's tolerance for an equality constraint.
EQUALITY_TOLERANCE = 1e-4


def excess(G: Array, H: Array) -> Array:
    """Return how far each inequality and each equality is violated, or 0 where it is met."""
    if H.shape[1]:
        G = np.concatenate([G, np.abs(H) - EQUALITY_TOLERANCE], axis=1)
    return np.asarray(np.maximum(G, 0))


class _Starts(NamedTuple):
    """The columns at which F, G and H start."""

    F: int
    G: int
    H: int


class Points:
    """Evaluated designs, one a row, under pymoo's names.

    ``X`` has the variables, ``F`` the objectives, ``G`` the inequalities and ``H`` the equalities.
    ``cv`` is the total violation: 0 for a feasible design, and infinite for one that could not be
    evaluated. If the problem puts out more than these, ``extras`` has a dictionary for each row.
    """

    __slots__ = ("_starts", "data", "extras")

    def __init__(self, data: Array, starts: _Starts, extras: Array | None = None) -> None:
        self.data, self._starts, self.extras = data, starts, extras

    @classmethod
    def of(cls, X: Array, F: Array, G: Array, H: Array) -> "Points":
        """Join designs and their values, and work out the violation."""
        cv = np.zeros(len(X))
        if G.shape[1] or H.shape[1]:
            with np.errstate(over="ignore"):
                cv = excess(G, H).sum(axis=1)
            cv[np.isnan(cv)] = np.inf
        is_finite = np.isfinite(F)
        if not is_finite.all():
            cv[~is_finite.all(axis=1)] = np.inf
        n_var, n_obj = X.shape[1], F.shape[1]
        starts = _Starts(n_var, n_var + n_obj, n_var + n_obj + G.shape[1])
        return cls(np.concatenate([X, F, G, H, cv[:, None]], axis=1), starts)

    @property
    def X(self) -> Array:
        return self.data[:, : self._starts.F]

    @property
    def F(self) -> Array:
        return self.data[:, self._starts.F : self._starts.G]

    @property
    def G(self) -> Array:
        return self.data[:, self._starts.G : self._starts.H]

    @property
    def H(self) -> Array:
        return self.data[:, self._starts.H : -1]

    @property
    def cv(self) -> Array:
        return self.data[:, -1]

    def __len__(self) -> int:
        return len(self.data)

    def __getitem__(self, rows: Array | slice) -> "Points":
        extras = None if self.extras is None else self.extras[rows]
        return Points(self.data[rows], self._starts, extras)

    def __add__(self, other: "Points") -> "Points":
        joined = Points(np.concatenate([self.data, other.data]), self._starts)
        if self.extras is not None or other.extras is not None:
            joined.extras = np.concatenate([self._all_extras(), other._all_extras()])
        return joined

    def _all_extras(self) -> Array:
        return np.full(len(self), None) if self.extras is None else self.extras

    def resized(self, size: int) -> "Points":
        """Return a copy with this many rows, repeating from the first if there are too few."""
        return self[np.arange(size) % len(self)]

    def put(self, rows: Array | slice, other: "Points") -> None:
        """Overwrite the rows with the other's."""
        self.data[rows] = other.data
        if self.extras is not None or other.extras is not None:
            self.extras = self._all_extras()
            self.extras[rows] = other._all_extras()

    def put_where(self, mask: Array, other: "Points") -> None:
        """Take over the other's rows where the mask is true. Both may be shorter than these."""
        if self.extras is None and other.extras is None:
            np.copyto(self.data[: len(other)], other.data, where=mask[:, None])
        else:
            self.put(mask.nonzero()[0], other[mask])

    def beats(self, other: "Points") -> Array:
        """Compare row by row: less violation wins, and among the feasible, dominance."""
        ours, theirs, start = self.data, other.data, self._starts.F
        is_feasible_and_no_worse = self.cv == 0
        is_better_somewhere = ours[:, start] < theirs[:, start]
        # A loop over the few objectives is faster than reducing along them.
        for column in range(start + 1, self._starts.G):
            is_better_somewhere |= ours[:, column] < theirs[:, column]
        for column in range(start, self._starts.G):
            is_feasible_and_no_worse &= ours[:, column] <= theirs[:, column]
        return np.asarray((self.cv < other.cv) | (is_feasible_and_no_worse & is_better_somewhere))

    def ranking(self) -> Array:
        """Return the rows' indices by violation, and then by the first objective."""
        return np.lexsort((self.data[:, self._starts.F], self.cv))

    def best_row(self) -> "Points":
        """Return a copy of the row that ranks first."""
        return self[self.ranking()[:1]]

    def improvement_on(self, best: "Points") -> "Points | None":
        """Return a copy of the row that ranks first, if it is better than the best so far."""
        rival = self.best_row()
        violation = rival.cv[0]
        if violation < best.cv[0] or (violation == 0 and rival.F[0, 0] < best.F[0, 0]):
            return rival
        return None
