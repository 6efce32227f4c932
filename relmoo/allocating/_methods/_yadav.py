"""Sharing out the required reduction by severity and effort (Yadav and Zhuang 2014)."""

import numpy as np

from relmoo.allocating._method import AllocationInputs, Method, Shares
from relmoo.allocating._ratings import severities_to_ten
from relmoo.common import first, shown
from relmoo.errors import InputError
from relmoo.systems.internal import PRESENT, Operation
from relmoo.weighting.internal import yadav_claims, yadav_reduction

#: Where the target leaves less than this share of the failures, all parts fall by one factor.
_DEEP_CUT = 1e-3


def _allocate(inputs: AllocationInputs) -> Shares:
    system, free = inputs.system, inputs.free
    mission = inputs.mission.running if isinstance(inputs.mission, Operation) else inputs.mission
    present = mission.present_of(free)
    rates = np.where(np.isnan(mission.hours), present, mission.rates(present))
    if (node := first(free & ((rates >= 1) | (rates <= 0)))) is not None:
        name = shown(system.tree.names[node])
        raise InputError(f"yadav needs failure rates between 0 and 1, which {name} has not")
    difficulty, copies = system.needed("difficulty", free)[free], system.tree.copies[free]
    claims = yadav_claims(severities_to_ten(inputs), rates[free], difficulty)
    loads = inputs.present_shares() * copies
    # The method subtracts from the present hazards, which would leave no digit of a deeper cut.
    kept = max(inputs.budget, _DEEP_CUT * float(loads.sum()))
    reduced = yadav_reduction(loads, claims * copies, kept)
    return Shares(reduced * (inputs.budget / kept) / copies)


YADAV = Method(
    "yadav",
    "Severe parts that are easy to improve take most of the reduction.",
    _allocate,
    needs=(("severity",), PRESENT, ("difficulty",)),
    optional=("failure_mode",),
)
