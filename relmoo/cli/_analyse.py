"""relmoo analyse"""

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
    table_options,
)


def analyse(
    table: TableFiles,
    time: Time = None,
    structure: StructureFile = None,
    top: Top = None,
    error_factor: ErrorFactor = None,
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
    skip_unrated: SkipUnrated = False,
    strict: Strict = False,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Give a system's present reliability, MTBF and availability, and rank its parts."""
    from relmoo.api import SystemOptions, analyse_source
    from relmoo.common import at, refuse_warnings
    from relmoo.reports import analysis_report

    reading = table_options(
        columns,
        units,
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
    with progress_bar("Analysing"):
        done = analyse_source(
            one_or_all(table),
            time,
            SystemOptions(structure, top, error_factor=error_factor),
            reading,
        )
        report = analysis_report(done.result)
    if strict:
        with at(table[0]):
            refuse_warnings(done.result.warnings)
    deliver(report, out, as_json, done.inputs)
