"""Every algorithm gets the same budget, legal designs, its own operators and a repeatable run."""

import sys
from pathlib import Path

import numpy as np
import pytest
from deap import algorithms, tools
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.constraints.as_obj import ConstraintsAsObjective
from pymoo.constraints.as_penalty import ConstraintsAsPenalty
from pymoo.core.callback import Callback
from pymoo.core.mixed import MixedVariableGA
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import relmoo
from relmoo.algorithms.deap import make_toolbox, seeded
from relmoo.experiments import Study, run_study
from relmoo.experiments._indicators import cut_to_size, hypervolume
from relmoo.experiments._plan import Plan
from relmoo.experiments._run import Job, execute
from relmoo.solving._algorithms import ALGORITHMS, misfit
from tests.helpers import Bowl

SEEN = []


def run(problem, algorithm, evaluations, seed=1, time_limit=None):
    (pair,) = Plan(Study([problem], [algorithm])).pairs
    outcome = execute(Job(pair.key, seed, pair.payload, evaluations, time_limit, []))
    assert outcome.error == ""
    return outcome


def fitting(problem):
    return [name for name in ALGORITHMS if not misfit(name, problem)]


class Indexed(Problem):
    """Fails on any design that is not of its type and within its bounds."""

    def __init__(self, vtype, n_obj=1, optimum=None):
        super().__init__(n_var=4, n_obj=n_obj, xl=0, xu=1 if vtype is bool else 3, vtype=vtype)
        self.optimum = optimum

    def _evaluate(self, X, out, *args, **kwargs):
        assert X.dtype == np.dtype(self.vtype)
        assert X.min() >= 0
        cost = np.array([3.0, 1, 2, 5])[X.astype(int)].sum(axis=1)
        out["F"], out["tag"] = np.c_[cost, X.sum(axis=1)][:, : self.n_obj], X[:, 0]

    def _calc_pareto_front(self):
        return self.optimum and np.array(self.optimum)


class Named(ElementwiseProblem):
    def __init__(self, n_obj=1):
        variables = {
            "on": Binary(),
            "kind": Choice(options=["a", "b"]),
            "count": Integer(bounds=(0, 3)),
        }
        super().__init__(vars=variables | {"size": Real(bounds=(0, 1))}, n_obj=n_obj)

    def _evaluate(self, x, out, *args, **kwargs):
        assert 0 <= x["size"] <= 1
        cost = [3, 1, 2, 5][x["count"]] + {"a": 1, "b": 0}[x["kind"]] + x["on"] + x["size"]
        out["F"], out["tag"] = [cost, -x["size"]][: self.n_obj], x["kind"]


PROBLEMS = {
    "int": lambda: Indexed(int),
    "int64": lambda: Indexed(np.int64, n_obj=2),
    "bool": lambda: Indexed(bool),
    "vars": Named,
    "vars, two objectives": lambda: Named(2),
    "as penalty": lambda: ConstraintsAsPenalty(get_problem("g1"), penalty=100.0),
    "as objective": lambda: ConstraintsAsObjective(get_problem("g1")),
    "ours as penalty": lambda: ConstraintsAsPenalty(
        relmoo.get_problem("punching-machine"), penalty=9.0
    ),
}


@pytest.mark.parametrize("kind", PROBLEMS)
def test_what_works_in_pymoo_works_with_every_algorithm(kind):
    problem = PROBLEMS[kind]()
    for name in fitting(problem):
        solution = relmoo.solve(problem, name, seed=1, termination=("n_eval", 220))
        again = problem.evaluate(
            solution.X, return_values_of=["F", "G", "H"], return_as_dictionary=True
        )
        assert np.array_equal(again["F"], solution.F), name
        assert solution.gap is None
        assert len(solution.to_frame()) == len(solution.F)
        assert run(problem, name, 220).F.shape[1] == problem.n_obj


def test_a_users_algorithm_gets_named_variables_and_extra_keys():
    class Tags(Callback):
        def notify(self, algorithm):
            SEEN.extend(algorithm.pop.get("tag"))

    SEEN.clear()
    solution = relmoo.solve(
        Named(), MixedVariableGA(pop_size=20, callback=Tags()), termination=("n_gen", 15)
    )
    assert solution.recommended | {"size": 0} == {"on": False, "kind": "b", "count": 1, "size": 0}
    assert set(SEEN) == {"a", "b"}
    assert run(Named(), MixedVariableGA(pop_size=20), 310).X[0, :3].tolist() == [0, 1, 1]


@pytest.mark.parametrize("case", ["rrap-series", "morap-taboada-coit", "zdt1"])
def test_every_named_algorithm_repeats_itself(case):
    problem = get_problem(case) if case == "zdt1" else relmoo.get_problem(case)
    before = np.random.default_rng
    for name in fitting(problem):
        first, again = (run(problem, name, 1000, seed=0) for _ in "12")
        assert np.array_equal(first.trace, again.trace), name
        if len(first.F):
            found = [relmoo.solve(problem, name, termination=("n_eval", 1000)).X for _ in "12"]
            assert np.array_equal(*found), name
    assert np.random.default_rng is before


def test_deaps_selection_by_reference_points_repeats_itself():
    def population():
        toolbox = make_toolbox(relmoo.get_problem("cnc-machine-tool"), seed=1)
        toolbox.register("select", tools.selNSGA3, ref_points=tools.uniform_reference_points(2, 12))
        with seeded(1):
            return algorithms.eaMuPlusLambda(
                toolbox.population(n=20), toolbox, 20, 20, 0.7, 0.3, 8, verbose=False
            )[0]

    assert population() == population()


