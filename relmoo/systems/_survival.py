"""A system's reliability over time without repair, and its mean life."""

import math

import numpy as np

from relmoo.common import Array
from relmoo.systems._blocks import Blocks, Carried

#: A part with this hazard has failed for certain, however many spares it has.
_MOST_LOG_HAZARD = math.log(1e6)
#: A system that has not failed by this logarithm of the time never does.
_NEVER = 700.0
#: The integral of the reliability ends at this hazard, and is refined until it changes by less.
_LAST_HAZARD, _PRECISION = 30.0, 1e-10
#: In the variable of integration: where the terms vanish, the first step, and its most halvings.
_START, _FIRST_STEP, _MOST_HALVINGS = -3.4, 0.25, 7
#: Times by nodes that are worked on at once, which bounds the memory.
_BATCH = 2**20
#: A nearby life is integrated between the times of so many hazards, with so many points each.
LIFE_KNOTS, _POINTS_BETWEEN = 20, 3
_FIRST_KNOT = 2e-3


class Survival:
    """``log_hazards`` are those of each part at the time 1, in whatever unit of time."""

    def __init__(self, blocks: Blocks, log_hazards: Array) -> None:
        self._blocks = blocks
        self._log_hazards = np.where(blocks.tree.is_part, log_hazards, -np.inf)

    def part_hazards(self, log_times: Array) -> Array:
        grown = self._log_hazards + self._blocks.shapes * log_times[:, None]
        return np.asarray(np.exp(np.minimum(grown, _MOST_LOG_HAZARD)))

    def _batches(self, log_times: Array) -> list[Array]:
        step = max(_BATCH // len(self._log_hazards), 1)
        return [log_times[k : k + step] for k in range(0, len(log_times), step)]

    def _carried(self, log_times: Array, slopes: bool = False) -> Carried:
        return self._blocks.mission(self.part_hazards(log_times), slopes)

    def hazards(self, log_times: Array) -> Array:
        """Return the system's hazard at each time."""
        return np.concatenate([self._carried(own).total for own in self._batches(log_times)])

    def log_time_at(self, hazard: float, precision: float = 1e-12) -> float:
        """Return when the system's hazard reaches a value, which may be never."""
        from scipy.optimize import brentq

        def excess(log_time: float) -> float:
            return math.log(max(self.hazards(np.array([log_time]))[0] / hazard, 1e-300))

        start = float((-self._log_hazards / self._blocks.shapes).min())
        if start == math.inf:
            return math.inf
        way, width = -1 if excess(start) > 0 else 1, 1.0
        while way * excess(start + way * width) < 0:
            start, width = start + way * width, 2 * width
            if width > _NEVER:
                return way * math.inf
        return float(brentq(excess, start, start + way * width, xtol=precision))

    def mean_life(self, elasticities: bool = False) -> tuple[float, Array]:
        """Return the integral of the reliability, and if asked, -d ln(life) / d ln(hazard).

        With t = exp(x - exp(-x)), the trapezoidal rule in x converges faster than any power.
        """
        middle, end = (self.log_time_at(level, precision=0.1) for level in (1, _LAST_HAZARD))
        if end == math.inf:
            return math.inf, np.zeros(len(self._log_hazards))
        step, last = _FIRST_STEP, end - middle + 1
        sums = self._sums(np.arange(_START, last, step), middle, elasticities)
        for _ in range(_MOST_HALVINGS):
            between = self._sums(np.arange(_START + step / 2, last, step), middle, elasticities)
            is_settled = abs(between[0] - sums[0]) <= _PRECISION * sums[0]
            sums, step = sums + between, step / 2
            if is_settled:
                break
        return float(step * sums[0] * math.exp(middle)), sums[1:] / sums[0]

    def nearby_lives(self, factors: Array, powers: Array | float) -> Array:
        """Return the mean life with each row of factors, to these powers, on the parts' hazards.

        Each row's curve is taken as Weibull between knots, which follow the curve without factors.
        That curve's exact life then corrects the others.
        """
        levels = np.geomspace(_FIRST_KNOT, _LAST_HAZARD, LIFE_KNOTS)
        knots = np.array([self.log_time_at(level, precision=1e-3) for level in levels.tolist()])
        if not np.isfinite(knots).all():
            return np.full(len(factors), self.mean_life()[0])
        with np.errstate(divide="ignore"):
            logs = self._log_hazards + powers * np.log(
                np.vstack([np.ones(factors.shape[1]), factors])
            )

        def log_hazards(log_times: Array) -> Array:
            grown = np.minimum(logs + self._blocks.shapes * log_times[:, None], _MOST_LOG_HAZARD)
            return np.asarray(np.log(self._blocks.mission(np.exp(grown)).total.clip(1e-300)))

        middle, shifts = np.interp(0, np.log(levels), knots), np.zeros(len(logs))
        for _ in range(2):
            shifts += middle - np.interp(log_hazards(middle + shifts), np.log(levels), knots)
        at_knots = np.stack([log_hazards(knot + shifts) for knot in knots.tolist()], axis=1)
        points, weights = np.polynomial.legendre.leggauss(_POINTS_BETWEEN)
        shares, widths = (points + 1) / 2, np.diff(knots)
        between = at_knots[:, :-1, None] + np.diff(at_knots)[..., None] * shares
        terms = np.exp(knots[:-1, None] + widths[:, None] * shares - np.exp(between))
        lives = np.exp(shifts) * (math.exp(knots[0]) + terms @ weights @ widths / 2)
        return np.asarray(lives[1:] * self.mean_life()[0] / lives[0])

    def _sums(self, positions: Array, middle: float, elasticities: bool) -> Array:
        sums = np.zeros(1 + len(self._log_hazards))
        for own in self._batches(positions):
            log_times = own - np.exp(-own)
            carried = self._carried(middle + log_times, elasticities)
            terms = np.exp(log_times - carried.total) * (1 + np.exp(-own))
            sums[0] += terms.sum()
            if elasticities:
                sums[1:] += terms @ (carried.slopes * self.part_hazards(middle + log_times))
        return sums
