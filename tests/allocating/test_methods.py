import csv
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import relmoo
from relmoo import InfeasibleError, InputError
from relmoo.allocating._methods import METHODS
from relmoo.allocating._methods._feasibility import RATINGS
from tests.helpers import ROOT, shared


def frame(**columns):
    size = len(next(iter(columns.values())))
    return pd.DataFrame({"name": [f"p{k}" for k in range(size)]} | columns)


def required(key, table, method, **options):
    return np.array([row[key] for row in relmoo.allocate(table, method, **options).subsystems])


def test_reference_values():
    table = frame(failure_rate=[0.003, 0.001, 0.004])
    found = required("failure_rate", table, "arinc", reliability=0.9, time=20)
    assert found == pytest.approx([0.00197551, 0.0006585, 0.00263401], abs=1e-8)
    table = frame(modules=[4, 8, 1, 6], importance=[1, 0.8, 1, 0.9], hours=[300, 100, 300, 100])
    found = 1e6 * required("failure_rate", table, "agree", reliability=0.95)
    assert found == pytest.approx([35.995, 269.965, 8.999, 179.976], abs=1e-3)
    table = frame(reliability=[0.7, 0.8, 0.9], feasibility=[0.9, 0.5, 0.1], ceiling=[0.999] * 3)
    found = required("reliability", table, "mettas", reliability=0.9)
    assert found == pytest.approx([0.978984, 0.955307, 0.962331], abs=1e-6)
    table = frame(parent=["", "p0", "p0", "", "p3", "p3"], weight=[0.6, 0.5, 0.5, 0.4, 0.75, 0.25])
    assert 1e9 * required("failure_rate", table, "weighted", failure_rate=1e-6) == pytest.approx(
        [300, 300, 300, 100]
    )


def test_albert_raises_the_weakest_to_one_level():
    found = required("reliability", frame(reliability=[0.7, 0.95, 0.8]), "albert", reliability=0.7)
    assert found == pytest.approx([(0.7 / 0.95) ** 0.5, 0.95, (0.7 / 0.95) ** 0.5])


def test_mettas_on_a_structure_and_with_quantities():
    table = frame(reliability=[0.9] * 3, feasibility=[0.5] * 3)
    structure = {"series": ["p2", {"parallel": ["p0", "p1"]}]}
    result = relmoo.allocate(table, "mettas", reliability=0.99, structure=structure)
    pumps = np.linspace(0.97, 0.99, 20_001)
    valve = 0.99 / (1 - (1 - pumps) ** 2)
    costs = sum(np.exp(0.5 * (r - 0.9) / (1 - r)) for r in (pumps, pumps, valve))
    assert result.system["reliability"] >= 0.99
    assert result.system["cost"] == pytest.approx(costs.min(), rel=1e-7)
    grouped = frame(reliability=[0.9, 0.8], feasibility=[0.5, 0.2], qty=[2, 1])
    spelt = frame(reliability=[0.9, 0.9, 0.8], feasibility=[0.5, 0.5, 0.2])
    both = (required("reliability", own, "mettas", reliability=0.8) for own in (grouped, spelt))
    assert next(both) == pytest.approx(next(both)[1:])


@pytest.mark.parametrize("seed", range(12))
def test_every_method_meets_the_target_when_put_back_together(seed):
    random, size = np.random.default_rng(seed), 9
    rates = 10 ** random.uniform(-6, -4, size)
    fields = ["weight", "modules", "cost_weight", "severity", "occurrence", "difficulty", *RATINGS]
    table = frame(
        parent=["", "p0", "p0", "p1", "p1", "", "p5", "", "extra"],
        quantity=random.integers(1, 4, size),
        failure_rate=rates,
        fixed=rates == rates.min(),
        importance=random.uniform(0.3, 1, size),
        hours=random.uniform(20, 100, size),
        feasibility=random.uniform(0.1, 0.9, size),
        **{field: random.integers(1, 11, size) for field in fields},
    ).set_index("name", drop=False)
    margin, keep = 0.1 * (seed % 2), seed % 3 == 0
    target = {"reliability": np.exp(-100 / 3000)} if seed % 4 < 2 else {"mtbf": 3000}
    result = relmoo.allocate(
        table.reset_index(drop=True), "all", time=100, margin=margin, keep_present=keep, **target
    )
    assert [one.method for one in result.allocations] == list(METHODS)

    def copies(name):
        return table.quantity[name] * copies(table.parent[name]) if name in table.index else 1

    for one in result.allocations:
        rows = one.to_frame().set_index("name")
        own = table.loc[rows.index]
        load = rows.failure_rate * own.hours * list(map(copies, rows.index))
        total = (load * (own.importance if one.method == "agree" else 1)).sum()
        assert total <= (1 - margin) * 100 / 3000 * (1 + 1e-12)
        assert one.system["failure_rate"] == pytest.approx(total / 100)
        assert list(rows.failure_rate[own.fixed]) == pytest.approx(
            list(own.failure_rate[own.fixed])
        )
        if keep:
            assert (rows.failure_rate <= own.failure_rate * (1 + 1e-12)).all()
        elif (
            one.method not in ("albert", "min-effort", "mettas", "yadav")
            and not rows.get("fixed", pd.Series([False])).all()
        ):
            assert total == pytest.approx((1 - margin) * 100 / 3000)


