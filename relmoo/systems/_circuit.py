"""Evaluates a tree of gates for many designs at once."""

from collections.abc import Sequence

import numpy as np

from relmoo.common import Array
from relmoo.errors import InputError
from relmoo.systems._gates import MAX_FAULT_TREE_NODES, Gate, too_large

_BLOCK = 2**21
#: Nodes whose depths are found at a time, which bounds the memory.
_CHUNK = 2**16


def _by_pairs(inputs: list[int], in_series: bool, start: int) -> list[tuple[int, int, int]]:
    """Return the nodes of inputs in series or in parallel, numbered from ``start``."""
    nodes: list[tuple[int, int, int]] = []
    while len(inputs) > 1:
        pairs, first = list(zip(inputs[::2], inputs[1::2], strict=False)), start + len(nodes)
        nodes += [(a, b, 0) if in_series else (a, 1, b) for a, b in pairs]
        inputs = [*range(first, first + len(pairs)), *inputs[2 * len(pairs) :]]
    return nodes


def _depths(table: Array, n_inputs: int) -> Array:
    depth = [0] * n_inputs
    for start in range(0, len(table), _CHUNK):
        for test, works, fails in zip(*table[start : start + _CHUNK].T.tolist(), strict=True):
            depth.append(1 + max(depth[test], depth[works], depth[fails]))
    return np.array(depth[n_inputs:], dtype=int)


def _add_rows(total: Array, rows: Array, terms: Array) -> None:
    """Add the terms to rows that may repeat. NumPy does that far faster in one dimension."""
    width = total[0].size
    np.add.at(total.reshape(-1), (rows[:, None] * width + np.arange(width)).ravel(), terms.ravel())


class Circuit:
    """Nodes of the form "if this works then that, else the other", in layers of equal depth.

    Each node carries reliability and unreliability as sums of products, so neither cancels. One
    layer is one array operation, and independent modules share their layers. Node 0 has failed,
    node 1 works, and the parts follow. A layer has its nodes, their tests and their two branches.
    """

    def __init__(
        self, gates: Sequence[Gate], top: int, n_parts: int, most_nodes: int = MAX_FAULT_TREE_NODES
    ) -> None:
        self.n_parts, self.size = n_parts, n_parts + 2
        pieces, roots = [np.empty((0, 3), dtype=int)], list[int]()
        for gate in gates:
            inputs = [ref + 2 if ref >= 0 else roots[~ref] for ref in gate.inputs]
            if gate.in_series or gate.k == 1:
                nodes = np.array(_by_pairs(inputs, gate.in_series, self.size)).reshape(-1, 3)
            else:
                nodes = gate.as_diagram().nodes.astype(int)
                nodes[:, 0] = np.array(inputs)[nodes[:, 0]]
                nodes[:, 1:] += (nodes[:, 1:] > 1) * (self.size - 2)
            self.size += len(nodes)
            if self.size > most_nodes + 2 * (n_parts + 1):
                raise InputError(too_large(most_nodes))
            pieces.append(nodes)
            roots.append(self.size - 1)
        self.top = top + 2 if top >= 0 else roots[~top]
        self._roots = np.array(roots, dtype=int)
        table = np.concatenate(pieces)
        levels = _depths(table, n_parts + 2)
        order = levels.argsort(kind="stable")
        columns = np.vstack([order + n_parts + 2, table[order].T])
        ends = np.bincount(levels).cumsum()[1:-1]
        self.layers = [tuple(layer) for layer in np.split(np.ascontiguousarray(columns), ends, 1)]

    def _forward(self, R: Array, Q: Array) -> Array:
        values = np.empty((self.size, 2, len(R)))
        values[:2] = [[[0], [1]], [[1], [0]]]
        values[2 : self.n_parts + 2, 0], values[2 : self.n_parts + 2, 1] = R.T, Q.T
        for own, test, works, fails in self.layers:
            odds, good, bad = (values.take(nodes, axis=0) for nodes in (test, works, fails))
            values[own] = odds[:, :1] * good + odds[:, 1:] * bad
        return values

    def _backward(self, values: Array) -> Array:
        slope = np.zeros((self.size, values.shape[2]))
        slope[self.top] = 1
        for own, test, works, fails in reversed(self.layers):
            odds, good, bad = (values.take(nodes, axis=0) for nodes in (test, works, fails))
            up = slope.take(own, axis=0)
            # Of two equal differences, take the one between the smaller numbers.
            gain = np.where(bad[:, 0] < 0.5, good[:, 0] - bad[:, 0], bad[:, 1] - good[:, 1])
            _add_rows(slope, test, up * gain)
            _add_rows(slope, works, up * odds[:, 0])
            _add_rows(slope, fails, up * odds[:, 1])
        return slope[2 : self.n_parts + 2].T

    def run(self, R: Array, Q: Array, gradient: bool = False) -> tuple[Array, Array, Array]:
        """Return reliability, unreliability and, if asked, the gradient, for rows of parts."""
        result, slopes = np.empty((2, len(R))), np.empty((len(R) * gradient, self.n_parts))
        step = max(min(_BLOCK // self.size, 8192), 1)
        for start in range(0, len(R), step):
            rows = slice(start, start + step)
            values = self._forward(R[rows], Q[rows])
            result[:, rows] = np.minimum(values[self.top], 1)
            if gradient:
                slopes[rows] = self._backward(values)
        return result[0], result[1], slopes

    def gate_failures(self, R: Array, Q: Array, gates: Array) -> Array:
        """Return the unreliability of each of the gates, given as ~g, for rows of parts."""
        step, nodes = max(_BLOCK // self.size, 1), self._roots[~gates]
        blocks = [slice(start, start + step) for start in range(0, len(R), step)]
        return np.vstack([self._forward(R[rows], Q[rows])[nodes, 1].T for rows in blocks])

    def gate_slopes(self, R: Array, Q: Array, gates: Array) -> tuple[Array, Array, Array]:
        """Return ``gate_failures``, and their slopes in R and in Q, taken as unrelated inputs.

        The gates must share no part, so that each part's slopes are those of its own gate.
        """
        values, nodes = self._forward(R, Q), self._roots[~gates]
        slope = np.zeros(values.shape)
        slope[nodes, 1] = 1
        for own, test, works, fails in reversed(self.layers):
            odds, good, bad = (values.take(nodes, axis=0) for nodes in (test, works, fails))
            up = slope.take(own, axis=0)
            by_test = [(up * branch).sum(axis=1) for branch in (good, bad)]
            _add_rows(slope, test, np.stack(by_test, axis=1))
            _add_rows(slope, works, up * odds[:, :1])
            _add_rows(slope, fails, up * odds[:, 1:])
        parts = slope[2 : self.n_parts + 2]
        return values[nodes, 1].T, parts[:, 0].T, parts[:, 1].T
