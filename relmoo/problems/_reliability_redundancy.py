"""Continuous reliabilities under named cost laws, with or without a choice of counts."""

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
    with_allowance,
)
from relmoo.errors import InfeasibleError, InputError
from relmoo.exact.internal import (
    COST,
    HAZARD,
    Constraint,
    ContinuousModel,
    ContinuousSolver,
    ReliabilityRange,
)
from relmoo.problems._grading import gap_of, graded
from relmoo.problems._laws import LawCurve, LawLike, by_count, checked_law
from relmoo.problems._limited import Goals, LimitedProblem
from relmoo.problems._redundancy import MAX_UNITS
from relmoo.problems._results import Design, Optimum, records
from relmoo.systems import Structure
from relmoo.systems.internal import (
    checked_structure,
    circuit_of,
    hazard,
    optional_target,
    reliability_of,
)


class ReliabilityRedundancy(LimitedProblem):
    """Choose each subsystem's unit reliability and its number of active units in parallel.

    This is the reliability-redundancy allocation problem (RRAP). ``X`` holds all the reliabilities
    :math:`r`, and then all the numbers of units :math:`n`. A subsystem has the reliability
    :math:`1 - (1 - r)^n`, and uses ``amounts[resource] * laws[resource](n)`` of each resource. Its
    cost is also multiplied by ``cost_law(r)``.

    With a ``Law`` as the cost law, the optimum is proven for up to about eight subsystems on any
    structure, and in series for any number if the law is convex. Every other answer has a bound.

    Parameters
    ----------
    amounts : mapping of str to array_like
        For each resource, the factor of each subsystem's use, at least 0. Here and below, give one
        value for each subsystem, or one for all.
    cost_law : Law or str or callable
        How the cost rises with a unit's reliability: a ``Law``, the name of one that has no
        parameters, or a function of an array whose last axis runs over the subsystems. Its values
        must be at least 0, and must not fall.
    limits : mapping of str to float, optional
        The most that the system may use of each resource, above 0. By default there is no limit.
    laws : mapping of str to Law or str or callable, optional
        For each resource, how its use grows with the number of units. By default it is linear.
    cost : str, default "cost"
        The resource in ``amounts`` to which ``cost_law`` applies.
    r_min, r_max : array_like, default 0.5 and 0.999999
        The range of a unit's reliability, within 0 to 1.
    min_units, max_units : array_like of int, default 1 and 10
        The range of a subsystem's number of units, within 1 to 200.
    structure : relmoo.systems.Structure, optional
        How the subsystems combine. By default they are in series.
    subsystem_of : array_like of int, optional
        For each part of the structure, the number of its subsystem, from 0. Parts with the same
        number are independent copies, which share their variables and each use resources. By
        default each part is a subsystem.
    objectives : str or iterable of str, default ("unreliability",)
        What to minimise: ``"unreliability"``, resources by name, or several of those. A resource
        alone needs a target.
    target : float, optional
        The system's least reliability, above 0 and below 1.
    target_unreliability : float, optional
        The system's greatest unreliability, from 1e-100 to below 1, which keeps its digits however
        small it is. Give at most one of the two targets.
    names : iterable of str, optional
        The subsystems' names, which must differ. By default they are S1, S2 and so on.
    time_limit : float, default 60.0
        The seconds of processor time, above 0, after which the solver returns the best that it has
        found, with a bound.

    Attributes
    ----------
    names : tuple of str
        The subsystems' names.
    limits : dict of str to float
        The limit on each resource that has one.
    target, target_unreliability : float or None
        The target in both its forms, if there is one.
    structure : relmoo.systems.Structure
        How the subsystems combine.
    time_limit : float
        The solver's seconds of processor time.

    Raises
    ------
    InputError
        If a value is out of its range. The message names the subsystem.

    References
    ----------
    Tillman, Hwang and Kuo (1977), "Determining Component Reliability and Redundancy for Optimum
    System Reliability".

    Examples
    --------
    >>> problem = ReliabilityRedundancy(
    ...     amounts={"cost": [1, 2], "weight": [3, 2]}, cost_law="logarithmic",
    ...     limits={"cost": 12, "weight": 10},
    ... )
    >>> problem.pareto_set().round(3).tolist()
    [[0.892, 0.977, 2.0, 1.0]]
    """

    #: Whether the numbers of units are variables. If not, each subsystem has one unit.
    _HAS_COUNTS = True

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
        target_unreliability: float | None = None,
        names: Iterable[str] | None = None,
        time_limit: float = 60.0,
    ) -> None:
        size = common_size(**{**amounts, "r_min": r_min, "r_max": r_max})
        self.names = names = labels(names, size)
        resources = [choice("resource", cost, amounts), *(name for name in amounts if name != cost)]
        goals = Goals(resources, limits, objectives, optional_target(target, target_unreliability))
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
        self._range = ReliabilityRange.stated(low, high)
        with at("cost_law"):
            self._curve = LawCurve(checked_law(cost_law, size), size)
            cheapest, costliest = self._curve(self._range.worst), self._curve(self._range.best)
            if (costliest < cheapest).any() or not (cheapest >= 0).all():
                raise InputError("the cost must be at least 0, and rise with the reliability")
        self._use = self._use_by_count(amounts, laws or {}, int(most.max()))
        self._unit_range = least, most
        width = 2 * size if self._HAS_COUNTS else size
        both = [f"{name}: {what}" for what in ("reliability", "units") for name in names]
        super().__init__(
            objective_names=goals.objectives,
            variable_names=both if self._HAS_COUNTS else names,
            constraint_names=goals.constraints,
            lower=np.r_[low, least][:width],
            upper=np.r_[high, most][:width],
            integer=np.arange(width) >= size,
            groups=[range(k, width, size) for k in range(size)],
        )

    def _use_by_count(
        self, amounts: Mapping[str, ArrayLike], laws: Mapping[str, LawLike], most: int
    ) -> Array:
        """Return the use by subsystem, number of units and resource, before the cost law."""
        resources, copies, tables = self._goals.resources, np.bincount(self._variable_of), {}
        for name in [*resources, *laws]:
            with at(f"laws, {name}"):
                choice("resource", name, resources)
                table = by_count(laws.get(name, "linear"), len(self.names), most)
            amount = column(name, amounts[name], NON_NEGATIVE, self.names) * copies
            tables[name] = amount[:, None] * table
        return np.dstack(list(tables.values()))

    def _subsystem_figures(self, X: Array) -> tuple[Array, Array, Array]:
        """Return the counts, each subsystem's unreliability and its use of each resource."""
        size = len(self.names)
        r, units = X[:, :size], np.ones((len(X), size), dtype=np.intp)
        if self._HAS_COUNTS:
            # Unlike clip, fmax and fmin also turn a NaN into an allowed count.
            at_least = np.fmax(np.rint(X[:, size:]), self.xl[size:])
            units = np.fmin(at_least, self.xu[size:]).astype(np.intp)
        use = self._use[np.arange(size), units]
        q = self._range.unreliabilities(r)
        use[:, :, 0] *= self._curve(q)
        return units, q**units, use

    def _system(self, Q: Array) -> tuple[Array, Array]:
        """Return the system's reliability and unreliability, given its subsystems' Q."""
        Q = Q[:, self._variable_of]
        return circuit_of(self.structure).run(1 - Q, Q)[:2]

    def _values(self, X: Array) -> tuple[Array, Array]:
        _, Q, use = self._subsystem_figures(X)
        return self._goals.values(*self._system(Q), use.sum(axis=1))

    def _model(self) -> ContinuousModel:
        """Return the problem for ``ContinuousSolver``, unless no design can fit the limits."""
        (least, most), counts = self._unit_range, np.arange(self._use.shape[1])
        allowed = (counts >= least[:, None]) & (counts <= most[:, None])
        use = np.where(allowed[:, :, None], self._use, np.inf)
        smallest = use.min(axis=1)
        smallest[:, 0] *= self._curve(self._range.worst)
        self._goals.refuse_shortage(smallest.sum(axis=0))
        ends = self._range.best, self._range.worst
        return ContinuousModel(
            self.structure, self._variable_of, self._curve, *ends, use[:, :, 0], use[:, :, 1:]
        )

    def _solve(self, n_points: int) -> Optimum:
        goals = self._goals
        if self.n_obj == 1 and goals.columns != [HAZARD] and not self.target:
            raise InputError(
                "minimising a resource alone needs a target. For the most reliability within the "
                "limits, set objectives to unreliability"
            )
        model = self._model()
        solver = ContinuousSolver(model, goals.ceilings(), self.time_limit)
        if self.n_obj > 1:
            found = solver.front(goals.columns, n_points)
        else:
            found = solver.best(goals.columns[0])
        if not len(found.designs.q):
            raise self._failure(model, proven=found.bounds[0] == np.inf)
        X = self._rounded_to_fit(model, *found.designs)
        kept = self._feasible(X)
        if not kept.any():
            raise self._failure(model, proven=False)
        _, Q, use = self._subsystem_figures(X[kept])
        figures = np.c_[self._system(Q)[1], use.sum(axis=1)]
        return graded(X[kept], figures[:, goals.columns], gap_of(found, figures, kept))

    def _rounded_to_fit(self, model: ContinuousModel, q: Array, units: Array) -> Array:
        """Return designs whose reliabilities meet the target and the budget after rounding."""
        target, budget = self._goals.target, self._goals.ceilings()[COST]

        def design(r: Array) -> Array:
            return np.asarray(np.c_[r, units][:, : self.n_var])

        def hazards(r: Array) -> Array:
            return hazard(*self._system(self._subsystem_figures(design(r))[1]))

        def costs(r: Array) -> Array:
            return np.asarray(self._subsystem_figures(design(r))[2].sum(axis=1)[:, 0])

        def meets_strictly(r: Array) -> Array:
            if target is None:
                return np.ones(len(r), dtype=bool)
            works, fails = self._system((1 - r) ** units)
            return target.is_met_strictly(works, np.maximum(hazard(works, fails), hazards(r)))

        allowed = with_allowance(self._goals.ceilings()[HAZARD])
        ends = self._range.reliabilities(model.high), self._range.reliabilities(model.reachable)
        r = self._range.rounded_to_fit(
            self._range.reliabilities(q),
            ends,
            Constraint(lambda r: hazards(r) <= allowed, meets_strictly),
            Constraint(lambda r: costs(r) <= with_allowance(budget), lambda r: costs(r) <= budget),
        )
        return design(r)

    def _failure(self, model: ContinuousModel, proven: bool) -> InfeasibleError:
        """Explain why there is no design, from the most reliable one within the limits."""
        ceilings = np.r_[np.inf, self._goals.ceilings()[COST:]]
        found = ContinuousSolver(model, ceilings, self.time_limit).best(HAZARD)
        if not len(found.designs.q):
            return self._goals.failure(bool(found.bounds[0] == np.inf), None)
        proven = proven or found.bounds[0] > with_allowance(self._goals.ceilings()[HAZARD])
        return self._goals.failure(bool(proven), float(-np.expm1(-model.hazards(found.designs)[0])))

    def _design_columns(self) -> tuple[str, ...]:
        return ("unit_reliability", "units") if self._HAS_COUNTS else ("reliability",)

    def _describe(self, x: Array) -> Design:
        units, Q, use = self._subsystem_figures(x[None])
        (works, fails), resources = self._system(Q), self._goals.resources
        columns: dict[str, Any] = {"reliability": x}
        if self._HAS_COUNTS:
            columns = {
                "units": units[0],
                "unit_reliability": x[: len(self.names)],
                "reliability": 1 - Q[0],
                "unit_unreliability": self._range.unreliabilities(x[: len(self.names)]),
            }
        subsystems = records(
            self.names, **columns, **dict(zip(resources, use[0].T, strict=True)), unreliability=Q[0]
        )
        totals = dict(zip(resources, use[0].sum(axis=0).tolist(), strict=True))
        system = {"reliability": reliability_of(works, fails).item(), **totals}
        return Design(system | {"unreliability": fails.item()}, subsystems)
