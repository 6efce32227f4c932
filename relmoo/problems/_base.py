"""What every relmoo problem has in common."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from relmoo.common import Array, array, choice, count, floats, keywords, unique
from relmoo.decision import best_compromise
from relmoo.errors import InputError
from relmoo.problems._results import Design, Limit, Optimum
from relmoo.systems.internal import TARGET_KEYS

#: The system's figure that a constraint limits, and whether it does so from below.
_FIGURES = {
    "target": ("reliability", True),
    "target_unreliability": ("unreliability", False),
    "target_mtbf": ("mtbf", True),
    "budget": ("cost", False),
}
#: A first feasible design is looked for at these points, from the lower bounds to the upper.
_DIAGONAL_POINTS = 257


class ReliabilityProblem(Problem):  # type: ignore[misc]
    """The base of relmoo's problems: a pymoo problem with names and a solver of its own.

    Every objective is minimised, and a design is feasible if no constraint is above 0. Use one of
    the subclasses. A new subclass implements ``_values``, ``_solve`` and ``_describe``.

    Parameters
    ----------
    objective_names : sequence of str
        The names of the columns of ``F``.
    variable_names : sequence of str
        The names of the columns of ``X``.
    constraint_names : sequence of str
        The names of the columns of ``G``. There may be none.
    lower, upper : numpy.ndarray
        Each variable's bounds, which become pymoo's ``xl`` and ``xu``.
    integer : numpy.ndarray or bool, default False
        Whether each variable is rounded to a whole number before it is used.
    groups : iterable of iterable of int, optional
        The columns of ``X`` that belong to each subsystem. By default each column is a group.
    notes : iterable of str, default ()
        Sentences that tell the user what the problem has chosen for them.

    Attributes
    ----------
    objective_names, variable_names, constraint_names : list of str
        The names of the columns of ``F``, ``X`` and ``G``.
    integer_variables : numpy.ndarray of bool
        Which columns of ``X`` are rounded before use.
    variable_groups : list of list of int
        The columns of ``X`` that belong to each subsystem.
    notes : tuple of str
        What the problem has chosen for the user, such as a default budget.

    References
    ----------
    Blank and Deb (2020), "pymoo: Multi-Objective Optimization in Python".

    Examples
    --------
    >>> from relmoo.problems import MinimumEffort
    >>> problem = MinimumEffort(failure_rate=[0.001, 0.009], cost_weight=1, target_mtbf=200)
    >>> isinstance(problem, ReliabilityProblem)
    True
    >>> problem.variable_names, problem.objective_names, problem.constraint_names
    (['S1', 'S2'], ['effort'], ['target_mtbf'])
    """

    def __init__(
        self,
        *,
        objective_names: Sequence[str],
        variable_names: Sequence[str],
        constraint_names: Sequence[str],
        lower: Array,
        upper: Array,
        integer: Array | bool = False,
        groups: Iterable[Iterable[int]] | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        super().__init__(
            n_var=len(variable_names),
            n_obj=len(objective_names),
            n_ieq_constr=len(constraint_names),
            xl=lower,
            xu=upper,
            vtype=float,
        )
        self.objective_names = list(objective_names)
        self.variable_names = list(variable_names)
        self.constraint_names = list(constraint_names)
        self.integer_variables = np.zeros(self.n_var, dtype=bool) | integer
        singles = ([column] for column in range(self.n_var))
        self.variable_groups = [list(group) for group in groups or singles]
        self.notes = tuple(notes)

    def _values(self, X: Array) -> tuple[Array, Array]:
        """Return F and G for rows of designs."""
        raise NotImplementedError

    def _solve(self, n_points: int) -> Optimum:
        """Return the optimum, or raise InfeasibleError."""
        raise NotImplementedError

    def _describe(self, x: Array) -> Design:
        """Return the figures of one design, whose length has been checked."""
        raise NotImplementedError

    def _settings(self) -> dict[str, float]:
        """Return the target and the limits, by the names of their constraints."""
        return {}

    def _with_setting(self, name: str, value: float) -> "ReliabilityProblem":
        """Return a new problem that differs in one of ``_settings``."""
        raise NotImplementedError

    def _limits(self, x: Array) -> list[Limit]:
        """Return a design's constraints, in their order."""
        system, settings = self._describe(x).system, self._settings()
        G = self._values(x[None])[1][0]
        limits = []
        for name, excess in zip(self.constraint_names, G.tolist(), strict=True):
            figure, is_floor = _FIGURES.get(name, (name, False))
            if figure == "reliability" and "unavailability" in system:
                figure = "availability"
            if name not in settings or system.get(figure) is None:
                limits.append(Limit(name, excess, 0.0, 0.0 - excess))
                continue
            value, limit = system[figure], settings[name]
            slack = value - limit if is_floor else limit - value
            # Within the last digit, the constraint itself decides.
            if (slack < 0) != (excess > 0):
                slack = min(0.0, -excess * limit)
            limits.append(Limit(name, value, limit, slack))
        return limits

    def _allowed_range(self) -> tuple[Array, Array]:
        """Return the bounds that the model itself sets, which a search's box may narrow."""
        return self.xl, self.xu

    def _design_columns(self) -> tuple[str, ...]:
        """Return the keys of a described subsystem that hold its variables, if any do."""
        return ()

    def _from_columns(self, columns: Mapping[str, Sequence[Any]]) -> list[Any]:
        """Return the variables, given each subsystem's cell in each of ``_design_columns``."""
        return [cell for key in self._design_columns() for cell in columns[key]]

    def _recommend(self, X: Array, F: Array) -> Array:
        """Return the design to build, given a front. By default it is the best compromise."""
        return np.array(X[best_compromise(F)])

    def _forget_solutions(self) -> None:
        """Clear what a copy has cached, before its target or a limit changes."""
        for cached in ("_optima", "_feasible_design", "cache"):
            self.__dict__.pop(cached, None)

    def _rounded(self, X: Array) -> Array:
        return np.where(self.integer_variables, np.rint(X), X)

    def _feasible(self, X: Array) -> Array:
        return np.asarray((self._values(X)[1] <= 0).all(axis=1))

    def _plain_designs(self) -> Iterable[Array]:
        """Yield batches of designs that are quick to make and may be feasible."""
        yield self._rounded(np.linspace(self.xl, self.xu, _DIAGONAL_POINTS)[1:-1])
        yield np.stack([self.xl, self.xu])

    @cached_property
    def _optima(self) -> dict[int, Optimum]:
        """The solver's results so far, by the number of points."""
        return {}

    @cached_property
    def _feasible_design(self) -> Array:
        """A feasible design, which comes from the solver only if no plain one will do."""
        for X in self._plain_designs():
            if len(X := X[self._feasible(X)]):
                return np.array(X[len(X) // 2])
        return np.array(self.pareto_set()[0])

    def evaluate(self, X: ArrayLike, *args: Any, **kwargs: Any) -> Any:
        """Return the objectives and the constraints of one design, or of several.

        Parameters
        ----------
        X : array_like of shape (n_var,) or (designs, n_var)
            The variables, in the order of ``variable_names``.
        *args
            Passed on to pymoo's ``Problem.evaluate``.
        **kwargs
            Passed on too, such as ``return_values_of=["F"]`` or ``return_as_dictionary=True``.

        Returns
        -------
        numpy.ndarray or tuple of numpy.ndarray
            By default the objectives ``F`` and the constraints ``G``, or ``F`` alone if the problem
            has no constraints. A design is feasible if none of its ``G`` is above 0.

        Raises
        ------
        InputError
            If ``X`` has the wrong shape, or holds something other than numbers.

        Examples
        --------
        >>> from relmoo.problems import MinimumEffort
        >>> problem = MinimumEffort(failure_rate=[0.001, 0.009], cost_weight=1, target_mtbf=200)
        >>> F, G = problem.evaluate([[0.001, 0.009], [0.001, 0.003]])
        >>> F.round(3).tolist(), G.round(3).tolist()
        ([[0.0], [1.099]], [[1.0], [-0.2]])
        """
        designs = X if isinstance(X, np.ndarray) and X.dtype == float else floats("X", X)
        if designs.ndim not in (1, 2) or designs.shape[-1] != self.n_var:
            raise InputError(f"X must have {self.n_var} columns, not the shape {designs.shape}")
        return super().evaluate(designs, *args, **kwargs)

    def _evaluate(self, X: Array, out: dict[str, Array], *args: Any, **kwargs: Any) -> None:
        # One memory layout gives one order of summation, so a design's values never vary.
        out["F"], G = self._values(np.ascontiguousarray(X, dtype=float))
        if self.n_ieq_constr:
            out["G"] = G

    def _optimum(self, n_points: int = 100) -> Optimum:
        """Return the solver's result in order of the objectives, and keep it for later calls."""
        n_points = count("n_points", n_points)
        key = n_points if self.n_obj > 1 else 1
        if key not in self._optima:
            found = self._solve(n_points)
            X = np.ascontiguousarray(found.X)
            order = np.lexsort(self._values(X)[0].T[::-1])
            self._optima[key] = replace(found, X=X[order])
        return self._optima[key]

    def pareto_set(self, n_points: int = 100, **kwargs: Any) -> Array:
        """Return the best designs that the problem's own solver finds.

        They are always feasible. ``relmoo.solve`` also tells whether they are proven optimal. The
        result is kept, so a second call costs nothing.

        Parameters
        ----------
        n_points : int, default 100
            The greatest number of points on a continuous front, at least 1. A single objective
            gives one point, and the front of a ``RedundancyAllocation`` is returned whole.
        **kwargs
            The keywords that pymoo passes. ``n_pareto_points`` takes the place of ``n_points``, and
            ``use_cache`` and ``set_cache`` have no effect.

        Returns
        -------
        numpy.ndarray of shape (designs, n_var)
            The designs of ``pareto_front(n_points)``, row for row.

        Raises
        ------
        InfeasibleError
            If the solver finds no feasible design. The message says whether none exists.
        InputError
            If ``n_points`` is out of range, or a keyword is unknown.

        Examples
        --------
        >>> from relmoo.problems import MinimumEffort
        >>> problem = MinimumEffort(failure_rate=[0.001, 0.009], cost_weight=1, target_mtbf=200)
        >>> problem.pareto_set().round(6).tolist()
        [[0.001, 0.004]]
        """
        keywords(kwargs, ("n_points", "n_pareto_points", "use_cache", "set_cache"))
        return self._optimum(kwargs.get("n_pareto_points", n_points)).X.copy()

    def pareto_front(self, n_points: int = 100, **kwargs: Any) -> Array:
        """Return the objectives of the best designs, which ``pareto_set`` gives.

        Parameters
        ----------
        n_points : int, default 100
            The greatest number of points on a continuous front, at least 1. A single objective
            gives one point, and the front of a ``RedundancyAllocation`` is returned whole.
        **kwargs
            The keywords that pymoo passes. ``n_pareto_points`` takes the place of ``n_points``, and
            ``use_cache`` and ``set_cache`` have no effect.

        Returns
        -------
        numpy.ndarray of shape (designs, n_obj)
            The objectives, in rising order of the first.

        Raises
        ------
        InfeasibleError
            If the solver finds no feasible design. The message says whether none exists.
        InputError
            If ``n_points`` is out of range, or a keyword is unknown.

        Examples
        --------
        >>> from relmoo.problems import MinimumEffort
        >>> problem = MinimumEffort(failure_rate=[0.001, 0.009], cost_weight=1, target_mtbf=200)
        >>> problem.pareto_front().round(3).tolist()
        [[0.811]]
        """
        return self._values(self.pareto_set(n_points, **kwargs))[0]

    def describe(self, x: ArrayLike) -> Design:
        """Return one design's reliabilities, costs and other figures.

        Parameters
        ----------
        x : array_like of shape (n_var,)
            The variables, in the order of ``variable_names``. The design need not be feasible.

        Returns
        -------
        Design
            The figures of the system and of each subsystem.

        Raises
        ------
        InputError
            If ``x`` has the wrong length, or holds a value that is not finite.

        Examples
        --------
        >>> from relmoo.problems import MinimumEffort
        >>> problem = MinimumEffort(failure_rate=[0.001, 0.009], cost_weight=1, target_mtbf=200)
        >>> problem.describe([0.001, 0.004]).system["mtbf"]
        200.0
        """
        design = array("x", x, ndim=1)
        if len(design) != self.n_var:
            raise InputError(f"x must have {self.n_var} values, not {len(design)}")
        return self._describe(design)


def changed_settings(settings: Mapping[str, float], name: str, value: float) -> dict[str, Any]:
    """Return the settings with one changed. A target replaces the target in either form."""
    replaced = TARGET_KEYS if name in TARGET_KEYS else ()
    return {key: old for key, old in settings.items() if key not in replaced} | {name: value}


def checked_objectives(objectives: str | Iterable[str], valid: Collection[str]) -> tuple[str, ...]:
    """Return the chosen objectives, each a valid one and named once."""
    names = unique([objectives] if isinstance(objectives, str) else objectives, "objective")
    if not names:
        raise InputError(f"objectives is empty; choose from {', '.join(valid)}")
    return tuple(choice("objective", name, valid) for name in names)
