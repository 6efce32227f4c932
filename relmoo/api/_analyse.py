"""The one call behind `relmoo analyse`."""

from dataclasses import dataclass, fields, replace
from functools import partial
from pathlib import Path
from typing import Any

from relmoo.allocating import Analysis
from relmoo.allocating.internal import analyse_system
from relmoo.api._fault_trees import analyse_fault_tree
from relmoo.api._reading import (
    StructureLike,
    SystemOptions,
    fault_tree_files,
    naming,
    origin_from,
    read_source,
)
from relmoo.common import (
    MAGNITUDE,
    issue_warnings,
    keywords,
    number,
    refuse_warnings,
    shown,
    watched,
    with_origin,
)
from relmoo.errors import InputError
from relmoo.models.internal import SHEET_FIELDS
from relmoo.systems.internal import PRESENT
from relmoo.tables import Sheet, Table, TableOptions, find_table, with_unit
from relmoo.workbooks import WorkbookSource


def analyse(
    table_or_path: Any,
    time: float | str | None = None,
    *,
    structure: StructureLike = None,
    top: str | None = None,
    error_factor: float | None = None,
    strict: bool = False,
    **reading: Any,
) -> Analysis:
    """Give a system's present reliability, MTBF and availability, and rank its parts.

    Parameters
    ----------
    table_or_path : pandas.DataFrame, str, path or list of paths
        A data frame, a CSV, TSV, XLSX or ODS file, a model file, or the Open-PSA files of a fault
        tree, as for ``allocate``. For an allocation's workbook, the predicted values are analysed:
        each part gains its ``margin``, and the result's ``verification`` has the system's.
    time : float or str, optional
        The mission time, in hours or with a unit, such as ``"1 year"``. Failure rates need it to
        give a reliability.
    structure : Structure, mapping or path, optional
        How the parts combine, as for ``allocate``; by default in series.
    top : str, optional
        The top gate of a fault tree that has several.
    error_factor : float, optional
        For parts that have none: how many times the 95th percentile of the true failure rate is
        above the stated one, from 1 to 1,000. The result then has ``percentiles``.
    strict : bool, default False
        Raise ``InputError`` in place of any warning.
    **reading
        The keywords of ``allocate`` that settle an ambiguous table, such as ``sheet`` and
        ``columns``.

    Returns
    -------
    Analysis
        Its ``warnings`` are also issued as ``RelmooWarning``.

    Raises
    ------
    InputError
        If the table or an argument is wrong. The message names the place and the cause.

    Examples
    --------
    >>> import pandas as pd
    >>> plant = pd.DataFrame(
    ...     {"Item": ["Pump", "Controller"], "Redundancy": ["2 of 3", ""], "MTBF": [2e4, 1e5]}
    ... )
    >>> round(analyse(plant, time=1000).system["reliability"], 6)
    0.983215
    """
    keywords(reading, [own.name for own in fields(TableOptions)])
    options = TableOptions(**{key: value for key, value in reading.items() if value is not None})
    with watched("Analysing"):
        result = analyse_source(
            table_or_path, time, SystemOptions(structure, top, error_factor=error_factor), options
        ).result
    if strict:
        with naming(table_or_path):
            refuse_warnings(result.warnings)
    issue_warnings(result.warnings)
    return result


@dataclass(frozen=True)
class AnalysedSource:
    """A result, with the files that led to it."""

    result: Analysis
    inputs: list[Path]


def analyse_source(
    table: Any, time: float | str | None, given: SystemOptions, reading: TableOptions
) -> AnalysedSource:
    hours = None if time is None else number("time", with_unit("time", time), MAGNITUDE)
    if paths := fault_tree_files(table):
        result, origin = analyse_fault_tree(paths, hours, given, reading)
        return AnalysedSource(with_origin(result, origin), paths)
    with naming(table):
        source = read_source(table, given, reading, partial(_table, reading=reading))
        if isinstance(source, WorkbookSource):
            result = source.analysis(hours)
        else:
            result = analyse_system(source.system, hours)
    told = source.messages(None)
    result = replace(
        result, notes=result.notes + told.notes, warnings=told.warnings + result.warnings
    )
    origin = origin_from(table, source, source.target)
    return AnalysedSource(with_origin(result, origin), source.inputs)


def _table(sheets: list[Sheet], reading: TableOptions) -> Table:
    def is_usable(table: Table) -> bool:
        return "name" in table and any(field in table for field in PRESENT)

    table = find_table(sheets, SHEET_FIELDS, reading, is_usable)
    if not is_usable(table):
        lacking = " or ".join(PRESENT) if "name" in table else "name"
        headers = ", ".join(shown(header) for header in table.headers[:20] if header)
        raise InputError(
            f"{table.place(table.top)}: an analysis needs a column for {lacking}. The headers are "
            f"{headers}. If one of them holds it, say so, as in --column "
            f"{lacking.split()[0]}=HEADER"
        )
    return table
