"""The cultural multi-objective particle swarm (Hong et al. 2017, Section 3.5)."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from relmoo.algorithms._base import ArrayAlgorithm
from relmoo.algorithms._belief import BeliefSpace
from relmoo.algorithms._box import Box
from relmoo.algorithms._elites import Elites
from relmoo.algorithms._points import Points
from relmoo.algorithms._search import Search
from relmoo.common import FRACTION, NON_NEGATIVE, Array, choice, count, number
from relmoo.errors import InputError


@dataclass(frozen=True)
class _Settings:
    archive_size: int
    inertia: float
    leader_step: float
    mutation_probability: float
    mutation_index: float
    pruning: str
    culture: bool


class _Swarm(Search):
    def __init__(self, size: int, box: Box, settings: _Settings) -> None:
        super().__init__(size, box)
        self.settings = settings

    @property
    def best(self) -> Points:
        return self.elites.front

    def _begin(self, points: Points) -> None:
        settings = self.settings
        self.population, self.memory = points.cycled(self.size), points.cycled(self.size)
        self.velocity = np.zeros_like(self.population.X)
        self.elites = Elites(points, settings.archive_size, settings.pruning == "crowding")
        self.beliefs = BeliefSpace(self.box, self.elites) if settings.culture else None

    def _propose(self) -> Array:
        settings, here = self.settings, self.population.X
        leaders = self.elites.leaders(self.box, self.size)
        own, social = self.random.random((2, self.size, 1))
        self.velocity *= settings.inertia
        self.velocity += own * (self.memory.X - here)
        self.velocity += settings.leader_step * social * (self.elites.points.X[leaders] - here)
        X: Array = here + self.velocity
        mutants = (self.random.random(self.size) < settings.mutation_probability).nonzero()[0]
        self.box.mutate(X, mutants, settings.mutation_index)
        if self.beliefs is not None:
            X, flew = self.beliefs.influence(X, leaders)
            self.velocity *= flew[:, None]
        return X

    def _learn(self, points: Points) -> None:
        self.population.data[: len(points)] = points.data
        self.memory.replace(~self.memory[: len(points)].beats(points), points)
        stayed = self.elites.admit(points)
        if self.beliefs is not None:
            self.beliefs.accept(points, stayed)


class CulturalDMOPSO(ArrayAlgorithm):
    """A particle swarm with an elitist archive and a belief space, for two or more objectives.

    Parameters
    ----------
    pop_size, archive_size
        Particles, and the most designs in the result; by default as many as particles.
    inertia, leader_step
        The share of its velocity that a particle keeps, and its pull toward the leader (cg).
    mutation_probability, mutation_index
        Polynomial mutation of one variable of a flying particle.
    pruning
        How a full archive is cut: by ``"crowding"`` distance, or by each design's
        ``"contribution"`` to the front, which also presses toward the true front.
    culture
        Whether the belief space steers particles. Turn it off to measure its worth.
    sampling, repair
        pymoo operators; ``sampling`` may also be an array or a population.

    References
    ----------
    Hong, Feng, Li, Tian and Tan (2017), "Reliability-Based and Cost-Oriented Product Optimization
    Integrating Fuzzy Reasoning Petri Nets, Interval Expert Evaluation and Cultural-Based DMOPSO
    Using Crowding Distance Sorting".
    """

    def __init__(
        self,
        pop_size: int = 100,
        *,
        archive_size: int | None = None,
        inertia: float = 0.4,
        leader_step: float = 2.0,
        mutation_probability: float = 0.1,
        mutation_index: float = 20.0,
        pruning: str = "contribution",
        culture: bool = True,
        sampling: Any = None,
        repair: Any = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(pop_size, sampling, repair, **kwargs)
        self._settings = _Settings(
            count("archive_size", pop_size if archive_size is None else archive_size, least=2),
            number("inertia", inertia, FRACTION),
            number("leader_step", leader_step, NON_NEGATIVE),
            number("mutation_probability", mutation_probability, FRACTION),
            number("mutation_index", mutation_index, NON_NEGATIVE),
            choice("pruning", pruning, ("contribution", "crowding")),
            bool(culture),
        )

    @classmethod
    def published(cls, **overrides: Any) -> Self:
        """Return the swarm with the paper's parameters, its 200 generations among them."""
        paper: dict[str, Any] = {
            "pop_size": 100,
            "archive_size": 100,
            "inertia": 0.4,
            "leader_step": 2.0,
            "mutation_probability": 0.1,
            "mutation_index": 20.0,
            "pruning": "crowding",
            "termination": ("n_gen", 200),
        }
        return cls(**paper | overrides)

    def _check_objectives(self, n_obj: int) -> None:
        if n_obj < 2:
            raise InputError(
                "CulturalDMOPSO needs two or more objectives; for one, use PenaltySA or BAVP"
            )

    def _new_search(self, box: Box) -> Search:
        return _Swarm(self.pop_size, box, self._settings)
