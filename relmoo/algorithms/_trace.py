"""The trend of a run (Ren and Chen 2019, Figure 8)."""

import math
from typing import Any

import numpy as np

from relmoo.algorithms._points import Points
from relmoo.common import Array
from relmoo.decision.internal import unchecked_beta2


class Trace:
    """Each generation's mean and standard deviation of fitness, and its number of bats.

    Fitness is the objective, or with several objectives the index beta2.
    """

    def __init__(self) -> None:
        self._rows: list[tuple[float, float, int]] = []

    def _add(self, bats: Points) -> None:
        F = bats.F[bats.cv < np.inf]
        mean = deviation = math.nan
        if len(F):
            fitness = F[:, 0] if F.shape[1] == 1 else unchecked_beta2(F)
            # Costs near a pole would overflow when squared.
            scale = float(np.abs(fitness).max()) or 1.0
            unit = fitness / scale
            mean = float(unit.sum()) / len(F)
            unit -= mean
            mean, deviation = scale * mean, scale * math.sqrt(unit @ unit / len(F))
        self._rows.append((mean, deviation, len(bats)))

    def _column(self, k: int) -> Array:
        return np.array([row[k] for row in self._rows])

    def _running_mean(self, k: int) -> Array:
        values = self._column(k)
        known = np.isfinite(values).cumsum()
        return np.asarray(np.where(known, np.nancumsum(values) / np.maximum(known, 1), np.nan))

    @property
    def mean(self) -> Array:
        return self._column(0)

    @property
    def mmap(self) -> Array:
        """The running mean of the generations' means."""
        return self._running_mean(0)

    @property
    def mmstd(self) -> Array:
        """The running mean of the generations' standard deviations."""
        return self._running_mean(1)

    @property
    def population(self) -> Array:
        return self._column(2)

    def plot(self, axes: Any = None) -> Any:
        """Draw mmAP within its band of mmSTD, on new matplotlib axes if none are given."""
        if axes is None:
            from matplotlib import pyplot

            axes = pyplot.subplots()[1]
        middle, band = self.mmap, self.mmstd
        generations = np.arange(1, len(middle) + 1)
        axes.plot(generations, middle, label="mmAP")
        axes.fill_between(generations, middle - band, middle + band, alpha=0.2, label="± mmSTD")
        axes.set(xlabel="Generation", ylabel="Fitness")
        return axes
