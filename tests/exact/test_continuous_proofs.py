"""Bounds on random continuous problems. The judge is SLSQP, on formulas written out here."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import relmoo
from relmoo.exact import _best_designs, _box_search, _box_table, _continuous, _local_search
from relmoo.exact._continuous_model import Designs
from relmoo.exact._underestimates import Coupling
from relmoo.problems import ContinuousAllocation, Law, ReliabilityRedundancy, random_cost
from relmoo.systems import Structure
from tests.exact.methods import failure_by_states, random_paths
from tests.helpers import BRIDGE, bridges, feasible

LAWS = [
    (Law("linear"), lambda r: r),
    (Law("power", exponent=0.5), np.sqrt),
    (Law("power", exponent=3), lambda r: r**3),
    (Law("exponential", rate=4), lambda r: np.exp(4 * r)),
    (Law("linear-plus-exponential", rate=2), lambda r: r + np.exp(2 * r)),
    (Law("linear-times-exponential", rate=2), lambda r: r * np.exp(2 * r)),
    (Law("mean-life", time=1, exponent=0.6), lambda r: (-1 / np.log(r)) ** 0.6),
    (Law("pole", rate=0.03), lambda r: np.exp(0.03 / (1 - r))),
    (Law("logarithmic"), lambda r: -np.log(1 - r)),
]
LOWEST, HIGHEST = 0.05, 0.999
TWO = ["cost", "unreliability"]


class Case:
    """A random problem whose limits are those of a random design. Odd seeds minimise the cost."""

    def __init__(self, seed, size=4, most_units=1):
        self.random = random = np.random.default_rng(seed)
        self.law, self.formula = LAWS[seed % len(LAWS)]
        self.paths, self.most_units = random_paths(random, size), most_units
        self.fails, self.goal = failure_by_states(self.paths), seed % 2
        self.price, self.mass = random.uniform(1, 3, (2, size))
        units = random.integers(1, most_units + 1, size)
        self.ceilings = self.figures(random.uniform(0.6, 0.97, size), units)
        self.ceilings[self.goal] = np.inf
        counts = np.array(list(product(range(1, most_units + 1), repeat=size)))
        self.counts = counts[counts @ self.mass <= self.ceilings[2] + 1e-9]

    def figures(self, r, units):
        cost = (self.price * units * self.formula(r)).sum(axis=-1)
        return np.array([self.fails((1 - r) ** units), cost, units @ self.mass + 0 * cost])

    def problem(self, **overrides):
        fails, cost, mass = self.ceilings
        arguments = {
            "amounts": {"cost": self.price, "mass": self.mass},
            "cost_law": self.law,
            "r_min": LOWEST,
            "r_max": HIGHEST,
            "max_units": self.most_units,
            "structure": Structure.from_paths(self.paths),
            "limits": {"mass": mass} | ({} if self.goal else {"cost": cost}),
            "objectives": "cost" if self.goal else "unreliability",
            "target_unreliability": fails if self.goal else None,
        }
        return ReliabilityRedundancy(**arguments | overrides)

    def best_of_starts(self, starts=12, ceiling=None):
        held, size, best = 1 - self.goal, len(self.price), np.inf
        ceiling = ceiling or self.ceilings[held]
        ends = np.log([1 - HIGHEST, 1 - LOWEST])
        for units in self.counts.repeat(max(starts // len(self.counts), 2), axis=0):

            def logs(y, units=units):
                return np.log(self.figures(1 - np.exp(y.clip(*ends)), units))

            found = minimize(
                lambda y: logs(y)[self.goal],
                self.random.uniform(*ends, size),
                bounds=[ends] * size,
                constraints={"type": "ineq", "fun": lambda y: np.log(ceiling) - logs(y)[held]},
                tol=1e-12,
            )
            if logs(found.x)[held] <= np.log(ceiling) + 1e-12:
                best = min(best, np.exp(found.fun))
        return best

    def check(self, solution):
        """Return the solution's excess over the best of many starts, which its gap must cover."""
        r, units = solution.X[0].reshape(2, -1)
        ours = self.figures(r, units)
        assert feasible(solution.problem, solution.X)
        assert (ours <= self.ceilings * (1 + 1e-11)).all()
        assert solution.F[0, 0] == pytest.approx(ours[self.goal], rel=1e-10)
        excess = ours[self.goal] / self.best_of_starts() - 1
        assert excess <= solution.gap + 1e-9
        return excess


