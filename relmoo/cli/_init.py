"""relmoo init"""

import os
from pathlib import Path
from typing import Annotated

import typer

from relmoo.errors import InputError
from relmoo.reports.text import printable


def init(
    name: Annotated[str, typer.Argument(metavar="NAME", help="A name from 'relmoo list'.")],
    path: Annotated[
        Path, typer.Argument(metavar="[PATH]", help="The new file, or a folder for it.")
    ] = Path(),
) -> None:
    """Write a built-in case as a commented model file to edit."""
    from relmoo._files import write_atomically
    from relmoo.models._catalogue import case_path

    source = case_path(name)
    target = path / source.name if os.path.isdir(path) else path
    if os.path.lexists(target):
        raise InputError(f"{target}: this file exists already; give another path or remove it")
    write_atomically(target, source.read_bytes())
    print(printable(f"Wrote {target}. Edit it, then run: relmoo solve {target}"))
