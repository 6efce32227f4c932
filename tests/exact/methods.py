"""Random structures with their truth tables, and ways to force each of the discrete solvers."""

from itertools import product

import numpy as np

from relmoo.exact import _diagram_optimum, _discrete, _linearised, _stages
from relmoo.systems import Structure

METHODS = ["as chosen", "listing", "diagram", "tangents"]


def force_method(monkeypatch, method):
    """Small problems take the quickest way, so a test must send them along the others."""
    if method == "listing":
        monkeypatch.setattr(_discrete, "_FEW_MODULES", 0)
    elif method != "as chosen":
        monkeypatch.setattr(_discrete._Solver, "_listed", lambda solver: None)
        monkeypatch.setattr(_stages, "_QUICK_COMBINATIONS", 0)
        # A weak search with no proof leaves more for the proof to find.
        monkeypatch.setattr(_linearised, "_STEPS", 1)
        monkeypatch.setattr(_linearised, "_BUDGETS", 2)
    if method == "tangents":
        monkeypatch.setattr(_diagram_optimum, "_SHORT_WORK", -1)
        monkeypatch.setattr(_diagram_optimum, "_SHARPENINGS", 2)


def random_paths(random, size):
    """Return path sets in which every part matters. Some have a module in series with the rest."""
    core = size if size < 4 or random.random() < 0.6 else size - int(random.integers(1, 3))
    while True:
        paths = [
            sorted(
                random.choice(core, random.integers(1, min(core, 3) + 1), replace=False).tolist()
            )
            for _ in range(random.integers(2, 7))
        ]
        tails = [[core], [core + 1]] if size == core + 2 else [list(range(core, size))]
        paths = [path + tail for path in paths for tail in tails]
        structure = Structure.from_paths(paths)
        if structure.n_parts == size and (structure.gradient([0.5] * size) > 0).all():
            return paths


def failure_by_states(paths):
    """Return the system's unreliability as a sum over all the states in which no path works."""
    size = max(map(max, paths)) + 1
    states = np.array(list(product([False, True], repeat=size)))
    failed = states[~np.any([states[:, path].all(axis=1) for path in paths], axis=0)]

    def unreliability(Q):
        Q = np.asarray(Q)
        return sum(np.where(state, 1 - Q, Q).prod(axis=-1) for state in failed)

    return unreliability
