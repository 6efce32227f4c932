"""Decides whether a rate is that of one unit, or of the line's whole quantity."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from relmoo.common import Array, listed, shown
from relmoo.models._sheets._columns import as_rates
from relmoo.models._sheets._data import SheetData
from relmoo.systems.internal import Tree
from relmoo.tables import MEASURES, half_digit, measure_of, rounding_of

_SAMPLED_ROWS, _MOST_FACTORS = 300, 12
#: A relation between columns holds if this share of the rows follows it, each to this tolerance.
_MOST, _TOLERANCE, _MOST_ROUNDING = 2 / 3, 0.02, 0.05
#: Two columns' units differ by at most so many powers of ten, as FIT and per hour do.
_MOST_POWER = 9
#: Fields whose columns may be factors of a rate, or its totals.
_RELATED = (*MEASURES, "mode_share", "duty_cycle", "modules", "weight", "environment")


@dataclass(frozen=True)
class Relation:
    """Arithmetic among the columns, which shows that the rates are per ``unit`` or per ``line``.

    The product of the ``factors`` is ``scale`` times the ``result``, a column.
    """

    reading: str
    factors: tuple[int, ...] = ()
    result: int | None = None
    scale: float = 1.0
    #: The share of the rows that follow it.
    fit: float = 1.0


class LineRates:
    """Looks for arithmetic among the columns of the parts' rows."""

    def __init__(self, tree: Tree, data: SheetData, field: str) -> None:
        self._table, self._field = data.table, field
        self._rows = np.array(data.table.rows)[tree.is_part[data.owner]]
        self._quantities = tree.quantity[data.owner][tree.is_part[data.owner]]
        self._copies = tree.copies[data.owner][tree.is_part[data.owner]]
        several = np.flatnonzero(self._quantities > 1)[:_SAMPLED_ROWS]
        self._sample = np.union1d(several, np.arange(min(len(self._rows), _SAMPLED_ROWS)))
        self._numbers: dict[int, Array] = {}

    def _rates_in(self, column: int, rows: Array) -> Array:
        values = self._table.raw_numbers(column, rows.tolist())
        is_mtbf = measure_of(self._table.headers[column]) == "mtbf" or [
            column
        ] == self._table.candidates.get("mtbf")
        return as_rates("mtbf", values) if is_mtbf else values

    def _sampled(self, column: int) -> Array:
        if column not in self._numbers:
            self._numbers[column] = self._rates_in(column, self._rows[self._sample])
        return self._numbers[column]

    def _other_columns(self, own: int) -> list[int]:
        table = self._table
        taken = {
            k
            for field, columns in table.candidates.items()
            if field not in _RELATED
            for k in columns
        }
        others = [k for k in range(len(table.headers)) if k != own and k not in taken]
        needed = (self._sampled(own) > 0).sum() / 2
        columns = [k for k in others if (self._sampled(k) > 0).sum() >= max(needed, 1)]
        return sorted(columns, key=lambda column: abs(column - own))[:_MOST_FACTORS]

    def relation(self, column: int) -> Relation | None:
        """Find what the other columns show of the rates in this one."""
        rates, known = self._sampled(column), self._sampled(column) > 0
        units = self._quantities[self._sample][known]
        if not known.any():
            return None
        cells = (self._table.cell(row, column) for row in self._rows[self._sample][known].tolist())
        tolerance = _TOLERANCE + np.minimum(list(map(rounding_of, cells)), _MOST_ROUNDING)
        others = {k: self._sampled(k)[known] for k in self._other_columns(column)}
        found = list(_relations(column, rates[known], units, others, tolerance))
        # With quantities of ten, a change of unit would explain either reading.
        return min(found, key=lambda relation: (relation.scale != 1, -relation.fit), default=None)

    def warn_of_odd_rows(self, relation: Relation) -> None:
        """Report the lines whose stated total does not follow from their other cells."""
        table, rows = self._table, self._rows
        is_total = relation.reading == "line" or relation.result != table.column(self._field)
        if relation.result is None or not is_total:
            return
        stated, computed = self._rates_in(relation.result, rows), self._quantities / relation.scale
        for column in relation.factors:
            values = self._rates_in(column, rows)
            computed = computed * np.where(values > 0, values, np.nan)
        # A line's total may take in the quantities of its assemblies.
        extended = computed * self._copies / self._quantities
        differs = (
            np.minimum(np.abs(stated / computed - 1), np.abs(stated / extended - 1)) > _TOLERANCE
        )
        odd = []
        for line in np.flatnonzero(differs).tolist():
            row = int(rows[line])
            slack = sum(rounding_of(table.cell(row, k)) for k in relation.factors) * computed[line]
            slack += half_digit(table.cell(row, relation.result)) * stated[line]
            if stated[line] > 0 and abs(stated[line] - computed[line]) > slack:
                ours = (
                    1 / computed[line]
                    if computed[line] and measure_of(table.headers[relation.result]) == "mtbf"
                    else computed[line]
                )
                odd.append(
                    f"row {row + 1} gives {table.text(row, relation.result)}, and not {ours:.6g}"
                )
        if odd:
            factors = " × ".join(shown(table.headers[column]) for column in relation.factors)
            table.messages.warn(
                f"In most rows {shown(table.headers[relation.result])} is the quantity × "
                f"{factors}, but {listed(odd, '; ')}. The rates are read from "
                f"{table.title(table.column(self._field))}."
            )


def _relations(
    column: int, rates: Array, units: Array, others: dict[int, Array], tolerance: Array
) -> Iterator[Relation]:
    """Yield the relations that hold, the most telling first."""

    def scale_of(product: Array, result: Array) -> tuple[float, float] | None:
        return _scale(product, result, units > 1, tolerance)

    # Among many columns and few rows, some long product would fit by chance.
    sizes = range(1, min(len(others), len(rates) + 1) + 1)
    subsets = [subset for size in sizes for subset in combinations(others, size)]
    filled = {k: np.where(values > 0, values, 1) for k, values in others.items()}
    with np.errstate(over="ignore"):
        products = {subset: np.prod([filled[k] for k in subset], axis=0) for subset in subsets}
    if (units > 1).any():
        for subset, product in products.items():
            if scale := scale_of(product * units, rates):
                yield Relation("line", subset, column, *scale)
        for other, values in others.items():
            if scale := scale_of(rates * units, values):
                yield Relation("unit", (column,), other, *scale)
    for subset, product in products.items():
        if len(subset) > 1 and (scale := scale_of(product, rates)):
            yield Relation("unit", subset, column, *scale)
    for values in others.values() if len(rates) > 1 and (units > 1).any() else ():
        for reading, failures in (("unit", rates * units), ("line", rates)):
            if (scale := scale_of(failures / failures.sum(), values)) and scale[0] in (1, 0.01):
                yield Relation(reading, fit=scale[1])


def _scale(
    product: Array, result: Array, telling: Array, tolerance: Array
) -> tuple[float, float] | None:
    """Return the power of ten between most rows' product and result, and their share."""
    known = (product > 0) & (result > 0) & np.isfinite(product)
    if not known.any():
        return None
    logarithms = np.log10(np.where(known, product, 1)) - np.log10(np.where(known, result, 1))
    power = round(float(np.median(logarithms[known])))
    holds = known & (np.abs(logarithms - power) <= np.log10(1 + tolerance))
    if holds.mean() < _MOST or (telling.any() and holds[telling].mean() < _MOST):
        return None
    # One row alone fits some power of ten too easily.
    if power and (holds.sum() == 1 or abs(power) > _MOST_POWER):
        return None
    return 10.0**power, float(holds.mean())
