"""Redundancy on random structures. The judge is brute force, on formulas written out here."""

from functools import cache
from itertools import combinations_with_replacement, product

import moocore
import numpy as np
import pytest

import relmoo
from relmoo.exact import _diagram_optimum, _diagram_search, _discrete, _listed, _stages
from relmoo.exact._diagram_search import DiagramSearch
from relmoo.exact._module_options import Modules
from relmoo.problems import RedundancyAllocation
from relmoo.systems import Structure
from tests.exact.methods import METHODS, failure_by_states, force_method, random_paths
from tests.helpers import feasible

RESOURCES = ("cost", "weight", "volume")
NO_TIME = 1e-9


def fewer_work(failures, required):
    """Return the chance that fewer than the required number of these units work."""
    return sum(
        np.where(state, 1 - failures, failures).prod()
        for state in product([False, True], repeat=len(failures))
        if sum(state) < required
    )


@cache
class Case:
    """A random problem, with the unreliability and the use of every design within its limits."""

    def __init__(self, seed, size=5):
        random = np.random.default_rng(seed)
        self.paths, self.resources = random_paths(random, size), RESOURCES[: 1 + seed % 3]
        scale = random.choice([0.5, 0.3, 1e-3])
        self.parts = np.dstack(
            [
                scale * random.uniform(0.3, 1, (size, 2)),
                random.uniform(1, 4, (size, 2, len(self.resources))).round(seed % 2 * 2),
            ]
        )
        self.required = 1 + (random.random(size) < 0.2)
        self.limits = (size * random.uniform(5, 6.5, len(self.resources))).round()
        tables = [self.options(*own) for own in zip(self.parts, self.required, strict=True)]
        picks = np.array(list(product(*(range(len(table)) for table in tables))))
        chosen = np.stack([table[k] for table, k in zip(tables, picks.T, strict=True)], axis=1)
        use = chosen[:, :, 1:].sum(axis=1)
        fits = (use <= self.limits + 1e-9).all(axis=1)
        self.designs = np.c_[failure_by_states(self.paths)(chosen[fits, :, 0]), use[fits]]
        self.allowed = float(np.quantile(self.designs[:, 0], 0.03)) * (1 + 1e-9)

    @staticmethod
    def options(types, required):
        mixes = (
            types[list(mix)]
            for units in range(required, 4)
            for mix in combinations_with_replacement(range(2), units)
        )
        return np.array(
            [[fewer_work(mix[:, 0], required), *mix[:, 1:].sum(axis=0)] for mix in mixes]
        )

    def problem(self, objectives, **arguments):
        keys = ("unreliability", *self.resources)
        return RedundancyAllocation(
            options=[[dict(zip(keys, part, strict=True)) for part in own] for own in self.parts],
            structure=Structure.from_paths(self.paths),
            limits=dict(zip(self.resources, self.limits, strict=True)),
            required=self.required,
            max_units=3,
            objectives=objectives,
            target_unreliability=self.allowed if objectives == "cost" else None,
            **arguments,
        )

    def optimum(self, objective):
        if objective == "unreliability":
            return self.designs[:, 0].min()
        return self.designs[self.designs[:, 0] <= self.allowed, 1].min()


@pytest.fixture(scope="module", params=range(24))
def case(request):
    return Case(request.param)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("objective", ["unreliability", "cost"])
def test_each_method_proves_the_optimum(case, objective, method, monkeypatch):
    force_method(monkeypatch, method)
    # So narrow a first search misses, and the proof has to find the optimum itself.
    monkeypatch.setattr(_diagram_search, "_BEAM", 1)
    solution = relmoo.solve(case.problem(objective))
    assert (solution.status, solution.gap) == ("optimal", 0)
    assert solution.F[0, 0] == pytest.approx(case.optimum(objective), rel=1e-11, abs=0)
    assert feasible(solution.problem, solution.X)


def test_a_whole_front_is_proven_by_the_diagram(case, monkeypatch):
    force_method(monkeypatch, "diagram")
    columns = min(3, 1 + len(case.resources))
    solution = relmoo.solve(case.problem(["unreliability", *case.resources][:columns]))
    designs = case.designs[:, :columns].copy()
    designs[:, 1:] = designs[:, 1:].round(9)
    front = designs[moocore.is_nondominated(designs)]
    assert solution.status == "optimal"
    assert len(solution.F) <= len(front)
    assert (front[:, None] * (1 + 1e-9) >= solution.F).all(axis=2).any(axis=1).all()


