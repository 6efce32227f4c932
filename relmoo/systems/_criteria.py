"""What each kind of target limits, as one figure that rises with every part's hazard."""

import math
from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from relmoo.common import Array
from relmoo.systems._mission import Mission, Operation

#: The relative step with which the slopes' own change is measured.
_STEP = 1e-4


class Criterion(ABC):
    """Takes rows of hazards, with a column for each node. ``allowed`` meets the target.

    The hazards are those of the ``mission``, which for a target that counts repairs is an
    ``Operation``.
    """

    #: The share of ``allowed`` that is held back, so that any other arithmetic agrees.
    SAFETY = 1e-12

    def __init__(self, mission: Mission) -> None:
        self.mission, self._blocks = mission, mission.system.blocks

    @property
    def plain(self) -> "Criterion":
        """The criterion at the stated rates, with no regard to their uncertainty."""
        return self

    @property
    def allowed(self) -> float:
        return self.mission.target.strict_hazard

    @property
    def is_convex(self) -> bool:
        """Whether the figure is proven to be convex in the hazards."""
        return False

    @abstractmethod
    def figures(self, hazards: Array, slopes: bool = False) -> tuple[Array, Array]:
        """Return each row's figure, and if asked its slopes."""

    def of(self, hazards: Array) -> float:
        return float(self.figures(hazards[None])[0][0])

    def in_own_terms(self, figure: float) -> float:
        """Return a figure in the target's measure."""
        target = self.mission.target
        if target.measure == "unreliability":
            return -math.expm1(-figure)
        if target.measure in ("reliability", "availability"):
            return math.exp(-figure)
        return figure / target.hours if target.measure == "failure_rate" else figure


class MissionHazard(Criterion):
    """The system's -ln R over the mission, without repair."""

    @property
    def is_convex(self) -> bool:
        return self._blocks.is_convex

    def figures(self, hazards: Array, slopes: bool = False) -> tuple[Array, Array]:
        carried = self._blocks.mission(hazards, slopes)
        return carried.total, carried.slopes

    def in_own_terms(self, figure: float) -> float:
        if self.mission.target.measure == "mtbf":
            return self.mission.target.hours / figure if figure else math.inf
        return super().in_own_terms(figure)


class _MeanRate(Criterion):
    """One over a mean time, whatever the mission's length."""

    SAFETY = 1e-9

    @property
    def allowed(self) -> float:
        return replace(self.mission.target, time=None).hazard

    def in_own_terms(self, figure: float) -> float:
        if self.mission.target.measure == "mtbf":
            return 1 / figure if figure else math.inf
        return figure


class FirstFailure(_MeanRate):
    """One over the mean time to the system's first failure, without repair."""

    def figures(self, hazards: Array, slopes: bool = False) -> tuple[Array, Array]:
        lives, elasticities = zip(
            *(self.mission.survival(row).mean_life(slopes) for row in hazards), strict=True
        )
        rates = 1 / np.array(lives)
        return rates, rates[:, None] * self._powers * np.array(elasticities) / _nonzero(hazards)

    def nearby(self, hazards: Array, rows: Array) -> Array:
        """Return the figures of many rows about one design, far sooner and to about 0.1%."""
        survival = self.mission.survival(hazards)
        return np.asarray(1 / survival.nearby_lives(rows / _nonzero(hazards), self._powers))

    @property
    def _powers(self) -> Array | float:
        """The power of a part's hazard at a time, in the hazard that the mission has for it."""
        return 1 if self.mission.target.has_mission else self._blocks.shapes


class FailureFrequency(_MeanRate):
    """The system's failures for each hour that it is up, in the steady state."""

    def figures(self, hazards: Array, slopes: bool = False) -> tuple[Array, Array]:
        rates, hours = self.mission.calendar_rates(hazards), self.mission.system.repair_times
        down = np.log1p(rates * hours)
        present, failures = self._blocks.steady(down, rates)
        assert failures is not None
        if not slopes:
            return failures.total, failures.slopes
        # A unit that is down longer exposes the others. The frequency is the slope of the
        # unavailability along the rates, exactly so for independent active units.
        steps = _STEP / np.fmax.reduce(rates / _nonzero(down) * (down > 0), axis=1).clip(1e-200)
        moved = self._blocks.steady(down + steps[:, None] * rates)[0]
        exposure = np.maximum(moved.slopes - present.slopes, 0) / steps[:, None]
        by_rate = failures.slopes + exposure * hours / (1 + rates * hours)
        powers = self._blocks.shapes if self.mission.target.has_mission else 1
        return failures.total, by_rate * rates / _nonzero(hazards) / powers


class Unavailability(Criterion):
    """The system's -ln A in the steady state."""

    @property
    def is_convex(self) -> bool:
        return self._blocks.is_convex_with_repair

    def figures(self, hazards: Array, slopes: bool = False) -> tuple[Array, Array]:
        carried = self._blocks.steady(hazards)[0]
        return carried.total, carried.slopes


class MeanRepairTime(Criterion):
    """The mean of the repair times, weighted by how often each unit fails."""

    def __init__(self, operation: Operation) -> None:
        super().__init__(operation)
        tree = operation.system.tree
        self._parts = tree.is_part
        self._weights = tree.copies / float(
            (operation.known_rates() * tree.copies)[tree.is_part].sum() or 1
        )

    @property
    def is_convex(self) -> bool:
        return True

    def figures(self, hazards: Array, slopes: bool = False) -> tuple[Array, Array]:
        times = np.ascontiguousarray((self._weights * np.expm1(hazards))[:, self._parts])
        return times.sum(axis=1), self._weights * np.exp(hazards)


def _nonzero(values: Array) -> Array:
    return np.where(values > 0, values, 1)


def criterion_of(mission: Mission, improve: str = "mtbf") -> Criterion:
    """Return what the target means for the system. ``improve`` counts for an availability only."""
    system, target = mission.system, mission.target
    if target.measure == "availability":
        return Unavailability(Operation.of(mission, improve))
    if target.measure == "mttr":
        return MeanRepairTime(Operation.of(mission, "mttr"))
    is_over_mission = target.is_probability or (target.measure == "failure_rate" and target.time)
    if is_over_mission or system.has_constant_rate:
        return MissionHazard(mission)
    return FailureFrequency(mission) if system.is_repaired else FirstFailure(mission)
