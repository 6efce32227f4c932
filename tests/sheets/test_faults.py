"""Sheets that were once misread, and others of the same kinds."""

import re
import shlex
from pathlib import Path

import pytest
from xlsxwriter import Workbook

import relmoo
from relmoo import InputError, RelmooWarning
from tests.helpers import ROOT
from tests.sheets.writers import Grid, written

SHEETS = ROOT / "tests" / "fixtures" / "sheets"
ARINC = ("--method", "arinc", "--mtbf", 20_000, "--json")


def fit(document):
    return pytest.approx(1e9 * document["system"]["present_failure_rate"])


@pytest.mark.parametrize(
    ("name", "rate"),
    [
        ("line-total.csv", 30_000),
        ("outline-numbers.csv", 80_000),
        ("level.csv", 80_000),
        ("level-blank.csv", 80_000),
        ("indent.csv", 80_000),
        ("excel-outline.xlsx", 80_000),
        ("unit-in-title.csv", 1300),
        ("same-description.csv", 56),
        ("quantity-zero.csv", 70),
        ("unit-and-total-fit.csv", 70),
    ],
)
def test_clean_files(cli, name, rate):
    document = cli("allocate", SHEETS / name, *ARINC, "--strict").json
    assert (fit(document), document["warnings"]) == (rate, [])
    if rate == 80_000:
        assert document["subsystems"][0]["mtbf"] == pytest.approx(160_000 / 3)


def test_a_redundancy_is_read_unless_it_is_left_out(cli):
    command = ("allocate", SHEETS / "redundancy.csv", *ARINC, "--strict")
    assert cli(*command).json["subsystems"][0]["redundancy"] == "2 of 3"
    assert fit(cli(*command, "--column", "redundancy=").json) == 160_000


@pytest.mark.parametrize(
    ("name", "rate", "words", "settled"),
    [
        ("fmeda-nameless-total.csv", 50, "49 FIT .* 50 FIT", {}),
        ("fmeda-equal-modes.csv", 15, "counts once", {"--rate-of mode": 50, "--rate-of part": 15}),
        ("fmeca-one-typo.csv", 42_500, "row 7 gives 2.49", {}),
        (
            "merged-rate-over-parts.xlsx",
            16,
            "rows 4 to 9",
            {"--merged-rates shared": 16, "--merged-rates each": 28},
        ),
        (
            "hidden-row.xlsx",
            1050,
            r"Hidden.*\(row 3\)",
            {"--hidden-rows skip": 150, "--hidden-rows include": 1050},
        ),
        (
            "two-row-header.xlsx",
            15_000,
            "Predicted.*Field",
            {"--column failure_rate=B": 15_000, "--column failure_rate=C": 16_000},
        ),
    ],
)
def test_doubtful_files_warn_and_name_the_option_that_settles_them(cli, name, rate, words, settled):
    document = cli("allocate", SHEETS / name, *ARINC).json
    (warning,) = document["warnings"]
    assert fit(document) == rate
    assert re.search(words, warning)
    assert warning in cli("allocate", SHEETS / name, *ARINC, "--strict", "--out", "o", status=2).err
    assert not Path("o").exists()
    for option, value in settled.items():
        assert option in warning
        assert (
            fit(cli("allocate", SHEETS / name, *ARINC, "--strict", *option.split()).json) == value
        )


def test_parts_with_no_rate_are_left_out_only_on_request(cli):
    assert "--skip-unrated" in cli("allocate", SHEETS / "no-rate.csv", *ARINC, status=2).err
    document = cli("allocate", SHEETS / "no-rate.csv", *ARINC, "--skip-unrated").json
    assert fit(document) == 70
    assert "'Housing'" in document["warnings"][0]


def test_fmea_files(cli):
    def names(name, *options):
        found = cli(
            "allocate",
            SHEETS / name,
            "--method",
            "kim",
            "--mtbf",
            9,
            "--json",
            "--strict",
            *options,
        )
        return {row["name"]: row["failure_rate"] for row in found.json["subsystems"]}

    assert list(names("fmea-score-headers.csv")) == ["Fuse", "Clock"]
    assert list(names("fmea-section-rows.xlsx")) == ["Fuse", "Choke", "Clock"]
    letters = ("allocate", SHEETS / "fmea-letters.csv", "--method", "rpn", "--mtbf", 1)
    advice = cli(*letters, status=2).err.partition("worst: ")[2]
    options = shlex.split(advice.replace("NUMBER", "5", 1).replace("NUMBER", "2"))
    rows = cli(*letters, *options, "--json").json["subsystems"]
    assert [row["failure_rate"] for row in rows] == pytest.approx([8 / 38, 30 / 38])
    assert "'C' is not a number" in cli(*letters, "--ratings", "occurrence=b:5", status=2).err
    assert "a number for each word" in cli(*letters, "--ratings", "occurrence=B", status=2).err


