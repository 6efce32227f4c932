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

    (_, X, y), (names, new, _) = model.split(known=True), model.split(known=False)
    checked = leave_one_out(model.estimator(seed), X, y, progress=progress)
    fitted = model.estimator(seed).fit(X, y)
    grid, found = fitted.evaluation_set_, []
    if names:
        simple = baselines(X, y, new, grid)
        found = records(
            names,
            reliability=fitted.predict(new),
            range=fitted.predict_range(new),
            membership=fitted.predict_membership(new),
        )
        for k, row in enumerate(found):
            row["baselines"] = {key: float(values[k]) for key, (values, _) in simple.items()}
    cautions = [*_extrapolations(model, X, names, new), *_no_better(checked)]
    return Assessment(model, found, checked, grid, fitted.hidden_units_, cautions)


def _extrapolations(
    model: AssessmentModel, X: Array, names: list[str], new: Array
) -> Iterator[str]:
    modes = X[:, :, 1]
    low, high = modes.min(axis=0), modes.max(axis=0)
    scale = np.where(high > low, high - low, 1)

    def distances(score: Array) -> Array:
        return np.sort(np.linalg.norm((modes - score) / scale, axis=1))

    loneliest = max(distances(score)[1] for score in modes)
    for name, score in zip(names, new[:, :, 1], strict=True):
        beyond = [
            f"{model.factor_names[k]} is {score[k]:g}, not within {low[k]:g} to {high[k]:g}"
            for k in np.flatnonzero((score < low) | (score > high)).tolist()
        ]
        if not beyond and distances(score)[0] > 1.5 * loneliest:
            beyond = ["none of them has a similar mix of scores"]
        if beyond:
            yield (
                f"{name!r} lies outside the earlier products ({'; '.join(beyond)}), "
                "so its prediction is an extrapolation"
            )


def _no_better(checked: "Validation") -> Iterator[str]:
    own = checked.errors["network"]
    for key, error in checked.errors.items():
        if key != "network" and error <= own:
            yield (
                f"the network does no better than a baseline: its error is {own:.3g}, "
                f"against {error:.3g} for the {PREDICTORS[key].lower()}"
            )
