"""A drawing shows the structure that is computed, whatever its size."""

import pickle
import re
from itertools import product

import networkx as nx
import numpy as np
import pytest

from relmoo.experiments._fingerprint import fingerprint
from relmoo.reports import Drawing, Report, Section
from relmoo.reports._graphs import Vertex, laid_out
from relmoo.reports._outline import outline_of, structure_sentence
from relmoo.reports._page import html_page
from relmoo.systems import Structure
from relmoo.systems.internal import Node, structure_outline
from tests.helpers import BRIDGE, bridges

NAMES = list("ABCDE")
FAULT_TREE = {
    "Top": ("or", ["A", "Both", "Vote"]),
    "Both": ("AND", ["B", "C"]),
    "Vote": (2, ["Both", "D", "E"]),
}


def drawn(structure):
    parts = [Node("part", f"P{k}", importance=0.1) for k in range(structure.n_parts)]
    return structure_outline(structure, parts)


def works(node, state):
    """Evaluate a drawing as a reader would."""
    if node.kind == "part":
        return state[int(node.label[1:])]
    inputs = [works(child, state) for child in node.children]
    if node.kind == "network":
        *links, (source, target) = node.ends
        graph = nx.Graph(link for link, is_up in zip(links, inputs, strict=True) if is_up)
        return source in graph and target in graph and nx.has_path(graph, source, target)
    if node.kind in ("and", "or", "at-least"):
        return inputs.count(False) < {"and": len(inputs), "or": 1}.get(node.kind, node.k)
    return sum(inputs) >= {"series": len(inputs), "parallel": 1}.get(node.kind, node.k)


def random_structure(random, depth):
    if depth == 0:
        forms = [
            Structure.from_paths(BRIDGE),
            bridges(1),
            Structure.from_fault_tree(FAULT_TREE, NAMES),
        ]
        return [*forms, *range(5)][random.integers(8)]
    items = [random_structure(random, random.integers(depth)) for _ in range(random.integers(1, 4))]
    return Structure.k_out_of_n(int(random.integers(len(items))) + 1, items)


@pytest.mark.parametrize("seed", range(25))
def test_the_drawing_works_when_the_structure_does(seed):
    structure = random_structure(np.random.default_rng(seed), 3)
    top = drawn(pickle.loads(pickle.dumps(structure)))
    for state in product([False, True], repeat=structure.n_parts):
        assert works(top, state) == structure.reliability(np.array(state, float))
    assert page_of(top).count('class="drawing"') == 1


def page_of(*tops):
    sections = [Section("System", [Drawing("Caption.", tops)])]
    return html_page(Report("Title", [], {}, details=lambda: sections))


def test_how_it_was_written_does_not_change_a_stored_runs_key():
    first, second = (Structure.from_paths(paths) for paths in ([[0, 1], [2]], [[1, 0], [2]]))
    assert fingerprint(first) == fingerprint(second)
    assert structure_sentence(drawn(second)) == "The system needs (P1 and P0) or P2."


def test_a_shared_gate_is_drawn_once():
    page = page_of(drawn(Structure.from_fault_tree(FAULT_TREE, NAMES)))
    assert page.count("<strong>Both</strong>") == 2
    assert page.count("<strong>P1</strong>") == 1
    (link,) = re.findall(r'href="#(branch[^"]+)"', page)
    assert page.count(f'id="{link}"') == 1
    assert "At least 2 of 3" in page


def test_a_large_fault_tree_is_folded_around_its_most_important_event():
    random = np.random.default_rng(0)
    nodes = [Node("part", f"E{k}", importance=random.uniform(0, 1e-3)) for k in range(2000)]
    nodes[1234].importance = 0.5
    while len(nodes) > 1:
        kinds = random.choice(["and", "or", "xor", "not"], len(nodes))
        nodes = [
            Node(str(kinds[k]), f"G{len(nodes)}-{k}", [*nodes[k : k + 4], nodes[k - 1]])
            for k in range(0, len(nodes), 4)
        ]
    in_view = list(outline_of(Drawing("", nodes)).tops)
    for box in in_view:
        in_view += box.children if box.is_open else ()
    assert len(in_view) < 60
    assert "E1234" in [box.node.label for box in in_view]
    page = page_of(*nodes)
    assert len(set(re.findall(r"<strong>(E\d+)<", page))) == 2000
    assert len(page) < 1_000_000


def test_a_deep_chain_and_a_cycle():
    first = top = Node("or", "G0", [Node("part", "E")])
    for k in range(1, 3000):
        top = Node("and", f"G{k}", [top, Node("part", f"E{k}")])
    first.children.append(top)
    assert len(set(re.findall(r"<strong>(G\d+)<", page_of(top)))) == 3000


def test_a_wide_group_is_never_wrapped_as_blocks():
    def form(length):
        return outline_of(
            Drawing("", [drawn(Structure.parallel(Structure.series(range(length)), 0))])
        ).form

    assert (form(5), form(6)) == ("blocks", "tree")


@pytest.mark.parametrize("seed", range(5))
def test_a_graph_has_no_box_on_another_and_each_edge_ends_at_its_own(seed):
    edges = [
        (a, b) for a, b in np.random.default_rng(seed).integers(0, 20, (30, 2)).tolist() if a != b
    ]
    picture = laid_out([Vertex("place", (str(k),)) for k in range(20)], edges, has_arrows=True)
    boxes = {int(own.title): own for own in picture.vertices}
    for a, b in product(boxes.values(), repeat=2):
        assert a is b or abs(a.x - b.x) >= a.width or abs(a.y - b.y) >= a.height
        assert a.height / 2 <= a.y <= picture.height - a.height / 2
    for ends, path in zip(edges, picture.paths, strict=True):
        numbers = list(map(float, re.findall(r"[\d.]+", path)))
        for end, (x, y) in zip(ends, (numbers[:2], numbers[-2:]), strict=True):
            assert (abs(x - boxes[end].x), y) == pytest.approx((boxes[end].width / 2, boxes[end].y))
