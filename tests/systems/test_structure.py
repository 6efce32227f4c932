import pickle
from itertools import product

import networkx as nx
import numpy as np
import pytest

from relmoo import InputError
from relmoo.systems import Structure
from tests.helpers import BRIDGE, bridges


def agrees_with_enumeration(structure, works, random):
    R = random.random(structure.n_parts)
    states = np.array(list(product([0, 1], repeat=len(R))))
    up = np.array([works(state) for state in states], dtype=float)
    odds = np.where(states, R, 1 - R)
    chance = up * odds.prod(axis=1)
    assert structure.reliability(R) == pytest.approx(chance.sum(), abs=1e-14)
    assert structure.unreliability(R) == pytest.approx(1 - chance.sum(), abs=1e-14)
    assert structure.gradient(R) == pytest.approx(chance @ ((2 * states - 1) / odds), abs=1e-13)


def nested(random, depth):
    if not depth or random.random() < 0.2:
        part = int(random.integers(8))
        return part, lambda state: state[part]
    items, tests = zip(
        *(nested(random, depth - 1) for _ in range(random.integers(1, 4))), strict=True
    )
    k = int(random.integers(1, len(items) + 1))
    return Structure.k_out_of_n(k, items), lambda state: sum(test(state) for test in tests) >= k


@pytest.mark.parametrize("seed", range(8))
def test_random_structures_against_enumeration(seed):
    random = np.random.default_rng(seed)
    for _ in range(6):
        item, works = nested(random, 3)
        agrees_with_enumeration(Structure.series(item), works, random)

        paths = [random.choice(7, random.integers(1, 4), replace=False) for _ in range(4)]
        if random.random() < 0.5:
            paths = [[*path, last] for path in paths for last in (7, 8)]
        agrees_with_enumeration(
            Structure.from_paths(paths),
            lambda s, paths=paths: any(s[p].all() for p in paths),
            random,
        )

        edges = [(0, 2), (2, 1), *random.integers(5, size=(6, 2)).tolist()]
        parts = random.integers(7, size=8) if random.random() < 0.3 else np.arange(8)

        def joined(state, edges=edges, parts=parts):
            live = [edge for edge, part in zip(edges, parts, strict=True) if state[part]]
            return nx.has_path(nx.Graph([(0, 0), (1, 1), *live]), 0, 1)

        agrees_with_enumeration(Structure.from_network(edges, 0, 1, parts=parts), joined, random)


def test_fault_tree_with_a_shared_event_and_a_vote():
    gates = {"top": ("or", ["g", "v"]), "g": ("AND", ["a", "b"]), "v": (3, ["a", "c", "d", "e"])}
    agrees_with_enumeration(
        Structure.from_fault_tree(gates, "abcde"),
        lambda s: (s[0] or s[1]) and s[[0, 2, 3, 4]].sum() > 1,
        np.random.default_rng(0),
    )


def grid(rows, columns):
    return list(nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns)).edges)


@pytest.mark.parametrize(
    ("edges", "expected"),
    [
        pytest.param([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3)], 0.97848, id="bridge"),
        pytest.param(grid(4, 4), 0.9750463495770655, id="4 by 4"),
        pytest.param(grid(5, 5), 0.9755565895053697, id="5 by 5"),
        pytest.param(grid(100, 2), 0.3042931782044186, id="ladder"),
    ],
)
def test_published_networks(edges, expected):
    """The usual two-terminal benchmarks: corner to corner, with every edge at 0.9."""
    network = Structure.from_network(edges, 0, max(map(max, edges)))
    R = np.full((2, 3, network.n_parts), 0.9)
    assert network.reliability(R) == pytest.approx(np.full((2, 3), expected), abs=1e-13)


def test_chains_fall_into_modules():
    chain = pickle.loads(pickle.dumps(bridges(200)))
    assert len(chain._factors) == 200
    assert chain.reliability(np.full(1000, 0.9)) == pytest.approx(0.97848**200)
    paths = [a + [5 + k for k in b] for a in BRIDGE for b in BRIDGE]
    assert len(Structure.from_paths(paths)._factors) == 2
    assert Structure.from_paths([[2, 0, 1]]).is_series


def test_tiny_unreliability_keeps_its_digits():
    q = 2.0**-30
    bridge = Structure.from_paths(BRIDGE)
    assert bridge.unreliability([1 - q] * 5) == pytest.approx(2 * q**2 + 2 * q**3, rel=1e-14, abs=0)
    assert Structure.parallel(0, 1, 2).gradient([1 - q] * 3) == pytest.approx(
        q**2, rel=1e-14, abs=0
    )


def test_a_deep_tree_needs_no_recursion():
    gates = {f"g{k}": ("or", [f"g{k + 1}", f"p{k}"]) for k in range(3000)} | {
        "g3000": ("or", ["p0"])
    }
    tree = Structure.from_fault_tree(gates, [f"p{k}" for k in range(3000)])
    assert tree.reliability(np.full(3000, 0.9999)) == pytest.approx(0.9999**3000)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Structure.k_out_of_n(3, 0, 1), "k is 3"),
        (lambda: Structure.from_paths([[0], []]), "at least one part"),
        (lambda: Structure.from_paths([[-1]]), "index is -1"),
        (lambda: Structure.from_network(["ab", "cd"], "a", "d"), "disconnected.*'a' to 'd'"),
        (lambda: Structure.from_network(["ab"], "a", "z"), "target 'z'"),
        (
            lambda: Structure.from_fault_tree({"g": ("or", ["h"]), "h": ("or", ["g"])}, "a"),
            "cycle: 'g'",
        ),
        (
            lambda: Structure.from_fault_tree({"g": ("or", ["pmp"])}, ["pump"]),
            "did you mean 'pump'",
        ),
        (lambda: Structure.from_fault_tree({"g": (2, ["a"])}, "a"), "gate 'g': k is 2"),
        (lambda: Structure.series(0, 1).reliability([0.5]), "2 values"),
        (
            lambda: Structure.k_out_of_n(2000, range(4000)).reliability([1] * 4000),
            "limit of 500,000",
        ),
        (lambda: Structure.from_network(nx.complete_graph(30).edges, 0, 1), "limit of 500,000"),
        (
            lambda: Structure.from_paths(np.random.default_rng(0).integers(200, size=(300, 4))),
            "limit of 500,000",
        ),
    ],
)
def test_refusals(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
