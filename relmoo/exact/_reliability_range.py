"""Turns the unreliabilities that solvers find into reliabilities that are still feasible."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from relmoo.common import Array, complements
from relmoo.exact._common import FLOAT_DIGITS, TINY
from relmoo.exact._continuous_model import NO_FAILURE
from relmoo.systems.internal import hazard

#: The shares of the way to an end of its range by which a design is moved, in turn.
_SHARES = 2.0 ** np.arange(-FLOAT_DIGITS, 1)


class Constraint(NamedTuple):
    """Two tests of rows of designs: the problem's own, and one that no usual rounding can fail."""

    holds: Callable[[Array], Array]
    holds_strictly: Callable[[Array], Array]


class ReliabilityRange:
    """Each variable's reliabilities, with the unreliabilities ``worst`` and ``best`` at the ends.

    A design at an end has that end's unreliability, with all the digits that were stated.
    """

    def __init__(self, r_min: Array, r_max: Array, worst: Array, best: Array) -> None:
        self.r_min, self.r_max, self.worst = r_min, r_max, worst
        self.best = np.where(r_min == r_max, worst, best)

    @classmethod
    def stated(cls, r_min: Array, r_max: Array) -> Self:
        """Return the range between reliabilities, read as the decimals that were written."""
        return cls(r_min, r_max, complements(r_min), complements(r_max))

    def _with_ends(self, R: Array, inside: Array, ends: tuple[Array, Array]) -> Array:
        return np.where(self.r_min == R, ends[0], np.where(self.r_max == R, ends[1], inside))

    def unreliabilities(self, R: Array) -> Array:
        """Return 1 - R, with the stated digits at the ends of the range."""
        return self._with_ends(R, 1 - R, (self.worst, self.best))

    @cached_property
    def _end_hazards(self) -> tuple[Array, Array]:
        return hazard(self.r_min, self.worst), hazard(self.r_max, self.best)

    def hazards(self, R: Array) -> Array:
        """Return -ln R, with the stated digits at the ends of the range."""
        return self._with_ends(R, 0.0 - np.log(np.maximum(R, TINY)), self._end_hazards)

    def reliabilities(self, q: Array) -> Array:
        """Return 1 - q, which is exactly an end of the range where q is."""
        R = np.where(q >= self.worst, self.r_min, np.clip(1 - q, self.r_min, self.r_max))
        return np.where(q <= np.maximum(self.best, NO_FAILURE), self.r_max, R)

    def rounded_to_fit(
        self, R: Array, ends: tuple[Array, Array], target: Constraint, budget: Constraint
    ) -> Array:
        """Move rows of reliabilities by the last digits that rounding cost them.

        ``ends`` has the cheapest reliabilities and the highest. A row that cannot be mended stays.
        """
        cheapest, highest = ends
        is_inside = (self.r_min != R) & (self.r_max != R)
        up, down = np.where(is_inside, highest, R), np.where(is_inside, cheapest, R)
        strict = _moved(_moved(R, up, target.holds_strictly), down, budget.holds_strictly)
        is_feasible = target.holds(strict) & budget.holds(strict)
        R = np.where(is_feasible[:, None], strict, R)
        for toward, constraint in (
            (up, target),
            (highest, target),
            (down, budget),
            (cheapest, budget),
        ):
            R = _moved(R, toward, constraint.holds)
        return R


def _moved(R: Array, toward: Array, holds: Callable[[Array], Array]) -> Array:
    """Move each row as little as will do toward a point where the test holds."""
    is_open = ~holds(R)
    if is_open.any():
        is_open &= holds(toward + 0 * R)
    moved = R
    for share in _SHARES:
        if not is_open.any():
            break
        trial = R + (toward - R) * share if share < 1 else toward
        moved = np.where(is_open[:, None], trial, moved)
        is_open &= ~holds(moved)
    return moved
