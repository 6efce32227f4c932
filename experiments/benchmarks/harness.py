"""What the study harness costs. The times include its store and analysis, but no figures."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import relmoo
from benchmarks import Table, alone, timed
from relmoo.experiments import Study, run_study


def _small(runs: int) -> None:
    run_study(Study("punching-machine", "bavp", runs, 200))


def tables(quick: bool, folder: Path) -> Iterator[Table]:
    seeds, evaluations, rounds = (2, 200, 1) if quick else (20, 20_000, 4)
    problem = relmoo.get_problem("cnc-machine-tool")
    study = Study("cnc-machine-tool", "nsga2", seeds, evaluations)
    bare = one = two = 0.0

    def bare_loop(own_seeds: Sequence[int]) -> float:
        return sum(
            timed(minimize, problem, NSGA2(), ("n_eval", evaluations), seed=seed)[0]
            for seed in own_seeds
        )

    for _ in range(rounds):
        # Half before and half after, so that a drift of the machine's speed cancels.
        bare += bare_loop(study.seeds[::2])
        one += timed(run_study, study, jobs=1)[0]
        bare += bare_loop(study.seeds[1::2])
        two += timed(run_study, study, jobs=2)[0]
    rows = [
        [f"{rounds} × {seeds} NSGA2 runs in a bare loop", f"{bare:.1f}", ""],
        ["The same as studies, one worker", f"{one:.1f}", f"{one / bare - 1:+.1%} overhead"],
        ["The same as studies, two workers", f"{two:.1f}", f"{one / two:.2f} times as fast"],
    ]
    for runs in () if quick else (1000, 10_000):
        seconds, peak, _ = alone(_small, runs)
        rows.append(
            [f"{runs:,} runs of 200 evaluations", f"{seconds:.1f}", f"{peak} MB at the peak"]
        )
    yield "The study harness", ["Work", "Seconds", "Result"], rows
