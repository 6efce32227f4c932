"""One random system, written in every layout and format, gives one answer and no warning."""

from dataclasses import dataclass, field
from math import prod

import numpy as np
import pytest

import relmoo
from tests.sheets.writers import WRITERS, Grid, written

RATE = "Failure rate (FPMH)"


@dataclass
class Node:
    name: str
    quantity: int
    own_rate: float
    path: tuple
    above: tuple
    children: list = field(default_factory=list)

    @property
    def rate(self):
        return round(sum(c.rate * c.quantity for c in self.children), 6) or self.own_rate

    @property
    def copies(self):
        return self.quantity * prod(node.quantity for node in self.above)

    @property
    def depth(self):
        return len(self.above)

    @property
    def parent(self):
        return self.above[-1].name if self.above else ""


def random_system(seed):
    """Return the nodes, each assembly before its parts. One has more than ten."""
    random, nodes = np.random.default_rng(seed), []

    def grow(above, path):
        name = f"Node {chr(65 + len(nodes) % 26)}{chr(97 + len(nodes) // 26)}"
        rate = round(random.uniform(0.5, 90), 3)
        node = Node(name, int(random.integers(1, 5)), rate, path, above)
        nodes.append(node)
        if path == (1,) or (len(path) < 4 and random.random() < 0.35):
            size = 11 if path == (1,) else random.integers(2, 4)
            node.children = [grow((*above, node), (*path, k + 1)) for k in range(size)]
        return node

    for top in range(3):
        grow((), (top + 1,))
    return nodes


def parts(nodes):
    return [node for node in nodes if not node.children]


def total(nodes):
    return round(sum(node.rate * node.copies for node in parts(nodes)), 6)


def indentured(nodes, header, mark, rate=lambda node: node.rate):
    rows = [[mark(node), node.name, node.quantity, rate(node)] for node in nodes]
    return Grid([[header, "Description", "Qty", RATE], *rows])


def plain(nodes, name=lambda node: node.name, **formatting):
    rows = [[name(node), node.quantity, node.rate] for node in nodes]
    return Grid([["Item", "Qty", RATE], *rows], **formatting)


def flat(nodes, headers, cells, above=(), below=()):
    rows = [[node.name, node.copies, *cells(node)] for node in parts(nodes)]
    return Grid([*above, ["Item", "Qty", *headers], *rows, *below])


def fmea(nodes, header, rate, named=lambda mode: mode == 0, below=()):
    rows = [
        [node.name if named(mode) else "", node.copies, f"Mode {mode}", share, rate(node, share)]
        for node in parts(nodes)
        for mode, share in enumerate((0.5, 0.3, 0.2))
    ]
    return Grid([["Item", "Qty", "Failure mode", "Mode ratio", header], *rows, *below])


def outline_above(nodes, **formatting):
    return plain(nodes, outline={k: n.depth for k, n in enumerate(nodes, 1)}, **formatting)


def sections(nodes, merged):
    rows, spans = [["Item", "Qty", RATE]], []
    for number in (1, 2, 3):
        spans.append((len(rows), 0, len(rows), 2))
        own = [node for node in parts(nodes) if node.path[0] == number]
        rows += [[f"Zone {number}", "", ""], *([n.name, n.copies, n.rate] for n in own)]
        rows += [["Subtotal", "", total(own)], ["", "", ""]]
    return Grid([*rows, ["Grand total", "", total(nodes)]], merged=spans if merged else ())


def two_row_header(nodes):
    rows = [[node.name, node.copies, node.rate, 1.5] for node in parts(nodes)]
    top = [["Item", "Qty", RATE, ""], ["", "", "Predicted", "Allocated"]]
    return Grid([*top, *rows], merged=[(0, 0, 1, 0), (0, 1, 1, 1), (0, 2, 0, 3)])


def line(node):
    return round(node.rate * node.copies, 6)


def number(node):
    return ".".join(map(str, node.path))


