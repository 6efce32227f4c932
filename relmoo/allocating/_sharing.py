"""The ways of sharing out a hazard that several methods have in common."""

import numpy as np

from relmoo.allocating._method import AllocationInputs
from relmoo.common import Array
from relmoo.exact.internal import share_with_caps

#: Stands for a claim of 0 where one is divided by.
_NO_CLAIM = 1e-200


def in_proportion(inputs: AllocationInputs, claims: Array, capped: bool = False) -> Array:
    """Share the budget by the free parts' claims, each for one unit.

    If ``capped``, or with ``keep_present``, no part gets more than its present hazard.
    """
    free = inputs.free
    copies = inputs.system.tree.copies[free]
    weights = claims * copies if claims.any() else copies
    if not weights.all():
        inputs.messages.note("A part with no claim to a share is required never to fail.")
    if capped or inputs.options.keep_present:
        caps = inputs.present_shares() * copies * inputs.importance[free]
        shares = share_with_caps(caps, np.maximum(weights, _NO_CLAIM), inputs.budget)
        return np.asarray(shares / copies)
    return np.asarray(inputs.budget * (weights / weights.sum()) / copies)


def level_by_level(inputs: AllocationInputs, values: Array) -> Array:
    """Share down the assemblies. One without a value claims the sum of what it holds."""
    tree = inputs.system.tree
    holds_free_part = tree.sum_of_parts(1.0 * inputs.free) > 0
    claims = tree.sum_up(np.where(holds_free_part, values, 0))
    with_siblings = np.bincount(tree.parent + 1, claims * tree.quantity)[tree.parent + 1]
    shares = tree.product_down(claims / np.maximum(with_siblings, _NO_CLAIM))
    return in_proportion(inputs, shares[inputs.free])
