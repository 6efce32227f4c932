"""A group of like units over a mission, without repair: its hazard, given that of one unit.

An active group and a cold one of exponential units both have a rising failure rate, so their hazard
is convex in the unit's. A common cause adds a share of the unit's hazard, which keeps it so.
"""

from collections.abc import Callable

import numpy as np

from relmoo.common import Array
from relmoo.systems._lives import hazard

#: Past this hazard a reliability is 0 as a float, and a group's slope is at its limit.
_CERTAIN_FAILURE = 690.0
#: Steps of the mission on which lives are convolved. With Richardson's extrapolation they give
#: about nine digits where units wear out, and five where their failure rate falls.
GRID = np.linspace(0, 1, 2049)


def _of_failures(fails: Array, works: Callable[[Array], Array]) -> Array:
    """Return the hazard. The reliability is asked for only where it holds more digits."""
    survives, is_likely = 1 - fails, fails > 0.5
    survives[is_likely] = works(is_likely)
    return hazard(survives, fails)


def active_group(unit: Array, required: Array, spares: Array) -> tuple[Array, Array]:
    """Return the hazard of units that all run, and its slope in the unit's."""
    from scipy.special import betainc, betaln, xlogy

    unit, required, fatal = np.broadcast_arrays(unit, required, spares + 1)
    q = -np.expm1(-unit)
    total = _of_failures(
        betainc(fatal, required, q), lambda at: betainc(required[at], fatal[at], np.exp(-unit[at]))
    )
    density = xlogy(spares, q) - required * unit - betaln(fatal, required)
    return total, np.where(total < _CERTAIN_FAILURE, np.exp(density + total), required)


def cold_group(unit: Array, required: Array, spares: Array) -> tuple[Array, Array]:
    """Return the hazard of exponential units whose spares wait, and its slope in the unit's."""
    from scipy.special import gammainc, gammaincc, gammaln, xlogy

    shocks, fatal = np.broadcast_arrays(required * unit, spares + 1)
    total = _of_failures(gammainc(fatal, shocks), lambda at: gammaincc(fatal[at], shocks[at]))
    density = xlogy(spares, shocks) - shocks - gammaln(fatal)
    return total, required * np.where(total < _CERTAIN_FAILURE, np.exp(density + total), 1)


def standby_failures(first: Array, later: Array, required: int, spares: int) -> Array:
    """Return the chance of failure with 0, 1, ... cold spares, for any life.

    The last axis of ``first`` and ``later`` holds the chance that a unit has failed at each time of
    ``GRID``: the one that starts in each of the ``required`` places, and those that follow it.
    """
    fine, coarse = (_renewals(first[..., ::k], later[..., ::k], spares) for k in (1, 2))
    more_than = np.minimum.accumulate(((4 * fine - coarse) / 3).clip(0, 1), axis=-1)
    exactly = -np.diff(more_than, prepend=1.0, axis=-1)
    # The places together need more than j spares if the first needs i, and the rest over j - i.
    together = more_than
    for _ in range(required - 1):
        rest, together = together, more_than.copy()
        for used in range(spares + 1):
            together[..., used:] += exactly[..., used, None] * rest[..., : spares + 1 - used]
    return np.asarray(np.minimum(together, 1))


def _renewals(first: Array, later: Array, spares: int) -> Array:
    """Return the chance that one place has used up 1, 2, ... units by the end of the mission."""
    steps = first.shape[-1] - 1
    density = np.fft.rfft(np.diff(later, axis=-1), 2 * steps)
    failed, ends = first.copy(), [first[..., -1]]
    for _ in range(spares):
        midway = np.fft.rfft((failed[..., 1:] + failed[..., :-1]) / 2, 2 * steps)
        failed[..., 1:] = np.fft.irfft(density * midway)[..., :steps].clip(0, 1)
        ends.append(failed[..., -1].copy())
    return np.stack(ends, axis=-1)
