"""The particles of the cultural swarm (Hong et al. 2017, Sections 3.5 and 4.4)."""

from dataclasses import dataclass

import numpy as np

from relmoo.algorithms._belief import BeliefSpace
from relmoo.algorithms._box import Box
from relmoo.algorithms._elites import Elites
from relmoo.algorithms._points import Points
from relmoo.algorithms._search import Search
from relmoo.common import Array


@dataclass(frozen=True)
class SwarmSettings:
    """The parameters of ``CulturalDMOPSO``."""

    archive_size: int
    inertia: float
    leader_step: float
    mutation_probability: float
    mutation_index: float
    by_crowding: bool
    culture: bool


class PlainSwarm(Search):
    """Each particle flies toward its own best design and a leader from the archive's front."""

    def __init__(self, pop_size: int, box: Box, settings: SwarmSettings) -> None:
        super().__init__(pop_size, box)
        self.settings = settings

    @property
    def best(self) -> Points:
        return self.elites.front

    def _begin(self, points: Points) -> None:
        self.population = points.resized(self.pop_size)
        self._personal_bests = points.resized(self.pop_size)
        self.velocity = np.zeros_like(self.population.X)
        self.elites = Elites(points, self.settings.archive_size, self.settings.by_crowding)

    def _fly(self, leaders: Array) -> Array:
        """Return where the first particles fly to, one for each leader. The others come to rest."""
        settings, n_flying = self.settings, len(leaders)
        particles, velocity = self.population[:n_flying], self.velocity[:n_flying]
        bests = self._personal_bests
        bests.put_where(~bests[:n_flying].beats(particles), particles)
        here = particles.X
        personal_pull, leader_pull, mutation_draws = self.random.random((3, n_flying, 1))
        velocity *= settings.inertia
        velocity += personal_pull * (bests.X[:n_flying] - here)
        velocity += settings.leader_step * leader_pull * (self.elites.points.X[leaders] - here)
        self.velocity[n_flying:] = 0
        X: Array = here + velocity
        mutants = (mutation_draws < settings.mutation_probability).nonzero()[0]
        if len(mutants):
            self.box.mutate(X, mutants, settings.mutation_index)
        return X

    def _propose(self) -> Array:
        return self._fly(self.elites.leaders(self.box, self.pop_size, runners_up=False))

    def _learn(self, points: Points) -> None:
        self.population.put(slice(len(points)), points)
        self._accept(points, self.elites.admit(points))

    def _accept(self, points: Points, is_admitted: Array) -> None:
        """Learn from a generation, given which of its designs became elites."""


class CulturalSwarm(PlainSwarm):
    """The belief space lets some particles fly on, and puts the others near their leaders."""

    def __init__(
        self, pop_size: int, box: Box, settings: SwarmSettings, without: frozenset[str]
    ) -> None:
        super().__init__(pop_size, box, settings)
        self._without = without

    def _first_designs(self) -> Array:
        return self.box.starting_designs(self.pop_size, self._without)

    def _begin(self, points: Points) -> None:
        super()._begin(points)
        self._beliefs: BeliefSpace | None = None
        if self.settings.culture:
            self._beliefs = BeliefSpace(self.box, self.elites, self._without)

    def _propose(self) -> Array:
        favour_ends = "ends" not in self._without
        leaders = self.elites.leaders(self.box, self.pop_size, favour_ends=favour_ends)
        if self._beliefs is None:
            return self._fly(leaders)
        return self._beliefs.influence(leaders, self._fly)

    def _accept(self, points: Points, is_admitted: Array) -> None:
        if self._beliefs is not None:
            self._beliefs.accept(points, is_admitted)
