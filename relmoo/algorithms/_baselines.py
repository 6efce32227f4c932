"""Rivals for studies that pymoo does not have: plain random search, and DEAP's NSGA-II."""

from typing import Any

import numpy as np
from deap import tools

from relmoo.algorithms._base import ArrayAlgorithm
from relmoo.algorithms._box import Box
from relmoo.algorithms._elites import Elites
from relmoo.algorithms._points import Points
from relmoo.algorithms._search import Search
from relmoo.algorithms.deap import _Individual, _penalty, make_toolbox, seeded
from relmoo.common import FRACTION, Array, number


class _Blind(Search):
    @property
    def best(self) -> Points:
        return self.elites.front

    def _begin(self, points: Points) -> None:
        self.population, self.elites = points, Elites(points, self.size)

    def _propose(self) -> Array:
        return self.box.anywhere(self.size)

    def _learn(self, points: Points) -> None:
        self.population = points
        self.elites.admit(points)


class RandomSearch(ArrayAlgorithm):
    """Draws designs evenly from the box, and keeps the best ``pop_size``."""

    def __init__(self, pop_size: int = 100, *, repair: Any = None, **kwargs: Any) -> None:
        super().__init__(pop_size, None, repair, **kwargs)

    def _new_search(self, box: Box) -> Search:
        return _Blind(self.pop_size, box)


class _Deap(Search):
    """DEAP's own selection and variation; only the evaluation is done a generation at a time."""

    def __init__(self, size: int, box: Box, toolbox: Any, crossover: float) -> None:
        super().__init__(size, box)
        self.toolbox, self.crossover = toolbox, crossover

    @property
    def best(self) -> Points:
        return Elites(self.population, self.size).front

    def _begin(self, points: Points) -> None:
        members = [_Individual(x, points.F.shape[1]) for x in points.X.tolist()]
        for row, (member, f, cv) in enumerate(zip(members, points.F, points.cv, strict=True)):
            member.fitness.values = [_penalty(cv)] * len(f) if cv else f.tolist()
            vars(member)["row"] = row
        self.members = self.toolbox.select(members, min(self.size, len(members)))
        self.population = points[np.array([member.row for member in self.members])]

    def _propose(self) -> Array:
        with seeded(int(self.random.integers(2**31))):
            # DEAP's tournament takes groups of four.
            pool = (self.members * 4)[: -(-len(self.members) // 4) * 4]
            children = [list(parent) for parent in tools.selTournamentDCD(pool, len(pool))]
            for a, b in zip(children[::2], children[1::2], strict=True):
                if self.random.random() < self.crossover:
                    self.toolbox.mate(a, b)
            return np.array([self.toolbox.mutate(child)[0] for child in children[: self.size]])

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
        self._crossover = number("crossover_probability", crossover_probability, FRACTION)

    def _new_search(self, box: Box) -> Search:
        return _Deap(self.pop_size, box, make_toolbox(self.problem), self._crossover)
