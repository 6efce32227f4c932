"""Allocation by risk priority numbers."""

import numpy as np

from relmoo.allocating._method import AllocationInputs, Method, Shares
from relmoo.allocating._ratings import FMEA_NEEDS, ratings
from relmoo.allocating._sharing import in_proportion
from relmoo.weighting.internal import Modes


def _allocate(inputs: AllocationInputs) -> Shares:
    modes = Modes(ratings(inputs, "severity"), ratings(inputs, "occurrence"))
    risk = modes.total(modes.severity * modes.occurrence) / modes.counts
    # Each unit adds its risk to the system's, as it would in a row of its own.
    total = risk @ inputs.system.tree.copies[inputs.free]
    return Shares(in_proportion(inputs, np.maximum(1 - risk / (total or 1), 0)))


RPN = Method(
    "rpn",
    "A smaller share for a higher mean severity × occurrence.",
    _allocate,
    needs=FMEA_NEEDS,
    optional=("failure_mode",),
)
