"""Runs what a study's store is still missing."""

import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing, nullcontext
from pathlib import Path
from typing import Any

from relmoo.common import at, count
from relmoo.experiments._analysis import StudyResult, load_results
from relmoo.experiments._plan import Plan, reference_front
from relmoo.experiments._report import study_report
from relmoo.experiments._run import Job
from relmoo.experiments._store import Store, library_versions, locked, opened
from relmoo.experiments._study import Study
from relmoo.experiments._workers import run_locally, run_on_cluster
from relmoo.reports import write_report


def _record(plan: Plan, store: Store) -> None:
    study = plan.study
    problems: dict[str, dict[str, Any]] = {}
    for pair in plan.pairs:
        problem, algorithm = pair.problem, pair.algorithm
        if store.front(problem.key) is None:
            store.add_front(problem.key, *reference_front(problem))
        default = [f"f{k + 1}" for k in range(problem.thing.n_obj)]
        names = list(map(str, getattr(problem.thing, "objective_names", default)))
        own = {"key": problem.key, "objectives": names, "pairs": {}}
        problems.setdefault(problem.label, own)["pairs"][algorithm.label] = pair.key
        parameters = {
            "problem": [problem.label, problem.parameters],
            "algorithm": [algorithm.label, algorithm.parameters],
            "evaluations": study.evaluations,
        }
        store.add_pair(pair.key, parameters)
    keys = ("title", "seeds", "evaluations", "success_gap", "success_igd_plus")
    store.set_plan(
        {key: getattr(study, key) for key in keys} | {"problems": problems, "skipped": plan.skipped}
    )


def run_missing(
    study: Study | str | os.PathLike[str],
    out: Path,
    jobs: int | None,
    scheduler: str | None,
    progress: Callable[[float], None] | None,
) -> int:
    """Do the runs that are missing or failed, and return how many that was."""
    from joblib import cpu_count

    workers = cpu_count() if jobs is None or jobs == -1 else count("jobs", jobs)
    loaded = study if isinstance(study, Study) else Study.load(study)
    with nullcontext() if isinstance(study, Study) else at(os.fspath(study)):
        plan = Plan(loaded)
    seeds: Any = loaded.seeds
    with locked(out), opened(out, create=True) as store:
        _record(plan, store)
        pairs = {pair.key: pair for pair in plan.pairs}
        done = {key: store.done(key) for key in pairs}
        total = sum(len(set(seeds) - own) for own in done.values())

        def missing() -> Iterator[Job]:
            # Seed by seed, so that an interrupted study is even and the time left is well judged.
            for seed in seeds:
                for key, pair in pairs.items():
                    if seed not in done[key]:
                        yield Job(
                            key,
                            seed,
                            pair.payload,
                            loaded.evaluations,
                            loaded.time_limit,
                            plan.folders,
                        )

        if total:
            versions = library_versions()
            runs = (
                run_on_cluster(missing(), scheduler)
                if scheduler
                else run_locally(missing(), min(workers, total))
            )
            with closing(runs):
                for finished, (job, outcome) in enumerate(runs, 1):
                    store.add_run(job.key, job.seed, outcome, versions)
                    if progress is not None:
                        progress(finished / total)
    return total


def run_study(
    study: Study | str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
    progress: Callable[[float], None] | None = None,
) -> StudyResult:
    """Run a study or a study file, and return its results as data frames.

    Parameters
    ----------
    out
        The folder for the run store and the report. Runs that are already there are not repeated,
        unless they failed. Without a folder, nothing is kept.
    jobs, scheduler
        The number of local processes, by default one a core; or a Dask scheduler's address.
    report
        Whether to write the report, tables and figures beside the store.
    progress
        Called after each run with the share that is done.
    """
    with tempfile.TemporaryDirectory() if out is None else nullcontext(out) as folder:
        run_missing(study, Path(folder), jobs, scheduler, progress)
        result = load_results(folder)
        if report and out is not None:
            write_report(study_report(result), Path(folder))
        return result
