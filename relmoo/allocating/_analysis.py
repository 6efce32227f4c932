"""A system as it is today, with no target: its figures, and which parts matter most."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from relmoo.allocating._assumptions import state_assumptions, warn_of_repair_times
from relmoo.allocating._figures import descriptions, records_of
from relmoo.allocating._importance import importance_measures, part_shares
from relmoo.allocating._percentiles import Percentiles, system_percentiles
from relmoo.common import Array, Messages, Showable
from relmoo.errors import InputError
from relmoo.systems.internal import (
    B10_HAZARD,
    PRESENT,
    Mission,
    System,
    Target,
    likeliest_cut_sets,
    mean_rate,
    mean_repair_time,
    state_of,
)

if TYPE_CHECKING:
    import pandas as pd

#: The curve of reliability ends at this hazard, where a twentieth of the systems are left.
_LAST_HAZARD_DRAWN, _POINTS_DRAWN = 3.0, 61
_CUT_SETS = 20


@dataclass(frozen=True)
class Analysis(Showable):
    """The present state of a system, of one unit of each part, and of one of each assembly.

    ``relmoo.analyse`` makes it. Each dictionary of figures has whichever of ``reliability``,
    ``unreliability``, ``mtbf``, ``failure_rate``, ``availability``, ``unavailability`` and ``mttr``
    the data define, with times in hours.

    Parameters
    ----------
    system : dict
        The figures of the system.
    subsystems : list of dict
        The ``name`` and the figures of one unit of each part, with its importance measures:
        ``birnbaum``, ``fussell_vesely``, ``raw`` (risk achievement worth) and ``rrw`` (risk
        reduction worth). A measure that is infinite or undefined is None.
    assemblies : list of dict
        The ``name`` and the figures of one of each assembly.
    time : float or None
        The mission time in hours, if there is one.
    importance_of : str
        The figure of the system that the importance measures refer to, in words.
    notes : list of str
        How the input was read, and what is assumed.
    warnings : list of str
        Each guess or omission that could change the answer.
    cut_sets : list of dict
        For a fault tree, or a structure without spares, up to 20 of the most probable minimal cut
        sets, each with its ``events`` and their joint ``probability``.
    percentiles : dict
        Where parts have error factors, or a tree has random deviates: for each figure of the system
        that can be sampled, its value at the percentiles ``"1"`` to ``"99"``.

    Examples
    --------
    >>> import pandas as pd
    >>> import relmoo
    >>> parts = pd.DataFrame({"Item": ["Pump", "Valve"], "MTBF": [1000, 3000]})
    >>> round(relmoo.analyse(parts).system["mtbf"])
    750
    """

    system: dict[str, Any]
    subsystems: list[dict[str, Any]] = field(repr=False)
    assemblies: list[dict[str, Any]] = field(repr=False)
    time: float | None = field(repr=False)
    importance_of: str = field(repr=False)
    notes: list[str] = field(repr=False)
    warnings: list[str] = field(repr=False)
    cut_sets: list[dict[str, Any]] = field(default_factory=list, repr=False)
    percentiles: dict[str, Percentiles] = field(default_factory=dict, repr=False)

    def to_frame(self) -> "pd.DataFrame":
        """Return a row for each part.

        Returns
        -------
        pandas.DataFrame
            The columns are the keys of ``subsystems``.

        Examples
        --------
        >>> import pandas as pd
        >>> import relmoo
        >>> relmoo.analyse(pd.DataFrame({"Item": ["Pump"], "MTBF": [1000]})).to_frame()["mtbf"][0]
        np.float64(1000.0)
        """
        import pandas as pd

        return pd.DataFrame(self.subsystems)


def present_mission(system: System, time: float | None) -> Mission:
    """Return the mission that the data allow: of the given time, an hour, or an unknown length.

    A mission needs a target, whose value plays no part here.
    """
    if not system.lives and not system.life_fault:
        raise InputError(f"an analysis needs each part's {' or '.join(PRESENT)}")
    hourly = Mission(system, Target("mtbf", 1, time))
    if time is None and np.isnan(hourly.present[system.tree.is_part]).any():
        return Mission(system, Target("reliability", 0.5))
    return hourly


def analyse_system(system: System, time: float | None) -> Analysis:
    mission, tree = present_mission(system, time), system.tree
    hazards = np.where(tree.is_part, mission.present_of(tree.is_part), 0)
    messages = Messages(warnings=mission.warnings)
    has_hours = math.isfinite(mission.target.hours)
    is_repaired = has_hours and system.is_repaired
    warn_of_repair_times(system, messages)
    if system.is_repaired and not has_hours:
        messages.warn("The repair times are not used: a reliability needs --time to give an MTBF.")
    state = state_of(mission, hazards, system.repair_times if is_repaired else None)
    figures = (
        state.system | _lives(mission, hazards, is_repaired, messages)
        if has_hours
        else state.system
    )
    if not system.is_fault_tree:
        if mission.target.has_mission and not system.has_constant_rate:
            messages.note("A reliability is that of a mission in which nothing is repaired.")
        state_assumptions(system, is_repaired, messages)
    if system.groups.is_cold.any() or system.groups.common_cause.any():
        messages.note(
            "Units in standby or under a common cause are not independent. Their Birnbaum measure "
            "is the slope as all units change together, per unit, and the others follow from it."
        )
    stated = {key: system.stated(key) for life in system.lives for key in life.stated()}
    columns = descriptions(system) | state.nodes
    columns |= {key: own for key, own in stated.items() if key not in state.nodes}
    if system.is_fault_tree:
        columns |= stated
    basis, measures = importance_measures(mission, hazards, is_repaired)
    subsystems = records_of(columns, tree.is_part)
    for key, values in measures.items():
        for row, value in zip(subsystems, values[tree.is_part].tolist(), strict=True):
            row[key] = value if math.isfinite(value) else None
    figures = {key: value for key, value in figures.items() if math.isfinite(value)}
    return Analysis(
        figures,
        subsystems,
        records_of(columns, tree.is_assembly),
        time,
        basis,
        messages.notes,
        messages.warnings,
        _cut_sets(mission, messages),
        system_percentiles(system, time, figures, messages),
    )


def _cut_sets(mission: Mission, messages: Messages) -> list[dict[str, Any]]:
    system = mission.system
    if system.structure is None or system.is_redundant or not mission.target.has_mission:
        return []
    Q = mission.present_probabilities[1][system.tree.is_part]
    sets, is_cut_short = likeliest_cut_sets(system.structure, Q, _CUT_SETS)
    if is_cut_short:
        messages.note(
            f"The search for cut sets has reached its limit, with only {len(sets)} found."
        )
    return [
        {
            "events": [system.part_labels[part] for part in parts],
            "probability": float(Q[parts].prod()),
        }
        for parts in sets
    ]


def present_shares(system: System, time: float | None) -> Array:
    """Return each part's share of the risk, all its units together."""
    mission, parts = present_mission(system, time), system.tree.is_part
    is_repaired = math.isfinite(mission.target.hours) and system.is_repaired
    return part_shares(mission, np.where(parts, mission.present_of(parts), 0), is_repaired)


