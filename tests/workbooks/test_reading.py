"""An allocation's workbook, from the command line and back."""

import zipfile
from pathlib import Path

import pandas as pd
import pytest

import relmoo
from relmoo.systems import Structure
from tests.helpers import ROOT
from tests.workbooks.books import Edit, Shown, cells, openpyxl, recalculated, write

MTBF = "Predicted MTBF (h)"
LINE = ROOT / "problems/packaging-line.csv"
PLANT = pd.DataFrame({"Item": ["Pump", "Valve"], "Qty": [1, 2], "MTBF (h)": [1000, 4000]})


@pytest.fixture
def plant(tmp_path):
    """Its parts need 1,500 h and 6,000 h."""
    return Edit(write(relmoo.allocate(PLANT, "arinc", mtbf=1000), tmp_path / "plant.xlsx"))


def test_from_allocate_to_analyse(cli):
    command = ("allocate", LINE, "--method", "arinc", "--mtbf", 4000, "--time", 100)
    allocation = cli(*command, "--out", "out", "--json").json
    sheets = cells("out/allocation.xlsx")
    assert list(sheets)[:4] == ["Parts", "Assemblies", "System", "Notes"]
    assert [len(row) for row in sheets["Parts"]] == [len(allocation["subsystems"][0])] * 8
    assert Shown("out/allocation.xlsx").figure == pytest.approx(
        allocation["system"]["present_mtbf"]
    )
    with zipfile.ZipFile("out/allocation.xlsx") as archive:
        assert b"<c:barChart>" in archive.read("xl/charts/chart1.xml")
    edit = Edit("out/allocation.xlsx").type(MTBF, {"Knife": 84000, "Film drive": "2 years"})
    assert edit.book.active.title == "Margins"
    assert (edit.sheet.freeze_panes, edit.sheet.auto_filter.ref[:3]) == ("C9", "A8:")
    edit.sheet.row_dimensions[edit.cell("Knife", MTBF).row].hidden = True
    read = cli(
        "analyse", edit.reverse().save("edited.xlsx"), "--json", "--strict", "--out", "again"
    ).json
    rate = (
        allocation["system"]["present_failure_rate"] + 1 / 84000 - 1 / 21000 + 1 / 17520 - 1 / 16500
    )
    assert read["system"]["mtbf"] == pytest.approx(1 / rate)
    assert read["verification"]["predicted"] == pytest.approx(1 / rate)
    assert read["time"] == 100
    assert [row["name"] for row in read["assemblies"]] == ["Infeed", "Wrapper", "Controls"]
    for row, asked in zip(read["subsystems"], allocation["subsystems"], strict=True):
        assert row["required_mtbf"] == pytest.approx(asked["mtbf"])
        assert row["margin"] == pytest.approx(row["mtbf"] / asked["mtbf"] - 1, abs=1e-12)
        assert row["is_predicted"] == (row["name"] in ("Knife", "Film drive"))
        assert row["meets"] == (row["name"] in ("Knife", "PLC", "Light barrier"))
    page, shown = Path("again/report.html").read_text("utf-8"), cli("analyse", "edited.xlsx").out
    for text in (page, shown):
        assert text.index("With the predicted values, the system misses") < text.index("Required")
        assert "not compared with any target" not in text
    assert (
        "overwrite"
        in cli("allocate", "out/allocation.xlsx", *command[2:], "--out", "out", status=2).err
    )


