"""Lays out the requirements of a system with redundancy, repair or wear-out, as records."""

from typing import Any

import numpy as np

from relmoo.allocating._figures import Records, descriptions, improvement, records_of
from relmoo.allocating._method import AllocationInputs, Shares
from relmoo.common import Array
from relmoo.systems.internal import State, required_state

#: A required figure of these may not be rounded down, and one of those not up.
_FLOORS, _CEILINGS = ("reliability", "availability"), ("unreliability", "unavailability")


def exact_figures(
    inputs: AllocationInputs, hazards: Array, shares: Shares
) -> tuple[dict[str, Any], Records, Records]:
    """Return the figures of the system, of each part and of each assembly."""
    criterion, mission, tree = inputs.criterion, inputs.mission, inputs.system.tree
    present, required = (required_state(criterion, own) for own in (mission.present, hazards))
    if (inputs.importance != 1).any():
        present, required = (
            state._replace(system=required_state(criterion, own * inputs.importance).system)
            for state, own in ((present, mission.present), (required, hazards))
        )
    for key, stated in _stated(inputs).items():
        use_stated = np.isnan(present.nodes.get(key, np.nan)) & tree.is_part
        present.nodes[key] = np.where(use_stated, stated, present.nodes.get(key, np.nan))
    is_kept = tree.is_part & (hazards == mission.present)
    columns = descriptions(inputs.system)
    columns |= {f"present_{key}": own for key, own in present.nodes.items()}
    columns |= _on_the_safe_side(required, is_kept)
    cuts = improvement(mission.as_shares(mission.present), mission.as_shares(hazards))
    columns["improvement"] = np.where(tree.is_part, cuts, np.nan)
    whole = {f"present_{key}": value for key, value in present.system.items()} | required.system
    target = mission.target
    if not target.margin and inputs.options.confidence is None:
        # The design meets the target, so a last digit must not show a miss.
        safe = max if target.measure in (*_FLOORS, "mtbf") else min
        whole[target.measure] = safe(whole[target.measure], target.value)
    before, after = (_figure(inputs, own) for own in (mission.present, hazards))
    whole["improvement"] = improvement(np.array(before), np.array(after)).item()
    for key, values in shares.figures.items():
        columns[key] = np.full(len(tree), np.nan)
        columns[key][tree.is_part] = values
        whole[key] = float(values @ tree.copies[tree.is_part])
    system = {key: value for key, value in whole.items() if not np.isnan(value)}
    return system, records_of(columns, tree.is_part), records_of(columns, tree.is_assembly)


def _stated(inputs: AllocationInputs) -> dict[str, Array]:
    system = inputs.system
    return {key: system.stated(key) for life in system.lives for key in life.stated()}


def _figure(inputs: AllocationInputs, hazards: Array) -> float:
    own = np.where(inputs.system.tree.is_part, hazards * inputs.importance, 0)
    return np.nan if np.isnan(own).any() else inputs.criterion.of(own)


def _on_the_safe_side(required: State, is_kept: Array) -> dict[str, Array]:
    """Next to 1, the nearest float may allow far more failures than its complement does."""
    figures = dict(required.nodes)
    for works, fails in zip(_FLOORS, _CEILINGS, strict=True):
        if works in figures:
            is_lax = ~is_kept & (1 - figures[works] > figures[fails])
            figures[works] = np.where(is_lax, np.nextafter(figures[works], 1), figures[works])
    return figures
