"""A problem of continuous reliabilities, stated in unreliabilities, which keep all their digits.

A "pole" is a reliability toward which a cost grows without limit. A design's "figures" are its
hazard, its cost and its use of each further resource, and "ceilings" are upper limits on those.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from relmoo.common import ROUNDING, Array
from relmoo.exact._common import FLOAT_STEP
from relmoo.systems import Structure
from relmoo.systems.internal import circuit_of, hazard

#: The columns of a design's figures and of their ceilings. The counts' resources follow.
HAZARD, COST = 0, 1
#: Stands for an unreliability of 0, under a logarithm.
NO_FAILURE = 1e-40
#: A cost this high is at a pole, where curves are cut off and so lose their shape.
HUGE_COST = 1e140
#: Enough halvings of a range of logarithms to reach the last digit.
_HALVINGS = 60
#: Shifts in the logarithm of an unreliability: the largest, and the ratio of those first tried.
_MOST_SHIFT = 200.0
_SHIFT_RATIO = 16.0


def aimed_at(ceiling: Array | float) -> Array:
    """Return a ceiling with half its allowance, so that a design that is exactly at it fits."""
    return np.asarray(ceiling * (1 + ROUNDING / 2))


class CostCurve(Protocol):
    """Each variable's cost, which falls with its unreliability q on the last axis.

    Attributes
    ----------
    pole
        The unreliability at which the cost may grow without limit.
    inflection
        The one unreliability at which the curve changes from convex to concave; 0 or 1 for one
        that is concave or convex throughout. None if nothing is known but that it falls.
    is_logarithmic
        Whether that shape is the one against ln q, and not against q.
    """

    pole: Array
    inflection: Array | None
    is_logarithmic: bool

    def __call__(self, q: Array) -> Array: ...

    def subset(self, variables: Array) -> "CostCurve":
        """Return the curves of some variables. Only a curve of known shape is asked."""


class Designs(NamedTuple):
    """Rows of each variable's unit unreliability, and of its number of parallel units."""

    q: Array
    units: Array

    def rows(self, chosen: Array | slice | list[int]) -> "Designs":
        return Designs(self.q[chosen], self.units[chosen])


def joined(*designs: Designs) -> Designs:
    """Return all the rows of several ``Designs``."""
    return Designs(*map(np.concatenate, zip(*designs, strict=True)))


