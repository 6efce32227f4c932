"""Seconds for equal evaluations. Rivals take turns, so that all see the same machine."""

from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import relmoo
from benchmarks import Table, timed
from relmoo.algorithms import BAVP, CulturalDMOPSO, PenaltySA
from relmoo.exact import cost_front


def _compiled(evaluations: int, seed: int) -> None:
    import pygmo

    population = pygmo.population(pygmo.zdt(1, 30), 100, seed=seed)
    pygmo.algorithm(pygmo.nsga2(gen=evaluations // 100 - 1, seed=seed)).evolve(population)


def tables(quick: bool, folder: Path) -> Iterator[Table]:
    evaluations, seeds = (300, 1) if quick else (20_000, 11)

    def run(problem: Any, make: Any, seed: int) -> None:
        minimize(problem, make(), ("n_eval", evaluations), seed=seed)

    rows = []
    for name, rival, ours in [
        ("cnc-machine-tool", NSGA2, [CulturalDMOPSO, BAVP]),
        ("zdt1", NSGA2, [CulturalDMOPSO]),
        ("punching-machine", GA, [PenaltySA, BAVP]),
        ("rrap-series", GA, [PenaltySA, BAVP]),
        ("rap-fyffe-33-mixing", GA, [PenaltySA, BAVP]),
    ]:
        problem = get_problem(name) if name == "zdt1" else relmoo.get_problem(name)
        calls: dict[str, Callable[[int], Any]] = {
            make.__name__: partial(run, problem, make) for make in [rival, *ours]
        }
        if name == "cnc-machine-tool":
            calls["exact front"] = lambda _, p=problem: cost_front(p.cost_model, p.target, p.budget)
        if name == "zdt1" and find_spec("pygmo"):
            calls["pygmo's NSGA-II"] = partial(_compiled, evaluations)
        times = np.median(
            [[timed(call, seed)[0] for call in calls.values()] for seed in range(seeds)], axis=0
        )
        for label, seconds in zip(list(calls)[1:], times[1:], strict=True):
            against = f"{rival.__name__}, {times[0]:.2f}"
            rows.append([name, label, f"{seconds:.3f}", against, f"{times[0] / seconds:.1f}"])
    yield (
        "Speed of the algorithms",
        ["Problem", "Solver", "Seconds", "pymoo", "Times as fast"],
        rows,
    )
