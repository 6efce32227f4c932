"""Runs what a study's store is still missing."""

import json
import os
import tempfile
from collections.abc import Callable, Mapping
from contextlib import closing, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from relmoo.common import at, count, issue_warnings, remove_drafts, watched
from relmoo.experiments._agreement import warn_of_disagreement
from relmoo.experiments._plan import Pair, Plan, importing_from, reference_front
from relmoo.experiments._result import StudyResult, load_results
from relmoo.experiments._run import Job
from relmoo.experiments._store import Store, locked, opened
from relmoo.experiments._study import Study
from relmoo.experiments._workers import run_locally, run_on_cluster
from relmoo.solving.internal import objective_names

#: Unless a study says otherwise, fronts are compared at no more points than this.
_FRONT_SIZE = 100
_LABELLED = ("problem", "algorithm", "evaluations")


@dataclass(frozen=True)
class Progress:
    """How many runs were ``made``, and how many of those replace runs of other code."""

    made: int
    outdated: int


def _description(pair: Pair) -> dict[str, Any]:
    """Return what the store records of a pair, as it reads back."""
    described = {
        "problem": [pair.problem.label, pair.problem.entry.parameters],
        "algorithm": [pair.algorithm.label, pair.algorithm.entry.parameters],
        "evaluations": pair.evaluations,
        "identity": pair.identity,
        "digests": {"problem": pair.problem.digest, "algorithm": pair.algorithm.digest},
    }
    return dict(json.loads(json.dumps(described, default=repr)))


def _earlier_keys(pair: Pair, stored: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """Return the keys under which other code made runs of the same pair.

    In format 1, a pair's key was its identity.
    """
    own, key = _description(pair), pair.key
    return [
        other
        for other, described in stored.items()
        if other != key
        and (described.get("identity", other) == pair.identity or _is_alike(pair, own, described))
    ]


def _is_alike(pair: Pair, own: Mapping[str, Any], described: Mapping[str, Any]) -> bool:
    """The digest of a user's own object changes with its code, so that is found by its label."""
    sides = {"problem": pair.problem, "algorithm": pair.algorithm}
    if any(described[part] != own[part] for part in _LABELLED):
        return False
    if "digests" not in described:
        # Format 1 cannot tell whether a model file was edited.
        return not pair.problem.is_named
    return all(
        described["digests"][noun] == side.digest for noun, side in sides.items() if side.is_named
    )


def _record(plan: Plan, store: Store, reused: Mapping[str, list[str]]) -> None:
    study = plan.study
    problems: dict[str, dict[str, Any]] = {}
    for pair in plan.pairs:
        problem, key = pair.problem, plan.front_keys[pair.problem.label]
        if store.front(key) is None:
            store.add_front(key, *reference_front(problem))
        entry = problems.setdefault(
            problem.label,
            {
                "key": key,
                "objectives": objective_names(problem.thing),
                "variables": problem.thing.n_var,
                "evaluations": pair.evaluations,
                "front_size": study.front_size or _FRONT_SIZE,
                "pairs": {},
                "reused": {},
                "setups": {},
            },
        )
        if study.front_size is None and pair.capacity:
            entry["front_size"] = min(entry["front_size"], pair.capacity)
        for part, value in (
            ("pairs", pair.key),
            ("reused", reused.get(pair.key, [])),
            ("setups", pair.setup),
        ):
            entry[part][pair.algorithm.label] = value
        store.add_pair(pair.key, _description(pair))
    keys = ("title", "seeds", "evaluations", "success_gap", "success_igd_plus", "baseline")
    store.set_plan(
        {key: getattr(study, key) for key in keys} | {"problems": problems, "skipped": plan.skipped}
    )


def run_missing(
    study: Study | str | os.PathLike[str],
    out: Path,
    jobs: int | None,
    scheduler: str | None,
    progress: Callable[[float], None] | None,
    reuse: bool = False,
) -> Progress:
    """Do the runs that are missing or failed; with ``reuse``, not those that other code made."""
    from joblib import cpu_count

    workers = cpu_count() if jobs is None or jobs == -1 else count("jobs", jobs)
    loaded = study if isinstance(study, Study) else Study.load(study)
    with nullcontext() if isinstance(study, Study) else at(os.fspath(study)):
        plan = Plan(loaded)
    seeds: Any = loaded.seeds
    pairs = {pair.key: pair for pair in plan.pairs}
    with locked(out), opened(out, create=True) as store:
        remove_drafts(out)
        stored = store.pairs()
        earlier = {key: _earlier_keys(pair, stored) for key, pair in pairs.items()}
        _record(plan, store, earlier if reuse else {})
        missing, outdated = {}, 0
        for key in pairs:
            missing[key] = set(seeds) - store.done(key)
            by_other_code = missing[key] & set().union(*map(store.done, earlier[key]))
            if reuse:
                missing[key] -= by_other_code
            else:
                outdated += len(by_other_code)
        total = sum(map(len, missing.values()))
        # Seed by seed, so that an interrupted study is even and the time left is well judged.
        queue = (
            Job(key, seed, pair.payload, pair.evaluations, loaded.time_limit, plan.folders)
            for seed in seeds
            for key, pair in pairs.items()
            if seed in missing[key]
        )
        if total:
            runs = (
                run_on_cluster(queue, scheduler)
                if scheduler
                else run_locally(queue, min(workers, total))
            )
            with closing(runs):
                for finished, (job, outcome) in enumerate(runs, 1):
                    store.add_run(job.key, job.seed, outcome, json.dumps(pairs[job.key].versions))
                    if progress is not None:
                        progress(finished / total)
        with importing_from(plan.folders):
            warn_of_disagreement(plan.pairs, store)
    return Progress(total, outdated)


def run_study(
    study: Study | str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
    progress: Callable[[float], None] | None = None,
    reuse: bool = False,
) -> StudyResult:
    """Run a study or a study file, and return its results as data frames.

    Parameters
    ----------
    study : Study, str or path-like
        The study, or the path of its file.
    out : str or path-like, optional
        The folder for the run store and the report. Runs that are already there are not repeated,
        unless they failed. Without a folder, nothing is kept.
    jobs : int, optional
        The number of local processes; by default one for each core.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then do the runs.
    report : bool, default True
        Whether to write the report, tables and figures beside the store.
    progress : callable, optional
        Called after each run with the share that is done. By default a terminal or a notebook
        shows the progress.
    reuse : bool, default False
        Whether to count stored runs that other code made, such as an earlier relmoo or an earlier
        version of your own. Otherwise they stay in the store, and are run again.

    Returns
    -------
    StudyResult
        Its ``warnings`` are also issued as ``RelmooWarning``.

    Raises
    ------
    InputError
        If the study is malformed, or the folder is in use by another study that is running.

    Examples
    --------
    >>> result = run_study(Study(["punching-machine"], ["de"], seeds=2, evaluations=300), jobs=1)
    >>> result.runs["status"].tolist()
    ['done', 'done']
    """
    with tempfile.TemporaryDirectory() if out is None else nullcontext(out) as folder:
        with watched("Running") if progress is None else nullcontext(progress) as advance:
            run_missing(study, Path(folder), jobs, scheduler, advance, reuse)
        result = load_results(folder)
        if report and out is not None:
            result.report(folder)
    issue_warnings(result.warnings)
    return result
