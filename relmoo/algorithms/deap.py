"""relmoo's algorithms under DEAP, and DEAP's algorithms on any pymoo problem."""

import copy
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from deap import base, tools
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination

from relmoo.algorithms._base import ArrayAlgorithm
from relmoo.algorithms._bounds import checked_bounds
from relmoo.algorithms._deap_individuals import Fitness, Individual
from relmoo.algorithms._deap_operators import evaluate, evaluate_designs, mutate, random_individual
from relmoo.algorithms._points import Points
from relmoo.algorithms._variables import variables_of
from relmoo.common import Array, common_size, count, floats, own_random_state, shown
from relmoo.errors import InfeasibleError, InputError

__all__ = ["Strategy", "make_toolbox", "seeded"]

Limits: TypeAlias = Callable[[Any], ArrayLike]


#: The distribution index of crossover and of mutation, as is usual for NSGA-II.
_DISTRIBUTION_INDEX = 20.0


class _Generation(NamedTuple):
    """The designs that ``generate`` gave, with their inequalities and equalities."""

    X: Array
    G: Array
    H: Array


class Strategy:
    """One of relmoo's algorithms as the ``generate`` and ``update`` of DEAP's ``eaGenerateUpdate``.

    The weights of the individuals' fitness say which objectives are minimised. An infeasible
    individual keeps its true ``fitness.values`` and gets a ``fitness.violation``. It loses to every
    feasible one, also in a hall of fame.

    Parameters
    ----------
    algorithm : BAVP, CulturalDMOPSO, PenaltySA or SubsystemSearch
        The algorithm to run. A copy of it is kept as the attribute ``algorithm``.
    lower, upper : array_like
        Each variable's finite bounds. One of the two may be a single number for all variables.
    constraints : callable, optional
        Takes an individual, and returns values that must be at most 0.
    equalities : callable, optional
        Takes an individual, and returns values that must be 0, to within 1e-4.
    integer : bool or array_like of bool, default False
        Whether the variables take whole numbers, for all of them or for each.
    seed : int, default 0
        The seed of the algorithm's random numbers, at least 0.
    variable_groups : sequence of sequence of int, optional
        The indices of each subsystem's variables. By default each variable is a subsystem.

    Raises
    ------
    InputError
        If the algorithm is not one of relmoo's, or a bound or the seed is wrong.

    References
    ----------
    Fortin, De Rainville, Gardner, Parizeau and Gagné (2012), "DEAP: Evolutionary Algorithms Made
    Easy".

    Examples
    --------
    Find the least sum of two reliabilities whose product is at least 0.81:

    >>> from deap import algorithms, base
    >>> from relmoo.algorithms import PenaltySA
    >>> from relmoo.algorithms.deap import Strategy
    >>> class Cost(base.Fitness):
    ...     weights = (-1.0,)
    >>> class Design(list):
    ...     def __init__(self, values):
    ...         super().__init__(values)
    ...         self.fitness = Cost()
    >>> strategy = Strategy(PenaltySA(20), [0.5, 0.5], 1, constraints=lambda r: 0.81 - r[0] * r[1])
    >>> toolbox = base.Toolbox()
    >>> toolbox.register("generate", strategy.generate, Design)
    >>> toolbox.register("update", strategy.update)
    >>> toolbox.register("evaluate", lambda design: (sum(design),))
    >>> population, log = algorithms.eaGenerateUpdate(toolbox, ngen=60, verbose=False)
    >>> designs, costs = strategy.result()
    >>> costs.round(2).tolist()
    [[1.8]]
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
        n_var = common_size(lower=lower, upper=upper)
        low, high = checked_bounds(lower, upper, n_var)
        self._problem = Problem(n_var=n_var, xl=low, xu=high)
        self._problem.integer_variables, self._problem.variable_groups = integer, variable_groups
        self._lower = low
        self._constraints, self._equalities = constraints, equalities
        self._seed = count("seed", seed, least=0)
        self._pending: _Generation | None = None
        #: The weights of the fitness, which the first individual shows.
        self._weights = np.empty(0)

    def generate(self, make_individual: Callable[[list[float]], Any]) -> list[Any]:
        """Return the next generation, to be evaluated and then given to ``update``.

        Parameters
        ----------
        make_individual : callable
            Makes an individual, with a ``fitness``, from a list of its variables. A class from
            DEAP's ``creator`` does. A toolbox from ``make_toolbox`` has it filled in.

        Returns
        -------
        list
            The new individuals.

        Raises
        ------
        InputError
            If the algorithm is not made for this number of objectives or these variables.

        Examples
        --------
        >>> import relmoo
        >>> from relmoo.algorithms import BAVP
        >>> from relmoo.algorithms.deap import make_toolbox
        >>> toolbox = make_toolbox(relmoo.get_problem("punching-machine"), BAVP(20))
        >>> len(toolbox.generate())
        20
        """
        if not len(self._weights):
            weights = np.array(make_individual(self._lower.tolist()).fitness.weights, float)
            self._problem.n_obj = len(weights)
            self.algorithm.setup(self._problem, seed=self._seed, termination=NoTermination())
            self._weights = weights
        X = self.algorithm._next_designs()
        individuals = [make_individual(design) for design in self._as_lists(X)]
        G, H = self._constraint_values(X, individuals)
        self._pending = _Generation(X, G, H)
        no_objectives = X[:, :0]
        violations = Points.of(X, no_objectives, G, H).cv.tolist()
        for individual, violation in zip(individuals, violations, strict=True):
            if violation:
                individual.fitness = Fitness(self._weights.tolist(), violation)
        return individuals

    def _as_lists(self, X: Array) -> list[list[float]]:
        whole_columns = np.flatnonzero(self.algorithm._current_search().box.integer).tolist()
        designs: list[list[float]] = X.tolist()
        for design in designs:
            for column in whole_columns:
                design[column] = int(design[column])
        return designs

    def _constraint_values(self, X: Array, individuals: list[Any]) -> tuple[Array, Array]:
        return _values_of(self._constraints, individuals), _values_of(self._equalities, individuals)

    def update(self, individuals: Sequence[Any]) -> None:
        """Learn from a generation that has been evaluated.

        Parameters
        ----------
        individuals : sequence
            Those of the last ``generate``, in the same order, each with its ``fitness.values``.

        Raises
        ------
        InputError
            If their number is wrong, or one has not been evaluated.

        Examples
        --------
        >>> import relmoo
        >>> from relmoo.algorithms import BAVP
        >>> from relmoo.algorithms.deap import make_toolbox
        >>> toolbox = make_toolbox(relmoo.get_problem("punching-machine"), BAVP(20))
        >>> individuals = toolbox.generate()
        >>> for individual in individuals:
        ...     individual.fitness.values = toolbox.evaluate(individual)
        >>> toolbox.strategy.update(individuals)
        """
        pending = self._pending
        if pending is None or len(individuals) != len(pending.X):
            raise InputError("update() needs the individuals that generate() gave, in order")
        values = [individual.fitness.values for individual in individuals]
        if any(len(row) != len(self._weights) for row in values):
            raise InputError("update() needs evaluated individuals, with a value for each weight")
        F = -np.sign(self._weights) * floats("the fitness", values)
        self.algorithm._tell_search(Points.of(pending.X, F, pending.G, pending.H))
        self.algorithm.is_initialized = True
        self._pending = None

    def result(self) -> tuple[Array, Array]:
        """Return the best feasible design so far, or with several objectives the front.

        Returns
        -------
        designs : numpy.ndarray
            The variables, with a row for each design.
        values : numpy.ndarray
            The fitness values, with a row for each design and a column for each objective.

        Raises
        ------
        InfeasibleError
            If no feasible design has been found.

        Examples
        --------
        >>> import relmoo
        >>> from deap.algorithms import eaGenerateUpdate
        >>> from relmoo.algorithms import BAVP
        >>> from relmoo.algorithms.deap import make_toolbox
        >>> toolbox = make_toolbox(relmoo.get_problem("punching-machine"), BAVP(20))
        >>> population, log = eaGenerateUpdate(toolbox, ngen=20, verbose=False)
        >>> designs, values = toolbox.strategy.result()
        >>> values.shape
        (1, 1)
        """
        best = self.algorithm._current_search().best if self.algorithm.is_initialized else None
        if best is None or best.cv[0] > 0:
            raise InfeasibleError("no feasible design was found", proven=False)
        return best.X.copy(), -np.sign(self._weights) * best.F


def _values_of(function: Limits | None, individuals: list[Any]) -> Array:
    """Return a row of the function's values for each individual; no columns without a function."""
    if function is None:
        return np.empty((len(individuals), 0))
    values = floats("the constraints", [function(individual) for individual in individuals])
    return values.reshape(len(individuals), -1)


