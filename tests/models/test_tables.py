"""The same table, however it was saved."""

import shutil
import zipfile
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from xlsxwriter import Workbook

import relmoo
from relmoo import InputError
from relmoo.models._catalogue import case_path, read_model
from relmoo.tables import _workbooks as workbooks
from relmoo.tables._headers import split_header
from relmoo.tables._units import per_hour
from tests.helpers import ROOT


def present(path, **options):
    rows = relmoo.allocate(path, "arinc", mtbf=100, time=1, **options).subsystems
    return {row["name"]: pytest.approx(row["present_failure_rate"]) for row in rows}


EXPECTED = {"Kühlung": 1.25e-3, "Total pressure probe": 2e-5}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "name,failure_rate\nKühlung,0.00125\nTotal pressure probe,2.0E-05\n",
        "Plant 4, rev. B\n\n;ITEM;;Failure Rate [1/h];Notes\n;Kühlung;;0,00125;a, b\n;;;;\n"
        ";Total pressure probe;;2e-5\n;Total;;0,00127\n",
        'Item,Component,MTBF (h)\n1,Kühlung,800\n2,Total pressure probe,"50,000"\n,,787.4\n',
        "sep=;\nPart;FIT\nKühlung;1.250.000\nTotal pressure probe;20.000\nSystem;1.270.000\n"
        "Note: made up\n",
        "Subsystem\tλ\n\t(per 10^6 h)\nKühlung\t1 250\nTotal pressure probe\t20\n",
        "Name|Failure rate|Unit\nKühlung|1250|FPMH\nName|Failure rate|Unit\nTotal pressure "
        "probe|20000|FIT\n",
        'Item, "Predicted MTBF, kh"\n "Kühlung", 0.8\nTotal pressure probe , 50000 h',
    ],
)
def test_text_files(text, encoding, tmp_path):
    text = text.replace("λ", "Lambda") if encoding == "cp1252" else text
    (tmp_path / "t.csv").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert present(tmp_path / "t.csv") == EXPECTED


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Насос охлаждения", "cp1251"), ("冷却水の循環ポンプと、その制御装置", "cp932")],
)
def test_other_code_pages(name, encoding, tmp_path):
    (tmp_path / "t.csv").write_bytes(f"name,mtbf\n{name},10\n".encode(encoding))
    assert list(present(tmp_path / "t.csv")) == [name]


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        ("Failure rate (FIT)", 1e-9),
        ("FPMH", 1e-6),
        ("failure_rate_fit", 1e-9),
        ("Failure rate per 10^6 h", 1e-6),
        ("Failure Rate (failures/million hours)", 1e-6),
        ("Failures per 10⁹ hours", 1e-9),
        ("λ (×10⁻⁶/h)", 1e-6),
        ("Failure rate [1e-6]", 1e-6),
        ("Failure rate (%/1000 h)", 1e-5),
        ("Failure rate (1/yr)", 1 / 8760),
        ("Failure rate (h^-1)", 1),
        ("FailureRate (/h)", 1),
    ],
)
def test_units(header, factor):
    name, unit = split_header(header)
    assert name in ("failure rate", "λ")
    assert per_hour(unit) == pytest.approx(factor)


@pytest.mark.parametrize(
    "cells", [("R", "95%", "99,5 %"), ("Reliability (%)", "95", "99,5"), ("R (%)", "0,95", "0,995")]
)
def test_percentages(cells, tmp_path):
    (tmp_path / "t.csv").write_text("Item;{}\na;{}\nb;{}".format(*cells))
    assert present(tmp_path / "t.csv") == {"a": -np.log(0.95), "b": -np.log(0.995)}


