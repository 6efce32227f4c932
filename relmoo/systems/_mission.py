"""A system over the time that its target covers, in one currency: hazard, or -ln R."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from relmoo.common import ROUNDING, Array, first, with_allowance
from relmoo.errors import InfeasibleError, InputError
from relmoo.systems._lives import hazard, mean_over_scale
from relmoo.systems._survival import Survival
from relmoo.systems._system import System
from relmoo.systems._target import Target
from relmoo.systems._tree import TOP

#: The fields that give a part's present life.
PRESENT = ("failure_rate", "mtbf", "reliability", "unreliability", "weibull_scale")
#: What an availability is reached by.
IMPROVEMENTS = ("mtbf", "mttr", "both")


@dataclass(frozen=True, eq=False)
class Mission:
    """With a rate as the target and no mission time, hazards are those of one hour."""

    system: System
    target: Target

    @cached_property
    def hours(self) -> Array:
        """Each node's hours of operation, which it may take from its assembly."""
        system, tree, whole = self.system, self.system.tree, self.target.hours
        hours = np.full(len(tree), np.nan)
        if self.target.has_mission:
            hours = system.values("operating_time")
        if (node := first(hours > whole)) is not None:
            raise InputError(
                f"{system.data.place(node, 'operating_time')}: {hours[node]:g} h is longer than "
                "the mission. Change --time, or leave the column out with --column operating_time="
            )
        duty_cycle = system.values("duty_cycle", 1)
        for nodes in tree.levels:
            above = np.where(tree.parent[nodes] == TOP, whole, hours[tree.parent[nodes]])
            hours[nodes] = np.where(np.isnan(hours[nodes]), above * duty_cycle[nodes], hours[nodes])
        return hours

    @property
    def duty_cycles(self) -> Array:
        """The share of the system's hours in which each node runs."""
        return np.asarray(self.hours / self.target.hours)

    def rates(self, hazards: Array) -> Array:
        """Return one over the mean life of units with such hazards, in operating hours."""
        shapes = self.system.shapes
        if self.target.has_mission and (shapes != 1).any():
            hazards = hazards ** (1 / shapes) / mean_over_scale(shapes)
        return np.asarray(hazards / self.hours)

    def calendar_rates(self, hazards: Array) -> Array:
        """Return the same for each hour of the system."""
        return np.asarray(self.rates(hazards) * self.duty_cycles)

    def hazards_at(self, calendar_rates: Array) -> Array:
        """Undo ``calendar_rates``."""
        shapes, hazards = self.system.shapes, calendar_rates * self.target.hours
        if self.target.has_mission and (shapes != 1).any():
            return np.asarray((hazards * mean_over_scale(shapes)) ** shapes)
        return np.asarray(hazards)

    def survival(self, hazards: Array) -> Survival:
        """Return the system's life in hours; in missions, if their length is not known."""
        shapes = self.system.shapes
        with np.errstate(divide="ignore"):
            if self.target.has_mission:
                logs = np.log(hazards) - shapes * np.log(self.target.time or 1)
            else:
                logs = shapes * np.log(hazards * mean_over_scale(shapes))
        return Survival(self.system.blocks, logs)

    def as_shares(self, hazards: Array) -> Array:
        """Return what a handbook method shares out, given hazards."""
        return hazards

    def of_shares(self, shares: Array) -> Array:
        """Undo ``as_shares``."""
        return shares

    @property
    def warnings(self) -> list[str]:
        if self.target.has_mission or "operating_time" not in self.system.data:
            return []
        return [
            "The operating times are not used, so every part counts as running all the time. Give "
            "the mission's hours with --time, or leave the column out with --column operating_time="
        ]

    @cached_property
    def present(self) -> Array:
        """Each node's present hazard; NaN if it is not given, or takes a mission time to tell."""
        found = np.full(len(self.system.tree), np.nan)
        for life in self.system.lives:
            own = life.hazard(self.hours, self.target.has_mission)
            found = np.where(np.isnan(found), own, found)
        return found

    @cached_property
    def present_probabilities(self) -> tuple[Array, Array]:
        """Each node's reliability and unreliability, to the last digit where they are stated."""
        works, fails = np.exp(-self.present), -np.expm1(-self.present)
        stated_works, stated_fails = map(self.system.stated, ("reliability", "unreliability"))
        # A stated figure may be for other hours than the mission's.
        is_stated = np.isclose(hazard(stated_works, stated_fails), self.present, ROUNDING, 0)
        return np.where(is_stated, stated_works, works), np.where(is_stated, stated_fails, fails)

    def present_of(self, nodes: Array, relative: bool = False) -> Array:
        """Return the present hazards, which the marked nodes must have; or any multiple of them."""
        system = self.system
        if system.life_fault:
            raise InputError(system.life_fault)
        if not system.lives:
            raise InputError(
                f"fixed parts and --keep-present need a column for {' or '.join(PRESENT)}"
            )
        # A Weibull shape alone tells nothing of how often a part fails.
        stated = [system.stated(field) for field in PRESENT]
        field = next((field for field in PRESENT if field in system.data), PRESENT[0])
        system.refuse_gaps(nodes & np.isnan(stated).all(axis=0), field)
        candidates = [self.present]
        if relative:
            duty_cycle = system.tree.product_down(system.values("duty_cycle", 1))
            candidates += [life.relative_hazard(duty_cycle) for life in system.lives]
        for hazards in candidates:
            if not np.isnan(hazards[nodes]).any():
                return hazards
        raise InputError(
            "converting between reliabilities and failure rates needs a mission time; give --time"
        )


