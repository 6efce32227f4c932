"""relmoo's algorithms under DEAP, and DEAP's algorithms on any pymoo problem."""

import copy
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from deap import base, tools
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination

from relmoo.algorithms._base import ArrayAlgorithm
from relmoo.algorithms._box import checked_box
from relmoo.algorithms._points import Points
from relmoo.algorithms._populations import evaluated_points
from relmoo.algorithms._variables import Variables, variables_of
from relmoo.common import Array, common_size, count, floats, own_random_state, shown
from relmoo.errors import InfeasibleError, InputError

__all__ = ["Strategy", "make_toolbox", "seeded"]

Limits: TypeAlias = Callable[[Any], ArrayLike]


def _penalty(violation: float) -> float:
    """Return a value beyond any objective, which still grows with the violation."""
    return 1e100 * (1 + min(violation, 1e50))


class _Penalised(tuple[float, ...]):
    """What an infeasible design scores, with its true objectives attached."""

    objectives: tuple[float, ...]


class _Fitness(base.Fitness):  # type: ignore[misc]
    """Shows its true ``values``, but with a violation loses every comparison to one without.

    It needs no class from ``creator``, and survives cloning and pickling.
    """

    def __init__(self, weights: Sequence[float], violation: float = 0.0) -> None:
        self.weights, self.violation = tuple(weights), violation
        self._values: tuple[float, ...] = ()

    @property
    def values(self) -> tuple[float, ...]:
        return self._values

    @values.setter
    def values(self, values: Sequence[float]) -> None:
        if self.violation:
            self._values = tuple(getattr(values, "objectives", values))
            self.wvalues = (-_penalty(self.violation),) * len(self.weights)
        else:
            self._values = tuple(values)
            self.wvalues = tuple(v * w for v, w in zip(values, self.weights, strict=True))

    @values.deleter
    def values(self) -> None:
        self._values = self.wvalues = ()

    def __deepcopy__(self, memo: dict[int, Any]) -> "_Fitness":
        return copy.copy(self)


class _Individual(list[float]):
    def __init__(self, values: Sequence[float], n_obj: int) -> None:
        super().__init__(values)
        self.fitness = _Fitness((-1.0,) * n_obj)


class Strategy:
    """One of relmoo's algorithms as the ``generate`` and ``update`` of ``eaGenerateUpdate``.

    ``constraints`` and ``equalities`` take an individual, and return values that must be at most 0
    and equal to 0. An infeasible individual keeps its true ``fitness.values`` and gets a
    ``fitness.violation``; it loses to every feasible one, also in a hall of fame. ``integer`` marks
    the variables that take whole numbers, and ``variable_groups`` lists each subsystem's variables.
    """

    def __init__(
        self,
        algorithm: ArrayAlgorithm,
        lower: ArrayLike,
        upper: ArrayLike,
        *,
        constraints: Limits | None = None,
        equalities: Limits | None = None,
        integer: ArrayLike = False,
        seed: int = 0,
        variable_groups: Sequence[Sequence[int]] | None = None,
    ) -> None:
        if not isinstance(algorithm, ArrayAlgorithm):
            raise InputError(
                f"give one of relmoo's algorithms, such as BAVP(), not {shown(algorithm)}"
            )
        self.algorithm = copy.deepcopy(algorithm)
        size = common_size(lower=lower, upper=upper)
        low, high = checked_box(lower, upper, size)
        self._problem = Problem(n_var=size, xl=low, xu=high)
        self._problem.integer_variables, self._problem.variable_groups = integer, variable_groups
        self._lower = low
        self._constraints, self._equalities = constraints, equalities
        self._seed = count("seed", seed, least=0)
        self._asked: list[Array] = []
        self._weights = np.empty(0)

    def _limits(self, X: Array, individuals: list[Any]) -> list[Array]:
        return [
            floats("the constraints", [limit(one) for one in individuals]).reshape(len(X), -1)
            if limit
            else np.empty((len(X), 0))
            for limit in (self._constraints, self._equalities)
        ]

    def generate(self, make_individual: Callable[[list[float]], Any]) -> list[Any]:
        """Return the next individuals, each made from a list of its variables."""
        if not len(self._weights):
            weights = np.array(make_individual(self._lower.tolist()).fitness.weights, float)
            self._problem.n_obj = len(weights)
            self.algorithm.setup(self._problem, seed=self._seed, termination=NoTermination())
            self._weights = weights
        X = self.algorithm._designs()
        individuals = [make_individual(x) for x in self._rows(X)]
        self._asked = [X, *self._limits(X, individuals)]
        violations = Points.of(X, X[:, :0], *self._asked[1:]).cv.tolist()
        for individual, violation in zip(individuals, violations, strict=True):
            if violation:
                individual.fitness = _Fitness(self._weights.tolist(), violation)
        return individuals

    def _rows(self, X: Array) -> list[list[float]]:
        whole = self.algorithm._running().box.integer.tolist()
        return [[int(v) if k else v for v, k in zip(x, whole, strict=True)] for x in X.tolist()]

    def update(self, individuals: Sequence[Any]) -> None:
        """Learn from the evaluated individuals of the last ``generate``, in their order."""
        asked = self._asked
        if not asked or len(individuals) != len(asked[0]):
            raise InputError("update() needs the individuals that generate() gave, in order")
        if not all(len(one.fitness.values) == len(self._weights) for one in individuals):
            raise InputError("update() needs evaluated individuals, with a value for each weight")
        F = floats("the fitness", [one.fitness.values for one in individuals])
        self.algorithm._take(Points.of(asked[0], -np.sign(self._weights) * F, *asked[1:]))
        self.algorithm.is_initialized, self._asked = True, []

    def result(self) -> tuple[Array, Array]:
        """Return the best feasible designs so far and their fitness values, one a row."""
        best = self.algorithm._running().best if self.algorithm.is_initialized else None
        if best is None or best.cv[0] > 0:
            raise InfeasibleError("no feasible design was found", proven=False)
        return best.X.copy(), -np.sign(self._weights) * best.F


