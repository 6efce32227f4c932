import numpy as np
import pytest
from scipy.optimize import approx_fprime
from sklearn.neural_network import MLPRegressor

import relmoo
from relmoo.prediction import FuzzyAssessmentRegressor
from relmoo.prediction._levenberg_marquardt import _Errors, _step, levenberg_marquardt_network


@pytest.mark.parametrize("seed", range(3))
def test_the_jacobian_against_differences(seed):
    random = np.random.default_rng(seed)
    errors = _Errors(random.random((5, 3)), random.random((5, 2)), 4)
    weights = random.normal(size=errors.n_weights)
    assert errors.jacobian(weights) == pytest.approx(approx_fprime(weights, errors.at), abs=1e-5)


@pytest.mark.parametrize("shape", [(4, 9), (9, 4)])
def test_a_step_is_damped_least_squares(shape):
    random = np.random.default_rng(0)
    jacobian, errors = random.normal(size=shape), random.normal(size=shape[0])
    stacked = np.vstack([jacobian, 0.5 * np.eye(shape[1])])
    expected = np.linalg.lstsq(stacked, np.r_[-errors, np.zeros(shape[1])])[0]
    assert _step(jacobian, errors, 0.25) == pytest.approx(expected)


@pytest.mark.parametrize("outputs", [(), (8,)])
def test_scikit_learns_network_meets_the_papers_goal(outputs):
    random = np.random.default_rng(1)
    inputs, targets = random.random((8, 9)), random.random((8, *outputs))
    network = levenberg_marquardt_network(inputs, targets, 10, seed=3)
    assert type(network) is MLPRegressor
    assert np.mean((network.predict(inputs) - targets) ** 2) <= 1e-4


def test_targets_that_disagree_end_at_their_mean():
    network = levenberg_marquardt_network(np.ones((2, 1)), np.array([0.0, 1.0]), 3, seed=0)
    assert network.predict([[1]]) == pytest.approx([0.5], abs=1e-4)


def test_the_solver_is_an_option_of_the_regressor():
    scores, field = [[3, 4], [5, 4], [5, 7], [7, 6], [8, 9]], [0.70, 0.76, 0.83, 0.86, 0.93]
    first, again, other = (
        FuzzyAssessmentRegressor.published(solver=solver).fit(scores, field).predict([[6, 8]])
        for solver in ("levenberg-marquardt", "levenberg-marquardt", "lbfgs")
    )
    assert first == again != other
    with pytest.raises(relmoo.InputError, match="unknown solver"):
        FuzzyAssessmentRegressor(solver="adam").fit(scores, field)
