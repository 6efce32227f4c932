"""Keeps illegal designs from a problem, and NaNs from an algorithm, and checks what is returned."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from relmoo.algorithms.internal import excess, variables_of
from relmoo.common import Array

#: Stands for a value that a problem could not compute. It is worse than any real value, and unlike
#: infinity it is still safe to add and to subtract.
HOPELESS = 1e100


def evaluated(
    problem: Any, X: Array, asked: Iterable[str] = (), **keywords: Any
) -> dict[str, Array]:
    """Return all that a problem puts out, with F, G and H in their declared shapes.

    pymoo's constraint wrappers must be asked for G and H, and then do not return them.
    """
    wanted = list(dict.fromkeys(["F", "G", "H", *asked]))
    out = dict(problem.evaluate(X, return_values_of=wanted, return_as_dictionary=True, **keywords))
    widths = {"F": problem.n_obj, "G": problem.n_ieq_constr, "H": problem.n_eq_constr}
    for key, width in widths.items():
        out[key] = np.reshape(out[key], (len(X), width)) if width else np.empty((len(X), 0))
    return out


class Guarded(Problem):  # type: ignore[misc]
    """Makes each design legal for the problem, and gives the algorithm ``HOPELESS`` for a NaN.

    pymoo's algorithms lose their best design on a NaN, or hang. With ``as_numbers``, a problem of
    named variables looks like one of numbers, so that any algorithm can search it.
    """

    def __init__(self, problem: Any, as_numbers: bool = False) -> None:
        self.variables = variables = variables_of(problem)
        super().__init__(
            n_var=problem.n_var,
            n_obj=problem.n_obj,
            n_ieq_constr=problem.n_ieq_constr,
            n_eq_constr=problem.n_eq_constr,
            requires_kwargs=True,
        )
        self.xl, self.xu, self.vtype = problem.xl, problem.xu, problem.vtype
        if variables.kind == "binary" or (variables.kind == "named" and as_numbers):
            is_bounded = np.isfinite([variables.lower, variables.upper]).all()
            self.xl, self.xu = (variables.lower, variables.upper) if is_bounded else (None, None)
        if variables.kind == "named" and not as_numbers:
            self.vars = problem.vars
        self.integer_variables = variables.integer
        self.__wrapped__ = problem

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") or name == "vars":
            raise AttributeError(name)
        return getattr(self.__wrapped__, name)

    def _outputs(
        self, X: Array, asked: Sequence[str], keywords: dict[str, Any]
    ) -> dict[str, Array]:
        """Evaluate legal designs. A subclass may count or record them here."""
        return evaluated(self.__wrapped__, X, asked, **keywords)

    def do(
        self, X: Any, return_values_of: Sequence[str], *args: Any, **keywords: Any
    ) -> dict[str, Array]:
        designs = np.array([X]) if isinstance(X, dict) else np.asarray(X)
        out = self._outputs(self.variables.legal(designs), return_values_of, keywords)
        for key in "FGH":
            # An infinite inequality still says on which side the design lies.
            broken = np.isnan(out[key]) if key == "G" else ~np.isfinite(out[key])
            if broken.any():
                out[key] = np.where(broken.any(axis=1, keepdims=True), HOPELESS, out[key])
        return out


def checked_front(problem: Any, X: Array) -> tuple[Array, Array]:
    """Make designs legal, evaluate them anew, and return the feasible, non-dominated ones."""
    if not len(X):
        return np.empty((0, max(problem.n_var, 0))), np.empty((0, problem.n_obj))
    X = variables_of(problem).legal(X)
    out = evaluated(problem, X)
    F = out["F"]
    rows = np.flatnonzero(is_feasible(out))
    # Sort by the first objective, then by the second, and so on.
    rows = rows[np.lexsort(F[rows].T[::-1])]
    if problem.n_obj == 1 or len(rows) < 2:
        rows = rows[:1]
    else:
        import moocore

        rows = rows[moocore.is_nondominated(F[rows])]
    return X[rows], F[rows]


def is_feasible(out: Mapping[str, Array]) -> Array:
    """Tell for each design whether it meets every constraint, with finite objectives."""
    return np.asarray(
        (excess(out["G"], out["H"]) == 0).all(axis=1) & np.isfinite(out["F"]).all(axis=1)
    )


def returned_designs(algorithm: Any) -> Array:
    """Return the best designs of a run, without those whose objectives could not be computed."""
    members = () if algorithm.opt is None else algorithm.opt
    return np.array(
        [member.X for member in members if member.F is None or not np.any(member.F == HOPELESS)]
    )
