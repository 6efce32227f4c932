"""Lets any list of records or judgement matrix of a model file be a table beside it."""

import contextlib
import re
from collections.abc import Mapping
from dataclasses import fields as dataclass_fields
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from relmoo.common import Array, Messages, at, shown
from relmoo.errors import InputError
from relmoo.formats import Schema, relative_path, with_fault_tree
from relmoo.models._fields import Judgements
from relmoo.models._matrices import matrix_options, read_matrix
from relmoo.models._records import RecordReader, types_in
from relmoo.models._sheets._data import STRUCTURE_FIELDS
from relmoo.models._sheets._read import SheetSystem
from relmoo.models._system_model import Member
from relmoo.systems.internal import TOP, Mission, System, Target, mtbf_of
from relmoo.tables import (
    MEASURES,
    Sheet,
    Table,
    TableOptions,
    find_table,
    read_sheets,
    warn_of_unused,
)

#: The keys of a system's subsystem that come from the reader of parts lists.
_GROUP_KEYS = ("redundancy", "common_cause")
_WEIBULL_KEYS = ("weibull_shape", "weibull_scale")
#: A fault in one of these columns makes a gap, as the model's own problem may not need it.
_SPARED_KEYS = ("mttr", "feasibility", "error_factor")
_SYSTEM_KEYS = (
    *STRUCTURE_FIELDS,
    *MEASURES,
    *_GROUP_KEYS,
    *_WEIBULL_KEYS,
    *_SPARED_KEYS,
    *("duty_cycle", "cost_weight", "severity", "mode_share"),
)
_FLAG = re.compile(
    r"(?<![\w-])--(column|unit|ratings) \"?(\w+)=([^\s,;\"]*)|(?<![\w-])--([a-z-]+)(?: (\d+"
    r"|[.,](?= |$)|[a-z]+\b))?"
)
_TAKES_WORD = ("levels", "rate-per", "rate-of", "merged-rates", "hidden-rows")


def _as_keys(message: str) -> str:
    """Word the command's options in a message as the keys of a table's reference."""
    options = {own.name for own in dataclass_fields(TableOptions)}

    def key(match: re.Match[str]) -> str:
        if match[1] == "ratings":
            return f"ratings = {{ {match[2]} = {{ WORD = NUMBER }} }}"
        if match[1]:
            value = match[3].strip("'")
            return f'{match[1]}s = {{ {match[2]} = "{value}" }}'
        name, value = match[4].replace("-", "_"), match[5] or ""
        if name not in options:
            return match[0]
        if name == "skip_unrated":
            return f"{name} = true {value}".strip()
        if value.isdigit():
            return f"{name} = {value}"
        is_value = value and (match[4] in _TAKES_WORD or name == "decimal")
        return f'{name} = "{value}"' if is_value else f"{name} {value}".strip()

    return _FLAG.sub(key, message)


class _Reference(Schema):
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


