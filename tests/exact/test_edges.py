"""Very reliable systems, targets that are met exactly, and the clock. Fractions are the judge."""

import time
from fractions import Fraction
from itertools import product
from math import comb, prod
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import scipy.optimize

import relmoo
from relmoo.exact import CostModel, _box_search, _clock, _highs, least_cost
from relmoo.problems import (
    ContinuousAllocation,
    CostReliability,
    Law,
    RedundancyAllocation,
    ReliabilityRedundancy,
    random_redundancy,
)
from relmoo.systems import Structure
from tests.helpers import BRIDGE, ROOT, bridges, feasible

FAULTS = ROOT / "tests/fixtures/solvers"
WEIGHTS = np.array([1.0, 2.0, 3.0])
METTAS = {
    "feasibility": 0.5,
    "purchase_cost": 0,
    "maintenance_difficulty": 0,
    "development_weight": 1,
    "failure_weight": 1,
}


def both_forms(allowed):
    """Yield each way to state the target, with the most and the least unreliability it may mean."""
    readings = 1 - Fraction(1 - allowed), Fraction(str(allowed))
    yield {"target": 1 - allowed}, min(readings), max(readings)
    yield {"target_unreliability": allowed}, Fraction(allowed), Fraction(allowed)


@pytest.mark.parametrize("top", [1e-16, 1e-14])
@pytest.mark.parametrize("allowed", [1e-6, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12])
def test_a_convex_series_reaches_its_closed_form_with_an_honest_gap(allowed, top):
    for stated, least, most in both_forms(allowed):
        problem = ContinuousAllocation(
            cost=WEIGHTS, cost_law="logarithmic", r_max=1 - top, **stated
        )
        solution = relmoo.solve(problem)
        assert 1 - prod(map(Fraction, solution.X[0])) <= least * (1 + Fraction(1, 10**13))
        # Each part's odds of failure are in proportion to its weight.
        odds = scipy.optimize.brentq(
            lambda k, most=most: np.log1p(k * allowed * WEIGHTS).sum() + np.log1p(-float(most)),
            0,
            1,
            xtol=1e-15,
        )
        optimum = WEIGHTS @ np.log1p(1 / (odds * allowed * WEIGHTS))
        assert -1e-12 <= solution.F[0, 0] / optimum - 1 <= solution.gap + 1e-9 <= 1e-4
        assert solution.status == "optimal" or allowed < 1e-9


@pytest.mark.parametrize("structure", [None, Structure.series(0, Structure.parallel(1, 2))])
@pytest.mark.parametrize("present", [1e-4, 1e-8, 1.234e-11, 1.234e-13])
def test_mettas_keeps_the_digits_and_owns_up_to_coarse_floats(present, structure):
    """With equal parts, those in series halve their failures, and those in parallel stay."""
    table = pd.DataFrame({"Item": list("abc"), "Unreliability": present, "Feasibility": 0.5})
    needed = [present / 2] * 3 if structure is None else [present / 2, present, present]
    whole = structure or Structure.series(0, 1, 2)
    allowed = float(whole.failure_probability(needed))
    result = relmoo.allocate(table, "mettas", unreliability=allowed, structure=structure)
    required = [row["unreliability"] for row in result.subsystems]
    assert whole.failure_probability(required) <= allowed
    assert required == pytest.approx(needed, rel=1e-7 + 4e-16 / present, abs=0)
    excess = result.system["cost"] / np.exp(0.5 * (present / np.array(needed) - 1)).sum() - 1
    assert -1e-9 <= excess <= result.gap + 1e-9 < 0.01
    assert (result.status == "optimal") == (result.gap <= 1e-7)


def test_what_no_float_can_hold_is_refused_but_not_called_impossible():
    table = pd.DataFrame({"Item": list("ab"), "Unreliability": 1e-18, "Feasibility": 0.5})
    with pytest.raises(relmoo.InfeasibleError, match="than a float can hold") as caught:
        relmoo.allocate(table, "mettas", unreliability=1e-20)
    assert not caught.value.proven
    problem = ContinuousAllocation(
        cost=[1, 1], cost_law="logarithmic", r_max=1, target_unreliability=1e-20
    )
    with pytest.raises(relmoo.InfeasibleError, match="was not reached") as caught:
        relmoo.solve(problem)
    assert not caught.value.proven


