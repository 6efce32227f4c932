"""The bats of BAVP (Ren and Chen 2019, Section II), plain and with this project's moves."""

from dataclasses import dataclass

import numpy as np

from relmoo.algorithms._box import Box
from relmoo.algorithms._draws import evenly
from relmoo.algorithms._elites import Elites
from relmoo.algorithms._points import Points
from relmoo.algorithms._search import Search
from relmoo.algorithms._steps import Steps
from relmoo.algorithms._trace import Trace
from relmoo.common import Array

#: The smallest population as a share of ``pop_size``. The paper gives no size for this fixed part.
_SMALLEST_POPULATION = 0.6
#: With this project's moves, the largest population as a multiple of ``pop_size``.
_LARGEST_POPULATION = 2
#: The share of the bats that stays each generation, until the population is at its smallest.
_STAYING_SHARE = 0.98
#: How fast a bat's pulse rate rises, from Yang's bat algorithm, on which the paper builds.
_PULSE_GROWTH = 0.9
#: The share of the bats, the best ones, that lead.
_LEADING_SHARE = 0.1
#: The share of its velocity that a bat keeps. With all of it, as in the paper, it never settles.
_INERTIA = 0.3
#: A walk is a share of the difference between two bats, as in differential evolution.
_LEAST_WALK, _MOST_WALK = 0.38, 0.78
#: How many times ``step`` a new bat's near jump reaches beyond a silent one's.
_LOUD_REACH = 3
#: A smaller relative gain is no progress.
_LEAST_PROGRESS = 1e-11
#: A colony has stalled after so many generations without progress, and two for each variable.
_PATIENCE = 12


@dataclass(frozen=True)
class ColonySettings:
    """The parameters of ``BAVP``. The lowest frequency is a share of the highest."""

    archive_size: int
    lowest_frequency: float
    loudness_decay: float
    pulse_rate: float
    step: float
    variable_population: bool


class _Bats(Search):
    """With one objective the bats follow the best among them; with several, an archive."""

    _PRUNES_BY_CROWDING = False

    def __init__(self, pop_size: int, box: Box, settings: ColonySettings, most_bats: int) -> None:
        super().__init__(pop_size, box)
        self.settings, self.trace = settings, Trace()
        self._fewest_bats = self._most_bats = pop_size
        if settings.variable_population:
            self._fewest_bats = max(int(_SMALLEST_POPULATION * pop_size), 2)
            self._most_bats = most_bats
        #: The number of bats in the next generation.
        self._next_size = self._most_bats
        #: The most of them that may be present bats. The others are newcomers.
        self._most_staying = pop_size

    @property
    def best(self) -> Points:
        return self._best if self.elites is None else self.elites.front

    def _begin(self, points: Points) -> None:
        self.population = points.resized(self.pop_size)
        self.velocity, self.loudness = np.zeros_like(self.population.X), np.ones(self.pop_size)
        self.elites = None
        if points.F.shape[1] > 1:
            self.elites = Elites(points, self.settings.archive_size, self._PRUNES_BY_CROWDING)
        self._best = points.best_row()
        self.trace._record(self.population)

    def _resize(self) -> Array:
        """Rank the bats, and drop the last or add rows for newcomers. Return their old rows."""
        bats = self.population
        self._n_staying = min(self._most_staying, self._next_size)
        order = bats.ranking() if self.elites is None else bats.cv.argsort(kind="stable")
        order = order[np.arange(self._next_size) % len(order)]
        self.population = bats[order]
        self.velocity, self.loudness = self.velocity[order], self.loudness[order]
        self.velocity[self._n_staying :] = 0
        self.loudness[self._n_staying :] = 1
        return np.asarray(order)

    def _frequencies(self, shape: tuple[int, ...]) -> Array:
        return self.random.uniform(self.settings.lowest_frequency, 1, shape)

    def _plan_to_shrink(self) -> None:
        self._most_staying = len(self.population)
        self._next_size = max(int(self._next_size * _STAYING_SHARE), self._fewest_bats)


class PlainColony(_Bats):
    """The paper's Eqs. 1 to 7. The worst bats leave, and at the smallest size new ones come."""

    _PRUNES_BY_CROWDING = True

    def __init__(self, pop_size: int, box: Box, settings: ColonySettings) -> None:
        super().__init__(pop_size, box, settings, most_bats=pop_size)
        self._pulse_rates = np.zeros(pop_size)

    def _propose(self) -> Array:
        self._pulse_rates = self._pulse_rates[self._resize()]
        self._pulse_rates[self._n_staying :] = 0
        here, box = self.population.X, self.box
        leaders = self._best.X
        if self.elites is not None:
            leaders = self.elites.points.X[self.elites.leaders(box, len(here), runners_up=False)]
        self.velocity += (leaders - here) * self._frequencies(here.shape)
        # A whole number can always move by 1.
        reach = np.maximum(self.settings.step * self.loudness[:, None] * box.span, box.integer)
        beside_leaders = leaders + self.random.uniform(-1, 1, here.shape) * reach
        is_walking = self.random.random(len(here)) > self._pulse_rates
        X = np.where(is_walking[:, None], beside_leaders, here + self.velocity)
        X[self._n_staying :] = box.anywhere(len(X) - self._n_staying)
        return X

    def _learn(self, points: Points) -> None:
        size, settings = len(points), self.settings
        is_loud_enough = self.random.random(size) < self.loudness[:size]
        is_accepted = points.beats(self.population[:size]) & is_loud_enough
        self.loudness[:size][is_accepted] *= settings.loudness_decay
        rate = settings.pulse_rate * -np.expm1(-_PULSE_GROWTH * self.generation)
        self._pulse_rates[:size][is_accepted] = rate
        is_accepted[self._n_staying :] = True
        self.population.put_where(is_accepted, points)
        self._best = points.improvement_on(self._best) or self._best
        if self.elites is not None:
            self.elites.admit(points)
        self.trace._record(self.population)
        is_smallest = self._next_size == self._fewest_bats
        self._plan_to_shrink()
        if is_smallest:
            self._next_size = self._most_bats


