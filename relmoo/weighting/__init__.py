"""From evidence, such as experts' scores and failure logic, to subsystem weights."""

from relmoo.weighting._ahp import Priorities, ahp
from relmoo.weighting._carbon import (
    GreyCorrelation,
    carbon_score,
    grey_correlation,
    low_carbon_weights,
)
from relmoo.weighting._decoupling import Decoupling, decouple
from relmoo.weighting._fma import (
    cost_rating,
    effort_range,
    fma_shares,
    potential_risk,
    traditional_shares,
)
from relmoo.weighting._fmea import kim_shares, rpn_shares, yadav_rates
from relmoo.weighting._petri import PetriNet, Reasoning, Rule
from relmoo.weighting._six_factor import SIX_FACTORS, six_factor_score, six_factor_weights

__all__ = [
    "SIX_FACTORS",
    "Decoupling",
    "GreyCorrelation",
    "PetriNet",
    "Priorities",
    "Reasoning",
    "Rule",
    "ahp",
    "carbon_score",
    "cost_rating",
    "decouple",
    "effort_range",
    "fma_shares",
    "grey_correlation",
    "kim_shares",
    "low_carbon_weights",
    "potential_risk",
    "rpn_shares",
    "six_factor_score",
    "six_factor_weights",
    "traditional_shares",
    "yadav_rates",
]
