"""A search that is cut short claims no proof, and its bound holds. Brute force is the judge."""

from itertools import combinations_with_replacement

import moocore
import numpy as np
import pytest

import relmoo
from relmoo.exact import _knapsack, _listed
from relmoo.problems import RedundancyAllocation, _part_options, random_redundancy
from tests.helpers import feasible

NO_TIME = 1e-9


def every_sum(tables):
    sums = np.zeros((1, tables[0].shape[1]))
    for table in tables:
        sums = (sums[:, None] + table).reshape(-1, sums.shape[1])
    return sums


def catalogue(seed, subsystems, types):
    """Return each part type's reliability, cost and weight; a better one is dearer."""
    quality, surcharge, weight = np.random.default_rng(seed).random((3, subsystems, types))
    return np.dstack([0.6 + 0.35 * quality, 1 + 4 * quality + surcharge, 1 + 4 * weight])


def problem_of(parts, **arguments):
    keys = ("reliability", "cost", "weight")
    options = [[dict(zip(keys, part, strict=True)) for part in types] for types in parts.tolist()]
    return RedundancyAllocation(options=options, **arguments)


def feasible_designs(parts, limits, max_units, required=1, mixing=True):
    """Return the unreliability, cost and weight of each design, for 1 or 2 required units."""
    tables = []
    for types in parts:
        rows = []
        for units in range(required, max_units + 1):
            for mix in combinations_with_replacement(range(len(types)), units):
                if mixing or len(set(mix)) == 1:
                    works, cost, weight = types[list(mix)].T
                    none_works = (1 - works).prod()
                    one_works = none_works * (works / (1 - works)).sum()
                    fails = none_works + (required == 2) * one_works
                    rows.append([-np.log1p(-fails), cost.sum(), weight.sum()])
        tables.append(np.array(rows))
    hazard, cost, weight = every_sum(tables).T
    fits = (cost <= limits["cost"]) & (weight <= limits["weight"])
    return np.c_[-np.expm1(-hazard), cost, weight][fits]


def test_an_unfinished_knapsack_is_proven_only_where_it_is_right(monkeypatch):
    monkeypatch.setattr(_knapsack, "_BEAMS", (1,))
    missed = 0
    for seed in range(30):
        tables = np.random.default_rng(seed).uniform(1, 2, (7, 5, 4))
        limits = np.full(3, 10.0)
        sums = every_sum(tables)
        optimum = sums[(sums[:, 1:] <= limits).all(axis=1), 0].min(initial=np.inf)
        found = _knapsack.Knapsack(list(tables), limits, deadline=0).best()
        chosen = tables[np.arange(7), found.picks].sum(axis=1)
        assert (chosen[:, 1:] <= limits).all()
        assert found.bound is None or found.bound <= optimum + 1e-12
        if chosen[:, 0].min(initial=np.inf) > optimum + 1e-9:
            missed += 1
            assert not found.proven
    assert missed >= 5


@pytest.mark.parametrize("objective", ["unreliability", "cost"])
def test_an_unfinished_search_reports_a_gap_that_covers_its_miss(objective, monkeypatch):
    monkeypatch.setattr(_knapsack, "_BEAMS", (1,))
    limits, missed = {"cost": 48, "weight": 36}, 0
    target = 0.7 if objective == "cost" else None
    for seed in range(20):
        parts, rules = catalogue(seed, 5, 3), {"max_units": 4, "mixing": False}
        designs = feasible_designs(parts, limits, **rules)
        optimum = designs[designs[:, 0] <= 0.3, 1].min() if target else designs[:, 0].min()
        problem = problem_of(
            parts, limits=limits, objectives=objective, target=target, time_limit=NO_TIME, **rules
        )
        solution = relmoo.solve(problem)
        excess = solution.F[0, 0] / optimum - 1
        assert feasible(problem, solution.X)
        assert -1e-12 <= excess <= solution.gap + 1e-12
        if excess > 1e-9:
            missed += 1
            assert solution.status == "best-found"
    assert missed >= 2


