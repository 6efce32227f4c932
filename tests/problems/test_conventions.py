"""The conventions that every problem keeps. A new problem joins through PROBLEMS."""

import pickle

import moocore
import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import relmoo
from relmoo.problems import random_cost, random_effort, random_redundancy
from tests.helpers import bridges, feasible

PROBLEMS = {name: lambda name=name: relmoo.get_problem(name) for name in relmoo.list_problems()}
PROBLEMS |= {
    "random-cost": lambda: random_cost(8),
    "random-effort": lambda: random_effort(8),
    "effort-met": lambda: random_effort(3, target_mtbf=1),
    "random-redundancy": lambda: random_redundancy(4, objectives=["cost", "unreliability"]),
    "cost-on-a-bridge": lambda: random_cost(5, structure=bridges(1), target=0.995),
    "counts-front": lambda: relmoo.get_problem("rrap-series", objectives=["cost", "unreliability"]),
    "least-cost": lambda: random_cost(3, objectives=["cost"]),
    "most-reliability": lambda: random_cost(3, objectives=["unreliability"]),
    "reversed": lambda: random_cost(3, objectives=["unreliability", "cost"]),
    "perfect-limit": lambda: random_cost(2, r_max=1, feasibility=[1, 0.5], budget=1e300),
}


@pytest.fixture(scope="module", params=PROBLEMS)
def problem(request):
    return PROBLEMS[request.param]()


def test_conventions(problem):
    random = np.random.default_rng(0)
    shares = random.random((40, problem.n_var))
    shares = np.vstack([shares, shares.round(), 0 * shares[:1], 0 * shares[:1] + 1])
    X = np.where(shares == 1, problem.xu, problem.xl + shares * (problem.xu - problem.xl))
    before = X.copy()
    F, G = problem.evaluate(X, return_values_of=["F", "G"])
    assert np.isfinite(F).all()
    assert np.isfinite(G).all()
    assert (before == X).all()
    assert len(set(problem.objective_names)) == F.shape[1]
    assert len(set(problem.variable_names)) == problem.n_var
    for row in (0, 41):
        assert (problem.evaluate(X[row].tolist(), return_values_of=["F"]) == F[row]).all()
    assert (pickle.loads(pickle.dumps(problem)).evaluate(X, return_values_of=["F"]) == F).all()

    designs, front = problem.pareto_set(), problem.pareto_front()
    assert designs.dtype == float
    assert feasible(problem, designs)
    assert (problem.evaluate(designs, return_values_of=["F"]) == front).all()
    assert len(front) == 1 or moocore.is_nondominated(front).all()
    slack = 1e-9 * np.abs(front)
    assert not (F[(G <= 0).all(axis=1), None] < front - slack).all(axis=2).any()
    problem.pareto_front()[:] = -1
    assert (problem.pareto_front() == front).all()

    solution = relmoo.solve(problem)
    assert feasible(problem, solution.recommended)
    assert list(solution.to_frame()) == problem.objective_names + problem.variable_names
    assert all("name" in row for row in problem.describe(solution.recommended).subsystems)
    with pytest.raises(relmoo.InputError, match="columns"):
        problem.evaluate(np.ones(problem.n_var + 1))


def test_front_follows_its_argument():
    problem = random_cost(3)
    assert [len(problem.pareto_front(n)) for n in (7, 20, 7)] == [7, 20, 7]


def test_unreliability_has_no_cancellation():
    problem = random_cost(2, r_min=1 - 2.0**-40, r_max=1)
    assert problem.evaluate([1 - 2.0**-50] * 2)[0][1] == pytest.approx(2.0**-49, rel=1e-12, abs=0)


def test_nsga2_runs_unchanged():
    problem = relmoo.get_problem("cnc-machine-tool")
    result = minimize(problem, NSGA2(pop_size=40), ("n_gen", 25), seed=1)
    assert feasible(problem, result.X)
    assert 11.9922 < result.F[:, 0].min() < 12.5


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"r_max": [0.99, 95]}, "'S2': r_max is 95.*write 0.95"),
        ({"r_min": [0.9, 0.999], "r_max": 0.99}, "'S2': r_min .* is above r_max"),
        ({"feasibility": [0.5, np.nan]}, "feasibility is nan"),
        ({"purchase_cost": [1, 2, 3]}, "purchase_cost must have one value for each"),
        ({"target": "high"}, "target must be a number"),
        ({"objectives": ["costs"]}, "did you mean 'cost'"),
        ({"names": ["a", "a"]}, "duplicate"),
    ],
)
def test_bad_values_are_refused_by_name(change, cause):
    with pytest.raises(relmoo.InputError, match=cause):
        random_cost(2, **change)
