"""Carries hazards up a tree of groups of like units, and through a structure, with their slopes."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from relmoo.common import Array, first, shown
from relmoo.errors import InputError
from relmoo.systems._compiled import circuit_of
from relmoo.systems._groups import GRID, active_group, cold_group, standby_failures
from relmoo.systems._lives import hazard
from relmoo.systems._repair import is_convex_with_repair, repaired_group
from relmoo.systems._structure import Structure
from relmoo.systems._tree import TOP, Tree
from relmoo.systems._voting import Redundancy

#: Standby of units without a constant failure rate takes convolutions, so these are limited.
MOST_AGEING_PARTS, MOST_AGEING_UNITS = 200, 50
#: The relative step of a central difference, which then has about ten digits.
_STEP = 1e-5
#: Rows times nodes that are worked on at a time, which bounds the memory.
_BATCH = 2**20


class Carried(NamedTuple):
    """For rows of designs: the system's hazard, one unit's of each node, and the slopes.

    A slope is that of the system's hazard in the hazard of all of a part's units at once.
    """

    total: Array
    units: Array
    slopes: Array


class Blocks:
    """``shapes`` has each node's Weibull shape, which is 1 for a constant rate.

    Arrays of hazards have a row for each design and a column for each node, of which only the
    parts' are read.
    """

    def __init__(
        self, tree: Tree, redundancy: Redundancy, shapes: Array, structure: Structure | None
    ) -> None:
        self.tree, self.redundancy, self.shapes, self.structure = (
            tree,
            redundancy,
            shapes,
            structure,
        )
        self._required = tree.quantity - redundancy.spares
        is_redundant = redundancy.spares > 0
        holds = tree.sum_up(np.where(is_redundant | tree.is_part, 1.0 * is_redundant, np.nan))
        within = np.bincount(tree.parent + 1, holds, len(tree) + 1)[1:]
        wears = tree.sum_of_parts(1.0 * (shapes != 1))
        #: The nodes of which one unit has a constant failure rate.
        self.is_exponential: Array = (within == 0) & (wears == 0)
        self._is_ageing = redundancy.is_cold & ~self.is_exponential
        self._levels = []
        for nodes in reversed(tree.levels):
            nodes = nodes[tree.parent[nodes].argsort(kind="stable")]
            parents, starts = np.unique(tree.parent[nodes], return_index=True)
            self._levels.append((nodes, nodes[is_redundant[nodes]], parents, starts))

    @property
    def is_convex(self) -> bool:
        """Whether a mission's hazard is known to be convex in those of the parts."""
        return self._is_tree and not self._is_ageing.any()

    @cached_property
    def is_convex_with_repair(self) -> bool:
        own = self.redundancy
        rules = (self._required.astype(int), own.spares, own.is_cold, own.common_cause)
        kinds = set(zip(*(rule[own.spares > 0].tolist() for rule in rules), strict=True))
        return self._is_tree and all(is_convex_with_repair(*kind) for kind in kinds)

    @property
    def has_ageing_standby(self) -> bool:
        return bool(self._is_ageing.any())

    @property
    def _is_tree(self) -> bool:
        return self.structure is None or self.structure.is_series

    def mission(self, hazards: Array, slopes: bool = False) -> Carried:
        """Take hazards over one span of time without repair."""
        step = max(_BATCH // len(self.tree), 1)
        batches = [
            self._mission(hazards[k : k + step], slopes) for k in range(0, len(hazards), step)
        ]
        return Carried(*map(np.concatenate, zip(*batches, strict=True)))

    def _mission(self, hazards: Array, slopes: bool) -> Carried:
        own = self.redundancy

        def groups(nodes: Array, units: Array) -> tuple[Array, Array]:
            beta, found = own.common_cause[nodes], np.empty((2, *units.shape))
            for formula, is_own in (
                (active_group, ~own.is_cold[nodes]),
                (cold_group, own.is_cold[nodes]),
            ):
                alone = (1 - beta[is_own]) * units[:, is_own]
                rules = self._required[nodes[is_own]], own.spares[nodes[is_own]]
                found[:, :, is_own] = formula(alone, *rules)
            total, slope = beta * units + found[0], beta + (1 - beta) * found[1]
            for position in np.flatnonzero(self._is_ageing[nodes]).tolist():
                total[:, position] = self._ageing[nodes[position]].hazard(hazards)
                slope[:, position] = 1
            return total, slope

        total, units, local, outer = self._up(hazards, groups, slopes)
        if not slopes:
            return Carried(total, units, np.empty((len(total), 0)))
        found = self._down(local) * outer
        for node, group in self._ageing.items():
            found[:, group.parts] = found[:, [node]] * group.slopes(hazards)
        return Carried(total, units, found)

    def steady(self, hazards: Array, rates: Array | None = None) -> tuple[Carried, Carried | None]:
        """Take -ln of availabilities. Given the parts' rates of failure, also carry those up."""
        own, failures = self.redundancy, np.tile(self.tree.quantity, (len(hazards), 1))

        def groups(nodes: Array, units: Array) -> tuple[Array, Array]:
            rules = own.spares[nodes], own.is_cold[nodes], own.common_cause[nodes]
            found = repaired_group(units, self._required[nodes], *rules)
            failures[:, nodes] = found.failures
            return found.hazard, found.slope

        total, units, local, outer = self._up(hazards, groups, slopes=True)
        down = Carried(total, units, self._down(local) * outer)
        if rates is None:
            return down, None
        weights = self._down(failures) * outer
        system_rate = (weights * rates)[:, self.tree.is_part].sum(axis=1)
        unit_rates = self._summed(rates, lambda nodes, own: (failures[:, nodes] * own, 0))[0]
        return down, Carried(system_rate, unit_rates, weights)

    def _summed(
        self, values: Array, groups: Callable[[Array, Array], tuple[Array, Array | float]]
    ) -> tuple[Array, Array, Array]:
        """Return each node's value for one unit and for all, and the slope between the two."""
        units, wholes = np.array(values, dtype=float), np.empty(values.shape)
        local = np.tile(self.tree.quantity, (len(values), 1))
        for nodes, redundant, parents, starts in self._levels:
            wholes[:, nodes] = units[:, nodes] * self.tree.quantity[nodes]
            if len(redundant):
                wholes[:, redundant], local[:, redundant] = groups(redundant, units[:, redundant])
            if parents[0] != TOP:
                units[:, parents] = np.add.reduceat(wholes[:, nodes], starts, axis=1)
        return units, wholes, local

    def _up(
        self, hazards: Array, groups: Callable[[Array, Array], tuple[Array, Array]], slopes: bool
    ) -> tuple[Array, Array, Array, Array | float]:
        """Return the total, the units, each node's own slope, and the structure's slope in it."""
        units, wholes, local = self._summed(hazards, groups)
        if self.structure is None:
            # One memory layout gives one order of summation, whatever the number of rows.
            return np.ascontiguousarray(wholes[:, self.tree.levels[0]]).sum(axis=1), units, local, 1
        own = wholes[:, self.tree.is_part]
        works, fails, birnbaum = circuit_of(self.structure).run(
            np.exp(-own), -np.expm1(-own), slopes
        )
        outer = np.ones(hazards.shape)
        if slopes:
            outer[:, self.tree.is_part] = birnbaum * np.exp(-own) / works.clip(1e-300)[:, None]
        return hazard(works, fails), units, local, outer

    def _down(self, local: Array) -> Array:
        return self.tree.product_down(local.T).T

    @cached_property
    def _ageing(self) -> dict[int, "_AgeingStandby"]:
        tree, ageing = self.tree, self._is_ageing
        if (node := first(ageing & tree.inside(ageing))) is not None:
            raise InputError(
                f"{shown(tree.names[node])} is standby within standby. That needs units with a "
                "constant failure rate in the inner group; make one of the two active"
            )
        if (tree.marked_down(ageing) & tree.is_part).sum() > MOST_AGEING_PARTS or (
            tree.quantity[ageing] > MOST_AGEING_UNITS
        ).any():
            raise InputError(
                "standby of units that wear out or hold redundancy is limited to "
                f"{MOST_AGEING_PARTS} parts in all, and to {MOST_AGEING_UNITS} units in a group"
            )
        return {node: _AgeingStandby(self, node) for node in np.flatnonzero(ageing).tolist()}


class _AgeingStandby:
    """A cold group whose unit has no constant rate, so that its whole life's curve counts."""

    def __init__(self, whole: Blocks, node: int) -> None:
        tree, own = whole.tree, whole.redundancy
        is_inside = tree.marked_down(np.arange(len(tree)) == node)
        self._nodes, self.parts = (
            np.flatnonzero(is_inside),
            np.flatnonzero(is_inside & tree.is_part),
        )
        is_below = self._nodes != node
        parents = np.where(is_below, self._nodes.searchsorted(tree.parent[self._nodes]), TOP)
        self._unit = Blocks(
            Tree([""] * len(parents), parents, np.where(is_below, tree.quantity[self._nodes], 1)),
            Redundancy(*(rule[self._nodes] * is_below for rule in vars(own).values())),
            whole.shapes[self._nodes],
            None,
        )
        self._spares, self._beta = int(own.spares[node]), float(own.common_cause[node])
        self._required = int(tree.quantity[node]) - self._spares
        self._growth = GRID[:, None] ** self._unit.shapes

    def hazard(self, hazards: Array) -> Array:
        curves = [self._unit.mission(row * self._growth).total for row in hazards[:, self._nodes]]
        unit = np.array(curves)
        life = -np.expm1(-(1 - self._beta) * unit)
        fails = standby_failures(life, life, self._required, self._spares)[:, -1]
        return np.asarray(self._beta * unit[:, -1] + hazard(1 - fails, fails))

    def slopes(self, hazards: Array) -> Array:
        found = np.zeros((len(hazards), len(self.parts)))
        for position, part in enumerate(self.parts.tolist()):
            higher, lower = hazards.copy(), hazards.copy()
            step = _STEP * hazards[:, part]
            higher[:, part] += step
            lower[:, part] -= step
            rise = self.hazard(higher) - self.hazard(lower)
            found[:, position] = np.maximum(rise, 0) / np.where(step > 0, 2 * step, 1)
        return found
