"""relmoo allocate"""

import re
from pathlib import Path
from typing import Annotated, Any

import typer

from relmoo.cli._output import Json, Out, Strict, deliver, pairs
from relmoo.errors import InfeasibleError, InputError

_METHODS = (
    "equal, weighted, arinc, agree, feasibility, albert, min-effort, mettas, rpn, kim, "
    "yadav, or all."
)


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text)


def allocate(
    table: Annotated[
        Path, typer.Argument(metavar="TABLE", help="A CSV, TSV, XLSX or ODS file, or a model file.")
    ],
    method: Annotated[str, _option("M", _METHODS)],
    mtbf: Annotated[
        str | None, _option("H", "The target as an MTBF: hours, or as in '5 years'.")
    ] = None,
    failure_rate: Annotated[
        str | None, _option("L", "The target as failures an hour, or as in '100 FIT'.")
    ] = None,
    reliability: Annotated[str | None, _option("R", "The target as a reliability.")] = None,
    unreliability: Annotated[
        str | None, _option("Q", "The target as a probability of failure, such as 1e-9.")
    ] = None,
    time: Annotated[
        str | None,
        _option("H", "The mission time: hours, or as in '1 year'.", "--time", "--mission-time"),
    ] = None,
    margin: Annotated[float, _option("SHARE", "The share to hold in reserve, such as 0.1.")] = 0.0,
    keep_present: Annotated[
        bool, typer.Option("--keep-present", help="Never ask less than a part already achieves.")
    ] = False,
    structure: Annotated[
        Path | None, _option("FILE", "For mettas: a TOML file's structure.")
    ] = None,
    max_reliability: Annotated[float, _option("R", "For mettas: the default ceiling.")] = 1.0,
    rating_scale: Annotated[float, _option("TOP", "The top of the severity scale.")] = 10.0,
    sheet: Annotated[str | None, _option("NAME", "The sheet to read.")] = None,
    header_row: Annotated[int | None, _option("N", "The row that has the headers.")] = None,
    columns: Annotated[
        list[str] | None,
        _option("FIELD=HEADER", "The header or letter of a field's column.", "--column"),
    ] = None,
    units: Annotated[
        list[str] | None,
        _option("FIELD=UNIT", "A column's unit, as in failure_rate=FIT.", "--unit"),
    ] = None,
    decimal: Annotated[str | None, _option("MARK", "The decimal mark: . or ,")] = None,
    encoding: Annotated[
        str | None, _option("NAME", "A text file's encoding, such as cp1250.")
    ] = None,
    last_row: Annotated[int | None, _option("N", "The last row to read.")] = None,
    levels: Annotated[
        str | None,
        _option("WAY", "Where the levels are: column, numbers, indent, outline, sums or none."),
    ] = None,
    rate_per: Annotated[
        str | None,
        _option("unit|line|system", "Whether a rate is for one unit, its line, or all its units."),
    ] = None,
    rate_of: Annotated[
        str | None, _option("part|mode", "Whether an FMEA's rates are of parts or of modes.")
    ] = None,
    merged_rates: Annotated[
        str | None, _option("shared|each", "How a rate merged over several parts counts.")
    ] = None,
    hidden_rows: Annotated[
        str | None, _option("include|skip", "Whether hidden and struck-out rows count.")
    ] = None,
    ratings: Annotated[
        list[str] | None,
        _option("FIELD=SCALE", "Numbers for letter ratings, as in occurrence=A:9,B:7,C:5."),
    ] = None,
    skip_unrated: Annotated[
        bool, typer.Option("--skip-unrated", help="Leave out the parts that have no rate.")
    ] = False,
    strict: Strict = False,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Share a target among the parts of a spreadsheet."""
    from relmoo.allocating.internal import MethodOptions, method_name
    from relmoo.api import allocate_source
    from relmoo.common import at, refuse_warnings
    from relmoo.reports import allocation_report
    from relmoo.tables import TableOptions

    reading = TableOptions(
        sheet=sheet,
        header_row=header_row,
        last_row=last_row,
        columns=pairs("--column", columns),
        units=pairs("--unit", units),
        ratings={field: _scale(text) for field, text in pairs("--ratings", ratings).items()},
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
    }
    options = MethodOptions(keep_present, max_reliability, rating_scale)
    try:
        done = allocate_source(
            table, method_name(method), stated, time, margin, structure, options, reading
        )
    except InfeasibleError as error:
        raise InfeasibleError(f"{table}: {error}", error.proven) from None
    if strict:
        with at(table):
            refuse_warnings(done.result.warnings)
    report = allocation_report(
        done.result, done.target, f"Allocation for {table.name}", done.failure_side
    )
    deliver(report, out, as_json, done.inputs)


def _scale(text: str) -> dict[str, float]:
    """Read "A:9,B:7" as a number for each word."""
    pieces = (re.split("[:=]", piece) for piece in re.split("[,;]", text) if piece.strip())
    try:
        return {word.strip(): float(value) for word, value in pieces}
    except ValueError:
        raise InputError(
            f"--ratings needs a number for each word, as in occurrence=A:9,B:7, not {text!r}"
        ) from None
