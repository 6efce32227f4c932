import numpy as np
import pytest
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import relmoo
from relmoo.algorithms import CulturalDMOPSO
from relmoo.algorithms._elites import Elites
from relmoo.algorithms._points import Points
from relmoo.common._fronts import igd_plus
from relmoo.problems import random_cost
from tests.helpers import Bowl, feasible


@pytest.mark.parametrize("make", [CulturalDMOPSO, CulturalDMOPSO.published])
@pytest.mark.parametrize("seed", range(4))
def test_feasible_where_random_designs_never_are(make, seed):
    problem = random_cost(120, seed, target=0.9)
    X = np.random.default_rng(0).uniform(problem.xl, problem.xu, (2000, 120))
    assert (problem.evaluate(X)[1] > 0).any(axis=1).all()
    assert feasible(problem, minimize(problem, make(), ("n_gen", 100), seed=seed).X)


@pytest.mark.parametrize("problem", [relmoo.get_problem("cnc-machine-tool"), get_problem("zdt1")])
def test_comes_close_to_the_true_front(problem):
    result = minimize(problem, CulturalDMOPSO(), ("n_gen", 200), seed=0)
    assert igd_plus(result.F, problem.pareto_front()) < 0.004


def test_published_run_has_the_papers_length():
    result = minimize(Bowl(2), CulturalDMOPSO.published(), seed=0)
    assert (result.algorithm.evaluator.n_eval, len(result.X)) == (20_000, 100)


def test_one_objective_is_refused_with_advice():
    with pytest.raises(relmoo.InputError, match="for one, use"):
        minimize(Bowl(1), CulturalDMOPSO())


@pytest.mark.parametrize("by_crowding", [False, True])
@pytest.mark.parametrize("n_obj", [2, 3])
@pytest.mark.parametrize("seed", range(5))
def test_archive_front_is_feasible_distinct_and_undominated(by_crowding, n_obj, seed):
    random = np.random.default_rng(seed)
    F = (random.dirichlet(np.ones(n_obj), 200) + 0.03 * random.random((200, 1))).round(2)
    G = random.random((200, 1)) - 0.8
    front = Elites(Points.of(F, F, G, G[:, :0]), 15, by_crowding).front
    rivals = F[G[:, 0] <= 0][:, None]
    assert len(np.unique(front.F, axis=0)) == 15
    assert (front.G <= 0).all()
    assert not ((rivals <= front.F).all(axis=2) & (rivals < front.F).any(axis=2)).any()
