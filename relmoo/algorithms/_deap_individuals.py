"""DEAP individuals and fitnesses that respect constraints, and need nothing from ``creator``."""

import copy
from collections.abc import Sequence
from typing import Any

from deap import base

#: An infeasible design scores at least this, which is beyond any objective.
_LEAST_PENALTY = 1e100
#: A larger violation counts as this, which keeps the score finite.
_MOST_VIOLATION = 1e50


def penalty(violation: float) -> float:
    """Return an infeasible design's score, which grows with its violation."""
    return _LEAST_PENALTY * (1 + min(violation, _MOST_VIOLATION))


class PenalisedValues(tuple[float, ...]):
    """What an infeasible design scores, with its true objectives attached."""

    objectives: tuple[float, ...]


class Fitness(base.Fitness):  # type: ignore[misc]
    """Shows its true ``values``, but with a violation loses every comparison to one without.

    Unlike DEAP's ``ConstrainedFitness``, it works with ``selNSGA2`` and survives cloning.
    """

    def __init__(self, weights: Sequence[float], violation: float = 0.0) -> None:
        self.weights, self.violation = tuple(weights), violation
        self._values: tuple[float, ...] = ()

    @property
    def values(self) -> tuple[float, ...]:
        return self._values

    @values.setter
    def values(self, values: Sequence[float]) -> None:
        if self.violation:
            self._values = tuple(getattr(values, "objectives", values))
            self.wvalues = (-penalty(self.violation),) * len(self.weights)
        else:
            self._values = tuple(values)
            pairs = zip(values, self.weights, strict=True)
            self.wvalues = tuple(value * weight for value, weight in pairs)

    @values.deleter
    def values(self) -> None:
        self._values = self.wvalues = ()

    def __deepcopy__(self, memo: dict[int, Any]) -> "Fitness":
        return copy.copy(self)


class Individual(list[float]):
    """A design whose objectives are all minimised."""

    def __init__(self, values: Sequence[float], n_obj: int) -> None:
        super().__init__(values)
        self.fitness = Fitness((-1.0,) * n_obj)