class Colony(_Bats):
    """Steps take their size from the bats' differences, and a colony that stalls starts anew."""

    def __init__(
        self, pop_size: int, box: Box, settings: ColonySettings, without: frozenset[str]
    ) -> None:
        super().__init__(pop_size, box, settings, most_bats=_LARGEST_POPULATION * pop_size)
        self._without = without
        self._forget_progress()

    def _forget_progress(self) -> None:
        self._idle_generations = 0
        #: The leading bat's violation and objective when it last made progress.
        self._last_progress = (np.inf, np.inf)

    def _first_designs(self) -> Array:
        return self.box.starting_designs(self.pop_size, self._without)

    def _begin(self, points: Points) -> None:
        super()._begin(points)
        self._steps = Steps(self.box, points.F.shape[1], self._without)

    def _propose(self) -> Array:
        self._resize()
        settings, box, here = self.settings, self.box, self.population.X.copy()
        size = len(here)
        pulse_draws, walk_draws = self.random.random((2, size, 1))
        is_flying = pulse_draws < settings.pulse_rate
        if self.elites is None:
            leaders, differences, donors = self._guides_among_bats(here)
            origin = np.where(is_flying, here, leaders) if box.is_discrete else here
        else:
            leaders, differences, donors = self._guides_among_elites(self.elites, size)
            origin = leaders
        self.velocity = _INERTIA * self.velocity + self._frequencies((size, 1)) * (leaders - here)
        planned = np.where(is_flying, here + self.velocity, leaders)
        planned += evenly(_LEAST_WALK, _MOST_WALK, walk_draws) * differences
        reach = settings.step * (1 + _LOUD_REACH * self.loudness)
        X = self._steps.take(planned, origin, donors, reach)
        if self._n_staying < size:
            X[self._n_staying :] = box.starting_designs(size - self._n_staying, self._without)
        return X

    def _guides_among_bats(self, ranked: Array) -> tuple[Array, Array, Array]:
        """Draw each bat's leader, the difference along which it walks, and its donor."""
        size = len(ranked)
        self._steps.note_ranking(ranked[: self._n_staying or size])
        n_leading = max(round(_LEADING_SHARE * size), 2)
        leaders = ranked[self.box.pick(n_leading, size)]
        one, other = ranked[self.box.pick(size, (2, size))]
        return leaders, one - other, one

    def _guides_among_elites(self, elites: Elites, size: int) -> tuple[Array, Array, Array]:
        """Draw the same from the archive, with a difference between elites around the leader."""
        designs = elites.points.X
        leaders = elites.leaders(self.box, size, favour_ends="ends" not in self._without)
        draws = self.random.random((3, size))
        # The two lie in a window whose width runs from the leader's neighbours to the whole front.
        width = len(designs) ** draws[2]
        offsets = ((draws[:2] - 0.5) * width).astype(np.intp) + np.array([[1], [-1]])
        one, other = designs.take(leaders + offsets, axis=0, mode="clip")
        donors = designs[self.box.pick(len(designs), size)]
        return designs[leaders], one - other, donors

    def _learn(self, points: Points) -> None:
        size = len(points)
        bats = self.population[:size]
        is_accepted, is_better = ~bats.beats(points), points.beats(bats)
        is_accepted[self._n_staying :] = True
        self.population.put_where(is_accepted, points)
        # A bat that stays where it is comes to rest.
        self.velocity[:size] *= is_accepted[:, None]
        self.loudness[:size][is_better] *= self.settings.loudness_decay
        if self.elites is None:
            self._best = points.improvement_on(self._best) or self._best
            is_success, has_progressed = is_better, self._note_progress()
        else:
            is_success = self.elites.admit(points)
            has_progressed = bool(is_success.any())
        self._steps.learn(is_success)
        self.trace._record(self.population)
        if self.settings.variable_population:
            self._plan_population(has_progressed)

    def _note_progress(self) -> bool:
        """Tell whether the leading bat has made progress, and if so remember its values."""
        leader = self.population.best_row()
        violation, objective = float(leader.cv[0]), float(leader.F[0, 0])
        with_margin = (
            violation + _LEAST_PROGRESS * violation,
            objective + _LEAST_PROGRESS * abs(objective),
        )
        has_progressed = with_margin < self._last_progress
        if has_progressed:
            self._last_progress = (violation, objective)
        return has_progressed

    def _plan_population(self, has_progressed: bool) -> None:
        """Let the worst bats leave. If the search has stalled, replace them all."""
        self._idle_generations = 0 if has_progressed else self._idle_generations + 1
        self._plan_to_shrink()
        if self._idle_generations == _PATIENCE + 2 * self.box.n_var:
            self._next_size, self._most_staying = self._most_bats, 0
            self._forget_progress()
