"""The best choice of one option for each part of any structure.

An option is a row of hazard, -ln R, and then its use of each resource; all of them add up in
series. Each module is reduced to its efficient options, and the modules in series at the top
are then a knapsack. Only where a module is too large is the result not proven.
"""

import time
from collections.abc import Callable, Sequence

import numpy as np

from relmoo.common import Array
from relmoo.exact._branching import Branching
from relmoo.exact._knapsack import Choice, Knapsack, efficient, pairs, remaining, trace_choices
from relmoo.systems import Structure
from relmoo.systems.internal import Circuit, Gate, hazard, modules_of

MAX_FRONT = 100_000
_MAX_COMBINATIONS = 4_000_000
_MAX_PAIRS = 30_000_000


class _TooLarge(Exception):
    pass


class _Options:
    """A module's options: its parts, the pick of each part in each option, and the sums."""

    def __init__(self, parts: list[int], picks: Array, sums: Array) -> None:
        kept = efficient(sums)
        self.parts, self.picks, self.sums = parts, picks[kept], sums[kept]


def _combined(gate: Gate, inputs: Sequence[_Options], spare: Array, deadline: float) -> _Options:
    """Try every combination of the inputs' options that leaves the rest of the system enough."""
    if len(inputs) > 2 and (gate.in_series or gate.k == 1):
        merged = inputs[0]
        for other in inputs[1:]:
            merged = _combined(Gate((0, 1), min(gate.k, 2)), [merged, other], spare, deadline)
        return merged
    parts = [part for options in inputs for part in options.parts]
    nothing = _Options(parts, np.empty((0, len(parts)), dtype=int), np.empty((0, 1 + len(spare))))
    if not all(len(options.sums) for options in inputs):
        return nothing
    extra, history = np.zeros((1, len(spare))), []
    for options in inputs:
        more = options.sums[:, 1:] - options.sums[:, 1:].min(axis=0)
        if len(extra) * len(more) > 4 * _MAX_PAIRS or time.monotonic() > deadline:
            raise _TooLarge
        flat, extra = _fitting(extra, more, spare)
        history.append(flat)
        if not len(flat):
            return nothing
        if len(flat) * len(inputs) > 5 * _MAX_COMBINATIONS or len(flat) > _MAX_COMBINATIONS:
            raise _TooLarge
    rows = trace_choices(history, [len(options.sums) for options in inputs], np.arange(len(extra)))
    chosen = list(zip(inputs, rows.T, strict=True))
    H = np.stack([options.sums[row, 0] for options, row in chosen], axis=1)
    circuit = Circuit([gate._replace(inputs=tuple(range(len(inputs))))], -1, len(inputs))
    use = sum(options.sums[row, 1:] for options, row in chosen)
    sums = np.c_[hazard(*circuit.run(np.exp(-H), -np.expm1(-H))[:2]), use]
    kept = efficient(sums)
    picks = np.hstack([options.picks[row[kept]] for options, row in chosen])
    return _Options(parts, picks, sums[kept])


