"""Random moves inside the variables' bounds."""

import numpy as np

from relmoo.common import Array

#: With more variables, random designs hardly differ in their average level, and miss both the
#: cheap and the reliable end of a system. Half of the first designs then lie along the diagonal.
MOST_FOR_RANDOM_START = 30
#: The share of jumps that go anywhere, which is how a variable finds a far, narrow valley.
_FAR_JUMPS = 0.6
#: The other jumps are near ones. By default they span up to this share of a variable's range.
JUMP_REACH = 0.3
#: The shortest near jump as a share of the longest. Lengths are even on a logarithmic scale.
_SHORTEST_JUMP = 0.01
#: The largest share of the subsystems that is borrowed. More is the same with the roles swapped.
_MOST_BORROWED = 0.5
#: The share of its range that a variable at a bound has for a step, so that it can leave.
_ROOM_AT_BOUND = 0.02


class Box:
    """The bounds, each subsystem's columns, and the run's one source of random numbers."""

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
        #: The index of each variable's group.
        self.group_of = np.empty(self.n_var, dtype=np.intp)
        for group, columns in enumerate(groups):
            self.group_of[columns] = group
        # A parabola with this factor is 0 at both bounds, and as high as the span midway.
        self._room_factor = 4 / np.where(self.span > 0, self.span, np.inf)

    def rounded(self, X: Array) -> Array:
        """Round the integer variables."""
        return np.where(self.integer, np.rint(X), X) if self._has_integers else X

    def legal(self, X: Array) -> Array:
        """Return the nearest designs within the bounds, with whole numbers where they must be."""
        return self.rounded(np.minimum(np.maximum(X, self.lower), self.upper))

    def held_back(self, X: Array, origin: Array, share: Array | float) -> Array:
        """Let X go at most this share of the way from the origin to a bound.

        Costs often have a pole at a bound, where one clipped variable spoils a whole design.
        """
        from_origin = (1 - share) * origin
        held: Array = np.minimum(X, from_origin + share * self.upper)
        return np.maximum(held, from_origin + share * self.lower, out=held)

    def room(self, X: Array) -> Array:
        """Return a scale for each variable's step: its range midway, and little near a bound."""
        room: Array = (X - self.lower) * self._room_factor * (self.upper - X)
        room += _ROOM_AT_BOUND * self.span
        return room

    def anywhere(self, size: int) -> Array:
        """Draw designs evenly; the end values of an integer variable get their full share."""
        draws = self.random.random((size, self.n_var))
        X: Array = self.lower + (self.span + self.integer) * draws - 0.5 * self.integer
        return X

    def along_diagonal(self, size: int) -> Array:
        """Draw designs at even steps from all variables' lower bounds to their upper ones.

        A whole number is rounded up or down by chance, so that the average level is kept.
        """
        levels = (np.arange(size) + self.random.random(size)) / size
        jitter = self.integer * (self.random.random((size, self.n_var)) - 0.5)
        X: Array = self.lower + self.span * levels[:, None] + jitter
        return X

    def starting_designs(self, size: int, without: frozenset[str]) -> Array:
        """Draw designs that differ in their average level, however many the variables."""
        X = self.anywhere(size)
        if self.n_var > MOST_FOR_RANDOM_START and "diagonal" not in without:
            X[: size // 2] = self.along_diagonal(size // 2)
        return X

    def pick(self, among: int | Array, size: int | tuple[int, ...]) -> Array:
        """Draw indices below ``among``; several times as fast as ``integers`` at these sizes."""
        drawn: Array = self.random.random(size) * among
        return drawn.astype(np.intp)

    def subset(self, among: int, chances: Array) -> Array:
        """Draw a row of ``among`` flags for each chance of being true. One at least is true."""
        draws = self.random.random((len(chances), among))
        mask: Array = draws <= np.maximum(chances, draws.min(axis=1))[:, None]
        return mask

    def borrow(self, X: Array, donors: Array) -> Array:
        """Return designs with anything from one to half of their subsystems from the donors."""
        n_groups = len(self.groups)
        chances = _MOST_BORROWED * float(n_groups) ** -self.random.random(len(X))
        is_borrowed = self.subset(n_groups, chances)
        return np.where(is_borrowed[:, self.group_of], donors, X)

    def jump(self, X: Array, rows: Array, reach: Array | float = JUMP_REACH) -> None:
        """Move one variable of each of the rows, in place, to anywhere or by up to ``reach``."""
        column_draws, place_draws, length_draws, kind_draws = self.random.random((4, len(rows)))
        columns = (column_draws * self.n_var).astype(np.intp)
        span = self.span[columns]
        lengths = self._at_least_one(reach * _SHORTEST_JUMP**length_draws * span, columns)
        near = X[rows, columns] + np.copysign(lengths, place_draws - 0.5)
        far = self.lower[columns] + place_draws * span
        X[rows, columns] = np.where(kind_draws < _FAR_JUMPS, far, near)

    def mutate(self, X: Array, rows: Array, index: float) -> None:
        """Apply polynomial mutation, in place, to one variable of each of the rows."""
        columns = self.pick(self.n_var, len(rows))
        draws = 2 * self.random.random(len(rows)) - 1
        lengths = (1 - np.abs(draws) ** (1 / (index + 1))) * self.span[columns]
        X[rows, columns] += np.copysign(self._at_least_one(lengths, columns), draws)

    def _at_least_one(self, lengths: Array, columns: Array) -> Array:
        """Lengthen the steps of whole numbers, which rounding would otherwise undo."""
        return np.maximum(lengths, self.integer[columns]) if self._has_integers else lengths
