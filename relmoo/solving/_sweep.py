"""Sensitivity to the caution degree (Hong et al. 2017, Section 5.2)."""

from collections.abc import Callable, Iterable
from typing import Any

from relmoo._checks import FRACTION, number
from relmoo.errors import InfeasibleError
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
    results: dict[float, Solution | None] = {}
    for caution in [number("caution", caution, FRACTION) for caution in cautions]:
        try:
            results[caution] = solve(make_problem(caution), **options)
        except InfeasibleError:
            results[caution] = None
    return results
