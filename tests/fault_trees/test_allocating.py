"""Requirements on fault trees, and the trees that relmoo writes, checked by other arithmetic."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pymoo.optimize import minimize
from scipy.optimize import minimize as local_search

import relmoo
from tests.fault_trees import trees
from tests.fault_trees.trees import TIME, call, gate, group, write
from tests.helpers import ROOT
from tests.systems import oracles

METHODS = ["equal", "arinc", "albert", "min-effort", "mettas"]
COOLING = {"top": gate("or", "power", gate("and", "a", "b"))}
PRESENT = {"power": 0.01, "a": 0.1, "b": 0.2}


def required(result, key="unreliability"):
    return {row["name"]: row.get(key) for row in result.subsystems}


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(4))
def test_the_target_is_met_exactly(method, seed, tmp_path):
    gates, events = trees.random_tree(seed, trees.COHERENT, 6, 4, nested=False, largest=0.1)
    states = trees.failing_states(gates, events)
    target = trees.probability(states, events) / 5
    path = write(tmp_path, gates, events)
    result = relmoo.allocate(path, method, unreliability=target, feasibility=0.7)
    top = trees.probability(states, required(result))
    assert target * (1 - 1e-6) <= top <= target * (1 + 1e-14)
    assert "mtbf" not in result.system
    assert (result.status == "optimal") == (method in ("min-effort", "mettas"))


def test_the_least_effort_has_its_closed_form(tmp_path):
    result = relmoo.allocate(write(tmp_path, COOLING, PRESENT), "min-effort", unreliability=1e-6)
    found = required(result)
    # With equal weights, each cut set takes the same share, whatever its order.
    assert found["power"] == pytest.approx(5e-7, rel=0.1)
    assert result.gap <= 1e-7
    searched = minimize(result.problem, relmoo.algorithms.PenaltySA(), ("n_eval", 500), seed=1)
    assert searched.F[0] >= result.problem.pareto_front()[0, 0] * (1 - 1e-7)


LAWS = {
    "a": lambda rate: call("exponential", rate, 24.0),
    "b": lambda rate: call("GLM", 1e-3, rate, 1e-3, TIME),
    "c": lambda rate: call("periodic-test", rate, 300.0, 50.0, TIME),
    "d": lambda rate: call("periodic-test", rate, 0.01, 300.0, 50.0, TIME),
}


@pytest.mark.parametrize("method", ["arinc", "mettas"])
def test_each_required_rate_gives_its_probability(method, tmp_path):
    gates = {"top": gate("or", *LAWS, "worn", "plain")}
    events = {name: law(1e-4) for name, law in LAWS.items()}
    events |= {"worn": call("Weibull", 5000.0, 2.0, 0.0, TIME), "plain": 0.01}
    path = write(tmp_path, gates, events)
    result = relmoo.allocate(path, method, unreliability=0.03, time=1000, feasibility=0.5)
    rates, scale = required(result, "failure_rate"), required(result, "weibull_scale")["worn"]
    assert rates["plain"] is rates["worn"] is None
    events = {name: law(rates[name]) for name, law in LAWS.items()}
    events |= {"worn": call("Weibull", scale, 2.0, 0.0, TIME), "plain": required(result)["plain"]}
    again = relmoo.analyse(write(tmp_path, gates, events, name="again.xml"), 1000)
    assert required(again) == pytest.approx(required(result), rel=1e-9)
    assert required(result, "present_failure_rate")["c"] == 1e-4


def test_a_probability_that_no_rate_reaches_is_a_warning(tmp_path):
    path = write(tmp_path, COOLING, PRESENT | {"power": call("GLM", 0.01, 1e-6, 0.0, TIME)})
    result = relmoo.allocate(path, "arinc", unreliability=1e-3, time=100)
    assert required(result, "failure_rate")["power"] is None
    assert "No failure rate alone" in result.warnings[0]


@pytest.mark.parametrize("method", METHODS)
def test_a_group_keeps_its_factors(method, tmp_path):
    def tree(power, pump):
        pumps = group("pumps", "beta-factor", "ab", pump, {2: 0.1})
        return write(tmp_path, COOLING, {"power": power}, pumps)

    def top(power, pump):
        return 1 - (1 - power) * (1 - 0.1 * pump) * (1 - (0.9 * pump) ** 2)

    result = relmoo.allocate(tree(0.01, 0.1), method, unreliability=0.004, feasibility=0.5)
    found = required(result)
    assert found["a"] == found["b"]
    assert top(found["power"], found["a"]) == pytest.approx(0.004, rel=1e-8)
    if method == "min-effort":
        limit = {"type": "ineq", "fun": lambda x: 1 - top(*-np.expm1(-np.exp(x))) / 0.004}
        best = local_search(lambda x: -x.sum(), [-7.0, -5.0], constraints=limit, tol=1e-12)
        assert [found["power"], found["a"]] == pytest.approx(-np.expm1(-np.exp(best.x)), rel=1e-4)
        assert result.status == "optimal"


def test_a_table_adds_what_the_tree_lacks(tmp_path, cli):
    path = write(tmp_path, COOLING, PRESENT)
    Path("parts.csv").write_text(
        "Event,Feasibility,Fixed,Min unreliability\nPower,,yes,\na,0.9,,0.05\n", encoding="utf-8"
    )
    command = ["allocate", path, "--method", "mettas", "--parts", "parts.csv", "--unreliability"]
    assert "'b' has no feasibility" in cli(*command, 0.011, status=2).err
    document = cli(*command, 0.011, "--feasibility", 0.3, "--json").json
    found = {row["name"]: row["unreliability"] for row in document["subsystems"]}
    assert found["power"] == 0.01
    assert 0.05 < found["a"] < 0.1
    assert (document["status"], document["warnings"]) == ("optimal", [])
    assert "'power'" in cli(*command, 0.009, "--feasibility", 0.3, status=3).err
    command[3] = "equal"
    assert "ceiling" in cli(*command, 0.0101, "--json").json["warnings"][0]
    Path("parts.csv").write_text("Event,Fixed\npowr,yes\n", encoding="utf-8")
    message = cli(*command, 0.011, status=2).err
    assert "parts.csv: " in message
    assert "did you mean 'power'" in message


def test_cost_weights_from_a_frame_with_a_default_for_the_rest(tmp_path):
    path = write(tmp_path, {"top": gate("or", "a", "b")}, {"a": 0.1, "b": 0.1})
    parts = pd.DataFrame({"Name": ["a"], "Cost weight": [3]})
    found = required(relmoo.allocate(path, "min-effort", unreliability=1e-6, parts=parts))
    assert found == pytest.approx({"a": 7.5e-7, "b": 2.5e-7}, rel=1e-5)


def test_agree_leaves_the_importances_to_the_tree(tmp_path):
    parts = pd.DataFrame({"Event": list(PRESENT), "Modules": [1, 2, 3], "Importance": 0.5})
    result = relmoo.allocate(
        write(tmp_path, COOLING, PRESENT), "agree", unreliability=1e-3, parts=parts
    )
    top = trees.probability(trees.failing_states(COOLING, PRESENT), required(result))
    assert top == pytest.approx(1e-3)
    assert "importances are not used" in result.warnings[0]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"Event": ["a", "b"], "Fixed": ["yes", "no"]}, "different values"),
        ({"Event": ["power"], "Min unreliability": [0.2]}, "0.2 is above the event's present"),
        ({"Event": ["power"], "Fixed": ["no"]}, "several events or groups are called 'power'"),
    ],
)
def test_faults_in_the_table_of_events(columns, message, tmp_path):
    name = "power" if "several" in message else "pumps"
    path = write(tmp_path, COOLING, {"power": 0.01}, group(name, "MGL", "ab", 0.1, {2: 0.1}))
    with pytest.raises(relmoo.InputError, match=message):
        relmoo.allocate(
            path, "mettas", unreliability=0.01, feasibility=0.5, parts=pd.DataFrame(columns)
        )


def test_feasibility_is_a_default_for_a_sheet_too():
    parts = pd.DataFrame({"Item": ["A", "B"], "Reliability": [0.9, 0.8]})
    stated = relmoo.allocate(parts.assign(Feasibility=[0.9, 0.4]), "mettas", reliability=0.9)
    gap = parts.assign(Feasibility=[0.9, None])
    assert relmoo.allocate(gap, "mettas", reliability=0.9, feasibility=0.4).system == stated.system
    assert relmoo.allocate(parts, "mettas", reliability=0.9, feasibility=0.4).status == "optimal"


def test_negations_that_cancel_leave_a_tree_to_allocate_on(tmp_path):
    gates = {"top": gate("nand", gate("not", "power"), gate("nand", "a", "b"))}
    results = [
        relmoo.allocate(write(tmp_path, own, PRESENT), "arinc", unreliability=1e-3)
        for own in (gates, COOLING)
    ]
    assert required(results[0]) == pytest.approx(required(results[1]))


@pytest.mark.parametrize(
    ("gates", "options", "message"),
    [
        (
            {"top": gate("or", "power", "g"), "g": gate("xor", "a", "b")},
            {},
            "line 5: the gate 'g' .*not coherent",
        ),
        ({"top": gate("or", "power", True)}, {}, "make 'top' certain"),
        (COOLING, {"unreliability": None, "mtbf": 100}, "--unreliability or --reliability"),
        (COOLING, {"method": "weighted"}, "--parts"),
        (COOLING, {"method": "mettas"}, "--feasibility"),
        (COOLING, {"structure": {"series": ["a"]}}, "its own structure"),
    ],
)
def test_refusals(gates, options, message, tmp_path):
    options = {"method": "equal", "unreliability": 1e-3} | options
    with pytest.raises(relmoo.InputError, match=message):
        relmoo.allocate(write(tmp_path, gates, PRESENT), **options)


def test_options_of_trees_are_refused_for_a_sheet(cli):
    sheet = ROOT / "problems" / "packaging-line.csv"
    assert "fault tree" in cli("analyse", sheet, sheet, status=2).err
    assert "--top" in cli("analyse", sheet, "--top", "g", status=2).err
    assert (
        "--parts"
        in cli("allocate", sheet, "--method", "equal", "--mtbf", 9, "--parts", sheet, status=2).err
    )


def test_a_tree_as_the_structure_of_a_sheet_and_of_a_model(tmp_path, cli):
    path = write(tmp_path, {"top": gate("or", "main_power", gate("and", "pump-a", "pump-b"))}, {})
    Path("plant.csv").write_text("Item,Reliability\nPump A,0.9\nMain power,0.99\nPump B,0.8\n")
    document = cli("analyse", "plant.csv", "--structure", path, "--json").json
    assert document["system"]["reliability"] == pytest.approx(0.99 * 0.98)
    rows = "".join(
        f'[[subsystems]]\nname = "{name}"\nmtbf = {mtbf}\ncost_weight = 1\n'
        for name, mtbf in (("Pump A", 1000), ("Main power", 1e5), ("Pump B", 2000))
    )
    for structure in ('"tree.xml"', '{ file = ["tree.xml"], top = "top" }'):
        Path("plant.toml").write_text(
            f'kind = "minimum-effort"\ntarget_mtbf = 5000\nstructure = {structure}\n{rows}'
        )
        system = cli("analyse", "plant.toml", "--time", 100, "--json").json["system"]
        expected = math.exp(-1e-3) * (1 - math.expm1(-0.1) * math.expm1(-0.05))
        assert system["reliability"] == pytest.approx(expected)
    assert cli("solve", "plant.toml", "--json").json["status"]
    Path("plant.csv").write_text("Item,Reliability\nPump A,0.9\nMain power,0.99\nPump C,0.8\n")
    message = cli("analyse", "plant.csv", "--structure", path, status=2).err
    assert "tree.xml: line 4: the event has no part" in message


def by_relmoo(path, time):
    return relmoo.analyse(path, time).system["unreliability"]


def by_scram(path, time):
    return trees.scram_probability(path, "--mission-time", time)


READERS = pytest.mark.parametrize("reader", [by_relmoo, by_scram])
node = oracles.node
PLANT = [
    node("Pump <1> & é", 3, 2, beta=0.1, scale=4000, mttr=20),
    node("Bearing", 2, 1, beta=0.2, shape=2.5, scale=3000, mttr=8),
    node("24 V", 5, scale=9e4, mttr=2),
    node("Fan", 2, 1, cold=True, scale=2000, mttr=5),
    node(
        "Line",
        2,
        1,
        beta=0.05,
        parts=[node("Valve", 2, scale=8e3, mttr=4), node("Seal", scale=5e3, mttr=9)],
    ),
    node(
        "Cell", 2, parts=[node("Sensor", 2, 1, scale=3e3, mttr=1), node("Card", scale=5e4, mttr=3)]
    ),
]


@READERS
@pytest.mark.parametrize(
    ("target", "figure"),
    [
        (["--reliability", 0.95, "--time", 500], "unreliability"),
        (["--availability", 0.99995], "unavailability"),
    ],
)
def test_a_sheet_is_written_with_its_requirements(reader, target, figure, cli):
    oracles.table(PLANT).to_csv("plant.csv", index=False)
    document = cli(
        "allocate", "plant.csv", "--method", "arinc", *target, "--out", "out", "--json"
    ).json
    assert reader("out/allocation.xml", 77) == pytest.approx(document["system"][figure], rel=1e-5)
    assert document["system"][figure] == pytest.approx(1 - target[1])


@READERS
def test_without_a_mission_the_tree_takes_the_readers_time(reader, cli):
    Path("line.csv").write_text("Item,Qty,MTBF,Duty cycle\nMotor,2,5000,0.5\nBelt,1,3000,1\n")
    cli("allocate", "line.csv", "--method", "equal", "--mtbf", 4000, "--out", "out")
    assert reader("out/allocation.xml", 100) == pytest.approx(-math.expm1(-100 / 4000), rel=1e-5)


@READERS
@pytest.mark.parametrize(
    "case",
    [
        "alloc-bridge-cost",
        "alloc-life-support",
        "cnc-machine-tool",
        "rrap-bridge",
        "rap-nonseries-7x5",
        "rap-fyffe-33-mixing",
    ],
)
def test_a_solved_model_is_written(reader, case, cli):
    system = cli("solve", case, "--points", 3, "--out", "out", "--json").json["system"]
    assert reader("out/design.xml", 1) == pytest.approx(1 - system["reliability"], rel=1e-5)


@READERS
def test_a_network_is_written(reader, cli):
    edges = [("s", 1), ("s", 2), (1, 2), (1, 3), (2, 4), (3, 4), (3, "t"), (4, "t"), (1, 4)]
    rows = "".join(
        f'{{ part = "p{k}", from = "{a}", to = "{b}" }},' for k, (a, b) in enumerate(edges)
    )
    Path("net.toml").write_text(f'network = [{rows}]\nsource = "s"\ntarget = "t"\n')
    Path("net.csv").write_text(
        "Item,Reliability\n" + "".join(f"p{k},0.{k + 1}5\n" for k in range(9))
    )
    document = cli("analyse", "net.csv", "--structure", "net.toml", "--out", "out", "--json").json
    assert reader("out/analysis.xml", 1) == pytest.approx(
        document["system"]["unreliability"], rel=1e-5
    )


@READERS
def test_a_tree_is_written_with_its_requirements(reader, tmp_path, cli):
    pumps = group("pumps", "MGL", "abc", call("exponential", 1e-4, TIME), {2: 0.1, 3: 0.3})
    gates = {"top": gate("or", "power", "old", gate("atleast", 2, "a", "b", "c"))}
    events = {"power": 0.01, "old": call("exponential", 1e-7, TIME)}
    path = write(tmp_path, gates, events, pumps)
    options = ["--unreliability", 2e-3, "--time", 1000, "--feasibility", 0.6, "--out", "out"]
    cli("allocate", path, "--method", "mettas", *options)
    assert reader("out/allocation.xml", 77) == pytest.approx(2e-3, rel=1e-5)
    message = cli("allocate", "out/allocation.xml", "--method", "equal", *options, status=2).err
    assert "this is an input" in message


@READERS
def test_a_converted_unit_is_written_in_hours(reader, tmp_path, cli):
    more = (
        '<define-parameter name="rate" unit="fit"><float value="1e4"/></define-parameter>'
        f'<define-parameter name="hours">{TIME}</define-parameter>'
    )
    law = call("exponential", '<parameter name="rate"/>', '<parameter name="hours"/>')
    path = write(tmp_path, {"top": gate("or", "a", "b")}, {"a": law, "b": 0.0}, more)
    cli("analyse", path, "--time", 1000, "--out", "out")
    assert reader("out/analysis.xml", 1) == pytest.approx(-math.expm1(-0.01), rel=1e-5)


def test_a_comparison_leaves_no_earlier_tree(tmp_path, cli):
    for method in ("equal", "all"):
        cli(
            "allocate",
            write(tmp_path, COOLING, PRESENT),
            "--method",
            method,
            "--unreliability",
            0.01,
            "--out",
            "out",
        )
    assert "define-gate" not in Path("out/allocation.xml").read_text(encoding="utf-8")
