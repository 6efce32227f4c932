"""Rewrites any gates so that the inputs of each share no part.

Modules are found by the visiting times of Dutuit and Rauzy (1996). Where parts are shared, the
smallest piece that holds them becomes one decision diagram.
"""

from collections.abc import Iterator, Sequence

from relmoo.systems._compiling import Compiler
from relmoo.systems._gates import Gate, Gates, connected_sets
from relmoo.systems._merging import merged

#: A diagram's inner gates are numbered down from here, beyond any gate of the result.
_INNER = -(2**40)


def _modules(gates: Sequence[Gate], top: int) -> set[int]:
    """Return the gates whose descendants can be reached only through them."""
    first: dict[int, int] = {}
    last: dict[int, int] = {}
    span: dict[int, tuple[int, int]] = {}
    stack, clock, closed = [(top, False)], 0, {}
    while stack:
        (ref, leaving), clock = stack.pop(), clock + 1
        last[ref] = clock
        if leaving:
            closed[ref] = clock
        elif first.setdefault(ref, clock) == clock and ref < 0:
            stack += [(ref, True), *((child, False) for child in reversed(gates[~ref].inputs))]
    found = set()
    for ref, end in closed.items():
        spans = [span.get(child) or (first[child], last[child]) for child in gates[~ref].inputs]
        low, high = min(s[0] for s in spans), max(s[1] for s in spans)
        span[ref] = (min(low, first[ref]), max(high, last[ref]))
        if first[ref] < low and high < end:
            found.add(ref)
    return found


class _Rewriter:
    def __init__(self, gates: Sequence[Gate], top: int, most_nodes: int) -> None:
        self.gates, self.modules, self.out = gates, _modules(gates, top), Gates()
        self.renamed: dict[int, int] = {}
        self._compiler = Compiler(most_nodes)
        for ref in sorted(self.modules, reverse=True):
            self.renamed[ref] = self._rewrite(gates[~ref])

    def _is_leaf(self, ref: int) -> bool:
        return ref >= 0 or ref in self.modules

    def _below(self, start: int, seen: dict[int, int], owner: int) -> Iterator[int]:
        """Walk down to parts and modules, and yield the earlier owners of what is met again."""
        stack = [start]
        while stack:
            ref = stack.pop()
            if ref in seen:
                yield seen[ref]
                continue
            seen[ref] = owner
            if not self._is_leaf(ref):
                stack += self.gates[~ref].inputs

    def _rewrite(self, gate: Gate) -> int:
        seen: dict[int, int] = {}
        sharing = [
            (position, other)
            for position, ref in enumerate(gate.inputs)
            for other in self._below(ref, seen, position)
        ]
        sets = connected_sets(len(gate.inputs), sharing)
        pieces = [tuple(gate.inputs[k] for k in members) for members in sets]
        if len(pieces) == len(gate.inputs):
            inputs = tuple(self.renamed.get(ref, ref) for ref in gate.inputs)
            return self.out.add(gate._replace(inputs=inputs))
        if not gate.in_series and gate.k != 1:
            return self._diagram(gate)
        parts = [
            self._diagram(Gate(piece, len(piece) if gate.in_series else 1))
            if len(piece) > 1
            else self.renamed.get(piece[0], piece[0])
            for piece in pieces
        ]
        return self.out.series(parts) if gate.in_series else self.out.parallel(parts)

    def _diagram(self, gate: Gate) -> int:
        seen: dict[int, int] = {}
        for ref in gate.inputs:
            list(self._below(ref, seen, 0))
        inner = sorted((ref for ref in seen if not self._is_leaf(ref)), reverse=True)
        names = {ref: _INNER - position for position, ref in enumerate(inner)}
        piece = {}
        for position, own in enumerate([*(self.gates[~ref] for ref in inner), gate]):
            inputs = (names.get(ref) or self.renamed.get(ref, ref) for ref in own.inputs)
            piece[_INNER - position] = own._replace(inputs=tuple(inputs))
        return self.out.add(self._compiler.gate(merged(piece, self.out.add)))


def independent(gates: Sequence[Gate], top: int, most_nodes: int) -> tuple[list[Gate], int]:
    """Return gates of the same logic that form a tree, and its top."""
    rewriter = _Rewriter(gates, top, most_nodes)
    return rewriter.out.list, rewriter.renamed.get(top, top)
