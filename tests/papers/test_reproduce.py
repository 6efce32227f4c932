from pathlib import Path

import pytest

from relmoo.experiments import PAPERS, reproduce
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
    assert all(bool(row["note"]) == (row["verdict"] != "agrees") for row in rows)
    assert Path("out/report.html").read_text(encoding="utf-8").count("<svg") >= 2


def test_frame_and_unknown_paper(cli):
    assert set(reproduce("wang2013")["paper"]) == {"wang2013"}
    assert "did you mean 'wang2013'" in cli("reproduce", "wang", status=2).err
