"""From a run store to each run's scores, and their summaries."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import Array
from relmoo.exact.internal import efficient
from relmoo.experiments._indicators import WORST, Reference
from relmoo.experiments._statistics import compare, friedman, quartiles
from relmoo.experiments._store import Store, StoredRun, planned_run

#: Scores closer than this are ties, not wins.
_DIGITS = 9
_STEPS = 50
_SURFACE_RUNS = 101


@dataclass(frozen=True, eq=False)
class Trace:
    """One run's score at each number of evaluations at which it was looked at."""

    seed: int
    times: Array
    scores: Array
    #: What an unsuccessful run counts for in an expected running time.
    spent: int
    design: Array

    def first_reaching(self, targets: ArrayLike) -> Array:
        """Return the evaluations after which each target was first met, or infinity."""
        best = np.minimum.accumulate(self.scores)
        return np.asarray(np.r_[self.times, np.inf][(-best).searchsorted(-np.asarray(targets))])

    def at(self, evaluations: Array) -> Array:
        return np.asarray(np.r_[np.inf, self.scores][self.times.searchsorted(evaluations, "right")])


@dataclass
class ProblemRuns:
    """One problem's results, by algorithm. ``values`` is first by indicator."""

    label: str
    objectives: list[str]
    reference: Reference
    budget: int
    n_variables: int
    values: dict[str, dict[str, Array]] = field(default_factory=dict)
    traces: dict[str, list[Trace]] = field(default_factory=dict)
    fronts: dict[str, list[Array]] = field(default_factory=dict)

    @property
    def indicator(self) -> str:
        return self.reference.indicators[0]

    @property
    def scores(self) -> dict[str, Array]:
        return self.values.get(self.indicator, {})

    @property
    def steps(self) -> Array:
        return np.unique(np.linspace(0, self.budget, _STEPS + 1)[1:].round())

    def comparisons(self, indicator: str) -> list[dict[str, Any]]:
        """Test each pair of algorithms on an indicator, if the problem has it."""
        sign = -1 if indicator == "hypervolume" else 1
        scores = {name: sign * own for name, own in self.values.get(indicator, {}).items()}
        return [{"problem": self.label, **row} for row in compare(scores)]


class Analysis:
    """``tables`` has the rows of each of a result's data frames."""

    def __init__(self, store: Store) -> None:
        self._store, self.plan = store, store.plan()
        self.tables: dict[str, list[dict[str, Any]]] = defaultdict(list)
        self.tables["skipped"] = self.plan["skipped"]
        #: How many runs each set of versions made; and of those, how many were reused on request.
        self.versions: Counter[str] = Counter()
        self.reused: Counter[str] = Counter()
        #: How many runs beat the declared optimum, by problem and algorithm.
        self.beaten: Counter[tuple[str, str]] = Counter()
        self.problems = [self._problem(*item) for item in self.plan["problems"].items()]
        self._ranks()
        # A closed connection would keep the result from being copied or pickled.
        del self._store

    def _runs(self, entry: dict[str, Any], algorithm: str) -> Iterator[tuple[int, StoredRun]]:
        for seed in self.plan["seeds"]:
            if found := planned_run(self._store, entry, algorithm, seed):
                yield seed, found

    def _reference(self, entry: dict[str, Any]) -> Reference:
        nothing = np.empty((0, len(entry["objectives"]))), False
        front, exact = self._store.front(entry["key"]) or nothing
        for algorithm in () if exact else entry["pairs"]:
            for _, run in self._runs(entry, algorithm):
                front = np.vstack([front, run.outcome.F.reshape(-1, front.shape[1])])
                front = front[efficient(front)]
        return Reference(front, exact, entry.get("front_size"))

    def _problem(self, label: str, entry: dict[str, Any]) -> ProblemRuns:
        budget = entry.get("evaluations", self.plan["evaluations"])
        problem = ProblemRuns(
            label, entry["objectives"], self._reference(entry), budget, entry.get("variables", 0)
        )
        for algorithm in entry["pairs"]:
            rows = [self._run(problem, algorithm, *found) for found in self._runs(entry, algorithm)]
            if not rows:
                continue
            for indicator in problem.reference.indicators:
                values = [round(row.get(indicator, WORST[indicator]), _DIGITS) for row in rows]
                problem.values.setdefault(indicator, {})[algorithm] = np.array(values)
            self.tables["runs"] += rows
            summary = _summary(problem, rows, problem.scores[algorithm])
            self.tables["summary"].append({"problem": label, "algorithm": algorithm} | summary)
        self.tables["comparisons"] += problem.comparisons(problem.indicator)
        return problem

    def _run(
        self, problem: ProblemRuns, algorithm: str, seed: int, stored: StoredRun
    ) -> dict[str, Any]:
        run, reference = stored.outcome, problem.reference
        self.versions[stored.versions] += 1
        self.reused[stored.versions] += stored.is_reused
        self.beaten[problem.label, algorithm] += reference.is_beaten_by(run.F)
        spent = problem.budget if run.error else run.evaluations
        trace = Trace(seed, *reference.progress(run.trace), spent, run.X[:1].flatten())
        problem.traces.setdefault(algorithm, []).append(trace)
        problem.n_variables = problem.n_variables or len(trace.design)
        if len(fronts := problem.fronts.setdefault(algorithm, [])) < _SURFACE_RUNS:
            fronts.append(run.F)
        goal, measures = self.plan["success_" + problem.indicator], reference.measures(run.F)
        reached = float(trace.first_reaching(goal))
        return {
            "problem": problem.label,
            "algorithm": algorithm,
            "seed": seed,
            "status": "failed" if run.error else "done",
            "evaluations": run.evaluations,
            "feasible": bool(len(run.F)),
            **measures,
            "success": bool(measures.get(problem.indicator, np.inf) <= goal),
            "evaluations_to_success": reached if reached < np.inf else np.nan,
            "seconds": run.seconds,
            "error": run.error,
        }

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
        "reference": "exact" if problem.reference.exact else "best known",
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
