"""How firm the answer is, against the ordinary solvers on models whose evidence is made crisp."""

import copy
import itertools
import tomllib
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest

import relmoo
from relmoo.models._catalogue import case_path
from relmoo.uncertainty.internal import Evidence, Propagation
from relmoo.weighting import SIX_FACTORS, ahp, fma_shares
from relmoo.weighting.internal import carbon_range, fma_share_range, judgement_steps

CNC = {"target": 0.93, "objectives": ["cost"]}
PARTS = [
    {"name": "A", "mtbf": 900},
    {"name": "B", "mtbf": 1500, "quantity": 2},
    {"name": "C", "mtbf": 2500},
]


def content(case):
    return tomllib.loads(case_path(case).read_text(encoding="utf-8"))


def column(rows, key):
    return np.array([row[key] for row in rows])


def recommended(case, key, **overrides):
    problem = relmoo.get_problem(case, **overrides)
    design = problem.describe(relmoo.solve(problem, n_points=1).recommended)
    return column(design.subsystems, key)


def assert_within(values, rows, slack=1e-9):
    assert (values >= column(rows, "low") * (1 - slack)).all()
    assert (values <= column(rows, "high") * (1 + slack)).all()


def propagated(ends, shape, figure, *, samples=4096, affordable=10**5):
    evidence = Evidence([str(k) for k in range(len(ends))], np.array(ends, dtype=float), shape)
    run = Propagation(evidence, lambda X: {"f": figure(X)[:, None]}, affordable, samples, None)
    return run.run(0, ("f",))


def test_sobol_indices_of_the_ishigami_function():
    def ishigami(X):
        return 20 + np.sin(X[:, 0]) * (1 + 0.1 * X[:, 3] ** 4) + 7 * np.sin(X[:, 2]) ** 2

    whole = [-np.pi, 0, np.pi]
    found = propagated([whole, [5, 5, 5], whole, whole], "interval", ishigami)
    assert found.ranked.tolist() == [0, 2, 3]
    assert found.indices["f"] == pytest.approx([0.5576, 0.4424, 0.2437], abs=0.02)


def test_screening_keeps_the_judgements_that_matter():
    slopes = np.ones(300)
    slopes[[17, 250]] = 30, -40
    found = propagated([[0, 0.5, 1]] * 300, "interval", lambda X: 99 + X @ slopes, affordable=999)
    indices = dict(zip(found.ranked.tolist(), found.indices["f"], strict=True))
    assert len(indices) == 8
    assert [indices[17], indices[250]] == pytest.approx(np.array([900, 1600]) / 2798, abs=0.03)
    assert (found.least["f"], found.most["f"]) == (59, 99 + 328)


def test_the_search_finds_an_extreme_inside_the_box():
    found = propagated([[0, 2, 4]] * 30, "interval", lambda X: ((X - 1) ** 2).sum(1), samples=16)
    assert (found.least["f"], found.most["f"]) == (0, 270)


@pytest.mark.parametrize(
    ("shape", "ends", "mean", "variance"),
    [
        ("interval", [1, 2.5, 4], 2.5, 9 / 12),
        ("triangular", [0, 1, 5], 2, 21 / 18),
        ("triangular", [9, 10, 10], 29 / 3, 1 / 18),
        ("steps", [1, 2, 6], 3, 14 / 3),
        ("steps", [8, 9, 9], 8.5, 1 / 4),
        ("steps", [1, 1, 2], 1.5, 1 / 4),
    ],
)
def test_the_draws_have_their_distributions(shape, ends, mean, variance):
    shares = (np.arange(6000)[:, None] + 0.5) / 6000
    drawn = Evidence(["x"], np.array([ends], dtype=float), shape).quantiles(shares)
    assert (drawn.mean(), drawn.var()) == pytest.approx((mean, variance), rel=1e-3)


@pytest.fixture(scope="module")
def cnc():
    return relmoo.uncertainty_analysis("cnc-machine-tool", samples=512, **CNC)


def test_cnc_costs(cnc):
    assert [(row["design"], row["basis"]) for row in cnc.costs] == [
        ("recommended", "exact"),
        ("robust", "exact"),
    ]
    assert column(cnc.costs, "stated") == pytest.approx([15.644, 15.788], abs=5e-4)
    assert column(cnc.costs, "worst") == pytest.approx([19.910, 18.2787], abs=5e-4)
    assert (column(cnc.costs, "best") < column(cnc.costs, "stated")).all()


