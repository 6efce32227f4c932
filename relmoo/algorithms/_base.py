"""Runs an array-based search as a pymoo algorithm."""

import inspect
from typing import Any, Self

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.core.termination import TerminateIfAll
from pymoo.util.display.multi import MultiObjectiveOutput
from pymoo.util.display.output import Output
from pymoo.util.display.single import SingleObjectiveOutput

from relmoo.algorithms._box import Box, box_of
from relmoo.algorithms._points import Points
from relmoo.algorithms._populations import (
    evaluated_points,
    points_of,
    population_of,
    starting_population,
    within_budget,
)
from relmoo.algorithms._search import Search
from relmoo.algorithms._variables import variables_of
from relmoo.common import Array, count, downloads_front, keywords
from relmoo.errors import InputError

_PYMOO_KEYWORDS = tuple(inspect.signature(Algorithm.__init__).parameters)[1:-1]


class ArrayAlgorithm(Algorithm):  # type: ignore[misc]
    """Keeps its state in arrays, and builds ``pop``, ``off`` and ``opt`` only when they are read.

    Building pymoo's ``Individual`` objects takes most of a standard algorithm's time. Ask and tell,
    a custom evaluator and ``archive=`` need them, and give the same result more slowly. A search
    works on rows of floats; the problem and the user see designs of the declared types.
    """

    output: Any
    #: Whether only the paper's steps are taken; see each algorithm's ``plain``.
    _is_plain = False
    #: The names of the moves that an ablation leaves out.
    _without: frozenset[str] = frozenset()

    def __init__(self, pop_size: int, sampling: Any, repair: Any, **kwargs: Any) -> None:
        own = list(inspect.signature(type(self).__init__).parameters)[1:-1]
        keywords(kwargs, [*own, *_PYMOO_KEYWORDS])
        self._views: dict[str, Any] = {}
        self._search: Search | None = None
        self._latest: Points | None = None
        self._asked = 0
        super().__init__(**kwargs)
        self.pop_size = count("pop_size", pop_size, least=2)
        self.sampling, self.repair = sampling, repair

    def _made_plain(self) -> Self:
        self._is_plain = True
        return self

    def _new_search(self, box: Box) -> Search:
        raise NotImplementedError

    def _check_objectives(self, n_obj: int) -> None:
        """Refuse a number of objectives that the algorithm cannot handle."""

    def setup(
        self, problem: Any, verbose: bool = False, progress: bool = False, **kwargs: Any
    ) -> Self:
        keywords(kwargs, [*_PYMOO_KEYWORDS, "progress"])
        self._check_objectives(problem.n_obj)
        self._variables = variables_of(problem)
        if self.output is None:
            standard = SingleObjectiveOutput if problem.n_obj == 1 else MultiObjectiveOutput
            self.output = Output() if downloads_front(problem) else standard()
        given = {key: value for key, value in kwargs.items() if value is not None}
        super().setup(problem, verbose=verbose or self.verbose, progress=progress, **given)
        self._latest, self.is_initialized = None, False
        self._views.clear()
        groups = getattr(problem, "variable_groups", None)
        self._search = self._new_search(box_of(self._variables, groups, self.random_state))
        return self

    def next(self) -> None:
        evaluator = self.evaluator
        needs_individuals = (
            type(evaluator) is not Evaluator
            or evaluator.callback is not None
            or self.archive is not None
            or self._starts_from_sampling()
        )
        if needs_individuals or self.problem is None:
            super().next()
            return
        if not self.is_initialized:
            self._initialize()
        X = self._designs()
        out = self.problem.evaluate(
            self._variables.typed(X),
            return_values_of=list(dict.fromkeys([*"FGH", *evaluator.evaluate_values_of])),
            return_as_dictionary=True,
            algorithm=self,
        )
        evaluator.n_eval += len(X)
        self._take(evaluated_points(self.problem, X, out))
        self.is_initialized = True
        self._post_advance()
        if self.termination.has_terminated():
            self.finalize()

    def _running(self) -> Search:
        if self._search is None:
            raise InputError("call setup(problem) first")
        return self._search

    def _starts_from_sampling(self) -> bool:
        return not self.is_initialized and self.sampling is not None

    def _evaluations_left(self) -> float:
        left = _evaluation_limit(self.termination) - self.evaluator.n_eval
        # A caller who goes on past the end gets whole generations.
        return float(left) if left >= 1 else np.inf

    def _designs(self) -> Array:
        """Return the next generation as rows of floats."""
        if self._starts_from_sampling():
            return self._variables.numbers(self._infill().get("X"))
        X = self._running().ask()
        X = self._repaired(X[: int(min(len(X), self._evaluations_left()))])
        self._asked = len(X)
        return X

    def _repaired(self, X: Array) -> Array:
        if self.repair is None:
            return X
        designs = Population.new(X=self._variables.typed(X))
        repaired = self.repair(self.problem, designs, random_state=self.random_state)
        return self._running().box.legal(self._variables.numbers(repaired.get("X")))

    def _take(self, points: Points) -> None:
        self._running().tell(points)
        self._latest = points
        self._views.clear()

    def _infill(self) -> Any:
        if not self._starts_from_sampling():
            return Population.new(X=self._variables.typed(self._designs()))
        start = self.sampling
        if callable(start):
            start = start(self.problem, self.pop_size, random_state=self.random_state)
        members = starting_population(
            start, self._variables, lambda X: self._repaired(self._running().box.legal(X))
        )
        members = within_budget(members, self._evaluations_left())
        self._asked = len(members)
        return members

    def _advance(self, infills: Any = None, **kwargs: Any) -> None:
        if infills is None or not 0 < len(infills) <= (self._asked or len(infills)):
            raise InputError("tell() needs the designs that ask() gave, evaluated and in order")
        self._take(points_of(self.problem, self._variables, infills))
        self.off = infills

    _initialize_infill = _infill
    _initialize_advance = _advance

    def _set_optimum(self) -> None:
        """The search already holds it, and may know that it is final."""
        if self._running().is_finished:
            self.termination.terminate()

    def _view(self, name: str) -> Any:
        if name not in self._views and self._search is not None and self._latest is not None:
            if name == "off":
                points = self._latest
            else:
                points = self._search.population if name == "pop" else self._search.best
            self._views[name] = population_of(points, self._variables)
        return self._views.get(name)

    pop = property(lambda self: self._view("pop"), lambda self, v: self._views.update(pop=v))
    off = property(lambda self: self._view("off"), lambda self, v: self._views.update(off=v))
    opt = property(lambda self: self._view("opt"), lambda self, v: self._views.update(opt=v))


def _evaluation_limit(termination: Any) -> float:
    """Find the number of evaluations at which the termination stops for certain."""
    if isinstance(termination, TerminateIfAll):
        return max(map(_evaluation_limit, termination.criteria))
    parts = getattr(termination, "criteria", None) or getattr(termination, "terminations", ())
    own = getattr(termination, "n_max_evals", None) or np.inf
    return float(min([np.ceil(own), *map(_evaluation_limit, parts)]))


def best_points(algorithm: ArrayAlgorithm) -> Points:
    """Return a run's best designs so far, without making pymoo's objects of them."""
    return algorithm._running().best


def front_capacity(algorithm: Any) -> int | None:
    """Return the most points that any pymoo algorithm's front can have, if that can be told."""
    sizes = getattr(algorithm, "_archive_size", None), getattr(algorithm, "pop_size", None)
    return next((int(size) for size in sizes if isinstance(size, int | np.integer)), None)
