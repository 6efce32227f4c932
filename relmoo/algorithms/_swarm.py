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
    archive_size: int
    inertia: float
    leader_step: float
    mutation_probability: float
    mutation_index: float
    by_crowding: bool
    culture: bool


class PlainSwarm(Search):
    """Each particle flies toward its own best design and a leader from the archive's front."""

    def __init__(self, size: int, box: Box, settings: SwarmSettings) -> None:
        super().__init__(size, box)
        self.settings = settings

    @property
    def best(self) -> Points:
        return self.elites.front

    def _begin(self, points: Points) -> None:
        self.population, self.memory = points.cycled(self.size), points.cycled(self.size)
        self.velocity = np.zeros_like(self.population.X)
        self.elites = Elites(points, self.settings.archive_size, self.settings.by_crowding)

    def _fly(self, leaders: Array) -> Array:
        """Return where the first particles fly to, one for each leader. The others come to rest."""
        settings, flying = self.settings, len(leaders)
        particles, velocity = self.population[:flying], self.velocity[:flying]
        self.memory.replace(~self.memory[:flying].beats(particles), particles)
        here = particles.X
        own, social, chance = self.random.random((3, flying, 1))
        velocity *= settings.inertia
        velocity += own * (self.memory.X[:flying] - here)
        velocity += settings.leader_step * social * (self.elites.points.X[leaders] - here)
        self.velocity[flying:] = 0
        X: Array = here + velocity
        if len(mutants := (chance < settings.mutation_probability).nonzero()[0]):
            self.box.mutate(X, mutants, settings.mutation_index)
        return X

    def _propose(self) -> Array:
        return self._fly(self.elites.leaders(self.box, self.size, runners_up=False))

    def _learn(self, points: Points) -> None:
        self.population.put(slice(len(points)), points)
        self._accept(points, self.elites.admit(points))

    def _accept(self, points: Points, stayed: Array) -> None:
        """Learn from a generation, of which those that ``stayed`` became elites."""


class CulturalSwarm(PlainSwarm):
    """The belief space lets some particles fly on, and puts the others near their leaders."""

    def __init__(
        self, size: int, box: Box, settings: SwarmSettings, without: frozenset[str]
    ) -> None:
        super().__init__(size, box, settings)
        self._without = without

    def _first(self) -> Array:
        return super()._first() if "diagonal" in self._without else self.box.varied(self.size)

    def _begin(self, points: Points) -> None:
        super()._begin(points)
        has_beliefs = self.settings.culture
        self._beliefs = BeliefSpace(self.box, self.elites, self._without) if has_beliefs else None

    def _propose(self) -> Array:
        leaders = self.elites.leaders(self.box, self.size, favour_ends="ends" not in self._without)
        if self._beliefs is None:
            return self._fly(leaders)
        return self._beliefs.influence(leaders, self._fly)

    def _accept(self, points: Points, stayed: Array) -> None:
        if self._beliefs is not None:
            self._beliefs.accept(points, stayed)
