"""The report of `relmoo predict`."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from relmoo.common import Array, input_files
from relmoo.models.internal import PREDICTORS, Assessment
from relmoo.problems.internal import records
from relmoo.reports._charts import by_name, label
from relmoo.reports._document import Block, Chart, Report, Section, TextTable
from relmoo.reports._sheets import records_file
from relmoo.reports._text import figure, heading, reliability


def prediction_report(assessment: Assessment, title: str) -> Report:
    model, checked, found = assessment.model, assessment.validation, assessment.predictions
    (earlier, X, y), (names, new, _) = model.split(known=True), model.split(known=False)
    grid, simple = assessment.evaluation_set, found[0]["baselines"] if found else {}
    rows = [
        [
            row["name"],
            *map(reliability, [row["reliability"], *row["range"], *row["baselines"].values()]),
        ]
        for row in found
    ]
    header = ["Product", "Reliability", "Low", "High", *(PREDICTORS[key] for key in simple)]
    way = "Leave-one-out" if checked.folds == len(X) else f"{checked.folds}-fold"
    errors = [
        [
            PREDICTORS[key],
            figure(error, 3),
            figure(float(np.abs(checked.predictions[key] - y[:, 1]).mean()), 3),
        ]
        for key, error in checked.errors.items()
    ]
    summary: list[str | TextTable] = [
        TextTable("Predictions", header, rows) if rows else "No product lacks a reliability.",
        f"Low and high cover 90% or more of the errors on the {len(X)} earlier products, each "
        "predicted by a network that had not seen it.",
        TextTable(
            f"{way} errors", ["Model", "Membership error", "Mean miss in reliability"], errors
        ),
    ]
    json = {
        "title": title,
        "cv_error": checked.errors["network"],
        "baselines": {key: error for key, error in checked.errors.items() if key != "network"},
        "folds": checked.folds,
        "hidden_units": assessment.hidden_units,
        "evaluation_set": grid.tolist(),
        "predictions": found,
    }

    def details() -> Iterator[Section]:
        if found:
            degrees = {row["name"]: row["membership"] for row in found[:8]}
            yield Section("The prediction", [membership_chart(grid, degrees)])
        yield _validation(assessment, earlier, y)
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

    verdict = list(_verdict(assessment, len(X)))
    return Report(
        title,
        summary,
        json,
        model.source,
        list(assessment.warnings),
        details,
        files,
        verdict=verdict,
        inputs=input_files(model.inputs),
    )


def _verdict(assessment: Assessment, earlier: int) -> Iterator[str]:
    found, errors = assessment.predictions, assessment.validation.errors
    if len(found) == 1:
        low, high = map(reliability, found[0]["range"])
        value = reliability(found[0]["reliability"])
        yield f"{found[0]['name']} is predicted to have a reliability of {value} ({low} to {high})."
    elif found:
        worst, best = (pick(found, key=lambda row: row["reliability"]) for pick in (min, max))
        ends = (f"{reliability(row['reliability'])} ({row['name']})" for row in (worst, best))
        yield f"The {len(found):,} predicted reliabilities run from {' to '.join(ends)}."
    winner = min(errors, key=errors.__getitem__)
    test = f"On the {earlier:,} earlier products, each predicted from others,"
    if winner == "network":
        yield f"{test} the network errs less than any of the simpler models."
    else:
        yield f"{test} a simpler model errs less than the network: {PREDICTORS[winner].lower()}."


def membership_chart(grid: Array, degrees: Mapping[str, Any]) -> Chart:
    def draw(axes: Any) -> None:
        order = grid.argsort()
        for name, values in degrees.items():
            axes.plot(grid[order], np.array(values)[order], "o-", label=label(name))
        axes.set(xlabel="Reliability", ylabel="Membership", ylim=(-0.03, 1.05))

    whose = f" for {next(iter(degrees))}" if len(degrees) == 1 else ""
    return Chart(f"Membership of each value of the evaluation set{whose}.", draw)


def _validation(assessment: Assessment, names: list[str], y: Array) -> Section:
    checked = assessment.validation

    def draw(axes: Any) -> None:
        for (key, values), marker in zip(checked.predictions.items(), "ox+_", strict=True):
            axes.plot(y[:, 1], values, marker, label=PREDICTORS[key])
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
        TextTable("Left-out predictions", ["Product", "Field", *PREDICTORS.values()], rows),
    ]
    return Section("How far to trust it", blocks)