@pytest.fixture
def poor_start(monkeypatch):
    """The local search gives a feasible design and no more, so the proof must find the optimum."""

    def best(search, goal):
        held = _local_search.held_column(goal)
        start = search.start(search.vectors[[search.vectors.sum(axis=1).argmin()]])
        return search.model.at_ceiling(start, held, search.ceilings[held], 1e-12)

    monkeypatch.setattr(_local_search.LocalSearch, "best", best)


@pytest.mark.usefixtures("poor_start")
@pytest.mark.parametrize(("size", "most_units"), [(4, 1), (6, 1), (3, 3)])
@pytest.mark.parametrize("seed", range(2 * len(LAWS)))
def test_every_law_is_proven_on_random_structures(seed, size, most_units):
    case = Case(seed + 18 * size, size, most_units)
    solution = relmoo.solve(case.problem())
    assert solution.status == "optimal"
    assert solution.gap <= 1e-7
    case.check(solution)


@pytest.mark.usefixtures("poor_start")
def test_a_worse_design_is_never_certified(monkeypatch):
    """The search may not improve its design, so its bound has to stay below the true optimum."""
    monkeypatch.setattr(_best_designs.BestDesigns, "try_out", lambda *arguments: None)
    monkeypatch.setattr(_continuous.ContinuousSolver, "_further_work", lambda *arguments: 0)
    monkeypatch.setattr(_continuous, "_MODULE_ROUNDS", 0)
    monkeypatch.setattr(_continuous, "_SHORT_WORK", 5e5)
    close = 0
    for seed in range(2 * len(LAWS)):
        case = Case(seed, size=3)
        solution = relmoo.solve(case.problem())
        excess = case.check(solution)
        assert solution.status == "best-found" or excess <= 1e-7
        close += 1e-4 < excess > 0.9 * solution.gap
    assert close >= len(LAWS)


@pytest.mark.parametrize("seed", range(len(LAWS)))
def test_with_no_time_there_is_a_design_and_a_true_gap(seed):
    case = Case(seed, size=4, most_units=1 + seed % 2)
    solution = relmoo.solve(case.problem(time_limit=1e-9))
    assert case.check(solution) <= 1e-7 or solution.status == "best-found"


@pytest.mark.parametrize("seed", range(4))
def test_a_function_as_the_cost_law_gets_a_bound(seed):
    case = Case(seed, size=3)
    case.formula = case.law = lambda r: np.floor(8 * r) / 20 + r**2 / (1.01 - r)
    case.ceilings[1] = 30 if case.goal == 0 else np.inf
    solution = relmoo.solve(case.problem())
    case.check(solution)
    assert solution.gap < 0.05


@pytest.mark.parametrize("seed", range(12))
def test_no_point_of_a_box_is_below_an_estimate(seed):
    case = Case(seed, size=6)
    coupling, random = Coupling(case.problem()._model()), case.random
    high = np.log(random.uniform(0.01, 1, (50, 6)))
    low = high - random.uniform(0, 3, (50, 6)) * random.choice([1, 0.01], (50, 1))
    log_Q = low + random.choice([0, 0.3, 0.5, 1], (40, 50, 6)) * (high - low)
    Q, point = np.exp(log_Q), (low + high) / 2
    hazards = -np.log1p(-case.fails(Q)) + (coupling.alone * np.log1p(-Q)).sum(axis=2)
    aim = -np.log1p(-case.fails(np.exp(point)))
    for estimate in (coupling.by_corners(low, high), coupling.by_logarithms(point, aim * 1.01)):
        lower = estimate.constant + estimate.terms(Q, log_Q).sum(axis=2)
        assert (lower <= hazards * (1 + 1e-9)).all()
        assert (lower / hazards).max() > 0.999


