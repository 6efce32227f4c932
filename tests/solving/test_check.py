import csv
import re
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from pymoo.problems import get_problem

import relmoo
from relmoo.problems import MinimumEffort, RedundancyAllocation
from tests.helpers import ROOT, feasible


@pytest.fixture
def printed(cli):
    page = (ROOT / "docs" / "checking.md").read_text(encoding="utf-8")
    for name, text in re.findall(r'```csv title="(.+?)"\n(.*?)```', page, re.S):
        Path(name).write_text(text, encoding="utf-8")


def test_the_designs_that_hong_and_wang_print(cli, printed):
    designs = cli("check", "cnc-machine-tool-printed", "hong.csv", "--json").json["designs"]
    assert [own["objectives"]["cost"] for own in designs] == pytest.approx(
        [13.2267, 12.0197], abs=1e-4
    )
    products = [
        np.prod(np.array(row[1:], float))
        for row in list(csv.reader(Path("hong.csv").read_text().splitlines()))[1:]
    ]
    assert [own["constraints"][0]["slack"] for own in designs] == pytest.approx(
        np.array(products) - 0.85
    )
    assert designs[0]["feasible"]
    for better in designs[0]["dominated_by"]:
        assert better["objectives"]["cost"] < 13.2267
        assert np.prod(better["x"]) >= products[0]
    assert designs[0]["dominated_by"]
    (wang,) = cli("check", "punching-machine", "wang.csv", "--json").json["designs"]
    assert (wang["feasible"], wang["rounding_explains"]) == (False, False)
    assert wang["gap"] == pytest.approx(0.2697165 / 0.2385985 - 1, abs=1e-6)
    assert wang["constraints"][0]["slack"] == pytest.approx(1 / 20.000526e-4 - 500)
    assert "no design that rounds to its digits" in cli("check", "punching-machine", "wang.csv").out


@pytest.mark.parametrize(
    "case",
    [
        "punching-machine",
        "cnc-machine-tool",
        "cnc-lathe",
        "rrap-series",
        "alloc-life-support",
        "rap-fyffe-33-mixing",
        "rap-coit-2003-strategy-choice",
        "rap-convex-quadratic",
    ],
)
def test_the_files_that_solve_writes(cli, case):
    solved = cli("solve", case, "--out", "out", "--points", 5, "--json").json
    front = cli("check", case, "out/front.csv", "--json", "--strict").json["designs"]
    assert [list(own["objectives"].values()) for own in front] == solved["front"]
    assert all(own["feasible"] and not own["dominated_by"] for own in front)
    (one,) = cli("check", case, "out/design.csv", "--json", "--strict").json["designs"]
    assert one["feasible"]
    assert all(limit["slack"] >= 0 for limit in one["constraints"])
    for name, value in one["objectives"].items():
        assert value == pytest.approx(
            solved["system"].get(name, 1 - solved["system"].get("reliability", 0))
        )
    if len(front) == 1:
        assert (one["gap"], one["best_known_gap"]) == (
            0 if solved["status"] == "optimal" else None,
            0,
        )


@pytest.mark.parametrize(
    ("text", "names", "warns"),
    [
        (
            "Table "
            "3\nVariable;Ours;Theirs\nS2;0,97;0,98\nS1;0,96;0,97\nS3;0,98;0,98\nS4;0,97;0,97\nS5;0,98;0,98",
            ["Ours", "Theirs"],
            False,
        ),
        ("s5,s4,s3,s2,s1,Author\n98%,97%,98%,97%,96%,Ours", ["Ours"], False),
        ("Part,Reliability (%)\nS1,96\nS2,97\nS3,98\nS4,97%\nS5,98", ["The design"], False),
        ("S1 (%),S2 (%),S3 [%],S4,S5\n96,97,98,0.97,0.98", ["Row 2"], False),
        ("Part,Ours (%)\nS1,96\nS2,97\nS3,98\nS4,97\nS5,98", ["Ours (%)"], False),
        ("Part,GA (0.9)\nS1 (%),96\nS2,.97\nS3,.98\nS4,.97\nS5,.98", ["GA (0.9)"], False),
        ("0.96,0.97,0.98,0.97,0.98", ["Row 1"], True),
        ("Design,r1,r2,r3,r4,r5\nOurs,0.96,0.97,0.98,0.97,0.98", ["Ours"], True),
    ],
)
def test_layouts(cli, text, names, warns):
    Path("d.csv").write_text(text)
    document = cli("check", "cnc-machine-tool", "d.csv", "--json").json
    expected = relmoo.get_problem("cnc-machine-tool").evaluate([0.96, 0.97, 0.98, 0.97, 0.98])[0]
    assert [own["name"] for own in document["designs"]] == names
    assert list(document["designs"][0]["objectives"].values()) == pytest.approx(expected)
    assert bool(document["warnings"]) == warns


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("S1,S2,S3,S4,S5", "no rows"),
        ("S1,S2,S3,S4,S5\n0.9,0.9,high,0.9,0.9", "row 2, column C: 'high' is not a number"),
        ("S1,S2,S3,S4,S5\n0.9,0.9,0.9", "row 2, column D: the cell is empty"),
        ("S1,S2\n0.9,0.9", "5 variables"),
        (
            "Part,Reliability (initial),New\n" + "".join(f"S{k},.9,.98\n" for k in range(1, 6)),
            "needs one column for reliability",
        ),
    ],
)
def test_bad_tables(cli, text, cause):
    Path("d.csv").write_text(text)
    assert re.search(f"d.csv: .*{cause}", cli("check", "cnc-machine-tool", "d.csv", status=2).err)


