"""A slope learnt from mirrored pairs of designs, for searches in many variables."""

import numpy as np

from relmoo.algorithms._box import Box
from relmoo.algorithms._elites import Elites
from relmoo.algorithms._points import Points
from relmoo.common import Array

#: A stride is this share of each variable's room, evenly on a logarithmic scale.
_LONGEST_STRIDE, _SHORTEST_STRIDE = 0.05, 0.0015
#: A pair's offset as a share of its stride. A small one teaches as much, and spoils less.
_OFFSET = 0.1
#: What the slope keeps each generation. A pair teaches one bit, so many variables need many pairs.
_MEMORY = 0.95


class Slope:
    """A running estimate of the way that leads back from the front, shared by all of it.

    Only which of a pair is better counts, so poles and scales do not matter.
    """

    def __init__(self, box: Box, elites: Elites) -> None:
        self._box, self._elites = box, elites
        self._slope = np.zeros(box.n_var)

    def descend(self, origin: Array, leaders: Array) -> Array:
        """Return designs downhill from the origins, whose two halves are the same."""
        box, pairs = self._box, len(origin) // 2
        rows = len(origin) - pairs
        start = origin[:rows]
        length = box.random.random((rows, 1))
        stride = _LONGEST_STRIDE * (_SHORTEST_STRIDE / _LONGEST_STRIDE) ** length * box.room(start)
        signs = np.sign(box.random.random(start.shape) - 0.5)
        size = float(self._slope @ self._slope / box.n_var) ** 0.5 or 1.0
        centre, aside = start - self._slope / size * stride, _OFFSET * signs * stride
        self._signs, self._weights = signs[:pairs], self._elites.weights(leaders[:pairs])
        return np.concatenate([centre + aside, (centre - aside)[:pairs]])

    def learn(self, points: Points) -> None:
        """Take the values of what ``descend`` gave."""
        pairs = len(self._signs)
        first, second = slice(pairs), slice(len(points) - pairs, None)
        with np.errstate(invalid="ignore", over="ignore"):
            if self._weights is None:
                rise = points.cv[first] - points.cv[second]
            else:
                rise = ((points.F[first] - points.F[second]) * self._weights).sum(axis=1)
        self._slope = _MEMORY * self._slope + (1.0 * (rise > 0) - (rise < 0)) @ self._signs
