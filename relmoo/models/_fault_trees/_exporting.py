"""Writes a system as a fault tree, so that another tool can confirm its probability of failure.

Redundant units are events of their own. Like units in series are one event with their summed rate.
A group that gates cannot express, such as cold standby, is one event with its computed probability.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from relmoo.common import Array
from relmoo.formats import HOURS_A_YEAR, Element, Law, TreeWriter, constant, document, law_element
from relmoo.systems import Structure
from relmoo.systems.internal import (
    TOP,
    Blocks,
    Mission,
    Redundancy,
    System,
    Target,
    Tree,
    gates_of,
    hazard,
)

MAX_EVENTS = 200_000
_TOP_GATE = "system"


def _vote_gates(writer: TreeWriter, structure: Structure, parts: Sequence[Element]) -> Element:
    gates, top = gates_of(structure)
    built: dict[int, Element] = dict(enumerate(parts))
    needed = {top}
    for ref in range(top, 0):
        needed.update(gates[~ref].inputs if ref in needed else ())
    for ref in sorted((ref for ref in needed if ref < 0), reverse=True):
        gate = gates[~ref]
        inputs = [built[source] for source in gate.inputs]
        if gate.diagram is None:
            built[ref] = writer.gate("gate", len(inputs) - gate.k + 1, inputs)
            continue
        # In a coherent structure, what fails with an input working also fails without it.
        nodes: list[Element | None] = [None, None]
        for position, works, fails in gate.diagram.nodes.tolist():
            both = [own for own in (inputs[position], nodes[fails]) if own]
            ways = [writer.gate("gate", len(both), both), nodes[works]]
            nodes.append(writer.gate("gate", 1, [way for way in ways if way]))
        assert nodes[-1] is not None
        built[ref] = nodes[-1]
    return built[top]


class SystemExport:
    """``rows`` has one unit's figures for each part. ``importance`` multiplies their hazards."""

    def __init__(
        self,
        system: System,
        target: Target,
        rows: Sequence[Mapping[str, Any]],
        importance: Array | float = 1.0,
    ) -> None:
        self._system, self._tree, self._groups = system, system.tree, system.groups
        self._rows, self._importance = rows, importance + np.zeros(len(system.tree))
        self._rates, self._scales = self._column("failure_rate"), self._column("weibull_scale")
        has_downtime = all(row.get("availability") is not None for row in rows)
        self.is_steady = has_downtime and (target.counts_repairs or not target.has_mission)
        is_group = self._groups.spares > 0
        #: The nodes of which one unit holds no spares.
        self._is_plain = np.ones(len(self._tree), dtype=bool)
        for level in reversed(self._tree.levels[1:]):
            holders = level[is_group[level] | ~self._is_plain[level]]
            self._is_plain[self._tree.parent[holders]] = False
        has_cause = self._groups.common_cause > 0
        is_whole = self._groups.is_cold | (has_cause & (self.is_steady | ~self._is_plain))
        self._is_whole = is_group & is_whole & ~self._tree.inside(is_group & is_whole)
        self._runs_for_mission = not target.has_mission and not self._is_whole.any()
        self._mission = Mission(
            system, target if target.has_mission else replace(target, time=None)
        )
        #: The time of the laws: the mission's if that is known, or else the format's usual one.
        self.time = target.time if target.has_mission else HOURS_A_YEAR
        self._hours = self._mission.duty_cycles * (self.time or np.nan)
        self._writer = TreeWriter()

    def _column(self, key: str) -> Array:
        values = np.full(len(self._tree), np.nan)
        values[self._tree.is_part] = np.array([row.get(key) for row in self._rows], dtype=float)
        return values

    @cached_property
    def _hazards(self) -> Array:
        works = "availability" if self.is_steady else "reliability"
        R, Q = self._column(works), self._column(f"un{works}")
        found = hazard(R, np.where(np.isnan(Q), 1 - R, Q))
        if not self.is_steady and not self._mission.target.has_mission:
            worn = (self._hours / self._scales) ** self._system.shapes
            found = np.where(np.isnan(self._scales), self._rates * self._hours, worn)
        return np.where(self._tree.is_part, found * self._importance, 0)

    def _carried(self, blocks: Blocks, hazards: Array) -> Any:
        return blocks.steady(hazards[None])[0] if self.is_steady else blocks.mission(hazards[None])

    @cached_property
    def probability(self) -> float:
        """The top event's, at ``time``; NaN if the rows do not tell."""
        if np.isnan(self._hazards).any():
            return math.nan
        return -math.expm1(-self._carried(self._system.blocks, self._hazards).total[0])

    @cached_property
    def _whole_hazards(self) -> dict[int, float]:
        """Each group that is one event is put alone into an assembly, whose hazard is its own."""
        tree, nodes = self._tree, np.flatnonzero(self._is_whole)
        holders, parents = len(tree) + np.arange(len(nodes)), tree.parent.copy()
        parents[nodes] = holders
        extra = np.zeros(len(nodes), dtype=int)
        blocks = Blocks(
            Tree(
                [""] * (len(tree) + len(nodes)),
                np.r_[parents, extra + TOP],
                np.r_[tree.quantity, extra + 1],
            ),
            Redundancy(
                *(np.r_[rule, extra.astype(rule.dtype)] for rule in vars(self._groups).values())
            ),
            np.r_[self._system.shapes, extra + 1],
            None,
        )
        units = self._carried(blocks, np.r_[self._hazards, extra]).units[0]
        return dict(zip(nodes.tolist(), units[holders].tolist(), strict=True))

    def _expression(self, node: int, factor: float) -> Element:
        hours, factor = float(self._hours[node]), factor * float(self._importance[node])
        has_law = not self.is_steady and math.isfinite(hours) and factor > 0
        duty_cycle = hours / HOURS_A_YEAR if self._runs_for_mission else 1
        if has_law and math.isfinite(scale := self._scales[node]):
            shape = float(self._system.shapes[node])
            law = Law("Weibull", (scale / duty_cycle / factor ** (1 / shape), shape, 0, hours))
        elif has_law and math.isfinite(rate := self._rates[node]):
            law = Law("exponential", (rate * factor * duty_cycle, hours))
        else:
            return constant(-math.expm1(-factor / self._importance[node] * self._hazards[node]))
        return law_element(law, self._runs_for_mission)

    @cached_property
    def _children(self) -> dict[int, list[int]]:
        children: dict[int, list[int]] = {}
        for node, parent in enumerate(self._tree.parent.tolist()):
            children.setdefault(parent, []).append(node)
        return children

    def _unit(self, node: int, suffix: str, factor: float) -> Element:
        """Return the failure of one unit, whose hazards are multiplied by the factor."""
        label = self._tree.labels[node] + suffix
        if self._tree.is_part[node]:
            return self._writer.event(label, self._expression(node, factor))
        return self._writer.gate(
            label, 1, [self._all(own, suffix, factor) for own in self._children[node]]
        )

    def _all(self, node: int, suffix: str, factor: float) -> Element:
        """Return the failure of a node's units as a whole."""
        writer, label = self._writer, self._tree.labels[node] + suffix
        quantity, spares = self._tree.quantity[node], int(self._groups.spares[node])
        if self._is_whole[node]:
            return writer.event(label, constant(-math.expm1(-self._whole_hazards[node])))
        if quantity == 1 or (not spares and self._is_plain[node]):
            return self._unit(node, suffix, factor * quantity)
        beta = float(self._groups.common_cause[node])
        units = [self._unit(node, f"{suffix} {k + 1}", 1 - beta) for k in range(int(quantity))]
        group = writer.gate(f"{label} units" if beta else label, spares + 1, units)
        if not beta:
            return group
        return writer.gate(label, 1, [group, self._unit(node, f"{suffix} common cause", beta)])

    def _events(self) -> float:
        is_merged = self._is_whole | (self._is_plain & (self._groups.spares == 0))
        units = np.where(is_merged, 1, self._tree.quantity + (self._groups.common_cause > 0))
        return float(self._tree.product_down(units)[self._tree.is_part].sum())

    def text(self, title: str) -> str:
        if self._events() > MAX_EVENTS:
            return no_tree(title, f"it would pass the limit of {MAX_EVENTS:,} events")
        if math.isnan(self.probability):
            return no_tree(title, "not every part has a probability of failure")
        structure = self._system.structure
        nodes = np.flatnonzero(self._tree.is_part) if structure else np.array(self._children[TOP])
        inputs = [self._all(node, "", 1.0) for node in nodes.tolist()]
        if structure is not None:
            inputs = [_vote_gates(self._writer, structure, inputs)]
        self._writer.gate(_TOP_GATE, 1, inputs)
        figure = "unavailability in the steady state" if self.is_steady else "unreliability"
        span = f" over {self.time:,.12g} h" if self.time and not self.is_steady else ""
        return self._writer.text(
            f"{title}. The top event's probability is the system's {figure}{span}, which relmoo "
            f"computes as {self.probability:.9g}."
        )


def no_tree(title: str, reason: str) -> str:
    """Return a file that says why it holds no tree, and so replaces any earlier one."""
    return document(f"{title}. No fault tree is written, because {reason}.")
