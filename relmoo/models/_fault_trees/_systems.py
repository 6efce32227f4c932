"""A fault tree as a system whose parts are its basic events.

To analyse it, each way in which members of a common-cause group fail together is an event of its
own. To allocate, a group's factors stay as they are, so its members share one requirement.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from relmoo.common import Array, listed, shown
from relmoo.formats import (
    Estimate,
    FaultTreeModel,
    constant,
    law_element,
    refuse_negation,
    refuse_settled_top,
    rewritten,
)
from relmoo.models._fault_trees._deviates import EventDeviates
from relmoo.models._fault_trees._event_data import EventData, EventTable
from relmoo.models._fault_trees._lives import EventLives
from relmoo.systems import Structure
from relmoo.systems.internal import (
    GateRules,
    System,
    TiedStructure,
    Tree,
    drawn_as,
    logic_structure,
    nodes_of,
)

Rows = list[dict[str, Any]]
#: Periodic tests make a curve of many teeth.
_POINTS_DRAWN = 241
#: The nodes and events that a curve may take to evaluate, which makes it coarser for large trees.
_CURVE_NODES, _CURVE_EVENTS, _FEWEST_POINTS = 2e7, 1e5, 9


class FaultTree:
    """``time`` is the mission's in hours, or None if no probability depends on it."""

    def __init__(self, model: FaultTreeModel, time: float | None) -> None:
        self.model, self.messages = model, model.messages
        self.estimates, self.time = model.estimates(time)
        self._events = model.events(self.estimates)
        self.has_groups = any(estimate.shares for estimate in self.estimates)
        span = f" at {self.time:,.12g} h" if self.time else ""
        self.messages.note(
            f"The system's unreliability is the exact probability of the gate "
            f"{shown(model.top.name)}{span}, with independent basic events."
        )
        if idle := [own.name for own in model.logic.events if own.name in model.logic.idle]:
            self.messages.note(
                f"House events leave these events without effect: {listed(map(shown, idle))}."
            )

    def _shares(self, estimates: Sequence[Estimate]) -> list[Any]:
        """Return each independent event's share of its estimate."""
        shares = (estimates[event.estimate].shares for event in self._events)
        return [
            own[len(event.members) - 1] if own else 1.0
            for own, event in zip(shares, self._events, strict=True)
        ]

    def probabilities(self, estimates: Sequence[Estimate]) -> Array:
        """Return those of the independent events on the last axis, also for samples."""
        pairs = zip(self._shares(estimates), self._events, strict=True)
        values = [share * estimates[event.estimate].probability for share, event in pairs]
        return np.stack(np.broadcast_arrays(*values), axis=-1)

    def _gates(self, causes: GateRules) -> tuple[GateRules, str | bool]:
        """Return the logic with each member of a group as a gate over its causes, and the top."""
        logic, of_member = self.model.logic, dict[str, list[str]]()
        for event in self._events:
            for member in event.members if self.estimates[event.estimate].shares else ():
                of_member.setdefault(member, []).append(event.name)
        renamed = {member: f"{member}, by any cause" for member in of_member}
        gates = {**causes, **{renamed[member]: (1, own) for member, own in of_member.items()}}
        for name, (kind, inputs) in logic.gates.items():
            gates[name] = kind, [renamed.get(source, source) for source in inputs]
        return gates, logic.top if isinstance(logic.top, bool) else renamed.get(
            logic.top, logic.top
        )

    @cached_property
    def _structure(self) -> Structure:
        gates, top = self._gates({})
        return logic_structure(gates, [event.name for event in self._events], top)

    def _top(self, estimates: Sequence[Estimate]) -> Array:
        return self._structure.failure_probability(self.probabilities(estimates).clip(0, 1))

    def _deviates(self, owners: Iterable[int], means: Sequence[Estimate] | None) -> EventDeviates:
        return EventDeviates(self.model, self.time, np.array(list(owners)), means, self._top)

    def to_analyse(self) -> System:
        own = [self.estimates[event.estimate] for event in self._events]
        laws = [None if estimate.shares else estimate.law for estimate in own]
        if self.has_groups:
            self.messages.note(
                "In a common-cause group, a member's name stands for its failure alone, and names "
                "in brackets for the failure of just those members together."
            )
        if self.model.logic.negation:
            self.messages.note(
                "The tree is not coherent. An event that makes the top less likely has a negative "
                "importance, and a cut set's events cause the top while no other event occurs."
            )
        return System(
            Tree([event.name for event in self._events]),
            EventData(own),
            np.zeros(len(own), dtype=bool),
            (EventLives.of(self.probabilities(self.estimates), laws),),
            self._structure,
            is_fault_tree=True,
            deviates=self._deviates([event.estimate for event in self._events], None),
        )

    @cached_property
    def _events_with_shares(self) -> tuple[Structure, Array]:
        """An event of a group occurs if a copy of the group's event does, and its share applies."""
        names, shares, causes = [], [], {}
        for event, share in zip(self._events, self._shares(self.estimates), strict=True):
            names.append(event.name)
            if self.estimates[event.estimate].shares:
                names[-1] = f"{event.name}, at all"
                shares.append((f"{event.name}, its share", share))
                causes[event.name] = 2, [names[-1], shares[-1][0]]
        gates, top = self._gates(causes)
        structure = logic_structure(gates, names + [name for name, _ in shares], top)
        return structure, np.array([share for _, share in shares])

    def _tied(self, parts: Sequence[str], sources: Sequence[int]) -> Structure:
        events, shares = self._events_with_shares
        return TiedStructure(events, np.r_[sources, len(parts) + np.arange(len(shares))], shares)

    def to_allocate(self, table: EventTable | None, file: str) -> System:
        """Return a system with a part for each estimate. ``file`` names the table."""
        refuse_negation(self.model, "an allocation")
        refuse_settled_top(self.model)
        names, idle = [own.name for own in self.estimates], self.model.logic.idle
        fixed = np.array([{e.name for e in own} <= idle for own in self.model.members.values()])
        probabilities = np.array([own.probability for own in self.estimates], dtype=float)
        if (is_certain := probabilities == 1).any():
            certain = (shown(name) for name, own in zip(names, is_certain, strict=True) if own)
            self.messages.note(f"These events are certain, and stay so: {listed(certain)}.")
        if self.has_groups:
            self.messages.note(
                "The members of a common-cause group share one requirement, which covers all their "
                "causes and is paid for once. The group's factors stay as they are."
            )
        if table and "importance" in table.table:
            self.messages.warn(
                "The importances are not used, as the tree tells whether an event fails the system."
            )
        sources = [event.estimate for event in self._events]
        return System(
            Tree(names),
            EventData(self.estimates, table, file),
            fixed | is_certain | (table.fixed if table else False),
            (EventLives.of(probabilities, [own.law for own in self.estimates]),),
            self._tied(names, sources) if self.has_groups else self._structure,
            is_fault_tree=True,
            deviates=self._deviates(range(len(names)), self.estimates),
        )

    @cached_property
    def _owners(self) -> Array:
        """The estimate of each basic event below the top."""
        position = {own.definition: k for k, own in enumerate(self.estimates)}
        return np.array([position[own.group or own] for own in self.model.logic.events])

    def by_member(self, system: System) -> System:
        """Return the system of ``to_allocate`` with a part for each basic event."""
        if not self.has_groups:
            return system
        logic, own = self.model.logic, [self.estimates[k] for k in self._owners.tolist()]
        names = {event.name: position for position, event in enumerate(logic.events)}
        sources = [next(names[m] for m in event.members if m in names) for event in self._events]
        structure = self._tied(list(names), sources)
        return replace(
            system,
            tree=Tree(list(names)),
            data=EventData(own),
            fixed=system.fixed[self._owners],
            lives=(EventLives.of(EventData(own).values("unreliability"), [e.law for e in own]),),
            structure=drawn_as(structure, logic.gates, list(names), logic.top),
        )

    def member_rows(self, rows: Rows) -> Rows:
        """Given a row for each estimate, return one for each basic event, with its label."""
        sizes, found = np.bincount(self._owners).tolist(), []
        for event, owner in zip(self.model.logic.events, self._owners.tolist(), strict=True):
            row = rows[owner] | {"name": event.name}
            if "cost" in row:
                row["cost"] /= sizes[owner]
            if self.has_groups:
                row["common_cause_group"] = event.group.name if event.group else None
            found.append(row)
        return self.labelled(found)

    def labelled(self, rows: Rows) -> Rows:
        labels = {event.name: event.element.label for event in self.model.logic.events}
        if not any(labels.values()):
            return rows
        return [row | {"label": labels.get(row["name"]) or None} for row in rows]

    def rate_warnings(self, rows: Rows) -> list[str]:
        """Name the events, given a row for each estimate, that no rate brings to their figure."""
        names = [
            shown(estimate.name)
            for estimate, row in zip(self.estimates, rows, strict=True)
            if estimate.law and row.get("failure_rate") is None and not row.get("weibull_scale")
        ]
        if not names:
            return []
        return [
            f"No failure rate alone gives the required probability of {listed(names)}, whose other "
            "parameters must change too. To keep such an event as it is, mark it as fixed with "
            "--parts."
        ]

    def curve(self) -> tuple[Array, Array]:
        """Return times up to the mission's, and the top's probability at each."""
        assert self.time is not None
        affordable = min(
            _CURVE_NODES / nodes_of(self._structure), _CURVE_EVENTS / len(self._events)
        )
        times = np.linspace(0, self.time, int(np.clip(affordable, _FEWEST_POINTS, _POINTS_DRAWN)))
        rows = [self.probabilities(self.model.estimates_at(time)) for time in times.tolist()]
        return times, self._structure.failure_probability(rows)

    def text(self, label: str, rows: Sequence[Mapping[str, Any]] = ()) -> str:
        """Return the model as one file, with the required values of any ``member_rows``."""
        expressions = {}
        for row, owner in zip(rows, self._owners.tolist(), strict=False):
            estimate, parameter = self.estimates[owner], row.get("failure_rate")
            parameter = row.get("weibull_scale") if parameter is None else parameter
            if row["unreliability"] == row.get("present_unreliability"):
                continue
            expressions[estimate.definition] = (
                law_element(estimate.law.with_parameter(parameter))
                if estimate.law and parameter is not None
                else constant(row["unreliability"])
            )
        return rewritten(self.model, expressions, self.time, label)
