"""A table's rows as entries: one for each part or assembly, with an FMEA's modes together."""

import re
import unicodedata
from bisect import bisect
from collections import Counter, defaultdict
from dataclasses import dataclass
from itertools import pairwise

from relmoo.common import shown
from relmoo.errors import InputError
from relmoo.tables import Table, filled_down, split_header

_NUMBERING = (
    "id",
    "no",
    "nr",
    "item",
    "item no",
    "item number",
    "line",
    "pos",
    "position",
    "lcn",
    "find no",
)
PART_NUMBERS = ("part number", "part no", "p n", "pn", "mpn", "component item")
#: Headers of columns that say where a part sits.
_PLACES = ("block", "functional block", "board", "card", "module", "location")
#: Headers of columns that may number the rows, or tell equal descriptions apart.
IDENTIFIERS = (*_NUMBERING, *PART_NUMBERS, "code", "ref", "wbs")
#: Headers of columns that may name what holds the parent.
OUTER_LABELS = ("subsystem", "assembly", "system")
#: In an FMEA these may number the failure modes, and not the parts.
_VAGUE_REFERENCES = ("ref", "refs", "ref no", "reference", "references")
_DESIGNATOR = re.compile(r"([A-Z]{1,4})(\d{1,6})[A-Z]?(?: ?(?:-|–|\.\.+|to) ?(?:\1)?(\d{1,6}))?")
CONTINUED = re.compile(r"(?:^| )\(?cont(inued|'?d)?\.?\)?$", re.IGNORECASE)
_MODE_PREFIXES = ("FM", "F", "M")


@dataclass
class Entry:
    """``rows`` are the sheet's. ``parent`` is an assembly's name or an earlier entry's index."""

    name: str
    rows: list[int]
    reference: str = ""
    parent: str | int = ""
    #: Whether the row names only its assembly, and so holds that assembly's own figures.
    is_heading: bool = False


def is_fmea(table: Table) -> bool:
    return "severity" in table or "failure_mode" in table


def read_entries(table: Table) -> list[Entry]:
    """In an FMEA, a row that has no name, or repeats the one above, is a further failure mode."""
    has_modes, blank = is_fmea(table), [""] * len(table.rows)
    parents = table.texts("parent") if "parent" in table else blank
    names = table.texts("name")
    references = _references(table, names) or blank
    starts = _section_starts(table) if has_modes else set()
    spelling: dict[str, str] = {}
    entries: list[Entry] = []
    for row, name, reference, parent in zip(table.rows, names, references, parents, strict=True):
        if has_modes:
            name = CONTINUED.sub("", name)
            name = spelling.setdefault(
                unicodedata.normalize("NFKC", name).casefold().rstrip("."), name
            )
        above = entries[-1] if entries and not entries[-1].is_heading else None
        is_further_row = has_modes and above and _continues(above, name, reference, parent)
        if parent and not name and not reference and not _has_mode(table, row):
            entries.append(Entry(parent, [row], is_heading=True))
        elif above and is_further_row and not (name and row in starts):
            above.rows.append(row)
        elif name or reference or (has_modes and above):
            name = name or (above.name if has_modes and above else reference)
            entries.append(Entry(name, [row], reference, parent))
        else:
            raise InputError(f"{table.place(row, table.column('name'))}: the name is empty")
    return entries


def _section_starts(table: Table) -> set[int]:
    """Return the rows under a banner, and those in which an outer assembly or the level changes."""
    banners = sorted(table.classified_rows.banners)
    starts = {
        after
        for before, after in pairwise(table.rows)
        if bisect(banners, before) < bisect(banners, after)
    }
    for column in [*table.unassigned(OUTER_LABELS), *table.candidates.get("level", ())]:
        labels = filled_down([table.text(row, column) for row in table.rows])
        starts.update(
            row
            for row, (above, own) in zip(table.rows[1:], pairwise(labels), strict=True)
            if above != own
        )
    return starts


def _has_mode(table: Table, row: int) -> bool:
    columns = [k for key in ("failure_mode", "severity") for k in table.candidates.get(key, ())]
    return any(table.text(row, column) for column in columns)


def _continues(above: Entry, name: str, reference: str, parent: str) -> bool:
    pairs = ((name, above.name), (reference, above.reference), (parent, above.parent))
    return all(not own or own == earlier for own, earlier in pairs)


