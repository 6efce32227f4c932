"""Each method's split, worked out by hand: any split at all would meet the target.

The plant runs for 100 h with a required MTBF of 1,000 h, so 0.1 failures are to be shared.

    part    units  hours  present rate  present failures of a unit, and of all
    Pump    1      100    9e-4          0.09  0.09
    Valve   2      50     8e-4          0.04  0.08
    Sensor  3      20     5e-4          0.01  0.03
"""

import numpy as np
import pandas as pd
import pytest

import relmoo
from relmoo.allocating._methods import METHODS

TARGET = {"mtbf": 1000, "time": 100}
UNITS, HOURS = np.array([1, 2, 3]), np.array([100, 50, 20])
PRESENT_RATES = np.array([9e-4, 8e-4, 5e-4])
PLANT = pd.DataFrame(
    {
        "name": ["Pump", "Valve", "Sensor"],
        "quantity": UNITS,
        "duty_cycle": [None, 0.5, None],
        "operating_time": [None, None, 20],
        "failure_rate": PRESENT_RATES,
        "weight": [1, 5, 3],
        "modules": [8, 3, 2],
        "importance": [1, 0.5, 0.8],
        "intricacy": [5, 2, 1],
        "state_of_the_art": [4, 5, 2],
        "performance_time": [3, 1, 2],
        "environment": [2, 1, 5],
        "cost_weight": [3, 1, 2],
        "feasibility": [0.9, 0.6, 0.3],
        "max_reliability": [0.999, 0.995, 0.9999],
        "difficulty": [8, 2, 4],
    }
)
MODES = pd.DataFrame(
    [
        ("Pump", "Seizes", 8, 3),
        ("Pump", "Bursts", 8, 1),
        ("Pump", "Leaks", 7, 4),
        ("Valve", "Sticks", 6, 2),
        ("Sensor", "Goes dead", 5, 2),
        ("Sensor", "Drifts", 1, 6),
    ],
    columns=["name", "failure_mode", "severity", "occurrence"],
)
FMEA = PLANT.merge(MODES)


def exactly(expected):
    return pytest.approx(expected, rel=1e-9, abs=0)


def rates(table, method, **options):
    return relmoo.allocate(table, method, **options).to_frame()["failure_rate"].to_numpy()


def failures(table, method, **options):
    """Return what one unit of each of the plant's parts is allowed in a mission."""
    return rates(table, method, **TARGET, **options) * HOURS


WORKED = {
    # Six units.
    "equal": [0.1 / 6] * 3,
    # The units' weights sum to 1 + 2 * 5 + 3 * 3 = 20.
    "weighted": [0.005, 0.025, 0.015],
    # The plant has 0.2 failures, so each part's are halved.
    "arinc": [0.045, 0.02, 0.005],
    # There are 8 + 2 * 3 + 3 * 2 = 20 modules; then each share is divided by the importance.
    "agree": [0.04, 0.015 / 0.5, 0.01 / 0.8],
    # The products are 120, 10 and 20, and sum to 200 over the units.
    "feasibility": [0.06, 0.005, 0.01],
    # The sensors keep their 0.03, and the three other units share the rest.
    "albert": [0.07 / 3, 0.07 / 3, 0.01],
    # Failures go with the cost weight, 0.014 for each; but the sensors already do better.
    "min-effort": [0.042, 0.014, 0.01],
}


@pytest.mark.parametrize("method", WORKED)
@pytest.mark.parametrize(
    "target", [{"mtbf": 1000}, {"failure_rate": 1e-3}, {"reliability": np.exp(-0.1)}], ids=str
)
def test_splits_worked_by_hand(method, target):
    parts = relmoo.allocate(PLANT, method, time=100, **target).to_frame()
    expected = np.array(WORKED[method])
    assert parts["failure_rate"].to_numpy() == exactly(expected / HOURS)
    assert parts["mtbf"].to_numpy() == exactly(HOURS / expected)
    assert parts["reliability"].to_numpy() == exactly(np.exp(-expected))


