"""Mettas's least cost, which for plain parts is a ``CostReliability`` problem."""

import numpy as np

from relmoo.allocating._method import AllocationInputs, Method, Shares
from relmoo.common import Array, complements, first
from relmoo.errors import InfeasibleError, InputError
from relmoo.problems.internal import cost_problem, mettas_problem, present_reliability
from relmoo.solving import solve
from relmoo.systems.internal import PRESENT, out_of_reach


def _allocate(inputs: AllocationInputs) -> Shares:
    mission, system, parts = inputs.mission, inputs.system, inputs.system.tree.is_part
    if not mission.target.has_mission and not mission.target.counts_repairs:
        raise InputError("mettas works on reliabilities, so it needs a mission time; give --time")
    feasibility = np.where(inputs.free, system.needed("feasibility", inputs.free), 0)
    if not inputs.is_without_groups:
        return _on_hazards(inputs, feasibility)
    problem = cost_problem(
        mission,
        _ceilings(inputs)[parts],
        feasibility=feasibility[parts],
        purchase_cost=0.0,
        maintenance_difficulty=0.0,
        development_weight=1.0,
        failure_weight=1.0,
        objectives="cost",
    )
    try:
        solution, costs = solve(problem), problem.cost_model
    except InfeasibleError:
        _name_obstacles(inputs)
        raise
    reliability = solution.recommended
    hazards = np.where(
        reliability == costs.r_min, mission.present[parts], 0.0 - np.log(reliability)
    )
    unit_cost = costs.development_cost(reliability) / costs.quantity
    return Shares(hazards[inputs.free[parts]], solution, {"cost": unit_cost})


def _name_obstacles(inputs: AllocationInputs) -> None:
    """On a structure, the problem's own message cannot tell which parts are in the way."""
    if inputs.system.structure is not None:
        best = np.where(inputs.free, _least_hazards(inputs), np.nan_to_num(inputs.mission.present))
        if inputs.criterion.of(best) >= inputs.criterion.allowed:
            raise out_of_reach(inputs.criterion, best)


def _on_hazards(inputs: AllocationInputs, feasibility: Array) -> Shares:
    tree = inputs.system.tree
    solution = solve(mettas_problem(inputs.criterion, feasibility, _least_hazards(inputs)))
    hazards = solution.recommended * inputs.mission.present[tree.is_part]
    unit_cost = solution.problem.part_costs(solution.X)[0] / tree.copies[tree.is_part]
    return Shares(hazards[inputs.free[tree.is_part]], solution, {"cost": unit_cost})


def _least_hazards(inputs: AllocationInputs) -> Array:
    ceilings = _availability_ceilings if inputs.mission.target.counts_repairs else _ceilings
    return np.asarray(-np.log1p(-complements(np.nan_to_num(ceilings(inputs), nan=1))))


def _availability_ceilings(inputs: AllocationInputs) -> Array:
    system = inputs.system
    if "max_reliability" in system.data or inputs.options.max_reliability < 1:
        inputs.messages.warn(
            "max_reliability is not used, as this target's cost is one of availabilities. Give "
            "their ceilings in a column max_availability"
        )
    present = np.exp(-inputs.mission.present_of(system.tree.is_part))
    return _checked(inputs, "max_availability", present)


def _checked(inputs: AllocationInputs, field: str, present: Array) -> Array:
    ceilings = inputs.system.values(field)
    if (node := first(inputs.free & (ceilings < present))) is not None:
        raise InputError(
            f"{inputs.system.data.place(node, field)}: {ceilings[node]:.9g} is below the "
            f"present {field.removeprefix('max_')}, {present[node]:.9g}"
        )
    return ceilings


def _ceilings(inputs: AllocationInputs) -> Array:
    present = present_reliability(inputs.mission)
    ceilings = _checked(inputs, "max_reliability", present)
    return np.where(np.isnan(ceilings), np.fmax(inputs.options.max_reliability, present), ceilings)


METTAS = Method(
    "mettas",
    "The least cost, which rises exponentially toward each part's ceiling.",
    _allocate,
    needs=(PRESENT, ("feasibility",)),
    optional=("max_reliability",),
    optimises=True,
    takes_structure=True,
    least_hazards=_least_hazards,
)
