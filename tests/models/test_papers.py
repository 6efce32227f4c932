"""The cases of Wang 2013, Ren 2019 and Feng 2017 against independently computed values."""

from pathlib import Path

import numpy as np
import pytest

import relmoo
from relmoo.models._catalogue import case_path, read_model


def column(rows, key):
    return [row[key] for row in rows]


def test_punching_machine(cli):
    weights = [0.347114, 0.174581, 0.141360, 0.074354, 0.155171, 0.107400]
    assert relmoo.get_problem("punching-machine").cost_weight == pytest.approx(weights, abs=1e-6)
    result = cli("solve", "punching-machine", "--json").json
    rates = np.array([2.993846, 5.10588, 3.830769, 2.17458, 2.753846, 3.14108]) * 1e-4
    assert column(result["subsystems"], "failure_rate") == pytest.approx(rates, abs=1e-9)
    assert result["front"] == [[pytest.approx(0.2385985, abs=1e-7)]]
    assert result["system"]["mtbf"] >= 500
    assert result["system"]["present_mtbf"] == pytest.approx(329.514, abs=1e-3)


def test_spindle_system(cli):
    result = cli("solve", "spindle-system", "--json").json
    rows = result["subsystems"]
    assert column(rows, "cost_score") == pytest.approx(
        [578.3923, 578.6667, 728, 463.0343, 484.2634], abs=1e-4
    )
    assert column(rows, "potential_risk") == pytest.approx(
        [150.8992, 64.3531, 38.1042, 81.7268, 66.586], abs=1e-4
    )
    assert column(rows, "share") == pytest.approx(
        [0.173782, 0.2061, 0.256579, 0.177073, 0.186467], abs=1e-6
    )
    rpn = np.array(column(result["comparison"], "rpn")) / 0.00199
    assert rpn == pytest.approx([0.18825, 0.21006, 0.20992, 0.20234, 0.18943], abs=1e-5)
    assert np.argmin(column(result["comparison"], "traditional")) == 2
    assert relmoo.get_problem("spindle-system").effort_range == pytest.approx(
        (0.94437, 0.99659), abs=1e-5
    )
    assert not result["warnings"]
    assert (
        "0.94437 to 0.99659"
        in cli("solve", "spindle-system", "--set", "effort_coefficient=0.5").err
    )


def test_tree_sums_and_yadav(cli):
    units = read_model(case_path("spindle-system"), {}).model_dump()["subsystems"]
    for k, unit in enumerate(units):
        unit |= {"function": "Cut", "motion": f"M{k // 3}", "failure_rate": 5e-4, "difficulty": 1.0}
    model = read_model(case_path("spindle-system"), {"subsystems": units})
    found = model.tables(relmoo.solve(model.problem()))
    rates = column(found["comparison"], "fuzzy_fma")
    assert column(found["tree"], "failure_rate") == pytest.approx(
        [0.00199, sum(rates[:3]), sum(rates[3:])]
    )
    assert sum(column(found["comparison"], "yadav")) == pytest.approx(0.00199)


def test_cnc_lathe(cli):
    model = read_model(case_path("cnc-lathe"), {})
    ends = [end for score in model.carbon_scores for end in (score.low, score.high)]
    assert ends[::2] == pytest.approx([679.042, 328.536, 308.232, 195.858, 454.566], abs=1e-3)
    assert ends[1::2] == pytest.approx([1053.954, 594.642, 675.58, 355.658, 761.772], abs=1e-3)
    assert model.grey(0.6).weights == pytest.approx(
        [0.12741, 0.28455, 0.14551, 0.29917, 0.14336], abs=1e-5
    )
    assert model.schemes[0.2].scheme == pytest.approx(
        [0.96741, 0.9659, 0.98124, 0.97798, 0.97579], abs=1e-5
    )
    assert model.schemes[0.8].scheme == pytest.approx(
        [0.9715, 0.96335, 0.97978, 0.97724, 0.97646], abs=1e-5
    )
    assert model.scores["geometric"] == pytest.approx([0.60549, 0.6347, 0.58004, 0.62136], abs=1e-5)
    assert model.scores["arithmetic-printed"] == pytest.approx(
        [0.61274, 0.63869, 0.59267, 0.63033], abs=1e-5
    )
    assert model.scores["arithmetic"] == pytest.approx(
        [0.62905, 0.64323, 0.59437, 0.65019], abs=1e-5
    )
    found = column(cli("solve", "cnc-lathe", "--json").json["subsystems"], "reliability")
    assert found == pytest.approx([0.96892, 0.96514, 0.98051, 0.97768, 0.97607], abs=1e-5)
    assert np.prod(found) >= 0.875
    unrated = relmoo.get_problem("cnc-lathe", ratings=[], cautions=[0.1, 0.55, 0.9])
    assert "caution 0.55" in unrated.notes[0]
    assert relmoo.get_problem("cnc-lathe", inverse_correlation=True).scheme[1] > found[1]