TREES = {
    "parent": lambda nodes: indentured(nodes, "Parent", lambda node: node.parent),
    "level": lambda nodes: indentured(nodes, "Level", lambda node: node.depth + 1),
    "level from 0": lambda nodes: indentured(nodes, "Lvl", lambda node: node.depth),
    "dotted level": lambda nodes: indentured(
        nodes, "Level", lambda n: "." * n.depth + str(n.depth)
    ),
    "level, no subtotals": lambda nodes: indentured(
        nodes, "Level", lambda node: node.depth, lambda node: "" if node.children else node.rate
    ),
    "level, line totals": lambda nodes: indentured(
        nodes, "Level", lambda node: node.depth, lambda node: round(node.rate * node.quantity, 6)
    ),
    "outline numbers": lambda nodes: indentured(nodes, "No.", number),
    "outline numbers as numbers": lambda nodes: indentured(
        nodes,
        "WBS",
        lambda node: (
            float(number(node))
            if node.depth < 2 and not (node.children and node.path[-1] == 10)
            else number(node)
        ),
    ),
    "spaces": lambda nodes: plain(nodes, lambda node: "   " * node.depth + node.name),
    "dashes": lambda nodes: plain(nodes, lambda node: "- " * node.depth + node.name),
    "cell indent": lambda nodes: plain(
        nodes, indents={(k, 0): node.depth for k, node in enumerate(nodes, 1) if node.depth}
    ),
    "outline": outline_above,
    "outline, summaries below": lambda nodes: outline_above(nodes[::-1]),
    "outline, folded": lambda nodes: outline_above(
        nodes, hidden=[k for k, node in enumerate(nodes, 1) if node.depth]
    ),
}
LISTS = {
    "flat": lambda nodes: flat(nodes, [RATE], lambda node: [node.rate]),
    "mtbf": lambda nodes: flat(nodes, ["MTBF (h)"], lambda node: [1e6 / node.rate]),
    "unit and total": lambda nodes: flat(
        nodes,
        ["Unit FPMH", "Total FPMH"],
        lambda node: [node.rate, line(node)],
        below=[["Total", "", "", total(nodes)]],
    ),
    "line by its header": lambda nodes: flat(nodes, ["Total FPMH"], lambda node: [line(node)]),
    "line by its total": lambda nodes: flat(
        nodes, [RATE], lambda node: [line(node)], below=[["", "", total(nodes)]]
    ),
    "parts count": lambda nodes: flat(
        nodes, ["λg", "πQ", "λ (FPMH)"], lambda n: [n.rate / (1 + n.depth), 1 + n.depth, line(n)]
    ),
    "parts stress": lambda nodes: flat(
        nodes, ["λb", "πE", "λp (FPMH)"], lambda n: [n.rate / (2 + n.depth), 2 + n.depth, n.rate]
    ),
    "title and signatures": lambda nodes: flat(
        nodes,
        ["Failure rate"],
        lambda node: [node.rate * 1000],
        above=[["Made-up prediction"], ["All rates in FIT"], [""]],
        below=[
            ["System MTBF (h)", "", round(1e6 / total(nodes), 1)],
            [""],
            ["Prepared by:", "QA"],
            ["Approved", "", "2020-02-02"],
        ],
    ),
    "quantity 0": lambda nodes: flat(
        nodes, [RATE], lambda node: [node.rate], below=[["Jumper", 0, "N/A"], ["Spare", "DNP", 7]]
    ),
    "safety level": lambda nodes: flat(
        nodes, ["Level", RATE], lambda node: [3 - node.path[-1] % 3, node.rate]
    ),
    "two-row header": two_row_header,
    "banners": lambda nodes: sections(nodes, merged=False),
    "merged banners": lambda nodes: sections(nodes, merged=True),
    "rates of parts": lambda nodes: fmea(nodes, RATE, lambda node, share: node.rate),
    "rates of parts, named again": lambda nodes: fmea(
        nodes, RATE, lambda node, share: node.rate, named=lambda mode: True
    ),
    "rates of modes": lambda nodes: fmea(
        nodes, RATE, lambda node, share: node.rate * share, below=[["", "", "", "", total(nodes)]]
    ),
}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("layout", [*TREES, *LISTS])
def test_every_layout_gives_the_same_answer(layout, seed, tmp_path):
    nodes = random_system(seed)
    grid = (TREES | LISTS)[layout](nodes)
    factor = 1 / 5000 / total(nodes)
    expected = {node.name: node.rate * factor for node in parts(nodes)}
    for form in WRITERS if grid.is_plain else ("xlsx", "ods"):
        result = relmoo.allocate(written(grid, tmp_path, form), "arinc", mtbf=5000)
        assert result.warnings == []
        assert result.system["present_failure_rate"] == pytest.approx(1e-6 * total(nodes))
        assert {row["name"]: row["failure_rate"] for row in result.subsystems} == pytest.approx(
            expected
        )
        if layout in TREES:
            links = {row["name"]: row["parent"] for row in result.subsystems + result.assemblies}
            assert links == {node.name: node.parent for node in nodes}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("layout", [*TREES, *LISTS])
def test_solve_and_allocate_read_one_sheet_alike(layout, seed, tmp_path):
    nodes = random_system(seed)
    grid = (TREES | LISTS)[layout](nodes)
    weights = {node.name: 1 + len(node.path) + node.path[-1] for node in parts(nodes)}
    width = max(map(len, grid.rows))
    top = next(k for k, row in enumerate(grid.rows) if {"Item", "Description"} & set(row))
    for position, row in enumerate(grid.rows):
        names = [cell.strip("- ") for cell in row if isinstance(cell, str)]
        weight = next((weights[name] for name in names if name in weights), "")
        row += [""] * (width - len(row)) + ["Cost weight" if position == top else weight]
    path = written(grid, tmp_path, "xlsx")
    model = tmp_path / "model.toml"
    model.write_text(f'kind = "minimum-effort"\ntarget_mtbf = 5000\nsubsystems = "{path.name}"')
    problem = relmoo.load_problem(model)
    solved = dict(zip(problem.variable_names, relmoo.solve(problem).recommended, strict=True))
    allocated = relmoo.allocate(path, "min-effort", mtbf=5000)
    assert {row["name"]: row["failure_rate"] for row in allocated.subsystems} == pytest.approx(
        solved
    )
    assert sum(solved[node.name] * node.copies for node in parts(nodes)) == pytest.approx(1 / 5000)
