"""The options of the commands that read a table."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from relmoo.cli._output import pairs
from relmoo.errors import InputError

if TYPE_CHECKING:
    from relmoo.tables import TableOptions


def option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text)


TableFiles = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...",
        help="A CSV, TSV, XLSX or ODS file, a model file, or the XML files of a fault tree.",
    ),
]
ErrorFactor = Annotated[
    float | None,
    option("F", "For parts that have none: the true rate's 95th percentile over the stated rate."),
]
Top = Annotated[str | None, option("GATE", "The top gate of a fault tree that has several.")]
Time = Annotated[
    str | None,
    option("H", "The mission time: hours, or as in '1 year'.", "--time", "--mission-time"),
]
StructureFile = Annotated[
    Path | None, option("FILE", "The parts' structure: a TOML file or a fault tree.")
]
SheetName = Annotated[str | None, option("NAME", "The sheet to read.")]
HeaderRow = Annotated[int | None, option("N", "The row that has the headers.")]
Columns = Annotated[
    list[str] | None,
    option("FIELD=HEADER", "The header or letter of a field's column.", "--column"),
]
Units = Annotated[
    list[str] | None, option("FIELD=UNIT", "A column's unit, as in failure_rate=FIT.", "--unit")
]
DecimalMark = Annotated[str | None, option("MARK", "The decimal mark: . or ,")]
Encoding = Annotated[str | None, option("NAME", "A text file's encoding, such as cp1250.")]
LastRow = Annotated[int | None, option("N", "The last row to read.")]
Levels = Annotated[
    str | None,
    option("WAY", "Where the levels are: column, numbers, indent, outline, sums or none."),
]
RatePer = Annotated[
    str | None,
    option("unit|line|system", "Whether a rate is for one unit, its line, or all its units."),
]
RateOf = Annotated[
    str | None, option("part|mode", "Whether an FMEA's rates are of parts or of modes.")
]
MergedRates = Annotated[
    str | None, option("shared|each", "How a rate merged over several parts counts.")
]
HiddenRows = Annotated[
    str | None, option("include|skip", "Whether hidden and struck-out rows count.")
]
SkipUnrated = Annotated[
    bool, typer.Option("--skip-unrated", help="Leave out the parts that have no rate.")
]


def one_or_all(files: list[Path]) -> Path | list[Path]:
    return files[0] if len(files) == 1 else files


def table_options(
    columns: list[str] | None,
    units: list[str] | None,
    ratings: list[str] | None = None,
    **others: Any,
) -> "TableOptions":
    from relmoo.tables import TableOptions

    return TableOptions(
        columns=pairs("--column", columns),
        units=pairs("--unit", units),
        ratings={field: _scale(text) for field, text in pairs("--ratings", ratings).items()},
        **others,
    )


def _scale(text: str) -> dict[str, float]:
    """Read "A:9,B:7" as a number for each word."""
    pieces = (re.split("[:=]", piece) for piece in re.split("[,;]", text) if piece.strip())
    try:
        return {word.strip(): float(value) for word, value in pieces}
    except ValueError:
        raise InputError(
            f"--ratings needs a number for each word, as in occurrence=A:9,B:7, not {text!r}"
        ) from None
