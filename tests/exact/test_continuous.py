"""The continuous solvers against SLSQP from several starts, on every count vector."""

from itertools import product

import numpy as np
import pytest
from scipy.optimize import minimize

import relmoo
from relmoo.problems import ContinuousAllocation, Law, ReliabilityRedundancy, random_cost
from relmoo.systems import Structure
from tests.helpers import BRIDGE, bridges, feasible

SHAPES = [None, Structure.series(0, Structure.parallel(1, 2)), Structure.k_out_of_n(2, 0, 1, 2)]


def local_best(problem, counts=((),), starts=2):
    size, best = problem.n_var - len(counts[0]), np.inf
    low, high = problem.xl[:size], problem.xu[:size]
    for units, share in product(counts, np.random.default_rng(0).random((starts, size))):

        def values(r, units=units):
            return [v[0] for v in problem._values(np.r_[r.clip(low, high), units][None])]

        found = minimize(
            lambda r, values=values: np.log(values(r)[0][0] + 1e-300),
            low + 0.7 * share * (high - low),
            bounds=np.c_[low, high],
            constraints={"type": "ineq", "fun": lambda r, values=values: -100 * values(r)[1]},
            tol=1e-11,
        )
        F, G = values(found.x)
        best = min(best, F[0]) if (G <= 1e-10).all() else best
    return best


def three_stages(seed, **overrides):
    random = np.random.default_rng(seed)
    return ReliabilityRedundancy(
        amounts={"cost": random.uniform(0.3, 3, 3), "mass": random.integers(1, 5, 3)},
        cost_law=Law("mean-life", time=1, exponent=1.5),
        laws={"mass": lambda n: n * n},
        r_max=0.999,
        max_units=3,
        structure=SHAPES[seed % 3],
        **{"limits": {"cost": 150, "mass": 35}} | overrides,
    )


@pytest.mark.parametrize("seed", [0, 1, 3, 5])
def test_counts_and_reliabilities(seed):
    problem = three_stages(seed, **({"objectives": "cost", "target": 0.9} if seed > 2 else {}))
    solution = relmoo.solve(problem)
    counts = [
        n
        for n in product([1, 2, 3], repeat=3)
        if problem.describe([0.5] * 3 + list(n)).system["mass"] <= 35
    ]
    assert feasible(problem, solution.X)
    assert solution.F[0, 0] <= local_best(problem, counts, 1) * (1 + 1e-7) < np.inf
    assert solution.status == ("best-found" if seed % 3 else "optimal")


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
    assert (solution.status, solution.gap) == ("best-found", None)
    assert feasible(problem, solution.X)
    assert bridge.reliability(solution.X[0]) >= 0.997
    assert solution.F[0, 0] <= local_best(problem) * (1 + 1e-7) < np.inf


@pytest.mark.parametrize("target", [0.01, 0.1, 0.3, 0.5])
def test_a_target_that_the_cheapest_reliabilities_meet(target):
    assert relmoo.solve(three_stages(0, objectives="cost", target=target)).status == "optimal"
