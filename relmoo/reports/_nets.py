"""Draws the Petri net or the fault tree that gives a cost model its failure weights."""

from collections.abc import Iterator, Mapping
from typing import Any

from relmoo.models.internal import CostReliabilityModel
from relmoo.reports._document import Drawing, Graph
from relmoo.reports._graphs import Shades, Vertex, laid_out
from relmoo.systems.internal import Node

_TRUTH = "Truth degree"
#: A net with more places and rules than this is drawn as a tree of causes, which folds.
_MOST_VERTICES = 120


def failure_logic(model: CostReliabilityModel) -> Iterator[Drawing | Graph]:
    if model.reasoning is None:
        return
    truth, net = model.reasoning.truth, model.petri_net
    if model.fault_tree:
        nodes = _events(model.fault_tree.events, truth)
        for gate in model.fault_tree.gates:
            nodes[gate.name] = Node(gate.gate, gate.name, importance=truth[gate.name])
            nodes[gate.name].note = _confidence(gate.confidence)
        for gate in model.fault_tree.gates:
            nodes[gate.name].children = [nodes[name] for name in gate.inputs]
        yield _causes("The fault tree of each subsystem's failure.", model, nodes)
    elif net and len(net.places) + len(net.rules) <= _MOST_VERTICES:
        yield _petri_net(net, truth)
    elif net:
        nodes = _events(net.places, truth)
        for rule in net.rules:
            causes = [nodes[name] for name in rule.inputs]
            fired = Node(rule.gate, rule.name, causes, note=_confidence(rule.confidence))
            for name in rule.outputs:
                nodes[name].kind = "or"
                nodes[name].children.append(fired)
        yield _causes("The Petri net, as the causes of each subsystem's failure.", model, nodes)


def _events(places: Any, truth: Mapping[str, float]) -> dict[str, Node]:
    return {
        place.name: Node("part", place.name, importance=truth[place.name], note=place.description)
        for place in places
    }


def _confidence(confidence: float) -> str:
    return "" if confidence == 1 else f"confidence {confidence:g}"


def _causes(caption: str, model: CostReliabilityModel, nodes: Mapping[str, Node]) -> Drawing:
    tops = [nodes[place] for place in dict.fromkeys(model.failure_places)]
    return Drawing(
        f"{caption} Each has its truth degree.", tops, _TRUTH, in_percent=False, colours_groups=True
    )


def _petri_net(net: Any, truth: Mapping[str, float]) -> Graph:
    shades = Shades(1.0, in_percent=False)
    index = {place.name: k for k, place in enumerate(net.places)}
    vertices, edges = [], []
    for place in net.places:
        degree = truth[place.name]
        lines = [f"{place.name} · {shades.worded(degree)}", place.description]
        if not place.description:
            lines = [place.name, shades.worded(degree)]
        vertices.append(Vertex("place", tuple(lines), shades.of(degree)))
    for rule in net.rules:
        edges += [(index[name], len(vertices)) for name in rule.inputs]
        edges += [(len(vertices), index[name]) for name in rule.outputs]
        words = (rule.name, "or" if rule.gate == "or" else "", f"{rule.confidence:g}")
        vertices.append(Vertex("bar", (" ".join(filter(None, words)),)))
    caption = (
        "The Petri net. Each place has its final truth degree. A bar is a rule with its "
        "confidence, and needs all its inputs unless it is marked “or”."
    )
    return Graph(caption, laid_out(vertices, edges, has_arrows=True), _TRUTH, shades.legend())