def test_units_part_numbers_and_text_that_looks_like_code(tmp_path):
    names = ["=1+1", '"; DROP', "Model!A1", "007", "<b>&amp;", "Kühl*?", "_x000D_"]
    frame = pd.DataFrame(
        {"Part number": [f"=A{k}" for k in range(7)], "Description": names, "MTBF (years)": 7}
    )
    path = write(relmoo.allocate(frame, "arinc", mtbf="2 years"), tmp_path / "a.xlsx")
    shown = Shown(path)
    assert list(shown.parts) == names
    assert list(shown.column("Part number").values()) == list(frame["Part number"])
    assert set(shown.column("Required MTBF (years)").values()) == {14}
    edit = Edit(path).type("Predicted MTBF (years)", {"007": 21})
    formulas = (c.value for s in edit.book for row in s for c in row if c.data_type == "f")
    assert not [text for text in formulas if "DROP" in text or text in ("=1+1", "=A0")]
    edit.save(tmp_path / "b.xlsx")
    for kind in ("xlsx", "ods"):
        (again,) = recalculated([tmp_path / "b.xlsx"], tmp_path / "again", kind)
        assert Shown(again).figure == pytest.approx(1 / (6 / 7 + 1 / 21))
        rows = relmoo.analyse(again, strict=True).subsystems
        assert [row["name"] for row in rows][:6] == names[:6]
        assert [row["margin"] for row in rows] == pytest.approx([-0.5] * 3 + [0.5] + [-0.5] * 3)


def test_another_time_leaves_the_verdict_on_the_workbooks_mission(tmp_path):
    path = write(relmoo.allocate(PLANT, "arinc", reliability=0.9, time=100), tmp_path / "a.xlsx")
    read = relmoo.analyse(path, time=10)
    assert read.system == pytest.approx(relmoo.analyse(PLANT, time=10).system)
    assert read.verification == relmoo.analyse(path, sheet="Margins").verification
    assert not read.verification["meets"]


def test_a_structure_and_wear_out_without_a_mission_time(tmp_path):
    frame = pd.DataFrame({"Item": list("ABC"), "Unreliability": [1e-9, 2e-9, 1e-20]})
    tree = Structure.from_fault_tree({"Both": ("and", ["B", "A"])}, ["A", "B"])
    allocation = relmoo.allocate(
        frame, "arinc", unreliability=1e-18, structure=Structure.series(tree, 2)
    )
    path = write(allocation, tmp_path / "a.xlsx")
    assert Shown(path).figure == pytest.approx(2.01e-18, rel=1e-12, abs=0)
    read = relmoo.analyse(Edit(path).type("Predicted unreliability", {"A": 1e-10}).save(path))
    assert read.verification["predicted"] == pytest.approx(2.1e-19, rel=1e-12, abs=0)
    book = openpyxl.load_workbook(path)
    book.remove(book["Structure"])
    book.save(path)
    with pytest.raises(relmoo.InputError, match="'Structure' is missing"):
        relmoo.analyse(path)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda e: e.type(MTBF, {"Valve": "=2*3000"}), "cell F10: .*never calculated"),
        (lambda e: e.type(MTBF, {"Valve": True}), "cell F10: mtbf must be a number"),
        (lambda e: e.type(MTBF, {"Valve": "50 FIT"}), "cell F10"),
        (lambda e: e.type("No.", {"Valve": 1}), "cell A10: row 9 has this number too"),
        (lambda e: e.type("No.", {"Pump": 2, "Valve": 1}), "Sort whole rows"),
        (lambda e: e.sheet.delete_rows(10), "no row for 'Valve'"),
        (lambda e: e.sheet.append([None, "Fan", 1, None, None, 9000]), "To add a part"),
        (lambda e: e.sheet.cell(8, 6, "Predicted MTBF (years)"), r"headed 'Predicted MTBF \(h\)'"),
        (lambda e: e.book.remove(e.book["Model"]), "'Model' is missing"),
        (lambda e: e.book.copy_worksheet(e.sheet), "are copies"),
        (lambda e: e.book["Model"].cell(3, 3, 1), "form a loop"),
        (lambda e: e.book["Model"].cell(3, 4, "many"), "sheet 'Model', cell D3"),
        (lambda e: e.book["Model"].cell(3, 5, 1), "no unit but spares"),
    ],
)
def test_an_edit_that_could_mislead_is_refused(plant, tmp_path, change, words):
    change(plant)
    with pytest.raises(relmoo.InputError, match=rf"b\.xlsx: .*{words}"):
        relmoo.analyse(plant.save(tmp_path / "b.xlsx"))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda e: e.type("Present MTBF (h)", {"Pump": 5}), "cell D9 was changed"),
        (lambda e: e.type("Required MTBF (h)", {"Pump": 5}), "cell E9 was changed"),
        (lambda e: e.book["Parts"].cell(2, 4, 5), "only a record"),
        (lambda e: e.sheet.append([None, "Fan"]), "Row 11"),
    ],
)
def test_an_edit_that_is_not_used_gets_a_warning(plant, tmp_path, change, words):
    change(plant)
    read = relmoo.analyse(plant.save(tmp_path / "b.xlsx"))
    assert [words in warning for warning in read.warnings] == [True]
    assert read.subsystems[0]["margin"] == pytest.approx(-1 / 3)


