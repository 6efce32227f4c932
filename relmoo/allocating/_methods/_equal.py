"""Equal apportionment."""

import numpy as np

from relmoo.allocating._method import AllocationInputs, Method, Shares
from relmoo.allocating._sharing import level_by_level


def _allocate(inputs: AllocationInputs) -> Shares:
    return Shares(level_by_level(inputs, np.ones(len(inputs.system.tree))))


EQUAL = Method("equal", "Equal shares, level by level.", _allocate)
