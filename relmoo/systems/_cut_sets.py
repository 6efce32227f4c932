"""The most probable minimal cut sets of a structure, without listing the others.

A set's weight is minus the logarithm of its probability. Each node of the circuit has the minimal
sets of failed parts that make it fail, and those that make it work. They follow from its test's and
its branches', so each node keeps only its lightest few, with the weight up to which that list is
whole. Two passes over the arrays tell the lightest cut set through each node, and only the nodes
where that is lightest are worked on. Both limits rise until the top's list is long enough.
"""

import math
from typing import NamedTuple

import numpy as np

from relmoo.common import Array
from relmoo.systems._compiled import circuit_of
from relmoo.systems._structure import Structure

_WORKS, _FAILS = 0, 1
#: Each part weighs this much more than the one before, which orders equally probable sets.
_TIE_BREAK = 1e-10
#: The nodes that are worked on and the sets that each keeps, for each set that is wanted.
_EFFORTS = ((50, 1), (400, 1), (400, 4), (3_000, 2), (12_000, 2))


class _Sets(NamedTuple):
    """Weights with the parts as bits, in order. Every set lighter than the horizon is there."""

    members: list[tuple[float, int]]
    horizon: float


def _lightest(structure: Structure, weights: Array) -> tuple[Array, Array]:
    """Return by node and outcome the weight of its lightest set, and of a cut set through it."""
    circuit = circuit_of(structure)
    own, rest = np.full((2, circuit.size, 2), np.inf)
    own[0, _FAILS] = own[1, _WORKS] = 0
    own[2 : len(weights) + 2] = np.c_[np.zeros(len(weights)), weights]
    for nodes, test, *branches in circuit.layers:
        odds = own.take(test, axis=0)
        own[nodes] = np.minimum(
            *(odds[:, [way]] + own.take(branches[way], axis=0) for way in (0, 1))
        )
    rest[circuit.top, _FAILS] = 0
    for nodes, test, *branches in reversed(circuit.layers):
        # Where a node's outcome takes no failure, that settles its sets.
        above = np.where(own.take(nodes, axis=0) > 0, rest.take(nodes, axis=0), np.inf)
        for way, branch in enumerate(branches):
            through = above + own.take(branch, axis=0)
            np.minimum.at(rest[:, way], test, np.minimum(through[:, _WORKS], through[:, _FAILS]))
            for outcome in (_WORKS, _FAILS):
                np.minimum.at(rest[:, outcome], branch, above[:, outcome] + own[test, way])
    return own, own + rest


def _either(ways: list[tuple[_Sets, _Sets]], most: int) -> _Sets:
    """Return the minimal sets that hold one from each side of a pair. The sides share no part."""
    candidates, horizon = [], math.inf
    for first, second in ways:
        candidates += [(a + b, x | y) for a, x in first.members for b, y in second.members]
        for side, other in ((first, second), (second, first)):
            lightest = other.members[0][0] if other.members else other.horizon
            horizon = min(horizon, side.horizon + lightest)
    kept: list[tuple[float, int]] = []
    for weight, parts in sorted(candidates):
        if weight >= horizon:
            break
        if all(known & parts != known for _, known in kept):
            if len(kept) == most:
                return _Sets(kept, weight)
            kept.append((weight, parts))
    return _Sets(kept, horizon)


class _Search:
    def __init__(self, structure: Structure, weights: Array) -> None:
        self._circuit = circuit = circuit_of(structure)
        self._own, through = _lightest(structure, weights)
        through[: circuit.n_parts + 2] = through[self._own == 0] = np.inf
        self._through = through.ravel()
        self._inputs = np.zeros((circuit.size, 3), dtype=np.int32)
        for nodes, *inputs in circuit.layers:
            self._inputs[nodes] = np.transpose(inputs)

    def _unsearched(self, node: int, outcome: int) -> _Sets:
        weight = float(self._own[node, outcome])
        if weight == 0:
            return _Sets([(0.0, 0)], math.inf)
        if weight < math.inf and node < self._circuit.n_parts + 2:
            return _Sets([(weight, 1 << node - 2)], math.inf)
        return _Sets([], weight)

    def top_sets(self, states: int, most: int) -> _Sets:
        states = min(states, len(self._through))
        chosen = np.argpartition(self._through, states - 1)[:states]
        known: dict[tuple[int, int], _Sets] = {}

        def sets(node: int, outcome: int) -> _Sets:
            return known.get((node, outcome)) or self._unsearched(node, outcome)

        for state in np.sort(chosen[self._through[chosen] < np.inf]).tolist():
            node, outcome = divmod(state, 2)
            test, *branches = self._inputs[node].tolist()
            ways = [(sets(test, way), sets(branches[way], outcome)) for way in (_WORKS, _FAILS)]
            known[node, outcome] = _either(ways, most)
        return sets(self._circuit.top, _FAILS)


def likeliest_cut_sets(structure: Structure, Q: Array, count: int) -> tuple[list[list[int]], bool]:
    """Return up to so many sets, the most probable first, and whether effort cut the list short.

    A cut set's parts fail the system while all others work. Those that cannot occur are left out.
    """
    with np.errstate(divide="ignore"):
        search = _Search(structure, -np.log(Q) + _TIE_BREAK * np.arange(1, len(Q) + 1))
    for states, most in _EFFORTS:
        found = search.top_sets(states * count, most * count)
        if is_whole := len(found.members) >= count or found.horizon == math.inf:
            break
    sets = [
        [part for part, bit in enumerate(reversed(f"{parts:b}")) if bit == "1"]
        for _, parts in found.members[:count]
    ]
    return sorted(sets, key=lambda parts: -math.prod(sorted(Q[parts].tolist()))), not is_whole
