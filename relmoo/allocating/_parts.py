"""A table as a tree of assemblies and parts."""

from collections import Counter
from functools import cached_property

import numpy as np

from relmoo._checks import FRACTION, NON_NEGATIVE, POSITIVE, RELIABILITY, Array, Range, shown
from relmoo.errors import InputError
from relmoo.models._tables import Table
from relmoo.models._tables.headers import words
from relmoo.models._tables.table import repeated

MAX_DEPTH = 50
_NUMBERING = ("id", "no", "item", "item no", "ref", "pos", "part number", "part no", "wbs")
_MAGNITUDE = Range(0, 1e100, open_low=True)
PRESENT = ("failure_rate", "mtbf", "reliability")
RATINGS = ("intricacy", "state_of_the_art", "performance_time", "environment")
RANGES = {
    "quantity": Range(1, 1e9),
    "failure_rate": Range(0, 1e100),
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
        self.is_assembly = ~self.is_part
        self._close_bought_assemblies()

    def _parents(self, names: list[str]) -> list[str]:
        table = self.table
        if "parent" not in table:
            return [""] * len(names)
        # People type one assembly's name in several ways, or give its number.
        spelling, exact = {words(name): name for name in reversed(names)}, set(names)
        given = table.texts("parent")
        for column in table.others(_NUMBERING):
            numbered = dict(
                zip((table.text(row, column) for row in table.rows), names, strict=True)
            )
            if set(given) - {""} <= numbered.keys() - exact:
                given = [numbered[own] if own else "" for own in given]
        given = [
            own if own in exact or not words(own) else spelling.setdefault(words(own), own)
            for own in given
        ]
        rowed = {own for own, name in zip(given, names, strict=True) if own != name} & exact
        rowed -= {name for own, name in zip(given, names, strict=True) if own == name}
        # A row that repeats the name above it repeats that row's parent too.
        for k in range(1, len(names) if self.is_fmea else 0):
            given[k] = given[k] or (given[k - 1] if names[k] == names[k - 1] else "")
        firsts = [own for own, _ in dict.fromkeys(zip(given, names, strict=True))]
        times = Counter(filter(None, firsts))
        # Where no assembly has a row and none is written twice, a blank repeats the one above.
        if times and max(times.values()) == 1 and not all(given) and not rowed:
            self.notes["A blank parent is read as the one above it."] = None
            given = repeated(given)
        if rowed and (lone := [name for name in times if name not in exact]):
            self.notes[f"These parents have no row of their own: {shown(lone)}."] = None
        for column in () if rowed else table.others(("subsystem", "assembly", "system")):
            self.notes[f"Assemblies are told apart by {shown(table.headers[column])} too."] = None
            labels = repeated([table.text(row, column) for row in table.rows])
            order = 1 if column < table.column("parent") else -1
            given = [
                " / ".join(filter(None, pair[::order])) for pair in zip(labels, given, strict=True)
            ]
        return given

    def _linked(self, parents: list[str]) -> Array:
        # A part that is called like its parent is still a part within it.
        rows = [k for k, parent in enumerate(parents) if parent != self.names[k]]
        times, index = Counter(self.names[k] for k in rows), {self.names[k]: k for k in rows}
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

    def _close_bought_assemblies(self) -> None:
        """A fixed assembly with a rate of its own is one part, whatever is listed within it."""
        if (self.fixed & self.is_assembly).any():
            rated = ~np.isnan([self.values(field) for field in PRESENT]).all(axis=0)
            closed = self.fixed & self.is_assembly & rated
            inside = self.down(~closed) == 0
            inside = np.where(self.parent >= 0, inside[self.parent], False)
            self.is_part = (self.is_part | closed) & ~inside
            self.is_assembly &= ~closed & ~inside
            if closed.any():
                self.notes["A fixed assembly that has its own rate counts as one part."] = None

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
            if field == "failure_rate" and (copied := self.table.sheet.copied):
                column = self.table.column(field)
                below = np.array([(row, column) in copied for row in self.table.rows])
                cells[below & (owner == np.r_[-1, owner[:-1]])] = np.nan
            known = ~np.isnan(cells)
            found[owner[known]] = cells[known]
            differing = np.flatnonzero(known & (cells != found[owner]))
            if len(differing) and field == "failure_rate":
                self.notes["The failure rates differ by mode, so each part's are summed."] = None
                found[owner[known]] = np.bincount(owner[known], cells[known])[owner[known]]
            elif field == "failure_rate" and np.bincount(owner[known], minlength=1).max() > 1:
                self.notes["A rate that a part's rows repeat is the part's, and counts once."] = (
                    None
                )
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
            raise InputError(f"{self.place(k, field, line)}: the cell is empty, but is needed")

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
