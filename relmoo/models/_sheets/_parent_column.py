"""A hierarchy that a column states by naming each row's assembly."""

from collections import Counter

from relmoo.common import shown
from relmoo.models._sheets._entries import IDENTIFIERS, OUTER_LABELS, Entry
from relmoo.systems.internal import stray_parents
from relmoo.tables import Table, filled_down, words


def parents_by_name(table: Table, entries: list[Entry]) -> bool:
    """Settle each entry's parent, and tell whether any assembly has an entry of its own."""
    names = [entry.name for entry in entries]
    given = _one_spelling(names, _numbers_as_names(table, entries))
    within_namesake = {own for own, name in zip(given, names, strict=True) if own == name}
    with_entry = (set(given) & set(names)) - within_namesake
    if any(entry.is_heading for entry in entries):
        given = _below_headings(entries, given)
    elif not with_entry:
        given = _with_outer_labels(table, entries, _filled_down(table, names, given))
    elif strays := sorted(set(given) - set(names) - {""}):
        table.messages.warn(stray_parents(strays))
    for entry, parent in zip(entries, given, strict=True):
        entry.parent = parent
    return bool(with_entry)


def _numbers_as_names(table: Table, entries: list[Entry]) -> list[str]:
    """A parent may be given by its number in another column."""
    given, names = [str(entry.parent) for entry in entries], {entry.name for entry in entries}
    for column in [*table.unassigned(IDENTIFIERS), *table.candidates.get("reference", ())]:
        numbered = {table.text(entry.rows[0], column): entry.name for entry in entries}
        # The system itself may be a parent that has no row.
        unlisted = set(given) - {""} - (numbered.keys() - names)
        if not unlisted or (unlisted == {given[0]} != set(given) and given[0] not in names):
            return ["" if not own or own in unlisted else numbered[own] for own in given]
    return given


def _one_spelling(names: list[str], given: list[str]) -> list[str]:
    """People type one assembly's name in several ways."""
    exact = set(names)
    others = [own for own in dict.fromkeys(given) if own and own not in exact]
    spelling = {words(name): name for name in reversed(names)} if others else {}
    renamed = {own: spelling.setdefault(words(own), own) for own in others if words(own)}
    return [renamed.get(own, own) for own in given]


def _below_headings(entries: list[Entry], given: list[str]) -> list[str]:
    """A blank parent is the heading above, or else the parent above."""
    found, current = [], ""
    for entry, own in zip(entries, given, strict=True):
        current = entry.name if entry.is_heading else own or current
        found.append("" if entry.is_heading else current)
    return found


def _filled_down(table: Table, names: list[str], given: list[str]) -> list[str]:
    """Where no assembly is written twice, a blank repeats the one above."""
    times = Counter(own for own, _ in dict.fromkeys(zip(given, names, strict=True)) if own)
    if not times or max(times.values()) > 1 or all(given):
        return given
    table.messages.note("A blank parent is read as the one above it.")
    return filled_down(given)


def _with_outer_labels(table: Table, entries: list[Entry], given: list[str]) -> list[str]:
    """Two subsystems may each have an assembly of the same name."""
    for column in table.unassigned(OUTER_LABELS):
        table.messages.note(f"Assemblies are told apart by {shown(table.headers[column])} too.")
        labels = filled_down([table.text(entry.rows[0], column) for entry in entries])
        order = 1 if column < table.column("parent") else -1
        given = [
            " / ".join(filter(None, pair[::order])) for pair in zip(labels, given, strict=True)
        ]
    return given
