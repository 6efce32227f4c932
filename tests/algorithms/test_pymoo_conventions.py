"""What users of pymoo's own algorithms take for granted."""

import sys

import numpy as np
import pytest
from pymoo.algorithms.hyperparameters import HyperparameterProblem, SingleObjectiveSingleRun
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.constraints.eps import AdaptiveEpsilonConstraintHandling
from pymoo.core.evaluator import Evaluator
from pymoo.core.parameters import flatten, get_params, set_params
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.repair import Repair
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.optimize import minimize

from relmoo import InputError
from relmoo.algorithms import BAVP, CulturalDMOPSO, PenaltySA, SubsystemSearch
from tests.helpers import Bowl, feasible

PAPERS = {
    "swarm": (CulturalDMOPSO, 2),
    "plain-swarm": (CulturalDMOPSO.plain, 2),
    "annealing": (PenaltySA, 1),
    "plain-annealing": (PenaltySA.plain, 1),
    "bats": (BAVP, 1),
    "bats-2": (BAVP, 2),
    "plain-bats": (BAVP.plain, 1),
}
ALL = PAPERS | {"subsystems": (SubsystemSearch, 1)}
papers = pytest.mark.parametrize(("make", "n_obj"), PAPERS.values(), ids=PAPERS)
every = pytest.mark.parametrize(("make", "n_obj"), ALL.values(), ids=ALL)


class Noted(ElementwiseProblem):
    """Keeps the designs that it is given, and puts out a number and a vector beside F."""

    def __init__(self, n_obj, cost, **keywords):
        super().__init__(n_obj=n_obj, **keywords)
        self.cost, self.seen = cost, []

    def _evaluate(self, x, out, *args, **kwargs):
        self.seen.append(x)
        out["F"] = [self.cost(x)] * self.n_obj
        out["double"], out["pair"] = 2 * self.cost(x), [self.cost(x), 1]


def looked_up(n_obj, vtype=int):
    prices = np.array([3.0, 1, 2, 5])
    return Noted(n_obj, lambda x: prices[x].sum(), n_var=3, xl=0, xu=3, vtype=vtype)


def run(problem, make, evaluations=600, **options):
    algorithm = make(pop_size=20, **options)
    return minimize(problem, algorithm, ("n_eval", evaluations), seed=1)


@every
@pytest.mark.parametrize("vtype", [int, np.int32, np.uint8])
def test_integers_can_index(make, n_obj, vtype):
    problem = looked_up(n_obj, vtype)
    result = run(problem, make)
    assert {x.dtype for x in [*problem.seen, result.X, result.pop.get("X")]} == {np.dtype(vtype)}
    assert np.ravel(result.X).tolist() == [1, 1, 1]
    assert len(problem.seen) == (4**3 if make is SubsystemSearch else 600)


@every
def test_booleans_can_mask(make, n_obj):
    gains = np.array([-2.0, 1, -1, 3, -4])
    result = run(Noted(n_obj, lambda x: gains[x].sum(), n_var=5, vtype=bool), make)
    assert result.X.dtype == bool
    assert np.array_equal(np.ravel(result.X), gains < 0)


@every
def test_named_variables(make, n_obj):
    prices = {"steel": 2, "brass": 0, "tin": 1}
    variables = {
        "metal": Choice(options=list(prices)),
        "n": Integer(bounds=(-3, 3)),
        "on": Binary(),
    }
    if make is not SubsystemSearch:
        variables["r"] = Real(bounds=(0.0, 0.1))

    def cost(x):
        return prices[x["metal"]] + abs(x["n"] + 2) + (not x["on"]) + x.get("r", 0)

    problem = Noted(n_obj, cost, vars=variables)
    best = np.ravel(run(problem, make, 1500).X)[0]
    assert (best["metal"], best["n"], best["on"]) == ("brass", -2, True)
    assert {(type(x["n"]), type(x["on"])) for x in problem.seen} == {(int, bool)}
    again = run(problem, make, 1, sampling=Population.new(X=[best]))
    assert np.ravel(again.X)[0] == best


@every
@pytest.mark.parametrize("standard_path", [False, True])
def test_extra_outputs_stay_with_their_designs(make, n_obj, standard_path):
    options = {"evaluator": Evaluator(callback=len)} if standard_path else {}
    result = run(looked_up(n_obj), make, 150, **options)
    for members in (result.opt, result.pop, result.algorithm.off):
        assert np.array_equal(members.get("double"), 2 * members.get("F")[:, 0])
        assert np.array_equal(members.get("pair")[:, 0], members.get("F")[:, 0])


@every
def test_an_evaluated_start_is_not_evaluated_again(make, n_obj):
    problem = looked_up(n_obj)
    start = Population.new(X=np.array([[1, 1, 1], [0, 0, 0], [2, 2, 2]]))
    Evaluator().eval(problem, start[:2])
    problem.seen.clear()
    result = minimize(problem, make(sampling=start), ("n_gen", 1), seed=1)
    assert [x.tolist() for x in problem.seen] == [[2, 2, 2]]
    assert result.algorithm.evaluator.n_eval == 1
    assert np.ravel(result.opt.get("double")).tolist() == [6]
    assert not start[2].evaluated
    assert run(problem, make, 40, sampling=result.pop).algorithm.evaluator.n_eval == 40