def test_an_unfinished_search_falls_back_on_the_most_reliable_design(monkeypatch):
    monkeypatch.setattr(_knapsack, "_BEAMS", (1,))
    problem = problem_of(
        catalogue(2, 5, 3),
        limits={"cost": 48, "weight": 36},
        objectives="cost",
        target=0.7,
        max_units=4,
        mixing=False,
        time_limit=NO_TIME,
    )
    solution = relmoo.solve(problem)
    assert solution.status == "best-found"
    assert feasible(problem, solution.X)


def test_a_list_of_designs_under_a_ceiling_says_whether_it_is_whole():
    tables = np.random.default_rng(0).uniform(1, 2, (5, 4, 2))
    sums = every_sum(tables)
    count = ((sums[:, 0] <= 7.5) & (sums[:, 1] <= 7.5)).sum()
    knapsack = _knapsack.Knapsack(list(tables), np.array([7.5]), deadline=np.inf)
    picks, whole = knapsack.all_under(7.5, most=len(sums))
    assert (len(np.unique(picks, axis=0)), whole) == (count, True)
    picks, whole = knapsack.all_under(7.5, most=10)
    assert len(picks) < count
    assert not whole


@pytest.mark.parametrize("required", [1, 2])
def test_thinned_mixes_give_neither_a_proof_nor_a_bound(required, monkeypatch):
    limits, rules, missed = {"cost": 21, "weight": 19}, {"max_units": 7, "required": required}, 0
    for seed in range(4):
        parts = catalogue(seed, 1, 7)
        optimum = feasible_designs(parts, limits, **rules)[:, 0].min()
        whole = relmoo.solve(problem_of(parts, limits=limits, **rules))
        assert (whole.status, whole.F[0, 0]) == ("optimal", pytest.approx(optimum, rel=1e-9))
        with monkeypatch.context() as patch:
            patch.setattr(_part_options, "_MAX_MIXES", 10)
            thinned = relmoo.solve(problem_of(parts, limits=limits, **rules))
        assert (thinned.status, thinned.gap) == ("best-found", None)
        assert feasible(thinned.problem, thinned.X)
        missed += thinned.F[0, 0] > optimum * (1 + 1e-9)
    assert missed


def test_thinned_mixes_do_not_prove_a_target_out_of_reach(monkeypatch):
    monkeypatch.setattr(_part_options, "_MAX_MIXES", 10)
    problem = problem_of(catalogue(0, 1, 7), limits={"cost": 21}, max_units=7, target=1 - 1e-9)
    with pytest.raises(relmoo.InfeasibleError, match="was not reached") as caught:
        relmoo.solve(problem)
    assert not caught.value.proven


def test_a_thinned_front_is_not_proven(monkeypatch):
    parts, limits = catalogue(0, 4, 3), {"cost": 40, "weight": 30}
    designs = feasible_designs(parts, limits, max_units=3)[:, :2]
    front = np.unique(designs[moocore.is_nondominated(designs)], axis=0)

    def solved():
        objectives = ["unreliability", "cost"]
        return relmoo.solve(problem_of(parts, limits=limits, max_units=3, objectives=objectives))

    whole = solved()
    assert whole.status == "optimal"
    assert pytest.approx(front, rel=1e-9) == whole.F
    monkeypatch.setattr(_listed, "MAX_FRONT", 5)
    thinned = solved()
    assert len(thinned.F) < len(front)
    assert (thinned.status, thinned.gap) == ("best-found", None)
    assert feasible(thinned.problem, thinned.X)


def test_a_front_that_runs_out_of_time_is_not_proven():
    def solved(seconds):
        objectives = ["unreliability", "cost"]
        return relmoo.solve(random_redundancy(6, objectives=objectives, time_limit=seconds))

    assert (solved(NO_TIME).status, solved(600).status) == ("best-found", "optimal")
