"""The columns for redundancy, repair, wear-out and common cause. All data are made up."""

import datetime
import math
import re
from pathlib import Path

import pandas as pd
import pytest

import relmoo


def analysed(text, **keywords):
    Path("a.csv").write_text(text.replace(" / ", "\n"), encoding="utf-8")
    return relmoo.analyse("a.csv", **keywords)


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


FORMS = {
    "2 of 3": "2 of 3|2oo3|2OO3|2/3|2 out of 3|2-out-of-3|N+1|n + 1|2+1|3x50%|"
    "2 of 3 active|2oo3 hot standby",
    "2 of 3 standby": "2 of 3 standby|N+1 cold standby|2oo3 (stand-by)|Standby 2/3|2+1 cold",
    "1 of 3": "1oo3|N+2|3 x 100%",
}


@pytest.mark.parametrize(
    ("meant", "text"), [(k, t) for k, v in FORMS.items() for t in v.split("|")]
)
def test_forms(meant, text):
    result = analysed(f"Item,Qty,Redundancy,MTBF / Pump,3,{text},1000")
    assert (result.subsystems[0]["redundancy"], result.warnings) == (meant, [])


@pytest.mark.parametrize("header", ["Redundancy", "Voting", "KooN", "Architecture", "k-out-of-n"])
def test_headers_and_a_blank_quantity(header):
    result = analysed(f"Item,Redundant,{header},MTBF / Pump,yes,2oo3,6000 / Valve,no,,1e30")
    assert (result.system["mtbf"], result.warnings) == (pytest.approx(5000), [])


@pytest.mark.parametrize(
    "cell",
    [
        datetime.datetime(2026, 2, 3),
        datetime.date(2026, 3, 2),
        "02-Mar",
        "Feb 3",
        "3/2/2026",
        "02.03.2026",
    ],
)
def test_a_fraction_that_became_a_date(cell):
    pd.DataFrame({"Item": ["Pump"], "Redundancy": [cell], "MTBF": [6000]}).pipe(written)
    result = relmoo.analyse("a.xlsx")
    assert result.system["mtbf"] == pytest.approx(5000)
    assert "for a date" in result.warnings[0]


def written(frame):
    frame.to_excel("a.xlsx", index=False, engine="xlsxwriter")


WARNED = {
    "yes and no": (
        "Item,Qty,Redundancy,MTBF / a,2,yes,100 / b,1,no,100",
        100 / 3,
        "in series: 'yes' in row 2",
    ),
    "warm": ("Item,Qty,Redundancy,MTBF / a,2,1oo2 warm standby,100", 50, "in series"),
    "a date as a number": ("Item,Qty,Redundancy,MTBF / a,2,46024,100", 50, "in series"),
    "n is open": ("Item,Redundancy,MTBF / a,N+1,100", 150, "N is taken as 1"),
    "one row a unit": ("Item,Redundancy,MTBF / Fan A,1oo2,120 / Fan B,1oo2,120", 110, "single row"),
    "bare beta": ("Item,Redundancy,Beta,MTBF / a,1oo2,0.1,100", 150, "'Beta'.*not used"),
    "words as a cause": ("Item,Redundancy,CCF,MTBF / a,1oo2,yes,100", 150, "'CCF'.*not used"),
    "a cause alone": ("Item,Redundancy,CCF,MTBF / a,1oo2,,100 / b,,0.1,1e30", 150, "rows 3"),
    "scale alone": ("Item,Weibull scale,MTBF / a,500,100", 100, "no shape"),
    "both lives": ("Item,Weibull shape,Weibull scale,MTBF / a,1,500,100", 500, "differs"),
}


@pytest.mark.parametrize(("text", "mtbf", "warning"), WARNED.values(), ids=WARNED)
def test_a_guess_is_a_warning(text, mtbf, warning):
    assert analysed(text).system["mtbf"] == pytest.approx(mtbf)
    with pytest.raises(relmoo.InputError, match=warning):
        analysed(text, strict=True)


QUIET = {
    "none": ("Item,Qty,Redundancy,MTBF / a,2,2oo2,100 / b,1,-,1e30 / c,1,none,1e30", 50),
    "an assembly": ("Item,Parent,Redundancy,MTBF / Set,,1oo2, / a,Set,,200 / b,Set,,200", 150),
    "levels": ("Level,Item,Redundancy,MTBF / 1,Set,1oo2, / 2,a,,200 / 2,b,,200", 150),
    "failure modes": ("Item,Mode,Voting,FPMH / a,open,1oo2,6000 / ,short,,4000", 150),
    "not fitted": ("Item,Qty,Redundancy,MTBF / a,0,1oo2,5 / b,1,,100", 100),
    "percent": ("Item,Redundancy,Beta factor (%),MTBF / a,1oo2,20,100", 100 * (2 - 1 / 1.8)),
    "shape and mean": ("Item,Weibull beta,MTBF / a,3,100", 100),
    "short names": ("Item,Shape (β),Scale (years) / a,2,1", 8760 * math.gamma(1.5)),
    "a drawing's": ("Item,Shape,Scale,MTBF / a,round,2,100", 100),
    "one unit for both": ("Item,MTBF,MTTR,Unit / a,2,0.01,years", 2 * 8760),
}


@pytest.mark.parametrize(("text", "mtbf"), QUIET.values(), ids=QUIET)
def test_ordinary_sheets(text, mtbf):
    assert analysed(text, strict=True).system["mtbf"] == pytest.approx(mtbf)


