"""Availability allocation, and redundancy allocation with repair, wear-out and common cause."""

import math
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize

import relmoo
from relmoo.problems import (
    AvailabilityAllocation,
    RedundancyAllocation,
    random_availability,
    random_redundancy,
)
from relmoo.systems._repair import is_convex_with_repair, repaired_group
from tests.helpers import bridges, feasible
from tests.systems import oracles
from tests.systems.oracles import node


def availability_problem(nodes, **keywords):
    return AvailabilityAllocation(
        mtbf=[own["scale"] for own in nodes],
        mttr=[own["mttr"] for own in nodes],
        redundancy=[f"{own['k']} of {own['n']}" + " standby" * own["cold"] for own in nodes],
        common_cause=[own["beta"] for own in nodes],
        **keywords,
    )


@pytest.mark.parametrize("seed", range(5))
def test_availability_values_and_optimum(seed):
    random = np.random.default_rng(seed)
    nodes, prices = oracles.random_groups(random), random.uniform(1, 9, (2, 3))
    allowed = 0.2 * (1 - oracles.steady_state(nodes)[0])
    given = {"mtbf_cost": prices[0], "mttr_cost": prices[1], "exponent": 1.5}
    problem = availability_problem(nodes, target=1 - allowed, objectives="cost", **given)

    def down(gains):
        better = (
            own | {"scale": own["scale"] * math.exp(up), "mttr": own["mttr"] / math.exp(cut)}
            for own, up, cut in zip(nodes, *gains.reshape(2, 3), strict=True)
        )
        return 1 - oracles.steady_state(list(better))[0]

    found = minimize(
        lambda gains: (
            (prices * np.expm1(1.5 * gains.reshape(2, 3))).sum(0) @ [o["n"] for o in nodes]
        ),
        np.ones(6),
        bounds=[(0, math.log(10))] * 6,
        constraints={"type": "ineq", "fun": lambda gains: math.log(allowed / down(gains))},
        method="SLSQP",
        options={"eps": 1e-5, "ftol": 1e-9},
    )
    solution = relmoo.solve(problem)
    assert solution.status == "optimal"
    assert solution.F[0, 0] == pytest.approx(found.fun, rel=1e-5)
    budget = solution.F[0, 0]
    other = relmoo.solve(
        availability_problem(nodes, budget=budget, objectives="unavailability", **given)
    )
    assert (other.status, other.F[0, 0]) == ("optimal", pytest.approx(allowed))


def test_the_front_runs_from_the_target_to_the_budget():
    problem = random_availability(7, budget=150)
    solution = relmoo.solve(problem, n_points=20)
    assert (solution.status, len(solution.F)) == ("optimal", 20)
    assert (solution.F[0, 1], solution.F[-1, 0]) == pytest.approx((0.02, 150))
    unlimited = relmoo.solve(random_availability(3, target=None))
    assert (unlimited.status, unlimited.F[0, 0]) == ("optimal", 0)
    assert unlimited.X[-1] == pytest.approx(unlimited.X[0] * ([10] * 3 + [0.1] * 3))


def test_availability_on_a_structure_claims_no_proof():
    problem = random_availability(5, structure=bridges(1), target=0.99999, objectives="cost")
    solution = relmoo.solve(problem)
    assert (solution.status, solution.gap) == ("best-found", None)
    assert feasible(problem, solution.X)
    assert solution.F[0, 0] <= 1.001 * relmoo.solve(problem, "penalty-sa").F[0, 0]


def test_availability_out_of_reach():
    pumps = {"mtbf": 100, "mttr": 1, "redundancy": ["1oo3"], "common_cause": 0.3, "names": ["Pump"]}
    with pytest.raises(
        relmoo.InfeasibleError, match="availability of 0.99998.*common cause of 'Pump'"
    ):
        relmoo.solve(AvailabilityAllocation(**pumps, target=0.999999))
    with pytest.raises(relmoo.InfeasibleError, match="cheapest design for it costs"):
        relmoo.solve(AvailabilityAllocation(**pumps, target=0.9999, budget=1))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"max_mtbf": 5}, "'S1': mtbf .* is above max_mtbf"),
        ({"redundancy": ["dual"]}, "'S1', redundancy: 'dual' is no redundancy"),
        ({"redundancy": ["2oo3"], "quantity": 2}, "3 units, but the quantity is 2"),
        ({"target": 99.9}, "write 0.999"),
    ],
)
def test_availability_refusals(change, message):
    with pytest.raises(relmoo.InputError, match=message):
        AvailabilityAllocation(mtbf=100, mttr=1, **change)


@pytest.mark.parametrize(
    ("k", "spares", "cold", "beta"), list(product((1, 3), (1, 3), (False, True), (0, 0.1, 0.9)))
)
def test_what_is_proven_convex_is_so_and_has_the_right_slope(k, spares, cold, beta):
    units = np.geomspace(1e-4, 10, 400)[:, None]
    found = repaired_group(units, *np.array([[k], [spares]]), np.array([cold]), np.array([beta]))
    chords = np.diff(found.hazard[:, 0]) / np.diff(units[:, 0])
    assert chords == pytest.approx(np.sqrt(found.slope[1:, 0] * found.slope[:-1, 0]), rel=2e-3)
    if is_convex_with_repair(k, spares, cold, beta):
        assert (np.diff(chords) > -1e-9).all()
    assert is_convex_with_repair(k, spares, cold, beta) or beta > 0.1


def one_subsystem(part, **keywords):
    return RedundancyAllocation(options=[[part | {"cost": 1}]], max_units=5, **keywords)