def test_no_completion_beats_the_bound_of_a_partial_design(case, monkeypatch):
    """Every bound that a search computes is checked, and not only those that decide it."""
    force_method(monkeypatch, "diagram")
    problem = case.problem("unreliability")
    tables = [parts.choices()[1] for parts in problem._part_options]
    ceilings = np.r_[np.inf, case.limits + 1e-9]
    stages = _stages.stages_of(Modules(problem.structure, tables, ceilings))
    search = DiagramSearch(stages, lambda picks: True)
    search.focus(ceilings, prices=np.arange(1.0, len(ceilings)))
    for _ in range(3):
        search.sharpen(ceilings, np.inf)
    partials = [search._start()]
    for _ in stages:
        partials.append(search._extended(partials[-1], ceilings))
    whole = partials[-1]
    assert search.least_unreliability(ceilings) <= case.optimum("unreliability")
    assert whole.chances[:, 0].min() == pytest.approx(case.optimum("unreliability"), rel=1e-11)
    for depth, partial in enumerate(partials[1:-1], 1):
        bounds = dict(zip(map(tuple, partial.picks.tolist()), partial.bounds, strict=True))
        own = np.array([bounds[tuple(picks)] for picks in whole.picks[:, :depth].tolist()])
        assert (own <= whole.chances[:, 0] * (1 + 1e-13)).all()


def hurry(monkeypatch, way):
    """Stop the search at one of the points where time or size can stop it, and return its time."""
    force_method(monkeypatch, "diagram")
    monkeypatch.setattr(_diagram_search, "_BEAM", 1)
    monkeypatch.setattr(_discrete._Solver, "_improved", lambda solver, found: found)
    if way == "too wide":
        monkeypatch.setattr(_stages, "diagram_levels", lambda *arguments: None)
    elif way == "half way":
        monkeypatch.setattr(_diagram_optimum, "_SHORT_WORK", -1)
        monkeypatch.setattr(_diagram_optimum, "_SHARPENINGS", 1)
        monkeypatch.setattr(_diagram_optimum, "_RISES", (0.2, 0.4))
    elif way == "no memory":
        monkeypatch.setattr(_diagram_search, "_MOST_WAITING", 0)
    return NO_TIME if way == "no time" else 60


@pytest.mark.parametrize("way", ["no time", "half way", "too wide", "no memory"])
def test_an_unfinished_search_has_a_true_bound_and_certifies_no_worse_design(way, monkeypatch):
    seconds, missed = hurry(monkeypatch, way), 0
    for seed, objective in product(range(24), ["unreliability", "cost"]):
        case = Case(seed)
        solution = relmoo.solve(case.problem(objective, time_limit=seconds))
        excess = solution.F[0, 0] / case.optimum(objective) - 1
        assert feasible(solution.problem, solution.X)
        assert -1e-11 <= excess <= solution.gap + 1e-11
        if excess > 1e-9:
            missed += 1
            assert solution.status == "best-found"
    assert missed


@pytest.mark.parametrize("way", ["no time", "too wide", "thinned"])
def test_an_unfinished_front_carries_a_true_bound(way, monkeypatch):
    if way == "thinned":
        monkeypatch.setattr(_listed, "MAX_FRONT", 2)
    seconds, unproven = 60 if way == "thinned" else hurry(monkeypatch, way), 0
    for seed in range(24):
        case = Case(seed)
        solution = relmoo.solve(case.problem(["cost", "unreliability"], time_limit=seconds))
        best = [
            case.designs[case.designs[:, 1] <= cost + 1e-9, 0].min() for cost in solution.F[:, 0]
        ]
        excess = (solution.F[:, 1] / best).max() - 1
        assert feasible(solution.problem, solution.X)
        assert excess <= (0 if solution.status == "optimal" else solution.gap) + 1e-11
        unproven += solution.status == "best-found" and excess > 1e-9
    assert unproven


def test_changing_pairs_of_parts_improves_on_a_linear_model(monkeypatch):
    force_method(monkeypatch, "diagram")
    monkeypatch.setattr(_stages, "diagram_levels", lambda *arguments: None)
    cases = [Case(seed) for seed in range(12)]

    def solved():
        return np.array([relmoo.solve(case.problem("unreliability")).F[0, 0] for case in cases])

    improved = solved()
    monkeypatch.setattr(_discrete._Solver, "_improved", lambda solver, found: found)
    plain = solved()
    assert (improved <= plain).all()
    assert (improved < plain).any()


@pytest.mark.parametrize("objective", ["unreliability", "cost"])
def test_a_network_of_twelve_inside_a_larger_structure_is_proven(objective):
    network = relmoo.get_problem("rap-nonseries-12x3").structure
    random = np.random.default_rng(0)
    keys = ("reliability", "cost", "weight")
    parts = random.uniform([0.6, 1.5, 1.5], [0.8, 4.6, 4.6], (18, 3, 3)).round(2)
    problem = RedundancyAllocation(
        options=[[dict(zip(keys, part, strict=True)) for part in types] for types in parts],
        structure=Structure.series(network, 12, 13, 14, Structure.k_out_of_n(2, 15, 16, 17)),
        limits={"cost": 115, "weight": 115},
        objectives=objective,
        target=0.93 if objective == "cost" else None,
    )
    solution = relmoo.solve(problem)
    assert solution.status == "optimal"
    assert solution.F[0, 0] <= relmoo.solve(problem, "penalty-sa").F[0, 0]
