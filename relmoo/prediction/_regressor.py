"""Neural fuzzy synthetic assessment as a scikit-learn regressor (Liu et al. 2013)."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.exceptions import DataConversionWarning
from sklearn.metrics import r2_score
from sklearn.utils.validation import check_is_fitted

from relmoo.common import OPEN_UNIT, Array, choice, count, number
from relmoo.errors import InputError
from relmoo.prediction._architectures import Ensemble, Published
from relmoo.prediction._fuzzy import evaluation_grid
from relmoo.prediction._inputs import fuzzy_reliabilities, fuzzy_scores, new_scores
from relmoo.prediction._memberships import LinguisticMemberships
from relmoo.prediction._training import Solver, Training

#: A network needs two products to learn from, while a third is left out.
LEAST_PRODUCTS = 3
_MOST_HIDDEN_UNITS = 1000


class FuzzyAssessmentRegressor(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """Predict a new product's reliability from experts' scores of it and of earlier products.

    The scores become memberships of linguistic levels, from which small neural networks learn the
    earlier products' reliabilities. A prediction is a number, a range, or a fuzzy reliability.
    This is a scikit-learn regressor, whose targets must lie from 0 to 1.

    Parameters
    ----------
    levels : int or sequence, default 3
        The linguistic levels of each factor, as for ``LinguisticMemberships``.
    evaluation_set : array_like, optional
        Two or more different reliabilities, from 0 to 1, at which a fuzzy reliability's
        membership is given. They must span the known ones. By default there are eight that do.
    architecture : {"ensemble", "published"}, default "ensemble"
        ``"ensemble"`` averages up to ten networks, each trained without some of the products.
        They predict the most likely reliability (the mode) from the scores and their levels.
        ``"published"`` is the paper's one network, from the levels to the memberships.
    hidden_units : int or sequence of int, default 10
        The number of tanh units in the hidden layer, from 1 to 1000. Among several numbers,
        ``fit`` chooses by cross-validation.
    alpha : float, default 0.02
        The weight decay of the L-BFGS solver, at least 0.
    random_state : int, numpy.random.RandomState or None, default 0
        The seed of the folds and the starting weights, at least 0. With None, every fit differs.
    solver : {"lbfgs", "levenberg-marquardt"}, default "lbfgs"
        The training method. Levenberg-Marquardt is the paper's, with the settings of its Table 3.
        It has no weight decay, and is slow past a few dozen products.

    Attributes
    ----------
    evaluation_set_ : numpy.ndarray
        The evaluation set that was used.
    hidden_units_ : int
        The number of hidden units that was chosen.
    search_errors_ : dict of int to float
        The cross-validated error (Eq. 15) of each number of hidden units that was tried.
    residuals_ : numpy.ndarray
        Each product's mode minus its prediction by a network that has not seen it.
    memberships_ : LinguisticMemberships
        The fitted levels.
    networks_ : list of sklearn.neural_network.MLPRegressor
        The networks whose outputs are averaged.
    n_features_in_ : int
        The number of factors.

    References
    ----------
    Liu, Huang and Ling (2013), "Reliability prediction for evolutionary product in the conceptual
    design phase using neural network-based fuzzy synthetic assessment".

    Examples
    --------
    Five made-up products are scored on two factors:

    >>> from relmoo.prediction import FuzzyAssessmentRegressor
    >>> scores = [[3, 4], [5, 4], [5, 7], [7, 6], [8, 9]]
    >>> model = FuzzyAssessmentRegressor().fit(scores, [0.70, 0.76, 0.83, 0.86, 0.93])
    >>> model.predict([[6, 8], [3, 5]]).round(1).tolist()
    [0.9, 0.7]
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
        """Return the paper's network, with ten hidden units and almost no weight decay.

        Parameters
        ----------
        **overrides
            Keywords of the constructor. Add ``solver="levenberg-marquardt"`` to train the
            network as the paper does.

        Returns
        -------
        FuzzyAssessmentRegressor
            A regressor that is not yet fitted.

        Examples
        --------
        >>> from relmoo.prediction import FuzzyAssessmentRegressor
        >>> FuzzyAssessmentRegressor.published().architecture
        'published'
        """
        paper: dict[str, Any] = {"architecture": "published", "hidden_units": 10, "alpha": 1e-4}
        return cls(**paper | overrides)

    def fit(self, X: Any, y: ArrayLike) -> Self:
        """Learn from the scores and the reliabilities of three or more earlier products.

        Parameters
        ----------
        X : array_like
            The scores, on any scale. The shape is (products, factors) for crisp scores,
            (products, factors, 3) for scores given as (low, mode, high), or
            (products, experts, factors, 3) for several experts' scores, which are averaged.
        y : array_like
            The reliabilities, from 0 to 1, in the shape (products,), or (products, 3) as
            (low, mode, high).

        Returns
        -------
        FuzzyAssessmentRegressor
            This regressor, fitted.

        Raises
        ------
        InputError
            If a parameter, a score or a reliability is wrong, or there are too few products.

        Examples
        --------
        >>> from relmoo.prediction import FuzzyAssessmentRegressor
        >>> scores = [[(2, 3, 4)], [(4, 5, 6)], [(7, 8, 9)]]
        >>> model = FuzzyAssessmentRegressor(hidden_units=[2, 4]).fit(scores, [0.7, 0.8, 0.9])
        >>> list(model.search_errors_)
        [2, 4]
        """
        choice("architecture", self.architecture, ("ensemble", "published"))
        solver = Solver(choice("solver", self.solver, ("lbfgs", "levenberg-marquardt")), self.alpha)
        scores, known = _earlier_products(X, y)
        self.n_features_in_ = scores.shape[1]
        self._factor_names = list(getattr(X, "columns", ()))
        self.evaluation_set_ = grid = evaluation_grid(self.evaluation_set, known)
        self.memberships_ = LinguisticMemberships(self.levels).fit(scores)
        self._architecture: Ensemble | Published = (
            Published(self.memberships_, grid)
            if self.architecture == "published"
            else Ensemble(self.memberships_, grid, scores, known)
        )
        training = Training(self._architecture, solver, scores, known, self._seed())
        trials = {size: training.cross_validate(size, grid) for size in self._sizes_to_try()}
        self.search_errors_ = {size: trial.error for size, trial in trials.items()}
        self.hidden_units_ = min(trials, key=lambda size: trials[size].error)
        chosen = trials[self.hidden_units_]
        self.networks_, self.residuals_ = chosen.networks, chosen.residuals
        if self.architecture == "published":
            self.networks_ = [training.train_on_all(self.hidden_units_)]
        return self

    def _seed(self) -> int | None:
        state = self.random_state
        if isinstance(state, np.random.RandomState):
            return int(state.randint(2**31 - 1))
        return None if state is None else count("random_state", state, least=0)

    def _sizes_to_try(self) -> list[int]:
        given = self.hidden_units
        listed = given if isinstance(given, Iterable) else [given]
        sizes = [count("hidden_units", size, most=_MOST_HIDDEN_UNITS) for size in listed]
        if not sizes:
            raise InputError("hidden_units is empty; give a number, or a list of numbers to try")
        return sizes

    def _predict_both(self, X: Any) -> tuple[Array, Array]:
        """Return the crisp reliabilities and the memberships."""
        check_is_fitted(self, "networks_")
        if self._factor_names and hasattr(X, "columns"):
            missing = [name for name in self._factor_names if name not in X.columns]
            if missing:
                raise InputError(f"X is missing the factor {missing[0]!r}")
            X = X[self._factor_names]
        inputs = self._architecture.inputs(new_scores(X, self))
        outputs = np.mean([network.predict(inputs) for network in self.networks_], axis=0)
        values, degrees = self._architecture.decode(outputs)
        if isinstance(self._architecture, Ensemble):
            degrees = self._architecture.widened_memberships(values, self.residuals_)
        return values, degrees

    def predict(self, X: Any) -> Array:
        """Predict each product's reliability as one number.

        Parameters
        ----------
        X : array_like
            Scores in any shape that ``fit`` takes. If both are data frames, the factors are
            matched by name.

        Returns
        -------
        numpy.ndarray
            A reliability from 0 to 1 for each product.

        Raises
        ------
        InputError
            If a score is missing or out of order, or the factors are not those of ``fit``.
        sklearn.exceptions.NotFittedError
            If ``fit`` has not been called.

        Examples
        --------
        >>> from relmoo.prediction import FuzzyAssessmentRegressor
        >>> model = FuzzyAssessmentRegressor().fit([[3], [5], [7]], [0.7, 0.8, 0.9])
        >>> model.predict([[5]]).round(1).tolist()
        [0.8]
        """
        return self._predict_both(X)[0]

    def predict_membership(self, X: Any) -> Array:
        """Predict each product's reliability as a fuzzy number.

        Parameters
        ----------
        X : array_like
            Scores, as for ``predict``.

        Returns
        -------
        numpy.ndarray
            Memberships from 0 to 1, with a row for each product and a column for each value of
            ``evaluation_set_``.

        Examples
        --------
        >>> from relmoo.prediction import FuzzyAssessmentRegressor
        >>> model = FuzzyAssessmentRegressor().fit([[3], [5], [7]], [0.7, 0.8, 0.9])
        >>> model.predict_membership([[4], [6]]).shape
        (2, 8)
        """
        return self._predict_both(X)[1]

    def predict_range(self, X: Any, coverage: float = 0.9) -> Array:
        """Predict a range for each product's reliability, from the errors on left-out products.

        Parameters
        ----------
        X : array_like
            Scores, as for ``predict``.
        coverage : float, default 0.9
            The share of new products that the range should hold, above 0 and below 1. With fewer
            than ``coverage / (1 - coverage)`` earlier products, the range is only as wide as the
            largest error, and may hold a smaller share.

        Returns
        -------
        numpy.ndarray
            A row of (low, high) for each product, from 0 to 1.

        Raises
        ------
        InputError
            If ``coverage`` is out of range, or ``predict`` refuses the scores.

        Examples
        --------
        >>> from relmoo.prediction import FuzzyAssessmentRegressor
        >>> model = FuzzyAssessmentRegressor().fit([[3], [5], [7]], [0.7, 0.8, 0.9])
        >>> low, high = model.predict_range([[5]], coverage=0.7)[0]
        >>> bool(low < 0.8 < high)
        True
        """
        values = self.predict(X)
        errors = np.sort(np.abs(self.residuals_))
        rank = int(np.ceil(number("coverage", coverage, OPEN_UNIT) * (len(errors) + 1)))
        half_width = errors[min(rank, len(errors)) - 1]
        return np.column_stack([values - half_width, values + half_width]).clip(0, 1)

    def score(self, X: Any, y: ArrayLike, sample_weight: Any = None) -> float:
        """Return the coefficient of determination, R squared, of the predictions.

        Parameters
        ----------
        X : array_like
            Scores, as for ``predict``.
        y : array_like
            The true reliabilities, as for ``fit``. Of a fuzzy one, the mode counts.
        sample_weight : array_like, optional
            A weight for each product. By default all count the same.

        Returns
        -------
        float
            1 for perfect predictions, and 0 or less for those that are no better than the mean.

        Examples
        --------
        >>> from relmoo.prediction import FuzzyAssessmentRegressor
        >>> scores, reliabilities = [[3], [5], [7], [9]], [0.6, 0.7, 0.8, 0.9]
        >>> FuzzyAssessmentRegressor().fit(scores, reliabilities).score(scores, reliabilities) > 0.9
        True
        """
        predicted = self.predict(X)
        modes = fuzzy_reliabilities(y, len(predicted))[:, 1]
        return float(r2_score(modes, predicted, sample_weight=sample_weight))


def _earlier_products(X: Any, y: ArrayLike) -> tuple[Array, Array]:
    """Return the checked scores and reliabilities that ``fit`` was given."""
    scores = fuzzy_scores(X)
    known = fuzzy_reliabilities(y, len(scores))
    if len(scores) < LEAST_PRODUCTS:
        raise InputError(
            f"too few products: at least {LEAST_PRODUCTS} are needed, but X has {len(scores)} "
            f"(n_samples={len(scores)})"
        )
    if np.asarray(y).shape == (len(scores), 1):
        # These are scikit-learn's words, which its users' warning filters match.
        warnings.warn(
            "A column-vector y was passed when a 1d array was expected. It is read as one "
            "reliability for each product.",
            DataConversionWarning,
            stacklevel=3,
        )
    return scores, known
