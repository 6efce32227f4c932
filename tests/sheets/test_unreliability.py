"""Columns of unreliabilities, and columns that only look like them. All data are made up."""

import pandas as pd
import pytest

import relmoo
from relmoo import InputError, RelmooWarning


@pytest.fixture
def allocated(tmp_path):
    def run(text, method="arinc", **options):
        (tmp_path / "parts.csv").write_text(text.replace("|", "\n"), encoding="utf-8")
        target = {} if "mtbf" in options else {"unreliability": 1e-3}
        return relmoo.allocate(
            tmp_path / "parts.csv", method, **{"strict": True} | target | options
        )

    return run


def present(result, key="present_unreliability"):
    return [row.get(key) for row in result.subsystems]


@pytest.mark.parametrize(
    "header",
    [
        "Unreliability",
        "UNRELIABILITY (Q)",
        "Un-reliability",
        "Predicted unreliability",
        "Probability of failure",
        "Failure probability (per mission)",
        "Prob. of failure",
        "PoF",
        "Ausfallwahrscheinlichkeit",
    ],
)
def test_the_names_of_the_column(allocated, header):
    result = allocated(f"Item,{header}|Pump,0.02|Valve,1e-20|Pipe,0")
    assert present(result) == [0.02, 1e-20, 0]
    assert present(result, "present_reliability") == [0.98, 1, 1]


@pytest.mark.parametrize(
    ("header", "cells", "options"),
    [
        ("Unreliability (%)", ["0.7", "0.05"], {}),
        ("Unreliability (%)", ["0.7%", "0.05%"], {}),
        ("Failure probability", ["0.7%", "0.05%"], {}),
        ("Unreliability", ["0.7", "0.05"], {"units": {"unreliability": "%"}}),
        ("Unreliability (%)", ["0.007", "0.0005"], {"units": {"unreliability": "fraction"}}),
        ("Q", ["0.007", "0.0005"], {"columns": {"unreliability": "Q"}}),
    ],
)
def test_percentages(allocated, header, cells, options):
    result = allocated(f"Item,{header}|Pump,{cells[0]}|Valve,{cells[1]}", **options)
    assert present(result) == [0.007, 0.0005]


def test_stored_numbers_under_a_percent_sign_are_a_guess():
    table = pd.DataFrame({"Item": ["Pump"], "Unreliability (%)": [0.5]})
    with pytest.warns(RelmooWarning, match="so 0.5 is 0.5%"):
        assert present(relmoo.allocate(table, "arinc", unreliability=1e-3)) == [0.005]


@pytest.mark.parametrize(("unit", "hours"), [("(1000 h)", 1000), ("per year", 8760), ("(1/h)", 1)])
def test_a_probability_for_other_hours_than_the_missions(allocated, unit, hours):
    result = allocated(f"Item,Failure probability {unit}|Pump,0.1", time=2 * hours)
    assert present(result) == pytest.approx([1 - 0.9**2])


FMEA = "Item,Failure mode,Severity,Occurrence{}|Pump,Leaks,7,3{}|,Seizes,9,2{}|Valve,Sticks,4,5{}"
PLAIN = "Item,Weight{}|Pump,1{}|Valve,2{}|Pipe,3{}"
RATED = "Item,MTBF (h),Parent,Fixed{}|Skid,,,yes{}|Pump,9e6,Skid,{}|Valve,2000,,{}"


@pytest.mark.parametrize(
    ("sheet", "header", "cells"),
    [
        (FMEA, "Probability of failure", [3, 2, 5]),
        (FMEA, "Failure probability", [0.01, 0.02, 0.03]),
        (FMEA.replace("Failure mode", "Effect"), "Failure probability", [0.01, 0.02, 0.03]),
        (PLAIN, "Probability of failure", [1, 1, 1]),
        (PLAIN, "Probability of failure", [0.2, 0.5, 6]),
        (PLAIN, "Probability of failure", ["Low", "High", "Remote"]),
        (PLAIN, "Probability of failure (ppm)", [0.1, 0.2, 0.5]),
        (PLAIN, "Probability of failure per km", [0.1, 0.2, 0.5]),
        (PLAIN, "Total probability of failure", [0.1, 0.2, 0.5]),
        (PLAIN, "Target unreliability", [0.1, 0.2, 0.5]),
        (PLAIN, "Unreliability", [2, 7, 4]),
        (RATED, "Unreliability", [0.1, 0.2, 0.5]),
        (RATED, "Unreliability", ["#REF!", 0.2, 5]),
    ],
)
def test_a_column_that_is_not_the_present_state_changes_nothing(allocated, sheet, header, cells):
    texts = (sheet.format(*[""] * 4), sheet.format(*(f",{cell}" for cell in (header, *cells))))
    without, beside = (allocated(text, "all", mtbf=5000, time=10) for text in texts)
    assert beside.to_frame().equals(without.to_frame())
    assert beside.left_out == without.left_out


