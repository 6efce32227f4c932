"""The one call behind `relmoo allocate`."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from relmoo.allocating import Allocation, Comparison
from relmoo.allocating.internal import (
    ALL,
    METHODS,
    MethodOptions,
    Origin,
    allocate_system,
    method_name,
)
from relmoo.api._fault_trees import allocate_fault_tree
from relmoo.api._reading import (
    StructureLike,
    SystemOptions,
    fault_tree_files,
    files_of,
    is_model_file,
    naming,
    origin_from,
    read_source,
)
from relmoo.common import Messages, issue_warnings, refuse_warnings, shown, watched, with_origin
from relmoo.errors import InputError
from relmoo.models.internal import (
    SHEET_FIELDS,
    Source,
    read_target,
)
from relmoo.systems.internal import Target
from relmoo.tables import Sheet, Table, TableOptions, find_table, unit_in


def allocate(
    table: Any,
    method: str | None = None,
    *,
    mtbf: float | str | None = None,
    failure_rate: float | str | None = None,
    reliability: float | str | None = None,
    unreliability: float | str | None = None,
    availability: float | str | None = None,
    mttr: float | str | None = None,
    improve: str | None = None,
    time: float | str | None = None,
    margin: float = 0.0,
    confidence: float | None = None,
    error_factor: float | None = None,
    keep_present: bool = False,
    structure: StructureLike = None,
    top: str | None = None,
    parts: Any = None,
    feasibility: float | None = None,
    max_reliability: float = 1.0,
    rating_scale: float = 10.0,
    sheet: str | None = None,
    header_row: int | None = None,
    columns: Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    last_row: int | None = None,
    levels: str | None = None,
    rate_per: str | None = None,
    rate_of: str | None = None,
    merged_rates: str | None = None,
    hidden_rows: str | None = None,
    ratings: Mapping[str, Mapping[str, float]] | None = None,
    skip_unrated: bool = False,
    strict: bool = False,
) -> Allocation | Comparison:
    """Share a system's target among the parts of a table.

    Parameters
    ----------
    table
        A data frame, or the path of a CSV, TSV, XLSX or ODS file, or of a model file
        (``.toml``) that lists its parts with their present state. Or the path of a fault tree in
        the Open-PSA format (``.xml``), or a list of its files.
    method
        A method's name, or ``"all"`` for a ``Comparison`` of those that the columns allow. Only
        ``mttr`` has a default, which is ``"equal"``: the handbook's maintainability allocation.
    mtbf, failure_rate, reliability, unreliability, availability, mttr, time
        One target, in hours, per hour or as a probability; or as text with a unit, such as
        ``"5 years"`` or ``"100 FIT"``. The mission time is needed only to convert between
        probabilities and rates. An unreliability keeps its digits however small it is. A model
        file's own target is the default.
    improve
        What an availability is reached by: ``"mtbf"``, the default, ``"mttr"`` or ``"both"``.
    margin
        The share of the allowed failure rate, or downtime, that is held in reserve.
    confidence
        The probability, from 0.01 to 0.999, with which the system must meet its target although the
        parts' true rates are uncertain.
    error_factor
        For parts that have none: how many times the 95th percentile of the true failure rate is
        above the stated one, from 1 to 1,000.
    keep_present
        Never ask less of a part than it already achieves.
    structure
        How the parts combine, as an object, a model file's ``structure`` table, a TOML file
        that holds one, or a fault tree whose basic events are the parts.
    top
        The top gate of a fault tree that has several.
    parts
        For a fault tree, a data frame or a file that gives events, by name, a feasibility, a cost
        weight or a ceiling, or marks them as fixed. The options that settle a table apply to it.
    feasibility
        For ``mettas``, the feasibility of parts that have none, from 0 to 1.
    max_reliability
        For ``mettas``, the ceiling of parts that have none in the table.
    rating_scale
        The top of the severity scale, for ``kim`` and ``yadav``.
    sheet, header_row, last_row, columns, units, decimal, encoding
        Settle an ambiguous table. ``columns`` maps fields to headers, and ``units`` to units.
    levels
        Where the levels of an indentured list are: ``"column"``, ``"numbers"``, ``"indent"``,
        ``"outline"``, ``"sums"`` or ``"none"``.
    rate_per, rate_of
        Whether a rate is per ``"unit"``, ``"line"`` or ``"system"``, and whether it is that of
        a ``"part"`` or a ``"mode"``.
    merged_rates
        Whether a rate that is merged over several parts is ``"shared"``, or holds for ``"each"``.
    hidden_rows
        Whether to ``"include"`` or ``"skip"`` hidden and struck-out rows.
    ratings
        By field, the number of each letter or word, as in ``{"occurrence": {"A": 9, "B": 7}}``.
    skip_unrated
        Leave out the parts that have no rate, with a warning.
    strict
        Raise ``InputError`` in place of any warning.

    Returns
    -------
    Allocation or Comparison
        Its ``warnings`` are also issued as ``RelmooWarning``.

    Raises
    ------
    InputError
        If the table or an argument is wrong. The message names the place and the cause.
    InfeasibleError
        If fixed parts, ceilings or common causes rule the target out. The message names them.

    Examples
    --------
    >>> import pandas as pd
    >>> parts = pd.DataFrame({"Item": ["Pump", "Valve"], "MTBF (h)": [1000, 3000]})
    >>> [round(row["mtbf"]) for row in allocate(parts, "arinc", mtbf=1500).subsystems]
    [2000, 6000]
    """
    method = chosen_method(method, mttr)
    options = MethodOptions(bool(keep_present), max_reliability, rating_scale, improve, confidence)
    reading = TableOptions(
        sheet=sheet,
        header_row=header_row,
        last_row=last_row,
        columns=columns or {},
        units=units or {},
        ratings=ratings or {},
        decimal=decimal,
        encoding=encoding,
        hidden_rows=hidden_rows,
        levels=levels,
        rate_per=rate_per,
        rate_of=rate_of,
        merged_rates=merged_rates,
        skip_unrated=bool(skip_unrated),
    )
    stated = {
        "mtbf": mtbf,
        "failure_rate": failure_rate,
        "reliability": reliability,
        "unreliability": unreliability,
        "availability": availability,
        "mttr": mttr,
    }
    given = SystemOptions(structure, top, parts, feasibility, error_factor)
    with watched("Allocating"):
        result = allocate_source(
            table, method, stated, time, margin, given, options, reading
        ).result
    if strict:
        with naming(table):
            refuse_warnings(result.warnings)
    issue_warnings(result.warnings)
    return result


def chosen_method(method: str | None, mttr: object) -> str:
    if method is None and mttr is None:
        raise InputError(f"give a method with --method: {', '.join(METHODS)} or {ALL}")
    return method_name("equal" if method is None else method)


@dataclass(frozen=True)
class AllocatedSource:
    """A result, with the files that led to it."""

    result: Allocation | Comparison
    inputs: list[Path]


def allocate_source(
    table: Any,
    method: str,
    stated: Mapping[str, Any],
    time: float | str | None,
    margin: float,
    given: SystemOptions,
    options: MethodOptions,
    reading: TableOptions,
) -> AllocatedSource:
    """Read, then compute. ``stated`` has the measures, of which one is the target."""
    has_target = any(value is not None for value in stated.values())
    target = read_target(stated, time, margin) if has_target or not is_model_file(table) else None
    if target and (paths := fault_tree_files(table)):
        result, told, origin = allocate_fault_tree(paths, method, target, options, given, reading)
        inputs = paths + files_of(given.parts)
    else:
        with naming(table):
            source = read_source(
                table, given, reading, lambda own: _table(own, method, reading, given)
            )
            target = target or _own_target(source, time, margin)
            result = allocate_system(source.system, target, method, options)
        told, inputs = source.messages(target), source.inputs
        origin = replace(origin_from(table, source, target), improve=options.improve or "mtbf")
        origin = _with_unit_of(stated.get(target.measure), origin)
    result = _with_messages(result, told)
    for one in (result, *(result.allocations if isinstance(result, Comparison) else ())):
        with_origin(one, origin)
    return AllocatedSource(result, inputs)


def _with_unit_of(stated: object, origin: Origin) -> Origin:
    """Where the table has no unit for the target's measure, take the one that the target has."""
    assert origin.target is not None
    measure = origin.target.measure
    unit = unit_in(measure, stated)
    if unit is None or measure in origin.spelling.units:
        return origin
    units = {**origin.spelling.units, measure: unit}
    return replace(origin, spelling=replace(origin.spelling, units=units))


