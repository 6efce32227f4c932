"""The bats of BAVP (Ren and Chen 2019, Section II), plain and with this project's moves."""

from dataclasses import dataclass

import numpy as np

from relmoo.algorithms._box import Box
from relmoo.algorithms._elites import Elites
from relmoo.algorithms._points import Points
from relmoo.algorithms._search import Search
from relmoo.algorithms._steps import Steps
from relmoo.algorithms._trace import Trace
from relmoo.common import Array

#: The share of ``pop_size`` that is never replaced. The paper gives no sizes for the two parts.
_KEPT = 0.6
#: The share of the bats that stays each generation, while replaceable ones are left.
_STAYING = 0.98
#: How fast a bat's pulse rate rises, from Yang's bat algorithm, on which the paper builds.
_PULSE_GROWTH = 0.9
#: The share of the bats, the best ones, that lead.
_LEADING = 0.1
#: The share of its velocity that a bat keeps. With the paper's whole share it never settles.
_INERTIA = 0.3
#: A walk is this share of the difference between two bats, as in differential evolution.
_LEAST_WALK, _MOST_WALK = 0.38, 0.78
#: How many times ``step`` a new bat's near jump reaches, beyond a silent one's.
_LOUD_REACH = 3
#: A smaller relative gain is no progress.
_TRIFLE = 1e-11
#: A colony has stalled after so many generations without progress, and two for each variable.
_PATIENCE = 12


@dataclass(frozen=True)
class ColonySettings:
    archive_size: int
    lowest_frequency: float
    loudness_decay: float
    pulse_rate: float
    step: float
    variable_population: bool


class _Bats(Search):
    """With one objective the bats follow the best among them; with several, an archive."""

    _BY_CROWDING = False

    def __init__(self, size: int, box: Box, settings: ColonySettings, most: int) -> None:
        super().__init__(size, box)
        self.settings, self.trace = settings, Trace()
        self._kept = self._most = size
        if settings.variable_population:
            self._kept, self._most = max(int(_KEPT * size), 2), most
        #: The next generation's bats, and the most of them that are the present ones.
        self._wanted, self._staying = self._most, size

    @property
    def best(self) -> Points:
        return self._best if self.elites is None else self.elites.front

    def _begin(self, points: Points) -> None:
        self.population = points.cycled(self.size)
        self.velocity, self.loudness = np.zeros_like(self.population.X), np.ones(self.size)
        self.elites = None
        if points.F.shape[1] > 1:
            self.elites = Elites(points, self.settings.archive_size, self._BY_CROWDING)
        self._best = points.champion()
        self.trace._add(self.population)

    def _resize(self) -> Array:
        """Rank the bats, and drop the last or make room for new ones. Return their old places."""
        bats, self._old = self.population, min(self._staying, self._wanted)
        order = bats.ranking() if self.elites is None else bats.cv.argsort(kind="stable")
        order = order[np.arange(self._wanted) % len(order)]
        self.population = bats[order]
        self.velocity, self.loudness = self.velocity[order], self.loudness[order]
        self.velocity[self._old :], self.loudness[self._old :] = 0, 1
        return np.asarray(order)

    def _frequencies(self, shape: tuple[int, ...]) -> Array:
        return self.random.uniform(self.settings.lowest_frequency, 1, shape)

    def _shrink(self) -> None:
        self._staying = len(self.population)
        self._wanted = max(int(self._wanted * _STAYING), self._kept)


class PlainColony(_Bats):
    """Eqs. 1 to 7. The worst bats leave, and when only the kept part is left, new ones come."""

    _BY_CROWDING = True

    def __init__(self, size: int, box: Box, settings: ColonySettings) -> None:
        super().__init__(size, box, settings, most=size)
        self._pulse_rates = np.zeros(size)

    def _propose(self) -> Array:
        self._pulse_rates = self._pulse_rates[self._resize()]
        self._pulse_rates[self._old :] = 0
        here, box = self.population.X, self.box
        leader = self._best.X
        if self.elites is not None:
            leader = self.elites.points.X[self.elites.leaders(box, len(here), runners_up=False)]
        self.velocity += (leader - here) * self._frequencies(here.shape)
        reach = self.settings.step * self.loudness[:, None] * box.span
        walk = leader + self.random.uniform(-1, 1, here.shape) * np.maximum(reach, box.integer)
        walks = self.random.random(len(here)) > self._pulse_rates
        X = np.where(walks[:, None], walk, here + self.velocity)
        X[self._old :] = box.anywhere(len(X) - self._old)
        return X

    def _learn(self, points: Points) -> None:
        size, settings = len(points), self.settings
        is_heard = self.random.random(size) < self.loudness[:size]
        moved = points.beats(self.population[:size]) & is_heard
        self.loudness[:size][moved] *= settings.loudness_decay
        rate = settings.pulse_rate * -np.expm1(-_PULSE_GROWTH * self.generation)
        self._pulse_rates[:size][moved] = rate
        moved[self._old :] = True
        self.population.replace(moved, points)
        self._best = points.champion(than=self._best) or self._best
        if self.elites is not None:
            self.elites.admit(points)
        self.trace._add(self.population)
        is_down_to_kept = self._wanted == self._kept
        self._shrink()
        if is_down_to_kept:
            self._wanted = self._most


