"""How many evaluations it takes to reach each of many targets, as COCO measures it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from relmoo.common import Array
from relmoo.experiments._analysis import ProblemRuns

_PER_DECADE = 5
#: From 1 down to the power of ten that each indicator can resolve.
TARGETS = {
    indicator: 10 ** (-np.arange(_PER_DECADE * decades + 1) / _PER_DECADE)
    for indicator, decades in (("gap", 8), ("igd_plus", 4))
}
_EVALUATIONS_PER_DECADE = 20


def expected_running_times(problems: Sequence[ProblemRuns]) -> Iterator[dict[str, Any]]:
    """Yield for each power of ten what all runs spent to reach it, over the number that did."""
    for problem in problems:
        targets = [float(f"{target:.0e}") for target in TARGETS[problem.indicator][::_PER_DECADE]]
        for algorithm, traces in problem.traces.items():
            times = np.array([trace.first_reaching(targets) for trace in traces])
            spent = np.array([[trace.spent] for trace in traces])
            totals = np.where(times < np.inf, times, spent).sum(axis=0).tolist()
            for target, total, successes in zip(
                targets, totals, (times < np.inf).sum(axis=0).tolist(), strict=True
            ):
                yield {
                    "problem": problem.label,
                    "algorithm": algorithm,
                    "indicator": problem.indicator,
                    "target": target,
                    "runs": len(traces),
                    "successes": successes,
                    "ert": total / successes if successes else np.inf,
                }


def comparable_groups(problems: Sequence[ProblemRuns]) -> list[list[ProblemRuns]]:
    """Group the problems that have the same indicator and the same algorithms."""
    groups: dict[tuple[str, ...], list[ProblemRuns]] = defaultdict(list)
    for problem in problems:
        if problem.traces:
            groups[problem.indicator, *problem.traces].append(problem)
    return list(groups.values())


def runtime_distribution(group: Sequence[ProblemRuns]) -> tuple[Array, dict[str, Array]]:
    """Return evaluations, and each algorithm's share of the targets that are met by then.

    The share is over all targets and runs, with each problem weighing the same.
    """
    budget = max(problem.budget for problem in group)
    count = 1 + math.ceil(_EVALUATIONS_PER_DECADE * math.log10(budget))
    evaluations = np.unique(np.geomspace(1, budget, max(count, 2)).round())
    shares: dict[str, Array] = defaultdict(lambda: np.zeros(len(evaluations)))
    for problem in group:
        for algorithm, traces in problem.traces.items():
            times = np.sort(
                [trace.first_reaching(TARGETS[problem.indicator]) for trace in traces], axis=None
            )
            shares[algorithm] += times.searchsorted(evaluations, "right") / len(times) / len(group)
    return evaluations, dict(shares)