def test_mettas_leaves_no_cheaper_trade_between_parts():
    """The cost is convex, so it is least where a failure costs the same to remove in every part."""
    result = relmoo.allocate(PLANT, "mettas", mtbf=2500, time=100)
    required = result.to_frame()["reliability"].to_numpy()
    present, ceiling = np.exp(-PRESENT_RATES * HOURS), PLANT["max_reliability"].to_numpy()
    steepness = 1 - PLANT["feasibility"].to_numpy()
    cost = np.exp(steepness * (required - present) / (ceiling - required))
    marginal_cost = required * cost * steepness * (ceiling - present) / (ceiling - required) ** 2
    assert ((present < required) & (required < ceiling)).all()
    assert -np.log(required) @ UNITS == exactly(0.04)
    assert marginal_cost == pytest.approx([marginal_cost[0]] * 3, rel=1e-6)
    assert result.system["cost"] == exactly(cost @ UNITS)


def test_rpn_allows_a_riskier_part_less():
    # The mean risks are 20, 12 and 8, of 40 in all. That leaves the claims 0.5, 0.7 and 0.8.
    assert failures(FMEA.drop(columns="quantity"), "rpn") == exactly([0.025, 0.035, 0.04])


@pytest.mark.parametrize("scale", [10, 5])
def test_kim_goes_by_the_worst_modes(scale):
    worst_severity, worst_modes = np.array([8, 6, 5]), np.array([2, 1, 1])
    share_of_likeliest = np.array([3 / 8, 2 / 2, 2 / 8])
    claims = 1 / (worst_modes * np.exp(0.8 * worst_severity) * share_of_likeliest)
    table = FMEA.assign(severity=FMEA["severity"] * scale / 10)
    assert failures(table, "kim", rating_scale=scale) == exactly(0.1 * claims / (claims @ UNITS))


def yadav_claims(difficulty):
    worst_severity, worst_modes = np.array([8, 6, 5]), np.array([2, 1, 1])
    effort = np.log(PRESENT_RATES) / np.log(PRESENT_RATES).sum()
    return worst_modes * np.exp(0.8 * worst_severity) / (difficulty * effort)


def test_yadav_shares_out_the_reduction():
    claims = yadav_claims([8, 2, 4])
    reduction = (0.2 - 0.1) * claims / (claims @ UNITS)
    assert failures(FMEA, "yadav") == exactly([0.09, 0.04, 0.01] - reduction)


def test_yadav_leaves_a_part_a_hundredth_of_its_rate():
    table = PLANT.assign(difficulty=[8, 2, 1]).merge(MODES)
    claims = yadav_claims([8, 2, 1])[:2]
    pump, valve = (0.1 - 0.99 * 0.03) * claims / (claims @ UNITS[:2])
    assert failures(table, "yadav") == exactly([0.09 - pump, 0.04 - valve, 0.0001])


@pytest.mark.parametrize("method", METHODS)
def test_a_quantity_is_the_same_as_listing_each_unit(method):
    listed = FMEA.loc[FMEA.index.repeat(FMEA["quantity"])].drop(columns="quantity")
    listed["name"] += " " + listed.groupby(level=0).cumcount().astype(str)
    listed = listed.sort_values("name", kind="stable").reset_index(drop=True)
    each = relmoo.allocate(listed, method, **TARGET).to_frame().set_index("name")["failure_rate"]
    assert len(each) == 6
    expected = each[["Pump 0", "Valve 1", "Sensor 2"]].to_numpy()
    assert rates(FMEA, method, **TARGET) == pytest.approx(expected, rel=1e-7)


def test_a_margin_a_fixed_part_and_keeping_the_present():
    assert failures(PLANT, "weighted", margin=0.2) == exactly([0.004, 0.02, 0.012])
    # The valves take 0.08, and the weights of the other units sum to 10.
    fixed_valves = PLANT.assign(fixed=["", "yes", ""])
    assert failures(fixed_valves, "weighted") == exactly([0.002, 0.04, 0.006])
    # The sensors need only 0.03, and the weights of the other units sum to 11.
    assert failures(PLANT, "weighted", keep_present=True) == exactly([0.07 / 11, 0.35 / 11, 0.01])


