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
from relmoo.errors import InfeasibleError, InputError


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
    uncertainty: Annotated[
        bool,
        typer.Option("--uncertainty", help="Show how far the experts' vagueness moves the answer."),
    ] = False,
    samples: Annotated[
        int | None,
        typer.Option(min=16, max=2**16, metavar="N", help="Draws for --uncertainty."),
    ] = None,
    settings: Settings = None,
    strict: Strict = False,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Solve a model, exactly unless an algorithm is given, and recommend a design."""
    from relmoo.common import at, collected_warnings
    from relmoo.models.internal import (
        analyse_uncertainty,
        evidence_of,
        locate,
        read_model,
        solve_model,
    )
    from relmoo.reports import solution_report, with_uncertainty

    if samples is not None and not uncertainty:
        raise InputError("--samples is the number of draws for --uncertainty; give that too")
    with collected_warnings() as warnings, at(case):
        path = locate(case)
        model = read_model(path, parsed_settings(settings))
        if uncertainty:
            # A model with no vague evidence is refused before it is solved.
            evidence_of(model)
        try:
            with progress_bar("Solving") as progress:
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
        if uncertainty:
            with progress_bar("Sampling the evidence") as progress:
                found = analyse_uncertainty(model, solved.solution, samples, seed, progress)
            report = with_uncertainty(report, found)
    report.replaces = [*report.replaces, "uncertainty-*.csv"]
    deliver_model(report, model, warnings, out, as_json, strict)
