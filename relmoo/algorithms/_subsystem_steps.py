"""Steps within and between subsystems, for problems in whole numbers."""

import numpy as np

from relmoo.algorithms._box import Box
from relmoo.algorithms._neighbours import Neighbours
from relmoo.algorithms._visited import Visited
from relmoo.common import Array

#: The chances of changing one, two and three subsystems. At a limit, one must offset another.
_CHANCES_OF_CHANGES = (0.3, 0.5, 0.2)
#: The chance that a changed subsystem is another design's, which has passed selection there.
_BORROWING_CHANCE = 0.75
#: A repeated design is drawn anew from its origin so many times, and then as often from itself.
_ATTEMPTS = 2


class SubsystemSteps:
    """Changes a few subsystems of each design, and remembers the designs that were proposed."""

    def __init__(self, box: Box) -> None:
        self._box, self._neighbours = box, Neighbours(box)
        self._visited = Visited(box.n_var, box.random)
        self._thresholds = np.cumsum(_CHANCES_OF_CHANGES)[:-1]

    def take(self, origin: Array, donors: Array) -> Array:
        """Return designs with a few subsystems borrowed from the donors, or moved a little."""
        box = self._box
        n_changes = 1 + self._thresholds.searchsorted(box.random.random(len(origin)))
        n_borrowed = box.random.binomial(n_changes, _BORROWING_CHANCE)
        is_borrowed = self._differing_groups(origin, donors, n_borrowed)
        X = np.where(is_borrowed[:, box.group_of], donors, origin)
        n_moved = n_changes - is_borrowed.sum(axis=1)
        self._neighbours.step(X, np.arange(len(X)).repeat(n_moved))
        return X

    def _differing_groups(self, origin: Array, donors: Array, n_wanted: Array) -> Array:
        """Mark up to so many random groups of each row, in which it differs from its donor."""
        box, n_groups = self._box, len(self._box.groups)
        differs = np.zeros((len(origin), n_groups), dtype=bool)
        rows, columns = (origin != donors).nonzero()
        differs[rows, box.group_of[columns]] = True
        # The groups of highest priority are taken, and those that differ are all above the rest.
        priority = differs + box.random.random(differs.shape)
        lowest = np.sort(priority, axis=1)[np.arange(len(origin)), -np.minimum(n_wanted, n_groups)]
        lowest[n_wanted == 0] = np.inf
        return np.asarray(differs & (priority >= lowest[:, None]))

    def replace_repeats(self, X: Array, origin: Array, donors: Array) -> Array:
        """Put new designs in the place of those that were proposed before, and mark their rows."""
        is_repeat = self._visited.repeats(X)
        rows = is_repeat.nonzero()[0]
        for attempt in range(2 * _ATTEMPTS):
            if not len(rows):
                break
            start = origin if attempt < _ATTEMPTS else X
            X[rows] = self.take(start[rows], donors[self._box.pick(len(donors), len(rows))])
            rows = rows[self._visited.repeats(X[rows])]
        return is_repeat
