"""A paper's algorithm in its plain form beside relmoo's default, on the paper's own problem."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from relmoo.common import igd_plus, reference_size
from relmoo.errors import InfeasibleError
from relmoo.reports import TextTable
from relmoo.solving import solve

_SEEDS, _EVALUATIONS = 5, 20_000


@dataclass(frozen=True)
class SearchComparison:
    """The median distance from the true optimum, by the ``indicator``, of each form."""

    paper: str
    algorithm: str
    indicator: str
    plain: float
    default: float


def _distance(problem: Any, algorithm: Any, seed: int) -> float:
    try:
        found = solve(problem, algorithm, seed=seed, termination=("n_eval", _EVALUATIONS))
    except InfeasibleError:
        return np.inf
    if found.gap is not None:
        return found.gap
    return igd_plus(found.F, problem.pareto_front(reference_size(problem)))


def compared(paper: str, problem: Any, algorithm: Any, seed: int) -> SearchComparison:
    """Run an algorithm's class in both forms, for a few seeds from the given one."""
    plain, default = (
        float(np.median([_distance(problem, form, seed + k) for k in range(_SEEDS)]))
        for form in (algorithm.plain(), algorithm())
    )
    indicator = "gap" if problem.n_obj == 1 else "IGD+"
    return SearchComparison(paper, algorithm.__name__, indicator, plain, default)


def comparison_table(comparisons: list[SearchComparison]) -> TextTable:
    rows = [
        [own.paper, own.algorithm, own.indicator, f"{own.plain:.2g}", f"{own.default:.2g}"]
        for own in comparisons
    ]
    return TextTable(
        f"Distance from the true optimum: median of {_SEEDS} runs of {_EVALUATIONS:,} evaluations",
        ["Paper", "Algorithm", "Measure", "Plain", "Default"],
        rows,
        3,
    )
