"""Slopes learnt from mirrored pairs of designs, for searches in many variables."""

import numpy as np

from relmoo.algorithms._box import Box
from relmoo.algorithms._points import Points
from relmoo.common import Array


class Slopes:
    """A running estimate of which way each objective, and the violation, rises.

    Only the sign of each pair's difference counts, so poles and scales do not matter.
    """

    def __init__(self, box: Box, n_obj: int) -> None:
        self.box = box
        self._slope = np.zeros((n_obj + 1, box.n_var))

    def descend(self, X: Array, origin: Array, rows: Array, feasible: bool) -> None:
        """Put pairs of the rows downhill from their origin, a random offset to either side."""
        box, random, size = self.box, self.box.random, len(rows) // 2
        self._first, self._second = first, second = rows[:size], rows[size : 2 * size]
        if not size:
            return
        start = origin[second] = origin[first]
        slope = self._slope[:-1] if feasible else self._slope[-1:]
        slope = slope / (np.sqrt((slope * slope).sum(axis=1, keepdims=True) / box.n_var) + 1e-300)
        uphill = random.random((size, len(slope))) ** 2 @ slope
        trust, length = random.random((2, size, 1))
        trust *= trust
        # What all variables share is known far better than any single one's slope.
        uphill = trust * uphill + (1 - trust) * (4 / box.n_var) * uphill.sum(axis=1, keepdims=True)
        position = (start - box.lower) / np.maximum(box.span, 1e-300)
        stride = 0.3 * np.exp(-4 * length) * box.span * (4 * position * (1 - position) + 0.02)
        self._offset = np.sign(random.random(start.shape) - 0.5)
        centre, aside = start - uphill * stride, 0.2 * self._offset * stride
        X[first], X[second] = centre + aside, centre - aside

    def learn(self, points: Points) -> None:
        if len(self._second) and self._second[-1] < len(points):
            values = np.concatenate([points.F, points.cv[:, None]], axis=1)
            first, second = values[self._first], values[self._second]
            signs = (first > second).astype(float) - (first < second)
            self._slope = 0.8 * self._slope + signs.T @ self._offset
