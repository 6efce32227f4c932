"""The worst cost over the experts' intervals, against corners and the optimality conditions."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize, nnls

import relmoo
from relmoo.exact import _score_box
from relmoo.experiments import Study, run_study
from relmoo.models.internal import read_model
from relmoo.problems import CostReliability, RobustCostReliability
from relmoo.systems import Structure
from tests.helpers import bridges, feasible


def made_up(size, seed=0, *, odd=False):
    """With ``odd``: quantities, a fixed and a free subsystem, a crisp score and one from 0."""
    random = np.random.default_rng(seed)
    low = random.uniform(1, 20, size)
    data = {
        "scores": np.c_[low, low * random.uniform(1.5, 8, size)],
        "r_min": random.uniform(0.9, 0.94, size) ** (5 / size),
        "r_max": random.uniform(0.98, 0.997, size) ** (5 / size),
        "feasibility": random.uniform(0.1, 0.9, size),
        "purchase_cost": random.uniform(4, 9, size),
        "maintenance_difficulty": random.uniform(0.1, 2, size),
        "failure_weight": np.full(size, 1 / size),
        "quantity": np.ones(size),
    }
    if odd:
        data["r_max"][0], data["feasibility"][1], data["quantity"][2] = data["r_min"][0], 1, 3
        data["scores"][3, 0], data["scores"][4, 0] = 0, data["scores"][4, 1]
    reach = data["r_min"] + 0.8 * (data["r_max"] - data["r_min"])
    return data | {"target": float((reach ** data["quantity"]).prod())}


def costs(data, x, scores):
    """The paper's formula, for rows of scores."""
    scores = scores[scores.any(axis=1)]
    weights, room = scores / scores.sum(axis=1, keepdims=True), data["r_max"] - x
    effort = (1 - data["feasibility"]) * (x - data["r_min"]) / np.where(room > 0, room, 1)
    upkeep = data["purchase_cost"] * data["failure_weight"]
    upkeep = upkeep * np.exp(data["maintenance_difficulty"] * (1 - x))
    return (data["quantity"] * (np.exp(weights * effort) + upkeep)).sum(axis=1)


def corners(data):
    return np.array(list(itertools.product(*data["scores"])))


def designs(data, count, seed=0):
    shares = np.random.default_rng(seed).uniform(0, 0.99, (count, len(data["r_min"])))
    return data["r_min"] + shares**0.3 * (data["r_max"] - data["r_min"])


@pytest.fixture
def by_bound(monkeypatch):
    """Treat small models as large ones, so that their corners can check the bounds."""

    def make(**data):
        with monkeypatch.context() as patch:
            patch.setattr(_score_box, "_MOST_TERMS", 1)
            patch.setattr(_score_box, "_MOST_VERTICES", 0)
            return RobustCostReliability(**data)

    return make


@pytest.mark.parametrize(
    ("target", "figures"),
    [(0.93, (15.644, 19.910, 18.2787, 15.788)), (0.85, (11.992, 12.104, 12.0375, 12.014))],
)
def test_the_cnc_case(target, figures):
    plain = relmoo.get_problem("cnc-machine-tool", target=target, objectives=["cost"])
    robust = relmoo.get_problem("cnc-machine-tool", target=target, objectives=["cost"], robust=True)
    x, y = relmoo.solve(plain).recommended, relmoo.solve(robust)
    assert y.status == "optimal"
    found = [p.evaluate(x)[0][0] for p in (plain, robust)]
    found += [p.evaluate(y.recommended)[0][0] for p in (robust, plain)]
    assert found == pytest.approx(figures, abs=5e-4)
    assert found[2] == pytest.approx(figures[2], abs=5e-5)
    assert robust.describe(y.recommended).system["stated_cost"] == pytest.approx(found[3])


def test_the_catalogues_case_is_the_papers_with_robust_set():
    own = relmoo.get_problem("cnc-machine-tool-robust")
    other = relmoo.get_problem("cnc-machine-tool", robust=True, caution=0.9)
    assert own.pareto_front(7) == pytest.approx(other.pareto_front(7), rel=1e-7)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("from_zero", [False, True])
