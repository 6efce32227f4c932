"""Wang, Yang, Chen, Li and Chen 2013."""

from typing import Any

import numpy as np

from relmoo.algorithms import PenaltySA
from relmoo.common import Array
from relmoo.models import get_problem
from relmoo.papers._ledger import RAW, Ledger
from relmoo.papers._searches import compared
from relmoo.reports import comparison_charts
from relmoo.solving import solve

_RATES = "printed new rates"
_ANNEALED, _PLAIN = "raw tables, by annealing", "raw tables, by plain annealing"
#: Half a unit of the last digit of a printed rate, which is in 1e-4/h.
_HALF_DIGIT = 5e-7


def _conclude(ledger: Ledger, problem: Any, exact: Array) -> None:
    (names,), rates = ledger.labels("new_rate"), ledger["new_rate"]
    least, theirs, rounded = problem.evaluate(
        np.array([exact, rates / 1e4, (rates + _HALF_DIGIT) / 1e4])
    )[0][:, 0]
    ledger.set_against("total_effort", [RAW, _ANNEALED, _PLAIN], theirs, theirs - rounded)
    cuts = 1 - exact / problem.failure_rate
    most = names[cuts.argmax()]
    ledger.conclude(
        "most",
        [[most] == ledger.named_in("most")],
        f"The optimum cuts the {most} system's failure rate most, by {cuts.max():.0%}.",
    )
    unchanged = [name for name, cut in zip(names, cuts, strict=True) if np.isclose(cut, 0)]
    ledger.conclude(
        "unchanged",
        [name in unchanged for name in ledger.named_in("unchanged")],
        f"The optimum leaves these as they are: {', '.join(unchanged) or 'none'}.",
    )
    ledger.conclude(
        "least",
        [rounded <= least],
        f"They take {theirs:.4f}, which is {theirs / least - 1:.1%} more than the proven "
        f"optimum, {least:.4f}.",
    )
    ledger.conclude(
        "meets",
        [1e4 / (rates - _HALF_DIGIT).sum() >= ledger["target"]],
        f"They give {1e4 / rates.sum():.3f} h, a difference of "
        f"{1e4 / rates.sum() / ledger['target'] - 1:+.3%}.",
    )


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
        (ledger.add, _ANNEALED, annealed),
        (ledger.add_beside, _PLAIN, plain),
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
    _conclude(ledger, problem, exact)
    ledger.charts += comparison_charts(
        problem, {"Printed": ledger["new_rate"] / 1e4, "Optimal": exact}
    )
