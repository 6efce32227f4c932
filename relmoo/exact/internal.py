"""What other packages may use of ``exact``, beside its public names. Not public."""

from relmoo.exact._carbon import carbon_front
from relmoo.exact._common import log_reliability, meets, nudge, shortfall
from relmoo.exact._continuous import Continuous
from relmoo.exact._cost_model import upper_bounds
from relmoo.exact._discrete import best_options
from relmoo.exact._effort import least_effort_within, share_with_caps, within
from relmoo.exact._knapsack import Choice, efficient
from relmoo.exact._reliability_redundancy import ReliabilityRedundancySolver
from relmoo.exact._structured_cost import StructuredCost

__all__ = [
    "Choice",
    "Continuous",
    "ReliabilityRedundancySolver",
    "StructuredCost",
    "best_options",
    "carbon_front",
    "efficient",
    "least_effort_within",
    "log_reliability",
    "meets",
    "nudge",
    "share_with_caps",
    "shortfall",
    "upper_bounds",
    "within",
]
