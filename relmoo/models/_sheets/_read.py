"""From a table to the system that it lists."""

import numpy as np

from relmoo.common import Array, Messages, first, listed, shown
from relmoo.errors import InputError
from relmoo.models._sheets._banners import take_banners, under_banners, warn_of_quantities
from relmoo.models._sheets._columns import other_rate_columns, rate_field
from relmoo.models._sheets._data import SheetData
from relmoo.models._sheets._entries import Entry, count_designators, merged_entries, read_entries
from relmoo.models._sheets._levels import parents_by_levels
from relmoo.models._sheets._parent_column import parents_by_name
from relmoo.models._sheets._plausible import far_from_target
from relmoo.models._sheets._present import PresentState
from relmoo.models._sheets._redundancy import SheetVotes, holds_numbers
from relmoo.models._sheets._wear_out import with_wear_out
from relmoo.systems.internal import (
    PRESENT,
    TOP,
    Redundancy,
    System,
    Target,
    Tree,
    bought_whole,
    link_by_name,
)
from relmoo.tables import (
    EXTENDED_QUANTITIES,
    NO_VALUE,
    Table,
    letter,
    split_header,
    warn_of_unused,
)


class SheetSystem:
    """A table's ``system``, with the ``rows`` of each of its nodes."""

    def __init__(self, table: Table) -> None:
        self._table = table
        tree, self.rows, fixed, groups = _fitted(table, _entries(table))
        data = SheetData(table, self.rows)
        self._explained: set[int] = set()
        try:
            present = PresentState(tree, data)
            lives = with_wear_out(tree, data, present.lives)
        except InputError as error:
            self.system = System(tree, data, fixed, life_fault=str(error), redundancy=groups)
            if "weibull_shape" in table and holds_numbers(table, "weibull_shape"):
                table.messages.warn(f"No part counts as wearing out, because of {error}")
        else:
            self.system = System(tree, data, fixed, lives, redundancy=groups)
            self._explained = present.explained

    def messages(self, target: Target | None = None) -> Messages:
        """Say how the table was read, and warn of what was guessed or left out."""
        table = self._table
        table.rows = sorted(row for rows in self.rows for row in rows)
        # Beside a base rate, the final one has its factors in it.
        needs_no_factors = rate_field(table) is None or other_rate_columns(table, "base")
        warn_of_unused(table, self._explained, settled=("factors",) if needs_no_factors else ())
        notes = table.reading()
        shortfall = far_from_target(table, self.system, target) if target else []
        return Messages(table.messages.warnings + shortfall, notes)


def _entries(table: Table) -> list[Entry]:
    """Return the parts and assemblies, by whichever way the table states its hierarchy."""
    every_row, entries = table.rows, read_entries(table)
    if "parent" in table and parents_by_name(table, entries) and not table.options.levels:
        return merged_entries(table, entries)
    banners = dict(table.classified_rows.banners)
    if not parents_by_levels(table, entries):
        banners = take_banners(table)
        entries = entries if table.rows is every_row else read_entries(table)
    if table.options.levels != "none":
        warn_of_quantities(table, banners)
        entries = under_banners(entries, banners)
    return merged_entries(table, entries)


def _fitted(table: Table, entries: list[Entry]) -> tuple[Tree, list[list[int]], Array, Redundancy]:
    """Return the tree of what counts, each node's rows, the fixed nodes and the spares."""

    def place(node: int) -> str:
        row = entries[node].rows[0] if node < len(entries) and entries[node].rows else table.top
        return table.place(row, table.column("parent") if "parent" in table else None)

    by_name = [entry.parent if isinstance(entry.parent, str) else "" for entry in entries]
    names, parents = link_by_name([entry.name for entry in entries], by_name, place)
    for node, entry in enumerate(entries):
        if isinstance(entry.parent, int):
            parents[node] = entry.parent
    rows = [entry.rows for entry in entries] + [[] for _ in names[len(entries) :]]
    data = SheetData(table, rows)
    quantities = _quantities(data, entries)
    tree = Tree(names, parents, np.nan_to_num(quantities, nan=1), place)
    if (
        "quantity" in table
        and split_header(table.headers[table.column("quantity")])[0] in EXTENDED_QUANTITIES
    ):
        tree = _per_parent(tree, data)
    votes = SheetVotes(data)
    tree = votes.with_quantities(tree, is_blank=np.isnan(quantities))
    groups = votes.redundancy()
    fixed = np.zeros(len(tree), dtype=bool)
    if "fixed" in table:
        fixed[data.owner[np.array(table.flags("fixed"))]] = True
    kept = tree.fitted()
    if not kept.all():
        left_out = (shown(names[node]) for node in np.flatnonzero(tree.quantity == 0))
        table.messages.note(f"Left out, as the quantity is 0: {listed(left_out)}.")
    empty_headings = np.array(
        [entry.is_heading for entry in entries] + [False] * (len(tree) - len(entries))
    )
    if tree.is_assembly.any() or table.options.skip_unrated or empty_headings.any():
        kept &= _counted(tree, data, fixed, empty_headings & tree.is_part, kept)
    if not kept.any():
        raise InputError(f"{table.place(table.top)}: no part is left to allocate to")
    fixed = tree.marked_down(fixed)
    return (
        tree.keeping(kept),
        [own for own, keep in zip(rows, kept, strict=True) if keep],
        fixed[kept],
        groups.keeping(kept),
    )


