"""Apportionment by given weights."""

from relmoo.allocating._method import AllocationInputs, Method, Shares
from relmoo.allocating._sharing import level_by_level


def _allocate(inputs: AllocationInputs) -> Shares:
    return Shares(level_by_level(inputs, inputs.system.needed("weight", inputs.free)))


WEIGHTED = Method(
    "weighted",
    "Shares in proportion to the weights, level by level.",
    _allocate,
    needs=(("weight",),),
)
