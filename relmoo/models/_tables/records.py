"""Lets any list of records or judgement matrix of a model file be a table beside it."""

import re
import typing
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from relmoo._checks import at, is_blank
from relmoo.errors import InputError
from relmoo.models._schema import Judgements, Schema
from relmoo.models._tables.grid import text_of
from relmoo.models._tables.headers import split_header, words
from relmoo.models._tables.numbers import written
from relmoo.models._tables.sheets import Options, read_sheets
from relmoo.models._tables.table import Table, find_table
from relmoo.uncertainty import Interval, Triangular

_LABELS = re.compile(r"(.* )?(no|nr|number|id|code|ref|rev|drawing|year|date|centre|center|\d{4})")
_ENDS = {"low": 0, "min": 0, "lower": 0, "mode": 1, "high": 2, "max": 2, "upper": 2}


class _Source(Schema):
    file: str
    sheet: str | None = None
    header_row: int | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    units: dict[str, str] = Field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None


def _types(annotation: Any) -> Iterator[Any]:
    yield typing.get_origin(annotation) or annotation
    for inner in typing.get_args(annotation):
        yield from _types(inner)


class Tables:
    """Replaces the references to tables in a file's content, and keeps how each was read."""

    def __init__(self, folder: Path, content: Mapping[str, Any]) -> None:
        self.folder, self._content = folder, dict(content)
        self.read: dict[Path, list[str]] = {}

    def resolved(self, schema: type[Schema], content: Any = None) -> Any:
        content = self._content if content is None else content
        if not isinstance(content, dict):
            return content
        # A caller's own dictionaries are left as they are.
        content = content if content is self._content else dict(content)
        # Subsystems and factors go first: later tables may have a column for each of them.
        for key in sorted(
            schema.model_fields, key=lambda key: key not in ("subsystems", "factors")
        ):
            if not isinstance(value := content.get(key), str | list | dict):
                continue
            types = list(_types(schema.model_fields[key].annotation))
            row = next((t for t in types if isinstance(t, type) and issubclass(t, Schema)), None)
            tabular = Judgements in types or (row and list in types)
            if tabular and (
                isinstance(value, str) or (isinstance(value, dict) and "file" in value)
            ):
                with at(key):
                    content[key] = self._table(value, row)
            elif row and isinstance(value, list):
                content[key] = [item and self.resolved(row, item) for item in value]
            elif row and isinstance(value, dict) and dict not in types:
                content[key] = self.resolved(row, value)
        return content

    def _table(self, reference: Any, row: type[Schema] | None) -> Any:
        given = dict(
            _Source.parse({"file": reference} if isinstance(reference, str) else reference)
        )
        name, options = given.pop("file"), Options(**given)
        with at(name):
            sheets = read_sheets(self.folder / name, options)
            if row is None:
                table = find_table(sheets, [], _matrix_options(sheets, options), lambda table: True)
                self.read[self.folder / name] = []
                return _matrix(table)
            needed = [f.alias or key for key, f in row.model_fields.items() if f.is_required()]
            fields = sorted(
                [*row.known_keys(), *self._extra_fields(row)], key=lambda key: key != "subsystem"
            )

            def missing(table: Table) -> list[str]:
                return [key for key in needed if key not in table and not self._group(table, key)]

            table = find_table(
                sheets, list(dict.fromkeys(fields)), options, lambda t: not missing(t)
            )
            if absent := missing(table):
                raise InputError(
                    f"{table.place(table.top)}: no column for {', '.join(absent)}; "
                    f'name one, as in columns = {{ {absent[0]} = "HEADER" }}'
                )
            found = self._records(table, row)
            self.read[self.folder / name] = [f"{name}: {' '.join(table.reading())}"]
        return [self.resolved(row, record) for record in found]

    def _named(self, key: str) -> list[str]:
        rows = self._content.get(key)
        rows = rows if isinstance(rows, list) else []
        return [
            row["name"]
            for row in rows
            if isinstance(row, dict) and isinstance(row.get("name"), str)
        ]

    def _extra_fields(self, row: type[Schema]) -> list[str]:
        """Return the resources or factors that the model names elsewhere."""
        if row.model_config.get("extra") != "allow":
            return []
        lists = (self._content.get(key) for key in ("limits", "laws", "objectives"))
        names = [name for own in lists if isinstance(own, dict | list) for name in own]
        return [
            n for n in names + self._named("factors") if isinstance(n, str) and n != "unreliability"
        ]

    def _group(self, table: Table, key: str) -> list[int]:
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

    def _records(self, table: Table, row: type[Schema]) -> list[dict[str, Any]]:
        kinds = {f.alias or key: set(_types(f.annotation)) for key, f in row.model_fields.items()}
        kinds |= {key: {Any} for key in table.fields if key not in kinds}
        columns: dict[str, list[Any]] = {}
        taken: set[int] = set()
        for key, types in kinds.items():
            listed = bool(types & {list, Interval, Triangular, Any})
            if listed and (group := self._group(table, key)):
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
        if row.model_config.get("extra") == "allow" and not self._named("factors"):
            columns |= self._other_numbers(table, taken, fuzzy="expert" in kinds)
        records = [
            {key: own[k] for key, own in columns.items() if own[k] is not None}
            for k in range(len(table.rows))
        ]
        for key, field in row.model_fields.items():
            for line, record in zip(table.rows, records, strict=True):
                if field.is_required() and (name := field.alias or key) not in record:
                    column = (table.grouped.get(name) or [table.column(name)])[0]
                    raise InputError(f"{table.place(line, column)}: the cell is empty")
        return records

    def _other_numbers(self, table: Table, taken: set[int], fuzzy: bool) -> dict[str, list[Any]]:
        """Other columns are resources if all are numbers, and factors if most are scores."""
        found = {}
        for k, header in enumerate(table.headers):
            name = split_header(header)[0]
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
                table.grouped[key] = (self._group(table, key) if end in _ENDS else []) or [k]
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


