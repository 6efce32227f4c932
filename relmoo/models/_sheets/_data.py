"""A sheet's columns, by the nodes of its system."""

import re
from collections.abc import Callable
from functools import cached_property

import numpy as np

from relmoo.common import (
    DUTY_CYCLE,
    FRACTION,
    MAGNITUDE,
    NON_NEGATIVE,
    RELIABILITY,
    Array,
    Range,
    at,
    first,
)
from relmoo.errors import InputError
from relmoo.systems.internal import ERROR_FACTOR, WEIBULL_SHAPE
from relmoo.tables import MEASURES, NO_VALUE, Table

_AMOUNT = Range(0, MAGNITUDE.high, open_low=True)
_FEASIBILITY_RATINGS = ("intricacy", "state_of_the_art", "performance_time", "environment")
RANGES = {
    "quantity": Range(0, 1e9),
    "failure_rate": Range(0, MAGNITUDE.high),
    "mtbf": _AMOUNT,
    "reliability": RELIABILITY,
    "unreliability": Range(0, 1, open_high=True),
    "max_reliability": RELIABILITY,
    "max_availability": RELIABILITY,
    "mttr": Range(0, MAGNITUDE.high),
    "weibull_shape": WEIBULL_SHAPE,
    "weibull_scale": MAGNITUDE,
    "common_cause": FRACTION,
    "error_factor": ERROR_FACTOR,
    "importance": RELIABILITY,
    "duty_cycle": DUTY_CYCLE,
    "feasibility": FRACTION,
    "severity": NON_NEGATIVE,
    "occurrence": NON_NEGATIVE,
    **dict.fromkeys(("weight", "modules", "operating_time", "cost_weight", "difficulty"), _AMOUNT),
    **dict.fromkeys(_FEASIBILITY_RATINGS, Range(0, 1000, open_low=True)),
}
#: The fields that say what the parts are, whatever is then done with them.
STRUCTURE_FIELDS = ("name", "parent", "level", "reference", "failure_mode", "quantity", "fixed")
SHEET_FIELDS = tuple(dict.fromkeys((*STRUCTURE_FIELDS, *RANGES, "mode_share", "redundancy")))
_SKIP_ADVICE = "; to leave out the parts that have no rate, give --skip-unrated"


class SheetData:
    """``PartData`` of a table. ``rows`` has each node's rows, several for an FMEA's part.

    The table's own rows are narrowed to these, so that no other cell can be refused.
    """

    def __init__(self, table: Table, rows: list[list[int]]) -> None:
        self.table, self.rows = table, rows
        owners = {row: node for node, own in enumerate(rows) for row in own}
        table.rows = self._all_rows = sorted(owners)
        #: The node of each of the table's rows.
        self.owner = np.array([owners[row] for row in table.rows], dtype=int)
        self._values: dict[str, Array] = {}

    def __contains__(self, field: object) -> bool:
        return field in self.table

    @cached_property
    def modes(self) -> list[str]:
        """Each row's failure mode, if there is such a column."""
        columns = self.table.candidates.get("failure_mode", [])[:1]
        return ["".join(self.table.text(row, k) for k in columns) for row in self._all_rows]

    @cached_property
    def is_part_heading(self) -> Array:
        """Marks each row that has only the part's own figures, above those of its modes."""
        has_mode = np.array(list(map(bool, self.modes)))
        is_first = np.r_[True, self.owner[1:] != self.owner[:-1]]
        return np.asarray(is_first & ~has_mode & np.r_[has_mode[1:] & ~is_first[1:], False])

    def by_row(self, field: str, may_lack: Array | None = None) -> Array:
        """Return a number for each row. The marked nodes may have "N/A" or the like for none."""
        rows = np.array(self._all_rows, dtype=int)
        gaps = set() if may_lack is None else set(rows[may_lack[self.owner]].tolist())
        try:
            return np.array(self.table.numbers(field, RANGES[field], gaps), dtype=float)
        except InputError as error:
            quoted = re.search(r": '(.*)' is not a number$", str(error))
            if field in MEASURES and quoted and NO_VALUE.fullmatch(quoted[1]):
                raise InputError(f"{error}{_SKIP_ADVICE}") from None
            raise

    def one_each(self, field: str, cells: Array) -> Array:
        """Return each node's value, on which its rows must agree."""
        found, known = np.full(len(self.rows), np.nan), ~np.isnan(cells)
        found[self.owner[known]] = cells[known]
        if (line := first(known & (cells != found[self.owner]))) is not None:
            raise InputError(
                f"{self._cell(self._all_rows[line], field)}: this part's rows give different values"
            )
        return found

    def values(self, field: str) -> Array:
        if field not in self._values:
            # A repair time that is still open is a gap, as most results can do without.
            may_lack = np.ones(len(self.rows), dtype=bool) if field == "mttr" else None
            self._values[field] = self.one_each(field, self.by_row(field, may_lack))
        return self._values[field].copy()

    def by_mode(self, field: str, nodes: Array, check: Callable[[float], None]) -> list[Array]:
        cells = self.by_row(field)
        if field == "severity" and "failure_mode" in self.table:
            # A further cause of one failure mode has a row, but no severity, of its own.
            is_further = np.isnan(cells[1:]) & (self.owner[1:] == self.owner[:-1])
            for own in (np.flatnonzero(is_further) + 1).tolist():
                cells[own] = np.nan if self.modes[own] else cells[own - 1]
        needed = nodes[self.owner] & ~(np.isnan(cells) & self.is_part_heading)
        if (line := first(needed & np.isnan(cells))) is not None:
            raise InputError(self._empty(self._all_rows[line], field))
        ratings, firsts = np.unique(cells[needed], return_index=True)
        lines = np.flatnonzero(needed)[firsts]
        for line, rating in sorted(zip(lines.tolist(), ratings.tolist(), strict=True)):
            with at(self._cell(self._all_rows[line], field)):
                check(rating)
        order = np.argsort(self.owner[needed], kind="stable")
        return np.split(
            cells[needed][order],
            np.bincount(self.owner[needed], minlength=len(nodes))[nodes].cumsum()[:-1],
        )

    def _cell(self, row: int, field: str) -> str:
        return self.table.place(row, self.table.column(field) if field in self.table else None)

    def _empty(self, row: int, field: str) -> str:
        advice = _SKIP_ADVICE if field in MEASURES else ""
        return f"{self._cell(row, field)}: the cell is empty, but is needed{advice}"

    def _row(self, node: int) -> int:
        return self.rows[node][0] if self.rows[node] else self.table.top

    def place(self, node: int, field: str) -> str:
        return self._cell(self._row(node), field)

    def gap(self, node: int, field: str) -> str:
        return self._empty(self._row(node), field)
