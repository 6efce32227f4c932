"""One subsystem's catalogue of part types, and what any number of them achieves."""

from collections import Counter
from collections.abc import Mapping, Sequence
from math import comb
from typing import Any

import numpy as np

from relmoo.common import (
    NON_NEGATIVE,
    Array,
    array,
    at,
    number,
    shown,
    unique,
    unknown,
)
from relmoo.errors import InputError
from relmoo.exact.internal import efficient
from relmoo.problems._unit_lives import PART_KEYS, Rules, group_failures, unit_life
from relmoo.systems.internal import hazard

#: With more mixes of types than this, only some are kept, and nothing is proven.
_MAX_MIXES = 200_000
#: Fewer partial mixes than this are quicker to extend than to compare.
_FEW_MIXES = 100


class PartOptions:
    """The part types of one subsystem, with tables for every number of units.

    ``use`` is indexed by type, count and resource. ``fails`` has the unreliability by type, count
    and standby mode. ``mixes`` tells whether a design may hold several of the types.
    """

    def __init__(
        self, options: Sequence[Mapping[str, Any]], laws: Mapping[str, Array], rules: Rules
    ) -> None:
        self.rules = rules
        given = (option.get("name") or f"type {k}" for k, option in enumerate(options, 1))
        self.names = unique(given, "part")
        self.mixes = rules.mixing and len(options) > 1
        if self.mixes and rules.strategy != "active":
            raise InputError(
                "cold standby needs one part type in each subsystem; set mixing to false"
            )
        if self.mixes and rules.common_cause:
            raise InputError(
                "a common cause needs one part type in each subsystem; set mixing to false"
            )
        rules.check()
        lives, uses = [], []
        for name, option in zip(self.names, options, strict=True):
            with at(f"part {name!r}"):
                lives.append(unit_life(option, rules))
                uses.append(self._use(option, laws))
        self.q, self.use = np.array([life.q for life in lives]), np.array(uses)
        units = np.arange(rules.most + 1)
        #: The chance that exactly j units of a type work, for j below the required number.
        self.too_few = np.stack(
            [
                np.array([float(comb(n, j)) for n in units])
                * (1 - self.q[:, None]) ** j
                * self.q[:, None] ** np.maximum(units - j, 0)
                for j in range(rules.required)
            ],
            axis=2,
        )
        active = np.minimum(self.too_few.sum(axis=2), 1)
        tables = []
        for name, life, own in zip(self.names, lives, active, strict=True):
            with at(f"part {name!r}"):
                tables.append(group_failures(life, own, rules))
        self.fails = np.array(tables)

    def _use(self, option: Mapping[str, Any], laws: Mapping[str, Array]) -> Array:
        """Return one type's use by count and resource."""
        valid = [*laws, *PART_KEYS[self.rules.life]]
        for key in option:
            if key not in valid:
                raise InputError(unknown("key", key, valid))
        most, use = self.rules.most, np.zeros((self.rules.most + 1, len(laws)))
        for k, (name, law) in enumerate(laws.items()):
            if name not in option:
                raise InputError(f"the resource {name!r} is missing")
            if not isinstance(option[name], list | tuple | np.ndarray):
                use[:, k] = number(name, option[name], NON_NEGATIVE) * law[: most + 1]
            elif len(totals := array(name, option[name], NON_NEGATIVE, ndim=1)) >= most:
                use[1:, k] = totals[:most]
            else:
                raise InputError(
                    f"{name} is {shown(option[name])}, but needs a total for 1 to {most} units, "
                    f"which is max_units"
                )
        return use

    def fails_of_mixes(self, counts: Array) -> Array:
        """Return the unreliability of rows of active units, with a count for each type."""
        k = self.rules.required
        too_few = self.too_few[0, counts[:, 0]]
        for kind in range(1, counts.shape[1]):
            own, merged = self.too_few[kind, counts[:, kind]], np.zeros((len(counts), k))
            for j in range(k):
                merged[:, j:] += own[:, j : j + 1] * too_few[:, : k - j]
            too_few = merged
        return np.asarray(np.minimum(too_few.sum(axis=1), 1))

    def _hazard_and_use(self, counts: Array) -> Array:
        Q = self.fails_of_mixes(counts)
        use = sum(self.use[kind, own] for kind, own in enumerate(counts.T))
        return np.column_stack([hazard(1 - Q, Q), use])

    def least_use(self) -> Array:
        """Return the least of each resource that any allowed choice needs."""
        rules = self.rules
        if not self.mixes or rules.least <= 1:
            return np.asarray(self.use[:, rules.least :].min(axis=(0, 1)))
        by_units = self.use[0]
        for use in self.use[1:]:
            by_units = np.array(
                [(by_units[: n + 1] + use[n::-1]).min(axis=0) for n in range(rules.most + 1)]
            )
        return np.asarray(by_units[rules.least :].min(axis=0))

    def choices(self, room: Array | float = np.inf) -> tuple[Array, Array, bool]:
        """Return the subsystem's possible designs, their hazard and use, and whether those are all.

        A design is a row with each type's count and then the standby mode. Mixes that need more of
        a resource than the ``room`` are left out.
        """
        return self._mixes_within(room) if self.mixes else self._single_types()

    def _single_types(self) -> tuple[Array, Array, bool]:
        rules, types = self.rules, len(self.names)
        modes = {"active": [0], "cold": [1]}.get(rules.strategy, list(range(rules.last_mode + 1)))
        grid = np.meshgrid(range(types), range(rules.least, rules.most + 1), modes, indexing="ij")
        kind, units, mode = (axis.ravel() for axis in grid)
        if rules.strategy == "mixed":
            has_spares = mode <= np.maximum(units - rules.required, 0)
            kind, units, mode = kind[has_spares], units[has_spares], mode[has_spares]
        rows = np.zeros((len(kind), types + 1), dtype=np.int16)
        rows[np.arange(len(kind)), kind], rows[:, -1] = units, mode
        Q = self.fails[kind, units, mode]
        return rows, np.c_[hazard(1 - Q, Q), self.use[kind, units]], True

    def _mixes_within(self, room: Array | float) -> tuple[Array, Array, bool]:
        """Build the mixes type by type, and drop those that are beaten on the way."""
        rules = self.rules
        counts, complete = np.zeros((1, 0), dtype=np.int16), True
        used, more_units = np.zeros((1, self.use.shape[2])), np.arange(rules.most + 1)
        for use in self.use:
            if len(counts) > _FEW_MIXES:
                kept, whole = self._thinned(counts, room)
                counts, used, complete = counts[kept], used[kept], complete and whole
            fits = counts.sum(axis=1)[:, None] + more_units <= rules.most
            for left, needed in zip((room - used).T, use.T, strict=True):
                fits &= needed <= left[:, None]
            row, more = np.nonzero(fits)
            counts, used = np.c_[counts[row], more.astype(np.int16)], used[row] + use[more]
        counts = counts[counts.sum(axis=1) >= rules.least]
        all_active = np.zeros_like(counts[:, :1])
        return np.c_[counts, all_active], self._hazard_and_use(counts), complete

    def _thinned(self, counts: Array, room: Array | float) -> tuple[Array, bool]:
        """Return the partial mixes that none of as many units beats, as far as that is safe."""
        rules = self.rules
        safe = rules.required == 1
        if not safe and len(counts) <= _MAX_MIXES:
            return np.arange(len(counts)), True
        sums, units = self._hazard_and_use(counts), counts.sum(axis=1)
        least_per_unit = (self.use[:, 1:] / np.arange(1, rules.most + 1)[:, None]).min(axis=(0, 1))
        if ((rules.most + 1) * least_per_unit > room).any():
            # The room runs out before max_units does, so only too few units are a drawback.
            units = np.minimum(units, rules.least)
        groups = (np.flatnonzero(units == size) for size in np.unique(units))
        kept = np.concatenate([rows[efficient(sums[rows])] for rows in groups])
        return kept[:: 1 + len(kept) // _MAX_MIXES], safe and len(kept) < _MAX_MIXES


def resources_of(
    options: Sequence[Sequence[Mapping[str, Any]]],
    names: Sequence[str],
    wanted: Sequence[str],
    life_keys: Sequence[str],
) -> list[str]:
    """Return the keys that are wanted, or that most part types have; any other is a misspelling."""
    for name, types in zip(names, options, strict=True):
        is_list = not isinstance(types, Mapping) and len(types) > 0
        if not is_list or not all(isinstance(part, Mapping) for part in types):
            raise InputError(
                f"subsystem {name!r} needs a list of at least one part type, each a dict"
            )
    parts = [part for types in options for part in types]
    uses = Counter(key for part in parts for key in part if key not in life_keys)

    def is_usual(key: str) -> bool:
        # If exactly half of the types have a key, the first type decides.
        half = len(parts) / 2
        return uses[key] > half or (uses[key] == half and key in parts[0])

    return [key for key in uses if key in wanted or is_usual(key)]
