"""Hong, Feng, Li, Tian and Tan 2017."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

from relmoo.algorithms import CulturalDMOPSO
from relmoo.common import Array
from relmoo.models import get_problem
from relmoo.models.internal import CostReliabilityModel, read_case
from relmoo.papers._ledger import RAW, Ledger
from relmoo.papers._searches import compared
from relmoo.reports import Chart, mark, sweep_section
from relmoo.solving import solve

_PRINTED = "printed weights"


class _CostAlone(Problem):  # type: ignore[misc]
    """The paper also runs its swarm on cost alone, which is the same objective twice."""

    def __init__(self, inner: Any) -> None:
        super().__init__(n_var=inner.n_var, n_obj=2, n_ieq_constr=2, xl=inner.xl, xu=inner.xu)
        self.inner = inner

    def _evaluate(self, X: Array, out: dict[str, Array], *args: Any, **kwargs: Any) -> None:
        F, out["G"] = self.inner.evaluate(X)
        out["F"] = F[:, [0, 0]]


class _Runs:
    """The paper's three runs, by one form of the swarm."""

    def __init__(self, swarm: CulturalDMOPSO, printed: Any, wide: Any, seed: int) -> None:
        self.found, self.whole = (solve(own, swarm, seed=seed) for own in (printed, wide))
        least_costs: list[float] = []

        def note(running: Any) -> None:
            least_costs.append(running.opt[0].F[0] if running.opt[0].feas else np.nan)

        alone = minimize(_CostAlone(printed), swarm, seed=seed, callback=note)
        self.cheapest, self.least_costs = np.atleast_2d(alone.X)[0], least_costs

    def record(self, add: Callable[..., None], basis: str, top_costs: Array) -> None:
        _record(add, "compromise", basis, self.found.problem, self.found.recommended)
        _record(add, "cheapest", basis, self.found.problem, self.cheapest)
        F = self.whole.F
        most = [1 - F[F[:, 0] <= cost, 1].min(initial=1) for cost in top_costs]
        add(basis, front_cost=F[0, 0], front_start=1 - F[0, 1], top_reliability=most)


def _record(add: Callable[..., None], key: str, basis: str, problem: Any, x: Array) -> None:
    system = problem.describe(x).system
    values = {f"{key}_reliability": system["reliability"], f"{key}_cost": 1000 * system["cost"]}
    add(basis, **values, **{f"{key}_design": x})


def recompute(ledger: Ledger, seed: int) -> None:
    raw, printed = get_problem("cnc-machine-tool"), get_problem("cnc-machine-tool-printed")
    ledger.add(
        failure_weights=raw.cost_model.failure_weight,
        development_weights=raw.cost_model.development_weight,
    )
    top = ledger["top_costs"]
    wide = get_problem("cnc-machine-tool-printed", budget=float(top[1]))
    runs = {
        "Swarm": _Runs(CulturalDMOPSO.published(), printed, wide, seed),
        "Plain swarm": _Runs(CulturalDMOPSO.plain(), printed, wide, seed),
    }
    ledger.searches.append(compared(ledger.name, printed, CulturalDMOPSO, seed))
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
        _record(ledger.add, "compromise", basis, exact.problem, exact.recommended)
        _record(ledger.add, "cheapest", basis, exact.problem, exact.X[0])
        most = [1 - get_problem(name, budget=cost).pareto_front(2)[-1, 1] for cost in top]
        ledger.add(
            basis, front_cost=exact.F[0, 0], front_start=1 - exact.F[0, 1], top_reliability=most
        )
    runs["Swarm"].record(ledger.add, f"{_PRINTED}, by the swarm", top)
    runs["Plain swarm"].record(ledger.add_beside, f"{_PRINTED}, by the plain swarm", top)

    def fronts(is_whole: bool) -> Any:
        def draw(axes: Any) -> None:
            exact = (wide if is_whole else printed).pareto_front(500)
            axes.plot(exact[:, 0], 1 - exact[:, 1], label="Exact front")
            for (label, own), marker in zip(runs.items(), "o+", strict=True):
                F = (own.whole if is_whole else own.found).F
                axes.plot(F[:, 0], 1 - F[:, 1], marker, mfc="none", label=label)
            if is_whole:
                axes.set_xscale("log")
            else:
                cost, fails = printed.evaluate(solve(printed).recommended)[0]
                mark(axes, cost, 1 - fails, "Our compromise", "black")
                paper = ledger["compromise_cost"] / 1000, ledger["compromise_reliability"]
                mark(axes, *paper, "Printed compromise", "#009e73")
            axes.set(xlabel="Cost (thousand dollars)", ylabel="System reliability")

        return draw

    def convergence(axes: Any) -> None:
        for label, own in runs.items():
            axes.plot(np.arange(1, len(own.least_costs) + 1), own.least_costs, label=label)
        axes.axhline(printed.pareto_front(2)[0, 0], color="black", linestyle=":", label="Optimum")
        axes.set(xlabel="Generation", ylabel="Least cost (thousand dollars)")

    model = read_case("cnc-machine-tool", CostReliabilityModel)
    sweep = sweep_section(model, model.sweep(solve(model.problem())))
    ledger.charts += [
        Chart("After Figure 7: the whole front, with the printed weights.", fronts(True)),
        Chart("After Figure 8: the front up to a cost of 35.", fronts(False)),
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
