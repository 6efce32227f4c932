"""Between a search's arrays and pymoo's populations of individuals."""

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


def _widths(problem: Any) -> dict[str, int]:
    return {"F": problem.n_obj, "G": problem.n_ieq_constr, "H": problem.n_eq_constr}


def _objects(items: list[Any]) -> Array:
    return np.fromiter(items, dtype=object, count=len(items))


def evaluated_points(problem: Any, X: Array, out: Mapping[str, Array]) -> Points:
    """Join designs with a problem's output. pymoo's constraint wrappers put out no G and H."""
    values = [out[key] if width else X[:, :0] for key, width in _widths(problem).items()]
    points = Points.of(X, *values)
    if others := [key for key in out if key not in _VALUES]:
        each = {key: out[key] for key in others if np.shape(out[key])[:1] == (len(X),)}
        shared = {key: out[key] for key in others if key not in each}
        points.extras = _objects(
            [shared | {key: own[row] for key, own in each.items()} for row in range(len(X))]
        )
    return points


def points_of(problem: Any, variables: Variables, members: Any) -> Points:
    """Return evaluated individuals as points, with all else that was put out for them."""
    parts = [variables.numbers(members.get("X"))]
    for key, width in _widths(problem).items():
        values = floats(key, members.get(key)) if width else np.empty(0)
        if values.size != len(members) * width:
            raise InputError(f"tell() needs evaluated designs, but {key} is missing")
        parts.append(values.reshape(len(members), width))
    points = Points.of(*parts)
    extras = [_extras(member) for member in members]
    if any(extras):
        points.extras = _objects(extras)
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
    """Return a user's first designs, made legal. One that was legal keeps its evaluation."""
    is_population = isinstance(start, Population)
    designs = start.get("X") if is_population else start
    if variables.kind == "named":
        designs = variables.numbers(np.array(designs))
    given = np.atleast_2d(array("sampling", designs))
    if given.shape[1:] != (variables.size,):
        raise InputError(f"sampling must have {variables.size} columns, not {given.shape[1]}")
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
