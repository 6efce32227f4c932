"""A search's kinds of move, and how often each is made."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from relmoo.common import Array

#: The share of its record that a move keeps each generation: what works changes during a run.
_MEMORY = 0.8
#: Successes that every move is credited with, so that the shares stay defined when none succeeds.
_CREDIT = 0.05


class Move(NamedTuple):
    """A move keeps its ``floor`` share. The rest goes by its success rate times its ``favour``.

    A small step succeeds more often than a large one and gains less, which the favour offsets.
    """

    name: str
    floor: float
    favour: float = 1.0


class Repertoire:
    """Deals out a generation among the moves, by their recent success."""

    def __init__(self, moves: Iterable[Move], without: frozenset[str]) -> None:
        kept = [move for move in moves if move.name not in without]
        self._names = [move.name for move in kept]
        self._floor = np.array([move.floor for move in kept])
        self._spare = 1 - self._floor.sum()
        self._favour = np.array([move.favour for move in kept])
        self._tried, self._won = np.ones((2, len(kept)))

    def deal(self, random: np.random.Generator, size: int) -> dict[str, slice]:
        """Return the run of rows that each move gets, if it gets any."""
        rate = (self._won + _CREDIT) / (self._tried + 1) * self._favour
        counts = random.multinomial(size, self._floor + self._spare / rate.sum() * rate)
        self._moves = np.arange(len(counts)).repeat(counts)
        dealt, start = {}, 0
        for name, rows in zip(self._names, counts.tolist(), strict=True):
            if rows:
                dealt[name] = slice(start, start + rows)
                start += rows
        return dealt

    def learn(self, success: Array) -> None:
        """Take each dealt row's success."""
        moves = self._moves
        self._tried = _MEMORY * self._tried + np.bincount(moves, minlength=len(self._names))
        self._won = _MEMORY * self._won + np.bincount(moves, success, minlength=len(self._names))
