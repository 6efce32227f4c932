"""The discrete solvers against brute force, closed forms and a MILP."""

from itertools import product

import moocore
import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import relmoo
from relmoo import InfeasibleError, InputError
from relmoo.exact import _knapsack
from relmoo.problems import Law, RedundancyAllocation, random_redundancy
from relmoo.systems import Structure
from tests.exact.methods import METHODS, force_method
from tests.helpers import BRIDGE, bridges, feasible

SHAPES = [
    (3, None),
    (3, Structure.k_out_of_n(2, 0, 1, 2)),
    (4, Structure.series(0, Structure.parallel(1, Structure.series(2, 3)))),
    (5, Structure.from_paths(BRIDGE)),
    (3, Structure.from_paths([[0], [2]])),
    (4, Structure.series(Structure.parallel(0, 1), Structure.parallel(2, 3))),
]


def small_problem(seed):
    random = np.random.default_rng(seed)
    size, structure = SHAPES[seed % 5 if seed < 30 else 5]
    goals = [
        ["unreliability"],
        ["cost"],
        ["cost", "unreliability"],
        ["unreliability", "cost", "weight"],
    ]
    standby = random.random() < 0.3
    options = [
        [
            {
                "reliability": random.integers(55, 99) / 100,
                "cost": round(random.uniform(0, 5), seed % 3),
                "weight": random.integers(1, 5),
            }
            for _ in range(random.integers(1, 3) if k < 3 else 1)
        ]
        for k in range(size)
    ]
    return RedundancyAllocation(
        options=options,
        structure=structure,
        limits={"cost": size * random.uniform(3, 9), "weight": size * random.integers(3, 9)},
        objectives=goals[seed % 4],
        target=random.uniform(0.5, 0.9) if seed % 4 == 1 or random.random() < 0.3 else None,
        min_units=int(random.random() < 0.8),
        max_units=3,
        required=1 + (random.random(size) < 0.2),
        mixing=not standby and random.random() < 0.6,
        strategy="choose" if standby else "active",
        switch_reliability=0.9,
        laws={"weight": Law("power", exponent=random.choice([0.5, 1, 1.3]))},
    )


def brute_force(problem):
    ranges = (
        range(int(low), int(high) + 1) for low, high in zip(problem.xl, problem.xu, strict=True)
    )
    F, G = problem.evaluate(np.array(list(product(*ranges)), float), return_values_of=["F", "G"])
    return F[(G <= 0).all(axis=1)]


def distinct_front(F):
    F = np.unique(F.round(11), axis=0)
    return F[moocore.is_nondominated(F)] if F.shape[1] > 1 else F[:1]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(40))
def test_small_problems_against_brute_force(seed, method, monkeypatch):
    problem = small_problem(seed)
    force_method(monkeypatch, method)
    F = brute_force(problem)
    if not len(F):
        with pytest.raises(InfeasibleError) as caught:
            relmoo.solve(problem)
        assert caught.value.proven
        return
    solution = relmoo.solve(problem)
    assert feasible(problem, solution.X)
    assert solution.status == "optimal"
    assert distinct_front(solution.F) == pytest.approx(distinct_front(F), abs=1e-10)


@pytest.mark.parametrize("whole_costs", [True, False])
def test_thirty_subsystems_against_a_milp(whole_costs):
    problem = random_redundancy(30, 1, whole_costs=whole_costs, mixing=False, max_units=5)
    sums = np.vstack([parts.choices()[1] for parts in problem._part_options])
    one_each = LinearConstraint(np.kron(np.eye(30), np.ones(15)), 1, 1)
    within = LinearConstraint(sums[:, 1:].T, ub=list(problem.limits.values()))
    found = milp(
        1e5 * sums[:, 0], integrality=1, constraints=[one_each, within], options={"mip_rel_gap": 0}
    )
    assert problem.pareto_front()[0, 0] == pytest.approx(-np.expm1(-found.fun / 1e5), rel=1e-7)


@pytest.mark.parametrize(
    "options",
    [
        {"size": 1000},
        {"size": 200, "whole_costs": False},
        {"size": 50, "types": 1, "structure": bridges(10), "limits": {"cost": 500}},
        {"size": 50, "types": 2, "structure": bridges(10), "limits": {"cost": 450}},
    ],
)
def test_large_problems_are_proven(options):
    assert relmoo.solve(random_redundancy(**options)).status == "optimal"


