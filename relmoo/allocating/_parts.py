"""A table as a tree of assemblies and parts."""

from collections import Counter
from functools import cached_property

import numpy as np

from relmoo._checks import FRACTION, NON_NEGATIVE, POSITIVE, RELIABILITY, Array, Range, shown
from relmoo.errors import InputError
from relmoo.models._tables import Table
from relmoo.models._tables.headers import words

MAX_DEPTH = 50
_MAGNITUDE = Range(0, 1e100, open_low=True)
PRESENT = ("failure_rate", "mtbf", "reliability")
RATINGS = ("intricacy", "state_of_the_art", "performance_time", "environment")
RANGES = {
    "quantity": Range(1, 1e9),
    "failure_rate": _MAGNITUDE,
    "mtbf": _MAGNITUDE,
    "reliability": RELIABILITY,
    "max_reliability": RELIABILITY,
    "importance": RELIABILITY,
    "duty_cycle": RELIABILITY,
    "feasibility": FRACTION,
    "severity": NON_NEGATIVE,
    "occurrence": NON_NEGATIVE,
    **dict.fromkeys(
        ("weight", "modules", "operating_time", "cost_weight", "difficulty"), _MAGNITUDE
    ),
    **dict.fromkeys(RATINGS, Range(0, 1000, open_low=True)),
}
FIELDS = ("name", "parent", "failure_mode", "fixed", *RANGES)


