"""relmoo allocate"""

from pathlib import Path
from typing import Annotated, Any

import typer

from relmoo.cli._output import Json, Out, deliver, pairs
from relmoo.errors import InfeasibleError

_METHODS = (
    "equal, weighted, arinc, agree, feasibility, albert, min-effort, mettas, rpn, kim, "
    "yadav, or all."
)


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text)


def allocate(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="A CSV, TSV, XLSX or ODS file.")],
    method: Annotated[str, _option("M", _METHODS)],
    mtbf: Annotated[float | None, _option("H", "The target as an MTBF in hours.")] = None,
    failure_rate: Annotated[float | None, _option("L", "The target as failures an hour.")] = None,
    reliability: Annotated[float | None, _option("R", "The target as a reliability.")] = None,
    time: Annotated[float | None, _option("H", "The mission time in hours.")] = None,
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
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Share a target among the parts of a spreadsheet."""
    from relmoo import allocating
    from relmoo.reports._allocation import allocation_report

    targets = {"mtbf": mtbf, "failure_rate": failure_rate, "reliability": reliability}
    try:
        result = allocating.allocate(
            table,
            method,
            mtbf=mtbf,
            failure_rate=failure_rate,
            reliability=reliability,
            time=time,
            margin=margin,
            keep_present=keep_present,
            structure=structure,
            max_reliability=max_reliability,
            rating_scale=rating_scale,
            sheet=sheet,
            header_row=header_row,
            columns=pairs("--column", columns),
            units=pairs("--unit", units),
            decimal=decimal,
            encoding=encoding,
        )
    except InfeasibleError as error:
        raise InfeasibleError(f"{table}: {error}", error.proven) from None
    measure = next(key for key, value in targets.items() if value is not None)
    wording = {
        "mtbf": "an MTBF of {} h",
        "failure_rate": "{} failures an hour",
        "reliability": "a reliability of {}",
    }
    target = "The target is " + wording[measure].format(f"{targets[measure]:,.12g}")
    target += f", over {time:,.12g} h" if time else ""
    target += f", with {margin:.4g} of its failure rate in reserve." if margin else "."
    report = allocation_report(result, f"Allocation for {table.name}", measure, target)
    deliver(report, out, as_json, [table, *([structure] if structure else [])])
