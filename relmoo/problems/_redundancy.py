"""The redundancy allocation problem."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relmoo.common import (
    FRACTION,
    POSITIVE,
    Array,
    at,
    choice,
    column,
    labels,
    number,
    whole_column,
)
from relmoo.errors import InputError
from relmoo.problems._laws import LawLike, by_count
from relmoo.problems._layout import Layout
from relmoo.problems._limited import Goals, LimitedProblem
from relmoo.problems._part_options import PartOptions, resources_of
from relmoo.problems._redundancy_solver import RedundancySolver
from relmoo.problems._redundancy_system import RedundantSystem
from relmoo.problems._results import Design, Limit, Optimum
from relmoo.problems._unit_lives import PART_KEYS, STRATEGIES, SWITCHES, Rules
from relmoo.systems import Structure
from relmoo.systems.internal import checked_structure, optional_target

#: The most units that a subsystem may have.
MAX_UNITS = 200


class RedundancyAllocation(LimitedProblem):
    """Choose which part types each subsystem has, and how many units of each.

    This is the redundancy allocation problem (RAP). Where a subsystem may mix several types, ``X``
    has a number of units for each type. Otherwise it has the subsystem's type, counted from 1 and
    only if there are several, and its number of units. The strategy ``"choose"`` adds a variable
    that is 1 for cold standby, and ``"mixed"`` adds the number of cold units. All are rounded to
    whole numbers, and ``variable_names`` names them.

    Parameters
    ----------
    options : sequence of sequence of dict
        For each subsystem, a list of part types such as ``{"reliability": 0.9, "cost": 1}``. A type
        may have a ``name``. In place of its reliability it may have an ``unreliability``, or a
        ``failure_rate`` per hour with an optional Erlang ``shape`` from 1 to 1,000. Every other key
        is a resource: the amount for one unit, or a list of the totals for 1, 2, ... units.
    limits : mapping of str to float, optional
        The most that the system may use of each resource, above 0. By default there is no limit.
    structure : relmoo.systems.Structure, optional
        How the subsystems combine. By default they are in series.
    min_units, max_units : array_like of int, default 1 and 8
        The range of a subsystem's number of units, up to 200. Only ``min_units`` may be 0. Here and
        below, give one value for each subsystem, or one for all.
    mixing : bool, default True
        Whether a subsystem may hold several types. One that does can have neither cold spares nor a
        common cause.
    objectives : str or iterable of str, default ("unreliability",)
        What to minimise: ``"unreliability"``, resources by name, or several of those.
    target : float, optional
        The system's least reliability, above 0 and below 1.
    target_unreliability : float, optional
        The system's greatest unreliability, from 1e-100 to below 1, which keeps its digits however
        small it is. Give at most one of the two targets.
    required : array_like of int, default 1
        How many of a subsystem's units must work, from 1 to ``max_units``: the k of k-out-of-n.
    strategy : str or sequence of str, default "active"
        Whether the spares are ``"active"`` or in ``"cold"`` standby. With ``"choose"``, the design
        picks one of the two. With ``"mixed"``, it picks how many of up to 30 units are cold, and
        those start only when too few active units are left.
    switch_reliability : float, default 1.0
        The probability that the switch to a cold spare works, from 0 to 1.
    mission_time : float, optional
        The length of the mission in hours, above 0. Failure rates and Weibull lives need it, unless
        the parts are repairable.
    laws : mapping of str to Law or str or callable, optional
        For each resource, a function of a type's number of units that multiplies its amount. By
        default it is linear.
    multiplied : iterable of str, default ()
        The resources whose amounts are multiplied over the subsystems, and not summed.
    names : iterable of str, optional
        The subsystems' names, which must differ. By default they are S1, S2 and so on.
    time_limit : float, default 60.0
        The seconds of processor time, above 0, after which the solver returns the best that it has
        found, with a bound.
    life : {"mission", "weibull", "repairable"}, default "mission"
        With ``"weibull"``, a type may have a ``weibull_shape`` and a ``weibull_scale`` in hours.
        With ``"repairable"``, each has an ``mttr`` and an ``mtbf`` or ``failure_rate``. The
        objective is then ``"unavailability"``, and the target is an availability in the steady
        state. Otherwise the Weibull keys, ``mttr`` and ``mtbf`` are resources like any other.
    common_cause : array_like, default 0.0
        The share of each unit's failure rate that fails all units of a subsystem with spares, from
        0 to 1.
    switch : {"bound", "demand"}, default "bound"
        Whether ``switch_reliability`` is for the whole mission, as in the bound of Coit (2001), or
        for each time that the switch is needed.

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
        If a value is out of its range, or two choices do not go together. The message names the
        subsystem and the part type.

    References
    ----------
    Fyffe, Hines and Lee (1968), "System Reliability Allocation and a Computational Algorithm".

    Coit and Smith (1996), "Reliability Optimization of Series-Parallel Systems Using a Genetic
    Algorithm".

    Coit (2001), "Cold-Standby Redundancy Optimization for Nonrepairable Systems".

    Examples
    --------
    >>> options = [[{"reliability": 0.9, "cost": 1}], [{"reliability": 0.8, "cost": 1}]]
    >>> RedundancyAllocation(options=options, limits={"cost": 3}).pareto_set().tolist()
    [[1.0, 2.0]]
    """

    def __init__(
        self,
        *,
        options: Sequence[Sequence[Mapping[str, Any]]],
        limits: Mapping[str, float] | None = None,
        structure: Structure | None = None,
        min_units: ArrayLike = 1,
        max_units: ArrayLike = 8,
        mixing: bool = True,
        objectives: str | Iterable[str] = ("unreliability",),
        target: float | None = None,
        target_unreliability: float | None = None,
        required: ArrayLike = 1,
        strategy: str | Sequence[str] = "active",
        switch_reliability: float = 1.0,
        mission_time: float | None = None,
        laws: Mapping[str, LawLike] | None = None,
        multiplied: Iterable[str] = (),
        names: Iterable[str] | None = None,
        time_limit: float = 60.0,
        life: str = "mission",
        common_cause: ArrayLike = 0.0,
        switch: str = "bound",
    ) -> None:
        objectives = [objectives] if isinstance(objectives, str) else list(objectives)
        is_repairable = choice("life", life, PART_KEYS) == "repairable"
        measure = "availability" if is_repairable else "reliability"
        if objectives == ["unreliability"]:
            objectives = [f"un{measure}"]
        self.names = labels(names, len(options))
        self.structure = checked_structure(structure, len(options))
        self.time_limit = number("time_limit", time_limit, POSITIVE)
        goals = Goals(
            resources_of(options, self.names, [*(limits or ()), *objectives], PART_KEYS[life]),
            limits,
            objectives,
            optional_target(target, target_unreliability),
            measure,
        )
        self._set_goals(goals)
        needed = whole_column("required", required, 1, MAX_UNITS, self.names)
        least = whole_column("min_units", min_units, 0, MAX_UNITS, self.names)
        most = whole_column("max_units", max_units, 1, MAX_UNITS, self.names)
        strategies = [strategy] * len(options) if isinstance(strategy, str) else list(strategy)
        if len(strategies) != len(options):
            raise InputError(
                f"strategy must be one word, or one for each of {len(options)} subsystems"
            )
        switch_reliability = number("switch_reliability", switch_reliability, FRACTION)
        if mission_time is not None:
            mission_time = number("mission_time", mission_time, POSITIVE)
        choice("switch", switch, SWITCHES)
        common_causes = column("common_cause", common_cause, FRACTION, self.names).tolist()
        tables = self._law_tables(laws or {}, int(most.max()))
        self._part_options = []
        for k, name in enumerate(self.names):
            with at(f"subsystem {name!r}"):
                for key, value in (("required (k)", needed[k]), ("min_units", least[k])):
                    if value > most[k]:
                        raise InputError(f"{key} is {value}, above max_units (n), {most[k]}")
                rules = Rules(
                    required=int(needed[k]),
                    least=int(max(least[k], needed[k])) if least[k] else 0,
                    most=int(most[k]),
                    mixing=bool(mixing),
                    strategy=choice("strategy", strategies[k], STRATEGIES),
                    switch_reliability=switch_reliability,
                    mission_time=mission_time,
                    life=life,
                    switch=switch,
                    common_cause=common_causes[k],
                )
                own = {resource: table[k] for resource, table in tables.items()}
                self._part_options.append(PartOptions(options[k], own, rules))
        self._multiplied = self._checked_multiplied(multiplied)
        self._layout = layout = Layout(self._part_options, self.names)
        super().__init__(
            objective_names=goals.objectives,
            variable_names=layout.variable_names,
            constraint_names=[*goals.constraints, *layout.constraint_names],
            lower=layout.lower,
            upper=layout.upper,
            integer=True,
            groups=layout.groups,
        )

    def _checked_multiplied(self, multiplied: Iterable[str]) -> list[int]:
        """Return the positions of the multiplied resources, which every subsystem must use."""
        resources = self._goals.resources
        names = [choice("resource", name, resources) for name in multiplied]
        positions = [k for k, name in enumerate(resources) if name in names]
        for k in positions:
            if not all(parts.use[:, parts.rules.least :, k].all() for parts in self._part_options):
                raise InputError(
                    f"{resources[k]} is multiplied, so every subsystem must use more than 0 of it"
                )
        return positions

    def _law_tables(self, laws: Mapping[str, LawLike], most: int) -> dict[str, Array]:
        """Return each resource's law as a table by subsystem and number of units."""
        tables = {}
        for name in [*self._goals.resources, *laws]:
            with at(f"laws, {name}"):
                choice("resource", name, self._goals.resources)
                tables[name] = by_count(laws.get(name, "linear"), len(self.names), most)
        return tables

    @property
    def _system(self) -> RedundantSystem:
        return RedundantSystem(
            self.names, self._layout, self.structure, self._goals, self._multiplied
        )

    def _solver(self) -> RedundancySolver:
        return RedundancySolver(self._system, self._values, self.time_limit)

    def _values(self, X: Array) -> tuple[Array, Array]:
        counts, cold = self._layout.decoded(X)
        F, G = self._goals.values(*self._system.figures(counts, cold))
        return F, np.concatenate([G, self._layout.count_excess(counts)], axis=1)

    def _solve(self, n_points: int) -> Optimum:
        return self._solver().solve()

    def _optimum(self, n_points: int = 100) -> Optimum:
        """Return the whole front, which is discrete, whatever the number of points."""
        return super()._optimum(min(n_points, 1))

    def _plain_designs(self) -> Iterable[Array]:
        limits = np.array([self.limits.get(name, np.inf) for name in self._goals.resources])
        choices = [parts.choices()[:2] for parts in self._part_options]
        yield self._layout.encoded(
            [rows[[(sums[:, 1:] / limits).sum(axis=1).argmin()]] for rows, sums in choices]
        )
        yield self._solver().most_reliable()[0]

    def _limits(self, x: Array) -> list[Limit]:
        counts = self._layout.split(self._layout.decoded(x[None])[0][0])
        lower, upper = [], []
        for name, parts, by_type in zip(self.names, self._part_options, counts, strict=True):
            if parts.mixes:
                units, rules = int(by_type.sum()), parts.rules
                lower.append(Limit(f"{name}: min_units", units, rules.least, units - rules.least))
                upper.append(Limit(f"{name}: max_units", units, rules.most, rules.most - units))
        return super()._limits(x)[: len(self._goals.constraints)] + lower + upper

    def _design_columns(self) -> tuple[str, ...]:
        has_types = any(len(parts.names) > 1 for parts in self._part_options)
        columns = ["parts" if has_types else "units"]
        if self._layout.has_strategy("choose"):
            columns.append("strategy")
        if self._layout.has_strategy("mixed"):
            columns.append("cold_units")
        return tuple(columns)

    def _from_columns(self, columns: Mapping[str, Sequence[Any]]) -> list[Any]:
        rows = []
        for k, name in enumerate(self.names):
            with at(f"subsystem {name!r}"):
                rows.append(self._layout.row_from_columns(k, columns)[None])
        return list(self._layout.encoded(rows)[0])

    def _describe(self, x: Array) -> Design:
        return self._system.describe(x)
