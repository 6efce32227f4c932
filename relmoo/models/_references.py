"""Lets any list of records or judgement matrix of a model file be a table beside it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from relmoo.common import Messages, at, shown
from relmoo.errors import InputError
from relmoo.formats import Schema, relative_path, with_fault_tree
from relmoo.models._fields import Judgements
from relmoo.models._matrices import matrix_options, read_matrix
from relmoo.models._members import REDUNDANCY_KEYS, SYSTEM_KEYS, member_records
from relmoo.models._option_keys import options_as_keys
from relmoo.models._records import RecordReader, types_in
from relmoo.models._sheets._data import STRUCTURE_FIELDS
from relmoo.models._sheets._read import SheetSystem
from relmoo.models._system_model import Member
from relmoo.tables import (
    Sheet,
    Table,
    TableOptions,
    find_table,
    read_sheets,
    warn_of_unused,
)


class _Reference(Schema):
    """A table's file, and the options for reading it."""

    file: str
    sheet: str | None = None
    header_row: int | None = None
    last_row: int | None = None
    columns: dict[str, str] = Field(default_factory=dict)
    units: dict[str, str] = Field(default_factory=dict)
    ratings: dict[str, dict[str, float]] = Field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
    hidden_rows: str | None = None
    levels: str | None = None
    rate_per: str | None = None
    rate_of: str | None = None
    merged_rates: str | None = None
    skip_unrated: bool = False


class TableReferences:
    """Replaces the references to tables in a model file's content with what the tables hold.

    ``paths`` lists the files that were read, and ``messages`` says how they were read.
    """

    def __init__(self, folder: Path, content: Mapping[str, Any]) -> None:
        self.folder, self._content = folder, dict(content)
        self.paths: list[Path] = []
        self.messages = Messages()
        self._reader = RecordReader(self._content)

    def read_fault_tree(self) -> None:
        """Read the Open-PSA files that the structure names, if it does."""
        structure, tree = with_fault_tree(self._content.get("structure"), self.folder)
        if tree is not None:
            self._content["structure"] = structure
            self.paths += tree.paths
            self.messages.warnings += tree.messages.warnings
            self.messages.notes += tree.messages.notes

    def resolved(self, schema: type[Schema], content: Any = None) -> Any:
        """Return the content, or a record within it, with each table that it names read."""
        content = self._content if content is None else content
        if not isinstance(content, dict):
            return content
        if content is not self._content:
            # A caller's own dictionaries are left as they are.
            content = dict(content)
        # Subsystems and factors go first: later tables may have a column for each of them.
        keys = sorted(schema.model_fields, key=lambda key: key not in ("subsystems", "factors"))
        for key in keys:
            value = content.get(key)
            if key == "assemblies" or not isinstance(value, str | list | dict):
                continue
            types = list(types_in(schema.model_fields[key].annotation))
            record = next((t for t in types if isinstance(t, type) and issubclass(t, Schema)), None)
            takes_table = Judgements in types or (record and list in types)
            names_file = isinstance(value, str) or (isinstance(value, dict) and "file" in value)
            if takes_table and names_file:
                with at(key):
                    content[key] = self._table(value, record)
            elif record and isinstance(value, list):
                content[key] = [self.resolved(record, item) if item else item for item in value]
            elif record and isinstance(value, dict) and dict not in types:
                content[key] = self.resolved(record, value)
        return content

    def _table(self, reference: Any, schema: type[Schema] | None) -> Any:
        """Read a table as records of the schema, or as a judgement matrix if there is none."""
        if isinstance(reference, str):
            reference = {"file": reference}
        given = dict(_Reference.parse(reference))
        name = given.pop("file")
        with at(name if name.isprintable() else shown(name)):
            path, options = relative_path(self.folder, name), TableOptions(**given)
            try:
                sheets = read_sheets(path, options)
                self.paths.append(path)
                if schema is None:
                    options = matrix_options(sheets, options)
                    return read_matrix(find_table(sheets, [], options, lambda table: True))
                table = self._table_for(schema, sheets, options)
                records, messages = self._records(table, schema)
            except InputError as error:
                raise InputError(options_as_keys(str(error))) from None
        self.messages.note(f"{name}: {' '.join(messages.notes)}")
        for warning in messages.warnings:
            self.messages.warn(f"{name}: {options_as_keys(warning)}")
        return [self.resolved(schema, record) for record in records]

    def _table_for(self, schema: type[Schema], sheets: list[Sheet], options: TableOptions) -> Table:
        """Return the table that has a column for each key that a record needs."""
        needed = [
            field.alias or key for key, field in schema.model_fields.items() if field.is_required()
        ]
        keys = [*schema.known_keys(), *self._reader.extra_fields(schema)]
        if issubclass(schema, Member):
            has_rates = "failure_rate" in keys
            keys = [*STRUCTURE_FIELDS, *(key for key in keys if key not in REDUNDANCY_KEYS)]
            if has_rates:
                keys += SYSTEM_KEYS
        keys = sorted(dict.fromkeys(keys), key=lambda key: key != "subsystem")

        def missing(table: Table) -> list[str]:
            return [
                key
                for key in needed
                if key not in table and not self._reader.column_group(table, key)
            ]

        table = find_table(sheets, keys, options, lambda candidate: not missing(candidate))
        if absent := missing(table):
            raise InputError(
                f"{table.place(table.top)}: no column for {', '.join(absent)}; "
                f'name one, as in columns = {{ {absent[0]} = "HEADER" }}'
            )
        return table

    def _records(self, table: Table, schema: type[Schema]) -> tuple[list[dict[str, Any]], Messages]:
        if not issubclass(schema, Member):
            records = self._reader.records(table, schema)
            warn_of_unused(table, settled=("factors", "life"))
            return records, Messages(table.messages.warnings, table.reading())
        # The reader of parts lists gives the system, and the model's further keys are added to it.
        sheet = SheetSystem(table)
        system = sheet.system
        has_rates = "failure_rate" in schema.known_keys()
        records = member_records(system, has_rates, table.messages)
        parts = np.flatnonzero(system.tree.is_part).tolist()
        table.rows = [sheet.rows[node][0] for node in parts]
        skipped = set(SYSTEM_KEYS)
        if not has_rates:
            skipped.remove("feasibility")
        for node, further in zip(parts, self._reader.records(table, schema, skipped), strict=True):
            records[node] |= further
        return records, sheet.messages()
