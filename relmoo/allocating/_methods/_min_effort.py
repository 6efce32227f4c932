"""The least weighted effort (Wang et al. 2013), which in series is a ``MinimumEffort`` problem."""

import numpy as np

from relmoo.allocating._method import AllocationInputs, Method, Shares
from relmoo.problems.internal import effort_problem, least_effort_problem, operating_hours
from relmoo.solving import solve
from relmoo.systems.internal import PRESENT


def _allocate(inputs: AllocationInputs) -> Shares:
    mission, parts = inputs.mission, inputs.system.tree.is_part
    weights = inputs.system.needed("cost_weight", inputs.free)
    if not inputs.adds_up:
        solution = solve(least_effort_problem(inputs.criterion, weights))
        return Shares((solution.recommended * mission.present[parts])[inputs.free[parts]], solution)
    solution = solve(effort_problem(mission, weights))
    rates = solution.recommended
    unchanged = rates == solution.problem.failure_rate
    hazards = np.where(unchanged, mission.present[parts], rates * operating_hours(mission))
    return Shares(hazards[inputs.free[parts]], solution)


MIN_EFFORT = Method(
    "min-effort",
    "The least sum, over all units, of cost weight × ln(present rate / new rate).",
    _allocate,
    needs=(PRESENT, ("cost_weight",)),
    other_names=("minimum-effort",),
    optimises=True,
)
