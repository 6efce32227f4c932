"""A column of unreliabilities that stands beside rates or reliabilities, which come first."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from relmoo.common import Array, listed
from relmoo.errors import InputError
from relmoo.tables import Table, hours_covered, hours_in, letter

#: A reliability and an unreliability this near to a sum of 1 are one number, written twice.
_SAME = 1e-15
#: The two may differ by this factor in the failures that they mean, as an MTBF and a rate may.
_AGREEMENT = 1.5
#: A reliability with more decimals than a float holds, of which hardly any is left after the nines.
_LOST_NINES = re.compile(r"0?[.,]9{13}\d{2}0*[1-9]\d*")


def second_side(
    table: Table, rows: Sequence[int], works: Array, unrated: Array, read: Callable[[], Array]
) -> Array:
    """Return the unreliabilities that fill a gap, or that add digits to a reliability; else NaN.

    Each entry has its row, its reliability in ``works`` or NaN, and is ``unrated`` if it is a part
    with no rate. ``read`` returns the column. A fault in it counts only if the user named it.
    """
    nothing, is_named = np.full(len(rows), np.nan), "unreliability" in table
    if not unrated.any() or not (is_named or len(table.probabilities.columns) == 1):
        return nothing
    if not is_named:
        table.choose("unreliability", table.probabilities.columns[0])
    try:
        fails = read()
    except InputError as error:
        if is_named:
            raise
        table.messages.note(f"The unreliabilities are not used: {error}.")
        fails = nothing
    counts = np.isnan(works)
    if not counts.all() and _are_for_one_time(table):
        counts |= np.abs(1 - works - fails) <= _SAME
        allowed = 1 - works
        differs = (allowed > _AGREEMENT * fails) | (fails > _AGREEMENT * allowed)
        _warn_of_conflict(table, np.array(rows)[unrated & differs & ~counts])
    found = np.where(unrated & counts, fails, np.nan)
    if np.isnan(found).all():
        table.choose("unreliability", None)
    return found


def _are_for_one_time(table: Table) -> bool:
    return hours_in(table.unit("reliability")) == hours_covered(table.unit("unreliability"))


def _warn_of_conflict(table: Table, rows: Array) -> None:
    if len(rows):
        works, fails = table.column("reliability"), table.column("unreliability")
        table.messages.warn(
            f"In rows {listed(rows + 1)}, {table.title(works)} and {table.title(fails)} do not sum "
            "to 1. The reliability is used. Confirm that with --column unreliability= or take the "
            f"other with --column unreliability={letter(fails)}"
        )


def warn_of_lost_nines(table: Table, rows: Sequence[int]) -> None:
    """Warn of the reliabilities in these rows that a float holds too little of."""
    column = table.column("reliability")
    if lost := [row + 1 for row in rows if _LOST_NINES.fullmatch(table.text(row, column))]:
        table.messages.warn(
            f"In rows {listed(lost)}, {table.title(column)} has more nines than a float holds, and "
            "is rounded. Give such parts in a column headed Unreliability."
        )
