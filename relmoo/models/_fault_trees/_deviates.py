"""Samples of a fault tree's events, from its random deviates and from error factors."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from relmoo.common import Array
from relmoo.formats import Estimate, FaultTreeModel
from relmoo.models._fault_trees._lives import required_parameter
from relmoo.systems.internal import hazard


def _as_hazards(probabilities: Array) -> Array:
    fails = probabilities.clip(0, 1)
    return hazard(1 - fails, fails)


def _times(estimate: Estimate, factor: Array | float) -> Estimate:
    """Multiply the failure rate, or the probability where there is no law."""
    if (law := estimate.law) is None:
        return replace(estimate, probability=estimate.probability * factor)
    law = law.with_parameter(law.parameter / factor if law.wears_out else law.parameter * factor)
    return replace(estimate, probability=law.probability, law=law)


def _required(mean: Estimate, sample: Estimate, probability: float) -> Estimate:
    """Scale the samples by the factor that brings their mean estimate to the probability."""
    if not np.ndim(sample.probability) or not mean.probability > 0:
        return replace(sample, probability=probability)
    if mean.law and sample.law and (present := float(mean.law.parameter)):
        parameter = required_parameter(mean.law, probability)
        if math.isfinite(parameter):
            return _times(
                sample, present / parameter if mean.law.wears_out else parameter / present
            )
    return replace(sample, probability=sample.probability * (probability / mean.probability))


@dataclass(frozen=True, eq=False)
class EventSamples:
    """With ``means``, a design has a hazard for each estimate, and scales its samples.

    ``top`` gives the top's probability from estimates.
    """

    samples: Sequence[Estimate]
    means: Sequence[Estimate] | None
    top: Callable[[Sequence[Estimate]], Array]
    size: int

    def _of(self, design: Array) -> Sequence[Estimate]:
        found = self.samples
        if self.means is not None:
            found = list(map(_required, self.means, found, (-np.expm1(-design)).tolist()))
        return [replace(own, probability=np.minimum(own.probability, 1)) for own in found]

    def hazards(self, design: Array) -> Array:
        columns = [np.broadcast_to(own.probability, self.size) for own in self._of(design)]
        return _as_hazards(np.stack(columns, axis=-1))

    def system_hazards(self, design: Array) -> Array:
        return np.broadcast_to(_as_hazards(np.asarray(self.top(self._of(design)))), self.size)


@dataclass(frozen=True, eq=False)
class EventDeviates:
    """``owners`` has the estimate of each part of a system; see ``EventSamples`` for the rest."""

    model: FaultTreeModel
    time: float | None
    owners: Array
    means: Sequence[Estimate] | None
    top: Callable[[Sequence[Estimate]], Array]

    @cached_property
    def is_uncertain(self) -> Array:
        if not self.model.has_deviates:
            return np.zeros(len(self.owners), dtype=bool)
        few = self.model.sampled(self.time, np.random.default_rng(0), 2)
        is_sampled = [any(map(np.ndim, (own.probability, *own.shares))) for own in few]
        return np.asarray(np.array(is_sampled)[self.owners])

    def sampled(self, sigmas: Array, random: np.random.Generator, size: int) -> EventSamples:
        from scipy.special import ndtri

        samples = self.model.sampled(self.time, random, size)
        # Each estimate takes the same even spread of values, in an order of its own.
        scores = ndtri((np.arange(size) + 0.5) / size)
        for owner, sigma in dict(zip(self.owners.tolist(), sigmas.tolist(), strict=True)).items():
            if sigma and not np.ndim(samples[owner].probability):
                samples[owner] = _times(samples[owner], np.exp(sigma * random.permutation(scores)))
        return EventSamples(samples, self.means, self.top, size)
