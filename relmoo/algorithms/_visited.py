"""Tells the designs that a search of whole numbers has evaluated from new ones."""

import numpy as np

from relmoo.common import Array

#: Past so many designs the memory starts anew, which keeps it near 100 MB.
MOST_REMEMBERED = 1_000_000


class Keys:
    """Gives each design a 64-bit number, which two designs share only by a remote chance."""

    def __init__(self, n_var: int, random: np.random.Generator) -> None:
        self._weights = random.integers(2**63, size=n_var)

    def of(self, X: Array) -> list[int]:
        """Return each row's key. The sum wraps round, as it is meant to."""
        keys: list[int] = (X.astype(np.int64) @ self._weights).tolist()
        return keys


class Visited:
    """The keys of the designs that were proposed so far."""

    def __init__(self, n_var: int, random: np.random.Generator) -> None:
        self._keys = Keys(n_var, random)
        self._known: set[int] = set()

    def repeats(self, X: Array) -> Array:
        """Remember the rows, and mark those that were known before."""
        if len(self._known) > MOST_REMEMBERED:
            self._known.clear()
        marks = []
        for key in self._keys.of(X):
            marks.append(key in self._known)
            self._known.add(key)
        return np.array(marks, dtype=bool)
