"""What --confidence adds to the time of the command, and how well its confidence holds."""

import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pandas as pd

from benchmarks import Table, timed

LEVEL, TARGET_MTBF, BATCH = 0.9, 2000, 10_000


def _run(sheet: Path, *options: object) -> tuple[float, dict]:
    command = [sys.executable, "-m", "relmoo", "allocate", sheet, "--json", *map(str, options)]
    seconds, done = timed(subprocess.run, command, capture_output=True, check=True)
    return seconds, json.loads(done.stdout)


def _simulated(rates: np.ndarray, error_factors: np.ndarray, batches: int) -> float:
    random, sigmas = np.random.default_rng(1), np.log(error_factors) / NormalDist().inv_cdf(0.95)
    sums = (random.lognormal(0, sigmas, (BATCH, len(rates))) @ rates for _ in range(batches))
    return float(np.mean([own <= 1 / TARGET_MTBF for own in sums]))


def tables(quick: bool, folder: Path) -> Iterator[Table]:
    size, random, rows = 20 if quick else 1000, np.random.default_rng(0), []
    parts = pd.DataFrame(
        {
            "Item": [f"Part {k}" for k in range(size)],
            "MTBF": 10 ** random.uniform(5, 7, size),
            "Error factor": random.choice([2, 3, 5, 10], size),
            "Cost weight": random.uniform(1, 5, size),
            "Feasibility": random.uniform(0.1, 0.9, size),
        }
    )
    parts.to_csv(sheet := folder / "uncertain-parts.csv", index=False)
    for method in ("arinc",) if quick else ("arinc", "min-effort", "mettas"):
        options = ["--method", method, "--mtbf", TARGET_MTBF, "--time", 100]
        plain, (seconds, found) = (
            _run(sheet, *options)[0],
            _run(sheet, *options, "--confidence", LEVEL),
        )
        rates = np.array([row["failure_rate"] for row in found["subsystems"]])
        chance = _simulated(rates, parts["Error factor"].to_numpy(), 1 if quick else 20)
        rows.append(
            [method, f"{plain:.1f}", f"{seconds:.1f}", f"{seconds / plain:.1f}", f"{chance:.4f}"]
        )
    header = ["Method", "Plain (s)", "With confidence (s)", "Ratio", "Simulated confidence"]
    yield "Allocation with a confidence", header, rows
