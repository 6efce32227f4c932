"""A study's results as data frames."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from relmoo.common import Array, choice, listed, whole_numbers
from relmoo.experiments._analysis import Analysis
from relmoo.experiments._indicators import TITLES
from relmoo.experiments._runtimes import (
    comparable_groups,
    expected_running_times,
    runtime_distribution,
)
from relmoo.experiments._store import opened, planned_run

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = {
    "runs": "problem algorithm seed status evaluations feasible objective gap igd_plus hypervolume "
    "epsilon success evaluations_to_success seconds error",
    "summary": "problem algorithm indicator reference runs failed infeasible success_rate median "
    "q1 q3 quantity best mean worst deviation seconds",
    "comparisons": "problem first second a12 p p_holm verdict",
    "ranks": "group problems algorithm mean_rank friedman_p critical_difference",
    "skipped": "problem algorithm reason",
}


def frame_of(rows: Iterable[Any], columns: str) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(list(rows), columns=columns.split())


@dataclass(frozen=True, eq=False)
class StudyFrames:
    """What a ``StudyResult`` holds, apart from how it shows itself."""

    runs: "pd.DataFrame"
    summary: "pd.DataFrame"
    comparisons: "pd.DataFrame"
    ranks: "pd.DataFrame"
    skipped: "pd.DataFrame"
    _analysis: Analysis = field(repr=False)
    _folder: Path = field(repr=False)

    @cached_property
    def traces(self) -> "pd.DataFrame":
        """Each run's ``value``, the gap or IGD+, after so many ``evaluations``.

        With one objective there is a row for each improvement, and otherwise about 25 a run.

        Examples
        --------
        >>> from relmoo.experiments import Study, run_study
        >>> result = run_study(Study(["punching-machine"], ["de"], 2, 300), jobs=1)
        >>> list(result.traces)
        ['problem', 'algorithm', 'seed', 'evaluations', 'value']
        """
        rows = (
            (problem.label, algorithm, trace.seed, int(time), score)
            for problem in self._analysis.problems
            for algorithm, traces in problem.traces.items()
            for trace in traces
            for time, score in zip(trace.times.tolist(), trace.scores.tolist(), strict=True)
        )
        return frame_of(rows, "problem algorithm seed evaluations value")

    @cached_property
    def expected_running_times(self) -> "pd.DataFrame":
        """For each pair and ``target``, the ``ert``: the runs' evaluations per success.

        Examples
        --------
        >>> from relmoo.experiments import Study, run_study
        >>> result = run_study(Study(["punching-machine"], ["de"], 2, 300), jobs=1)
        >>> list(result.expected_running_times)
        ['problem', 'algorithm', 'indicator', 'target', 'runs', 'successes', 'ert']
        """
        rows = expected_running_times(self._analysis.problems)
        return frame_of(rows, "problem algorithm indicator target runs successes ert")

    @cached_property
    def runtime_distributions(self) -> "pd.DataFrame":
        """The ``share`` of all targets, runs and problems that is met after so many evaluations.

        A ``group`` is the problems that have the same indicator and the same algorithms.

        Examples
        --------
        >>> from relmoo.experiments import Study, run_study
        >>> result = run_study(Study(["punching-machine"], ["de"], 2, 300), jobs=1)
        >>> list(result.runtime_distributions)
        ['group', 'problems', 'indicator', 'algorithm', 'evaluations', 'share']
        """
        rows = []
        for number, group in enumerate(comparable_groups(self._analysis.problems), 1):
            evaluations, shares = runtime_distribution(group)
            for algorithm, own in shares.items():
                start = number, len(group), group[0].indicator, algorithm
                rows += [
                    (*start, *point)
                    for point in zip(whole_numbers(evaluations), own.tolist(), strict=True)
                ]
        return frame_of(rows, "group problems indicator algorithm evaluations share")

    @property
    def warnings(self) -> list[str]:
        """What a reader must know before trusting the results, the gravest first.

        Examples
        --------
        >>> from relmoo.experiments import Study, run_study
        >>> run_study(Study(["punching-machine"], ["de"], 2, 300), jobs=1).warnings
        []
        """
        return list(_warnings(self))

    def compare(self, indicator: str) -> "pd.DataFrame":
        """Test each pair of algorithms on each problem, by any indicator.

        Parameters
        ----------
        indicator : {"gap", "igd_plus", "hypervolume", "epsilon"}
            What the runs are compared by.

        Returns
        -------
        pandas.DataFrame
            The columns of ``comparisons``, for the problems that have the indicator.

        Examples
        --------
        >>> from relmoo.experiments import Study, run_study
        >>> study = Study(["zdt1"], ["cultural-dmopso", "random-search"], 5, 2000)
        >>> run_study(study, jobs=1).compare("hypervolume")["verdict"].tolist()
        ['first is better']
        """
        choice("indicator", indicator, TITLES)
        rows = (
            row for problem in self._analysis.problems for row in problem.comparisons(indicator)
        )
        return frame_of(rows, COLUMNS["comparisons"])

    def designs(self, problem: str, algorithm: str, seed: int) -> tuple[Array, Array]:
        """Read one run's final designs from the study's folder.

        Parameters
        ----------
        problem, algorithm : str
            Their labels, as in ``runs``.
        seed : int
            The run's seed.

        Returns
        -------
        X : ndarray
            The designs, one a row. A variable that is a choice is given by its option's index.
        F : ndarray
            Their objectives, row for row.

        Raises
        ------
        KeyError
            If the study has no such run.

        Examples
        --------
        >>> import tempfile
        >>> from relmoo.experiments import Study, run_study
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     result = run_study(Study(["zdt1"], ["bavp"], 1, 200), folder, jobs=1, report=False)
        ...     X, F = result.designs("zdt1", "bavp", seed=1)
        >>> X.shape[1], F.shape[1]
        (30, 2)
        """
        with opened(self._folder) as store:
            found = planned_run(store, self._analysis.plan["problems"][problem], algorithm, seed)
        if found is None:
            raise KeyError(seed)
        return found.outcome.X, found.outcome.F


def versions_in_words(versions: str) -> str:
    return ", ".join(map(" ".join, json.loads(versions).items()))


def _warnings(result: StudyFrames) -> Iterator[str]:
    analysis, runs = result._analysis, result.runs
    if reused := +analysis.reused:
        yield (
            f"As asked, {reused.total():,} of {len(runs):,} runs are reused from other code, and "
            f"may differ from today's: {listed(map(versions_in_words, reused), '; ')}."
        )
    for (problem, algorithm), times in (+analysis.beaten).items():
        yield (
            f"{times} run(s) of {algorithm} beat the declared optimum of {problem} by more than "
            "rounding. That optimum or the problem is wrong, and so are the scores against it."
        )
    failed = runs[runs["status"] == "failed"].groupby(["problem", "algorithm", "error"], sort=False)
    for (problem, algorithm, error), own in failed:
        yield f"{len(own)} run(s) of {algorithm} on {problem} failed: {error}"
    entries = analysis.plan["problems"].values()
    planned = len(analysis.plan["seeds"]) * sum(len(entry["pairs"]) for entry in entries)
    if planned > len(runs):
        yield f"{planned - len(runs)} of {planned} runs are not done; run the study again"
    # Only a store of format 1, whose plan says nothing of reuse, can mix versions unasked.
    if len(analysis.versions) > 1 and not any("reused" in entry for entry in entries):
        yield "the runs were made with different library versions"
