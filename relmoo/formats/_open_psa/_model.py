"""A model's files as one fault tree: its top gate, its logic and its events' probabilities."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from relmoo.common import FRACTION, Messages, Range, listed, shown, unknown
from relmoo.errors import InputError
from relmoo.formats._open_psa._definitions import (
    BASIC_EVENT,
    GATE,
    Definition,
    Definitions,
    inputs_first,
)
from relmoo.formats._open_psa._expressions import HOURS_A_YEAR, Expressions
from relmoo.formats._open_psa._groups import distribution_of, failing_together, shares_by_level
from relmoo.formats._open_psa._laws import Law, Value
from relmoo.formats._open_psa._logic import inputs_of, logic_of, references
from relmoo.formats._open_psa._xml import Element, read_xml

SUFFIXES = (".xml", ".opsa", ".mef")
MAX_FILES = 1000
_SAMPLE = Range(0, 1e30)


@dataclass(frozen=True, eq=False)
class Estimate:
    """The probability of a basic event, or the one that all members of a group have.

    It is NaN if the file gives none. ``shares`` are a group's, by the number that fail together.
    """

    definition: Definition
    probability: Value
    law: Law | None
    shares: Sequence[Value] = ()

    @property
    def name(self) -> str:
        return self.definition.name


class Event(NamedTuple):
    """An independent event: a basic event, or the failure of just these members of a group."""

    name: str
    estimate: int
    members: tuple[str, ...]


def is_fault_tree(path: object) -> bool:
    return isinstance(path, str | os.PathLike) and Path(path).suffix.lower() in SUFFIXES


def expression_holder(definition: Definition) -> Element:
    element = definition.element
    return element if definition.kind == BASIC_EVENT else distribution_of(element)


class FaultTreeModel:
    """``messages`` says how it was read. Every error names its file.

    Unless ``needs_data``, a name that no file defines is a basic event, as the format allows.
    """

    def __init__(
        self, paths: Sequence[Path], top: str | None = None, needs_data: bool = True
    ) -> None:
        if not 0 < len(paths) <= MAX_FILES:
            raise InputError(
                f"a fault tree needs from 1 to {MAX_FILES:,} files, not {len(paths):,}"
            )
        self.paths = list({path.resolve(): path for path in paths}.values())
        self.messages, self.has_deviates = Messages(), False
        self.converted: dict[Element, Law] = {}
        self.roots = [read_xml(path, self.messages) for path in self.paths]
        self.definitions = definitions = Definitions(self.roots, self.messages)
        gates = definitions.of_kind(GATE)
        if not needs_data:
            self._declare_events(gates)
        inputs = {gate: inputs_of(definitions, gate) for gate in gates}
        inputs_first(gates, lambda own: inputs.get(own, ()))
        fed = {own for sources in inputs.values() for own in sources}
        self.top = self._top([gate for gate in gates if gate not in fed], top)
        self.logic = logic_of(definitions, self.top)
        if not self.logic.events:
            raise self.top.element.error(f"the gate {shown(self.top.name)} has no basic event")

    def _declare_events(self, gates: Sequence[Definition]) -> None:
        for gate in gates:
            for reference in references(gate):
                kind = reference.attributes.get("type", reference.tag)
                is_known = self.definitions.find("event", reference.needed("name"), gate.containers)
                if not is_known and kind in ("event", BASIC_EVENT):
                    self.definitions.declare(reference)

    def _top(self, tops: Sequence[Definition], name: str | None) -> Definition:
        file = self.paths[0]
        if not tops:
            raise InputError(
                f"{file}: no gate is defined. If they are in another file, list it too"
            )
        if name is not None:
            found = self.definitions.find("event", str(name).strip(), ())
            if found is None or found.kind != GATE:
                names = [gate.name for gate in (*tops, *self.definitions.of_kind(GATE))]
                raise InputError(f"{file}: {unknown('top gate', name, dict.fromkeys(names))}")
            return found
        if len(tops) > 1:
            names_and_lines = (f"{shown(gate.name)} (line {gate.element.line})" for gate in tops)
            raise InputError(
                f"{file}: there are {len(tops):,} top gates: {listed(names_and_lines)}. Choose one "
                "with --top"
            )
        return tops[0]

    @cached_property
    def members(self) -> dict[Definition, list[Definition]]:
        """The basic events below the top, by the definition that gives their probability."""
        found: dict[Definition, list[Definition]] = {}
        for event in self.logic.events:
            found.setdefault(event.group or event, []).append(event)
        return found

    def _estimates(
        self, values: Expressions, messages: Messages, allowed: Range = FRACTION
    ) -> list[Estimate]:
        found = []
        for own in self.members:
            holder = expression_holder(own)
            if own.kind == BASIC_EVENT and not holder.content:
                found.append(Estimate(own, math.nan, None))
                continue
            expression = holder.only_child("expression")
            value = values.value(expression, own.containers)
            name = f"the probability of {shown(own.name)}"
            shares = () if own.kind == BASIC_EVENT else shares_by_level(own, values, messages)
            law = values.law_of(expression, own.containers)
            found.append(
                Estimate(own, values.within(expression, value, name, allowed), law, shares)
            )
        return found

    def estimates(self, time: float | None) -> tuple[list[Estimate], float | None]:
        """Return each estimate with its deviates at their means, and the mission time if used."""
        hours = HOURS_A_YEAR if time is None else time
        values = Expressions(self.definitions, hours)
        found = self._estimates(values, self.messages)
        self.has_deviates, self.converted = values.uses_deviates, values.converted
        self._tell(values, time)
        return found, hours if values.uses_time else None

    def estimates_at(self, time: float) -> list[Estimate]:
        return self._estimates(Expressions(self.definitions, time), Messages())

    def sampled(self, time: float | None, random: np.random.Generator, size: int) -> list[Estimate]:
        """Return the estimates with so many samples of each deviate.

        A sample may pass 1, because a requirement scales it before it counts as a probability.
        """
        values = Expressions(self.definitions, time or HOURS_A_YEAR, random, size)
        return self._estimates(values, Messages(), _SAMPLE)

    def _tell(self, values: Expressions, time: float | None) -> None:
        messages = self.messages
        if values.uses_time and time is None:
            messages.warn(
                f"The tree needs a mission time, and {HOURS_A_YEAR:,g} h is taken. Give it with "
                "--time."
            )
        if time is not None and not values.uses_time:
            messages.note("No event's probability depends on the mission time, so it is not used.")
        if values.uses_deviates:
            messages.note("Each random deviate is taken at its mean.")
        if values.uses_histogram:
            messages.warn(
                "A histogram is read as the specification says: each bin has a value, and its "
                "width is its weight. SCRAM takes the bounds for the values instead."
            )
        if values.uses_bad_restart:
            messages.warn(
                "A periodic test's bad restart may follow a test or a repair, as the specification "
                "says. SCRAM lets it follow only a repair, and gives a lower probability."
            )
        for is_converted, treatment in (
            (True, "are converted to hours for the laws of failure, which not every tool does"),
            (False, "are taken as they are written, with no conversion to hours"),
        ):
            names = [shown(name) for name, own in values.other_units.items() if own == is_converted]
            if names:
                messages.warn(f"These parameters in years or FIT {treatment}: {listed(names)}.")

    def events(self, estimates: Sequence[Estimate]) -> list[Event]:
        """Return the independent events. A member's own name stands for its failure alone."""
        every_member: dict[Definition | None, list[str]] = {}
        for event in self.definitions.of_kind(BASIC_EVENT):
            every_member.setdefault(event.group, []).append(event.name)
        found = []
        for position, estimate in enumerate(estimates):
            group = estimate.definition
            if not estimate.shares:
                found.append(Event(group.name, position, (group.name,)))
                continue
            used = {member.name for member in self.members[group]}
            for members in failing_together(group, every_member[group], used, estimate.shares):
                name = members[0] if len(members) == 1 else f"[{' '.join(members)}]"
                found.append(Event(name, position, members))
        return found
