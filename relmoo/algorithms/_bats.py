"""The bat algorithm with a variable population (Ren and Chen 2019, Section II)."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from relmoo.algorithms._base import ArrayAlgorithm
from relmoo.algorithms._box import Box
from relmoo.algorithms._elites import Elites
from relmoo.algorithms._points import Points
from relmoo.algorithms._search import Search
from relmoo.algorithms._steps import Steps
from relmoo.algorithms._trace import Trace
from relmoo.common import FRACTION, POSITIVE, RELIABILITY, Array, at, choice, count, number
from relmoo.decision import beta2_ranking
from relmoo.errors import InfeasibleError, InputError
from relmoo.uncertainty import Interval

#: A smaller relative gain is no progress.
_TRIFLE = 1e-11


@dataclass(frozen=True)
class _Settings:
    archive_size: int
    lowest_frequency: float
    loudness_decay: float
    pulse_rate: float
    step: float
    variable_population: bool


class _Colony(Search):
    """With one objective the bats follow the best among them; with several, an archive."""

    def __init__(self, size: int, box: Box, settings: _Settings) -> None:
        super().__init__(size, box)
        self.settings, self.trace, self.steps = settings, Trace(), Steps(box)
        self._kept = self._most = size
        if settings.variable_population:
            self._kept, self._most = max(int(0.6 * size), 2), 2 * size
        self._wanted, self._staying = self._most, size
        self._idle, self._mark = 0, (np.inf, np.inf)

    @property
    def best(self) -> Points:
        return self._best if self.elites is None else self.elites.front

    def _begin(self, points: Points) -> None:
        self.population = points.cycled(self.size)
        self.velocity, self.loudness = np.zeros_like(self.population.X), np.ones(self.size)
        self.elites = Elites(points, self.settings.archive_size) if points.F.shape[1] > 1 else None
        self._best = points.champion()
        self.trace._add(self.population)

    def _resize(self) -> None:
        """Rank the bats, and drop the last or make room for new ones."""
        bats, self._old = self.population, min(self._staying, self._wanted)
        order = bats.ranking() if self.elites is None else bats.cv.argsort(kind="stable")
        order = order[np.arange(self._wanted) % len(order)]
        self.population = bats[order]
        self.velocity, self.loudness = self.velocity[order], self.loudness[order]
        self.velocity[self._old :], self.loudness[self._old :] = 0, 1

    def _propose(self) -> Array:
        self._resize()
        settings, here = self.settings, self.population.X.copy()
        size = len(here)
        draw = self.random.random((6, size))
        if self.elites is None:
            leader = here[(draw[2] * max(size / 10, 2)).astype(np.intp)]
            a, b = here[(draw[:2] * size).astype(np.intp)]
            donors, origin = a, here
        else:
            elite, chosen = self.elites.points.X, self.elites.leaders(self.box, size)
            near = chosen + ((draw[:2] - 0.5) * len(elite) ** draw[2]).astype(np.intp) + [[1], [-1]]
            a, b = elite.take(near, axis=0, mode="clip")
            donors, leader = elite[self.box.pick(len(elite), size)], elite[chosen]
            origin = leader
        beta, pulse, stride = draw[3:, :, None]
        frequency = settings.lowest_frequency + (1 - settings.lowest_frequency) * beta
        self.velocity = 0.15 * self.velocity + frequency * (leader - here)
        moved = np.where(pulse < settings.pulse_rate, here + self.velocity, leader)
        moved += (0.38 + 0.4 * stride) * (a - b)
        X = self.steps.take(moved, origin, donors, settings.step * (1 + 3 * self.loudness))
        if self._best.cv[0] > 0 and not (self.elites and self.elites.n_front):
            # Among many variables, moving them all one way finds the feasible region far sooner.
            few = slice(1 + size // 30)
            share, start = 0.6 * (draw[0, few, None] - 0.5), leader[few]
            X[few] = start + share * np.where(
                share > 0, self.box.upper - start, start - self.box.lower
            )
        if self._old < size:
            X[self._old :] = self.box.anywhere(size - self._old)
        return X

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
        self.steps.learn(better)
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
        self._staying = len(self.population)
        self._wanted = max(int(self._wanted * 0.98), self._kept)
        if self._idle == 12 + 2 * self.box.n_var:
            self._wanted, self._staying = self._most, 0
            self._idle, self._mark = 0, (np.inf, np.inf)


class BAVP(ArrayAlgorithm):
    """The bat algorithm with a variable population, for one or several objectives.

    Parameters
    ----------
    pop_size, archive_size
        Bats at the start, and the most designs in a front; by default as many as bats.
    frequency
        The band from which a bat draws its pull toward the leader; the top is the whole way.
    pulse_rate
        The chance that a bat flies, and does not make a local walk beside the leader.
    step, loudness_decay
        A jump in single variables spans at most ``step`` of the box for a silent bat, and four
        times that for a new one. Each success multiplies the loudness by the decay (alpha).
    variable_population
        Whether the population moves between 0.6 and 2 times ``pop_size``. It shrinks while the
        search advances, and starts anew when it stalls.
    ranking
        Whether ``recommended`` has the ``"lowest"`` index beta2, or the paper's ``"highest"``.
    sampling, repair
        pymoo operators; ``sampling`` may also be an array or a population.

    References
    ----------
    Ren and Chen (2019), "Optimal Micro-Motion Unit Decomposition-Based Reliability Allocation for
    Computer Numerical Control Machine Using the Swarm Bat Algorithm".
    """

    def __init__(
        self,
        pop_size: int = 100,
        *,
        archive_size: int | None = None,
        frequency: tuple[float, float] = (20e3, 500e3),
        loudness_decay: float = 0.9,
        pulse_rate: float = 0.8,
        step: float = 0.1,
        variable_population: bool = True,
        ranking: str = "lowest",
        sampling: Any = None,
        repair: Any = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(pop_size, sampling, repair, **kwargs)
        with at("frequency"):
            band = Interval.of(frequency)
            number("the lower end", band.low, POSITIVE)
        self.ranking = choice("ranking", ranking, ("lowest", "highest"))
        self._settings = _Settings(
            count("archive_size", pop_size if archive_size is None else archive_size, least=2),
            band.low / band.high,
            number("loudness_decay", loudness_decay, RELIABILITY),
            number("pulse_rate", pulse_rate, FRACTION),
            number("step", step, RELIABILITY),
            bool(variable_population),
        )

    @classmethod
    def published(cls, **overrides: Any) -> Self:
        """Return the bats with the paper's parameters, its 300 generations among them."""
        paper: dict[str, Any] = {
            "pop_size": 60,
            "frequency": (20e3, 500e3),
            "loudness_decay": 0.9,
            "step": 0.1,
            "termination": ("n_gen", 300),
        }
        return cls(**paper | overrides)

    def _new_search(self, box: Box) -> Search:
        self._colony = _Colony(self.pop_size, box, self._settings)
        return self._colony

    @property
    def trace(self) -> Trace:
        """mmAP, mmSTD and the number of bats, by generation."""
        self._running()
        return self._colony.trace

    @property
    def recommended(self) -> Array:
        """The feasible design that the index beta2 ranks first."""
        if not self.is_initialized:
            raise InputError("run the algorithm first; minimize() leaves it in result.algorithm")
        best = self._running().best
        if best.cv[0] > 0:
            raise InfeasibleError("no feasible design was found", proven=False)
        return np.array(best.X[beta2_ranking(best.F, highest=self.ranking == "highest")[0]])
