"""A criterion's figure when the parts' true rates are uncertain."""

from statistics import NormalDist

import numpy as np

from relmoo.common import Array, Range
from relmoo.errors import InputError
from relmoo.systems._criteria import (
    Criterion,
    FirstFailure,
    MeanRepairTime,
    MissionHazard,
    Unavailability,
)
from relmoo.systems._mission import Operation
from relmoo.systems._spread import Spread, sample_size, work_of
from relmoo.systems._survival import LIFE_KNOTS

CONFIDENCE = Range(0.01, 0.999)
#: Each sample of standby with wear-out takes convolutions. Such systems have few parts, for which
#: so many Sobol points are enough.
_SAMPLES_OF_AGEING_STANDBY = 2**11
_TANGENT_STEPS, _DESIGNS_REMEMBERED = 8, 4


class _Derived(Criterion):
    """Limits the same figure as ``plain`` does, in another way."""

    def __init__(self, plain: Criterion) -> None:
        super().__init__(plain.mission)
        self._plain, self.SAFETY = plain, plain.SAFETY

    @property
    def plain(self) -> Criterion:
        return self._plain

    @property
    def allowed(self) -> float:
        return self._plain.allowed

    def in_own_terms(self, figure: float) -> float:
        return self._plain.in_own_terms(figure)


class Tangent(_Derived):
    """The plain figure at other hazards, times a scale. Near a design, it is a percentile."""

    def __init__(self, plain: Criterion, factors: Array, scale: float) -> None:
        super().__init__(plain)
        self.factors, self.scale = factors, scale

    def figures(self, hazards: Array, slopes: bool = False) -> tuple[Array, Array]:
        values, found = self._plain.figures(hazards * self.factors, slopes)
        return self.scale * values, self.scale * found * self.factors if slopes else found


class Percentile(_Derived):
    """The value that the true figure stays within, with the probability ``level``."""

    def __init__(self, plain: Criterion, spread: Spread, level: float) -> None:
        super().__init__(plain)
        self.spread, self.level, self.size = spread, level, spread.size
        self._recent: dict[bytes, Array] = {}
        is_ageing = self._blocks.has_ageing_standby
        if isinstance(plain, FirstFailure):
            if is_ageing:
                raise InputError(
                    "the mean life of a system with standby units that wear out or hold spares "
                    "takes too long to sample; give a reliability and a mission time instead"
                )
            self.size = sample_size(LIFE_KNOTS * work_of(spread.system))
        elif is_ageing and isinstance(plain, MissionHazard):
            self.size = _SAMPLES_OF_AGEING_STANDBY

    def samples(self, hazards: Array) -> Array:
        """Return the true figure of one design, in each sample."""
        hazards = np.where(self.mission.system.tree.is_part, hazards, 0)
        if (key := hazards.tobytes()) not in self._recent:
            if len(self._recent) == _DESIGNS_REMEMBERED:
                del self._recent[next(iter(self._recent))]
            self._recent[key] = self._sampled(hazards)
        return self._recent[key]

    def _sampled(self, hazards: Array) -> Array:
        if self.spread.of_tree is not None:
            return self.spread.of_tree.system_hazards(hazards)
        plain, system = self._plain, self.mission.system
        batches = self.spread.batches(self.mission, hazards, self.size)
        units = system.tree.copies * system.tree.is_part
        if isinstance(plain, FirstFailure):
            return np.concatenate([plain.nearby(hazards, rows) for _, rows in batches])
        if isinstance(plain, MeanRepairTime):
            assert isinstance(self.mission, Operation)
            # The mean is over all failures, whose number is uncertain too.
            failures = np.nan_to_num(self.mission.known_rates()) * units
            shares = failures / (failures.sum() or 1)
            means = [
                plain.figures(np.nan_to_num(rows))[0] / (own @ shares).clip(1e-300)
                for own, rows in batches
            ]
            return np.concatenate(means)
        is_series = system.structure is None and not system.is_redundant
        if is_series and isinstance(plain, MissionHazard | Unavailability):
            return np.concatenate([rows @ units for _, rows in batches])
        return np.concatenate([plain.figures(rows)[0] for _, rows in batches])

    def of_samples(self, samples: Array) -> float:
        return float(np.quantile(samples, self.level, method="higher"))

    def figures(self, hazards: Array, slopes: bool = False) -> tuple[Array, Array]:
        values = np.array([self.of_samples(self.samples(row)) for row in hazards])
        if not slopes:
            return values, np.empty((len(values), 0))
        pairs = zip(hazards, values.tolist(), strict=True)
        tangents = [self.tangent(row, value).figures(row[None], True)[1][0] for row, value in pairs]
        return values, np.array(tangents)

    def tangent(self, hazards: Array, value: float) -> Tangent:
        """Return the tangent at a design, whose percentile has this value."""
        factors = self._typical_factors(hazards)
        plain_value = self._plain.of(hazards * factors)
        return Tangent(self._plain, factors, value / plain_value if value and plain_value else 1.0)

    def _typical_factors(self, hazards: Array) -> Array:
        """Return each hazard's mean factor among the samples that lie at the percentile.

        To the first order, the figure is a weighted sum of the factors' logarithms, which are
        normal. Unlike a mean over samples, this gives like parts the same factor.
        """
        if isinstance(self._plain, MeanRepairTime):
            return np.ones(len(hazards))
        means, sigmas = self.spread.logarithms(self.mission, hazards)
        score, weights = NormalDist().inv_cdf(self.level), np.zeros(len(hazards))
        for step in range(_TANGENT_STEPS + 1):
            factors = np.exp(means + sigmas**2 * (1 - weights**2) / 2 + score * weights * sigmas)
            slopes = self._plain.figures((hazards * factors)[None], slopes=True)[1][0]
            pulls = np.nan_to_num(slopes * hazards * factors * sigmas)
            weights += (pulls / (np.linalg.norm(pulls) or 1) - weights) / (2 if step else 1)
        return np.asarray(factors)
