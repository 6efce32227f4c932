"""Allocation by the worst severity (Kim, Yang and Zuo 2013)."""

from relmoo.allocating._method import AllocationInputs, Method, Shares
from relmoo.allocating._ratings import FMEA_NEEDS, ratings, severities_to_ten
from relmoo.allocating._sharing import in_proportion
from relmoo.weighting import kim_shares


def _allocate(inputs: AllocationInputs) -> Shares:
    shares = kim_shares(severities_to_ten(inputs), ratings(inputs, "occurrence"))
    return Shares(in_proportion(inputs, shares))


KIM = Method(
    "kim",
    "Shares that fall exponentially with the worst severity.",
    _allocate,
    needs=FMEA_NEEDS,
    optional=("failure_mode",),
)
