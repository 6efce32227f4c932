"""Decides whether an FMEA's rates are those of its parts, or of their failure modes."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable

import numpy as np

from relmoo.common import MAGNITUDE, Array, listed, shown
from relmoo.models._sheets._columns import other_rate_columns
from relmoo.models._sheets._data import SheetData
from relmoo.systems.internal import Tree
from relmoo.tables import roles_of

#: Rates that differ by less than this share are one rate, rounded or mistyped.
_SAME = 0.02
#: A slip of the hand changes a rate by less than this share, or by a power of ten.
_SLIP = 0.1
_OPTIONS = "Settle it with --rate-of part or --rate-of mode"


class ModeRates:
    """``cells`` has a rate for each of the table's rows, which are counted here as lines."""

    def __init__(self, tree: Tree, data: SheetData, cells: Array) -> None:
        self._tree, self._data, self._table = tree, data, data.table
        self._repeated: list[int] = []
        self._cells = cells = self._once_a_mode(self._without_breakdowns(cells))
        known = np.flatnonzero(~np.isnan(cells))
        several = np.bincount(data.owner[known], minlength=len(tree)) > 1
        self._lines: dict[int, list[int]] = defaultdict(list)
        for line in known[several[data.owner[known]]].tolist():
            self._lines[int(data.owner[line])].append(line)
        self._differing = [node for node, own in self._lines.items() if not _same(cells[own])]
        self._equal = len(self._lines) - len(self._differing)

    def _without_breakdowns(self, cells: Array) -> Array:
        """A rate in the part's own row is the part's, and those below it only share it out."""
        owner, is_head = self._data.owner, self._data.is_part_heading & ~np.isnan(cells)
        below = np.isin(owner, owner[is_head]) & ~is_head & ~np.isnan(cells)
        sums = np.bincount(owner[below], cells[below], len(self._tree))
        largest = np.zeros(len(self._tree))
        np.maximum.at(largest, owner[below], cells[below])
        odd = [
            f"{shown(self._tree.names[owner[line]])} in row {self._table.rows[line] + 1}"
            for line in np.flatnonzero(is_head & (sums[owner] > 0)).tolist()
            if not any(_same(np.array([cells[line], own[owner[line]]])) for own in (sums, largest))
        ]
        if odd:
            self._table.messages.warn(
                f"The modes do not sum to the part's own rate, which is used, for {listed(odd)}."
            )
        return np.where(below, np.nan, cells)

    def _once_a_mode(self, cells: Array) -> Array:
        """A mode may have a row, with its rate again, for each effect or phase of the mission."""
        cells, seen = cells.copy(), set()
        for line, key in enumerate(
            zip(self._data.owner.tolist(), self._data.modes, cells.tolist(), strict=True)
        ):
            if key in seen and key[1] and key[2] > 0:
                cells[line] = np.nan
                self._repeated.append(self._table.rows[line] + 1)
            seen.add(key)
        return cells

    def by_node(self, reading: str) -> Array:
        """Return each node's rate: the sum of its modes', or the one that most of its rows give."""
        owner, known = self._data.owner, ~np.isnan(self._cells)
        rates = np.full(len(self._tree), np.nan)
        rates[owner[known]] = self._cells[known]
        for node, lines in self._lines.items():
            own = self._cells[lines].tolist()
            rates[node] = sum(own) if reading == "mode" else Counter(own).most_common(1)[0][0]
        return rates

    def reading(self, misses: Callable[[Array], int]) -> str:
        """Return "part" or "mode". ``misses`` counts the stated totals that some rates miss."""
        if not self._lines:
            return "part"
        reading = (
            self._table.options.rate_of
            or self._by_other_rate_column()
            or self._by_shares()
            or self._by_totals(misses)
            or self._by_header()
            or self._by_majority()
        )
        if reading == "mode" and self._repeated and not self._table.options.rate_of:
            self._table.messages.warn(
                f"Rows {listed(self._repeated)} repeat a failure mode with its rate, which counts "
                "once. Confirm that with --rate-of mode, or give each mode its own name."
            )
        if reading == "mode":
            self._table.messages.note(
                "The failure rates are those of modes, so each part's are summed."
            )
        else:
            self._table.messages.note(
                "A rate that a part's rows repeat is the part's, and counts once."
            )
            self._warn_of_odd_rows()
            self._warn_of_twins()
        return reading

    def _warn_of_twins(self) -> None:
        """Two parts of one description, with nothing to tell them apart, list each mode twice."""
        modes: dict[int, Counter[str]] = defaultdict(Counter)
        for node, mode in zip(self._data.owner.tolist(), self._data.modes, strict=True):
            modes[node][mode] += 1
        twins = [
            shown(self._tree.names[node])
            for node, times in modes.items()
            if len(times) > 1 and "" not in times and min(times.values()) > 1
        ]
        if twins and not self._table.options.rate_of:
            self._table.messages.warn(
                f"Every failure mode of {listed(twins)} is listed more than once, but the part "
                "counts once. If these are several parts, give each a name or a reference "
                "designator of its own; otherwise confirm it with --rate-of part"
            )

    def _column(self, column: int) -> Array:
        return self._table.raw_numbers(column, self._table.rows)

    def _by_other_rate_column(self) -> str | None:
        """A second column may hold the parts' rates beside the modes', or the reverse."""
        own = self._column(self._table.column("failure_rate"))
        for column in other_rate_columns(self._table):
            other = self._column(column)
            for reading, whole, pieces in (("part", own, other), ("mode", other, own)):
                votes = sum(_is_sum(whole[lines], pieces[lines]) for lines in self._lines.values())
                if 2 * votes > len(self._lines):
                    return reading
        return None

    def _by_shares(self) -> str | None:
        """Where the modes' shares differ, the rates of modes follow them, and a part's does not."""
        if "mode_share" not in self._table:
            return None
        shares = self._column(self._table.candidates["mode_share"][0])
        votes: Counter[str] = Counter()
        for lines in self._lines.values():
            rates, own = self._cells[lines], shares[lines]
            if (own > 0).all() and not _same(own):
                votes["part"] += _same(rates)
                votes["mode"] += _same(rates / own, _SLIP)
        if votes["part"] > votes["mode"] and self._equal >= len(self._differing):
            return "part"
        return "mode" if votes["mode"] > votes["part"] else None

    def _by_totals(self, misses: Callable[[Array], int]) -> str | None:
        as_parts, as_modes = (misses(self.by_node(reading)) for reading in ("part", "mode"))
        if as_parts == as_modes:
            return None
        # A plain sum down the column is also what adding a part's repeated rates by mistake gives.
        if as_modes < as_parts and not self._differing and self._by_header() == "part":
            return "part"
        return "part" if as_parts < as_modes else "mode"

    def _by_header(self) -> str | None:
        roles = roles_of(self._table.headers[self._table.column("failure_rate")])
        if "mode" in roles:
            return "mode"
        return "part" if "part" in roles and len(self._differing) <= max(self._equal, 1) else None

    def _by_majority(self) -> str:
        differing, warn = len(self._differing), self._table.messages.warn
        slips = sum(_is_slip(self._cells[self._lines[node]]) for node in self._differing)
        if differing < self._equal or (differing == self._equal and slips):
            warn(
                "A rate that a part's rows repeat is read as the part's, and counts once. If each "
                "is the rate of one failure mode, give --rate-of mode; confirm it with --rate-of "
                "part"
            )
            return "part"
        if differing == self._equal or slips == differing == 1:
            warn(
                "The rates are read as those of failure modes, and summed, which is a guess. "
                f"{_OPTIONS}"
            )
        return "mode"

    def _warn_of_odd_rows(self) -> None:
        rates, rows, odd = self.by_node("part"), self._table.rows, []
        column = self._table.column("failure_rate")
        for node, lines in self._lines.items():
            usual = next(line for line in lines if self._cells[line] == rates[node])
            for line in lines:
                if not math.isclose(self._cells[line], rates[node], rel_tol=1e-9):
                    odd.append(
                        f"row {rows[line] + 1} gives {self._table.text(rows[line], column)} for "
                        f"{shown(self._tree.names[node])}, where "
                        f"{self._table.text(rows[usual], column)} is used"
                    )
        if odd:
            self._table.messages.warn(
                f"The rates are read as those of parts, but {listed(odd, '; ')}. Correct the "
                "sheet, or give --rate-of mode if they are those of failure modes"
            )


def _same(values: Array, within: float = _SAME) -> bool:
    return bool(values.max() - values.min() <= within * values.max())


def _is_sum(whole: Array, pieces: Array) -> bool:
    """Tell whether one column repeats, or states once, what another adds up to."""
    stated = whole[~np.isnan(whole)]
    return len(stated) > 0 and (pieces > 0).sum() > 1 and _same(np.r_[stated, np.nansum(pieces)])


def _is_slip(rates: Array) -> bool:
    """Tell whether a part's rates could be one rate, mistyped once."""
    if len(rates) > 2:
        return Counter(rates.tolist()).most_common(1)[0][1] == len(rates) - 1
    ratio = rates.max() / max(rates.min(), MAGNITUDE.low)
    return _same(rates, _SLIP) or math.isclose(ratio, 10 ** round(math.log10(ratio)))
