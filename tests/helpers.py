"""What several test modules share."""

from pathlib import Path

import numpy as np
import pytest
from pymoo.core.problem import Problem

from relmoo.systems import Structure

ROOT = Path(__file__).parent.parent
BRIDGE = [[0, 3], [1, 4], [0, 2, 4], [1, 2, 3]]


def bridges(count):
    one = np.array([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)])
    return Structure.from_network(np.vstack([one + 3 * k for k in range(count)]), 0, 3 * count)


def shared(name):
    """Return a file of the reference material kept beside the checkout, or skip."""
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"{name} is not here")
    return path


def feasible(problem, X):
    X = np.atleast_2d(X)
    G = problem.evaluate(X, return_values_of=["G"])
    return bool((G <= 0).all() and (problem.xl <= X).all() and (problem.xu >= X).all())


class Bowl(Problem):
    """Squared distances to the unit vectors, outside a half space. Counts its evaluations."""

    def __init__(self, n_obj, least_sum=0.5, spoil=None):
        super().__init__(n_var=4, n_obj=n_obj, n_ieq_constr=1, xl=-1.0, xu=2.0)
        self.least_sum, self.spoil, self.calls = least_sum, spoil, 0

    def _evaluate(self, X, out, *args, **kwargs):
        self.calls += len(X)
        out["F"] = ((X[:, None] - np.eye(4)[: self.n_obj]) ** 2).sum(axis=2)
        out["G"] = self.least_sum - X.sum(axis=1, keepdims=True)
        if self.spoil:
            key, value, beyond = self.spoil
            out[key][X[:, 3] > beyond] = value
