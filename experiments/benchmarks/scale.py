"""Large problems, each in a process of its own."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import relmoo
from benchmarks import Table, alone
from relmoo.problems import random_cost, random_redundancy
from relmoo.systems import Structure


def _front(size: int) -> str:
    return relmoo.solve(random_cost(size)).status


def _series(size: int, whole_costs: bool) -> str:
    found = [
        relmoo.solve(random_redundancy(size, seed, whole_costs=whole_costs)) for seed in range(5)
    ]
    return f"{sum(one.status == 'optimal' for one in found)} of 5 optimal"


def _bridges(count: int) -> str:
    bridge = np.array([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)])
    chain = Structure.from_network(np.vstack([bridge + 3 * k for k in range(count)]), 0, 3 * count)
    problem = random_redundancy(5 * count, types=1, structure=chain, limits={"cost": 50 * count})
    return relmoo.solve(problem).status


def _table(size: int, folder: Path) -> str:
    rates = np.random.default_rng(0).uniform(1, 500, size).round(2)
    pd.DataFrame({"Item": [f"P{k}" for k in range(size)], "FIT": rates}).to_csv(folder / "t.csv")
    return f"{len(relmoo.allocate(folder / 't.csv', 'arinc', mtbf=5000).subsystems):,} rates"


def _plant(size: int, folder: Path) -> Path:
    """Write a parts list in which every third part has a spare, and every fifth wears out."""
    random, number = np.random.default_rng(0), np.arange(size)
    has_spare, wears = number % 3 == 2, number % 5 == 4
    hours = (size * random.uniform(200, 2000, size)).round()
    columns = {
        "Item": [f"P{k}" for k in number],
        "Redundancy": np.where(has_spare, "2 of 3", ""),
        "Common cause": np.where(has_spare, 0.05, np.nan),
        "MTBF (h)": np.where(wears, np.nan, hours),
        "Weibull shape": np.where(wears, 1.5, np.nan),
        "Weibull scale (h)": np.where(wears, hours, np.nan),
        "MTTR (h)": random.integers(2, 48, size),
    }
    pd.DataFrame(columns).to_csv(folder / "plant.csv", index=False)
    return folder / "plant.csv"


def _analysed(size: int, folder: Path) -> str:
    return f"{len(relmoo.analyse(_plant(size, folder), time=100).subsystems):,} parts ranked"


def _available(size: int, folder: Path) -> str:
    found = relmoo.allocate(_plant(size, folder), "arinc", availability=0.99)
    return f"{len(found.subsystems):,} MTBFs"


def tables(quick: bool, folder: Path) -> Iterator[Table]:
    folder.mkdir(parents=True, exist_ok=True)
    cases = [
        ("Cost front, {:,} subsystems", _front, 1000),
        ("Cost front, {:,} subsystems", _front, 10_000),
        ("Five redundancy models, {:,} subsystems, whole costs", _series, 1000, True),
        ("Five redundancy models, {:,} subsystems, real costs", _series, 200, False),
        ("Redundancy in {} chained bridges", _bridges, 10),
        ("ARINC from a CSV file of {:,} rows", _table, 10_000, folder),
        ("ARINC from a CSV file of {:,} rows", _table, 100_000, folder),
        ("Analysis of a plant of {:,} rows", _analysed, 10_000, folder),
        ("Analysis of a plant of {:,} rows", _analysed, 100_000, folder),
        ("ARINC for its availability, {:,} rows", _available, 10_000, folder),
        ("ARINC for its availability, {:,} rows", _available, 100_000, folder),
    ]
    rows = []
    for name, call, size, *more in cases:
        size = 3 if quick else size
        seconds, peak, result = (0, "", call(size, *more)) if quick else alone(call, size, *more)
        rows.append([name.format(size), f"{seconds:.1f}", peak, result])
    yield "Large problems", ["Problem", "Seconds", "Peak memory (MB)", "Result"], rows
