"""Neural fuzzy synthetic assessment."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPRegressor
from sklearn.utils.validation import check_is_fitted
from threadpoolctl import ThreadpoolController

from relmoo.common import NON_NEGATIVE, OPEN_UNIT, Array, choice, count, number
from relmoo.errors import InputError
from relmoo.prediction._fuzzy import (
    around,
    crisp,
    evaluation_grid,
    fuzzy_reliabilities,
    fuzzy_scores,
    memberships,
)
from relmoo.prediction._levenberg_marquardt import levenberg_marquardt_network
from relmoo.prediction._memberships import LinguisticMemberships

_FOLDS = 10
_THREADS = ThreadpoolController()
LEAST_PRODUCTS = 3


class FuzzyAssessmentRegressor(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """Predicts a new product's reliability from experts' scores of it and of earlier products.

    ``X`` is as for ``LinguisticMemberships``, and ``y`` is (products,) or (products, 3).

    Parameters
    ----------
    levels
        The linguistic levels; see ``LinguisticMemberships``.
    evaluation_set
        The reliabilities whose memberships are predicted; by default 8 that span ``y``.
    architecture
        ``"ensemble"`` averages networks that predict the mode from the scores and their levels,
        each trained without one product or a tenth of them, and gives it the mean spreads.
        ``"published"`` is one network from the levels to the memberships.
    hidden_units
        A number of tanh units, or several, among which ``fit`` chooses by cross-validation.
    alpha, random_state
        The weight decay of L-BFGS, and the seed.
    solver
        ``"lbfgs"``, or the paper's ``"levenberg-marquardt"`` with the settings of its Table 3.
        That has no weight decay, and is slow past a few dozen products.

    Attributes
    ----------
    evaluation_set_, hidden_units_
        What was used.
    search_errors_
        The cross-validated error (Eq. 15) of each number of hidden units that was tried.
    residuals_
        Each product's mode minus its prediction by a network that has not seen it.

    References
    ----------
    Liu, Huang and Ling (2013), "Reliability prediction for evolutionary product in the conceptual
    design phase using neural network-based fuzzy synthetic assessment".
    """

    def __init__(
        self,
        levels: int | Sequence[Any] = 3,
        *,
        evaluation_set: ArrayLike | None = None,
        architecture: str = "ensemble",
        hidden_units: int | Sequence[int] = 10,
        alpha: float = 0.02,
        random_state: int | None = 0,
        solver: str = "lbfgs",
    ) -> None:
        self.levels = levels
        self.evaluation_set = evaluation_set
        self.architecture = architecture
        self.hidden_units = hidden_units
        self.alpha = alpha
        self.random_state = random_state
        self.solver = solver

    @classmethod
    def published(cls, **overrides: Any) -> Self:
        """Return the paper's network. Add ``solver="levenberg-marquardt"`` for its training."""
        paper: dict[str, Any] = {"architecture": "published", "hidden_units": 10, "alpha": 1e-4}
        return cls(**paper | overrides)

    def fit(self, X: Any, y: ArrayLike) -> Self:
        choice("architecture", self.architecture, ("ensemble", "published"))
        choice("solver", self.solver, ("lbfgs", "levenberg-marquardt"))
        scores = fuzzy_scores(X)
        self._known = known = fuzzy_reliabilities(y, len(scores))
        if len(scores) < LEAST_PRODUCTS:
            raise InputError(
                f"too few products: {len(scores)}, but at least {LEAST_PRODUCTS} are needed"
            )
        self.n_features_in_ = scores.shape[1]
        self._columns = list(getattr(X, "columns", ()))
        self.evaluation_set_ = evaluation_grid(self.evaluation_set, known)
        self.memberships_ = LinguisticMemberships(self.levels).fit(scores)
        modes = scores[:, :, 1]
        self._scaling = (
            modes.mean(axis=0),
            np.where(np.ptp(modes, axis=0) > 0, modes.std(axis=0), np.inf),
        )
        inputs, truth = self._inputs(scores), memberships(known, self.evaluation_set_)
        random = np.random.default_rng(self._seed())
        folds = np.array_split(random.permutation(len(scores)), min(len(scores), _FOLDS))
        seeds = random.integers(2**31, size=len(folds) + 1).tolist()
        given = self.hidden_units
        sizes = [
            count("hidden_units", n, most=1000)
            for n in (given if isinstance(given, Iterable) else [given])
        ]
        if not sizes:
            raise InputError("hidden_units is empty")
        self.search_errors_: dict[int, float] = {}
        for size in sizes:
            networks, values, degrees = [], np.empty(len(known)), np.empty(truth.shape)
            for rows, seed in zip(folds, seeds, strict=False):
                networks.append(
                    self._network(np.delete(inputs, rows, 0), np.delete(known, rows, 0), size, seed)
                )
                values[rows], degrees[rows] = self._outputs(networks[-1:], inputs[rows])
            error = float(((degrees - truth) ** 2).sum(axis=1).mean())
            if error < min(self.search_errors_.values(), default=np.inf):
                self.hidden_units_, self.networks_, self.residuals_ = (
                    size,
                    networks,
                    known[:, 1] - values,
                )
            self.search_errors_[size] = error
        if self.architecture == "published":
            self.networks_ = [self._network(inputs, known, self.hidden_units_, seeds[-1])]
        return self

    def _seed(self) -> int | None:
        state = self.random_state
        if isinstance(state, np.random.RandomState):
            return int(state.randint(2**31 - 1))
        return None if state is None else count("random_state", state, least=0)

    def _inputs(self, scores: Array) -> Array:
        levels = self.memberships_.transform(scores)
        if self.architecture == "published":
            return levels
        centre, scale = self._scaling
        return np.hstack([levels, 0.5 * (scores[:, :, 1] - centre) / scale])

    def _network(self, inputs: Array, y: Array, size: int, seed: int) -> Any:
        modes = self._known[:, 1]
        targets = (y[:, 1] - modes.mean()) / (modes.std() or 1)
        if self.architecture == "published":
            targets = memberships(y, self.evaluation_set_)
        # On arrays this small, further BLAS threads only spin.
        with _THREADS.limit(limits=1):
            if self.solver == "levenberg-marquardt":
                return levenberg_marquardt_network(inputs, targets, size, seed)
            return self._lbfgs_network(inputs, targets, size, seed)

    def _lbfgs_network(self, inputs: Array, targets: Array, size: int, seed: int) -> Any:
        network = MLPRegressor(
            hidden_layer_sizes=(size,),
            activation="tanh",
            solver="lbfgs",
            alpha=number("alpha", self.alpha, NON_NEGATIVE),
            max_iter=100 if self.architecture == "ensemble" else 200,
            random_state=seed,
        )
        with warnings.catch_warnings():
            # Stopping at the limit only regularises a little more.
            warnings.simplefilter("ignore", ConvergenceWarning)
            return network.fit(inputs, targets)

    def _outputs(self, networks: list[Any], inputs: Array) -> tuple[Array, Array]:
        raw, grid = np.mean([net.predict(inputs) for net in networks], axis=0), self.evaluation_set_
        if self.architecture == "published":
            # Where no output is above 0, the largest still names a value.
            degrees = np.maximum(raw.clip(0, 1), 1e-12 * (raw == raw.max(axis=1, keepdims=True)))
            return crisp(degrees, grid), degrees
        modes = self._known[:, 1]
        values = (modes.mean() + modes.std() * raw).clip(0, 1)
        return values, around(values, self._known, grid)

    def _predicted(self, X: Any) -> tuple[Array, Array]:
        check_is_fitted(self, "networks_")
        if self._columns and hasattr(X, "columns"):
            for name in self._columns:
                if name not in X.columns:
                    raise InputError(f"X is missing the factor {name!r}")
            X = X[self._columns]
        inputs = self._inputs(fuzzy_scores(X, self.n_features_in_))
        values, degrees = self._outputs(self.networks_, inputs)
        if self.architecture == "ensemble":
            # The mode is itself uncertain, so its triangle is averaged over the left-out errors.
            misses = np.quantile(np.abs(self.residuals_), [0.1, 0.3, 0.5, 0.7])
            grid, modes = self.evaluation_set_, values + np.r_[misses, -misses][:, None]
            degrees = np.mean([around(own, self._known, grid) for own in modes], axis=0)
        return values, degrees

    def predict(self, X: Any) -> Array:
        """Return crisp reliabilities."""
        return self._predicted(X)[0]

    def predict_membership(self, X: Any) -> Array:
        """Return each product's membership of each value of ``evaluation_set_``."""
        return self._predicted(X)[1]

    def predict_range(self, X: Any, coverage: float = 0.9) -> Array:
        """Return rows of (low, high) that held that share of the left-out products.

        With fewer than coverage / (1 - coverage) products, it is the largest left-out error.
        """
        values, errors = self.predict(X), np.sort(np.abs(self.residuals_))
        rank = int(np.ceil(number("coverage", coverage, OPEN_UNIT) * (len(errors) + 1)))
        width = errors[min(rank, len(errors)) - 1]
        return np.column_stack([values - width, values + width]).clip(0, 1)

    def score(self, X: Any, y: ArrayLike, sample_weight: Any = None) -> float:
        """Return R squared against the modes."""
        modes = fuzzy_reliabilities(y, len(X))[:, 1]
        return float(super().score(X, modes, sample_weight))