class _ProblemStrategy(Strategy):
    def __init__(self, algorithm: ArrayAlgorithm, problem: Any, seed: int) -> None:
        self._variables = variables_of(problem)
        super().__init__(algorithm, self._variables.lower, self._variables.upper, seed=seed)
        self._problem = problem

    def _limits(self, X: Array, individuals: list[Any]) -> list[Array]:
        if not self._problem.has_constraints():
            return [X[:, :0], X[:, :0]]
        points = _points(self._problem, self._variables, X)
        return [points.G, points.H]


def _points(problem: Any, variables: Variables, X: Array) -> Points:
    designs = X if variables.kind in ("real", "mixed") else variables.legal(X)
    out = problem.evaluate(designs, return_values_of=["F", "G", "H"], return_as_dictionary=True)
    return evaluated_points(problem, X, out)


def _evaluate(problem: Any, variables: Variables, individual: Sequence[float]) -> tuple[float, ...]:
    point = _points(problem, variables, np.array([individual], dtype=float))
    objectives = tuple(point.F[0].tolist())
    if not point.cv[0]:
        return objectives
    values = _Penalised([_penalty(float(point.cv[0]))] * len(objectives))
    values.objectives = objectives
    return values


def _draw(source: np.random.Generator, lower: Array, upper: Array, n_obj: int) -> _Individual:
    return _Individual(source.uniform(lower, upper).tolist(), n_obj)


def _mutate(individual: list[float], low: list[float], up: list[float], eta: float) -> Any:
    # DEAP divides by each variable's range, so fixed variables are kept from it.
    free = [k for k in range(len(low)) if low[k] < up[k]]
    values, *bounds = ([row[k] for k in free] for row in (individual, low, up))
    tools.mutPolynomialBounded(values, eta, *bounds, indpb=1 / len(low))
    for k, value in zip(free, values, strict=True):
        individual[k] = value
    return (individual,)


def make_toolbox(problem: Any, algorithm: ArrayAlgorithm | None = None, *, seed: int = 0) -> Any:
    """Return a DEAP toolbox for a pymoo problem, set up for DEAP's NSGA-II.

    It has ``individual``, ``population``, ``evaluate``, ``mate``, ``mutate`` and ``select``, and
    pickles if the problem does. An individual is a list of numbers, which ``evaluate`` turns into
    the problem's own types. An infeasible one gets 1e100 × (1 + violation) in every objective, so
    a selection that compares individuals respects the constraints. ``selRoulette`` and
    ``selStochasticUniversalSampling`` do not: they favour large values.

    Parameters
    ----------
    problem : pymoo.core.problem.Problem
        Its variables must be bounded.
    algorithm : optional
        One of relmoo's. The toolbox then also has ``generate``, ``update`` and ``strategy``.
    seed : int, default 0
        Governs the algorithm and the first population. For DEAP's own operators see ``seeded``.

    Returns
    -------
    deap.base.Toolbox

    Examples
    --------
    >>> import relmoo
    >>> toolbox = make_toolbox(relmoo.get_problem("cnc-machine-tool"))
    >>> len(toolbox.evaluate(toolbox.individual()))
    2
    """
    variables = variables_of(problem)
    lower, upper = checked_box(variables.lower, variables.upper, variables.size)
    bounds = {"low": lower.tolist(), "up": upper.tolist(), "eta": 20.0}
    source = np.random.default_rng(count("seed", seed, least=0))
    toolbox = base.Toolbox()
    toolbox.register("individual", _draw, source, lower, upper, problem.n_obj)
    toolbox.register("population", tools.initRepeat, list, toolbox.individual)
    toolbox.register("evaluate", _evaluate, problem, variables)
    toolbox.register("mate", tools.cxSimulatedBinaryBounded, **bounds)
    toolbox.register("mutate", _mutate, **bounds)
    toolbox.register("select", tools.selNSGA2)
    if algorithm is not None:
        toolbox.strategy = strategy = _ProblemStrategy(algorithm, problem, seed)
        toolbox.register("generate", strategy.generate, partial(_Individual, n_obj=problem.n_obj))
        toolbox.register("update", strategy.update)
    return toolbox


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed the global generators, from which DEAP's operators draw, and restore them afterwards.

    Parameters
    ----------
    seed
        A whole number from 0, for both Python's ``random`` and NumPy's.

    Examples
    --------
    >>> import random
    >>> with seeded(1):
    ...     print(round(random.random(), 3))
    0.134
    """
    with own_random_state(count("seed", seed, least=0)):
        yield
