"""The belief space of the cultural swarm: what the elites teach, and how it steers particles."""

from collections.abc import Callable

import numpy as np

from relmoo.algorithms._box import Box
from relmoo.algorithms._draws import evenly, logarithmically
from relmoo.algorithms._elites import Elites
from relmoo.algorithms._neighbours import Neighbours
from relmoo.algorithms._points import Points
from relmoo.algorithms._repertoire import Move, Repertoire, n_rows
from relmoo.algorithms._slopes import Slope
from relmoo.common import Array

#: A jump seldom succeeds, but nothing else leaves a local front, so it has the largest floor.
_JUMP = Move("jump", floor=0.3)
#: A kind of move takes as long for few particles as for many, so two sets of moves take turns.
#: Flight is dealt the first rows, which keeps the same particles flying.
_MOVES_BY_TURN = (
    (
        Move("fly", floor=0.06, favour=0.6),
        Move("descend", floor=0.16, favour=4),
        Move("borrow", floor=0.16, favour=2),
        _JUMP,
    ),
    (
        Move("shift", floor=0.12, favour=2),
        Move("slide", floor=0.16, favour=2),
        Move("imitate", floor=0.1, favour=2),
        _JUMP,
    ),
)
#: These moves set values and take no step, so they are dealt last and are not held back.
_MOVES_WITHOUT_A_STEP = ("imitate", "jump")
#: Becoming an elite is this much of a success. Beating the leader as well adds 1.
_SUCCESS_OF_ADMISSION = 0.3
#: Half of the steps may reach a bound. The others go up to this share of the way there.
_CAUTIOUS_SHARE = 0.7
#: A shift is a share of the difference between two elites, as in differential evolution.
_LEAST_SHIFT, _MOST_SHIFT = 0.2, 1.0
#: The fewest neighbours on the front among which those two are drawn.
_LEAST_NEIGHBOURS = 4
#: Half of the donors are first moved by this share of such a difference, to offer new values.
_DONOR_SHIFT = 0.5
#: A slide is a share of each variable's room, even on a logarithmic scale.
_LONGEST_SLIDE, _SHORTEST_SLIDE = 0.3, 0.006
#: A value with which a jump has succeeded is imitated for so many generations.
_GENERATIONS_IMITATED = 3
#: The chance that an imitating particle takes over such a value.
_IMITATION_CHANCE = 0.7
#: The share of jumps in whole numbers that change two subsystems, so that one can offset the other.
_DOUBLE_JUMPS = 0.2


