"""Reads a system from a data frame, a sheet or a model file, with its structure."""

import contextlib
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from relmoo.common import at, shown, unique
from relmoo.errors import InputError
from relmoo.formats import read_structure, read_toml
from relmoo.models.internal import Source, read_model_source, read_sheet_source
from relmoo.systems import Structure
from relmoo.systems.internal import System, checked_structure
from relmoo.tables import Sheet, Table, TableOptions, frame_sheet, read_sheets

FilePath: TypeAlias = str | os.PathLike[str]
StructureLike: TypeAlias = Structure | Mapping[str, Any] | FilePath | None


def _is_path(given: object) -> bool:
    return isinstance(given, str | os.PathLike)


def is_model_file(table: Any) -> bool:
    return _is_path(table) and Path(table).suffix.lower() == ".toml"


def naming(table: Any) -> contextlib.AbstractContextManager[None]:
    """Put the file's name in front of any input error."""
    return at(os.fspath(table)) if _is_path(table) else contextlib.nullcontext()


def read_source(
    table: Any,
    structure: StructureLike,
    reading: TableOptions,
    choose: Callable[[list[Sheet]], Table],
) -> Source:
    """``choose`` finds the table among a file's sheets. The result lists every file read."""
    if is_model_file(table):
        source = read_model_source(Path(table), reading)
    elif _is_path(table):
        source = read_sheet_source(choose(read_sheets(Path(table), reading)))
    elif hasattr(table, "notna"):
        source = read_sheet_source(choose([frame_sheet(table)]))
    else:
        raise InputError(f"table must be a data frame or a path, not {shown(table)}")
    system = source.system
    if structure is not None:
        system = replace(system, structure=_structure(structure, system))
    files = [Path(path) for path in (table, structure) if isinstance(path, str | os.PathLike)]
    return replace(source, system=system, inputs=files + source.inputs)


def _structure(given: Any, system: System) -> Structure | None:
    if isinstance(given, str | os.PathLike):
        with at(os.fspath(given)):
            content = read_toml(Path(given))
            return _structure(content.get("structure", content), system)
    if isinstance(given, Mapping):
        return read_structure(dict(given), unique(system.part_labels, "part"))
    return checked_structure(given, len(system.part_labels))
