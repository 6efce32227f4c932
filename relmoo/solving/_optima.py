"""What is known of a problem's optimum, and how far a result is from it."""

import contextlib
import copy
from typing import Any

import numpy as np
from pymoo.core.meta import Meta

from relmoo.common import Array, downloads_front, reference_size
from relmoo.errors import InfeasibleError
from relmoo.problems import ReliabilityProblem
from relmoo.problems.internal import optimum_of

#: A result may beat an optimum by this share, as optima are proven or declared to no more digits.
_OPTIMUM_TOLERANCE = 1e-7
#: The number of points that is asked of another library's problem for its front.
_DECLARED_POINTS = 1000


def has_solver(problem: Any) -> bool:
    """Tell whether a problem is one of relmoo's, and so can find its own optimum.

    One of pymoo's constraint wrappers is not: it inherits the solver, but poses another problem.
    """
    return isinstance(problem, ReliabilityProblem) and not isinstance(problem, Meta)


def objective_names(problem: Any) -> list[str]:
    """Return the problem's own names for its objectives, or else f1, f2 and so on."""
    names = [] if isinstance(problem, Meta) else list(getattr(problem, "objective_names", ()))
    return list(map(str, names)) or [f"f{k + 1}" for k in range(problem.n_obj)]


def relative_gap(value: float, optimum: float) -> float:
    """Return the excess over the optimum: relative to it, or absolute if it is 0.

    It is negative if the value is better by more than rounding.
    """
    gap = float((value - optimum) / (abs(optimum) or 1))
    return 0.0 if -_OPTIMUM_TOLERANCE <= gap < 0 else gap


def known_front(problem: Any) -> tuple[Array, bool]:
    """Return the best known objectives, and whether they count as optimal.

    The front that another library's problem declares does. With no known front, there are no rows.
    """
    nothing = np.empty((0, problem.n_obj)), False
    if has_solver(problem):
        size = reference_size(problem)
        try:
            return problem.pareto_front(size), optimum_of(problem, size).proven
        except InfeasibleError:
            return nothing
    if isinstance(problem, Meta) or downloads_front(problem):
        return nothing
    for arguments in ({"n_pareto_points": _DECLARED_POINTS}, {}):
        # A problem need not know its front, and few take a number of points.
        with contextlib.suppress(Exception):
            front = np.array(copy.deepcopy(problem).pareto_front(**arguments), dtype=float)
            if np.isfinite(front).all():
                return front.reshape(-1, problem.n_obj), True
    return nothing
