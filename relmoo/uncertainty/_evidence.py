"""The experts' judgements, the range of each, and how values are drawn from those ranges."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from relmoo.common import Array

Shape = Literal["interval", "triangular", "steps"]
#: A search tries so many values of each interval, as an extreme need not be at an end.
_GRID_POINTS = 5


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
        """The indices of the judgements that can vary."""
        return np.flatnonzero(self.ends[:, 0] < self.ends[:, 2])

    @cached_property
    def middle(self) -> Array:
        """The middle value of each vague judgement."""
        return np.array(self.ends[self.vague, 1])

    @cached_property
    def grid(self) -> Array:
        """Values that a search tries, lowest first, with a column for each vague judgement."""
        low, middle, high = self.ends[self.vague].T
        if self.shape == "steps":
            return np.stack([low, middle, high])
        return np.asarray(np.linspace(low, high, _GRID_POINTS))

    def quantiles(self, probabilities: Array) -> Array:
        """Return the vague judgements' values at these cumulative probabilities, one a column."""
        low, middle, high = self.ends[self.vague].T
        width = high - low
        if self.shape == "interval":
            return np.asarray(low + probabilities * width)
        if self.shape == "steps":
            n_distinct = 1 + np.count_nonzero([low < middle, middle < high], axis=0)
            is_low = probabilities < 1 / n_distinct
            is_below_high = probabilities < 1 - 1 / n_distinct
            return np.asarray(np.select([is_low, is_below_high], [low, middle], high))
        rising = low + np.sqrt(probabilities * width * (middle - low))
        falling = high - np.sqrt((1 - probabilities) * width * (high - middle))
        return np.asarray(np.where(probabilities * width < middle - low, rising, falling))

    def combinations(self, limit: int) -> Array | None:
        """Return every combination of the steps, or None if there are more than the limit."""
        # Each vague judgement at least doubles the number, so a few tell whether it is too high.
        if self.shape != "steps" or len(self.vague) >= limit.bit_length():
            return None
        steps = [np.unique(column) for column in self.grid.T]
        if math.prod(map(len, steps)) > limit:
            return None
        return np.column_stack([axis.ravel() for axis in np.meshgrid(*steps, indexing="ij")])

    def with_crisp(self, values: Array) -> Array:
        """Turn rows of the vague judgements into rows of all judgements."""
        rows = np.tile(self.ends[:, 1], (len(values), 1))
        rows[:, self.vague] = values
        return rows

    def cut(self, level: float) -> tuple[Array, Array]:
        """Return the ends of the values whose membership is at least the level."""
        low, middle, high = self.ends.T
        return (1 - level) * low + level * middle, (1 - level) * high + level * middle
