"""Decision diagrams of gates, built with OxiDD."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from relmoo.common import Array
from relmoo.systems._gates import Gate

#: The nodes that may be alive while a diagram is built, for each that its levels may hold.
_SPARE_NODES = 20
_CACHE = 2**12


class Level(NamedTuple):
    """For each node of a level, the next level's node if its input works, and if it fails.

    Node 0 of every level is the system's failure. After the last level, node 1 is its success.
    """

    works: Array
    fails: Array


def merge_steps(manager: Any, gate: Gate, known: Mapping[int, Any]) -> Iterator[Any]:
    """Yield each function on the way to the gate's own, which is last, given its inputs'."""
    inputs = [known[ref] for ref in gate.inputs]
    if gate.in_series or gate.k == 1:
        # Merging by pairs keeps the diagrams on the way small.
        waiting = deque(inputs)
        while len(waiting) > 1:
            a, b = waiting.popleft(), waiting.popleft()
            waiting.append(a & b if gate.in_series else a | b)
            yield waiting[-1]
        yield waiting[0]
        return
    nodes = [manager.false(), manager.true()]
    for position, works, fails in gate.as_diagram().nodes.tolist():
        nodes.append(inputs[position].ite(nodes[works], nodes[fails]))
        yield nodes[-1]


def diagram_levels(
    gates: Sequence[Gate], inner: Sequence[int], order: Sequence[int], most_width: int
) -> list[Level] | None:
    """Return a level for each input in ``order``, or None if one has too many nodes.

    ``inner`` has the gates above those inputs, each after its own inputs, and so the top last.
    """
    from oxidd.bdd import BDDManager

    manager: Any = BDDManager(_SPARE_NODES * most_width * len(order), _CACHE, 1)
    manager.add_vars(len(order))
    try:
        known = {ref: manager.var(position) for position, ref in enumerate(order)}
        for ref in inner:
            *_, known[ref] = merge_steps(manager, gates[~ref], known)
    except MemoryError:
        return None
    levels, nodes = [], [manager.false(), known[inner[-1]]]
    for position in range(len(order)):
        following = {manager.false(): 0}
        targets = []
        for node in nodes:
            children = node.cofactors() if node.node_var() == position else (node, node)
            targets.append([following.setdefault(child, len(following)) for child in children])
        if len(following) > most_width:
            return None
        levels.append(Level(*np.array(targets).T))
        nodes = list(following)
    return levels