def test_duty_cycles_need_no_mission_time():
    table = PLANT.drop(columns="operating_time").assign(duty_cycle=[1, 0.5, 0.2])
    for method in WORKED.keys() - {"agree"}:
        assert rates(table, method, mtbf=1000) == exactly(WORKED[method] / HOURS), method


def test_assemblies_pass_down_their_quantity_and_their_hours():
    table = pd.DataFrame(
        [
            ("Drive", "", 2, 0.5, 3),
            ("Motor", "Drive", 1, None, 1),
            ("Brake", "Drive", 2, 0.2, 2),
            ("Frame", "", 1, None, 4),
        ],
        columns=["name", "parent", "quantity", "duty_cycle", "weight"],
    )
    hours = np.array([50, 10, 100])
    # A drive gets 3/10 of the failures, of which its motor has 1/5 and each brake 2/5.
    assert rates(table, "weighted", **TARGET) * hours == exactly([0.006, 0.012, 0.04])
    # Three units are at the top, and three in a drive.
    assert rates(table, "equal", **TARGET) * hours == exactly([0.1 / 9, 0.1 / 9, 0.1 / 3])


HOURS_IN = {
    **dict.fromkeys(["min", "minute", "minutes"], 1 / 60),
    **dict.fromkeys(["h", "hr", "hrs", "hours", "operating hours", "op h", "FH"], 1),
    "flight hours": 1,
    **dict.fromkeys(["d", "day", "days"], 24),
    **dict.fromkeys(["week", "weeks"], 7 * 24),
    **dict.fromkeys(["month", "months"], 365 * 24 / 12),
    **dict.fromkeys(["y", "yr", "year", "years", "annum"], 365 * 24),
    **dict.fromkeys(["kh", "khr", "thousand hours"], 1000),
    **dict.fromkeys(["million hours", "Mio h"], 1e6),
    "billion hours": 1e9,
}
PER_HOUR = {
    **dict.fromkeys(["FIT", "FPBH", "per 10^9 h"], 1e-9),
    **dict.fromkeys(["FPMH", "per 10^6 h"], 1e-6),
    "%/1000 h": 1e-5,
    **{f"per {unit}": 1 / hours for unit, hours in HOURS_IN.items()},
}


def pump_and_valve(columns):
    return pd.DataFrame({"name": ["Pump", "Valve"]} | columns)


@pytest.mark.parametrize(("unit", "hours"), HOURS_IN.items())
def test_every_unit_of_time(unit, hours):
    table = pump_and_valve({f"MTBF ({unit})": [40, 60], f"Operating time ({unit})": [4, 1]})
    result = relmoo.allocate(table, "equal", mtbf=f"50 {unit}", time=f"5 {unit}")
    parts = result.to_frame()
    assert parts["present_mtbf"].tolist() == exactly([40 * hours, 60 * hours])
    assert parts["mtbf"].tolist() == exactly([80 * hours, 20 * hours])
    assert result.system["mtbf"] == exactly(50 * hours)
    assert result.system["reliability"] == exactly(np.exp(-0.1))


@pytest.mark.parametrize(("unit", "per_hour"), PER_HOUR.items())
def test_every_unit_of_failure_rate(unit, per_hour):
    table = pump_and_valve({f"Failure rate ({unit})": [0.006, 0.002]})
    parts = relmoo.allocate(table, "arinc", failure_rate=f"0.004 {unit}").to_frame()
    assert parts["present_failure_rate"].tolist() == exactly([0.006 * per_hour, 0.002 * per_hour])
    assert parts["failure_rate"].tolist() == exactly([0.003 * per_hour, 0.001 * per_hour])


def test_a_reliability_for_another_time_is_converted():
    table = pump_and_valve({"Reliability (1 day)": [0.99, 0.9]})
    parts = relmoo.allocate(table, "equal", reliability=0.9, time=72).to_frame()
    assert parts["present_reliability"].tolist() == exactly([0.99**3, 0.9**3])
