"""Liu, Huang and Ling 2013."""

from typing import Any

import numpy as np

from relmoo.common import Array
from relmoo.models.internal import AssessmentModel, read_case
from relmoo.papers._ledger import Ledger
from relmoo.prediction import FuzzyAssessmentRegressor, leave_one_out
from relmoo.prediction.internal import crisp
from relmoo.reports import Chart, membership_chart

_PAPER, _OURS = "raw tables, by the paper's network", "raw tables, by the default ensemble"
_PAPER_SOLVER = "levenberg-marquardt"
_REPEATS = 10
_SIZES = range(5, 21)


def _record_trainings(
    ledger: Ledger, fits: list[FuzzyAssessmentRegressor], new: Array
) -> tuple[Array, Array]:
    """Record the mean error, as the paper does, and the spread over the trainings' seeds."""
    # With so few products, each fit already leaves every one of them out.
    errors = np.array([fit.search_errors_[fit.hidden_units_] for fit in fits])
    predictions = np.array([fit.predict(new)[0] for fit in fits])
    ledger.add(_PAPER, cv_error=errors.mean())
    for word, end in (("lowest", min), ("highest", max)):
        ledger.add_beside(
            f"the same, {word} of {len(fits)} seeds",
            cv_error=end(errors),
            reliability=end(predictions),
        )
    return errors, predictions


def _conclude(
    ledger: Ledger,
    trained: Array,
    predictions: Array,
    baselines: dict[str, float],
    search: FuzzyAssessmentRegressor,
) -> None:
    """``trained`` and ``predictions`` have the error and the result of each training."""
    product, grid = baselines["product"], search.evaluation_set_
    for key, outputs in (("cv_error", 1), ("node_error", len(grid))):
        mean, best = trained.mean() / outputs, trained.min() / outputs
        ledger.set_against(key, [_OURS], mean, mean - best)
    ledger.conclude(
        "lead",
        list(trained < product),
        f"Its error is {trained.min():.2f} to {trained.max():.2f} over {len(trained)} trainings, "
        f"against {product:.2f}. That is a factor of {product / trained.mean():.1f}, where the "
        f"paper has {ledger['product_error'] / ledger['cv_error']:.1f}. Ridge regression has an "
        f"error of {baselines['ridge']:.2f}.",
    )
    half_step = np.abs(np.diff(grid)).min() / 2
    is_near = np.abs(predictions - ledger["reliability"]) <= half_step
    ledger.conclude(
        "prediction",
        list(is_near),
        f"The trainings give {predictions.min():.3f} to {predictions.max():.3f}. {is_near.sum()} "
        f"of {len(is_near)} are within {half_step:.2g} of it, half a step of the evaluation set.",
    )
    errors, printed = search.search_errors_, int(ledger["hidden_units"])
    ledger.conclude(
        "units",
        [errors[printed] - min(errors.values()) <= np.ptp(trained)],
        f"Our search picks {search.hidden_units_}, with an error of {min(errors.values()):.2f} "
        f"against {errors[printed]:.2f}. A lead counts if it is more than the "
        f"{np.ptp(trained):.2f} by which the starting weights move the error.",
    )


def recompute(ledger: Ledger, seed: int) -> None:
    degrees = {"Printed": ledger["memberships"]}
    for basis, architecture, solver in (
        (_PAPER, "published", _PAPER_SOLVER),
        (_OURS, "ensemble", "lbfgs"),
    ):
        model = read_case(
            "fuel-injection-pump", AssessmentModel, architecture=architecture, solver=solver
        )
        (_, X, y), new = model.split(known=True), model.split(known=False)[1]
        fitted = model.estimator(seed).fit(X, y)
        degrees[f"{architecture.capitalize()} network"] = own = fitted.predict_membership(new)[0]
        ledger.add(basis, memberships=own, reliability=fitted.predict(new))
        if architecture == "published":
            fits = [model.estimator(seed + k).fit(X, y) for k in range(_REPEATS)]
            trained, predictions = _record_trainings(ledger, fits, new)
            error = trained.mean()
        else:
            errors = leave_one_out(fitted, X, y).errors
            error = errors["network"]
            ledger.add(basis, cv_error=error)
        ledger.add(basis, node_error=error / len(own))
    grid = fitted.evaluation_set_
    search = FuzzyAssessmentRegressor.published(
        levels=fitted.levels,
        evaluation_set=grid,
        hidden_units=_SIZES,
        random_state=seed,
        solver=_PAPER_SOLVER,
    ).fit(X, y)
    ledger.add(_PAPER, hidden_units=search.hidden_units_)
    ledger.add(product_error=errors["product"])
    ledger.derive("node_error", "printed error", lambda error: error / len(grid), "cv_error")
    ledger.derive(
        "reliability", "printed memberships", lambda d: crisp(d[None], grid), "memberships"
    )
    _conclude(ledger, trained, predictions, errors, search)

    def levels(axes: Any) -> None:
        for name, ends in model.factors[0].levels.items():
            axes.plot(ends, [0, 1, 1, 0], label=name.capitalize())
        axes.plot(new[0, 0], [0, 1, 0], "k--", label="The new pump")
        axes.set(xlabel=f"Score for {model.factor_names[0]}", ylabel="Membership")

    def sizes(axes: Any) -> None:
        axes.plot(list(search.search_errors_), list(search.search_errors_.values()), "o-")
        axes.set(xlabel="Hidden units", ylabel="Leave-one-out error", xticks=[5, 10, 15, 20])

    ledger.charts += [
        Chart("After Figure 3: a fuzzy score against its factor's levels.", levels, 2.8),
        membership_chart(grid, degrees),
        Chart("The search over hidden units, for the paper's network.", sizes, 2.8),
    ]
