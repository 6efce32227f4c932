"""What a workbook holds: a system, its target, and each part's present and required figures."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from relmoo.allocating import Allocation
from relmoo.allocating.internal import METHODS
from relmoo.common import Array, complements
from relmoo.errors import InputError
from relmoo.systems.internal import (
    Criterion,
    FailureFrequency,
    Mission,
    System,
    Target,
    criterion_of,
    hazard,
    mean_over_scale,
    mtbf_of,
)
from relmoo.tables import Spelling

#: A reliability with a smaller complement has more nines than a reader can count.
_READABLE = 1e-6


class Figures(NamedTuple):
    """For one unit of each node, with NaN for gaps. A rate is one over the mean life."""

    rates: Array
    repair_times: Array


@dataclass(frozen=True, eq=False)
class Specification:
    """``required`` is by method, and ``inputs`` are the measures in which predictions are typed.

    ``hours`` are each node's in the mission, or else in one hour of the system. If they are not
    known they are 1, and rates are per mission.
    """

    system: System
    target: Target
    hours: Array
    importance: Array
    present: Figures
    required: Mapping[str, Figures]
    inputs: Sequence[str]
    spelling: Spelling
    error_factors: Array
    #: The chance with which the target must be met, although the true rates are uncertain.
    confidence: float | None

    @cached_property
    def parts(self) -> list[int]:
        return list(np.flatnonzero(self.system.tree.is_part).tolist())

    @property
    def powers(self) -> Array:
        """The power of its rate with which each unit's hazard grows."""
        shapes = self.system.shapes
        return shapes if self.target.has_mission else np.ones(len(shapes))

    @cached_property
    def exposures(self) -> Array:
        """A unit's hazard is (rate × exposure) ^ power."""
        return np.asarray(self.hours * mean_over_scale(self.powers))

    def is_required(self, measure: str) -> bool:
        """A target for the MTTR asks nothing of the parts' lives."""
        return measure == "mttr" or self.target.measure != "mttr"

    def weights(self, method: str) -> Array:
        """The share of each part's failures that the method counts against the system."""
        return self.importance if METHODS[method].uses_importance else np.ones(len(self.hours))

    def hazards(self, rates: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.asarray((rates * self.exposures) ** self.powers)

    def in_measure(self, measure: str, figures: Figures) -> Array:
        """Return each node's figure in hours, per hour or as a probability."""
        rates = figures.rates
        if measure in ("reliability", "unreliability"):
            hazards = self.hazards(rates)
            return np.asarray(np.exp(-hazards) if measure == "reliability" else -np.expm1(-hazards))
        if measure == "weibull_scale":
            return np.asarray(mtbf_of(rates) / mean_over_scale(self.system.shapes))
        return {"failure_rate": rates, "mtbf": mtbf_of(rates), "mttr": figures.repair_times}[
            measure
        ]

    def rates_from(self, measure: str, values: Array) -> Array:
        """Undo ``in_measure``, for a measure of life."""
        if measure in ("reliability", "unreliability"):
            both = values, complements(values)
            hazards = hazard(*(both if measure == "reliability" else both[::-1]))
            return np.asarray(hazards ** (1 / self.powers) / self.exposures)
        if measure == "weibull_scale":
            return np.asarray(1 / (values * mean_over_scale(self.system.shapes)))
        return values if measure == "failure_rate" else np.asarray(1 / values)


def uses_repair(criterion: Criterion) -> bool:
    return criterion.mission.target.counts_repairs or isinstance(criterion, FailureFrequency)


def _column(system: System, rows: Sequence[Mapping[str, Any]], key: str) -> Array:
    values = np.full(len(system.tree), np.nan)
    values[system.tree.is_part] = np.array([row.get(key) for row in rows], dtype=float)
    return values


def _if_readable(system: System, field: str) -> Array:
    """A column that cannot be read played no part in the allocation."""
    try:
        return np.where(system.tree.is_part, getattr(system, field), np.nan)
    except InputError:
        return np.full(len(system.tree), np.nan)


def _life_inputs(mission: Mission, has_hours: bool, least: float) -> list[str]:
    """Start with the measure that the user's file has. ``least`` is the smallest hazard."""
    system, target = mission.system, mission.target
    is_stated = not np.isnan(system.stated("reliability")[system.tree.is_part]).all()
    inputs = []
    if not has_hours or (is_stated and target.has_mission):
        is_failure_side = target.measure == "unreliability" or "unreliability" in system.data
        inputs.append("unreliability" if is_failure_side or least < _READABLE else "reliability")
    if has_hours:
        is_rate = "failure_rate" in system.data or target.measure == "failure_rate"
        inputs += ["failure_rate", "mtbf"] if is_rate else ["mtbf"]
        if is_rate and "mtbf" in system.data:
            inputs[-2:] = "mtbf", "failure_rate"
        inputs += ["weibull_scale"] if (system.shapes != 1).any() else []
    return inputs


def specification_of(
    allocations: Sequence[Allocation],
    system: System,
    target: Target,
    improve: str,
    spelling: Spelling,
) -> Specification:
    mission, parts = Mission(system, target), system.tree.is_part
    has_hours = not np.isnan(mission.hours[parts]).any()
    powers = system.shapes if target.has_mission else np.ones(len(parts))
    hours = np.nan_to_num(mission.hours, nan=1) if has_hours else np.ones(len(parts))
    exposures = hours * mean_over_scale(powers)

    def rates_of(hazards: Array) -> Array:
        return np.where(parts, hazards ** (1 / powers) / exposures, np.nan)

    required = {}
    for one in allocations:
        rates, works, fails, repair_times = (
            _column(system, one.subsystems, key)
            for key in ("failure_rate", "reliability", "unreliability", "mttr")
        )
        rates = rates if has_hours else rates_of(hazard(works, fails))
        required[one.method] = Figures(rates, repair_times)
    present = Figures(rates_of(mission.present), _if_readable(system, "repair_times"))
    every = np.array([present.rates, *(own.rates for own in required.values())])
    hazards = (every * exposures) ** powers
    inputs = _life_inputs(mission, has_hours, hazards[hazards > 0].min(initial=math.inf))
    if uses_repair(criterion_of(mission, improve)):
        leads = target.measure == "mttr" or improve == "mttr"
        inputs = ["mttr", *inputs] if leads else [*inputs, "mttr"]
    importance = np.ones(len(parts))
    if any(METHODS[method].uses_importance for method in required):
        importance = system.values("importance", 1)
    # A fault tree's own deviates cannot be stored, and without them the spread would be too small.
    factors = _if_readable(system, "error_factors") * (1 if system.deviates is None else np.nan)
    level = (allocations[0].confidence or {}).get("level")
    return Specification(
        system, target, hours, importance, present, required, inputs, spelling, factors, level
    )