class Logged(Bowl):
    def _evaluate(self, X, out, *args, **kwargs):
        super()._evaluate(X, out)
        sys.modules[__name__].SEEN.extend(np.where(out["G"] <= 0, out["F"], np.inf)[:, 0])


@pytest.mark.parametrize("name", fitting(Bowl(1)))
def test_the_best_evaluation_within_the_budget_is_the_result(name):
    SEEN.clear()
    outcome = run(Logged(1), name, 457)
    assert len(SEEN) == 458, "the budget, and the check of the result"
    assert outcome.F[0, 0] == min(SEEN) == outcome.trace[-1, 1]


def test_a_copy_of_the_best_design_past_the_budget_costs_nothing():
    de = {"name": "de", "pop_size": 30, "repair": "feasible"}
    runs = run_study(Study(["rap-convex-quadratic"], [de], seeds=4, evaluations=4000), jobs=1).runs
    assert runs["feasible"].all()
    assert (runs["success"] == runs["evaluations_to_success"].notna()).all()
    front = run(Indexed(int, n_obj=2), "nsga2", 250).F
    assert front.tolist() == [[4 + 2 * k, 4 - k] for k in range(5)]


def test_a_rival_gets_the_operators_of_pymoos_manual(cli):
    problem = relmoo.get_problem("rap-fyffe-33-no-mixing")
    rounded = {"prob": 1.0, "eta": 3.0, "vtype": float, "repair": RoundingRepair()}
    by_hand = GA(sampling=IntegerRandomSampling(), crossover=SBX(**rounded), mutation=PM(**rounded))
    assert run(problem, "ga", 3000).F[0] == minimize(problem, by_hand, ("n_eval", 3000), seed=1).F
    real = minimize(problem, GA(), ("n_eval", 3000), seed=1).F
    assert run(problem, {"name": "ga", "operators": "real"}, 3000).F[0] == real
    Path("s.toml").write_text(
        'problems = ["rap-convex-quadratic"]\nalgorithms = ["ga", "de"]\nseeds = 1\nevaluations = '
        "200"
    )
    shown = cli("study", "run", "s.toml", "--out", "out", "--jobs", 1).out
    assert "ga uses pymoo's operators for integers" in shown
    assert "de uses its real-valued search" in shown


@pytest.mark.parametrize(
    ("optimum", "is_beaten"),
    [([4.0], False), ([4 + 1e-10], False), ([4.5], True), ([[6.0, 5.0], [13.0, 1.0]], True)],
)
def test_beating_a_declared_optimum_is_loud(optimum, is_beaten):
    problem = Indexed(int, np.ndim(optimum), optimum)
    result = run_study(Study([problem], ["nsga2"], seeds=1, evaluations=600), jobs=1)
    assert ["beat the declared optimum" in text for text in result.warnings] == [True] * is_beaten
    if problem.n_obj == 1:
        assert result.runs["gap"][0] == pytest.approx(4 / optimum[0] - 1 if is_beaten else 0)


def test_a_larger_archive_gains_nothing():
    swarms = [{"name": "cultural-dmopso", "archive_size": size} for size in (40, 400)]
    result = run_study(Study(["cnc-machine-tool"], swarms, seeds=3, evaluations=8000), jobs=1)
    small, large = result.summary["median"]
    assert large == pytest.approx(small, rel=0.25)
    whole = run_study(Study(["cnc-machine-tool"], swarms, 3, 8000, front_size=400), jobs=1)
    assert whole.summary["median"][1] < 0.4 * small


@pytest.mark.parametrize("n_obj", [2, 3, 5])
def test_a_cut_front_is_a_well_spread_subset(n_obj):
    F = np.abs(np.random.default_rng(n_obj).normal(size=(300, n_obj)))
    F /= np.linalg.norm(F, axis=1, keepdims=True)
    kept = cut_to_size(F, 30)
    assert len({tuple(row) for row in kept} & {tuple(row) for row in F}) == 30
    assert hypervolume(kept) > np.median([hypervolume(F[k::10]) for k in range(10)])


def test_many_objectives_get_an_approximate_hypervolume(cli):
    two = np.full((2, 15), 0.1)
    two[0, 0] = two[1, 1] = 0.6
    assert hypervolume(two) == pytest.approx(0.75, rel=0.1)
    Path("s.toml").write_text(
        'problems = [{name = "dtlz2", n_obj = 15, n_var = 24}]\nalgorithms = ["bavp"]\nseeds = '
        "1\nevaluations = 2000"
    )
    assert (
        "hypervolume is approximated"
        in cli("study", "run", "s.toml", "--out", "out", "--jobs", 1).out
    )


def test_imports_count_toward_neither_the_seconds_nor_the_time_limit(tmp_path, monkeypatch):
    class Lazy(Bowl):
        def _evaluate(self, X, out, *args, **kwargs):
            import slow_to_import  # noqa: F401

            super()._evaluate(X, out)

    # The module moves the clock, so that the test does not depend on the machine's speed.
    clock = [1.0]
    monkeypatch.setattr(
        "relmoo.experiments._clock.time", type("Time", (), {"monotonic": lambda: clock[0]})
    )
    monkeypatch.setattr("sys.test_clock", clock, raising=False)
    (tmp_path / "slow_to_import.py").write_text("import sys\nsys.test_clock[0] += 100")
    monkeypatch.syspath_prepend(tmp_path)
    assert run(Lazy(1), "bavp", 300, time_limit=10).seconds == 0
    assert clock == [101]
