"""Very small unreliabilities, and targets that a design meets exactly. All data are made up."""

import csv
import math
import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import relmoo
from relmoo import InfeasibleError, InputError
from relmoo.allocating._method import Shares
from relmoo.allocating._methods import METHODS
from relmoo.allocating._methods._feasibility import RATINGS
from relmoo.exact import least_effort
from relmoo.problems import MinimumEffort

TARGETS = [0.3, 1e-3, 1e-9, 1e-12, 1e-15, 1e-20]
#: The variables of mettas are reliabilities, so its own tests say how near to 1 it goes.
ON_HAZARDS = [name for name in METHODS if name != "mettas"]


def exactly(value, rel=1e-12):
    return pytest.approx(value, rel=rel, abs=0)


def frame(**columns):
    size = len(next(iter(columns.values())))
    return pd.DataFrame({"name": [f"p{k}" for k in range(size)]} | columns)


def every_column(present, **columns):
    ratings = ["weight", "modules", "cost_weight", "severity", "occurrence", "difficulty", *RATINGS]
    values = np.random.default_rng(len(present)).integers(1, 9, (len(ratings), len(present)))
    others = dict(zip(ratings, values, strict=True)) | {"importance": 1, "feasibility": 0.5}
    return frame(unreliability=present, **others | columns)


def in_series(unreliabilities, quantities=None):
    """Return the system's unreliability in exact arithmetic."""
    pairs = zip(unreliabilities, quantities or [1] * len(unreliabilities), strict=True)
    return 1 - math.prod((1 - Fraction(own)) ** int(units) for own, units in pairs)


def both_readings(target):
    return min(Fraction(target), Fraction(repr(target)))


def column(rows, key="unreliability"):
    return [row[key] for row in rows]


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("method", ON_HAZARDS)
def test_exact_arithmetic_on_the_requirements_meets_the_target(method, target):
    for seed in range(4):
        present = target * np.random.default_rng(seed).uniform(0.5, 2, 4)
        present[0], quantity = target * (0.01, 0.97)[seed % 2], [1, 3, 1, 2]
        table = every_column(
            present, quantity=quantity, fixed=[True, False, False, False], parent=["", "", "A", "A"]
        )
        result = relmoo.allocate(table, method, unreliability=target)
        found = column(result.subsystems)
        total = in_series(found, quantity)
        assert target * (1 - 1e-12) < total <= both_readings(target)
        assert in_series([*found[:2], *column(result.assemblies)], [1, 3, 1]) <= target
        assert result.system["unreliability"] == exactly(float(total))
        assert result.system["unreliability"] <= target
        assert found[0] == present[0]
        assert column(result.subsystems, "present_unreliability") == present.tolist()
        before = float(in_series(present, quantity))
        assert result.system["present_unreliability"] == exactly(before)
        before = float(in_series(present[2:], quantity[2:]))
        assert result.assemblies[0]["present_unreliability"] == exactly(before)


@pytest.mark.parametrize("target", [1e-15, 1e-20])
@pytest.mark.parametrize(
    ("method", "shares"),
    [
        ("equal", [1 / 3, 1 / 3, 1 / 3]),
        ("arinc", [1 / 8, 2 / 8, 5 / 8]),
        ("min-effort", [3 / 6, 2 / 6, 1 / 6]),
        ("yadav", [1 / 8, 2 / 8, 5 / 8]),
    ],
)
def test_a_deep_cut_has_its_closed_form(method, shares, target):
    table = frame(failure_rate=[1e-4, 2e-4, 5e-4], cost=[3, 2, 1], severity=[3, 7, 5], difficulty=2)
    result = relmoo.allocate(table, method, unreliability=target, time=10)
    assert column(result.subsystems) == exactly(target * np.array(shares))
    assert column(result.subsystems, "failure_rate") == exactly(target * np.array(shares) / 10)


@pytest.mark.parametrize("text", ["0.999999999", "0.999999999999", "0.99999999999", "0.9999999"])
@pytest.mark.parametrize("method", METHODS)
def test_a_reliability_is_met_as_a_decimal_and_as_a_float(method, text):
    allowed = min(1 - Fraction(text), 1 - Fraction(float(text)))
    table = every_column(float(allowed) * np.array([2.0, 3.0, 7.0]))
    result = relmoo.allocate(table, method, reliability=text)
    assert 0.99 * allowed < in_series(column(result.subsystems)) <= allowed
    assert math.prod(column(result.subsystems, "reliability")) >= float(text)