CLEAN = {
    "safety levels as text": ("Level,Item,FIT / SIL 1,A,10 / SIL 2,B,30 / SIL 2,C,5", 45),
    "safety levels as numbers": ("Level,Item,FIT / 2,A,10 / 1,B,30 / 3,C,5", 45),
    "levels as words": (
        "Level,Item,FIT / System,Rig,45 / Assembly,A,45 / Part,B,40 / Part,C,5",
        45,
    ),
    "levels as floats": ("Level,Item,FIT / 1.0,A,15 / 2.0,B,10 / 2.0,C,5 / 1.0,D,1", 16),
    "one name, typed in two ways": (
        "Part,Mode,Part FIT / Tür,x,2 / Tu\u0308r.,y,2 / +5V,x,1 / -5V,x,1",
        4,
    ),
    "a skipped level": ("BOM level,Item,Qty,FIT / 1,A,2, / 3,B,1,10 / 3,C,1,5 / 1,D,1,1", 31),
    "numbers ending in 0": ("No,Item,FIT / 1.0,A,15 / 1.1,B,10 / 1.2,C,5 / 2.0,D,1", 16),
    "numbers in the names": ("Item,FIT / 1 Drive,15 / 1.1 Motor,10 / 1.2 Gear,5 / 2 Fan,1", 16),
    "numbers with no assemblies": ("No,Item,FIT / 1.1,B,10 / 1.2,C,5 / 2.1,D,1", 16),
    "one name in two assemblies": ("Level,Item,FIT / 1,A, / 2,Fan,1 / 1,B, / 2,Fan,2", 3),
    "a stray space": ("Item,FIT / A,10 /  B,30 / C,5", 45),
    "a chance sum": ("Item,FIT / A,30 / B,10 / C,20 / D,7", 67),
    "the system on top": ("Item,FIT / System,45 / A,40 / B,5", 45),
    "an assembly's own row": (
        "Subsystem,Part,Qty,FIT / Drive,,2,15 / ,A,1,10 / ,B,1,5 / Fan,C,1,1",
        31,
    ),
    "an assembly that is not fitted": (
        "Level,Item,Qty,FIT / 1,A,0, / 2,B,1,9 / 1,C,1, / 2,D,2,1",
        2,
    ),
    "a total beside the rate": ("Part,Qty,FIT,Total / A,10,2,20 / B,3,5,15 / Total,,,35", 35),
    "a total with a factor": ("Part,Qty,FIT,Quality,Total FIT / A,4,2,3,24 / B,3,5,2,30", 54),
    "a line by its shares": ("Part,Qty,FIT,% / A,4,30,75 / B,2,10,25", 40),
    "a unit by its shares": ("Part,Qty,FIT,% / A,3,10,75 / B,2,5,25", 40),
    "a line beside a unit's MTBF": ("Part,Qty,MTBF (h),FIT / A,4,1e8,40 / B,3,2e8,15", 55),
    "a rounded total": ("Part,FIT / A,1.24 / B,2.34 / C,3.44 / Total,7.03", 7.02),
    "equal modes by their header": ("Part,Mode,Mode FIT / A,x,5 / A,y,5 / B,x,1", 11),
    "equal modes by their total": ("Part,Mode,FIT / A,x,5 / A,y,5 / B,x,1 / Total,,11", 11),
    "a part's rate by its total": ("Part,Mode,FIT / A,x,5 / A,y,5 / B,x,1 / Total,,6", 6),
    "both rates": ("Part,Mode,FIT,Mode FIT / A,x,10,5 / A,y,10,5 / B,x,1,1", 11),
    "designators in an FMEDA": ("Ref,Part,Mode,FIT / R1,Res,x,2 / ,,y, / R2,Res,x,2 / ,,y,", 4),
    "numbered modes": ("Ref,Part,Mode,Part FIT / FM1,A,x,2 / FM2,A,y,2 / FM3,B,x,1", 3),
    "designators with a quantity": ('Ref,Part,Qty,FIT / "C1, C2, C5-C7",Cap,5,2 / U1,IC,1,9', 19),
    "part numbers": ("Part no,Description,FIT / 100-1,Cap,2 / 100-2,Cap,3", 5),
    "ornate banners": ("Part,FIT / --- Power ---, / Fan,2 / Logic:, / Fan,3", 5),
    "a FIT rate": ("Part,FIT rate / A,2 / B,3", 5),
    "a unit in a note": ("Part,Rate / A,0.002 / B,0.003 / Note: rates per 10^6 h", 5),
    "a target in the title": ("Target: 100 FIT / Part,Failure rate / A,2e-9 / B,3e-9", 5),
    "use in the title": ("Failure rates for 4000 hours per year / Part,Rate / A,2e-9 / B,3e-9", 5),
    "groups above the header": (",Failure rate (FIT), / Part,Predicted,Target / A,2,1 / B,3,1", 5),
    "three header rows": (
        "Part,Qty,Failure rate, / ,,Unit,Total / ,,FIT,FIT / A,2,2,4 / B,1,1,1",
        5,
    ),
    "signatures": ("Part,FIT / A,5 /  / Checked by,Date / Quality,2020-01-01 / ______,", 5),
    "figures below the total": (
        "Part,Qty,FIT / A,2,5 / Total,,10 / Target,,50 / Ambient (°C),,40",
        10,
    ),
    "a total by another name": ("Part,Qty,FIT / A,1,20 / B,1,30 / Equipment failure rate,,50", 50),
    "carried forward": (
        "Part,FIT / A,10 / Carried forward,10 / Brought forward,10 / B,5 / Total,15",
        15,
    ),
    "an FMEDA's metrics": (
        "Part,FIT,Mode / A,2,x / ,,y / Total,2, / Total safety related,1, / SPFM,97%,",
        2,
    ),
    "a part's own row": ("Part,Mode,FIT / A,,10 / ,x,6 / ,y,4 / B,,20 / ,x,20", 30),
    "IDs in an FMEDA": (
        "ID,Part,Mode,Part FIT / R1,Res,x,2 / R1,Res,y,2 / R2,Res,x,2 / R2,Res,y,2",
        4,
    ),
    "blocks in an FMEDA": ("Block,Part,Mode,FIT / In,Res,x,2 / ,,y, / Out,Res,x,2 / ,,y,", 4),
    "ditto marks": ('Part,Mode,Part FIT / A,x,2 / """",y,"""" / A (cont.),z,2', 2),
    "indented part numbers": ("Part number,Description,FIT / 10,A,15 /    11,B,10 /    12,C,5", 15),
    "marked levels": ("1,2,Item,Qty,FIT / X,,A,2,15 / ,X,B,1,10 / ,X,C,1,5", 30),
    "nested designators": ("Ref,Item,FIT / A1,A, / A1A1,B,10 / A2,C, / A2A1,D,5 / A10,E,1", 16),
    "total quantities": ("Level,Item,Total qty,FIT / 1,A,2, / 2,B,4,10 / 1,C,1,1", 41),
    "totals for the system": (
        "Level,Item,Qty,Total FIT / 1,A,2, / 2,B,2,40 / 1,C,3,3 / ,Total,,43",
        43,
    ),
    "only the assembly is rated": ("Level,Item,FIT / 1,A,50 / 2,B,0 / 1,C,1", 51),
    "German": ("Benennung;Menge;Gesamtausfallrate (FIT) / A;2;3,5 / B;4;16,5", 20),
    "no redundancy": ("Part,Redundancy,FIT / A,no,2 / B,1oo1,3", 5),
}
DOUBTFUL = {
    "levels or not": ("Level,Item,FIT / 1,A,10 / 2,B,30 / 2,C,5", 45, {"levels": "none"}, 45),
    "sums with no levels": (
        "Item,FIT / A,30 / B,10 / C,20 / D,7 / E,3 / F,4",
        37,
        {"levels": "none"},
        74,
    ),
    "round numbers": (
        "Item,FIT / A,100 / B,50 / C,50 / D,40 / E,20 / F,20",
        280,
        {"levels": "sums"},
        140,
    ),
    "named subtotals": (
        "Item,FIT / A,5.3 / B,10.1 / C,15.4 / D,1 / E,2 / F,3",
        18.4,
        {"levels": "none"},
        36.8,
    ),
    "a part below the total": ("Part,FIT / A,5 / B,2 / Total,7 / C,1", 8, {"last_row": 4}, 7),
    "a mode for each effect": (
        "Part,Mode,FIT / A,x,6 / A,x,6 / A,y,4",
        10,
        {"rate_of": "mode"},
        10,
    ),
    "a small rate with no unit": (
        "Part,Rate / A,0.002",
        2e6,
        {"units": {"failure_rate": "FPMH"}},
        2,
    ),
    "no unit": ("Part,Failure rate / A,2 / B,3", 5e9, {"units": {"failure_rate": "FIT"}}, 5),
    "a second quantity": (
        "Part,Number of pieces,FIT / A,2,2",
        2,
        {"columns": {"quantity": "B"}},
        4,
    ),
    "unused factors": ("Part,FIT,pi_Q / A,2,3 / B,1,2", 3, {"columns": {"factors": ""}}, 3),
    "voting": ("Part,Voting,FIT / A,majority,2", 2, {"columns": {"redundancy": ""}}, 2),
    "counted designators": ('Ref,Part,FIT / "C1,C2",Cap,2', 4, {"columns": {"reference": ""}}, 2),
    "text below": ("Part,FIT / A,5 /  / Confidential,", 5, {"last_row": 2}, 5),
    "header against columns": (
        "Part,Qty,a,Unit FIT / A,2,3,6 / B,3,4,12",
        18,
        {"rate_per": "unit"},
        48,
    ),
}
WRONG_TOTALS = {
    "Part,FIT / A,20 / B,30 / Total,60": "60 FIT for the system, but the parts come to 50 FIT",
    "Part,FIT / A,20 / B,30 / System,60": "60 FIT for the system",
    "Part,FIT / A,20 / B,30 / MTBF (h),1e7": r"1e\+07 h for the system, .* 2e\+07 h",
    "Total failure rate: 60 FIT / Part,FIT / A,20 / B,30": "row 1 gives 60 FIT",
    "Part,FIT / A,5 / B,15 / Subtotal,21 / C,30 / Subtotal,30": "row 4 gives 21 FIT .* 20 FIT",
    "Level,Item,FIT / 1,Drive,55 / 2,A,20 / 2,B,30": "55 FIT for 'Drive', but the parts come to 50",
    "Part,Qty,FIT,Total / A,2,5,10 / B,3,5,15 / C,5,5,5": "row 4 gives 5, and not 25",
    "Part,MTBF / A,5e7 / B,3.333333333e7 / System,3e7": r"3e\+07 h for the system",
}


