"""Rank statistics. A lower score is better, and a run without a feasible design scores infinity."""

from collections.abc import Mapping
from itertools import combinations
from math import comb
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import Array

LEVEL = 0.05


def quartiles(scores: ArrayLike) -> Array:
    """Return the three quartiles along the first axis; infinity takes part like any value."""
    values = np.quantile(np.minimum(scores, 1e300), [0.25, 0.5, 0.75], axis=0)
    return np.where(values > 1e290, np.inf, values)


def holm(p: ArrayLike) -> Array:
    values = np.asarray(p, dtype=float)
    order, adjusted = values.argsort(kind="stable"), np.empty(len(values))
    adjusted[order] = np.maximum.accumulate(values[order] * np.arange(len(values), 0, -1))
    return np.minimum(adjusted, 1)


def compare(scores: Mapping[str, Array]) -> list[dict[str, Any]]:
    """Test each pair of algorithms on one problem by Mann and Whitney, with Holm's correction.

    ``a12`` is the chance that a run of the first beats one of the second, ties counting half.
    """
    from scipy.stats import mannwhitneyu

    rows: list[dict[str, Any]] = []
    for (first, a), (second, b) in combinations(scores.items(), 2):
        tied, a12, p = len(np.unique(np.r_[a, b])) == 1, 0.5, 1.0
        if not tied:
            test = mannwhitneyu(np.minimum(b, 1e300), np.minimum(a, 1e300))
            a12, p = float(test.statistic) / (len(a) * len(b)), float(test.pvalue)
        rows.append(
            {
                "first": first,
                "second": second,
                "a12": a12,
                "p": p,
                "verdict": "tied" if tied else "",
            }
        )
    for row, p in zip(rows, holm([row["p"] for row in rows]).tolist(), strict=True):
        n, m = len(scores[row["first"]]), len(scores[row["second"]])
        row["p_holm"] = p
        if 2 * len(rows) >= LEVEL * comb(n + m, n):
            row["verdict"] = row["verdict"] or "too few runs"
        elif p < LEVEL:
            row["verdict"] = "first is better" if row["a12"] > 0.5 else "second is better"
        row["verdict"] = row["verdict"] or "no difference shown"
    return rows


def friedman(medians: Array) -> tuple[Array, float, float]:
    """Return mean ranks, Friedman's p and Nemenyi's critical difference, for a row a problem."""
    from scipy.stats import chi2, rankdata, studentized_range

    n, k = medians.shape
    ranks = rankdata(medians, axis=1)
    centred = ranks - (k + 1) / 2
    scatter = (centred**2).sum()
    p = chi2.sf((k - 1) * (centred.sum(axis=0) ** 2).sum() / scatter, k - 1) if scatter else 1
    critical = studentized_range.ppf(1 - LEVEL, k, np.inf) * np.sqrt(k * (k + 1) / (12 * n))
    return ranks.mean(axis=0), float(p), float(critical)
