"""Levels that nothing shows but the sums: an assembly's rate is that of the rows beside it."""

import math
from bisect import bisect_left
from collections.abc import Iterator

import numpy as np

from relmoo.common import Array
from relmoo.models._sheets._columns import rate_field
from relmoo.models._sheets._entries import Entry
from relmoo.models._sheets._level_sources import Hierarchy, nested
from relmoo.systems.internal import TOP
from relmoo.tables import Table

#: Totals are looked for among so many entries, each over so many beside it.
_MOST_ENTRIES, _MOST_CHILDREN = 5000, 200
_ROUNDING, _STALE = 1e-3, 0.1
#: A sum of so many digits is hardly chance.
_TELLING_DIGITS = 3
_SOURCE = "the rates that sum other rows"


def by_formulas(table: Table, entries: list[Entry]) -> Iterator[Hierarchy]:
    """A rate that the workbook computes as the sum of other rows is their assembly's."""
    field, summed = rate_field(table), table.sheet.formatting.summed_rows
    if field is None or not summed:
        return
    heads, column = [entry.rows[0] for entry in entries], table.candidates[field][0]
    ranges = [
        (summed[row, column], entry) for entry, row in enumerate(heads) if (row, column) in summed
    ]
    parents = np.full(len(entries), TOP)
    for rows, entry in sorted(ranges, key=lambda own: -len(own[0])):
        if heads[entry] not in rows:
            parents[bisect_left(heads, rows.start) : bisect_left(heads, rows.stop)] = entry
    yield Hierarchy("sums", "the formulas that sum other rows", parents.tolist(), explicit=True)


def by_sums(rates: Array, quantities: Array) -> Iterator[Hierarchy]:
    """Propose what is more than chance. It is ``regular`` if it is likelier than a flat list."""
    if len(rates) > _MOST_ENTRIES:
        return
    lines = rates * np.nan_to_num(quantities, nan=1)
    for order in (1, -1):
        own = rates[::order], lines[::order]
        for parents, is_likely in (
            *_by_missing_quantities(*own, quantities[::order]),
            *_by_arithmetic(*own),
        ):
            if order == -1:
                parents = [TOP if k == TOP else len(rates) - 1 - k for k in reversed(parents)]
            yield Hierarchy("sums", _SOURCE, parents, regular=is_likely)


def _by_missing_quantities(
    rates: Array, lines: Array, quantities: Array
) -> Iterator[tuple[list[int], bool]]:
    """The rows without a quantity may each head those that have one."""
    is_heading = np.isnan(quantities)
    if not is_heading[0] or np.isnan(rates[is_heading]).any():
        return
    parents = nested((~is_heading).tolist())
    owners = np.array(parents)[~is_heading]
    sizes = np.bincount(owners, minlength=len(rates))[is_heading]
    sums = np.bincount(owners, lines[~is_heading], len(rates))[is_heading]
    if (
        sizes.min()
        and sizes.max() > 1
        and np.isclose(rates[is_heading], sums, rtol=_STALE, atol=0).all()
    ):
        yield parents, len(sums) > 1 or math.isclose(rates[0], sums[0], rel_tol=_ROUNDING)


def _by_arithmetic(rates: Array, lines: Array) -> Iterator[tuple[list[int], bool]]:
    parents = [TOP] * len(rates)
    groups: dict[int, list[int]] = {}
    tops: list[int] = []
    for entry in reversed(range(len(rates))):
        below = tops[: -_MOST_CHILDREN - 1 : -1]
        matches = np.flatnonzero(
            np.abs(lines[below].cumsum() - rates[entry]) < _ROUNDING * rates[entry]
        )
        if len(matches := matches[matches > 0]):
            groups[entry] = below[: matches[0] + 1]
            for child in groups[entry]:
                parents[child] = entry
            del tops[-len(groups[entry]) :]
        tops.append(entry)
    if not groups:
        return
    # Twice 50 is 100 in many a flat list.
    are_varied = any(len(set(lines[children])) > 1 for children in groups.values())
    is_telling = any(float(f"{rates[k]:.{_TELLING_DIGITS - 1}g}") != rates[k] for k in groups)
    if groups.keys() >= set(tops) and (len(groups) > 1 or len(rates) > 3):
        yield parents, are_varied and (len(groups) > 1 or is_telling)
    elif is_telling and 2 * len(set(tops) - groups.keys()) < len(rates):
        yield parents, False
