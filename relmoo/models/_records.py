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

_LABELS = re.compile(r"(.* )?(no|nr|number|id|code|ref|rev|drawing|year|date|centre|center|\d{4})")
_ENDS = {"low": 0, "min": 0, "lower": 0, "mode": 1, "high": 2, "max": 2, "upper": 2}


def types_in(annotation: Any) -> Iterator[Any]:
    yield typing.get_origin(annotation) or annotation
    for inner in typing.get_args(annotation):
        yield from types_in(inner)


class RecordReader:
    """``content`` is the model's, which may name the table's further columns."""

    def __init__(self, content: Mapping[str, Any]) -> None:
        self._content = content

    def _named(self, key: str) -> list[str]:
        rows = self._content.get(key)
        rows = rows if isinstance(rows, list) else []
        return [
            row["name"]
            for row in rows
            if isinstance(row, dict) and isinstance(row.get("name"), str)
        ]

    def extra_fields(self, row: type[Schema]) -> list[str]:
        """Return the resources or factors that the model names elsewhere."""
        if row.model_config.get("extra") != "allow":
            return []
        own = ["unreliability", *(["unavailability"] if "mttr" in row.known_keys() else [])]
        lists = (self._content.get(key) for key in ("limits", "laws", "objectives"))
        names = [name for given in lists if isinstance(given, dict | list) for name in given]
        return [n for n in names + self._named("factors") if isinstance(n, str) and n not in own]

    def group(self, table: Table, key: str) -> list[int]:
        """Return a field's columns if it has several, such as "cost low" and "cost high"."""
        found: dict[str, int] = {}
        if key in table and split_header(table.headers[table.candidates[key][0]])[0] == words(key):
            return []
        for k, header in enumerate(map(words, table.headers)):
            if header.startswith(words(key) + " ") and header.replace(" ", "_") not in table.fields:
                found[header.removeprefix(words(key) + " ")] = k
        if key == "shares" and not found:
            found = {words(header): k for k, header in enumerate(table.headers)}
            return [
                found[words(name)] for name in self._named("subsystems") if words(name) in found
            ]
        order = {words(name): k for k, name in enumerate(self._named("subsystems"))} | _ENDS
        names = sorted(found, key=order.__getitem__) if found.keys() <= order.keys() else found
        return [found[name] for name in names] if len(found) > 1 else []

    def records(
        self, table: Table, row: type[Schema], skipped: Collection[str] = ()
    ) -> list[dict[str, Any]]:
        """Return a record for each of the table's rows, without the ``skipped`` keys."""
        kinds = {f.alias or key: set(types_in(f.annotation)) for key, f in row.model_fields.items()}
        kinds |= {key: {Any} for key in table.fields if key not in kinds}
        kinds = {key: types for key, types in kinds.items() if key not in skipped}
        columns: dict[str, list[Any]] = {}
        taken: set[int] = set()
        takes_unreliability = kinds.pop("unreliability", None) is not None
        for key, types in kinds.items():
            listed = bool(types & {list, Interval, Triangular, Any})
            if listed and (group := self.group(table, key)):
                columns[key] = self._lists(table, group, types)
                table.grouped[key] = group
                taken.update(group)
            elif key in table:
                taken.add(table.column(key))
                columns[key] = (
                    self._lists(table, [table.column(key)], types)
                    if listed
                    else _plain(table, key, types)
                )
        if takes_unreliability:
            # Such a column is never a resource, whether or not it is read.
            taken.update(table.headed(["unreliability"]), table.candidates.get("unreliability", ()))
            columns |= _probabilities(table, columns)
        if row.model_config.get("extra") == "allow" and not self._named("factors"):
            columns |= self._other_numbers(table, taken, fuzzy="expert" in kinds)
        records = [
            {key: own[k] for key, own in columns.items() if own[k] is not None}
            for k in range(len(table.rows))
        ]
        for key, field in row.model_fields.items():
            for line, record in zip(table.rows, records, strict=True):
                if field.is_required() and (name := field.alias or key) not in {*record, *skipped}:
                    column = (table.grouped.get(name) or [table.column(name)])[0]
                    raise InputError(f"{table.place(line, column)}: the cell is empty")
        return records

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
            if fuzzy:
                scores = [
                    bool(re.fullmatch(r"[\[(]?\d([\d\s.,;%e+–\])-]|to)*", t)) for t in texts if t
                ]
                wanted = 2 * sum(scores) > len(scores)
            else:
                wanted = all((own := written(text)) and not own.unit for text in texts)
            if wanted:
                table.grouped[key] = (self.group(table, key) if end in _ENDS else []) or [k]
                found[key] = self._lists(table, table.grouped[key], {Any})
        return found

    def _lists(self, table: Table, columns: list[int], types: set[Any]) -> list[Any]:
        values, unit = [], split_header(table.headers[columns[0]])[1]
        for row in table.rows:
            cells = []
            for column in columns:
                with at(table.place(row, column)):
                    cells.append(
                        _entry(
                            table,
                            table.cell(row, column),
                            str in types,
                            Any in types and list in types,
                        )
                    )
            value = cells if len(cells) > 1 else cells[0]
            if unit == "%" and Triangular in types and None not in cells and np.max(value) > 1:
                value = (np.array(value) / 100).tolist()
            blank = all(cell is None for cell in cells)
            values.append(
                None
                if blank
                else [value]
                if list in types and not isinstance(value, list)
                else value
            )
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
        key: [None if np.isnan(value) else value for value in own.tolist()]
        for key, own in both.items()
    }


def _plain(table: Table, key: str, types: set[Any]) -> list[Any]:
    if str in types or Judgements in types:
        texts = table.filled(key) if key == "subsystem" else table.texts(key)
        return [text or None for text in texts]
    values = table.numbers(key)
    return [int(v) if int in types and v is not None and v.is_integer() else v for v in values]


def _entry(table: Table, cell: Any, names: bool, terms: bool) -> Any:
    """Read one value, or several in one cell: "2.5 to 4", "[2.5, 4]", "2,5; 4" or "H MH H"."""
    if is_blank(cell):
        return None
    text = text_of(cell)
    if names:
        return [name.strip() for name in re.split("[;,]", text) if name.strip()]
    found = written(cell) if isinstance(cell, str) else None
    if not isinstance(cell, str) or (found and found.unit in ("", "%")):
        return table.value(cell)[0]
    inner = text.strip("[]()")
    pieces = re.split(r";|, |\bto\b|–|\.\.|(?<=\d) ?- ?(?=\d)|(?<=[a-zA-Z]),", inner)
    if len(pieces) == 1 and inner != text:
        pieces = inner.split(",")
    if len(pieces) == 1 and all(len(word) <= 3 or written(word) for word in inner.split()):
        pieces = inner.split()
    if len(pieces) == 1 and pieces[0] == text:
        if terms:
            return text
        raise InputError(f"{text!r} is not a number")
    return [_entry(table, piece.strip(), False, terms) for piece in pieces]