class Tables:
    """Replaces the references to tables in a file's content, and keeps how each was read."""

    def __init__(self, folder: Path, content: Mapping[str, Any]) -> None:
        self.folder, self._content = folder, dict(content)
        self.read: list[Path] = []
        self.messages = Messages()
        self._reader = RecordReader(self._content)

    def read_fault_tree(self) -> None:
        """Read the Open-PSA files that the structure names, if it does."""
        structure, tree = with_fault_tree(self._content.get("structure"), self.folder)
        if tree is not None:
            self._content["structure"] = structure
            self.read += tree.paths
            self.messages.warnings += tree.messages.warnings
            self.messages.notes += tree.messages.notes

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
            if key == "assemblies" or not isinstance(value := content.get(key), str | list | dict):
                continue
            types = list(types_in(schema.model_fields[key].annotation))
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
            _Reference.parse({"file": reference} if isinstance(reference, str) else reference)
        )
        name = given.pop("file")
        with at(name if name.isprintable() else shown(name)):
            path, options = relative_path(self.folder, name), TableOptions(**given)
            try:
                sheets = read_sheets(path, options)
                self.read.append(path)
                if row is None:
                    return read_matrix(
                        find_table(sheets, [], matrix_options(sheets, options), lambda table: True)
                    )
                found, told = self._records(self._found(sheets, options, row), row)
            except InputError as error:
                raise InputError(_as_keys(str(error))) from None
        self.messages.note(f"{name}: {' '.join(told.notes)}")
        for warning in told.warnings:
            self.messages.warn(f"{name}: {_as_keys(warning)}")
        return [self.resolved(row, record) for record in found]

    def _found(self, sheets: list[Sheet], options: TableOptions, row: type[Schema]) -> Table:
        """Return the sheet that has a column for each key that a record needs."""
        needed = [f.alias or key for key, f in row.model_fields.items() if f.is_required()]
        fields = [*row.known_keys(), *self._reader.extra_fields(row)]
        if issubclass(row, Member):
            has_rates = "failure_rate" in fields
            fields = [key for key in fields if key not in _GROUP_KEYS]
            fields = [*STRUCTURE_FIELDS, *fields, *(_SYSTEM_KEYS if has_rates else ())]
        fields.sort(key=lambda key: key != "subsystem")

        def missing(table: Table) -> list[str]:
            return [
                key for key in needed if key not in table and not self._reader.group(table, key)
            ]

        table = find_table(
            sheets, list(dict.fromkeys(fields)), options, lambda own: not missing(own)
        )
        if absent := missing(table):
            raise InputError(
                f"{table.place(table.top)}: no column for {', '.join(absent)}; "
                f'name one, as in columns = {{ {absent[0]} = "HEADER" }}'
            )
        return table

    def _records(self, table: Table, row: type[Schema]) -> tuple[list[dict[str, Any]], Messages]:
        if not issubclass(row, Member):
            found = self._reader.records(table, row)
            warn_of_unused(table, settled=("factors", "life"))
            return found, Messages(table.messages.warnings, table.reading())
        sheet = SheetSystem(table)
        system = sheet.system
        has_rates = "failure_rate" in row.known_keys()
        found = _members(system, has_rates, table.messages)
        parts = np.flatnonzero(system.tree.is_part).tolist()
        table.rows = [sheet.rows[node][0] for node in parts]
        others = self._reader.records(
            table, row, skipped=set(_SYSTEM_KEYS) - (set() if has_rates else {"feasibility"})
        )
        for node, record in zip(parts, others, strict=True):
            found[node] |= record
        return found, sheet.messages()


def _given(columns: Mapping[str, Array], node: int) -> dict[str, float]:
    return {key: float(own[node]) for key, own in columns.items() if not np.isnan(own[node])}


def _members(system: System, with_rates: bool, messages: Messages) -> list[dict[str, Any]]:
    """Write a sheet's system as a model file would, with only what differs from the defaults."""
    tree, columns = system.tree, {}
    if with_rates:
        # The same check as any method of `relmoo allocate` makes.
        if system.lives or system.life_fault:
            Mission(system, Target("mtbf", 1)).present_of(tree.is_part)
        rates = np.where(tree.is_part, system.stated("failure_rate"), np.nan)
        columns = {key: system.values(key) for key in ("duty_cycle", "cost_weight")}
        columns["failure_rate"] = rates
        if "failure_rate" not in system.data and "mtbf" in system.data:
            stated = mtbf_of(rates)
            with contextlib.suppress(InputError):
                stated = system.values("mtbf")
            as_stated = 1 / stated == rates
            columns |= {
                "mtbf": np.where(as_stated, stated, np.nan),
                "failure_rate": np.where(as_stated, np.nan, rates),
            }
        wears = ~np.isnan(system.stated("weibull_scale"))
        columns = {
            key: np.where(wears & (key in MEASURES), np.nan, own) for key, own in columns.items()
        }
        columns |= {key: system.stated(key) for key in _WEIBULL_KEYS}
        betas = system.groups.common_cause
        columns["common_cause"] = np.where(betas > 0, betas, np.nan)
        for key in _SPARED_KEYS:
            try:
                columns[key] = system.values(key)
            except InputError as error:
                messages.note(f"{key} is not read: {error}.")
    records, votes = [], system.groups.wording(tree.quantity)
    for node, name in enumerate(tree.labels):
        record: dict[str, Any] = {"name": name, **_given(columns, node)}
        if tree.parent[node] != TOP:
            record["parent"] = tree.labels[tree.parent[node]]
        if tree.quantity[node] != 1:
            record["quantity"] = int(tree.quantity[node])
        if votes[node]:
            record["redundancy"] = votes[node]
        if system.fixed[node]:
            record["fixed"] = True
        records.append(record)
    return records
