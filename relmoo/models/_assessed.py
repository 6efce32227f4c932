"""The predictions of a fuzzy assessment, and how far they can be trusted."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from relmoo.common import Array
from relmoo.models._assessment import AssessmentModel
from relmoo.problems.internal import records

if TYPE_CHECKING:
    from relmoo.prediction import Validation

PREDICTORS = {
    "network": "Neural network",
    "product": "Product model",
    "ridge": "Ridge regression",
    "mean": "Mean of the others",
}
#: A new product is unlike the earlier ones if its nearest neighbour among them is so many times as
#: far as that of the most isolated earlier product.
_ISOLATION_FACTOR = 1.5


@dataclass(frozen=True)
class Assessment:
    """``predictions`` has a record for each product that lacks a reliability."""

    model: AssessmentModel
    predictions: list[dict[str, Any]]
    validation: "Validation"
    evaluation_set: Array
    hidden_units: int
    warnings: list[str]


def assess(model: AssessmentModel, seed: int, progress: Callable[[float], None]) -> Assessment:
    """Validate the network on the earlier products, and predict the new ones."""
    from relmoo.prediction import leave_one_out
    from relmoo.prediction.internal import baselines

    _, X, y = model.split(known=True)
    names, new, _ = model.split(known=False)
    validation = leave_one_out(model.estimator(seed), X, y, progress=progress)
    fitted = model.estimator(seed).fit(X, y)
    grid = fitted.evaluation_set_
    predictions = []
    if names:
        by_baseline = baselines(X, y, new, grid)
        predictions = records(
            names,
            reliability=fitted.predict(new),
            range=fitted.predict_range(new),
            membership=fitted.predict_membership(new),
        )
        for k, row in enumerate(predictions):
            row["baselines"] = {key: float(values[k]) for key, (values, _) in by_baseline.items()}
    warnings = [*_extrapolations(model, X, names, new), *_baselines_as_good(validation)]
    return Assessment(model, predictions, validation, grid, fitted.hidden_units_, warnings)


def _extrapolations(
    model: AssessmentModel, X: Array, names: list[str], new: Array
) -> Iterator[str]:
    """Yield a warning for each new product whose scores are unlike the earlier products'."""
    modes = X[:, :, 1]
    low, high = modes.min(axis=0), modes.max(axis=0)
    scale = np.where(high > low, high - low, 1)

    def distances(score: Array) -> Array:
        return np.sort(np.linalg.norm((modes - score) / scale, axis=1))

    # An earlier product is nearest to itself, so its neighbour comes second.
    widest_gap = max(distances(score)[1] for score in modes)
    for name, score in zip(names, new[:, :, 1], strict=True):
        beyond = [
            f"{model.factor_names[k]} is {score[k]:g}, not within {low[k]:g} to {high[k]:g}"
            for k in np.flatnonzero((score < low) | (score > high)).tolist()
        ]
        if not beyond and distances(score)[0] > _ISOLATION_FACTOR * widest_gap:
            beyond = ["none of them has a similar mix of scores"]
        if beyond:
            yield (
                f"{name!r} lies outside the earlier products ({'; '.join(beyond)}), "
                "so its prediction is an extrapolation"
            )


def _baselines_as_good(validation: "Validation") -> Iterator[str]:
    """Yield a warning for each baseline whose error is no larger than the network's."""
    network_error = validation.errors["network"]
    for key, error in validation.errors.items():
        if key != "network" and error <= network_error:
            yield (
                f"the network does no better than a baseline: its error is {network_error:.3g}, "
                f"against {error:.3g} for the {PREDICTORS[key].lower()}"
            )