class Colony(_Bats):
    """Steps take their size from the bats' differences, and a colony that stalls starts anew."""

    def __init__(
        self, size: int, box: Box, settings: ColonySettings, without: frozenset[str]
    ) -> None:
        super().__init__(size, box, settings, most=2 * size)
        self._without = without
        self._idle, self._mark = 0, (np.inf, np.inf)

    def _newcomers(self, size: int) -> Array:
        return self.box.anywhere(size) if "diagonal" in self._without else self.box.varied(size)

    def _first(self) -> Array:
        return self._newcomers(self.size)

    def _begin(self, points: Points) -> None:
        super()._begin(points)
        self._steps = Steps(self.box, points.F.shape[1], self._without)

    def _propose(self) -> Array:
        self._resize()
        settings, box, here = self.settings, self.box, self.population.X.copy()
        size = len(here)
        pulse, stride = self.random.random((2, size, 1))
        flies = pulse < settings.pulse_rate
        if self.elites is None:
            self._steps.note_ranking(here[: self._old or size])
            leader = here[box.pick(max(round(_LEADING * size), 2), size)]
            one, other = here[box.pick(size, (2, size))]
            donors, origin = one, np.where(flies, here, leader) if box.is_discrete else here
        else:
            elite, chosen = (
                self.elites.points.X,
                self.elites.leaders(box, size, favour_ends="ends" not in self._without),
            )
            one, other = self._around(elite, chosen)
            donors, leader = elite[box.pick(len(elite), size)], elite[chosen]
            origin = leader
        self.velocity = _INERTIA * self.velocity + self._frequencies((size, 1)) * (leader - here)
        planned = np.where(flies, here + self.velocity, leader)
        planned += (_LEAST_WALK + (_MOST_WALK - _LEAST_WALK) * stride) * (one - other)
        reach = settings.step * (1 + _LOUD_REACH * self.loudness)
        X = self._steps.take(planned, origin, donors, reach)
        if self._old < size:
            X[self._old :] = self._newcomers(size - self._old)
        return X

    def _around(self, elite: Array, chosen: Array) -> Array:
        """Draw two elites on either side of each chosen one, from next to it to anywhere."""
        draw = self.random.random((3, len(chosen)))
        near = chosen + ((draw[:2] - 0.5) * len(elite) ** draw[2]).astype(np.intp) + [[1], [-1]]
        return np.asarray(elite.take(near, axis=0, mode="clip"))

    def _learn(self, points: Points) -> None:
        bats = self.population[: len(points)]
        moved, better = ~bats.beats(points), points.beats(bats)
        moved[self._old :] = True
        self.population.replace(moved, points)
        self.velocity[: len(points)] *= moved[:, None]
        self.loudness[: len(points)][better] *= self.settings.loudness_decay
        if self.elites is None:
            self._best, progress = points.champion(than=self._best) or self._best, self._advanced()
        else:
            better = self.elites.admit(points)
            progress = bool(better.any())
        self._steps.learn(better)
        self.trace._add(self.population)
        if self.settings.variable_population:
            self._plan(progress)

    def _advanced(self) -> bool:
        """Tell whether the leading bat has gained more than a trifle since it last did."""
        leader = self.population.champion()
        cv, f = float(leader.cv[0]), float(leader.F[0, 0])
        gained = (cv + _TRIFLE * cv, f + _TRIFLE * abs(f)) < self._mark
        if gained:
            self._mark = (cv, f)
        return gained

    def _plan(self, progress: bool) -> None:
        """Replaceable bats leave while the search advances; if it stalls, all start anew."""
        self._idle = 0 if progress else self._idle + 1
        self._shrink()
        if self._idle == _PATIENCE + 2 * self.box.n_var:
            self._wanted, self._staying = self._most, 0
            self._idle, self._mark = 0, (np.inf, np.inf)
