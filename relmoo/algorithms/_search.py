"""The search loop, free of any framework."""

from abc import ABC, abstractmethod

from relmoo.algorithms._box import Box
from relmoo.algorithms._points import Points
from relmoo.common import Array


class Search(ABC):
    """Proposes designs as arrays, and learns from their values.

    A search that takes ``without`` leaves out the moves that it names, which is how the ablation
    benchmark measures them.
    """

    #: The designs that the search now works from.
    population: Points

    def __init__(self, pop_size: int, box: Box) -> None:
        self.pop_size, self.box, self.random = pop_size, box, box.random
        self.generation = 0

    def ask(self) -> Array:
        """Return the designs to evaluate next."""
        X = self._propose() if self.generation else self._first_designs()
        return self.box.legal(X)

    def tell(self, points: Points) -> None:
        """Take the designs of ``ask`` with their values; only the first ones if the budget ends."""
        if self.generation:
            self._learn(points)
        else:
            self._begin(points)
        self.generation += 1

    @property
    def is_finished(self) -> bool:
        """Whether no design is left to try."""
        return False

    @property
    @abstractmethod
    def best(self) -> Points:
        """The best feasible designs so far, or failing that the least infeasible one."""

    def _first_designs(self) -> Array:
        return self.box.anywhere(self.pop_size)

    @abstractmethod
    def _begin(self, points: Points) -> None:
        """Set the search up from its first generation."""

    @abstractmethod
    def _propose(self) -> Array:
        """Return a later generation, which ``ask`` rounds and holds within the bounds."""

    @abstractmethod
    def _learn(self, points: Points) -> None:
        """Take the values of what ``_propose`` gave."""
