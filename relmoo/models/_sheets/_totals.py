"""Compares the totals and subtotals that a sheet states with the sums of its parts."""

import math
import re
from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from relmoo.common import MAGNITUDE, Array, shown
from relmoo.errors import InputError
from relmoo.models._sheets._columns import as_rates, rate_field
from relmoo.models._sheets._data import SheetData
from relmoo.systems.internal import TOP, Tree
from relmoo.tables import (
    PERCENT,
    PROBABILITIES,
    RATE_WORDS,
    UNITS,
    half_digit,
    is_number,
    measure_in_label,
    roles_of,
    words,
    written,
)

#: However coarsely the figures are rounded, a larger difference than these is reported.
_MOST_OWN_ROUNDING, _MOST_SUMMED_ROUNDING = 0.05, 0.02
_NOISE = 1e-9
_WHOLE = re.compile(r"(grand|system|overall)\b.*|totals? system|gesamt(summe)?")
_PARTIAL = re.compile(r".*(sub ?total|zwischensumme).*")
_STATED_ABOVE = re.compile(r"\b(total|predicted|calculated|system failure rate)\b")


@dataclass(frozen=True)
class Figure:
    """A total as the sheet writes it. ``factor`` turns it into hours, or failures an hour."""

    field: str
    value: float
    factor: float
    unit: str
    rounding: float

    @property
    def rate(self) -> float:
        return float(as_rates(self.field, np.array([self.value * self.factor]))[0])

    def words(self, rate: float | None = None) -> str:
        """Word this figure, or another rate in the same measure and unit."""
        value = self.value
        if rate is not None:
            inverse = 1 / rate if rate else math.inf
            value = {
                "mtbf": inverse,
                "reliability": math.exp(-rate),
                "unreliability": -math.expm1(-rate),
            }.get(self.field, rate) / self.factor
        unit = self.unit.upper() if RATE_WORDS.fullmatch(self.unit) else self.unit
        return f"{value:,.{9 if self.field == 'reliability' else 6}g} {unit}".strip()


@dataclass(frozen=True)
class Statement:
    """A row that claims to sum some parts, by any of its figures.

    It may mean the assemblies in ``nodes``, or the parts in ``spans`` of rows; the first is the
    likeliest.
    """

    row: int
    subject: str
    figures: list[Figure]
    nodes: list[int]
    spans: list[tuple[int, int]]


