"""Checks the experts' scores and the known reliabilities, and returns them as triangles.

A triangle is a triangular fuzzy number, held as (low, mode, high) along an array's last axis.
Where scikit-learn has its own wording for a mistake, a message repeats it in parentheses, as its
users and its estimator checks look for those words.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import issparse

from relmoo.common import FRACTION, Array, array
from relmoo.errors import InputError


class _NotANumberError(InputError, TypeError):
    """An entry of the wrong type: bad input to relmoo, and a TypeError by scikit-learn's custom."""


def _real_numbers(name: str, values: Any) -> Array:
    if issparse(values):
        raise InputError(f"{name} is sparse, but must be a dense array; use {name}.toarray()")
    try:
        if np.asarray(values).dtype.kind != "c":
            return np.array(values, dtype=float)
    except TypeError as error:
        raise _NotANumberError(f"{name} must hold numbers only ({error})") from None
    except (ValueError, OverflowError):
        raise InputError(f"{name} must hold numbers only, in rows of equal length") from None
    raise InputError(f"{name} must hold real numbers (Complex data not supported)")


def _check_order(name: str, triangles: Array) -> None:
    is_disordered = (np.diff(triangles) < 0).any(axis=-1)
    if is_disordered.any():
        index = tuple(np.argwhere(is_disordered)[0])
        place = "".join(f"[{k}]" for k in index)
        raise InputError(
            f"{name}{place} is {triangles[index].tolist()}, which has a negative spread: "
            "it must be in the order (low, mode, high)"
        )


def _check_shape(scores: Array) -> None:
    is_crisp = scores.ndim == 2
    is_fuzzy = scores.ndim in (3, 4) and scores.shape[-1] == 3
    if not (is_crisp or is_fuzzy):
        advice = " (Reshape your data with X.reshape(1, -1) if it is one product)"
        raise InputError(
            "X must have the shape (products, factors), (products, factors, 3) or "
            f"(products, experts, factors, 3), not {scores.shape}"
            + (advice if scores.ndim == 1 else "")
        )
    if is_crisp and not scores.shape[1]:
        raise InputError(
            "X is empty: it has no factors "
            f"(0 feature(s) (shape={scores.shape}) while a minimum of 1 is required)"
        )


def fuzzy_scores(X: Any) -> Array:
    """Return scores in the shape (products, factors, 3), with several experts' averaged."""
    scores = _real_numbers("X", X)
    _check_shape(scores)
    has_experts = scores.ndim == 4
    if np.isnan(scores).any():
        index = np.argwhere(np.isnan(scores))[0]
        factor = index[2] if has_experts else index[1]
        raise InputError(f"product {index[0]} is missing its score for factor {factor} (NaN in X)")
    scores = array("X", scores)
    if scores.ndim == 2:
        return scores[..., None].repeat(3, axis=2)
    _check_order("X", scores)
    return np.asarray(scores.mean(axis=1)) if has_experts else scores


def new_scores(X: Any, fitted: Any) -> Array:
    """Return ``fuzzy_scores`` of new products, which must have a fitted estimator's factors."""
    scores = fuzzy_scores(X)
    given, expected = scores.shape[1], fitted.n_features_in_
    if given != expected:
        raise InputError(
            f"X has {given} factors, but the earlier products had {expected} (X has {given} "
            f"features, but {type(fitted).__name__} is expecting {expected} features as input)"
        )
    return scores


def fuzzy_reliabilities(y: ArrayLike | None, n_products: int) -> Array:
    """Return reliabilities in the shape (products, 3)."""
    if y is None:
        raise InputError(
            "give each product's reliability as y "
            "(the estimator requires y to be passed, but the target y is None)"
        )
    values = array("y", _real_numbers("y", y))
    if values.shape not in ((n_products,), (n_products, 1), (n_products, 3)):
        raise InputError(
            f"y must have the shape ({n_products},) or ({n_products}, 3), not {values.shape}"
        )
    triangles = values.reshape(n_products, -1) + np.zeros(3)
    _check_order("y", triangles)
    # Only the mode is checked: an end that was worked out from a spread often lies past 1.
    array("y", triangles[:, 1], FRACTION)
    return triangles
