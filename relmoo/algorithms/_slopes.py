"""A slope learnt from mirrored pairs of designs, for searches in many variables."""

import numpy as np

from relmoo.algorithms._box import Box
from relmoo.algorithms._draws import logarithmically
from relmoo.algorithms._elites import Elites
from relmoo.algorithms._points import Points
from relmoo.common import Array

#: A stride is a share of each variable's room, even on a logarithmic scale.
_LONGEST_STRIDE, _SHORTEST_STRIDE = 0.05, 0.0015
#: A pair's offset as a share of its stride. A small one teaches as much, and spoils less.
_OFFSET = 0.1
#: What the slope keeps each generation. A pair teaches one bit, so many variables need many pairs.
_SLOPE_KEPT = 0.95


class Slope:
    """A running estimate of the direction in which designs get worse, shared by the whole front.

    The two designs of a pair take the same stride downhill, and then opposite random offsets.
    Only which of them is better counts, so poles and scales do not matter.
    """

    def __init__(self, box: Box, elites: Elites) -> None:
        self._box, self._elites = box, elites
        self._slope = np.zeros(box.n_var)

    def descend(self, origin: Array, leaders: Array) -> Array:
        """Return a design downhill from each origin.

        The last half of the origins must repeat the first half. An odd one in the middle moves,
        but is in no pair.
        """
        box, pairs = self._box, len(origin) // 2
        start = origin[: len(origin) - pairs]
        length_draws = box.random.random((len(start), 1))
        stride = logarithmically(_LONGEST_STRIDE, _SHORTEST_STRIDE, length_draws) * box.room(start)
        signs = np.sign(box.random.random(start.shape) - 0.5)
        root_mean_square = float(self._slope @ self._slope / box.n_var) ** 0.5 or 1.0
        centre = start - self._slope / root_mean_square * stride
        offset = _OFFSET * signs * stride
        self._signs = signs[:pairs]
        self._weights = self._elites.objective_weights(leaders[:pairs])
        return np.concatenate([centre + offset, (centre - offset)[:pairs]])

    def learn(self, points: Points) -> None:
        """Take the values of what ``descend`` gave."""
        pairs = len(self._signs)
        plus, minus = slice(pairs), slice(len(points) - pairs, None)
        with np.errstate(invalid="ignore", over="ignore"):
            if self._weights is None:
                rise = points.cv[plus] - points.cv[minus]
            else:
                rise = ((points.F[plus] - points.F[minus]) * self._weights).sum(axis=1)
        # Unlike np.sign, this gives 0 for a pair that could not be evaluated.
        votes = (rise > 0).astype(float) - (rise < 0)
        self._slope = _SLOPE_KEPT * self._slope + votes @ self._signs
