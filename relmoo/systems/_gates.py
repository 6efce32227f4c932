"""A structure's logic as a flat list of gates, each after those that feed it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from relmoo.errors import InputError

#: The most nodes of a structure's decision diagrams, and of a fault tree's.
MAX_NODES, MAX_FAULT_TREE_NODES = 500_000, 4_000_000


def too_large(most_nodes: int = MAX_NODES) -> str:
    return (
        f"the structure is too large: its decision diagram passes the limit of {most_nodes:,} "
        "nodes. Split it into independent modules, or merge parts"
    )


class Diagram:
    """Rows of (input, if it works, if it fails). 0 is failure, 1 success, and k + 2 row k."""

    def __init__(self, nodes: ArrayLike) -> None:
        self.nodes = np.asarray(nodes, dtype=np.int32).reshape(-1, 3)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Diagram) and np.array_equal(self.nodes, other.nodes)

    def __hash__(self) -> int:
        return len(self.nodes)


class Gate(NamedTuple):
    """Works if ``k`` inputs work, or else as its diagram's last node says.

    An input is a part's index, or ~g for gate g.
    """

    inputs: tuple[int, ...]
    k: int = 0
    diagram: Diagram | None = None

    @property
    def in_series(self) -> bool:
        return self.k == len(self.inputs)

    def as_diagram(self) -> Diagram:
        if self.diagram:
            return self.diagram
        n, k = len(self.inputs), self.k
        if k * (n - k + 1) > MAX_NODES:
            raise InputError(too_large())
        nodes: list[tuple[int, int, int]] = []
        later = {0: 1}
        for position in reversed(range(n)):
            here = {0: 1}
            for needed in range(max(k - position, 1), min(k, n - position) + 1):
                nodes.append((position, later.get(needed - 1, 0), later.get(needed, 0)))
                here[needed] = len(nodes) + 1
            later = here
        return Diagram(nodes)


class Gates:
    """Builds a list of gates in which none appears twice."""

    def __init__(self) -> None:
        self.list: list[Gate] = []
        self._known: dict[Gate, int] = {}

    def add(self, gate: Gate) -> int:
        if len(gate.inputs) == 1 and gate.k:
            return gate.inputs[0]
        if gate not in self._known:
            self._known[gate] = ~len(self.list)
            self.list.append(gate)
        return self._known[gate]

    def series(self, inputs: Iterable[int]) -> int:
        distinct = tuple(dict.fromkeys(inputs))
        return self.add(Gate(distinct, len(distinct)))

    def parallel(self, inputs: Iterable[int]) -> int:
        return self.add(Gate(tuple(dict.fromkeys(inputs)), 1))

    def adopt(self, gates: Sequence[Gate], top: int) -> int:
        """Copy another list's gates, and return the new name of its top."""
        renamed: list[int] = []
        for gate in gates:
            inputs = tuple(ref if ref >= 0 else renamed[~ref] for ref in gate.inputs)
            renamed.append(self.add(gate._replace(inputs=inputs)))
        return top if top >= 0 else renamed[~top]


def connected_sets(size: int, links: Sequence[Sequence[int]]) -> list[list[int]]:
    """Split the numbers below ``size`` into the sets that pairs of them link, each in order."""
    if not len(links):
        return [[item] for item in range(size)]
    from scipy.cluster.hierarchy import DisjointSet

    sets = DisjointSet(range(size))
    for first, second in links:
        sets.merge(first, second)
    return sorted(map(sorted, sets.subsets()))
