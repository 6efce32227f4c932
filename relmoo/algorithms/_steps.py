"""Ways to take a step, for the searches that improve designs one by one: annealing and bats."""

from collections import deque
from collections.abc import Iterable

import numpy as np

from relmoo.algorithms._box import Box
from relmoo.algorithms._draws import evenly
from relmoo.algorithms._repertoire import Move, Repertoire, n_rows
from relmoo.algorithms._subsystem_steps import SubsystemSteps
from relmoo.common import Array

#: "whole" and "part" make the search's own planned move, in all variables or in a few.
_PLANNED = (Move("whole", floor=0.15, favour=2), Move("part", floor=0.1))
#: A sample is no step from its origin, so its successes are few and large.
_FOR_ONE_OBJECTIVE = (
    *_PLANNED,
    Move("sample", floor=0.1, favour=12),
    Move("borrow", floor=0.1, favour=0.5),
    Move("jump", floor=0.1),
)
#: Nothing but a jump leaves a local front, and borrowing spreads its gain along the front.
_FOR_A_FRONT = (*_PLANNED, Move("borrow", floor=0.22), Move("jump", floor=0.25))
#: Where whole numbers have long ranges, the other moves win their share by their success.
_FOR_WHOLE_NUMBERS = (
    Move("whole", floor=0.03),
    Move("part", floor=0.03),
    Move("jump", floor=0.03),
    Move("subsystem", floor=0.5),
)
#: The share of the planned moves that may reach a bound.
_BOLD_MOVES = 0.5
#: The others go at most this share of the way there.
_CAUTIOUS_SHARE = 0.6
#: The share of the variables in a partial move, which is mostly near the least.
_LEAST_PART, _MOST_PART = 0.1, 0.6
#: Samples follow the shape of this share of the designs, the best ones.
_GOOD_SHARE = 0.35
#: The good designs of so many generations count. The older ones lie back along the search's path,
#: which stretches the shape along a valley.
_GENERATIONS_SAMPLED = 11


def _moves(box: Box, n_obj: int) -> Iterable[Move]:
    if box.is_discrete:
        return _FOR_WHOLE_NUMBERS
    return _FOR_ONE_OBJECTIVE if n_obj == 1 else _FOR_A_FRONT


class Steps:
    """Deals the kinds of step out among the designs, by their recent success."""

    def __init__(self, box: Box, n_obj: int, without: frozenset[str]) -> None:
        self._box = box
        self._repertoire = Repertoire(_moves(box, n_obj), without)
        self._subsystems = SubsystemSteps(box) if box.is_discrete else None
        self._avoids_repeats = "memory" not in without
        self._good_designs: deque[Array] = deque(maxlen=_GENERATIONS_SAMPLED)

    def note_ranking(self, ranked: Array) -> None:
        """Take the present designs of a search for one objective, the best first."""
        n_good = max(int(_GOOD_SHARE * len(ranked)), 1)
        self._good_designs.append(ranked[:n_good].copy())

    def take(self, planned: Array, origin: Array, donors: Array, reach: Array) -> Array:
        """Return a design for each origin.

        Each has a row of ``planned``, where the search itself would go, and of ``donors``, from
        which it may borrow subsystems. Its ``reach`` limits a near jump, as a share of the range.
        """
        box = self._box
        # Moves are dealt consecutive rows, so the designs are shuffled first.
        self._order = order = box.random.permutation(len(origin))
        dealt = self._repertoire.deal(box.random, len(origin))
        X, origin, donors, reach = planned[order], origin[order], donors[order], reach[order]
        if rows := dealt.get("sample"):
            X[rows] = self._samples(n_rows(rows))
        is_bold = box.random.random((len(X), 1)) < _BOLD_MOVES
        X = box.held_back(X, origin, np.where(is_bold, 1, _CAUTIOUS_SHARE))
        if rows := dealt.get("part"):
            chances = evenly(_LEAST_PART, _MOST_PART, box.random.random(n_rows(rows)) ** 2)
            X[rows] = np.where(box.subset(box.n_var, chances), X[rows], origin[rows])
        if rows := dealt.get("borrow"):
            X[rows] = box.borrow(origin[rows], donors[rows])
        if rows := dealt.get("jump"):
            X[rows] = origin[rows]
            box.jump(X, np.arange(rows.start, rows.stop), reach[rows])
        if self._subsystems is not None and (rows := dealt.get("subsystem")):
            X[rows] = self._subsystems.take(origin[rows], donors[rows])
        X = box.legal(X)
        self._replace_wasted(X, origin, donors)
        return X[order.argsort()]

    def _replace_wasted(self, X: Array, origin: Array, donors: Array) -> None:
        """Replace, in place, the designs whose evaluation would tell nothing new."""
        if self._subsystems is not None and self._avoids_repeats:
            self._counts_for_its_move = ~self._subsystems.replace_repeats(X, origin, donors)
        else:
            self._box.jump(X, (origin == X).all(axis=1).nonzero()[0])
            self._counts_for_its_move = np.ones(len(X), dtype=bool)

    def learn(self, improved: Array) -> None:
        """Take whether each step was a success, unless the budget cut the generation short."""
        if len(improved) == len(self._order):
            self._repertoire.learn(improved[self._order] & self._counts_for_its_move)

    def _samples(self, size: int) -> Array:
        """Draw from a normal distribution around the best designs, shaped like the good ones."""
        latest = self._good_designs[-1]
        # These are the weights of CMA-ES, which fall with the logarithm of the rank.
        weights = np.log((len(latest) + 0.5) / np.arange(1, len(latest) + 1))
        centre = weights @ latest / weights.sum()
        offsets = np.vstack(self._good_designs) - centre
        mix = self._box.random.standard_normal((size, len(offsets))) / np.sqrt(len(offsets))
        return np.asarray(centre + mix @ offsets)
