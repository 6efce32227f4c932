"""Samples of what the parts' failure rates may truly be, given the rates that are stated."""

from collections.abc import Iterator
from functools import cached_property
from statistics import NormalDist

import numpy as np

from relmoo.common import Array, Range
from relmoo.errors import InputError
from relmoo.systems._compiled import nodes_of
from relmoo.systems._mission import Mission, Operation
from relmoo.systems._system import Samples, System

ERROR_FACTOR = Range(1, 1000)
MAX_UNCERTAIN_PARTS = 20_000
#: An error factor is the ratio of the 95th percentile to the median.
_SIGMAS_OF_AN_ERROR_FACTOR = NormalDist().inv_cdf(0.95)
MOST_SAMPLES, FEWEST_SAMPLES = 2**15, 2**13
#: Nodes times samples: above the first there are fewer samples, and above the second none.
_EASY_WORK, _MOST_WORK = 2**26, 2**32
_SEED = 0
_BATCH = 2**20
#: A unit with a larger hazard fails for certain.
_MOST_HAZARD = 600.0
#: Keeps a sample of 0 or 1 from ruling the spread of an event's logarithms.
_WIDEST_LOGARITHM = 10.0


def sample_size(work: float) -> int:
    """Return a power of 2, as Sobol points need, given the nodes that one sample takes."""
    if work * FEWEST_SAMPLES > _MOST_WORK:
        raise InputError(
            f"the system is too large to sample: one sample takes {work:,.0f} steps, and the limit "
            f"is {_MOST_WORK // FEWEST_SAMPLES:,}"
        )
    size = MOST_SAMPLES
    while size > FEWEST_SAMPLES and size * work > _EASY_WORK:
        size //= 2
    return size


def work_of(system: System) -> int:
    """Return the nodes that one evaluation of the system takes."""
    return len(system.tree) + (nodes_of(system.structure) if system.structure else 0)


class Spread:
    """Each part's true rate is lognormal about the stated one. A fault tree samples itself.

    Parts are independent, and all units of a part share one draw. The samples are always the same.
    """

    def __init__(self, system: System) -> None:
        self.system = system
        #: The parts that have neither an error factor nor deviates.
        self.is_unstated: Array = system.tree.is_part & np.isnan(system.error_factors)
        factors = np.nan_to_num(system.error_factors, nan=1)
        if system.deviates is not None:
            self.is_unstated &= ~system.deviates.is_uncertain
        self._sigmas = system.tree.is_part * np.log(factors) / _SIGMAS_OF_AN_ERROR_FACTOR
        self._uncertain = np.flatnonzero(self._sigmas)

    @property
    def is_stated(self) -> bool:
        return not self.is_unstated[self.system.tree.is_part].all()

    @cached_property
    def size(self) -> int:
        if len(self._uncertain) > MAX_UNCERTAIN_PARTS:
            raise InputError(
                f"{len(self._uncertain):,} parts have an error factor, and the limit is "
                f"{MAX_UNCERTAIN_PARTS:,}"
            )
        return sample_size(work_of(self.system))

    @cached_property
    def _factors(self) -> Array:
        """By sample and node, the true rate over the stated one."""
        from scipy.special import ndtri
        from scipy.stats.qmc import Sobol

        factors = np.ones((self.size, len(self._sigmas)), dtype=np.float32)
        if len(self._uncertain):
            points = Sobol(len(self._uncertain), rng=np.random.default_rng(_SEED))
            for start in range(0, self.size, step := FEWEST_SAMPLES // 8):
                normals = ndtri(points.random(step).clip(2.0**-32))
                rows = factors[start : start + step]
                rows[:, self._uncertain] = np.exp(self._sigmas[self._uncertain] * normals)
        return factors

    @cached_property
    def of_tree(self) -> Samples | None:
        deviates, random = self.system.deviates, np.random.default_rng(_SEED)
        return deviates.sampled(self._sigmas, random, self.size) if deviates else None

    def batches(self, mission: Mission, hazards: Array, size: int) -> Iterator[tuple[Array, Array]]:
        """Yield rows of the rates' factors and of the mission's true hazards, so many in all."""
        is_worn = mission.target.has_mission and (self.system.shapes != 1).any()
        step = max(_BATCH // len(hazards), 1)
        for start in range(0, size, step):
            factors = self._factors[start : min(start + step, size)]
            if isinstance(mission, Operation):
                yield factors, np.log1p(factors * np.expm1(hazards))
            else:
                growth = factors**self.system.shapes if is_worn else factors
                yield factors, np.minimum(hazards * growth, _MOST_HAZARD)

    def logarithms(self, mission: Mission, hazards: Array) -> tuple[Array, Array]:
        """Return the mean and the deviation of ln(true hazard / stated hazard), by node."""
        if self.of_tree is not None:
            tiny = np.finfo(float).tiny
            logs = np.log(self.of_tree.hazards(hazards).clip(tiny)) - np.log(hazards.clip(tiny))
            logs = logs.clip(-_WIDEST_LOGARITHM, _WIDEST_LOGARITHM)
            return logs.mean(axis=0), logs.std(axis=0)
        is_worn = mission.target.has_mission and not isinstance(mission, Operation)
        return np.zeros(len(hazards)), self._sigmas * (self.system.shapes if is_worn else 1)