class _ProblemStrategy(Strategy):
    """Takes its bounds and its constraints from a pymoo problem."""

    def __init__(self, algorithm: ArrayAlgorithm, problem: Any, seed: int) -> None:
        self._variables = variables_of(problem)
        super().__init__(algorithm, self._variables.lower, self._variables.upper, seed=seed)
        self._problem = problem

    def _constraint_values(self, X: Array, individuals: list[Any]) -> tuple[Array, Array]:
        if not self._problem.has_constraints():
            return X[:, :0], X[:, :0]
        points = evaluate_designs(self._problem, self._variables, X)
        return points.G, points.H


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
        A problem with finite bounds for every variable.
    algorithm : BAVP, CulturalDMOPSO, PenaltySA or SubsystemSearch, optional
        With one, the toolbox also has ``generate`` and ``update`` for ``eaGenerateUpdate``, and
        their ``Strategy`` as ``strategy``.
    seed : int, default 0
        The seed of the algorithm and of the first population, at least 0. To seed DEAP's own
        operators, use ``seeded``.

    Returns
    -------
    deap.base.Toolbox
        The toolbox, with simulated binary crossover and polynomial mutation of index 20.

    Raises
    ------
    InputError
        If a bound is missing, the seed is wrong, or the algorithm is not one of relmoo's.

    Examples
    --------
    >>> import relmoo
    >>> from relmoo.algorithms.deap import make_toolbox
    >>> toolbox = make_toolbox(relmoo.get_problem("cnc-machine-tool"))
    >>> len(toolbox.evaluate(toolbox.individual()))
    2
    """
    variables = variables_of(problem)
    lower, upper = checked_bounds(variables.lower, variables.upper, variables.size)
    bounds = {"low": lower.tolist(), "up": upper.tolist(), "eta": _DISTRIBUTION_INDEX}
    random = np.random.default_rng(count("seed", seed, least=0))
    toolbox = base.Toolbox()
    toolbox.register("individual", random_individual, random, lower, upper, problem.n_obj)
    toolbox.register("population", tools.initRepeat, list, toolbox.individual)
    toolbox.register("evaluate", evaluate, problem, variables)
    toolbox.register("mate", tools.cxSimulatedBinaryBounded, **bounds)
    toolbox.register("mutate", mutate, **bounds)
    toolbox.register("select", tools.selNSGA2)
    if algorithm is not None:
        toolbox.strategy = strategy = _ProblemStrategy(algorithm, problem, seed)
        toolbox.register("generate", strategy.generate, partial(Individual, n_obj=problem.n_obj))
        toolbox.register("update", strategy.update)
    return toolbox


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Seed the global generators, from which DEAP's operators draw, and restore them afterwards.

    Parameters
    ----------
    seed : int
        The seed, at least 0, for both Python's ``random`` and NumPy's.

    Yields
    ------
    None
        The generators are seeded within the ``with`` block.

    Raises
    ------
    InputError
        If the seed is negative or not a whole number.

    Examples
    --------
    >>> import random
    >>> from relmoo.algorithms.deap import seeded
    >>> with seeded(1):
    ...     print(round(random.random(), 3))
    0.134
    """
    with own_random_state(count("seed", seed, least=0)):
        yield
