"""The small changes that can be made to one subsystem's whole-number variables."""

from collections.abc import Iterator
from itertools import permutations
from typing import TypeAlias

import numpy as np

from relmoo.algorithms._box import Box
from relmoo.common import Array

#: A change gives some of a group's variables, by their position in it, new values.
_Change: TypeAlias = dict[int, float]

#: A variable with up to so many values may be a label, such as a type, so any value is near.
_MOST_LABELS = 12
#: Two variables change together only if they are at most so many places apart in their group, or
#: a large group would have too many neighbours.
_FARTHEST_PARTNER = 12
#: The most units that relmoo allows. A longer range is no count of parts, and needs longer steps.
_MOST_UNITS = 200
#: A random step in a larger group of counts, or of choices, looks at two variables only.
_MOST_COUNTS_LISTED, _MOST_CHOICES_LISTED = 10, 3
#: The cached lists of neighbours hold at most so many numbers, which is 80 MB.
_MOST_CACHED = 10_000_000


class Neighbours:
    """Lists the neighbours of a subsystem's values, from its variables' bounds alone.

    Variables that share one range from 0 are taken for counts of alternative parts: a unit is
    added, dropped or swapped, or all units of one kind become another kind. In any other group a
    variable takes another value, alone or with a step of one in a second variable.
    """

    def __init__(self, box: Box) -> None:
        self._box = box
        is_movable = box.integer & (box.span > 0)
        #: The columns of each group that has any to change.
        self.groups = [group[is_movable[group]] for group in box.groups if is_movable[group].any()]
        self._are_counts = [self._holds_counts(columns) for columns in self.groups]
        self._is_large = [
            len(columns) > (_MOST_COUNTS_LISTED if are_counts else _MOST_CHOICES_LISTED)
            for columns, are_counts in zip(self.groups, self._are_counts, strict=True)
        ]
        self._cache: dict[tuple[bytes, bytes], Array] = {}
        self._n_cached = 0

    def _holds_counts(self, columns: Array) -> bool:
        lower, upper = self._box.lower[columns], self._box.upper[columns]
        return len(columns) > 1 and not lower.any() and upper.min() == upper.max() <= _MOST_UNITS

    def of(self, group: int, present: Array) -> Array:
        """Return a row for each neighbour of the values that a group's columns have."""
        return self._cached_neighbours(self.groups[group], present, self._are_counts[group])

    def step(self, X: Array, rows: Array) -> None:
        """Move a random subsystem of each of the rows to a random neighbour, in place."""
        chosen = self._box.pick(len(self.groups), len(rows)).tolist()
        draws = self._box.random.random(len(rows)).tolist()
        for row, group, draw in zip(rows.tolist(), chosen, draws, strict=True):
            design, columns = X[row], self.groups[group]
            if self._is_large[group]:
                columns = self._two_columns(columns, design[columns] > self._box.lower[columns])
            options = self._cached_neighbours(columns, design[columns], self._are_counts[group])
            design[columns] = options[int(draw * len(options))]

    def _two_columns(self, columns: Array, is_above_lower: Array) -> Array:
        """Draw two columns. If any is above its lower bound, the first is, so that it can fall."""
        first = (self._box.random.random(len(columns)) + is_above_lower).argmax()
        second = (first + self._box.random.integers(1, len(columns))) % len(columns)
        return np.asarray(columns[[first, second]])

    def _cached_neighbours(self, columns: Array, present: Array, are_counts: bool) -> Array:
        key = columns.tobytes(), present.tobytes()
        if key not in self._cache:
            if self._n_cached > _MOST_CACHED:
                self._cache, self._n_cached = {}, 0
            self._cache[key] = self._list_neighbours(columns, present, are_counts)
            self._n_cached += self._cache[key].size
        return self._cache[key]

    def _list_neighbours(self, columns: Array, present: Array, are_counts: bool) -> Array:
        lower, upper = self._box.lower[columns].tolist(), self._box.upper[columns].tolist()
        values = present.tolist()
        changes = (
            _changes_of_counts(values) if are_counts else _changes_of_choices(values, lower, upper)
        )
        found = {
            tuple(change.get(position, value) for position, value in enumerate(values))
            for change in changes
            if all(lower[position] <= new <= upper[position] for position, new in change.items())
        }
        return np.array(sorted(found - {tuple(values)}))


def _pairs(size: int) -> Iterator[tuple[int, int]]:
    for first, second in permutations(range(size), 2):
        if abs(first - second) <= _FARTHEST_PARTNER:
            yield first, second


def _changes_of_counts(counts: list[float]) -> Iterator[_Change]:
    for kind, units in enumerate(counts):
        yield {kind: units + 1}
        yield {kind: units - 1}
    for giver, taker in _pairs(len(counts)):
        units, taker_units = counts[giver], counts[taker]
        if units:
            yield {giver: units - 1, taker: taker_units + 1}
            for moved in (max(units - 1, 1), units, units + 1):
                yield {giver: 0.0, taker: taker_units + moved}


def _changes_of_choices(
    values: list[float], lower: list[float], upper: list[float]
) -> Iterator[_Change]:
    others = list(map(_other_values, values, lower, upper))
    for position, alternatives in enumerate(others):
        for value in alternatives:
            yield {position: value}
    for position, partner in _pairs(len(values)):
        for value in others[position]:
            yield {position: value, partner: values[partner] + 1}
            yield {position: value, partner: values[partner] - 1}


def _other_values(value: float, lower: float, upper: float) -> list[float]:
    """Return every other value of a short range, and of a long one those 1, 2, 4, ... away."""
    if upper - lower < _MOST_LABELS:
        return [lower + k for k in range(int(upper - lower) + 1) if lower + k != value]
    distances = [2.0**power for power in range(int(upper - lower).bit_length())]
    return [value + sign * distance for distance in distances for sign in (1, -1)]
