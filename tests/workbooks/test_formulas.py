"""The workbook's formulas, recalculated by LibreOffice, against relmoo and against closed forms."""

import math
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import relmoo
from relmoo.systems import Structure
from tests.helpers import BRIDGE
from tests.workbooks.books import Edit, Shown, cells, recalculated, write

MTBF, MTTR = "Predicted MTBF (h)", "Predicted MTTR (h)"
COLUMNS = ["Item", "Parent", "Qty", "Redundancy", "Common cause", "Duty cycle", "Weibull shape"]
SERIES = [
    ["Drive", "", 2, "", None, 0.5, None],
    ["Motor", "Drive", 1, "", None, None, None],
    ["Belt", "Drive", 3, "", None, 0.4, None],
    ["Control", "", 1, "", None, None, None],
]
NESTED = [
    ["Train", "", 3, "2 of 3", 0.02, 0.8, None],
    ["Pump", "Train", 1, "", None, None, None],
    ["Filter", "Train", 2, "1 of 2 standby", 0.05, None, None],
    ["Fan", "Train", 4, "2 of 4", None, 0.5, 2.2],
    ["Supply", "", 3, "2 of 3 standby", None, None, None],
    ["Fuse", "Supply", 2, "", None, None, None],
    ["Rectifier", "Supply", 1, "", None, None, None],
    ["Seal", "", 2, "", None, None, 1.5],
]
FIVE = [[name, "", 1, "", None, None, None] for name in "ABCD"]
FIVE += [["E", "", 2, "1 of 2", None, None, None]]
AGEING = [["Fan", "", 2, "1 of 2 standby", None, None, 2.5], SERIES[-1]]
TREE = {
    "Top": ("or", ["A", "Two"]),
    "Two": (2, ["B", "C", "Both"]),
    "Both": ("and", ["D", "E", "B"]),
}
EDGES = [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)]
STRUCTURES = {
    "paths": Structure.from_paths(BRIDGE),
    "network": Structure.from_network(EDGES, 0, 3),
    "tree": Structure.from_fault_tree(TREE, list("ABCDE")),
    "blocks": Structure.series(0, Structure.k_out_of_n(2, 1, 2, Structure.series(3, 4))),
}
# Each has whether the parts have repair times.
TARGETS = {
    "reliability": ({"reliability": 0.95, "time": 1000}, False),
    "unreliability": ({"unreliability": 1e-13, "time": 1e-6}, False),
    "life": ({"mtbf": 9000}, False),
    "life-with-time": ({"mtbf": 9000, "time": 500}, False),
    "mean-rate": ({"failure_rate": 1e-4, "time": 2000}, False),
    "uptime": ({"mtbf": 30000}, True),
    "availability": ({"availability": 0.9995, "improve": "both"}, True),
    "repair": ({"mttr": 5}, True),
}
CASES = {
    f"{name}-{target}": (rows, target, {})
    for name, rows in (("series", SERIES), ("nested", NESTED))
    for target in TARGETS
}
CASES |= {
    f"{name}-{target}": (FIVE, target, {"structure": STRUCTURES[name]})
    for name, target in (
        ("paths", "reliability"),
        ("network", "uptime"),
        ("tree", "unreliability"),
        ("tree", "availability"),
        ("blocks", "life"),
    )
}
del CASES["nested-life-with-time"]
CASES["agree-life"] = (FIVE, "life-with-time", {"method": "agree"})
CASES |= {
    f"agree-{target}": (NESTED, target, {"method": "agree", "time": 500})
    for target in ("reliability", "uptime", "availability", "repair")
}
# Between them, these have every kind of formula.
SAVED = ["series-life", "nested-unreliability", "nested-uptime", "network-uptime", "blocks-life"]
SAVED += ["agree-reliability", "agree-availability", "agree-repair"]


def parts_list(rows, is_repaired, random):
    frame = pd.DataFrame(rows, columns=COLUMNS)
    is_part = ~frame["Item"].isin(frame["Parent"])
    figures = {"MTBF (h)": (1e4, 6e4), "Modules": (1, 9), "Importance": (0.5, 1)}
    for header, ends in (figures | ({"MTTR (h)": (2, 20)} if is_repaired else {})).items():
        frame[header] = np.where(is_part, random.uniform(*ends, len(frame)).round(2), np.nan)
    frame["Modules"] = frame["Modules"].round()
    return frame.dropna(axis=1, how="all")


def typed(frame, header):
    return dict(frame[["Item", header]].dropna().to_numpy().tolist())


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    """Each case with other figures typed and its rows sorted, and some as they are written."""
    folder, random, found = tmp_path_factory.mktemp("books"), np.random.default_rng(0), {}
    edited = []
    for name, (rows, kind, options) in CASES.items():
        target, is_repaired = TARGETS[kind]
        options = {"method": "arinc"} | target | options
        frame = parts_list(rows, is_repaired, random)
        allocation = relmoo.allocate(frame, **options)
        written = write(allocation, folder / f"{name}.xlsx")
        edit, other = Edit(written), frame.copy()
        if name in SAVED:
            edited.append(edit.save(folder / f"{name}-blank.xlsx"))
        inputs = [header for header in (MTBF, MTTR) if header in edit.headers]
        for header in inputs:
            column = header.removeprefix("Predicted ")
            other[column] = (other[column] * random.lognormal(0.3, 0.7, len(other))).round(2)
            edit.type(header, typed(other, column))
        edited.append(edit.reverse().save(folder / f"{name}-typed.xlsx"))
        found[name] = SimpleNamespace(
            written=written, allocation=allocation, other=other, options=options, folder=folder
        )
    recalculated(edited, folder / "calculated")
    return found


