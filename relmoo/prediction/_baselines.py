"""The simple models with which the network is compared."""

from itertools import combinations
from math import comb

import numpy as np
from sklearn.linear_model import Ridge

from relmoo.common import Array
from relmoo.prediction._fuzzy import memberships, memberships_of_modes

#: The most terms of the product model, which is all that ten factors have.
_MOST_TERMS = 1023
#: Just enough of a penalty that ridge regression copes with more factors than products.
_RIDGE_PENALTY = 0.1


def _interaction_terms(modes: Array) -> Array:
    """Multiply the scores within each set of factors. Of many factors, only small sets count."""
    n_factors = modes.shape[1]
    sets: list[tuple[int, ...]] = [(factor,) for factor in range(n_factors)]
    for size in range(2, n_factors + 1):
        if len(sets) + comb(n_factors, size) > _MOST_TERMS:
            break
        sets += combinations(range(n_factors), size)
    return np.column_stack([modes[:, factors].prod(axis=1) for factors in sets])


def baselines(
    scores: Array, known: Array, new_scores: Array, grid: Array
) -> dict[str, tuple[Array, Array]]:
    """Return each simple model's crisp reliabilities and memberships for the new scores."""
    modes, new_modes, reliabilities = scores[:, :, 1], new_scores[:, :, 1], known[:, 1]
    coefficients = np.linalg.lstsq(_interaction_terms(modes), reliabilities)[0]
    by_product = _interaction_terms(new_modes) @ coefficients
    by_ridge = Ridge(alpha=_RIDGE_PENALTY).fit(modes, reliabilities).predict(new_modes)
    mean_memberships = np.tile(memberships(known, grid).mean(axis=0), (len(new_scores), 1))
    return {
        "product": (by_product.clip(0, 1), memberships_of_modes(by_product, known, grid)),
        "ridge": (by_ridge.clip(0, 1), memberships_of_modes(by_ridge, known, grid)),
        "mean": (np.full(len(new_scores), reliabilities.mean()), mean_memberships),
    }
