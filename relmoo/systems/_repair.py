"""A group of like units in the steady state, where each unit has a repair of its own.

The number of failed units is a Markov chain: a running unit fails, a common cause fails all that
are left, and each repair ends by itself. Between j and j + 1 failed units the flows balance, which
gives each state's weight from those before it as a sum of positive terms. With ρ = MTTR / MTBF,

    (j + 1) weight[j + 1] = ρ (running[j] (1 - β) weight[j] + β (weight[0] + ... + weight[j])).

Availabilities A are held as hazards, -ln A, so that they add up in series as those of missions do.
"""

from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from relmoo.common import Array

#: The proof of convexity is tried for groups of up to so many units, as its numbers grow fast.
_MOST_UNITS_PROVEN = 20
#: A unit with a larger hazard is as good as always down, and its weights would overflow.
_ALWAYS_DOWN = 200.0


class Repaired(NamedTuple):
    """A group's ``hazard``, its ``slope`` in a unit's, and its ``failures`` over a unit's rate."""

    hazard: Array
    slope: Array
    failures: Array


def repaired_group(
    unit: Array, required: Array, spares: Array, is_cold: Array, common_cause: Array
) -> Repaired:
    """Take each group's rules, and rows of the hazard of one of its units."""
    found = np.empty((3, *unit.shape))
    # Groups of one size take the same number of steps, so that a large one slows no other.
    for units in np.unique(required + spares).tolist():
        own = required + spares == units
        rules = required[own], is_cold[own], common_cause[own]
        found[:, :, own] = _chain(unit[:, own].clip(max=_ALWAYS_DOWN), int(units), *rules)
    return Repaired(*found)


def _chain(unit: Array, units: int, required: Array, is_cold: Array, beta: Array) -> Repaired:
    """Each sum holds its value, and beside it its derivative in ρ."""
    ratio = np.expm1(unit)
    weight = np.stack([np.ones(unit.shape), np.zeros(unit.shape)])
    up, down, failures = weight.copy(), 0 * weight, np.zeros(unit.shape)
    for failed in range(units):
        left = units - failed
        running = np.where(is_cold, np.minimum(required, left), left)
        flow = running * (1 - beta) * weight + beta * (up + down)
        failures = np.where(left == required, flow[0] / np.maximum(up[0], 1e-300), failures)
        weight = np.stack([ratio * flow[0], flow[0] + ratio * flow[1]]) / (failed + 1)
        up, down = up + (left > required) * weight, down + (left <= required) * weight
        total = up[0] + down[0]
        weight, up, down = weight / total, up / total, down / total
    available = np.maximum(up[0], 1e-300)
    slope = (1 + ratio) * np.maximum(down[1] - down[0] * up[1] / available, 0)
    return Repaired(np.log1p(down[0] / available), slope, failures)


@cache
def is_convex_with_repair(required: int, spares: int, is_cold: bool, common_cause: float) -> bool:
    """Tell whether a group's hazard is proven to be convex in a unit's.

    Independent active units have the formula of a mission. Otherwise the hazard is ln(all / up), of
    two polynomials in ρ. Its second derivative is positive if the polynomial in its numerator has
    no negative coefficient, which is checked in exact arithmetic.
    """
    if not is_cold and not common_cause:
        return True
    units, beta = required + spares, Fraction(common_cause)
    if units > _MOST_UNITS_PROVEN:
        return False
    weight = np.array([Fraction(1)])
    sums = [weight]
    for failed in range(units):
        running = min(required, units - failed) if is_cold else units - failed
        flow = polynomial.polyadd(running * (1 - beta) * weight, beta * sums[-1])
        weight = polynomial.polymulx(flow) / (failed + 1)
        sums.append(polynomial.polyadd(sums[-1], weight))
    every, up = sums[-1], sums[spares]
    terms = (
        polynomial.polymul(_bend(one), polynomial.polymul(other, other))
        for one, other in ((every, up), (up, every))
    )
    return bool(np.all(polynomial.polysub(*terms) >= 0))


def _bend(values: Array) -> Array:
    """Return P² times the second derivative of ln P in the unit's hazard, ln(1 + ρ)."""

    def derived(own: Array) -> Array:
        plain = (own * np.arange(len(own), dtype=object))[1:]
        return np.asarray(polynomial.polyadd(plain, polynomial.polymulx(plain)))

    once = derived(values)
    products = polynomial.polymul(values, derived(once)), polynomial.polymul(once, once)
    return np.asarray(polynomial.polysub(*products))
