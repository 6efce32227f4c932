"""Random moves inside the variables' bounds."""

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import Array


class Box:
    """The bounds, and the run's one source of random numbers."""

    def __init__(
        self, lower: Array, upper: Array, integer: Array, random: np.random.Generator
    ) -> None:
        self.integer = integer & (np.ceil(lower) <= upper)
        self.lower = np.where(self.integer, np.ceil(lower), lower)
        self.upper = np.where(self.integer, np.floor(upper), upper)
        self.span = self.upper - self.lower
        self.discrete = bool(self.integer.any())
        self.n_var = len(lower)
        self.random = random

    def clip(self, X: Array) -> Array:
        inside: Array = np.minimum(np.maximum(X, self.lower), self.upper)
        return inside

    def snap(self, X: Array) -> Array:
        """Round the integer variables."""
        return np.where(self.integer, np.rint(X), X) if self.discrete else X

    def approach(self, X: Array, origin: Array, reach: Array | float) -> Array:
        """Let X go at most the share ``reach`` of the way from the origin to a bound.

        Costs often have a pole at a bound, where one clipped variable spoils a whole design.
        """
        held = (1 - reach) * origin
        near: Array = np.minimum(X, held + reach * self.upper)
        return np.maximum(near, held + reach * self.lower, out=near)

    def anywhere(self, size: int) -> Array:
        """Draw designs evenly; the end values of an integer variable get their full share."""
        draw = self.random.random((size, self.n_var))
        X: Array = self.lower + (self.span + self.integer) * draw - 0.5 * self.integer
        return X

    def pick(self, among: int | Array, size: int | tuple[int, ...]) -> Array:
        """Draw indices below ``among``; several times as fast as ``integers`` at these sizes."""
        drawn: Array = self.random.random(size) * among
        return drawn.astype(np.intp)

    def subset(self, chance: Array) -> Array:
        """Draw a mask over the variables for each chance, with at least one variable in it."""
        size = len(chance)
        mask: Array = self.random.random((size, self.n_var)) < chance[:, None]
        mask[np.arange(size), self.pick(self.n_var, size)] = True
        return mask

    def run(self, size: int) -> Array:
        """Draw masks of neighbouring variables, which often belong together."""
        middle, length = self.random.random((2, size, 1)) * self.n_var
        return np.asarray(np.abs(np.arange(self.n_var) + 0.5 - middle) <= 0.5 + 0.25 * length)

    def mutate(self, X: Array, rows: Array, index: float | Array) -> None:
        """Apply polynomial mutation, in place, to one variable of each of the rows."""
        columns = self.pick(self.n_var, len(rows))
        draw = 2 * self.random.random(len(rows)) - 1
        step = np.copysign(1 - np.abs(draw) ** (1 / (index + 1)), draw)
        X[rows, columns] += self._at_least_one(step * self.span[columns], columns)

    def _at_least_one(self, step: Array, columns: Array) -> Array:
        if not self.discrete:
            return step
        return np.copysign(np.maximum(np.abs(step), self.integer[columns]), step)

    def exchange(self, X: Array, reach: Array) -> Array:
        """Lower one variable of each row and raise another, or do only one of the two, in place.

        That keeps a design near the limit of a resource, where single changes mostly fail.
        """
        rows = np.arange(len(X))
        kind, length, near = self.random.random((3, len(X)))
        give = (self.random.random(X.shape) + (self.lower < X)).argmax(axis=1)
        # Neighbouring variables are often alternatives for the same thing.
        width = np.where(near < 0.4, min(6, self.n_var - 1), self.n_var - 1)
        offset = self.pick(width, len(X)) - width // 2
        take = (give + offset + (offset >= 0)) % self.n_var
        size = reach * np.exp(-6 * length)
        X[rows, give] -= self._at_least_one(size * self.span[give], give) * (kind < 0.8)
        X[rows, take] += self._at_least_one(size * self.span[take], take) * (kind > 0.15)
        return X


class Record:
    """Recent success of several options, from which the next choices are drawn.

    Each option keeps its ``floor`` share; the rest goes by success rate times ``favour``.
    """

    def __init__(self, floor: ArrayLike, favour: ArrayLike = 1.0, power: float = 1.0) -> None:
        self._floor = np.asarray(floor, dtype=float)
        self._spare = 1 - self._floor.sum()
        self._favour, self._power = np.asarray(favour, dtype=float), power
        self._tried, self._won = np.ones((2, len(self._floor)))

    def draw(self, random: np.random.Generator, size: int) -> Array:
        rate = ((self._won + 0.05) / (self._tried + 1)) ** self._power * self._favour
        share = self._floor + self._spare / rate.sum() * rate
        chosen: Array = share.cumsum()[:-1].searchsorted(random.random(size))
        return chosen

    def update(self, chosen: Array, won: Array) -> None:
        options = len(self._floor)
        self._tried = 0.8 * self._tried + np.bincount(chosen, minlength=options)
        self._won = 0.8 * self._won + np.bincount(chosen, won, minlength=options)