@dataclass(frozen=True, eq=False)
class ContinuousModel:
    """Variable i has n units of unreliability q, which cost ``price[i, n]`` × ``curve(q)``.

    Attributes
    ----------
    variable_of
        Each part's variable, which several parts may share.
    best, worst
        The ends of each variable's range of q.
    price, use
        By variable and count, with infinity for a count that is not allowed. ``use`` has a further
        axis, for the resources that depend on the count alone.
    """

    structure: Structure
    variable_of: Array
    curve: CostCurve
    best: Array
    worst: Array
    price: Array
    use: Array

    @property
    def size(self) -> int:
        return len(self.best)

    @cached_property
    def unit_range(self) -> tuple[Array, Array]:
        """Each variable's fewest and most units."""
        allowed = self.price < np.inf
        return allowed.argmax(axis=1), allowed.shape[1] - 1 - allowed[:, ::-1].argmax(axis=1)

    @cached_property
    def _is_priced(self) -> Array:
        return np.asarray(((self.price > 0) & (self.price < np.inf)).any(axis=1))

    @cached_property
    def low(self) -> Array:
        """The least q that a bound looks at."""
        return np.maximum(self.best, NO_FAILURE)

    @cached_property
    def high(self) -> Array:
        """The most q that can be of use. What costs nothing to improve belongs at its best."""
        is_free = ~self._is_priced | (self.curve(self.best) <= self.curve(self.worst))
        return np.where(is_free, self.low, np.maximum(self.worst, self.low))

    @cached_property
    def reachable(self) -> Array:
        """The least q that a design may have: off the pole, and within what a float can hold."""
        at_pole = (self.curve(self.best) >= HUGE_COST) & self._is_priced
        too_costly, affordable = np.maximum(self.low, FLOAT_STEP).clip(max=self.high), self.high
        for _ in range(_HALVINGS if at_pole.any() else 0):
            middle = np.sqrt(too_costly * affordable)
            fits = self.curve(middle) < HUGE_COST
            too_costly, affordable = (
                np.where(fits, too_costly, middle),
                np.where(fits, middle, affordable),
            )
        return np.where(at_pole, affordable, self.low)

    @cached_property
    def unseen_hazard(self) -> float:
        """The most hazard that bounds add, by taking ``NO_FAILURE`` for parts that never fail."""
        can_be_perfect = (self.best < NO_FAILURE) & (self.reachable == self.low)
        return float(NO_FAILURE * can_be_perfect[self.variable_of].sum())

    @cached_property
    def is_convex(self) -> Array:
        """Whether each variable's cost is known to be convex in q, over its whole range."""
        if self.curve.inflection is None:
            return np.zeros(self.size, dtype=bool)
        return np.asarray((self.high <= self.curve.inflection) | (self.low == self.high))

    @cached_property
    def pole(self) -> Array:
        """Searches move in the logarithm of q minus this."""
        return np.where(self.curve.pole < self.reachable, self.curve.pole, 0)

    def prices(self, units: Array) -> Array:
        return np.asarray(self.price[np.arange(self.size), units])

    def uses(self, units: Array) -> Array:
        return np.asarray(self.use[np.arange(self.size), units])

    def hazard_of(self, Q: Array) -> Array:
        """Return the system's hazard, given rows of each variable's unreliability as a whole."""
        parts = Q[:, self.variable_of]
        return hazard(*circuit_of(self.structure).run(1 - parts, parts)[:2])

    def hazards(self, designs: Designs) -> Array:
        return self.hazard_of(designs.q**designs.units)

    def costs(self, designs: Designs) -> Array:
        return np.asarray((self.prices(designs.units) * self.curve(designs.q)).sum(axis=1))

    def figures(self, designs: Designs) -> Array:
        """Return each design's hazard, cost and use of the other resources."""
        use = self.uses(designs.units).sum(axis=1)
        return np.column_stack([self.hazards(designs), self.costs(designs), use])

    def at_ceiling(
        self, designs: Designs, column: int, ceiling: Array | float, precision: float
    ) -> Designs:
        """Scale each design's unreliabilities until its hazard, or its cost, is just within.

        Variables at an end of their range move last. A design that cannot fit ends at that end.
        """
        room, ceiling = designs.q - self.pole, aimed_at(ceiling)
        is_at_end = (designs.q <= self.reachable) | (designs.q >= self.high)
        measure, safe_direction = (self.hazards, -1) if column == HAZARD else (self.costs, 1)

        def shifted(shift: Array) -> Designs:
            own = shift[:, None] - is_at_end * shift.clip(-1, 1)[:, None]
            q = np.where(own == 0, designs.q, self.pole + room * np.exp(safe_direction * own))
            return Designs(q.clip(self.reachable, self.high), designs.units)

        return shifted(
            _least_shift(lambda shift: measure(shifted(shift)) <= ceiling, len(room), precision)
        )


def _least_shift(fits: Callable[[Array], Array], size: int, precision: float) -> Array:
    """Return for each row the least shift that fits, given that every larger one does too."""
    fitted = fits(np.zeros(size))
    direction = np.where(fitted, -1.0, 1.0)
    near, far, is_open = np.zeros(size), np.full(size, precision), np.ones(size, dtype=bool)
    while is_open.any():
        is_open &= (fits(direction * far) == fitted) & (far < _MOST_SHIFT)
        near = np.where(is_open, far, near)
        far = np.where(is_open, np.minimum(far * _SHIFT_RATIO, _MOST_SHIFT), far)
    while (far - near > precision).any():
        middle = (near + far) / 2
        is_short = fits(direction * middle) == fitted
        near, far = np.where(is_short, middle, near), np.where(is_short, far, middle)
    return np.where(fitted, -near, far)