def test_own_columns_rows_and_names_do_no_harm(plant, tmp_path):
    plant.type(MTBF, {"Pump": 3000, "Valve": "6,000"}).sheet.insert_cols(3)
    plant.sheet.cell(8, 3, "Supplier's MTBF")
    plant.sheet.insert_rows(10)
    plant.sheet.insert_rows(1, 2)
    plant.sheet.insert_cols(1)
    plant.sheet.title = "Suppliers"
    read = relmoo.analyse(plant.save(tmp_path / "b.xlsx"), strict=True)
    assert [row["margin"] for row in read.subsystems] == pytest.approx([1, 0])
    with pytest.raises(relmoo.InputError, match="no table options"):
        relmoo.analyse(tmp_path / "b.xlsx", units={"mtbf": "years"})


def test_a_confidence_is_judged_by_its_chance(tmp_path):
    allocation = relmoo.allocate(PLANT[:1], "arinc", mtbf=1000, confidence=0.95, error_factor=3)
    path = write(allocation, tmp_path / "a.xlsx")
    assert Shown(path).verdict.startswith("No verdict: a confidence of 95%")
    # One part needs three times the target, by what an error factor means.
    for mtbf, meets in ((1100, False), (2900, False), (3100, True)):
        read = relmoo.analyse(Edit(path).type(MTBF, {"Pump": mtbf}).save(tmp_path / "b.xlsx"))
        assert read.verification["margin"] == pytest.approx(mtbf / 1000 - 1)
        assert read.verification["meets"] is read.subsystems[0]["meets"] is meets
        assert ("the system meets" in read._repr_html_()) == meets


def test_a_fault_tree(tmp_path):
    tree = """<opsa-mef><define-fault-tree name="t">
    <define-gate name="top"><or><basic-event name="a"/><gate name="two"/></or></define-gate>
    <define-gate name="two"><atleast min="2"><basic-event name="b"/><basic-event name="c"/>
    <basic-event name="d"/></atleast></define-gate>{}</define-fault-tree></opsa-mef>"""
    event = '<define-basic-event name="{}"><float value="0.1"/></define-basic-event>'
    (tmp_path / "t.xml").write_text(tree.format("".join(map(event.format, "abcd"))))
    path = write(
        relmoo.allocate(tmp_path / "t.xml", "arinc", unreliability=0.03), tmp_path / "a.xlsx"
    )
    assert Shown(path).figure == pytest.approx(1 - 0.9 * (1 - 0.028))
    read = relmoo.analyse(Edit(path).type("Predicted unreliability", {"a": 0.001}).save(path))
    assert read.verification["predicted"] == pytest.approx(1 - 0.999 * (1 - 0.028))


def test_past_its_limits_a_workbook_says_so(tmp_path, monkeypatch):
    allocation = relmoo.allocate(PLANT, "arinc", mtbf=1000)
    monkeypatch.setattr("relmoo.workbooks._steps.MOST_CELLS", 3)
    shown = Shown(write(allocation, tmp_path / "a.xlsx"))
    assert shown.verdict.startswith("No verdict")
    assert shown.column("Meets") == {"Pump": "no", "Valve": "no"}
    monkeypatch.setattr("relmoo.workbooks._layout.MOST_NODES", 1)
    sheets = cells(write(allocation, tmp_path / "a.xlsx"))
    assert list(sheets) == ["Parts", "Assumptions"]
    assert "no live margins" in sheets["Assumptions"][0][0]
