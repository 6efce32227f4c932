"""Writes docs/commands.md from the commands' own options: python docs/_site/commands.py"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import typer

from relmoo.cli import app

PAGE = Path(__file__).parents[1] / "commands.md"


def _row(parameter: Any) -> str:
    is_option = parameter.opts[0].startswith("-")
    value = (
        "" if getattr(parameter, "is_flag", False) else parameter.metavar or parameter.name.upper()
    )
    spellings = [f"{flag} {value}".strip() for flag in parameter.opts] if is_option else [value]
    default = parameter.default
    meaning = parameter.help or ""
    if isinstance(default, str | int | float) and not isinstance(default, bool):
        meaning += (
            f" The default is {default:g}."
            if isinstance(default, float)
            else f" The default is {default}."
        )
    if is_option and parameter.multiple:
        meaning += " It may be repeated."
    cells = [", ".join(f"`{own}`" for own in spellings), meaning.strip()]
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def _sections(name: str, command: Any) -> Iterator[str]:
    for key, inner in getattr(command, "commands", {}).items():
        if hasattr(inner, "commands"):
            yield from _sections(f"{name} {key}", inner)
        else:
            rows = "\n".join(map(_row, inner.params))
            table = f"| Argument or option | Meaning |\n|---|---|\n{rows}"
            yield f"## {name} {key}\n\n{' '.join(inner.help.split())}\n\n{table}"


def page() -> str:
    command = typer.main.get_command(app)
    start = f"# Commands\n\nThis page is made from the code, as `--help` is. {command.epilog}"
    return "\n\n".join([start, *_sections("relmoo", command)]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
