"""Evaluates a tree of gates for many designs at once."""

from collections.abc import Sequence

import numpy as np

from relmoo.common import Array
from relmoo.errors import InputError
from relmoo.systems._gates import MAX_NODES, TOO_LARGE, Gate

_BLOCK = 2**21


class Circuit:
    """Nodes of the form "if this works then that, else the other", in layers of equal depth.

    Each node carries reliability and unreliability as sums of products, so neither cancels. One
    layer is one array operation, and independent modules share their layers.
    """

    def __init__(self, gates: Sequence[Gate], top: int, n_parts: int) -> None:
        self.n_parts = n_parts
        nodes: list[tuple[int, int, int]] = []
        depth = [0] * (n_parts + 2)
        roots: list[int] = []

        def add(test: int, works: int, fails: int) -> int:
            nodes.append((test, works, fails))
            depth.append(1 + max(depth[test], depth[works], depth[fails]))
            return len(depth) - 1

        for gate in gates:
            inputs = [ref + 2 if ref >= 0 else roots[~ref] for ref in gate.inputs]
            if gate.in_series or gate.k == 1:
                while len(inputs) > 1:
                    pairs = zip(inputs[::2], inputs[1::2], strict=False)
                    merged = [add(a, b, 0) if gate.in_series else add(a, 1, b) for a, b in pairs]
                    inputs = merged + inputs[2 * len(merged) :]
                roots.append(inputs[0])
            else:
                made = [0, 1]
                for position, works, fails in gate.as_diagram():
                    made.append(add(inputs[position], made[works], made[fails]))
                roots.append(made[-1])
            if len(nodes) > MAX_NODES + n_parts:
                raise InputError(TOO_LARGE)
        self.size, self._top = len(depth), top + 2 if top >= 0 else roots[~top]
        self._roots = np.array(roots, dtype=int)
        levels = np.array(depth[n_parts + 2 :], dtype=int)
        table = np.c_[np.arange(n_parts + 2, self.size), np.array(nodes, int).reshape(-1, 3)]
        ordered = table[levels.argsort(kind="stable")]
        layers = np.split(ordered, np.bincount(levels).cumsum()[1:-1])
        self._layers = [tuple(layer.T.copy()) for layer in layers]

    def _forward(self, R: Array, Q: Array) -> Array:
        values = np.empty((self.size, 2, len(R)))
        values[:2] = [[[0], [1]], [[1], [0]]]
        values[2 : self.n_parts + 2, 0], values[2 : self.n_parts + 2, 1] = R.T, Q.T
        for own, test, works, fails in self._layers:
            odds = values[test]
            values[own] = odds[:, :1] * values[works] + odds[:, 1:] * values[fails]
        return values

    def _backward(self, values: Array) -> Array:
        slope = np.zeros((self.size, values.shape[2]))
        slope[self._top] = 1
        for own, test, works, fails in reversed(self._layers):
            up, good, bad = slope[own], values[works], values[fails]
            # Of two equal differences, take the one between the smaller numbers.
            gain = np.where(bad[:, 0] < 0.5, good[:, 0] - bad[:, 0], bad[:, 1] - good[:, 1])
            np.add.at(slope, test, up * gain)
            np.add.at(slope, works, up * values[test, 0])
            np.add.at(slope, fails, up * values[test, 1])
        return slope[2 : self.n_parts + 2].T

    def run(self, R: Array, Q: Array, gradient: bool = False) -> tuple[Array, Array, Array]:
        """Return reliability, unreliability and, if asked, the gradient, for rows of parts."""
        result, slopes = np.empty((2, len(R))), np.empty((len(R) * gradient, self.n_parts))
        step = max(min(_BLOCK // self.size, 8192), 1)
        for start in range(0, len(R), step):
            rows = slice(start, start + step)
            values = self._forward(R[rows], Q[rows])
            result[:, rows] = np.minimum(values[self._top], 1)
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
        for own, test, works, fails in reversed(self._layers):
            up = slope[own]
            by_test = [(up * values[branch]).sum(axis=1) for branch in (works, fails)]
            np.add.at(slope, test, np.stack(by_test, axis=1))
            np.add.at(slope, works, up * values[test, :1])
            np.add.at(slope, fails, up * values[test, 1:])
        parts = slope[2 : self.n_parts + 2]
        return values[nodes, 1].T, parts[:, 0].T, parts[:, 1].T
