"""What the worst case costs in time, beside the plain problem, and how tight its bounds are."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import relmoo
from benchmarks import Table
from relmoo.exact.internal import model_arguments
from relmoo.problems import RobustCostReliability, random_cost


def _pair(size: int, **options: object) -> tuple[object, object]:
    """Made-up scores whose upper ends are 2 to 8 times their lower ends."""
    random = np.random.default_rng(0)
    low = random.uniform(2, 20, size)
    scores = np.c_[low, low * random.uniform(2, 8, size)]
    plain = random_cost(size, development_weight=scores.sum(axis=1) / scores.sum(), **options)
    arguments = model_arguments(plain.cost_model) | {"target": plain.target} | options
    return plain, RobustCostReliability(scores=scores, **arguments)


def _solved(problem: object, points: int) -> tuple[float, relmoo.Solution]:
    start = time.process_time()
    solution = relmoo.solve(problem, n_points=points)
    return time.process_time() - start, solution


def _gap(solution: relmoo.Solution) -> str:
    return "proven" if solution.status == "optimal" else f"{solution.gap:.0e}"


def tables(quick: bool, folder: Path) -> Iterator[Table]:
    rows, points = [], 3 if quick else 100
    # The first solution pays for the imports.
    relmoo.solve(_pair(2)[1], n_points=3)
    for size in (3,) if quick else (5, 14, 15, 30, 100, 500):
        cheapest = relmoo.solve(_pair(size, objectives="cost")[1])
        (plain, _), (robust, front) = (_solved(problem, points) for problem in _pair(size))
        rows.append([size, _gap(cheapest), _gap(front), f"{robust:.1f}", f"{robust / plain:.0f}"])
    header = [
        "Subsystems",
        "Gap of the least cost",
        "Gap of the front",
        "Processor seconds",
        "Times the plain",
    ]
    yield "The robust front", header, rows
