"""Who won where, and a result that shows itself."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.stats import mannwhitneyu

from relmoo.experiments import Study, run_study
from relmoo.experiments._analysis import ProblemRuns
from relmoo.experiments._figures import Figures
from relmoo.experiments._indicators import Reference
from relmoo.experiments._winners import standings, verdict
from relmoo.reports import render

LOW, HIGH, NEVER = np.arange(1.0, 9), np.arange(11.0, 19), np.full(8, np.inf)


def problem(label="p", **scores):
    return ProblemRuns(
        label, ["cost"], Reference(np.ones((1, 1)), True, None), 9, 1, {"gap": scores}
    )


@pytest.mark.parametrize(
    ("scores", "outcome", "leader", "words"),
    [
        ({"a": HIGH, "b": LOW, "c": NEVER}, "wins", "b", "b wins on p."),
        ({"a": LOW + 0.5, "b": LOW, "c": HIGH}, "no clear winner", "b", "but a may be as good"),
        ({"a": LOW[:2], "b": HIGH[:2]}, "too few runs", "a", "too few runs"),
        ({"a": 0 * LOW, "b": 0 * LOW, "c": HIGH}, "tied", "a", "tie in every run"),
        ({"a": LOW}, "ran alone", "a", "nothing is compared"),
        ({"a": NEVER, "b": NEVER}, "nothing feasible", None, "no run found a feasible"),
    ],
)
def test_each_outcome(scores, outcome, leader, words):
    (found,) = standings([problem(**scores)])
    assert (found.outcome, found.leader) == (outcome, leader)
    (sentence,) = verdict([found], [])
    assert words in sentence
    assert (" wins " in sentence) == (outcome == "wins")
    assert render(Figures(list(scores)).overview([problem(**scores)] * 2))


def test_a_winner_beats_everyone_and_a_clear_lead_wins():
    random, outcomes = np.random.default_rng(0), set()
    for _ in range(60):
        scores = {name: random.normal(random.uniform(0, 5), 1, 10) for name in "abc"}
        (found,) = standings([problem(**scores)])
        for name, own in scores.items():
            tests = [
                mannwhitneyu(own, scores[other], alternative="less")
                for other in scores
                if other != name
            ]
            p = 2 * max(test.pvalue for test in tests)
            # Holm's correction lies between none and Bonferroni's.
            if (found.outcome, found.leader) == ("wins", name):
                assert p <= found.p_holm * (1 + 1e-9) < 0.05
            else:
                assert 3 * p >= 0.05
        outcomes.add(found.outcome)
    assert outcomes == {"wins", "no clear winner"}


@pytest.mark.parametrize(
    ("p", "critical", "words"),
    [
        (0.2, 0.5, "shows no difference"),
        (0.01, 1.5, "significant over c."),
        (0.01, 2.5, "no other"),
    ],
)
def test_the_lead_over_all_problems(p, critical, words):
    shared = {"group": 1, "problems": 9, "friedman_p": p, "critical_difference": critical}
    ranks = [shared | {"algorithm": name, "mean_rank": k} for k, name in enumerate("abc", 1)]
    assert words in verdict([], ranks)[0]


def test_a_result_shows_itself_as_the_command_does(cli):
    algorithms = {"<b>swarm": "cultural-dmopso", "chance": "random-search"}
    result = run_study(Study(["zdt1", "zdt2"], algorithms, 5, 1000), "store", jobs=1, report=False)
    sentence = "<b>swarm wins on both problems (zdt1, zdt2)."
    assert cli("study", "report", "store").out.splitlines()[1].startswith(sentence)
    assert pickle.loads(pickle.dumps(result)).report("own") == Path("own/report.html")
    written = [path.relative_to("own") for path in Path("own").rglob("*.*")]
    assert len(written) > 10
    for name in written:
        assert ("own" / name).read_bytes() == ("store" / name).read_bytes(), name
    for page in (result._repr_html_(), Path("own/report.html").read_text(encoding="utf-8")):
        assert page.index("&lt;b&gt;swarm wins") < page.index("Who won where")
        assert "<b>swarm" not in page
    axes = Figure().add_subplot()
    assert result.plot(axes) is axes
    drawn = {line.get_label(): line.get_xdata().tolist() for line in axes.lines}
    assert drawn == {
        name: own.tolist() for name, own in result.summary.groupby("algorithm")["median"]
    }
