"""relmoo allocate"""

from pathlib import Path
from typing import Annotated

import typer

from relmoo.cli._output import Json, Out, Strict, deliver, progress_bar
from relmoo.cli._tables import (
    Columns,
    DecimalMark,
    Encoding,
    ErrorFactor,
    HeaderRow,
    HiddenRows,
    LastRow,
    Levels,
    MergedRates,
    RateOf,
    RatePer,
    SheetName,
    SkipUnrated,
    StructureFile,
    TableFiles,
    Time,
    Top,
    Units,
    one_or_all,
    option,
    table_options,
)
from relmoo.errors import InfeasibleError

_METHODS = (
    "equal, weighted, arinc, agree, feasibility, albert, min-effort, mettas, rpn, kim, "
    "yadav, or all. Only --mttr needs none."
)


def allocate(
    table: TableFiles,
    method: Annotated[str | None, option("M", _METHODS)] = None,
    mtbf: Annotated[
        str | None, option("H", "The target as an MTBF: hours, or as in '5 years'.")
    ] = None,
    failure_rate: Annotated[
        str | None, option("L", "The target as failures an hour, or as in '100 FIT'.")
    ] = None,
    reliability: Annotated[str | None, option("R", "The target as a reliability.")] = None,
    unreliability: Annotated[
        str | None, option("Q", "The target as a probability of failure, such as 1e-9.")
    ] = None,
    availability: Annotated[
        str | None, option("A", "The target as an availability in the steady state.")
    ] = None,
    mttr: Annotated[str | None, option("H", "The target as a mean time to repair.")] = None,
    improve: Annotated[
        str | None,
        option("mtbf|mttr|both", "What changes to reach an availability; by default mtbf."),
    ] = None,
    time: Time = None,
    margin: Annotated[float, option("SHARE", "The share to hold in reserve, such as 0.1.")] = 0.0,
    confidence: Annotated[
        float | None, option("C", "Meet the target with this probability, such as 0.9.")
    ] = None,
    error_factor: ErrorFactor = None,
    keep_present: Annotated[
        bool, typer.Option("--keep-present", help="Never ask less than a part already achieves.")
    ] = False,
    structure: StructureFile = None,
    top: Top = None,
    parts: Annotated[
        Path | None, option("TABLE", "For a fault tree: more data on its events, by name.")
    ] = None,
    feasibility: Annotated[
        float | None, option("F", "For mettas: the default feasibility.")
    ] = None,
    max_reliability: Annotated[float, option("R", "For mettas: the default ceiling.")] = 1.0,
    rating_scale: Annotated[float, option("TOP", "The top of the severity scale.")] = 10.0,
    sheet: SheetName = None,
    header_row: HeaderRow = None,
    columns: Columns = None,
    units: Units = None,
    decimal: DecimalMark = None,
    encoding: Encoding = None,
    last_row: LastRow = None,
    levels: Levels = None,
    rate_per: RatePer = None,
    rate_of: RateOf = None,
    merged_rates: MergedRates = None,
    hidden_rows: HiddenRows = None,
    ratings: Annotated[
        list[str] | None,
        option("FIELD=SCALE", "Numbers for letter ratings, as in occurrence=A:9,B:7,C:5."),
    ] = None,
    skip_unrated: SkipUnrated = False,
    strict: Strict = False,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Share a target among the parts of a spreadsheet, or the events of a fault tree."""
    from relmoo.allocating.internal import MethodOptions
    from relmoo.api import SystemOptions, allocate_source, chosen_method
    from relmoo.common import at, refuse_warnings
    from relmoo.reports import allocation_report

    reading = table_options(
        columns,
        units,
        ratings,
        sheet=sheet,
        header_row=header_row,
        last_row=last_row,
        decimal=decimal,
        encoding=encoding,
        hidden_rows=hidden_rows,
        levels=levels,
        rate_per=rate_per,
        rate_of=rate_of,
        merged_rates=merged_rates,
        skip_unrated=skip_unrated,
    )
    stated = {
        "mtbf": mtbf,
        "failure_rate": failure_rate,
        "reliability": reliability,
        "unreliability": unreliability,
        "availability": availability,
        "mttr": mttr,
    }
    options = MethodOptions(keep_present, max_reliability, rating_scale, improve, confidence)
    try:
        with progress_bar("Allocating"):
            done = allocate_source(
                one_or_all(table),
                chosen_method(method, mttr),
                stated,
                time,
                margin,
                SystemOptions(structure, top, parts, feasibility, error_factor),
                options,
                reading,
            )
            report = allocation_report(done.result)
    except InfeasibleError as error:
        raise InfeasibleError(f"{table[0]}: {error}", error.proven) from None
    if strict:
        with at(table[0]):
            refuse_warnings(done.result.warnings)
    deliver(report, out, as_json, done.inputs)
