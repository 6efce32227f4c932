"""The catalogue's stored optima are recomputed, and compared with the known optima of variants."""

import csv
from pathlib import Path

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize

import relmoo
from relmoo.models._catalogue import case_path, read_model
from relmoo.problems import FeasibleRepair, FeasibleSampling, random_cost, random_redundancy
from relmoo.solving._algorithms import misfit
from tests.helpers import ROOT, feasible

STORED = [name for name in relmoo.list_problems() if read_model(case_path(name), {}).reference]


def optimum(name, **overrides):
    problem = relmoo.get_problem(name, **overrides)
    value = relmoo.solve(problem).F[0, 0]
    return 1 - value if problem.objective_names[0] in ("unreliability", "unavailability") else value


def known_variants(name):
    text = (ROOT / "tests/fixtures/published/redundancy_optima.csv").read_text(encoding="utf-8")
    return [row for row in csv.DictReader(text.splitlines()) if row["problem"] == name]


@pytest.mark.parametrize("name", STORED)
def test_stored_optimum(name):
    known = read_model(case_path(name), {}).reference
    solution = relmoo.solve(relmoo.get_problem(name))
    assert solution.status == "optimal"
    assert len(solution.F) == (known.points or 1)
    if known.optimum:
        assert optimum(name) == pytest.approx(known.optimum, rel=1e-10)


@pytest.mark.parametrize(
    ("name", "count"),
    [("rap-fyffe-33-mixing", 33), ("rap-fyffe-33-no-mixing", 33), ("rap-coit-smith-k-out-of-n", 6)],
)
def test_every_variant(name, count):
    variants = known_variants(name)
    assert len(variants) == count
    for variant in variants:
        target = float(variant["target"]) if variant["target"] else None
        found = optimum(name, weight_limit=int(variant["weight_limit"]), target=target)
        assert found == pytest.approx(float(variant["optimum"]), abs=1e-13)


def test_taboada_coit_variants():
    for change, points in (({"mixing": False}, 577), ({"max_units": 8}, 8054)):
        assert len(relmoo.solve(relmoo.get_problem("morap-taboada-coit", **change)).F) == points


@pytest.mark.parametrize("name", relmoo.list_problems())
def test_our_algorithms_find_feasible_designs(name):
    problem = relmoo.get_problem(name)
    for algorithm in ("cultural-dmopso", "bavp", "penalty-sa"):
        if not misfit(algorithm, problem):
            solution = relmoo.solve(problem, algorithm)
            assert feasible(problem, solution.X)
            assert (solution.X[:, problem.integer_variables] % 1 == 0).all()


@pytest.mark.parametrize(
    "problem",
    [
        random_redundancy(40),
        random_cost(100, objectives="cost"),
        relmoo.get_problem("rap-coit-smith-k-out-of-n"),
    ],
)
def test_sampling_and_repair_give_varied_feasible_designs(problem):
    X = FeasibleSampling()(problem, 30, random_state=np.random.default_rng(0)).get("X")
    assert feasible(problem, X)
    assert len(np.unique(X, axis=0)) > 1
    result = minimize(problem, GA(pop_size=20, repair=FeasibleRepair()), ("n_gen", 3), seed=1)
    assert feasible(problem, result.pop.get("X"))


PARTS = "".join(f'{{subsystem = "{name}", reliability = 0.9, cost = 1}}, ' for name in "abc")


def solve_structure(cli, structure, status=0):
    text = f'kind = "redundancy"\nlimits = {{cost = 3}}\nparts = [{PARTS}]\nstructure = {structure}'
    Path("m.toml").write_text(text)
    return cli("solve", "m.toml", "--json", status=status)


@pytest.mark.parametrize(
    "structure",
    [
        '{series = ["a", {parallel = ["b", "c"]}]}',
        '{k = 2, of = ["a", {k = 1, of = ["b", "c"]}]}',
        '{paths = [["a", "b"], ["a", "c"]]}',
        '{source = 0, target = "t", network = [{part = "a", from = 0, to = 1}, '
        '{part = "b", from = 1, to = "t"}, {part = "c", from = "t", to = 1}]}',
        '{fault_tree = [{name = "top", gate = "or", inputs = ["a", "g"]}, '
        '{name = "g", gate = "vote", k = 2, inputs = ["b", "c"]}]}',
    ],
)
def test_every_way_to_write_a_structure(cli, structure):
    assert solve_structure(cli, structure).json["system"]["reliability"] == pytest.approx(0.891)


@pytest.mark.parametrize(
    ("structure", "cause"),
    [
        ('{series = ["a", "b", "z"]}', "m.toml: structure: series: unknown part 'z'"),
        ('{series = ["a", "b"]}', "'c' does not appear"),
        ('{k = 4, of = ["a", "b", "c"]}', "k is 4"),
        ('{k = 1, series = ["a", "b", "c"]}', "'k' does not go with series"),
        ('{serie = ["a", "b", "c"]}', "did you mean 'series'"),
    ],
)
def test_bad_structures(cli, structure, cause):
    assert cause in solve_structure(cli, structure, status=2).err


@pytest.mark.parametrize(
    "name", ["rrap-series", "alloc-life-support", "rap-coit-2003-strategy-choice"]
)
def test_reports(cli, name):
    cli("solve", name, "--out", "out")
    assert "The trade-off" in Path("out/report.html").read_text(encoding="utf-8")
    assert name in cli("list").out


def test_a_limit_too_low_exits_with_3(cli):
    assert (
        "weight is 9, but even the smallest design needs 68"
        in cli("solve", "rap-fyffe-33-mixing", "--set", "weight_limit=9", status=3).err
    )
