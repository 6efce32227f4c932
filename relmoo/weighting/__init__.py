"""From evidence, such as experts' scores and failure logic, to subsystem weights."""

from relmoo.weighting._decoupling import Decoupling, decouple
from relmoo.weighting._petri import PetriNet, Reasoning, Rule
from relmoo.weighting._six_factor import SIX_FACTORS, six_factor_score, six_factor_weights

__all__ = [
    "SIX_FACTORS",
    "Decoupling",
    "PetriNet",
    "Reasoning",
    "Rule",
    "decouple",
    "six_factor_score",
    "six_factor_weights",
]
