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
from relmoo.common import igd_plus
from relmoo.exact import cost_front


def _compiled(evaluations: int, seed: int) -> np.ndarray:
    import pygmo

    population = pygmo.population(pygmo.zdt(1, 30), 100, seed=seed)
    solver = pygmo.algorithm(pygmo.nsga2(gen=evaluations // 100 - 1, seed=seed))
    return solver.evolve(population).get_f()


def _race_with_pygmo(evaluations: int, seeds: int) -> Table:
    """Time a whole run of the swarm that is just long enough to match pygmo's final front."""
    problem, figures = get_problem("zdt1"), []
    front = problem.pareto_front(1000)
    for seed in range(seeds):
        seconds, F = timed(_compiled, evaluations, seed)
        goal = igd_plus(F, front)
        swarm = CulturalDMOPSO().setup(problem, termination=("n_eval", evaluations), seed=seed)
        swarm.next()
        while swarm.has_next() and igd_plus(swarm.opt.get("F"), front) > goal:
            swarm.next()
        needed = swarm.evaluator.n_eval
        ours = timed(minimize, problem, CulturalDMOPSO(), ("n_eval", needed), seed=seed)[0]
        figures.append([goal, seconds, needed, ours, ours / seconds])
    goal, seconds, needed, ours, share = np.median(figures, axis=0)
    header = ["IGD+", "pygmo (s)", "Swarm's evaluations", "Swarm (s)", "Share of pygmo's time"]
    row = [f"{goal:.4f}", f"{seconds:.3f}", f"{needed:,.0f}", f"{ours:.3f}", f"{share:.2f}"]
    return "Beside a compiled NSGA-II", header, [row]


def tables(quick: bool, folder: Path) -> Iterator[Table]:
    evaluations, seeds = (300, 1) if quick else (20_000, 11)

    def run(problem: Any, make: Any, seed: int) -> None:
        minimize(problem, make(), ("n_eval", evaluations), seed=seed)

    rows = []
    for name, rival, ours in [
        ("cnc-machine-tool", NSGA2, [CulturalDMOPSO, BAVP]),
        ("zdt1", NSGA2, [CulturalDMOPSO]),
        ("zdt4", NSGA2, [CulturalDMOPSO]),
        ("punching-machine", GA, [PenaltySA, BAVP]),
        ("rrap-series", GA, [PenaltySA, BAVP]),
        ("rap-fyffe-33-mixing", GA, [PenaltySA, BAVP]),
    ]:
        problem = get_problem(name) if name.startswith("zdt") else relmoo.get_problem(name)
        calls: dict[str, Callable[[int], Any]] = {
            make.__name__: partial(run, problem, make) for make in [rival, *ours]
        }
        if name == "cnc-machine-tool":
            calls["exact front"] = lambda _, p=problem: cost_front(p.cost_model, p.target, p.budget)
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
    if find_spec("pygmo"):
        yield _race_with_pygmo(evaluations, seeds)
