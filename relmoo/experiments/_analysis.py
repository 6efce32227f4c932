"""From a run store to indicators and statistics."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from relmoo.common import Array, igd_plus, normalised
from relmoo.exact.internal import efficient
from relmoo.experiments._run import Outcome
from relmoo.experiments._statistics import compare, friedman, quartiles
from relmoo.experiments._store import Store, opened
from relmoo.solving.internal import relative_gap

if TYPE_CHECKING:
    import pandas as pd

#: Scores closer than this are ties, not wins.
_DIGITS = 9
_STEPS = 50
_SURFACE_RUNS = 101
_COLUMNS = {
    "runs": "problem algorithm seed status evaluations feasible objective gap igd_plus hypervolume "
    "epsilon success evaluations_to_success seconds error",
    "summary": "problem algorithm indicator reference runs failed infeasible success_rate median "
    "q1 q3 quantity best mean worst deviation seconds",
    "comparisons": "problem first second a12 p p_holm verdict",
    "ranks": "group problems algorithm mean_rank friedman_p critical_difference",
    "skipped": "problem algorithm reason",
}


@dataclass
class ProblemRuns:
    """What the figures need of one problem. The dictionaries are by algorithm."""

    label: str
    objectives: list[str]
    front: Array
    exact: bool
    steps: Array
    scores: dict[str, Array] = field(default_factory=dict)
    bands: dict[str, Array] = field(default_factory=dict)
    hits: dict[str, Array] = field(default_factory=dict)
    fronts: dict[str, list[Array]] = field(default_factory=dict)

    @property
    def indicator(self) -> str:
        return "gap" if len(self.objectives) == 1 else "igd_plus"

    def score(self, F: Array) -> float:
        if not len(F) or not len(self.front):
            return np.inf
        if F.shape[1] == 1:
            return relative_gap(F.min(), self.front[0, 0])
        return igd_plus(F, self.front)

    def indicators(self, F: Array) -> dict[str, float]:
        import moocore

        if len(self.objectives) == 1:
            return {"objective": float(F[0, 0]), "gap": self.score(F)} if len(F) else {}
        if not len(F):
            return {"hypervolume": 0.0}
        unit, ideal = normalised(F, self.front), normalised(self.front, self.front)
        return {
            "igd_plus": self.score(F),
            "hypervolume": float(moocore.hypervolume(unit, ref=np.full(F.shape[1], 1.1))),
            "epsilon": float(moocore.epsilon_additive(unit, ref=ideal)),
        }

    def progress(self, trace: Array) -> tuple[Array, Array]:
        """Return the evaluations at which the run was looked at, and its score at each."""
        if not len(trace):
            return np.empty(0), np.empty(0)
        times, starts = np.unique(trace[:, 0], return_index=True)
        return times, np.array([self.score(F) for F in np.split(trace[:, 1:], starts[1:])])


@dataclass(frozen=True, eq=False)
class StudyResult:
    """A study's results as data frames.

    Attributes
    ----------
    runs
        A row for each run. Its ``status`` is ``done`` or ``failed``.
    summary
        A row for each problem and algorithm.
    comparisons, ranks
        Pairwise tests on each problem, and Friedman ranks over problems with the same algorithms.
    skipped
        The pairs that do not fit, with the reason.
    """

    runs: "pd.DataFrame"
    summary: "pd.DataFrame"
    comparisons: "pd.DataFrame"
    ranks: "pd.DataFrame"
    skipped: "pd.DataFrame"
    _plan: dict[str, Any] = field(repr=False)
    _problems: list[ProblemRuns] = field(repr=False)
    _versions: list[str] = field(repr=False)
    _folder: Path = field(repr=False)

    def designs(self, problem: str, algorithm: str, seed: int) -> tuple[Array, Array]:
        """Read one run's final X and F from the store."""
        with opened(self._folder) as store:
            found = store.run(self._plan["problems"][problem]["pairs"][algorithm], seed)
        if found is None:
            raise KeyError(seed)
        return found[0].X, found[0].F


