"""Which column gives the present rates, and its numbers as evidence."""

from collections.abc import Sequence

import numpy as np

from relmoo.common import MAGNITUDE, Array
from relmoo.tables import MEASURES, PERCENT, SYNONYMS, Table, roles_of, split_header


def rate_field(table: Table) -> str | None:
    """Return the field that the present state is read from first."""
    return next((field for field in MEASURES if field in table), None)


def as_rates(field: str, values: Array) -> Array:
    """Turn a measure into one that adds up over parts in series."""
    positive = np.where(values > 0, values, np.nan)
    if field == "mtbf":
        return np.asarray(1 / np.maximum(positive, MAGNITUDE.low))
    if field == "reliability":
        return np.asarray(0.0 - np.log(np.where(positive > 1, positive / 100, positive)))
    if field == "unreliability":
        return np.asarray(0.0 - np.log1p(-np.where(values < 1, values, np.nan)))
    return values


def raw_rates(table: Table, rows: Sequence[int]) -> Array:
    """Return the rows' rates in the sheet's own unit, with NaN where there is none."""
    field = rate_field(table)
    if field is None:
        return np.full(len(rows), np.nan)
    column = table.candidates[field][0]
    values = table.raw_numbers(column, rows)
    if field == "unreliability":
        is_plain = [not table.text(row, column).endswith("%") for row in rows]
        values = np.where(is_plain, values * unreliability_factor(table, column), values)
    return as_rates(field, values)


def unreliability_factor(table: Table, column: int) -> float:
    """Return what turns a plain number in the column of unreliabilities into a fraction."""
    unit = table.options.units.get("unreliability") or split_header(table.headers[column])[1]
    return 0.01 if unit in PERCENT else 1.0


def other_rate_columns(table: Table, role: str | None = None) -> list[int]:
    """Return the other columns of failure rates, such as "Total FIT" beside "Unit FIT"."""
    columns = table.unassigned(SYNONYMS["failure_rate"])
    return [k for k in columns if role is None or role in roles_of(table.headers[k])]