class Outward(Repair):
    def _do(self, problem, X, **kwargs):
        return X - 5


@every
@pytest.mark.parametrize("way", ["array", "evaluated", "repair"])
def test_a_design_outside_the_bounds_is_neither_evaluated_nor_returned(make, n_obj, way):
    problem = Noted(n_obj, sum, n_var=3, xl=1, xu=2, vtype=int)
    start = np.zeros((5, 3))
    if way == "evaluated":
        start = Evaluator().eval(problem, Population.new(X=start))
        problem.seen.clear()
    options = {"repair": Outward()} if way == "repair" else {"sampling": start}
    assert set(np.ravel(run(problem, make, 60, **options).F)) == {3}
    assert np.min(problem.seen) == 1


@pytest.mark.parametrize("make", [PenaltySA, BAVP])
def test_constraints_as_a_penalty(make):
    result = run(ConstraintsAsPenalty(Bowl(1, least_sum=3), penalty=100.0), make, 3000)
    assert result.F[0] == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("make", [CulturalDMOPSO, BAVP])
def test_constraints_as_an_objective(make):
    violation, cost = run(ConstraintsAsObjective(Bowl(1, least_sum=3)), make, 3000).F.T
    assert cost == pytest.approx((2 - violation) ** 2 / 4, abs=0.1)


@papers
def test_the_epsilon_wrapper_returns_feasible_designs(make, n_obj):
    problem = Bowl(n_obj, least_sum=3)
    wrapped = AdaptiveEpsilonConstraintHandling(make(pop_size=20))
    assert feasible(problem, minimize(problem, wrapped, ("n_gen", 20), seed=1).X)


@pytest.mark.parametrize(
    ("make", "n_obj", "names"),
    [
        (CulturalDMOPSO, 2, "inertia leader_step mutation_probability mutation_index"),
        (BAVP, 1, "loudness_decay pulse_rate step"),
        (PenaltySA.plain, 1, "cooling"),
    ],
)
def test_hyperparameter_tools_see_and_set_the_parameters(make, n_obj, names):
    parameters = flatten(get_params(make()))
    assert set(parameters) == set(names.split())
    usual = run(Bowl(n_obj), make, 2000).pop.get("X")
    for name, variable in parameters.items():
        algorithm, value = make(pop_size=20), variable.bounds[0]
        set_params(algorithm, {name: value})
        assert getattr(algorithm, name) == value != getattr(make(), name)
        tuned = minimize(Bowl(n_obj), algorithm, ("n_eval", 2000), seed=1).pop.get("X")
        assert np.array_equal(tuned, run(Bowl(n_obj), make, 2000, **{name: value}).pop.get("X"))
        assert not np.array_equal(tuned, usual), name


def test_tuning_one_algorithm_with_another():
    performance = SingleObjectiveSingleRun(looked_up(1), termination=("n_eval", 100), seed=1)
    narrowed = BAVP(10, step=Real(0.1, bounds=(0.05, 0.2)))
    best = minimize(HyperparameterProblem(narrowed, performance), BAVP(4), ("n_eval", 8), seed=1).X
    assert 0.05 <= best["step"] <= 0.2


@pytest.mark.parametrize("make", [lambda: BAVP(step=0), lambda: PenaltySA(cooling="fast")])
def test_a_bad_parameter_is_refused_at_once(make):
    with pytest.raises(InputError, match="step|cooling"):
        make()


@every
@pytest.mark.parametrize("key", ["CV", "cv", "feasible", "f", "config", "X"])
def test_an_extra_output_cannot_take_over_an_individual(make, n_obj, key):
    class Clashing(Noted):
        def _evaluate(self, x, out, *args, **kwargs):
            super()._evaluate(x, out)
            out[key] = 7.0

    problem = Clashing(n_obj, sum, n_var=2, xl=0, xu=3, vtype=int)
    problem.variable_names = None
    result = run(problem, make, 100)
    assert (set(np.ravel(result.F)), set(np.ravel(result.X))) == ({0}, {0})
    assert result.opt[0].data[key] == 7


@every
@pytest.mark.parametrize(("vtype", "most"), [(np.int8, 200), (int, sys.maxsize), (int, 10**17)])
def test_bounds_beyond_the_type_do_not_wrap_round(make, n_obj, vtype, most):
    problem = Noted(n_obj, lambda x: -x.astype(float).sum(), n_var=2, xl=0, xu=most, vtype=vtype)
    problem.variable_groups = [[0, 1]]
    run(problem, make, 300)
    assert np.min(problem.seen) >= 0


@every
def test_extreme_values_raise_no_warning(make, n_obj):
    class Extreme(Bowl):
        def _evaluate(self, X, out, *args, **kwargs):
            super()._evaluate(X, out)
            out["F"] = np.where(X[:, :1] > 1, np.finfo(float).max, 1e-12 * out["F"])
            out["G"] *= 1e300

    problem = Extreme(n_obj)
    problem.vtype = int
    assert feasible(problem, run(problem, make, 200).X)