@dataclass(frozen=True, eq=False)
class Operation(Mission):
    """A repaired system in the steady state, whose hazards are -ln of availabilities.

    ``running`` is the same system with its hazards of failure. What is shared out is MTTR / MTBF.
    """

    running: Mission
    improve: str

    @classmethod
    def of(cls, running: Mission, improve: str) -> Self:
        """A part whose kept figure leaves it no downtime takes no share, and stays as it is."""
        system = running.system
        own = cls(system, running.target, running, improve)
        kept = np.ones(len(system.tree))
        if improve != "mttr":
            kept = own.known_repair_times()
        if improve != "mtbf":
            kept = kept * own.known_rates()
        is_never_down = system.tree.is_part & (kept == 0)
        fixed = replace(system, fixed=system.fixed | is_never_down)
        return replace(own, system=fixed) if is_never_down.any() else own

    def known_rates(self, nodes: Array | None = None) -> Array:
        """Return the failures in an hour of the system, which the marked nodes must have."""
        marked = self.system.tree.is_part if nodes is None else nodes
        return self.running.calendar_rates(self.running.present_of(marked))

    def known_repair_times(self, nodes: Array | None = None) -> Array:
        system = self.system
        if "mttr" not in system.data:
            raise InputError(
                "this needs each part's present mttr, the mean time to repair. If a column holds "
                "it, say so, as in --column mttr=HEADER"
            )
        marked = system.tree.is_part if nodes is None else nodes
        system.refuse_gaps(marked & np.isnan(system.repair_times), "mttr")
        return system.repair_times

    @cached_property
    def present(self) -> Array:
        ratios = self.running.calendar_rates(self.running.present) * self.system.repair_times
        return np.asarray(np.log1p(ratios))

    def present_of(self, nodes: Array, relative: bool = False) -> Array:
        self.known_rates(nodes)
        if relative and self.target.measure == "mttr" and "mttr" not in self.system.data:
            # The handbook's rule for a new design gives every unit the same downtime.
            return np.ones(len(nodes))
        self.known_repair_times(nodes)
        return self.present

    def as_shares(self, hazards: Array) -> Array:
        return np.asarray(np.expm1(hazards))

    def of_shares(self, shares: Array) -> Array:
        return np.asarray(np.log1p(shares))

    def requirements(self, hazards: Array) -> tuple[Array, Array]:
        """Return the hazards of ``running`` and the repair times that give these hazards."""
        running, ratios = self.running, np.expm1(hazards)
        rates, hours = running.calendar_rates(running.present), self.system.repair_times
        is_kept = (hazards == self.present) | self.system.fixed
        with np.errstate(divide="ignore", invalid="ignore"):
            if self.improve != "mtbf":
                needed = ratios / rates
                needed = needed if self.improve == "mttr" else np.sqrt(needed * hours)
                hours = np.where(is_kept, hours, needed)
            if self.improve == "mttr":
                return running.present, hours
            new = running.hazards_at(np.where(hours > 0, ratios / hours, 0))
        return np.where(is_kept, running.present, new), hours


def refuse_fixed_excess(taken: float, allowed: float, any_free: bool) -> None:
    """Raise if the fixed parts of a series system miss the target, or leave free ones nothing."""
    if taken > with_allowance(allowed) or (any_free and with_allowance(taken) >= allowed):
        raise InfeasibleError(
            f"the fixed parts alone take {taken / allowed:.1%} of what the target allows. "
            "Relax the target, or free some of them"
        )
