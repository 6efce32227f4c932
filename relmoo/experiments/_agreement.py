"""Checks that a user's problem means the same in the workers as in the process that made it."""

import pickle
from collections.abc import Iterable

import numpy as np

from relmoo.common import issue_warnings, own_random_state, shown
from relmoo.experiments._plan import Pair
from relmoo.experiments._run import Outcome
from relmoo.experiments._store import Store
from relmoo.solving.internal import evaluated, variables_of

_TOLERANCE = 1e-6


def warn_of_disagreement(pairs: Iterable[Pair], store: Store) -> None:
    """A worker imports the user's modules anew, and misses what a script has set in them."""
    checked = set()
    for pair in pairs:
        if not pair.problem.has_own_modules or pair.problem.label in checked:
            continue
        seeds = store.done(pair.key)
        stored = store.run(pair.key, min(seeds)) if seeds else None
        if stored is None or not len(stored[0].F) or np.isnan(stored[0].X).any():
            continue
        checked.add(pair.problem.label)
        if not _agrees(pair, stored[0]):
            issue_warnings(
                [
                    f"{shown(pair.problem.label)} gives other values here than in its runs. Unless "
                    "it is noisy or changes with time, the workers lack a setting that was made in "
                    "one of your modules after its import; give that to the problem itself."
                ]
            )


def _agrees(pair: Pair, run: Outcome) -> bool:
    try:
        problem, _ = pickle.loads(pair.payload)
        with own_random_state(0):
            F = evaluated(problem, variables_of(problem).legal(run.X[:1]))["F"]
    except Exception:
        # The runs are safe in the store, and a problem may need what only a worker has.
        return True
    return bool(np.allclose(F, run.F[:1], rtol=_TOLERANCE))
