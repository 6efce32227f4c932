"""The ARINC method: every part improves by the same factor."""

from relmoo.allocating._method import AllocationInputs, Method, Shares
from relmoo.allocating._sharing import in_proportion
from relmoo.systems.internal import PRESENT


def _allocate(inputs: AllocationInputs) -> Shares:
    return Shares(in_proportion(inputs, inputs.present_shares(relative=True)))


ARINC = Method(
    "arinc", "Shares in proportion to the present failure rates.", _allocate, needs=(PRESENT,)
)
