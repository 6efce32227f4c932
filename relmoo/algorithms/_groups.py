"""Which variables make up each subsystem."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from relmoo.common import Array, at, count, shown
from relmoo.errors import InputError


def checked_groups(given: Any, n_var: int) -> list[Array]:
    """Return a problem's ``variable_groups``, and a group of its own for each variable left out."""
    groups: list[list[int]] = []
    owners: dict[int, int] = {}
    with at("variable_groups"):
        for position, group in enumerate(() if given is None else _listed(given)):
            with at(f"group {position}"):
                columns = [count("a column", k, least=0, most=n_var - 1) for k in _listed(group)]
            for column in columns:
                if column in owners:
                    raise InputError(
                        f"column {column} is in group {owners[column]}, and again in {position}"
                    )
                owners[column] = position
            groups.append(columns)
    groups += [[column] for column in range(n_var) if column not in owners]
    return [np.array(group) for group in groups if group]


def _listed(items: Any) -> list[Any]:
    if isinstance(items, str | dict) or not isinstance(items, Iterable):
        raise InputError(f"give a list of lists of column indices, not {shown(items)}")
    return list(items)
