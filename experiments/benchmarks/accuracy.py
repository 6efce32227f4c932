"""The errors of prediction."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks import Table
from relmoo.models._assessment import AssessmentModel
from relmoo.models._catalogue import read_case
from relmoo.prediction import FuzzyAssessmentRegressor, leave_one_out


def _made_up(size: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """The weaker of two factors sets the reliability, along an S-curve, with some noise."""
    random = np.random.default_rng(100 + seed)
    scores = random.uniform(2, 9, (size, 3))
    modes = 0.65 + 0.3 / (1 + np.exp(5 - scores[:, :2].min(axis=1) - 0.1 * scores[:, 2]))
    modes += random.normal(0, 0.004, size)
    return scores[..., None] + [-1, 0, 1], modes[:, None] + [-0.04, 0, 0.04]


def tables(quick: bool, folder: Path) -> Iterator[Table]:
    pump = read_case("fuel-injection-pump", AssessmentModel)
    data = pump.split(known=True)[1:]
    trainings = []
    runs = {
        "Pump": [leave_one_out(pump.estimator(seed), *data) for seed in range(1 if quick else 10)]
    }
    for solver in ("lbfgs", "levenberg-marquardt"):
        paper = read_case(
            "fuel-injection-pump", AssessmentModel, architecture="published", solver=solver
        )
        fits = (paper.estimator(seed).fit(*data) for seed in range(1 if quick else 20))
        errors = [fit.search_errors_[fit.hidden_units_] for fit in fits]
        trainings.append([solver, *(f"{end(errors):.3f}" for end in (min, np.mean, max))])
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
    yield "Training the paper's network", ["Solver", "Lowest", "Mean", "Highest"], trainings
