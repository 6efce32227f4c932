"""How units fail. Everything else works on hazards, -ln R, and so takes any life."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relmoo.common import Array, complements


class Life(ABC):
    """One kind of life. Its arrays have an entry for each node, and NaN for other kinds' nodes."""

    @abstractmethod
    def hazard(self, hours: Array, in_mission: bool) -> Array:
        """Return one unit's hazard over its hours: those of a mission, or of one system hour."""

    @abstractmethod
    def stated(self) -> dict[str, Array]:
        """Return the life's parameters as they were given, by their names in a result."""

    def relative_hazard(self, duty_cycle: Array) -> Array:
        """Return hazards up to a common factor, where that takes no mission time; else NaN."""
        return np.full(len(duty_cycle), np.nan)

    def required(self, hazard: Array, hours: Array) -> dict[str, Array]:
        """Return the parameters that give such a hazard, beside rates and probabilities."""
        return {}


def hazard(R: Array, Q: Array) -> Array:
    """Return -ln R, from whichever of R and Q = 1 - R holds more digits."""
    return np.where(Q < 0.5, -np.log1p(-np.minimum(Q, 0.5)), -np.log(np.maximum(R, 1e-300)))


def mtbf_of(failure_rate: Array) -> Array:
    """Return 1 / rate, and NaN for a unit that never fails."""
    return np.asarray(1 / np.where(failure_rate > 0, failure_rate, np.nan))


@dataclass(frozen=True, eq=False)
class ConstantRate(Life):
    """An exponential life, with its failures per operating hour."""

    failure_rate: Array

    def hazard(self, hours: Array, in_mission: bool) -> Array:
        return np.asarray(self.failure_rate * hours)

    def stated(self) -> dict[str, Array]:
        return {"failure_rate": self.failure_rate, "mtbf": mtbf_of(self.failure_rate)}

    def relative_hazard(self, duty_cycle: Array) -> Array:
        return np.asarray(self.failure_rate * duty_cycle)


@dataclass(frozen=True, eq=False)
class MissionReliability(Life):
    """The chance of lasting the mission, however long that is.

    A node that has an ``unreliability`` is known by that, which keeps its digits next to 1.
    """

    reliability: Array
    unreliability: Array | None = None

    @cached_property
    def _both(self) -> tuple[Array, Array]:
        works, fails = self.reliability, complements(self.reliability)
        if self.unreliability is None:
            return works, fails
        is_given = ~np.isnan(self.unreliability)
        return (
            np.where(is_given, complements(self.unreliability), works),
            np.where(is_given, self.unreliability, fails),
        )

    def hazard(self, hours: Array, in_mission: bool) -> Array:
        return self.relative_hazard(hours) if in_mission else np.full(len(hours), np.nan)

    def stated(self) -> dict[str, Array]:
        works, fails = self._both
        return {"reliability": works, "unreliability": fails}

    def relative_hazard(self, duty_cycle: Array) -> Array:
        return hazard(*self._both)
