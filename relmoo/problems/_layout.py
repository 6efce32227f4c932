"""The columns of X in a redundancy problem, and its subsystems' figures for rows of designs."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from relmoo.common import Array, choice
from relmoo.errors import InputError
from relmoo.problems._part_options import PartOptions

#: The strategies that add a variable for the standby mode, each with that variable's name.
_MODE_VARIABLES = {"choose": "cold standby", "mixed": "cold units"}


class Layout:
    """Turns rows of X into a count for every part type and a standby mode for every subsystem.

    ``Rules.last_mode`` says what the modes mean. Counts run over the types of all subsystems.
    """

    def __init__(self, options: Sequence[PartOptions], names: Sequence[str]) -> None:
        self.options = options
        sizes = np.array([len(parts.names) for parts in options])
        self._starts, self._owner = sizes.cumsum() - sizes, np.arange(len(options)).repeat(sizes)
        self.standby = any(parts.rules.strategy != "active" for parts in options)
        self._cold = np.array([parts.rules.strategy == "cold" for parts in options], dtype=int)
        # Each variable's name and bounds.
        variables: list[tuple[str, int, int]] = []
        # For each type, the variable that holds its count.
        counted: list[int] = []
        # A type that counts only if it is chosen, the variable that chooses, and the type's number.
        chosen: list[tuple[int, int, int]] = []
        # A subsystem that has a variable for its standby mode, and that variable.
        mode_variables: list[tuple[int, int]] = []
        firsts = []
        for k, (name, parts) in enumerate(zip(names, options, strict=True)):
            rules = parts.rules
            firsts.append(len(variables))
            if parts.mixes:
                counted += range(len(variables), len(variables) + sizes[k])
                variables += [(f"{name}: {part}", 0, rules.most) for part in parts.names]
                continue
            if sizes[k] > 1:
                chosen += [(len(counted) + j, len(variables), j + 1) for j in range(sizes[k])]
                variables.append((f"{name}: type", 1, sizes[k]))
            counted += [len(variables)] * sizes[k]
            variables.append((f"{name}: units", rules.least, rules.most))
            if rules.strategy in _MODE_VARIABLES:
                mode_variables.append((k, len(variables)))
                variables.append((f"{name}: {_MODE_VARIABLES[rules.strategy]}", 0, rules.last_mode))
        self.variable_names = [variable[0] for variable in variables]
        self.groups = [range(*ends) for ends in pairwise([*firsts, len(variables)])]
        self.lower, self.upper = np.array([variable[1:] for variable in variables], float).T.copy()
        self._counted = np.array(counted)
        self._chosen = np.array(chosen, dtype=int).reshape(-1, 3).T
        self._mode_variables = np.array(mode_variables, dtype=int).reshape(-1, 2).T

        self._mixing = [k for k, parts in enumerate(options) if parts.mixes]
        self._least = np.array([options[k].rules.least for k in self._mixing])
        self._most = np.array([options[k].rules.most for k in self._mixing])
        ends = ("min_units", "max_units")
        self.constraint_names = [f"{names[k]}: {end}" for end in ends for k in self._mixing]
        self._voting = [k for k in self._mixing if options[k].rules.required > 1]
        # One flat table for all types makes a population one look-up.
        rows = np.array([parts.rules.most + 1 for parts in options]).repeat(sizes)
        self._offsets = rows.cumsum() - rows
        modes = np.arange(1 + max(parts.rules.last_mode for parts in options))
        tables = [parts.fails.take(modes, axis=2, mode="clip") for parts in options]
        self._fails = np.concatenate([own.reshape(-1, len(modes)) for own in tables])
        self._use = np.concatenate([np.concatenate(parts.use) for parts in options])

    def split(self, counts: Array) -> list[Array]:
        """Split the counts of all types into those of each subsystem."""
        return np.split(counts, self._starts[1:], axis=-1)

    def decoded(self, X: Array) -> tuple[Array, Array]:
        """Return the counts and the standby modes of rows of designs, which are rounded first."""
        whole = np.fmin(np.fmax(np.rint(X), self.lower), self.upper).astype(np.intp)
        counts, cold = whole[:, self._counted], self._cold + np.zeros((len(X), 1), dtype=np.intp)
        kind, variable, value = self._chosen
        if len(kind):
            counts[:, kind] *= whole[:, variable] == value
        if self._mode_variables.size:
            cold[:, self._mode_variables[0]] = whole[:, self._mode_variables[1]]
        return counts, cold

    def encoded(self, rows: Sequence[Array]) -> Array:
        """Turn each subsystem's rows of counts and a standby mode into designs."""
        columns = []
        for parts, row in zip(self.options, rows, strict=True):
            counts = row[:, :-1]
            if parts.mixes:
                columns += list(counts.T)
                continue
            if len(parts.names) > 1:
                columns.append(counts.argmax(axis=1) + 1)
            columns.append(counts.sum(axis=1))
            if parts.rules.strategy in _MODE_VARIABLES:
                columns.append(row[:, -1])
        return np.stack(columns, axis=1).astype(float)

    def has_strategy(self, strategy: str) -> bool:
        """Tell whether any subsystem has this strategy."""
        return any(parts.rules.strategy == strategy for parts in self.options)

    def described_units(self, k: int, by_type: Array, mode: int) -> dict[str, Any]:
        """Return the entries of a ``Design`` that say which units subsystem k has."""
        parts, units = self.options[k], int(by_type.sum())
        spares = max(units - parts.rules.required, 0)
        cold_units, strategy = (spares, "cold") if mode else (0, "active")
        if parts.rules.strategy == "mixed" and 0 < mode < spares:
            cold_units, strategy = mode, "mixed"
        counts = zip(parts.names, by_type.tolist(), strict=True)
        entries: dict[str, Any] = {"parts": {name: count for name, count in counts if count}}
        if self.standby:
            entries["strategy"] = strategy
        entries["units"] = units
        if self.has_strategy("mixed"):
            entries["cold_units"] = cold_units
        return entries

    def row_from_columns(self, k: int, columns: Mapping[str, Sequence[Any]]) -> Array:
        """Return subsystem k's counts and standby mode, from columns of the entries above."""
        parts = self.options[k]
        mix = columns["parts"][k] if "parts" in columns else {parts.names[0]: columns["units"][k]}
        row = np.zeros(len(parts.names) + 1)
        for part, units in mix.items():
            row[parts.names.index(choice("part", part, parts.names))] += float(units)
        if not parts.mixes and np.count_nonzero(row) > 1:
            raise InputError("it has several types, but the model allows no mixing")
        if parts.rules.strategy == "mixed":
            row[-1] = float(columns["cold_units"][k])
        elif "strategy" in columns:
            row[-1] = choice("strategy", columns["strategy"][k], ("active", "cold")) == "cold"
        return row

    def fails(self, counts: Array, cold: Array) -> Array:
        """Return each subsystem's unreliability. A type with no units fails for certain."""
        each = self._fails[counts + self._offsets, cold[:, self._owner] if self.standby else 0]
        Q: Array = np.multiply.reduceat(each, self._starts, axis=1)
        for k in self._voting:
            Q[:, k] = self.options[k].fails_of_mixes(counts[:, self._owner == k])
        return Q

    def use(self, counts: Array) -> Array:
        """Return the use by design, subsystem and resource."""
        each = self._use.take(counts + self._offsets, axis=0)
        return np.asarray(np.add.reduceat(each, self._starts, axis=1))

    def count_excess(self, counts: Array) -> Array:
        """Return the constraints on the number of units of the subsystems that mix types."""
        if not self._mixing:
            return np.empty((len(counts), 0))
        units = np.add.reduceat(counts, self._starts, axis=1)[:, self._mixing]
        few = (self._least - units) / np.maximum(self._least, 1)
        return np.concatenate([few, (units - self._most) / self._most], axis=1)
