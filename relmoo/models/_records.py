"""A table's rows as the records of a model file."""

import re
import typing
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np

from relmoo.common import Array, at, is_blank
from relmoo.errors import InputError
from relmoo.formats import Schema
from relmoo.models._fields import Judgements
from relmoo.models._sheets._data import RANGES
from relmoo.models._sheets._second_side import second_side
from relmoo.tables import Table, hours_covered, resource_name, split_header, text_of, words, written
from relmoo.uncertainty import Interval, Triangular

#: A column with such a header holds numbers that are labels, and so is no resource.
_LABELS = re.compile(r"(.* )?(no|nr|number|id|code|ref|rev|drawing|year|date|centre|center|\d{4})")
#: The words for the ends of an interval or a fuzzy number, with their order.
_ENDS = {"low": 0, "min": 0, "lower": 0, "mode": 1, "high": 2, "max": 2, "upper": 2}
#: The text of a score, crisp or vague.
_SCORE = re.compile(r"[\[(]?\d([\d\s.,;%e+–\])-]|to)*")
#: What stands between several values in one cell. A comma between digits is a decimal mark.
_SEPARATOR = re.compile(r";|, |\bto\b|–|\.\.|(?<=\d) ?- ?(?=\d)|(?<=[a-zA-Z]),")
#: Words of up to so many letters are terms of their own, as in "H MH H", and not "very high".
_LONGEST_ABBREVIATION = 3


def types_in(annotation: Any) -> Iterator[Any]:
    """Yield every type that an annotation mentions, at any depth."""
    yield typing.get_origin(annotation) or annotation
    for inner in typing.get_args(annotation):
        yield from types_in(inner)


class RecordReader:
    """Reads tables for one model, whose ``content`` may name further columns of them."""

    def __init__(self, content: Mapping[str, Any]) -> None:
        self._content = content

    def _names_in(self, key: str) -> list[str]:
        """Return the names of the entries that the model lists under a key."""
        rows = self._content.get(key)
        rows = rows if isinstance(rows, list) else []
        return [
            row["name"]
            for row in rows
            if isinstance(row, dict) and isinstance(row.get("name"), str)
        ]

    def extra_fields(self, schema: type[Schema]) -> list[str]:
        """Return the resources or factors that the model names elsewhere."""
        if not _allows_extra(schema):
            return []
        not_resources = ["unreliability"]
        if "mttr" in schema.known_keys():
            not_resources.append("unavailability")
        lists = (self._content.get(key) for key in ("limits", "laws", "objectives"))
        names = [name for given in lists if isinstance(given, dict | list) for name in given]
        names += self._names_in("factors")
        return [name for name in names if isinstance(name, str) and name not in not_resources]

    def column_group(self, table: Table, key: str) -> list[int]:
        """Return a field's columns if it has several, such as "cost low" and "cost high"."""
        if key in table and split_header(table.headers[table.candidates[key][0]])[0] == words(key):
            return []
        headers = [words(header) for header in table.headers]
        subsystems = [words(name) for name in self._names_in("subsystems")]
        prefix = words(key) + " "
        by_suffix = {
            header.removeprefix(prefix): column
            for column, header in enumerate(headers)
            if header.startswith(prefix) and header.replace(" ", "_") not in table.fields
        }
        if key == "shares" and not by_suffix:
            by_header = {header: column for column, header in enumerate(headers)}
            return [by_header[name] for name in subsystems if name in by_header]
        if len(by_suffix) < 2:
            return []
        order = {name: k for k, name in enumerate(subsystems)} | _ENDS
        if by_suffix.keys() <= order.keys():
            return [by_suffix[suffix] for suffix in sorted(by_suffix, key=order.__getitem__)]
        return list(by_suffix.values())

    def records(
        self, table: Table, schema: type[Schema], skipped: Collection[str] = ()
    ) -> list[dict[str, Any]]:
        """Return a record for each of the table's rows, without the ``skipped`` keys."""
        columns = self._columns(table, schema, skipped)
        records = [
            {key: values[k] for key, values in columns.items() if values[k] is not None}
            for k in range(len(table.rows))
        ]
        for name, field in schema.model_fields.items():
            key = field.alias or name
            if not field.is_required() or key in skipped:
                continue
            gaps = [
                row for row, record in zip(table.rows, records, strict=True) if key not in record
            ]
            if gaps:
                column = (table.grouped.get(key) or [table.column(key)])[0]
                raise InputError(f"{table.place(gaps[0], column)}: the cell is empty")
        return records

    def _columns(
        self, table: Table, schema: type[Schema], skipped: Collection[str]
    ) -> dict[str, list[Any]]:
        """Return each key's value in every row, with None for an empty cell."""
        types_of = {
            field.alias or key: set(types_in(field.annotation))
            for key, field in schema.model_fields.items()
        }
        types_of |= {key: {Any} for key in table.fields if key not in types_of}
        types_of = {key: types for key, types in types_of.items() if key not in skipped}
        takes_unreliability = types_of.pop("unreliability", None) is not None
        columns: dict[str, list[Any]] = {}
        taken: set[int] = set()
        for key, types in types_of.items():
            takes_several = bool(types & {list, Interval, Triangular, Any})
            if takes_several and (group := self.column_group(table, key)):
                columns[key] = _compound_values(table, group, types)
                table.grouped[key] = group
                taken.update(group)
            elif key in table:
                taken.add(table.column(key))
                if takes_several:
                    columns[key] = _compound_values(table, [table.column(key)], types)
                else:
                    columns[key] = _single_values(table, key, types)
        if takes_unreliability:
            # Such a column is never a resource, whether or not it is read.
            taken.update(table.headed(["unreliability"]), table.candidates.get("unreliability", ()))
            columns |= _probabilities(table, columns)
        if _allows_extra(schema) and not self._names_in("factors"):
            columns |= self._other_numbers(table, taken, fuzzy="expert" in types_of)
        return columns

    def _other_numbers(self, table: Table, taken: set[int], fuzzy: bool) -> dict[str, list[Any]]:
        """Other columns are resources if all are numbers, and factors if most are scores."""
        found = {}
        for k, header in enumerate(table.headers):
            name = resource_name(header)
            stem, _, end = name.rpartition(" ")
            key = (stem if end in _ENDS else name).replace(" ", "_")
            if not key or k in taken or key in found or _LABELS.fullmatch(name):
                continue
            texts = [table.text(row, k) for row in table.rows]
            if _mostly_scores(texts) if fuzzy else _all_plain_numbers(texts):
                group = self.column_group(table, key) if end in _ENDS else []
                table.grouped[key] = group or [k]
                found[key] = _compound_values(table, table.grouped[key], {Any})
        return found


