"""The verdict says what the figures say, and the margins and shares are right."""

import hashlib
import html
import math
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import relmoo
from relmoo.allocating.internal import METHODS, present_shares, review_allocation
from relmoo.common import origin_of
from relmoo.reports import Report, allocation_report, analysis_report
from relmoo.reports._formulas import method_formula
from relmoo.reports._page import html_page
from relmoo.systems import Structure
from tests.helpers import BRIDGE, ROOT

PAIR = pd.DataFrame({"Item": ["Pump", "Valve"], "MTBF": [1000, 3000], "Cost": [1, 9]})
TARGETS = [
    {"mtbf": 900},
    {"failure_rate": 1e-3, "time": 50},
    {"reliability": 0.95, "time": 50},
    {"unreliability": 0.05, "time": 50, "margin": 0.2},
    {"availability": 0.995},
    {"availability": 0.995, "improve": "both"},
    {"mttr": 4},
]


def verdict(*arguments, **keywords):
    return allocation_report(relmoo.allocate(*arguments, **keywords)).verdict


def random_parts(seed):
    random = np.random.default_rng(seed)
    parts = {
        "Item": list("ABCDE"),
        "MTBF": random.uniform(1000, 12_000, 5),
        "MTTR": random.uniform(1, 9, 5),
        "Cost": random.uniform(1, 9, 5),
    }
    return pd.DataFrame(
        parts | ({"Redundancy": ["1 of 2", "", "2 of 3", "", ""]} if seed % 2 else {})
    )


@pytest.mark.parametrize("target", TARGETS, ids=str)
@pytest.mark.parametrize("seed", range(4))
def test_margins_agree_with_the_cuts_and_with_an_analysis(seed, target):
    parts = random_parts(seed)
    result = relmoo.allocate(parts, "equal", **target)
    review = review_allocation(result, origin_of(result))
    for row, margin in zip(result.subsystems, review.changes.margins, strict=True):
        assert max(-margin, 0) == pytest.approx(row["improvement"], abs=1e-9)
    (measure, value), *_ = target.items()
    today = relmoo.analyse(parts, time=target.get("time")).system
    if measure == "failure_rate":
        figure = -math.log(today["reliability"]) / 50
    else:
        figure = today["mean_repair_time" if measure == "mttr" else measure]
    is_met = (
        figure >= value if measure in ("mtbf", "reliability", "availability") else figure <= value
    )
    assert (review.today.margin >= 0) == is_met
    assert review.today.keeps_reserve == (result.system["improvement"] == 0)
    assert ("misses" in allocation_report(result).verdict[0]) != is_met


def test_a_shortfall_names_the_part_and_the_cost():
    # The pump alone falls, from 1e-3 to 1 / 1200 - 1 / 3000 = 5e-4, at an effort of ln 2.
    today, change, cost = verdict(PAIR, "min-effort", mtbf=1200)
    assert "misses" in today
    assert "MTBF of 750 h, a margin of -37.5%" in today
    assert re.fullmatch(
        r"1 of 2 parts .* Pump, whose MTBF must rise from 1,000 h to 2,000(\.1)? h.", change
    )
    assert "effort of 0.69315, which is proven" in cost


def test_a_target_that_is_met_shows_how_far():
    today, change, _ = verdict(PAIR, "min-effort", mtbf=600)
    assert "meets" in today
    assert "+25.0%" in today
    assert change == "Every part already meets its requirement."
    table = allocation_report(relmoo.allocate(PAIR, "equal", mtbf=600)).summary[0]
    assert [row[-1] for row in table.rows] == ["-16.7%", "+150.0%"]
    assert table.flagged == {(0, len(table.header) - 1)}
    assert verdict(PAIR, "equal", mtbf=600)[1].startswith("No part has to change")


def test_the_edges_of_meeting_a_target():
    exact = pd.DataFrame({"Item": ["A", "B"], "Reliability": [0.9, 0.9]})
    assert re.search("meets.*margin of 0.0%", verdict(exact, "arinc", reliability=0.81)[0])
    assert re.search("misses.*margin of -0.1%", verdict(exact, "arinc", reliability=0.8100001)[0])
    assert "lacks the reserve" in verdict(PAIR, "arinc", mtbf=700, margin=0.2)[0]
    assert "does not tell" in verdict(PAIR[["Item"]], "equal", mtbf=700)[0]
    tiny = pd.DataFrame({"Item": ["A", "B"], "Unreliability": [1e-18, 2e-18]})
    assert re.search("misses.*3e-18.*-33.4%", verdict(tiny, "arinc", unreliability=2e-18)[0])
    assert re.search(r"meets.*\+100.0%", verdict(tiny, "arinc", unreliability=6e-18)[0])


def test_a_rule_is_never_called_the_cheapest():
    assert "not proven" in verdict(PAIR, "arinc", mtbf=1200)[2]
    _, change, proofs = verdict(PAIR, "all", mtbf=1200)
    assert "most is asked of Pump, whose margin is -58.4% to -37.5%" in change
    assert proofs.startswith("The cost of min-effort is proven")


def test_shares_are_those_of_a_small_improvement():
    works, structure = np.random.default_rng(0).uniform(0.6, 0.99, 5), Structure.from_paths(BRIDGE)
    parts = pd.DataFrame({"Item": list("ABCDE"), "Reliability": works})
    steps = 1 - 1e-6 * np.eye(5)
    gains = structure.reliability(works**steps) - structure.reliability(works)
    system = origin_of(relmoo.analyse(parts, structure=structure)).system
    assert present_shares(system, None) == pytest.approx(gains / gains.sum(), rel=1e-4)
    result = relmoo.allocate(parts, "arinc", reliability=0.999, structure=structure)
    shares = review_allocation(result, origin_of(result)).shares
    assert shares == pytest.approx(gains / gains.sum(), rel=1e-4)


