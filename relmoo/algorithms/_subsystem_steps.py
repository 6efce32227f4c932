"""Steps within and between subsystems, for problems in whole numbers."""

import numpy as np

from relmoo.algorithms._box import Box
from relmoo.algorithms._neighbours import Neighbours
from relmoo.algorithms._visited import Visited
from relmoo.common import Array

#: The chances of changing one, two and three subsystems. At a limit, one must give for another.
_CHANGES = (0.3, 0.5, 0.2)
#: The chance that a changed subsystem is another design's, which has passed selection there.
_BORROWED = 0.75
#: A repeated design is drawn anew so many times, and then walks on for as many.
_ATTEMPTS = 2


class SubsystemSteps:
    def __init__(self, box: Box) -> None:
        self._box, self._neighbours = box, Neighbours(box)
        self._visited = Visited(box.n_var, box.random)
        self._thresholds = np.cumsum(_CHANGES)[:-1]

    def take(self, origin: Array, donors: Array) -> Array:
        """Return designs with a few subsystems borrowed from the donors, or moved a little."""
        box, rows = self._box, np.arange(len(origin))
        changes = 1 + self._thresholds.searchsorted(box.random.random(len(rows)))
        borrowed = box.random.binomial(changes, _BORROWED)
        differs = np.zeros((len(rows), len(box.groups)), dtype=bool)
        row, column = (origin != donors).nonzero()
        differs[row, box.owner[column]] = True
        lots = differs + box.random.random(differs.shape)
        least_lot = np.sort(lots, axis=1)[rows, -np.minimum(borrowed, len(box.groups))]
        taken = differs & (lots >= np.where(borrowed, least_lot, np.inf)[:, None])
        X = np.where(taken[:, box.owner], donors, origin)
        self._neighbours.step(X, rows.repeat(changes - taken.sum(axis=1)))
        return X

    def replace_repeats(self, X: Array, origin: Array, donors: Array) -> Array:
        """Put new designs in the place of those that were proposed before, and mark their rows."""
        is_repeat = self._visited.repeats(X)
        rows = is_repeat.nonzero()[0]
        for start in (origin,) * _ATTEMPTS + (X,) * _ATTEMPTS:
            if not len(rows):
                break
            X[rows] = self.take(start[rows], donors[self._box.pick(len(donors), len(rows))])
            rows = rows[self._visited.repeats(X[rows])]
        return is_repeat
