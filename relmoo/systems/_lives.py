"""How units fail. Everything else works on hazards, -ln R, and so takes any life."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relmoo.common import MAGNITUDE, Array, Range, complements

#: Wide enough for any measured life, and narrow enough that its moments stay finite.
WEIBULL_SHAPE = Range(0.1, 50)
#: The hazard at which a tenth of the units have failed.
B10_HAZARD = -math.log(0.9)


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

    def required(self, hazard: Array, hours: Array, in_mission: bool) -> dict[str, Array]:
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


def mean_over_scale(shapes: Array) -> Array:
    """Return a Weibull life's mean over its scale, which is 1 for a constant rate."""
    distinct, position = np.unique(shapes, return_inverse=True)
    return np.array([math.gamma(1 + 1 / shape) for shape in distinct.tolist()])[position]


@dataclass(frozen=True, eq=False)
class Weibull(Life):
    """R = exp(-(t / scale)^shape), in operating hours from new. A repair makes a unit new again.

    Without a mission, its hazard in an hour is that of its mean life.
    """

    shape: Array
    scale: Array

    @cached_property
    def _mean_over_scale(self) -> Array:
        return mean_over_scale(np.nan_to_num(self.shape, nan=1))

    def hazard(self, hours: Array, in_mission: bool) -> Array:
        if not in_mission:
            return np.asarray(hours / (self.scale * self._mean_over_scale))
        with np.errstate(over="ignore"):
            hazards = np.minimum((hours / self.scale) ** self.shape, MAGNITUDE.high)
        return np.where(np.isnan(self.scale), np.nan, hazards)

    def stated(self) -> dict[str, Array]:
        mean = self.scale * self._mean_over_scale
        return {"failure_rate": 1 / mean, "mtbf": mean, **self._parameters(self.scale)}

    def required(self, hazard: Array, hours: Array, in_mission: bool) -> dict[str, Array]:
        relative = hazard ** (1 / self.shape) if in_mission else hazard * self._mean_over_scale
        return self._parameters(np.where(np.isnan(self.shape), np.nan, hours * mtbf_of(relative)))

    def _parameters(self, scale: Array) -> dict[str, Array]:
        b10_life = scale * B10_HAZARD ** (1 / self.shape)
        return {"weibull_shape": self.shape, "weibull_scale": scale, "b10_life": b10_life}