@pytest.mark.parametrize("structure", [None, Structure.from_paths(BRIDGE)])
@pytest.mark.parametrize("allowed", [1e-13, 1e-14, 1e-15, 1e-18])
def test_very_reliable_redundancy(allowed, structure):
    failures, costs = ["1e-3", "2e-3", "5e-4", "1e-3", "1e-2"], [1, 2, 3, 4, 5]
    options = [
        [{"unreliability": float(q), "cost": c}] for q, c in zip(failures, costs, strict=True)
    ]
    counts = np.array(list(product(range(1, 11), repeat=5)))
    Q = (structure or Structure.series(range(5))).failure_probability(
        np.array(failures, float) ** counts
    )
    forms = (
        list(both_forms(allowed))
        if allowed > 1e-16
        else [({"target_unreliability": allowed}, allowed, allowed)]
    )
    for stated, least, most in forms:
        problem = RedundancyAllocation(
            options=options, structure=structure, objectives="cost", max_units=10, **stated
        )
        solution = relmoo.solve(problem)
        assert solution.status == "optimal"
        assert Q[(counts == solution.X[0]).all(axis=1)] <= float(most)
        assert solution.F[0, 0] <= (counts @ costs)[float(least) >= Q].min()
        system = problem.describe(solution.X[0]).system
        assert system["unreliability"] == pytest.approx(
            Q[(counts == solution.X[0]).all(axis=1)][0], rel=1e-12, abs=0
        )


@pytest.mark.parametrize("reliability", ["0.3", "0.6", "0.9", "0.95", "0.999", "0.99999"])
def test_every_vote_meets_the_target_that_it_reaches_exactly(reliability):
    r = Fraction(reliability)
    for units, required in ((n, k) for n in range(1, 6) for k in range(1, n + 1)):
        fails = sum(comb(units, j) * r**j * (1 - r) ** (units - j) for j in range(required))
        forms = [{"target_unreliability": float(fails)}]
        if Fraction(f"{float(1 - fails):.15g}") == 1 - fails:
            forms.append({"target": float(1 - fails)})
        forms.append({"target_unreliability": float(fails) * (1 - 1e-11)})
        for stated in forms:
            options = [[{"reliability": float(r), "cost": 1}]]
            problem = RedundancyAllocation(
                options=options, required=required, objectives="cost", **stated
            )
            assert relmoo.solve(problem).X[0, 0] == units + (stated is forms[-1])


@pytest.mark.parametrize(
    ("r", "structure", "target"),
    [
        (0.9, None, 0.81),
        (0.7, None, 0.49),
        (0.999999, Structure.parallel(0, 1), 0.999999999999),
        (0.6, Structure.parallel(0, 1), 0.84),
    ],
)
def test_fixed_or_capped_parts_meet_the_target_that_they_reach_exactly(r, structure, target):
    common = {"r_max": [r, r], "target": target, "structure": structure}
    for problem in (
        CostReliability(r_min=r, **METTAS, **common),
        CostReliability(r_min=0.5, **METTAS | {"feasibility": 1}, **common),
        ContinuousAllocation(cost=[1, 2], cost_law="linear", r_min=r, **common),
        ContinuousAllocation(cost=[1, 2], cost_law="linear", **common),
        ReliabilityRedundancy(
            amounts={"cost": [1, 2]},
            cost_law="logarithmic",
            max_units=1,
            objectives="cost",
            **common,
        ),
    ):
        solution = relmoo.solve(problem)
        assert solution.status == "optimal"
        assert solution.X[0, :2] == pytest.approx(r, rel=1e-12)


@pytest.mark.parametrize("structure", [None, Structure.k_out_of_n(2, 0, 1, 2)])
@pytest.mark.parametrize("law", ["linear", "logarithmic", Law("power", exponent=0.5)])
def test_a_part_that_costs_nothing_is_at_its_best(law, structure):
    least = (Law(law) if isinstance(law, str) else law)(0.9) * 3
    for goals in (
        {"objectives": "unreliability", "budget": least},
        {"objectives": "unreliability", "budget": least * 1.01},
        {"objectives": "cost", "target": 0.5},
    ):
        problem = ContinuousAllocation(
            cost=[1, 0, 2], cost_law=law, r_min=0.9, r_max=0.99, structure=structure, **goals
        )
        solution = relmoo.solve(problem)
        assert (solution.status, solution.X[0, 1]) == ("optimal", 0.99)
        assert feasible(problem, solution.X)


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("edge-target", "units", 4),
        ("edge-target-cold", "units", 3),
        ("fixed-edge", "reliability", 0.81),
        ("free-part", "reliability", 0.891),
    ],
)
def test_model_files_on_the_edge(cli, name, key, value):
    document = cli("solve", FAULTS / f"{name}.toml", "--json").json
    assert (document["status"], document["system"][key]) == ("optimal", pytest.approx(value))


