"""Reads the Weibull lives of a sheet's parts."""

import numpy as np

from relmoo.common import Array, first, listed
from relmoo.errors import InputError
from relmoo.models._sheets._data import SheetData
from relmoo.models._sheets._redundancy import holds_numbers
from relmoo.systems.internal import ConstantRate, Life, Tree, Weibull, mean_over_scale

_FIELDS = ("weibull_shape", "weibull_scale")
#: A row's MTBF may differ by this share from the mean of its Weibull life, as rounding.
_AGREEMENT = 0.05


def with_wear_out(tree: Tree, data: SheetData, others: tuple[Life, ...]) -> tuple[Life, ...]:
    """Put the Weibull lives first.

    A shape without a scale takes the row's MTBF as its mean. With neither, the part is a new
    design, whose shape still decides what is required of it.
    """
    table = data.table
    for field in _FIELDS:
        if field not in table.options.columns and not holds_numbers(table, field):
            table.choose(field, None)
    if not any(field in table for field in _FIELDS):
        return others
    shape, scale = (_column(tree, data, field) for field in _FIELDS)
    rates = others[0].stated()["failure_rate"] if others else np.full(len(tree), np.nan)
    mean_of_one = mean_over_scale(np.nan_to_num(shape, nan=1))
    implied = 1 / (np.where(rates > 0, rates, np.nan) * mean_of_one)
    has_shape = ~np.isnan(shape)
    stated = [values for life in others for values in life.stated().values()]
    has_other_life = ~np.isnan([rates, *stated]).all(axis=0)
    _check_failure_modes(data)
    if (node := first(has_shape & has_other_life & np.isnan(np.fmax(scale, implied)))) is not None:
        raise InputError(f"{data.place(node, 'weibull_scale')}: a Weibull shape needs its scale")
    lone_scale = ~has_shape & ~np.isnan(scale)
    advice = "If a column holds it, say so, as in --column weibull_shape=HEADER"
    if (node := first(lone_scale & np.isnan(rates))) is not None:
        raise InputError(
            f"{data.place(node, 'weibull_scale')}: a Weibull scale needs its shape. {advice}"
        )
    if lone_scale.any():
        table.messages.warn(
            f"Rows {_rows(data, lone_scale)} have a Weibull scale but no shape, so their constant "
            f"rate is used. {advice}"
        )
    if (differs := has_shape & (np.abs(implied / scale - 1) > _AGREEMENT)).any():
        table.messages.warn(
            f"The Weibull life is used in rows {_rows(data, differs)}, and not the rate or MTBF, "
            "which differs from its mean. If the part fails in both ways, give each a row"
        )
    if (has_shape & np.isnan(scale) & has_other_life).any():
        table.messages.note("A Weibull shape without a scale has the row's MTBF as its mean life.")
    life = Weibull(shape, np.where(has_shape, np.where(np.isnan(scale), implied, scale), np.nan))
    return (life, ConstantRate(np.where(has_shape, np.nan, rates)), *others[1:])


def _check_failure_modes(data: SheetData) -> None:
    """A part has one life, but in the row of one of its failure modes it may be that mode's."""
    table, size = data.table, len(data.rows)
    if "weibull_shape" not in data or table.options.rate_of == "part":
        return
    has_shape = ~np.isnan(data.by_row("weibull_shape", np.ones(size, dtype=bool)))
    modes = {
        (node, mode) for node, mode in zip(data.owner.tolist(), data.modes, strict=True) if mode
    }
    has_modes = np.bincount([node for node, _ in modes], minlength=size) > 1
    doubtful = has_modes & (np.bincount(data.owner, has_shape & ~data.is_part_heading, size) > 0)
    if (node := first(doubtful)) is None:
        return
    advice = "List each failure mode that wears out as a part of its own"
    if table.options.rate_of == "mode":
        raise InputError(f"{data.place(node, 'weibull_shape')}: a part has one life. {advice}")
    table.messages.warn(
        f"The Weibull life of the parts in rows {_rows(data, doubtful)} counts once, for all their "
        f"failure modes together. {advice}, or confirm this with --rate-of part"
    )


def _column(tree: Tree, data: SheetData, field: str) -> Array:
    if field not in data:
        return np.full(len(tree), np.nan)
    values = data.one_each(field, data.by_row(field, np.ones(len(tree), dtype=bool)))
    if (on_assembly := tree.is_assembly & ~np.isnan(values)).any():
        data.table.messages.warn(
            f"An assembly's life follows from its parts, so the Weibull figures in rows "
            f"{_rows(data, on_assembly)} are not used."
        )
    return np.where(tree.is_part, values, np.nan)


def _rows(data: SheetData, marked: Array) -> str:
    return listed(data.rows[node][0] + 1 for node in np.flatnonzero(marked).tolist())
