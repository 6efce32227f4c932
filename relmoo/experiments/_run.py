"""One run: the evaluations are counted at the problem, and the result is checked again."""

import contextlib
import os
import pickle
import sys
import threading
import warnings
from contextvars import copy_context
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from relmoo.algorithms.internal import ArrayAlgorithm, best_points
from relmoo.common import Array, own_random_state
from relmoo.experiments._clock import RunClock
from relmoo.experiments._meter import Metered, Stop
from relmoo.solving.internal import (
    HOPELESS,
    checked_front,
    returned_designs,
    searches_numbers,
    set_up,
)

_CHECKPOINTS = 25
_MAX_TRACE = 20_000
_MAX_TRACED_FRONT = 200
#: Seconds that a run gets to notice its time limit, before it is left behind.
_PATIENCE = 0.5
_IDLE_STEPS = 1000
TIMED_OUT = "it passed the time limit"
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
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


def _current_front(algorithm: Any) -> Array:
    if isinstance(algorithm, ArrayAlgorithm):
        best = best_points(algorithm)
        return np.asarray(best.F[best.cv == 0])
    opt = () if algorithm.opt is None else algorithm.opt
    rows = [one.F for one in opt if one.feas and (np.abs(one.F) < HOPELESS).all()]
    return np.array(rows, dtype=float).reshape(-1, algorithm.problem.n_obj)


def _search(job: Job, clock: RunClock) -> Outcome:
    with clock.paused():
        problem, algorithm = pickle.loads(job.payload)
    budget, limit = job.evaluations, job.time_limit or np.inf
    meter = Metered(problem, searches_numbers(algorithm), budget, lambda: clock.seconds > limit)
    fronts, due, idle = [np.empty((0, 1 + problem.n_obj))], 0.0, 0
    with contextlib.suppress(Stop):
        set_up(algorithm, meter, job.seed, ("n_eval", budget))
        while meter.spent < budget and idle < _IDLE_STEPS and algorithm.has_next():
            before = meter.spent
            algorithm.next()
            idle = 0 if meter.spent > before else idle + 1
            if problem.n_obj > 1 and due <= meter.spent < budget:
                with clock.paused():
                    front = _current_front(algorithm)
                    front = front[:: 1 + len(front) // _MAX_TRACED_FRONT]
                    fronts.append(np.c_[np.full(len(front), meter.spent), front])
                due = meter.spent + budget / _CHECKPOINTS
    seconds = clock.seconds
    if seconds > limit:
        return Outcome(TIMED_OUT, meter.spent, seconds)
    with clock.paused():
        X, F = _result(problem, algorithm, meter)
    trace = np.vstack(fronts + meter.improvements)
    if problem.n_obj == 1:
        kept = np.linspace(0, len(trace) - 1, min(len(trace), _MAX_TRACE)).round().astype(int)
        trace = trace[kept]
    else:
        trace = np.vstack([trace, np.c_[np.full(len(F), meter.spent), F]])
    return Outcome("", meter.spent, seconds, meter.variables.numbers(X), F, trace)


def _result(problem: Any, algorithm: Any, meter: Metered) -> tuple[Array, Array]:
    """With one objective the best evaluation is the result, whatever the algorithm returns."""
    if problem.n_obj > 1:
        X, F = checked_front(problem, returned_designs(algorithm))
        # A last generation past the budget may have displaced all that came before it.
        if len(F) or not meter.overrun:
            return X, F
    return checked_front(problem, meter.champions)


def _guarded(job: Job, clock: RunClock, results: list[Outcome]) -> None:
    clock.start()
    try:
        results.append(_search(job, clock))
    except (Exception, SystemExit) as error:
        results.append(Outcome(f"{type(error).__name__}: {error}"[:500], 0, clock.seconds))


def _one_thread() -> contextlib.AbstractContextManager[Any]:
    """A local worker starts with one thread, and need not search the libraries for every run."""
    is_limited = all(os.environ.get(name) == value for name, value in ONE_THREAD.items())
    return contextlib.nullcontext() if is_limited else threadpool_limits(1)


def execute(job: Job) -> Outcome:
    """Run in a thread of its own, so that a run that hangs can be left behind."""
    results: list[Outcome] = []
    clock = RunClock()
    with (
        _ALONE,
        own_random_state(job.seed),
        _one_thread(),
        warnings.catch_warnings(),
        clock.pausing_for_imports(),
    ):
        warnings.simplefilter("ignore")
        sys.path += [folder for folder in job.folders if folder not in sys.path]
        run = copy_context().run
        thread = threading.Thread(target=run, args=(_guarded, job, clock, results), daemon=True)
        thread.start()
        thread.join(job.time_limit and _PATIENCE)
        while thread.is_alive() and clock.seconds <= (job.time_limit or 0) + _PATIENCE:
            thread.join(_PATIENCE)
    return results[0] if results else Outcome(TIMED_OUT, 0, job.time_limit or 0)
