"""Lays out what is no tree, such as a network or a Petri net, in columns from left to right.

networkx gives the columns. Within each, nodes move toward their neighbours, as in Sugiyama, Tagawa
and Toda (1981), "Methods for Visual Understanding of Hierarchical System Structures".
"""

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from relmoo.common import printable
from relmoo.reports._columns import percent
from relmoo.systems.internal import Node

#: A larger network is listed, and not laid out.
MOST_EDGES = 40
_SHADES = 5
#: The width and height of each shape in pixels. A "bend" is where a long edge crosses a column.
_SIZES = {"box": (132, 50), "place": (150, 36), "bar": (6, 26), "dot": (9, 9), "bend": (0, 0)}
_COLUMN_GAPS = {"place": 44, "box": 26}
_ROW_GAP, _BAR_LABEL, _EDGE_MARGIN, _SWEEPS = 10, 16, 14, 12
_LETTERS = {"box": 17, "place": 21, "bar": 13}


@dataclass(frozen=True)
class Shades:
    """Splits importances, up to the ``largest``, into equal bands of colour."""

    largest: float
    in_percent: bool = True

    def of(self, importance: float) -> int:
        return min(int(_SHADES * max(importance, 0) / (self.largest or 1)), _SHADES - 1)

    def worded(self, importance: float) -> str:
        return percent(importance) if self.in_percent else f"{importance:.2f}"

    def legend(self) -> list[str]:
        """Return the upper end of each band."""
        ends = (self.largest * (k + 1) / _SHADES for k in range(_SHADES))
        return [f"{100 * end:.3g}%" if self.in_percent else f"{end:.2f}" for end in ends]


class Vertex(NamedTuple):
    shape: str
    lines: tuple[str, ...] = ()
    shade: int = 0


class Placed(NamedTuple):
    """A vertex with its centre and size. ``lines`` are cut to fit, and ``title`` is whole."""

    shape: str
    lines: list[str]
    title: str
    shade: int
    x: float
    y: float
    width: float
    height: float


class Picture(NamedTuple):
    """``paths`` are in SVG's notation, each from an edge's start to its end."""

    vertices: list[Placed]
    paths: list[str]
    width: float
    height: float
    has_arrows: bool