@pytest.mark.parametrize(
    ("case", "old", "new", "cause"),
    [
        (
            "spindle-system",
            '"MH"',
            '"huge"',
            "state_of_the_art, expert 1: unknown term 'huge'; choose from VL",
        ),
        ("spindle-system", '"MH"', "11", "expert 1: the rating is 11"),
        (
            "spindle-system",
            'subsystem = "Cooling system"',
            'subsystem = "Coling system"',
            "did you mean",
        ),
        (
            "spindle-system",
            "cost_ceiling = 1000",
            "cost_ceiling = 600",
            "'Cooling system': its cost score",
        ),
        (
            "cnc-lathe",
            "[0.60, 0.70]",
            "[0.60, 0.80]",
            "caution 0.2, attribute 'carbon': the upper ends",
        ),
        (
            "cnc-lathe",
            "[9.1, 9.9]",
            "[9.1, 10.9]",
            "processing: the score [9.1, 10.9] is off the scale",
        ),
        (
            "cnc-lathe",
            "[5.5, 6.2]",
            "[1.5, 6.2]",
            "correlation, expert 2: the score [1.5, 6.2] is wider",
        ),
        ("punching-machine", "failure_rate = 6.76e-4", "mtbf = 0", "'Lubrication': mtbf is 0"),
        ("punching-machine", "0.3791, ", "", "factor 'Direct': shares must have one value"),
    ],
)
def test_bad_input(cli, edited, case, old, new, cause):
    assert cause in cli("solve", edited(case, (old, new)), status=2).err


def test_terms_in_any_spelling_and_a_missing_rating(cli, edited):
    usual = cli("solve", "spindle-system", "--json").json["subsystems"]
    path = edited(
        "spindle-system", ('"MH"', '"Medium-High"'), ('["H", "H", "H"]', '["h", "", "high"]')
    )
    result = cli("solve", path, "--json")
    assert result.json["subsystems"] == usual
    assert "'Cooling system', state_of_the_art: expert 2 gave no rating" in result.err


@pytest.mark.parametrize(
    "text",
    [
        'kind = "minimum-effort"\ntarget_mtbf = 5\n'
        'subsystems = [{name = "a", mtbf = 9, cost_weight = 1}]',
        'kind = "fuzzy-fma"\ntarget_mtbf = 5\nscale = [{term = "x", value = [0, 2, 4]}]\n'
        'subsystems = [{name = "a", state_of_the_art = "x", environment = 0, intricacy = "x"}]\n'
        'failure_modes = [{subsystem = "a", severity = "x", occurrence = "x"}]',
        'kind = "low-carbon"\ntarget = 0.9\n'
        'subsystems = [{name = "a", processing = 3, correlation = 4}]\n'
        'failure_modes = [{subsystem = "a", severity = 2, occurrence = [1, 2]}]',
    ],
)
def test_a_single_subsystem(cli, text):
    Path("one.toml").write_text(text)
    result = cli("solve", "one.toml", "--json", "--out", "out").json
    assert result["status"] == "optimal"
    assert ">nan" not in Path("out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("case", ["punching-machine", "spindle-system", "cnc-lathe"])
def test_init_then_solve_with_the_bats(cli, case):
    cli("init", case, "mine.toml")
    cli("solve", "mine.toml", "--algorithm", "bavp", "--evaluations", 1000, "--out", "out")
    assert "mmSTD" in Path("out/report.html").read_text(encoding="utf-8")
