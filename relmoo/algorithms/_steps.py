"""Ways to take a step, for searches that improve designs one by one."""

import numpy as np

from relmoo.algorithms._box import Box, Record
from relmoo.common import Array

_WHOLE, _PART, _BORROW, _EXCHANGE = range(4)


class Steps:
    """Four kinds of step, drawn by their recent success.

    A design makes its planned move in all variables or in a few, borrows a run of variables from
    another design, or makes an exchange between two of its own.
    """

    def __init__(self, box: Box) -> None:
        self.box = box
        self._record = Record((0.15, 0.1, 0.1, 0.1), favour=(2, 1, 0.5, 1))

    def take(self, moved: Array, origin: Array, donors: Array, reach: Array) -> Array:
        """Return a design for each origin. ``reach`` limits an exchange, as a share of the box."""
        box = self.box
        self._kind = kind = self._record.draw(box.random, len(moved))
        few, hard = box.random.random((2, len(moved)))
        X = box.approach(moved, origin, 0.6 + 0.4 * (hard < 0.5)[:, None])
        rows = (kind == _PART).nonzero()[0]
        X[rows] = np.where(box.subset(0.1 + 0.5 * few[rows] ** 2), X[rows], origin[rows])
        rows = (kind == _BORROW).nonzero()[0]
        X[rows] = np.where(box.run(len(rows)), donors[rows], origin[rows])
        X = box.snap(X)
        # A step that changes nothing would waste its evaluation.
        rows = ((kind == _EXCHANGE) | (origin == X).all(axis=1)).nonzero()[0]
        X[rows] = box.exchange(origin[rows], reach[rows])
        return X

    def learn(self, improved: Array) -> None:
        self._record.update(self._kind[: len(improved)], improved)
