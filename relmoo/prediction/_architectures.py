"""What the regressor's networks take in and put out, for each of its two architectures."""

from typing import Any

import numpy as np

from relmoo.common import Array
from relmoo.prediction._fuzzy import crisp, memberships, memberships_of_modes

#: Standardised scores are multiplied by this, which makes them about as large as memberships.
_SCORE_WEIGHT = 0.5
#: The membership of the largest output when none is above 0, so that it still names a value.
_FALLBACK_MEMBERSHIP = 1e-12
#: The quantiles of the left-out errors by which a predicted mode is moved, both up and down.
_ERROR_QUANTILES = (0.1, 0.3, 0.5, 0.7)


class Published:
    """The paper's network, from the memberships of the levels to those of the evaluation set."""

    lbfgs_iterations = 200

    def __init__(self, levels: Any, grid: Array) -> None:
        self._levels, self._grid = levels, grid

    def inputs(self, scores: Array) -> Array:
        return np.asarray(self._levels.transform(scores))

    def targets(self, reliabilities: Array) -> Array:
        return memberships(reliabilities, self._grid)

    def decode(self, outputs: Array) -> tuple[Array, Array]:
        """Return the crisp reliabilities and the memberships that a network's outputs stand for."""
        is_largest = outputs == outputs.max(axis=1, keepdims=True)
        degrees = np.maximum(outputs.clip(0, 1), _FALLBACK_MEMBERSHIP * is_largest)
        return crisp(degrees, self._grid), degrees


class Ensemble:
    """Networks from the levels and the standardised scores to the standardised mode."""

    lbfgs_iterations = 100

    def __init__(self, levels: Any, grid: Array, scores: Array, known: Array) -> None:
        self._levels, self._grid, self._known = levels, grid, known
        modes = scores[:, :, 1]
        self._score_mean = modes.mean(axis=0)
        # A factor on which all products agree says nothing, so it becomes 0 for any new product.
        self._score_deviation = np.where(np.ptp(modes, axis=0) > 0, modes.std(axis=0), np.inf)
        self._mean, self._deviation = known[:, 1].mean(), known[:, 1].std()

    def inputs(self, scores: Array) -> Array:
        standardised = _SCORE_WEIGHT * (scores[:, :, 1] - self._score_mean) / self._score_deviation
        return np.hstack([self._levels.transform(scores), standardised])

    def targets(self, reliabilities: Array) -> Array:
        return np.asarray((reliabilities[:, 1] - self._mean) / (self._deviation or 1))

    def decode(self, outputs: Array) -> tuple[Array, Array]:
        """Return the crisp reliabilities and the memberships that a network's outputs stand for."""
        modes = (self._mean + self._deviation * outputs).clip(0, 1)
        return modes, memberships_of_modes(modes, self._known, self._grid)

    def widened_memberships(self, modes: Array, residuals: Array) -> Array:
        """Return memberships averaged over the errors that the predicted modes may have."""
        errors = np.quantile(np.abs(residuals), _ERROR_QUANTILES)
        moved_modes = modes + np.r_[errors, -errors][:, None]
        each = [memberships_of_modes(moved, self._known, self._grid) for moved in moved_modes]
        return np.asarray(np.mean(each, axis=0))
