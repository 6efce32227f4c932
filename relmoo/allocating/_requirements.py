"""From a method's shares to requirements that meet the target in floating point too."""

import math
from dataclasses import dataclass

import numpy as np

from relmoo.allocating._method import AllocationInputs, Method, MethodOptions, Shares
from relmoo.common import Array, Messages
from relmoo.exact.internal import nudge, within
from relmoo.solving import Solution
from relmoo.systems.internal import Mission, System, refuse_fixed_excess


@dataclass(frozen=True, eq=False)
class Requirements:
    """The final answer: one unit's hazard and reliability for each part, and the system's."""

    hazards: Array
    reliabilities: Array
    system_hazard: float
    system_reliability: float
    importance: Array
    solution: Solution | None
    figures: dict[str, Array]


def requirements(
    method: Method, mission: Mission, options: MethodOptions, messages: Messages
) -> Requirements:
    """Take the fixed parts off the target, and let the method share out the rest."""
    system, allowed = mission.system, mission.target.hazard
    tree, free = system.tree, system.free
    importance = np.ones(len(tree))
    if method.uses_importance:
        importance = np.nan_to_num(system.needed("importance", free), nan=1)
    fixed, hazards = tree.is_part & system.fixed, np.full(len(tree), np.nan)
    if fixed.any():
        hazards[fixed] = mission.present_of(fixed)[fixed]
    taken = float((hazards * tree.copies * importance)[fixed].sum())
    if system.structure is None:
        refuse_fixed_excess(taken, allowed, bool(free.any()))
    shares = Shares(np.empty(0))
    if free.any() or method.optimises:
        shares = method.allocate(
            AllocationInputs(mission, options, importance, allowed - taken, messages)
        )
    hazards[free] = shares.hazards
    if system.structure is None and free.any():
        hazards = _within_target(system, hazards, importance, allowed)
    total = system.hazard(hazards * importance)
    reliabilities, overall = _reliabilities(mission, hazards, importance, total)
    return Requirements(
        hazards, reliabilities, total, overall, importance, shares.solution, shares.figures
    )


def _within_target(system: System, hazards: Array, importance: Array, allowed: float) -> Array:
    """Lower the last digits of the free parts' hazards, until their sum fits."""
    parts = system.tree.is_part
    loads = (hazards * importance * system.tree.copies)[parts]
    lowered = hazards.copy()
    lowered[parts] *= within(loads, allowed, system.free[parts]) / np.where(loads > 0, loads, 1)
    return lowered


def _reliabilities(
    mission: Mission, hazards: Array, importance: Array, total: float
) -> tuple[Array, float]:
    """Raise the reliabilities' last digits, until their product as floats meets the target."""
    system, target, parts = mission.system, mission.target, mission.system.tree.is_part
    reliabilities, overall = np.exp(-hazards), math.exp(-total)
    if target.measure != "reliability":
        return reliabilities, overall
    powers = (system.tree.copies * importance)[parts]

    def product(R: Array) -> float:
        return float(system.structure.reliability(R) if system.structure else (R**powers).prod())

    best = np.where(system.free, 1, reliabilities)[parts]
    if product(best) >= target.value:
        reliabilities[parts] = nudge(
            reliabilities[parts], best, lambda R: product(R) >= target.value
        )
        overall = max(overall, target.value)
    return reliabilities, overall
