"""Rivals for studies that pymoo does not have: plain random search, and DEAP's NSGA-II."""

import math
from typing import Any

import numpy as np
from deap import tools

from relmoo.algorithms._base import ArrayAlgorithm
from relmoo.algorithms._box import Box
from relmoo.algorithms._deap_individuals import Individual, penalty
from relmoo.algorithms._elites import Elites
from relmoo.algorithms._points import Points
from relmoo.algorithms._search import Search
from relmoo.algorithms.deap import make_toolbox, seeded
from relmoo.common import FRACTION, Array, number

#: DEAP's tournament needs a number of individuals that this divides.
_TOURNAMENT_GROUP = 4


class _RandomDraws(Search):
    @property
    def best(self) -> Points:
        return self.elites.front

    def _begin(self, points: Points) -> None:
        self.population, self.elites = points, Elites(points, self.pop_size)

    def _propose(self) -> Array:
        return self.box.anywhere(self.pop_size)

    def _learn(self, points: Points) -> None:
        self.population = points
        self.elites.admit(points)


class RandomSearch(ArrayAlgorithm):
    """Draws designs evenly from the box, and keeps the best ``pop_size``."""

    def __init__(self, pop_size: int = 100, *, repair: Any = None, **kwargs: Any) -> None:
        super().__init__(pop_size, None, repair, **kwargs)

    def _new_search(self, box: Box) -> Search:
        return _RandomDraws(self.pop_size, box)


class _DeapGenerations(Search):
    """DEAP's own selection and variation; only the evaluation is done a generation at a time."""

    def __init__(self, pop_size: int, box: Box, toolbox: Any, crossover_probability: float) -> None:
        super().__init__(pop_size, box)
        self.toolbox, self.crossover_probability = toolbox, crossover_probability

    @property
    def best(self) -> Points:
        return Elites(self.population, self.pop_size).front

    def _begin(self, points: Points) -> None:
        n_obj = points.F.shape[1]
        members = [Individual(x, n_obj) for x in points.X.tolist()]
        for row, member in enumerate(members):
            violation = points.cv[row]
            if violation:
                member.fitness.values = [penalty(violation)] * n_obj
            else:
                member.fitness.values = points.F[row].tolist()
            vars(member)["row"] = row
        self.members = self.toolbox.select(members, min(self.pop_size, len(members)))
        self.population = points[np.array([member.row for member in self.members])]

    def _propose(self) -> Array:
        with seeded(int(self.random.integers(2**31))):
            n_parents = math.ceil(len(self.members) / _TOURNAMENT_GROUP) * _TOURNAMENT_GROUP
            pool = (self.members * _TOURNAMENT_GROUP)[:n_parents]
            children = [list(parent) for parent in tools.selTournamentDCD(pool, n_parents)]
            for one, other in zip(children[::2], children[1::2], strict=True):
                if self.random.random() < self.crossover_probability:
                    self.toolbox.mate(one, other)
            return np.array([self.toolbox.mutate(child)[0] for child in children[: self.pop_size]])

    def _learn(self, points: Points) -> None:
        self._begin(self.population + points)


class DeapNSGA2(ArrayAlgorithm):
    """NSGA-II from DEAP's operators, as ``make_toolbox`` sets them up."""

    def __init__(
        self,
        pop_size: int = 100,
        *,
        crossover_probability: float = 0.9,
        sampling: Any = None,
        repair: Any = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(pop_size, sampling, repair, **kwargs)
        self._crossover_probability = number(
            "crossover_probability", crossover_probability, FRACTION
        )

    def _new_search(self, box: Box) -> Search:
        return _DeapGenerations(
            self.pop_size, box, make_toolbox(self.problem), self._crossover_probability
        )
