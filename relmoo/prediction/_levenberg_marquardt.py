"""Trains a network of tanh units and linear outputs as Liu et al. (2013) set out in Table 3."""

import warnings
from typing import Any

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPRegressor

from relmoo.common import Array

#: Table 3's number of epochs.
_EPOCHS = 1500
#: Table 3's goal for the mean squared error, which it prints as 10E-5.
_ERROR_GOAL = 1e-4
#: These four are the defaults of the training function that the table names.
_FIRST_DAMPING = 1e-3
_DAMPING_FACTOR = 10.0
_MOST_DAMPING = 1e10
_LEAST_GRADIENT = 1e-7
#: Less damping would be lost in rounding, and leave a singular system.
_LEAST_DAMPING = 1e-12
#: The paper gives no starting weights. Small ones start every unit in its linear range.
_STARTING_WEIGHT = 0.1


class _Errors:
    """A network's errors on its training set, as a function of one vector of weights."""

    def __init__(self, inputs: Array, targets: Array, hidden_units: int) -> None:
        self._inputs, self._targets = _with_bias(inputs), targets
        self._shapes = (inputs.shape[1] + 1, hidden_units), (hidden_units + 1, targets.shape[1])
        self.n_weights = sum(rows * columns for rows, columns in self._shapes)

    def layers(self, weights: Array) -> tuple[Array, Array]:
        """Return each layer's weights, with its biases in the last row."""
        first, second = np.split(weights, [np.prod(self._shapes[0])])
        return first.reshape(self._shapes[0]), second.reshape(self._shapes[1])

    def at(self, weights: Array) -> Array:
        first, second = self.layers(weights)
        return np.ravel(_with_bias(np.tanh(self._inputs @ first)) @ second - self._targets)

    def jacobian(self, weights: Array) -> Array:
        first, second = self.layers(weights)
        hidden = np.tanh(self._inputs @ first)
        # p counts products, i inputs, h hidden units, and o and k outputs.
        by_first = np.einsum("pi,ph,ho->poih", self._inputs, 1 - hidden**2, second[:-1])
        by_second = np.einsum("ph,ok->pohk", _with_bias(hidden), np.eye(second.shape[1]))
        return np.hstack([part.reshape(self._targets.size, -1) for part in (by_first, by_second)])


def _with_bias(values: Array) -> Array:
    return np.column_stack([values, np.ones(len(values))])


def _step(jacobian: Array, errors: Array, damping: float) -> Array:
    """Solve the damped normal equations, in the smaller of their two equivalent forms."""
    rows, columns = jacobian.shape
    if rows < columns:
        damped = jacobian @ jacobian.T + damping * np.eye(rows)
        return np.asarray(-jacobian.T @ np.linalg.solve(damped, errors))
    damped = jacobian.T @ jacobian + damping * np.eye(columns)
    return np.asarray(-np.linalg.solve(damped, jacobian.T @ errors))


def _downhill(
    errors_of: _Errors, weights: Array, jacobian: Array, damping: float
) -> tuple[Array, float] | None:
    """Raise the damping until a step lowers the error. Return the new weights and that damping."""
    errors = errors_of.at(weights)
    while damping <= _MOST_DAMPING:
        moved = weights + _step(jacobian, errors, damping)
        new_errors = errors_of.at(moved)
        if new_errors @ new_errors < errors @ errors:
            return moved, damping
        damping *= _DAMPING_FACTOR
    return None


def _train(errors_of: _Errors, weights: Array) -> Array:
    """Return the trained weights. SciPy's version cannot fit more weights than there are errors."""
    damping = _FIRST_DAMPING
    for _ in range(_EPOCHS):
        errors, jacobian = errors_of.at(weights), errors_of.jacobian(weights)
        gradient = 2 * np.linalg.norm(errors @ jacobian) / len(errors)
        if np.mean(errors**2) <= _ERROR_GOAL or gradient < _LEAST_GRADIENT:
            break
        found = _downhill(errors_of, weights, jacobian, damping)
        if found is None:
            break
        weights, damping = found
        damping = max(damping / _DAMPING_FACTOR, _LEAST_DAMPING)
    return weights


def levenberg_marquardt_network(inputs: Array, targets: Array, hidden_units: int, seed: int) -> Any:
    """Return a fitted ``MLPRegressor`` whose weights come from Levenberg-Marquardt."""
    errors_of = _Errors(inputs, targets.reshape(len(inputs), -1), hidden_units)
    random = np.random.default_rng(seed)
    start = random.uniform(-_STARTING_WEIGHT, _STARTING_WEIGHT, errors_of.n_weights)
    layers = errors_of.layers(_train(errors_of, start))
    network = MLPRegressor(
        hidden_layer_sizes=(hidden_units,), activation="tanh", max_iter=1, random_state=seed
    )
    with warnings.catch_warnings():
        # This one step only makes scikit-learn lay the network out.
        warnings.simplefilter("ignore", ConvergenceWarning)
        network.fit(inputs, targets)
    network.coefs_ = [layer[:-1] for layer in layers]
    network.intercepts_ = [layer[-1] for layer in layers]
    return network
