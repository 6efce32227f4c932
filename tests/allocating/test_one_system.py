"""Sheets, model files and Python describe one system, and reach the same problems."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pymoo.optimize import minimize
from scipy.optimize import minimize as scipy_minimize

import relmoo
from relmoo.allocating.internal import METHODS, MethodOptions, allocate_system
from relmoo.experiments import Study, run_study
from relmoo.problems import CostReliability, MinimumEffort, random_cost
from relmoo.systems._lives import Life
from relmoo.systems._system import RecordData
from relmoo.systems._tree import Tree
from relmoo.systems.internal import System, Target
from tests.helpers import ROOT, feasible

LINE = ROOT / "problems" / "packaging-line.csv"


@pytest.mark.parametrize(("method", "key"), [("min-effort", "effort"), ("mettas", "cost")])
def test_an_optimising_method_hands_over_its_problem(method, key):
    result = relmoo.allocate(LINE, method, mtbf=4000, time=100)
    problem = result.problem
    assert (result.status, result.gap, problem.objective_names) == ("optimal", 0, [key])
    variable = "failure_rate" if method == "min-effort" else "reliability"
    best = relmoo.solve(problem)
    assert best.recommended == pytest.approx(
        [row[variable] for row in result.subsystems], rel=1e-12
    )
    found = minimize(problem, relmoo.algorithms.PenaltySA(), ("n_eval", 10_000), seed=1)
    assert feasible(problem, found.X)
    assert best.F[0, 0] * (1 - 1e-9) <= found.F[0] < 1.01 * best.F[0, 0]
    runs = run_study(Study([problem], ["de"], seeds=1, evaluations=500), jobs=1).runs
    assert runs.status.tolist() == ["done"]


def test_what_is_proven_or_not_optimised_says_so(cli):
    table = pd.DataFrame({"Item": list("abc"), "Reliability": 0.9, "Feasibility": 0.5})
    structure = {"series": ["a", {"parallel": ["b", "c"]}]}
    result = relmoo.allocate(table, "mettas", reliability=0.98, structure=structure)
    assert result.status == "optimal"
    assert 0 <= result.gap <= 1e-7
    plain = relmoo.allocate(table, "arinc", reliability=0.98)
    assert (plain.status, plain.gap, plain.problem) == (None, None, None)
    document = cli("allocate", LINE, "--method", "all", "--mtbf", 4000, "--json").json
    statuses = {one["method"]: one["status"] for one in document["allocations"]}
    assert (statuses["min-effort"], statuses["equal"], document["warnings"]) == (
        "optimal",
        None,
        [],
    )


@pytest.mark.parametrize("seed", range(8))
def test_least_effort_with_quantities_duty_cycles_and_fixed_parts(seed):
    random = np.random.default_rng(seed)
    rates, weights, duty = random.uniform([1, 1, 0.2], [9, 5, 1], (6, 3)).T
    quantity, fixed = random.integers(1, 5, 6), np.arange(6) == rates.argmin()
    load = quantity * duty
    limit = (rates * load)[fixed].sum() + 0.5 * (rates * load)[~fixed].sum()
    problem = MinimumEffort(
        failure_rate=rates,
        cost_weight=weights,
        target_mtbf=1 / limit,
        quantity=quantity,
        duty_cycle=duty,
        fixed=fixed,
    )
    solution = relmoo.solve(problem)
    other = scipy_minimize(
        lambda cuts: (quantity * weights) @ cuts,
        np.where(fixed, 0, 1.0),
        bounds=[(0, 0 if own else None) for own in fixed],
        constraints={"type": "ineq", "fun": lambda cuts: limit - load @ (rates * np.exp(-cuts))},
        tol=1e-12,
    )
    assert feasible(problem, solution.X)
    assert solution.F[0, 0] == pytest.approx(other.fun, rel=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_a_quantity_in_a_cost_model_is_that_many_subsystems(seed):
    model, quantity = random_cost(3, seed).cost_model, np.array([1, 3, 2])
    keys = (
        "r_min",
        "r_max",
        "feasibility",
        "purchase_cost",
        "maintenance_difficulty",
        "development_weight",
        "failure_weight",
    )
    grouped = CostReliability(
        **{k: getattr(model, k) for k in keys}, target=0.75, quantity=quantity
    )
    spelt = CostReliability(**{k: getattr(model, k).repeat(quantity) for k in keys}, target=0.75)
    assert grouped.pareto_front(7) == pytest.approx(spelt.pareto_front(7), rel=1e-6)
    assert grouped.pareto_set(2).repeat(quantity, axis=1) == pytest.approx(spelt.pareto_set(2))


MEMBERS = [
    {"name": "Axis", "quantity": 2},
    {"name": "Motor", "parent": "Axis", "quantity": 2},
    {"name": "Brake", "parent": "Axis", "fixed": True},
    {"name": "Jumper", "quantity": 0},
    {"name": "Fan"},
]
KINDS = {
    "minimum-effort": ("target_mtbf = 400", {"mtbf": 2000, "cost_weight": 1}, "failure_rate"),
    "continuous": (
        'target = 0.9\ncost_law = { law = "pole", rate = 0.01 }',
        {"cost": 1, "r_min": 0.98},
        "reliability",
    ),
    "cost-reliability": (
        'target = 0.9\nobjectives = "cost"',
        dict.fromkeys(("feasibility", "purchase_cost", "development_weight", "failure_weight"), 0.5)
        | {"r_min": 0.98, "r_max": 0.999, "maintenance_difficulty": 0.1},
        "reliability",
    ),
}


@pytest.mark.parametrize("as_table", [True, False])
@pytest.mark.parametrize("kind", KINDS)
def test_quantities_assemblies_and_fixed_parts_mean_the_same_in_each_kind(kind, as_table, cli):
    head, figures, key = KINDS[kind]
    rows = [row if row["name"] == "Axis" else row | figures for row in MEMBERS]
    Path("m.toml").write_text(f'kind = "{kind}"\n{head}\nsubsystems = "parts.csv"')
    pd.DataFrame(rows).to_csv("parts.csv", index=False)
    problem = relmoo.load_problem("m.toml", **({} if as_table else {"subsystems": rows}))
    design = problem.describe(relmoo.solve(problem).recommended)
    assert [row["name"] for row in design.subsystems] == ["Motor", "Brake", "Fan"]
    values, copies = np.array([row[key] for row in design.subsystems]), np.array([4, 2, 1])
    if key == "failure_rate":
        assert (values @ copies, values[1]) == pytest.approx((1 / 400, 1 / 2000))
    else:
        assert ((values**copies).prod(), values[1]) == pytest.approx((0.9, 0.98))
    assert cli("solve", "m.toml", "--strict", "--json", "--out", "out").json["warnings"] == []


def test_allocate_takes_a_model_file_with_its_target(cli):
    model = ROOT / "tests" / "fixtures" / "models" / "quantities.toml"
    for command in (("solve", model), ("allocate", model, "--method", "minimum-effort")):
        rows = cli(*command, "--json").json["subsystems"]
        assert [row["mtbf"] for row in rows] == pytest.approx([10_500, 17_500, 26_250])
    assert relmoo.allocate(model, "arinc", mtbf=9000).system["mtbf"] == pytest.approx(9000)
    with pytest.raises(relmoo.InputError, match="kim needs severity"):
        relmoo.allocate(model, "kim")


def test_fixed_parts_that_take_everything_in_a_model(cli):
    rows = '[{ name = "a", mtbf = 50, fixed = true }, { name = "b", mtbf = 9, cost_weight = 1 }]'
    Path("m.toml").write_text(f'kind = "min-effort"\ntarget_mtbf = 100\nsubsystems = {rows}')
    assert "fixed parts alone take 200.0%" in cli("solve", "m.toml", status=3).err


def test_a_kind_without_quantities_warns_of_them(cli):
    Path("parts.csv").write_text("Subsystem,Reliability,Cost,Qty\nPumps,0.9,1,3")
    Path("m.toml").write_text('kind = "redundancy"\nlimits = { cost = 2 }\nparts = "parts.csv"')
    (warning,) = cli("solve", "m.toml", "--json").json["warnings"]
    assert warning.endswith('columns = { quantity = "" }')
    assert "'Qty'" in cli("solve", "m.toml", "--strict", status=2).err
    cli("solve", "m.toml", "--strict", "--set", 'parts={file="parts.csv", columns={quantity=""}}')


@dataclass(frozen=True, eq=False)
class Weibull(Life):
    shape: np.ndarray
    scale: np.ndarray

    def hazard(self, hours, in_mission):
        return (hours / self.scale) ** self.shape

    def stated(self):
        return {"weibull_scale": self.scale}

    def required(self, hazard, hours, in_mission):
        return {"weibull_scale": hours / hazard ** (1 / self.shape)}


@pytest.mark.parametrize("method", METHODS)
def test_a_new_life_is_one_class(method):
    shape, fields = np.array([1.5, 3.0]), {need[0] for need in METHODS[method].needs}
    records = [
        {"name": name} | dict.fromkeys(fields, value) for name, value in (("a", 0.5), ("b", 0.75))
    ]
    life = Weibull(shape, np.array([900.0, 400.0]))
    system = System(
        Tree(["a", "b"], quantity=[2, 1]), RecordData(records), np.zeros(2, bool), (life,)
    )
    rows = allocate_system(
        system, Target("reliability", 0.95, 100), method, MethodOptions()
    ).subsystems
    hazards = (100 / np.array([row["weibull_scale"] for row in rows])) ** shape
    importance = [0.5, 0.75] if method == "agree" else 1
    assert np.exp(-(hazards * importance) @ [2, 1]) == pytest.approx(0.95)
    assert [row["present_weibull_scale"] for row in rows] == [900, 400]
