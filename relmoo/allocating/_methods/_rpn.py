"""Allocation by risk priority numbers."""

from relmoo.allocating._method import AllocationInputs, Method, Shares
from relmoo.allocating._ratings import FMEA_NEEDS, ratings
from relmoo.allocating._sharing import in_proportion
from relmoo.weighting import rpn_shares


def _allocate(inputs: AllocationInputs) -> Shares:
    shares = rpn_shares(ratings(inputs, "severity"), ratings(inputs, "occurrence"))
    return Shares(in_proportion(inputs, shares))


RPN = Method(
    "rpn",
    "A smaller share for a higher mean severity × occurrence.",
    _allocate,
    needs=FMEA_NEEDS,
    optional=("failure_mode",),
)