def test_repair_times_have_units_and_come_down_from_an_assembly():
    rows = analysed("Item,Parent,MTBF,Repair time (min) / Set,,,90 / a,Set,1e3, / b,Set,1e3,2 days")
    assert [row["mttr"] for row in rows.subsystems] == [1.5, 48]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Item,Qty,Redundancy,MTBF / a,2,2 of 3,9",
            "row 2, column C .* 3 units, but the quantity is 2",
        ),
        ("Item,Qty,Redundancy,MTBF / a,1,N+1,9", "must count the spares"),
        ("Item,Redundancy,MTBF / a,3 of 2,9", "row 2, .*at most all"),
        ("Item,Redundancy,MTBF / a,1 of 5000,9", "1,000 units at most"),
        ("Item,Redundancy,CCF,MTBF / a,1oo2,5,9", "row 2, .*write 0.05"),
        ("Item,Weibull scale,Beta / a,500,2", "row 2, .*needs its shape"),
        ("Item,Weibull shape,Weibull scale / a,2,500 / b,2,", "row 3, .*scale.*is needed"),
        ("Item,Weibull shape,Weibull scale / a,0,500", "weibull_shape is 0"),
        ("Item,Mode,Voting,FIT / a,x,1oo2,6 / a,y,2oo3,4", "row 3, .*different values"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(relmoo.InputError, match=f"a.csv: .*{message}"):
        analysed(text)


def test_columns_can_be_left_out_and_a_bad_repair_time_stops_no_other_target():
    left_out = dict.fromkeys(("redundancy", "common_cause", "weibull_shape"), "")
    text = "Item,Qty,Redundancy,Common cause,Weibull shape,MTBF / a,2,2 of 3,0.1,2,100"
    assert analysed(text, columns=left_out, strict=True).system["mtbf"] == pytest.approx(50)
    Path("a.csv").write_text("Item,MTBF,MTTR\na,100,depot\nb,100,2 to 4")
    assert relmoo.allocate("a.csv", "equal", mtbf=90, strict=True).system["mtbf"] == pytest.approx(
        90
    )
    Path("m.toml").write_text('kind = "minimum-effort"\ntarget_mtbf = 90\nsubsystems = "a.csv"')
    Path("a.csv").write_text("Item,MTBF,MTTR,Feasibility,Cost\na,100,depot,high,1")
    assert relmoo.load_problem("m.toml").n_var == 1


@pytest.mark.parametrize("other", [{}, {"Weibull scale": [900, None]}, {"MTBF": [None, 700]}])
@pytest.mark.parametrize("shape", [0.5, 3])
def test_a_new_design_keeps_its_weibull_shapes(shape, other):
    frame = pd.DataFrame({"Item": ["a", "b"], "Weibull shape": shape} | other)
    rows = relmoo.allocate(frame, "equal", reliability=0.9, time=100, strict=True).to_frame()
    scale = 100 / (-math.log(0.9) / 2) ** (1 / shape)
    assert list(rows["weibull_scale"]) == pytest.approx([scale] * 2)
    assert list(rows["mtbf"]) == pytest.approx([scale * math.gamma(1 + 1 / shape)] * 2)
    with pytest.raises(relmoo.InputError, match="needed|needs a column"):
        relmoo.allocate(frame, "arinc", reliability=0.9, time=100)


def test_shapes_that_a_fault_keeps_from_being_read_get_a_warning():
    frame = pd.DataFrame({"Item": ["a", "b"], "Weibull shape": 2, "MTBF": [900, "long"]})
    with pytest.warns(relmoo.RelmooWarning, match="No part counts as wearing out"):
        relmoo.allocate(frame, "equal", reliability=0.9, time=100)


@pytest.mark.parametrize("header", ["CCF (%)", "CCF %", "Beta factor [%]", "Common cause, %"])
@pytest.mark.parametrize("percent", [0.5, 1, 5])
def test_a_common_cause_in_percent(header, percent):
    found = analysed(f'Item,Voting,"{header}",MTBF / P,1oo2,{percent},1e4', time=100, strict=True)
    shared, alone = 0.01 * percent / 100, 0.01 * (1 - percent / 100)
    expected = math.exp(-shared) * (1 - math.expm1(-alone) ** 2)
    assert found.system["reliability"] == pytest.approx(expected, rel=1e-12)


MODES = "Item,Failure mode,Redundancy,Failure rate (FPMH),Weibull shape"


@pytest.mark.parametrize(
    ("text", "words", "settling"),
    [
        ("Item,Voting,CCF,MTBF / P,1oo2,1,1e4", "100% of", {"units": {"common_cause": "%"}}),
        (f"{MODES} / P,leak,,500, / P,wear,,500,3", "Weibull life .* once", {"rate_of": "part"}),
        (f"{MODES} / P,leak,1oo2,90, / P,burst,none,10,", "rows 3 .* in series", None),
    ],
)
def test_what_could_mean_something_else_gets_a_warning(text, words, settling):
    with pytest.warns(relmoo.RelmooWarning) as caught:
        found = analysed(text, time=500)
    assert any(re.search(words, str(one.message)) for one in caught)
    if settling:
        assert not analysed(text, time=500, **settling).warnings
    else:
        assert found.system["reliability"] == pytest.approx(math.exp(-0.05))


def test_a_life_for_each_failure_mode_is_refused():
    text = "Item,Failure mode,Weibull shape,Weibull scale / P,seal,2,1000 / P,bearing,2,1000"
    with pytest.raises(relmoo.InputError, match="row 2.*a part has one life"):
        analysed(text, time=500, rate_of="mode")


def test_duty_and_standby_units():
    (row,) = analysed("Item,Redundancy,MTBF / P,2 duty + 1 standby,1000", strict=True).subsystems
    assert row["redundancy"] == "2 of 3 standby"