def _lives(
    mission: Mission, hazards: Array, is_repaired: bool, messages: Messages
) -> dict[str, float]:
    """Return the further times that tell a system's life, and say what its MTBF is."""
    system, figures = mission.system, {}
    if is_repaired:
        figures["mean_repair_time"] = mean_repair_time(mission, hazards, system.repair_times)
        messages.note(
            "The system's MTBF is its mean time up between two failures, and its MTTR its mean "
            "time down. The mean repair time is that of all units' repairs."
        )
    if system.has_constant_rate:
        return figures
    if is_repaired:
        rate = mean_rate(mission, hazards)
        figures["mttf"] = 1 / rate if rate else math.inf
    noun = "MTTF" if is_repaired else "MTBF"
    messages.note(f"The system's {noun} is its mean time to the first failure, without repair.")
    return figures | {"b10_life": math.exp(mission.survival(hazards).log_time_at(B10_HAZARD))}


def reliability_curve(system: System, time: float | None) -> tuple[Array, Array, bool]:
    """Return times, the reliability at each, and whether the times are hours or else missions."""
    mission = present_mission(system, time)
    survival = mission.survival(mission.present)
    has_hours = math.isfinite(mission.target.hours)
    end = math.exp(survival.log_time_at(_LAST_HAZARD_DRAWN, precision=0.01))
    end = max(end if math.isfinite(end) else 0, time or (0 if has_hours else 1)) or 1
    times = np.linspace(0, end, _POINTS_DRAWN)
    return times, np.r_[1, np.exp(-survival.hazards(np.log(times[1:])))], has_hours
