import tracemalloc

import numpy as np
import pytest
from scipy.optimize import minimize

import relmoo
from relmoo.exact import CostModel, cost_front, least_cost, most_reliability
from relmoo.problems import CostReliability, random_cost
from tests.helpers import feasible

REFERENCE = {
    "cnc-machine-tool": ([11.9922000, 13.0812243, 24.0141087], 0.9427064),
    "cnc-machine-tool-printed": ([12.0077023, 13.1739500, 25.5367588], 0.9422228),
}


def wild(size, seed):
    """Draw model data over many orders of magnitude, and a target within reach."""
    random = np.random.default_rng(seed)
    q = 10 ** random.uniform(-4, -0.3, size) / max(1, size / 10)
    data = {
        "r_min": 1 - q,
        "r_max": 1 - q * random.uniform(0, 0.7, size),
        "feasibility": random.uniform(0, 0.99, size),
        "purchase_cost": 10 ** random.uniform(-1, 3.5, size),
        "maintenance_difficulty": random.uniform(0, 3, size),
        "development_weight": 10 ** random.uniform(-3, 0.5, size),
        "failure_weight": random.uniform(0, 1, size),
    }
    share = random.uniform(0.05, 0.95)
    return data, float(np.prod(data["r_min"] + share * (data["r_max"] - data["r_min"])))


def parts(d, R):
    exponent = (
        d["development_weight"] * (1 - d["feasibility"]) * (R - d["r_min"]) / (d["r_max"] - R)
    )
    upkeep = (
        d["purchase_cost"] * d["failure_weight"] * np.exp(d["maintenance_difficulty"] * (1 - R))
    )
    return np.exp(np.minimum(exponent, 300)) + upkeep


def dual_bound(d, target):
    """Maximise the Lagrangian by ternary search, with no derivative and none of relmoo's code."""
    best, low, high = -np.inf, -30.0, 40.0
    for _ in range(45):
        price = np.exp((low + high) / 2)
        a, b = d["r_min"], d["r_max"] - 1e-14
        for _ in range(60):
            left, right = (2 * a + b) / 3, (a + 2 * b) / 3
            falls = parts(d, left) - parts(d, right) > price * np.log(left / right)
            a, b = np.where(falls, left, a), np.where(falls, b, right)
        slack = np.log(a).sum() - np.log(target)
        best = max(best, parts(d, a).sum() - price * slack)
        low, high = (low, np.log(price)) if slack > 0 else (np.log(price), high)
    return best


@pytest.mark.parametrize("case", REFERENCE)
def test_reference_values(case):
    model = relmoo.get_problem(case).cost_model
    costs, at_35 = REFERENCE[case]
    found = [model.cost(least_cost(model, target)) for target in (0.85, 0.909, 0.94)]
    assert found == pytest.approx(costs, abs=6e-8)
    assert most_reliability(model, 35).prod() == pytest.approx(at_35, abs=6e-8)


@pytest.mark.parametrize("size", [2, 3, 10, 100, 1000])
@pytest.mark.parametrize("seed", range(3))
def test_least_cost_meets_an_independent_lower_bound(size, seed):
    data, target = wild(size, seed)
    R = least_cost(CostModel(**data), target)
    assert R.prod() >= target
    assert parts(data, R).sum() == pytest.approx(dual_bound(data, target), rel=1e-8)


def test_agrees_with_slsqp():
    model = random_cost(6, seed=3).cost_model
    data = vars(model)
    other = minimize(
        lambda R: parts(data, R).sum(),
        model.r_max - 0.005,
        bounds=np.c_[model.r_min, model.r_max - 1e-3],
        constraints={"type": "ineq", "fun": lambda R: R.prod() - 0.85},
        method="SLSQP",
        tol=1e-13,
    )
    assert model.cost(least_cost(model, 0.85)) == pytest.approx(other.fun, rel=1e-8)


@pytest.mark.parametrize("seed", range(40))
def test_front_is_feasible_even_and_ends_at_both_limits(seed):
    data, target = wild(1 + seed % 7, seed)
    problem = CostReliability(**data, target=target)
    X, F = problem.pareto_set(30), problem.pareto_front(30)
    steps = np.linalg.norm(np.diff(F / np.ptp(F, axis=0), axis=0), axis=1)
    assert len(X) == 30
    assert feasible(problem, X)
    assert F[-1, 0] == pytest.approx(3 * F[0, 0], rel=1e-6)
    # A chord across a sharp knee is shorter than its arc.
    assert steps.max() < 1.02 * np.median(steps) < 1.5 * steps.min()


def test_fixed_and_free_subsystems():
    model = CostModel(r_min=[0.9, 0.8, 0.9], r_max=[0.9, 1, 0.99], feasibility=[0.5, 1, 0.5])
    assert least_cost(model, 0.855) == pytest.approx([0.9, 1, 0.95])
    assert model.development_cost([0.9, 1, 0.9]).tolist() == [1, 1, 1]
    fixed = CostModel(r_min=[0.9, 0.8], r_max=[0.9, 0.8], feasibility=0.5)
    assert cost_front(fixed, 0.7, 10).tolist() == [[0.9, 0.8]]


def test_target_already_met_starts_at_the_cheapest_design():
    model = CostModel(r_min=[0.9, 0.9], r_max=0.99, feasibility=0.5)
    assert cost_front(model, 0.5, 10)[0].tolist() == [0.9, 0.9]


def test_ten_thousand_subsystems_need_little_memory():
    tracemalloc.start()
    front = random_cost(10_000).pareto_front()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(front) == 100
    assert peak < 200e6
