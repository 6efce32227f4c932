"""Evaluated designs in one array, and how they compare."""

import numpy as np

from relmoo.common import Array

#: pymoo's tolerance for an equality constraint.
EQUALITY_TOLERANCE = 1e-4


def excess(G: Array, H: Array) -> Array:
    """Return how far each constraint is violated, or 0."""
    if H.shape[1]:
        G = np.concatenate([G, np.abs(H) - EQUALITY_TOLERANCE], axis=1)
    return np.asarray(np.maximum(G, 0))


class Points:
    """Rows of X, F, G, H and the total violation ``cv``, which is infinite after a NaN.

    If the problem puts out more than these, ``extras`` has a dictionary of it for each row.
    """

    __slots__ = ("_cuts", "data", "extras")

    def __init__(
        self, data: Array, cuts: tuple[int, int, int], extras: Array | None = None
    ) -> None:
        self.data, self._cuts, self.extras = data, cuts, extras

    @classmethod
    def of(cls, X: Array, F: Array, G: Array, H: Array) -> "Points":
        cv = np.zeros(len(X))
        if G.shape[1] or H.shape[1]:
            with np.errstate(over="ignore"):
                cv = excess(G, H).sum(axis=1)
            cv[np.isnan(cv)] = np.inf
        if not (is_finite := np.isfinite(F)).all():
            cv[~is_finite.all(axis=1)] = np.inf
        a, b = X.shape[1], X.shape[1] + F.shape[1]
        return cls(np.concatenate([X, F, G, H, cv[:, None]], axis=1), (a, b, b + G.shape[1]))

    @property
    def X(self) -> Array:
        return self.data[:, : self._cuts[0]]

    @property
    def F(self) -> Array:
        return self.data[:, self._cuts[0] : self._cuts[1]]

    @property
    def G(self) -> Array:
        return self.data[:, self._cuts[1] : self._cuts[2]]

    @property
    def H(self) -> Array:
        return self.data[:, self._cuts[2] : -1]

    @property
    def cv(self) -> Array:
        return self.data[:, -1]

    def __len__(self) -> int:
        return len(self.data)

    def __getitem__(self, rows: Array | slice) -> "Points":
        extras = None if self.extras is None else self.extras[rows]
        return Points(self.data[rows], self._cuts, extras)

    def __add__(self, other: "Points") -> "Points":
        joined = Points(np.concatenate([self.data, other.data]), self._cuts)
        if self.extras is not None or other.extras is not None:
            joined.extras = np.concatenate([self._all_extras(), other._all_extras()])
        return joined

    def _all_extras(self) -> Array:
        return np.full(len(self), None) if self.extras is None else self.extras

    def cycled(self, size: int) -> "Points":
        """Return a copy with this many rows, repeating from the first if there are too few."""
        return self[np.arange(size) % len(self)]

    def put(self, rows: Array | slice, other: "Points") -> None:
        """Overwrite the rows with the other's."""
        self.data[rows] = other.data
        if self.extras is not None or other.extras is not None:
            self.extras = self._all_extras()
            self.extras[rows] = other._all_extras()

    def replace(self, where: Array, other: "Points") -> None:
        """Take over the other's rows where the mask, as long as the other, is true."""
        if self.extras is None and other.extras is None:
            np.copyto(self.data[: len(other)], other.data, where=where[:, None])
        else:
            self.put(where.nonzero()[0], other[where])

    def beats(self, other: "Points") -> Array:
        """Compare row by row: less violation wins, and among the feasible, dominance."""
        a, b, first = self.data, other.data, self._cuts[0]
        no_worse, better = a[:, -1] == 0, a[:, first] < b[:, first]
        # A loop over the few objectives is faster than reducing along them.
        for k in range(first + 1, self._cuts[1]):
            better |= a[:, k] < b[:, k]
        for k in range(first, self._cuts[1]):
            no_worse &= a[:, k] <= b[:, k]
        return np.asarray((a[:, -1] < b[:, -1]) | (no_worse & better))

    def ranking(self) -> Array:
        """Return the rows' indices by violation, and then by the first objective."""
        return np.lexsort((self.data[:, self._cuts[0]], self.cv))

    def champion(self, than: "Points | None" = None) -> "Points":
        """Return a copy of the row that ranks first; no row if it is no better than the other."""
        first, f = self.ranking()[:1], self._cuts[0]
        if than is not None:
            own, other = self.data[first[0]], than.data[0]
            if not (own[-1] < other[-1] or (own[-1] == 0 and own[f] < other[f])):
                first = first[:0]
        return self[first]
