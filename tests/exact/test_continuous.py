"""The continuous solvers against SLSQP from many starts, on formulas that are written out here."""

from functools import partial
from itertools import product

import numpy as np
import pytest
from scipy.optimize import minimize

import relmoo
from relmoo.problems import ContinuousAllocation, Law, ReliabilityRedundancy, random_cost
from relmoo.systems import Structure
from tests.helpers import BRIDGE, bridges, feasible

SHAPES = [None, Structure.series(0, Structure.parallel(1, 2)), Structure.k_out_of_n(2, 0, 1, 2)]
RELIABILITY_OF_SHAPE = [
    lambda a, b, c: a * b * c,
    lambda a, b, c: a * (b + c - b * c),
    lambda a, b, c: a * b + a * c + b * c - 2 * a * b * c,
]


def bridge_reliability(a, b, middle, d, e):
    joined = (a + b - a * b) * (d + e - d * e)
    apart = a * d + b * e - a * d * b * e
    return middle * joined + (1 - middle) * apart


def best_of_starts(figures, objective, ceilings, low, high, starts):
    """Return the least objective that SLSQP finds with the named figures under their ceilings."""

    def logarithms(r):
        return {name: np.log(value) for name, value in figures(r.clip(low, high)).items()}

    def room(r):
        found = logarithms(r)
        return np.array([np.log(ceiling) - found[name] for name, ceiling in ceilings.items()])

    best = np.inf
    for share in np.random.default_rng(0).random((starts, len(low))):
        found = minimize(
            lambda r: logarithms(r)[objective],
            low + share * (high - low),
            bounds=np.c_[low, high],
            constraints={"type": "ineq", "fun": room},
            tol=1e-12,
        )
        if (room(found.x) >= -1e-9).all():
            best = min(best, np.exp(found.fun))
    return best


def stage_amounts(seed):
    random = np.random.default_rng(seed)
    return {"cost": random.uniform(0.3, 3, 3), "mass": random.integers(1, 5, 3)}


def three_stages(seed, **overrides):
    return ReliabilityRedundancy(
        amounts=stage_amounts(seed),
        cost_law=Law("mean-life", time=1, exponent=1.5),
        laws={"mass": lambda n: n * n},
        r_max=0.999,
        max_units=3,
        structure=SHAPES[seed % 3],
        **{"limits": {"cost": 150, "mass": 35}} | overrides,
    )


@pytest.mark.parametrize("seed", range(6))
def test_counts_and_reliabilities(seed):
    problem = three_stages(seed, **({"objectives": "cost", "target": 0.9} if seed > 2 else {}))
    amounts, low, high = stage_amounts(seed), np.full(3, 0.5), np.full(3, 0.999)
    objective = "cost" if seed > 2 else "unreliability"
    ceilings = {"cost": 150} | ({"unreliability": 0.1} if seed > 2 else {})

    def figures(units, r):
        return {
            "cost": amounts["cost"] @ (units * (-1 / np.log(r)) ** 1.5),
            "unreliability": 1 - RELIABILITY_OF_SHAPE[seed % 3](*(1 - (1 - r) ** units)) + 1e-300,
        }

    counts = [
        units for units in product([1, 2, 3], repeat=3) if amounts["mass"] @ np.square(units) <= 35
    ]
    best = min(
        best_of_starts(partial(figures, np.array(units)), objective, ceilings, low, high, starts=6)
        for units in counts
    )
    solution = relmoo.solve(problem)
    r, units = solution.X[0].reshape(2, 3)
    ours = figures(units, r)
    assert feasible(problem, solution.X)
    assert tuple(units) in counts
    assert ((low <= r) & (r <= high)).all()
    assert all(ours[name] <= ceiling * (1 + 1e-12) for name, ceiling in ceilings.items())
    assert solution.F[0, 0] == pytest.approx(ours[objective], rel=1e-9)
    assert ours[objective] == pytest.approx(best, rel=1e-7)
    assert solution.status == "optimal"


