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
    """Solve the problem that each caution degree gives; ``options`` go to ``solve``.

    A caution at which no design is feasible maps to None.

    Examples
    --------
    >>> import relmoo
    >>> sweep = caution_sweep(lambda s: relmoo.get_problem("cnc-machine-tool", caution=s), [0, 1])
    >>> [solution.status for solution in sweep.values()]
    ['optimal', 'optimal']
    """
    return _sweep(make_problem, [number("caution", one, FRACTION) for one in cautions], options)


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
    problem
        One of relmoo's problems. It is not changed.
    setting
        What to vary: ``"target"``, ``"target_unreliability"``, ``"target_mtbf"``,
        ``"target_failure_rate"``, ``"budget"`` or a limited resource, whichever the problem has.
    values
        The values to try, in the setting's own unit.
    time_limit
        Seconds for each value, in place of the problem's own ``time_limit`` if it has one.
    **options
        Passed to ``solve``.

    Returns
    -------
    dict
        Each value's ``Solution``, or None where no feasible design was found.

    Raises
    ------
    InputError
        If the problem has no such setting, or a value is out of range.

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

    def changed(value: float) -> ReliabilityProblem:
        other = with_setting(problem, setting, value)
        if time_limit is not None and isinstance(other, LimitedProblem | CostReliability):
            other.time_limit = number("time_limit", time_limit, POSITIVE)
        return other

    return _sweep(changed, [number(setting, value) for value in values], options)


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