@pytest.mark.parametrize("name", SAVED)
def test_saved_values_are_those_of_the_formulas(books, name):
    saved, computed = (
        cells(books[name].written),
        cells(books[name].folder / f"calculated/{name}-blank.xlsx"),
    )
    assert saved.keys() == computed.keys()
    for sheet, rows in saved.items():
        for number, (row, other) in enumerate(zip(rows, computed[sheet], strict=False), 1):
            # The bound on the integral's error is itself rounding noise.
            noise = 1e-12 if str(row[0]).startswith("A bound") else 1e-290
            for cell, again in zip(row, other, strict=False):
                is_same = cell == again or math.isclose(cell, again, rel_tol=1e-9, abs_tol=noise)
                assert is_same, (sheet, number, cell, again)


@pytest.mark.parametrize("name", CASES)
def test_typed_values_give_what_a_list_with_them_does(books, name):
    case = books[name]
    (measure,) = case.options.keys() - {"method", "time", "improve", "structure"}
    expected = relmoo.allocate(case.other, **case.options).system[f"present_{measure}"]
    shown = Shown(case.folder / f"calculated/{name}-typed.xlsx")
    assert shown.figure == pytest.approx(expected, rel=1e-9, abs=0)
    is_floor = measure in ("mtbf", "reliability", "availability")
    is_met = (expected > case.options[measure]) == is_floor
    assert shown.verdict.startswith(f"The system {'meets' if is_met else 'misses'} its target.")
    is_approximate = name in (
        f"{a}-{b}" for a in ("nested", "agree") for b in ("uptime", "availability")
    )
    assert ("approximated" in shown.verdict) == is_approximate
    plain = relmoo.analyse(
        case.other, case.options.get("time"), structure=case.options.get("structure")
    )
    for path in (f"{name}-typed.xlsx", f"calculated/{name}-typed.xlsx"):
        read = relmoo.analyse(case.folder / path)
        assert read.system == pytest.approx(plain.system, rel=1e-9, abs=0)
        assert read.verification["predicted"] == pytest.approx(expected, rel=1e-9, abs=0)
        assert read.verification["meets"] == is_met
        assert read.verification["margin"] == pytest.approx(shown.margin)
        margins = {row["name"]: row["margin"] for row in read.subsystems}
        assert margins == pytest.approx(shown.column("Margin"))
        assert not read.warnings
    assert shown.short == sum(margin < 0 for margin in margins.values())
    in_chart = [row[2] for row in shown.sheets["Chart"][2:] if row[1]]
    assert np.minimum(in_chart, 1) == pytest.approx(np.minimum(sorted(margins.values()), 1))


@pytest.mark.parametrize("name", [name for name in CASES if "life" not in name] + ["series-life"])
def test_the_requirements_as_shown_just_meet_the_target(books, name):
    edit, shown = Edit(books[name].written), Shown(books[name].written)
    for header in (
        header for header in edit.headers if header in ("Required MTBF (h)", "Required MTTR (h)")
    ):
        edit.type(header.replace("Required", "Predicted"), shown.column(header))
    edit.book.remove(edit.book["Calculation"])
    read = relmoo.analyse(edit.save(books[name].folder / "required.xlsx"))
    assert all(0 <= row["margin"] < 1e-3 for row in read.subsystems)
    assert 0 <= read.verification["margin"] < 2e-3


PLANT = pd.DataFrame(
    {"Item": ["Pump", "Valve"], "Redundancy": ["2 of 3", ""], "MTBF (h)": [2000, 10000]}
)