@pytest.mark.parametrize(
    ("text", "cause", "option", "rate"),
    [
        ("Item;MTBF\na;1.250", "could be 1.25 or 1250; .*--decimal", {"decimal": ","}, 1 / 1250),
        ("Item;Failure rate (per cycle)\na;2", "--unit", {"units": {"failure_rate": "FIT"}}, 2e-9),
        ("Item;MTBF;MTTF\na;2;4", "--column mtbf=B", {"columns": {"mtbf": "C"}}, 0.25),
        (
            "Onderdeel;Rate A\na;2",
            "column for name",
            {"columns": {"name": "onderdeel", "failure_rate": "Rate A"}},
            2,
        ),
    ],
)
def test_an_ambiguous_file_asks_for_the_option_that_settles_it(text, cause, option, rate, tmp_path):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        present(tmp_path / "t.csv")
    assert present(tmp_path / "t.csv", **option) == {"a": rate}


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"Item,MTBF\n", "no rows"),
        (b"Item,MTBF\na,12,500\n", "row 2: it has more cells"),
        (b'Item,MTBF\n"a,1\nb,2\n', "never closed"),
        (b"Item,MTBF\na,nan\n", "not a number"),
        (b"Item,MTBF\na,1e999\n", "finite"),
        (b"PK\x03\x04junk", "damaged"),
        (bytes(range(256)), "not a table|encoding"),
        (b"Item\n" + b"a\n" * 200_001, "limit of 200,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files(data, cause, tmp_path):
    (tmp_path / "t.csv").write_bytes(data)
    with pytest.raises(InputError, match=f"t.csv: .*({cause})"):
        present(tmp_path / "t.csv")


def test_workbook_with_merged_cells_formulas_and_several_sheets(tmp_path, monkeypatch):
    path = tmp_path / "t.xlsx"

    def write(copies=1, stray=None):
        with Workbook(path) as book:
            book.add_worksheet("Cover").write_column(0, 0, ["Name", "Plant 4"])
            for k in range(copies):
                sheet = book.add_worksheet(f"Parts {k}")
                sheet.merge_range("B1:D1", "Parts list")
                sheet.write_row("B3", ["Subsystem", "Component", "MTBF"])
                sheet.merge_range("B4:B5", "Loop")
                sheet.write_column("C4", list(EXPECTED))
                sheet.write_formula("D4", "=8*100", value=800)
                sheet.write("D5", "50000")
                sheet.write_row("B6", ["Loop total", "", 787.4])
                sheet.write(stray or "A1", " " if stray is None else "x")

    write()
    assert present(path) == EXPECTED
    assert relmoo.allocate(path, "all", mtbf=1).allocations[0].assemblies[0]["name"] == "Loop"
    write(copies=2)
    with pytest.raises(InputError, match="--sheet"):
        present(path)
    assert present(path, sheet="Parts 1") == EXPECTED
    write(stray="XFD99999")
    with pytest.raises(InputError, match="more cells than the limit"):
        present(path)
    monkeypatch.setattr(workbooks, "MAX_UNPACKED", 1000)
    with pytest.raises(InputError, match="unpacks to more"):
        present(path)


@pytest.mark.parametrize("repeats", [1, 10**9])
def test_ods(tmp_path, repeats):
    def cell(value):
        kind = (
            f'"string"><text:p>{value}</text:p>'
            if isinstance(value, str)
            else f'"float" office:value="{value}">'
        )
        return f"<table:table-cell office:value-type={kind}</table:table-cell>"

    rows = [("Item", "Failure rate"), *EXPECTED.items()]
    body = "".join(
        f"<table:table-row "
        f'table:number-rows-repeated="{repeats}">{"".join(map(cell, row))}</table:table-row>'
        for row in rows
    )
    with zipfile.ZipFile(tmp_path / "t.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest></manifest:manifest>")
        archive.writestr(
            "content.xml",
            f'<table:table table:name="S">{body}</table:table>',
        )
    if repeats == 1:
        assert present(tmp_path / "t.ods") == EXPECTED
    else:
        with pytest.raises(InputError, match="more rows than the limit"):
            present(tmp_path / "t.ods")


def as_table(records, spread):
    """Write records with each list over several columns, or else in one cell."""

    def cells(record):
        for key, value in record.items():
            if not isinstance(value, list):
                yield key, value
            elif spread or isinstance(value[0], list):
                yield from ((f"{key} {k + 1}", item) for k, item in enumerate(value))
            else:
                yield key, value if not isinstance(value[0], str) else " ".join(value)

    rows = [dict(cells(record)) for record in records]
    keys = list(dict.fromkeys(key for row in rows for key in row))
    lines = [
        [key.replace("_", " ").title() for key in keys],
        *([row.get(key, "") for key in keys] for row in rows),
    ]
    return "\n".join(";".join(map(str, line)) for line in lines)


@pytest.mark.parametrize("spread", [True, False])
@pytest.mark.parametrize(
    ("case", "keys"),
    [
        ("cnc-machine-tool", ["subsystems"]),
        ("punching-machine", ["subsystems", "factors"]),
        ("spindle-system", ["subsystems", "failure_modes"]),
        ("cnc-lathe", ["subsystems", "failure_modes", "ratings"]),
        ("rap-coit-2001-cold-standby", ["parts"]),
        ("rrap-series", ["subsystems"]),
        ("fuel-injection-pump", ["products"]),
    ],
)
def test_a_models_lists_can_be_tables(case, keys, spread, tmp_path):
    import tomllib

    content = tomllib.loads(case_path(case).read_text(encoding="utf-8"))
    for key in keys:
        (tmp_path / f"{key}.csv").write_text(as_table(content[key], spread), encoding="utf-8")
    shutil.copy(case_path(case), tmp_path / "m.toml")
    found = read_model(tmp_path / "m.toml", {key: f"{key}.csv" for key in keys})
    expected = read_model(case_path(case), {})
    assert all(getattr(found, key) == getattr(expected, key) for key in keys)
    assert len(found.inputs) == 1 + len(keys)


def test_a_judgement_matrix_is_matched_by_name(cli):
    shutil.copy(ROOT / "tests/fixtures/published/saaty_drinks.csv", "design.csv")
    names = ["Water", "milk", "soda", "beer", "tea", "wine", "coffee"]
    Path("parts.csv").write_text(
        "Subsystem,MTBF (h)\n" + "".join(f"{name},1000\n" for name in names)
    )
    Path("m.toml").write_text(
        'kind = "minimum-effort"\ntarget_mtbf = 500\nsubsystems = { file = "parts.csv" }\n'
        'factors = [{ name = "taste", judgements = "design.csv" }]',
        encoding="utf-16",
    )
    assert relmoo.load_problem("m.toml").cost_weight[[0, -1]] == pytest.approx(
        [0.3268, 0.1775], abs=1e-4
    )
    assert "parts.csv: Read as utf-8 text with commas" in cli("solve", "m.toml").out
    assert "would overwrite" in cli("solve", "m.toml", "--out", ".", status=2).err


def written_as(tmp_path, text):
    (tmp_path / "t.csv").write_text(text.replace(" / ", "\n"), encoding="utf-8")
    return tmp_path / "t.csv"


@pytest.mark.parametrize(
    "text",
    [
        "Subsystem,Component,FIT / Pump,Pump,100 / Pump,Valve,200",
        "Item,Parent,FIT,Fixed / Pump,,100,yes / Fan,Pump,30, / Valve,,200,",
        "Subsystem,Item,Sev,FIT / Hyd,Pump,9,100 / ,,2, / Hyd,Valve,4,200 / ,valve,3,",
        "Item,Sev,FIT / Pump,5,100 / Valve,4,200 / ,,300",
        "Item,Sev,FIT / Pump,5,100 / Valve,4,200 / Total failure rate,,300 /  / Note: a / Note: b",
        "Item,FIT / Pump,100 / Subtotal oil,100 / Valve,200 / Gesamtsumme,300 / MTBF (h),3333333",
        "No,Item,FIT / 1,Pump,100 / 2,Valve,200 / Total,2 items,300",
        "Item,MTBF,MTTR,MTTR unit / Pump,1e7,30,min / Valve,5e6,2,h",
        "ID,Name,Parent,FIT / 1,Hyd,,300 / 2,Pump,1,100 / 3,Valve,1,200",
        "Item,Reliability (1000 h) / Pump,0.999900005 / Valve,0.99980002",
        "Failure rates / Item,FIT / Pump,100 / Valve,200",
        "Product:,Hoist,Subsystem:,Drive,Part:,1 / Item,Supplier,FIT / Pump,x,100 / Valve,y,200",
    ],
)
def test_layouts_of_one_parts_list(text, tmp_path):
    assert present(written_as(tmp_path, text)) == {"Pump": 1e-7, "Valve": 2e-7}


def test_assemblies_of_one_name_in_two_subsystems(tmp_path):
    path = written_as(
        tmp_path, "Subsystem,Assembly,Component,Sev / A,Drive,Motor,3 / B,Drive,Motor,3"
    )
    assert [row["parent"] for row in relmoo.allocate(path, "equal", mtbf=1).subsystems] == [
        "A / Drive",
        "B / Drive",
    ]


def test_only_needed_cells_are_refused(tmp_path):
    path = written_as(tmp_path, "Item,Sev,Occ,MTBF / A,3,4,TBD / B,2,2,100")
    assert "not shown" in relmoo.allocate(path, "rpn", mtbf=1).notes[-1]
    path = written_as(tmp_path, "Item,FIT,Cost / A,0,4 / B,20,")
    result = relmoo.allocate(path, "all", failure_rate=1e-8)
    assert "row 3, column C" in result.left_out["min-effort"]
    assert [row["improvement"] for row in result.allocations[1].subsystems] == [0, 0.5]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Item,MTBF,Unit / A,2,years / B,5,Std", "row 3.*unknown unit 'Std'"),
        ("Item,FIT,Operating hours / A,1,8760", "longer than the mission"),
    ],
)
def test_doubtful_units_and_times(text, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        present(written_as(tmp_path, text))


@pytest.mark.parametrize(("value", "cause"), [("#REF!", "#REF!"), (0, "never calculated")])
def test_a_broken_formula_is_not_an_empty_cell(value, cause, tmp_path):
    with Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet("R&D")
        sheet.write_row("A1", ["Item", "FIT", "Qty"])
        sheet.write_row("A2", ["Pump", 1])
        sheet.write_formula("C2", "=2*2", value=value)
    with pytest.raises(InputError, match=f"sheet 'R&D', row 2, column C.*{cause}"):
        present(tmp_path / "t.xlsx")


def test_a_merged_rate_counts_once(tmp_path):
    with Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate(
            [("Item", "Sev", "FIT"), ("A", 1), ("A", 2), ("B", 1, 50), ("B", 2, 150)]
        ):
            sheet.write_row(row, 0, cells)
        sheet.merge_range("C2:C3", 100)
    assert present(tmp_path / "t.xlsx") == {"A": 1e-7, "B": 2e-7}


def test_series_and_nested_indexes():
    rates = pd.Series({"a": Decimal("0.5"), "b": 0.25}, name="failure_rate")
    nested = pd.DataFrame({"Assembly": "x", "Item": ["a", "b"], "MTBF": [2, 4]}).set_index(
        ["Assembly", "Item"]
    )
    assert present(rates) == present(nested) == {"a": 0.5, "b": 0.25}


def test_further_columns_of_products_and_parts(tmp_path):
    (tmp_path / "m.toml").write_text('kind = "fuzzy-assessment"\nproducts = "t.csv"')
    written_as(
        tmp_path,
        "Name,Year,Design,Build,Reliability (%) / New,2020,6,5 to 6 to 7, / Old,2010,5,4,91",
    )
    model = read_model(tmp_path / "m.toml", {})
    assert model.factor_names == ("design", "build")
    assert model.data["Old"][1].mode == pytest.approx(0.91)
    (tmp_path / "m.toml").write_text('kind = "redundancy"\nlimits = {cost = 9}\nparts = "t.csv"')
    written_as(
        tmp_path,
        "Subsystem,Part,Part no,Reliability,Cost,Cost centre,Cost 2023 / "
        "Pumps,a,100-200,.9,4,47,5 / pumps,b,X-1,.9,5,47,6",
    )
    problem = relmoo.load_problem(tmp_path / "m.toml")
    assert problem.describe([1, 1]).system == pytest.approx(
        {"units": 2, "reliability": 0.99, "cost": 9, "unreliability": 0.01}
    )
