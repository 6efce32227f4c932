"""A search's kinds of move, and how often each is made."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from relmoo.common import Array

#: The share of its counts that a move keeps each generation: what works changes during a run.
_COUNTS_KEPT = 0.8
#: Successes that every move is credited with, so that the shares stay defined when none succeeds.
_FREE_SUCCESSES = 0.05


class Move(NamedTuple):
    """A kind of move, which gets at least the share ``floor`` of a generation.

    The rest is shared by each move's success rate times its ``favour``. A small step succeeds
    more often than a large one and gains less, which the favour offsets.
    """

    name: str
    floor: float
    favour: float = 1.0


def n_rows(rows: slice) -> int:
    """Return the number of rows that ``Repertoire.deal`` gave a move."""
    return int(rows.stop - rows.start)


class Repertoire:
    """Deals out a generation among the moves, by their recent success."""

    def __init__(self, moves: Iterable[Move], without: frozenset[str]) -> None:
        kept = [move for move in moves if move.name not in without]
        self._names = [move.name for move in kept]
        self._floors = np.array([move.floor for move in kept])
        self._free_share = 1 - self._floors.sum()
        self._favours = np.array([move.favour for move in kept])
        self._trials, self._successes = np.ones((2, len(kept)))

    def deal(self, random: np.random.Generator, size: int) -> dict[str, slice]:
        """Return the consecutive rows that each move gets, for the moves that get any."""
        rates = (self._successes + _FREE_SUCCESSES) / (self._trials + 1) * self._favours
        counts = random.multinomial(size, self._floors + self._free_share / rates.sum() * rates)
        self._move_of_row = np.arange(len(counts)).repeat(counts)
        dealt, start = {}, 0
        for name, count in zip(self._names, counts.tolist(), strict=True):
            if count:
                dealt[name] = slice(start, start + count)
                start += count
        return dealt

    def learn(self, success: Array) -> None:
        """Take the success of each row of the last deal."""
        n_moves = len(self._names)
        trials = np.bincount(self._move_of_row, minlength=n_moves)
        successes = np.bincount(self._move_of_row, success, minlength=n_moves)
        self._trials = _COUNTS_KEPT * self._trials + trials
        self._successes = _COUNTS_KEPT * self._successes + successes
