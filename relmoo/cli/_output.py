"""What the commands share: options, errors, warnings, progress and output."""

import functools
import json
import shlex
import sys
import tomllib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, ParamSpec

import typer

from relmoo.errors import InfeasibleError, InputError, RelmooError

if TYPE_CHECKING:
    from relmoo.models.internal import Model
    from relmoo.reports import Report

P = ParamSpec("P")
#: The arguments of the command that is running.
ARGUMENTS: ContextVar[tuple[str, ...]] = ContextVar("arguments", default=())

Case = Annotated[
    str, typer.Argument(metavar="NAME|FILE", help="A name from 'relmoo list', or a model file.")
]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Write report.html and the data files here.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Strict = Annotated[bool, typer.Option("--strict", help="Stop with status 2 at any warning.")]
Seed = Annotated[int, typer.Option(min=0, max=2**32 - 1, metavar="N", help="The random seed.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Replace a top-level key of the model."),
]


def tell(text: str) -> None:
    from relmoo.common import printable

    print(printable(text), file=sys.stderr, flush=True)


def _warn(text: str) -> None:
    tell(f"Warning: {text}")


def guarded(command: Callable[P, None]) -> Callable[P, None]:
    """Turn relmoo's errors into one line and an exit status."""

    @functools.wraps(command)
    def run(*args: P.args, **kwargs: P.kwargs) -> None:
        try:
            command(*args, **kwargs)
        except RelmooError as error:
            infeasible = isinstance(error, InfeasibleError)
            tell(f"{'No feasible design' if infeasible else 'Error'}: {error}")
            raise typer.Exit(3 if infeasible else 2) from None

    return run


def pairs(option: str, texts: Iterable[str] | None) -> dict[str, str]:
    values = {}
    for text in texts or ():
        key, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"{option} needs KEY=VALUE, not {text!r}")
        values[key.strip()] = value
    return values


def parsed_settings(settings: Iterable[str] | None) -> dict[str, Any]:
    """Read KEY=VALUE options, with values as in TOML; a bare word is text."""
    values = {}
    for key, text in pairs("--set", settings).items():
        try:
            values[key] = tomllib.loads(f"value = {text}")["value"]
        except (ValueError, RecursionError):
            values[key] = text
    return values


@contextmanager
def progress_bar(task: str) -> Iterator[Callable[[float], None]]:
    """Show progress on standard error: a bar in a terminal, else a line every few seconds."""
    from relmoo.common import ticking

    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True) as bar:
            row = bar.add_task(task, total=None)
            yield lambda share: bar.update(row, total=1, completed=share)
        return
    with ticking(task, tell) as advance:
        yield advance


def _command() -> str:
    """Return the command without what only says where its output goes."""
    words = ARGUMENTS.get()
    kept = (
        word
        for before, word in zip(("", *words), words, strict=False)
        if "--out" not in (before, word.partition("=")[0]) and word != "--json"
    )
    return shlex.join(["relmoo", *kept])


def deliver(report: "Report", out: Path | None, as_json: bool, inputs: Iterable[Path] = ()) -> None:
    """Write the report's files if asked, and print its summary or its JSON."""
    written = []
    if out is not None:
        from relmoo.common import collected_warnings
        from relmoo.reports import write_report

        if report.inputs:
            report.command = _command()
        with collected_warnings(), progress_bar("Writing the report"):
            written = write_report(report, out, inputs)
    if as_json:
        for warning in report.warnings:
            _warn(warning)
        verdict = {"verdict": report.verdict} if report.verdict else {}
        print(json.dumps(verdict | report.json | {"warnings": report.warnings}, allow_nan=False))
    else:
        from rich.console import Console

        from relmoo.reports import print_report

        print_report(report, Console(highlight=False), _warn)
    if written:
        more = ", ..." if len(written) > 6 else ""
        tell(f"Wrote {', '.join(written[:6])}{more} to {out}")


def deliver_model(
    report: "Report",
    model: "Model",
    warnings: list[str],
    out: Path | None,
    as_json: bool,
    strict: bool,
) -> None:
    """Deliver a model's report, with how its files were read."""
    from relmoo.common import at, refuse_warnings

    report.warnings[:0] = warnings
    if strict:
        with at(model.inputs[0]):
            refuse_warnings(report.warnings)
    report.notes += model.notes
    deliver(report, out, as_json, [*model.inputs, *(own.path for own in report.inputs)])
