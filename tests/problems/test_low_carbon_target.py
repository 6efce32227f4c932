"""The low-carbon model with its target as an unreliability. The weights are made up."""

import math
from fractions import Fraction

import numpy as np
import pytest

import relmoo
from relmoo import InputError
from relmoo.problems import LowCarbon
from relmoo.problems._access import settings_of, with_setting
from tests.helpers import feasible

WEIGHTS = {"carbon_weight": [0.5, 0.3, 0.2], "grey_weight": [0.2, 0.2, 0.6]}
SHARES = np.array([10, 6, 12]) / 28


def in_series(reliabilities):
    return 1 - math.prod(map(Fraction, reliabilities))


def test_both_forms_of_a_target_give_one_problem():
    works, fails = LowCarbon(**WEIGHTS, target=0.9), LowCarbon(**WEIGHTS, target_unreliability=0.1)
    for problem in (works, fails):
        assert (problem.target, problem.target_unreliability) == (0.9, 0.1)
        assert problem.scheme == pytest.approx(0.9**SHARES, rel=1e-14)
    assert fails.pareto_front(9) == pytest.approx(works.pareto_front(9))
    assert (works.constraint_names, fails.constraint_names) == (
        ["target"],
        ["target_unreliability"],
    )
    assert settings_of(with_setting(works, "target_unreliability", 0.2)) == {
        "target_unreliability": 0.2
    }
    assert settings_of(with_setting(fails, "target", 0.7)) == {"target": 0.7}


@pytest.mark.parametrize("target", [1e-6, 1e-9, 1e-12])
def test_every_design_meets_a_small_unreliability(target):
    problem = LowCarbon(**WEIGHTS, target_unreliability=target)
    designs = [problem.scheme, *problem.pareto_set(30)]
    assert feasible(problem, designs)
    for x in designs:
        design = problem.describe(x)
        stated = in_series(1 - Fraction(row["unreliability"]) for row in design.subsystems)
        assert max(in_series(x), stated) <= target
        assert design.system["unreliability"] == pytest.approx(float(stated), rel=1e-12, abs=0)
    assert 1 - problem.scheme == pytest.approx(target * SHARES, rel=1e-3, abs=0)
    worse = relmoo.check(problem, 1 - 1.01 * target * SHARES)
    assert not worse.feasible
    assert worse.constraints[0]["slack"] == pytest.approx(-0.01 * target, rel=0.05, abs=0)


def test_the_stated_unreliabilities_meet_the_target_too():
    for target in np.random.default_rng(0).uniform(1e-12, 2e-12, 200).tolist():
        problem = LowCarbon(**WEIGHTS, target_unreliability=target)
        rows = problem.describe(problem.scheme).subsystems
        assert in_series(1 - Fraction(row["unreliability"]) for row in rows) <= target


@pytest.mark.parametrize(
    ("design", "target"),
    [([0.9, 0.9], 0.81), ([0.7, 0.7], 0.49), ([0.99998, 0.99998], 0.9999600004)],
)
def test_a_design_that_exactly_meets_the_target(design, target):
    problem = LowCarbon(carbon_weight=[1, 1], grey_weight=1, target=target)
    assert feasible(problem, design)
    assert not feasible(problem, [design[0], design[1] - 1e-12])


@pytest.mark.parametrize(
    ("targets", "cause"),
    [
        ({"target_unreliability": 1e-15}, "target_unreliability: .* would be 1 as a float"),
        ({"target_unreliability": 1e-20}, "must be above 3.3e-14"),
        ({"target": 0.999999999999999}, "target: .* would be 1 as a float"),
        ({}, "give target or target_unreliability"),
        ({"target": 0.9, "target_unreliability": 0.1}, "but only one"),
    ],
)
def test_refusals(targets, cause):
    with pytest.raises(InputError, match=cause):
        LowCarbon(**WEIGHTS, **targets)


def test_a_model_file_and_its_report(cli, edited):
    model = edited("cnc-lathe", ("target = 0.875", "target_unreliability = 1e-9"))
    result = cli("solve", model, "--json", "--out", "out").json
    assert 0.9999e-9 < result["system"]["unreliability"] <= 1e-9
    scheme = [row["unreliability"] for row in result["schemes"] if row["caution"] == 0.4]
    assert scheme == [row["unreliability"] for row in result["subsystems"]]
    shown = cli("solve", model).out.split("Unreliability in each scheme")[1]
    printed = [float(line.split()[-3]) for line in shown.splitlines() if "e-10" in line]
    assert 0.999e-9 < sum(printed) <= 1e-9
    assert "nreliability" not in cli("solve", "cnc-lathe").out
