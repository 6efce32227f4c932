"""Builds the decision diagram of gates that share parts, in an order of the parts that suits them.

A diagram's size can differ a thousandfold between two orders, and no rule is best for all gates.
So each rule is tried with room for few nodes, and then with more, the most promising first. The
room counts nodes and not seconds, so the same gates always give the same diagram.
"""

import operator
import tempfile
from collections import Counter
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np

from relmoo.errors import InputError
from relmoo.systems._diagrams import merge_steps
from relmoo.systems._gates import Diagram, Gate, too_large

#: The nodes that may be made on the way, for each that the finished diagram may have.
_MADE_FOR_EACH = 8
_FIRST_ROOM, _GROWTH = 60_000, 8
#: With more room than this, only the order that came furthest is tried, and then the one
#: with the largest inputs first, which often ends well after a slow start.
_MOST_ROOM_FOR_ALL = 5_000_000
#: OxiDD collects garbage at a moment of its own when it is nearly full, which must not count.
_HEADROOM = 1.15
_NODES_FOR_A_CACHE_ENTRY = 16
_ALWAYS_FAILS, _NEVER_FAILS = Diagram([(0, 0, 0)]), Diagram([(0, 1, 1)])


class _OutOfRoom(Exception):
    def __init__(self, steps: int) -> None:
        self.steps = steps


def _depth_first(gates: dict[int, Gate], rank: Callable[[int], Any]) -> tuple[int, ...]:
    """Return the leaves as they are met from the top, with each gate's inputs taken by rank."""
    seen: dict[int, None] = {}
    waiting = [next(reversed(gates))]
    while waiting:
        if (ref := waiting.pop()) not in seen:
            seen[ref] = None
            if ref in gates:
                waiting += sorted(gates[ref].inputs, key=rank)[::-1]
    return tuple(ref for ref in seen if ref not in gates)


def _uses(gates: dict[int, Gate]) -> Counter[int]:
    return Counter(ref for gate in gates.values() for ref in gate.inputs)


def _supports(gates: dict[int, Gate]) -> dict[int, int]:
    """Return the number of leaves below each gate, and 1 for each leaf."""
    leaves = (ref for ref in _uses(gates) if ref not in gates)
    below = {ref: 1 << position for position, ref in enumerate(leaves)}
    for ref, gate in gates.items():
        below[ref] = reduce(operator.or_, (below[source] for source in gate.inputs))
    return {ref: bits.bit_count() for ref, bits in below.items()}


def _largest_first(gates: dict[int, Gate]) -> tuple[int, ...]:
    uses, supports = _uses(gates), _supports(gates)
    return _depth_first(gates, lambda ref: (-supports[ref], -uses[ref]))


def _orders(gates: dict[int, Gate]) -> list[tuple[int, ...]]:
    uses, supports = _uses(gates), _supports(gates)
    return [
        # A gate's own parts above its gates' keep the diagram of a chain linear.
        _depth_first(gates, lambda ref: ref in gates),
        _largest_first(gates),
        _depth_first(gates, lambda ref: (supports[ref], -uses[ref])),
        _depth_first(gates, lambda ref: (ref not in gates, -uses[ref])),
    ]


def _exported(function: Any) -> Diagram:
    """Going through a file is ten times as fast as asking for each node, and far smaller."""
    if function.node_var() is None:
        return _NEVER_FAILS if function.valid() else _ALWAYS_FAILS
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "diagram"
        function.manager.export_dddmp(path, [function], ascii=True)
        with path.open() as file:
            header = {}
            while (words := file.readline().split())[0] != ".nodes":
                header[words[0]] = words[1:]
            ends = [file.readline().split()[1] for _ in range(2)]
            nodes = np.loadtxt(file, dtype=np.int32, comments=".", usecols=(1, 2, 3), ndmin=2)
    nodes[:, 0] = np.array(header[".ids"], dtype=int)[nodes[:, 0]]
    branches = nodes[:, 1:]
    branches -= 1
    if ends[0] == "T":
        branches[branches < 2] ^= 1
    return Diagram(nodes)


class Compiler:
    """Refuses a diagram of more than ``most_nodes``."""

    def __init__(self, most_nodes: int) -> None:
        self._most_nodes = most_nodes
        self._rooms = [_MADE_FOR_EACH * most_nodes]
        while self._rooms[0] >= _GROWTH * _FIRST_ROOM:
            self._rooms.insert(0, self._rooms[0] // _GROWTH)
        self._first_manager: Any = None

    def _manager(self, room: int) -> Any:
        from oxidd.bdd import BDDManager

        if room == self._rooms[0] and self._first_manager is not None:
            self._first_manager.gc()
            return self._first_manager
        manager = BDDManager(int(_HEADROOM * room), room // _NODES_FOR_A_CACHE_ENTRY + 1, 1)
        if room == self._rooms[0]:
            # Most diagrams are small, and starting a manager takes longer than building one.
            self._first_manager = manager
        return manager

    def _built(self, gates: dict[int, Gate], order: tuple[int, ...], room: int) -> Any:
        manager, steps = self._manager(room), 0
        manager.add_vars(max(len(order) - manager.num_vars(), 0))
        collections = manager.gc_count()
        try:
            known = {ref: manager.var(position) for position, ref in enumerate(order)}
            for ref, gate in gates.items():
                for function in merge_steps(manager, gate, known):
                    if manager.approx_num_inner_nodes() > room or manager.gc_count() > collections:
                        raise _OutOfRoom(steps)
                    known[ref], steps = function, steps + 1
        except MemoryError:
            raise _OutOfRoom(steps) from None
        return known[next(reversed(gates))]

    def gate(self, gates: dict[int, Gate]) -> Gate:
        """Return the last of the gates as one diagram of the leaves. Each follows its inputs."""
        orders = list(dict.fromkeys(_orders(gates)))
        steps = dict.fromkeys(orders, 0)
        for room in self._rooms:
            ranked = sorted(orders, key=lambda order: -steps[order])
            if room > _MOST_ROOM_FOR_ALL:
                ranked = list(dict.fromkeys([ranked[0], _largest_first(gates)]))
            for order in ranked:
                try:
                    function = self._built(gates, order, room)
                except _OutOfRoom as stopped:
                    steps[order] = stopped.steps
                    continue
                if function.node_count() <= self._most_nodes:
                    return Gate(order, diagram=_exported(function))
                del function
        raise InputError(too_large(self._most_nodes))
