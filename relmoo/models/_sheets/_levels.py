"""Decides whether a list is indentured, and by which of its signs."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from relmoo.common import Array
from relmoo.errors import InputError
from relmoo.models._sheets._columns import raw_rates
from relmoo.models._sheets._entries import Entry, is_fmea
from relmoo.models._sheets._level_sources import (
    Hierarchy,
    by_indent,
    by_level_column,
    by_outline,
    by_outline_numbers,
)
from relmoo.models._sheets._level_sums import by_formulas, by_sums
from relmoo.systems.internal import TOP, Tree
from relmoo.tables import SYNONYMS, Table, words

#: An assembly's rate within this factor of its parts' sum shows that they are its parts.
_NEAR_FACTOR = 1.25
#: Levels are believed if this share of the assemblies looks like one.
_ENOUGH = 0.5
_WHOLE_SYSTEM = ("system", "overall", "whole system", "complete system")


def parents_by_levels(table: Table, entries: list[Entry]) -> bool:
    """Put each entry into the assembly that the levels show, and tell whether there are any."""
    asked = table.options.levels
    proposal = None if asked == "none" else _LevelChooser(table, entries).choice()
    if proposal is None:
        return False
    table.messages.note(f"The levels are read from {proposal.source}.")
    if proposal.option == "column" and proposal.column is not None:
        table.column("level")
    for entry, parent in zip(entries, proposal.parents, strict=True):
        if parent != TOP:
            entry.parent = parent
    for entry, name in zip(entries, proposal.names or (), strict=False):
        entry.name = name
    return True


class _LevelChooser:
    def __init__(self, table: Table, entries: list[Entry]) -> None:
        self._table, self._entries = table, entries
        self._heads = [entry.rows[0] for entry in entries]

    @cached_property
    def _rates(self) -> Array:
        return raw_rates(self._table, self._heads)

    @cached_property
    def _quantities(self) -> Array:
        columns = self._table.candidates.get("quantity")
        return (
            self._table.raw_numbers(columns[0], self._heads)
            if columns
            else np.full(len(self._heads), np.nan)
        )

    def _proposals(self) -> Iterator[Hierarchy]:
        table, entries = self._table, self._entries
        yield from by_level_column(table, entries)
        yield from by_outline_numbers(table, entries)
        yield from by_indent(table, entries)
        yield from by_outline(table, entries)
        if "parent" not in table and not is_fmea(table):
            yield from by_formulas(table, entries)
            yield from by_sums(self._rates, self._quantities)

    def choice(self) -> Hierarchy | None:
        table, asked = self._table, self._table.options.levels
        proposals = [own for own in self._proposals() if max(own.parents) != TOP]
        if asked is not None:
            proposals = [own for own in proposals if own.option == asked]
        judged = [(proposal, self._support(proposal)) for proposal in proposals]
        judged.sort(key=lambda own: (own[0].option == "sums", -(own[1] or 0), not own[0].regular))
        if asked is not None and not judged:
            raise InputError(f"--levels {asked} finds no assembly in this table")
        doubted = []
        for proposal, support in judged:
            if asked is not None:
                return proposal
            if self._convinces(proposal, support):
                is_guess = proposal.option == "sums" or (
                    support is None and not self._is_plain(proposal)
                )
                if is_guess and not proposal.explicit:
                    self._warn(proposal, "are read as levels, which is a guess")
                return proposal
            if (
                proposal.regular
                or (support or 0) > _ENOUGH
                or proposal.option in ("outline", "sums")
            ):
                doubted.append(proposal)
        if doubted:
            self._warn(
                doubted[0],
                "may be levels, but the figures leave that in doubt, so every row counts as a part",
            )
        elif "level" in table and table.headed(SYNONYMS["level"]):
            table.messages.note(
                f"The values of {table.title(table.candidates['level'][0])} are no levels."
            )
        return self._under_system_row()

    def _convinces(self, proposal: Hierarchy, support: float | None) -> bool:
        if proposal.explicit:
            return True
        if proposal.option == "sums" or support is None:
            return proposal.regular
        return (
            support >= _ENOUGH
            if proposal.regular
            else support == 1 and len(set(proposal.parents)) > 2
        )

    def _is_plain(self, proposal: Hierarchy) -> bool:
        """With no figures to check, a level column is in doubt if it leaves parts at the top."""
        if proposal.explicit or proposal.option != "column":
            return True
        assemblies = set(proposal.parents)
        return all(k in assemblies for k, parent in enumerate(proposal.parents) if parent == TOP)

    def _support(self, proposal: Hierarchy) -> float | None:
        """Return the share of the assemblies that look like one; None if nothing can tell.

        An assembly has no rate or about that of its parts, and in an FMEA no ratings.
        """
        table = self._table
        quantities = np.nan_to_num(self._quantities, nan=1)
        names = [entry.name for entry in self._entries]
        tree = Tree(
            names, proposal.parents, quantities, lambda node: table.place(self._heads[node])
        )
        own = self._rates
        if np.isnan(own).all() and "severity" in table:
            rated = [bool(table.text(row, table.candidates["severity"][0])) for row in self._heads]
            return float(1 - np.array(rated)[tree.is_assembly].mean())
        if np.isnan(own).all():
            return None
        fits = np.isnan(own) | (own == 0)
        for parts in self._part_rates():
            for counted in (True, False):
                sums = tree.sum_of_parts(np.nan_to_num(parts), counted)
                fits |= sums == 0
                for total in (sums, sums * quantities, sums * tree.copies):
                    fits |= (own <= _NEAR_FACTOR * total) & (total <= _NEAR_FACTOR * own)
        return float(fits[tree.is_assembly].mean())

    def _part_rates(self) -> Iterator[Array]:
        """An FMEA's rates may be those of the parts, or of their modes."""
        yield self._rates
        if any(len(entry.rows) > 1 for entry in self._entries):
            by_row = dict(
                zip(self._table.rows, raw_rates(self._table, self._table.rows), strict=True)
            )
            yield np.array([np.nansum([by_row[row] for row in e.rows]) for e in self._entries])

    def _warn(self, proposal: Hierarchy, verdict: str) -> None:
        source = proposal.source if proposal.column is None else f"the values of {proposal.source}"
        source = "the groups of " + source if proposal.option == "outline" else source
        self._table.messages.warn(
            f"{source[0].upper()}{source[1:]} {verdict}. Settle it with --levels {proposal.option} "
            "or --levels none"
        )

    def _under_system_row(self) -> Hierarchy | None:
        """A flat list may open with a row for the whole system."""
        entries = self._entries
        is_flat = "parent" not in self._table and not is_fmea(self._table)
        if not is_flat or len(entries) < 2 or words(entries[0].name) not in _WHOLE_SYSTEM:
            return None
        return Hierarchy(
            "sums", "the first row, which is the whole system", [TOP] + [0] * (len(entries) - 1)
        )