def test_the_cost_is_that_of_the_worst_corner_and_no_inner_point_is_worse(seed, from_zero):
    data = made_up(7, seed, odd=seed > 0)
    data["scores"][:, 0] *= not from_zero
    problem, (low, high) = RobustCostReliability(**data, budget=1e3), data["scores"].T
    inner = np.random.default_rng(seed).uniform(low, high, (2000, 7))
    for x in designs(data, 10, seed):
        worst = problem.evaluate(x)[0][0]
        assert worst == pytest.approx(costs(data, x, corners(data)).max(), rel=1e-11)
        assert costs(data, x, inner).max() <= worst
        assert sum(row["cost"] for row in problem.describe(x).subsystems) == pytest.approx(worst)


def test_the_worst_of_all_the_six_scores_corners_is_among_those_of_their_products(edited):
    """A divisor's ends swap, and a score may be crisp or start at 0."""
    path = edited(
        "cnc-machine-tool", ("[2.5, 4.3]", "[0, 4.3]"), ("[5.6, 8.0]", "7"), ("[4.8, 6.7]", "5")
    )
    model = read_model(path, {"robust": True})
    problem, products = model.problem(), []
    for row in model.scores:
        k, s, cr, t, m, e = np.array(
            list(itertools.product(*((own.low, own.high) for own in row.values())))
        ).T
        products.append(k * cr * t * e / (m * s))
    random = np.random.default_rng(0)
    drawn = np.column_stack([random.choice(own, 50_000) for own in products])
    ends = np.array(list(itertools.product(*((own.min(), own.max()) for own in products))))
    data = {
        key: getattr(problem.cost_model, key) for key in made_up(1).keys() - {"scores", "target"}
    }
    for x, (worst, _) in zip(problem.pareto_set(5), problem.pareto_front(5), strict=True):
        assert costs(data, x, ends).max() == pytest.approx(worst, rel=1e-11)
        assert costs(data, x, drawn).max() <= worst * (1 + 1e-11)


@pytest.mark.parametrize("seed", range(4))
def test_the_front_meets_the_optimality_conditions(seed):
    data = made_up(6, seed, odd=seed > 1)
    problem, every = RobustCostReliability(**data), corners(data)
    solution = relmoo.solve(problem, n_points=5)
    assert (solution.status, len(solution.X)) == ("optimal", 5)
    assert feasible(problem, solution.X)
    assert solution.F[[0, -1], [1, 0]] == pytest.approx([1 - data["target"], problem.budget])
    for x in solution.X:
        inside = np.flatnonzero((x > data["r_min"]) & (x < data["r_max"]))
        values = costs(data, x, every)
        worst = every[values >= values.max() * (1 - 1e-8)]
        steps = 1e-8 * np.eye(6)[inside]
        slopes = np.array([costs(data, x + h, worst) - costs(data, x - h, worst) for h in steps])
        # Some mixture of the worst corners' slopes is a multiple of those of ln R.
        wanted = (data["quantity"] / x)[inside]
        assert nnls(slopes / slopes.max(), wanted)[1] < 1e-5


@pytest.mark.parametrize("seed", range(3))
def test_the_best_cost_is_the_least_over_the_box(seed):
    data = made_up(6, seed, odd=seed > 0)
    model = RobustCostReliability(**data, budget=1e3).cost_model
    for x in designs(data, 3, seed):
        found = minimize(
            lambda z, x=x: np.log(costs(data, x, z[None])[0]),
            data["scores"].mean(axis=1),
            bounds=data["scores"],
            method="SLSQP",
            options={"ftol": 1e-15, "maxiter": 1000},
        )
        assert -1e-6 <= np.log(model.best_cost(x)) - found.fun <= 1e-11


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_for_large_models_is_valid_and_near(seed, by_bound):
    data = made_up(11, seed, odd=seed % 2)
    data["scores"][:, 0] *= (1, 1, 1, 0.01, 0, 1)[seed]
    exact, bounded = (make(**data, budget=1e9) for make in (RobustCostReliability, by_bound))
    assert not bounded.cost_model.box.is_exact
    X = np.vstack([designs(data, 200, seed), bounded.xl, bounded.xu])
    ratios = bounded.evaluate(X)[0][:, 0] / exact.evaluate(X)[0][:, 0]
    assert ratios.min() >= 1 - 1e-13
    assert np.median(ratios) < 1.01
    assert (bounded.evaluate(X[7])[0] == bounded.evaluate(X)[0][7]).all()


