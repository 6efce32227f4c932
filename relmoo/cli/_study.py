"""relmoo study"""

from pathlib import Path
from typing import Annotated

import typer

from relmoo.cli._output import Json, deliver, progress_bar, tell


def run_study(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The study file.")],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder for the runs and the report.")
    ],
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Local processes; by default one a core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler instead.")
    ] = None,
    reuse: Annotated[
        bool, typer.Option("--reuse", help="Count stored runs that other code made, and say so.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Do the runs that the folder is still missing, and write the report."""
    from relmoo.common import collected_warnings
    from relmoo.experiments.internal import run_missing

    try:
        with collected_warnings() as warnings, progress_bar("Running") as progress:
            done = run_missing(file, out, jobs, scheduler, progress, reuse)
    except KeyboardInterrupt:
        tell(f"Interrupted. The finished runs are kept in {out}; the same command goes on.")
        raise typer.Exit(130) from None
    tell(f"Made {done.made:,} runs.")
    if done.outdated:
        tell(
            f"{done.outdated:,} of them replace runs that other code made, which stay in the store."
        )
    if _deliver(out, as_json, warnings, [file]):
        raise typer.Exit(1)


def report_study(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A study's folder.")],
    baseline: Annotated[
        str | None,
        typer.Option(metavar="LABEL", help="The algorithm that the tables compare with."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Write a study's report again, without running anything."""
    _deliver(folder, as_json, [], [], baseline)


def _deliver(
    folder: Path,
    as_json: bool,
    warnings: list[str],
    inputs: list[Path],
    baseline: str | None = None,
) -> bool:
    """Write and print the report, and tell whether any run failed."""
    from relmoo.experiments import load_results
    from relmoo.experiments.internal import study_report

    try:
        found = study_report(load_results(folder), baseline)
        found.warnings += warnings
        deliver(found, folder, as_json, inputs)
    except KeyboardInterrupt:
        tell(
            f"Interrupted. The runs are kept; write their report with: relmoo study report {folder}"
        )
        raise typer.Exit(130) from None
    return bool(found.json["failed"])
