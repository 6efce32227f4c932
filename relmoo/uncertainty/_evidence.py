"""Vague judgements as a box, and how they are drawn."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from relmoo.common import Array

Shape = Literal["interval", "triangular", "steps"]
#: A search tries so many values of each interval, as an extreme need not be at an end.
_GRID = 5


@dataclass(frozen=True, eq=False)
class Evidence:
    """Independent judgements. ``ends`` has a row (low, middle, high) for each, vague or crisp.

    An ``interval`` is drawn uniformly, and a ``triangular`` number with a density in proportion to
    its membership. With ``steps``, each distinct one of the three values is equally likely.
    """

    names: Sequence[str]
    ends: Array
    shape: Shape

    @cached_property
    def vague(self) -> Array:
        """The places of the judgements that can vary."""
        return np.flatnonzero(self.ends[:, 0] < self.ends[:, 2])

    @cached_property
    def middle(self) -> Array:
        return np.array(self.ends[self.vague, 1])

    @cached_property
    def grid(self) -> Array:
        """Values that a search tries, lowest first, with a column for each vague judgement."""
        low, middle, high = self.ends[self.vague].T
        if self.shape == "steps":
            return np.stack([low, middle, high])
        return np.asarray(np.linspace(low, high, _GRID))

    def drawn(self, shares: Array) -> Array:
        """Return the vague judgements at those shares of their distributions."""
        low, middle, high = self.ends[self.vague].T
        if self.shape == "interval":
            return np.asarray(low + shares * (high - low))
        if self.shape == "steps":
            each = 1 / (1 + (low < middle) * 1 + (middle < high))
            return np.asarray(np.select([shares < each, shares < 1 - each], [low, middle], high))
        rising = low + np.sqrt(shares * (high - low) * (middle - low))
        falling = high - np.sqrt((1 - shares) * (high - low) * (high - middle))
        return np.asarray(np.where(shares * (high - low) < middle - low, rising, falling))

    def combinations(self, most: int) -> Array | None:
        """Return every combination of the steps, unless there are more than so many."""
        values = [np.unique(column) for column in self.grid.T[: most.bit_length()]]
        if self.shape != "steps" or np.prod([len(own) for own in values], dtype=float) > most:
            return None
        return np.column_stack([own.ravel() for own in np.meshgrid(*values, indexing="ij")])

    def whole(self, values: Array) -> Array:
        """Put rows of the vague judgements among the crisp ones."""
        rows = np.tile(self.ends[:, 1], (len(values), 1))
        rows[:, self.vague] = values
        return rows

    def cut(self, level: float) -> tuple[Array, Array]:
        """Return the ends of the values whose membership is at least the level."""
        low, middle, high = self.ends.T
        return (1 - level) * low + level * middle, (1 - level) * high + level * middle
