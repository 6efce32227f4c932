"""Puts a redundancy problem to the exact solver, and explains it when there is no design."""

from collections.abc import Callable, Sequence

import numpy as np

from relmoo.common import Array, listed, shown, with_allowance
from relmoo.exact.internal import HAZARD, Choice, best_options
from relmoo.problems._grading import largest_gap
from relmoo.problems._redundancy_system import RedundantSystem, capped_product, log_amounts
from relmoo.problems._results import Optimum
from relmoo.systems.internal import circuit_of


class RedundancySolver:
    """Finds the best designs of a system. ``values`` gives F and G for rows of designs.

    The exact solver only adds resources up, so it is given the logarithm of a multiplied one.
    """

    def __init__(
        self,
        system: RedundantSystem,
        values: Callable[[Array], tuple[Array, Array]],
        time_limit: float,
    ) -> None:
        self._system, self._values, self._time_limit = system, values, time_limit
        self._goals, self._layout = system.goals, system.layout

    def solve(self) -> Optimum:
        """Return the optimum or the whole front, or raise InfeasibleError."""
        goals = self._goals
        X, found = self._choose(goals.columns, goals.ceilings())
        is_feasible = self._feasible(X)
        if not is_feasible.any():
            return self._without_design(found)
        X = X[is_feasible]
        if found.proven:
            return Optimum(X)
        if found.floors is None:
            return Optimum(X, proven=False, bound=self._in_own_units(found.bound))
        values = self._values(X)[0][:, goals.columns.index(min(goals.columns))]
        floors = np.array([self._in_own_units(floor) for floor in found.floors[is_feasible]])
        gap = largest_gap(values, floors)
        return Optimum(X, proven=False, front_gap=gap if gap < np.inf else None)

    def most_reliable(self) -> tuple[Array, Choice]:
        """Return the most reliable design within the limits, whether or not it meets the target."""
        ceilings = self._goals.ceilings()
        ceilings[HAZARD] = np.inf
        return self._choose([HAZARD], ceilings, must_be_feasible=False)

    def _feasible(self, X: Array) -> Array:
        return np.asarray((self._values(X)[1] <= 0).all(axis=1))

    def _room(self, ceilings: Array) -> Array:
        """Return what each subsystem may use of each resource, if the others use their least."""
        multiplied = self._system.multiplied
        least = np.array([parts.least_use() for parts in self._layout.options])
        smallest = least.sum(axis=0)
        smallest[multiplied] = capped_product(least[:, multiplied].T)
        self._goals.refuse_shortage(smallest)
        spare = with_allowance(ceilings[1:]) - smallest
        spare[multiplied] = np.inf
        return np.asarray(least + spare)

    def _choose(
        self, columns: Sequence[int], ceilings: Array, must_be_feasible: bool = True
    ) -> tuple[Array, Choice]:
        """Minimise some columns within the ceilings. Return the designs, and what is proven."""
        layout = self._layout
        rooms = zip(layout.options, self._room(ceilings), strict=True)
        rows, tables, complete = zip(*(parts.choices(room) for parts, room in rooms), strict=True)
        if not all(map(len, tables)):
            no_designs = np.empty((0, len(layout.variable_names)))
            return no_designs, Choice(np.empty((0, len(rows))), all(complete))
        in_logarithms = [1 + k for k in self._system.multiplied]
        for table in tables:
            table[:, in_logarithms] = log_amounts(table[:, in_logarithms])
        ceilings[in_logarithms] = np.log(ceilings[in_logarithms])

        def designs(picks: Array) -> Array:
            return layout.encoded([own[k] for own, k in zip(rows, picks.T, strict=True)])

        def accepts(picks: Array) -> bool:
            return not must_be_feasible or bool(self._feasible(designs(picks[None]))[0])

        structure = self._system.structure
        found = best_options(structure, tables, ceilings, columns, self._time_limit, accepts)
        return designs(found.picks), found if all(complete) else Choice(found.picks, False)

    def _without_design(self, found: Choice) -> Optimum:
        """Fall back on the most reliable design if the search ran out of time, or else say why."""
        if not self._goals.target:
            raise self._goals.failure(found.proven, None)
        best, other = self.most_reliable()
        if not len(best):
            raise self._goals.failure(found.proven or other.proven, None)
        if self._feasible(best)[0]:
            return Optimum(best, proven=False, bound=self._in_own_units(found.bound))
        unreliability = self._system.figures(*self._layout.decoded(best))[1][0]
        raise self._goals.failure(other.proven, unreliability, self._common_causes())

    def _common_causes(self) -> str:
        """Name the common causes if they keep even the most units from the target."""
        system, options, target = self._system, self._layout.options, self._goals.target
        floors = np.array([[parts.fails.min() for parts in options]])
        least = float(circuit_of(system.structure).run(1 - floors, floors)[1][0])
        order = np.argsort(-floors[0], kind="stable").tolist()
        names = [shown(system.names[k]) for k in order if options[k].rules.common_cause]
        if not names or target is None or least <= target.unreliability:
            return ""
        return (
            f"With the common cause of {listed(names)}, even max_units of the best parts give "
            f"{target.in_own_terms(least)}. "
        )

    def _in_own_units(self, bound: float | None) -> float | None:
        """Undo the logarithm in a bound on a multiplied resource."""
        resource = min(self._goals.columns) - 1
        if bound is not None and resource in self._system.multiplied:
            return float(np.exp(bound))
        return bound
