"""The report of `relmoo predict`."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from relmoo._checks import Array
from relmoo.models._assessment import AssessmentModel
from relmoo.prediction import Validation, leave_one_out
from relmoo.prediction._validation import baselines
from relmoo.problems._base import records
from relmoo.reports._charts import by_name, label
from relmoo.reports._document import Block, Chart, Report, Section, Table
from relmoo.reports._sheets import records_file
from relmoo.reports._text import figure, heading, reliability

_MODELS = {
    "network": "Neural network",
    "product": "Product model",
    "ridge": "Ridge regression",
    "mean": "Mean of the others",
}


def prediction_report(
    model: AssessmentModel, title: str, seed: int, progress: Callable[[float], None]
) -> Report:
    (earlier, X, y), (names, new, _) = model.split(known=True), model.split(known=False)
    checked = leave_one_out(model.estimator(seed), X, y, progress=progress)
    fitted = model.estimator(seed).fit(X, y)
    grid, found, simple = fitted.evaluation_set_, [], {}
    if names:
        simple = {key: values for key, (values, _) in baselines(X, y, new, grid).items()}
        found = records(
            names,
            reliability=fitted.predict(new),
            range=fitted.predict_range(new),
            membership=fitted.predict_membership(new),
        )
    for k, row in enumerate(found):
        row["baselines"] = {key: float(values[k]) for key, values in simple.items()}
    rows = [
        [
            row["name"],
            *map(reliability, [row["reliability"], *row["range"], *row["baselines"].values()]),
        ]
        for row in found
    ]
    header = ["Product", "Reliability", "Low", "High", *(_MODELS[key] for key in simple)]
    way = "Leave-one-out" if checked.folds == len(X) else f"{checked.folds}-fold"
    errors = [
        [
            _MODELS[key],
            figure(error, 3),
            figure(float(np.abs(checked.predictions[key] - y[:, 1]).mean()), 3),
        ]
        for key, error in checked.errors.items()
    ]
    summary: list[str | Table] = [
        Table("Predictions", header, rows) if rows else "No product lacks a reliability.",
        f"Low and high cover 90% or more of the errors on the {len(X)} earlier products, each "
        "predicted by a network that had not seen it.",
        Table(f"{way} errors", ["Model", "Membership error", "Mean miss in reliability"], errors),
    ]
    json = {
        "title": title,
        "cv_error": checked.errors["network"],
        "baselines": {key: error for key, error in checked.errors.items() if key != "network"},
        "folds": checked.folds,
        "hidden_units": fitted.hidden_units_,
        "evaluation_set": grid.tolist(),
        "predictions": found,
    }

    def details() -> Iterator[Section]:
        if found:
            degrees = {row["name"]: row["membership"] for row in found[:8]}
            yield Section("The prediction", [membership_chart(grid, degrees)])
        yield _validation(checked, earlier, y)
        both = np.concatenate([X, new])[:, :, 1]
        scores = {heading(name): both[:, k] for k, name in enumerate(model.factor_names[:7])}
        chart = by_name(
            "The scores' modes.", earlier + names, scores, "Score", dots=True, noun="Products"
        )
        yield Section("The products", [chart])

    def files() -> dict[str, str | bytes]:
        flat = [
            {"name": row["name"], "reliability": row["reliability"]}
            | dict(zip(("low", "high"), row["range"], strict=True))
            | dict(zip((f"membership of {e:.6g}" for e in grid), row["membership"], strict=True))
            for row in found
        ]
        left_out = records(earlier, reliability=y[:, 1], **checked.predictions)
        return {"predictions.csv": records_file(flat), "validation.csv": records_file(left_out)}

    cautions = [*_extrapolations(model, X, names, new), *_no_better(checked)]
    return Report(title, summary, json, model.source, cautions, details, files)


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


def _no_better(checked: Validation) -> Iterator[str]:
    own = checked.errors["network"]
    for key, error in checked.errors.items():
        if key != "network" and error <= own:
            yield (
                f"the network does no better than a baseline: its error is {own:.3g}, "
                f"against {error:.3g} for the {_MODELS[key].lower()}"
            )


def membership_chart(grid: Array, degrees: Mapping[str, Any]) -> Chart:
    def draw(axes: Any) -> None:
        order = grid.argsort()
        for name, values in degrees.items():
            axes.plot(grid[order], np.array(values)[order], "o-", label=label(name))
        axes.set(xlabel="Reliability", ylabel="Membership", ylim=(-0.03, 1.05))

    whose = f" for {next(iter(degrees))}" if len(degrees) == 1 else ""
    return Chart(f"Membership of each value of the evaluation set{whose}.", draw)


def _validation(checked: Validation, names: list[str], y: Array) -> Section:
    def draw(axes: Any) -> None:
        for (key, values), marker in zip(checked.predictions.items(), "ox+_", strict=True):
            axes.plot(y[:, 1], values, marker, label=_MODELS[key])
        low, high = y[:, 1].min(), y[:, 1].max()
        axes.plot([low, high], [low, high], color="#999999", lw=1, zorder=1)
        margin = 0.3 * (high - low) or 0.01
        axes.set(xlabel="Field reliability", ylabel="Predicted", ylim=(low - margin, high + margin))

    columns = np.c_[y[:, 1], np.array(list(checked.predictions.values())).T].tolist()
    rows = [[name, *map(reliability, row)] for name, row in zip(names, columns, strict=True)]
    blocks: list[Block] = [
        Chart(
            "Each earlier product as predicted from the others; the line is a perfect fit.", draw
        ),
        Table("Left-out predictions", ["Product", "Field", *_MODELS.values()], rows),
    ]
    return Section("How far to trust it", blocks)
