"""The formulas of gates, reduced to votes, negations and exclusive ors without constants."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple, TypeAlias

from relmoo.formats._open_psa._definitions import (
    BASIC_EVENT,
    EVENT_KINDS,
    GATE,
    Definition,
    Definitions,
    inputs_first,
    not_understood,
)
from relmoo.formats._open_psa._xml import Element

REFERENCES = ("event", *EVENT_KINDS)
_CONNECTIVES = ("and", "or", "not", "xor", "iff", "nand", "nor", "atleast", "cardinality", "imply")
_FIXED_COUNTS = {"not": 1, "imply": 2}
#: How many inputs must occur, or "not" or "xor"; and the names of the inputs.
GateRule: TypeAlias = tuple[int | str, list[str]]


class Literal(NamedTuple):
    name: str
    is_negated: bool = False


Term: TypeAlias = Literal | bool


@dataclass(frozen=True)
class Logic:
    """``gates`` has each gate after its inputs. A ``top`` that house events settle is a bool.

    ``events`` are all below the top in the file, of which those in ``idle`` cannot affect it.
    ``negation`` words where the tree is not coherent, if it is not.
    """

    gates: dict[str, GateRule]
    top: str | bool
    events: list[Definition]
    idle: set[str]
    negation: str | None


def references(gate: Definition) -> Iterator[Element]:
    return (element for element in gate.element.walk() if element.tag in REFERENCES)


def inputs_of(definitions: Definitions, gate: Definition) -> list[Definition]:
    if gate.kind != GATE:
        return []
    return [definitions.referred_to(own, gate.containers) for own in references(gate)]


def _negated(term: Term) -> Term:
    return not term if isinstance(term, bool) else Literal(term.name, not term.is_negated)


class _Reducer:
    """A node is a vote on its literals, or with a count of 0 the exclusive or of two."""

    def __init__(self, definitions: Definitions, order: Sequence[Definition]) -> None:
        self._definitions = definitions
        self._taken = {own.name for own in order}
        self._numbers: Counter[str] = Counter()
        self.nodes: dict[str, tuple[int, list[Literal]]] = {}
        #: The gate in whose formula each node stands.
        self.owners: dict[str, Definition] = {}
        self.terms: dict[Definition, Term] = {}
        for own in order:
            self._gate = own
            self.terms[own] = self._defined(own)

    def _defined(self, own: Definition) -> Term:
        if own.kind == BASIC_EVENT:
            return Literal(own.name)
        if own.kind == GATE:
            return self._formula(own.element.only_child("formula"), own.name)
        if not own.element.content:
            return False
        if (value := own.element.only_child("constant")).tag not in ("constant", "bool"):
            raise value.error(f"a house event takes a <constant>, not <{value.tag}>")
        return value.truth()

    def unused_name(self, stem: str) -> str:
        while stem in self._taken:
            self._numbers[self._gate.name] += 1
            stem = f"{self._gate.name}/{self._numbers[self._gate.name]}"
        self._taken.add(stem)
        return stem

    def _node(self, count: int, inputs: list[Literal], name: str | None) -> Literal:
        name = name or self.unused_name(self._gate.name)
        self.nodes[name], self.owners[name] = (count, inputs), self._gate
        return Literal(name)

    def _vote(self, count: int, terms: Sequence[Term], name: str | None = None) -> Term:
        count -= sum(term is True for term in terms)
        inputs = [term for term in terms if not isinstance(term, bool)]
        if not 0 < count <= len(inputs):
            return count <= 0
        if count in (1, len(inputs)):
            inputs = list(dict.fromkeys(inputs))
            count = min(count, len(inputs))
        return inputs[0] if len(inputs) == 1 else self._node(count, inputs, name)

    def _differ(self, first: Term, second: Term, name: str | None = None) -> Term:
        if isinstance(first, bool):
            return _negated(second) if first else second
        if isinstance(second, bool):
            return _negated(first) if second else first
        return self._node(0, [first, second], name)

    def _formula(self, element: Element, name: str | None = None) -> Term:
        tag, size = element.tag, len(element.children)
        if tag in REFERENCES:
            if size:
                raise element.error(f"<{tag}> refers to an event, and can hold no elements")
            return self.terms[self._definitions.referred_to(element, self._gate.containers)]
        if tag == "constant":
            return element.truth()
        if tag not in _CONNECTIVES:
            raise not_understood(element, "formula", (*_CONNECTIVES, *REFERENCES, "constant"))
        if not size or size != _FIXED_COUNTS.get(tag, size):
            wanted = _FIXED_COUNTS.get(tag, "1 or more")
            raise element.error(f"<{tag}> takes {wanted} input(s), but has {size}")
        return self._connective(element, [self._formula(own) for own in element.children], name)

    def _connective(self, element: Element, terms: list[Term], name: str | None) -> Term:
        tag, size = element.tag, len(terms)
        if tag == "not":
            return _negated(terms[0])
        if tag == "imply":
            return self._vote(1, [_negated(terms[0]), terms[1]], name)
        if tag in ("xor", "iff"):
            # Each iff of a chain is a negated xor.
            first = _negated(terms[0]) if tag == "iff" and size % 2 == 0 else terms[0]
            if size == 1:
                return first
            return self._differ(reduce(self._differ, terms[1:-1], first), terms[-1], name)
        if tag in ("and", "or"):
            return self._vote(size if tag == "and" else 1, terms, name)
        if tag in ("nand", "nor"):
            return self._vote(size if tag == "nor" else 1, list(map(_negated, terms)), name)
        least = element.whole_number("min")
        most = element.whole_number("max") if tag == "cardinality" else size
        if least > min(size, most):
            raise element.error(f"min is {least}, but must be at most {min(size, most)}")
        if most >= size:
            return self._vote(least, terms, name)
        ends = [self._vote(least, terms), _negated(self._vote(most + 1, terms))]
        return self._vote(2, ends, name)


def _negations(reducer: _Reducer, top: Literal) -> dict[str, dict[bool, Definition | None]]:
    """Return each node's and event's ways of counting toward the top, plain or negated.

    A negated way comes with the gate that negates it.
    """
    ways: dict[str, dict[bool, Definition | None]] = {top.name: {top.is_negated: None}}
    for name, (count, inputs) in reversed(reducer.nodes.items()):
        for is_negated, cause in ways.get(name, {}).items():
            for literal in inputs:
                for flips in (literal.is_negated,) if count else (False, True):
                    own = ways.setdefault(literal.name, {})
                    own.setdefault(is_negated != flips, reducer.owners[name] if flips else cause)
    return ways


def logic_of(definitions: Definitions, top: Definition) -> Logic:
    """Where negations cancel, the gates come out as those of the coherent tree that it is."""
    order = inputs_first([top], lambda gate: inputs_of(definitions, gate))
    reducer, below = _Reducer(definitions, order), set(order)
    events = [own for own in definitions.of_kind(BASIC_EVENT) if own in below]
    if isinstance(term := reducer.terms[top], bool):
        return Logic({}, term, events, {own.name for own in events}, None)
    ways = _negations(reducer, term)
    idle = {own.name for own in events if own.name not in ways}
    nodes = {name: node for name, node in reducer.nodes.items() if name in ways}
    negated = next((own for own in events if True in ways.get(own.name, ())), None)
    gates: dict[str, GateRule] = {}
    if negated is None:
        for name, (count, inputs) in nodes.items():
            needed = len(inputs) - count + 1 if True in ways[name] else count
            gates[name] = needed, [literal.name for literal in inputs]
        return Logic(gates, term.name, events, idle, None)
    negations: dict[str, str] = {}

    def named(literal: Literal) -> str:
        if literal.is_negated and literal.name not in negations:
            negations[literal.name] = reducer.unused_name(f"not {literal.name}")
            gates[negations[literal.name]] = "not", [literal.name]
        return negations[literal.name] if literal.is_negated else literal.name

    for name, (count, inputs) in nodes.items():
        gates[name] = count or "xor", [named(literal) for literal in inputs]
    cause = ways[negated.name][True] or top
    negation = f"{cause.element.place}: the gate {cause.name!r} negates the event {negated.name!r}"
    return Logic(gates, named(term), events, idle, negation)
