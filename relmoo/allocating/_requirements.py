"""From a method's shares to requirements that meet the target in floating point too.

A part whose requirement is its present state keeps its figures to the last digit. Only the other
parts, the ``changed`` ones, make up for rounding.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from relmoo.allocating._method import AllocationInputs, Method, Shares
from relmoo.common import ROUNDING, Array, with_allowance
from relmoo.errors import InfeasibleError, InputError
from relmoo.exact.internal import nudge, within
from relmoo.solving import Solution
from relmoo.systems.internal import Mission, Target, obstacles, refuse_fixed_excess

#: Bounds the relative error of a series system's hazard: a logarithm, a product and an exact sum.
_SERIES_ERROR = 2.0**-49


@dataclass(frozen=True, eq=False)
class Requirements:
    """The final answer: one unit's hazard and probabilities for each part, and the system's."""

    hazards: Array
    reliabilities: Array
    unreliabilities: Array
    system_hazard: float
    system_reliability: float
    system_unreliability: float
    importance: Array
    solution: Solution | None
    figures: dict[str, Array]


def requirements(method: Method, inputs: AllocationInputs) -> Requirements:
    """Take the fixed parts off the target, and let the method share out the rest."""
    mission, system, free, importance = (
        inputs.mission,
        inputs.system,
        inputs.free,
        inputs.importance,
    )
    fixed, hazards = system.tree.is_part & system.fixed, np.full(len(system.tree), np.nan)
    if fixed.any():
        hazards[fixed] = mission.present_of(fixed)[fixed]
    try:
        budget, shares = _budget(mission, importance), Shares(np.empty(0))
    except InfeasibleError as error:
        best = np.nan_to_num(hazards) * importance
        raise InfeasibleError(f"{error}. {obstacles(inputs.criterion, best)}") from None
    if free.any() or method.optimises:
        shares = method.allocate(replace(inputs, budget=budget))
    hazards[free] = shares.hazards
    is_present = np.isclose(hazards, mission.present, rtol=ROUNDING, atol=0)
    if is_present[free].all() and _is_met(mission, importance):
        hazards[free] = mission.present[free]
    changed = free & (hazards != mission.present)
    hazards = _within_target(mission, hazards, importance, changed)
    total = system.hazard(hazards * importance)
    if total > with_allowance(mission.target.hazard):
        raise InputError(
            f"{method.name} cannot tell these parts' figures finely enough to meet "
            f"{mission.target}; choose another method"
        )
    return Requirements(
        hazards,
        _reliabilities(mission, hazards, importance, changed),
        _unreliabilities(mission, hazards, importance, changed),
        *_system_figures(mission.target, total),
        importance,
        shares.solution,
        shares.figures,
    )


def _is_met(mission: Mission, importance: Array) -> bool:
    """Tell whether the present design is known, and meets the target."""
    present = mission.system.hazard(mission.present * importance)
    return present <= with_allowance(mission.target.hazard)


def _aim(mission: Mission, taken: float) -> float:
    """Return the system's hazard to aim for, given the least that it can be."""
    target = mission.target
    return target.strict_hazard if with_allowance(taken) < target.strict_hazard else target.hazard


def _budget(mission: Mission, importance: Array) -> float:
    """Return the hazard that the fixed parts of a series system leave to the free ones."""
    system, target = mission.system, mission.target
    loads = mission.present * system.tree.copies * importance
    taken = float(loads[system.tree.is_part & system.fixed].sum())
    present, is_met = float(loads[system.free].sum()), _is_met(mission, importance)
    # A design on the very edge of its target has what it needs, and nothing to spare.
    if is_met and with_allowance(taken + present) >= target.strict_hazard:
        return present
    if system.structure is None:
        # What lies between the two readings of a target is rounding, and no room for a free part.
        any_free = bool(system.free.any())
        refuse_fixed_excess(taken, target.strict_hazard if any_free else target.hazard, any_free)
    return _aim(mission, taken) - taken


def _within_target(mission: Mission, hazards: Array, importance: Array, changed: Array) -> Array:
    """Lower the last digits of the changed parts' hazards, until the system's fits."""
    system, parts = mission.system, mission.system.tree.is_part
    least = np.where(changed, 0, hazards)
    taken = system.hazard(least * importance)
    aim = _aim(mission, taken)
    if not hazards[changed].any() or taken >= aim:
        return hazards
    if system.structure is not None:
        return nudge(hazards, least, lambda own: system.hazard(own * importance) <= aim)
    units = importance * system.tree.copies
    scale = min((aim - taken) / (hazards * units)[changed].sum(), 1)
    lowered = np.where(changed, hazards * scale, hazards)
    loads = (lowered * units)[parts]
    shares = within(loads, aim, changed[parts]) / np.where(loads > 0, loads, 1)
    lowered[parts] *= shares
    return lowered


def _reliabilities(mission: Mission, hazards: Array, importance: Array, changed: Array) -> Array:
    """Raise the reliabilities' last digits, until their product as floats meets the target."""
    system, target, parts = mission.system, mission.target, mission.system.tree.is_part
    nearest = np.exp(-hazards)
    # Next to 1, the nearest float may allow far more failures than the hazard does.
    is_lax = 1 - nearest > with_allowance(-np.expm1(-hazards))
    safe = np.where(is_lax, np.nextafter(nearest, 1), nearest)
    reliabilities = np.where(changed, safe, mission.present_probabilities[0])
    if target.measure != "reliability":
        return reliabilities
    powers = (system.tree.copies * importance)[parts]

    def meets(R: Array) -> bool:
        product = system.structure.reliability(R) if system.structure else (R**powers).prod()
        return bool(product >= target.value)

    best = np.where(changed, 1, reliabilities)[parts]
    if meets(best):
        reliabilities[parts] = nudge(reliabilities[parts], best, meets)
    return reliabilities


def _unreliabilities(mission: Mission, hazards: Array, importance: Array, changed: Array) -> Array:
    """Lower the unreliabilities' last digits, until exact arithmetic on them meets the target."""
    system, parts = mission.system, mission.system.tree.is_part
    # An unreliability of 1 would have no hazard to check.
    nearest = np.minimum(-np.expm1(-hazards), math.nextafter(1, 0))
    unreliabilities = np.where(changed, nearest, mission.present_probabilities[1])

    def most_hazard(Q: Array) -> float:
        own = np.where(changed, -np.log1p(-np.where(changed, Q, 0)), hazards) * importance
        if system.structure is not None:
            return with_allowance(system.hazard(own))
        return math.fsum((own * system.tree.copies)[parts].tolist()) * (1 + _SERIES_ERROR)

    best = np.where(changed, 0, unreliabilities)
    least = most_hazard(best)
    aim = _aim(mission, least)
    if least >= aim:
        return unreliabilities
    return nudge(unreliabilities, best, lambda Q: most_hazard(Q) <= aim)


def _system_figures(target: Target, total: float) -> tuple[float, float, float]:
    """Return the hazard, reliability and unreliability, such that rounding shows as no miss."""
    return (
        min(total, target.hazard),
        max(math.exp(-total), target.reliability),
        min(-math.expm1(-total), target.unreliability),
    )
