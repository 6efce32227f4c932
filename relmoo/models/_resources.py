"""What the models with resources share: limits, laws of use, and a sweep of the trade-off."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import Field

from relmoo.common import at
from relmoo.formats import Names, Schema, read_structure
from relmoo.models._model import Model, Sweep
from relmoo.problems import Law
from relmoo.solving import Solution, sensitivity

#: A sweep multiplies a limit by these, and gives the solver so many seconds for each.
_SWEEP_FACTORS = (0.7, 0.8, 0.9, 0.95, 1.05, 1.1, 1.2, 1.3)
_SWEEP_SECONDS = 1.0
#: A target's hazard moves by this power of the factor, as cost follows it only slowly. With many
#: nines it follows more slowly still, and the power is twice their number.
_TARGET_POWER = 4


def trade_off(solution: Solution) -> Sweep | None:
    """Move the tightest limit, or the target if a resource is minimised, to either side."""
    problem = solution.problem
    if problem.n_obj > 1:
        return None
    minimises_resource = problem.objective_names not in (["unreliability"], ["unavailability"])
    if minimises_resource and problem.target:
        setting, values = _nearby_targets(problem)
    elif not minimises_resource and problem.limits:
        used = problem.describe(solution.recommended).system
        setting = max(problem.limits, key=lambda name: used[name] / problem.limits[name])
        values = [problem.limits[setting] * factor for factor in _SWEEP_FACTORS]
    else:
        return None
    return Sweep.of(setting, sensitivity(problem, setting, values, time_limit=_SWEEP_SECONDS))


def _nearby_targets(problem: Any) -> tuple[str, list[float]]:
    """Return a setting and its values, as reliabilities or unreliabilities, whichever is small."""
    nines = -math.log10(problem.target_unreliability)
    hazard_factors = np.power(_SWEEP_FACTORS, max(_TARGET_POWER, 2 * nines)).tolist()
    if problem.target_unreliability < 0.5:
        setting = "target_unreliability"
        log_reliability = math.log1p(-problem.target_unreliability)
        values = [-math.expm1(log_reliability * factor) for factor in hazard_factors]
    else:
        setting = "target"
        values = [problem.target**factor for factor in hazard_factors]
    return setting, [value for value in values if 0 < value < 1]


def per_row(model: Model, rows: list[Any], key: str) -> list[Any]:
    """Return each row's value, or the model's where the row has none."""
    values = (getattr(row, key, None) for row in rows)
    return [getattr(model, key) if value is None else value for value in values]


class LawEntry(Schema):
    """A law as a file states it: how a resource grows with the units or their reliability."""

    law: str
    exponent: float | list[float] | None = None
    rate: float | list[float] | None = None
    time: float | list[float] | None = None

    def built(self, place: str) -> Law:
        with at(place):
            return Law(self.law, **self.model_dump(exclude={"law"}, exclude_none=True))


class LimitedModel(Model):
    """A model whose designs use resources, such as cost and weight, that may have limits."""

    REPORT = "redundancy"

    objectives: Names = Field(default_factory=lambda: ["unreliability"])
    target: float | None = None
    target_unreliability: float | None = None
    limits: dict[str, float] = Field(default_factory=dict)
    laws: dict[str, LawEntry] = Field(default_factory=dict)
    structure: dict[str, Any] | None = None
    time_limit: float = 60.0

    @classmethod
    def overridden(cls, content: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
        """Also take ``cost_limit=`` and the like, each for one entry of ``limits``."""
        new_limits, others = {}, {}
        for key, value in overrides.items():
            if key.endswith("_limit") and key != "time_limit":
                new_limits[key.removesuffix("_limit")] = value
            else:
                others[key] = value
        merged = super().overridden(content, others)
        if new_limits and isinstance(limits := merged.get("limits", {}), dict):
            merged["limits"] = limits | new_limits
            merged["reference"] = None
        return merged

    def sweep(self, solution: Solution) -> Sweep | None:
        return trade_off(solution)

    def _shared_arguments(self, names: tuple[str, ...]) -> dict[str, Any]:
        return {
            "objectives": self.objectives,
            "target": self.target,
            "target_unreliability": self.target_unreliability,
            "limits": self.limits,
            "laws": {name: law.built(f"laws, {name}") for name, law in self.laws.items()},
            "structure": read_structure(self.structure, names),
            "time_limit": self.time_limit,
        }
