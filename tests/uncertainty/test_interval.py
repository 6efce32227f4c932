import operator

import numpy as np
import pytest

from relmoo import InputError
from relmoo.uncertainty import Interval


@pytest.mark.parametrize("op", [operator.add, operator.sub, operator.mul, operator.truediv])
def test_result_is_the_range_over_all_members(op):
    random = np.random.default_rng(0)
    for _ in range(50):
        a = np.sort(random.uniform(-5, 5, 2))
        b = np.sort(random.uniform(0.1, 5, 2) * random.choice([-1, 1]))
        members = op(np.linspace(*a, 9)[:, None], np.linspace(*b, 9))
        result = op(Interval(*a), Interval(*b))
        assert (result.low, result.high) == pytest.approx((members.min(), members.max()))


def test_numbers_count_as_points_on_either_side():
    assert 1 - Interval(1, 2) == Interval(-1, 0)
    assert 2 / Interval(1, 2) == Interval(1, 2)
    assert sum([Interval(1, 2), Interval(3, 5)]) == Interval(4, 7)


@pytest.mark.parametrize("s", [0, 0.3, 1])
def test_caution_follows_equation_14(s):
    assert Interval(2, 7).value(s) == pytest.approx((9 + (2 * s - 1) * 5) / 2)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Interval(2, 1), "reversed"),
        (lambda: Interval(np.nan, 1), "finite"),
        (lambda: Interval.of([1, 2, 3]), "low, high"),
        (lambda: Interval(1, 2) / Interval(-1, 1), "contains 0"),
        (lambda: Interval(1, 2).value(50), "write 0.5"),
    ],
)
def test_refusals(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
