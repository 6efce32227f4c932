"""From a system and its target to a problem, for sheets and model files alike."""

from typing import Any

import numpy as np

from relmoo.common import Array
from relmoo.problems._cost_reliability import CostReliability
from relmoo.problems._minimum_effort import MinimumEffort
from relmoo.systems.internal import Mission

#: A larger hazard would leave no reliability in float64.
_MOST_HAZARD = 700.0
#: A stated reliability comes back from its hazard with at most this relative error.
_ROUND_TRIP_ERROR = 1e-14


def effort_problem(mission: Mission, cost_weight: Array) -> MinimumEffort:
    """Return the least effort for a series system. ``cost_weight`` has an entry for each node.

    The rates are per operating hour. For a mission of unknown length they are per mission.
    """
    system, target, parts = mission.system, mission.target, mission.system.tree.is_part
    hazards, hours = mission.present_of(parts)[parts], operating_hours(mission)
    system_hours = target.hours if np.isfinite(target.hours) else hours.max()
    is_plain_mtbf = target.measure == "mtbf" and not target.margin
    fixed = system.fixed[parts] | (hazards == 0)
    return MinimumEffort(
        failure_rate=hazards / hours,
        cost_weight=np.where(fixed & np.isnan(cost_weight[parts]), 1, cost_weight[parts]),
        target_mtbf=target.value if is_plain_mtbf else system_hours / target.hazard,
        names=system.part_labels,
        quantity=system.tree.copies[parts],
        duty_cycle=hours / system_hours,
        fixed=fixed,
    )


def operating_hours(mission: Mission) -> Array:
    """Return the hours that turn the rates of ``effort_problem`` into the parts' hazards."""
    hours = mission.hours[mission.system.tree.is_part]
    return np.ones(len(hours)) if np.isnan(hours).any() else hours


def present_reliability(mission: Mission) -> Array:
    """Return each node's reliability over the mission, to the last digit where it is stated."""
    hazards = mission.present_of(mission.system.tree.is_part)
    computed = np.exp(-np.minimum(hazards, _MOST_HAZARD))
    stated = mission.system.stated("reliability")
    return np.where(np.isclose(stated, computed, rtol=_ROUND_TRIP_ERROR, atol=0), stated, computed)


def cost_problem(
    mission: Mission, r_max: Array, kind: type[CostReliability] = CostReliability, **arguments: Any
) -> CostReliability:
    """Return the cost model of a system. ``r_max`` and ``arguments`` are those of its parts."""
    system, target, parts = mission.system, mission.target, mission.system.tree.is_part
    r_min = present_reliability(mission)[parts]
    present = mission.present_probabilities[1][parts]
    if target.measure == "reliability" and not target.margin:
        arguments["target"] = target.value
    elif target.unreliability < 0.5:
        # Of the two forms, the smaller number keeps more digits.
        arguments["target_unreliability"] = target.unreliability
    else:
        arguments["target"] = target.reliability
    return kind(
        r_min=r_min,
        r_max=np.where(system.fixed[parts], r_min, r_max),
        present_unreliability=present,
        structure=system.structure,
        names=system.part_labels,
        quantity=system.tree.copies[parts],
        **arguments,
    )
