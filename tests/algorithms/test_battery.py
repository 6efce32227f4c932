"""What every algorithm must do. A new one joins through ALGORITHMS."""

import pickle
import random
from functools import partial

import numpy as np
import pytest
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.repair import Repair
from pymoo.operators.sampling.lhs import LHS
from pymoo.optimize import minimize
from pymoo.termination import get_termination
from pymoo.termination.collection import TerminationCollection
from pymoo.util.archive import MultiObjectiveArchive

from relmoo import InputError
from relmoo.algorithms import BAVP, CulturalDMOPSO, PenaltySA
from tests.helpers import Bowl, feasible

ALGORITHMS = {
    "swarm": (CulturalDMOPSO, 2),
    "swarm-3": (CulturalDMOPSO, 3),
    "swarm-published": (CulturalDMOPSO.published, 2),
    "swarm-plain": (CulturalDMOPSO.plain, 2),
    "annealing-plain": (PenaltySA.plain, 1),
    "bats-plain": (BAVP.plain, 1),
    "bats-plain-2": (BAVP.plain, 2),
    "swarm-without-culture": (partial(CulturalDMOPSO, culture=False), 2),
    "annealing": (PenaltySA, 1),
    "bats": (BAVP, 1),
    "bats-2": (BAVP, 2),
    "bats-published-3": (BAVP.published, 3),
    "bats-constant": (partial(BAVP, variable_population=False), 1),
}
BUDGET = ("n_eval", 400)
pytestmark = pytest.mark.parametrize(("make", "n_obj"), ALGORITHMS.values(), ids=ALGORITHMS)


def run(make, problem, termination=BUDGET, seed=1, options=None, **kwargs):
    return minimize(
        problem, make(**{"pop_size": 20} | (options or {})), termination, seed=seed, **kwargs
    )


def test_same_seed_same_result_and_no_global_state(make, n_obj):
    before = random.getstate(), pickle.dumps(np.random.get_state())  # noqa: NPY002
    first, again, other = (run(make, Bowl(n_obj), seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first.X, again.X)
    assert not np.array_equal(first.X, other.X)
    assert before == (random.getstate(), pickle.dumps(np.random.get_state()))  # noqa: NPY002


def test_result_is_feasible_true_and_near_the_optimum(make, n_obj):
    problem = Bowl(n_obj)
    result = run(make, problem, ("n_eval", 2000))
    assert feasible(problem, result.X)
    assert np.array_equal(problem.evaluate(result.X)[0], result.F)
    assert np.median(np.abs(np.atleast_2d(result.X)[:, 3])) < 0.2


def test_standard_paths_give_the_same_result(make, n_obj):
    expected = run(make, Bowl(n_obj)).X
    algorithm = make(pop_size=20).setup(Bowl(n_obj), termination=BUDGET, seed=1)
    while algorithm.has_next():
        infills = algorithm.ask()
        algorithm.evaluator.eval(algorithm.problem, infills)
        algorithm.tell(infills=infills)
    assert np.array_equal(algorithm.result().X, expected)

    sizes = []
    evaluator = Evaluator(callback=lambda pop: sizes.append(len(pop)))
    assert np.array_equal(run(make, Bowl(n_obj), evaluator=evaluator).X, expected)
    assert sum(sizes) == 400
    archived = run(make, Bowl(n_obj), options={"archive": MultiObjectiveArchive()})
    assert np.array_equal(archived.X, expected)
    assert len(archived.archive) > 0


def test_callback_history_and_verbose(make, n_obj, capsys):
    seen = []

    def note(algorithm):
        seen.append((algorithm.n_gen, algorithm.opt.get("F").min(), len(algorithm.pop)))

    result = run(make, Bowl(n_obj), ("n_gen", 6), callback=note, save_history=True, verbose=True)
    assert [entry[0] for entry in seen] == [1, 2, 3, 4, 5, 6]
    assert [past.opt.get("F").min() for past in result.history] == [entry[1] for entry in seen]
    assert len(capsys.readouterr().out.splitlines()) == 3 + 6
    assert np.array_equal(result.X, run(make, Bowl(n_obj), ("n_gen", 6)).X)


def test_verbose_downloads_no_front(make, n_obj, monkeypatch):
    from pymoo.util.remote import Remote

    class Downloading(Bowl):
        def _calc_pareto_front(self):
            return Remote.get_instance().load("front")

    asked = []
    monkeypatch.setattr(Remote, "get_instance", lambda: asked.append(1))
    run(make, Downloading(n_obj), ("n_gen", 2), verbose=True)
    assert not asked


def test_pickle_and_resume(make, n_obj):
    algorithm = make(pop_size=20).setup(Bowl(n_obj), termination=BUDGET, seed=1)
    for _ in range(5):
        algorithm.next()
    assert np.array_equal(pickle.loads(pickle.dumps(algorithm)).run().X, run(make, Bowl(n_obj)).X)


class Quarters(Repair):
    def _do(self, problem, X, **kwargs):
        return np.round(X * 4) / 4


def test_sampling_and_repair(make, n_obj):
    start = np.array([[0.5, 0.25, 0.25, 0.0]])
    for sampling in (start, Population.new(X=start)):
        options = {"sampling": sampling}
        assert np.array_equal(
            np.atleast_2d(run(make, Bowl(n_obj), ("n_gen", 1), options=options).X), start
        )
        assert run(make, Bowl(n_obj), options=options).algorithm.evaluator.n_eval == 400
    options = {"sampling": LHS(), "repair": Quarters()}
    first, again = (run(make, Bowl(n_obj), options=options) for _ in "12")
    assert np.array_equal(first.X, again.X)
    assert (first.pop.get("X") % 0.25 == 0).all()


@pytest.mark.parametrize("budget", [1, 7, 21, 250])
def test_exact_budget(make, n_obj, budget):
    both = TerminationCollection(get_termination("n_gen", 999), get_termination("n_eval", budget))
    for termination in (("n_eval", budget), both):
        problem = Bowl(n_obj)
        assert run(make, problem, termination).algorithm.evaluator.n_eval == budget
        assert problem.calls == budget


def test_nothing_feasible(make, n_obj):
    assert run(make, Bowl(n_obj, least_sum=99)).X is None
    nearest = run(make, Bowl(n_obj, least_sum=99), return_least_infeasible=True)
    assert 91 <= nearest.CV.min() < 93


@pytest.mark.parametrize("key", ["F", "G"])
@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_nan_and_inf_are_never_answers(make, n_obj, key, value):
    result = run(make, Bowl(n_obj, spoil=(key, value, 0.2)))
    assert np.isfinite(result.F).all()
    assert (np.atleast_2d(result.X)[:, 3] <= 0.2).all()
    assert run(make, Bowl(n_obj, spoil=(key, value, -9))).X is None


def test_smallest_population_and_fixed_variable(make, n_obj):
    problem = Bowl(n_obj)
    problem.xl[0] = problem.xu[0] = 1
    assert (np.atleast_2d(run(make, problem, options={"pop_size": 2}).X)[:, 0] == 1).all()


def test_misspelt_keywords_and_unbounded_problems_are_refused(make, n_obj):
    with pytest.raises(InputError, match="did you mean 'pop_size'"):
        make(popsize=5)
    with pytest.raises(TypeError, match="did you mean 'seed'"):
        run(make, Bowl(n_obj), sead=1)
    problem = Bowl(n_obj)
    problem.xu = None
    with pytest.raises(InputError, match="bounds"):
        run(make, problem)
