"""The relmoo command. Each command imports what it needs, so that --help starts at once."""

import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from relmoo.cli._allocate import allocate
from relmoo.cli._analyse import analyse
from relmoo.cli._check import check
from relmoo.cli._init import init
from relmoo.cli._list import list_cases
from relmoo.cli._output import ARGUMENTS, guarded
from relmoo.cli._predict import predict
from relmoo.cli._reproduce import reproduce
from relmoo.cli._solve import solve
from relmoo.cli._study import report_study, run_study
from relmoo.version import __version__

__all__ = ["main"]


class _Commands(TyperGroup):
    """Keeps the arguments, which a report states at its foot."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ARGUMENTS.set(tuple(args))
        return super().parse_args(ctx, args)


app = typer.Typer(
    cls=_Commands,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    epilog="Exit status: 0 done, 1 some runs of a study failed, 2 bad input, 3 no feasible design.",
)


def _version(asked: bool) -> None:
    if asked:
        print(f"relmoo {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """How reliable must each part be for the system to meet its target, and at what cost?"""


app.command("list")(guarded(list_cases))
app.command("init")(guarded(init))
app.command("solve")(guarded(solve))
app.command("allocate")(guarded(allocate))
app.command("analyse")(guarded(analyse))
app.command("check")(guarded(check))
app.command("predict")(guarded(predict))
app.command("reproduce")(guarded(reproduce))
study = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
study.command("run")(guarded(run_study))
study.command("report")(guarded(report_study))
app.add_typer(study, name="study", help="Compare algorithms over problems and seeds.")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A name that the terminal's code page lacks must not end the run.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    app(prog_name="relmoo")
