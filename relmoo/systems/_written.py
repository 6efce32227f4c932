"""A structure as its author wrote it, which is kept only to be drawn."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from relmoo.systems._gates import Gate


class WrittenGate(NamedTuple):
    """``kind`` is one of a ``Node``'s. An input is a part's index, or ~g for an earlier gate g.

    A network has the numbers of the junctions at the ``ends`` of each input, and then
    its own source and target.
    """

    kind: str
    inputs: tuple[int, ...]
    k: int = 0
    label: str = ""
    ends: tuple[tuple[int, int], ...] = ()


#: The gates, each after those that feed it, and the top.
Written: TypeAlias = tuple[list[WrittenGate], int]


def written_vote(gate: Gate) -> WrittenGate:
    if gate.diagram:
        return WrittenGate("logic", gate.inputs)
    kind = "series" if gate.in_series else "parallel" if gate.k == 1 else "k-of-n"
    return WrittenGate(kind, gate.inputs, gate.k)


def written_blocks(k: int, items: Sequence[Written]) -> Written:
    """Join written structures, of which k must work."""
    if len(items) == 1:
        return items[0]
    gates: list[WrittenGate] = []
    tops = []
    for own, top in items:
        shift = len(gates)
        for gate in own:
            inputs = tuple(ref if ref >= 0 else ref - shift for ref in gate.inputs)
            gates.append(gate._replace(inputs=inputs))
        tops.append(top if top >= 0 else top - shift)
    return [*gates, written_vote(Gate(tuple(tops), k))], ~len(gates)


def written_paths(paths: Sequence[Sequence[int]]) -> Written:
    gates = [WrittenGate("series", tuple(path), len(path)) for path in paths]
    every = tuple(~k for k in range(len(gates)))
    return [*gates, WrittenGate("parallel", every, 1)], ~len(gates)


def written_fault_tree(
    gates: Mapping[str, tuple[str | int, Sequence[str]]], parts: Sequence[str], top: str
) -> Written:
    """``gates`` are in an order in which each follows its inputs."""
    refs = {name: k for k, name in enumerate(parts)} | {name: ~k for k, name in enumerate(gates)}
    written = []
    for name, (kind, inputs) in gates.items():
        word, k = (kind.lower(), 0) if isinstance(kind, str) else ("at-least", kind)
        written.append(WrittenGate(word, tuple(refs[source] for source in inputs), k, name))
    return written, refs[top]