@pytest.mark.parametrize("law", range(len(LAWS)))
def test_no_cost_is_below_its_broken_line(law):
    problem = ContinuousAllocation(
        cost=1, cost_law=LAWS[law][0], target=0.9, r_min=0.01, r_max=0.999
    )
    model, random = problem._model(), np.random.default_rng(law)
    low, high = np.sort(np.log(random.uniform(0.001, 0.99, (2, 200, 1))), axis=0)
    ones = np.ones((200, 1), dtype=int)
    boxes = _box_table.Boxes(0 * ones[:, 0], low, high, ones, ones, np.zeros(200))
    table = _box_table.BoxTable(model, boxes, np.full((200, 2), np.inf), np.zeros(1), intervals=2)
    for nodes, costs in zip(table._q[:, 0], table._cost[:, 0], strict=True):
        q = np.linspace(nodes[0], nodes[-1], 101)
        scale = np.log if model.curve.is_logarithmic else np.array
        assert (np.interp(scale(q), scale(nodes), costs) <= LAWS[law][1](1 - q) * (1 + 1e-11)).all()


@pytest.mark.parametrize("seed", [2, 4, 6, 8, 10])
def test_a_front_is_proven_point_by_point(seed):
    case = Case(seed, size=4, most_units=1 + (seed == 6))
    solution = relmoo.solve(case.problem(objectives=TWO), n_points=8)
    assert (solution.status, solution.gap) == ("optimal", None)
    assert feasible(solution.problem, solution.X)
    assert len(solution.F) >= 6
    for cost, fails in solution.F[1::2]:
        assert fails <= case.best_of_starts(6, ceiling=cost) * (1 + 1e-7)


def test_an_unfinished_front_carries_a_true_bound():
    case = Case(6, size=5)
    solution = relmoo.solve(case.problem(objectives=TWO, time_limit=1e-9), n_points=6)
    assert solution.status == "best-found"
    for cost, fails in solution.F[1:]:
        assert fails <= case.best_of_starts(6, ceiling=cost) * (1 + solution.gap)


def test_modules_in_series_are_proven_one_by_one(monkeypatch):
    """Equal bridges share equally, so the optimum of one of them gives that of all."""

    def solved(count):
        problem = ContinuousAllocation(
            cost=[1, 2, 3, 2, 1.5] * count,
            cost_law=Law("mean-life", time=1, exponent=1.5),
            structure=bridges(count),
            target=0.99**count,
        )
        return relmoo.solve(problem)

    one = solved(1)
    monkeypatch.setattr(_continuous, "_SHORT_WORK", 0)
    monkeypatch.setattr(_box_search, "_LEAST_ROUNDS", 0)
    several = solved(4)
    assert several.status == "optimal"
    assert several.F[0, 0] == pytest.approx(4 * one.F[0, 0], rel=1e-7)
    monkeypatch.setattr(_continuous, "_MODULE_ROUNDS", 0)
    assert solved(4).status == "best-found"


@pytest.mark.usefixtures("poor_start")
@pytest.mark.parametrize("seed", range(100, 112))
def test_bounds_with_priced_resources_and_by_modules_hold(seed, monkeypatch):
    case = Case(seed, size=4, most_units=2)
    monkeypatch.setattr(_continuous, "_SHORT_WORK", 0)
    monkeypatch.setattr(_box_search, "_LEAST_ROUNDS", 0)
    case.check(relmoo.solve(case.problem()))
    monkeypatch.setattr(_continuous.ContinuousSolver, "_further_work", lambda *arguments: 0)
    case.check(relmoo.solve(case.problem()))


