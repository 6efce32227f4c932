"""The search loop, free of any framework."""

from abc import ABC, abstractmethod

from relmoo.algorithms._box import Box
from relmoo.algorithms._points import Points
from relmoo.common import Array


class Search(ABC):
    """Proposes designs as arrays, and learns from their values.

    ``tell`` may get fewer rows than ``ask`` gave, when the evaluation budget ends.
    """

    population: Points

    def __init__(self, size: int, box: Box) -> None:
        self.size, self.box, self.random = size, box, box.random
        self.generation = 0

    def ask(self) -> Array:
        X = self._propose() if self.generation else self._first()
        return self.box.legal(X)

    def tell(self, points: Points) -> None:
        if self.generation:
            self._learn(points)
        else:
            self._begin(points)
        self.generation += 1

    @property
    def is_finished(self) -> bool:
        """Whether no design is left to try."""
        return False

    def _first(self) -> Array:
        return self.box.anywhere(self.size)

    @property
    @abstractmethod
    def best(self) -> Points:
        """The best feasible designs so far, or failing that the least infeasible one."""

    @abstractmethod
    def _begin(self, points: Points) -> None: ...

    @abstractmethod
    def _propose(self) -> Array: ...

    @abstractmethod
    def _learn(self, points: Points) -> None: ...
