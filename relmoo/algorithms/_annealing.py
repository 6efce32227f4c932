"""Simulated annealing on an exterior penalty (Wang et al. 2013)."""

from typing import Any, Self

import numpy as np

from relmoo.algorithms._base import ArrayAlgorithm
from relmoo.algorithms._box import Box
from relmoo.algorithms._points import Points, excess
from relmoo.algorithms._search import Search
from relmoo.algorithms._steps import Steps
from relmoo.common import OPEN_UNIT, POSITIVE, Array, Range, number
from relmoo.errors import InputError


def _spread(values: Array) -> float:
    """Measure the finite values' scale so that a few huge ones do not count."""
    finite = values[np.isfinite(values)] / 4
    if not len(finite):
        return 1.0
    low, high = np.quantile(finite, [0, 0.5])
    return float(4 * (high - low) or np.abs(finite).max() or 1)


class _Chains(Search):
    def __init__(
        self, size: int, box: Box, cooling: float, temperature: float | None, penalty: float | None
    ) -> None:
        super().__init__(size, box)
        self.cooling, self._given = cooling, (temperature, penalty)
        self.steps = Steps(box)

    @property
    def best(self) -> Points:
        return self._best

    def _begin(self, points: Points) -> None:
        self._best = points.champion()
        self._start(points)

    def _start(self, points: Points) -> None:
        self.population = points.cycled(self.size)
        scale = _spread(points.F[:, 0])
        self._units = np.array([_spread(g) for g in np.abs(np.hstack([points.G, points.H])).T])
        temperature, penalty = self._given
        self.temperature, self.penalty = temperature or scale, penalty or 10 * scale
        self._violation = self._squared(self.population)
        self._energy = self._penalised(self.population, self._violation)
        self._order, self._idle = self._energy.argsort(kind="stable"), 0

    def _squared(self, points: Points) -> Array:
        scaled = np.minimum(excess(points.G, points.H), 1e50 * self._units) / self._units
        return np.asarray((scaled * scaled).sum(axis=1))

    def _penalised(self, points: Points, violation: Array) -> Array:
        energy = np.where(points.cv < np.inf, points.F[:, 0], np.inf) + self.penalty * violation
        return np.asarray(np.fmin(energy, 1e300))

    @property
    def _frozen(self) -> bool:
        return self._idle > 10 + self.box.n_var // 2

    def _propose(self) -> Array:
        if self._frozen:
            return self.box.anywhere(self.size)
        here, size = self.population.X.copy(), self.size
        draw = self.random.random((5, size))
        a, b = here[(draw[:2] * size).astype(np.intp)]
        leader = here[self._order[(draw[2] * max(size / 20, 2)).astype(np.intp)]]
        moved = here + (0.45 + 0.4 * draw[3, :, None]) * (leader - here + a - b)
        origin = np.where(draw[4, :, None] < 0.15, leader, here)
        return self.steps.take(moved, origin, a, np.full(size, 0.3))

    def _learn(self, points: Points) -> None:
        if champion := points.champion(than=self._best):
            self._best, self._idle = champion, 0
        if self._frozen:
            self._start(points)
            return
        size = len(points)
        violation = self._squared(points)
        rise = self._penalised(points, violation) - self._energy[:size]
        moved = rise <= self.temperature * self.random.standard_exponential(size)
        self.steps.learn(rise < 0)
        self.population.replace(moved, points)
        self._violation[:size][moved] = violation[moved]
        self._cool()

    def _cool(self) -> None:
        feasible = np.count_nonzero(self._violation == 0) / self.size
        # The penalty grows only as fast as it must to keep some chains inside.
        growth = 1.3 if feasible < 0.2 else 0.85 if feasible < 1 else 1
        self.penalty = min(max(self.penalty * growth, 1e-150), 1e150)
        self._energy = self._penalised(self.population, self._violation)
        self._order = self._energy.argsort(kind="stable")
        lowest = self._energy[self._order[0]]
        spread = self._energy[self._order[self.size // 2]] - lowest
        self.temperature = min(self.temperature * self.cooling, 0.02 * spread)
        self._idle = self._idle + 1 if spread <= 1e-10 * abs(lowest) else 0


class PenaltySA(ArrayAlgorithm):
    """Simulated annealing for one objective, with inequality or equality constraints.

    Several chains make Metropolis moves on ``f + penalty × sum of squared violations``, with
    steps along their differences. The temperature falls as the penalty grows, and frozen chains
    start anew. The result is the best feasible design seen.

    Parameters
    ----------
    pop_size
        The number of chains.
    cooling
        The most of its temperature that a generation keeps.
    temperature, penalty
        Starting values, in the objective's unit. By default they are its spread over the first
        designs. Each constraint is measured against its own spread.
    sampling, repair
        pymoo operators; ``sampling`` may also be an array or a population.

    References
    ----------
    Wang, Yang, Chen, Li and Chen (2013), "Minimum Effort Reliability Allocation Method Considering
    Fuzzy Cost of Punching Machine Tools".
    """

    def __init__(
        self,
        pop_size: int = 100,
        *,
        cooling: float = 0.98,
        temperature: float | None = None,
        penalty: float | None = None,
        sampling: Any = None,
        repair: Any = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(pop_size, sampling, repair, **kwargs)
        self.cooling = number("cooling", cooling, OPEN_UNIT)
        self.temperature = (
            None if temperature is None else number("temperature", temperature, POSITIVE)
        )
        allowed = Range(0, 1e150, open_low=True)
        self.penalty = None if penalty is None else number("penalty", penalty, allowed)

    @classmethod
    def published(cls, **overrides: Any) -> Self:
        """Return the defaults: the paper names the method, but gives no parameters."""
        return cls(**overrides)

    def _check_objectives(self, n_obj: int) -> None:
        if n_obj != 1:
            raise InputError(
                f"PenaltySA is for one objective, not {n_obj}; use CulturalDMOPSO or BAVP"
            )

    def _new_search(self, box: Box) -> Search:
        return _Chains(self.pop_size, box, self.cooling, self.temperature, self.penalty)
