"""Writes fault trees: a new one gate by gate, or a model that was read with other values."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace

from relmoo.formats._open_psa._definitions import Definition
from relmoo.formats._open_psa._expressions import MISSION_TIME
from relmoo.formats._open_psa._laws import Law
from relmoo.formats._open_psa._model import FaultTreeModel, expression_holder
from relmoo.formats._open_psa._xml import Element, xml_text

_LONGEST_NAME = 80


def constant(value: float) -> Element:
    return Element("float", {"value": repr(float(value))})


def law_element(law: Law, runs_for_mission: bool = False) -> Element:
    """With ``runs_for_mission``, the law's time is the reader's mission time."""
    arguments = [constant(float(value)) for value in law.arguments]
    if runs_for_mission:
        arguments[-1] = Element(MISSION_TIME)
    return Element(law.tag, children=arguments)


def _label(text: str) -> list[Element]:
    return [Element("label", text=text)] if text.strip() else []


def document(label: str, content: Sequence[Element] = ()) -> str:
    return xml_text(Element("opsa-mef", children=[*_label(label), *content]))


class TreeWriter:
    """Collects definitions under portable names, and keeps each given name as the label."""

    def __init__(self) -> None:
        self._gates: list[Element] = []
        self._events: list[Element] = []
        self._taken: dict[str, int] = {}

    def _name(self, label: str) -> str:
        plain = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode()
        stem = re.sub(r"[^A-Za-z0-9_]+", "-", plain)[:_LONGEST_NAME].strip("-")
        stem = name = stem if re.match("[A-Za-z_]", stem) else f"event-{stem}".strip("-")
        while name in self._taken:
            self._taken[stem] += 1
            name = f"{stem}-{self._taken[stem]}"
        self._taken[name] = 1
        return name

    def _define(self, kind: str, label: str, content: Element, into: list[Element]) -> Element:
        name = self._name(label)
        children = [*_label("" if label == name else label), content]
        into.append(Element(f"define-{kind}", {"name": name}, children))
        return Element(kind, {"name": name})

    def event(self, label: str, expression: Element) -> Element:
        """Define a basic event, and return a reference to it."""
        return self._define("basic-event", label, expression, self._events)

    def gate(self, label: str, needed: int, inputs: Sequence[Element]) -> Element:
        """Define a gate that occurs with so many of its inputs, and return a reference to it."""
        distinct = list(dict.fromkeys(inputs))
        if needed in (1, len(inputs)):
            formula = Element("or" if needed == 1 else "and", children=distinct)
            formula = distinct[0] if len(distinct) == 1 else formula
        else:
            # An input may count twice in a vote, but other tools refuse one that is named twice.
            first = {own: position for position, own in reversed(list(enumerate(inputs)))}
            votes = [
                own if first[own] == position else self.gate(f"{label} input", 1, [own])
                for position, own in enumerate(inputs)
            ]
            formula = Element("atleast", {"min": str(needed)}, votes)
        return self._define("gate", label, formula, self._gates)

    def text(self, label: str) -> str:
        """Return the file, with the last gate as the top."""
        tree = Element("define-fault-tree", {"name": "relmoo"}, self._gates[::-1])
        return document(label, [tree, Element("model-data", children=self._events)])


def rewritten(
    model: FaultTreeModel, expressions: Mapping[Definition, Element], time: float | None, label: str
) -> str:
    """Return the model's files as one, with these expressions, and the mission time written in."""
    definitions = model.definitions
    dropped = {own.element for own in (*definitions.replaced, *definitions.needless)}
    new = {expression_holder(own): expression for own, expression in expressions.items()}

    def copied(element: Element) -> Element:
        if element.tag == MISSION_TIME and time is not None:
            return constant(time)
        if element in model.converted:
            return law_element(model.converted[element])
        children = [copied(child) for child in element.children if child not in dropped]
        if element in new:
            children = [own for own in children if own.tag in ("label", "attributes")]
            children.append(new[element])
        return replace(element, children=children)

    return document(label, [child for root in model.roots for child in copied(root).content])
