"""Scores and reliabilities as arrays of triangles, and the evaluation set."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import FRACTION, Array, array, floats
from relmoo.errors import InputError


def _in_order(name: str, triangles: Array) -> Array:
    for index in np.argwhere((np.diff(triangles) < 0).any(axis=-1))[:1].tolist():
        place = "".join(f"[{k}]" for k in index)
        raise InputError(
            f"{name}{place} is {triangles[tuple(index)].tolist()}, which has a negative spread: "
            "it must be in the order (low, mode, high)"
        )
    return triangles


def fuzzy_scores(X: Any, n_factors: int | None = None) -> Array:
    """Return (products, factors, 3), with several experts' scores averaged."""
    scores = floats("X", X)
    if scores.ndim not in (2, 3, 4) or (scores.ndim > 2 and scores.shape[-1] != 3):
        raise InputError(
            "X must have the shape (products, factors), (products, factors, 3) or "
            f"(products, experts, factors, 3), not {scores.shape}"
        )
    for index in np.argwhere(np.isnan(scores))[:1].tolist():
        factor = index[2 if scores.ndim == 4 else 1]
        raise InputError(f"product {index[0]} is missing its score for factor {factor} (NaN in X)")
    scores = array("X", scores)
    scores = scores[..., None].repeat(3, axis=2) if scores.ndim == 2 else _in_order("X", scores)
    scores = scores.mean(axis=1) if scores.ndim == 4 else scores
    if n_factors not in (None, scores.shape[1]):
        raise InputError(
            f"X has {scores.shape[1]} factors, but the earlier products had {n_factors}"
        )
    return scores


def fuzzy_reliabilities(y: ArrayLike, n_products: int) -> Array:
    """Return (products, 3)."""
    values = array("y", y)
    if values.shape not in ((n_products,), (n_products, 1), (n_products, 3)):
        raise InputError(
            f"y must have the shape ({n_products},) or ({n_products}, 3), not {values.shape}"
        )
    triangles = _in_order("y", values.reshape(n_products, -1) + np.zeros(3))
    # A spread may reach past 1, as one given by its width often does.
    array("y", triangles[:, 1], FRACTION)
    return triangles


def evaluation_grid(given: ArrayLike | None, y: Array) -> Array:
    """Return the evaluation set, which must span the modes; by default 8 values that do."""
    if given is None:
        low, high = y[:, 1].min(), y[:, 1].max()
        margin = (high - low) / 5 or 0.01
        return np.linspace(min(high + margin, 1), max(low - margin, 0), 8)
    grid = array("evaluation_set", given, FRACTION, ndim=1)
    if len(grid) < 2 or len(np.unique(grid)) < len(grid):
        raise InputError("evaluation_set needs at least two values, all different")
    for k in np.flatnonzero((y[:, 1] < grid.min()) | (y[:, 1] > grid.max())):
        raise InputError(f"product {k}: {outside(y[k, 1], grid)}")
    return grid


def outside(reliability: float, grid: ArrayLike) -> str:
    return (
        f"the reliability {reliability:g} is outside the evaluation set, which runs from "
        f"{np.min(grid):g} to {np.max(grid):g}; widen the set"
    )


def _heights(y: Array, grid: Array) -> Array:
    low, mode, high = y.T[:, :, None]
    spread = np.where(grid < mode, mode - low, high - mode)
    return np.asarray(np.maximum(1 - np.abs(grid - mode) / np.maximum(spread, 1e-15), 0))


def memberships(y: Array, grid: Array) -> Array:
    """Eq. 10. A reliability that is crisp, or too narrow to reach the grid, spreads one step."""
    steps = np.sort(grid)
    gap = np.diff(steps)[(steps.searchsorted(y[:, 1]) - 1).clip(0, len(grid) - 2)]
    narrow = (y[:, 0] == y[:, 2]) | (_heights(y, grid).max(axis=1) < 1e-9)
    return _heights(np.where(narrow[:, None], y[:, 1:2] + np.outer(gap, [-1, 0, 1]), y), grid)


def around(modes: Array, y: Array, grid: Array) -> Array:
    """Return the memberships of predicted modes that have the mean spreads of y."""
    return memberships(modes[:, None] + (y - y[:, 1:2]).mean(axis=0), grid)


def crisp(degrees: Array, grid: Array) -> Array:
    """Eq. 13."""
    return np.asarray(degrees @ grid / degrees.sum(axis=1))