def read(text, folder, form="csv", **options):
    result = relmoo.allocate(written(text, folder, form), "arinc", mtbf=1e9, **options)
    return pytest.approx(1e9 * result.system["present_failure_rate"]), result.warnings


@pytest.mark.parametrize("case", CLEAN)
def test_clean_sheets(case, tmp_path):
    text, rate = CLEAN[case]
    assert read(text, tmp_path) == (rate, [])


@pytest.mark.parametrize("case", DOUBTFUL)
def test_each_guess_is_a_warning_that_an_option_settles(case, tmp_path):
    text, guess, options, rate = DOUBTFUL[case]
    with pytest.warns(RelmooWarning):
        found, (warning,) = read(text, tmp_path)
    assert found == guess
    assert "--" + next(iter(options)).replace("_", "-").removesuffix("s") in warning
    assert read(text, tmp_path, strict=True, **options) == (rate, [])
    with pytest.raises(InputError, match="--strict"):
        read(text, tmp_path, strict=True)


@pytest.mark.parametrize("text", WRONG_TOTALS)
def test_a_wrong_total_gets_both_figures_and_changes_nothing(text, tmp_path):
    rate, (warning,) = read(text, tmp_path)
    assert rate == 50
    assert re.search(WRONG_TOTALS[text], warning)