def _cut(text: str, letters: int) -> str:
    """Shorten the middle, as names often differ at their ends. A wide letter counts twice."""
    text = printable(text)
    is_wide = any(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    room = letters // 2 if is_wide else letters * 4 // 5 if text.isupper() else letters
    return text if len(text) <= room else f"{text[: room * 2 // 3 - 1]}…{text[-(room // 3) :]}"


def _columns(graph: Any) -> list[list[int]]:
    """Put each vertex as far right as it can go, so that a cause stands next to its effect."""
    import networkx as nx

    return [sorted(column) for column in nx.topological_generations(graph.reverse())][::-1]


def _heights(graph: Any, columns: list[list[int]], room: Sequence[float]) -> dict[int, float]:
    from scipy.optimize import isotonic_regression

    heights = {vertex: 0.0 for column in columns for vertex in column}
    for sweep in range(_SWEEPS):
        is_forward, is_last = sweep % 2 == 1, sweep >= _SWEEPS - 2
        for column in columns if is_forward else columns[::-1]:
            wanted = {}
            for vertex in column:
                left, right = list(graph.pred[vertex]), list(graph.succ[vertex])
                near = left + right if is_last else (left if is_forward else right) or left + right
                wanted[vertex] = float(np.mean([heights[own] for own in near or [vertex]]))
            column.sort(key=wanted.__getitem__)
            sizes = np.array([room[vertex] for vertex in column])
            stacked = sizes.cumsum() - sizes / 2
            # The nearest heights that keep the order and leave each vertex its room.
            spare = isotonic_regression(np.array([wanted[own] for own in column]) - stacked).x
            heights.update(zip(column, (spare + stacked).tolist(), strict=True))
    return heights


def laid_out(vertices: list[Vertex], edges: list[tuple[int, int]], has_arrows: bool) -> Picture:
    """Place a directed graph's vertices. An edge that closes a cycle runs from right to left."""
    import networkx as nx

    graph = nx.DiGraph()
    graph.add_nodes_from(range(len(vertices)))
    graph.add_edges_from(edges)
    finished = {vertex: k for k, vertex in enumerate(nx.dfs_postorder_nodes(graph))}
    forward = [(a, b) if finished[a] > finished[b] else (b, a) for a, b in edges]
    graph.clear_edges()
    graph.add_edges_from(forward)
    columns, vertices = _columns(graph), list(vertices)
    column_of = {vertex: k for k, column in enumerate(columns) for vertex in column}
    graph.clear_edges()
    routes = []
    for start, end in forward:
        bends = []
        for column in columns[column_of[start] + 1 : column_of[end]]:
            bends.append(len(vertices))
            column.append(len(vertices))
            vertices.append(Vertex("bend"))
        routes.append([start, *bends, end])
        graph.add_edges_from(pairwise(routes[-1]))
    room = [
        _SIZES[own.shape][1] + _ROW_GAP + (_BAR_LABEL if own.shape == "bar" else 0)
        for own in vertices
    ]
    placed, width, height = _placed(vertices, columns, _heights(graph, columns, room))
    paths = [
        _path([placed[k] for k in (route if route[0] == edge[0] else route[::-1])])
        for route, edge in zip(routes, edges, strict=True)
    ]
    drawn = [own for own in placed.values() if own.shape != "bend"]
    return Picture(drawn, paths, width, height, has_arrows)


def _placed(
    vertices: list[Vertex], columns: list[list[int]], heights: dict[int, float]
) -> tuple[dict[int, Placed], float, float]:
    gap = max(_COLUMN_GAPS.get(own.shape, 0) for own in vertices)
    above = _SIZES["box"][1] / 2 + _EDGE_MARGIN / 2
    top, left, placed = min(heights.values()) - above, _EDGE_MARGIN * 1.0, {}
    for column in columns:
        widest = max(_SIZES[vertices[k].shape][0] for k in column)
        for k in column:
            shape, lines, shade = vertices[k]
            cut = [_cut(line, _LETTERS.get(shape, 3)) for line in lines if line]
            # A bend spans its column, so that its edge passes the boxes there on a level.
            size = (widest, 0) if shape == "bend" else _SIZES[shape]
            centre = round(left + widest / 2, 1), round(heights[k] - top, 1)
            placed[k] = Placed(shape, cut, ", ".join(filter(None, lines)), shade, *centre, *size)
        left += widest + gap
    return placed, left - gap + _EDGE_MARGIN, math.ceil(max(heights.values()) - top + above)


def _path(route: list[Placed]) -> str:
    side = 0.5 if route[0].x < route[-1].x else -0.5
    text = f"M{route[0].x + side * route[0].width:g} {route[0].y:g}"
    for before, after in pairwise(route):
        start, end = before.x + side * before.width, after.x - side * after.width
        middle = (start + end) / 2
        text += f"H{start:g}C{middle:g} {before.y:g} {middle:g} {after.y:g} {end:g} {after.y:g}"
    return text


def network_picture(network: Node, shades: Shades) -> Picture:
    """Draw each junction as a dot, and each part as a box between its two."""
    import networkx as nx

    *links, (source, target) = network.ends
    junctions = nx.Graph(links)
    distance = nx.shortest_path_length(junctions, source) | {target: math.inf}
    order = sorted(junctions, key=lambda junction: distance.get(junction, len(links)))
    index = {junction: k for k, junction in enumerate(order)}
    names = {source: ("in",), target: ("out",)}
    vertices, edges = [Vertex("dot", names.get(junction, ())) for junction in order], []
    for part, ends in zip(network.children, links, strict=True):
        value = "" if part.importance is None else shades.worded(part.importance)
        lines = (part.label, part.note, " · ".join(filter(None, (part.units, value))))
        first, second = sorted(index[end] for end in ends)
        edges += [(first, len(vertices)), (len(vertices), second)]
        vertices.append(Vertex("box", lines, shades.of(part.importance or 0)))
    return laid_out(vertices, edges, has_arrows=False)
