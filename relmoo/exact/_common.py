"""Tools that the exact solvers share."""

from collections.abc import Callable

import numpy as np

from relmoo.common import Array

#: A design is called optimal if it is proven to be within this share of the optimum.
PROOF_TOLERANCE = 1e-7
#: Stands for 0 in a divisor or under a logarithm.
TINY = 1e-300
#: A Lagrange multiplier is kept in this range, where its products with costs stay finite.
MULTIPLIER_RANGE = (1e-100, 1e100)
#: The binary digits of a float. The distance between the floats just below 1 follows from them.
FLOAT_DIGITS = 53
FLOAT_STEP = 2.0**-FLOAT_DIGITS

#: A limit on Newton's method, which in practice ends after a few steps.
MOST_NEWTON_STEPS = 200
#: Newton's error squares with each step, so a step this small leaves only rounding behind.
_LAST_NEWTON_STEP = 1e-8
#: Halving gains one digit at a time, and must go on to the last.
_LAST_HALVING = 1e-15
#: A Newton step may leave its bracket by this much, which is only rounding.
_BRACKET_SLACK = 1e-12

#: A curve is first sampled at no fewer points than this, and then refined in rounds.
_LEAST_SAMPLES = 17
_MOST_REFINEMENTS = 40
#: A point is well placed if it is within this share of a step from where it belongs.
_PLACEMENT_ERROR = 2e-3
#: With this many times the first samples, the refinement has stalled.
_STALLED = 2.5


def bracketed_step(x: Array, proposal: Array, low: Array, high: Array) -> tuple[Array, bool]:
    """Take a Newton step to the proposal, or halve the bracket where the step would leave it.

    Return the new values, and whether they have all converged.
    """
    is_outside = (proposal < low - _BRACKET_SLACK) | (proposal > high + _BRACKET_SLACK)
    proposal = np.where(is_outside, (low + high) / 2, proposal)
    is_moving = np.abs(proposal - x) > np.where(is_outside, _LAST_HALVING, _LAST_NEWTON_STEP)
    return proposal, not is_moving.any()


def nudge(x: Array, toward: Array, accepts: Callable[[Array], object]) -> Array:
    """Move x toward a safe point by as few last digits as it takes to be accepted."""
    if accepts(x):
        return x
    for power in range(-FLOAT_DIGITS, 0):
        moved: Array = x + (toward - x) * 2.0**power
        if accepts(moved):
            return moved
    return toward


def spread_evenly(
    curve: Callable[[Array], Array], start: float, end: float, n_points: int
) -> Array:
    """Return parameters whose points lie at equal steps along a curve of objectives.

    Length is measured with each objective scaled to its range between the two ends.
    """
    samples = max(n_points, _LEAST_SAMPLES)
    known = np.linspace(start, end, samples)
    values = curve(known)
    scale = np.abs(values[-1] - values[0])
    scale[scale == 0] = 1
    for _ in range(_MOST_REFINEMENTS):
        length = np.r_[0, np.linalg.norm(np.diff(values / scale, axis=0), axis=1).cumsum()]
        wanted = np.linspace(0, length[-1], n_points)
        chosen = np.interp(wanted, length, known)
        right = np.searchsorted(length, wanted).clip(1, len(known) - 1)
        miss = np.minimum(wanted - length[right - 1], length[right] - wanted)
        is_misplaced = miss > _PLACEMENT_ERROR * length[-1] / max(n_points - 1, 1)
        if not is_misplaced.any():
            break
        fresh = chosen[is_misplaced]
        if len(known) > _STALLED * samples:
            # Interpolation stalls beside a kink, where halving does not.
            fresh = np.r_[fresh, (known[right - 1] + known[right])[is_misplaced] / 2]
        known, order = np.unique(np.r_[known, fresh], return_index=True)
        values = np.r_[values, curve(fresh)][order]
    chosen[0], chosen[-1] = start, end
    return np.asarray(chosen)
