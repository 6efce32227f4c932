import csv

import numpy as np
import pytest

from relmoo import InputError, RelmooWarning
from relmoo.weighting import ahp
from tests.helpers import ROOT

SAATY = {
    "drinks": (7.1766, [0.1775, 0.0191, 0.0418, 0.1164, 0.1896, 0.1288, 0.3268]),
    "school": (7.4199, [0.3208, 0.1395, 0.0348, 0.1285, 0.2374, 0.1391]),
    "house": (9.6689, [0.1730, 0.0540, 0.1881, 0.0175, 0.0310, 0.0363, 0.1668, 0.3332]),
}


@pytest.mark.parametrize("name", SAATY)
def test_saatys_matrices(name):
    lines = (ROOT / f"tests/fixtures/published/saaty_{name}.csv").read_text("utf-8").splitlines()
    rows = [row[1:] for row in csv.reader(lines)][1:]
    if name == "drinks":
        found = ahp(rows)
    else:
        with pytest.raises(InputError, match="consistency ratio is 0.[12].*Most at odds"):
            ahp(rows)
        with pytest.warns(RelmooWarning, match="inconsistent"):
            found = ahp(rows, accept_inconsistent=True)
    assert found.eigenvalue == pytest.approx(SAATY[name][0], abs=5e-5)
    assert found.weights == pytest.approx(SAATY[name][1], abs=5e-5)


@pytest.mark.parametrize("size", [1, 2, 3, 7, 14])
def test_every_layout_of_a_consistent_matrix_gives_its_weights(size):
    weights = np.random.default_rng(size).uniform(1, 9, size)
    full = weights[:, None] / weights
    names = [f"n{k}" for k in range(size)]
    upper = np.where(np.triu(full) > 0, full, np.nan)
    short = [[row[k + skip :].tolist() for k, row in enumerate(full)] for skip in (0, 1)]
    for layout in (full, upper, upper.T**-1, *short):
        found = ahp(layout, names=names)
        assert found.weights == pytest.approx(weights / weights.sum())
        assert found.consistency_ratio < 1e-12


def test_the_planted_outlier_is_named():
    rows = np.ones((5, 5))
    rows[1, 3], rows[3, 1] = 9, 1 / 9
    with pytest.raises(InputError, match="'b' against 'd', judged 9 where the rest suggest 1"):
        ahp(rows, names="abcde")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([[1, 3], [3, 1]], "row 'I2', column 'I1'.*not reciprocal"),
        ([[1, 12], [None, 1]], "row 'I1', column 'I2'.*off the scale"),
        ([[1, "1/0"], [1, 1]], "neither a number nor a fraction"),
        ([[2, 1], [1, 1]], "diagonal"),
        ([[1, ""], ["", 1]], "both missing"),
        ([[1, 2, 3], [1, 2, 3]], "lengths"),
    ],
)
def test_bad_cells(rows, cause):
    with pytest.raises(InputError, match=cause):
        ahp(rows)


def test_two_decimals_count_as_reciprocal():
    assert ahp([[1, 0.14], [7, 1]]).weights == pytest.approx([1 / 8, 7 / 8])
