"""The variables' groups, the moves that use them, and the subsystem search."""

from itertools import product

import numpy as np
import pytest
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import relmoo
from relmoo.algorithms import BAVP, PenaltySA, SubsystemSearch
from relmoo.algorithms._bounds import checked_groups
from relmoo.algorithms._box import Box
from relmoo.algorithms._combinations import best_combinations
from relmoo.algorithms._neighbours import Neighbours
from relmoo.algorithms._subsystem_steps import SubsystemSteps
from relmoo.problems import random_redundancy


class Blind(Problem):
    """Shows only a problem's values and groups, with the columns shuffled."""

    def __init__(self, inner, transform=lambda F: F):
        order = np.random.default_rng(0).permutation(inner.n_var)
        sizes = {"n_var": inner.n_var, "n_ieq_constr": inner.n_ieq_constr}
        super().__init__(**sizes, xl=inner.xl[order], xu=inner.xu[order], vtype=int)
        back = order.argsort()
        self.variable_groups = [back[group].tolist() for group in inner.variable_groups]
        self.values, self.transform = lambda X: inner.evaluate(X[:, back]), transform
        self.seen = []

    def _evaluate(self, X, out, *args, **kwargs):
        self.seen += map(bytes, X)
        F, out["G"] = self.values(X)
        out["F"] = self.transform(F)


def box(lower, upper, groups):
    ends = np.array([lower, upper], dtype=float)
    listed = checked_groups(groups, len(lower))
    return Box(*ends, np.ones(len(lower), bool), listed, np.random.default_rng(0))


@pytest.mark.parametrize("name", relmoo.list_problems())
def test_each_group_is_one_subsystem(name):
    problem = relmoo.get_problem(name)
    groups = problem.variable_groups
    assert sorted(k for group in groups for k in group) == list(range(problem.n_var))
    assert {type(k) for group in groups for k in group} == {int}
    if name == "spindle-system":
        assert groups.pop(0) == [0, 1, 2]
    owners = [{problem.variable_names[k].split(": ")[0] for k in group} for group in groups]
    assert owners == [{row["name"]} for row in problem.describe(problem.xu).subsystems]


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ([[0, 1], [1]], "column 1 is in group 0, and again in group 1"),
        ([[0], [3]], "group 1: a column is 3, but must be at least 0 and at most 2"),
        ([[-1]], "a column is -1"),
        ([[0.5]], "whole number"),
        ([0, 1], "a list of lists"),
        ("01", "a list of lists"),
    ],
)
def test_bad_groups_are_refused(groups, message):
    problem = Problem(n_var=3, xl=0, xu=1)
    problem.variable_groups = groups
    with pytest.raises(relmoo.InputError, match=f"variable_groups: .*{message}"):
        PenaltySA().setup(problem)


def test_a_variable_in_no_group_stands_alone():
    assert [own.tolist() for own in checked_groups([np.array([2, 0]), []], 3)] == [[2, 0], [1]]


def test_the_neighbours_of_counts_and_of_choices():
    def listed(lower, upper, setting):
        own = Neighbours(box(lower, upper, [range(len(lower))]))
        return {"".join(map(str, row)) for row in own.of(0, np.array(setting, float)).astype(int)}

    assert listed([0, 0], [3, 3], [3, 0]) == {"20", "31", "21", "02", "03"}
    assert listed([1, 1], [3, 2], [1, 1]) == {"21", "31", "12", "22", "32"}
    assert listed([0], [20], [5]) == {"1", "3", "4", "6", "7", "9", "13"}


def test_a_step_changes_up_to_three_subsystems_and_borrows_them_whole():
    steps = SubsystemSteps(box([0] * 12, [9] * 12, np.arange(12).reshape(6, 2)))
    X = steps.take(np.ones((500, 12)), np.full((500, 12), 9.0)).reshape(500, 6, 2)
    assert set((X != 1).any(axis=2).sum(axis=1)) - {0} == {1, 2, 3}
    # A borrowed subsystem may also be moved, but keeps none of its old values.
    assert not ((X == 9).any(axis=2) & (X == 1).any(axis=2)).any()
    assert 0 < (X == 9).all(axis=2).sum() < (X != 1).any(axis=2).sum()


@pytest.mark.parametrize("seed", range(20))
def test_combinations_against_brute_force(seed):
    random = np.random.default_rng(seed)
    effects = [np.c_[random.normal(size=(4, 3)), np.zeros(4)] for _ in range(4)]
    # Only one subsystem moves the last constraint, and one option could not be evaluated.
    effects[1][:2, 3], effects[2][3] = 2, np.nan
    present = np.array([5.0, -0.5, -0.5, -1])
    choices = np.array(list(product(range(4), repeat=4)))
    totals = present + sum(own[choices[:, k]] for k, own in enumerate(effects))
    values = np.where((totals[:, 1:] <= 0).all(axis=1), totals[:, 0], np.inf)
    assert values.min() < np.inf
    assert np.array_equal(best_combinations(present, effects, random)[0], choices[values.argmin()])


