"""Checks the bounds and the variables' groups that a problem declares, and builds its box."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from relmoo.algorithms._box import Box
from relmoo.algorithms._variables import Variables
from relmoo.common import FINITE, Array, at, column, count, first, shown
from relmoo.errors import InputError


def box_of(variables: Variables, groups: Any, random: np.random.Generator) -> Box:
    """Return the box of a problem's variables, given its ``variable_groups`` or None."""
    lower, upper = checked_bounds(variables.lower, variables.upper, variables.size)
    least, most = variables.whole_range
    low = np.where(variables.integer, np.maximum(lower, least), lower)
    high = np.where(variables.integer, np.minimum(upper, most), upper)
    if (k := first(variables.integer & (np.ceil(low) > high))) is not None:
        raise InputError(
            f"variable {k}: no whole number that its type can hold lies between the bounds "
            f"{lower[k]:g} and {upper[k]:g}"
        )
    return Box(low, high, variables.integer, checked_groups(groups, variables.size), random)


def checked_bounds(lower: Any, upper: Any, n_var: int) -> tuple[Array, Array]:
    """Return finite bounds for every variable."""
    if lower is None or upper is None or np.isinf(np.r_[lower, upper]).any():
        raise InputError("this algorithm needs finite lower and upper bounds for every variable")
    names = [str(k) for k in range(n_var)]
    low = column("the lower bound", lower, FINITE, names, "variable")
    high = column("the upper bound", upper, FINITE, names, "variable")
    if (k := first(low > high)) is not None:
        raise InputError(
            f"variable {k}: the lower bound {low[k]:g} is above the upper bound {high[k]:g}"
        )
    return low, high


def checked_groups(given: Any, n_var: int) -> list[Array]:
    """Return a problem's ``variable_groups``, and a group of its own for each variable left out."""
    groups: list[list[int]] = []
    group_of: dict[int, int] = {}
    with at("variable_groups"):
        for position, group in enumerate(() if given is None else _as_list(given)):
            with at(f"group {position}"):
                indices = [count("a column", k, least=0, most=n_var - 1) for k in _as_list(group)]
            for index in indices:
                if index in group_of:
                    raise InputError(
                        f"column {index} is in group {group_of[index]}, and again in group "
                        f"{position}; list each column once"
                    )
                group_of[index] = position
            groups.append(indices)
    groups += [[index] for index in range(n_var) if index not in group_of]
    return [np.array(group) for group in groups if group]


def _as_list(items: Any) -> list[Any]:
    if isinstance(items, str | dict) or not isinstance(items, Iterable):
        raise InputError(f"give a list of lists of column indices, not {shown(items)}")
    return list(items)
