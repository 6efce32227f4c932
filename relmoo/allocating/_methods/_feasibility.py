"""The feasibility-of-objectives method."""

import numpy as np

from relmoo.allocating._method import AllocationInputs, Method, Shares
from relmoo.allocating._sharing import level_by_level

RATINGS = ("intricacy", "state_of_the_art", "performance_time", "environment")


def _allocate(inputs: AllocationInputs) -> Shares:
    values = [inputs.system.needed(field, inputs.free) for field in RATINGS]
    return Shares(level_by_level(inputs, np.prod(values, axis=0)))


FEASIBILITY = Method(
    "feasibility",
    "Shares in proportion to the product of the four ratings.",
    _allocate,
    needs=tuple((field,) for field in RATINGS),
)
