"""From a solver's bounds to what may be claimed of its designs."""

import numpy as np

from relmoo.common import Array
from relmoo.exact.internal import HAZARD, PROOF_TOLERANCE, Bounded, efficient
from relmoo.problems._results import Optimum

#: A gap this small is float error, and is reported as 0.
_EXACT = 1e-9


def largest_gap(values: Array, floors: Array) -> float:
    """Return the largest relative excess of values over their bounds, which may be infinite."""
    is_above = values > floors
    with np.errstate(divide="ignore", over="ignore"):
        return float((values[is_above] / np.maximum(floors[is_above], 0) - 1).max(initial=0))


def graded(X: Array, F: Array, gap: float) -> Optimum:
    """Return designs with what their gap proves. Of a front, only the efficient ones are kept."""
    proven = gap <= PROOF_TOLERANCE
    if F.shape[1] == 1:
        return Optimum(X, proven, None if gap <= _EXACT else float(F[0, 0] / (1 + gap)))
    front_gap = None if proven or gap == np.inf else gap
    return Optimum(X[efficient(F)], proven, front_gap=front_gap)


def gap_of(found: Bounded, figures: Array, kept: Array) -> float:
    """Return the largest gap of the kept designs.

    ``figures`` has their unreliability and resources, after they were rounded to reliabilities.
    """
    goals, bounds = found.goals[kept], found.bounds[kept]
    floors = np.where(goals == HAZARD, -np.expm1(-bounds), bounds)
    return largest_gap(figures[np.arange(len(goals)), goals], floors)
