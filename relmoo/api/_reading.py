"""Reads a system from a data frame, a sheet or a model file, with its structure."""

import contextlib
import os
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from relmoo.allocating.internal import Origin
from relmoo.common import at, input_files, shown, unique
from relmoo.errors import InputError
from relmoo.formats import read_structure, read_toml
from relmoo.models.internal import Source, read_model_source, read_sheet_source
from relmoo.systems import Structure
from relmoo.systems.internal import System, Target, checked_structure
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
