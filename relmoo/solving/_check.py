"""Checks a design that somebody else found, such as one that a paper prints."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from relmoo.algorithms.internal import EQUALITY_TOLERANCE, variables_of
from relmoo.common import Array, array, issue_warnings, listed, reference_size, shown
from relmoo.errors import InputError
from relmoo.problems.internal import Limit, allowed_range, limits_of
from relmoo.solving._guard import evaluated, is_feasible
from relmoo.solving._optima import has_solver, known_front, objective_names, relative_gap
from relmoo.solving._printed import feasible_neighbour, half_digits

#: A design dominates another only if it is better by this share in some objective.
_LEAST_IMPROVEMENT = 1e-9


@dataclass(frozen=True, eq=False)
class Check:
    """What a design achieves, whether it is feasible, and how far it is from the best.

    :func:`check` returns it. Each parameter is also an attribute.

    Parameters
    ----------
    feasible : bool
        Whether it meets every constraint and bound, with no tolerance beyond the problem's own.
    gap : float or None
        With one objective, the design's excess over the proven optimum, relative to that optimum
        (absolute if it is 0). It is negative for an infeasible design that beats the optimum, and
        None if there are several objectives or no optimum is proven.
    objectives : dict of str to float
        Each objective's value, by name.
    constraints : list of dict
        For each constraint its ``name``, ``value``, ``limit`` and ``slack``, in the user's units.
        The slack is negative where the constraint is broken. A bound is listed only if broken.
    rounding_explains : bool or None
        For an infeasible design, whether a feasible one was found that rounds to the same digits.
        It is None for a feasible design.
    best_known_gap : float or None
        As ``gap``, but against the best known design, whether or not that is proven optimal.
    dominated_by : list of dict
        With several objectives, the designs of the problem's front that dominate this one, each
        with ``objectives`` and ``x``. A continuous front is sampled at up to 1,000 points.

    Examples
    --------
    >>> import relmoo
    >>> check(relmoo.get_problem("rap-convex-quadratic"), [1] * 10).feasible
    True
    """

    feasible: bool
    gap: float | None
    objectives: dict[str, float]
    constraints: list[dict[str, Any]] = field(repr=False)
    rounding_explains: bool | None
    best_known_gap: float | None
    dominated_by: list[dict[str, Any]] = field(repr=False)


def check(problem: Any, x: Any) -> Check:
    """Evaluate one design as it stands, and compare it with the problem's optimum.

    Parameters
    ----------
    problem : pymoo.core.problem.Problem
        Any pymoo problem. One of relmoo's gives its constraints in the user's units, and is solved
        for the comparison. For any other, the design is compared with the front that it declares.
    x : sequence or mapping
        A value for each variable, in order or by name. Give a value as text, such as ``"0.850"``,
        to say exactly how many digits were printed.

    Returns
    -------
    Check
        Whether the design is feasible, its objectives and constraints, and its gap to the optimum.

    Raises
    ------
    InputError
        If the problem is not a pymoo problem, or ``x`` lacks one finite number for each variable.

    Warns
    -----
    RelmooWarning
        If a feasible design beats the optimum that the problem declares.

    Examples
    --------
    >>> from relmoo.problems import MinimumEffort
    >>> problem = MinimumEffort(failure_rate=[0.004, 0.005], cost_weight=1, target_mtbf=150)
    >>> found = check(problem, ["0.00334", "0.00333"])
    >>> found.feasible, found.rounding_explains, round(found.constraints[0]["slack"], 3)
    (False, True, -0.075)
    """
    from pymoo.core.problem import Problem

    if not isinstance(problem, Problem):
        raise InputError(f"check() needs a pymoo problem, not {shown(problem)}")
    return Checker(problem).check(x)


class Checker:
    """Checks any number of designs of one problem, whose front it finds only once.

    ``front`` holds the best known objectives, and ``is_proven`` says whether they are optimal.
    """

    def __init__(self, problem: Any) -> None:
        self._problem = problem
        self._variables = variables_of(problem)
        self._objective_names = objective_names(problem)
        self.front, self.is_proven = known_front(problem)
        self._lower, self._upper = self._variables.lower, self._variables.upper
        if has_solver(problem):
            self._lower, self._upper = allowed_range(problem)

    def _values(self, x: Any) -> list[Any]:
        """Return the design's values in order, each a number or the text of one."""
        variables = self._variables
        # A pandas row counts as a mapping only if its labels are the variables' names.
        has_names = hasattr(x, "keys") and set(variables.names) <= set(x.keys())
        if isinstance(x, Mapping) or has_names:
            if missing := [name for name in variables.names if name not in x]:
                raise InputError(f"x has no value for {listed(map(shown, missing))}")
            if variables.kind == "named":
                return list(variables.numbers(np.array([dict(x)]))[0])
            x = [x[name] for name in variables.names]
        values = np.squeeze(np.array(x, dtype=object)) if np.ndim(x) > 1 else x
        if len(array("x", values, ndim=1)) != len(variables.names):
            raise InputError(f"x must have {len(variables.names)} values, not {len(values)}")
        return list(values)

    def _outputs(self, X: Array) -> dict[str, Array]:
        """Evaluate designs as they stand, unless the problem can take only those of its types."""
        variables = self._variables
        needs_rounding = variables.kind != "real" and not has_solver(self._problem)
        with np.errstate(all="ignore"):
            return evaluated(self._problem, variables.legal(X) if needs_rounding else X)

    def _violations(self, X: Array) -> Array:
        """Return a row for each design, which is at most 0 where a constraint is met."""
        out = self._outputs(X)
        return np.hstack([out["G"], np.abs(out["H"]) - EQUALITY_TOLERANCE])

    def _limits(self, x: Array, out: Mapping[str, Array]) -> list[Limit]:
        if has_solver(self._problem):
            with np.errstate(all="ignore"):
                return limits_of(self._problem, x)
        limits = [Limit(f"g{k}", g, 0.0, 0.0 - g) for k, g in enumerate(out["G"][0].tolist(), 1)]
        for k, h in enumerate(out["H"][0].tolist(), 1):
            limits.append(Limit(f"h{k}", h, 0.0, EQUALITY_TOLERANCE - abs(h)))
        return limits

    def _broken_bounds(self, x: Array) -> Iterator[Limit]:
        variables = self._variables
        rows = zip(
            variables.names, x.tolist(), self._lower.tolist(), self._upper.tolist(), strict=True
        )
        for (name, value, low, high), is_whole in zip(rows, variables.integer, strict=True):
            if value < low:
                yield Limit(f"{name}: lower bound", value, low, value - low)
            elif value > high:
                yield Limit(f"{name}: upper bound", value, high, high - value)
            elif is_whole and value % 1:
                yield Limit(
                    f"{name}: whole number", value, round(value), -abs(value - round(value))
                )

    @cached_property
    def _front_designs(self) -> list[list[float] | None]:
        if has_solver(self._problem):
            return list(self._problem.pareto_set(reference_size(self._problem)).tolist())
        return [None] * len(self.front)

    def _dominating(self, f: Array) -> list[dict[str, Any]]:
        is_better = (self.front < f - _LEAST_IMPROVEMENT * np.abs(f)).any(axis=1)
        return [
            {
                "objectives": dict(zip(self._objective_names, self.front[k].tolist(), strict=True)),
                "x": self._front_designs[k],
            }
            for k in np.flatnonzero(is_better & (self.front <= f).all(axis=1)).tolist()
        ]

    def _rounding_explains(self, printed: list[Any], x: Array, f: Array) -> bool:
        """Tell whether a feasible design is found that would be printed with the same digits."""
        is_whole = self._variables.integer
        if (x[is_whole] % 1).any() or not np.isfinite(f).all():
            return False
        leeway = half_digits(printed, is_whole)
        return feasible_neighbour(self._violations, x, leeway, self._lower, self._upper) is not None

    def check(self, design: Any) -> Check:
        """Check one design, given as the function ``check`` takes it."""
        values = self._values(design)
        x = np.array(values, dtype=float)
        out = self._outputs(x[None])
        f = out["F"][0]
        broken = list(self._broken_bounds(x))
        feasible = bool(is_feasible(out)[0]) and not broken
        gap = None
        if len(f) == 1 and len(self.front) and np.isfinite(f[0]):
            gap = relative_gap(f[0], self.front.min())
        if feasible and self.is_proven and gap is not None and gap < 0:
            issue_warnings(
                ["A feasible design beats the declared optimum, so that optimum is wrong."]
            )
        return Check(
            feasible=feasible,
            gap=gap if self.is_proven else None,
            objectives=dict(zip(self._objective_names, f.tolist(), strict=True)),
            constraints=[asdict(limit) for limit in [*self._limits(x, out), *broken]],
            rounding_explains=None if feasible else self._rounding_explains(values, x, f),
            best_known_gap=gap,
            dominated_by=self._dominating(f) if len(f) > 1 else [],
        )
