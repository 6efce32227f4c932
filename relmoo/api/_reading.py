"""Reads a system from a data frame, a sheet or a model file, with its structure."""

import contextlib
import os
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

from relmoo.allocating.internal import Origin
from relmoo.common import FRACTION, Messages, at, input_files, number, shown, unique
from relmoo.errors import InputError
from relmoo.formats import is_fault_tree, read_structure, read_toml, with_fault_tree
from relmoo.models.internal import Source, read_model_source, read_sheet_source
from relmoo.systems import Structure
from relmoo.systems.internal import ERROR_FACTOR, Target, checked_structure
from relmoo.tables import (
    Sheet,
    Spelling,
    Table,
    TableOptions,
    Unit,
    frame_sheet,
    read_sheets,
    unit_in,
)
from relmoo.workbooks import workbook_source

FilePath: TypeAlias = str | os.PathLike[str]
StructureLike: TypeAlias = Structure | Mapping[str, Any] | FilePath | None


@dataclass(frozen=True)
class SystemOptions:
    """What a caller adds to a system's own file; see ``relmoo.allocate``."""

    structure: StructureLike = None
    top: str | None = None
    parts: Any = None
    feasibility: float | None = None
    error_factor: float | None = None

    @property
    def defaults(self) -> dict[str, float]:
        given = {"feasibility": self.feasibility, "error_factor": self.error_factor}
        ranges = {"feasibility": FRACTION, "error_factor": ERROR_FACTOR}
        return {key: number(key, own, ranges[key]) for key, own in given.items() if own is not None}


def _is_path(given: object) -> bool:
    return isinstance(given, str | os.PathLike)


def is_model_file(table: Any) -> bool:
    return _is_path(table) and Path(table).suffix.lower() == ".toml"


def naming(table: Any) -> contextlib.AbstractContextManager[None]:
    """Put the file's name in front of any input error."""
    return at(os.fspath(table)) if _is_path(table) else contextlib.nullcontext()


def files_of(*given: Any) -> list[Path]:
    """Return those that are paths."""
    return [Path(own) for own in given if _is_path(own)]


def fault_tree_files(table: Any) -> list[Path]:
    """Return the files of a fault tree, and none for any other input."""
    several = list(table) if isinstance(table, list | tuple) else [table]
    if several and all(map(is_fault_tree, several)):
        return files_of(*several)
    if len(several) > 1 and all(map(_is_path, several)):
        stray = next(own for own in several if not is_fault_tree(own))
        raise InputError(f"{stray}: only a fault tree can be in several files, each named *.xml")
    return []


def sheets_of(table: Any, reading: TableOptions) -> list[Sheet]:
    if _is_path(table):
        return read_sheets(Path(table), reading)
    if hasattr(table, "notna"):
        return [frame_sheet(table)]
    raise InputError(f"table must be a data frame or a path, not {shown(table)}")


def read_source(
    table: Any,
    given: SystemOptions,
    reading: TableOptions,
    choose: Callable[[list[Sheet]], Table],
) -> Source:
    """``choose`` finds the table among a file's sheets. The result lists every file read."""
    if given.parts is not None:
        raise InputError("--parts is for a fault tree; give a parts list its own columns instead")
    if given.top is not None and not is_fault_tree(given.structure):
        raise InputError("--top is for a fault tree in the Open-PSA format")
    if is_model_file(table):
        source = read_model_source(Path(table), reading)
    else:
        sheets = sheets_of(table, reading)
        book = workbook_source(sheets, Path(table), reading) if _is_path(table) else None
        source = book or read_sheet_source(choose(sheets))
    system = replace(source.system, defaults=given.defaults)
    source = replace(source, system=system, inputs=files_of(table) + source.inputs)
    if is_fault_tree(given.structure):
        content = {"file": os.fspath(files_of(given.structure)[0]), "top": given.top}
        return _with_structure(source, content, Path())
    if isinstance(given.structure, str | os.PathLike):
        with at(os.fspath(given.structure)):
            path = Path(given.structure)
            content = read_toml(path)
            source = replace(source, inputs=[*source.inputs, path])
            return _with_structure(source, content.get("structure", content), path.parent)
    return source if given.structure is None else _with_structure(source, given.structure, Path())


def _with_structure(source: Source, given: Any, folder: Path) -> Source:
    """``folder`` is where the files are that the structure names."""
    labels = source.system.part_labels
    content, tree = with_fault_tree(dict(given) if isinstance(given, Mapping) else given, folder)
    if isinstance(content, dict):
        structure = read_structure(content, unique(labels, "part"))
    else:
        structure = checked_structure(given, len(labels))
    found = replace(source, system=replace(source.system, structure=structure))
    if tree is None:
        return found

    def messages(target: Target | None) -> Messages:
        told = source.messages(target)
        return Messages(told.warnings + tree.messages.warnings, told.notes + tree.messages.notes)

    return replace(found, messages=messages, inputs=source.inputs + tree.paths)


def model_units(path: Path) -> dict[str, Unit]:
    """Return the unit in which a model file mostly gives its rates, and each kind of time.

    The field that the file gives most often comes first.
    """
    try:
        tables: list[Any] = [read_toml(path)]
    except InputError:
        return {}
    found: dict[str, Counter[Unit]] = defaultdict(Counter)
    for table in tables:
        for key, value in table.items():
            field = key.removeprefix("target_")
            if isinstance(value, list):
                tables += [row for row in value if isinstance(row, dict)]
            elif unit := unit_in(field, value):
                found[field][unit] += 1
    fields = sorted(found, key=lambda field: -found[field].total())
    return {field: found[field].most_common(1)[0][0] for field in fields}


def origin_from(table: Any, source: Source, target: Target | None) -> Origin:
    """Record what was read, once the result is computed."""
    spelling = Spelling(model_units(Path(table))) if is_model_file(table) else source.spelling()
    name = Path(table).name if _is_path(table) else "a data frame"
    return Origin(name, source.system, target, spelling=spelling, inputs=input_files(source.inputs))