def test_cnc_ranges_are_those_of_the_designs_at_the_corners(cnc):
    rows, found = content("cnc-machine-tool")["subsystems"], []
    divides = {"state_of_the_art", "maintainability"}
    for sides in itertools.product([0, 1], repeat=5):
        crisp = [
            row | {key: row[key][side ^ (key in divides)] for key in SIX_FACTORS}
            for row, side in zip(rows, sides, strict=True)
        ]
        found.append(recommended("cnc-machine-tool", "reliability", subsystems=crisp, **CNC))
    assert_within(np.array(found), cnc.requirements)
    assert column(cnc.requirements, "low") == pytest.approx(np.min(found, axis=0), abs=1e-4)
    assert column(cnc.requirements, "high") == pytest.approx(np.max(found, axis=0), abs=1e-4)
    assert set(column(cnc.requirements, "basis")) == {"sampled"}


def test_the_one_vague_score_gets_all_the_variance_also_on_a_structure():
    rows = content("cnc-machine-tool")["subsystems"]
    crisp = [row | {key: row[key][0] for key in SIX_FACTORS} for row in rows]
    model = CNC | {"structure": {"series": ["S1", "S2", "S3", {"parallel": ["S4", "S5"]}]}}

    def with_complexity(value):
        return model | {"subsystems": [crisp[0] | {"complexity": value}, *crisp[1:]]}

    found = relmoo.uncertainty_analysis("cnc-machine-tool", samples=16, **with_complexity([2, 8]))
    # The solver proves a cost to 1e-7, which leaves a reliability some 1e-5 of play.
    ends = [recommended("cnc-machine-tool", "reliability", **with_complexity(k)) for k in (2, 8)]
    assert column(found.requirements, "low") == pytest.approx(np.min(ends, axis=0), abs=5e-5)
    assert column(found.requirements, "high") == pytest.approx(np.max(ends, axis=0), abs=5e-5)
    assert [row["name"] for row in found.judgements] == ["S1: complexity"]
    assert found.judgements[0]["requirements"] > 0.7


@pytest.mark.parametrize("weight", [0, 0.3, 1])
@pytest.mark.parametrize("size", [1, 2, 4])
def test_fma_shares_against_every_corner(weight, size):
    ends = np.sort(np.random.default_rng(size).uniform(-20, 99, (2, 2 * size)).clip(0), axis=0)
    shares = [fma_shares(z[:size], z[size:], weight) for z in itertools.product(*ends.T)]
    least, most = fma_share_range(ends[:, :size], ends[:, size:], weight)
    assert least == pytest.approx(np.min(shares, axis=0))
    assert most == pytest.approx(np.max(shares, axis=0))


def test_the_spindles_ranges_are_nested_and_reached():
    found = relmoo.uncertainty_analysis("spindle-system", samples=64)
    problem = relmoo.get_problem("spindle-system")
    low, high = (column(found.requirements, key).reshape(5, 5) for key in ("low", "high"))
    assert (np.diff(low) > 0).all()
    assert (np.diff(high) < 0).all()
    assert low[:, -1] == pytest.approx(high[:, -1])
    widest, reached = [row for row in found.requirements if row["level"] == 0], []
    # All of a unit's cost scores at one end, and all of its modes' ratings at one end.
    owners = [name.split(": ") for name in problem.variable_names[3:]]
    places = [2 * problem.names.index(unit) + rating[-1].isdigit() for unit, rating in owners]
    for sides in itertools.product([False, True], repeat=10):
        ratings = np.where(np.array(sides)[places], problem.xu[3:], problem.xl[3:])
        design = problem.describe(np.r_[problem.stated[:3], ratings])
        reached.append(column(design.subsystems, "failure_rate"))
    assert column(widest, "low") == pytest.approx(np.min(reached, axis=0))
    assert column(widest, "high") == pytest.approx(np.max(reached, axis=0))
    X = [np.r_[problem.stated[:3], ends[3:]] for ends in (problem.stated, problem.xl, problem.xu)]
    costs = [[row[key] for key in ("stated", "best", "worst")] for row in found.costs[::5]]
    assert costs == pytest.approx(problem.evaluate(X).T)
    assert "cost_ceiling" in found.notes[-1]


@pytest.mark.parametrize("seed", range(5))
def test_carbon_against_a_grid(seed):
    random = np.random.default_rng(seed)
    hazards, low = 10 ** random.uniform(-3, -1, 3), random.uniform(1, 9, 3)
    high = low * random.uniform(1, (1.2, 9)[seed % 2], 3)
    T = np.array(list(itertools.product(*np.linspace(low, high, 40).T)))
    carbon = T.sum(axis=1) * (hazards / T).sum(axis=1)
    least, most = carbon_range(hazards, low, high)
    assert carbon.min() * (1 - 2e-3) < least <= carbon.min() * (1 + 1e-12)
    assert most == pytest.approx(carbon.max())
    assert carbon_range(hazards, 0 * low, high) == pytest.approx(
        (np.sqrt(hazards).sum() ** 2, np.inf)
    )


