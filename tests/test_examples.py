"""Runs the docs' code blocks, the docstrings' examples and the example folders.

A text block right below a block of code is that code's output, and is compared with what it prints.
In it, `...` stands for any text, and spacing does not count. Where machines may differ, a line such
as `<!-- tolerance 5% -->` above the output lets each decimal number be off by that much.

A tutorial's code must draw its pictures. To replace them by what it draws today, run this file with
RELMOO_RENEW_PICTURES=1.
"""

import doctest
import importlib
import os
import pkgutil
import re
import runpy
import shlex
import shutil
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image

import relmoo
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(
    r'^```(?P<language>\w+)(?: title="(?P<title>.+?)")?\n(?P<code>.*?)^```\n'
    r"(?:\n(?:<!-- tolerance (?P<tolerance>[\d.]+)% -->\n)?```text\n(?P<shown>.*?)^```)?",
    re.M | re.S,
)
SET_UP = ("make ", "python3 -m venv", ". .venv", "pip install", "python experiments/")
DECIMAL = r"(\d+\.\d+(?:e[-+]?\d+)?)"
#: Pictures are compared at this size, at which fonts and single points hardly count.
THUMBNAIL = (32, 16)
#: The mean difference of two thumbnails of one chart, on a scale of greys from 0 to 255.
MOST_PICTURE_DIFFERENCE = 4
MOST_PICTURE_BYTES = 60_000


def named(paths):
    return pytest.mark.parametrize("path", sorted(paths), ids=lambda path: path.name)


def agrees(shown, printed, tolerance=0.0):
    pieces = re.split(DECIMAL, " ".join(shown.split()))
    texts = [".*?".join(map(re.escape, re.split(r" ?\.\.\. ?", text))) for text in pieces[::2]]
    numbers = pieces[1::2]
    slots = [DECIMAL if tolerance else f"({re.escape(number)})" for number in numbers]
    pattern = "".join(text + slot for text, slot in zip(texts, [*slots, ""], strict=True))
    found = re.fullmatch(pattern, " ".join(printed.split()))
    expected = pytest.approx(list(map(float, numbers)), rel=tolerance, abs=0)
    return found is not None and list(map(float, found.groups())) == expected


@pytest.mark.parametrize(
    ("shown", "tolerance", "expected"),
    [
        ("gap   0.250 after 12 runs (best)", 0, True),
        ("gap 0.250\n...\n(best)", 0, True),
        ("... 12 runs ...", 0, True),
        ("gap 0.251 after 12 runs (best)", 0, False),
        ("gap 0.251 after 12 runs (best)", 0.01, True),
        ("gap 0.260 after 12 runs (best)", 0.01, False),
        ("gap -0.250 after 12 runs (best)", 0.01, False),
        ("gap 0.250 after 13 runs (best)", 0.5, False),
        ("gap 0.250 after 12 runs", 0, False),
        ("gap ... (worst)", 0, False),
    ],
)
def test_what_counts_as_the_same_output(shown, tolerance, expected):
    assert agrees(shown, "gap 0.250 after\n12 runs (best)\n", tolerance) == expected


def run_commands(code, cli):
    printed = ""
    for line in code.splitlines():
        if not line.startswith(SET_UP):
            command, *arguments = shlex.split(line, comments=True)
            assert command == "relmoo"
            printed += cli(*arguments).out
    return printed


def thumbnail(path):
    with Image.open(path) as picture:
        return np.asarray(picture.convert("L").resize(THUMBNAIL, Image.Resampling.BOX), float)


def check_pictures(page, text):
    names = re.findall(r"!\[[^]]*\]\((.+?)\)", text)
    assert names
    for name in names:
        shown = page.parent / name
        if os.environ.get("RELMOO_RENEW_PICTURES"):
            shutil.copy(name, shown)
        assert np.abs(thumbnail(name) - thumbnail(shown)).mean() < MOST_PICTURE_DIFFERENCE, name
        assert shown.stat().st_size < MOST_PICTURE_BYTES, name


@named(PAGES)
def test_page(path, cli, capsys):
    shutil.copytree(ROOT / "problems", "problems")
    shutil.copytree(ROOT / "experiments", "experiments")
    text, names = path.read_text(encoding="utf-8"), {"__name__": "example"}
    is_tutorial = path.parent.name == "tutorials"
    for block in BLOCK.finditer(text):
        language, title, code, tolerance, shown = block.groups()
        printed = ""
        if title:
            Path(title).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(compile(code, path.name, "exec"), names)
            printed = capsys.readouterr().out
        elif language == "sh":
            printed = run_commands(code, cli)
        else:
            assert language == "text", "give the block a title, so that a command can use it"
            assert not is_tutorial, "put the output right below its code, so that it is checked"
        if shown is not None:
            assert agrees(shown, printed, float(tolerance or 0) / 100), f"it prints:\n{printed}"
    plt.close("all")
    if is_tutorial:
        check_pictures(path, text)
    for link in re.findall(r"\]\(([^)#]+)", text):
        assert (path.parent / link).exists(), link


def test_docstrings():
    modules = [info.name for info in pkgutil.walk_packages(relmoo.__path__, "relmoo.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in modules]
    assert sum(result.attempted for result in results) > 10
    assert sum(result.failed for result in results) == 0


@named((ROOT / "algorithms").glob("*.py"))
def test_script(path, capsys):
    runpy.run_path(str(path), run_name="__main__")
    assert re.search(r"\d\.\d", capsys.readouterr().out)


@named([*(ROOT / "problems").glob("*.toml"), *(ROOT / "problems").glob("*.xml")])
def test_example_model(path, cli):
    command = re.search(r"Run it with: relmoo (\w+)", path.read_text(encoding="utf-8"))[1]
    assert cli(command, path, "--out", "out", "--json").json
    assert "<svg" in Path("out/report.html").read_text(encoding="utf-8")
