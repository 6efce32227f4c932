"""A fault tree's random deviates, as samples of its events' hazards."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from relmoo.common import Array
from relmoo.formats import Estimate, FaultTreeModel
from relmoo.models._fault_trees._lives import required_parameter
from relmoo.systems.internal import hazard


def _as_hazards(probabilities: Array) -> Array:
    fails = probabilities.clip(0, 1)
    return hazard(1 - fails, fails)


class EventDeviates:
    """The deviates of a system that stays as it is, whose parts ``probabilities`` tells."""

    def __init__(
        self,
        model: FaultTreeModel,
        time: float | None,
        probabilities: Callable[[Sequence[Estimate]], Array],
    ) -> None:
        self._model, self._time, self._probabilities = model, time, probabilities

    def _sampled(self, random: np.random.Generator, size: int) -> list[Estimate]:
        return self._model.sampled(self._time, random, size)

    @cached_property
    def is_uncertain(self) -> Array:
        few = np.atleast_2d(self._probabilities(self._sampled(np.random.default_rng(0), 64)))
        return np.asarray((few != few[0]).any(axis=0))

    def sampler(self, random: np.random.Generator, size: int) -> Callable[[Array], Array]:
        rows = _as_hazards(self._probabilities(self._sampled(random, size)))
        return lambda hazards: np.broadcast_to(rows, (size, len(hazards)))


def _side_by_side(estimates: Sequence[Estimate]) -> Array:
    return np.stack(np.broadcast_arrays(*(own.probability for own in estimates)), axis=-1)


class RequiredDeviates(EventDeviates):
    """The deviates of a system with a part for each estimate, whose requirement scales them."""

    def __init__(
        self, model: FaultTreeModel, time: float | None, means: Sequence[Estimate]
    ) -> None:
        super().__init__(model, time, _side_by_side)
        self._means = means

    def sampler(self, random: np.random.Generator, size: int) -> Callable[[Array], Array]:
        return _Scaled(self._means, self._sampled(random, size), size)


class _Scaled:
    def __init__(self, means: Sequence[Estimate], sampled: Sequence[Estimate], size: int) -> None:
        self._pairs, self._size = list(zip(means, sampled, strict=True)), size

    def __call__(self, hazards: Array) -> Array:
        rows = np.tile(-np.expm1(-hazards), (self._size, 1))
        for position, (mean, sample) in enumerate(self._pairs):
            required = float(rows[0, position])
            if not np.ndim(sample.probability) or not mean.probability:
                continue
            parameter = required_parameter(mean.law, required) if mean.law else math.nan
            if mean.law and sample.law and math.isfinite(parameter) and mean.law.parameter:
                scaled = sample.law.parameter * (parameter / mean.law.parameter)
                rows[:, position] = sample.law.with_parameter(scaled).probability
            else:
                rows[:, position] = sample.probability * (required / mean.probability)
        return _as_hazards(rows)
