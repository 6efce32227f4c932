"""What a design review asks of a solution: its named designs, and what each would change."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from relmoo.allocating._importance import risk_shares
from relmoo.allocating._margins import Standing, hazard_in, part_margin, standing, system_margin
from relmoo.allocating._review import Changes, shares_of_rows
from relmoo.common import Array
from relmoo.problems import (
    AvailabilityAllocation,
    CostReliability,
    Design,
    FuzzyFMA,
    LowCarbon,
    MinimumEffort,
)
from relmoo.problems.internal import SystemCost, settings_of
from relmoo.solving import Solution
from relmoo.systems import Structure
from relmoo.systems.internal import System, Target, circuit_of

_TARGETS = {"target": "reliability"} | {
    f"target_{measure}": measure
    for measure in ("unreliability", "availability", "mtbf", "failure_rate", "mttr")
}
_ALWAYS_IN_SERIES = MinimumEffort | FuzzyFMA | LowCarbon
#: The measures that give a subsystem's hazard, of which its row has at least one.
_BY_ROW = ("availability", "reliability", "failure_rate")
#: Stands in where a repaired system has no target, as only the measure counts.
_ANY_AVAILABILITY = Target("availability", 0.5)
#: The subsystems' figures give the system's to this share, or else they are not the structure's.
_AGREEMENT = 1e-6


def _beside(present: Mapping[str, Any], required: Mapping[str, Any]) -> dict[str, Any]:
    return {**required, **{f"present_{key}": own for key, own in present.items()}}


@dataclass(frozen=True)
class Dependence:
    """For each part of a structure, given the system's unreliability Q: Birnbaum's measure, the
    share of Q that a perfect part would remove, and Q once the part has failed."""

    birnbaum: Array
    fussell_vesely: Array
    if_failed: Array


@dataclass(frozen=True, eq=False)
class DesignReview:
    """The figures of a relmoo problem's solution that only its report needs.

    ``system`` is the model's, if it has one. ``row_of_part`` gives each part of the structure its
    subsystem, where some are copies of one.
    """

    solution: Solution
    system: System | None = None
    row_of_part: list[int] | None = None

    @cached_property
    def design(self) -> Design:
        found: Design = self.solution.problem.describe(self.solution.recommended)
        return found

    @cached_property
    def target(self) -> Target | None:
        settings = settings_of(self.solution.problem)
        key = next((key for key in settings if key in _TARGETS), None)
        if key is None:
            return None
        measure, value = _TARGETS[key], settings[key]
        if measure.endswith("reliability") and "unreliability" not in self.design.system:
            return Target("availability", value if measure == "reliability" else 1 - value)
        return Target(measure, value)

    @cached_property
    def limits(self) -> dict[str, float]:
        """The most that each of the system's figures may be, apart from the target."""
        settings, figures = settings_of(self.solution.problem), self.design.system
        budget = {"cost": settings["budget"]} if "budget" in settings.keys() - figures else {}
        return budget | {key: limit for key, limit in settings.items() if key in figures}

    @cached_property
    def extremes(self) -> dict[str, int]:
        """The front's best design in each objective; of equals, the best in the others."""
        F, names = self.solution.F, self.solution.problem.objective_names
        return {name: int(np.lexsort([*F.T[::-1], F[:, k]])[0]) for k, name in enumerate(names)}

    @cached_property
    def recommended_index(self) -> int | None:
        """The recommended design's row, unless it is no point of the front."""
        rows = np.flatnonzero((self.solution.recommended == self.solution.X).all(axis=1))
        return int(rows[0]) if len(rows) else None

    @cached_property
    def present(self) -> Design | None:
        """The system as it is today, for the problems that improve on one."""
        problem = self.solution.problem
        if isinstance(problem, CostReliability):
            return problem.describe(problem.cost_model.r_min)
        if isinstance(problem, MinimumEffort | SystemCost):
            return problem.describe(problem.xu)
        if isinstance(problem, AvailabilityAllocation):
            size = len(problem.names)
            return problem.describe(np.r_[problem.xl[:size], problem.xu[size:]])
        return None

    @cached_property
    def today(self) -> Standing | None:
        return self.standing(self.present) if self.present else None

    def standing(self, design: Design) -> Standing | None:
        return standing(design.system, self.target) if self.target else None

    def system_margin(self, design: Design) -> float | None:
        """Return the present system's margin against what a design achieves."""
        if self.present is None:
            return None
        figures = _beside(self.present.system, design.system)
        return system_margin(figures, self.target or _ANY_AVAILABILITY)

    def changes(self, design: Design) -> Changes | None:
        """Return each part's present margin against what a design asks of it."""
        if self.present is None:
            return None
        # Without a target, only a repaired system has a present state.
        target = self.target or _ANY_AVAILABILITY
        margins = [
            part_margin(_beside(before, after), target)
            for before, after in zip(self.present.subsystems, design.subsystems, strict=True)
        ]
        return Changes.of(margins, self.shares)

    @cached_property
    def structure(self) -> Structure | None:
        """The structure, where it is known and the subsystems are not simply in series."""
        own = self.system.structure if self.system else None
        own = own or getattr(self.solution.problem, "structure", None)
        return None if own is None or own.is_series else own

    @cached_property
    def is_known_series(self) -> bool:
        problem = self.solution.problem
        tells = hasattr(problem, "structure") or isinstance(problem, _ALWAYS_IN_SERIES)
        return self.structure is None and (tells or self.system is not None)

    @cached_property
    def shares(self) -> Array | None:
        """Each subsystem's share of the recommended design's risk, where that can be told."""
        problem, rows = self.solution.problem, self.design.subsystems
        if self.system and isinstance(problem, SystemCost | AvailabilityAllocation):
            return shares_of_rows(self.system, self.target or _ANY_AVAILABILITY, rows)
        if not self.is_known_series:
            return None
        if isinstance(problem, MinimumEffort):
            return risk_shares(self.solution.recommended, problem.quantity * problem.duty_cycle)
        measure = next(own for own in _BY_ROW if hazard_in(rows[0], own) is not None)
        hazards = np.array([hazard_in(row, measure) for row in rows], dtype=float)
        units = np.array([row.get("quantity", 1) for row in rows], dtype=float)
        if self.system:
            units = self.system.tree.copies[self.system.tree.is_part]
        if self.row_of_part:
            units = np.bincount(self.row_of_part)
        # Copies that only the problem knows of would make these shares wrong.
        total = hazard_in(self.design.system, measure) or 0
        is_whole = np.isfinite(total) and np.isclose(hazards @ units, total, _AGREEMENT, 0)
        return risk_shares(hazards, units) if is_whole else None

    @cached_property
    def dependence(self) -> Dependence | None:
        """How the recommended design leans on each part, if its ``structure`` is of single rows."""
        rows, system = self.design.subsystems, self.design.system
        key = "unavailability" if "unavailability" in system else "unreliability"
        if self.structure is None or key not in system or not all(key in row for row in rows):
            return None
        Q = np.array([rows[k][key] for k in self.row_of_part or range(len(rows))], dtype=float)
        if len(Q) != self.structure.n_parts:
            return None
        _, (fails,), (slopes,) = circuit_of(self.structure).run(1 - Q[None], Q[None], True)
        if not np.isclose(fails, system[key], _AGREEMENT, 0):
            return None
        if_failed = np.minimum(fails + slopes * (1 - Q), 1)
        return Dependence(slopes, slopes * Q / (fails or 1), if_failed)