class StatedTotals:
    """``columns`` gives the field, the factor and the unit of each column that may hold a total."""

    def __init__(
        self, tree: Tree, data: SheetData, columns: dict[int, tuple[str, float, str]]
    ) -> None:
        self._tree, self._data, self._table, self._columns = tree, data, data.table, columns
        self._end = len(data.table.sheet.rows)
        parts = np.flatnonzero(tree.is_part)
        heads = np.array([data.rows[node][0] for node in parts.tolist()])
        self._parts, self._heads = parts[heads.argsort()], np.sort(heads)
        self.statements = [*self._in_title(), *self._of_assemblies(), *self._of_total_rows()]

    def _figure(self, cell: Any, field: str, factor: float, unit: str) -> Iterator[Figure]:
        try:
            value, own = self._table.value(cell)
            if own and field in UNITS:
                factor, unit = self._table.factor(field, own), own
        except InputError:
            return
        if field == "unreliability" and own == "%":
            factor, unit = 1.0, ""
        if field == "reliability" and value > 1:
            value /= 100
        if 0 < value < MAGNITUDE.high and not (field in PROBABILITIES and value * factor >= 1):
            rounding = half_digit(cell) / (-math.log(value) if field == "reliability" else 1)
            yield Figure(field, value, factor, unit, min(rounding, _MOST_OWN_ROUNDING))

    def _in_columns(self, row: int) -> list[Figure]:
        cells = ((self._table.cell(row, column), own) for column, own in self._columns.items())
        return [figure for cell, own in cells for figure in self._figure(cell, *own)]

    def _labelled(self, row: int, column: int) -> list[Figure] | None:
        """Read a line such as "System MTBF (h): 3564"; None if the label is no measure."""
        label, *beside = [text for text in self._table.sheet.texts(row)[column:] if text]
        if (named := measure_in_label(label)) is None:
            return None
        field, unit = named
        if "required" in roles_of(label) or field not in self._comparable:
            return []
        within = [text.strip() for text in re.split("[:=]", label)[1:] if text.strip()]
        cell, following = [*within, *beside, "", ""][:2]
        usual = [own for own in self._columns.values() if own[0] == field]
        factor, usual_unit = usual[0][1:] if usual else (1.0, "h" if field == "mtbf" else "")
        if field == "unreliability" and unit in PERCENT:
            factor, usual_unit = 0.01, "%"
        for text in (unit, following):
            if field in UNITS and text and not is_number(text) and (size := UNITS[field](text)):
                return list(self._figure(cell, field, size, text))
        return list(self._figure(cell, field, factor, usual_unit))

    @property
    def _comparable(self) -> tuple[str, ...]:
        """The measures in which a total can be compared with the parts' figures."""
        by_field = {"reliability": ("reliability",), "unreliability": PROBABILITIES}
        return by_field.get(rate_field(self._table) or "", ("failure_rate", "mtbf"))

    def _in_title(self) -> Iterator[Statement]:
        for row in range(self._table.top):
            for column, text in enumerate(self._table.sheet.texts(row)):
                if _STATED_ABOVE.search(words(text)) and (figures := self._labelled(row, column)):
                    yield Statement(row, "the system", figures, [], [(0, self._end)])

    def _of_assemblies(self) -> Iterator[Statement]:
        for node in np.flatnonzero(self._tree.is_assembly).tolist():
            for row in self._data.rows[node]:
                if figures := self._in_columns(row):
                    yield Statement(row, shown(self._tree.names[node]), figures, [node], [])

    def _of_total_rows(self) -> Iterator[Statement]:
        classified_rows = self._table.classified_rows
        breaks = sorted([*classified_rows.totals, *classified_rows.banners])
        labels = {row: self._label(row) for row in classified_rows.totals}
        inner = {words(label) for row, (_, label) in labels.items() if row < self._heads[-1]}
        nodes = {words(name): k for k, name in enumerate(self._tree.names)} if labels else {}
        for row, (column, label) in labels.items():
            figures = self._labelled(row, column) if label else None
            figures = self._in_columns(row) if figures is None else figures
            key = words(label)
            subject = words(re.sub(r"\b(sub ?)?totals?\b( for| of)?", "", key))
            is_last = row > self._heads[-1] and key not in inner and not _PARTIAL.fullmatch(key)
            # "Cooling total" need not be the system's, even in the last row.
            is_plain = subject in ("", key) or measure_in_label(label) is not None
            if not figures:
                continue
            if subject in nodes:
                name = shown(self._tree.names[nodes[subject]])
                yield Statement(row, name, figures, [nodes[subject], *self._open_nodes(row)], [])
            elif _WHOLE.fullmatch(key) or row < self._heads[0] or (is_last and is_plain):
                yield Statement(row, "the system", figures, [], [(0, self._end)])
            else:
                spans = [(self._section_start(row, breaks), row), (0, row)]
                yield Statement(row, "the rows above it", figures, self._open_nodes(row), spans)

    def _label(self, row: int) -> tuple[int, str]:
        texts = enumerate(self._table.sheet.texts(row))
        return next(((k, text) for k, text in texts if text and not written(text)), (0, ""))

    def _last_part_above(self, row: int) -> int:
        return max(int(self._heads.searchsorted(row)) - 1, 0)

    def _section_start(self, row: int, breaks: list[int]) -> int:
        """Return the last total or banner that has parts between it and the row."""
        last_part = self._heads[self._last_part_above(row)]
        position = bisect(breaks, last_part)
        return breaks[position - 1] if position else 0

    def _open_nodes(self, row: int) -> list[int]:
        """Return the last part above a row, and the assemblies that hold it."""
        nodes = [int(self._parts[self._last_part_above(row)])]
        while (parent := int(self._tree.parent[nodes[-1]])) != TOP:
            nodes.append(parent)
        return nodes

    def _sums(self, values: Array) -> list[list[float]]:
        """Return what each statement could mean, given a value for one unit of each part."""
        tree, own = self._tree, np.nan_to_num(values)
        one = tree.sum_of_parts(own)
        running = np.r_[0, (own * tree.copies)[self._parts].cumsum()]
        found = []
        for statement in self.statements:
            sums = [
                float(np.diff(running[self._heads.searchsorted(span)])[0])
                for span in statement.spans
            ]
            for node in statement.nodes:
                sums += [one[node], one[node] * tree.quantity[node], one[node] * tree.copies[node]]
            found.append(sums)
        return found

    def differences(self, rates: Array, rounding: Array) -> list[str]:
        """Word each statement that the rates do not bear out. ``rounding`` is relative, by node."""
        if not self.statements:
            return []
        found = []
        for statement, sums, slacks in zip(
            self.statements, self._sums(rates), self._sums(rates * rounding), strict=True
        ):
            if not any(
                abs(figure.rate - total)
                <= (figure.rounding + _NOISE) * figure.rate
                + min(slack, _MOST_SUMMED_ROUNDING * total)
                for figure in statement.figures
                for total, slack in zip(sums, slacks, strict=True)
            ):
                figure = statement.figures[0]
                found.append(
                    f"row {statement.row + 1} gives {figure.words()} for {statement.subject}, but "
                    f"the parts come to {figure.words(sums[0])}"
                )
        return found
