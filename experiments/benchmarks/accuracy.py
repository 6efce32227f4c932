"""Gaps on generated effort models, and the errors of prediction."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import relmoo
from benchmarks import Table
from relmoo.models._assessment import AssessmentModel
from relmoo.models._catalogue import read_case
from relmoo.prediction import FuzzyAssessmentRegressor, leave_one_out
from relmoo.problems import random_effort


def _made_up(size: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """The weaker of two factors sets the reliability, along an S-curve, with some noise."""
    random = np.random.default_rng(100 + seed)
    scores = random.uniform(2, 9, (size, 3))
    modes = 0.65 + 0.3 / (1 + np.exp(5 - scores[:, :2].min(axis=1) - 0.1 * scores[:, 2]))
    modes += random.normal(0, 0.004, size)
    return scores[..., None] + [-1, 0, 1], modes[:, None] + [-0.04, 0, 0.04]


def tables(quick: bool, folder: Path) -> Iterator[Table]:
    rows = []
    for name in ("penalty-sa", "bavp"):
        models = (random_effort(20, 100 + seed) for seed in range(1 if quick else 11))
        gaps = [relmoo.solve(model, name, seed=seed).gap for seed, model in enumerate(models)]
        rows.append([name, f"{np.median(gaps):.1e}", f"{max(gaps):.1e}"])
    yield "Generated effort models", ["Algorithm", "Median gap", "Worst gap"], rows

    pump = read_case("fuel-injection-pump", AssessmentModel)
    data = pump.split(known=True)[1:]
    runs = {
        "Pump": [leave_one_out(pump.estimator(seed), *data) for seed in range(1 if quick else 10)]
    }
    for size, sets in [(5, 1)] if quick else [(10, 10), (30, 5), (100, 2)]:
        made = (_made_up(size, seed) for seed in range(sets))
        runs[f"{size} made-up products"] = [
            leave_one_out(FuzzyAssessmentRegressor(), *own) for own in made
        ]
    rows = [
        [
            name,
            len(own),
            *(
                f"{error:.3f}"
                for error in np.mean([list(run.errors.values()) for run in own], axis=0)
            ),
        ]
        for name, own in runs.items()
    ]
    yield "Prediction", ["Data", "Repeats", "Network", "Product model", "Ridge", "Mean"], rows
