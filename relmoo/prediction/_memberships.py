"""From fuzzy scores to linguistic levels (Liu et al. 2013, Eq. 8)."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from relmoo.common import Array, array, count
from relmoo.errors import InputError
from relmoo.prediction._fuzzy import fuzzy_scores


def trapezoids(name: str, levels: Any) -> Array:
    """Return rows of (low, start, end, high); a triangle starts and ends at its mode."""
    rows = [array(name, level, ndim=1) for level in levels]
    if not rows or any(len(row) not in (3, 4) or (np.diff(row) < 0).any() for row in rows):
        raise InputError(
            f"{name}: each level is (low, start, end, high) or (low, mode, high), "
            "in rising order and so without a negative spread"
        )
    return np.array([row if len(row) == 4 else row[[0, 1, 1, 2]] for row in rows])


def _even(low: float, high: float, size: int) -> Array:
    """Return overlapping levels from the highest down, of which the outer two reach far out."""
    peaks, step = np.linspace(high, low, size), (high - low) / (size - 1) or 1.0
    levels = peaks[:, None] + step * np.array([-1, 0, 0, 1])
    levels[0, 2:], levels[-1, :2] = high + 1e6 * step, low - 1e6 * step
    return np.asarray(levels)


def _overlap(gap: Array, width: Array) -> Array:
    """The height at which a falling and a rising side cross, given the gap between their tops."""
    return np.asarray(1 - np.clip(gap, 0, width + 1e-300) / (width + 1e-300))


class LinguisticMemberships(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Gives the possibility that each factor's score is at each of its levels.

    ``X`` is (products, factors) if crisp, (products, factors, 3) as (low, mode, high), or
    (products, experts, factors, 3). ``levels`` is a number of levels to spread evenly over each
    factor's scores, or an entry for each factor: such a number, or a list of trapezoids
    (low, start, end, high).

    Examples
    --------
    >>> levels = [[(6.5, 8, 10, 10), (2.5, 4, 6, 7.5)]]
    >>> LinguisticMemberships(levels).fit_transform([[(6, 7.2, 8.4)]]).round(3).tolist()
    [[0.704, 0.556]]
    """

    def __init__(self, levels: int | Sequence[Any] = 3) -> None:
        self.levels = levels

    def fit(self, X: Any, y: Any = None) -> Self:
        scores = fuzzy_scores(X)
        self.n_features_in_ = size = scores.shape[1]
        given: Any = [self.levels] * size if np.isscalar(self.levels) else self.levels
        if len(given) != size:
            raise InputError(f"levels has {len(given)} factors, but X has {size}")
        self.levels_ = [
            _even(modes.min(), modes.max(), count("levels", own, least=2, most=100))
            if np.isscalar(own)
            else trapezoids(f"levels[{k}]", own)
            for k, (own, modes) in enumerate(zip(given, scores[:, :, 1].T, strict=True))
        ]
        return self

    def transform(self, X: Any) -> Array:
        check_is_fitted(self)
        sizes = [len(own) for own in self.levels_]
        scores = fuzzy_scores(X, self.n_features_in_).repeat(sizes, axis=1)
        low, mode, high = np.moveaxis(scores, 2, 0)
        a, b, c, d = np.vstack(self.levels_).T
        return np.minimum(
            _overlap(b - mode, high - mode + b - a), _overlap(mode - c, mode - low + d - c)
        )

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        check_is_fitted(self)
        factors = range(self.n_features_in_)
        names = [f"x{k}" for k in factors] if input_features is None else list(input_features)
        pairs = ((k, j) for k in factors for j in range(len(self.levels_[k])))
        return np.array([f"{names[k]}_level{j + 1}" for k, j in pairs], dtype=object)
