"""How much one unit of each part matters to the system.

The system's probability of failure Q is linear in that of one unit, with Birnbaum's measure as its
slope. So one pass gives Q with the unit failed and with it perfect, for every part. In standby or
under a common cause the units are not independent, and the same formulas use the slope per unit.
"""

import math
from collections.abc import Callable

import numpy as np

from relmoo.common import Array
from relmoo.systems.internal import B10_HAZARD, Carried, Mission, circuit_of

#: Where a part accounts for all but this share of Q, the rest is computed anew, not subtracted.
_CANCELLED = 1e-7
#: That takes a pass for each part, so past so many the rest counts as none.
_MOST_RECOMPUTED = 100


def importance_measures(
    mission: Mission, hazards: Array, is_repaired: bool
) -> tuple[str, dict[str, Array]]:
    """Return the figure that the measures refer to, in words, and the measures of each node."""
    words, hazards, carry = _basis(mission, hazards, is_repaired)
    return words, _measures(mission, hazards, carry)


def risk_shares(hazards: Array, slopes: Array) -> Array:
    """Return each part's share of the gain if all parts' hazards fell by the same small factor.

    That is the differential importance of Borgonovo and Apostolakis (2001), "A new importance
    measure for risk-informed decision making". In series it is the share of the failures.
    """
    gains = np.maximum(hazards * slopes, 0)
    return np.asarray(gains / (gains.sum() or 1))


def part_shares(mission: Mission, hazards: Array, is_repaired: bool) -> Array:
    """Return the ``risk_shares`` of the figure that ``importance_measures`` refers to."""
    _, hazards, carry = _basis(mission, hazards, is_repaired)
    parts = mission.system.tree.is_part
    return risk_shares(hazards[parts], carry(hazards[None]).slopes[0, parts])


def _basis(
    mission: Mission, hazards: Array, is_repaired: bool
) -> tuple[str, Array, Callable[[Array], Carried]]:
    """Return the figure in words, its parts' hazards, and what carries them up the system."""
    system, blocks = mission.system, mission.system.blocks

    def over_mission(rows: Array) -> Carried:
        return blocks.mission(rows, slopes=True)

    if mission.target.has_mission:
        span = f"{mission.target.time:,.6g} h" if mission.target.time else "the mission"
        return f"the unreliability over {span}", hazards, over_mission
    if is_repaired:
        down = np.log1p(mission.calendar_rates(hazards) * np.nan_to_num(system.repair_times))
        return "the unavailability", down, lambda rows: blocks.steady(rows)[0]
    survival = mission.survival(hazards)
    log_time = survival.log_time_at(B10_HAZARD)
    log_time = log_time if math.isfinite(log_time) else 0.0
    aged = survival.part_hazards(np.array([log_time]))[0]
    basis = f"the unreliability at the system's B10 life, {math.exp(log_time):,.5g} h"
    return basis, aged, over_mission


def _measures(
    mission: Mission, hazards: Array, carry: Callable[[Array], Carried]
) -> dict[str, Array]:
    tree, carried = mission.system.tree, carry(hazards[None])
    total = carried.total[0]
    fails, slopes = -np.expm1(-total), carried.slopes[0] / tree.copies
    birnbaum = np.minimum(slopes * np.exp(np.minimum(hazards - total, 700)), 1)
    if mission.system.is_fault_tree and (structure := mission.system.structure):
        # An event may be certain, and then its hazard tells nothing of a slope.
        R, Q = np.exp(-hazards[None]), -np.expm1(-hazards[None])
        birnbaum = circuit_of(structure).run(R, Q, gradient=True)[2][0]
    saved = np.minimum(birnbaum * -np.expm1(-hazards), fails)
    if_perfect = fails - saved
    dominant = np.flatnonzero(tree.is_part & (if_perfect < _CANCELLED * fails))
    if_perfect[dominant] = 0
    for part in dominant[:_MOST_RECOMPUTED].tolist():
        perfect = np.where(np.arange(len(tree)) == part, 0, hazards)
        if_perfect[part] = -np.expm1(-carry(perfect[None]).total[0])
    with np.errstate(divide="ignore", invalid="ignore"):
        return {
            "birnbaum": birnbaum,
            "fussell_vesely": saved / fails,
            "raw": np.minimum(fails + birnbaum * np.exp(-hazards), 1) / fails,
            "rrw": fails / if_perfect,
        }