def _allows_extra(schema: type[Schema]) -> bool:
    return schema.model_config.get("extra") == "allow"


def _mostly_scores(texts: list[str]) -> bool:
    is_score = [bool(_SCORE.fullmatch(text)) for text in texts if text]
    return 2 * sum(is_score) > len(is_score)


def _all_plain_numbers(texts: list[str]) -> bool:
    return all(number and not number.unit for number in map(written, texts))


def _compound_values(table: Table, columns: list[int], types: set[Any]) -> list[Any]:
    """Read a key that may have several values in each row, in one cell or in several columns."""
    unit = split_header(table.headers[columns[0]])[1]
    are_names, may_be_terms = str in types, Any in types and list in types
    values: list[Any] = []
    for row in table.rows:
        cells = []
        for column in columns:
            with at(table.place(row, column)):
                cells.append(_cell_value(table, table.cell(row, column), are_names, may_be_terms))
        if all(cell is None for cell in cells):
            values.append(None)
            continue
        value = cells if len(cells) > 1 else cells[0]
        if unit == "%" and Triangular in types and None not in cells and np.max(value) > 1:
            value = (np.array(value) / 100).tolist()
        if list in types and not isinstance(value, list):
            value = [value]
        values.append(value)
    return values


def _probabilities(table: Table, columns: Mapping[str, list[Any]]) -> dict[str, list[Any]]:
    """Return the columns of both probabilities, with at most one of them in each row."""
    blank = [None] * len(table.rows)
    works = np.array(columns.get("reliability", blank), dtype=float)
    unrated = np.isnan(np.array(columns.get("failure_rate", blank), dtype=float))

    def read() -> Array:
        return np.array(table.numbers("unreliability", RANGES["unreliability"]), dtype=float)

    fails = second_side(table, table.rows, works, unrated, read)
    if table.probabilities.doubt and (unrated & np.isnan(works)).all():
        raise InputError(f"{table.place(table.top)}: {table.probabilities.doubt}")
    if "unreliability" in table and (hours := hours_covered(table.unit("unreliability"))):
        table.messages.warn(
            f"The figures in {table.title(table.column('unreliability'))} are for {hours:g} h, and "
            "are taken as the whole mission's. Confirm that with --unit unreliability=fraction"
        )
    both = {"reliability": np.where(np.isnan(fails), works, np.nan), "unreliability": fails}
    return {
        key: [None if np.isnan(value) else value for value in values.tolist()]
        for key, values in both.items()
    }


def _single_values(table: Table, key: str, types: set[Any]) -> list[Any]:
    if str in types or Judgements in types:
        texts = table.filled(key) if key == "subsystem" else table.texts(key)
        return [text or None for text in texts]
    values = table.numbers(key)
    return [int(v) if int in types and v is not None and v.is_integer() else v for v in values]


def _cell_value(table: Table, cell: Any, are_names: bool, may_be_terms: bool) -> Any:
    """Read one value, or several in one cell: "2.5 to 4", "[2.5, 4]", "2,5; 4" or "H MH H"."""
    if is_blank(cell):
        return None
    text = text_of(cell)
    if are_names:
        return [name.strip() for name in re.split("[;,]", text) if name.strip()]
    found = written(cell) if isinstance(cell, str) else None
    if not isinstance(cell, str) or (found and found.unit in ("", "%")):
        return table.value(cell)[0]
    pieces = _pieces(text)
    if pieces != [text]:
        return [_cell_value(table, piece.strip(), False, may_be_terms) for piece in pieces]
    if not may_be_terms:
        raise InputError(f"{text!r} is not a number")
    return text


def _pieces(text: str) -> list[str]:
    """Split a cell at its separators; failing that, at commas within brackets, or at spaces."""
    inner = text.strip("[]()")
    pieces = _SEPARATOR.split(inner)
    if len(pieces) == 1 and inner != text:
        pieces = inner.split(",")
    spaced = inner.split()
    if len(pieces) == 1 and all(
        len(word) <= _LONGEST_ABBREVIATION or written(word) for word in spaced
    ):
        return spaced
    return pieces
