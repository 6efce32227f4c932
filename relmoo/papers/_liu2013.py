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


def _record_trainings(ledger: Ledger, fits: list[FuzzyAssessmentRegressor], new: Array) -> float:
    """Record the mean error, as the paper does, and the spread over the trainings' seeds."""
    # With so few products, each fit already leaves every one of them out.
    errors = [fit.search_errors_[fit.hidden_units_] for fit in fits]
    predictions = [fit.predict(new)[0] for fit in fits]
    ledger.add(_PAPER, cv_error=np.mean(errors))
    for word, end in (("lowest", min), ("highest", max)):
        ledger.add_beside(
            f"the same, {word} of {len(fits)} seeds",
            can_improve=False,
            cv_error=end(errors),
            reliability=end(predictions),
        )
    return float(np.mean(errors))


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
            error = _record_trainings(ledger, fits, new)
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
