"""A system's breakdown into assemblies and parts."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import Array, first, listed, shown
from relmoo.errors import InputError

MAX_DEPTH = 50
TOP = -1


class Tree:
    """Nodes, each within a parent assembly or at the ``TOP``. A node that holds none is a part.

    ``quantity`` counts a node's units within one of its parent. ``place`` words where a node came
    from, for messages.
    """

    def __init__(
        self,
        names: Sequence[str],
        parent: ArrayLike | None = None,
        quantity: ArrayLike = 1,
        place: Callable[[int], str] | None = None,
    ) -> None:
        self.names = list(names)
        self.parent = np.array([TOP] * len(names) if parent is None else parent, dtype=int)
        self.quantity = np.zeros(len(names)) + np.asarray(quantity, dtype=float)
        self.is_assembly = np.bincount(self.parent + 1, minlength=len(names) + 1)[1:] > 0
        self.is_part = ~self.is_assembly
        #: The nodes at each depth, from the top down.
        self.levels = self._levels(place)
        #: Each node's units in the whole system.
        self.copies = self.product_down(self.quantity)

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        return f"<Tree of {self.is_part.sum()} parts in {self.is_assembly.sum()} assemblies>"

    def _levels(self, place: Callable[[int], str] | None) -> list[Array]:
        depth, above = np.zeros(len(self), dtype=int), self.parent
        for _ in range(MAX_DEPTH):
            depth += above != TOP
            above = np.where(above == TOP, TOP, self.parent[above])
        if (node := first(above != TOP)) is not None:
            cause = (
                f"the parents of {shown(self.names[node])} form a loop, or go deeper than the "
                f"limit of {MAX_DEPTH}"
            )
            raise InputError(f"{place(node)}: {cause}" if place else cause)
        return [np.flatnonzero(depth == level) for level in range(depth.max(initial=0) + 1)]

    def product_down(self, values: Array) -> Array:
        """Multiply each node's value by those of all the assemblies above it."""
        total = values.astype(float)
        with np.errstate(over="ignore"):
            for nodes in self.levels[1:]:
                total[nodes] *= total[self.parent[nodes]]
        return total

    def marked_down(self, marked: Array) -> Array:
        """Extend a mark on an assembly to all that it holds."""
        return np.asarray(self.product_down(~marked) == 0)

    def inside(self, marked: Array) -> Array:
        """Mark the nodes that a marked assembly holds, at any depth."""
        return np.asarray((self.parent != TOP) & self.marked_down(marked)[self.parent])

    def sum_up(self, values: Array, counted: bool = True) -> Array:
        """Give each assembly that has NaN the sum over what one of it holds.

        Unless ``counted``, the quantities are left out.
        """
        total, sums = values.copy(), np.zeros(len(values) + 1)
        units = self.quantity if counted else np.ones(len(self))
        for nodes in reversed(self.levels):
            is_open = np.isnan(total[nodes]) & self.is_assembly[nodes]
            total[nodes] = np.where(is_open, sums[nodes], total[nodes])
            np.add.at(sums, self.parent[nodes], total[nodes] * units[nodes])
        return total

    def sum_of_parts(self, values: Array, counted: bool = True) -> Array:
        """Return the parts' values, and their sums in place of the assemblies' own."""
        return self.sum_up(np.where(self.is_part, values, np.nan), counted)

    def fitted(self) -> Array:
        """Mark the nodes that exist: no quantity from the top down is 0, and a part remains."""
        present = self.copies > 0
        return np.asarray(present & (self.sum_of_parts(1.0 * present, counted=False) > 0))

    def keeping(self, kept: Array) -> "Tree":
        """Return the marked nodes alone. The parent of each must be among them."""
        position = np.r_[kept.cumsum() - 1, TOP]
        names = [name for name, keep in zip(self.names, kept, strict=True) if keep]
        return Tree(names, position[self.parent[kept]], self.quantity[kept])

    @cached_property
    def labels(self) -> list[str]:
        """Each node's name, behind its assembly's where the name alone would not tell it apart."""
        times, labels = Counter(self.names), list(self.names)
        for nodes in self.levels[1:]:
            for node in nodes.tolist():
                if times[self.names[node]] > 1:
                    labels[node] = f"{labels[self.parent[node]]}: {self.names[node]}"
        return labels


def link_by_name(
    names: Sequence[str], parents: Sequence[str], place: Callable[[int], str]
) -> tuple[list[str], list[int]]:
    """Return all nodes' names and parents. A parent with no entry of its own is added last."""
    # A part that is called like its parent is still a part within it.
    entries = [node for node, parent in enumerate(parents) if parent != names[node]]
    times = Counter(names[node] for node in entries)
    index, every = {names[node]: node for node in entries}, list(names)
    for node, parent in enumerate(parents):
        if times[parent] > 1:
            raise InputError(f"{place(node)}: several rows are named {shown(parent)}")
        if parent and parent not in index:
            index[parent] = len(every)
            every.append(parent)
    links = [index[parent] if parent else TOP for parent in parents]
    return every, links + [TOP] * (len(every) - len(links))


def stray_parents(names: Sequence[str]) -> str:
    """Word the warning for parents that may be misspelt."""
    return (
        "These parents have no row of their own, although others have: "
        f"{listed(map(shown, names))}. Check their spelling, or give each a row."
    )
