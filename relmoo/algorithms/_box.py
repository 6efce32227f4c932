"""Random moves inside the variables' bounds."""

from typing import Any

import numpy as np

from relmoo.algorithms._groups import checked_groups
from relmoo.algorithms._variables import Variables
from relmoo.common import FINITE, Array, column, first
from relmoo.errors import InputError

#: With more variables, random designs hardly differ in their average level, and miss both the
#: cheap and the reliable end of a system. Half of the first designs then lie along the diagonal.
MOST_FOR_RANDOM_START = 30
#: The share of jumps that go anywhere, which is how a variable finds a far, narrow valley.
_ANYWHERE = 0.6
#: The other jumps span up to this much of a variable's range, and down to this share of that,
#: evenly on a logarithmic scale.
JUMP_REACH, _SHORTEST_JUMP = 0.3, 0.01
#: The most of the subsystems that are borrowed. More would be the same with the roles swapped.
_MOST_BORROWED = 0.5
#: The share of its range that a variable at a bound has for a step, so that it can leave.
_ROOM_AT_BOUND = 0.02


class Box:
    """The bounds, the variables' groups, and the run's one source of random numbers."""

    def __init__(
        self,
        lower: Array,
        upper: Array,
        integer: Array,
        groups: list[Array],
        random: np.random.Generator,
    ) -> None:
        self.integer = integer
        self.lower = np.where(integer, np.ceil(lower), lower)
        self.upper = np.where(integer, np.floor(upper), upper)
        self.span = self.upper - self.lower
        self._has_integers = bool(integer.any())
        #: Whether every variable is a whole number, and at least one can change.
        self.is_discrete = bool(integer.all() and self.span.any())
        self.n_var = len(lower)
        self.random = random
        self.groups = groups
        #: Each variable's group.
        self.owner = np.empty(self.n_var, dtype=np.intp)
        self.owner[np.concatenate(groups)] = np.arange(len(groups)).repeat(list(map(len, groups)))
        self._curvature = 4 / np.where(self.span > 0, self.span, np.inf)

    def snap(self, X: Array) -> Array:
        """Round the integer variables."""
        return np.where(self.integer, np.rint(X), X) if self._has_integers else X

    def legal(self, X: Array) -> Array:
        """Return the nearest designs that the problem may be given."""
        return self.snap(np.minimum(np.maximum(X, self.lower), self.upper))

    def approach(self, X: Array, origin: Array, reach: Array | float) -> Array:
        """Let X go at most the share ``reach`` of the way from the origin to a bound.

        Costs often have a pole at a bound, where one clipped variable spoils a whole design.
        """
        held = (1 - reach) * origin
        near: Array = np.minimum(X, held + reach * self.upper)
        return np.maximum(near, held + reach * self.lower, out=near)

    def room(self, X: Array) -> Array:
        """Return a scale for each variable's step: its range midway, and little near a bound."""
        room: Array = (X - self.lower) * self._curvature * (self.upper - X)
        room += _ROOM_AT_BOUND * self.span
        return room

    def anywhere(self, size: int) -> Array:
        """Draw designs evenly; the end values of an integer variable get their full share."""
        draw = self.random.random((size, self.n_var))
        X: Array = self.lower + (self.span + self.integer) * draw - 0.5 * self.integer
        return X

    def along_diagonal(self, size: int) -> Array:
        """Draw designs at even steps from all variables' lower bounds to their upper ones.

        A whole number is rounded up or down by chance, so that the average level is kept.
        """
        levels = (np.arange(size) + self.random.random(size)) / size
        jitter = self.integer * (self.random.random((size, self.n_var)) - 0.5)
        X: Array = self.lower + self.span * levels[:, None] + jitter
        return X

    def varied(self, size: int) -> Array:
        """Draw first designs that differ in their average level, however many the variables."""
        X = self.anywhere(size)
        if self.n_var > MOST_FOR_RANDOM_START:
            X[: size // 2] = self.along_diagonal(size // 2)
        return X

    def pick(self, among: int | Array, size: int | tuple[int, ...]) -> Array:
        """Draw indices below ``among``; several times as fast as ``integers`` at these sizes."""
        drawn: Array = self.random.random(size) * among
        return drawn.astype(np.intp)

    def subset(self, among: int, chance: Array) -> Array:
        """Draw a mask of so many entries for each chance, with at least one entry in it."""
        draw = self.random.random((len(chance), among))
        mask: Array = draw <= np.maximum(chance, draw.min(axis=1))[:, None]
        return mask

    def borrow(self, X: Array, donors: Array) -> Array:
        """Return designs with anything from one to half of their subsystems from the donors."""
        groups = len(self.groups)
        chance = _MOST_BORROWED * float(groups) ** -self.random.random(len(X))
        return np.where(self.subset(groups, chance)[:, self.owner], donors, X)

    def jump(self, X: Array, rows: Array, reach: Array | float = JUMP_REACH) -> None:
        """Move one variable of each of the rows, in place."""
        which, place, length, kind = self.random.random((4, len(rows)))
        columns = (which * self.n_var).astype(np.intp)
        span = self.span[columns]
        size = reach * _SHORTEST_JUMP**length * span
        near = X[rows, columns] + np.copysign(self.at_least_one(size, columns), place - 0.5)
        X[rows, columns] = np.where(kind < _ANYWHERE, self.lower[columns] + place * span, near)

    def mutate(self, X: Array, rows: Array, index: float) -> None:
        """Apply polynomial mutation, in place, to one variable of each of the rows."""
        columns = self.pick(self.n_var, len(rows))
        draw = 2 * self.random.random(len(rows)) - 1
        size = (1 - np.abs(draw) ** (1 / (index + 1))) * self.span[columns]
        X[rows, columns] += np.copysign(self.at_least_one(size, columns), draw)

    def at_least_one(self, sizes: Array, columns: Array) -> Array:
        """Lengthen the steps of whole numbers, which rounding would otherwise undo."""
        return np.maximum(sizes, self.integer[columns]) if self._has_integers else sizes


def checked_box(lower: Any, upper: Any, n_var: int) -> tuple[Array, Array]:
    """Return finite bounds for every variable."""
    if lower is None or upper is None or np.isinf(np.r_[lower, upper]).any():
        raise InputError("this algorithm needs finite lower and upper bounds for every variable")
    names = [str(k) for k in range(n_var)]
    low = column("the lower bound", lower, FINITE, names, "variable")
    high = column("the upper bound", upper, FINITE, names, "variable")
    if (k := first(low > high)) is not None:
        raise InputError(f"variable {k}: the lower bound {low[k]:g} is above the upper {high[k]:g}")
    return low, high


def box_of(variables: Variables, groups: Any, random: np.random.Generator) -> Box:
    """Return the box of a problem's variables, given its ``variable_groups`` or None."""
    lower, upper = checked_box(variables.lower, variables.upper, variables.size)
    least, most = variables.whole_range
    low = np.where(variables.integer, np.maximum(lower, least), lower)
    high = np.where(variables.integer, np.minimum(upper, most), upper)
    if (k := first(variables.integer & (np.ceil(low) > high))) is not None:
        raise InputError(
            f"variable {k}: no whole number of its type lies from {lower[k]:g} to {upper[k]:g}"
        )
    return Box(low, high, variables.integer, checked_groups(groups, variables.size), random)
