"""Albert's minimisation of effort, for parts that share one effort function."""

import numpy as np

from relmoo.allocating._method import AllocationInputs, Method, Shares
from relmoo.allocating._sharing import in_proportion
from relmoo.systems.internal import PRESENT


def _allocate(inputs: AllocationInputs) -> Shares:
    return Shares(in_proportion(inputs, np.ones(inputs.free.sum()), capped=True))


ALBERT = Method(
    "albert", "The weakest parts rise to one level; the others stay.", _allocate, needs=(PRESENT,)
)