def test_many_small_units_outweigh_one_large():
    parts = pd.DataFrame({"Item": ["CPU", "Capacitor"], "Qty": [1, 90], "FIT": [10, 1]})
    today, largest, _ = analysis_report(relmoo.analyse(parts)).verdict
    assert "failure rate of 100 FIT" in today
    assert "Capacitor (90.0%) and CPU (10.0%)" in largest


def test_an_analysis_uses_the_target_of_a_model_file():
    report = analysis_report(relmoo.analyse(ROOT / "problems/pump-station.toml"))
    assert "misses its target of an MTBF of 2,500 h" in report.verdict[0]


def test_the_cheapest_design_is_named_beside_the_compromise(cli):
    arguments = "solve", ROOT / "problems/cooling-plant.toml"
    found = cli(*arguments, "--json").json
    assert min(cost for _, cost in found["front"]) == pytest.approx(108.8)
    assert re.search(r"cheapest .* cost of 108\.8\..* compromise .* 134\.8\.", found["verdict"][1])
    out = cli(*arguments, "--out", "out").out
    assert out.splitlines()[1:4] == found["verdict"]
    assert "2 × standard, 1 × sealless" in out
    assert "((1 of 2 Chillers and 1 of 2 Towers) or Outside air)" in out
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert re.search(r'shade0"><strong>Outside air', page)
    assert re.search(r'shade4 stack"><strong>Pumps', page)


def test_a_search_is_not_called_proven(cli):
    search = "--algorithm", "random-search", "--evaluations", 300, "--json"
    _, design, proof = cli("solve", ROOT / "problems/cooling-plant.toml", *search).json["verdict"]
    assert design.startswith("The cheapest design found")
    assert proof.startswith("This is not proven")


def test_the_order_of_the_page(cli):
    Path("parts.csv").write_text('Item,MTBF,Standby\nPump,"42,000",yes\nValve,9000,no\n')
    cli("allocate", "parts.csv", "--method", "arinc", "--mtbf", "1 year", "--out", "out")
    page = html.unescape(Path("out/report.html").read_text(encoding="utf-8"))
    marks = [
        "The system misses",
        'class="warning"',
        'class="drawing"',
        "<table>",
        "h = H × present h",
        "42,000 is read as 42000",
        f"parts.csv, SHA-256 <code>{hashlib.sha256(Path('parts.csv').read_bytes()).hexdigest()}",
        "relmoo allocate parts.csv --method arinc --mtbf '1 year'</code>",
        relmoo.__version__,
    ]
    places = [
        page.rindex(mark) if mark == relmoo.__version__ else page.index(mark) for mark in marks
    ]
    assert places == sorted(places)


def test_every_method_has_its_formula():
    assert all(method_formula(name) for name in METHODS)


def test_many_warnings_are_folded_and_none_is_lost():
    page = html_page(Report("Title", ["Result"], {}, warnings=[f"Doubt {k}." for k in range(20)]))
    before, folded, after = re.split("</?details[^>]*>", page)
    assert (before.count("Doubt"), folded.count("Doubt")) == (8, 12)
    assert "12 more" in folded
    assert "<p>Result</p>" in after


def test_a_missed_confidence_is_drawn_as_the_system_is_today():
    result = relmoo.allocate(PAIR, "equal", mtbf=700, error_factor=3, confidence=0.9)
    report = allocation_report(result)
    drawing = next(iter(report.details())).blocks[0]
    assert "share of the risk today" in drawing.caption
    assert [node.importance for node in drawing.tops[0].children] == pytest.approx([0.75, 0.25])


def test_a_chance_is_said_to_be_that_of_meeting_the_target():
    opening = verdict(PAIR, "equal", mtbf=700, error_factor=3, confidence=0.9)[0]
    assert re.match("The system misses .* its chance of meeting it is", opening)


def test_an_uncertain_rate_has_its_range_in_the_same_unit():
    parts = pd.DataFrame({"Item": ["Relay", "Fuse"], "Failure rate (FIT)": [100, 300]})
    sentences = analysis_report(relmoo.analyse(parts, error_factor=3)).verdict
    assert re.search(r"a failure rate of [\d,.]+ FIT to [\d,.]+ FIT", sentences[1])


def test_a_fault_trees_target_names_its_mission():
    tree = ROOT / "problems/cooling-loop.xml"
    assert "0.001, over 1,000 h:" in verdict(tree, "arinc", unreliability=1e-3, time=1000)[0]


@pytest.mark.parametrize("method", ["min-effort", "mettas"])
def test_a_cost_formula_says_that_it_counts_units(method):
    assert "over all units" in method_formula(method)[0]


def test_an_event_that_lowers_the_risk_has_no_share(tmp_path):
    events = "".join(
        f'<define-basic-event name="{name}"><float value="0.1"/></define-basic-event>'
        for name in ("leak", "trip")
    )
    (tmp_path / "tree.xml").write_text(
        '<opsa-mef><define-fault-tree name="tank"><define-gate name="top"><and>'
        '<basic-event name="leak"/><not><basic-event name="trip"/></not>'
        f"</and></define-gate>{events}</define-fault-tree></opsa-mef>"
    )
    page = relmoo.analyse(tmp_path / "tree.xml").report(tmp_path / "out").read_text()
    assert "lowers the risk" in page
    assert ">100.0%<" in page
    assert ">0.0%<" not in page
