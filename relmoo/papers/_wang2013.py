"""Wang, Yang, Chen, Li and Chen 2013."""

import numpy as np

from relmoo.algorithms import PenaltySA
from relmoo.models import get_problem
from relmoo.papers._ledger import RAW, Ledger
from relmoo.papers._searches import compared
from relmoo.reports import comparison_charts
from relmoo.solving import solve

_RATES = "printed new rates"


def recompute(ledger: Ledger, seed: int) -> None:
    problem = get_problem("punching-machine")
    old = problem.failure_rate
    ledger.derive("share_totals", "printed shares", lambda shares: shares.sum(axis=0), "shares")
    ledger.add(present_mtbf=1 / old.sum(), old_mtbf=1 / old, old_frequency=old / old.sum())
    exact = solve(problem).X[0]
    annealed, plain = (
        solve(problem, form, seed=seed).X[0] for form in (PenaltySA.published(), PenaltySA.plain())
    )
    for record, basis, x in (
        (ledger.add, RAW, exact),
        (ledger.add, "raw tables, by annealing", annealed),
        (ledger.add_beside, "raw tables, by plain annealing", plain),
    ):
        record(basis, new_rate=1e4 * x, new_mtbf=1 / x, new_frequency=x / x.sum())
        record(basis, efforts=np.log(old / x), total_effort=problem.evaluate(x)[0][0])
    ledger.searches.append(compared(ledger.name, problem, PenaltySA, seed))
    ledger.derive("new_mtbf", _RATES, lambda rates: 1e4 / rates, "new_rate")
    ledger.derive("new_frequency", _RATES, lambda rates: rates / rates.sum(), "new_rate")
    ledger.derive("efforts", _RATES, lambda rates: np.log(1e4 * old / rates), "new_rate")
    ledger.derive(
        "total_effort", _RATES, lambda rates: problem.evaluate(rates / 1e4)[0], "new_rate"
    )
    ledger.derive("target", _RATES, lambda rates: 1e4 / rates.sum(), "new_rate")
    ledger.add(target=1 / exact.sum())
    ledger.charts += comparison_charts(
        problem, {"Printed": ledger["new_rate"] / 1e4, "Optimal": exact}
    )