@pytest.mark.parametrize("objective", ["cost", "unreliability"])
@pytest.mark.parametrize("scale", [1, 0.001])
def test_the_gap_of_a_large_model_covers_the_true_optimum(objective, scale, by_bound):
    data = made_up(9, 1, odd=True) | {"objectives": objective, "budget": 40}
    data["scores"][:, 0] *= scale
    best = relmoo.solve(RobustCostReliability(**data))
    found = relmoo.solve(by_bound(**data))
    assert best.status == "optimal"
    assert found.F[0, 0] / (1 + found.gap) <= best.F[0, 0] * (1 + 1e-7)
    assert best.F[0, 0] <= found.F[0, 0] * (1 + 1e-7)
    assert found.gap < 0.05


def test_500_subsystems():
    data = made_up(500)
    problem = RobustCostReliability(**data)
    solution = relmoo.solve(problem, n_points=4)
    assert (solution.status, len(solution.X)) == ("best-found", 4)
    assert solution.gap < 2e-3
    assert feasible(problem, solution.X)
    design = problem.describe(solution.X[-1])
    assert 1 - 1e-3 < design.system["worst_cost_found"] / design.system["cost"] <= 1
    assert "proven bound" in problem.notes[0]


def test_crisp_scores_give_the_plain_problem():
    data = made_up(4)
    scores = data.pop("scores")[:, 1]
    plain = CostReliability(**data, development_weight=scores / scores.sum())
    robust = RobustCostReliability(**data, scores=scores)
    assert robust.pareto_front(2) == pytest.approx(plain.pareto_front(2), rel=1e-10)


def test_the_box_holds_every_design_within_the_budget():
    data = made_up(3)
    problem, X = RobustCostReliability(**data), designs(data, 20_000)
    fits = problem.evaluate(X)[0][:, 0] <= problem.budget
    assert fits.any()
    assert (X[fits] <= problem.xu).all()
    assert (problem.xu < X).any()


@pytest.mark.parametrize("objective", ["cost", "unreliability"])
def test_a_structure_against_a_grid(objective):
    data = made_up(3) | {"target": 0.97, "budget": 13, "objectives": objective}
    problem = RobustCostReliability(**data, structure=Structure.from_paths([[0, 1], [0, 2]]))
    solution = relmoo.solve(problem)
    axes = np.linspace(data["r_min"], data["r_max"], 60, endpoint=False).T
    X = np.array(list(itertools.product(*axes)))
    F, G = problem.evaluate(X)
    assert solution.status == "optimal"
    assert 1 <= F[(G <= 0).all(axis=1)].min() / solution.F[0, 0] < 1.05


def test_a_front_on_a_bridge_is_proven_and_beats_the_plain_designs_at_their_worst():
    data = made_up(5) | {"target": 0.995, "structure": bridges(1), "budget": 30}
    problem, middles = RobustCostReliability(**data), data.pop("scores").sum(axis=1)
    solution = relmoo.solve(problem, n_points=4)
    assert (solution.status, len(solution.X)) == ("optimal", 4)
    for cost, fails in solution.F[1:]:
        same = data | {"target": 1 - fails, "objectives": "cost"}
        x = CostReliability(**same, development_weight=middles / middles.sum()).pareto_set()[0]
        assert cost < problem.evaluate(x)[0][0]


def test_no_last_digit_loses_a_feasible_design_on_a_structure():
    data = made_up(5) | {"structure": bridges(1), "objectives": "cost", "time_limit": 1e-9}
    for target in np.linspace(0.99, 0.999, 8).tolist():
        problem = RobustCostReliability(**data | {"target": target})
        assert feasible(problem, problem.pareto_set())


