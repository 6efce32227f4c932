import numpy as np
import pytest

import relmoo
from relmoo.decision import best_compromise


@pytest.mark.parametrize(
    ("case", "reliability", "cost"),
    [("cnc-machine-tool", 0.9286, 15.28), ("cnc-machine-tool-printed", 0.9279, 15.37)],
)
def test_reference_compromise(case, reliability, cost):
    front = relmoo.get_problem(case).pareto_front(4000)
    best = front[best_compromise(front)]
    assert best[0] == pytest.approx(cost, abs=0.008)
    assert 1 - best[1] == pytest.approx(reliability, abs=7e-5)


def test_units_and_constant_objectives_do_not_matter():
    F = np.random.default_rng(0).random((30, 2))
    assert best_compromise(np.c_[F * [1e6, 1e-9] + [5, 0], np.ones(30)]) == best_compromise(F)
    assert best_compromise([[1, 2]]) == 0
