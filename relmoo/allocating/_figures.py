"""Lays requirements out as records, beside the present state. It changes none of them."""

import math
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from relmoo.allocating._requirements import Requirements
from relmoo.common import Array, whole_numbers, with_allowance
from relmoo.systems.internal import TOP, Mission, System, hazard, mtbf_of, state_of

Records: TypeAlias = list[dict[str, Any]]
#: An improvement is rounded to so many decimals, beyond which it is noise.
_DECIMALS = 14


def tabulated(mission: Mission, required: Requirements) -> tuple[dict[str, Any], Records, Records]:
    """Return the figures of the system, of each part and of each assembly."""
    system, tree = mission.system, mission.system.tree

    def with_assemblies(hazards: Array) -> Array:
        return np.where(tree.is_part, hazards, tree.sum_of_parts(hazards * required.importance))

    present, hazards = with_assemblies(mission.present), with_assemblies(required.hazards)
    columns = descriptions(system) | _present_figures(mission, present)
    reliabilities = np.where(tree.is_part, required.reliabilities, np.exp(-hazards))
    # An assembly's unreliability follows from its parts' own, whose last digits were made safe.
    safe = np.minimum(hazard(1 - required.unreliabilities, required.unreliabilities), hazards)
    unreliabilities = np.where(
        tree.is_part, required.unreliabilities, -np.expm1(-with_assemblies(safe))
    )
    columns |= _figures(mission, _rates(mission, hazards), reliabilities, unreliabilities)
    for life in system.lives:
        columns |= life.required(required.hazards, mission.hours, mission.target.has_mission)
    columns["improvement"] = improvement(present, hazards)
    if system.structure is None:
        failures = hazards * tree.copies * required.importance
        columns["share"] = failures / (required.system_hazard or 1)
    whole = _system_figures(mission, required)
    for key, values in required.figures.items():
        columns[key] = np.full(len(tree), np.nan)
        columns[key][tree.is_part] = values
        whole[key] = np.array([(values * tree.copies[tree.is_part]).sum()])
    (overall,) = records_of(whole, np.array([True]))
    return overall, records_of(columns, tree.is_part), records_of(columns, tree.is_assembly)


def descriptions(system: System) -> dict[str, Any]:
    tree = system.tree
    columns: dict[str, Any] = {"name": tree.names}
    if tree.is_assembly.any():
        columns["parent"] = ["" if k == TOP else tree.names[k] for k in tree.parent.tolist()]
    if "quantity" in system.data or (tree.quantity != 1).any():
        columns["quantity"] = whole_numbers(tree.quantity)
    if system.is_redundant:
        columns["redundancy"] = system.groups.wording(tree.quantity)
    if system.groups.common_cause.any():
        betas = system.groups.common_cause
        columns["common_cause"] = np.where(betas > 0, betas, np.nan)
    if system.fixed.any():
        columns["fixed"] = system.fixed
    return columns


def _rates(mission: Mission, hazards: Array) -> Array:
    """An assembly that wears out has no one rate."""
    rates, system = mission.rates(hazards), mission.system
    if (system.shapes == 1).all():
        return rates
    return np.where(system.tree.is_part | system.blocks.is_exponential, rates, np.nan)


def _figures(mission: Mission, rates: Array, works: Array, fails: Array) -> dict[str, Array]:
    if not mission.target.has_mission:
        works = fails = np.full(len(rates), np.nan)
    return {
        "failure_rate": rates,
        "mtbf": mtbf_of(rates),
        "reliability": works,
        "unreliability": fails,
    }


def _present_figures(mission: Mission, hazards: Array) -> dict[str, Array]:
    """Where a figure takes a mission time to compute, a part has the one that was stated."""
    system = mission.system
    works, fails = mission.present_probabilities
    figures = _figures(
        mission,
        _rates(mission, hazards),
        np.where(system.tree.is_part, works, np.exp(-hazards)),
        np.where(system.tree.is_part, fails, -np.expm1(-hazards)),
    )
    unknown = np.full(len(hazards), np.nan)
    for key in dict.fromkeys(key for life in system.lives for key in life.stated()):
        computed = figures.get(key, unknown)
        use_stated = np.isnan(computed) & system.tree.is_part
        figures[key] = np.where(use_stated, system.stated(key), computed)
    return {f"present_{key}": values for key, values in figures.items()}


def _system_figures(mission: Mission, required: Requirements) -> dict[str, Array]:
    target, hours = mission.target, mission.target.hours
    present = np.array([mission.system.hazard(mission.present * required.importance)])
    total, works, fails = np.array(
        [[required.system_hazard], [required.system_reliability], [required.system_unreliability]]
    )
    rate = total / hours
    if not target.is_probability and total <= target.hazard:
        # Dividing by the hours again must not put the rate a last digit above its limit.
        rate = np.minimum(rate, replace(target, time=None).hazard)
    before = _figures(mission, present / hours, np.exp(-present), -np.expm1(-present))
    after = _figures(mission, rate, works, fails)
    if not mission.system.has_constant_rate:
        for figures, own in ((before, mission.present), (after, required.hazards)):
            mean = state_of(mission, own * required.importance, None).system
            figures["mtbf"] = np.array([mean["mtbf"]])
            if target.measure != "failure_rate":
                figures["failure_rate"] = np.array([mean["failure_rate"]])
    return {
        **{f"present_{key}": values for key, values in before.items()},
        **after,
        "improvement": improvement(present, total),
    }


def improvement(present: Array, required: Array) -> Array:
    cut = np.maximum(present - required, 0) / np.where(present > 0, present, 1)
    return np.where(present <= with_allowance(required), 0.0, cut.round(_DECIMALS))


def records_of(columns: dict[str, Any], chosen: Array) -> Records:
    """Leave out the columns that no chosen node has, and put None for the other gaps."""
    lists = {}
    for key, values in columns.items():
        own = np.asarray(values, dtype=object if isinstance(values, list) else None)[chosen]
        if own.dtype != float:
            lists[key] = own.tolist()
        elif not np.isnan(own).all():
            lists[key] = [None if math.isnan(value) else value for value in own.tolist()]
    return [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
