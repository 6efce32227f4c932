"""The present state, against closed forms, a Markov chain, a simulation and RePyability."""

import math
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

import relmoo
from relmoo.systems import Structure
from tests.helpers import ROOT, bridges
from tests.systems import oracles
from tests.systems.oracles import node, table

PUMPS = [node("Pump", 2, 1, scale=10, mttr=1), node("Valve", scale=50, mttr=2)]


def test_the_two_starting_values():
    plant = table([node("Pump", 3, 2, scale=20_000), node("Controller", scale=100_000)])
    assert relmoo.analyse(plant, 1000).system["reliability"] == pytest.approx(0.983215, abs=5e-7)
    availability = relmoo.analyse(table(PUMPS)).system["availability"]
    assert availability == pytest.approx(0.9535918627, abs=1e-10)


@pytest.mark.parametrize(
    ("group", "mtbf"),
    [
        (node("a", 5, 2, scale=100), 100 * (1 / 2 + 1 / 3 + 1 / 4 + 1 / 5)),
        (node("a", 5, 2, cold=True, scale=100), 100 * 4 / 2),
        (node("a", 1000, 1, scale=100), 100 * sum(1 / j for j in range(1, 1001))),
        (node("a", 1000, 10, cold=True, scale=1e-3), 1e-3 * 991 / 10),
        (node("a", 2, 1, beta=0.2, scale=100), 100 * (2 - 1 / 1.8)),
        (node("a", 2, 1, beta=1, scale=100), 100),
        (node("a", 4, shape=0.3, scale=1e9), 1e9 * math.gamma(1 + 1 / 0.3) / 4 ** (1 / 0.3)),
        (node("a", 4, shape=40, scale=100), 100 * math.gamma(1 + 1 / 40) / 4 ** (1 / 40)),
        (node("a", 3, 1, cold=True, shape=2, scale=100), 300 * math.gamma(1.5)),
    ],
)
@pytest.mark.parametrize("time", [None, 7])
def test_mean_lives_in_closed_form(group, mtbf, time):
    assert relmoo.analyse(table([group]), time).system["mtbf"] == pytest.approx(mtbf, rel=1e-7)


@pytest.mark.parametrize("seed", range(12))
def test_groups_against_sums_and_a_markov_chain(seed):
    nodes = oracles.random_groups(np.random.default_rng(seed), wear=True)
    system = relmoo.analyse(table(nodes), 1500).system
    assert system["reliability"] == pytest.approx(oracles.reliability(nodes, 1500), rel=1e-12)
    steady = [system[key] for key in ("availability", "mtbf", "mttr")]
    assert steady == pytest.approx(oracles.steady_state(nodes), rel=1e-7)
    life = quad(lambda t: oracles.reliability(nodes, t), 0, 1e6, points=[1e3, 1e4, 1e5])[0]
    assert system["mttf"] == pytest.approx(life, rel=1e-7)
    assert oracles.reliability(nodes, system["b10_life"]) == pytest.approx(0.9)


NESTED = {
    "ageing standby": [node("a", 4, 2, cold=True, beta=0.05, shape=2.5, scale=900)],
    "falling rate": [node("a", 3, 1, cold=True, shape=0.6, scale=900)],
    "trains": [
        node("train", 3, 2, parts=[node("a", 2, 1, scale=1500), node("b", 2, shape=2, scale=4e3)]),
        node("c", scale=2e4),
    ],
    "standby trains": [
        node("train", 2, 1, cold=True, parts=[node("a", 3, 2, scale=1500), node("b", scale=3e3)])
    ],
}


@pytest.mark.parametrize("nodes", NESTED.values(), ids=NESTED)
def test_against_a_simulation(nodes):
    lives = oracles.lives(nodes, np.random.default_rng(1), 400_000)
    system = relmoo.analyse(table(nodes), 1000).system
    assert system["reliability"] == pytest.approx((lives > 1000).mean(), abs=0.003)
    assert system["mtbf"] == pytest.approx(lives.mean(), abs=4 * lives.std() / len(lives) ** 0.5)


@pytest.mark.parametrize(("shape", "time", "digits"), [(2, 150, 8), (3, 2, 7), (0.7, 150, 4)])
def test_ageing_standby_against_its_integral(shape, time, digits):
    def failed(t):
        return -math.expm1(-((t / 100) ** shape))

    def integrand(t):
        return shape / t * (t / 100) ** shape * (1 - failed(t)) * failed(time - t)

    system = relmoo.analyse(table([node("a", 2, 1, True, shape=shape, scale=100)]), time).system
    expected = quad(integrand, 0, time, epsabs=0, epsrel=1e-11)[0]
    assert system["unreliability"] == pytest.approx(expected, rel=10**-digits, abs=0)


def test_redundant_trains_with_repair_equal_their_units_in_a_structure():
    parts = [node("a", scale=300, mttr=9), node("b", scale=700, mttr=40)]
    grouped = relmoo.analyse(table([node("train", 3, 2, parts=parts)]), 100)
    units = [own | {"name": f"{own['name']}{k}"} for k in range(3) for own in parts]
    trains = Structure.k_out_of_n(2, [Structure.series(k, k + 1) for k in (0, 2, 4)])
    spelt_out = relmoo.analyse(table(units), 100, structure=trains)
    assert grouped.system == pytest.approx(spelt_out.system)
    for key in ("birnbaum", "fussell_vesely", "raw", "rrw"):
        assert list(grouped.to_frame()[key]) == pytest.approx(list(spelt_out.to_frame()[key][:2]))


