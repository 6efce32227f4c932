"""Feng, Hong, Cheng, Jia and Tan 2017."""

from dataclasses import astuple

import numpy as np

from relmoo.common import Array
from relmoo.decision import aggregate_ratings
from relmoo.decision.internal import accuracy
from relmoo.models.internal import LowCarbonModel, read_case
from relmoo.papers._conclusions import same_order
from relmoo.papers._ledger import Ledger
from relmoo.reports import by_name, schemes_chart
from relmoo.weighting import low_carbon_weights

_SHOWN = 0.6
_BEFORE = "the printed step before"


def _shares(values: Array) -> Array:
    return np.asarray(values / values.sum(axis=-1, keepdims=True))


def _conclude(ledger: Ledger, model: LowCarbonModel) -> None:
    (names,) = ledger.labels("geometric_scores")
    best = {operator: names[np.argmax(scores)] for operator, scores in model.scores.items()}
    chosen = names[int(ledger["choice"]) - 1]
    ledger.conclude(
        "choice",
        [best[operator] == chosen for operator in ("arithmetic-printed", "geometric")],
        f"With equal attribute weights, the geometric average picks {best['geometric']}, and the "
        f"arithmetic one as printed {best['arithmetic-printed']}. The usual arithmetic operator "
        f"picks {best['arithmetic']}.",
    )
    ledger.conclude(
        "order", *same_order(names, ledger["geometric_scores"], model.scores["geometric"])
    )
    problem = model.schemes[model.choice[0]]
    carbon, grey = problem.carbon_weight, problem.grey_weight
    before = model.target ** low_carbon_weights(carbon, grey)
    doubled = 1 + np.eye(len(carbon))
    # A higher carbon score means less carbon.
    for key, change, pairs in (
        ("carbon", "Halving a carbon score", [(carbon / own, grey) for own in doubled]),
        ("correlation", "Doubling a grey weight", [(carbon, grey * own) for own in doubled]),
    ):
        after = np.diag([model.target ** low_carbon_weights(*pair) for pair in pairs])
        ledger.conclude(
            key,
            list(after > before),
            f"{change} in the chosen scheme raises that subsystem's reliability for "
            f"{(after > before).sum()} of the {len(before)}, and lowers it for "
            f"{(after < before).sum()}.",
        )


def recompute(ledger: Ledger, seed: int) -> None:
    model = read_case("cnc-lathe", LowCarbonModel)
    cautions, problems, grey = list(model.schemes), model.schemes.values(), model.grey(_SHOWN)
    leaders = grey.values.argmax(axis=1).tolist()
    rated = list(model.rated.values())
    ledger.add(
        scores=[astuple(score) for score in model.carbon_scores],
        crisp_scores=[[score.value(c) for score in model.carbon_scores] for c in cautions],
        carbon_weights=[problem.carbon_weight for problem in problems],
        feature=[model.subsystems[k].correlation[expert] for expert, k in enumerate(leaders)],
        crisp_feature=grey.values.max(axis=1),
        correlation=grey.values,
        residuals=grey.residuals,
        coefficients=grey.coefficients,
        degrees=grey.degrees,
        grey_weights=[problem.grey_weight for problem in problems],
        schemes=[problem.scheme for problem in problems],
        arithmetic=aggregate_ratings(rated, operator="arithmetic-printed"),
        geometric=aggregate_ratings(rated),
        arithmetic_scores=model.scores["arithmetic-printed"],
        geometric_scores=model.scores["geometric"],
        choice=cautions.index(model.choice[0]) + 1,
    )

    def schemes(carbon: Array, correlation: Array) -> Array:
        weights = [low_carbon_weights(*pair) for pair in zip(carbon, correlation, strict=True)]
        return np.asarray(model.target ** np.array(weights))

    def coefficients(residuals: Array) -> Array:
        offset = model.resolution * residuals.max()
        return np.asarray(offset / (residuals + offset))

    blend = np.array([[1 - caution, caution] for caution in cautions])
    ledger.derive("crisp_scores", _BEFORE, lambda ends: blend @ ends.T, "scores")
    ledger.derive("carbon_weights", _BEFORE, _shares, "crisp_scores")
    ledger.derive("residuals", _BEFORE, lambda v: v.max(axis=1, keepdims=True) - v, "correlation")
    ledger.derive("coefficients", _BEFORE, coefficients, "residuals")
    ledger.derive("degrees", _BEFORE, lambda values: values.mean(axis=0), "coefficients")
    ledger.add(shown_grey_weights=grey.weights)
    ledger.derive("shown_grey_weights", _BEFORE, _shares, "degrees")
    ledger.derive("schemes", _BEFORE, schemes, "carbon_weights", "grey_weights")
    for operator in ("arithmetic", "geometric"):
        ledger.derive(f"{operator}_scores", _BEFORE, accuracy, operator)
    _conclude(ledger, model)
    paper = {f"Caution {c:g}": row for c, row in zip(cautions, ledger["schemes"], strict=True)}
    ledger.charts += [
        schemes_chart(model),
        by_name(
            "The schemes as Table 8 prints them.", model.names, paper, "Reliability", dots=True
        ),
    ]
