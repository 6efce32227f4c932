"""How the answer moves with a target, a limit or the caution degree."""

from collections.abc import Callable, Iterable
from typing import Any

from relmoo.common import FRACTION, POSITIVE, number, shown
from relmoo.errors import InfeasibleError, InputError
from relmoo.problems import CostReliability, ReliabilityProblem
from relmoo.problems.internal import LimitedProblem, with_setting
from relmoo.solving._optima import has_solver
from relmoo.solving._solution import Solution
from relmoo.solving._solve import solve

CAUTIONS = (0.0, 0.25, 0.5, 0.75, 1.0)


def caution_sweep(
    make_problem: Callable[[float], Any], cautions: Iterable[float] = CAUTIONS, **options: Any
) -> dict[float, Solution | None]:
    """Solve a model at several degrees of caution, to see how much the answer depends on it.

    The caution says where the experts' interval scores are read, between their two ends.

    Parameters
    ----------
    make_problem : callable
        Takes a caution, and returns the problem at that caution.
    cautions : iterable of float, default (0.0, 0.25, 0.5, 0.75, 1.0)
        The cautions to try, each from 0 (the lower ends) to 1 (the upper ends).
    **options : dict
        Keywords for :func:`solve`.

    Returns
    -------
    dict of float to Solution or None
        The solution at each caution, or None where no feasible design was found.

    Raises
    ------
    InputError
        If a caution is out of range, or :func:`solve` refuses the problem or an option.

    Examples
    --------
    >>> import relmoo
    >>> sweep = caution_sweep(lambda s: relmoo.get_problem("cnc-machine-tool", caution=s), [0, 1])
    >>> [solution.status for solution in sweep.values()]
    ['optimal', 'optimal']
    """
    return _sweep(make_problem, [number("caution", value, FRACTION) for value in cautions], options)


def sensitivity(
    problem: Any,
    setting: str,
    values: Iterable[float],
    *,
    time_limit: float | None = None,
    **options: Any,
) -> dict[float, Solution | None]:
    """Solve a problem again for other values of its target or of one limit.

    Parameters
    ----------
    problem : ReliabilityProblem
        One of relmoo's problems. It is not changed.
    setting : str
        What to vary: ``"target"``, ``"target_unreliability"``, ``"target_mtbf"``,
        ``"target_failure_rate"``, ``"budget"`` or a limited resource, whichever the problem has.
    values : iterable of float
        The values to try, in the unit and the range that the problem takes for that setting.
    time_limit : float, optional
        The solver's seconds for each value, above 0, if the problem has a ``time_limit``. By
        default the problem's own applies.
    **options : dict
        Keywords for :func:`solve`.

    Returns
    -------
    dict of float to Solution or None
        The solution at each value, or None where no feasible design was found.

    Raises
    ------
    InputError
        If the problem is not one of relmoo's or has no such setting, or a value is out of range.

    Examples
    --------
    >>> from relmoo.problems import MinimumEffort
    >>> problem = MinimumEffort(failure_rate=[0.001, 0.009], cost_weight=1, target_mtbf=200)
    >>> sweep = sensitivity(problem, "target_mtbf", [100, 500])
    >>> [solution.F.round(3).item() for solution in sweep.values()]
    [0.0, 2.197]
    """
    if not has_solver(problem):
        raise InputError(f"sensitivity() needs one of relmoo's problems, not {shown(problem)}")

    def problem_at(value: float) -> ReliabilityProblem:
        other = with_setting(problem, setting, value)
        if time_limit is not None and isinstance(other, LimitedProblem | CostReliability):
            other.time_limit = number("time_limit", time_limit, POSITIVE)
        return other

    return _sweep(problem_at, [number(setting, value) for value in values], options)


def _sweep(
    make_problem: Callable[[float], Any], values: list[float], options: dict[str, Any]
) -> dict[float, Solution | None]:
    results: dict[float, Solution | None] = {}
    for value in values:
        try:
            results[value] = solve(make_problem(value), **options)
        except InfeasibleError:
            results[value] = None
    return results
