"""The ways in which an indentured list shows its levels. Each proposes a tree."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from relmoo.models._sheets._entries import IDENTIFIERS, PART_NUMBERS, Entry
from relmoo.systems.internal import TOP
from relmoo.tables import WEAKER_SYNONYMS, Table, filled_down, split_header, words

_WORDS = {
    word: depth
    for depth, group in enumerate(
        (
            "system",
            "subsystem",
            "assembly",
            "subassembly|sub assembly",
            "module|lru|unit",
            "component|part",
        )
    )
    for word in group.split("|")
}
_LEVEL = re.compile(r"([.\-_>*·… ]*)(?:(?:level|lvl|l) ?)?(\d{1,2})(?:[.,]0+|\.*)", re.IGNORECASE)
_OUTLINE_NUMBER = re.compile(r"[A-Z]?\d{1,6}(?:[.,-]\d{1,6})*\.?")
_OUTLINE_HEADERS = ("wbs", "wbs no", "wbs code", "outline", "outline number", "pbs", "sbs", "lcn")
# The sign of "-5 V supply" is no indent.
_INDENT = re.compile(r"[\s.·•>\-–—_|│├└─]*(?!(?<=[-.–])\d)")
_SPACES_PER_TAB = 4


@dataclass(frozen=True)
class Hierarchy:
    """Each entry's parent, by one value of the option ``levels``.

    It is ``explicit`` if the sheet can mean nothing else, and ``regular`` if it has the shape of a
    breakdown: it starts at the top and goes down one level at a time.
    """

    option: str
    source: str
    parents: list[int]
    explicit: bool = False
    regular: bool = True
    column: int | None = None
    #: The entries' names without the marks that showed their levels.
    names: list[str] | None = None


def nested(depths: Sequence[float]) -> list[int]:
    """An entry belongs to the nearest one above it that is less deep."""
    parents: list[int] = []
    open_entries: list[int] = []
    for entry, depth in enumerate(depths):
        while open_entries and depths[open_entries[-1]] >= depth:
            open_entries.pop()
        parents.append(open_entries[-1] if open_entries else TOP)
        open_entries.append(entry)
    return parents


def from_depths(
    depths: Sequence[float], is_outline: bool = False
) -> Iterator[tuple[list[int], bool]]:
    """Yield the tree with each assembly above its parts, and then with each below them.

    Below is usual only in a workbook's outline, or where the list opens with a part.
    """
    ranks = np.unique(depths, return_inverse=True)[1].tolist()
    for order in (1, -1):
        own = ranks[::order]
        regular = own[0] == 0 and all(after <= before + 1 for before, after in pairwise(own))
        parents = nested(own)
        if order == 1:
            yield parents, regular
        elif regular:
            parents = [TOP if k == TOP else len(own) - 1 - k for k in reversed(parents)]
            yield parents, ranks[0] > 0 or is_outline


def _depth(text: str) -> int | None:
    # A spreadsheet makes 0.1 of ".1".
    text = "." + text[2:] if re.fullmatch(r"0[.,]\d", text) else text
    if match := _LEVEL.fullmatch(text):
        return int(match[2])
    return len(text) if re.fullmatch(r"[.>*]+", text) else _WORDS.get(words(text))


def _by_marks(table: Table, entries: list[Entry]) -> Iterator[Hierarchy]:
    """Each level may have a column of its own, with a mark in the rows that are at it."""
    headers = enumerate(map(words, table.headers))
    columns = [column for column, header in headers if re.fullmatch(r"(level |l)?\d", header)]
    marks = (
        [[k for k in columns if table.text(entry.rows[0], k)] for entry in entries]
        if len(columns) > 1
        else []
    )
    if marks and all(len(own) == 1 for own in marks):
        for parents, regular in from_depths([own[0] for own in marks]):
            yield Hierarchy("column", "the marks in the levels' columns", parents, regular=regular)


def by_level_column(table: Table, entries: list[Entry]) -> Iterator[Hierarchy]:
    yield from _by_marks(table, entries)
    if "level" not in table:
        return
    column = table.candidates["level"][0]
    texts = [table.text(entry.rows[0], column) for entry in entries]
    known = {text: _depth(text) for text in set(texts) - {""}}
    header = split_header(table.headers[column])[0]
    if header in WEAKER_SYNONYMS["level"] and not all(words(text) in _WORDS for text in known):
        return
    if "indent" in header and all(re.fullmatch("[A-J]", text) for text in known):
        known = {text: ord(text) for text in known}
    levels = {text: depth for text, depth in known.items() if depth is not None}
    if not levels or len(levels) < len(known):
        return
    # A blank is the level above it, which a merged or ditto cell looks like, or else the top.
    depths = [levels.get(text, min(levels.values()) - 1) for text in filled_down(texts)]
    is_marked = any(text.startswith("..") or words(text) in _WORDS for text in levels)
    explicit = is_marked or header not in ("level", "lvl", "lev", "tier", "stufe", "depth")
    explicit = (
        explicit and header not in WEAKER_SYNONYMS["level"]
    ) or "level" in table.options.columns
    for parents, regular in from_depths(depths):
        yield Hierarchy("column", table.title(column), parents, explicit, regular, column)


def _from_numbers(numbers: Sequence[str]) -> list[int] | None:
    """An entry belongs to the one whose number its own continues: 1.2.10 to 1.2, and 1.1 to 1.0."""
    if not all(_OUTLINE_NUMBER.fullmatch(text) for text in numbers if text):
        return None
    paths = [
        tuple(re.findall(r"[A-Z]?\d+", re.sub(r"([.,-]0+)*\.?$", "", text))) for text in numbers
    ]
    # A spreadsheet makes 1.1 of 1.10, so of equal numbers the latest above counts.
    owner = {path: entry for entry, path in reversed(list(enumerate(paths)))}
    parents: list[int] = []
    for entry, path in enumerate(paths):
        above = (owner[path[:end]] for end in range(len(path) - 1, 0, -1) if path[:end] in owner)
        parents.append(
            next(above, TOP) if path or not entry else _unnumbered(entry, paths, parents)
        )
        owner[path] = entry
    return parents


def _from_codes(codes: Sequence[str], is_outline: bool) -> list[int]:
    """A code continues its assembly's, as A1A2 does A1; in an outline also as 120 does 100."""
    owner: dict[str, int] = {}
    parents = []
    for entry, code in enumerate(codes):
        stem = code.rstrip("0") if is_outline else code
        ends = (
            end
            for end in range(len(stem) - 1, 0, -1)
            if is_outline or stem[end - 1].isdigit() != stem[end].isdigit()
        )
        parents.append(next((owner[stem[:end]] for end in ends if stem[:end] in owner), TOP))
        owner[stem] = entry
    return parents


