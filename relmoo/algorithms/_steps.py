"""Ways to take a step, for the searches that improve designs one by one: annealing and bats."""

from collections import deque
from collections.abc import Iterable

import numpy as np

from relmoo.algorithms._box import Box
from relmoo.algorithms._repertoire import Move, Repertoire
from relmoo.algorithms._subsystem_steps import SubsystemSteps
from relmoo.common import Array

#: "whole" and "part" make the search's own planned move, in all variables or in a few.
_PLANNED = (Move("whole", 0.15, favour=2), Move("part", 0.1))
#: A sample is no step from its origin, so its successes are few and large.
_FOR_ONE_OBJECTIVE = (
    *_PLANNED,
    Move("sample", 0.1, favour=12),
    Move("borrow", 0.1, favour=0.5),
    Move("jump", 0.1),
)
#: Nothing but a jump leaves a local front, and borrowing spreads its gain along the front.
_FOR_A_FRONT = (*_PLANNED, Move("borrow", 0.22), Move("jump", 0.25))
#: Where whole numbers have long ranges, the other moves win their share by their success.
_FOR_WHOLE_NUMBERS = (
    Move("whole", 0.03),
    Move("part", 0.03),
    Move("jump", 0.03),
    Move("subsystem", 0.5),
)
#: Half of the planned moves may reach a bound. The others go this share of the way there.
_CAUTIOUS_REACH = 0.6
#: The share of the variables in a partial move, which is mostly near the least.
_LEAST_PART, _MOST_PART = 0.1, 0.6
#: Samples follow the shape of the best third of the designs over so many generations. The older
#: ones lie back along the search's path, which stretches the shape along a valley.
_GOOD_SHARE, _GENERATIONS_SAMPLED = 0.35, 11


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
        self._good: deque[Array] = deque(maxlen=_GENERATIONS_SAMPLED)

    def note_ranking(self, ranked: Array) -> None:
        """Take the present designs of a search for one objective, the best first."""
        self._good.append(ranked[: max(int(_GOOD_SHARE * len(ranked)), 1)].copy())

    def take(self, planned: Array, origin: Array, donors: Array, reach: Array) -> Array:
        """Return a design for each origin. ``reach`` limits a near jump, as a share of the box."""
        box = self._box
        self._order = order = box.random.permutation(len(origin))
        dealt = self._repertoire.deal(box.random, len(origin))
        X, start, donors = planned[order], origin[order], donors[order]
        if rows := dealt.get("sample"):
            X[rows] = self._samples(rows.stop - rows.start)
        is_bold = box.random.random((len(X), 1)) < 0.5
        X = box.approach(X, start, np.where(is_bold, 1, _CAUTIOUS_REACH))
        if rows := dealt.get("part"):
            few = box.random.random(rows.stop - rows.start) ** 2
            kept = box.subset(box.n_var, _LEAST_PART + (_MOST_PART - _LEAST_PART) * few)
            X[rows] = np.where(kept, X[rows], start[rows])
        if rows := dealt.get("borrow"):
            X[rows] = box.borrow(start[rows], donors[rows])
        if rows := dealt.get("jump"):
            X[rows] = start[rows]
            box.jump(X, np.arange(rows.start, rows.stop), reach[order[rows]])
        if self._subsystems is not None and (rows := dealt.get("subsystem")):
            X[rows] = self._subsystems.take(start[rows], donors[rows])
        X = box.legal(X)
        if self._subsystems is not None and self._avoids_repeats:
            self._is_as_dealt = ~self._subsystems.replace_repeats(X, start, donors)
        else:
            # A step that changes nothing would waste its evaluation.
            box.jump(X, (start == X).all(axis=1).nonzero()[0])
            self._is_as_dealt = np.ones(len(X), dtype=bool)
        return X[order.argsort()]

    def learn(self, improved: Array) -> None:
        """Take whether each step of a whole generation was a success."""
        if len(improved) == len(self._order):
            self._repertoire.learn(improved[self._order] & self._is_as_dealt)

    def _samples(self, size: int) -> Array:
        """Draw from a normal distribution around the best designs, shaped like the good ones."""
        latest = self._good[-1]
        # These are the weights of CMA-ES, which fall with the logarithm of the rank.
        weights = np.log((len(latest) + 0.5) / np.arange(1, len(latest) + 1))
        centre = weights @ latest / weights.sum()
        offsets = np.vstack(self._good) - centre
        mix = self._box.random.standard_normal((size, len(offsets))) / np.sqrt(len(offsets))
        return np.asarray(centre + mix @ offsets)