@pytest.mark.parametrize("unit", ["1e-4/h", "×10^-4 /h", "per 10000 h"])
def test_a_rates_unit_counts_in_every_layout(cli, unit):
    problem = relmoo.get_problem("punching-machine")
    names, rates = problem.variable_names, ["2.9", "5.1", "2.7", "3.0", "2.2", "3.7"]
    expected = problem.evaluate(np.array(rates, dtype=float) * 1e-4)[0][0]
    rows = [",".join(row) for row in zip(names, rates, strict=True)]
    for lines in (
        [",".join(f"{name} ({unit})" for name in names), ",".join(rates)],
        [f"Subsystem,Ours ({unit})", *rows],
        [f"Subsystem,Failure rate ({unit})", *rows],
    ):
        Path("d.csv").write_text("\n".join(lines), encoding="utf-8")
        (found,) = cli("check", "punching-machine", "d.csv", "--json", "--strict").json["designs"]
        assert found["objectives"]["effort"] == pytest.approx(expected)


def test_the_symbols_of_the_literature_name_the_variables(cli):
    names = [f"{symbol}{k}" for symbol in "nr" for k in range(1, 6)]
    values = ["3", "2", "2", "3", "3", "0.7794", "0.8718", "0.9028", "0.7114", "0.7877"]
    expected = relmoo.check(relmoo.get_problem("rrap-series"), values[5:] + values[:5])
    for rows in ([names, values], zip(names, values, strict=True)):
        Path("d.csv").write_text("\n".join(map(",".join, rows)))
        (found,) = cli("check", "rrap-series", "d.csv", "--json", "--strict").json["designs"]
        assert (found["feasible"], found["gap"]) == (True, expected.gap)


def test_a_design_far_outside_its_bounds_is_reported(cli):
    Path("d.csv").write_text("S1,S2,S3,S4,S5\n96,-1,0.98,0.97,0.98")
    document = cli("check", "cnc-machine-tool", "d.csv", "--json").json
    assert "has 96 for 'S1'" in document["warnings"][0]
    (found,) = document["designs"]
    broken = {limit["name"] for limit in found["constraints"] if limit["slack"] < 0}
    assert not found["feasible"]
    assert {"S1: upper bound", "S2: lower bound"} <= broken


@pytest.mark.parametrize("seed", range(30))
def test_rounding_against_the_corners_of_the_printed_digits(seed):
    random = np.random.default_rng(seed)
    problem = MinimumEffort(failure_rate=[0.9] * 3, cost_weight=1, target_mtbf=1)
    x = random.dirichlet([30] * 3) * random.uniform(1, 1.004)
    texts = [f"{value:.3f}" for value in x]
    found, x = relmoo.check(problem, texts), np.array(texts, float)
    corners = [x + np.array(signs) * 4.99e-4 for signs in product((-1, 1), repeat=3)]
    assert found.feasible == feasible(problem, x)
    assert found.rounding_explains == (
        None if found.feasible else any(feasible(problem, own) for own in corners)
    )


def test_rounding_where_two_limits_pull_in_opposite_ways():
    cheapest = relmoo.get_problem("cnc-machine-tool").pareto_front(2)[0, 0]
    x = relmoo.get_problem("cnc-machine-tool").pareto_set(2)[0]
    texts = [f"{np.floor(value * 1e3 + 0.5) / 1e3:.3f}" for value in x]
    for room, explained in ((1e-4, True), (-1e-4, False)):
        found = relmoo.check(relmoo.get_problem("cnc-machine-tool", budget=cheapest + room), texts)
        assert (found.feasible, found.rounding_explains) == (False, explained)


def test_every_design_of_a_small_redundancy_problem():
    options = [
        [{"reliability": 0.9, "cost": 2}, {"reliability": 0.7, "cost": 1}],
        [{"reliability": 0.8, "cost": 3}],
    ]
    problem = RedundancyAllocation(options=options, limits={"cost": 10}, max_units=3)
    designs = {
        (a, b, c): (1 - (1 - 0.1**a * 0.3**b) * (1 - 0.2**c), 2 * a + b + 3 * c)
        for a, b, c in product(range(4), range(4), range(1, 4))
    }
    allowed = {x: q for x, (q, cost) in designs.items() if cost <= 10 and 1 <= x[0] + x[1] <= 3}
    for x, (q, cost) in designs.items():
        found = relmoo.check(problem, x)
        assert (found.feasible, found.rounding_explains) == (
            (True, None) if x in allowed else (False, False)
        )
        assert found.gap == pytest.approx(q / min(allowed.values()) - 1, abs=1e-9)
        assert [own["slack"] for own in found.constraints] == [
            10 - cost,
            x[0] + x[1] - 1,
            3 - x[0] - x[1],
        ]
    assert not relmoo.check(problem, [1.2, 1, 2]).feasible


def test_any_pymoo_problem_and_bad_designs():
    problem = get_problem("g1")
    found = relmoo.check(problem, problem.pareto_set()[0])
    assert (found.feasible, found.gap, len(found.constraints)) == (True, 0, 9)
    for x, cause in (([1, 2], "13 values"), ([np.nan] * 13, "finite"), ({"x1": 1}, "'x2'")):
        with pytest.raises(relmoo.InputError, match=cause):
            relmoo.check(problem, x)
