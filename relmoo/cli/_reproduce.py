"""relmoo reproduce"""

from typing import Annotated

import typer

from relmoo.cli._output import Json, Out, Seed, deliver, progress_bar

_HELP = "hong2017, ren2019, feng2017, liu2013 or wang2013; by default all."


def reproduce(
    papers: Annotated[list[str] | None, typer.Argument(metavar="[PAPER]...", help=_HELP)] = None,
    seed: Seed = 0,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Recompute papers from their inputs, and compare with what they print."""
    from relmoo.common import collected_warnings
    from relmoo.papers.internal import reproduction_report

    with collected_warnings(), progress_bar("Recomputing") as progress:
        report = reproduction_report(papers or (), seed, progress)
    deliver(report, out, as_json)
