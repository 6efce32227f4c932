"""Leave-one-out errors of the network and of simpler models (Liu et al. 2013, Eq. 15)."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from math import comb
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone
from sklearn.linear_model import Ridge

from relmoo.common import Array
from relmoo.errors import InputError
from relmoo.prediction._fuzzy import (
    around,
    evaluation_grid,
    fuzzy_reliabilities,
    fuzzy_scores,
    memberships,
)
from relmoo.prediction._regressor import LEAST_PRODUCTS, FuzzyAssessmentRegressor

MAX_LEFT_OUT = 100
_FOLDS = 20
_MAX_TERMS = 1023


@dataclass(frozen=True, eq=False)
class Validation:
    """Results for ``"network"``, ``"product"``, ``"ridge"`` and ``"mean"``.

    ``errors`` is Eq. 15, and ``predictions`` has each product's reliability as predicted without
    it. ``folds`` is the number of products, unless there are more than 100.
    """

    errors: dict[str, float]
    predictions: dict[str, Array]
    folds: int


def _products(modes: Array) -> Array:
    """Return the products of all sets of factors; of many factors, only the smaller sets."""
    n = modes.shape[1]
    sets: list[tuple[int, ...]] = [(k,) for k in range(n)]
    for order in range(2, n + 1):
        if len(sets) + comb(n, order) > _MAX_TERMS:
            break
        sets += combinations(range(n), order)
    return np.column_stack([modes[:, chosen].prod(axis=1) for chosen in sets])


def baselines(scores: Array, y: Array, new: Array, grid: Array) -> dict[str, tuple[Array, Array]]:
    """Return each simple model's crisp values and memberships for the new scores."""
    modes, fresh = scores[:, :, 1], new[:, :, 1]
    values = {
        "product": _products(fresh) @ np.linalg.lstsq(_products(modes), y[:, 1])[0],
        "ridge": Ridge(alpha=0.1).fit(modes, y[:, 1]).predict(fresh),
    }
    found = {name: (v.clip(0, 1), around(v, y, grid)) for name, v in values.items()}
    mean = np.tile(memberships(y, grid).mean(axis=0), (len(new), 1))
    return found | {"mean": (np.full(len(new), y[:, 1].mean()), mean)}


def leave_one_out(
    estimator: FuzzyAssessmentRegressor,
    X: Any,
    y: ArrayLike,
    *,
    progress: Callable[[float], None] | None = None,
) -> Validation:
    """Predict each product from the others, by a new fit of the estimator and by each baseline.

    Every choice that the estimator makes is made inside the fold. Only the evaluation set, the
    scale on which errors are measured, is common to all.
    """
    scores = fuzzy_scores(X)
    known, size = fuzzy_reliabilities(y, len(scores)), len(scores)
    if size <= LEAST_PRODUCTS:
        raise InputError(
            f"too few products: {size}, but leaving one out needs at least {LEAST_PRODUCTS + 1}"
        )
    grid = evaluation_grid(estimator.evaluation_set, known)
    truth, folds = memberships(known, grid), size if size <= MAX_LEFT_OUT else _FOLDS
    errors: dict[str, float] = {}
    predictions: dict[str, Array] = {}
    for fold in range(folds):
        out = np.arange(size) % folds == fold
        fitted = clone(estimator).set_params(evaluation_set=grid).fit(scores[~out], known[~out])
        simple = baselines(scores[~out], known[~out], scores[out], grid)
        for name, (values, degrees) in {
            "network": fitted._predicted(scores[out]),
            **simple,
        }.items():
            errors[name] = errors.get(name, 0) + float(((degrees - truth[out]) ** 2).sum()) / size
            predictions.setdefault(name, np.empty(size))[out] = values
        if progress is not None:
            progress((fold + 1) / folds)
    return Validation(errors, predictions, folds)
