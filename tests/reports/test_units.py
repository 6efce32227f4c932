"""Tables and charts use the file's units, part numbers and order, in one format down a column."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import relmoo
from relmoo.reports import allocation_report, analysis_report
from relmoo.reports._columns import signed
from relmoo.reports._text import column


def by_header(table):
    return dict(zip(table.header, zip(*table.rows, strict=True), strict=True))


@pytest.mark.parametrize(
    ("header", "cells", "shown"),
    [
        ("Failure rate (FIT)", [900, 100], "failure rate (FIT)"),
        ("FPMH", [900, 100], "failure rate (FPMH)"),
        ("Failure rate (%/1000 h)", [900, 100], "failure rate (%/1000 h)"),
        ("Failure rate", ["900 FIT", "100 FIT"], "failure rate (FIT)"),
        ("MTBF (years)", [900, 100], "MTBF (years)"),
    ],
)
def test_the_sheets_unit_is_kept(header, cells, shown):
    parts = pd.DataFrame({"Item": ["Pump", "Valve"], header: cells})
    analysis = relmoo.analyse(parts)
    result = relmoo.allocate(parts, "arinc", mtbf=2 * analysis.system["mtbf"])
    table = by_header(allocation_report(result).summary[0])
    assert table[f"Present {shown}"] == ("900", "100")
    required = [float(text.replace(",", "")) for text in table[f"Required {shown}"]]
    expected = [1800, 200] if "MTBF" in shown else [450, 50]
    assert required == pytest.approx(expected, rel=1e-3)
    axes = result.plot(Figure().add_subplot())
    assert axes.get_xlabel().lower() == shown.lower()
    assert [bar.get_width() for bar in axes.containers[0]] == pytest.approx(expected)
    of_parts = list(analysis_report(analysis).details())[-1].blocks[0]
    assert by_header(of_parts)[shown[0].upper() + shown[1:]] == ("900", "100")
    # The data stay in hours.
    assert result.subsystems[0]["present_mtbf"] == pytest.approx(analysis.subsystems[0]["mtbf"])
    assert result.subsystems[0]["present_failure_rate"] < 0.01


def test_a_bare_list_takes_the_unit_of_its_target():
    result = relmoo.allocate(pd.DataFrame({"Item": ["A", "B"]}), "equal", failure_rate="100 FIT")
    assert (
        by_header(allocation_report(result).summary[0])["Required failure rate (FIT)"]
        == ("50",) * 2
    )


def test_a_model_files_unit_is_kept(cli):
    rows = ", ".join(f"{{name='{n}', failure_rate='{n}00 FIT', cost_weight=1}}" for n in "13")
    Path("m.toml").write_text(f"kind='minimum-effort'\ntarget_mtbf=5e6\nsubsystems=[{rows}]")
    assert re.search(
        r"from 300 FIT to (100|99.99+) FIT", cli("solve", "m.toml", "--out", "out").out
    )
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "(1/h)" not in page
    assert "million" not in page


def test_part_numbers_stay_with_their_parts():
    parts = pd.DataFrame(
        {
            "Part No": ["Z-9", "", "K-2", "A-1", "B-7"],
            "Part name": ["Zener", "Board", "Unused", "Amplifier", "Bridge"],
            "Parent": ["Board", "", "Board", "Board", ""],
            "Qty": [1, 1, 0, 1, 1],
            "FIT": [1, None, 5, 30, 2],
        }
    )
    table = by_header(allocation_report(relmoo.allocate(parts, "arinc", mtbf=1e9)).summary[0])
    assert table["Part"] == ("Zener", "Amplifier", "Bridge")
    assert table["Part No"] == ("Z-9", "A-1", "B-7")
    ranked = by_header(analysis_report(relmoo.analyse(parts)).summary[1])
    assert ranked["Part No"] == ("A-1", "B-7", "Z-9")


@pytest.mark.parametrize("key", ["failure_rate", "mtbf", "unreliability", "cost"])
def test_a_column_has_one_format_and_keeps_the_safe_side(key):
    random = np.random.default_rng(0)
    for _ in range(200):
        values = (
            10 ** (random.uniform(-12, 8) + random.uniform(0, random.uniform(0, 9), 6))
        ).tolist()
        texts = column(key, values, required=True)
        assert (
            len({("e" in text, len(text.partition("e")[0].partition(".")[2])) for text in texts})
            == 1
        )
        shown = np.array([float(text.replace(",", "")) for text in texts])
        assert shown == pytest.approx(
            values, rel=1e-3, abs=max(values) * 1e-4 if key == "cost" else 0
        )
        if key != "cost":
            assert (shown >= values).all() if key == "mtbf" else (shown <= values).all()


def test_the_formats_of_some_columns():
    assert column("failure_rate", [1.1834e-05, 0.000225]) == ["1.1834e-05", "2.2500e-04"]
    assert column("floor_area", [6.0, 14.0, None]) == ["6", "14", "–"]
    assert column("cost", [16.8, 13.0, 1e-15]) == ["16.8", "13.0", "0.0"]
    margins = [-1e-9, 0.0, 0.25, 0.1 + 0.2 - 0.4, 12.34567, float("inf"), None]
    assert list(map(signed, margins)) == [
        "-0.1%",
        "0.0%",
        "+25.0%",
        "-10.0%",
        "+1,234.5%",
        "+∞",
        "–",
    ]
