"""Converts between a search's arrays and pymoo's populations of individuals."""

import copy
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from pymoo.core.population import Population

from relmoo.algorithms._points import Points
from relmoo.algorithms._variables import Variables
from relmoo.common import Array, array, floats
from relmoo.errors import InputError

_VALUES = ("F", "G", "H")
_DERIVATIVES = ("dF", "dG", "dH", "ddF", "ddG", "ddH")
#: What pymoo's loop notes on an individual, which is no output of the problem.
_BOOKKEEPING = ("n_gen", "n_iter", "CV")


def _n_columns(problem: Any) -> dict[str, int]:
    return {"F": problem.n_obj, "G": problem.n_ieq_constr, "H": problem.n_eq_constr}


def _object_array(items: list[Any]) -> Array:
    return np.fromiter(items, dtype=object, count=len(items))


def evaluated_points(problem: Any, X: Array, out: Mapping[str, Array]) -> Points:
    """Join designs with a problem's output. pymoo's constraint wrappers put out no G and H."""
    no_columns = X[:, :0]
    values = [
        out[key] if n_columns else no_columns for key, n_columns in _n_columns(problem).items()
    ]
    points = Points.of(X, *values)
    extras = {key: value for key, value in out.items() if key not in _VALUES}
    if extras:
        points.extras = _extras_by_row(extras, len(X))
    return points


def _extras_by_row(extras: Mapping[str, Array], n_rows: int) -> Array:
    """Give each row its own entry of an output that has one for each, and all of any other."""
    by_row = {key: value for key, value in extras.items() if np.shape(value)[:1] == (n_rows,)}
    shared = {key: value for key, value in extras.items() if key not in by_row}
    return _object_array(
        [shared | {key: value[row] for key, value in by_row.items()} for row in range(n_rows)]
    )


def points_of(problem: Any, variables: Variables, members: Any) -> Points:
    """Return evaluated individuals as points, with all else that was put out for them."""
    parts = [variables.numbers(members.get("X"))]
    for key, n_columns in _n_columns(problem).items():
        values = floats(key, members.get(key)) if n_columns else np.empty(0)
        if values.size != len(members) * n_columns:
            raise InputError(
                f"tell() needs evaluated designs, but they have no {key}; "
                "call evaluator.eval(problem, infills) first"
            )
        parts.append(values.reshape(len(members), n_columns))
    points = Points.of(*parts)
    extras = [_extras(member) for member in members]
    if any(extras):
        points.extras = _object_array(extras)
    return points


def _extras(member: Any) -> dict[str, Any]:
    keys = {*member.evaluated, *member.data}.difference(_VALUES, _BOOKKEEPING)
    return {key: member.data.get(key, member.get(key)) for key in sorted(keys)}


def population_of(points: Points, variables: Variables) -> Any:
    """Return points as evaluated individuals."""
    members = Population.new(
        X=variables.typed(points.X), F=points.F, G=points.G, H=points.H, CV=points.cv[:, None]
    )
    for row, member in enumerate(members):
        member.evaluated.update(_VALUES)
        if points.extras is not None and points.extras[row]:
            _set_extras(member, points.extras[row])
    return members


def _set_extras(member: Any, extras: Mapping[str, Any]) -> None:
    for key, value in extras.items():
        if key in _DERIVATIVES:
            member.set(key, value)
        else:
            # pymoo's own setter would let a key such as "CV" change what is feasible.
            member.data[key] = value


def starting_population(start: Any, variables: Variables, legal: Callable[[Array], Array]) -> Any:
    """Return a user's first designs within the bounds. Those not moved keep their evaluation."""
    is_population = isinstance(start, Population)
    designs = start.get("X") if is_population else start
    if variables.kind == "named":
        designs = variables.numbers(np.array(designs))
    given = np.atleast_2d(array("sampling", designs))
    if given.shape[1:] != (variables.size,):
        raise InputError(
            f"sampling must have {variables.size} columns, one for each variable, "
            f"not {given.shape[1]}"
        )
    X = legal(given)
    members = Population.new(X=variables.typed(X))
    if is_population:
        for row in np.flatnonzero((given == X).all(axis=1)):
            if start[row].evaluated.issuperset(_VALUES):
                members[row] = copy.deepcopy(start[row])
    return members


def within_budget(members: Any, evaluations: float) -> Any:
    """Drop the individuals that there are no evaluations left for."""
    is_new = np.array([not member.evaluated.issuperset(_VALUES) for member in members])
    return members[~is_new | (is_new.cumsum() <= evaluations)]
