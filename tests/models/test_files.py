import re
from pathlib import Path

import numpy as np
import pytest

import relmoo
from tests.helpers import ROOT

CNC = "cnc-machine-tool"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("r_min = 0.91", "r_min = 95", ["'S1'", "r_min is 95", "write 0.95"]),
        ("target = 0.85", "target = 85", ["target is 85"]),
        ("r_min = 0.91", "r_min = 0.99", ["'S1'", "above r_max"]),
        ("[2.5, 4.3]", "[4.3, 2.5]", ["'S1'", "complexity", "reversed"]),
        ('if = ["p15"]', 'if = ["p99"]', ["rule 't1'", "unknown place 'p99'"]),
        ('name = "S2"', 'name = "S1"', ["duplicate subsystem name 'S1'"]),
        ('name = "p2"', 'name = "p1"', ["duplicate place name 'p1'"]),
        ("feasibility = 0.7881", "feasibility = nan", ["'S1'", "feasibility", "finite"]),
        ("feasibility = 0.7881", "feasability = 1", ["'S1'", "did you mean 'feasibility'"]),
        ("feasibility = 0.7881", "feasibility = true", ["'S1'", "must be a number"]),
        ("feasibility = 0.7881", "", ["'S1'", "'feasibility' is missing"]),
        ("complexity = [2.5, 4.3]", "", ["'S1'", "complexity is missing"]),
        ("complexity = [2.5, 4.3]", "development_weight = 1", ["'S1'", "one of the two"]),
        ('"p27"', '"p77"', ["'S1'", "failure_place", "'p77'"]),
        ("target = 0.85", "target = = 1", ["not valid TOML", "line 6"]),
        ("kind =", "knd =", ["did you mean 'kind'"]),
        ('"cost-reliability"', '"cost"', ["unknown kind"]),
        ("format_version = 1", "format_version = 2", ["newer relmoo"]),
        ("target = 0.85", "target = " + "[" * 9999, ["limit of 32"]),
        ("target = 0.85", "a." * 99_999 + "b = 1", ["limit of 32"]),
        ("target = 0.85", "target = " + "9" * 400, ["target"]),
    ],
    ids=lambda value: str(value)[:24],
)
def test_bad_file_gets_one_line_with_file_place_and_cause(cli, edited, old, new, words):
    result = cli("solve", edited(CNC, (old, new)), "--json", status=2)
    assert result.out == ""
    assert len(result.err.splitlines()) == 1
    for word in ["model.toml", *words]:
        assert word in result.err


@pytest.mark.parametrize("content", [b"", b"\x89PNG\r\n\x1a\n\x00\xff", b"a = 'K\xfchl'"])
def test_other_files_are_refused(tmp_path, content):
    (tmp_path / "m.toml").write_bytes(content)
    for path in (tmp_path / "m.toml", tmp_path / "absent.toml", tmp_path):
        with pytest.raises(relmoo.InputError, match=path.name):
            relmoo.load_problem(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_files_from_windows_editors_load(edited, encoding):
    path = edited(CNC, ('"S1"', '"Kühlung"'), ("format_version = 1", ""))
    path.write_bytes(path.read_text(encoding="utf-8").replace("\n", "\r\n").encode(encoding))
    assert relmoo.load_problem(path).variable_names[0] == "Kühlung"


def test_overrides():
    problem = relmoo.get_problem(CNC, target=np.float64(0.9), budget=None, objectives=("cost",))
    assert problem.budget == pytest.approx(3 * problem.pareto_front()[0, 0])
    with pytest.raises(relmoo.InputError, match="did you mean 'caution'"):
        relmoo.get_problem(CNC, cauton=1)
    with pytest.raises(relmoo.InputError, match=f"did you mean '{CNC}'"):
        relmoo.get_problem("cnc-machine")


FAULTS = ROOT / "tests" / "fixtures" / "models"


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("typo-reliability", ["'reliabilty'", "did you mean 'reliability'"]),
        ("percent", ["line 3", "target = 99.5%", "write 0.995"]),
        ("decimal-comma", ["line 3", "target = 0,995", "write 0.995"]),
        ("smart-quotes", ["line 1", "“redundancy”", "straight"]),
        ("windows-path-escape", ["line 3", "forward slashes"]),
        ("windows-path-tab", ["subsystems", "forward slashes"]),
        ("huge-integer", ["line 7", "cost is too large"]),
    ],
)
def test_slips_get_the_place_the_cause_and_the_cure(cli, name, words):
    message = cli("solve", FAULTS / f"{name}.toml", status=2).err
    assert all(word in message for word in [f"{name}.toml", *words])


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("target = .85", "write 0.85"),
        ("target: 0.85", "equals sign"),
        ("cost unit = 'x'", "write cost_unit"),
        ("cost_unit = dollars", 'as in "dollars"'),
        ("budget = 5,000", "5000 if it groups thousands"),
        ("target_mtbf = 5 years", "quotation marks"),
        ("flag = True", "small letters"),
        ("budget = −3", "plain minus"),
        ("budget =\xa03", "invisible"),
        ("budget =", "missing"),
        ('cost_unit = "dollars', "not closed"),
        ("kind = 'a'", "given twice"),
        ("budget = " + "9" * 5000, "too large"),
    ],
    ids=lambda value: value[:20],
)
def test_toml_slips(edited, line, advice):
    with pytest.raises(relmoo.InputError, match=f"line 6: .*{advice}"):
        relmoo.load_problem(edited(CNC, ("target = 0.85", line)))


def test_windows_paths_and_code_pages(cli, edited):
    assert cli("solve", FAULTS / "windows-path-literal.toml", "--json").json["status"] == "optimal"
    path = edited("punching-machine")
    text = re.sub(r'name = "[^"]*"', 'name = "Kühlung"', path.read_text(encoding="utf-8"), count=1)
    path.write_bytes(text.encode("cp1252", "replace"))
    shown = cli("solve", path).out
    assert "Kühlung" in shown
    assert "read as cp1252" in shown


@pytest.mark.parametrize("spelling", ["Pumps ", " Pumps", "Pumps\xa0", "Pum ps"])
def test_names_that_differ_only_in_spaces_are_one(cli, spelling):
    text = (FAULTS / "trailing-space.toml").read_text().replace('"Pumps "', f'"{spelling}"')
    Path("m.toml").write_text(text, encoding="utf-8")
    document = cli("solve", "m.toml", "--json").json
    assert (document["system"]["cost"], len(document["subsystems"])) == (28, 2)
    assert bool(document["warnings"]) == (spelling == "Pum ps")


def test_other_spellings_of_keys(edited):
    path = edited(CNC, ("target =", "target_reliability ="), ("r_max", "max_reliability"))
    assert (relmoo.load_problem(path).xu == relmoo.get_problem(CNC).xu).all()
    assert relmoo.load_problem(path, target=0.9).target == 0.9
    assert relmoo.get_problem("punching-machine", target_mtbf="1 month").target_mtbf == 730
    with pytest.raises(relmoo.InputError, match="mean the same"):
        relmoo.load_problem(edited(CNC, ("target =", "target_reliability = 0.9\ntarget =")))
