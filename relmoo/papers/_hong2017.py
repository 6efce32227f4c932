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
from relmoo.papers._conclusions import same_order
from relmoo.papers._ledger import RAW, Ledger
from relmoo.papers._searches import compared
from relmoo.reports import Chart, mark, sweep_section
from relmoo.solving import solve

_PRINTED = "printed weights"
_SWARM, _PLAIN = f"{_PRINTED}, by the swarm", f"{_PRINTED}, by the plain swarm"
#: Costs within this share count as about the same. The paper says so of two that are 0.4% apart.
_ABOUT_THE_SAME = 0.01
#: A figure that changes by more than this share moves clearly.
_CLEAR = 0.05
#: A cost that rises this many times as steeply rises sharply.
_SHARP = 10
#: Half a unit of the last digit of a printed reliability.
_HALF_DIGIT = 5e-5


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


def _least_cost(reliability: float, budget: float) -> float:
    problem = get_problem("cnc-machine-tool-printed", target=float(reliability), budget=budget)
    return float(1000 * problem.pareto_front(2)[0, 0])


def _conclude_on_designs(ledger: Ledger, printed: Any, plain: _Runs) -> None:
    """All costs here are by the formula, with the printed weights."""

    def dollars(design: Array) -> float:
        return float(1000 * printed.cost_model.cost(design))

    cheapest, budget = ledger["cheapest_design"], float(ledger["top_costs"][1])
    doubt = sum(
        abs(dollars(cheapest + step) - dollars(cheapest))
        for step in _HALF_DIGIT * np.eye(len(cheapest))
    )
    ledger.set_against("cheapest_cost", [_PRINTED, _SWARM, _PLAIN], dollars(cheapest), doubt)

    ends = [float(ledger[key].flat[0]) for key in ("front_start", "reasonable", "top_reliability")]
    costs = [_least_cost(reliability, budget) for reliability in ends]
    before, beyond = np.diff(costs) / np.diff(ends)
    steps = (f"{cost:,.0f} at {end:g}" for cost, end in zip(costs, ends, strict=True))
    ledger.conclude(
        "knee", [beyond > _SHARP * before], f"The least cost in dollars is {', '.join(steps)}."
    )
    chosen = ledger["compromise_design"]
    excess = dollars(chosen) / _least_cost(chosen.prod(), budget) - 1
    ledger.conclude(
        "on_front",
        [excess <= _ABOUT_THE_SAME],
        f"It costs {excess:.1%} more than the least for its reliability. By the cost formula that "
        f"is {dollars(chosen):,.0f} dollars; the paper prints {ledger['compromise_cost']:,.0f}.",
    )
    ours = printed.describe(solve(printed).recommended).system
    ledger.conclude(
        "compromise",
        [],
        "That depends on where the front ends, which the paper does not state. With an end at a "
        f"cost of {printed.budget:g} thousand dollars, it has a reliability of "
        f"{ours['reliability']:.3f}.",
    )
    alone, on_front = dollars(plain.cheapest), 1000 * plain.whole.F[0, 0]
    ledger.conclude(
        "alone",
        [abs(on_front / alone - 1) <= _ABOUT_THE_SAME],
        f"The plain swarm finds {alone:,.0f} and {on_front:,.0f} dollars, and the proven least "
        f"is {costs[0]:,.0f}.",
    )


def _conclude_on_weights(ledger: Ledger, raw: Any, cautions: Any) -> None:
    (names,) = ledger.labels("failure_weights")
    for kind in ("failure", "development"):
        ours = getattr(raw.cost_model, f"{kind}_weight")
        ledger.conclude(f"{kind}_order", *same_order(names, ledger[f"{kind}_weights"], ours))
    designs = np.array([found.recommended for found in cautions.solutions.values()])
    costs = [design.system["cost"] for design in cautions.feasible.values()]
    level = float(ledger["compromise_reliability"])
    fronts = [
        get_problem("cnc-machine-tool", caution=caution, target=level).pareto_front(2)[0, 0]
        for caution in cautions.feasible
    ]
    front_moves, cost_moves = (max(own) / min(own) - 1 for own in (fronts, costs))
    design_moves = ((1 - designs).max(axis=0) / (1 - designs).min(axis=0)).max() - 1
    ledger.conclude(
        "caution",
        [front_moves <= _CLEAR, max(cost_moves, design_moves) > _CLEAR],
        f"From caution {min(cautions.feasible):g} to {max(cautions.feasible):g}, the front's cost "
        f"at {level:g} moves by {front_moves:.1%}. The compromise's cost moves by "
        f"{cost_moves:.1%}, and its subsystems' unreliabilities by up to {design_moves:.0%}. A "
        f"move of more than {_CLEAR:.0%} counts as clear.",
    )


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
    runs["Swarm"].record(ledger.add, _SWARM, top)
    runs["Plain swarm"].record(ledger.add_beside, _PLAIN, top)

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
    cautions = model.sweep(solve(model.problem()))
    sweep = sweep_section(model, cautions)
    _conclude_on_designs(ledger, printed, runs["Plain swarm"])
    _conclude_on_weights(ledger, raw, cautions)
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
