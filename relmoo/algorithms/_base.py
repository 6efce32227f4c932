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

from relmoo.algorithms._bounds import box_of
from relmoo.algorithms._box import Box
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


def _keywords_of(cls: type[Any]) -> list[str]:
    """Return a constructor's parameters between ``self`` and ``**kwargs``."""
    return list(inspect.signature(cls.__init__).parameters)[1:-1]


_PYMOO_KEYWORDS = _keywords_of(Algorithm)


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
        keywords(kwargs, [*_keywords_of(type(self)), *_PYMOO_KEYWORDS])
        #: ``pop``, ``off`` and ``opt``, as far as they have been built in this generation.
        self._populations: dict[str, Any] = {}
        self._search: Search | None = None
        self._last_evaluated: Points | None = None
        self._n_asked = 0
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
        """Prepare a run on a problem. pymoo's ``minimize`` calls this.

        Parameters
        ----------
        problem : pymoo.core.problem.Problem
            A problem with finite bounds for every variable.
        verbose : bool, default False
            Whether to print a line for each generation.
        progress : bool, default False
            Whether to show a progress bar.
        **kwargs
            Keywords of pymoo's ``Algorithm``, such as ``termination`` and ``seed``.

        Returns
        -------
        pymoo.core.algorithm.Algorithm
            This algorithm, ready for ``next``, ``ask`` or ``run``.

        Raises
        ------
        InputError
            If a keyword is unknown, a bound is missing, or the algorithm is not made for this
            number of objectives.

        Examples
        --------
        >>> import relmoo
        >>> from relmoo.algorithms import BAVP
        >>> problem = relmoo.get_problem("punching-machine")
        >>> algorithm = BAVP().setup(problem, termination=("n_eval", 250), seed=1)
        >>> result = algorithm.run()
        >>> algorithm.evaluator.n_eval
        250
        """
        keywords(kwargs, [*_PYMOO_KEYWORDS, "progress"])
        self._check_objectives(problem.n_obj)
        self._variables = variables_of(problem)
        if self.output is None:
            standard = SingleObjectiveOutput if problem.n_obj == 1 else MultiObjectiveOutput
            self.output = Output() if downloads_front(problem) else standard()
        given = {key: value for key, value in kwargs.items() if value is not None}
        super().setup(problem, verbose=verbose or self.verbose, progress=progress, **given)
        self._last_evaluated, self.is_initialized = None, False
        self._populations.clear()
        groups = getattr(problem, "variable_groups", None)
        self._search = self._new_search(box_of(self._variables, groups, self.random_state))
        return self

    def next(self) -> None:
        """Propose one generation of designs, evaluate it, and learn from it.

        The last generation is cut short, so that a budget of evaluations is met exactly.

        Examples
        --------
        >>> import relmoo
        >>> from relmoo.algorithms import BAVP
        >>> algorithm = BAVP(20).setup(relmoo.get_problem("punching-machine"), seed=1)
        >>> algorithm.next()
        >>> algorithm.evaluator.n_eval
        20
        """
        evaluator = self.evaluator
        needs_individuals = (
            type(evaluator) is not Evaluator
            or evaluator.callback is not None
            or self.archive is not None
            or self._starts_from_sampling()
        )
        if needs_individuals or self.problem is None:
            super().next()
        else:
            self._next_on_arrays()

    def _next_on_arrays(self) -> None:
        """Do what pymoo's ``next`` does, without building individuals."""
        if not self.is_initialized:
            self._initialize()
        X = self._next_designs()
        wanted = ["F", "G", "H"]
        wanted += [key for key in self.evaluator.evaluate_values_of if key not in wanted]
        out = self.problem.evaluate(
            self._variables.typed(X),
            return_values_of=wanted,
            return_as_dictionary=True,
            algorithm=self,
        )
        self.evaluator.n_eval += len(X)
        self._tell_search(evaluated_points(self.problem, X, out))
        self.is_initialized = True
        self._post_advance()
        if self.termination.has_terminated():
            self.finalize()

    def _current_search(self) -> Search:
        if self._search is None:
            raise InputError("the algorithm has no problem yet; call setup(problem) first")
        return self._search

    def _starts_from_sampling(self) -> bool:
        return not self.is_initialized and self.sampling is not None

    def _evaluations_left(self) -> float:
        left = _evaluation_limit(self.termination) - self.evaluator.n_eval
        # A caller who goes on past the end gets whole generations.
        return float(left) if left >= 1 else np.inf

    def _next_designs(self) -> Array:
        """Return the next generation as rows of floats."""
        if self._starts_from_sampling():
            return self._variables.numbers(self._infill().get("X"))
        X = self._current_search().ask()
        X = self._repaired(X[: int(min(len(X), self._evaluations_left()))])
        self._n_asked = len(X)
        return X

    def _repaired(self, X: Array) -> Array:
        if self.repair is None:
            return X
        designs = Population.new(X=self._variables.typed(X))
        repaired = self.repair(self.problem, designs, random_state=self.random_state)
        return self._current_search().box.legal(self._variables.numbers(repaired.get("X")))

    def _tell_search(self, points: Points) -> None:
        self._current_search().tell(points)
        self._last_evaluated = points
        self._populations.clear()

    def _infill(self) -> Any:
        """Return the next generation as individuals, for pymoo's ``ask``."""
        if not self._starts_from_sampling():
            return Population.new(X=self._variables.typed(self._next_designs()))
        start = self.sampling
        if callable(start):
            start = start(self.problem, self.pop_size, random_state=self.random_state)
        members = starting_population(
            start, self._variables, lambda X: self._repaired(self._current_search().box.legal(X))
        )
        members = within_budget(members, self._evaluations_left())
        self._n_asked = len(members)
        return members

    def _advance(self, infills: Any = None, **kwargs: Any) -> None:
        """Learn from evaluated individuals, for pymoo's ``tell``."""
        n_told = 0 if infills is None else len(infills)
        # Before anything was asked for, any number of designs may be told.
        if not n_told or 0 < self._n_asked < n_told:
            raise InputError("tell() needs the designs that ask() gave, evaluated and in order")
        self._tell_search(points_of(self.problem, self._variables, infills))
        self.off = infills

    _initialize_infill = _infill
    _initialize_advance = _advance

    def _set_optimum(self) -> None:
        """End the run if no design is left to try. The search itself keeps the optimum."""
        if self._current_search().is_finished:
            self.termination.terminate()

    def _population(self, name: str) -> Any:
        """Return ``pop``, ``off`` or ``opt``, which is built at most once a generation."""
        search, evaluated = self._search, self._last_evaluated
        if name not in self._populations and search is not None and evaluated is not None:
            if name == "off":
                points = evaluated
            elif name == "pop":
                points = search.population
            else:
                points = search.best
            self._populations[name] = population_of(points, self._variables)
        return self._populations.get(name)

    @property
    def pop(self) -> Any:
        """The present population.

        Returns
        -------
        pymoo.core.population.Population or None
            The designs that the search now works from, or None before the first generation. Adding
            or removing individuals does not steer the search.

        Examples
        --------
        >>> import relmoo
        >>> from relmoo.algorithms import BAVP
        >>> algorithm = BAVP(20).setup(relmoo.get_problem("punching-machine"), seed=1)
        >>> algorithm.next()
        >>> len(algorithm.pop)
        20
        """
        return self._population("pop")

    @pop.setter
    def pop(self, members: Any) -> None:
        self._populations["pop"] = members

    @property
    def off(self) -> Any:
        """The offspring: the designs that the latest generation evaluated.

        Returns
        -------
        pymoo.core.population.Population or None
            The designs in the order of their evaluation, or None before the first generation.

        Examples
        --------
        >>> import relmoo
        >>> from relmoo.algorithms import BAVP
        >>> algorithm = BAVP(20).setup(relmoo.get_problem("punching-machine"), seed=1)
        >>> algorithm.next()
        >>> algorithm.off.get("F").shape
        (20, 1)
        """
        return self._population("off")

    @off.setter
    def off(self, members: Any) -> None:
        self._populations["off"] = members

    @property
    def opt(self) -> Any:
        """The best designs so far.

        Returns
        -------
        pymoo.core.population.Population or None
            The best feasible design, or with several objectives the front. If no design is
            feasible, it is the least infeasible one. It is None before the first generation.

        Examples
        --------
        >>> import relmoo
        >>> from relmoo.algorithms import BAVP
        >>> algorithm = BAVP(20).setup(relmoo.get_problem("punching-machine"), seed=1)
        >>> algorithm.next()
        >>> len(algorithm.opt)
        1
        """
        return self._population("opt")

    @opt.setter
    def opt(self, members: Any) -> None:
        self._populations["opt"] = members


def _evaluation_limit(termination: Any) -> float:
    """Find the number of evaluations at which the termination stops for certain."""
    if isinstance(termination, TerminateIfAll):
        return max(map(_evaluation_limit, termination.criteria))
    # Any other collection stops as soon as one of its parts does.
    parts = getattr(termination, "criteria", None) or getattr(termination, "terminations", ())
    limit = getattr(termination, "n_max_evals", None) or np.inf
    return float(min([np.ceil(limit), *map(_evaluation_limit, parts)]))


def best_points(algorithm: ArrayAlgorithm) -> Points:
    """Return a run's best designs so far, without making pymoo's objects of them."""
    return algorithm._current_search().best


def front_capacity(algorithm: Any) -> int | None:
    """Return the most points that any pymoo algorithm's front can have, if that can be told."""
    sizes = getattr(algorithm, "_archive_size", None), getattr(algorithm, "pop_size", None)
    return next((int(size) for size in sizes if isinstance(size, int | np.integer)), None)
