"""Makes gates that share parts smaller, without changing their logic, before a diagram is built.

A gate that feeds only one other of its own kind becomes part of it. Inputs that always stand
together, in gates of one kind, become one input. Each step may open the way for the other.
"""

from collections import Counter
from collections.abc import Callable

from relmoo.systems._gates import Gate

_MOST_ROUNDS = 20


def _kind(gate: Gate) -> str | None:
    if gate.in_series:
        return "series"
    return "parallel" if gate.k == 1 else None


def _with_inputs(gate: Gate, inputs: list[int]) -> Gate:
    if _kind(gate) is None:
        return gate._replace(inputs=tuple(inputs))
    distinct = tuple(dict.fromkeys(inputs))
    return Gate(distinct, len(distinct) if gate.in_series else 1)


def _flattened(gates: dict[int, Gate]) -> dict[int, Gate]:
    uses = Counter(ref for gate in gates.values() for ref in gate.inputs)
    result: dict[int, Gate] = {}
    aliases: dict[int, int] = {}
    for ref, gate in gates.items():
        inputs: list[int] = []
        for source in gate.inputs:
            source = aliases.get(source, source)
            inner = result.get(source)
            if inner and uses[source] == 1 and _kind(gate) and _kind(inner) == _kind(gate):
                inputs += result.pop(source).inputs
            else:
                inputs.append(source)
        gate = _with_inputs(gate, inputs)
        if len(gate.inputs) == 1 and gate.k and uses[ref]:
            aliases[ref] = gate.inputs[0]
            uses[gate.inputs[0]] += uses[ref] - 1
        else:
            result[ref] = gate
    return result


def _grouped(gates: dict[int, Gate], join: Callable[[Gate], int]) -> dict[int, Gate]:
    feeds: dict[int, list[int]] = {}
    for ref, gate in gates.items():
        for source in gate.inputs:
            if source not in gates:
                feeds.setdefault(source, []).append(ref)
    companions: dict[tuple[int, ...], list[int]] = {}
    for leaf, owners in feeds.items():
        companions.setdefault(tuple(owners), []).append(leaf)
    renamed: dict[int, int] = {}
    for parents, leaves in companions.items():
        kinds = {_kind(gates[ref]) for ref in parents}
        if len(leaves) > 1 and len(kinds) == 1 and None not in kinds:
            renamed |= dict.fromkeys(leaves, join(_with_inputs(gates[parents[0]], leaves)))
    return {
        ref: _with_inputs(gate, [renamed.get(source, source) for source in gate.inputs])
        for ref, gate in gates.items()
    }


def merged(gates: dict[int, Gate], join: Callable[[Gate], int]) -> dict[int, Gate]:
    """Each gate comes after its inputs, and an input that is not among them is a leaf.

    ``join`` takes a gate of leaves alone, and returns the leaf that stands for it.
    """
    for _ in range(_MOST_ROUNDS):
        smaller = _grouped(_flattened(gates), join)
        if smaller == gates:
            break
        gates = smaller
    return gates
