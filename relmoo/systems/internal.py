"""What other packages may use of ``systems``, beside its public names. Not public."""

from relmoo.systems._blocks import Blocks, Carried
from relmoo.systems._circuit import Circuit
from relmoo.systems._compiled import (
    checked_structure,
    circuit_of,
    gates_of,
    modules_of,
    nodes_of,
    parts_below,
    reliability_of,
    series_of,
)
from relmoo.systems._confidence import CONFIDENCE, Percentile, Tangent
from relmoo.systems._criteria import (
    Criterion,
    FailureFrequency,
    FirstFailure,
    MissionHazard,
    Unavailability,
    criterion_of,
)
from relmoo.systems._cut_sets import likeliest_cut_sets
from relmoo.systems._diagrams import Level, diagram_levels
from relmoo.systems._fault_trees import GateRules, TiedStructure, drawn_as, logic_structure, untied
from relmoo.systems._gates import Gate, connected_sets
from relmoo.systems._groups import GRID, active_group, standby_failures
from relmoo.systems._lives import (
    B10_HAZARD,
    WEIBULL_SHAPE,
    ConstantRate,
    Life,
    MissionReliability,
    Weibull,
    hazard,
    mean_over_scale,
    mtbf_of,
)
from relmoo.systems._mission import IMPROVEMENTS, PRESENT, Mission, Operation, refuse_fixed_excess
from relmoo.systems._outline import Node, structure_outline, system_nodes, system_outline
from relmoo.systems._reach import obstacles, out_of_reach
from relmoo.systems._repair import repaired_group
from relmoo.systems._spread import ERROR_FACTOR, Spread
from relmoo.systems._state import State, mean_rate, mean_repair_time, required_state, state_of
from relmoo.systems._system import RecordData, System, bought_whole
from relmoo.systems._target import TARGET_KEYS, Target, optional_target, rate_limit, required_target
from relmoo.systems._tree import TOP, Tree, link_by_name, stray_parents
from relmoo.systems._voting import Redundancy, Vote, means_no_redundancy, read_vote, stated_vote

__all__ = [
    "B10_HAZARD",
    "CONFIDENCE",
    "ERROR_FACTOR",
    "GRID",
    "IMPROVEMENTS",
    "PRESENT",
    "TARGET_KEYS",
    "TOP",
    "WEIBULL_SHAPE",
    "Blocks",
    "Carried",
    "Circuit",
    "ConstantRate",
    "Criterion",
    "FailureFrequency",
    "FirstFailure",
    "Gate",
    "GateRules",
    "Level",
    "Life",
    "Mission",
    "MissionHazard",
    "MissionReliability",
    "Node",
    "Operation",
    "Percentile",
    "RecordData",
    "Redundancy",
    "Spread",
    "State",
    "System",
    "Tangent",
    "Target",
    "TiedStructure",
    "Tree",
    "Unavailability",
    "Vote",
    "Weibull",
    "active_group",
    "bought_whole",
    "checked_structure",
    "circuit_of",
    "connected_sets",
    "criterion_of",
    "diagram_levels",
    "drawn_as",
    "gates_of",
    "hazard",
    "likeliest_cut_sets",
    "link_by_name",
    "logic_structure",
    "mean_over_scale",
    "mean_rate",
    "mean_repair_time",
    "means_no_redundancy",
    "modules_of",
    "mtbf_of",
    "nodes_of",
    "obstacles",
    "optional_target",
    "out_of_reach",
    "parts_below",
    "rate_limit",
    "read_vote",
    "refuse_fixed_excess",
    "reliability_of",
    "repaired_group",
    "required_state",
    "required_target",
    "series_of",
    "standby_failures",
    "state_of",
    "stated_vote",
    "stray_parents",
    "structure_outline",
    "system_nodes",
    "system_outline",
    "untied",
]
