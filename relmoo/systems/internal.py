"""What other packages may use of ``systems``, beside its public names. Not public."""

from relmoo.systems._circuit import Circuit
from relmoo.systems._diagrams import Level, diagram_levels
from relmoo.systems._gates import Gate, Groups
from relmoo.systems._lives import ConstantRate, Life, MissionReliability, hazard, mtbf_of
from relmoo.systems._mission import PRESENT, Mission, refuse_fixed_excess
from relmoo.systems._structure import (
    checked_structure,
    circuit_of,
    modules_of,
    parts_below,
    reliability_of,
    series_of,
)
from relmoo.systems._system import RecordData, System, bought_whole
from relmoo.systems._target import TARGET_KEYS, Target, optional_target, rate_limit, required_target
from relmoo.systems._tree import TOP, Tree, link_by_name, stray_parents

__all__ = [
    "PRESENT",
    "TARGET_KEYS",
    "TOP",
    "Circuit",
    "ConstantRate",
    "Gate",
    "Groups",
    "Level",
    "Life",
    "Mission",
    "MissionReliability",
    "RecordData",
    "System",
    "Target",
    "Tree",
    "bought_whole",
    "checked_structure",
    "circuit_of",
    "diagram_levels",
    "hazard",
    "link_by_name",
    "modules_of",
    "mtbf_of",
    "optional_target",
    "parts_below",
    "rate_limit",
    "refuse_fixed_excess",
    "reliability_of",
    "required_target",
    "series_of",
    "stray_parents",
]
