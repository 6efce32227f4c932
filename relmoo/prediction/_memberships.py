"""From fuzzy scores to linguistic levels (Liu et al. 2013, Eq. 8)."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from relmoo.common import Array, array, count
from relmoo.errors import InputError
from relmoo.prediction._inputs import fuzzy_scores, new_scores

_MOST_LEVELS = 100
#: The highest and the lowest level reach so many steps outward, to hold any new product's score.
_OUTER_REACH = 1e6
#: Is added to a width that is divided by, as a crisp score beside an upright side has none.
_LEAST_WIDTH = 1e-300


def trapezoids(name: str, levels: Any) -> Array:
    """Return levels as rows of (low, start, end, high). A triangle starts and ends at its mode."""
    rows = [array(name, level, ndim=1) for level in levels]
    if not rows or any(len(row) not in (3, 4) or (np.diff(row) < 0).any() for row in rows):
        raise InputError(
            f"{name}: each level must be (low, start, end, high) or (low, mode, high), with its "
            "numbers in rising order, so that it has no negative spread"
        )
    return np.array([row if len(row) == 4 else row[[0, 1, 1, 2]] for row in rows])


def _even_levels(low: float, high: float, n_levels: int) -> Array:
    """Return overlapping trapezoids that span low to high, the highest first."""
    peaks = np.linspace(high, low, n_levels)
    step = (high - low) / (n_levels - 1) or 1.0
    levels = peaks[:, None] + step * np.array([-1, 0, 0, 1])
    levels[0, 2:] = high + _OUTER_REACH * step
    levels[-1, :2] = low - _OUTER_REACH * step
    return np.asarray(levels)


def _crossing_height(gap: Array, width: Array) -> Array:
    """Return where a falling and a rising side cross.

    ``gap`` is the distance between their tops, and ``width`` is the sum of their widths.
    """
    width = width + _LEAST_WIDTH
    return np.asarray(1 - np.clip(gap, 0, width) / width)


class LinguisticMemberships(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Turn experts' scores into their memberships of levels such as high, moderate and low.

    Each level is a trapezoidal fuzzy number. A score's membership of it is the possibility that
    the two are equal, which is the greatest height that both reach at one value. This is a
    scikit-learn transformer.

    Parameters
    ----------
    levels : int or sequence, default 3
        The number of levels, from 2 to 100, to spread evenly over each factor's scores, the
        highest first. Or a sequence with an entry for each factor, which is such a number or a
        list of levels. A level is (low, start, end, high) or (low, mode, high), in the unit of
        the scores; its membership is 1 from start to end.

    Attributes
    ----------
    levels_ : list of numpy.ndarray
        Each factor's levels, as rows of (low, start, end, high).
    n_features_in_ : int
        The number of factors.

    References
    ----------
    Liu, Huang and Ling (2013), "Reliability prediction for evolutionary product in the conceptual
    design phase using neural network-based fuzzy synthetic assessment", Eq. 8.

    Examples
    --------
    One factor has the levels high and moderate, and one product scores about 7.2:

    >>> from relmoo.prediction import LinguisticMemberships
    >>> levels = [[(6.5, 8, 10, 10), (2.5, 4, 6, 7.5)]]
    >>> LinguisticMemberships(levels).fit_transform([[(6, 7.2, 8.4)]]).round(3).tolist()
    [[0.704, 0.556]]
    """

    def __init__(self, levels: int | Sequence[Any] = 3) -> None:
        self.levels = levels

    def fit(self, X: Any, y: Any = None) -> Self:
        """Set each factor's levels.

        Parameters
        ----------
        X : array_like
            The scores, on any scale. The shape is (products, factors) for crisp scores,
            (products, factors, 3) for scores given as (low, mode, high), or
            (products, experts, factors, 3) for several experts' scores, which are averaged.
        y : object, optional
            Not used. A scikit-learn pipeline passes it.

        Returns
        -------
        LinguisticMemberships
            This transformer, fitted.

        Raises
        ------
        InputError
            If a score is missing or out of order, or ``levels`` does not fit the factors.

        Examples
        --------
        >>> from relmoo.prediction import LinguisticMemberships
        >>> LinguisticMemberships(3).fit([[2], [5], [8]]).levels_[0][1].tolist()
        [2.0, 5.0, 5.0, 8.0]
        """
        modes = fuzzy_scores(X)[:, :, 1]
        self.n_features_in_ = n_factors = modes.shape[1]
        entries: Any = [self.levels] * n_factors if np.isscalar(self.levels) else self.levels
        if len(entries) != n_factors:
            raise InputError(
                f"levels has entries for {len(entries)} factors, but X has {n_factors} factors"
            )
        levels = []
        for factor, entry in enumerate(entries):
            if np.isscalar(entry):
                n_levels = count("levels", entry, least=2, most=_MOST_LEVELS)
                levels.append(
                    _even_levels(modes[:, factor].min(), modes[:, factor].max(), n_levels)
                )
            else:
                levels.append(trapezoids(f"levels[{factor}]", entry))
        self.levels_ = levels
        return self

    def transform(self, X: Any) -> Array:
        """Return each score's membership of each of its factor's levels.

        Parameters
        ----------
        X : array_like
            Scores in any shape that ``fit`` takes, with the factors in the same order.

        Returns
        -------
        numpy.ndarray
            Memberships from 0 to 1, with a row for each product and a column for each level,
            factor by factor.

        Raises
        ------
        InputError
            If a score is missing or out of order, or the number of factors is not that of ``fit``.
        sklearn.exceptions.NotFittedError
            If ``fit`` has not been called.

        Examples
        --------
        >>> from relmoo.prediction import LinguisticMemberships
        >>> LinguisticMemberships(3).fit([[2], [5], [8]]).transform([[6.5]]).tolist()
        [[0.5, 0.5, 0.0]]
        """
        check_is_fitted(self)
        n_levels = [len(levels) for levels in self.levels_]
        scores = new_scores(X, self).repeat(n_levels, axis=1)
        low, mode, high = np.moveaxis(scores, 2, 0)
        level_low, start, end, level_high = np.vstack(self.levels_).T
        from_below = _crossing_height(start - mode, high - mode + start - level_low)
        from_above = _crossing_height(mode - end, mode - low + level_high - end)
        return np.minimum(from_below, from_above)

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Return a name for each column that ``transform`` gives.

        Parameters
        ----------
        input_features : sequence of str, optional
            The factors' names. By default they are x0, x1 and so on.

        Returns
        -------
        numpy.ndarray
            Each factor's name with the number of each of its levels, counted from 1.

        Examples
        --------
        >>> from relmoo.prediction import LinguisticMemberships
        >>> LinguisticMemberships(2).fit([[2], [8]]).get_feature_names_out(["design"]).tolist()
        ['design_level1', 'design_level2']
        """
        check_is_fitted(self)
        if input_features is None:
            input_features = [f"x{factor}" for factor in range(self.n_features_in_)]
        factor_names = list(input_features)
        names = [
            f"{factor_names[factor]}_level{level + 1}"
            for factor, levels in enumerate(self.levels_)
            for level in range(len(levels))
        ]
        return np.array(names, dtype=object)
