"""Confidences and percentiles, against closed forms and simulations that share no code."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.stats import norm

import relmoo
from relmoo.allocating.internal import METHODS
from tests.fault_trees.trees import TIME, call, gate, group, write

SIZE, WITHIN = 200_000, 0.01
FACTORS = np.array([3, 10, 1.5, 2])
PLANT = pd.DataFrame(
    {
        "Item": ["Pump", "Valve", "Motor", "Sensor"],
        "Qty": [1, 4, 2, 1],
        "MTBF (h)": [4000, 30_000, 9000, 20_000],
        "MTTR (h)": [8, 2, 24, 1],
        "Error factor": FACTORS,
        "Weight": [3, 1, 2, 1],
        "Modules": [10, 3, 5, 2],
        "Importance": 1,
        "Operating time": 100,
        "Cost weight": [1, 2, 3, 1],
        "Feasibility": [0.9, 0.5, 0.7, 0.3],
        "Severity": [7, 3, 8, 4],
        "Occurrence": [5, 2, 6, 3],
        "Difficulty": [3, 2, 5, 1],
        **dict.fromkeys(("Intricacy", "State of the art", "Performance time", "Environment"), 5),
    }
)
BASIC = PLANT[["Item", "Qty", "MTBF (h)", "MTTR (h)", "Error factor", "Cost weight", "Feasibility"]]
UNITS = PLANT["Qty"].to_numpy()


def draws(factors=FACTORS, size=SIZE):
    normals = np.random.default_rng(7).standard_normal((size, len(factors)))
    return np.exp(normals * np.log(factors) / norm.ppf(0.95))


def values(result, key):
    return np.array([row[key] for row in result.subsystems])


def true_rates(result):
    return values(result, "failure_rate") * draws()


def near(level):
    return pytest.approx(level, abs=WITHIN)


@pytest.mark.parametrize("method", METHODS)
def test_every_method(method):
    result = relmoo.allocate(PLANT, method, reliability=0.95, time=100, confidence=0.9)
    assert (np.exp(-100 * true_rates(result) @ UNITS) >= 0.95).mean() == near(0.9)
    assert result.confidence["achieved"] >= 0.9
    plain = relmoo.allocate(PLANT, method, reliability=0.95, time=100)
    chance = (np.exp(-100 * true_rates(plain) @ UNITS) >= 0.95).mean()
    assert result.confidence["plain_achieved"] == near(chance)
    ratio = plain.system["failure_rate"] / result.system["failure_rate"]
    assert result.confidence["factor"] == pytest.approx(ratio)
    assert result.status in (None, "best-found")


def test_one_part_has_a_closed_form():
    part = pd.DataFrame({"Item": ["Pump"], "Qty": [5], "MTBF": [1000]})
    result = relmoo.allocate(part, "equal", mtbf=1000, confidence=0.95, error_factor=3)
    assert result.subsystems[0]["mtbf"] == pytest.approx(15_000, rel=2e-3)
    found = relmoo.analyse(part, 10, error_factor=3).percentiles
    assert [found["mtbf"][key] for key in ("5", "50", "95")] == pytest.approx(
        [200 / 3, 200, 600], rel=2e-3
    )
    assert found["reliability"]["5"] == pytest.approx(math.exp(-0.15), rel=1e-3)
    assert found["unreliability"]["95"] == pytest.approx(1 - math.exp(-0.15), rel=2e-3)


@pytest.mark.parametrize("level", [0.2, 0.5, 0.99])
def test_other_levels_with_a_fixed_part(level):
    parts = BASIC.assign(Fixed=["", "", "", "yes"])
    result = relmoo.allocate(parts, "arinc", failure_rate=3e-4, confidence=level)
    assert (true_rates(result) @ UNITS <= 3e-4).mean() == near(level)
    assert result.subsystems[3]["mtbf"] == pytest.approx(20_000)
    assert result.system["failure_rate"] == pytest.approx(values(result, "failure_rate") @ UNITS)


SPARED = BASIC.assign(Redundancy=["", "3 of 4", "1 of 2", ""])


def up(unit):
    """The system's probability of working, given one unit's of each part."""
    pump, valve, motor, sensor = np.moveaxis(unit, -1, 0)
    return pump * (4 * valve**3 - 3 * valve**4) * (1 - (1 - motor) ** 2) * sensor


@pytest.mark.parametrize("method", ["arinc", "min-effort", "mettas"])
@pytest.mark.parametrize("improve", ["mtbf", "mttr", "both"])
def test_availability(method, improve):
    result = relmoo.allocate(SPARED, method, availability=0.999, improve=improve, confidence=0.9)
    assert (up(1 / (1 + true_rates(result) * values(result, "mttr"))) >= 0.999).mean() == near(0.9)


def test_mean_time_to_repair():
    result = relmoo.allocate(BASIC, mttr=5, confidence=0.9)
    failures = true_rates(result) * UNITS
    assert (failures @ values(result, "mttr") / failures.sum(axis=1) <= 5).mean() == near(0.9)


@pytest.mark.parametrize("method", ["equal", "min-effort"])
def test_mean_life_without_repair(method):
    result = relmoo.allocate(SPARED.drop(columns="MTTR (h)"), method, mtbf=5000, confidence=0.8)
    pump, valve, motor, sensor = true_rates(result).T
    lives = sum(
        a * b / (pump + sensor + j * valve + k * motor)
        for a, j in ((4, 3), (-3, 4))
        for b, k in ((2, 1), (-1, 2))
    )
    assert (lives >= 5000).mean() == near(0.8)


def test_mean_time_between_failures_with_repair():
    result = relmoo.allocate(SPARED, "arinc", mtbf=5000, confidence=0.9)
    rates = true_rates(result)
    unit, parts = 1 / (1 + rates * values(result, "mttr")), np.eye(4)
    slopes = np.stack([(up(unit * (1 + 1e-7 * own)) - up(unit)) / 1e-7 for own in parts], axis=1)
    assert (up(unit) / (slopes * rates).sum(axis=1) >= 5000).mean() == near(0.9)


@pytest.mark.parametrize("method", ["albert", "mettas"])
def test_a_structure_with_wear_out(method):
    parts = pd.DataFrame(
        {
            "Item": ["A", "B", "C"],
            "Weibull shape": [2.0, 1.5, 1.0],
            "Weibull scale": [900, 500, 3000],
            "Error factor": [2, 3, 4],
        }
    )
    structure = {"series": [{"parallel": ["A", "B"]}, "C"]}
    result = relmoo.allocate(
        parts,
        method,
        unreliability=0.01,
        time=100,
        structure=structure,
        confidence=0.9,
        feasibility=0.8,
    )
    scales = values(result, "weibull_scale") / draws([2, 3, 4])
    a, b, c = -np.expm1(-((100 / scales) ** [2, 1.5, 1])).T
    assert (1 - (1 - a * b) * (1 - c) <= 0.01).mean() == near(0.9)


def test_many_parts_and_like_parts_alike():
    mtbf = np.random.default_rng(0).uniform(1e5, 1e6, 150).repeat(2)
    parts = pd.DataFrame({"Item": [f"P{k}" for k in range(300)], "MTBF": mtbf, "Cost weight": 1})
    result = relmoo.allocate(parts, "min-effort", mtbf=3000, confidence=0.9, error_factor=5)
    rates = values(result, "failure_rate")
    assert (draws([5] * 300, 40_000) @ rates <= 1 / 3000).mean() == near(0.9)
    assert rates[::2] == pytest.approx(rates[1::2], rel=1e-9)


def test_the_least_effort_is_near_that_of_a_direct_search():
    result = relmoo.allocate(BASIC, "min-effort", mtbf=5000, confidence=0.9)
    weights, present = BASIC["Cost weight"].to_numpy() * UNITS, 1 / BASIC["MTBF (h)"].to_numpy()
    samples = draws(size=40_000) * UNITS

    def effort(logs):
        rates = np.exp(logs) / np.quantile(samples @ np.exp(logs), 0.9) / 5000
        return weights @ np.log(present / rates)

    best = minimize(
        effort,
        np.zeros(4),
        method="Nelder-Mead",
        options={"fatol": 1e-3, "xatol": 0.02, "initial_simplex": np.r_[[np.zeros(4)], -np.eye(4)]},
    )
    assert result.confidence["effort"] == pytest.approx(best.fun, rel=0.01)
    assert result.confidence["effort"] > result.confidence["plain_effort"]
    X = result.problem.pareto_set()
    assert result.problem.evaluate(X)[1] <= 0 < result.problem.evaluate(1.01 * X)[1]


def test_a_system_that_is_good_enough_stays():
    result = relmoo.allocate(BASIC, "min-effort", mtbf=100, confidence=0.9)
    assert values(result, "mtbf") == pytest.approx(BASIC["MTBF (h)"])
    assert result.confidence["present_achieved"] == result.confidence["achieved"] > 0.9


def test_percentiles_of_a_system_with_spares():
    found = relmoo.analyse(SPARED, 500).percentiles
    rates = draws() / BASIC["MTBF (h)"].to_numpy()
    truths = {
        "reliability": up(np.exp(-500 * rates)),
        "availability": up(1 / (1 + rates * BASIC["MTTR (h)"].to_numpy())),
    }
    for key, samples in truths.items():
        for percent, value in found[key].items():
            assert (samples <= value).mean() == near(int(percent) / 100)


def lognormal(mean, factor):
    return call("lognormal-deviate", mean, factor, 0.95)


def about_its_mean(factors):
    return draws(factors) / np.exp((np.log(factors) / norm.ppf(0.95)) ** 2 / 2)


def uncertain_tree(folder):
    shared = call("exponential", '<parameter name="rate"/>', TIME)
    events = {"a": shared, "b": shared, "c": lognormal(0.01, 5.0), "d": 0.002}
    more = f'<define-parameter name="rate">{lognormal(1e-4, 3.0)}</define-parameter>'
    more += group(
        "g", "beta-factor", "ef", call("GLM", 0.0, lognormal(1e-3, 4.0), 0.05, TIME), {2: 0.1}
    )
    gates = {"top": gate("or", gate("and", "a", "b"), "c", "d", gate("and", "e", "f"))}
    return write(folder, gates, events, more)


def tops(a, b, c, d, e):
    shared, own, repaired = about_its_mean([3, 5, 4]).T
    both = np.expm1(-1000 * a * shared) * np.expm1(-1000 * b * shared)
    down = e * repaired / (e * repaired + 0.05)
    return 1 - (1 - both) * (1 - c * own) * (1 - d) * (1 - 0.1 * down) * (1 - (0.9 * down) ** 2)


def test_a_trees_deviates_give_percentiles(tmp_path):
    samples = tops(1e-4, 1e-4, 0.01, 0.002, 1e-3)
    found = relmoo.analyse(uncertain_tree(tmp_path), 1000).percentiles["unreliability"]
    for percent, value in found.items():
        assert (samples <= value).mean() == near(int(percent) / 100)


@pytest.mark.parametrize(("method", "level"), [("arinc", 0.9), ("mettas", 0.9), ("equal", 0.55)])
def test_a_confidence_on_a_tree(method, level, tmp_path):
    result = relmoo.allocate(
        uncertain_tree(tmp_path),
        method,
        unreliability=0.01,
        time=1000,
        confidence=level,
        feasibility=0.7,
    )
    a, b, c, d, e, _ = (row["failure_rate"] or row["unreliability"] for row in result.subsystems)
    assert (tops(a, b, c, d, e) <= 0.01).mean() == near(level)


def test_error_factors_on_a_tree_apply_to_rates_and_once_for_a_group(tmp_path):
    gates = {"top": gate("or", gate("and", "a", "b"), "worn")}
    pumps = group("g", "beta-factor", "ab", call("exponential", 1e-4, TIME), {2: 0.05})
    path = write(tmp_path, gates, {"worn": call("Weibull", 1e4, 3.0, 0.0, TIME)}, pumps)

    def top(scale, rate):
        worn, pump = draws([3, 3]).T
        either = -np.expm1(-1000 * rate * pump)
        survives = np.exp(-((1000 * worn / scale) ** 3)) * (1 - 0.05 * either)
        return 1 - survives * (1 - (0.95 * either) ** 2)

    for percent, value in (
        relmoo.analyse(path, 1000, error_factor=3).percentiles["unreliability"].items()
    ):
        assert (top(1e4, 1e-4) <= value).mean() == near(int(percent) / 100)
    options = {"unreliability": 0.005, "time": 1000, "confidence": 0.9, "error_factor": 3}
    worn, pump, _ = relmoo.allocate(path, "arinc", **options).subsystems
    assert (top(worn["weibull_scale"], pump["failure_rate"]) <= 0.005).mean() == near(0.9)


def test_an_uncertain_common_cause_factor_counts(tmp_path):
    pumps = group("g", "beta-factor", "ab", 0.01, {2: lognormal(0.05, 3.0)})
    path = write(tmp_path, {"top": gate("and", "a", "b")}, {}, pumps)
    parts = pd.DataFrame({"Event": ["g"], "Error factor": [1]})
    result = relmoo.allocate(path, "arinc", unreliability=1e-4, confidence=0.9, parts=parts)
    pump, beta = result.subsystems[0]["unreliability"], 0.05 * about_its_mean([3])
    assert (1 - (1 - beta * pump) * (1 - ((1 - beta) * pump) ** 2) <= 1e-4).mean() == near(0.9)
    assert "error factor is not used" in result.warnings[0]


def test_a_figure_that_hardly_varies():
    result = relmoo.allocate(
        BASIC,
        "min-effort",
        mtbf=5000,
        confidence=0.9,
        error_factor=1.001,
        columns={"error_factor": ""},
    )
    assert (values(result, "failure_rate") * draws([1.001] * 4) @ UNITS <= 1 / 5000).mean() == near(
        0.9
    )


def test_the_command_repeats_and_says_the_price(cli):
    BASIC.to_csv("plant.csv", index=False)
    command = ["allocate", "plant.csv", "--method", "arinc", "--mtbf", 1200, "--confidence", 0.9]
    first = cli(*command, "--json", "--out", "out").json
    assert first == cli(*command, "--json").json
    assert first["system"]["present_mtbf"] > 1200
    text = " ".join(cli(*command).out.split())
    assert "misses its target" in text
    assert "The plain allocation would meet the target with a chance of" in text
    assert "Plain allocation" in Path("out/report.html").read_text(encoding="utf-8")
    assert "Percentiles of the true figures" in cli("analyse", "plant.csv", "--out", "out").out
    command[3] = "all"
    assert all(own["confidence"] for own in cli(*command, "--json").json["allocations"])


def test_gaps_and_faults_in_the_error_factors():
    gaps = BASIC.assign(**{"Error factor": [3, None, 2, 2]})
    assert "'Valve'" in relmoo.allocate(gaps, "equal", mtbf=900, confidence=0.9).warnings[0]
    assert not relmoo.allocate(gaps, "equal", mtbf=900, confidence=0.9, error_factor=3).warnings
    words = BASIC.assign(**{"Error factor": ["high", 3, 2, 2]})
    assert "percentiles are left out" in relmoo.analyse(words).warnings[0]
    assert relmoo.allocate(words, "equal", mtbf=900).confidence is None
    for parts, options, message in [
        (words, {"confidence": 0.9}, "row 2.*'high'"),
        (BASIC.drop(columns="Error factor"), {"confidence": 0.9}, "--error-factor"),
        (BASIC, {"confidence": 90}, "confidence is 90"),
        (BASIC, {"confidence": 0.9, "error_factor": 0.5}, "error_factor is 0.5"),
        (BASIC, {"error_factor": 3}, "only with --confidence"),
    ]:
        with pytest.raises(relmoo.InputError, match=message):
            relmoo.allocate(parts, "equal", mtbf=900, **options)


@pytest.mark.parametrize("method", ["equal", "min-effort"])
@pytest.mark.parametrize("room", [0.97, 1.03])
def test_an_uncertain_fixed_part_at_the_edge(method, room):
    parts = BASIC.assign(Fixed=["yes", "", "", ""])
    options = {"failure_rate": room * 3 / 4000, "confidence": 0.95}
    if room < 1:
        with pytest.raises(relmoo.InfeasibleError, match=r"confidence of 0.95.*'Pump'"):
            relmoo.allocate(parts, method, **options)
    else:
        result = relmoo.allocate(parts, method, **options)
        assert (true_rates(result) @ UNITS <= options["failure_rate"]).mean() == near(0.95)


@pytest.mark.parametrize("method", ["equal", "min-effort", "mettas"])
def test_a_target_just_within_reach_is_met_and_one_beyond_it_gets_the_true_best(method):
    factors = [10, 10, 1.5, 3]
    parts = BASIC.assign(**{"Error factor": factors, "Fixed": ["yes", "", "", ""]})
    least = 10 ** (norm.ppf(0.99) / norm.ppf(0.95)) / 4000
    options = {"confidence": 0.99, "time": 1}
    result = relmoo.allocate(parts, method, failure_rate=1.02 * least, **options)
    rates = values(result, "failure_rate") * draws(factors) @ UNITS
    assert (rates <= 1.02 * least).mean() == pytest.approx(0.99, abs=0.001)
    with pytest.raises(relmoo.InfeasibleError, match=r"can be reached is 0\.006[45]"):
        relmoo.allocate(parts, method, failure_rate=0.5 * least, **options)


def test_the_best_within_ceilings_is_that_of_the_ceilings():
    part = pd.DataFrame({"Item": ["A"], "Reliability": [0.9], "Max reliability": [0.99]})
    options = {"time": 1, "confidence": 0.95, "error_factor": 3, "feasibility": 0.5}
    with pytest.raises(relmoo.InfeasibleError, match=r"reliability of 0\.970.*ceiling"):
        relmoo.allocate(part, "mettas", reliability=0.98, **options)


def test_a_requirement_keeps_the_tail_of_a_deviate_that_passes_1_today(tmp_path):
    path = write(tmp_path, {"top": gate("or", "a", "b")}, {"a": lognormal(0.5, 3.0), "b": 1e-6})
    result = relmoo.allocate(path, "arinc", unreliability=0.01, confidence=0.95)
    assert (result.subsystems[0]["unreliability"] * about_its_mean([3]) <= 0.01).mean() == near(
        0.95
    )


def test_a_groups_sample_is_a_probability_before_it_is_shared_out(tmp_path):
    pumps = group("g", "beta-factor", "ab", lognormal(0.5, 3.0), {2: 0.5})
    found = relmoo.analyse(write(tmp_path, {"top": gate("and", "a", "b")}, {}, pumps))
    assert found.percentiles["unreliability"]["99"] == pytest.approx(1 - 0.5 * (1 - 0.5**2))


def test_a_refusal_at_the_stated_rates_is_not_taken_for_one_of_the_confidence():
    parts = BASIC.assign(Fixed=["yes", "", "", ""])
    with pytest.raises(relmoo.InfeasibleError, match=r"from the stated rates.*'Pump'") as refusal:
        relmoo.allocate(parts, "equal", mtbf=4100, confidence=0.2)
    assert not refusal.value.proven


def test_the_error_factor_of_a_part_that_wears_out_applies_to_its_mean_life():
    part = pd.DataFrame({"Item": ["Belt"], "Weibull shape": [3], "Weibull scale": [1000]})
    found = relmoo.analyse(part, 100, error_factor=2).percentiles["reliability"]
    assert -math.log(found["5"]) == pytest.approx((100 / 500) ** 3, rel=2e-3)


def test_the_importances_count_in_the_confidence():
    importances = np.array([0.2, 0.5, 0.3, 0.4])
    parts = PLANT.assign(Importance=importances)
    result = relmoo.allocate(parts, "agree", reliability=0.99, time=100, confidence=0.9)
    assert (np.exp(-100 * true_rates(result) @ (UNITS * importances)) >= 0.99).mean() == near(0.9)


def test_a_part_takes_the_error_factor_of_its_assembly_before_the_default():
    parts = pd.DataFrame(
        {
            "Item": ["Drive", "Motor"],
            "Parent": ["", "Drive"],
            "MTBF (h)": [None, 1000],
            "Error factor": [5, None],
        }
    )
    found = relmoo.analyse(parts, error_factor=2).percentiles["mtbf"]
    assert found["5"] == pytest.approx(200, rel=2e-3)


def test_a_cost_that_overflows_for_the_confidence_is_named():
    options = {"time": 500, "confidence": 0.99, "error_factor": 100, "feasibility": 0.2}
    part = pd.DataFrame({"Item": ["Pump"], "MTBF (h)": [2000]})
    with pytest.raises(relmoo.InfeasibleError, match=r"confidence of 0.99.*beyond any number"):
        relmoo.allocate(part, "mettas", mtbf=20_000, **options)