@pytest.mark.parametrize("typo", ["2.49", "25", "5.2", "0.25"])
@pytest.mark.parametrize("shares", [True, False])
def test_one_odd_row_leaves_the_others_alone(typo, shares, tmp_path):
    rows = [
        ("A", 10, 0.6),
        ("A", 10, 0.4),
        ("B", 30, 0.7),
        ("B", 30, 0.3),
        ("C", 2.5, 0.5),
        ("C", typo, 0.5),
    ]
    lines = [
        f"{name},m{k},{rate},{share if shares else ''}"
        for k, (name, rate, share) in enumerate(rows)
    ]
    rate, warnings = read(" / ".join(["Item,Mode,FIT,Mode ratio", *lines]), tmp_path)
    assert rate == 42.5
    assert f"row 7 gives {typo}" in warnings[-1]


@pytest.mark.parametrize("form", ["xlsx", "ods"])
def test_what_a_workbook_hides_strikes_and_merges(form, tmp_path):
    rows = [["Part", "FIT"], ["A", 1], ["B", 20], ["C", 300]]
    for formatting in (
        {"hidden": [2]},
        {"struck": [2]},
        {"hidden": [2], "outline": {1: 1, 2: 1, 3: 1}},
    ):
        grid = Grid(rows, **formatting)
        rate, (warning,) = read(grid, tmp_path, form)
        assert (rate, "counted (row 3)." in warning) == (321, True)
        assert read(grid, tmp_path, form, hidden_rows="skip") == (301, [])
    grid = Grid([["Part", "FIT"], ["A", 6], ["B", ""], ["C", 300]], merged=[(1, 1, 2, 1)])
    assert read(grid, tmp_path, form, merged_rates="shared") == (306, [])
    assert read(grid, tmp_path, form, merged_rates="each") == (312, [])


