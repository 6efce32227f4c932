"""The values that a problem gives back: a described design, an optimum and a limit."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from relmoo.common import Array


@dataclass(frozen=True)
class Design:
    """One design in an engineer's terms, as a problem's ``describe`` method returns it.

    Which figures there are depends on the problem. Times are in hours, and rates are per hour.

    Parameters
    ----------
    system : dict
        The whole system's figures by name, such as ``"reliability"``, ``"mtbf"`` or ``"cost"``.
    subsystems : list of dict
        Each subsystem's ``"name"`` and figures. ``pandas.DataFrame`` turns the list into a table.

    Examples
    --------
    >>> from relmoo.problems import MinimumEffort
    >>> problem = MinimumEffort(failure_rate=[0.001, 0.009], cost_weight=1, target_mtbf=200)
    >>> design = problem.describe([0.001, 0.004])
    >>> design.system["mtbf"]
    200.0
    >>> [(row["name"], row["mtbf"]) for row in design.subsystems]
    [('S1', 1000.0), ('S2', 250.0)]
    """

    system: dict[str, Any]
    subsystems: list[dict[str, Any]]


@dataclass(frozen=True, eq=False)
class Optimum:
    """A solver's best designs, which are feasible, and whether they are proven optimal.

    ``bound`` is a lower bound on a single objective. It is None if the design is exactly optimal,
    or nothing is known. ``front_gap`` is the largest gap of any point of an unproven front.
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


def records(names: Sequence[str], **columns: Any) -> list[dict[str, Any]]:
    """Turn columns into one dictionary of plain Python values for each name."""
    lists = {key: np.asarray(values).tolist() for key, values in columns.items()}
    return [
        {"name": name, **{key: values[k] for key, values in lists.items()}}
        for k, name in enumerate(names)
    ]