def _own_target(source: Source, time: float | str | None, margin: float) -> Target:
    if source.target is None:
        raise InputError(
            "give mtbf or failure_rate or reliability or unreliability or availability or mttr"
        )
    return read_target({source.target.measure: source.target.value}, time, margin)


def _table(sheets: list[Sheet], method: str, reading: TableOptions, given: SystemOptions) -> Table:
    """Return the sheet that has the method's columns."""
    least = "equal" if method == ALL else method
    # A sheet of names alone, such as a cover, is the table only if no other has more.
    wanted = [name for name in METHODS if name != "equal"] if least == "equal" else [method]

    def merit(own: Table) -> int:
        """A sheet that needs its probabilities of failure gives way to one that does not."""
        every = own.candidates.keys()
        return sum(
            any(not _missing(fields, name, given) for name in wanted)
            for fields in (every, every - {"unreliability"})
        )

    table = find_table(sheets, SHEET_FIELDS, reading, merit)
    if missing := _missing(table, least, given):
        working = [name for name in METHODS if not _missing(table, name, given)]
        headers = ", ".join(shown(header) for header in table.headers[:20] if header)
        doubt = f". {table.probabilities.doubt}" if table.probabilities.doubt else ""
        raise InputError(
            f"{table.place(table.top)}: {least} needs a column for {', and for '.join(missing)}. "
            f"The headers are {headers}. If one of them holds it, say so, as in --column "
            f"{missing[0].split()[0]}=HEADER. Methods that would work: "
            f"{', '.join(working) or 'none'}{doubt}"
        )
    return table


def _missing(fields: Container[str], method: str, given: SystemOptions) -> list[str]:
    lacking = [need for need in METHODS[method].missing(fields) if need not in given.defaults]
    return ([] if "name" in fields else ["name"]) + lacking


def _with_messages(result: Allocation | Comparison, told: Messages) -> Allocation | Comparison:
    """Put how the file was read before what the methods have to say."""
    warnings = told.warnings + result.warnings
    if isinstance(result, Comparison):
        result = replace(
            result, allocations=[replace(one, warnings=warnings) for one in result.allocations]
        )
    return replace(result, notes=told.notes + result.notes, warnings=warnings)
