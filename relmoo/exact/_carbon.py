"""The front of two linear objectives and the effort, the sum of ln(1 / h), over hazards h.

The problem is convex, so every minimiser of a positively weighted sum is on the front. Such a
minimiser is h = 1 / (price + mu) within the bounds, with mu set by the limit on the sum.
"""

import numpy as np

from relmoo.common import Array, normalised
from relmoo.exact._common import MOST_NEWTON_STEPS, TINY

#: The entries of the largest array in one step.
_BLOCK = 2**18
#: The sum of the hazards may be above its limit by this share, which is only rounding.
_SUM_ERROR = 1e-14
#: The candidates form a grid of blends of the two objectives, by scales of their price. Each side
#: has at least this many, and grows with the root of the points that are wanted.
_LEAST_BLENDS, _LEAST_SCALES, _SCALES_PER_ROOT = 4, 30, 12
#: Points that are nearer than this on the scaled front are one point.
_SAME_POINT = 1e-9


def _hazards(prices: Array, floor: Array) -> Array:
    """Solve for rows of prices, with the limit on the sum scaled to 1."""
    shift = np.maximum(1 - prices.min(axis=1, keepdims=True), 0)
    for _ in range(MOST_NEWTON_STEPS):
        # The sum is convex and falling in the shift, so Newton's steps never overshoot.
        free = 1 / (prices + shift)
        excess = np.maximum(np.maximum(free, floor).sum(axis=1, keepdims=True) - 1, 0)
        if excess.max() < _SUM_ERROR:
            break
        shift += excess / np.maximum((free**2 * (free > floor)).sum(axis=1, keepdims=True), TINY)
    hazards: Array = np.maximum(1 / (prices + shift), floor)
    return hazards


def carbon_front(slopes: Array, floor: Array, n_points: int) -> Array:
    """Return evenly spread Pareto hazards that sum to at most 1, for two rows of ``slopes``."""
    unit = slopes / slopes.mean(axis=1, keepdims=True)
    mixes = _LEAST_BLENDS + int(np.sqrt(n_points))
    steps = _LEAST_SCALES + int(_SCALES_PER_ROOT * np.sqrt(n_points))
    blend = np.linspace(0, 1, mixes)[:, None]
    directions = blend * unit[0] + (1 - blend) * unit[1]
    # Past the first of these prices the target is slack; past the second all are at their floor.
    slack, end = (1 / directions).sum(axis=1), (1 / (directions * floor)).max(axis=1)
    scales = np.hstack([np.linspace(0, slack, steps // 4).T, np.geomspace(slack, end, steps).T])
    mix, scale = np.repeat(np.arange(mixes), scales.shape[1]), scales.ravel()

    def solved(rows: Array) -> Array:
        return _hazards(scale[rows, None] * directions[mix[rows]], floor)

    blocks = np.array_split(np.arange(len(mix)), min(1 + len(mix) * len(floor) // _BLOCK, len(mix)))
    F = np.vstack([np.c_[h @ unit.T, -np.log(h).sum(axis=1)] for h in map(solved, blocks)])
    return solved(_far_apart(normalised(F, F), n_points))


def _far_apart(F: Array, n_points: int) -> Array:
    """Choose rows one by one, each as far as it can be from those chosen before."""
    chosen, distance = [0], np.linalg.norm(F - F[0], axis=1)
    while len(chosen) < n_points and distance.max() > _SAME_POINT:
        chosen.append(int(distance.argmax()))
        distance = np.minimum(distance, np.linalg.norm(F - F[chosen[-1]], axis=1))
    return np.array(chosen)