def test_a_mission_time_is_needed_only_to_convert():
    rates, reliabilities = frame(mtbf=[100, 300]), frame(reliability=[0.9, 0.99])
    assert required("reliability", rates, "arinc", reliability=0.9) == pytest.approx(
        [0.9**0.75, 0.9**0.25]
    )
    assert required("failure_rate", reliabilities, "arinc", mtbf=10).sum() == pytest.approx(0.1)
    assert "reliability" not in relmoo.allocate(rates, "equal", mtbf=10).system
    with pytest.raises(InputError, match="give --time"):
        relmoo.allocate(rates, "albert", reliability=0.9)


@pytest.mark.parametrize(
    ("columns", "method", "cause"),
    [
        (
            {"mtbf": [1, 2]},
            "agree",
            "column for modules, and for importance.*would work: equal, arinc, albert",
        ),
        ({"mtbf": [1, None]}, "arinc", "row 3, column B \\('mtbf'\\): the cell is empty"),
        ({"mtbf": [1, "soon"]}, "all", "row 3, column B.*'soon' is not a number"),
        ({"reliability": [0.9, 95]}, "arinc", "write 0.95"),
        ({"parent": ["p1", "p0"]}, "equal", "loop"),
        ({"parent": [f"p{k + 1}" for k in range(60)]}, "equal", "limit of 50"),
        ({"name": ["a", "a"]}, "equal", "duplicate name 'a', also in row 2"),
        ({"qty": [1, 1.5]}, "equal", "not a whole number"),
        ({"mtbf": [100, 200], "failure_rate": [10, 5]}, "arinc", "Check the units"),
    ],
)
def test_refusals(columns, method, cause):
    with pytest.raises(InputError, match=cause):
        relmoo.allocate(frame(**columns), method, mtbf=100)


def test_fixed_parts_that_take_everything():
    with pytest.raises(InfeasibleError, match="fixed parts alone take 200.0%"):
        relmoo.allocate(frame(mtbf=[50, 900], fixed=["yes", ""]), "equal", mtbf=100)


@pytest.mark.parametrize("method", [*METHODS, "all"])
def test_each_template_runs_as_init_says(cli, method):
    file = "t.xlsx" if len(method) % 2 else "t.csv"
    command = cli("init", method, file).out.split("run: relmoo ")[1].split()
    result = cli(*command, "--json").json
    assert all(one["system"]["mtbf"] >= 5000 for one in result.get("allocations", [result]))
    assert "Sensor" in cli(*command).out


def test_names_stay_text_and_requirements_round_safely(cli):
    names = ["=A1+1", "<b>", "$x$", "[red]", "Kühlung", "_x\\y"]
    frame(name=names).to_csv("parts.csv", index=False)
    shown = cli(
        "allocate", "parts.csv", "--method", "equal", "--reliability", 0.98, "--out", "o"
    ).out
    assert all(name in shown for name in names)
    assert float(shown.split("Kühlung")[1].split()[0]) ** 6 >= 0.98
    page = Path("o/report.html").read_text(encoding="utf-8")
    assert "<b>" not in page
    assert all(page.count(f">{name}<") >= 2 for name in ("&lt;b&gt;", "$x$", "Kühlung"))
    rows = CalamineWorkbook.from_path("o/allocation.xlsx").get_sheet_by_index(0).to_python()[1:]
    assert [row[0] for row in rows] == names
    assert np.prod([row[1] for row in rows]) >= 0.98
    assert (
        list(csv.reader(Path("o/allocation.csv").read_text("utf-8-sig").splitlines()))[1][0]
        == "'=A1+1"
    )
    assert (
        "would overwrite"
        in cli(
            "allocate", "o/allocation.csv", "--method", "equal", "--mtbf", 1, "--out", "o", status=2
        ).err
    )


@pytest.mark.parametrize(
    "path", sorted((ROOT / "problems").glob("*.csv")), ids=lambda path: path.name
)
def test_examples(cli, path):
    result = cli(
        "allocate", path, "--method", "all", "--mtbf", 9000, "--time", 8, "--json", "--out", "o"
    ).json
    assert len(result["allocations"]) >= 5


def test_workbooks_as_their_authors_saved_them():
    ventilator = shared("samples/fmea/openventilator_FMEA.xlsx")
    result = relmoo.allocate(ventilator, "kim", mtbf=1000, rating_scale=100)
    assert "the header is row 5, with 35 rows" in result.notes[0]
    with pytest.raises(InputError, match="row 6, column I.*--rating-scale"):
        relmoo.allocate(ventilator, "kim", mtbf=1000)
    with pytest.raises(InputError, match="column for severity, and for occurrence"):
        relmoo.allocate(shared("samples/fmea/cern_cooling_FMEA.xlsx"), "rpn", mtbf=1000)


@pytest.mark.parametrize("spelling", ["p0", "P0", " p0.", "ｐ０"])
def test_a_parent_is_found_however_it_is_typed(spelling):
    result = relmoo.allocate(frame(parent=["", "p0", spelling]), "equal", mtbf=1)
    assert [row["name"] for row in result.assemblies] == ["p0"]
