"""Reads which parts and assemblies have spare units, and their common causes."""

import re
from collections import Counter

import numpy as np

from relmoo.common import Array, at, listed, shown
from relmoo.errors import InputError
from relmoo.models._sheets._data import SheetData
from relmoo.systems.internal import Redundancy, Tree, Vote, means_no_redundancy, read_vote
from relmoo.tables import SYNONYMS, Table, letter

#: Headers that hold a redundancy in some sheets, and something else in others.
_VAGUE_HEADERS = ("architecture", "configuration", "config", "arrangement", "logic")
#: A beta factor this high is more likely a percentage.
_IMPLAUSIBLE_BETA = 0.5
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = "|".join(_MONTHS)
#: What a spreadsheet makes of "2/3", as the two groups of each pattern.
_DATES = [
    re.compile(pattern)
    for pattern in (
        r"\d{4}-(\d\d)-(\d\d)(?: 00:00(?::00)?)?",
        r"(\d\d?)[/.](\d\d?)[/.](?:\d\d)?\d\d",
        rf"(\d\d?)\.?[ -]?({_MONTH})[a-z]*\.?(?:[ -]\d+)?",
        rf"({_MONTH})[a-z]*\.?[ -](\d\d?)",
    )
]
#: What tells the units of one group apart, as in "Pump A" or "Fan #2".
_UNIT_MARK = re.compile(r"[\s#_-]*(?:\d+|(?<![a-z])[a-h])\)?$", re.IGNORECASE)


def _undated(text: str) -> str | None:
    """Return the fraction that became this date. Its smaller number comes first, in any country."""
    for pattern in _DATES:
        if match := pattern.fullmatch(text.casefold()):
            numbers = (
                _MONTHS.index(own) + 1 if own in _MONTHS else int(own) for own in match.groups()
            )
            return "{} of {}".format(*sorted(numbers))
    return None


def _is_vote(text: str) -> bool:
    try:
        return read_vote(text) is not None
    except InputError:
        return False


def _settle_column(table: Table) -> None:
    """A column that says how many units are needed goes before one that says only yes or no."""
    if "redundancy" not in table.fields or "redundancy" in table.options.columns:
        return
    for column in table.headed([*SYNONYMS["redundancy"], *_VAGUE_HEADERS]):
        is_vague = column not in table.headed(SYNONYMS["redundancy"])
        texts = {table.text(row, column) for row in table.rows}
        if any(_is_vote(text) and not (is_vague and "/" in text) for text in texts):
            table.choose("redundancy", column)
            return


