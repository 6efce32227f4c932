"""The belief space of the cultural swarm: what the elites teach, and how it steers particles."""

import numpy as np

from relmoo.algorithms._box import Box, Record
from relmoo.algorithms._elites import Elites
from relmoo.algorithms._points import Points
from relmoo.algorithms._slopes import Slopes
from relmoo.common import Array

_FLY, _SHIFT, _BORROW, _MUTATE, _SAMPLE, _DESCEND = range(6)


class BeliefSpace:
    """Four kinds of knowledge, updated by ``accept`` and used by ``influence``.

    Situational: the elites. Normative: each variable's range among them, and its drift. Domain:
    the slope of each objective. Historical: which moves have lately produced elites.
    """

    def __init__(self, box: Box, elites: Elites) -> None:
        self.box, self.elites = box, elites
        self._moves = Record((0.05, 0.05, 0.1, 0.2, 0.03, 0.06), favour=(0.3, 1, 1, 1, 0.3, 3))
        self._walls = Record((0.1, 0.1), power=2)
        self._slopes = Slopes(box, elites.points.F.shape[1])
        self._mean = elites.points.X.mean(axis=0)
        self._drift, self._turn = np.zeros(box.n_var), False

    def accept(self, points: Points, stayed: Array) -> None:
        """Learn from a generation, of which those that ``stayed`` became elites."""
        moves = self._move[: len(points)]
        self._moves.update(moves, stayed)
        chose = (moves != _MUTATE) & (moves != _DESCEND)
        self._walls.update(self._hard[: len(points)][chose], stayed[chose])
        self._slopes.learn(points)
        mean = self.elites.points.X.sum(axis=0) / len(self.elites.points)
        self._drift = 0.7 * self._drift + mean - self._mean
        self._mean = mean

    def influence(self, X: Array, leaders: Array) -> tuple[Array, Array]:
        """Redirect particles to points around their leaders; also tell which ones flew on."""
        box, random, size = self.box, self.box.random, len(X)
        self._move = self._moves.draw(random, size)
        # Each kind of move has a fixed cost, so two of them take turns with a double share.
        self._turn = not self._turn
        idle, busy = (_SAMPLE, _DESCEND) if self._turn else (_DESCEND, _SAMPLE)
        self._move[self._move == idle] = busy
        rows = [(self._move == move).nonzero()[0] for move in range(6)]
        origin = self.elites.points.X[leaders]
        for move, step in ((_SHIFT, self._shift), (_BORROW, self._borrow), (_SAMPLE, self._sample)):
            if len(rows[move]):
                X[rows[move]] = step(leaders[rows[move]])
        mutants = rows[_MUTATE]
        X[mutants] = origin[mutants]
        box.mutate(X, mutants, 8 * np.exp(random.random(len(mutants))))
        self._slopes.descend(X, origin, rows[_DESCEND], feasible=self.elites.n_front > 0)

        self._hard = self._walls.draw(random, size)
        reach = np.where(self._hard, 1, 0.7 * random.random(size))
        reach[mutants], reach[rows[_DESCEND]] = 1, 0.7
        return box.approach(X, origin, reach[:, None]), self._move == _FLY

    def _window(self, around: Array, least: int) -> tuple[Array, Array]:
        """Draw a run of neighbouring elites around each index, as its start and width."""
        n = len(self.elites.points)
        width = least * (n / least) ** self.box.random.random(len(around))
        width = np.minimum(width.astype(np.intp), n)
        return np.minimum(np.maximum(around - width // 2, 0), n - width), width

    def _shift(self, leaders: Array) -> Array:
        """Step along the difference between two of the leader's neighbours."""
        elite, size = self.elites.points.X, len(leaders)
        start, width = self._window(leaders, 4)
        a, b = elite[start + self.box.pick(width, (2, size))]
        moved: Array = elite[leaders] + (a - b) * (0.2 + 0.6 * self.box.random.random((size, 1)))
        return moved

    def _borrow(self, leaders: Array) -> Array:
        """Take a few variables from another elite."""
        box, elite, size = self.box, self.elites.points.X, len(leaders)
        donor, a, b = elite[box.pick(len(elite), (3, size))]
        few, coin = box.random.random((2, size))
        donor += (a - b) * (0.5 * (coin < 0.5))[:, None]
        return np.where(box.subset(0.5 * float(box.n_var) ** -few), donor, elite[leaders])

    def _sample(self, leaders: Array) -> Array:
        """Draw from the promising range around the mean of the leader's neighbours."""
        elite, random, size = self.elites.points.X, self.box.random, len(leaders)
        n = len(elite)
        if self.elites.n_front > n // 2:
            start, width = self._window(leaders, 2)
        else:
            start, width = np.zeros(size, np.intp), np.full(size, max(n // 2, 1))
        sums = elite.cumsum(axis=0)
        centre = (sums[start + width - 1] - sums[start] + elite[start]) / width[:, None]
        steps = elite[1:] - elite[:-1]
        spread = np.sqrt((steps * steps).sum(axis=0) / (2 * max(n - 1, 1)))
        scale, lead = random.random((2, size, 1))
        noise = random.standard_normal(centre.shape) * (0.5 + scale)
        moved: Array = centre + spread * noise + lead * self._drift
        return moved
