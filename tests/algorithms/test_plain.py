"""The plain forms take the papers' steps, and none of ours."""

import numpy as np
import pytest
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import relmoo
from relmoo.algorithms import BAVP, CulturalDMOPSO, PenaltySA
from relmoo.algorithms._box import Box
from relmoo.algorithms._repertoire import Repertoire
from relmoo.experiments import Study, run_study
from relmoo.problems import random_redundancy
from tests.helpers import Bowl


def generations(problem, algorithm, count):
    """Return the population and the designs that were proposed, at each generation."""
    seen = []

    def note(running):
        seen.append((running.pop.get("X"), running.pop.get("F"), running.off.get("X")))

    minimize(problem, algorithm, ("n_gen", count), seed=1, callback=note)
    return seen


@pytest.mark.parametrize(
    ("make", "objectives"),
    [
        (CulturalDMOPSO, ["cost", "unreliability"]),
        (BAVP, ["cost", "unreliability"]),
        (BAVP, "unreliability"),
        (PenaltySA, "unreliability"),
    ],
)
def test_no_added_move_and_no_use_of_groups(make, objectives, monkeypatch):
    problem = random_redundancy(12, objectives=objectives)
    with_groups = generations(problem, make.plain(), 8)[-1][0]
    for owner, name in ((Repertoire, "deal"), (Box, "along_diagonal"), (Box, "jump")):
        monkeypatch.setattr(owner, name, None)
    problem.variable_groups = None
    assert np.array_equal(generations(problem, make.plain(), 8)[-1][0], with_groups)
    with pytest.raises(TypeError, match="not callable"):
        generations(problem, make(), 8)


@pytest.mark.parametrize(("make", "generations"), [(CulturalDMOPSO, 200), (BAVP, 300)])
def test_the_papers_length(make, generations):
    assert minimize(Bowl(2), make.plain(), seed=1).algorithm.n_gen == generations + 1


def test_a_particle_without_pull_or_mutation_stays_where_it_is():
    still = CulturalDMOPSO.plain(leader_step=0, mutation_probability=0)
    seen = generations(Bowl(2), still, 4)
    assert np.array_equal(seen[0][0], seen[-1][0])
    mutating = CulturalDMOPSO.plain(leader_step=0, mutation_probability=1)
    first, second = generations(Bowl(2), mutating, 2)
    assert set((first[0] != second[0]).sum(axis=1)) == {1}


def test_bats_walk_within_a_step_of_the_best_and_accept_only_gains():
    bats = BAVP.plain(pulse_rate=0, variable_population=False, step=0.01)
    (X, F, _), (_, later, proposed) = generations(Bowl(1, least_sum=-9), bats, 2)
    distance = np.abs(proposed - X[F.argmin()]).max()
    assert 0.9 * 0.03 < distance <= 0.03
    assert (np.sort(later, axis=0) <= np.sort(F, axis=0)).all()


def test_the_plain_population_falls_to_its_kept_part_and_fills_again():
    sizes = minimize(Bowl(1), BAVP.plain(), seed=1).algorithm.trace.population
    assert (sizes.min(), sizes.max()) == (36, 60)
    assert (sizes == 60).sum() > 5


@pytest.mark.parametrize("make", [PenaltySA, PenaltySA.plain])
@pytest.mark.parametrize("problem", [Bowl(1, least_sum=-9), get_problem("rastrigin", n_var=5)])
def test_annealing_goes_uphill_at_its_own_temperature(make, problem):
    rises = 0
    earlier = None

    def note(running):
        nonlocal earlier, rises
        F, is_feasible = running.pop.get("F")[:, 0], running.pop.get("FEAS")[:, 0]
        if earlier is not None and running.n_gen > 3:
            rises += (is_feasible & earlier[1] & (earlier[0] < F)).sum()
        earlier = F, is_feasible

    minimize(problem, make(), ("n_gen", 25), seed=1, callback=note)
    assert rises > 0


def test_plain_annealing_cools_as_its_penalty_grows():
    annealing = PenaltySA.plain(temperature=2.0, penalty=3.0, cooling=0.5)
    chains = minimize(Bowl(1), annealing, ("n_gen", 4), seed=1).algorithm._search
    assert (chains.temperature, chains.penalty) == (2 / 8, 3 * 8)


def test_a_study_takes_the_plain_form():
    algorithms = {"plain": {"name": "bavp", "plain": True}, "default": {"name": "bavp", "plain": 0}}
    study = Study(["punching-machine"], algorithms, seeds=1, evaluations=500)
    found = run_study(study, jobs=1).runs.set_index("algorithm")["objective"]
    problem = relmoo.get_problem("punching-machine")
    for label, algorithm in (("plain", BAVP.plain()), ("default", BAVP())):
        assert found[label] == minimize(problem, algorithm, ("n_eval", 500), seed=1).F[0]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"name": "ga", "plain": True}, "from the papers have a plain form"),
        ({"name": "subsystem-search", "plain": True}, "from the papers have a plain form"),
        ({"name": "bavp", "plain": "false"}, "plain must be true or false"),
        ({"name": "cultural-dmopso", "plain": True, "culture": True}, "the plain form has none"),
    ],
)
def test_a_plain_form_that_does_not_exist(entry, message):
    with pytest.raises(relmoo.InputError, match=message):
        run_study(Study(["punching-machine"], [entry]))
