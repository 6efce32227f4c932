"""Gates from a two-terminal network."""

from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

from relmoo.common import shown
from relmoo.errors import InputError
from relmoo.systems._gates import MAX_NODES, Diagram, Gate, Gates, too_large

_State: TypeAlias = tuple[int, ...]


def network_gates(
    gates: Gates,
    edges: Sequence[tuple[Hashable, Hashable, int]],
    source: Hashable,
    target: Hashable,
) -> int:
    """Add the gates of undirected edges, each given as its two ends and its part."""
    import networkx as nx

    # Numbered nodes keep the order of sets, and so of sums, the same in every process.
    index = {end: k for k, end in enumerate(dict.fromkeys(end for e in edges for end in e[:2]))}
    for role, node in (("source", source), ("target", target)):
        if node not in index:
            raise InputError(f"the {role} {shown(node)} is not an end of any edge")
    if source == target:
        raise InputError(f"the source and the target are both {shown(source)}")
    graph, ends = nx.Graph(), (index[source], index[target])
    graph.add_nodes_from(ends)
    for a, b, part in edges:
        _connect(gates, graph, index[a], index[b], part)
    if not nx.has_path(graph, *ends):
        raise InputError(
            f"the network is disconnected: no path leads from {shown(source)} to {shown(target)}"
        )
    # Only the blocks that one path crosses matter, and they are in series.
    blocks = [sorted(block) for block in nx.biconnected_component_edges(graph)]
    block_of = {frozenset(edge): k for k, block in enumerate(blocks) for edge in block}
    crossed: dict[int, list[int]] = {}
    for a, b in pairwise(nx.shortest_path(graph, *ends)):
        crossed.setdefault(block_of[frozenset((a, b))], [a, b])[1] = b
    pieces = (nx.Graph((a, b, graph[a][b]) for a, b in blocks[k]) for k in crossed)
    return gates.series(
        [_block(gates, g, *at) for g, at in zip(pieces, crossed.values(), strict=True)]
    )


def _connect(gates: Gates, graph: Any, a: int, b: int, ref: int) -> None:
    if graph.has_edge(a, b):
        ref = gates.parallel([graph[a][b]["ref"], ref])
    if a != b:
        graph.add_edge(a, b, ref=ref)


def _block(gates: Gates, graph: Any, source: int, target: int) -> int:
    import networkx as nx

    waiting = list(graph)
    while waiting:
        node = waiting.pop()
        if node in graph and node not in (source, target) and graph.degree(node) == 2:
            (a, first), (b, second) = graph[node].items()
            graph.remove_node(node)
            _connect(gates, graph, a, b, gates.series([first["ref"], second["ref"]]))
            waiting += [a, b]
    if graph.number_of_edges() == 1:
        return int(graph[source][target]["ref"])
    # A sweep from the far side of the network keeps few nodes open at a time.
    far = [end for _, end in nx.bfs_edges(graph, source)][-1]
    sweeps = [_sweep(graph, start) for start in (source, target, far)]
    order = min(sweeps, key=lambda edges: sum(2 ** len(held) for held in _frontiers(edges)))
    inputs = tuple(graph[a][b]["ref"] for a, b in order)
    return gates.add(Gate(inputs, diagram=_connectivity(order, source, target)))


def _sweep(graph: Any, start: int) -> list[tuple[int, int]]:
    import networkx as nx

    rank = {start: 0} | {end: k for k, (_, end) in enumerate(nx.bfs_edges(graph, start), 1)}
    return sorted(graph.edges, key=lambda edge: sorted(rank[end] for end in edge))


def _frontiers(edges: Sequence[tuple[int, int]]) -> list[list[int]]:
    """Return the nodes that have edges both up to and after each edge."""
    last = {end: k for k, edge in enumerate(edges) for end in edge}
    frontiers: list[list[int]] = [[]]
    for k, edge in enumerate(edges):
        frontiers.append([end for end in dict.fromkeys([*frontiers[-1], *edge]) if last[end] > k])
    return frontiers[1:]


def _connectivity(edges: Sequence[tuple[int, int]], source: int, target: int) -> Diagram:
    """Decide edge by edge. A state labels the open nodes: 0 with the source, 1 the target."""
    layers: list[list[list[int]]] = []
    states: list[_State] = [()]
    before: list[int] = []
    unmet, size = {source: 0, target: 1}, 0
    for (a, b), after in zip(edges, _frontiers(edges), strict=True):
        fresh = {end: unmet.pop(end, -1 - end) for end in (a, b) if end not in before}
        alive = {0, 1} - set(unmet.values())
        following: dict[_State, int] = {}
        layers.append([])
        for state in states:
            label = dict(zip(before, state, strict=True)) | fresh
            kept, merged = sorted((label[a], label[b]), key=lambda mark: mark not in (0, 1))
            apart = [label[end] for end in after]
            joined = [kept if mark == merged else mark for mark in apart]
            works = 1 if {kept, merged} == {0, 1} else _successor(joined, alive, following)
            layers[-1].append([works, _successor(apart, alive, following)])
            if size + len(following) > MAX_NODES:
                raise InputError(too_large())
        states, before, size = list(following), after, size + len(following)
    nodes: dict[tuple[int, int, int], int] = {}
    later = [0, 1]
    for position, layer in reversed(list(enumerate(layers))):
        pairs = [(later[works], later[fails]) for works, fails in layer]
        later = [0, 1] + [
            a if a == b else nodes.setdefault((position, a, b), len(nodes) + 2) for a, b in pairs
        ]
    return Diagram(list(nodes))


def _successor(marks: list[int], alive: set[int], known: dict[_State, int]) -> int:
    if not alive.issubset(marks):
        return 0
    names = {0: 0, 1: 1}
    state = tuple([names.setdefault(mark, len(names)) for mark in marks])
    return known.setdefault(state, len(known) + 2)