class BeliefSpace:
    """Four kinds of knowledge, updated by ``accept`` and used by ``influence``.

    Situational knowledge is the elites. Normative knowledge is the value with which each variable
    last improved an elite. Domain knowledge is the slope toward the front, and historical
    knowledge is which moves have lately worked.
    """

    def __init__(self, box: Box, elites: Elites, without: frozenset[str]) -> None:
        self._box, self._elites = box, elites
        self._repertoires = [Repertoire(moves, without) for moves in _MOVES_BY_TURN]
        self._slope = Slope(box, elites)
        has_subsystems = box.is_discrete and "subsystem" not in without
        self._neighbours = Neighbours(box) if has_subsystems else None
        self._generation = 0
        self._promising = np.zeros(box.n_var)
        self._promising_until = np.zeros(box.n_var)

    def accept(self, points: Points, is_admitted: Array) -> None:
        """Learn from a generation, given which of its designs became elites."""
        self._generation += 1
        if len(points) < len(self._leaders):
            # The budget ended within this generation.
            return
        is_improvement = points.beats(self._leaders) & is_admitted
        self._repertoire.learn(_SUCCESS_OF_ADMISSION * is_admitted + is_improvement)
        if rows := self._dealt.get("descend"):
            self._slope.learn(points[rows])
        if rows := self._dealt.get("jump"):
            improved = rows.start + is_improvement[rows].nonzero()[0]
            if len(improved):
                self._note_promising(points.X[improved], self._leaders.X[improved])

    def _note_promising(self, improved: Array, leaders: Array) -> None:
        rows, columns = (improved != leaders).nonzero()
        self._promising[columns] = improved[rows, columns]
        self._promising_until[columns] = self._generation + _GENERATIONS_IMITATED

    def influence(self, leaders: Array, fly: Callable[[Array], Array]) -> Array:
        """Return a design for each leader, which is an index of the elites.

        ``fly`` gives the designs of the particles that fly on. The others start at their leaders.
        """
        box = self._box
        self._repertoire = self._repertoires[self._generation % len(self._repertoires)]
        self._dealt = dealt = self._repertoire.deal(box.random, len(leaders))
        if rows := dealt.get("descend"):
            # The slope is learnt from pairs of designs that start at the same leader.
            pairs = n_rows(rows) // 2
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
            X[rows] = box.borrow(origin[rows], self._donors(n_rows(rows)))
        self._hold_back(X, origin)
        if rows := dealt.get("imitate"):
            self._imitate(X[rows])
        X = box.rounded(X)
        # These are the jumpers, and whoever else would waste an evaluation on its leader.
        self._jump(X, (origin == X).all(axis=1).nonzero()[0])
        return X

    def _hold_back(self, X: Array, origin: Array) -> None:
        """Keep about half of the steps short of the bounds, in place."""
        ends = [
            rows.stop for name, rows in self._dealt.items() if name not in _MOVES_WITHOUT_A_STEP
        ]
        stepped = max(ends, default=0)
        draws = 2 * self._box.random.random((stepped, 1))
        share = np.where(draws < 1, _CAUTIOUS_SHARE * draws, 1)
        X[:stepped] = self._box.held_back(X[:stepped], origin[:stepped], share)

    def _shifts(self, leaders: Array) -> Array:
        """Return steps along the difference between two elites from a window around each leader."""
        elites = self._elites.points.X
        draws = self._box.random.random((4, len(leaders)))
        place_draws, width_draws, length_draws = draws[:2], draws[2], draws[3]
        width = np.minimum(
            logarithmically(_LEAST_NEIGHBOURS, len(elites), width_draws), len(elites)
        )
        start = np.minimum(np.maximum(leaders + 0.5 - width / 2, 0), len(elites) - width)
        one, other = elites.take((start + width * place_draws).astype(np.intp), axis=0, mode="clip")
        steps: Array = (one - other) * evenly(_LEAST_SHIFT, _MOST_SHIFT, length_draws[:, None])
        return steps

    def _slides(self, origin: Array) -> Array:
        """Return steps of all variables one way, as when every subsystem is made more reliable."""
        length_draws, direction_draws = self._box.random.random((2, len(origin), 1))
        share = logarithmically(_LONGEST_SLIDE, _SHORTEST_SLIDE, length_draws)
        steps: Array = np.copysign(share, direction_draws - 0.5) * self._box.room(origin)
        return steps

    def _donors(self, size: int) -> Array:
        """Draw the designs from which subsystems are borrowed."""
        elites = self._elites.points.X
        donors, one, other = elites[self._box.pick(len(elites), (3, size))]
        shifted = slice(size // 2)
        donors[shifted] += _DONOR_SHIFT * (one[shifted] - other[shifted])
        return np.asarray(donors)

    def _imitate(self, X: Array) -> None:
        """Take over values that have just helped other elites, in place."""
        chances = np.where(self._promising_until > self._generation, _IMITATION_CHANCE, 0)
        np.copyto(X, self._promising, where=self._box.random.random(X.shape) < chances)

    def _jump(self, X: Array, rows: Array) -> None:
        if self._neighbours is None:
            self._box.jump(X, rows)
        else:
            is_double = self._box.random.random(len(rows)) < _DOUBLE_JUMPS
            self._neighbours.step(X, rows.repeat(np.where(is_double, 2, 1)))
