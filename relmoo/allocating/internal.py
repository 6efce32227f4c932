"""What other packages may use of ``allocating``, beside its public names. Not public."""

from relmoo.allocating._allocate import allocate_system
from relmoo.allocating._analysis import analyse_system, reliability_curve
from relmoo.allocating._assumptions import state_assumptions, state_meaning
from relmoo.allocating._method import MethodOptions
from relmoo.allocating._methods import ALL, METHODS, method_name
from relmoo.allocating._templates import OTHER_TEMPLATES, template

__all__ = [
    "ALL",
    "METHODS",
    "OTHER_TEMPLATES",
    "MethodOptions",
    "allocate_system",
    "analyse_system",
    "method_name",
    "reliability_curve",
    "state_assumptions",
    "state_meaning",
    "template",
]