def _references(table: Table, names: list[str]) -> list[str] | None:
    """Return each row's reference designators, if a column tells the parts apart by them."""
    if "reference" not in table:
        is_wanted = is_fmea(table) and "reference" not in table.options.columns
        return _other_references(table, names) if is_wanted else None
    references = table.texts("reference")
    header = split_header(table.headers[table.column("reference")])[0]
    is_vague = header in _VAGUE_REFERENCES and "reference" not in table.options.columns
    if is_fmea(table) and is_vague and _numbers_the_modes(names, references):
        table.choose("reference", None)
        return None
    return references


def _other_references(table: Table, names: list[str]) -> list[str] | None:
    """An FMEA's parts of one description may differ by an ID, a part number or their block."""
    for column in table.unassigned(("id", "item", "item no")):
        texts = [table.text(row, column) for row in table.rows]
        are_designators = all(_DESIGNATOR.fullmatch(text) for text in texts if text)
        if any(texts) and are_designators and not _numbers_the_modes(names, texts):
            return texts
    for column in [*table.unassigned(PART_NUMBERS), *table.unassigned(_PLACES)][:1]:
        return filled_down([table.text(row, column) for row in table.rows])
    return None


def _numbers_the_modes(names: list[str], references: list[str]) -> bool:
    """Designators repeat or stay blank on a part's further rows, and have a letter for its kind."""
    if any(reference and not name for name, reference in zip(names, references, strict=True)):
        given = [reference for reference in references if reference]
        if len(given) == len(references) == len(set(given)):
            return True
    matches = [_DESIGNATOR.fullmatch(reference) for reference in references if reference]
    prefixes = {match[1] if match else "" for match in matches}
    if len(set(references)) < len(references):
        return prefixes == {"FM"}
    return "" in prefixes or len(prefixes) == 1 or prefixes <= set(_MODE_PREFIXES)


def count_designators(reference: str) -> int:
    """Count those in a cell such as "C1, C2, C7-C9"; 1 if it holds anything else."""
    total, prefixes = 0, set()
    for piece in re.split(r" ?[,;/] ?|(?<=\d) (?=[A-Z])", reference.strip(",; ")):
        match = _DESIGNATOR.fullmatch(piece)
        if match is None or (match[3] and int(match[3]) <= int(match[2])):
            return 1
        total += int(match[3]) - int(match[2]) + 1 if match[3] else 1
        prefixes.add(match[1])
    return total if len(prefixes) == 1 else 1


def merged_entries(table: Table, entries: list[Entry]) -> list[Entry]:
    """Join an FMEA's entries of one part, and tell equal descriptions apart in a parts list."""
    has_modes = is_fmea(table)
    if not has_modes:
        _refer_by_numbers(table, entries)
    index: dict[tuple[str | int, str, str], int] = {}
    merged: list[Entry] = []
    position = []
    for entry in entries:
        key = entry.parent, entry.name, entry.reference
        position.append(index.setdefault(key, len(merged)))
        if position[-1] == len(merged):
            merged.append(entry)
            continue
        earlier = merged[position[-1]]
        if not has_modes and not entry.is_heading:
            raise InputError(
                f"{table.place(entry.rows[0], table.column('name'))}: duplicate name "
                f"{shown(entry.name)}, also in row {earlier.rows[0] + 1}. Give each its own name, "
                "or a column of reference designators"
            )
        earlier.rows += entry.rows
    times = Counter((entry.parent, entry.name) for entry in merged)
    for entry in merged:
        if times[entry.parent, entry.name] > 1 and entry.reference:
            entry.name = f"{entry.name} ({entry.reference})"
    for entry in merged:
        if isinstance(entry.parent, int):
            entry.parent = position[entry.parent]
    return merged


def _refer_by_numbers(table: Table, entries: list[Entry]) -> None:
    """Where no designator tells equal descriptions apart, a part or item number may."""
    groups: dict[tuple[str | int, str, str], list[Entry]] = defaultdict(list)
    for entry in entries:
        if not entry.is_heading:
            groups[entry.parent, entry.name, entry.reference].append(entry)
    repeated_groups = [group for group in groups.values() if len(group) > 1]
    columns = (
        [k for names in (_PLACES, PART_NUMBERS, IDENTIFIERS) for k in table.unassigned(names)]
        if repeated_groups
        else []
    )
    for group in repeated_groups:
        for column in columns:
            texts = [table.text(entry.rows[0], column) for entry in group]
            if all(texts) and len(set(texts)) == len(texts):
                for entry, text in zip(group, texts, strict=True):
                    entry.reference = text
                break