def test_a_formula_that_sums_rows_makes_an_assembly_and_a_hidden_column_warns(tmp_path):
    with Workbook(tmp_path / "sheet.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([("Item", "FIT"), ("Board",), ("A", 5), ("B", 10), ("C", 7)]):
            sheet.write_row(row, 0, cells)
        sheet.write_formula("B2", "=SUM(B3:B4)", value=15)
        sheet.set_column("B:B", None, None, {"hidden": True})
    result = relmoo.allocate(tmp_path / "sheet.xlsx", "arinc", mtbf=1e9)
    assert result.system["present_failure_rate"] == pytest.approx(22e-9)
    assert ["which is hidden" in warning for warning in result.warnings] == [True]


def test_an_error_in_ods_is_not_an_empty_cell(tmp_path):
    with pytest.raises(InputError, match="row 2, column B.*#ERROR"):
        read(Grid([["Part", "Qty", "FIT"], ["A", "#DIV/0!", 1]]), tmp_path, "ods")


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("Part,Qty,FIT / A,1,2 / Housing,, / B,1,3", {}, "row 3.*empty.*--skip-unrated"),
        ("Part,FIT / A,2 / A,2", {}, "duplicate name.*reference designators"),
        ("Part,Qty,FIT / A,0,2", {}, "no part is left"),
        ("Part,FIT / A,2 / B,3", {"levels": "indent"}, "finds no assembly"),
        ("Part,FIT / A,2", {"rate_per": "lines"}, "did you mean 'line'"),
        ("Part,FIT / A,2", {"last_row": 1}, "last_row is 1"),
        ("Level,Item,FIT / " + " / ".join(f"{k},p{k},1" for k in range(60)), {}, "limit of 50"),
    ],
)
def test_refusals(text, options, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read(text, tmp_path, **options)


@pytest.mark.parametrize(
    ("target", "rate"),
    [
        (["--failure-rate", "100 FIT"], 1e-7),
        (["--failure-rate", "2 per million hours"], 2e-6),
        (["--mtbf", "5 years"], 1 / 43_800),
        (["--mtbf", "20,000 h"], 1 / 20_000),
        (["--reliability", "36.787944117%", "--mission-time", "2 days"], 1 / 48),
    ],
)
def test_a_target_may_have_a_unit(cli, target, rate):
    document = cli("allocate", SHEETS / "level.csv", "--method", "equal", *target, "--json").json
    assert document["system"]["failure_rate"] == pytest.approx(rate, rel=1e-9)


@pytest.mark.parametrize("target", ["100 FIT", "1,500 years", "soon", "-5 years"])
def test_a_doubtful_target_is_refused(cli, target):
    refusal = cli("allocate", SHEETS / "level.csv", "--method", "equal", "--mtbf", target, status=2)
    assert refusal.err.startswith("Error: mtbf")


def test_warnings_follow_the_verdict_in_the_report(cli):
    cli("allocate", SHEETS / "hidden-row.xlsx", *ARINC, "--out", "out")
    page = Path("out/report.html").read_text(encoding="utf-8")
    warning = page.index('<p class="warning"><strong>Warning:</strong> Hidden')
    assert page.index('class="verdict"') < warning < page.index("<h2>")
