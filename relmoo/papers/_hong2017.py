"""Hong, Feng, Li, Tian and Tan 2017."""

from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from relmoo.algorithms import CulturalDMOPSO
from relmoo.common import Array
from relmoo.models import get_problem
from relmoo.models.internal import CostReliabilityModel, read_case
from relmoo.papers._ledger import RAW, Ledger
from relmoo.reports import Chart, mark, sweep_section
from relmoo.solving import solve

_PRINTED, _SWARM = "printed weights", "printed weights, by the swarm"


class _CostAlone(Problem):  # type: ignore[misc]
    """The paper also runs its swarm on cost alone, which is the same objective twice."""

    def __init__(self, inner: Any) -> None:
        super().__init__(n_var=inner.n_var, n_obj=2, n_ieq_constr=2, xl=inner.xl, xu=inner.xu)
        self.inner = inner

    def _evaluate(self, X: Array, out: dict[str, Array], *args: Any, **kwargs: Any) -> None:
        F, out["G"] = self.inner.evaluate(X)
        out["F"] = F[:, [0, 0]]


def _record(ledger: Ledger, key: str, basis: str, problem: Any, x: Array) -> None:
    system = problem.describe(x).system
    values = {f"{key}_reliability": system["reliability"], f"{key}_cost": 1000 * system["cost"]}
    ledger.add(basis, **values, **{f"{key}_design": x})


def recompute(ledger: Ledger, seed: int) -> None:
    raw, printed = get_problem("cnc-machine-tool"), get_problem("cnc-machine-tool-printed")
    ledger.add(
        failure_weights=raw.cost_model.failure_weight,
        development_weights=raw.cost_model.development_weight,
    )
    top = ledger["top_costs"]
    wide = get_problem("cnc-machine-tool-printed", budget=float(top[1]))
    found, whole = (solve(p, CulturalDMOPSO.published(), seed=seed) for p in (printed, wide))
    history: list[float] = []
    alone = minimize(
        _CostAlone(printed),
        CulturalDMOPSO.published(),
        seed=seed,
        callback=lambda swarm: history.append(swarm.opt[0].F[0] if swarm.opt[0].feas else np.nan),
    )
    for key in ("compromise", "cheapest"):
        ledger.derive(f"{key}_reliability", "printed design", np.prod, f"{key}_design")
        ledger.derive(
            f"{key}_cost",
            "printed design",
            _dollars,
            f"{key}_design",
            "failure_weights",
            "development_weights",
        )
    for basis, name in ((RAW, "cnc-machine-tool"), (_PRINTED, "cnc-machine-tool-printed")):
        exact = solve(get_problem(name), n_points=1000)
        _record(ledger, "compromise", basis, exact.problem, exact.recommended)
        _record(ledger, "cheapest", basis, exact.problem, exact.X[0])
        most = [1 - get_problem(name, budget=cost).pareto_front(2)[-1, 1] for cost in top]
        ledger.add(
            basis, front_cost=exact.F[0, 0], front_start=1 - exact.F[0, 1], top_reliability=most
        )
    _record(ledger, "compromise", _SWARM, printed, found.recommended)
    _record(ledger, "cheapest", _SWARM, printed, np.atleast_2d(alone.X)[0])
    most = [1 - whole.F[whole.F[:, 0] <= cost, 1].min() for cost in top]
    ledger.add(
        _SWARM, front_cost=whole.F[0, 0], front_start=1 - whole.F[0, 1], top_reliability=most
    )

    def fronts(solution: Any, logarithmic: bool) -> Any:
        def draw(axes: Any) -> None:
            exact = solution.problem.pareto_front(500)
            axes.plot(exact[:, 0], 1 - exact[:, 1], label="Exact front")
            axes.plot(solution.F[:, 0], 1 - solution.F[:, 1], "o", mfc="none", label="Swarm")
            if logarithmic:
                axes.set_xscale("log")
            else:
                cost, fails = printed.evaluate(solve(printed).recommended)[0]
                mark(axes, cost, 1 - fails, "Our compromise", "black")
                paper = ledger["compromise_cost"] / 1000, ledger["compromise_reliability"]
                mark(axes, *paper, "Printed compromise", "#009e73")
            axes.set(xlabel="Cost (thousand dollars)", ylabel="System reliability")

        return draw

    def convergence(axes: Any) -> None:
        axes.plot(np.arange(1, len(history) + 1), history, label="Swarm")
        axes.axhline(printed.pareto_front(2)[0, 0], color="black", linestyle=":", label="Optimum")
        axes.set(xlabel="Generation", ylabel="Least cost (thousand dollars)")

    model = read_case("cnc-machine-tool", CostReliabilityModel)
    sweep = sweep_section(model, model.sweep(solve(model.problem())))
    ledger.charts += [
        Chart("After Figure 7: the whole front, with the printed weights.", fronts(whole, True)),
        Chart("After Figure 8: the front up to a cost of 35.", fronts(found, False)),
        Chart("After Figure 9: the swarm on cost alone.", convergence),
        *(block for block in sweep.blocks if isinstance(block, Chart)),
    ]


def _dollars(design: Array, failure: Array, development: Array) -> float:
    rows = read_case("cnc-machine-tool-printed", CostReliabilityModel).model_dump()["subsystems"]
    for row, f, d in zip(rows, failure.tolist(), development.tolist(), strict=True):
        row |= {"failure_weight": f, "development_weight": d}
    given = [{key: value for key, value in row.items() if value is not None} for row in rows]
    return float(
        1000 * get_problem("cnc-machine-tool-printed", subsystems=given).cost_model.cost(design)
    )
