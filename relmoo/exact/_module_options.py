"""Reduces the modules of a structure to their efficient options, by listing combinations.

An option is a row of hazard, -ln R, and then its use of each resource.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from relmoo.common import Array, with_allowance
from relmoo.exact._clock import has_passed
from relmoo.exact._partial_sums import efficient, fitting, trace_choices
from relmoo.systems import Structure
from relmoo.systems.internal import Circuit, Gate, hazard, modules_of

#: A module with more affordable combinations than this is not listed.
MAX_COMBINATIONS = 4_000_000
#: Pairs that may be tried, and picks that may be kept, for each combination that is allowed.
_PAIRS_TRIED = 30
_PICKS_KEPT = 5
#: Of a resource with no limit, a module's fair share is this part of the most that it could use.
_UNLIMITED_SHARE = 0.25


class TooLarge(Exception):
    """A module has too many combinations to list."""


class Options:
    """A module's options: its parts, the pick of each part in each option, and the sums."""

    def __init__(self, parts: list[int], picks: Array, sums: Array) -> None:
        kept = efficient(sums)
        self.parts, self.picks, self.sums = parts, picks[kept], sums[kept]


@dataclass(frozen=True, eq=False)
class _Allowance:
    """What a module may use beyond its least, and when listing it is given up."""

    spare: Array
    most_combinations: int
    deadline: float


def _combined(gate: Gate, inputs: Sequence[Options], allowed: _Allowance) -> Options:
    """Try every combination of the inputs' options that leaves the rest of the system enough."""
    if len(inputs) > 2 and (gate.in_series or gate.k == 1):
        merged = inputs[0]
        for other in inputs[1:]:
            merged = _combined(Gate((0, 1), min(gate.k, 2)), [merged, other], allowed)
        return merged
    parts = [part for options in inputs for part in options.parts]
    spare, most = allowed.spare, allowed.most_combinations
    nothing = Options(parts, np.empty((0, len(parts)), dtype=int), np.empty((0, 1 + len(spare))))
    if not all(len(options.sums) for options in inputs):
        return nothing
    extra, history = np.zeros((1, len(spare))), []
    for options in inputs:
        more = options.sums[:, 1:] - options.sums[:, 1:].min(axis=0)
        if len(extra) * len(more) > _PAIRS_TRIED * most or has_passed(allowed.deadline):
            raise TooLarge
        flat, extra = fitting(extra, more, spare)
        history.append(flat)
        if not len(flat):
            return nothing
        if len(flat) * len(inputs) > _PICKS_KEPT * most or len(flat) > most:
            raise TooLarge
    rows = trace_choices(history, [len(options.sums) for options in inputs], np.arange(len(extra)))
    chosen = list(zip(inputs, rows.T, strict=True))
    H = np.stack([options.sums[row, 0] for options, row in chosen], axis=1)
    circuit = Circuit([gate._replace(inputs=tuple(range(len(inputs))))], -1, len(inputs))
    use = sum(options.sums[row, 1:] for options, row in chosen)
    sums = np.c_[hazard(*circuit.run(np.exp(-H), -np.expm1(-H))[:2]), use]
    kept = efficient(sums)
    picks = np.hstack([options.picks[row[kept]] for options, row in chosen])
    return Options(parts, picks, sums[kept])


class Modules:
    """The modules that are in series at the top. ``members`` has the gates and parts of each.

    ``idle`` has the options of the parts that the structure does not need. A reference from 0 up
    is a part, and a negative one is the gate ``gates[~ref]``.
    """

    def __init__(self, structure: Structure, tables: Sequence[Array], limits: Array) -> None:
        self.structure, self.tables = structure, tables
        self.gates, factors = modules_of(structure)
        self.least = np.array([table[:, 1:].min(axis=0) for table in tables])
        self.spare = with_allowance(limits[1:]) - self.least.sum(axis=0)
        self.members = {top: [top] for top in factors}
        for members in self.members.values():
            for ref in members:
                members += self.gates[~ref].inputs if ref < 0 else ()
        needed = {ref for members in self.members.values() for ref in members}
        self.idle = [self._part(k, matters=False) for k in range(len(tables)) if k not in needed]

    def _part(self, part: int, matters: bool = True) -> Options:
        table = self.tables[part] * np.r_[matters, np.ones(len(self.spare))]
        return Options([part], np.arange(len(table))[:, None], table)

    def inner_gates(self, top: int) -> list[int]:
        """Return a module's gates, each after its inputs."""
        return sorted((ref for ref in self.members[top] if ref < 0), reverse=True)

    def pieces(self, top: int, most_combinations: int) -> dict[int, Options]:
        """Return the options of the largest pieces of a module that are quick to list."""
        allowed = _Allowance(self.spare, most_combinations, np.inf)
        built = {ref: self._part(ref) for ref in self.members[top] if ref >= 0}
        for ref in self.inner_gates(top):
            gate = self.gates[~ref]
            if all(source in built for source in gate.inputs):
                with suppress(TooLarge):
                    built[ref] = _combined(gate, [built[source] for source in gate.inputs], allowed)
                    for source in gate.inputs:
                        del built[source]
        return built

    def options(self, top: int, allowance: float, deadline: float) -> Options:
        """List a whole module, up to that multiple of its fair share of what is spare.

        Beyond it stands one imaginary option for each resource, with picks of -1. It never fails
        and costs only the share, so a best design that does not take it is the true best.
        """
        parts = [ref for ref in self.members[top] if ref >= 0]
        cap = self.spare
        if top < 0 and allowance < np.inf:
            most = sum(np.ptp(self.tables[k][:, 1:], axis=0) for k in parts)
            by_size = cap * len(parts) / len(self.tables)
            share = allowance * np.where(cap < np.inf, by_size, most * _UNLIMITED_SHARE)
            cap = np.minimum(cap, np.where((share > 0) & (share < most), share, np.inf))
        built, allowed = (
            {k: self._part(k) for k in parts},
            _Allowance(cap, MAX_COMBINATIONS, deadline),
        )
        for ref in self.inner_gates(top):
            inputs = [built.pop(k) for k in self.gates[~ref].inputs]
            built[ref] = _combined(self.gates[~ref], inputs, allowed)
        own, beyond = built[top], np.flatnonzero(cap < self.spare)
        if not len(beyond):
            return own
        use = self.least[parts].sum(axis=0) + np.diag(cap)[beyond]
        picks = np.vstack([own.picks, np.full((len(beyond), len(parts)), -1)])
        return Options(own.parts, picks, np.vstack([own.sums, np.c_[np.zeros(len(use)), use]]))


def by_part(modules: Sequence[Options], picks: Array) -> Array:
    """Turn rows with a pick for each module into rows with a pick for each part."""
    flat = np.hstack([module.picks[row] for module, row in zip(modules, picks.T, strict=True)])
    return flat[:, np.argsort([part for module in modules for part in module.parts])]