def lathe_at(pick):
    """The lathe with every interval score replaced by what ``pick`` makes of it."""
    model = copy.deepcopy(content("cnc-lathe"))
    for row in model["subsystems"]:
        row["processing"] = pick(row["processing"])
        row["correlation"] = list(map(pick, row["correlation"]))
    for row in model["failure_modes"]:
        row |= {key: pick(row[key]) for key in ("severity", "occurrence")}
    model["subsystems"][1]["correlation"][2] = ""
    return {key: model[key] for key in ("subsystems", "failure_modes")}


@pytest.mark.parametrize("inverse", [False, True])
def test_the_lathes_ranges_are_the_schemes_at_the_ends_of_its_one_interval(inverse):
    def with_score(score):
        model = lathe_at(min) | {"inverse_correlation": inverse}
        model["subsystems"][2]["correlation"][3] = score
        return model

    found = relmoo.uncertainty_analysis("cnc-lathe", samples=16, **with_score([5.5, 6.9]))
    ends = [recommended("cnc-lathe", "reliability", **with_score(k)) for k in (5.5, 6.9)]
    assert column(found.requirements, "low") == pytest.approx(np.min(ends, axis=0), abs=1e-12)
    assert column(found.requirements, "high") == pytest.approx(np.max(ends, axis=0), abs=1e-12)
    assert found.judgements[0]["name"] == "Feed: correlation, expert 4"


def test_the_lathe_against_a_simulation():
    found = relmoo.uncertainty_analysis("cnc-lathe", samples=2048, **lathe_at(list))
    random = np.random.default_rng(1)
    for _ in range(10):
        crisp = lathe_at(lambda ends: float(random.choice(ends)))
        assert_within(recommended("cnc-lathe", "reliability", **crisp), found.requirements)
    ratings = content("cnc-lathe")["ratings"]
    yes, no = (
        random.uniform(*column(ratings, key).T, (100_000, 12)).reshape(-1, 4, 3)
        for key in ("membership", "non_membership")
    )
    yes, no = yes.prod(axis=2) ** (1 / 3), 1 - (1 - no).prod(axis=2) ** (1 / 3)
    wins = np.bincount((yes * (2 - yes - no)).argmax(axis=1)) / 100_000
    assert column(found.schemes, "share") == pytest.approx(wins, abs=0.025)
    assert column(found.schemes, "is_recommended").tolist() == [False, True, False, False]


def test_a_carbon_score_of_zero_has_no_worst_cost(cli, edited):
    path = edited("cnc-lathe", ("[9.1, 9.9]", "[0, 2]"))
    assert "no limit" in cli("solve", path, "--uncertainty", "--samples", 16, "--points", 3).out


def test_steps_stay_on_saatys_scale():
    steps = judgement_steps([[1, 9, "1/9"], ["1/2", 2.5], [1.5]], "abcd")
    expected = [[1 / 2, 1, 2], [8, 9, 9], [1 / 9, 1 / 9, 1 / 8], [1 / 3, 1 / 2, 1], [1.5, 2.5, 3.5]]
    assert steps == pytest.approx(np.array([*expected, [2 / 3, 1.5, 2.5]]))


def judged(factors, shares, parts=PARTS):
    return {
        "subsystems": parts,
        "target_mtbf": 700,
        "accept_inconsistent": True,
        "factor_judgements": [[1, factors], [1 / factors, 1]],
        "factors": [
            {"name": "Design", "judgements": [[1, *shares[:2]], [1, shares[2]], [1]]},
            {"name": "Repair", "shares": [0.2, 0.3, 0.5]},
        ],
    }


