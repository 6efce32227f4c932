"""A system over the time that its target covers, in one currency: hazard, or -ln R."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from relmoo.common import ROUNDING, Array, first, with_allowance
from relmoo.errors import InfeasibleError, InputError
from relmoo.systems._lives import hazard
from relmoo.systems._system import System
from relmoo.systems._target import Target
from relmoo.systems._tree import TOP

#: The fields that give a part's present life.
PRESENT = ("failure_rate", "mtbf", "reliability", "unreliability")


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
        stated = [values for life in system.lives for values in life.stated().values()]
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


def refuse_fixed_excess(taken: float, allowed: float, any_free: bool) -> None:
    """Raise if the fixed parts of a series system miss the target, or leave free ones nothing."""
    if taken > with_allowance(allowed) or (any_free and with_allowance(taken) >= allowed):
        raise InfeasibleError(
            f"the fixed parts alone take {taken / allowed:.1%} of what the target allows. "
            "Relax the target, or free some of them"
        )
