"""What a release promises: its public names, its file formats and its quick start."""

import ast
import importlib
import inspect
import json
import re
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
import typer

import relmoo
from relmoo.cli import app
from relmoo.experiments import Study, load_results, run_study
from relmoo.experiments._fingerprint import fingerprint
from relmoo.experiments._plan import Plan
from relmoo.problems import _redundancy
from tests.helpers import ROOT

FIXTURES = ROOT / "tests" / "fixtures"
MODULES = [
    "algorithms",
    "algorithms.deap",
    "allocating",
    "decision",
    "exact",
    "experiments",
    "models",
    "papers",
    "prediction",
    "problems",
    "solving",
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
    return re.sub(r"<[^<>]*>", "...", str(inspect.Signature(plain)))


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
        yield from (f"{name} {flag.lower()}" for own in command.params for flag in own.opts)


def by_name(lines):
    return {line.partition("(")[0]: line[len(line.partition("(")[0]) :] for line in lines}


def parameters(text):
    """Return a written signature's positional names, every name's default, and its stars."""
    arguments = ast.parse(f"def f{text or '()'}: pass").body[0].args
    positional = [own.arg for own in arguments.posonlyargs + arguments.args]
    defaults = [None] * (len(positional) - len(arguments.defaults)) + arguments.defaults
    names = positional + [own.arg for own in arguments.kwonlyargs]
    values = (value and ast.unparse(value) for value in defaults + arguments.kw_defaults)
    stars = {star for star in ("vararg", "kwarg") if getattr(arguments, star)}
    return positional, dict(zip(names, values, strict=True)), stars


def old_calls_fit(old, new):
    (order, defaults, stars), (new_order, new_defaults, new_stars) = map(parameters, (old, new))
    return (
        new_order[: len(order)] == order
        and ("vararg" not in stars or new_order == order)
        and stars <= new_stars
        and all(name in new_defaults for name in defaults)
        and all(value in (None, new_defaults[name]) for name, value in defaults.items())
        and all(value is not None or name in defaults for name, value in new_defaults.items())
    )


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        ("(a, b=1, *, c=2)", True),
        ("(a, b=1, d=0, *, e=3, c=2)", True),
        ("(a=0, b=1, c=2)", True),
        ("(a, b=1)", False),
        ("(a, d=0, b=1, *, c=2)", False),
        ("(a, *, b=1, c=2)", False),
        ("(a, b=5, *, c=2)", False),
        ("(a, b, *, c=2)", False),
        ("(a, b=1, *, c=2, e)", False),
        ("(z, b=1, *, c=2)", False),
    ],
)
def test_what_counts_as_a_break(new, fits):
    assert old_calls_fit("(a, b=1, *, c=2)", new) == fits


def test_every_released_call_still_fits():
    """The fixture has a line for each public name and flag, as it was first released."""
    released = by_name((FIXTURES / "public.txt").read_text(encoding="utf-8").splitlines())
    today = by_name(surface())
    assert not released.keys() - today.keys(), "these are gone"
    assert not [name for name, old in released.items() if not old_calls_fit(old, today[name])]
    assert not today.keys() - released.keys(), "add these to the fixture, or make them private"


def test_stored_runs_keep_their_keys():
    """The keys of named problems and algorithms are part of the store's format."""
    released = json.loads((FIXTURES / "v1" / "keys.json").read_text(encoding="utf-8"))
    for name, key in released.items():
        assert Plan(Study([name], ["bavp"], evaluations=100)).pairs[0].identity == key, name


def test_a_private_rename_orphans_no_run(monkeypatch):
    def key():
        problem = relmoo.get_problem("rap-convex-quadratic")
        return problem, fingerprint(problem, relmoo.algorithms.BAVP, relmoo.algorithms.BAVP())

    problem, before = key()
    layout = _redundancy.Layout
    renamed = type("Renamed", (layout,), {"__module__": layout.__module__})
    monkeypatch.setattr(_redundancy, "Layout", renamed)
    monkeypatch.setattr(relmoo.algorithms.BAVP, "__module__", "relmoo.algorithms._base")
    monkeypatch.setattr("relmoo.algorithms._base.BAVP", relmoo.algorithms.BAVP, raising=False)
    assert key()[1] == before
    plain = fingerprint(problem)
    problem.__dict__ = {
        key.replace("_layout", "_renamed"): own for key, own in vars(problem).items()
    }
    assert fingerprint(problem) == plain
    assert fingerprint(relmoo.get_problem("rap-convex-quadratic", time_limit=5.0)) != plain


def test_files_of_format_version_1(tmp_path, cli):
    shutil.copytree(FIXTURES / "v1", tmp_path / "v1")
    folder = tmp_path / "v1"
    solution = relmoo.solve(relmoo.load_problem(folder / "model.toml"))
    assert solution.X[0] == pytest.approx([0.001, 0.004])
    kept = load_results(folder)
    assert list(kept.runs["status"]) == ["done"] * 4
    assert kept.designs("zdt1", "bavp", 2)[0].shape[1] == 30
    assert cli("study", "report", folder, "--json").json["runs"] == 4
    made = []
    again = run_study(folder / "study.toml", folder, report=False, progress=made.append, reuse=True)
    assert not made
    assert again.runs[["status", "gap", "seconds"]].equals(kept.runs[["status", "gap", "seconds"]])
    assert "4 of 4 runs are reused from other code" in again.warnings[0]
    assert "relmoo 0.1.0" in again.warnings[0]
    assert not run_study(folder / "study.toml", folder, report=False, progress=made.append).warnings
    with closing(sqlite3.connect(folder / "runs.sqlite")) as store:
        assert (len(made), store.execute("SELECT count(*) FROM runs").fetchone()[0]) == (4, 8)


def test_a_store_of_format_version_2(tmp_path):
    shutil.copytree(FIXTURES / "v2", tmp_path / "v2")
    kept = load_results(tmp_path / "v2")
    assert list(kept.runs["evaluations"]) == [50, 50, 30, 30]
    made = []
    run_study(
        tmp_path / "v2/study.toml", tmp_path / "v2", report=False, progress=made.append, reuse=True
    )
    assert not made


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
    assert printed.count("| --- |") >= 11
    documented = "".join(
        (ROOT / "docs" / name).read_text("utf-8") for name in ("benchmarks.md", "studies.md")
    )
    titles = re.findall("^## .*", printed, re.M)
    assert len(titles) >= 11
    assert all(title in documented for title in titles)
