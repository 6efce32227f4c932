"""The AGREE method: by complexity, importance and operating time."""

import numpy as np

from relmoo.allocating._method import AllocationInputs, Method, Shares
from relmoo.allocating._sharing import in_proportion
from relmoo.errors import InputError


def _check_times(inputs: AllocationInputs) -> None:
    system, target = inputs.system, inputs.mission.target
    if not target.has_mission:
        raise InputError("agree needs a reliability as the target, or a mission time (--time)")
    if target.time is None and "operating_time" in system.data:
        system.refuse_gaps(inputs.free & np.isnan(inputs.mission.hours), "operating_time")
    elif target.time is None:
        inputs.messages.note("Without operating times, agree gives only reliabilities.")


def _allocate(inputs: AllocationInputs) -> Shares:
    system, free = inputs.system, inputs.free
    if not inputs.mission.target.counts_repairs:
        _check_times(inputs)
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
