"""The redundancy allocation problem."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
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
    listed,
    number,
    shown,
    whole_column,
    with_allowance,
)
from relmoo.errors import InputError
from relmoo.exact.internal import Choice, best_options
from relmoo.problems._base import Design, Limit, Optimum
from relmoo.problems._grading import largest_gap
from relmoo.problems._laws import LawLike, by_count
from relmoo.problems._layout import Layout
from relmoo.problems._limited import Goals, LimitedProblem
from relmoo.problems._part_options import PartOptions
from relmoo.problems._unit_lives import PART_KEYS, STRATEGIES, SWITCHES, Rules
from relmoo.systems import Structure
from relmoo.systems.internal import checked_structure, circuit_of, optional_target, reliability_of

MAX_UNITS = 200
_MOST_EXPONENT = 600


class RedundancyAllocation(LimitedProblem):
    """Choose which part types each subsystem has, and how many of each.

    Parameters
    ----------
    options
        For each subsystem a list of part types, such as ``{"reliability": 0.9, "cost": 1}``. A type
        may have a ``name``, and in place of its reliability an ``unreliability`` or a
        ``failure_rate`` (with an Erlang ``shape``). Every other key is a resource: an amount a
        unit, or a list of totals for 1, 2, ... units.
    limits, target, objectives
        The most of each resource, the least reliability, and what to minimise: ``"unreliability"``
        and resources by name.
    target_unreliability
        The most unreliability, in place of ``target``. It keeps its digits however small it is.
    required, min_units, max_units, strategy
        One value, or one a subsystem. It works if ``required`` units do. Spares are ``"active"``,
        in ``"cold"`` standby behind a switch, or the design may ``"choose"``. If ``"mixed"``, it
        chooses how many are cold, and those start only when too few active units are left.
    switch_reliability, switch
        The chance that the switch works: for the whole mission, as in Coit's ``"bound"``, or at
        each ``"demand"``.
    common_cause
        One value, or one a subsystem: the share of each unit's failure rate that fails all its
        units, where it has spares.
    life
        ``"weibull"`` lets a type have a ``weibull_shape`` and a ``weibull_scale``. With
        ``"repairable"``, each has an ``mttr`` and an ``mtbf`` or ``failure_rate``, and the
        objective ``"unavailability"`` and the target are those of the steady state. By default,
        ``"mission"``, these keys are resources like any other.
    mixing
        Whether a subsystem may hold several types. ``X`` then has a count for each type. Otherwise
        each subsystem has its type (from 1, if it has several), its count, and with ``"choose"``
        1 for cold standby or 0, or with ``"mixed"`` its cold units.
    laws, multiplied
        By resource, a ``Law`` or a function of a type's count that multiplies its amount; and the
        resources whose subsystems' amounts are multiplied, not summed.
    time_limit
        Seconds of processor time, after which the solver returns its best design with a bound.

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
        measure = (
            "availability" if choice("life", life, PART_KEYS) == "repairable" else "reliability"
        )
        if objectives == ["unreliability"]:
            objectives = [f"un{measure}"]
        self.names = labels(names, len(options))
        self.structure = checked_structure(structure, len(options))
        self.time_limit = number("time_limit", time_limit, POSITIVE)
        goals = Goals(
            _resources(options, self.names, [*(limits or ()), *objectives], PART_KEYS[life]),
            limits,
            objectives,
            optional_target(target, target_unreliability),
            measure,
        )
        self._set_goals(goals)
        needed = whole_column("required", required, 1, MAX_UNITS, self.names)
        least = whole_column("min_units", min_units, 0, MAX_UNITS, self.names)
        most = whole_column("max_units", max_units, 1, MAX_UNITS, self.names)
        ways = [strategy] * len(options) if isinstance(strategy, str) else list(strategy)
        if len(ways) != len(options):
            raise InputError(
                f"strategy must be one word, or one for each of {len(options)} subsystems"
            )
        shared = (
            number("switch_reliability", switch_reliability, FRACTION),
            None if mission_time is None else number("mission_time", mission_time, POSITIVE),
            life,
            choice("switch", switch, SWITCHES),
        )
        betas = column("common_cause", common_cause, FRACTION, self.names).tolist()
        tables = self._law_tables(laws or {}, int(most.max()))
        self._part_options = []
        for k, name in enumerate(self.names):
            with at(f"subsystem {name!r}"):
                for key, value in (("required (k)", needed[k]), ("min_units", least[k])):
                    if value > most[k]:
                        raise InputError(f"{key} is {value}, above max_units (n), {most[k]}")
                fewest = int(least[k] and max(least[k], needed[k]))
                way = choice("strategy", ways[k], STRATEGIES)
                rules = Rules(
                    int(needed[k]), fewest, int(most[k]), bool(mixing), way, *shared, betas[k]
                )
                own = {resource: table[k] for resource, table in tables.items()}
                self._part_options.append(PartOptions(options[k], own, rules))
        products = [choice("resource", name, goals.resources) for name in multiplied]
        self._products = [k for k, name in enumerate(goals.resources) if name in products]
        for k, parts in product(self._products, self._part_options):
            if not parts.use[:, parts.rules.least :, k].all():
                raise InputError(
                    f"{goals.resources[k]} is multiplied, so no subsystem may have none of it"
                )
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

    def _law_tables(self, laws: Mapping[str, LawLike], most: int) -> dict[str, Array]:
        tables = {}
        for name in [*self._goals.resources, *laws]:
            with at(f"laws, {name}"):
                choice("resource", name, self._goals.resources)
                tables[name] = by_count(laws.get(name, "linear"), len(self.names), most)
        return tables

    def _system(self, counts: Array, cold: Array) -> tuple[Array, Array, Array]:
        """Return the reliability, the unreliability and the use of each resource."""
        Q = self._layout.fails(counts, cold)
        use = self._layout.use(counts)
        totals = use.sum(axis=1)
        if self._products:
            totals[:, self._products] = _product(use[:, :, self._products].swapaxes(1, 2))
        works, fails, _ = circuit_of(self.structure).run(1 - Q, Q)
        return works, fails, totals

    def _values(self, X: Array) -> tuple[Array, Array]:
        counts, cold = self._layout.decoded(X)
        F, G = self._goals.values(*self._system(counts, cold))
        return F, np.concatenate([G, self._layout.count_excess(counts)], axis=1)

    def _choose(
        self, columns: Sequence[int], ceilings: Array, checked: bool = True
    ) -> tuple[Array, Choice]:
        least = np.array([parts.least_use() for parts in self._part_options])
        smallest = least.sum(axis=0)
        smallest[self._products] = _product(least[:, self._products].T)
        self._goals.refuse_shortage(smallest)
        spare = with_allowance(ceilings[1:]) - smallest
        spare[self._products] = np.inf
        choices = (
            parts.choices(own + spare) for parts, own in zip(self._part_options, least, strict=True)
        )
        rows, tables, complete = zip(*choices, strict=True)
        if not all(map(len, tables)):
            return np.empty((0, self.n_var)), Choice(np.empty((0, len(rows))), all(complete))
        logs = [1 + k for k in self._products]
        for table in tables:
            table[:, logs] = _logarithm(table[:, logs])
        ceilings[logs] = np.log(ceilings[logs])

        def designs(picks: Array) -> Array:
            return self._layout.encoded([own[k] for own, k in zip(rows, picks.T, strict=True)])

        def accepts(picks: Array) -> bool:
            return not checked or bool(self._feasible(designs(picks[None]))[0])

        found = best_options(self.structure, tables, ceilings, columns, self.time_limit, accepts)
        return designs(found.picks), found if all(complete) else Choice(found.picks, False)

    def _most_reliable(self) -> tuple[Array, Choice]:
        return self._choose([0], np.r_[np.inf, self._goals.ceilings()[1:]], checked=False)

    def _solve(self, n_points: int) -> Optimum:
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

    def _without_design(self, found: Choice) -> Optimum:
        """Fall back on the most reliable design if the search ran out of time, or else say why."""
        if not self.target:
            raise self._goals.failure(found.proven, None)
        best, other = self._most_reliable()
        if not len(best):
            raise self._goals.failure(found.proven or other.proven, None)
        if self._feasible(best)[0]:
            return Optimum(best, proven=False, bound=self._in_own_units(found.bound))
        least = self._system(*self._layout.decoded(best))[1][0]
        raise self._goals.failure(other.proven, least, self._common_causes())

    def _common_causes(self) -> str:
        """Name the common causes if they keep even the most units from the target."""
        options, target = self._part_options, self._goals.target
        floors = np.array([[parts.fails.min() for parts in options]])
        least = float(circuit_of(self.structure).run(1 - floors, floors)[1][0])
        order = np.argsort(-floors[0], kind="stable").tolist()
        names = [shown(self.names[k]) for k in order if options[k].rules.common_cause]
        if not names or target is None or least <= target.unreliability:
            return ""
        return (
            f"With the common cause of {listed(names)}, even max_units of the best parts give "
            f"{target.in_own_terms(least)}. "
        )

    def _in_own_units(self, bound: float | None) -> float | None:
        """The solver bounds the logarithm of a multiplied resource."""
        if bound is not None and min(self._goals.columns) - 1 in self._products:
            return float(np.exp(bound))
        return bound

    def _optimum(self, n_points: int = 100) -> Optimum:
        """A discrete front is returned whole, whatever the number of points."""
        return super()._optimum(min(n_points, 1))

    def _plain_designs(self) -> Iterable[Array]:
        limits = np.array([self.limits.get(name, np.inf) for name in self._goals.resources])
        choices = [parts.choices()[:2] for parts in self._part_options]
        yield self._layout.encoded(
            [rows[[(sums[:, 1:] / limits).sum(axis=1).argmin()]] for rows, sums in choices]
        )
        yield self._most_reliable()[0]

    def _limits(self, x: Array) -> list[Limit]:
        limits = super()._limits(x)[: len(self._goals.constraints)]
        counts = self._layout.split(self._layout.decoded(x[None])[0][0])
        mixing = [
            (name, parts.rules, int(own.sum()))
            for name, parts, own in zip(self.names, self._part_options, counts, strict=True)
            if parts.mixes
        ]
        limits += [
            Limit(f"{name}: min_units", n, rules.least, n - rules.least)
            for name, rules, n in mixing
        ]
        limits += [
            Limit(f"{name}: max_units", n, rules.most, rules.most - n) for name, rules, n in mixing
        ]
        return limits

    def _design_columns(self) -> tuple[str, ...]:
        has_types = any(len(parts.names) > 1 for parts in self._part_options)
        chooses = any(parts.rules.strategy == "choose" for parts in self._part_options)
        ways = [*(["strategy"] if chooses else []), *(["cold_units"] if self._mixes_ways else [])]
        return ("parts" if has_types else "units", *ways)

    @property
    def _mixes_ways(self) -> bool:
        return any(parts.rules.strategy == "mixed" for parts in self._part_options)

    def _from_columns(self, columns: Mapping[str, Sequence[Any]]) -> list[Any]:
        """A cell of ``parts`` maps the types' names to their counts."""
        rows = []
        for k, (name, parts) in enumerate(zip(self.names, self._part_options, strict=True)):
            with at(f"subsystem {name!r}"):
                mix = (
                    columns["parts"][k]
                    if "parts" in columns
                    else {parts.names[0]: columns["units"][k]}
                )
                counts = np.zeros(len(parts.names) + 1)
                for part, units in mix.items():
                    counts[parts.names.index(choice("part", part, parts.names))] += float(units)
                if not parts.mixes and np.count_nonzero(counts) > 1:
                    raise InputError("it has several types, but the model allows no mixing")
                if parts.rules.strategy == "mixed":
                    counts[-1] = float(columns["cold_units"][k])
                elif "strategy" in columns:
                    counts[-1] = (
                        choice("strategy", columns["strategy"][k], STRATEGIES[:2]) == "cold"
                    )
                rows.append(counts[None])
        return list(self._layout.encoded(rows)[0])

    def _describe(self, x: Array) -> Design:
        counts, cold = self._layout.decoded(x[None])
        Q, use = self._layout.fails(counts, cold)[0], self._layout.use(counts)[0]
        works, fails, totals = self._system(counts, cold)
        subsystems, measure = [], self._goals.measure
        for k, (parts, own) in enumerate(
            zip(self._part_options, self._layout.split(counts[0]), strict=True)
        ):
            row: dict[str, Any] = {"name": self.names[k]}
            row["parts"] = {name: n for name, n in zip(parts.names, own.tolist(), strict=True) if n}
            if self._layout.standby:
                row["strategy"] = "cold" if cold[0, k] else "active"
            row["units"] = units = int(own.sum())
            if self._mixes_ways:
                spares = max(units - parts.rules.required, 0)
                is_mixed = parts.rules.strategy == "mixed"
                row["cold_units"] = min(int(cold[0, k]) * (1 if is_mixed else spares), spares)
                if is_mixed and row["cold_units"] < spares:
                    row["strategy"] = "mixed" if row["cold_units"] else "active"
            row[measure] = 1 - float(Q[k])
            row |= dict(zip(self._goals.resources, use[k].tolist(), strict=True))
            subsystems.append(row | {f"un{measure}": float(Q[k])})
        system = {"units": int(counts.sum()), measure: reliability_of(works, fails).item()}
        system |= dict(zip(self._goals.resources, totals[0].tolist(), strict=True))
        return Design(system | {f"un{measure}": float(fails[0])}, subsystems)


def _logarithm(amounts: Array) -> Array:
    return np.asarray(np.log(np.maximum(amounts, 1e-300)))


def _product(amounts: Array) -> Array:
    """Multiply along the last axis, and stay finite."""
    return np.asarray(np.exp(np.minimum(_logarithm(amounts).sum(axis=-1), _MOST_EXPONENT)))


def _resources(
    options: Sequence[Sequence[Mapping[str, Any]]],
    names: Sequence[str],
    wanted: Sequence[str],
    of_life: Sequence[str],
) -> list[str]:
    """Return the keys that are wanted, or that most part types have; any other is a misspelling."""
    for name, types in zip(names, options, strict=True):
        if (
            isinstance(types, Mapping)
            or not len(types)
            or not all(isinstance(t, Mapping) for t in types)
        ):
            raise InputError(
                f"subsystem {name!r} needs a list of at least one part type, each a dict"
            )
    parts = [part for types in options for part in types]
    uses = Counter(key for part in parts for key in part if key not in of_life)
    return [
        key
        for key, times in uses.items()
        if key in wanted or 2 * times + (key in parts[0]) > len(parts)
    ]
