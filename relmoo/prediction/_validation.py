"""Leave-one-out errors of the network and of simpler models (Liu et al. 2013, Eq. 15)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone

from relmoo.common import Array
from relmoo.errors import InputError
from relmoo.prediction._baselines import baselines
from relmoo.prediction._fuzzy import evaluation_grid, memberships
from relmoo.prediction._inputs import fuzzy_reliabilities, fuzzy_scores
from relmoo.prediction._regressor import LEAST_PRODUCTS, FuzzyAssessmentRegressor

#: With more products, a fit for each one takes too long, and they are left out in folds.
_MOST_LEFT_OUT_SINGLY = 100
_FOLDS_OF_MANY = 20


@dataclass(frozen=True, eq=False)
class Validation:
    """The errors of the network and of three simple models, as ``leave_one_out`` returns them.

    The models are named ``"network"``, ``"product"`` (the paper's regression on the scores
    multiplied together), ``"ridge"`` (ridge regression) and ``"mean"`` (the other products' mean).

    Parameters
    ----------
    errors : dict of str to float
        Each model's squared errors in membership, summed over the evaluation set and averaged
        over the products (Eq. 15). Lower is better, and 0 is perfect.
    predictions : dict of str to numpy.ndarray
        Each model's reliability for each product, from 0 to 1, as predicted without that product.
    folds : int
        The number of fits: one for each product, or 20 if there are more than 100 products.

    Examples
    --------
    >>> from relmoo.prediction import FuzzyAssessmentRegressor, leave_one_out
    >>> scores, reliabilities = [[3], [5], [7], [9]], [0.6, 0.7, 0.8, 0.9]
    >>> validation = leave_one_out(FuzzyAssessmentRegressor(), scores, reliabilities)
    >>> validation.folds, validation.predictions["mean"].round(2).tolist()
    (4, [0.8, 0.77, 0.73, 0.7])
    """

    errors: dict[str, float]
    predictions: dict[str, Array]
    folds: int


def leave_one_out(
    estimator: FuzzyAssessmentRegressor,
    X: Any,
    y: ArrayLike,
    *,
    progress: Callable[[float], None] | None = None,
) -> Validation:
    """Predict each product from the others, by the estimator and by three simple models.

    The estimator is fitted anew each time, so the product that is left out affects none of its
    choices. Only the evaluation set, on which the errors are measured, is common to all fits.
    More than 100 products are left out in 20 folds.

    Parameters
    ----------
    estimator : FuzzyAssessmentRegressor
        The regressor to validate. It is copied, and need not be fitted.
    X : array_like
        The scores of four or more products, as for ``FuzzyAssessmentRegressor.fit``.
    y : array_like
        Their reliabilities, from 0 to 1, in the shape (products,) or (products, 3).
    progress : callable, optional
        Is called after each fit with the share of the work that is done, from 0 to 1.

    Returns
    -------
    Validation
        Each model's error and predictions.

    Raises
    ------
    InputError
        If a score or a reliability is wrong, or there are fewer than four products.

    References
    ----------
    Liu, Huang and Ling (2013), "Reliability prediction for evolutionary product in the conceptual
    design phase using neural network-based fuzzy synthetic assessment", Eq. 15.

    Examples
    --------
    >>> from relmoo.prediction import FuzzyAssessmentRegressor, leave_one_out
    >>> scores, reliabilities = [[3], [5], [7], [9]], [0.6, 0.7, 0.8, 0.9]
    >>> errors = leave_one_out(FuzzyAssessmentRegressor(), scores, reliabilities).errors
    >>> min(errors, key=errors.get)
    'ridge'
    """
    scores = fuzzy_scores(X)
    n_products = len(scores)
    known = fuzzy_reliabilities(y, n_products)
    if n_products <= LEAST_PRODUCTS:
        raise InputError(
            f"too few products: leaving one out needs at least {LEAST_PRODUCTS + 1}, "
            f"but X has {n_products}"
        )
    grid = evaluation_grid(estimator.evaluation_set, known)
    truth = memberships(known, grid)
    folds = n_products if n_products <= _MOST_LEFT_OUT_SINGLY else _FOLDS_OF_MANY
    errors: dict[str, float] = {}
    predictions: dict[str, Array] = {}
    for fold in range(folds):
        left_out = np.arange(n_products) % folds == fold
        fitted = clone(estimator).set_params(evaluation_set=grid)
        fitted.fit(scores[~left_out], known[~left_out])
        by_model = {"network": fitted._predict_both(scores[left_out])}
        by_model |= baselines(scores[~left_out], known[~left_out], scores[left_out], grid)
        for name, (values, degrees) in by_model.items():
            squared_error = float(((degrees - truth[left_out]) ** 2).sum())
            errors[name] = errors.get(name, 0) + squared_error / n_products
            predictions.setdefault(name, np.empty(n_products))[left_out] = values
        if progress is not None:
            progress((fold + 1) / folds)
    return Validation(errors, predictions, folds)