class SheetVotes:
    """``votes`` has each node's, or None."""

    def __init__(self, data: SheetData) -> None:
        self._data, self._table = data, data.table
        self.votes: list[Vote | None] = [None] * len(data.rows)
        _settle_column(self._table)
        if "redundancy" in self._table:
            self._read()

    def _read(self) -> None:
        table, column = self._table, self._table.column("redundancy")
        known: dict[str, Vote | None] = {}
        dated, unread, single = [], [], {}
        for row, node, text in zip(
            table.rows, self._data.owner.tolist(), table.texts("redundancy"), strict=True
        ):
            if not text:
                continue
            if fraction := _undated(text):
                dated.append(f"{shown(text)} in row {row + 1} as {fraction}")
            if text not in known:
                with at(table.place(row, column)):
                    known[text] = read_vote(fraction or text)
            if (vote := known[text]) is None:
                if means_no_redundancy(text):
                    single[node] = row + 1
                else:
                    unread.append(f"{shown(text)} in row {row + 1}")
            elif self.votes[node] not in (None, vote):
                raise InputError(
                    f"{table.place(row, column)}: this part's rows give different values"
                )
            else:
                self.votes[node] = vote
        title = table.title(column)
        if contradicted := [node for node in single if self.votes[node]]:
            for node in contradicted:
                self.votes[node] = None
            table.messages.warn(
                f"In rows {listed(single[node] for node in contradicted)} of {title}, a failure "
                "mode of a redundant part has no redundancy, so the whole part counts as in "
                "series. List such a mode as a part of its own"
            )
        if dated:
            table.messages.warn(
                f"The spreadsheet took a fraction in {title} for a date. We read {listed(dated)}. "
                "Write it as in '2 of 3' to be sure"
            )
        if unread:
            table.messages.warn(
                f"Some cells of {title} do not say how many units are needed, so those units count "
                f"as in series: {listed(unread)}. Write them as in '2 of 3' or '1 of 2 standby', "
                "or leave the column out with --column redundancy="
            )

    def with_quantities(self, tree: Tree, is_blank: Array) -> Tree:
        """Check the quantities against the votes, and fill in those that are blank."""
        if not any(self.votes):
            return tree
        quantity, guessed, filled = tree.quantity.copy(), [], []
        for node, vote in enumerate(self.votes):
            if vote is None or not quantity[node]:
                continue
            try:
                quantity[node] = vote.units(None if is_blank[node] else quantity[node])
            except InputError as error:
                raise InputError(
                    f"{self._data.place(node, 'redundancy')}: {error}. A group has one row, with "
                    "all its units; to leave this column out, give --column redundancy="
                ) from None
            if is_blank[node]:
                filled.append(node)
                guessed += [self._data.rows[node][0] + 1] if vote.required is None else []
        if guessed:
            self._table.messages.warn(
                f"N is taken as 1 in rows {listed(guessed)}, which have no quantity. Give it, with "
                "the spares included"
            )
        self._warn_of_split_groups(tree, filled)
        return Tree(tree.names, tree.parent, quantity)

    def _warn_of_split_groups(self, tree: Tree, filled: list[int]) -> None:
        """Rows such as "Pump A" and "Pump B", each "1 of 2", may be one group's two units."""
        keys = {
            node: (tree.parent[node], _UNIT_MARK.sub("", tree.names[node]), self.votes[node])
            for node in filled
        }
        times = Counter(keys.values())
        alike = [
            node for node, key in keys.items() if key[2] and times[key] == key[2].units(None) > 1
        ]
        if alike:
            self._table.messages.warn(
                f"Each of {listed(shown(tree.names[node]) for node in alike)} counts as a whole "
                "redundant group. If they are the units of one, give it a single row; otherwise "
                "confirm it with their quantities"
            )

    def redundancy(self) -> Redundancy:
        table, has_spares = self._table, np.array([bool(v and v.spares) for v in self.votes])
        if (
            "common_cause" not in table
            or not has_spares.any()
            or not holds_numbers(table, "common_cause")
        ):
            return Redundancy.of(self.votes)
        betas = self._data.one_each(
            "common_cause", self._data.by_row("common_cause", np.ones(len(has_spares), bool))
        )
        if len(idle := np.flatnonzero(~has_spares & (betas > 0))):
            table.messages.warn(
                f"A common cause belongs to a row with a redundancy, so column "
                f"{letter(table.column('common_cause'))} is not used in rows "
                f"{listed(self._data.rows[node][0] + 1 for node in idle.tolist())}"
            )
        is_high = has_spares & (betas >= _IMPLAUSIBLE_BETA)
        if is_high.any() and "common_cause" not in table.options.units:
            table.messages.warn(
                f"A common cause in {table.title(table.column('common_cause'))} takes "
                f"{betas[is_high].max():.0%} of the failures. Settle that with --unit "
                "common_cause=fraction or --unit common_cause=%"
            )
        return Redundancy.of(self.votes, betas)


def holds_numbers(table: Table, field: str) -> bool:
    """Tell whether a field's column has any number. One of words, such as yes and no, has none."""
    columns = table.candidates.get(field, ())
    return any(not np.isnan(table.raw_numbers(column, table.rows)).all() for column in columns)
