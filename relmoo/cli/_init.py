"""relmoo init"""

import os
from pathlib import Path
from typing import Annotated

import typer

from relmoo.errors import InputError


def init(
    name: Annotated[
        str,
        typer.Argument(
            metavar="NAME",
            help="A name from 'relmoo list', a method, redundancy, availability or wear-out.",
        ),
    ],
    path: Annotated[
        Path, typer.Argument(metavar="[PATH]", help="The new file, or a folder for it.")
    ] = Path(),
) -> None:
    """Write a built-in case as a model file, or a method's template table, to edit."""
    from relmoo.allocating.internal import METHODS, OTHER_TEMPLATES, template
    from relmoo.common import choice, printable, remove_drafts, write_atomically
    from relmoo.models.internal import all_cases
    from relmoo.reports import csv_file, workbook

    cases = all_cases()
    choice("case or method", name, [*cases, *METHODS, "all", *OTHER_TEMPLATES])
    file = cases[name].name if name in cases else f"{name}.csv"
    target = path / file if os.path.isdir(path) else path
    if os.path.lexists(target):
        raise InputError(f"{target}: this file exists already; give another path or remove it")
    if name in cases:
        content = cases[name].read_bytes()
        command = f"{'predict' if cases[name].parent.name == 'prediction' else 'solve'} {target}"
    else:
        header, rows = template(name)
        content = csv_file(header, rows)
        if target.suffix.lower() == ".xlsx":
            content = workbook({"Parts": [dict(zip(header, row, strict=True)) for row in rows]})
        command = f"allocate {target} --method {name} --mtbf 5000 --time 100"
        if name in OTHER_TEMPLATES:
            command = OTHER_TEMPLATES[name][1].format(target)
    remove_drafts(target.parent)
    write_atomically(target, content)
    print(printable(f"Wrote {target}. Edit it, then run: relmoo {command}"))