class Parts:
    """Nodes in the table's order, and then the assemblies that have no row of their own.

    ``parent`` is -1 at the top. An FMEA has a row for each failure mode, and so several a node.
    """

    def __init__(self, table: Table) -> None:
        self.table, self.notes = table, dict[str, None]()
        self.is_fmea = "severity" in table or "failure_mode" in table
        names = table.filled("name") if self.is_fmea else table.texts("name")
        for k in (k for k, name in enumerate(names) if not name):
            raise InputError(f"{self.place(k, 'name', line=True)}: the name is empty")
        keys = list(zip(self._parents(names), names, strict=True))
        index: dict[tuple[str, str], int] = {}
        #: Each node's lines, which count the table's data rows.
        self.lines: list[list[int]] = []
        for line, key in enumerate(keys):
            node = index.setdefault(key, len(index))
            if node == len(self.lines):
                self.lines.append([])
            elif not self.is_fmea:
                first = table.rows[self.lines[node][0]] + 1
                raise InputError(
                    f"{self.place(line, 'name', line=True)}: duplicate name {shown(key[1])}, also "
                    f"in row {first}"
                )
            self.lines[node].append(line)
        self.names = [name for _, name in index]
        self.parent = self._linked([parent for parent, _ in index])
        self.levels = self._levels()
        self.is_part = np.bincount(self.parent + 1, minlength=len(self.names) + 1)[1:] == 0

    def _parents(self, names: list[str]) -> list[str]:
        if "parent" not in self.table:
            return [""] * len(names)
        # People type one assembly's name in several ways.
        spelling, exact = {words(name): name for name in reversed(names)}, set(names)
        given = [
            name if name in exact or not words(name) else spelling.setdefault(words(name), name)
            for name in self.table.texts("parent")
        ]
        times = Counter(filter(None, given))
        # Where no assembly has a row and none is written twice, a blank repeats the one above.
        if times and max(times.values()) == 1 and not all(given) and not times.keys() & exact:
            self.notes["A blank parent is read as the one above it."] = None
            given = self.table.filled("parent")
        if times.keys() & exact and (lone := [name for name in times if name not in exact]):
            self.notes[f"These parents have no row of their own: {shown(lone)}."] = None
        return ["" if parent == name else parent for parent, name in zip(given, names, strict=True)]

    def _linked(self, parents: list[str]) -> Array:
        times, index = Counter(self.names), {name: k for k, name in enumerate(self.names)}
        for node, name in enumerate(parents):
            if name and times[name] > 1:
                raise InputError(
                    f"{self.place(node, 'parent')}: several rows are named {shown(name)}"
                )
            if name and index.setdefault(name, len(self.names)) == len(self.names):
                self.names.append(name)
                self.lines.append([])
        links = [index[name] if name else -1 for name in parents]
        return np.array(links + [-1] * (len(self.names) - len(links)))

    def _levels(self) -> list[Array]:
        """Return the nodes by depth."""
        depth, above = np.zeros(len(self.names), dtype=int), self.parent
        for _ in range(MAX_DEPTH):
            depth += above >= 0
            above = np.where(above >= 0, self.parent[above], -1)
        for node in np.flatnonzero(above >= 0).tolist():
            raise InputError(
                f"{self.place(node, 'parent')}: the parents of {shown(self.names[node])} form a "
                f"loop, or go deeper than the limit of {MAX_DEPTH}"
            )
        return [np.flatnonzero(depth == level) for level in range(depth.max() + 1)]

    def place(self, node: int, field: str, line: bool = False) -> str:
        row = self.table.rows[node if line else self.lines[node][0]]
        return self.table.place(row, self.table.column(field) if field in self.table else None)

    def by_line(self, field: str) -> Array:
        return np.array(self.table.numbers(field, RANGES.get(field, POSITIVE)), dtype=float)

    def values(self, field: str, default: float = np.nan) -> Array:
        """Return a value for each node, with the default for an empty cell or no column."""
        found = np.full(len(self.names), np.nan)
        if field in self.table:
            cells, owner = self.by_line(field), self._owner
            known = ~np.isnan(cells)
            found[owner[known]] = cells[known]
            differing = np.flatnonzero(known & (cells != found[owner]))
            if len(differing) and field == "failure_rate":
                self.notes["The failure rates differ by mode, so each part's are summed."] = None
                found[owner[known]] = np.bincount(owner[known], cells[known])[owner[known]]
            elif len(differing):
                raise InputError(
                    f"{self.place(differing[0], field, line=True)}: this part's rows give "
                    f"different values"
                )
        return np.where(np.isnan(found), default, found)

    @cached_property
    def _owner(self) -> Array:
        owner = np.empty(len(self.table.rows), dtype=int)
        for node, lines in enumerate(self.lines):
            for line in lines:
                owner[line] = node
        return owner

    def refuse_empty(self, empty: Array, field: str, line: bool = False) -> None:
        for k in np.flatnonzero(empty)[:1].tolist():
            unsaved = " (or holds an error, or a formula that was never calculated)" * bool(
                self.table.sheet.name
            )
            raise InputError(
                f"{self.place(k, field, line)}: the cell is empty{unsaved}, but is needed"
            )

    def needed(self, field: str, where: Array) -> Array:
        values = self.values(field)
        self.refuse_empty(where & np.isnan(values), field)
        return values

    def down(self, values: Array) -> Array:
        """Multiply each node's value by those of all the assemblies above it."""
        total = values.astype(float)
        for nodes in self.levels[1:]:
            total[nodes] *= total[self.parent[nodes]]
        return total

    def up(self, values: Array) -> Array:
        """Give each assembly that has NaN the sum over what one of it holds."""
        total, sums = values.copy(), np.zeros(len(values) + 1)
        for nodes in reversed(self.levels):
            total[nodes] = np.where(
                np.isnan(total[nodes]) & ~self.is_part[nodes], sums[nodes], total[nodes]
            )
            np.add.at(sums, self.parent[nodes], total[nodes] * self.quantity[nodes])
        return total

    @cached_property
    def quantity(self) -> Array:
        values = self.values("quantity", 1)
        for node in np.flatnonzero(values % 1).tolist():
            raise InputError(
                f"{self.place(node, 'quantity')}: {values[node]:g} is not a whole number"
            )
        return values

    @cached_property
    def fixed(self) -> Array:
        """A fixed assembly fixes all that it holds."""
        own = np.zeros(len(self.names), dtype=bool)
        if "fixed" in self.table:
            own[self._owner[np.array(self.table.flags("fixed"))]] = True
        return np.asarray(self.down(~own) == 0)