def large_tree(size, seed):
    """Return a made-up fault tree in which neighbouring gates share events."""
    random = np.random.default_rng(seed)
    events = [f"e{k}" for k in range(size)]
    waiting, gates = list(events), {}
    while len(waiting) > 1:
        width = min(int(random.integers(2, 5)), len(waiting))
        start = int(random.integers(len(waiting) - width + 1))
        inputs = waiting[start : start + width]
        if inputs[0] in events and random.random() < 0.3:
            inputs.append(events[min(events.index(inputs[0]) + 7, size - 1)])
        name = f"g{len(gates)}"
        gates[name] = ("and" if random.random() < 0.2 else "or", list(dict.fromkeys(inputs)))
        waiting[start : start + width] = [name]
    return Structure.from_fault_tree(gates, events)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("present", "most_gap"), [(1e-4, 0.005), (0.02, np.inf)])
def test_hundreds_of_parts_have_a_gap(seed, present, most_gap):
    tree = large_tree(300, seed)
    table = pd.DataFrame({"Item": range(300), "Unreliability": present, "Feasibility": 0.5})
    allowed = float(tree.failure_probability([present] * 300)) / 4
    result = relmoo.allocate(table, "mettas", unreliability=allowed, structure=tree)
    required = [row["unreliability"] for row in result.subsystems]
    assert tree.failure_probability(required) <= allowed
    assert 0 <= result.gap < most_gap

    def cost(log_q):
        return np.exp(0.5 * (present / np.exp(log_q) - 1)).sum()

    assert result.system["cost"] == pytest.approx(cost(np.log(required)), rel=1e-9)
    model = result.problem._continuous
    shaken = np.array(required) * np.random.default_rng(seed).lognormal(0, 0.01, (50, 300))
    rivals = Designs(shaken.clip(max=present), np.ones((50, 300), dtype=int))
    rivals = model.at_ceiling(rivals, 0, -np.log1p(-allowed), 1e-12)
    assert min(map(cost, np.log(rivals.q))) >= result.system["cost"] / (1 + result.gap)


def test_a_target_out_of_reach_off_series_is_proven_so():
    bridge = Structure.from_paths(BRIDGE)
    with pytest.raises(relmoo.InfeasibleError, match="cannot be reached: the reachable") as caught:
        relmoo.solve(random_cost(5, structure=bridge, target=0.999999))
    assert caught.value.proven
    least = relmoo.solve(random_cost(5, structure=bridge, target=0.999, objectives="cost")).F[0, 0]
    with pytest.raises(relmoo.InfeasibleError, match="cannot be reached with the budget") as caught:
        relmoo.solve(random_cost(5, structure=bridge, target=0.999, budget=least * 0.999))
    assert caught.value.proven


@pytest.mark.parametrize(
    "change",
    [
        {"laws": {"cost": lambda units: np.ceil(units / 2)}, "max_units": 4},
        {"structure": Structure.from_paths([[0, 1], [0, 1, 2]])},
        {"structure": Structure.parallel(0, 1, 2), "r_max": 1, "cost_law": "linear"},
        {"amounts": {"cost": [0, 0, 1]}, "max_units": 2, "r_min": 0, "cost_law": "linear"},
    ],
)
def test_no_point_of_a_proven_front_is_dominated_through_a_tie(change):
    arguments = {
        "amounts": {"cost": [1, 2, 1.5]},
        "cost_law": LAWS[6][0],
        "r_max": 0.99,
        "max_units": 1,
    }
    problem = ReliabilityRedundancy(**arguments | change, objectives=TWO)
    solution = relmoo.solve(problem, n_points=7)
    shares = np.random.default_rng(0).choice([0, 0.3, 0.6, 1], (4000, 6))
    rivals = problem.evaluate(
        np.where(shares == 1, problem.xu, problem.xl + shares * (problem.xu - problem.xl))
    )
    is_no_worse = (rivals[:, None] <= solution.F * (1 + 1e-12)).all(axis=2)
    assert solution.status == "optimal"
    assert not (is_no_worse & (rivals[:, None] < solution.F * (1 - 1e-6)).any(axis=2)).any()