@pytest.mark.parametrize(
    ("name", "allowed"),
    [
        ("rap-coit-smith-k-out-of-n", 0.025),
        ("alloc-bridge-cost", 0.01),
        ("rrap-bridge", 0.001),
        ("cnc-machine-tool", 0.15),
        ("cnc-lathe", 0.1),
    ],
)
def test_every_kind_takes_its_target_on_either_side(cli, name, allowed):
    usual = relmoo.solve(relmoo.get_problem(name, target=1 - allowed), n_points=5)
    problem = relmoo.get_problem(name, target_unreliability=allowed)
    assert (problem.target, problem.target_unreliability) == (1 - allowed, allowed)
    assert pytest.approx(usual.F, rel=1e-7) == relmoo.solve(problem, n_points=5).F
    swept = relmoo.sensitivity(usual.problem, "target_unreliability", [allowed], n_points=5)
    assert pytest.approx(usual.F, rel=1e-7) == swept[allowed].F
    limits = {one["name"]: one for one in relmoo.check(problem, usual.X[-1]).constraints}
    assert limits["target_unreliability"]["limit"] == allowed
    assert 0 < limits["target_unreliability"]["value"] <= allowed * (1 + 1e-13)
    with pytest.raises(relmoo.InputError, match="target_unreliability, but only one"):
        relmoo.get_problem(name, target=0.9, target_unreliability=0.1)
    bad = cli("solve", name, "--set", "target_unreliability=2", status=2)
    assert "target_unreliability is 2" in bad.err


def test_the_digits_reach_the_report(cli):
    Path("m.toml").write_text(
        'kind = "redundancy"\nobjectives = ["cost"]\ntarget_unreliability = 5e-20\n'
        'parts = [{subsystem = "A", unreliability = 1.5e-10, cost = 1}]'
    )
    shown = cli("solve", "m.toml", "--out", "out").out
    assert "2.2500e-20" in shown
    assert "an unreliability of 5e-20" in shown
    assert "2.2500e-20" in Path("out/report.html").read_text(encoding="utf-8")
    assert pd.read_csv("out/design.csv").unreliability[0] == pytest.approx(2.25e-20, abs=0)
    assert "infeasible" not in cli("check", "m.toml", "out/design.csv").out.lower()


def test_the_plain_functions_take_the_failure_side():
    model = CostModel(r_min=[0.9, 0.8], r_max=1, feasibility=0.5)
    assert least_cost(model, target_unreliability=0.05) == pytest.approx(least_cost(model, 0.95))
    with pytest.raises(relmoo.InputError, match="present_unreliability is 0.2, but must be"):
        CostModel(r_min=0.9, r_max=1, feasibility=0.5, present_unreliability=0.2)
    with pytest.raises(relmoo.InputError, match="Q must have 2 values"):
        Structure.series(0, 1).failure_probability([0.1])


def test_waiting_does_not_count_toward_the_time_limit():
    deadline = _clock.deadline_in(0.3)
    time.sleep(0.4)
    assert not _clock.has_passed(deadline)


def test_no_solver_reads_the_wall_clock(monkeypatch):
    problems = random_redundancy(10, structure=bridges(2)), relmoo.get_problem("rrap-bridge")
    now = time.monotonic()
    ticks = iter(range(10**9))
    for name in ("monotonic", "perf_counter", "time"):
        monkeypatch.setattr(time, name, lambda: now + 1e3 * next(ticks))
    assert [relmoo.solve(problem).status for problem in problems] == ["optimal"] * 2


