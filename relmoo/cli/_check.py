"""relmoo check"""

from pathlib import Path
from typing import Annotated

import typer

from relmoo.cli._output import (
    Case,
    Json,
    Out,
    Settings,
    Strict,
    deliver_model,
    parsed_settings,
    progress_bar,
)


def check(
    case: Case,
    designs: Annotated[
        Path, typer.Argument(metavar="DESIGNS", help="A table of designs, such as front.csv.")
    ],
    settings: Settings = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet to read.")] = None,
    decimal: Annotated[
        str | None, typer.Option(metavar="MARK", help="The decimal mark: . or ,")
    ] = None,
    strict: Strict = False,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Check designs, such as published ones, against a model's limits and its optimum."""
    from relmoo.common import at, collected_warnings, input_files
    from relmoo.models.internal import DesignTable, locate, read_model
    from relmoo.reports import check_report
    from relmoo.solving.internal import Checker
    from relmoo.tables import TableOptions

    with collected_warnings() as warnings, progress_bar("Checking") as progress:
        with at(case):
            path = locate(case)
            model = read_model(path, parsed_settings(settings))
            problem = model.problem()
        with at(designs):
            table = DesignTable(problem, designs, TableOptions(sheet=sheet, decimal=decimal))
        with at(case):
            checker = Checker(problem)
        checks = []
        for design in table.designs:
            with at(f"{designs}: {design.name}"):
                checks.append((design.name, vars(checker.check(design.values))))
            progress(len(checks) / len(table.designs))
    report = check_report(model.title or path.stem, checks, checker.front, checker.is_proven)
    report.notes += table.messages.notes
    report.inputs = input_files([*model.inputs, designs])
    deliver_model(report, model, warnings + table.messages.warnings, out, as_json, strict)
