"""relmoo solve"""

from typing import Annotated

import typer

from relmoo.cli._output import (
    Case,
    Json,
    Out,
    Seed,
    Settings,
    Strict,
    deliver_model,
    parsed_settings,
    progress_bar,
)
from relmoo.errors import InfeasibleError


def solve(
    case: Case,
    algorithm: Annotated[
        str | None,
        typer.Option(metavar="A", help="Search with this, such as cultural-dmopso or nsga2."),
    ] = None,
    seed: Seed = 0,
    evaluations: Annotated[
        int, typer.Option(min=1, metavar="N", help="The algorithm's budget.")
    ] = 20_000,
    points: Annotated[
        int, typer.Option(min=1, max=10_000, metavar="N", help="Points on an exact front.")
    ] = 100,
    settings: Settings = None,
    strict: Strict = False,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Solve a model, exactly unless an algorithm is given, and recommend a design."""
    from relmoo.common import at, collected_warnings
    from relmoo.models.internal import locate, read_model, solve_model
    from relmoo.reports import solution_report

    with collected_warnings() as warnings, at(case), progress_bar("Solving") as progress:
        path = locate(case)
        model = read_model(path, parsed_settings(settings))
        try:
            solved = solve_model(
                model,
                algorithm,
                sweep=out is not None,
                seed=seed,
                termination=("n_eval", evaluations),
                n_points=points,
                progress=progress,
            )
        except InfeasibleError as error:
            raise InfeasibleError(f"{case}: {error}", error.proven) from None
        report = solution_report(solved, model.title or path.stem)
    deliver_model(report, model, warnings, out, as_json, strict)
