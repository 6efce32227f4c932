"""Trains the regressor's networks, and measures them on products that they have not seen."""

import warnings
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPRegressor
from threadpoolctl import ThreadpoolController

from relmoo.common import NON_NEGATIVE, Array, number
from relmoo.prediction._architectures import Ensemble, Published
from relmoo.prediction._fuzzy import memberships
from relmoo.prediction._levenberg_marquardt import levenberg_marquardt_network

_MOST_FOLDS = 10
_THREADS = ThreadpoolController()


class CrossValidation(NamedTuple):
    """A network for each fold, with the error (Eq. 15) and the residuals of the folds left out."""

    networks: list[Any]
    error: float
    residuals: Array


@dataclass(frozen=True)
class Solver:
    """A training method, and the weight decay that L-BFGS takes."""

    name: str
    alpha: float


class Training:
    """The earlier products, split into folds that are the same for every size of network."""

    def __init__(
        self,
        architecture: Ensemble | Published,
        solver: Solver,
        scores: Array,
        known: Array,
        seed: int | None,
    ) -> None:
        self._architecture, self._solver = architecture, solver
        self._inputs, self._known = architecture.inputs(scores), known
        random = np.random.default_rng(seed)
        self._folds = np.array_split(random.permutation(len(known)), min(len(known), _MOST_FOLDS))
        seeds = random.integers(2**31, size=len(self._folds) + 1).tolist()
        *self._fold_seeds, self._last_seed = seeds

    def cross_validate(self, hidden_units: int, grid: Array) -> CrossValidation:
        """Train a network without each fold in turn, and predict that fold with it."""
        known, truth = self._known, memberships(self._known, grid)
        networks = []
        values, degrees = np.empty(len(known)), np.empty(truth.shape)
        for rows, seed in zip(self._folds, self._fold_seeds, strict=True):
            inputs = np.delete(self._inputs, rows, axis=0)
            network = self._train(inputs, np.delete(known, rows, axis=0), hidden_units, seed)
            outputs = network.predict(self._inputs[rows])
            values[rows], degrees[rows] = self._architecture.decode(outputs)
            networks.append(network)
        error = float(((degrees - truth) ** 2).sum(axis=1).mean())
        return CrossValidation(networks, error, known[:, 1] - values)

    def train_on_all(self, hidden_units: int) -> Any:
        """Return one network that is trained on every product."""
        return self._train(self._inputs, self._known, hidden_units, self._last_seed)

    def _train(self, inputs: Array, reliabilities: Array, hidden_units: int, seed: int) -> Any:
        targets = self._architecture.targets(reliabilities)
        # On arrays this small, more BLAS threads only cost time.
        with _THREADS.limit(limits=1):
            if self._solver.name == "levenberg-marquardt":
                return levenberg_marquardt_network(inputs, targets, hidden_units, seed)
            return self._lbfgs_network(inputs, targets, hidden_units, seed)

    def _lbfgs_network(self, inputs: Array, targets: Array, hidden_units: int, seed: int) -> Any:
        network = MLPRegressor(
            hidden_layer_sizes=(hidden_units,),
            activation="tanh",
            solver="lbfgs",
            alpha=number("alpha", self._solver.alpha, NON_NEGATIVE),
            max_iter=self._architecture.lbfgs_iterations,
            random_state=seed,
        )
        with warnings.catch_warnings():
            # Stopping at the limit only regularises a little more.
            warnings.simplefilter("ignore", ConvergenceWarning)
            return network.fit(inputs, targets)
