"""Model files of the kind "availability"."""

from typing import Any

import numpy as np
from pydantic import Field

from relmoo.common import Array, at, first
from relmoo.errors import InputError
from relmoo.formats import Names, Rows
from relmoo.models._fields import Hours
from relmoo.models._rated import RatedMember, RatedModel
from relmoo.problems import AvailabilityAllocation
from relmoo.problems.internal import USUAL_RANGE
from relmoo.systems.internal import Target


class _Subsystem(RatedMember):
    max_mtbf: Hours | None = None
    min_mttr: Hours | None = None
    mtbf_cost: float | None = None
    mttr_cost: float | None = None
    exponent: float | None = None


class AvailabilityModel(RatedModel):
    KIND = "availability"
    REPORT = "availability"

    objectives: Names = Field(default_factory=lambda: ["cost", "unavailability"])
    target: float | None = None
    budget: float | None = None
    exponent: float = 1.0
    subsystems: Rows[_Subsystem]
    assemblies: list[RatedMember] = Field(default_factory=list)

    @property
    def system_target(self) -> Target | None:
        with at("target"):
            return None if self.target is None else Target("availability", self.target)

    def _of_parts(self, field: str, default: Any) -> Array:
        """Return each part's value of a field, or the default where it has none."""
        values = self.system.values(field)[self.system.tree.is_part]
        return np.where(np.isnan(values), default, values)

    def problem(self) -> AvailabilityAllocation:
        system, parts = self.system, self.system.tree.is_part
        system.refuse_gaps(parts & np.isnan(system.repair_times), "mttr")
        mttr = system.repair_times[parts]
        mtbf = self._of_parts("mtbf", system.stated("mtbf")[parts])
        if (k := first(np.isnan(mtbf))) is not None:
            raise InputError(f"subsystem {self.names[k]!r} never fails, so leave it out")
        return AvailabilityAllocation(
            mtbf=mtbf,
            mttr=mttr,
            max_mtbf=self._of_parts("max_mtbf", mtbf * USUAL_RANGE),
            min_mttr=self._of_parts("min_mttr", mttr / USUAL_RANGE),
            mtbf_cost=self._of_parts("mtbf_cost", 1),
            mttr_cost=self._of_parts("mttr_cost", 1),
            exponent=self._of_parts("exponent", self.exponent),
            target=self.target,
            budget=self.budget,
            objectives=self.objectives,
            names=self.names,
            _system=system,
        )
