"""Finds the units and the part numbers of a sheet's system."""

from relmoo.models._sheets._entries import IDENTIFIERS, PART_NUMBERS
from relmoo.tables import Spelling, Table, unit_named


def sheet_spelling(table: Table, rows: list[list[int]]) -> Spelling:
    """``rows`` are those of each node. Ask after computing, when it is known what was read."""
    units = {}
    for field, times in table.units_read.items():
        if times and (unit := unit_named(field, times.most_common(1)[0][0])):
            units[field] = unit
    references = [table.used["reference"]] if "reference" in table.used else []
    numbers = table.headed(PART_NUMBERS)
    numberings = [column for column in table.headed(IDENTIFIERS) if column not in numbers]
    taken = table.used_columns - set(references)
    identifiers = {}
    for columns in (numbers, references + numberings):
        for column in [column for column in columns if column not in taken][:1]:
            texts = [table.text(own[0], column) if own else "" for own in rows]
            if any(texts):
                identifiers[table.headers[column]] = texts
    return Spelling(units, identifiers)