def test_yadav_cuts_deeply_by_one_factor():
    for seed in range(20):
        present = np.random.default_rng(seed).uniform(1e-4, 1e-3, 5)
        result = relmoo.allocate(every_column(present), "yadav", unreliability=1e-20)
        hazards = -np.log1p(-present)
        assert column(result.subsystems) == exactly(1e-20 * hazards / hazards.sum())


def test_a_reliability_next_to_one_is_rounded_up():
    result = relmoo.allocate(frame(weight=range(1, 13)), "weighted", unreliability=1e-14)
    for row in result.subsystems:
        assert 0 <= row["unreliability"] - (1 - row["reliability"]) < 2.0**-53


@pytest.mark.parametrize(("nines", "expected"), [(16, 1e-16), (20, 1e-20)])
def test_more_nines_than_a_float_holds(nines, expected):
    result = relmoo.allocate(frame(weight=[1]), "equal", reliability="0." + "9" * nines)
    assert result.system["unreliability"] == exactly(expected)


def test_a_structure_meets_the_target_in_exact_arithmetic():
    table = frame(unreliability=[1e-4, 1e-4, 2e-9], feasibility=0.5)
    structure = {"series": ["p2", {"parallel": ["p0", "p1"]}]}
    result = relmoo.allocate(table, "mettas", unreliability=1e-9, structure=structure)
    one, other, valve = map(Fraction, column(result.subsystems))
    assert 0.99e-9 < in_series([one * other, valve]) <= both_readings(1e-9)


@pytest.mark.parametrize("target", [1e-9, 1e-12, 1e-15, 1e-20])
def test_mettas_meets_the_target_or_is_left_out(target):
    result = relmoo.allocate(every_column([2 * target, 5 * target]), "all", unreliability=target)
    for one in result.allocations:
        assert in_series(column(one.subsystems)) <= target
    assert set(result.left_out) <= ({"mettas"} if target < 1e-12 else set())


def test_shares_that_miss_the_target_are_never_returned(monkeypatch):
    idle = replace(METHODS["albert"], allocate=lambda inputs: Shares(inputs.mission.present))
    monkeypatch.setitem(METHODS, "albert", idle)
    with pytest.raises(InputError, match="albert cannot tell"):
        relmoo.allocate(frame(unreliability=[2e-20]), "albert", unreliability=1e-20)


def test_a_margin_and_a_percentage():
    result = relmoo.allocate(frame(weight=[1]), "equal", unreliability="1e-13%", margin=0.25)
    assert result.system["unreliability"] == exactly(0.75e-15)


@pytest.mark.parametrize("target", [1e-9, 1e-12, 1e-15, 1e-20])
def test_every_output_keeps_the_digits(cli, target):
    frame(unreliability=[1e-3 * target, 5 * target, 9 * target, 7 * target]).to_csv("p.csv")
    command = ("allocate", "p.csv", "--unreliability", target, "--method")
    shown = cli(*command, "albert", "--out", "o").out
    exact = column(cli(*command, "albert", "--json").json["subsystems"])
    assert exact == exactly([1e-3 * target, *[0.333 * target] * 3], 1e-9)
    with Path("o/allocation.csv").open() as file:
        assert list(map(float, column(csv.DictReader(file)))) == exact
    header, *rows = (
        CalamineWorkbook.from_path("o/allocation.xlsx").get_sheet_by_index(0).to_python()
    )
    printed = [line.split()[2] for line in shown.splitlines() if re.match(r"p\d", line)]
    for found in (list(map(float, printed)), [row[header.index("Unreliability")] for row in rows]):
        assert found == exactly(exact, 1e-4)
        assert in_series(list(map(repr, found))) <= Fraction(repr(target))
    page = Path("o/report.html").read_text(encoding="utf-8")
    assert all(f">{text}<" in page for text in (*printed, "Unreliability"))
    compared = cli(*command, "all").out
    assert "Unreliability required" in compared
    assert all(text in compared for text in printed)


@pytest.mark.parametrize(
    ("table", "target", "sides"),
    [
        ({"mtbf": [100, 300]}, ("--mtbf", 500, "--time", 8), {"reliability"}),
        ({"reliability": [0.9, 0.8]}, ("--reliability", 0.99), {"reliability"}),
        ({"reliability": [0.9, 0.8]}, ("--unreliability", 0.01), {"reliability", "unreliability"}),
        ({"unreliability": [0.1, 0.2]}, ("--reliability", 0.99), {"reliability", "unreliability"}),
        ({"mtbf": [100, 300]}, ("--mtbf", 1e9, "--time", 1), {"reliability", "unreliability"}),
        ({"mtbf": [100, 300]}, ("--mtbf", 1e20, "--time", 1), {"unreliability"}),
    ],
)
def test_unreliabilities_are_shown_only_where_they_help(cli, table, target, sides):
    frame(**table).to_csv("p.csv", index=False)
    shown = cli("allocate", "p.csv", "--method", "arinc", *target).out
    header = shown.split("(arinc)")[1].split("─")[0]
    assert set(re.findall(r"\w*reliability", header)) == sides


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"unreliability": 0}, "unreliability is 0, but must be above 0 and below 1"),
        ({"unreliability": "5 FIT"}, "unknown unit 'fit'; write it as in '0.5%'"),
        (
            {"unreliability": 0.1, "reliability": 0.9},
            "the target: give .* unreliability.*but only one",
        ),
    ],
)
def test_a_bad_target_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        relmoo.allocate(frame(weight=[1]), "equal", **options)