def test_judgements_against_every_combination():
    found = relmoo.uncertainty_analysis("punching-machine", samples=64, **judged(9, [2, 3, 1]))
    rates, weights = [], []
    logs = np.log(1 / column(PARTS, "mtbf") / column(found.requirements, "recommended")) * [1, 2, 1]
    for factors, *shares in itertools.product([8, 9], [1, 2, 3], [2, 3, 4], [1 / 2, 1, 2]):
        model = judged(factors, shares)
        rates.append(recommended("punching-machine", "failure_rate", **model))
        design = ahp(model["factors"][0]["judgements"], accept_inconsistent=True).weights
        weights.append((factors * design + [0.2, 0.3, 0.5]) / (factors + 1))
    assert (found.share_basis, found.samples) == ("exact", 54)
    assert set(column(found.requirements, "basis")) == {"exact"}
    assert column(found.requirements, "low") == pytest.approx(np.min(rates, axis=0))
    assert column(found.requirements, "high") == pytest.approx(np.max(rates, axis=0))
    costs, efforts = found.costs[0], np.array(weights) @ logs
    assert (costs["best"], costs["worst"]) == pytest.approx((min(efforts), max(efforts)))
    for by, keys in (("requirement", rates), ("weight", -np.array(weights))):
        orders = [["ABC"[k] for k in row] for row in np.argsort(keys, axis=1)]
        rows = [row for row in found.rankings if row["by"] == by]
        assert len(rows) > 1
        assert column(rows, "share") * 54 == pytest.approx([orders.count(r["order"]) for r in rows])
    assert column(found.strictest, "share") * 54 == pytest.approx(
        np.bincount(np.argmin(rates, axis=1), minlength=3)
    )
    assert found.judgements[-1]["name"] == "Factors: Design against Repair"


def test_judgements_of_a_system_with_spares():
    parts = [PARTS[0], PARTS[1] | {"redundancy": "1 of 2"}, PARTS[2]]

    def model(factors):
        own = judged(factors, [1, 1, 1], parts)
        own["factors"][0] = {"name": "Design", "shares": [0.7, 0.2, 0.1]}
        return own

    found = relmoo.uncertainty_analysis("punching-machine", samples=16, **model(2))
    kept = [recommended("punching-machine", "share_kept", **model(k)) for k in (1, 2, 3)]
    assert found.requirement == "share_kept"
    assert column(found.requirements, "low") == pytest.approx(np.min(kept, axis=0))
    assert column(found.requirements, "high") == pytest.approx(np.max(kept, axis=0))


def test_sampling_is_seeded_and_shows_progress():
    shares = []
    first, again, other = (
        asdict(relmoo.uncertainty_analysis("spindle-system", samples=100, **options))
        for options in ({"progress": shares.append}, {}, {"seed": 1})
    )
    assert first == again
    assert first["judgements"] != other["judgements"]
    assert first["samples"] == 128
    assert shares == sorted(shares)
    assert shares[0] < 0.1 < shares[-1] == 1


@pytest.mark.parametrize("case", ["cnc-machine-tool-robust", "spindle-system", "cnc-lathe"])
def test_every_output_says_what_is_exact(case, cli):
    options = ("--uncertainty", "--samples", 16, "--points", 5, "--out", "out")
    text = cli("solve", case, *options).out
    page = Path("out/report.html").read_text(encoding="utf-8")
    for output in (text, page):
        assert "An exact range is" in output
        assert "sampled, 16 draws with seed 0" in output
    assert "How firm is the answer?" in page
    for name in ("requirements", "costs"):
        assert "basis" in Path(f"out/uncertainty-{name}.csv").read_text(encoding="utf-8")


def test_a_plain_report_removes_an_earlier_analysis(cli):
    Path("out").mkdir()
    Path("out/uncertainty-costs.csv").touch()
    cli("solve", "alloc-bridge-cost", "--out", "out")
    assert not list(Path("out").glob("uncertainty*"))


def test_the_json_is_the_python_result(cli):
    found = cli("solve", "spindle-system", "--uncertainty", "--samples", 16, "--seed", 3, "--json")
    own = relmoo.uncertainty_analysis("spindle-system", samples=16, seed=3)
    assert found.json["uncertainty"] == asdict(own)


@pytest.mark.parametrize("case", ["punching-machine", "cnc-machine-tool-printed", "rrap-bridge"])
def test_no_vague_evidence(case, cli):
    assert "no vague evidence" in cli("solve", case, "--uncertainty", status=2).err


def test_other_refusals(cli):
    assert "--uncertainty" in cli("solve", "cnc-lathe", "--samples", 64, status=2).err
    with pytest.raises(relmoo.InputError, match="cnc-lathe: this model has no vague evidence"):
        relmoo.uncertainty_analysis("cnc-lathe", ratings=[], **lathe_at(min))
    with pytest.raises(relmoo.InputError, match="not the evidence"):
        relmoo.uncertainty_analysis(relmoo.get_problem("cnc-lathe"))
    with pytest.raises(relmoo.InputError, match="samples"):
        relmoo.uncertainty_analysis("cnc-lathe", samples=3)
