"""What other packages may use of ``allocating``, beside its public names. Not public."""

from relmoo.allocating._allocate import allocate_system, importances_of
from relmoo.allocating._analysis import (
    analyse_system,
    present_mission,
    present_shares,
    reliability_curve,
)
from relmoo.allocating._assumptions import state_assumptions, state_meaning
from relmoo.allocating._design_review import DesignReview
from relmoo.allocating._margins import Standing, present_figures, standing, strictest
from relmoo.allocating._method import MethodOptions
from relmoo.allocating._methods import ALL, METHODS, method_name
from relmoo.allocating._origin import Origin, ReadTree
from relmoo.allocating._review import AllocationReview, Changes, most_asked, review_allocation
from relmoo.allocating._templates import OTHER_TEMPLATES, template

__all__ = [
    "ALL",
    "METHODS",
    "OTHER_TEMPLATES",
    "AllocationReview",
    "Changes",
    "DesignReview",
    "MethodOptions",
    "Origin",
    "ReadTree",
    "Standing",
    "allocate_system",
    "analyse_system",
    "importances_of",
    "method_name",
    "most_asked",
    "present_figures",
    "present_mission",
    "present_shares",
    "reliability_curve",
    "review_allocation",
    "standing",
    "state_assumptions",
    "state_meaning",
    "strictest",
    "template",
]
