"""Mettas's least cost, solved as a ``CostReliability`` problem without maintenance."""

import numpy as np

from relmoo.allocating._method import AllocationInputs, Method, Shares
from relmoo.common import Array, first
from relmoo.errors import InputError
from relmoo.problems.internal import cost_problem, present_reliability
from relmoo.solving import solve
from relmoo.systems.internal import PRESENT


def _allocate(inputs: AllocationInputs) -> Shares:
    mission, system, parts = inputs.mission, inputs.system, inputs.system.tree.is_part
    if not mission.target.has_mission:
        raise InputError("mettas works on reliabilities, so it needs a mission time; give --time")
    ceilings = _ceilings(inputs)
    feasibility = np.where(inputs.free, system.needed("feasibility", inputs.free), 0)
    problem = cost_problem(
        mission,
        ceilings[parts],
        feasibility=feasibility[parts],
        purchase_cost=0.0,
        maintenance_difficulty=0.0,
        development_weight=1.0,
        failure_weight=1.0,
        objectives="cost",
    )
    solution, costs = solve(problem), problem.cost_model
    reliability = solution.recommended
    hazards = np.where(
        reliability == costs.r_min, mission.present[parts], 0.0 - np.log(reliability)
    )
    unit_cost = costs.development_cost(reliability) / costs.quantity
    return Shares(hazards[inputs.free[parts]], solution, {"cost": unit_cost})


def _ceilings(inputs: AllocationInputs) -> Array:
    system, present = inputs.system, present_reliability(inputs.mission)
    ceilings = system.values("max_reliability")
    if (node := first(inputs.free & (ceilings < present))) is not None:
        raise InputError(
            f"{system.data.place(node, 'max_reliability')}: {ceilings[node]:.9g} is below the "
            f"present reliability, {present[node]:.9g}"
        )
    return np.where(np.isnan(ceilings), np.fmax(inputs.options.max_reliability, present), ceilings)


METTAS = Method(
    "mettas",
    "The least cost, which rises exponentially toward each part's ceiling.",
    _allocate,
    needs=(PRESENT, ("feasibility",)),
    optional=("max_reliability",),
    optimises=True,
    takes_structure=True,
)
