"""What a release promises: its public names, its file formats and its quick start."""

import importlib
import inspect
import re
import shutil
import subprocess
import sys

import pytest
import typer

import relmoo
from relmoo.cli import app
from relmoo.experiments import load_results, run_study
from tests.helpers import ROOT

FIXTURES = ROOT / "tests" / "fixtures"
MODULES = [
    "algorithms",
    "algorithms.deap",
    "decision",
    "exact",
    "experiments",
    "prediction",
    "problems",
    "systems",
    "uncertainty",
    "weighting",
]


def signature(function):
    try:
        found = inspect.signature(function)
    except ValueError:
        return ""
    plain = [p.replace(annotation=p.empty) for p in found.parameters.values() if p.name[0] != "_"]
    return re.sub(r" at 0x\w+", "", str(inspect.Signature(plain)))


def surface():
    for name in ["relmoo", *(f"relmoo.{module}" for module in MODULES)]:
        module = importlib.import_module(name)
        for key in module.__all__:
            thing = getattr(module, key)
            yield f"{name}.{key}" + (signature(thing) if callable(thing) else "")
            own = [c for c in getattr(thing, "__mro__", ()) if c.__module__.startswith("relmoo")]
            for member in sorted(
                {m for cls in own for m in vars(cls) if m[0] != "_" and not m.startswith("set_")}
            ):
                value = getattr(thing, member)
                yield f"{name}.{key}.{member}" + (signature(value) if callable(value) else "")
    commands = [("relmoo", typer.main.get_command(app))]
    for name, command in commands:
        commands += [
            (f"{name} {key}", sub) for key, sub in getattr(command, "commands", {}).items()
        ]
        yield from (f"{name} {parameter.opts[0].lower()}" for parameter in command.params)


def test_public_names_signatures_and_flags():
    """Lines may be added to the fixture. One that changes or goes breaks somebody's program."""
    assert sorted(surface()) == (FIXTURES / "public.txt").read_text(encoding="utf-8").splitlines()


def test_files_of_format_version_1(tmp_path):
    shutil.copytree(FIXTURES / "v1", tmp_path / "v1")
    folder = tmp_path / "v1"
    solution = relmoo.solve(relmoo.load_problem(folder / "model.toml"))
    assert solution.X[0] == pytest.approx([0.001, 0.004])
    kept = load_results(folder)
    assert list(kept.runs["status"]) == ["done"] * 4
    assert kept.designs("zdt1", "bavp", 2)[0].shape[1] == 30
    made = []
    again = run_study(folder / "study.toml", folder, report=False, progress=made.append)
    assert not made
    assert again.runs.equals(kept.runs)


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], {"numpy", "scipy", "pandas", "pymoo", "matplotlib", "sklearn"}),
        (["solve", "cnc-machine-tool"], {"matplotlib", "sklearn", "pandas"}),
        (
            ["solve", "rrap-bridge", "--algorithm", "bavp", "--evaluations", "3000"],
            {"matplotlib", "sklearn"},
        ),
    ],
)
def test_start_up_imports(arguments, absent):
    command = [sys.executable, "-X", "importtime", "-m", "relmoo", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = set(re.findall(r"\| +(\w+)$", log, re.M))
    assert "typer" in loaded
    assert not loaded & absent


def test_benchmarks_run():
    command = [sys.executable, ROOT / "experiments" / "benchmark.py", "--quick"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    documented = "".join(
        (ROOT / "docs" / name).read_text("utf-8") for name in ("benchmarks.md", "studies.md")
    )
    titles = re.findall("^## .*", printed, re.M)
    assert len(titles) >= 11
    assert all(title in documented for title in titles)
