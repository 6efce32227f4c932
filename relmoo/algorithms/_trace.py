"""The trend of a run (Ren and Chen 2019, Figure 8)."""

import math
from typing import Any

import numpy as np

from relmoo.algorithms._points import Points
from relmoo.common import Array
from relmoo.decision.internal import unchecked_beta2


def _mean_and_deviation(fitness: Array) -> tuple[float, float]:
    # Costs near a pole would overflow when squared.
    scale = float(np.abs(fitness).max()) or 1.0
    scaled = fitness / scale
    mean = float(scaled.sum()) / len(scaled)
    scaled -= mean
    return scale * mean, scale * math.sqrt(scaled @ scaled / len(scaled))


def _running_mean(values: Array) -> Array:
    """Return the mean of the values up to each one, leaving out NaN."""
    n_known = np.isfinite(values).cumsum()
    return np.asarray(np.where(n_known, np.nancumsum(values) / np.maximum(n_known, 1), np.nan))


class Trace:
    """The bats' fitness and their number, with one entry for each generation.

    Fitness is the objective, or with several objectives the index beta2. It is NaN for a
    generation in which no bat could be evaluated.
    """

    def __init__(self) -> None:
        self._means: list[float] = []
        self._deviations: list[float] = []
        self._sizes: list[int] = []

    def _record(self, bats: Points) -> None:
        F = bats.F[bats.cv < np.inf]
        mean = deviation = math.nan
        if len(F):
            fitness = F[:, 0] if F.shape[1] == 1 else unchecked_beta2(F)
            mean, deviation = _mean_and_deviation(fitness)
        self._means.append(mean)
        self._deviations.append(deviation)
        self._sizes.append(len(bats))

    @property
    def mean(self) -> Array:
        """Each generation's mean fitness."""
        return np.array(self._means)

    @property
    def mmap(self) -> Array:
        """The running mean of the generations' means, which the paper calls mmAP."""
        return _running_mean(self.mean)

    @property
    def mmstd(self) -> Array:
        """The running mean of the generations' standard deviations, the paper's mmSTD."""
        return _running_mean(np.array(self._deviations))

    @property
    def population(self) -> Array:
        """Each generation's number of bats."""
        return np.array(self._sizes)

    def plot(self, axes: Any = None) -> Any:
        """Draw mmAP by generation, within a band of mmSTD to either side.

        Parameters
        ----------
        axes : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes
            The axes that were drawn on.
        """
        if axes is None:
            from matplotlib import pyplot

            axes = pyplot.subplots()[1]
        middle, band = self.mmap, self.mmstd
        generations = np.arange(1, len(middle) + 1)
        axes.plot(generations, middle, label="mmAP")
        axes.fill_between(generations, middle - band, middle + band, alpha=0.2, label="± mmSTD")
        axes.set(xlabel="Generation", ylabel="Fitness")
        return axes