ON_THE_EDGE = [
    ("reliability", [0.9, 0.9], {"reliability": 0.81}),
    ("reliability", [0.7, 0.7], {"reliability": 0.49}),
    ("reliability", [0.9999, 0.9999], {"reliability": 0.99980001}),
    ("reliability", [0.999999999, 1], {"reliability": 0.999999999}),
    ("reliability", [0.9999999, 0.9999999], {"unreliability": 1.9999999e-7}),
    ("unreliability", [0.1, 0.2], {"unreliability": 0.28}),
    ("unreliability", [1e-20, 2e-20], {"unreliability": 3e-20}),
    ("failure_rate", [0.1, 0.2], {"failure_rate": 0.3}),
    ("failure_rate", [0.1, 0.7], {"failure_rate": 0.8}),
    ("failure_rate", [1e-6, 5e-6], {"failure_rate": 6e-6, "time": 7}),
    ("mtbf", [3000, 6000], {"mtbf": 2000}),
]


def edge_table(key, values, **columns):
    table = every_column(values, **columns).rename(columns={"unreliability": key})
    return table.rename(columns={"failure_rate": "failure rate (1/h)"})


@pytest.mark.parametrize(("key", "values", "target"), ON_THE_EDGE)
@pytest.mark.parametrize("fixed", [True, False])
def test_a_design_that_exactly_meets_its_target_needs_no_change(key, values, target, fixed):
    table = edge_table(key, values, fixed=fixed)
    results = relmoo.allocate(table, "all", keep_present=True, **target).allocations
    assert {"equal", "arinc", "albert", "min-effort", "kim"} <= {one.method for one in results}
    if not fixed:
        results.append(relmoo.allocate(table, "arinc", **target))
    for one in results:
        assert column(one.subsystems, key) == column(one.subsystems, f"present_{key}"), one.method
        assert column([one.system, *one.subsystems], "improvement") == [0, 0, 0]
        measure, limit = next(iter(target.items()))
        is_floor = measure in ("reliability", "mtbf")
        assert one.system[measure] >= limit if is_floor else one.system[measure] <= limit


@pytest.mark.parametrize(("key", "values", "target"), ON_THE_EDGE)
def test_fixed_parts_on_the_edge_leave_nothing_to_a_free_one(key, values, target):
    table = edge_table(key, [*values, values[0]], fixed=[True, True, False])
    for method in ("equal", "albert", "min-effort"):
        with pytest.raises(InfeasibleError, match="take 100.0%"):
            relmoo.allocate(table, method, **target)


def test_a_miss_beyond_rounding_is_a_miss():
    with pytest.raises(InfeasibleError):
        relmoo.allocate(frame(reliability=[0.9] * 2, fixed=True), "equal", reliability=0.81 + 1e-12)
    table = frame(reliability=[0.9, 0.9])
    result = relmoo.allocate(table, "albert", reliability=0.81 + 1e-12)
    assert min(column(result.subsystems, "reliability")) > 0.9


@pytest.mark.parametrize("fixed", [True, False])
def test_least_effort_on_the_edge(fixed):
    rates = [0.1, 0.2]
    problem = MinimumEffort(failure_rate=rates, cost_weight=1, target_mtbf=1 / 0.3, fixed=fixed)
    solution = relmoo.solve(problem)
    assert (solution.recommended.tolist(), solution.F[0, 0]) == (rates, 0)
    assert "already meets" in problem.notes[0]
    assert relmoo.check(problem, rates).feasible
    assert not relmoo.check(problem, [0.1, 0.2 + 1e-12]).feasible
    assert least_effort(rates, [1, 1], 1 / 0.3).tolist() == rates


def test_least_effort_has_no_room_that_is_only_rounding():
    problem = MinimumEffort(
        failure_rate=[0.1, 0.7, 0.1], cost_weight=1, target_mtbf=1.25, fixed=[True, True, False]
    )
    with pytest.raises(InfeasibleError):
        relmoo.solve(problem)