def test_highs_gets_more_time_if_the_machine_was_busy(monkeypatch):
    milp, limits = scipy.optimize.milp, []

    def interrupted_once(*arguments, options, **keywords):
        limits.append(options["time_limit"])
        if len(limits) == 1:
            return SimpleNamespace(status=1, x=None)
        return milp(*arguments, options=options, **keywords)

    monkeypatch.setattr(scipy.optimize, "milp", interrupted_once)
    tables = [np.array([[1.0, 0.0], [0.0, 1.0]]), np.array([[2.0, 0.0], [0.0, 1.0]])]
    picks, bound = _highs.by_milp(tables, np.array([1.0]), 1.0, _clock.deadline_in(30))
    assert (picks.tolist(), bound) == ([0, 1], pytest.approx(1))
    assert limits[1] > limits[0]


@pytest.mark.parametrize("written", ["0.3", "0.7", "0.8", "0.95", "0.999"])
@pytest.mark.parametrize("key", ["target", "target_unreliability"])
def test_a_design_on_the_edge_of_both_target_and_budget_stays_where_it_is(written, key):
    r, law = Fraction(written), Law("mean-life", time=1, exponent=1.5)
    vote, needless_third = (
        Structure.k_out_of_n(2, 0, 1, 2),
        Structure.from_paths([[0, 1], [0, 1, 2]]),
    )

    def target(reliability):
        return {key: float(reliability if key == "target" else 1 - reliability)}

    at_vote = {"r_min": float(r), "structure": vote, **target(3 * r**2 - 2 * r**3)}
    capped = {"r_min": 0.1, "r_max": [float(r), float(r), 0.9999], **target(r**2)}
    for problem, expected in [
        (ContinuousAllocation(cost=[1] * 3, cost_law=law, budget=3 * law(float(r)), **at_vote), r),
        (CostReliability(r_max=[1] * 3, budget=3, objectives="cost", **METTAS, **at_vote), r),
        (ContinuousAllocation(cost=[1] * 3, cost_law=law, structure=needless_third, **capped), 0.1),
    ]:
        solution = relmoo.solve(problem)
        assert solution.status == "optimal"
        assert solution.X[0].tolist() == [float(r), float(r), float(expected)]


@pytest.mark.parametrize("r", [1e-3, 3e-5, 1e-5, 1e-6])
def test_a_tiny_reliability_meets_itself(r):
    options = [[{"reliability": r, "cost": 1}]]
    for target, units in ((r, 1), (r * (1 + 1e-8), 2)):
        problem = RedundancyAllocation(options=options, target=target, objectives="cost")
        assert relmoo.solve(problem).X[0, 0] == units
    problem = ContinuousAllocation(cost=1, cost_law="linear", r_min=0, r_max=r, target=r)
    assert relmoo.solve(problem).X[0, 0] == pytest.approx(r)


def test_a_target_beyond_the_largest_cost_is_not_called_impossible():
    bridge = Structure.from_paths(BRIDGE)
    for structure, target in ((bridge, 1 - 1e-9), (None, 1 - 1e-6)):
        problem = CostReliability(
            r_min=[0.8] * 5, r_max=1, structure=structure, target=target, **METTAS
        )
        with pytest.raises(relmoo.InfeasibleError, match="a cost above") as caught:
            relmoo.solve(problem)
        assert not caught.value.proven


def test_no_search_goes_on_where_floats_can_tell_no_more(monkeypatch):
    """One problem is met only at a pole, and in the other rounding hides a part's whole cost."""
    step, boxes = _box_search.BoxSearch._step, []

    def counted(search, batch):
        boxes.append(len(batch.case))
        assert sum(boxes) < 20_000
        return step(search, batch)

    monkeypatch.setattr(_box_search.BoxSearch, "_step", counted)
    at_a_pole = ReliabilityRedundancy(
        amounts={"cost": [5, 1, 5], "mass": [1, 1, 1]},
        cost_law=Law("pole", rate=0.001),
        r_min=[0.5, 0.9, 0.5],
        r_max=[1, 0.9, 1],
        max_units=3,
        target_unreliability=1e-9,
        structure=Structure.from_paths([[2], [0, 1]]),
        objectives=["mass", "cost"],
    )
    assert relmoo.solve(at_a_pole).status == "optimal"
    hidden = CostReliability(
        **METTAS | {"purchase_cost": [1e8, 0], "development_weight": [1, 1e-15]},
        r_min=[0.9, 0.9],
        r_max=[0.9, 1],
        target=0.9999,
        budget=1e8 + 2,
        structure=Structure.parallel(0, 1),
        objectives="unreliability",
    )
    assert feasible(hidden, relmoo.solve(hidden).X)
