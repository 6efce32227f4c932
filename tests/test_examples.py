"""Runs the docs' code blocks, the docstrings' examples and the example folders."""

import doctest
import importlib
import pkgutil
import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import relmoo
from tests.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.M | re.S)
SET_UP = ("make ", "python3 -m venv", ". .venv", "pip install", "python experiments/")


def named(paths):
    return pytest.mark.parametrize("path", sorted(paths), ids=lambda path: path.name)


@named(PAGES)
def test_page(path, cli):
    shutil.copytree(ROOT / "problems", "problems")
    shutil.copytree(ROOT / "experiments", "experiments")
    text, names = path.read_text(encoding="utf-8"), {"__name__": "example"}
    for link in re.findall(r"\]\(([^)#]+)", text):
        assert (path.parent / link).exists(), link
    for language, title, code in BLOCK.findall(text):
        if title:
            Path(title).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(compile(code, path.name, "exec"), names)
        elif language == "sh":
            for line in code.splitlines():
                if not line.startswith(SET_UP):
                    command, *arguments = shlex.split(line, comments=True)
                    assert command == "relmoo"
                    cli(*arguments)
        else:
            assert language == "text", "give the block a title, so that a command can use it"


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