def test_a_rating_stays_the_occurrence(allocated):
    for text, options in (
        ("Item,Severity,Probability|Pump,7,0.3|Valve,4,0.5", {}),
        (",Effect,Failure,|Item,Severity,Probability,Mode|Pump,7,0.3,Leak|Valve,4,0.5,Jam", {}),
        ("Item,Severity,PoF|Pump,7,0.3|Valve,4,0.5", {"columns": {"occurrence": "PoF"}}),
    ):
        assert present(allocated(text, "rpn", **options)) == [None, None]


def test_the_legend_of_the_ratings_is_not_the_header(allocated):
    text = "Severity,Occurrence,Probability of failure|1,1,0.001||Item,Severity,Occurrence|Pump,7,3"
    assert present(allocated(text, "kim"), "name") == ["Pump"]


def test_a_sheet_of_probabilities_gives_way_to_one_of_rates(tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx", engine="xlsxwriter") as book:
        for name, own in (("Risks", {"PoF": [0.1]}), ("Parts", {"MTBF (h)": [900]})):
            pd.DataFrame({"Item": [name]} | own).to_excel(book, sheet_name=name, index=False)
    result = relmoo.allocate(tmp_path / "book.xlsx", "arinc", mtbf=1000)
    assert present(result, "name") == ["Parts"]


def test_beside_a_reliability_it_fills_gaps_and_adds_digits(allocated):
    text = "Item,Reliability,Unreliability|Pump,0.99,0.0123|Valve,,0.03|Pipe,1,1e-20|Fan,0.9,"
    assert present(allocated(text)) == [0.01, 0.03, 1e-20, 0.1]
    text = "Item,MTBF (h),Unreliability|Pump,1e12,0.5|Valve,,0.03"
    assert present(allocated(text, time=1)) == pytest.approx([1e-12, 0.03], rel=1e-11, abs=0)


def test_two_sides_that_disagree(allocated):
    text = "Item,Reliability,Unreliability|Pump,0.9,0.1|Valve,1.000000,1e-9"
    with pytest.raises(InputError, match="In rows 3, column B .* and column C .* do not sum to 1"):
        allocated(text)
    assert present(allocated(text, columns={"unreliability": "C"})) == [0.1, 1e-9]
    assert present(allocated(text, columns={"unreliability": ""})) == [0.1, 0]


def test_nines_that_a_float_cannot_hold_get_a_warning(allocated):
    assert present(allocated("Item,Reliability|Pump,0." + "9" * 15)) == [1e-15]
    with pytest.raises(InputError, match="rows 2, column B .* more nines than a float holds"):
        allocated("Item,Reliability|Pump,0." + "9" * 20)


@pytest.mark.parametrize(
    ("header", "label", "cells", "wrong"),
    [
        ("Unreliability", "Total", [0.1, 0.2, 0.352], 0.4),
        ("Unreliability", "System unreliability", [1e-15, 2e-15, 4e-15], 5e-15),
        ("Unreliability", "System reliability", [0.1, 0.2, 0.648], 0.352),
        ("Failure probability", "Probability of failure", [0.1, 0.2, 0.352], 0.3),
        ("Unreliability (%)", "Total", [10, 20, 35.2], 0.352),
        ("Unreliability (%)", "Total", ["10%", "20%", "35.2%"], "3.52%"),
    ],
)
def test_a_total_is_compared_with_the_parts(allocated, header, label, cells, wrong):
    text = f"Item,Qty,{header}|Pump,2,{cells[0]}|Valve,1,{cells[1]}|{label},,"
    result = allocated(f"{text}{cells[2]}")
    assert present(result, "name") == ["Pump", "Valve"]
    assert "The totals that the sheet states agree with its parts." in result.notes
    with pytest.raises(InputError, match="totals differ"):
        allocated(f"{text}{wrong}")


def test_levels_and_a_bought_assembly(allocated):
    text = "Level,Item,Unreliability,Fixed|1,Drive,3e-5,|2,Motor,1e-5,|2,Gear,2e-5,|"
    result = allocated(text + "1,Supply,4e-5,yes|2,Board,,")
    assert dict(zip(present(result, "name"), present(result), strict=True)) == {
        "Motor": 1e-5,
        "Gear": 2e-5,
        "Supply": 4e-5,
    }


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("Item,Unreliability|a,0.1|b,5", {}, "row 3, column B.*below 1 .for 5% write 0.05"),
        ("Item,Unreliability|a,0.1|b,-0.1", {}, "row 3, column B.*at least 0"),
        ("Item,Unreliability|a,0.1|b,", {}, "row 3, column B.*the cell is empty"),
        ("Item,Unreliability|a,0.1|b,low", {}, "row 3, column B.*'low' is not a number"),
        ("Item,Unreliability (ppm)|a,0.1", {}, "column B.*unknown unit 'ppm'"),
        ("Item,Unreliability|a,0.1", {"units": {"unreliability": "ppm"}}, "choose from fraction"),
        ("Item,PoF|a,0.1|b,5", {}, "'5' in row 3 .* may be a rating.*unreliability=B"),
    ],
)
def test_refusals(allocated, text, options, cause):
    with pytest.raises(InputError, match=cause):
        allocated(text, **options)
