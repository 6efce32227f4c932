"""What every relmoo problem has in common."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from relmoo.common import Array, array, choice, count, floats, keywords, unique
from relmoo.decision import best_compromise
from relmoo.errors import InputError
from relmoo.systems.internal import TARGET_KEYS

#: The system's figure that a constraint limits, and whether it does so from below.
_FIGURES = {
    "target": ("reliability", True),
    "target_unreliability": ("unreliability", False),
    "target_mtbf": ("mtbf", True),
    "budget": ("cost", False),
}


@dataclass(frozen=True)
class Design:
    """One design in an engineer's terms: figures for the system and for each subsystem."""

    system: dict[str, Any]
    subsystems: list[dict[str, Any]]


@dataclass(frozen=True, eq=False)
class Optimum:
    """Feasible designs. ``bound`` limits a single objective from below, unless it is exact.

    ``front_gap`` is the largest of an unproven front's gaps, point by point.
    """

    X: Array
    proven: bool = True
    bound: float | None = None
    front_gap: float | None = None


@dataclass(frozen=True)
class Limit:
    """One constraint in the user's units. The ``slack`` is negative where it is broken."""

    name: str
    value: float
    limit: float
    slack: float


class ReliabilityProblem(Problem):  # type: ignore[misc]
    """A pymoo problem with named columns and a solver of its own.

    A subclass gives ``_values``, ``_solve`` and ``_describe``. ``notes`` holds what a user should
    know about choices that the problem made for them. ``integer_variables`` marks the columns
    that are rounded before use. ``variable_groups`` lists each subsystem's columns.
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
        raise NotImplementedError

    def _settings(self) -> dict[str, float]:
        """Return the target and the limits, by the names of their constraints."""
        return {}

    def _with_setting(self, name: str, value: float) -> "ReliabilityProblem":
        """Return a new problem that differs in one of ``_settings``."""
        raise NotImplementedError

    def _limits(self, x: Array) -> list[Limit]:
        """Return a design's constraints, in their order."""
        system, settings, G = (
            self._describe(x).system,
            self._settings(),
            self._values(x[None])[1][0],
        )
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
        return np.array(X[best_compromise(F)])

    def _forget_solutions(self) -> None:
        for cached in ("_optima", "_anchor", "cache"):
            self.__dict__.pop(cached, None)

    def _rounded(self, X: Array) -> Array:
        return np.where(self.integer_variables, np.rint(X), X)

    def _feasible(self, X: Array) -> Array:
        return np.asarray((self._values(X)[1] <= 0).all(axis=1))

    def _plain_designs(self) -> Iterable[Array]:
        """Yield rows of designs that take no optimising and may be feasible."""
        yield self._rounded(np.linspace(self.xl, self.xu, 257)[1:-1])
        yield np.stack([self.xl, self.xu])

    @cached_property
    def _optima(self) -> dict[int, Optimum]:
        """The solver's results so far, by the number of points."""
        return {}

    @cached_property
    def _anchor(self) -> Array:
        """A feasible design, which comes from the solver only if no plain one will do."""
        for X in self._plain_designs():
            if len(X := X[self._feasible(X)]):
                return np.array(X[len(X) // 2])
        return np.array(self.pareto_set()[0])

    def evaluate(self, X: ArrayLike, *args: Any, **kwargs: Any) -> Any:
        """Evaluate one design or rows of designs, given as any array-like."""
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
        n_points = count("n_points", n_points)
        key = n_points if self.n_obj > 1 else 1
        if key not in self._optima:
            found = self._solve(n_points)
            X = np.ascontiguousarray(found.X)
            order = np.lexsort(self._values(X)[0].T[::-1])
            self._optima[key] = replace(found, X=X[order])
        return self._optima[key]

    def pareto_set(self, n_points: int = 100, **kwargs: Any) -> Array:
        """Return the designs of ``pareto_front(n_points)``, row for row."""
        keywords(kwargs, ("n_points", "n_pareto_points", "use_cache", "set_cache"))
        return self._optimum(kwargs.get("n_pareto_points", n_points)).X.copy()

    def pareto_front(self, n_points: int = 100, **kwargs: Any) -> Array:
        """Return the objectives of the best designs, in order of the first objective.

        Raises
        ------
        InfeasibleError
            If the problem has no feasible design.
        """
        return self._values(self.pareto_set(n_points, **kwargs))[0]

    def describe(self, x: ArrayLike) -> Design:
        """Spell out one design: its reliabilities, costs and so on, by subsystem."""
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


def records(names: Sequence[str], **columns: Any) -> list[dict[str, Any]]:
    """Turn columns into one dictionary of plain Python values for each name."""
    lists = {key: np.asarray(values).tolist() for key, values in columns.items()}
    return [
        {"name": name, **{key: values[k] for key, values in lists.items()}}
        for k, name in enumerate(names)
    ]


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