@pytest.fixture(scope="module")
def special(tmp_path_factory):
    folder = tmp_path_factory.mktemp("special")

    def edit(frame, method="arinc", **target):
        return Edit(write(relmoo.allocate(frame, method, **target), folder / "source" / "a.xlsx"))

    (folder / "source").mkdir()
    mission = {"reliability": 0.9, "time": 500}
    fit = pd.DataFrame({"Item": ["Chip", "Relay"], "Qty": [4, 1], "Failure rate (FIT)": [50, 300]})
    odds = pd.DataFrame({"Item": ["A", "B"], "Reliability": [0.9, 0.99]})
    names = pd.DataFrame({"Item": ["A", "B"]})
    edits = {
        "vote": edit(PLANT, **mission).type(MTBF, {"Pump": 5000}),
        "life": edit(PLANT, mtbf=3000).type(MTBF, {"Pump": 5000}),
        "far": edit(PLANT, mtbf=3000).type(MTBF, {"Pump": 1e12, "Valve": 1e12}),
        "reserve": edit(fit, failure_rate="400 FIT", margin=0.2).type(MTBF, {"Relay": 1e9 / 150}),
        "fit": edit(fit, mtbf=2e6).type("Predicted failure rate (FIT)", {"Chip": 0, "Relay": 500}),
        "odds": edit(odds, reliability=0.95).type("Predicted reliability", {"A": 0.97}),
        "new": edit(names, "equal", mtbf=100).type(MTBF, {"A": 300}),
        "ageing": edit(parts_list(AGEING, False, np.random.default_rng(0)), **mission),
        "text": edit(PLANT, **mission).type(MTBF, {"Pump": "ask Sales"}),
        "negative": edit(PLANT, **mission).type(MTBF, {"Pump": -5}),
        "zero": edit(PLANT, **mission).type(MTBF, {"Pump": 0}),
        "error": edit(PLANT, **mission).type(MTBF, {"Pump": "=1/0"}),
        "twice": edit(fit, mtbf=2e6)
        .type(MTBF, {"Chip": 9})
        .type("Predicted failure rate (FIT)", {"Chip": 9}),
        "renamed": edit(PLANT, **mission).type("Part", {"Pump": "Fan"}),
        "quantity": edit(PLANT, **mission).type("Qty", {"Valve": 2}),
        "present": edit(PLANT, **mission).type("Present MTBF (h)", {"Pump": 9000}),
        "cleared": edit(PLANT, **mission).type("No.", {"Valve": None}),
        "methods": edit(fit, "all", mtbf=4e6),
    }
    edits["methods"].sheet["C7"] = "arinc"
    paths = [own.save(folder / f"{name}.xlsx") for name, own in edits.items()]
    return dict(zip(edits, recalculated(paths, folder / "calculated"), strict=True))


def test_closed_forms(special):
    pump, a, b = math.exp(-0.1), 1 / 5000, 1 / 10000
    expected = {
        "vote": (3 * pump**2 - 2 * pump**3) * math.exp(-0.05),
        "life": 3 / (2 * a + b) - 2 / (3 * a + b),
        "reserve": 4 * 50 + 150,
        "fit": 2e6,
        "odds": 0.97 * 0.99,
    }
    shown = {name: Shown(special[name]) for name in expected}
    assert {name: own.figure for name, own in shown.items()} == pytest.approx(expected, rel=1e-11)
    assert shown["reserve"].verdict.startswith("The system lacks the reserve")
    assert shown["reserve"].margin == pytest.approx(400 / 350 - 1)
    read = relmoo.analyse(special["reserve"]).verification
    assert (read["meets"], read["keeps_reserve"]) == (True, False)
    assert (shown["fit"].verdict, shown["fit"].margin) == ("The system meets its target.", 0)
    assert shown["fit"].column("Margin") == {"Chip": "unlimited", "Relay": pytest.approx(-0.4)}
    assert shown["fit"].column("Meets") == {"Chip": "yes", "Relay": "no"}
    rows = relmoo.analyse(special["fit"]).subsystems
    assert [(row["margin"], row["meets"]) for row in rows] == [
        (None, True),
        (pytest.approx(-0.4), False),
    ]
    assert relmoo.analyse(special["odds"]).system["reliability"] == pytest.approx(0.97 * 0.99)


@pytest.mark.parametrize(
    ("name", "word"),
    [
        ("new", "no value"),
        *((name, "check the value") for name in ("text", "negative", "zero", "error", "twice")),
        *((name, "check the row") for name in ("renamed", "quantity", "cleared")),
    ],
)
def test_no_verdict_on_what_cannot_be_used(special, name, word):
    shown = Shown(special[name])
    assert shown.verdict.startswith("No verdict: 1 part(s)")
    assert (shown.figure, shown.margin) == ("", "")
    assert word in shown.column("Meets").values()
    with pytest.raises(relmoo.InputError, match="sheet 'Margins'"):
        relmoo.analyse(special[name])


@pytest.mark.parametrize("name", ["ageing", "far"])
def test_no_verdict_without_an_exact_figure(special, name):
    shown, read = Shown(special[name]), relmoo.analyse(special[name])
    assert shown.verdict.startswith("No verdict")
    assert "relmoo analyse" in shown.verdict
    assert (shown.figure, shown.margin) == ("", "")
    assert list(shown.column("Margin").values()) == pytest.approx(
        [row["margin"] for row in read.subsystems]
    )
    assert read.verification["predicted"] > 0


def test_no_verdict_once_a_present_value_is_typed_over(special):
    shown = Shown(special["present"])
    assert shown.verdict.startswith("No verdict")
    assert shown.parts["Pump"]["Meets"] == "check the row"


def test_the_chosen_method_gives_the_requirements(special):
    shown = Shown(special["methods"])
    assert shown.column("Required failure rate (FIT)") == {"Chip": 25, "Relay": 150}
    assert shown.column("Margin") == pytest.approx({"Chip": -0.5, "Relay": -0.5})
    read = relmoo.analyse(special["methods"])
    assert read.verification["method"] == "arinc"
    assert [row["margin"] for row in read.subsystems] == pytest.approx([-0.5, -0.5])
