"""Designs that only a user's own operators make: permutations, text and odd options."""

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.repair import Repair
from pymoo.core.variable import Choice, Real
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.mutation.nom import NoMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling

import relmoo

BUDGET = ("n_eval", 400)


class Mine(ElementwiseProblem):
    def __init__(self, function, **keywords):
        super().__init__(**keywords)
        self._function = function

    def _evaluate(self, x, out, *args, **keywords):
        out["F"] = self._function(x)


@pytest.mark.parametrize(("lower", "upper"), [(0, 4), (0, 5), (1, 5), (0, 2)])
def test_a_permutation_is_never_clipped(lower, upper):
    problem = Mine(lambda x: np.abs(np.diff(x)).sum(), n_var=5, xl=lower, xu=upper, vtype=int)
    algorithm = GA(
        20,
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(),
        mutation=InversionMutation(),
    )
    if lower > 0 or upper < 4:
        with pytest.raises(relmoo.InputError, match="xl=0 and xu=4"):
            relmoo.solve(problem, algorithm, seed=1, termination=BUDGET)
    else:
        found = relmoo.solve(problem, algorithm, seed=1, termination=BUDGET)
        assert (sorted(found.X[0]), found.F[0, 0]) == ([0, 1, 2, 3, 4], 4)


def test_text_designs_and_an_operator_that_reads_the_problem():
    class Reads(Repair):
        def _do(self, problem, X, **keywords):
            assert problem._function(X[0]) <= 0
            return X

    algorithm = GA(
        20,
        sampling=np.random.default_rng(0).choice(["a", "b"], (20, 4)),
        crossover=UniformCrossover(),
        mutation=NoMutation(),
        repair=Reads(),
        eliminate_duplicates=False,
    )
    problem = Mine(lambda x: -np.sum(x == "a"), n_var=4)
    assert relmoo.solve(problem, algorithm, seed=1, termination=BUDGET).F[0, 0] == -4


def test_equal_options_stay_apart():
    variables = {"c": Choice(options=[1, True, 0.5]), "r": Real(bounds=(0, 1))}
    problem = Mine(lambda x: (x["c"] is not True) + x["r"], vars=variables)
    assert relmoo.solve(problem, "de", seed=1, termination=BUDGET).F[0, 0] < 1


@pytest.mark.parametrize("name", ["ga", "de", "pso", "cma-es", "penalty-sa"])
def test_a_problem_without_bounds_is_refused(name):
    with pytest.raises(relmoo.InputError, match="bound"):
        relmoo.solve(Mine(np.sum, n_var=2), name, seed=1, termination=BUDGET)
