"""The belief space of the cultural swarm: what the elites teach, and how it steers particles."""

from collections.abc import Callable

import numpy as np

from relmoo.algorithms._box import Box
from relmoo.algorithms._elites import Elites
from relmoo.algorithms._neighbours import Neighbours
from relmoo.algorithms._points import Points
from relmoo.algorithms._repertoire import Move, Repertoire
from relmoo.algorithms._slopes import Slope
from relmoo.common import Array

#: A jump seldom succeeds, but nothing else leaves a local front, so it has the largest floor.
_JUMP = Move("jump", 0.3)
#: A kind of move takes the same time for few particles as for many, so the others take turns.
#: Flight comes first, which keeps the same particles flying.
_TURNS = (
    (Move("fly", 0.06, 0.6), Move("descend", 0.16, 4), Move("borrow", 0.16, 2), _JUMP),
    (Move("shift", 0.12, 2), Move("slide", 0.16, 2), Move("imitate", 0.1, 2), _JUMP),
)
#: Staying among the elites is this much of a success. Beating the leader as well adds 1.
_STAYING = 0.3
#: Half of the steps may reach a bound. The others go up to this share of the way there.
_CAUTIOUS_REACH = 0.7
#: These moves set values and take no step, so they come last and are not held back.
_EXACT = ("imitate", "jump")
#: A shift is this share of the difference between two elites, as in differential evolution.
_LEAST_SHIFT, _MOST_SHIFT = 0.2, 1.0
#: The fewest neighbours on the front among which those two are drawn.
_LEAST_NEIGHBOURS = 4
#: Half of what is borrowed is moved by this share of such a difference, so it can be new.
_BORROWED_SHIFT = 0.5
#: A slide is this share of each variable's room, evenly on a logarithmic scale.
_LONGEST_SLIDE, _SHORTEST_SLIDE = 0.3, 0.006
#: A promising value is imitated for so many generations, by this share of the imitators.
_PROMISE_LASTS, _IMITATED = 3, 0.7
#: The share of jumps in whole numbers that change two subsystems, which can keep a limit.
_DOUBLE_JUMPS = 0.2


class BeliefSpace:
    """Four kinds of knowledge, updated by ``accept`` and used by ``influence``.

    Situational: the elites. Normative: the value with which each variable last improved an elite.
    Domain: the slope toward the front. Historical: which moves have lately worked.
    """

    def __init__(self, box: Box, elites: Elites, without: frozenset[str]) -> None:
        self._box, self._elites = box, elites
        self._turns = [Repertoire(moves, without) for moves in _TURNS]
        self._slope = Slope(box, elites)
        has_subsystems = box.is_discrete and "subsystem" not in without
        self._neighbours = Neighbours(box) if has_subsystems else None
        self._generation = 0
        self._promising, self._promised_until = np.zeros(box.n_var), np.zeros(box.n_var)

    def accept(self, points: Points, stayed: Array) -> None:
        """Learn from a generation, of which those that ``stayed`` became elites."""
        self._generation += 1
        if len(points) < len(self._leaders):
            return
        improved = points.beats(self._leaders) & stayed
        self._repertoire.learn(_STAYING * stayed + improved)
        if rows := self._dealt.get("descend"):
            self._slope.learn(points[rows])
        if (rows := self._dealt.get("jump")) and len(won := improved[rows].nonzero()[0]):
            X = points.X[rows][won]
            row, column = (self._leaders.X[rows][won] != X).nonzero()
            self._promising[column] = X[row, column]
            self._promised_until[column] = self._generation + _PROMISE_LASTS

    def influence(self, leaders: Array, fly: Callable[[Array], Array]) -> Array:
        """Return a design near each leader; ``fly`` gives those of the particles that fly on."""
        box = self._box
        self._repertoire = self._turns[self._generation % len(_TURNS)]
        self._dealt = dealt = self._repertoire.deal(box.random, len(leaders))
        if rows := dealt.get("descend"):
            pairs = (rows.stop - rows.start) // 2
            leaders[rows.stop - pairs : rows.stop] = leaders[rows.start : rows.start + pairs]
        self._leaders = self._elites.points[leaders]
        origin = np.ascontiguousarray(self._leaders.X)
        X = origin.copy()
        if rows := dealt.get("fly"):
            X[rows] = fly(leaders[rows])
        if rows := dealt.get("shift"):
            X[rows] += self._shifts(leaders[rows])
        if rows := dealt.get("descend"):
            X[rows] = self._slope.descend(origin[rows], leaders[rows])
        if rows := dealt.get("slide"):
            X[rows] += self._slides(origin[rows])
        if rows := dealt.get("borrow"):
            X[rows] = box.borrow(origin[rows], self._donors(rows.stop - rows.start))
        stepped = slice(max((dealt[name].stop for name in dealt if name not in _EXACT), default=0))
        draw = 2 * box.random.random((stepped.stop, 1))
        reach = np.where(draw < 1, _CAUTIOUS_REACH * draw, 1)
        X[stepped] = box.approach(X[stepped], origin[stepped], reach)
        if rows := dealt.get("imitate"):
            self._imitate(X[rows])
        X = box.snap(X)
        # These are the jumpers, and whoever else would waste an evaluation on its leader.
        self._jump(X, (origin == X).all(axis=1).nonzero()[0])
        return X

    def _shifts(self, leaders: Array) -> Array:
        """Return steps along the difference between two of each leader's neighbours."""
        elite = self._elites.points.X
        draw = self._box.random.random((4, len(leaders)))
        width = _LEAST_NEIGHBOURS * (len(elite) / _LEAST_NEIGHBOURS) ** draw[2]
        width = np.minimum(width, len(elite))
        start = np.minimum(np.maximum(leaders + 0.5 - width / 2, 0), len(elite) - width)
        one, other = elite.take((start + width * draw[:2]).astype(np.intp), axis=0, mode="clip")
        share = _LEAST_SHIFT + (_MOST_SHIFT - _LEAST_SHIFT) * draw[3, :, None]
        steps: Array = (one - other) * share
        return steps

    def _slides(self, origin: Array) -> Array:
        """Return steps of all variables one way, as when every subsystem is made more reliable."""
        length, way = self._box.random.random((2, len(origin), 1))
        share = _LONGEST_SLIDE * (_SHORTEST_SLIDE / _LONGEST_SLIDE) ** length
        steps: Array = np.copysign(share, way - 0.5) * self._box.room(origin)
        return steps

    def _donors(self, size: int) -> Array:
        elite = self._elites.points.X
        donors, one, other = elite[self._box.pick(len(elite), (3, size))]
        shifted = slice(size // 2)
        donors[shifted] += _BORROWED_SHIFT * (one[shifted] - other[shifted])
        return np.asarray(donors)

    def _imitate(self, X: Array) -> None:
        """Take over values that have just helped other elites, in place."""
        is_promising = self._promised_until > self._generation
        taken = self._box.random.random(X.shape) < _IMITATED * is_promising
        np.copyto(X, self._promising, where=taken)

    def _jump(self, X: Array, rows: Array) -> None:
        if self._neighbours is None:
            self._box.jump(X, rows)
        else:
            is_double = self._box.random.random(len(rows)) < _DOUBLE_JUMPS
            self._neighbours.step(X, rows.repeat(1 + is_double))