class _Analysis:
    def __init__(self, store: Store) -> None:
        self.store, self.plan = store, store.plan()
        self.tables: dict[str, list[dict[str, Any]]] = {name: [] for name in _COLUMNS}
        self.tables["skipped"] = self.plan["skipped"]
        self.versions: dict[str, None] = {}
        self.problems = [self._problem(*item) for item in self.plan["problems"].items()]
        self._ranks()

    def _runs(self, pair: str) -> Iterator[tuple[int, Outcome]]:
        for seed in self.plan["seeds"]:
            if found := self.store.run(pair, seed):
                self.versions[found[1]] = None
                yield seed, found[0]

    def _problem(self, label: str, entry: dict[str, Any]) -> ProblemRuns:
        front, exact = self.store.front(entry["key"]) or (
            np.empty((0, len(entry["objectives"]))),
            False,
        )
        for pair in () if exact else entry["pairs"].values():
            for _, run in self._runs(pair):
                front = np.vstack([front, run.F.reshape(-1, front.shape[1])])
                front = front[efficient(front)]
        steps = np.unique(np.linspace(0, self.plan["evaluations"], _STEPS + 1)[1:].round())
        problem = ProblemRuns(label, entry["objectives"], front, exact, steps)
        for algorithm, pair in entry["pairs"].items():
            self._pair(problem, algorithm, pair)
        self.tables["comparisons"] += [{"problem": label, **row} for row in compare(problem.scores)]
        return problem

    def _pair(self, problem: ProblemRuns, algorithm: str, pair: str) -> None:
        goal = self.plan["success_" + problem.indicator]
        names = {"problem": problem.label, "algorithm": algorithm}
        rows, curves, fronts = [], [], problem.fronts.setdefault(algorithm, [])
        for seed, run in self._runs(pair):
            times, scores = problem.progress(run.trace)
            curves.append(np.r_[np.inf, scores][times.searchsorted(problem.steps, side="right")])
            row: dict[str, Any] = names | {
                "seed": seed,
                "status": "failed" if run.error else "done",
            }
            row |= {
                "evaluations": run.evaluations,
                "feasible": bool(len(run.F)),
                "error": run.error,
            }
            row |= problem.indicators(run.F) | {"seconds": run.seconds}
            row["success"] = bool(row.get(problem.indicator, np.inf) <= goal)
            row["evaluations_to_success"] = times[scores <= goal].min(initial=np.inf)
            rows.append(row)
            if len(fronts) < _SURFACE_RUNS:
                fronts.append(run.F)
        if not rows:
            return
        scores = np.array([round(row.get(problem.indicator, np.inf), _DIGITS) for row in rows])
        problem.scores[algorithm], problem.bands[algorithm] = scores, quartiles(curves)
        problem.hits[algorithm] = np.array([row["evaluations_to_success"] for row in rows])
        self.tables["runs"] += rows
        self.tables["summary"].append(names | _summary(problem, rows, scores))

    def _ranks(self) -> None:
        groups: dict[tuple[str, ...], list[list[float]]] = {}
        for problem in self.problems:
            medians = [quartiles(scores)[1] for scores in problem.scores.values()]
            groups.setdefault(tuple(problem.scores), []).append(medians)
        ranked = [(names, rows) for names, rows in groups.items() if min(len(names), len(rows)) > 1]
        for group, (names, rows) in enumerate(ranked, 1):
            ranks, p, critical = friedman(np.array(rows))
            shared = {
                "group": group,
                "problems": len(rows),
                "friedman_p": p,
                "critical_difference": critical,
            }
            self.tables["ranks"] += [
                shared | {"algorithm": names[k], "mean_rank": ranks[k]}
                for k in ranks.argsort(kind="stable")
            ]


def _summary(problem: ProblemRuns, rows: list[dict[str, Any]], scores: Array) -> dict[str, Any]:
    failed = sum(row["status"] == "failed" for row in rows)
    summary: dict[str, Any] = dict(
        zip(("q1", "median", "q3"), quartiles(scores).tolist(), strict=True)
    )
    summary |= {
        "indicator": problem.indicator,
        "reference": "exact" if problem.exact else "best known",
        "runs": len(rows),
        "failed": failed,
        "infeasible": sum(not row["feasible"] for row in rows) - failed,
        "success_rate": np.mean([row["success"] for row in rows]),
        "seconds": np.median([row["seconds"] for row in rows]),
    }
    single = len(problem.objectives) == 1
    quantity = problem.objectives[0] if single else "igd_plus"
    values = np.sort([row["objective" if single else quantity] for row in rows if row["feasible"]])
    if quantity == "unreliability":
        quantity, values = "reliability", 1 - values
    if len(values):
        deviation = values.std(ddof=1) if len(values) > 1 else np.nan
        summary |= {
            "best": values[0],
            "mean": values.mean(),
            "worst": values[-1],
            "deviation": deviation,
        }
    return summary | {"quantity": quantity}


def load_results(out: str | os.PathLike[str]) -> StudyResult:
    """Analyse the store in a study's folder, without running anything."""
    import pandas as pd

    with opened(Path(out)) as store:
        found = _Analysis(store)
    frames = {
        name: pd.DataFrame(found.tables[name], columns=_COLUMNS[name].split()) for name in _COLUMNS
    }
    hits = frames["runs"]["evaluations_to_success"]
    frames["runs"]["evaluations_to_success"] = hits.where(hits < np.inf)
    return StudyResult(
        **frames,
        _plan=found.plan,
        _problems=found.problems,
        _versions=list(found.versions),
        _folder=Path(out),
    )
