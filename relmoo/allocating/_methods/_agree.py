"""The AGREE method: by complexity, importance and operating time."""

import numpy as np

from relmoo.allocating._method import AllocationInputs, Method, Shares
from relmoo.allocating._sharing import in_proportion
from relmoo.errors import InputError


def _allocate(inputs: AllocationInputs) -> Shares:
    system, target, free = inputs.system, inputs.mission.target, inputs.free
    if not target.has_mission:
        raise InputError("agree needs a reliability as the target, or a mission time (--time)")
    if target.time is None and "operating_time" in system.data:
        system.refuse_gaps(free & np.isnan(inputs.mission.hours), "operating_time")
    elif target.time is None:
        inputs.messages.note("Without operating times, agree gives only reliabilities.")
    modules = system.needed("modules", free)[free]
    return Shares(in_proportion(inputs, modules) / inputs.importance[free])


AGREE = Method(
    "agree",
    "Shares by the number of modules; a less important part may fail more.",
    _allocate,
    needs=(("modules",), ("importance",)),
    optional=("operating_time",),
    uses_importance=True,
)
