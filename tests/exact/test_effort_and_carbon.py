import numpy as np
import pytest
from scipy.optimize import minimize

from relmoo.problems import LowCarbon, random_effort
from tests.helpers import feasible


@pytest.mark.parametrize("seed", range(30))
def test_least_effort_meets_the_optimality_conditions(seed):
    size = 1 + seed**2
    present = 1 / random_effort(size, seed).failure_rate.sum()
    problem = random_effort(size, seed, target_mtbf=present * (1.001 + seed / 5))
    x = problem.pareto_set()[0]
    assert feasible(problem, x)
    assert 1 / x.sum() >= problem.target_mtbf
    assert x.sum() * problem.target_mtbf == pytest.approx(1, abs=1e-12)
    price, lowered = problem.cost_weight / x, x < problem.xu
    assert price[lowered] == pytest.approx(price[lowered][0])
    assert (price[~lowered] >= price[lowered][0]).all()


@pytest.mark.parametrize("seed", range(3))
def test_no_local_search_improves_on_the_carbon_front(seed):
    carbon, grey = np.random.default_rng(seed).uniform(0.05, 1, (2, 4))
    problem = LowCarbon(carbon_weight=carbon, grey_weight=grey, target=0.9)
    limit = -np.log(0.9)
    for x, (most_carbon, most_loss, effort) in zip(
        problem.pareto_set(12), problem.pareto_front(12), strict=True
    ):
        rows = np.array([1 / carbon / most_carbon, grey / most_loss, np.full(4, 1 / limit)])
        found = minimize(
            lambda u: -u.sum(),
            np.log(-np.log(x)) - 0.1,
            bounds=[(np.log(limit / 400), np.log(limit))] * 4,
            constraints={"type": "ineq", "fun": lambda u, rows=rows: 1 - rows @ np.exp(u)},
            tol=1e-12,
        )
        assert found.fun == pytest.approx(effort, abs=1e-6)
