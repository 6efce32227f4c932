"""Requirements where the parts' hazards do not just add up to the target.

A handbook method shares out a budget as if they did. That budget is then scaled until the exact
system meets its target, which keeps the method's proportions.
"""

import math
from dataclasses import replace
from functools import cache

import numpy as np

from relmoo.allocating._method import AllocationInputs, Method, Shares
from relmoo.common import ROUNDING, Array, with_allowance
from relmoo.errors import InputError
from relmoo.systems.internal import Criterion, out_of_reach

#: The logarithm of the budget is searched within this of its first value.
_WIDEST_SEARCH = 256
#: A unit with a larger hazard fails for certain, so nothing is required of it.
_NO_REQUIREMENT = 30.0


def scaled_shares(method: Method, inputs: AllocationInputs) -> tuple[Array, Shares]:
    """Return each node's required hazard, and what the method adds to them."""
    mission, criterion, free = inputs.mission, inputs.criterion, inputs.free
    fixed = mission.system.tree.is_part & ~free
    hazards = np.zeros(len(free))
    if fixed.any():
        hazards[fixed] = mission.present_of(fixed)[fixed]
    if method.optimises:
        shares = method.allocate(inputs)
        hazards[free] = shares.hazards
        return hazards, shares
    present = np.where(mission.system.tree.is_part, mission.present, 0)
    figure = np.nan if np.isnan(present).any() else criterion.of(present * inputs.importance)
    is_met = figure <= with_allowance(criterion.allowed)
    if is_met and (not free.any() or figure >= criterion.allowed * (1 - criterion.SAFETY)):
        return present, Shares(present[free])
    if criterion.of(hazards * inputs.importance) >= _aim(criterion):
        raise out_of_reach(criterion, hazards * inputs.importance)
    found = _largest_within(method, inputs, hazards)
    if found is None and not is_met:
        raise InputError(
            "the fixed parts meet the target whatever the others do, so there is nothing to share"
        )
    found = present if found is None else found
    found = np.where(np.isclose(found, present, rtol=ROUNDING, atol=0), present, found)
    return found, Shares(found[free])


def _aim(criterion: Criterion) -> float:
    return criterion.allowed * (1 - criterion.SAFETY)


def _largest_within(method: Method, inputs: AllocationInputs, fixed: Array) -> Array | None:
    """Return the hazards of the largest budget that meets the target; None if any budget does."""
    from scipy.optimize import brentq

    criterion, free = inputs.criterion, inputs.free
    first = criterion.allowed

    def hazards_at(scale: float) -> Array:
        hazards = fixed.copy()
        shares = method.allocate(replace(inputs, budget=first * math.exp(scale)))
        hazards[free] = inputs.mission.of_shares(shares.hazards)
        return hazards

    @cache
    def excess(scale: float) -> float:
        figure = criterion.of(hazards_at(scale) * inputs.importance)
        return math.log(max(figure, 1e-300) / _aim(criterion))

    start, way, width = 0.0, -1 if excess(0.0) > 0 else 1, 1.0
    while way * excess(start + way * width) <= 0:
        start, width = start + way * width, 2 * width
        if width > _WIDEST_SEARCH:
            last = hazards_at(start)
            if way < 0:
                raise out_of_reach(criterion, fixed)
            # A method that stops at the present state has then reached it.
            return last if last.max() < _NO_REQUIREMENT else None
    scale = brentq(excess, start, start + way * width, xtol=criterion.SAFETY / 100)
    step = criterion.SAFETY / 100
    while excess(scale) > criterion.SAFETY / 2:
        scale, step = scale - step, 2 * step
    return hazards_at(scale)
