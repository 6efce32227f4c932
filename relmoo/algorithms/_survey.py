"""A design of the subsystem search, with all designs that differ from it in one subsystem."""

import numpy as np

from relmoo.algorithms._neighbours import Neighbours
from relmoo.algorithms._visited import KnownValues
from relmoo.common import Array


class Survey:
    """Each subsystem's options: first its values in the ``centre``, and then their neighbours."""

    def __init__(self, centre: Array, neighbours: Neighbours, known: KnownValues) -> None:
        self._centre, self._groups, self._known = centre, neighbours.groups, known
        self._options = [
            np.vstack([centre[columns], neighbours.of(group, centre[columns])])
            for group, columns in enumerate(self._groups)
        ]
        #: For each group, the key of the design that each of its options gives.
        self.keys = [
            known.keys(self._designs(group, slice(None))) for group in range(len(self._groups))
        ]
        self._n_finished_groups = 0

    def _designs(self, group: int, options: Array | slice) -> Array:
        """Return the centre with each of these options of one group."""
        values = self._options[group][options]
        X = np.tile(self._centre, (len(values), 1))
        X[:, self._groups[group]] = values
        return X

    def unevaluated(self, enough: int) -> Array:
        """Return designs that are still to be evaluated, group by group until there are enough."""
        found, n_found = [np.empty((0, len(self._centre)))], 0
        for group in range(self._n_finished_groups, len(self._groups)):
            keys = self.keys[group]
            # The centre is every group's first option, and is evaluated with the first group.
            start = 0 if group == 0 else 1
            options = [k for k in range(start, len(keys)) if keys[k] not in self._known]
            if options:
                found.append(self._designs(group, np.array(options)))
                n_found += len(options)
            elif not n_found:
                self._n_finished_groups = group + 1
            if n_found >= enough:
                break
        return np.vstack(found)

    def combined(self, choices: Array) -> Array:
        """Return a design for each row of choices, which has an option for each group."""
        X = np.tile(self._centre, (len(choices), 1))
        for group, columns in enumerate(self._groups):
            X[:, columns] = self._options[group][choices[:, group]]
        return X

    def design(self, index: int) -> Array:
        """Return the design of one option, counting through all groups' options in turn."""
        starts = np.cumsum([0, *map(len, self._options)])
        group = int(starts.searchsorted(index, "right")) - 1
        return np.array(self._designs(group, np.array([index - starts[group]]))[0])
