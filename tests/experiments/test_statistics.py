import numpy as np
import pytest
from scipy.stats import friedmanchisquare

from relmoo.experiments._figures import median_surface
from relmoo.experiments._statistics import compare, friedman, holm, quartiles


def test_holm_by_hand():
    assert holm([0.01, 0.04, 0.03]) == pytest.approx([0.03, 0.06, 0.06])


def test_friedman_with_ties_and_demsars_critical_difference():
    medians = np.random.default_rng(0).integers(0, 4, (14, 4))
    _, p, critical = friedman(medians)
    assert p == pytest.approx(friedmanchisquare(*medians.T).pvalue)
    assert critical == pytest.approx(1.25, abs=0.005)
    assert friedman(np.ones((3, 2)))[1] == 1


@pytest.mark.parametrize(
    ("a", "b", "verdict", "a12"),
    [
        (range(8), [np.inf] * 8, "first is better", 1),
        (range(8, 16), range(8), "second is better", 0),
        ([0] * 8, [0] * 8, "tied", 0.5),
        ([1, 2, 3], [4, 5, 6], "too few runs", 1),
        (range(8), range(8), "no difference shown", 0.5),
    ],
)
def test_verdicts(a, b, verdict, a12):
    (row,) = compare({"a": np.array(a), "b": np.array(b)})
    assert (row["verdict"], row["a12"]) == (verdict, a12)


def test_runs_without_a_result_count():
    assert quartiles([1, 2, np.inf]).tolist() == [1.5, 2, np.inf]
    fronts = [np.array([[k, k]], float) for k in (1, 2, 3)] + [np.empty((0, 2))] * 2
    assert median_surface(fronts).tolist() == [[3, 3]]


def test_a_win_alone_is_no_win_among_three_comparisons():
    # The first loses 4 of the 36 pairings. Of the 924 orders of the runs, 1 + 1 + 2 + 3 + 5 are
    # at least as much in its favour, and as many are against it.
    scores = {"first": np.array([1, 2, 3, 4, 5, 10]), "second": np.array([6, 7, 8, 9, 11, 12])}
    assert compare(scores)[0]["verdict"] == "first is better"
    among_three = compare(scores | {"third": np.array([0, 2.5, 4.5, 7.5, 9.5, 13])})[0]
    assert (among_three["p"], among_three["p_holm"]) == pytest.approx((24 / 924, 72 / 924))
    assert among_three["verdict"] == "no difference shown"