def _per_parent(tree: Tree, data: SheetData) -> Tree:
    """Turn the quantities in the whole system into those within one of the parent."""
    above = np.where(tree.parent == TOP, 1, tree.quantity[tree.parent])
    quantity = tree.quantity / np.maximum(above, 1)
    if (node := first(quantity % 1 > 0)) is not None:
        raise InputError(
            f"{data.place(node, 'quantity')}: a total quantity of {tree.quantity[node]:g} is no "
            f"multiple of its assembly's, {above[node]:g}"
        )
    return Tree(tree.names, tree.parent, quantity)


def _counted(tree: Tree, data: SheetData, fixed: Array, headings: Array, fitted: Array) -> Array:
    """Leave out what a bought assembly holds, bare headings, and on request parts with no rate."""
    table, has_life, fails = data.table, *np.zeros((2, len(tree)), dtype=bool)
    for column in (column for field in PRESENT for column in table.candidates.get(field, ())):
        texts = [table.text(row, column) for row in table.rows]
        is_given = np.array([bool(text) and not NO_VALUE.fullmatch(text) for text in texts])
        has_life[data.owner[is_given]] = True
        fails[data.owner[is_given & [bool(text.strip("0.,")) for text in texts]]] = True
    bought = bought_whole(tree, fixed, has_life)
    if bought.any():
        table.messages.note("A fixed assembly that has its own rate counts as one part.")
    holds_only_zeros = (tree.sum_of_parts(1.0 * fails) == 0) & (
        tree.sum_of_parts(1.0 * has_life) > 0
    )
    if (rated_whole := tree.is_assembly & fails & holds_only_zeros).any():
        table.messages.note("An assembly whose parts have rates of 0 counts as one part.")
    counted = ~tree.inside(bought | rated_whole)
    for node in np.flatnonzero(headings).tolist():
        counted[node] &= sum(map(bool, table.sheet.texts(data.rows[node][0]))) > 1
    if table.options.skip_unrated and any(field in table for field in PRESENT):
        lives = np.where(has_life | tree.is_part, 1.0 * (has_life & fitted), np.nan)
        unrated = counted & fitted & (tree.sum_up(lives, counted=False) == 0)
        if (unrated & tree.is_part).any():
            names = (shown(tree.names[node]) for node in np.flatnonzero(unrated & tree.is_part))
            table.messages.warn(f"These parts have no rate, and are left out: {listed(names)}.")
        counted &= ~unrated
    return np.asarray(counted)


def _quantities(data: SheetData, entries: list[Entry]) -> Array:
    """A blank quantity is the number of the row's reference designators, or else NaN."""
    table, stated = data.table, np.full(len(data.rows), np.nan)
    if "quantity" in table:
        stated = data.values("quantity")
    if (node := first(stated % 1 > 0)) is not None:
        raise InputError(f"{data.place(node, 'quantity')}: {stated[node]:g} is not a whole number")
    counted = np.ones(len(stated))
    if "reference" in table:
        counted[: len(entries)] = [count_designators(entry.reference) for entry in entries]
    guessed = np.flatnonzero(np.isnan(stated) & (counted > 1)).tolist()
    if guessed and "reference" not in table.options.columns:
        table.messages.warn(
            f"A quantity is counted from the reference designators in rows "
            f"{listed(data.rows[node][0] + 1 for node in guessed)}. Confirm that with --column "
            f"reference={letter(table.column('reference'))}, or count one each with --column "
            "reference="
        )
    if odd := np.flatnonzero((counted > 1) & (stated > 0) & (stated != counted)).tolist():
        cases = (
            f"row {data.rows[node][0] + 1} has {counted[node]:g} designators and a quantity of "
            f"{stated[node]:g}"
            for node in odd
        )
        table.messages.warn(f"The quantities are used as stated, but {listed(cases, '; ')}.")
    return np.where(np.isnan(stated) & (counted > 1), counted, stated)
