"""Section banners: rows that only give a title to the rows below them."""

import re
from bisect import bisect
from collections.abc import Mapping
from itertools import pairwise

from relmoo.common import listed, shown
from relmoo.models._sheets._entries import CONTINUED, Entry
from relmoo.tables import Table

_TIMES = re.compile(r"(?<!\w)([x×] ?\d+|\d+ ?[x×]|\d+ off|qty:? ?\d+)(?!\w)", re.IGNORECASE)


def take_banners(table: Table) -> dict[int, str]:
    """Return the titles by row, and take those that passed for data out of the table's rows.

    A name with nothing beside it is a part whose figures are missing, unless the table opens with
    one and each is followed by a row that has figures.
    """
    banners = dict(table.classified_rows.banners)
    column = table.column("name")
    lone = [row for row in table.rows if table.text(row, column) and _width(table, row) == 1]
    if "parent" in table or not lone or table.options.levels == "none":
        return banners
    full = sorted(set(table.rows) - set(lone))
    plain = [row for row in lone if full and row < full[-1]]
    follows = dict(pairwise(table.rows))
    if table.rows[0] not in plain or set(plain) & {follows[row] for row in plain}:
        return banners
    if not any(
        k != column and table.text(full[0], k) for own in table.candidates.values() for k in own
    ):
        return banners
    titles = {row: table.text(row, column) for row in plain}
    stands_out = (
        all(text.isupper() for text in titles.values())
        and not table.text(full[0], column).isupper()
    )
    if not stands_out and (len(plain) < 2 or _width(table, full[0]) < 3):
        table.messages.warn(
            f"Rows with only a name are read as section titles, and not as parts: "
            f"{listed(map(shown, titles.values()))}. If they are parts, give their figures, or "
            "--levels none"
        )
    table.rows = [row for row in table.rows if row not in titles]
    table.classified_rows.skipped.setdefault("section banner", []).extend(row + 1 for row in plain)
    return banners | titles


def warn_of_quantities(table: Table, banners: Mapping[int, str]) -> None:
    if counted := [shown(text) for text in banners.values() if _TIMES.search(text)]:
        table.messages.warn(
            f"The sections {listed(counted)} count once each. To repeat one, give it a row with "
            "a quantity, and its parts a parent or a level."
        )


def _width(table: Table, row: int) -> int:
    return sum(map(bool, table.sheet.texts(row)))


def under_banners(entries: list[Entry], banners: Mapping[int, str]) -> list[Entry]:
    """Make each banner the assembly of the entries up to the next. Its entry has no row."""
    starts = sorted(banners)
    sections: dict[str, int] = {}
    found = list(entries)
    for entry in entries:
        if (position := bisect(starts, entry.rows[0])) and entry.parent == "":
            title = CONTINUED.sub("", banners[starts[position - 1]]) or "continued"
            if title not in sections:
                sections[title] = len(found)
                found.append(Entry(title, [], is_heading=True))
            entry.parent = sections[title]
    return found
