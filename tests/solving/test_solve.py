import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2

import relmoo
from relmoo.problems import random_cost
from tests.helpers import Bowl, feasible


def test_exact_solution():
    solution = relmoo.solve(relmoo.get_problem("cnc-machine-tool"), n_points=40)
    assert (solution.status, solution.gap, solution.X.shape) == ("optimal", None, (40, 5))
    assert (solution.recommended == solution.X).all(axis=1).any()


def test_gap_of_a_search_is_its_true_excess():
    problem = random_cost(4, objectives=["cost"])
    exact, found = relmoo.solve(problem), relmoo.solve(problem, "ga", termination=("n_gen", 5))
    assert (exact.gap, found.status, found.F.shape) == (0, "best-found", (1, 1))
    assert found.gap == pytest.approx(found.F[0, 0] / exact.F[0, 0] - 1)


def test_any_pymoo_problem_and_the_algorithm_is_left_alone():
    algorithm, shares = NSGA2(pop_size=10), []
    solution = relmoo.solve(Bowl(2), algorithm, termination=("n_gen", 4), progress=shares.append)
    assert algorithm.problem is None
    assert feasible(Bowl(2), solution.X)
    assert shares == [0.25, 0.5, 0.75, 1]
    assert list(solution.to_frame())[:3] == ["f1", "f2", "x1"]


def test_infeasibility_says_whether_it_is_proven():
    for algorithm in (None, "cultural-dmopso"):
        with pytest.raises(relmoo.InfeasibleError, match="reachable range") as caught:
            relmoo.solve(random_cost(3, target=0.999), algorithm)
        assert caught.value.proven
    with pytest.raises(relmoo.InfeasibleError, match="does not prove") as caught:
        relmoo.solve(Bowl(2, least_sum=99), "nsga2", termination=("n_gen", 2))
    assert not caught.value.proven


def test_caution_sweep_moves_the_design_and_survives_infeasibility():
    sweep = relmoo.caution_sweep(lambda s: relmoo.get_problem("cnc-machine-tool", caution=s))
    assert np.abs(sweep[0].recommended - sweep[1].recommended).max() > 1e-4
    assert relmoo.caution_sweep(lambda s: random_cost(2, target=0.999), [1]) == {1: None}
