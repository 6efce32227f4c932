"""A system as a tree of labelled nodes, which a report can draw without knowing any solver."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from relmoo.common import Array
from relmoo.systems._compiled import written_form
from relmoo.systems._structure import Structure
from relmoo.systems._system import System
from relmoo.systems._tree import TOP


@dataclass(eq=False)
class Node:
    """A part, or a group of nodes. A node that several groups hold is one and the same object.

    Attributes
    ----------
    kind
        ``"part"``. Or a group that works by ``"series"``, ``"parallel"``, ``"k-of-n"`` or
        ``"network"``. Or an event that occurs by ``"and"``, ``"or"``, ``"at-least"``, ``"not"`` or
        ``"xor"``. Any other word names a group that is drawn with no rule.
    k
        The number in ``"k-of-n"`` and ``"at-least"``.
    importance
        From 0 to 1, if it is known. It gives the colour.
    note
        A short line under the label.
    units, has_spares
        How many of it there are, such as "× 4" or "2 of 3", and whether some may fail.
    ends
        For a network, the two junctions of each child, and then the source and the target.
    """

    kind: str
    label: str = ""
    children: list["Node"] = field(default_factory=list, repr=False)
    k: int = 0
    importance: float | None = None
    note: str = ""
    units: str = ""
    has_spares: bool = False
    ends: Sequence[tuple[int, int]] = ()


def structure_outline(structure: Structure, parts: Sequence[Node]) -> Node:
    """Return the structure as it was written, over a node for each of its parts."""
    gates, top = written_form(structure)
    built: list[Node] = []

    def node(ref: int) -> Node:
        return parts[ref] if ref >= 0 else built[~ref]

    for gate in gates:
        children = list(map(node, gate.inputs))
        built.append(Node(gate.kind, gate.label, children, gate.k, ends=gate.ends))
    return node(top)


def system_nodes(system: System, shares: Array | None) -> list[Node]:
    """Return a node for each of the tree's. ``shares`` are the parts', and are summed up it."""
    tree = system.tree
    votes = system.groups.wording(tree.quantity)
    sums = None if shares is None else tree.sum_of_parts(shares, counted=False).tolist()
    nodes = []
    for k, quantity in enumerate(tree.quantity.tolist()):
        node = Node("part" if tree.is_part[k] else "series", tree.names[k])
        node.importance = None if sums is None else sums[k]
        node.units = votes[k] or ("" if quantity == 1 else f"× {quantity:,.0f}")
        node.has_spares = bool(votes[k])
        nodes.append(node)
    return nodes


def system_outline(system: System, nodes: Sequence[Node]) -> Node:
    """Join the nodes of ``system_nodes`` by the structure, or else by their assemblies."""
    tree = system.tree
    if system.structure is not None:
        parts = np.flatnonzero(tree.is_part).tolist()
        for part in parts:
            nodes[part].label = tree.labels[part]
        return structure_outline(system.structure, [nodes[part] for part in parts])
    # An assembly stands where its first row does, which may be that of one of its parts.
    first_row = np.arange(len(tree) + 1)
    for level in reversed(tree.levels):
        np.minimum.at(first_row, tree.parent[level], first_row[level])
    top = Node("series")
    for k in first_row[:-1].argsort(kind="stable").tolist():
        parent = int(tree.parent[k])
        (top if parent == TOP else nodes[parent]).children.append(nodes[k])
    return top
