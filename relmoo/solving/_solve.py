"""Solve a problem exactly or by a search, and return only designs that were checked."""

import copy
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any, Literal

from relmoo.common import Array, count, issue_warnings, own_random_state, shown, watched
from relmoo.decision import best_compromise
from relmoo.errors import InfeasibleError, InputError
from relmoo.problems.internal import Optimum, optimum_of, recommended_design
from relmoo.solving._algorithms import known_name, misfit, named_algorithm, searches_numbers, set_up
from relmoo.solving._guard import Guarded, checked_front, returned_designs
from relmoo.solving._optima import has_solver, relative_gap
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
    """Solve a problem, with its own exact solver or with a search algorithm.

    Every design that is returned has been evaluated again and found feasible.

    Parameters
    ----------
    problem : pymoo.core.problem.Problem
        One of relmoo's problems. With an ``algorithm``, any pymoo problem will do.
    algorithm : str or pymoo.core.algorithm.Algorithm, optional
        A name, such as ``"cultural-dmopso"`` or ``"nsga2"``, or a pymoo algorithm, which is copied.
        A named algorithm gets the operators that pymoo recommends for the problem's variables.
        Another library's problem is given only designs within its variables' types and bounds.
        By default the problem's own solver is used.
    seed : int, default 0
        The seed of the search, at least 0. The same seed gives the same result.
    termination : tuple or pymoo.core.termination.Termination, optional
        When the search stops, as in pymoo: ``("n_eval", 5000)``, for example. The default is a
        termination that was set on the algorithm, or else 20,000 evaluations.
    n_points : int, default 100
        The number of points on an exact continuous front, at least 1.
    progress : callable, optional
        Called after each generation of a search with the share of it that is done, from 0 to 1.
        By default a terminal or a notebook shows the progress after two seconds.

    Returns
    -------
    Solution
        The best design, or the front if there are several objectives, with its ``status``, its
        ``gap`` and one ``recommended`` design.

    Raises
    ------
    InputError
        If an argument is wrong, or the algorithm cannot take this problem.
    InfeasibleError
        If there is no feasible design to return. Its ``proven`` says whether none exists.

    Warns
    -----
    RelmooWarning
        If a search beats the problem's own optimum, which means that one of them is wrong.

    Examples
    --------
    >>> import relmoo
    >>> problem = relmoo.get_problem("punching-machine")
    >>> solution = solve(problem)
    >>> solution.status, solution.F.round(4).item()
    ('optimal', 0.2386)
    >>> solve(problem, "penalty-sa", termination=("n_eval", 500)).status
    'best-found'
    """
    from pymoo.core.problem import Problem

    if not isinstance(problem, Problem):
        raise InputError(
            f"solve() needs a pymoo problem, not {shown(problem)}; "
            "get one from get_problem(name) or load_problem(path)"
        )
    seed, n_points = count("seed", seed, least=0), count("n_points", n_points)
    optimum: Optimum | None
    if algorithm is None:
        if not has_solver(problem):
            raise InputError("only relmoo's problems have a solver of their own; give an algorithm")
        with watched("Solving"):
            optimum = optimum_of(problem, n_points)
        X, F = checked_front(problem, optimum.X)
    else:
        algorithm = _fresh_algorithm(problem, algorithm)
        termination = _termination(algorithm, termination)
        # If no design is feasible, this says so with a proof, before any time goes into a search.
        with watched("Solving") if progress is None else nullcontext(progress) as advance:
            optimum = optimum_of(problem, n_points) if has_solver(problem) else None
            with own_random_state(seed):
                found = _search(problem, algorithm, seed, termination, advance)
                X, F = checked_front(problem, found)
    if not len(X):
        raise InfeasibleError(
            "no feasible design was found, which does not prove that there is none. "
            "Try more evaluations or another algorithm",
            proven=False,
        )
    is_proven = algorithm is None and optimum is not None and optimum.proven
    gap = None
    if optimum is not None:
        gap = _gap(problem, F, optimum, n_points, was_searched=algorithm is not None)
    if gap is not None and gap < 0:
        issue_warnings(
            [f"The result {F[0, 0]:.9g} beats the problem's own optimum, so one of them is wrong."]
        )
    if has_solver(problem):
        recommended = recommended_design(problem, X, F)
    else:
        recommended = copy.copy(X[best_compromise(F)])
    status: Literal["optimal", "best-found"] = "optimal" if is_proven else "best-found"
    return Solution(problem, X, F, status, gap, recommended, algorithm)


def _gap(
    problem: Any, F: Array, optimum: Optimum, n_points: int, was_searched: bool
) -> float | None:
    """Return a proven bound on how far the result is from the optimum, if there is one."""
    if problem.n_obj > 1:
        return None if was_searched else optimum.front_gap
    bound = optimum.bound
    if optimum.proven and (bound is None or was_searched):
        bound = problem.pareto_front(n_points)[0, 0]
    # A lower bound of 0 limits no relative gap, unless it is the optimum itself.
    if bound is not None and (bound > 0 or optimum.proven):
        return relative_gap(F[0, 0], bound)
    return None


def _fresh_algorithm(problem: Any, algorithm: Any) -> Any:
    """Return the algorithm of that name, or a copy of the user's, as a run changes it."""
    from pymoo.core.algorithm import Algorithm

    if isinstance(algorithm, str):
        name = known_name(algorithm)
        if reason := misfit(name, problem):
            raise InputError(reason)
        algorithm = named_algorithm(name, problem, {})[0]
    if not isinstance(algorithm, Algorithm):
        raise InputError(f"algorithm must be a name or a pymoo algorithm, not {shown(algorithm)}")
    return copy.deepcopy(algorithm)


def _termination(algorithm: Any, termination: Any) -> Any:
    if termination is None:
        # pymoo's algorithms come with an open-ended default, which is no choice of the user's.
        preset = algorithm.termination
        is_users = preset is not None and "Default" not in type(preset).__name__
        termination = preset if is_users else ("n_eval", DEFAULT_EVALUATIONS)
    if isinstance(termination, int | float):
        raise InputError(
            f"termination needs its kind and not only a number, as in ('n_eval', {termination})"
        )
    return copy.deepcopy(termination)


def _search(
    problem: Any,
    algorithm: Any,
    seed: int,
    termination: Any,
    progress: Callable[[float], None],
) -> Array:
    """Run the algorithm, and return its best designs, which are yet to be checked."""
    # relmoo's problems need no guard: they round their own integers, and give no NaN.
    searched = problem if has_solver(problem) else Guarded(problem, searches_numbers(algorithm))
    set_up(algorithm, searched, seed, termination)
    while algorithm.has_next():
        algorithm.next()
        progress(min(algorithm.termination.perc, 1.0))
    X = returned_designs(algorithm)
    return X.astype(float) if has_solver(problem) else X