def _matrix_options(sheets: list[Any], options: Options) -> Options:
    """Without headers to go by, the matrix starts at the first row that has several cells."""
    filled = [s for s in sheets if any(any(map(text_of, row)) for row in s.rows)]
    if len(filled) > 1:
        raise InputError('the workbook has several sheets; name one, as in sheet = "NAME"')
    sizes = [sum(bool(text_of(cell)) for cell in row) for sheet in filled for row in sheet.rows]
    top = next((k for k, size in enumerate(sizes, 1) if size > 1), 1)
    return replace(options, header_row=options.header_row or top)


def _matrix(table: Table) -> Judgements:
    rows = [
        k for k in range(table.top, len(table.sheet.rows)) if any(map(text_of, table.sheet.rows[k]))
    ]
    columns = [k for k, header in enumerate(table.headers) if header]
    names = None
    if not all(re.fullmatch(r"[\d.,/ ]+", table.headers[k]) for k in columns):
        rows = rows[1:]
        side = min(
            k for row in rows or [table.top] for k in range(columns[-1] + 1) if table.text(row, k)
        )
        columns = [k for k in columns if k > side]
        names = [table.headers[k] for k in columns]
        own = {words(table.text(row, side)): row for row in rows}
        for name in names:
            if words(name) not in own:
                raise InputError(
                    f"{table.place(table.top)}: the column {name!r} has no row of that name"
                )
        rows = [own[words(name)] for name in names]

    def judgement(row: int, column: int) -> Any:
        cell = table.cell(row, column)
        if is_blank(cell) or (isinstance(cell, str) and "/" in cell):
            return cell
        with at(table.place(row, column)):
            # No judgement reaches a thousand, so a comma can only be a decimal mark.
            return table.value(cell.replace(",", ".") if isinstance(cell, str) else cell)[0]

    return Judgements([[judgement(row, column) for column in columns] for row in rows], names)