def _unnumbered(entry: int, paths: list[tuple[str, ...]], parents: list[int]) -> int:
    """An entry with no number is within the last that has one."""
    return entry - 1 if paths[entry - 1] else parents[entry - 1]


def by_outline_numbers(table: Table, entries: list[Entry]) -> Iterator[Hierarchy]:
    named = table.unassigned((*_OUTLINE_HEADERS, *IDENTIFIERS, "", "index", "number", "bom"))
    named += [k for field in ("level", "reference") for k in table.candidates.get(field, ())]
    deep = [
        column
        for column in range(len(table.headers))
        if any(re.fullmatch(r"\d{1,2}(\.\d{1,2}){2,}", text) for text in table.sample(column))
    ]
    for column in dict.fromkeys([*named, *deep]):
        numbers = [table.text(entry.rows[0], column) for entry in entries]
        explicit = split_header(table.headers[column])[0] in _OUTLINE_HEADERS
        is_outline = explicit or any(re.search(r"\d[.,-]\d", text) for text in numbers)
        if is_outline and (parents := _from_numbers(numbers)):
            explicit = explicit or (column in named and column in deep)
            yield Hierarchy("numbers", table.title(column), parents, explicit, all(numbers), column)
    for column in [*table.unassigned(_OUTLINE_HEADERS), *table.candidates.get("reference", ())]:
        codes = [table.text(entry.rows[0], column) for entry in entries]
        parents = _from_codes(codes, split_header(table.headers[column])[0] in _OUTLINE_HEADERS)
        yield Hierarchy("numbers", table.title(column), parents, regular=False, column=column)
    prefixes = [entry.name.partition(" ")[0] for entry in entries]
    if parents := _from_numbers(prefixes):
        yield Hierarchy("numbers", "the numbers before the names", parents)


def by_indent(table: Table, entries: list[Entry]) -> Iterator[Hierarchy]:
    yield from _by_indent_of(table.column("name"), table, entries)
    for column in table.unassigned(PART_NUMBERS):
        for proposal in _by_indent_of(column, table, entries):
            yield replace(proposal, source="the indented part numbers", names=None)


def _by_indent_of(column: int, table: Table, entries: list[Entry]) -> Iterator[Hierarchy]:
    depths, names = [], []
    for entry in entries:
        cell = table.cell(entry.rows[0], column)
        match = _INDENT.match(cell if isinstance(cell, str) else "")
        indent = match[0] if match else ""
        styled = table.sheet.formatting.indents.get((entry.rows[0], column), 0)
        depths.append(len(indent.expandtabs(_SPACES_PER_TAB)) + styled)
        names.append(entry.name.removeprefix(" ".join(indent.split())).strip() or entry.name)
    # One space before a name is a slip of the hand, unless the figures bear it out.
    is_deliberate = max(depths) - min(depths) > 1
    for parents, regular in from_depths(depths):
        yield Hierarchy(
            "indent", "the indented names", parents, False, regular and is_deliberate, names=names
        )


def by_outline(table: Table, entries: list[Entry]) -> Iterator[Hierarchy]:
    levels = table.sheet.formatting.outline_levels
    for parents, regular in from_depths([levels.get(entry.rows[0], 0) for entry in entries], True):
        yield Hierarchy("outline", "the workbook's outline", parents, regular=regular)
