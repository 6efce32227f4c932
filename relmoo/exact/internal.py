"""What other packages may use of ``exact``, beside its public names. Not public."""

from relmoo.exact._availability import AvailabilitySolver
from relmoo.exact._carbon import carbon_front
from relmoo.exact._common import FLOAT_STEP, PROOF_TOLERANCE, TINY, nudge
from relmoo.exact._continuous import Bounded, ContinuousSolver
from relmoo.exact._continuous_model import COST, HAZARD, ContinuousModel, Designs
from relmoo.exact._cost_designs import CostDesigns
from relmoo.exact._cost_model import model_arguments, upper_bounds
from relmoo.exact._discrete import best_options
from relmoo.exact._effort import least_effort_within, share_with_caps, within
from relmoo.exact._hazard_costs import EffortCosts, MettasCosts, PowerCosts
from relmoo.exact._knapsack import Choice
from relmoo.exact._partial_sums import efficient
from relmoo.exact._priced import cost_bounds, least_cost
from relmoo.exact._priced_structure import least_cost_on_structure
from relmoo.exact._reliability_range import Constraint, ReliabilityRange
from relmoo.exact._series_path import MAX_POINTS, Rounded, SeriesPath
from relmoo.exact._worst_cost import WorstCostModel, WorstPath, reweighted
from relmoo.exact._worst_structure import Point, WorstOnStructure

__all__ = [
    "COST",
    "FLOAT_STEP",
    "HAZARD",
    "MAX_POINTS",
    "PROOF_TOLERANCE",
    "TINY",
    "AvailabilitySolver",
    "Bounded",
    "Choice",
    "Constraint",
    "ContinuousModel",
    "ContinuousSolver",
    "CostDesigns",
    "Designs",
    "EffortCosts",
    "MettasCosts",
    "Point",
    "PowerCosts",
    "ReliabilityRange",
    "Rounded",
    "SeriesPath",
    "WorstCostModel",
    "WorstOnStructure",
    "WorstPath",
    "best_options",
    "carbon_front",
    "cost_bounds",
    "efficient",
    "least_cost",
    "least_cost_on_structure",
    "least_effort_within",
    "model_arguments",
    "nudge",
    "reweighted",
    "share_with_caps",
    "upper_bounds",
    "within",
]
