import copy
import multiprocessing
import pickle
import random
from functools import partial

import numpy as np
import pytest
from deap import algorithms, base, tools
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.optimize import minimize
from pymoo.problems.single.knapsack import create_random_knapsack_problem

import relmoo
from relmoo.algorithms import BAVP, CulturalDMOPSO, PenaltySA, SubsystemSearch
from relmoo.algorithms.deap import Strategy, make_toolbox, seeded
from tests.helpers import Bowl, feasible

CASES = [(PenaltySA, (1.0,)), (BAVP, (-2.0,)), (BAVP, (1.0, -1.0)), (CulturalDMOPSO, (-1.0, 1.0))]


def individual_type(signs):
    class Fitness(base.Fitness):
        weights = signs

    class Individual(list):
        def __init__(self, values):
            super().__init__(values)
            self.fitness = Fitness()

    return Individual


@pytest.mark.parametrize(("make", "weights"), CASES)
def test_deap_runs_the_same_search_as_pymoo(make, weights):
    problem, mapped = Bowl(len(weights), least_sum=1.5), []
    strategy = Strategy(
        make(pop_size=12), problem.xl, problem.xu, constraints=lambda x: 1.5 - np.sum(x), seed=3
    )
    toolbox = base.Toolbox()
    toolbox.register("evaluate", lambda x: -np.sign(weights) * problem.evaluate(np.array(x))[0])
    toolbox.register("generate", strategy.generate, individual_type(weights))
    toolbox.register("update", strategy.update)
    toolbox.register("map", lambda f, items: mapped.append(1) or map(f, items))
    fame = tools.HallOfFame(3) if len(weights) == 1 else tools.ParetoFront()
    statistics = tools.Statistics(lambda one: one.fitness.values)
    statistics.register("size", np.max)
    _, log = algorithms.eaGenerateUpdate(toolbox, 15, fame, statistics, verbose=False)

    expected = minimize(problem, make(pop_size=12), ("n_gen", 15), seed=3)
    X, values = strategy.result()
    assert np.array_equal(X, np.atleast_2d(expected.X))
    assert np.array_equal(values, -np.sign(weights) * np.atleast_2d(expected.F))
    assert feasible(problem, list(fame))
    assert X[0].tolist() in list(fame)
    assert len(mapped) == 15
    assert abs(max(log.select("size"))) < 100


def test_toolbox_with_an_algorithm_matches_pymoo_and_its_individuals_travel():
    problem = relmoo.get_problem("punching-machine")
    toolbox = make_toolbox(problem, PenaltySA(pop_size=10), seed=2)
    toolbox.register("map", lambda f, items: map(*pickle.loads(pickle.dumps((f, items)))))
    last, _ = algorithms.eaGenerateUpdate(toolbox, 12, verbose=False)
    expected = minimize(problem, PenaltySA(pop_size=10), ("n_gen", 12), seed=2)
    assert np.array_equal(toolbox.strategy.result()[0][0], expected.X)
    for one, twin in zip(last, copy.deepcopy(last), strict=True):
        assert (twin.fitness.violation == 0) == feasible(problem, one)


def test_deaps_nsga2_respects_the_constraints_and_leaves_random_alone():
    problem, before = Bowl(2, least_sum=4), random.getstate()
    problem.xl[0] = problem.xu[0] = 1

    def run():
        toolbox = make_toolbox(problem, seed=1)
        with seeded(1):
            start = toolbox.population(n=20)
            return algorithms.eaMuPlusLambda(start, toolbox, 20, 20, 0.6, 0.4, 15, verbose=False)[0]

    assert feasible(problem, run())
    assert run() == run()
    assert random.getstate() == before


def test_nothing_feasible_is_no_result():
    toolbox = make_toolbox(Bowl(1, least_sum=99), BAVP(pop_size=5))
    algorithms.eaGenerateUpdate(toolbox, 3, verbose=False)
    with pytest.raises(relmoo.InfeasibleError):
        toolbox.strategy.result()


def test_a_toolbox_pickles_and_runs_in_a_pool():
    problem = relmoo.get_problem("rap-convex-quadratic")
    toolbox = pickle.loads(pickle.dumps(make_toolbox(problem, SubsystemSearch(), seed=2)))
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        toolbox.register("map", pool.map)
        algorithms.eaGenerateUpdate(toolbox, 8, verbose=False)
    expected = minimize(problem, SubsystemSearch(), ("n_gen", 8), seed=2)
    assert np.array_equal(toolbox.strategy.result()[0][0], expected.X)


@pytest.mark.parametrize("wrap", [lambda own: own, lambda own: ConstraintsAsPenalty(own, 1e3)])
def test_a_toolbox_gives_the_problem_its_own_types(wrap):
    problem = wrap(create_random_knapsack_problem(12))
    toolbox = make_toolbox(problem, PenaltySA(pop_size=10), seed=2)
    algorithms.eaGenerateUpdate(toolbox, 10, verbose=False)
    expected = minimize(problem, PenaltySA(pop_size=10), ("n_gen", 10), seed=2)
    assert np.array_equal(toolbox.strategy.result()[1][0], expected.F)


def test_a_strategy_takes_groups():
    strategy = Strategy(PenaltySA(), [0] * 3, [4] * 3, integer=True, variable_groups=[[0, 5]])
    with pytest.raises(relmoo.InputError, match="variable_groups"):
        strategy.generate(individual_type((1.0,)))


@pytest.mark.parametrize(
    ("select", "respects"),
    [
        (tools.selBest, True),
        (tools.selNSGA2, True),
        (tools.selSPEA2, True),
        (partial(tools.selTournament, tournsize=30), True),
        (tools.selRoulette, False),
        (tools.selStochasticUniversalSampling, False),
    ],
)
def test_which_selections_respect_the_constraints(select, respects):
    problem = Bowl(1, least_sum=2)
    toolbox = make_toolbox(problem)
    members = toolbox.population(n=40)
    for member in members:
        member.fitness.values = toolbox.evaluate(member)
    with seeded(1):
        assert feasible(problem, select(members, 5)) == respects
