"""Ren and Chen 2019."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from relmoo.algorithms import BAVP
from relmoo.common import Array
from relmoo.models.internal import FuzzyFMAModel, effort_sweep, rates_at, read_case
from relmoo.papers._ledger import RAW, Ledger, verdict
from relmoo.papers._searches import compared
from relmoo.problems.internal import crisp_ratings
from relmoo.reports import Chart, comparison_chart, sweep_chart
from relmoo.solving import solve
from relmoo.weighting import cost_rating, effort_range, rpn_shares, traditional_shares
from relmoo.weighting.internal import Modes

_TABLE_4, _TABLE_5 = "printed Table 4", "printed Table 5"
#: A unit of the last digit of the printed sum of the rates.
_TOTAL_DIGIT = 1e-5


def _record(add: Callable[..., None], basis: str, problem: Any, x: Array) -> None:
    score, *ratings = crisp_ratings(problem, x)
    modes = Modes(*ratings)
    severity, occurrence = modes.severity, modes.occurrence
    rows = problem.describe(x).subsystems
    risk, cost, share, rate = (
        np.array([row[key] for row in rows])
        for key in ("potential_risk", "cost_rating", "share", "failure_rate")
    )
    others = risk.sum() - risk
    add(
        basis,
        ratings=x[3 : 3 + 3 * len(rows)],
        cost_score=score,
        occurrence=occurrence,
        severity=severity,
        priority=modes.total(occurrence * severity),
        risk=risk,
        others=others,
        cost_rating=cost,
        shares=share,
        rates=rate,
        totals=[risk.sum(), others.sum(), cost.sum(), share.sum()],
        rate_total=rate.sum(),
    )


def _conclude(ledger: Ledger, problem: Any, others: Mapping[str, Any], sweep: Array) -> None:
    (names,) = ledger.labels("rates")
    rates = [row["failure_rate"] for row in problem.describe(problem.stated).subsystems]
    for key, end, ours, printed in (
        ("highest", np.argmax, rates, "rates"),
        ("lowest", np.argmin, rates, "rates"),
        ("rpn_highest", np.argmax, others["rpn"], "rpn"),
    ):
        basis = "With our coefficients" if printed == "rates" else "From the raw tables"
        ledger.conclude(
            key,
            [[names[end(ours)]] == ledger.named_in(key)],
            f"{basis} it is “{names[end(ours)]}”, and in the paper's own Table 5 "
            f"“{names[end(ledger[printed])]}”.",
        )
    for key, start, pair in (
        ("rivals", "From the raw tables", [others["traditional"], others["rpn"]]),
        ("effort", "With our other coefficients", sweep[[0, -1]]),
    ):
        lowest = [names[np.argmin(own)] for own in pair]
        ledger.conclude(
            key,
            [ours == said for ours, said in zip(lowest, ledger.named_in(key), strict=True)],
            f"{start} the two are “{lowest[0]}” and “{lowest[1]}”.",
        )
    total, target = ledger["rates"].sum(), problem.target_failure_rate
    ledger.conclude(
        "meets",
        [verdict(target, total, _TOTAL_DIGIT, 0, None) == "agrees"],
        f"The printed rates add up to {total:.6f}, a difference of {total / target - 1:+.1%}.",
    )


def recompute(ledger: Ledger, seed: int) -> None:
    model = read_case("spindle-system", FuzzyFMAModel)
    problem = model.problem()
    bats: Any = solve(problem, BAVP.published(ranking="highest"), seed=seed).algorithm
    plain: Any = solve(problem, BAVP.plain(), seed=seed).algorithm
    _record(ledger.add, RAW, problem, problem.stated)
    _record(ledger.add, "raw tables, by BAVP", problem, bats.recommended)
    _record(ledger.add_beside, "raw tables, by plain BAVP", problem, plain.recommended)
    ledger.searches.append(compared(ledger.name, problem, BAVP, seed))
    others, target = model.comparison(problem), problem.target_failure_rate
    ledger.add(
        traditional=others["traditional"], rpn=others["rpn"], b_range=problem.effort_range or []
    )
    sweep = [rates_at(problem, float(b)) for b in ledger.labels("sweep")[0]]
    ledger.add(sweep=sweep, sweep_totals=np.sum(sweep, axis=1))

    _conclude(ledger, problem, others, np.array(sweep))

    modes = Modes(*crisp_ratings(problem, problem.stated)[1:])
    weight, a, b = problem.stated[:3]
    ledger.derive("cost_score", _TABLE_4, lambda ratings: ratings.prod(axis=0), "ratings")
    ledger.derive("priority", _TABLE_4, lambda o, s: modes.total(o * s), "occurrence", "severity")
    ledger.derive("risk", _TABLE_4, lambda o, s: modes.total(o * a**s), "occurrence", "severity")
    ledger.derive("cost_rating", _TABLE_4, lambda score: cost_rating(score, b), "cost_score")
    ledger.derive(
        "traditional", _TABLE_4, lambda score: target * traditional_shares(score), "cost_score"
    )

    def by_rpn(*ratings: Array) -> Array:
        return target * rpn_shares(*(np.split(own, modes.starts[1:]) for own in ratings))

    def shares(rest: Array, cost: Array) -> Array:
        claims = weight * rest + (1 - weight) * cost
        return np.asarray(claims / claims.sum())

    ledger.derive("rpn", _TABLE_4, by_rpn, "severity", "occurrence")
    ledger.derive("others", _TABLE_5, lambda risk: risk.sum() - risk, "risk")
    ledger.derive("shares", _TABLE_5, shares, "others", "cost_rating")
    ledger.derive("rates", _TABLE_5, lambda share: target * share, "shares")
    ledger.derive(
        "totals",
        _TABLE_5,
        lambda *columns: np.sum(columns, axis=1),
        "risk",
        "others",
        "cost_rating",
        "shares",
    )
    ledger.derive("rate_total", _TABLE_5, np.sum, "rates")
    ledger.derive("sweep_totals", "printed Table 6", lambda rates: rates.sum(axis=1), "sweep")
    ledger.derive("b_range", "printed Tables 4 and 5", effort_range, "risk", "cost_score")

    def histogram(axes: Any) -> None:
        axes.hist(plain.trace.mean, bins=30)
        axes.set(xlabel="A generation's mean β2", ylabel="Generations")

    ledger.charts += [
        Chart("After Figure 8: plain BAVP's mmAP of β2, within mmSTD.", plain.trace.plot),
        Chart("After Figure 9: the fitness over the run.", histogram),
        comparison_chart(model, problem),
        sweep_chart(problem, effort_sweep(problem)),
    ]
