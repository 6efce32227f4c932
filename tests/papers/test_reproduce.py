from pathlib import Path

import pytest

from relmoo.experiments import PAPERS, reproduce
from relmoo.papers._conclusions import judged, same_order
from relmoo.papers._ledger import Ledger, verdict


@pytest.mark.parametrize(
    ("ours", "slack", "better", "expected"),
    [
        (1.226, 0, None, "agrees"),
        (1.239, 0, None, "agrees"),
        (1.224, 0, None, "differs"),
        (1.241, 0, "lower", "differs"),
        (1.241, 0.002, None, "agrees"),
        (1.2, 0, "lower", "improved on"),
        (1.3, 0, "higher", "improved on"),
    ],
)
def test_verdict_on_a_printed_1_23(ours, slack, better, expected):
    assert verdict(1.23, ours, 0.01, slack, better) == expected


def test_the_rounding_of_inputs_widens_the_tolerance():
    ledger = Ledger("wang2013")
    ledger.derive("share_totals", "", lambda shares: shares.sum(axis=0), "shares")
    tolerances = [row["tolerance"] for row in ledger.rows() if row["ours"]]
    assert tolerances == pytest.approx([7 * 5e-5] * 6)


@pytest.mark.parametrize(
    ("theirs", "doubt", "expected"),
    [(None, 0, "differs"), (0.26, 0, "improved on"), (0.26, 0.02, "differs"), (0.24, 0, "differs")],
)
def test_an_improvement_must_beat_the_papers_own_design(theirs, doubt, expected):
    ledger = Ledger("wang2013")
    ledger.add("ours", total_effort=0.25)
    ledger.add("other inputs", total_effort=0.1)
    if theirs:
        ledger.set_against("total_effort", ["ours"], theirs, doubt)
    own, other = (row for row in ledger.rows() if row["ours"])
    assert (own["verdict"], other["verdict"]) == (expected, "differs")
    reference = theirs if expected == "improved on" else 0.2697165
    assert own["relative_difference"] == pytest.approx(0.25 / reference - 1)


def test_verdicts_on_conclusions():
    checks = ([True, True], [True, False], [False], [])
    assert list(map(judged, checks)) == [
        "holds",
        "holds in part",
        "does not hold",
        "cannot be checked",
    ]
    assert same_order("abc", [3, 2, 1], [0.9, 0.5, 0.1]) == ([True], "The raw tables give a, b, c.")
    is_same, finding = same_order("abc", [3, 2, 1], [0.5, 0.9, 0.1])
    assert is_same == [False]
    assert "b, a, c, which keeps the order of 2 of the 3 pairs" in finding


def test_a_verdict_follows_the_inputs(cli, monkeypatch):
    """With a pneumatic system that is dear to improve, the paper's conclusion must fall."""
    from relmoo import get_problem
    from relmoo.problems import MinimumEffort

    rates = get_problem("punching-machine").failure_rate
    dear = MinimumEffort(failure_rate=rates, cost_weight=[0.01, 1, 1, 9, 1, 1], target_mtbf=500)
    monkeypatch.setattr("relmoo.papers._wang2013.get_problem", lambda name: dear)
    shown = cli("reproduce", "wang2013").out.splitlines()
    assert "pneumatic system is the one most worth improving. That does not hold." in shown[1]


# By a word of the claim. These follow from the reference values of each paper's tables.
CONCLUSIONS = {
    "hong2017": {
        "sharply": "holds",
        "failure weight": "does not hold",
        "best": "cannot be checked",
    },
    "wang2013": {"pneumatic": "holds", "transmission": "holds", "least effort": "does not hold"},
    "ren2019": {"cooling system is": "holds", "RPN also": "does not hold", "add": "does not hold"},
    "feng2017": {"F2 is": "holds", "carbon": "holds", "correlated": "does not hold"},
    "liu2013": {"more accurately": "holds"},
}
# What may be improved on, with the paper's own design as our formula values it.
LIKES = {
    "hong2017": {"Least cost (dollars)": 12019.7},
    "wang2013": {"Total effort": 0.2697165},
}


def check_opening(document, paper):
    for word, expected in CONCLUSIONS[paper].items():
        assert [own["verdict"] for own in document["conclusions"] if word in own["claim"]] == [
            expected
        ]
    rows = document["results"]
    likes = {r["quantity"]: r["like_for_like"] for r in rows if r["verdict"] == "improved on"}
    if paper == "liu2013":
        rerun = next(row["ours"] for row in rows if row["quantity"] == "Leave-one-out error")
        assert likes["Leave-one-out error"] == rerun
    else:
        assert likes == pytest.approx(LIKES.get(paper, {}), rel=1e-5)
    differing = {
        (row["cause"], row["quantity"], row["where"]) for row in rows if row["verdict"] == "differs"
    }
    assert {cause for cause, *_ in differing} <= set(Ledger(paper).causes)
    assert sum(own["values"] for own in document["causes"]) == len(differing)
    page = Path("out/report.html").read_text(encoding="utf-8")
    places = [
        page.index(text) for text in ("conclude that", "Cause 1.", "<details", "Every printed")
    ]
    assert places == sorted(places)


KNOWN = {
    "hong2017": [
        ("Compromise reliability", "printed design", "agrees"),
        ("Compromise cost", "printed design", "differs"),
        ("Failure weight", "raw tables", "differs"),
        ("Subsystems", "", "cannot be checked"),
    ],
    "wang2013": [
        ("Total effort", "raw tables", "improved on"),
        ("Old MTBF", "raw tables", "agrees"),
    ],
    "ren2019": [
        ("Sum of the rates", "printed Table 5", "differs"),
        ("Cost score", "printed Table 4", "differs"),
    ],
    "feng2017": [
        ("Number of the chosen", "raw tables", "agrees"),
        ("Reliability", "the printed step before", "agrees"),
    ],
    "liu2013": [("New pump's reliability", "printed memberships", "agrees")],
}


@pytest.mark.parametrize("paper", PAPERS)
def test_known_findings(cli, paper):
    document = cli("reproduce", paper, "--json", "--out", "out").json
    rows, has_search = document["results"], paper in ("hong2017", "ren2019", "wang2013")
    assert any("plain" in row["basis"] for row in rows) == has_search
    assert [own["default"] < own["plain"] for own in document["algorithms"]] == [True] * has_search
    if paper == "liu2013":
        errors = [row["ours"] for row in rows if row["quantity"] == "Leave-one-out error"]
        mean, lowest, highest, _ = errors
        assert lowest < mean < highest
    for quantity, basis, expected in KNOWN[paper]:
        found = {
            r["verdict"] for r in rows if r["quantity"].startswith(quantity) and r["basis"] == basis
        }
        assert found == {expected}, quantity
    check_opening(document, paper)
    assert all(bool(row["note"]) == (row["verdict"] != "agrees") for row in rows)
    assert Path("out/report.html").read_text(encoding="utf-8").count("<svg") >= 2


def test_frame_and_unknown_paper(cli):
    assert set(reproduce("wang2013")["paper"]) == {"wang2013"}
    assert "did you mean 'wang2013'" in cli("reproduce", "wang", status=2).err