@pytest.mark.parametrize("transform", [lambda F: F, lambda F: 1e6 * (F - 1), np.log])
@pytest.mark.parametrize("seed", range(3))
def test_the_search_finds_the_proven_optimum_with_no_design_twice(seed, transform):
    problem = random_redundancy(10, 50 + seed)
    blind = Blind(problem, transform)
    found = minimize(blind, SubsystemSearch(), ("n_eval", 2500), seed=seed)
    assert found.F[0] == pytest.approx(transform(problem.pareto_front()[0, 0]), rel=1e-12)
    assert len(set(blind.seen)) == len(blind.seen) == 2500


@pytest.mark.parametrize(
    "problem",
    [
        random_redundancy(8, 7, objectives="cost", target=0.95, limits={}),
        relmoo.get_problem("rap-nonseries-5x2"),
        relmoo.get_problem("rap-coit-2003-strategy-choice"),
    ],
)
def test_the_search_where_effects_do_not_add_up(problem):
    assert relmoo.solve(problem, "subsystem-search", termination=("n_eval", 4000)).gap == 0


def test_the_search_on_a_large_model():
    problem = random_redundancy(50, 7)
    assert relmoo.solve(problem, "subsystem-search", termination=("n_eval", 6000)).gap < 0.01


class Shares(Problem):
    """Twelve units go to three places. Any design with an empty second place is NaN."""

    def __init__(self):
        super().__init__(n_var=3, n_eq_constr=1, xl=0, xu=30, vtype=int)

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = np.where(X[:, 1], ((X - [9, 0, 7]) ** 2).sum(axis=1), np.nan)
        out["H"] = X.sum(axis=1) - 12


@pytest.mark.parametrize("start", [None, np.zeros((1, 3))])
def test_the_search_meets_an_equality_beside_nan(start):
    found = minimize(Shares(), SubsystemSearch(sampling=start), ("n_eval", 600), seed=1)
    assert (found.F[0], found.X.sum()) == (1 + 4 + 9, 12)


def test_the_search_says_what_it_is_for():
    with pytest.raises(relmoo.InputError, match="is for whole numbers.* use one of .*penalty-sa"):
        relmoo.solve(relmoo.get_problem("rrap-series"), "subsystem-search")
    with pytest.raises(relmoo.InputError, match="variable 0 is real"):
        minimize(relmoo.get_problem("rrap-series"), SubsystemSearch())
    with pytest.raises(relmoo.InputError, match="for one objective"):
        minimize(relmoo.get_problem("morap-taboada-coit"), SubsystemSearch())


@pytest.mark.parametrize(("make", "most"), [(PenaltySA, 0.02), (BAVP, 0.2)])
def test_groups_pay_and_designs_are_seldom_repeated(make, most):
    problem = random_redundancy(10, 60)
    optimum, gaps = problem.pareto_front()[0, 0], {}
    for has_groups in (True, False):
        blind = Blind(problem)
        blind.variable_groups = blind.variable_groups if has_groups else None
        runs = [minimize(blind, make(), ("n_eval", 12_000), seed=seed) for seed in range(3)]
        gaps[has_groups] = np.median([run.F[0] / optimum - 1 for run in runs])
        assert len(set(blind.seen[:12_000])) > 11_000
    assert gaps[True] < min(most, gaps[False])


class Wanted(Problem):
    """Each variable has a best value. The one constraint always holds, with the given slack."""

    def __init__(self, n_var, upper, slack=1.0):
        super().__init__(n_var=n_var, n_ieq_constr=1, xl=0, xu=upper, vtype=int)
        self.wanted = np.random.default_rng(0).integers(np.add(upper, 1), size=n_var)
        self.slack, self.seen = slack, []

    def _evaluate(self, X, out, *args, **kwargs):
        self.seen += map(bytes, X)
        out["F"], out["G"] = ((X - self.wanted) ** 2).sum(axis=1), np.full(len(X), -self.slack)


@pytest.mark.parametrize("slack", [1, np.inf])
def test_without_a_termination_the_search_outlasts_a_long_survey(slack):
    problem = Wanted(150, 5, slack)
    assert minimize(problem, SubsystemSearch(), ("n_eval", 1000), seed=1).F[0] == 0
    assert minimize(problem, SubsystemSearch(), seed=1).F[0] == 0


@pytest.mark.parametrize("upper", [0, 1, 4, np.array([0, 2, 30, 1])])
def test_the_search_ends_when_it_has_tried_every_design_once(upper):
    problem = Wanted(4, upper)
    minimize(problem, SubsystemSearch(), ("n_eval", 20_000), seed=1)
    assert len(problem.seen) == len(set(problem.seen)) == np.prod(problem.xu + 1)


@pytest.mark.parametrize("lower", [0, 1])
def test_a_step_in_a_large_group_lists_few_neighbours(lower):
    own, X = Neighbours(box([lower] * 100, [8] * 100, [range(100)])), np.full((200, 100), 3.0)
    own.step(X, np.arange(200))
    assert set((X != 3).sum(axis=1)) == {1, 2}
    assert own._n_cached < 200 * 100
