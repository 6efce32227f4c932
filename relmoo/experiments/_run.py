"""One run: the evaluations are counted at the problem, and the result is checked again."""

import pickle
import sys
import threading
import time
import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from relmoo.algorithms.internal import ArrayAlgorithm, Points, best_points
from relmoo.common import Array
from relmoo.solving.internal import Finite, checked_front, own_random_state

_CHECKPOINTS = 25
_MAX_TRACE = 400
_IDLE_STEPS = 1000
TIMED_OUT = "it passed the time limit"
# Some algorithms use global random state, so a process does one run at a time.
_ALONE = threading.Lock()


@dataclass(frozen=True)
class Job:
    key: str
    seed: int
    payload: bytes
    evaluations: int
    time_limit: float | None
    folders: list[str]


@dataclass(frozen=True)
class Outcome:
    """``trace`` has rows of the evaluations so far and then the objectives of a best design."""

    error: str = ""
    evaluations: int = 0
    seconds: float = 0.0
    X: Array = field(default_factory=lambda: np.empty(0))
    F: Array = field(default_factory=lambda: np.empty(0))
    trace: Array = field(default_factory=lambda: np.empty(0))


class _Stop(BaseException):
    """Passes through an algorithm's own ``except Exception``."""


class _Metered(Finite):
    """Evaluates up to the budget. Later designs get hopeless values, and are no result."""

    def __init__(self, problem: Any, budget: int, deadline: float) -> None:
        super().__init__(problem)
        self.budget, self.deadline = budget, deadline
        self.spent, self.overrun, self.best = 0, 0, np.inf
        self.refused: set[bytes] = set()
        self.improvements: list[Array] = []

    def __deepcopy__(self, memo: dict[int, Any]) -> "_Metered":
        return self

    def _values(self, X: Array) -> list[Array]:
        if time.monotonic() > self.deadline or self.overrun > max(self.budget, 10_000):
            raise _Stop
        X = np.asarray(X, dtype=float)
        counted = min(len(X), self.budget - self.spent)
        values = [
            np.empty((0, width)) for width in (self.n_obj, self.n_ieq_constr, self.n_eq_constr)
        ]
        if counted:
            values = super()._values(X[:counted])
            self._note(Points.of(X[:counted, :0], *values))
        self.refused.update(x.tobytes() for x in X[counted:])
        self.overrun += len(X) - counted
        late = ((0, len(X) - counted), (0, 0))
        return (
            [np.pad(own, late, constant_values=np.nan) for own in values] if late[0][1] else values
        )

    def _note(self, points: Points) -> None:
        if self.n_obj == 1:
            values = np.where(points.cv == 0, points.F[:, 0], np.inf)
            best = np.minimum.accumulate(np.r_[self.best, values])
            rows = np.flatnonzero(best[1:] < best[:-1])
            self.improvements.append(np.c_[self.spent + 1 + rows, values[rows]])
            self.best = best[-1]
        self.spent += len(points)


def _current_front(algorithm: Any) -> Array:
    if isinstance(algorithm, ArrayAlgorithm):
        best = best_points(algorithm)
        return np.asarray(best.F[best.cv == 0])
    opt = () if algorithm.opt is None else algorithm.opt
    rows = [one.F for one in opt if one.feas and np.isfinite(one.F).all()]
    return np.array(rows, dtype=float).reshape(-1, algorithm.problem.n_obj)


def _search(job: Job) -> Outcome:
    problem, algorithm = pickle.loads(job.payload)
    start, budget = time.monotonic(), job.evaluations
    meter = _Metered(problem, budget, start + (job.time_limit or np.inf))
    trace, due, idle, aside = [np.empty((0, 1 + problem.n_obj))], 0.0, 0, 0.0
    try:
        algorithm.setup(meter, seed=job.seed, termination=("n_eval", budget))
        while meter.spent < budget and idle < _IDLE_STEPS and algorithm.has_next():
            before = meter.spent
            algorithm.next()
            idle = 0 if meter.spent > before else idle + 1
            if problem.n_obj > 1 and due <= meter.spent < budget:
                paused, front = time.monotonic(), _current_front(algorithm)
                trace.append(
                    np.c_[np.full(len(front), meter.spent), front][:: 1 + len(front) // 200]
                )
                due = meter.spent + budget / _CHECKPOINTS
                aside += time.monotonic() - paused
    except _Stop:
        pass
    seconds = time.monotonic() - start - aside
    if time.monotonic() > meter.deadline:
        return Outcome(TIMED_OUT, meter.spent, seconds)
    returned = [] if algorithm.opt is None else [np.asarray(one.X, float) for one in algorithm.opt]
    X, F = checked_front(
        problem, np.array([x for x in returned if x.tobytes() not in meter.refused])
    )
    steps = np.vstack(trace + meter.improvements)
    if problem.n_obj == 1:
        steps = steps[
            np.unique(np.linspace(0, len(steps) - 1, min(len(steps), _MAX_TRACE)).astype(int))
        ]
    else:
        steps = np.vstack([steps, np.c_[np.full(len(F), meter.spent), F]])
    return Outcome("", meter.spent, seconds, X, F, steps)


def _guarded(job: Job, results: list[Outcome]) -> None:
    start = time.monotonic()
    try:
        results.append(_search(job))
    except (Exception, SystemExit) as error:
        results.append(
            Outcome(f"{type(error).__name__}: {error}"[:500], 0, time.monotonic() - start)
        )


def execute(job: Job) -> Outcome:
    """Run in a thread of its own, so that a run that hangs can be left behind."""
    results: list[Outcome] = []
    with _ALONE, own_random_state(job.seed), threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        sys.path += [folder for folder in job.folders if folder not in sys.path]
        try:
            # Imports happen here, and so before the clock starts.
            if job.time_limit:
                pickle.loads(job.payload)
        except Exception as error:
            return Outcome(f"{type(error).__name__}: {error}")
        thread = threading.Thread(target=_guarded, args=(job, results), daemon=True)
        thread.start()
        thread.join(job.time_limit and min(job.time_limit + 0.5, threading.TIMEOUT_MAX))
    return results[0] if results else Outcome(TIMED_OUT, 0, job.time_limit or 0)