def test_a_time_limit_gives_a_design_and_a_bound():
    def problem(seconds):
        return random_redundancy(
            10, 3, structure=bridges(2), mixing=False, max_units=4, time_limit=seconds
        )

    hurried, best = relmoo.solve(problem(1e-9)), relmoo.solve(problem(60))
    assert (hurried.status, best.status) == ("best-found", "optimal")
    assert feasible(hurried.problem, hurried.X)
    assert hurried.F[0, 0] / best.F[0, 0] - 1 <= hurried.gap + 1e-12 < np.inf


def test_closed_forms():
    def reliability(x, options, **rules):
        return (
            1
            - RedundancyAllocation(options=[options], **rules).evaluate(x, return_values_of=["F"])[
                0
            ]
        )

    a, b = {"reliability": 0.9}, {"reliability": 0.6}
    assert reliability([3], [a], required=2) == pytest.approx(3 * 0.81 - 2 * 0.729)
    assert reliability([2, 1], [a, b], required=2) == pytest.approx(0.81 + 2 * 0.09 * 0.6)
    assert reliability([2.4], [a], strategy="cold") == pytest.approx(0.9 * (1 - np.log(0.9)))
    assert reliability([3], [a], strategy="cold", required=2) == pytest.approx(
        0.81 * (1 - np.log(0.81))
    )


def test_decimal_costs_that_just_fit_are_not_lost_to_rounding():
    options = [[{"reliability": 0.99, "cost": 0.1}]]
    assert RedundancyAllocation(options=options, limits={"cost": 0.3}).pareto_set() == [[3]]
    assert RedundancyAllocation(options=options, objectives="cost", target=0.9999).pareto_set() == [
        [2]
    ]


def test_infeasible_limits_say_what_is_needed():
    options = [
        [{"reliability": 0.9, "cost": 2, "mass": 5}, {"reliability": 0.9, "cost": 5, "mass": 2}]
    ]
    for arguments, cause in [
        ({"limits": {"mass": 1}}, "limit on mass is 1, but even the smallest design needs 2"),
        ({"limits": {"mass": 3, "cost": 3}}, "no design meets all the limits"),
        ({"limits": {"cost": 5}, "target": 0.995}, "cannot be reached: the best .* is 0.99\\."),
    ]:
        with pytest.raises(InfeasibleError, match=cause):
            relmoo.solve(RedundancyAllocation(options=options, **arguments))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (
            {"options": [[{"reliability": 1, "required": 2}]], "limits": {}},
            "'required' cannot be the name of a resource",
        ),
        (
            {"options": [[{"reliability": 1}], [{"reliability": 1, "w": 1}]], "limits": {"w": 1}},
            "'w' is missing",
        ),
        ({"multiplied": ["cost"], "min_units": 0}, "every subsystem must use more than 0"),
        ({"required": 9}, "'S1': required \\(k\\) is 9, above"),
        ({"limits": {"cots": 5}}, "did you mean 'cost'"),
        ({"strategy": "cold"}, "set mixing to false"),
        ({"structure": Structure.series(0, 1, 2)}, "3 parts, but the model has 2"),
        ({"options": [[{"reliability": 95, "cost": 1}]], "limits": {}}, "'type 1'.*write 0.95"),
        (
            {
                "options": [[{"reliability": 1, "cost": 1}], [{"reliability": 1, "cst": 1}]],
                "limits": {},
            },
            "'S2'.*'cost'",
        ),
    ],
)
def test_refusals(change, cause):
    with pytest.raises(InputError, match=cause):
        random_redundancy(2, **change)


@pytest.mark.parametrize("seed", range(4))
def test_highs_finishes_what_the_sweep_cannot(seed, monkeypatch, capfd):
    def solved():
        return relmoo.solve(random_redundancy(12, seed, whole_costs=False))

    expected = solved().F
    monkeypatch.setattr(_knapsack, "_BEAMS", (1,))
    assert solved().status == "optimal"
    assert pytest.approx(expected, rel=1e-9) == solved().F
    assert capfd.readouterr().out == ""


def test_an_unreachable_target_with_no_limit_is_refused_off_series():
    either = Structure.parallel(0, 1)
    problem = random_redundancy(
        2, structure=either, limits={}, objectives="cost", target=1 - 1e-12, max_units=2
    )
    with pytest.raises(InfeasibleError, match="cannot be reached"):
        relmoo.solve(problem)