@pytest.mark.parametrize("with_repair", [False, True])
def test_importance_by_its_definitions(with_repair):
    q, bridge = np.array([0.1, 0.2, 0.3, 0.05, 0.15]), bridges(1)
    lives = {"MTBF": 1 / q - 1, "MTTR": 1} if with_repair else {"Reliability": 1 - q}
    rows = relmoo.analyse(
        pd.DataFrame({"Item": list("abcde")} | lives), structure=bridge
    ).subsystems
    whole = bridge.failure_probability(q)
    for part, row in enumerate(rows):
        perfect, failed = (
            bridge.failure_probability(np.where(np.arange(5) == part, end, q)) for end in (0, 1)
        )
        expected = [failed - perfect, 1 - perfect / whole, failed / whole, whole / perfect]
        found = [row[key] for key in ("birnbaum", "fussell_vesely", "raw", "rrw")]
        assert found == pytest.approx(expected)


def test_importance_keeps_its_digits_and_has_no_infinity(cli):
    Path("a.csv").write_text("Item,Qty,Redundancy,Unreliability\na,1,,1e-3\nb,2,1oo2,1e-10")
    first, second = cli("analyse", "a.csv", "--json").json["subsystems"]
    assert (first["rrw"], second["fussell_vesely"]) == pytest.approx(
        (1e17, 0.999e-17), rel=1e-9, abs=0
    )
    Path("a.csv").write_text("Item,MTBF\na,100")
    assert cli("analyse", "a.csv", "--json").json["subsystems"][0]["rrw"] is None
    Path("a.csv").write_text("Item,Qty,Redundancy,Failure rate (FIT)\na,2,1oo2,0")
    assert cli("analyse", "a.csv", "--json", "--out", "out").json["system"] == {"failure_rate": 0}


@pytest.mark.parametrize(
    ("columns", "time", "keys"),
    [
        ({"MTBF": 1e3}, None, "mtbf"),
        ({"MTBF": 1e3}, 10, "mtbf reliability unreliability"),
        ({"Reliability": 0.9}, None, "reliability unreliability"),
        ({"Reliability": 0.9, "MTTR": 2}, None, "reliability unreliability"),
        ({"MTBF": 1e3, "MTTR": 2}, None, "mtbf availability mttr"),
        ({"MTBF": 1e3, "MTTR": [2, None]}, None, "mtbf"),
        ({"MTBF": 1e3, "MTTR": ["2", "TBD"]}, None, "mtbf"),
        ({"MTBF": 1e3, "MTTR": ["2", "4 to 6"]}, None, "mtbf"),
    ],
)
def test_only_what_the_data_define(columns, time, keys):
    result = relmoo.analyse(pd.DataFrame({"Item": ["a", "b"]} | columns), time)
    every = {"mtbf", "reliability", "unreliability", "availability", "mttr"}
    assert every & result.system.keys() == set(keys.split())
    assert bool(result.warnings) == ("MTTR" in columns and "mttr" not in keys)
    assert all(0 < row["birnbaum"] < 1 for row in result.subsystems)


def test_a_part_that_runs_half_the_time_fails_half_as_often():
    halved = relmoo.analyse(table(PUMPS, Duty=0.5), 3).system
    doubled = [own | {"scale": 2 * own["scale"]} for own in PUMPS]
    assert halved == pytest.approx(relmoo.analyse(table(doubled), 3).system)


@pytest.mark.parametrize(("k", "n"), [(k, n) for k, n in product((1, 2), (2, 3, 4)) if k < n])
def test_against_repyability(k, n):
    peer, models = pytest.importorskip("repyability"), pytest.importorskip("surpyval")

    def unit(mtbf, mttr):
        rates = (models.Exponential.from_params([1 / hours]) for hours in (mtbf, mttr))
        return dict(zip(("reliability", "repairability"), rates, strict=True))

    edges = [edge for pump in range(n) for edge in (("s", pump), (pump, "v"))] + [("v", "t")]
    units = dict.fromkeys(range(n), unit(10, 1)) | {"v": unit(50, 2)}
    expected = peer.RepairableRBD(edges, units, k={"v": k}).mean_availability()
    nodes = [PUMPS[0] | {"n": n, "k": k}, PUMPS[1]]
    assert relmoo.analyse(table(nodes)).system["availability"] == pytest.approx(expected)


def test_the_report_states_its_assumptions(cli):
    cli("analyse", ROOT / "problems/machining-centre.csv", "--time", "1 month", "--out", "out")
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert page.count("<svg") == 2
    for words in ("steady state", "independent repair", "no load sharing", "switch is perfect"):
        assert words in page
    assert len(pd.read_csv("out/analysis.csv")) == 11


def test_bad_input(cli):
    Path("a.csv").write_text("Item,Weight\na,1")
    assert "a.csv: row 1: an analysis needs a column for" in cli("analyse", "a.csv", status=2).err
    Path("a.csv").write_text("Item,MTBF,Reliability\na,1000,\nb,,0.9")
    assert "--time" in cli("analyse", "a.csv", status=2).err
    assert "time is -1" in cli("analyse", "a.csv", "--time", "-1", status=2).err
    with pytest.raises(TypeError, match="did you mean 'sheet'"):
        relmoo.analyse("a.csv", shet="x")
