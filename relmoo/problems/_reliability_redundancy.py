"""Continuous reliabilities under named cost laws, with or without a choice of counts."""

import time
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import (
    FRACTION,
    NON_NEGATIVE,
    POSITIVE,
    Array,
    at,
    choice,
    column,
    common_size,
    labels,
    number,
    ordered,
    whole_column,
)
from relmoo.errors import InputError
from relmoo.exact.internal import Continuous, ReliabilityRedundancySolver
from relmoo.problems._base import Design, Optimum, records
from relmoo.problems._laws import Law, LawLike, by_count, checked_law
from relmoo.problems._limited import Goals, LimitedProblem
from relmoo.problems._redundancy import MAX_UNITS
from relmoo.systems import Structure
from relmoo.systems.internal import checked_structure, circuit_of


class ReliabilityRedundancy(LimitedProblem):
    """Choose each subsystem's unit reliability r and its number n of active units.

    A subsystem uses ``amounts[resource]`` × ``laws[resource](n)``, by default in proportion to n.
    The resource named by ``cost`` is also multiplied by ``cost_law(r)``, which must rise. ``X``
    holds all the r and then all the n. Where several parts of the structure are independent
    copies of one subsystem, ``subsystem_of`` gives each part's subsystem. The other arguments are
    those of ``RedundancyAllocation``.

    The optimum is proven for one objective in series with a convex ``Law``.
    """

    _COUNTED = True

    def __init__(
        self,
        *,
        amounts: Mapping[str, ArrayLike],
        cost_law: LawLike,
        limits: Mapping[str, float] | None = None,
        laws: Mapping[str, LawLike] | None = None,
        cost: str = "cost",
        r_min: ArrayLike = 0.5,
        r_max: ArrayLike = 0.999999,
        min_units: ArrayLike = 1,
        max_units: ArrayLike = 10,
        structure: Structure | None = None,
        subsystem_of: ArrayLike | None = None,
        objectives: str | Iterable[str] = ("unreliability",),
        target: float | None = None,
        names: Iterable[str] | None = None,
        time_limit: float = 60.0,
    ) -> None:
        size = common_size(**{**amounts, "r_min": r_min, "r_max": r_max})
        self.names = names = labels(names, size)
        resources = [choice("resource", cost, amounts), *(name for name in amounts if name != cost)]
        goals = Goals(resources, limits, objectives, target)
        self._set_goals(goals)
        self.time_limit = number("time_limit", time_limit, POSITIVE)
        low, high = column("r_min", r_min, FRACTION, names), column("r_max", r_max, FRACTION, names)
        least = whole_column("min_units", min_units, 1, MAX_UNITS, names)
        most = whole_column("max_units", max_units, 1, MAX_UNITS, names)
        ordered(names, r_min=low, r_max=high)
        ordered(names, min_units=least, max_units=most)
        parts = np.arange(size) if subsystem_of is None else np.atleast_1d(subsystem_of)
        if not np.array_equal(np.unique(parts), np.arange(size)):
            raise InputError(f"subsystem_of must hold each of 0 to {size - 1}, and nothing else")
        self._variable_of = parts.astype(int)
        self.structure = checked_structure(structure, len(parts))
        with at("cost_law"):
            self._law = checked_law(cost_law, size)
            if (self._cost(high) < self._cost(low)).any() or not (self._cost(low) >= 0).all():
                raise InputError("the cost must be at least 0, and rise with the reliability")
        tables = []
        for name in [*resources, *(laws or {})]:
            with at(f"laws, {name}"):
                choice("resource", name, resources)
                table = by_count((laws or {}).get(name, "linear"), size, int(most.max()))
            amount = column(name, amounts[name], NON_NEGATIVE, names) * np.bincount(
                self._variable_of
            )
            tables.append(amount[:, None] * table)
        self._use = np.dstack(tables[: len(resources)])
        self._bounds = np.r_[low, least], np.r_[high, most]
        width = 2 * size if self._COUNTED else size
        both = [f"{name}: {what}" for what in ("reliability", "units") for name in names]
        super().__init__(
            objective_names=goals.objectives,
            variable_names=both if self._COUNTED else names,
            constraint_names=goals.constraints,
            lower=self._bounds[0][:width].copy(),
            upper=self._bounds[1][:width].copy(),
            integer=np.arange(width) >= size,
        )

    def _cost(self, r: Array) -> Array:
        return np.asarray(np.minimum(self._law(r), 1e150))

    def _parts(self, X: Array) -> tuple[Array, Array, Array]:
        """Return the counts, each subsystem's unreliability and its use of each resource."""
        size = len(self.names)
        r, units = X[:, :size], np.ones((len(X), size), dtype=np.intp)
        if self._COUNTED:
            units = np.fmin(np.fmax(np.rint(X[:, size:]), self.xl[size:]), self.xu[size:]).astype(
                np.intp
            )
        use = self._use[np.arange(size), units]
        use[:, :, 0] *= self._cost(r)
        return units, (1 - r) ** units, use

    def _fails(self, Q: Array) -> Array:
        Q = Q[:, self._variable_of]
        return circuit_of(self.structure).run(1 - Q, Q)[1]

    def _values(self, X: Array) -> tuple[Array, Array]:
        _, Q, use = self._parts(X)
        return self._goals.values(self._fails(Q), use.sum(axis=1), exact=not self._COUNTED)

    def _solver(self, ceilings: Array) -> ReliabilityRedundancySolver:
        (low, least), (high, most) = (np.split(end, 2) for end in self._bounds)
        counts = np.arange(self._use.shape[1])
        allowed = (counts >= least[:, None]) & (counts <= most[:, None])
        use = np.where(allowed[:, :, None], self._use, np.inf)
        smallest = use.min(axis=1)
        smallest[:, 0] *= self._cost(low)
        self._goals.refuse_shortage(smallest.sum(axis=0))
        model = Continuous(
            self.structure, self._variable_of, self._cost, low, high, np.ones(len(low))
        )
        convex = isinstance(self._law, Law) and self._law._is_convex_from(low)
        return ReliabilityRedundancySolver(
            model, use[:, :, 0], use[:, :, 1:], ceilings, convex, time.monotonic() + self.time_limit
        )

    def _solve(self, n_points: int) -> Optimum:
        goals, bound = self._goals, None
        ceilings = goals.ceilings()
        if self.target:
            ceilings[0] = -np.log1p((self.target - 1) * (1 - 1e-14))
        solver = self._solver(ceilings)
        if self.n_obj > 1:
            r, units = solver.front(goals.columns, n_points)
        elif goals.columns != [0] and not self.target:
            raise InputError(
                "minimising a resource alone needs a target. For the most reliability within the "
                "limits, set objectives to unreliability"
            )
        else:
            r, units, bound = solver.best(goals.columns[0])
        X = np.c_[r, units][:, : self.n_var]
        X = X[self._feasible(X)]
        if not len(X):
            r, units, bound = self._solver(np.r_[np.inf, ceilings[1:]]).best(0)
            perfect = solver.model.hazards(*np.split(self._bounds[1][None], 2, axis=1))[0]
            reachable = float(np.exp(-solver.model.hazards(r, units)[0])) if len(r) else None
            raise goals.failure(
                max(bound or 0, perfect) > ceilings[0] or bound == np.inf, reachable
            )
        if self.n_obj > 1 or bound is None:
            return Optimum(X if self.n_obj > 1 else X[:1], False)
        bound = float(-np.expm1(-bound)) if goals.columns == [0] else bound
        value = self._values(X[:1])[0][0, 0]
        return Optimum(X[:1], bool(value - bound <= 1e-9 * value), min(bound, value))

    def _design_columns(self) -> tuple[str, ...]:
        return ("unit_reliability", "units") if self._COUNTED else ("reliability",)

    def _describe(self, x: Array) -> Design:
        units, Q, use = self._parts(x[None])
        fails, resources = float(self._fails(Q)[0]), self._goals.resources
        columns: dict[str, Any] = {"reliability": x}
        if self._COUNTED:
            columns = {
                "units": units[0],
                "unit_reliability": x[: len(self.names)],
                "reliability": 1 - Q[0],
            }
        subsystems = records(self.names, **columns, **dict(zip(resources, use[0].T, strict=True)))
        totals = dict(zip(resources, use[0].sum(axis=0).tolist(), strict=True))
        return Design({"reliability": 1 - fails, **totals, "unreliability": fails}, subsystems)


class ContinuousAllocation(ReliabilityRedundancy):
    """Choose each part's reliability r on any structure, at a cost of ``cost`` × ``cost_law(r)``.

    By default the cost is minimised for the ``target``. ``X`` holds the reliabilities. See
    ``ReliabilityRedundancy`` for the rest.
    """

    _COUNTED = False

    def __init__(
        self,
        *,
        cost: ArrayLike,
        cost_law: LawLike,
        target: float | None = None,
        budget: float | None = None,
        r_min: ArrayLike = 0.5,
        r_max: ArrayLike = 0.999999,
        structure: Structure | None = None,
        subsystem_of: ArrayLike | None = None,
        objectives: str | Iterable[str] = ("cost",),
        names: Iterable[str] | None = None,
    ) -> None:
        super().__init__(
            amounts={"cost": cost},
            cost_law=cost_law,
            limits={} if budget is None else {"cost": number("budget", budget, POSITIVE)},
            r_min=r_min,
            r_max=r_max,
            max_units=1,
            structure=structure,
            subsystem_of=subsystem_of,
            objectives=objectives,
            target=target,
            names=names,
        )
