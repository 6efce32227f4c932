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

from relmoo.algorithms._box import Box
from relmoo.algorithms._points import Points
from relmoo.algorithms._search import Search
from relmoo.common import FINITE, Array, array, column, count, downloads_front, floats, keywords
from relmoo.errors import InputError

_PYMOO_KEYWORDS = tuple(inspect.signature(Algorithm.__init__).parameters)[1:-1]


class ArrayAlgorithm(Algorithm):  # type: ignore[misc]
    """Keeps its state in arrays, and builds ``pop``, ``off`` and ``opt`` only when they are read.

    Building pymoo's ``Individual`` objects takes most of a standard algorithm's time. Ask and tell,
    a custom evaluator and ``archive=`` need them, and give the same result more slowly.
    """

    output: Any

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

    def _new_search(self, box: Box) -> Search:
        raise NotImplementedError

    def _check_objectives(self, n_obj: int) -> None:
        """Refuse a number of objectives that the algorithm cannot handle."""

    def setup(
        self, problem: Any, verbose: bool = False, progress: bool = False, **kwargs: Any
    ) -> Self:
        keywords(kwargs, [*_PYMOO_KEYWORDS, "progress"])
        self._check_objectives(problem.n_obj)
        lower, upper = checked_box(problem.xl, problem.xu, problem.n_var)
        if self.output is None:
            standard = SingleObjectiveOutput if problem.n_obj == 1 else MultiObjectiveOutput
            self.output = Output() if downloads_front(problem) else standard()
        given = {key: value for key, value in kwargs.items() if value is not None}
        super().setup(problem, verbose=verbose or self.verbose, progress=progress, **given)
        self._latest, self.is_initialized = None, False
        self._views.clear()
        whole = getattr(problem, "integer_variables", problem.vtype is int)
        integer = np.broadcast_to(np.asarray(whole, dtype=bool), len(lower))
        self._search = self._new_search(Box(lower, upper, integer, self.random_state))
        return self

    def next(self) -> None:
        evaluator = self.evaluator
        plain = type(evaluator) is Evaluator and evaluator.callback is None
        if not plain or self.archive is not None or self.problem is None:
            super().next()
            return
        if not self.is_initialized:
            self._initialize()
        X = self._designs()
        values = self.problem.evaluate(X.copy(), return_values_of=["F", "G", "H"], algorithm=self)
        evaluator.n_eval += len(X)
        self._take(Points.of(X, *values))
        self.is_initialized = True
        self._post_advance()
        if self.termination.has_terminated():
            self.finalize()

    def _running(self) -> Search:
        if self._search is None:
            raise InputError("call setup(problem) first")
        return self._search

    def _designs(self) -> Array:
        first = not self.is_initialized and self.sampling is not None
        X = self._sample() if first else self._running().ask()
        left = _evaluation_limit(self.termination) - self.evaluator.n_eval
        if 1 <= left < len(X):
            X = X[: int(left)]
        if self.repair is not None:
            pop = self.repair(self.problem, Population.new(X=X), random_state=self.random_state)
            X = floats("the repaired designs", pop.get("X"))
        self._asked = len(X)
        return X

    def _sample(self) -> Array:
        start = self.sampling
        if callable(start):
            start = start(self.problem, self.pop_size, random_state=self.random_state)
        X = np.atleast_2d(
            array("sampling", start.get("X") if isinstance(start, Population) else start)
        )
        if X.shape[1:] != (self.problem.n_var,):
            raise InputError(f"sampling must have {self.problem.n_var} columns, not {X.shape[1]}")
        return X

    def _take(self, points: Points) -> None:
        self._running().tell(points)
        self._latest = points
        self._views.clear()

    def _infill(self) -> Any:
        return Population.new(X=self._designs())

    def _advance(self, infills: Any = None, **kwargs: Any) -> None:
        if infills is None or not 0 < len(infills) <= (self._asked or len(infills)):
            raise InputError("tell() needs the designs that ask() gave, evaluated and in order")
        problem = self.problem
        widths = {"X": problem.n_var, "F": problem.n_obj}
        widths |= {"G": problem.n_ieq_constr, "H": problem.n_eq_constr}
        parts = []
        for key, width in widths.items():
            values = floats(key, infills.get(key)) if width else np.empty(0)
            if values.size != len(infills) * width:
                raise InputError(f"tell() needs evaluated designs, but {key} is missing")
            parts.append(values.reshape(len(infills), width))
        self._take(Points.of(*parts))
        self.off = infills

    _initialize_infill = _infill
    _initialize_advance = _advance

    def _set_optimum(self) -> None:
        """The search already holds it."""

    def _view(self, name: str) -> Any:
        if name not in self._views and self._search is not None and self._latest is not None:
            if name == "off":
                points = self._latest
            else:
                points = self._search.population if name == "pop" else self._search.best
            self._views[name] = _population(points)
        return self._views.get(name)

    pop = property(lambda self: self._view("pop"), lambda self, v: self._views.update(pop=v))
    off = property(lambda self: self._view("off"), lambda self, v: self._views.update(off=v))
    opt = property(lambda self: self._view("opt"), lambda self, v: self._views.update(opt=v))


def checked_box(lower: Any, upper: Any, n_var: int) -> tuple[Array, Array]:
    """Return finite bounds for every variable."""
    if lower is None or upper is None or isinstance(lower, dict):
        raise InputError(
            "this algorithm needs real variables with lower and upper bounds; for other "
            "variables use pymoo's MixedVariableGA"
        )
    names = [str(k) for k in range(n_var)]
    low = column("the lower bound", lower, FINITE, names, "variable")
    high = column("the upper bound", upper, FINITE, names, "variable")
    for k in np.flatnonzero(low > high):
        raise InputError(f"variable {k}: the lower bound {low[k]:g} is above the upper {high[k]:g}")
    return low, high


def _population(points: Points) -> Any:
    pop = Population.new(X=points.X, F=points.F, G=points.G, H=points.H, CV=points.cv[:, None])
    for individual in pop:
        individual.evaluated.update("FGH")
    return pop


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
    settings = getattr(algorithm, "_settings", None)
    sizes = getattr(settings, "archive_size", None), getattr(algorithm, "pop_size", None)
    return next((int(size) for size in sizes if isinstance(size, int | np.integer)), None)
