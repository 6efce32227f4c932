"""A system's figures, given its parts' hazards and repair times."""

from typing import NamedTuple

import numpy as np

from relmoo.common import Array
from relmoo.systems._criteria import Criterion, FailureFrequency
from relmoo.systems._lives import mtbf_of
from relmoo.systems._mission import Mission, Operation


class State(NamedTuple):
    """Figures by their keys: of the system, and of one unit of each node. Unknown ones are NaN."""

    system: dict[str, float]
    nodes: dict[str, Array]


def state_of(mission: Mission, hazards: Array, repair_times: Array | None) -> State:
    """With ``repair_times``, an MTBF is that of the steady state, and otherwise a mean life."""
    parts = mission.system.tree.is_part
    total, units = _over_mission(mission, np.where(parts, hazards, np.nan))
    rates = np.where(parts, mission.calendar_rates(hazards), np.nan)
    whole: dict[str, Array] = {}
    nodes: dict[str, Array] = {}
    if repair_times is None:
        rate, rates = _mean_rates(mission, hazards, rates)
    else:
        down, rate = np.log1p(rates * repair_times), np.nan
        if not np.isnan(down[parts]).any():
            downtime, failures = mission.system.blocks.steady(down[None], rates[None])
            assert failures is not None
            down, rate, rates = downtime.units[0], failures.total[0], failures.units[0]
            whole = _with_repair(downtime.total[0], rate)
        nodes = _with_repair(down, rates)
        nodes["mttr"] = np.where(parts, repair_times, nodes["mttr"])
    whole = _without_repair(np.array(total), np.array(rate)) | whole
    own_rates = np.where(parts, mission.rates(hazards), rates / mission.duty_cycles)
    nodes = _without_repair(units, own_rates) | nodes
    return State({key: float(value) for key, value in whole.items()}, nodes)


def _over_mission(mission: Mission, hazards: Array) -> tuple[float, Array]:
    """Return the hazards of the system and of each node, as far as they are known."""
    if not mission.target.has_mission:
        return np.nan, np.full(len(hazards), np.nan)
    if np.isnan(hazards[mission.system.tree.is_part]).any():
        return np.nan, hazards
    carried = mission.system.blocks.mission(hazards[None])
    return float(carried.total[0]), carried.units[0]


def _mean_rates(mission: Mission, hazards: Array, rates: Array) -> tuple[float, Array]:
    """Return the system's rate without repair, and add those of the assemblies that have one."""
    system, tree = mission.system, mission.system.tree
    if np.isnan(rates[tree.is_part]).any():
        return np.nan, rates
    has_rate = tree.is_part | system.blocks.is_exponential
    return mean_rate(mission, hazards), np.where(has_rate, tree.sum_of_parts(rates), np.nan)


def mean_rate(mission: Mission, hazards: Array) -> float:
    """Return one over the mean time to the system's first failure, without repair."""
    tree = mission.system.tree
    if mission.system.has_constant_rate:
        return float((mission.calendar_rates(hazards) * tree.copies)[tree.is_part].sum())
    return 1 / mission.survival(hazards).mean_life()[0]


def _without_repair(hazards: Array, rates: Array) -> dict[str, Array]:
    return {
        "failure_rate": rates,
        "mtbf": mtbf_of(rates),
        "reliability": np.exp(-hazards),
        "unreliability": 0.0 - np.expm1(-hazards),
    }


def _with_repair(down: Array, rates: Array | float) -> dict[str, Array]:
    return {
        "mttr": np.expm1(down) * mtbf_of(np.asarray(rates)),
        "availability": np.exp(-down),
        "unavailability": 0.0 - np.expm1(-down),
    }


def required_state(criterion: Criterion, hazards: Array) -> State:
    """Return the figures of a design, given in the hazards of the criterion's mission."""
    criterion, mission, repair_times = criterion.plain, criterion.mission, None
    if isinstance(mission, Operation):
        (hazards, repair_times), mission = mission.requirements(hazards), mission.running
    elif isinstance(criterion, FailureFrequency):
        repair_times = mission.system.repair_times
    state = state_of(mission, hazards, repair_times)
    for life in mission.system.lives:
        state.nodes.update(life.required(hazards, mission.hours, mission.target.has_mission))
    if mission.target.measure == "mttr" and repair_times is not None:
        state.system["mttr"] = mean_repair_time(mission, hazards, repair_times)
    if mission.target.measure == "failure_rate" and mission.target.time:
        state.system["failure_rate"] = mission.system.hazard(hazards) / mission.target.time
    return state


def mean_repair_time(mission: Mission, hazards: Array, repair_times: Array) -> float:
    """Return the mean of all units' repairs, whether or not they stop the system."""
    tree = mission.system.tree
    failures = (mission.calendar_rates(hazards) * tree.copies)[tree.is_part]
    return float(failures @ repair_times[tree.is_part] / (failures.sum() or np.nan))
