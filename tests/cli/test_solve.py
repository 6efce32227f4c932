import csv
import html
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import relmoo

CNC = "cnc-machine-tool"


def test_main_job(cli):
    result = cli("solve", CNC, "--out", "out", "--json").json
    assert (result["status"], result["objectives"]) == ("optimal", ["cost", "unreliability"])
    parts = [row["reliability"] for row in result["subsystems"]]
    assert np.prod(parts) == pytest.approx(result["system"]["reliability"])
    assert np.loadtxt("out/front.csv", delimiter=",", skiprows=1)[:, :2].tolist() == result["front"]
    page = Path("out/report.html").read_text(encoding="utf-8")
    for words in ("Exact front", "Recommended", "Interval scores", "propagate", "Caution sweep"):
        assert words in page
    assert not re.search(r"https?:|src=|@import", page)


def test_search_states_its_gap_and_repeats_itself(cli):
    command = ["solve", CNC, "--algorithm", "cultural-dmopso", "--evaluations", 999, "--out"]
    assert "IGD+" in cli(*command, "a").out
    cli(*command, "b")
    assert Path("a/report.html").read_bytes() == Path("b/report.html").read_bytes()
    assert b"Found front" in Path("a/report.html").read_bytes()


def test_init_then_solve_and_no_file_is_lost(cli, tmp_path):
    assert set(relmoo.list_problems()) <= set(cli("list").out.split())
    cli("init", CNC, "front.csv")
    assert cli("solve", "front.csv", "--json").json == cli("solve", CNC, "--json").json
    assert "exists" in cli("init", CNC, "front.csv", status=2).err
    assert "would overwrite" in cli("solve", "front.csv", "--out", ".", status=2).err
    assert "in the way" in cli("solve", CNC, "--out", "front.csv", status=2).err
    assert [path.name for path in tmp_path.iterdir()] == ["front.csv"]


@pytest.mark.parametrize(("target", "top"), [(0.99, "0.9499"), (0.945, "0.9427")])
def test_unreachable_target_gives_the_range(cli, target, top):
    message = cli("solve", CNC, "--set", f"target={target}", status=3).err
    assert re.search(rf"0\.6734\d* to {top}", message)


def test_default_budget_is_stated(cli, edited):
    assert "three times" in cli("solve", edited(CNC, ("budget = 35", ""))).out


def test_names_stay_text(cli, edited):
    names = ["=A1+1", "<b>", r"$\x$", "[red]", "Kühlung 冷却"]
    changes = [(f'name = "S{k}"', f"name = '{name}'") for k, name in enumerate(names, 1)]
    result = cli("solve", edited(CNC, *changes, ("CNC m", r"\u001b[2J")), "--out", "out")
    page = Path("out/report.html").read_text(encoding="utf-8")
    drawn = [html.unescape(text) for text in re.findall(r"<text[^>]*>([^<]*)", page)]
    for name in names:
        assert name in result.out
        assert name in drawn
    assert "<b>" not in page
    assert "\x1b" not in result.out
    with open("out/design.csv", encoding="utf-8-sig", newline="") as file:
        assert [row["name"] for row in csv.DictReader(file)] == ["'=A1+1", *names[1:]]


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], {"numpy", "scipy", "pymoo"}),
        (["solve", CNC], {"matplotlib", "sklearn", "pandas"}),
    ],
)
def test_heavy_libraries_load_only_when_needed(arguments, absent):
    command = [sys.executable, "-X", "importtime", "-m", "relmoo", *arguments]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "typer" in loaded
    assert not loaded & absent
