"""A structure as rows of a sheet, one for each input of each block or gate, and back."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from relmoo.common import count, shown
from relmoo.errors import InputError
from relmoo.systems import Structure
from relmoo.systems.internal import Node, structure_outline
from relmoo.tables import text_of

HEADERS = ["Gate", "Kind", "k", "Name", "Part No.", "Or gate", "From", "To"]
_EVENTS = ("and", "or", "at-least")


def structure_rows(structure: Structure, numbers: Sequence[int]) -> Iterator[list[Any]]:
    """Gates follow their inputs. A network's last row has its source and its target."""
    parts = [Node("part") for _ in numbers]
    part_numbers = dict(zip(parts, numbers, strict=True))
    gate_numbers: dict[Node, int] = {}
    top = structure_outline(structure, parts)
    waiting = [top if top.children else Node("series", children=[top], k=1)]
    while waiting:
        gate = waiting.pop()
        if gate in gate_numbers:
            continue
        if inner := [own for own in gate.children if own.children and own not in gate_numbers]:
            waiting += [gate, *reversed(inner)]
            continue
        gate_numbers[gate] = len(gate_numbers) + 1
        start = [gate_numbers[gate], gate.kind, gate.k, gate.label]
        for position, child in enumerate(gate.children):
            ends = gate.ends[position] if gate.ends else ()
            yield [*start, part_numbers.get(child), gate_numbers.get(child), *ends]
        if gate.ends:
            yield [*start, None, None, *gate.ends[-1]]


@dataclass
class _Gate:
    """An input is a part's index, or ~g for the earlier gate g."""

    kind: str
    k: int
    name: str
    inputs: list[int] = field(default_factory=list)
    ends: list[tuple[str, str]] = field(default_factory=list)


def _gates(rows: Sequence[Sequence[Any]], numbers: Sequence[int]) -> list[_Gate]:
    index = {number: position for position, number in enumerate(numbers)}
    gates: list[_Gate] = []
    for row in rows:
        number, kind, k, name, part, inner, start, end = [*row, *[""] * len(HEADERS)][
            : len(HEADERS)
        ]
        if count("the gate", number, max(len(gates), 1), len(gates) + 1) > len(gates):
            gates.append(_Gate(text_of(kind), count("k", k, 0), text_of(name)))
        if text_of(part):
            if part not in index:
                raise InputError(f"{shown(text_of(part))} is not the number of a part")
            gates[-1].inputs.append(index[part])
        elif text_of(inner):
            gates[-1].inputs.append(-count("an input gate", inner, 1, len(gates) - 1))
        gates[-1].ends.append((text_of(start), text_of(end)))
    if not gates:
        raise InputError("it has no rows")
    return gates


def _fault_tree(gates: Sequence[_Gate], top: int, size: int) -> Structure:
    """Names are text of the user's, so those of the parts here are ones that no cell can hold."""
    parts, names = [f"\0{part}" for part in range(size)], {top: gates[top].name}
    taken, events, below = {gates[top].name}, {}, [top]
    for position in below:
        gate = gates[position]
        for inner in dict.fromkeys(~ref for ref in gate.inputs if ref < 0 and ~ref not in names):
            name = gates[inner].name
            names[inner] = f"{name} ({inner + 1})" if name in taken else name
            taken.add(names[inner])
            below.append(inner)
        inputs = [parts[ref] if ref >= 0 else names[~ref] for ref in gate.inputs]
        events[names[position]] = (gate.k if gate.kind == "at-least" else gate.kind, inputs)
    return Structure.from_fault_tree(events, parts, top=names[top])


def _paths(gates: Sequence[_Gate], gate: _Gate) -> list[list[int]] | None:
    """Paths that share parts have a solver of their own, which takes far more of them."""
    if gate.kind != "parallel" or max(gate.inputs, default=0) >= 0:
        return None
    inner = [gates[~ref] for ref in gate.inputs]
    if all(own.kind == "series" and min(own.inputs, default=-1) >= 0 for own in inner):
        return [own.inputs for own in inner]
    return None


def read_structure_rows(rows: Sequence[Sequence[Any]], numbers: Sequence[int]) -> Structure:
    """Undo ``structure_rows``."""
    gates = _gates(rows, numbers)
    blocks: dict[int, Structure] = {}

    def built(position: int) -> Structure:
        return blocks.get(position) or _fault_tree(gates, position, len(numbers))

    for position, gate in enumerate(gates):
        if gate.kind == "network":
            *edges, (source, target) = gate.ends
            blocks[position] = Structure.from_network(edges, source, target, parts=gate.inputs)
        elif paths := _paths(gates, gate):
            blocks[position] = Structure.from_paths(paths)
        elif gate.kind not in _EVENTS:
            items = [ref if ref >= 0 else built(~ref) for ref in gate.inputs]
            blocks[position] = Structure.k_out_of_n(gate.k, items)
    return built(len(gates) - 1)
