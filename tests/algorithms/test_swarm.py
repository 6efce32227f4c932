import moocore
import numpy as np
import pytest
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import relmoo
from relmoo.algorithms import CulturalDMOPSO
from relmoo.algorithms._bounds import box_of
from relmoo.algorithms._elites import Elites
from relmoo.algorithms._points import Points
from relmoo.algorithms._slopes import Slope
from relmoo.algorithms._thinning import thin_three_objectives
from relmoo.algorithms._variables import variables_of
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


@pytest.mark.parametrize("name", ["mw1", "mw5", "mw9"])
def test_feasible_where_each_variable_must_find_a_narrow_valley(name):
    problem = get_problem(name)
    for seed in range(4):
        assert minimize(problem, CulturalDMOPSO(), ("n_eval", 10_000), seed=seed).X is not None


@pytest.mark.parametrize("seed", range(2))
def test_many_subsystems(seed):
    problem = random_cost(300, seed)
    result = minimize(problem, CulturalDMOPSO(), ("n_eval", 20_000), seed=seed)
    assert igd_plus(result.F, problem.pareto_front()) < 0.005


def test_the_slope_leads_toward_the_front():
    """On ZDT1, every variable but the first leads away from the front as it rises."""
    problem, random = get_problem("zdt1"), np.random.default_rng(0)
    box = box_of(variables_of(problem), None, random)

    def evaluated(X):
        return Points.of(X, problem.evaluate(X), X[:, :0], X[:, :0])

    elites = Elites(evaluated(np.c_[np.linspace(0.1, 0.9, 20), np.full((20, 29), 0.5)]), 20)
    slope, leaders = Slope(box, elites), np.tile(np.arange(20), 2)
    for _ in range(30):
        slope.learn(evaluated(X := slope.descend(elites.points.X[leaders], leaders)))
    assert (X[:, 1:].mean(axis=0) < 0.5).all()


def test_a_value_that_helped_one_elite_is_tried_by_others():
    problem = get_problem("zdt4")
    swarm = CulturalDMOPSO().setup(problem, termination=("n_gen", 30), seed=1)
    imitated = 0
    while swarm.has_next():
        beliefs = getattr(swarm._search, "_beliefs", None)
        promising = None if beliefs is None else beliefs._promising.copy()
        swarm.next()
        if beliefs is not None and (rows := beliefs._dealt.get("imitate")):
            X, leaders = swarm.off.get("X")[rows], beliefs._leaders.X[rows]
            imitated += ((promising == X) & (leaders != X) & (X != 0)).sum()
    assert imitated > 100


@pytest.mark.parametrize("seed", range(5))
def test_three_objectives_are_thinned_greedily_by_hypervolume(seed):
    F = np.random.default_rng(seed).dirichlet(np.ones(3), 30)
    unit, kept = (F - F.min(axis=0)) / np.ptp(F, axis=0), list(range(30))
    while len(kept) > 12:
        rests = [[k for k in kept if k != out] for out in kept]
        kept = max(rests, key=lambda rest: moocore.hypervolume(unit[rest], ref=[1.5] * 3))
    assert thin_three_objectives(F, 12).tolist() == kept
