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
    """Share a system's target among its parts, and return what each must achieve.

    Give exactly one target: ``mtbf``, ``failure_rate``, ``reliability``, ``unreliability``,
    ``availability`` or ``mttr``. A model file's own target is the default. A time or a rate may
    also be text with a unit, such as ``"5 years"`` or ``"100 FIT"``.

    Parameters
    ----------
    table : pandas.DataFrame, str, path or list of paths
        A parts list or an FMEA, as a data frame or as a CSV, TSV, XLSX or ODS file. Or a model file
        (``.toml``) that lists its parts with their present state. Or a fault tree in the Open-PSA
        format (``.xml``), which may be in several files.
    method : str, optional
        ``"equal"``, ``"weighted"``, ``"arinc"``, ``"agree"``, ``"feasibility"``, ``"albert"``,
        ``"min-effort"``, ``"mettas"``, ``"rpn"``, ``"kim"`` or ``"yadav"``; or ``"all"`` to compare
        those that the columns allow. Only the target ``mttr`` has a default, which is ``"equal"``.
    mtbf : float or str, optional
        The least mean time between failures, in hours, above 0.
    failure_rate : float or str, optional
        The most failures an hour, above 0.
    reliability : float or str, optional
        The least probability of lasting the mission, between 0 and 1.
    unreliability : float or str, optional
        The most probability of failing in the mission, from 1e-100 to below 1. Unlike a
        reliability, it keeps its digits however small it is.
    availability : float or str, optional
        The least availability in the steady state, between 0 and 1.
    mttr : float or str, optional
        The longest mean time to repair, in hours, above 0.
    improve : {"mtbf", "mttr", "both"}, optional
        What changes to reach an availability; by default the MTBFs.
    time : float or str, optional
        The mission time in hours, above 0. It converts between probabilities and rates.
    margin : float, default 0
        The share of the allowed failures or downtime that is held in reserve, from 0 to below 1.
    confidence : float, optional
        The probability, from 0.01 to 0.999, with which the system must meet its target although the
        parts' true rates are uncertain.
    error_factor : float, optional
        For parts that have none: how many times the 95th percentile of the true failure rate is
        above the stated one, from 1 to 1,000.
    keep_present : bool, default False
        Never ask less of a part than it already achieves.
    structure : Structure, mapping or path, optional
        How the parts combine: as an object, a model file's ``structure`` table, a TOML file that
        holds one, or a fault tree whose basic events are the parts. By default they are in series.
    top : str, optional
        The top gate of a fault tree that has several.
    parts : pandas.DataFrame or path, optional
        For a fault tree, a table that gives events, by name, a feasibility, a cost weight or a
        ceiling, or marks them as fixed. The options that read a table apply to it.
    feasibility : float, optional
        For ``mettas``, the feasibility of parts that have none, from 0 (hard) to 1 (easy).
    max_reliability : float, default 1
        For ``mettas``, the ceiling of parts that have none, above 0 and at most 1.
    rating_scale : float, default 10
        The top of the severity scale, for ``kim`` and ``yadav``.
    sheet : str, optional
        The sheet of a workbook. This and the options below are needed only where the table is
        ambiguous, and a message then says which to give.
    header_row : int, optional
        The row that has the headers, counted from 1.
    columns : mapping of str to str, optional
        By field, its column's header or letter. An empty text leaves the field out.
    units : mapping of str to str, optional
        By field, its column's unit, as in ``{"failure_rate": "FIT"}``.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        A text file's encoding, such as ``"cp1250"``.
    last_row : int, optional
        The last row to read, counted from 1.
    levels : {"column", "numbers", "indent", "outline", "sums", "none"}, optional
        How an indentured list shows which assembly holds each part.
    rate_per : {"unit", "line", "system"}, optional
        Whether a rate is that of one unit, of its row's quantity, or of all such units.
    rate_of : {"part", "mode"}, optional
        Whether an FMEA's rates are those of parts or of failure modes.
    merged_rates : {"shared", "each"}, optional
        Whether a rate in a cell that is merged over several parts is their sum, or that of each.
    hidden_rows : {"include", "skip"}, optional
        Whether hidden and struck-out rows count.
    ratings : mapping, optional
        By field, the number of each letter or word, as in ``{"occurrence": {"A": 9, "B": 7}}``.
    skip_unrated : bool, default False
        Leave out the parts that have no rate, with a warning.
    strict : bool, default False
        Raise ``InputError`` in place of any warning.

    Returns
    -------
    Allocation or Comparison
        The requirements; a ``Comparison`` for ``"all"``. Its ``warnings`` are also issued
        as ``RelmooWarning``.

    Raises
    ------
    InputError
        If the table or an argument is wrong. The message names the place and the cause.
    InfeasibleError
        If fixed parts, ceilings or common causes rule the target out. The message names them.

    Notes
    -----
    The manual's page on allocating from a spreadsheet gives the rule of each method, and a report
    gives its formula. ``relmoo.problems.MinimumEffort`` has the source of ``min-effort``.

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
            "the target: give mtbf, failure_rate, reliability, unreliability, availability or mttr"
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