def _fitting(sums: Array, more: Array, room: Array) -> tuple[Array, Array]:
    flat = pairs(len(sums), len(more), lambda rows: (sums[rows, None] + more <= room).all(axis=2))
    return flat, sums[flat // len(more)] + more[flat % len(more)]


class _Modules:
    """Builds the options of the modules in series at the top."""

    def __init__(
        self, structure: Structure, tables: Sequence[Array], limits: Array, deadline: float
    ) -> None:
        self.gates, factors = modules_of(structure)
        self.tables, self.deadline = tables, deadline
        self.least = np.array([table[:, 1:].min(axis=0) for table in tables])
        self.spare = limits[1:] + 1e-13 * np.abs(limits[1:]) - self.least.sum(axis=0)
        self.members = {top: [top] for top in factors}
        for members in self.members.values():
            for ref in members:
                members += self.gates[~ref].inputs if ref < 0 else ()
        needed = {ref for members in self.members.values() for ref in members}
        self.idle = [self._part(k, 0) for k in range(len(tables)) if k not in needed]

    def _part(self, k: int, matters: int = 1) -> _Options:
        table = self.tables[k] * np.r_[matters, np.ones(len(self.spare))]
        return _Options([k], np.arange(len(table))[:, None], table)

    def options(self, top: int, allowance: float = np.inf) -> _Options:
        """Enumerate a module up to that multiple of its fair share of what is spare.

        Beyond it stands one imaginary option for each resource, with picks of -1. It never fails
        and costs only the share, so a best design that does not take it is the true best.
        """
        parts = [ref for ref in self.members[top] if ref >= 0]
        cap = self.spare
        if top < 0 and allowance < np.inf:
            most = sum(np.ptp(self.tables[k][:, 1:], axis=0) for k in parts)
            share = allowance * np.where(
                cap < np.inf, cap * len(parts) / len(self.tables), most / 4
            )
            cap = np.minimum(cap, np.where((share > 0) & (share < most), share, np.inf))
        built = {k: self._part(k) for k in parts}
        for ref in sorted((ref for ref in self.members[top] if ref < 0), reverse=True):
            inputs = [built.pop(k) for k in self.gates[~ref].inputs]
            built[ref] = _combined(self.gates[~ref], inputs, cap, self.deadline)
        own, beyond = built[top], np.flatnonzero(cap < self.spare)
        if not len(beyond):
            return own
        use = self.least[parts].sum(axis=0) + np.diag(cap)[beyond]
        picks = np.vstack([own.picks, np.full((len(beyond), len(parts)), -1)])
        return _Options(own.parts, picks, np.vstack([own.sums, np.c_[np.zeros(len(use)), use]]))


def _by_part(modules: Sequence[_Options], picks: Array) -> Array:
    flat = np.hstack([module.picks[row] for module, row in zip(modules, picks.T, strict=True)])
    return flat[:, np.argsort([part for module in modules for part in module.parts])]


def _front(
    tables: Sequence[Array], limits: Array, objectives: list[int], deadline: float
) -> Choice:
    room = limits + 1e-13 * np.abs(limits) - remaining(np.array([t.min(axis=0) for t in tables]))
    sums, proven = np.zeros((1, len(limits))), True
    history: list[Array] = []
    for table, left in zip(tables, room, strict=True):
        most = min(MAX_FRONT, _MAX_PAIRS // len(table)) if time.monotonic() < deadline else 300
        if len(sums) > most:
            spread = np.lexsort(sums.T)[np.linspace(0, len(sums) - 1, most).astype(int)]
            kept = np.unique(np.r_[spread, sums.argmin(axis=0)])
            sums, history[-1], proven = sums[kept], history[-1][kept], False
        found = []
        step = max(2**20 // len(table), 1)
        for start in range(0, len(sums), step):
            flat, grown = _fitting(sums[start : start + step], table, left)
            kept = efficient(grown)
            found.append((flat[kept] + start * len(table), grown[kept]))
        flat, sums = map(np.concatenate, zip(*found, strict=True))
        kept = efficient(sums)
        history.append(flat[kept])
        sums = sums[kept]
        if not len(sums):
            return Choice(np.empty((0, len(tables)), dtype=int), proven)
    rows = efficient(sums[:, objectives])
    return Choice(trace_choices(history, [len(table) for table in tables], rows), proven)


def best_options(
    structure: Structure,
    tables: Sequence[Array],
    limits: Array,
    objectives: Sequence[int],
    seconds: float,
    accepts: Callable[[Array], object] = lambda picks: True,
) -> Choice:
    """Minimise the given columns within the limits, of which an absent one is infinite."""
    start = time.monotonic()
    used = [k for k in range(len(limits)) if k == 0 or k in objectives or limits[k] < np.inf]
    tables, limits = [table[:, used] for table in tables], limits[used]
    goals = [used.index(k) for k in objectives]
    modules = _Modules(structure, tables, limits, start + seconds / 2)
    if (modules.spare < 0).any():
        return Choice(np.empty((0, len(tables)), dtype=int), True)
    try:
        return _in_series(modules, limits, goals, start + seconds, accepts)
    except _TooLarge:
        return Branching(structure, tables, limits, start + seconds, accepts).solve(goals)


def _in_series(
    modules: _Modules,
    limits: Array,
    goals: list[int],
    deadline: float,
    accepts: Callable[[Array], object],
) -> Choice:
    tops, bounded = list(modules.members), np.flatnonzero(limits < np.inf)
    allowances = np.full(len(tops), 1.3 if len(goals) == 1 else np.inf)
    built = [*map(modules.options, tops, allowances), *modules.idle]

    def real_or_imaginary(row: Array) -> object:
        picks = _by_part(built, row[None])[0]
        return (picks < 0).any() or accepts(picks)

    while all(len(module.sums) for module in built):
        if len(goals) > 1:
            found = _front([module.sums for module in built], limits, goals, deadline)
        else:
            columns = [module.sums[:, [*goals, *bounded]] for module in built]
            found = Knapsack(columns, limits[bounded], deadline).best(real_or_imaginary)
        short = [k for k, row in enumerate(found.picks.T) if (built[k].picks[row] < 0).any()]
        if not short:
            return Choice(_by_part(built, found.picks), found.proven, found.bound)
        for k in short:
            allowances[k] *= 1.25
            built[k] = modules.options(tops[k], allowances[k])
    return Choice(np.empty((0, len(modules.tables)), dtype=int), True)
