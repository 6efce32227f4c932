import numpy as np
import pytest

import relmoo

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
