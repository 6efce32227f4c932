"""Functions through which other packages reach a problem's private methods."""

from collections.abc import Mapping, Sequence
from typing import Any

from relmoo.common import Array, choice
from relmoo.problems._base import ReliabilityProblem
from relmoo.problems._results import Limit, Optimum
from relmoo.systems.internal import TARGET_KEYS


def optimum_of(problem: ReliabilityProblem, n_points: int = 100) -> Optimum:
    """Return the problem's best designs, and what is proven of them."""
    return problem._optimum(n_points)


def recommended_design(problem: ReliabilityProblem, X: Array, F: Array) -> Array:
    """Return the problem's own choice, given a front."""
    return problem._recommend(X, F)


def settings_of(problem: ReliabilityProblem) -> dict[str, float]:
    """Return the problem's target and limits."""
    return problem._settings()


def with_setting(problem: ReliabilityProblem, name: str, value: float) -> ReliabilityProblem:
    """Return a new problem with another target or limit, and leave the given one as it is."""
    valid = list(problem._settings())
    if TARGET_KEYS.keys() & valid:
        valid += [key for key in TARGET_KEYS if key not in valid]
    return problem._with_setting(choice("setting", name, valid), value)


def limits_of(problem: ReliabilityProblem, x: Array) -> list[Limit]:
    """Return a design's constraints in the user's units."""
    return problem._limits(x)


def allowed_range(problem: ReliabilityProblem) -> tuple[Array, Array]:
    """Return the least and the most that the model allows each variable."""
    return problem._allowed_range()


def design_columns(problem: ReliabilityProblem) -> tuple[str, ...]:
    """Return the columns that give a design in a table with a row for each subsystem."""
    return problem._design_columns()


def design_from(problem: ReliabilityProblem, columns: Mapping[str, Sequence[Any]]) -> list[Any]:
    """Return the variables that those columns give."""
    return problem._from_columns(columns)