@pytest.mark.parametrize(("k", "cold", "beta"), list(product((1, 2), (False, True), (0, 0.1))))
def test_groups_of_each_life(k, cold, beta):
    rules = {"required": k, "strategy": "cold" if cold else "active", "common_cause": beta}
    repaired = one_subsystem({"mtbf": 90, "mttr": 7}, life="repairable", **rules)
    constant = one_subsystem({"failure_rate": 1 / 90}, mission_time=60, **rules)
    weibull = {"weibull_shape": 2.2, "weibull_scale": 90}
    wearing = one_subsystem(weibull, life="weibull", mission_time=120, **rules)
    assert repaired.objective_names == ["unavailability"]
    for n in range(k, 6):
        group = node("a", n, k, cold, beta * (n > k), scale=90, mttr=7)
        assert repaired.evaluate([n])[0] == pytest.approx(1 - oracles.steady_state([group])[0])
        assert constant.evaluate([n])[0] == pytest.approx(1 - oracles.reliability([group], 60))
        lives = oracles.lives([group | {"shape": 2.2}], np.random.default_rng(n), 200_000)
        assert wearing.evaluate([n])[0] == pytest.approx((lives < 120).mean(), abs=0.004)


@pytest.mark.parametrize(
    ("k", "shape", "switch"),
    [*product((1,), (1, 2.5), ("bound", "demand")), (2, 1, "demand")],
)
def test_mixed_standby_and_the_switch_against_a_simulation(k, shape, switch):
    part, size = {"weibull_shape": shape, "weibull_scale": 100}, 200_000
    rules = {"required": k, "switch": switch, "switch_reliability": 0.8, "strategy": "mixed"}
    problem, random = (
        one_subsystem(part, life="weibull", mission_time=160, **rules),
        np.random.default_rng(0),
    )
    for cold in range(6 - k):
        ends = np.sort(100 * random.weibull(shape, (5 - cold, size)), axis=0)[-k:]
        works = np.ones(size, dtype=bool)
        for spare in range(cold):
            if switch == "demand" or not spare:
                works &= random.random(size) < 0.8
            ends[0] += works * 100 * random.weibull(shape, size)
            ends.sort(axis=0)
        assert problem.evaluate([5, cold])[0] == pytest.approx((ends[0] < 160).mean(), abs=0.004)
        assert problem.describe([5, cold]).subsystems[0]["cold_units"] == cold


def test_the_switch_in_closed_form():
    rules = {"strategy": "cold", "switch_reliability": 0.9, "mission_time": 2}
    bound, demand = (
        one_subsystem({"failure_rate": 1}, **rules, **own) for own in ({}, {"switch": "demand"})
    )
    assert 1 - bound.evaluate([3])[0] == pytest.approx(math.exp(-2) * (1 + 0.9 * (2 + 2)))
    assert 1 - demand.evaluate([3])[0] == pytest.approx(math.exp(-2) * (1 + 0.9 * 2 + 0.81 * 2))


@pytest.mark.parametrize(
    "rules",
    [
        {"life": "repairable"},
        {"life": "repairable", "mixing": False, "strategy": "choose", "common_cause": 0.05},
        {
            "life": "weibull",
            "mixing": False,
            "strategy": ["mixed", "cold", "active"],
            "switch_reliability": 0.9,
        },
    ],
)
def test_the_optimum_against_brute_force(rules):
    problem = random_redundancy(3, 5, types=2, max_units=4, **rules)
    X = np.array(
        list(product(*(range(int(a), int(b) + 1) for a, b in zip(*problem.bounds(), strict=True))))
    )
    F, G = problem.evaluate(X)
    solution = relmoo.solve(problem)
    assert (solution.status, solution.F[0, 0]) == (
        "optimal",
        pytest.approx(F[(G <= 0).all(1)].min()),
    )


def test_a_common_cause_that_no_number_of_units_overcomes():
    problem = one_subsystem({"reliability": 0.9}, common_cause=0.1, target=0.999, objectives="cost")
    with pytest.raises(relmoo.InfeasibleError, match="is 0.9895.* common cause of 'S1'"):
        relmoo.solve(problem)


@pytest.mark.parametrize("header", ["mttr", "mttr_h", "weibull_shape", "common_cause", "mtbf"])
def test_the_new_keys_stay_resources_by_default(cli, header):
    Path("parts.csv").write_text(f"subsystem,reliability,{header}\na,0.9,2\nb,0.8,3")
    Path("m.toml").write_text(
        f'kind = "redundancy"\nlimits = {{ {header} = 8 }}\nparts = "parts.csv"'
    )
    assert cli("solve", "m.toml", "--json", "--strict").json["system"][header] == 8


def test_repairable_parts_from_a_table_with_units(cli):
    Path("parts.csv").write_text("Subsystem,MTBF (years),MTTR (days),Cost\na,1,5,2")
    model = 'kind = "redundancy"\nlife = "repairable"\nobjectives = "cost"\ntarget = 0.9999\n'
    Path("m.toml").write_text(model + 'parts = "parts.csv"')
    system = cli("solve", "m.toml", "--json", "--out", "out").json["system"]
    assert (system["units"], system["unavailability"]) == (3, pytest.approx((5 / 370) ** 3))
    assert (
        'set life to "repairable"' in cli("solve", "m.toml", "--set", "life=mission", status=2).err
    )


@pytest.mark.parametrize(
    "name", ["availability-press-line", "rap-repairable-plant", "rap-wear-out-mixed"]
)
def test_the_cases_are_proven_and_their_designs_read_back(cli, name):
    assert cli("solve", name, "--json", "--out", "out").json["status"] == "optimal"
    assert cli("check", name, "out/design.csv", "--json").json["designs"][0]["feasible"]
