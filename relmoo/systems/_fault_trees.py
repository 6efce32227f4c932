"""Structures of fault trees that may have negations, or events that share one probability."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TypeAlias

import numpy as np

from relmoo.common import Array
from relmoo.systems._circuit import Circuit
from relmoo.systems._compiled import circuit_of, nodes_of
from relmoo.systems._gates import MAX_FAULT_TREE_NODES, Diagram, Gate, Gates
from relmoo.systems._structure import Structure
from relmoo.systems._written import WrittenGate, written_fault_tree

#: By name, each gate after its inputs: how many must occur, or "not" or "xor"; and the inputs.
GateRules: TypeAlias = Mapping[str, tuple[int | str, Sequence[str]]]

_NOT = Diagram([(0, 0, 1)])
_EXCLUSIVE_OR = Diagram([(1, 1, 0), (1, 0, 1), (0, 2, 3)])


def drawn_as(
    structure: Structure, gates: GateRules, events: Sequence[str], top: str | bool
) -> Structure:
    """Return the structure, which reports now draw as these gates."""
    if isinstance(top, bool):
        settled = WrittenGate("settled", (), label="Certain" if top else "Impossible")
        return structure._written_as(([settled], ~0))
    worded = {
        name: (
            {len(inputs): "and", 1: "or"}.get(kind, kind) if isinstance(kind, int) else kind,
            inputs,
        )
        for name, (kind, inputs) in gates.items()
    }
    return structure._written_as(written_fault_tree(worded, events, top))


def logic_structure(gates: GateRules, events: Sequence[str], top: str | bool) -> Structure:
    """With negations the structure is not coherent: it may be evaluated, but no solver takes it."""
    built, refs = Gates(), {name: position for position, name in enumerate(events)}
    for name, (kind, sources) in gates.items():
        inputs = tuple(refs[source] for source in sources)
        if isinstance(kind, int):
            refs[name] = built.add(Gate(inputs, len(inputs) - kind + 1))
        else:
            refs[name] = built.add(Gate(inputs, diagram=_NOT if kind == "not" else _EXCLUSIVE_OR))
    if isinstance(top, bool):
        root = built.add(Gate((0,), diagram=Diagram([(0, not top, not top)])))
    else:
        root = refs[top]
    return drawn_as(Structure(built, root, len(events), MAX_FAULT_TREE_NODES), gates, events, top)


class _TiedCircuit(Circuit):
    def __init__(self, tied: "TiedStructure") -> None:
        self._tied, self.n_parts, self.size = tied, tied.n_parts, nodes_of(tied.events)

    def run(self, R: Array, Q: Array, gradient: bool = False) -> tuple[Array, Array, Array]:
        tied = self._tied
        constants = np.tile(tied.constants, (len(R), 1))
        works, fails, slopes = circuit_of(tied.events).run(
            np.c_[R, 1 - constants][:, tied.sources], np.c_[Q, constants][:, tied.sources], gradient
        )
        summed = np.zeros((tied.n_parts + len(tied.constants), len(slopes)))
        np.add.at(summed, tied.sources, slopes.T)
        return works, fails, summed[: tied.n_parts].T


class TiedStructure(Structure):
    """A structure of independent ``events``, several of which have one part's probability.

    Each event's source is a part, or after the parts one of the ``constants``. The probability of
    failure is then no longer linear in each part's, so a solver must work on the events.
    """

    def __init__(self, events: Structure, sources: Array, constants: Array) -> None:
        self.events, self.sources, self.constants = events, sources, constants
        self.n_parts = int(sources.max()) + 1 - len(constants)

    @cached_property
    def _circuit(self) -> Circuit:
        return _TiedCircuit(self)

    @property
    def is_series(self) -> bool:
        return False


def untied(structure: Structure) -> tuple[Structure, Array, Array]:
    """Return any structure as the ``events``, ``sources`` and ``constants`` of a tied one."""
    if isinstance(structure, TiedStructure):
        return structure.events, structure.sources, structure.constants
    return structure, np.arange(structure.n_parts), np.empty(0)
