import numpy as np
import pytest
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import relmoo
from relmoo.algorithms import BAVP, CulturalDMOPSO, PenaltySA
from relmoo.decision import beta2
from relmoo.problems import random_cost, random_effort
from tests.helpers import Bowl


@pytest.mark.parametrize(
    ("name", "small", "large"), [("penalty-sa", 1e-5, 1e-3), ("bavp", 1e-3, 1e-2)]
)
def test_gap_to_the_exact_optimum(name, small, large):
    machine = relmoo.get_problem("punching-machine")
    assert np.median([relmoo.solve(machine, name, seed=s).gap for s in range(3)]) < small
    assert np.median([relmoo.solve(random_effort(20, s), name).gap for s in range(5)]) < large


class Circle(Problem):
    """The least x + y on the unit circle, in units of any size."""

    def __init__(self, scale):
        super().__init__(n_var=2, n_obj=1, n_eq_constr=1, xl=-2.0, xu=2.0)
        self.scale = scale

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"], out["H"] = self.scale * X.sum(axis=1), (X**2).sum(axis=1) - 1


@pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
def test_annealing_meets_an_equality_at_any_scale(scale):
    result = minimize(Circle(scale), PenaltySA(), ("n_eval", 20_000), seed=1)
    assert abs((result.X**2).sum() - 1) <= 1e-4
    assert result.F[0] / scale == pytest.approx(-np.sqrt(2), abs=1e-3)


class Step(Problem):
    """The first designs all score 0, and the later ones all score ``rise``."""

    def __init__(self, rise):
        super().__init__(n_var=2, n_obj=1, xl=0.0, xu=1.0)
        self.rise, self.height = rise, 0.0

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"], self.height = np.full(len(X), self.height), self.rise


@pytest.mark.parametrize("make", [PenaltySA, PenaltySA.plain])
@pytest.mark.parametrize(("rise", "temperature"), [(-1, 1), (1, 4), (1, 1), (6, 3), (1, 0.01)])
def test_annealing_accepts_a_worse_move_with_the_metropolis_chance(make, rise, temperature):
    chains, chance = 4000, min(1, np.exp(-rise / temperature))
    result = minimize(
        Step(rise), make(pop_size=chains, temperature=temperature), ("n_gen", 2), seed=1
    )
    deviation = np.sqrt(chance * (1 - chance) / chains)
    assert (result.pop.get("F") == rise).mean() == pytest.approx(chance, abs=4 * deviation)
    assert result.F[0] == min(rise, 0)


@pytest.mark.parametrize("make", [PenaltySA, BAVP])
def test_declared_integers_are_searched_as_integers(make):
    problem = Bowl(1, least_sum=2.5)
    problem.vtype = int
    assert minimize(problem, make(), ("n_eval", 2000), seed=1).F[0] == 2


def test_trace_and_population():
    means, sizes = [], []

    def note(algorithm):
        F = algorithm.pop.get("F")
        means.append((F.mean(), F.std()))
        sizes.append(len(F))

    trace = minimize(Bowl(1), BAVP(20), ("n_gen", 40), seed=1, callback=note).algorithm.trace
    running = np.cumsum(means, axis=0) / np.arange(1, 41)[:, None]
    assert np.c_[trace.mmap, trace.mmstd] == pytest.approx(running)
    assert trace.population.tolist() == sizes
    assert len(set(sizes)) > 5


@pytest.mark.parametrize(("ranking", "pick"), [("lowest", np.argmin), ("highest", np.argmax)])
def test_beta2_picks(ranking, pick):
    result = minimize(Bowl(2), BAVP(20, ranking=ranking), ("n_gen", 20), seed=1)
    unit = (result.F - result.F.min(axis=0)) / np.ptp(result.F, axis=0)
    assert beta2(result.F) == pytest.approx(unit.std(axis=1) / unit.mean(axis=1))
    assert np.array_equal(result.algorithm.recommended, result.X[pick(beta2(result.F))])


@pytest.mark.parametrize(("make", "n_obj"), [(PenaltySA, 2), (CulturalDMOPSO, 1)])
def test_a_misfit_names_what_to_use(make, n_obj):
    with pytest.raises(relmoo.InputError, match="use .* or BAVP"):
        minimize(Bowl(n_obj), make())


@pytest.mark.parametrize("objectives", ["cost", ["cost", "unreliability"]])
def test_bats_reach_the_feasible_region_among_many_variables(objectives):
    problem = random_cost(300, objectives=objectives)
    assert minimize(problem, BAVP(), ("n_eval", 8000), seed=1).X is not None


@pytest.mark.parametrize("make", [PenaltySA, BAVP])
@pytest.mark.parametrize("seed", range(3))
def test_a_tight_target_among_many_variables(make, seed):
    problem = random_cost(120, seed, objectives="cost", target=0.92)
    assert relmoo.solve(problem, make(), seed=seed, termination=("n_eval", 4000)).gap < 0.1


class Valley(Problem):
    """A rotated quadratic whose axes differ 100-fold in length."""

    def __init__(self):
        super().__init__(n_var=15, xl=-5.0, xu=5.0)
        self.axes = np.linalg.qr(np.random.default_rng(5).normal(size=(15, 15)))[0]

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"] = ((X - np.linspace(-2, 3, 15)) @ self.axes) ** 2 @ np.geomspace(1, 1e4, 15)


@pytest.mark.parametrize("make", [PenaltySA, BAVP])
def test_a_rotated_valley_is_followed(make):
    assert minimize(Valley(), make(), ("n_eval", 20_000), seed=1).F[0] < 0.01
