"""pymoo operators that give any algorithm feasible designs to work with."""

from typing import Any

import numpy as np
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling

from relmoo.common import Array
from relmoo.errors import InputError
from relmoo.problems._base import ReliabilityProblem


class FeasibleRepair(Repair):  # type: ignore[misc]
    """Moves each infeasible design toward one plain feasible design, until it is feasible too.

    It checks the constraints about ten times a design, which no evaluation budget counts.
    """

    def _do(self, problem: Any, X: Array, random_state: Any = None, **kwargs: Any) -> Array:
        problem = getattr(problem, "__wrapped__", problem)
        if not isinstance(problem, ReliabilityProblem):
            raise InputError("FeasibleRepair and FeasibleSampling are for relmoo's problems")
        X = problem._rounded(np.clip(np.array(X, dtype=float), problem.xl, problem.xu))
        rows = np.flatnonzero(~problem._feasible(X))
        if len(rows):
            anchor = problem._anchor
            away, share = X[rows] - anchor, np.zeros((len(rows), 1))
            X[rows] = anchor
            # Rounding at random points moves integer variables one at a time, not all together.
            dither = 0 if random_state is None else random_state.uniform(-0.49, 0.49, away.shape)
            start = anchor + dither * problem.integer_variables
            for power in range(1, 10):
                trial = problem._rounded(start + (share + 0.5**power) * away)
                fits = problem._feasible(trial)
                X[rows[fits]] = trial[fits]
                share[fits] += 0.5**power
        return X


class FeasibleSampling(Sampling):  # type: ignore[misc]
    """Draws random designs and repairs them with ``FeasibleRepair``."""

    def _do(
        self, problem: Any, n_samples: int, *args: Any, random_state: Any, **kwargs: Any
    ) -> Array:
        X = random_state.uniform(problem.xl, problem.xu, (n_samples, problem.n_var))
        return FeasibleRepair()._do(problem, X, random_state)