def test_slack_and_unreachable_limits():
    assert relmoo.solve(three_stages(0, limits={})).X.tolist() == [[0.999] * 3 + [3] * 3]
    assert relmoo.solve(three_stages(0, limits={"cost": 1e12})).status == "optimal"
    with pytest.raises(relmoo.InfeasibleError, match="limit on mass is 1, but"):
        relmoo.solve(three_stages(0, limits={"mass": 1}))
    with pytest.raises(relmoo.InfeasibleError, match="cannot be reached: the best"):
        relmoo.solve(three_stages(0, target=0.9999999))


@pytest.mark.parametrize("structure", [None, bridges(6)])
def test_thirty_stages(structure):
    amounts = dict(
        zip(("cost", "mass"), np.random.default_rng(1).uniform(1, 3, (2, 30)), strict=True)
    )
    law, limits = Law("mean-life", time=1, exponent=1.5), {"cost": 3000, "mass": 130}
    problem = ReliabilityRedundancy(
        amounts=amounts, cost_law=law, limits=limits, structure=structure
    )
    solution = relmoo.solve(problem)
    assert solution.status == ("best-found" if structure else "optimal")
    assert solution.gap < 0.5
    assert solution.F[0, 0] <= relmoo.solve(problem, "penalty-sa").F[0, 0]


def test_a_front_of_counts_and_reliabilities_ends_at_the_single_optima():
    front = three_stages(0, objectives=["cost", "unreliability"], target=0.9).pareto_front(30)
    assert len(front) > 20
    assert front[0, 0] == pytest.approx(
        three_stages(0, objectives="cost", target=0.9).pareto_front()[0, 0]
    )
    assert front[-1, 1] == pytest.approx(three_stages(0).pareto_front()[0, 0])


def test_equal_parts_in_series_share_equally():
    problem = ContinuousAllocation(cost=[2, 2, 2], cost_law="logarithmic", target=0.9)
    solution = relmoo.solve(problem)
    assert solution.status == "optimal"
    assert solution.X[0] == pytest.approx([0.9 ** (1 / 3)] * 3)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("objective", ["cost", "unreliability"])
def test_cost_model_on_a_bridge(seed, objective):
    bridge = Structure.from_paths(BRIDGE)
    problem = random_cost(5, seed, structure=bridge, target=0.997, objectives=objective)
    solution = relmoo.solve(problem)
    assert solution.status == "optimal"
    assert solution.gap <= 1e-7
    assert feasible(problem, solution.X)
    assert bridge.reliability(solution.X[0]) >= 0.997
    model, ceilings = problem.cost_model, {"cost": problem.budget, "unreliability": 0.003}

    def figures(r):
        steepness = model.development_weight * (1 - model.feasibility)
        development = np.exp(steepness * (r - model.r_min) / (model.r_max - r))
        upkeep = model.failure_weight * np.exp(model.maintenance_difficulty * (1 - r))
        return {
            "cost": (development + model.purchase_cost * upkeep).sum(),
            "unreliability": 1 - bridge_reliability(*r),
        }

    # This keeps off the pole; the problem's own box is not taken on trust.
    high = model.r_max - 1e-3 * (model.r_max - model.r_min)
    best = best_of_starts(figures, objective, ceilings, model.r_min, high, starts=30)
    ours = figures(solution.X[0])
    assert ((model.r_min <= solution.X) & (model.r_max > solution.X)).all()
    assert all(ours[name] <= ceiling * (1 + 1e-12) for name, ceiling in ceilings.items())
    assert solution.F[0, 0] == pytest.approx(ours[objective], rel=1e-9)
    assert ours[objective] == pytest.approx(best, rel=1e-7)


@pytest.mark.parametrize("target", [0.01, 0.1, 0.3, 0.5])
def test_a_target_that_the_cheapest_reliabilities_meet(target):
    assert relmoo.solve(three_stages(0, objectives="cost", target=target)).status == "optimal"
