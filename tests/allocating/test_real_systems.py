"""Allocation with redundancy, repair, wear-out and common cause."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.optimize import minimize

import relmoo
from relmoo.allocating.internal import METHODS, OTHER_TEMPLATES
from relmoo.systems import Structure
from tests.helpers import bridges, feasible
from tests.systems import oracles
from tests.systems.oracles import node, table

PUMPS = [node("Pump", 2, 1, scale=10, mttr=1), node("Valve", scale=50, mttr=2)]
RATINGS = "Weight Modules Intricacy Maturity Performance Environment Cost Severity Occurrence"


def rated(nodes, seed=0):
    frame, random = table(nodes), np.random.default_rng(seed)
    for header in [*RATINGS.split(), "Difficulty"]:
        frame[header] = random.integers(1, 10, len(frame))
    return frame.assign(Feasibility=random.uniform(0.2, 0.8, len(frame)), Importance=1)


def mean_life(nodes):
    return quad(lambda t: oracles.reliability(nodes, t), 0, 1e7, points=np.logspace(3, 6, 7))[0]


def mean_repair_time(nodes):
    rates = [own["n"] / own["scale"] / math.gamma(1 + 1 / own["shape"]) for own in nodes]
    return np.average([own["mttr"] for own in nodes], weights=rates)


#: Each target as it is given, and what must fall to meet it.
TARGETS = {
    "reliability": (
        lambda q: {"reliability": 1 - q},
        lambda own: 1 - oracles.reliability(own, 500),
    ),
    "availability": (
        lambda q: {"availability": 1 - q},
        lambda own: 1 - oracles.steady_state(own)[0],
    ),
    "repaired mtbf": (
        lambda rate: {"mtbf": 1 / rate},
        lambda own: 1 / oracles.steady_state(own)[1],
    ),
    "mean life": (lambda rate: {"mtbf": 1 / rate}, lambda own: 1 / mean_life(own)),
    "mttr": (lambda hours: {"mttr": hours}, mean_repair_time),
}


def case(kind, seed):
    nodes = oracles.random_groups(np.random.default_rng(seed), wear=True)
    frame, (stated, figure) = rated(nodes, seed), TARGETS[kind]
    frame = frame.drop(columns="MTTR (h)") if kind == "mean life" else frame
    allowed = 0.4 * figure(nodes)
    return nodes, frame, stated(allowed) | {"time": 500}, figure, allowed


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", TARGETS)
def test_every_method_just_meets_every_target(kind, seed):
    nodes, frame, target, figure, allowed = case(kind, seed)
    result = relmoo.allocate(frame, "all", **target)
    assert not result.left_out
    for one in result.allocations:
        reached = figure(oracles.with_requirements(nodes, one.subsystems))
        assert reached == pytest.approx(allowed, rel=2e-7), one.method
        key = next(iter(target))
        assert one.system[key] == pytest.approx(target[key], rel=1e-8)
        assert (one.status is not None) == METHODS[one.method].optimises
        if one.status and "mtbf" not in target:
            assert one.status == "optimal", one.method


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", TARGETS)
@pytest.mark.parametrize("method", ["mettas", "min-effort"])
def test_no_general_optimiser_finds_a_lower_cost(method, kind, seed):
    _, frame, target, _, _ = case(kind, seed)
    problem = relmoo.allocate(frame, method, **target).problem
    best = problem.pareto_front()[0, 0]
    found = minimize(
        lambda y: problem.evaluate(np.exp(y))[0][0] / best,
        np.log(np.maximum(problem.xl, 0.2)),
        bounds=np.log([problem.xl, problem.xu]).T,
        constraints={"type": "ineq", "fun": lambda y: -problem.evaluate(np.exp(y))[1]},
        method="SLSQP",
        options={"ftol": 1e-11},
    )
    assert feasible(problem, problem.pareto_set())
    assert found.fun == pytest.approx(1, abs=1e-4 if kind == "repaired mtbf" else 1e-6)


@pytest.mark.parametrize("spelt_out", [False, True])
def test_the_starting_values_of_mettas(spelt_out):
    nodes, structure = PUMPS, None
    if spelt_out:
        nodes = [PUMPS[0] | {"name": name, "n": 1} for name in "ab"] + PUMPS[1:]
        structure = Structure.series(Structure.parallel(0, 1), 2)
    frame = table(nodes, Feasibility=0.5)
    result = relmoo.allocate(frame, "mettas", availability=0.98, structure=structure)
    expected = [0.9317722059] * (1 + spelt_out) + [0.9845832665]
    assert list(result.to_frame()["availability"]) == pytest.approx(expected, abs=2e-9)
    assert result.status == "optimal"


def test_the_costs_are_the_documented_ones():
    frame = table(PUMPS, Feasibility=0.3, Cost=2)
    cheapest = relmoo.allocate(frame, "mettas", availability=0.99)
    rows = cheapest.to_frame()
    gain = (rows["availability"] - rows["present_availability"]) / (1 - rows["availability"])
    assert cheapest.system["cost"] == pytest.approx(np.exp(0.7 * gain) @ rows["quantity"])
    easiest = relmoo.allocate(frame, "min-effort", availability=0.99)
    rows = easiest.to_frame()
    effort = 2 * np.log(rows["mtbf"] / rows["present_mtbf"]) @ rows["quantity"]
    assert easiest.problem.pareto_front()[0, 0] == pytest.approx(effort)


@pytest.mark.parametrize("target", [{"reliability": 0.99, "time": 1}, {"mtbf": 400}])
def test_a_handbook_method_keeps_its_proportions(target):
    frame = table(PUMPS).assign(Weight=[7, 3])
    for method, claims in (("equal", [1, 1]), ("weighted", [7, 3]), ("arinc", [1 / 10, 1 / 50])):
        rates = relmoo.allocate(frame, method, **target).to_frame()["failure_rate"]
        assert rates[0] / rates[1] == pytest.approx(claims[0] / claims[1])


@pytest.mark.parametrize(("improve", "share"), [(None, 1), ("mtbf", 1), ("mttr", 0), ("both", 0.5)])
def test_what_is_improved(improve, share):
    rows = relmoo.allocate(table(PUMPS), "arinc", availability=0.99, improve=improve).subsystems
    assert oracles.steady_state(oracles.with_requirements(PUMPS, rows))[0] == pytest.approx(0.99)
    factor = 1 / (1 - rows[0]["improvement"])
    for row in rows:
        assert row["mtbf"] / row["present_mtbf"] == pytest.approx(factor**share)
        assert row["present_mttr"] / row["mttr"] == pytest.approx(factor ** (1 - share))
        assert row["availability"] == pytest.approx(row["mtbf"] / (row["mtbf"] + row["mttr"]))


def test_a_new_design_needs_only_the_figure_that_stays():
    only_repairs = pd.DataFrame({"Item": ["a", "b"], "MTTR": [2, 6]})
    rows = relmoo.allocate(only_repairs, "equal", availability=0.81).to_frame()
    assert list(rows["mtbf"]) == pytest.approx([18, 54])
    only_lives = pd.DataFrame({"Item": ["a", "b"], "MTBF": [18, 54]})
    rows = relmoo.allocate(only_lives, "equal", availability=0.81, improve="mttr").to_frame()
    assert list(rows["mttr"]) == pytest.approx([2, 6])
    with pytest.raises(relmoo.InputError, match="--column mttr="):
        relmoo.allocate(only_lives, "equal", availability=0.81)


@pytest.mark.parametrize("method", [[], ["--method", "arinc"]])
def test_the_handbooks_maintainability_allocation(cli, method):
    Path("a.csv").write_text("Item,Qty,FPMH\na,1,100\nb,2,400\nc,1,300")
    result = cli("allocate", "a.csv", "--mttr", "30 min", *method, "--json", "--out", "out").json
    mean_rate = (100 + 2 * 400 + 300) / 4
    expected = [0.5 * mean_rate / rate for rate in (100, 400, 300)]
    assert [row["mttr"] for row in result["subsystems"]] == pytest.approx(expected)
    assert "--method" in cli("allocate", "a.csv", "--mtbf", "9", status=2).err
    wrong = cli("allocate", "a.csv", "--mttr", "1", "--improve", "both", status=2)
    assert "--improve is for an availability" in wrong.err


@pytest.mark.parametrize("target", [{"reliability": 0.999, "time": 100}, {"availability": 0.99999}])
def test_every_method_takes_a_structure(target):
    nodes = [
        node(name, scale=scale, mttr=9)
        for name, scale in zip("abcde", range(400, 900, 100), strict=True)
    ]
    result = relmoo.allocate(rated(nodes), "all", structure=bridges(1), **target)
    assert not result.left_out
    key = next(iter(target))
    for one in result.allocations:
        reached = bridges(1).reliability(one.to_frame()[key])
        assert -1e-15 < reached - target[key] < 1e-9, one.method  # the check itself rounds
        assert one.status in (None, "optimal")
        if one.method == "min-effort":
            X = np.random.default_rng(0).uniform(size=(20_000, 5)) ** 3
            F, G = one.problem.evaluate(X)
            assert one.problem.pareto_front()[0, 0] <= F[G <= 0].min()


def test_a_group_may_stand_in_a_structure():
    nodes = [node("a", 3, 2, scale=900), node("b", scale=500), node("c", scale=4000)]
    layout = {"series": ["c", {"parallel": ["a", "b"]}]}
    for one in relmoo.allocate(
        rated(nodes), "all", reliability=0.99, time=200, structure=layout
    ).allocations:
        a, b, c = (
            oracles.reliability([own], 200)
            for own in oracles.with_requirements(nodes, one.subsystems)
        )
        assert c * (a + b - a * b) == pytest.approx(0.99)


@pytest.mark.parametrize("target", [{"reliability": 0.9, "time": 700}, {"mtbf": 3000}])
def test_wear_out_keeps_its_shape(target):
    nodes = [node("a", 2, shape=3, scale=1500), node("b", shape=1.5, scale=2500)]
    result = relmoo.allocate(table(nodes), "arinc", **target)
    for own, row in zip(nodes, result.subsystems, strict=True):
        scale, shape = row["weibull_scale"], own["shape"]
        assert (row["weibull_shape"], row["present_weibull_scale"]) == (shape, own["scale"])
        assert math.exp(-((row["b10_life"] / scale) ** shape)) == pytest.approx(0.9)
        assert row["mtbf"] == pytest.approx(scale * math.gamma(1 + 1 / shape))
    required = oracles.with_requirements(nodes, result.subsystems)
    assert result.system["mtbf"] == pytest.approx(mean_life(required))
    assert result.system.get("reliability", 0.9) == pytest.approx(0.9)
    assert "reliability" in target or result.system["mtbf"] == pytest.approx(3000)


@pytest.mark.parametrize("method", ["equal", "mettas", "min-effort"])
def test_ageing_standby_meets_its_target_but_is_not_called_optimal(method):
    nodes = [node("a", 3, 1, cold=True, shape=2, scale=600), node("b", scale=9000)]
    result = relmoo.allocate(rated(nodes), method, reliability=0.95, time=1000)
    required = oracles.with_requirements(nodes, result.subsystems)
    lives = oracles.lives(required, np.random.default_rng(0), 200_000)
    assert (lives > 1000).mean() == pytest.approx(0.95, abs=0.002)
    assert result.status in (None, "best-found")


@pytest.mark.parametrize("method", ["equal", "albert", "mettas", "min-effort"])
@pytest.mark.parametrize("target", [{"reliability": 0.999, "time": 100}, {"availability": 0.99999}])
def test_out_of_reach_names_the_cause_and_the_best(method, target):
    fixed = node("Pump", 3, 1, beta=0.2, scale=5000, mttr=10)
    frame = rated([fixed, node("Valve", scale=9000, mttr=5)]).assign(Fixed=["yes", "no"])
    with pytest.raises(
        relmoo.InfeasibleError, match="common cause of 'Pump' and the fixed"
    ) as error:
        relmoo.allocate(frame, method, **target)
    best = (
        oracles.reliability([fixed], 100) if "time" in target else oracles.steady_state([fixed])[0]
    )
    assert float(str(error.value).split(" of ")[2].split(",")[0]) == pytest.approx(best, abs=1e-8)


def test_out_of_reach_in_series_and_at_a_ceiling(cli):
    Path("a.csv").write_text("Item,MTBF,Fixed\nDrive,800,yes\nFan,1e6,yes\nValve,9000,no")
    told = cli("allocate", "a.csv", "--method", "equal", "--mtbf", "900", status=3).err
    assert "an MTBF of 799.361 h, because of the fixed part 'Drive'" in told
    frame = table([node("Pump", 2, 1, beta=0.1, scale=100)], Feasibility=0.5, Ceiling=0.99)
    with pytest.raises(
        relmoo.InfeasibleError, match="0.99891.* common cause of 'Pump' and the ceil"
    ):
        relmoo.allocate(frame, "mettas", reliability=0.9999, time=10)


@pytest.mark.parametrize("method", METHODS)
def test_a_target_that_is_met_asks_nothing_less_with_keep_present(method):
    result = relmoo.allocate(rated(PUMPS), method, availability=0.9, time=1, keep_present=True)
    assert list(result.to_frame()["mtbf"]) == pytest.approx([10, 50])
    assert result.system["improvement"] == 0


def test_margins_and_very_small_probabilities():
    result = relmoo.allocate(table(PUMPS), "equal", availability=0.99, margin=0.25)
    assert result.system["availability"] == pytest.approx(0.99**0.75)
    for one in relmoo.allocate(rated(PUMPS[:1]), "all", unreliability=1e-30, time=1).allocations:
        assert one.subsystems[0]["unreliability"] == pytest.approx(1e-15, rel=1e-9, abs=0)


@pytest.mark.parametrize("name", OTHER_TEMPLATES)
def test_templates_run_as_they_say(cli, name):
    command = cli("init", name).out.partition("run: relmoo ")[2].split()
    cli(*command, "--strict", "--out", "out")


@pytest.mark.parametrize("inline", [False, True])
def test_a_model_file_gives_what_its_sheet_gives(cli, inline):
    Path("a.csv").write_text(
        "Item,Redundancy,Common cause,MTBF,Weibull shape,Weibull scale,MTTR (min),Cost\n"
        "Pump,2 of 3,0.1,2000,,,600,2\nSeal,,,,2,9000,240,1"
    )
    rows = """[
      {name="Pump", redundancy="2oo3", common_cause=0.1, mtbf=2000, mttr=10, cost_weight=2},
      { name = "Seal", weibull_shape = 2, weibull_scale = 9000, mttr = "4 h", cost_weight = 1 },
    ]"""
    listed = rows if inline else '"a.csv"'
    Path("m.toml").write_text(f'kind = "minimum-effort"\ntarget_mtbf = 2e4\nsubsystems = {listed}')
    assert relmoo.analyse("m.toml", 99).system == pytest.approx(relmoo.analyse("a.csv", 99).system)
    solved = cli("solve", "m.toml", "--json", "--out", "out", "--strict").json
    allocated = relmoo.allocate("a.csv", "min-effort", mtbf=2e4)
    assert [row["mtbf"] for row in solved["subsystems"]] == pytest.approx(
        list(allocated.to_frame()["mtbf"])
    )
    assert cli("check", "m.toml", "out/design.csv", "--json").json["designs"][0]["feasible"]
