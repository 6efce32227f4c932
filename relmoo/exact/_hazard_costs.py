"""Costs of lowering hazards, as the solver of ``_priced`` takes them. Each is convex."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np

from relmoo.common import Array
from relmoo.exact._cost_model import MAX_EXPONENT

#: An effort may cut a hazard to this share, which no target needs.
_DEEPEST_CUT = 1e-110


@dataclass(frozen=True, eq=False)
class HazardCosts:
    """What all have: the present hazards as ``highest``, and a ``weight`` on each cost."""

    highest: Array
    weight: Array

    def subset(self, chosen: Array) -> Self:
        own = {field.name: getattr(self, field.name) for field in fields(self)}
        return replace(self, **{key: values[chosen] for key, values in own.items()})


@dataclass(frozen=True, eq=False)
class MettasCosts(HazardCosts):
    """The cost of Mettas (2000), exp(steepness (R - present) / (ceiling - R)).

    The ``pole`` is the hazard of the ceiling.
    """

    pole: Array
    steepness: Array

    def _room(self, hazards: Array) -> Array:
        """Return the ceiling minus R, with all its digits."""
        return np.asarray(-np.exp(-self.pole) * np.expm1(self.pole - hazards))

    @cached_property
    def _scale(self) -> Array:
        return np.asarray(self.steepness * self._room(self.highest))

    @cached_property
    def lowest(self) -> Array:
        room = self._scale / (self.steepness + MAX_EXPONENT)
        least = self.pole - np.log1p(-room * np.exp(self.pole))
        return np.asarray(np.clip(least, np.nextafter(self.pole, np.inf), self.highest))

    def __call__(self, x: Array) -> Array:
        exponent = self._scale / self._room(x) - self.steepness
        return np.asarray(self.weight * np.exp(exponent.clip(0, MAX_EXPONENT)))

    def log_price(self, x: Array) -> tuple[Array, Array]:
        room = self._room(x)
        exponent = self._scale / room
        log_price = np.log(self.weight * exponent / room) + exponent - self.steepness - x
        return log_price, (x - self.pole) * (np.exp(-x) * (exponent + 2) / room + 1)


@dataclass(frozen=True, eq=False)
class EffortCosts(HazardCosts):
    """The effort ln(present / new) of a hazard.

    Where ``of_downtime``, it is that of MTTR / MTBF instead, which is exp(hazard) - 1.
    """

    of_downtime: Array

    @cached_property
    def pole(self) -> Array:
        return np.zeros(len(self.highest))

    @cached_property
    def lowest(self) -> Array:
        return _DEEPEST_CUT * self.highest

    def __call__(self, x: Array) -> Array:
        ratio = self.highest / x
        if self.of_downtime.any():
            ratio = np.expm1(self.highest) / np.expm1(x)
        return np.asarray(self.weight * np.log(ratio))

    def log_price(self, x: Array) -> tuple[Array, Array]:
        if self.of_downtime.any():
            return np.log(self.weight / -np.expm1(-x)), x / np.expm1(x)
        return np.log(self.weight / x), np.ones(x.shape)


@dataclass(frozen=True, eq=False)
class PowerCosts(HazardCosts):
    """The cost (present / new)^exponent - 1, which is convex in the logarithm too."""

    lowest: Array
    exponent: Array

    @cached_property
    def pole(self) -> Array:
        return np.zeros(len(self.highest))

    def __call__(self, x: Array) -> Array:
        return np.asarray(self.weight * np.expm1(self.exponent * np.log(self.highest / x)))

    def log_price(self, x: Array) -> tuple[Array, Array]:
        growth = self.exponent * np.log(self.highest / x)
        return np.log(self.weight * self.exponent / x) + growth, self.exponent + np.ones(x.shape)
