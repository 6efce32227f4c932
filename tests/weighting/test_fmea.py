import numpy as np
import pytest

from relmoo.weighting import grey_correlation, kim_shares, rpn_shares, yadav_rates


def test_kim_by_hand():
    shares = kim_shares([[8, 8, 2], [5]], [[1, 3, 4], [2]], alpha=0.5)
    claims = np.array([1 / (2 * np.exp(4) * 3 / 8), 1 / np.exp(2.5)])
    assert shares == pytest.approx(claims / claims.sum())


def test_rpn_runs_both_ways_and_one_unit_takes_all():
    assert rpn_shares([[1], [3]], [[1], [1]]) == pytest.approx([0.75, 0.25])
    assert rpn_shares([[1], [3]], [[1], [1]], proportional=True) == pytest.approx([0.25, 0.75])
    assert rpn_shares([[4, 2]], [[1, 1]]) == [1]


def test_yadav_shares_out_the_reduction():
    present, difficulty = np.array([0.004, 0.006]), np.array([1, 2])
    claim = np.exp(0.8 * np.array([6, 5])) / (difficulty * np.log(present) / np.log(present).sum())
    expected = present - 0.001 * claim / claim.sum()
    assert yadav_rates([[6], [5]], present, difficulty, 0.009) == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(20))
def test_yadav_stays_positive_and_meets_any_target(seed):
    random = np.random.default_rng(seed)
    present = 10 ** random.uniform(-6, -2, 6)
    target = present.sum() * 10 ** random.uniform(-3, 0)
    rates = yadav_rates(random.integers(1, 11, (6, 2)), present, random.uniform(1, 3, 6), target)
    assert rates.sum() == pytest.approx(target)
    assert ((rates > 0) & (rates <= present)).all()


def test_experts_who_see_no_difference_give_equal_grey_weights():
    assert grey_correlation([[(4, 6)] * 3] * 2).weights == pytest.approx([1 / 3] * 3)
