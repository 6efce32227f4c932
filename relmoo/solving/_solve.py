"""Solve a problem exactly or by a search, and return only designs that were checked."""

import copy
from collections.abc import Callable
from typing import Any

import numpy as np

from relmoo.common import Array, count, shown
from relmoo.decision import best_compromise
from relmoo.errors import InfeasibleError, InputError
from relmoo.problems import ReliabilityProblem
from relmoo.problems.internal import Optimum, optimum_of, recommended_design
from relmoo.solving._algorithms import named_algorithm
from relmoo.solving._rivals import Finite, own_random_state
from relmoo.solving._solution import Solution

DEFAULT_EVALUATIONS = 20_000


def solve(
    problem: Any,
    algorithm: Any = None,
    *,
    seed: int = 0,
    termination: Any = None,
    n_points: int = 100,
    progress: Callable[[float], None] | None = None,
) -> Solution:
    """Solve a problem: exactly where possible, or with the given algorithm.

    Parameters
    ----------
    algorithm
        A name, such as ``"cultural-dmopso"`` or ``"nsga2"``, or a pymoo algorithm, which is copied.
        With one, any pymoo problem will do.
    seed, termination
        As in pymoo. Without a termination here or in the algorithm, 20,000 evaluations are made.
    n_points
        Points on an exact continuous front.
    progress
        Called after each generation with the share of the run that is done.

    Raises
    ------
    InfeasibleError
        If there is no feasible design to return. Its ``proven`` says whether none exists.
    """
    from pymoo.core.problem import Problem

    if not isinstance(problem, Problem):
        raise InputError(
            f"solve() needs a pymoo problem, not {shown(problem)}; "
            "get one from get_problem(name) or load_problem(path)"
        )
    seed, n_points = count("seed", seed, least=0), count("n_points", n_points)
    own = isinstance(problem, ReliabilityProblem)
    optimum: Optimum | None
    if algorithm is None:
        if not own:
            raise InputError("only relmoo's problems have a solver of their own; give an algorithm")
        optimum = optimum_of(problem, n_points)
        X, F = checked_front(problem, optimum.X)
    else:
        algorithm = _prepared(problem, algorithm, seed, termination)
        # This also proves an impossible problem so, before any search.
        optimum = optimum_of(problem, n_points) if own else None
        with own_random_state(seed):
            X, F = checked_front(problem, _search(algorithm, progress))
    if not len(X):
        raise InfeasibleError(
            "no feasible design was found, which does not prove that there is none. "
            "Try more evaluations or another algorithm",
            proven=False,
        )
    exact = algorithm is None and optimum is not None and optimum.proven
    gap = None
    if optimum is not None and problem.n_obj == 1:
        bound = problem.pareto_front(n_points)[0, 0] if optimum.proven else optimum.bound
        # A bound of 0 that is not the optimum limits no ratio.
        if bound is not None and (bound > 0 or optimum.proven):
            gap = relative_gap(F[0, 0], bound)
    chosen = recommended_design(problem, X, F) if own else X[best_compromise(F)].copy()
    return Solution(problem, X, F, "optimal" if exact else "best-found", gap, chosen, algorithm)


def relative_gap(value: float, optimum: float) -> float:
    """Return the excess over the optimum: relative to it, or absolute if it is 0."""
    return float(max(value - optimum, 0) / (abs(optimum) or 1))


def checked_front(problem: Any, X: Array) -> tuple[Array, Array]:
    """Evaluate designs anew, and keep the distinct, feasible, non-dominated ones in order."""
    from relmoo.algorithms.internal import Points

    X = np.array(X, dtype=float).reshape(-1, problem.n_var)
    if problem.has_bounds():
        X = X[((problem.xl <= X) & (problem.xu >= X)).all(axis=1)]
    if not len(X):
        return X, np.empty((0, problem.n_obj))
    if isinstance(problem, ReliabilityProblem):
        X = np.where(problem.integer_variables, np.rint(X), X)
    points = Points.of(X, *problem.evaluate(X, return_values_of=["F", "G", "H"]))
    points = points[points.cv == 0]
    points = points[np.lexsort(points.F.T[::-1])]
    if problem.n_obj == 1 or len(points) < 2:
        points = points[:1]
    else:
        import moocore

        points = points[moocore.is_nondominated(points.F)]
    return points.X.copy(), points.F.copy()


def _prepared(problem: Any, algorithm: Any, seed: int, termination: Any) -> Any:
    from pymoo.core.algorithm import Algorithm

    if isinstance(algorithm, str):
        algorithm = named_algorithm(algorithm, problem)
    if not isinstance(algorithm, Algorithm):
        raise InputError(f"algorithm must be a name or a pymoo algorithm, not {shown(algorithm)}")
    algorithm = copy.deepcopy(algorithm)
    if termination is None:
        # pymoo's algorithms come with an open-ended default, which is no choice of the user's.
        own = algorithm.termination
        chosen = own is not None and "Default" not in type(own).__name__
        termination = own if chosen else ("n_eval", DEFAULT_EVALUATIONS)
    if isinstance(termination, int | float):
        raise InputError(f"termination needs its kind, as in ('n_eval', {termination})")
    if (
        not isinstance(problem, ReliabilityProblem)
        and problem.has_bounds()
        and not hasattr(problem, "vars")
    ):
        problem = Finite(problem)
    return algorithm.setup(problem, seed=seed, termination=copy.deepcopy(termination))


def _search(algorithm: Any, progress: Callable[[float], None] | None) -> Array:
    while algorithm.has_next():
        algorithm.next()
        if progress is not None:
            progress(min(algorithm.termination.perc, 1.0))
    return np.asarray([] if algorithm.opt is None else algorithm.opt.get("X"))