def test_a_few_dominant_scores_among_many(by_bound):
    data = made_up(12) | {"objectives": "cost"}
    data["scores"] *= np.geomspace(1, 1000, 12)[:, None]
    exact = RobustCostReliability(**data)
    found = relmoo.solve(by_bound(**data))
    best = exact.pareto_front()[0, 0]
    assert found.F[0, 0] / (1 + found.gap) <= best * (1 + 1e-7)
    assert exact.evaluate(found.recommended)[0][0] < best * 1.005


def test_a_large_structure_gets_feasible_designs_and_a_gap():
    data = made_up(45) | {"structure": bridges(9), "target": 0.9995, "time_limit": 2}
    problem = RobustCostReliability(**data, objectives="cost")
    solution = relmoo.solve(problem)
    assert feasible(problem, solution.X)
    assert solution.gap < 0.05


@pytest.mark.parametrize("structure", [None, bridges(1)])
def test_what_cannot_be_reached_is_said(structure):
    data = made_up(5) | {"structure": structure}
    with pytest.raises(relmoo.InfeasibleError, match="reachable range") as raised:
        relmoo.solve(RobustCostReliability(**data | {"target": 0.9999999}))
    assert raised.value.proven
    least = RobustCostReliability(**data, objectives="cost").pareto_front()[0, 0]
    with pytest.raises(relmoo.InfeasibleError, match="budget") as raised:
        relmoo.solve(RobustCostReliability(**data, budget=least * 0.9999))
    assert raised.value.proven


def test_sensitivity_check_and_algorithms_keep_the_worst_case():
    problem = relmoo.get_problem("cnc-machine-tool-robust", objectives=["cost"])
    found = relmoo.sensitivity(problem, "target", [0.93, 0.95])
    assert found[0.93].F[0, 0] == pytest.approx(18.2787, abs=5e-5)
    assert found[0.95] is None
    plain = relmoo.get_problem("cnc-machine-tool").pareto_set(2)[0]
    assert relmoo.check(problem, plain).gap == pytest.approx(12.104 / 12.0375 - 1, abs=1e-4)
    assert 0 <= relmoo.solve(problem, "penalty-sa", termination=("n_eval", 4000)).gap < 1e-3


def test_the_report(cli):
    found = cli("solve", "cnc-machine-tool-robust", "--points", 9, "--json", "--out", "out").json
    assert found["system"]["stated_cost"] < found["system"]["cost"]
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert "Plain, at worst" in page
    assert "Caution sweep" not in page


def test_a_study_measures_against_the_worst_case():
    problem = relmoo.get_problem("cnc-machine-tool-robust", objectives=["cost"])
    runs = run_study(Study({"robust": problem}, "penalty-sa", 1, 2000)).runs
    assert 0 <= runs["gap"].item() < 0.01


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"scores": [(1, 2)] * 3}, "one entry for each of 2"),
        ({"scores": [(1, 2), (3, 1)]}, "subsystem 2.*reversed"),
        ({"scores": [(-1, 2), 1]}, "subsystem 1.*the score is -1"),
        ({"scores": [0, 0]}, "above 0"),
    ],
)
def test_bad_scores_are_refused(change, cause):
    with pytest.raises(relmoo.InputError, match=cause):
        RobustCostReliability(**made_up(2) | change)


def test_the_scores_give_the_size_if_nothing_else_does():
    single = {"r_min": 0.9, "r_max": 0.99, "feasibility": 0.5, "purchase_cost": 1}
    single |= {"maintenance_difficulty": 0.2, "failure_weight": 0.3}
    listed = {key: [value] * 2 for key, value in single.items()}
    first, second = (
        RobustCostReliability(scores=[(1, 3), (2, 4)], target=0.93, objectives="cost", **data)
        for data in (single, listed)
    )
    assert np.array_equal(first.pareto_set(), second.pareto_set())


def test_weights_that_are_given_directly_have_no_worst_case():
    with pytest.raises(relmoo.InputError, match="gives each development_weight as one number"):
        relmoo.get_problem("cnc-machine-tool-printed", robust=True)
