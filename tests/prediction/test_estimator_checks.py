"""scikit-learn's own checks of an estimator."""

import numpy as np
import pytest
from scipy.sparse import csr_array
from sklearn.utils.estimator_checks import estimator_checks_generator, parametrize_with_checks

from relmoo import InputError
from relmoo.prediction import FuzzyAssessmentRegressor, LinguisticMemberships

CLASS_LABELS = "its targets are class labels such as 2, and no reliability is above 1"
UNBOUNDED = "its targets are drawn from a normal distribution, so some lie outside 0 to 1"
#: The regressor must refuse these checks' targets, or it would take 95 for 95%. Every one of them
#: still runs on ``Rescaled``.
CANNOT_APPLY = {
    "check_dict_unchanged": CLASS_LABELS,
    "check_dont_overwrite_parameters": CLASS_LABELS,
    "check_dtype_object": CLASS_LABELS,
    "check_estimators_dtypes": CLASS_LABELS,
    "check_estimators_fit_returns_self": CLASS_LABELS,
    "check_estimators_overwrite_params": CLASS_LABELS,
    "check_f_contiguous_array_estimator": CLASS_LABELS,
    "check_fit2d_1feature": CLASS_LABELS,
    "check_fit2d_predict1d": CLASS_LABELS,
    "check_fit_score_takes_y": CLASS_LABELS,
    "check_methods_sample_order_invariance": CLASS_LABELS,
    "check_methods_subset_invariance": CLASS_LABELS,
    "check_positive_only_tag_during_fit": CLASS_LABELS,
    "check_readonly_memmap_input": CLASS_LABELS,
    "check_regressors_int": CLASS_LABELS,
    "check_supervised_y_2d": CLASS_LABELS,
    "check_fit_check_is_fitted": UNBOUNDED,
    "check_fit_idempotent": UNBOUNDED,
    "check_n_features_in": UNBOUNDED,
    "check_n_features_in_after_fitting": UNBOUNDED,
    "check_regressor_data_not_an_array": UNBOUNDED,
    "check_regressors_no_decision_function": UNBOUNDED,
    "check_regressors_train": UNBOUNDED,
}


def as_reliabilities(y):
    return None if y is None else 0.5 + np.asarray(y) / 1000


class Rescaled(FuzzyAssessmentRegressor):
    """The regressor, with the checks' targets moved between 0 and 1."""

    def fit(self, X, y):
        return super().fit(X, as_reliabilities(y))

    def score(self, X, y, sample_weight=None):
        return super().score(X, as_reliabilities(y), sample_weight)


@pytest.fixture(autouse=True)
def two_folds(monkeypatch):
    """The checks fit about a hundred times, and none depends on the number of networks."""
    monkeypatch.setattr("relmoo.prediction._training._MOST_FOLDS", 2)


@parametrize_with_checks([LinguisticMemberships(), Rescaled(hidden_units=2)])
def test_every_check_passes(estimator, check):
    check(estimator)


def name_of(check):
    return check.func.__name__


@pytest.mark.parametrize(
    "check",
    [check for _, check in estimator_checks_generator(FuzzyAssessmentRegressor())],
    ids=name_of,
)
def test_the_regressor_fails_only_where_targets_are_no_reliabilities(check):
    regressor = FuzzyAssessmentRegressor(hidden_units=2)
    if name_of(check) not in CANNOT_APPLY:
        check(regressor)
        return
    with pytest.raises((InputError, AssertionError)) as caught:
        check(regressor)
    assert "must be at least 0 and at most 1" in f"{caught.value} {caught.value.__cause__}"


@pytest.mark.parametrize("make", [LinguisticMemberships, FuzzyAssessmentRegressor])
@pytest.mark.parametrize(
    ("X", "cause"),
    [
        (csr_array(np.eye(3)), "X is sparse"),
        (np.eye(3) * 1j, "real numbers"),
        ([[1], [{}], [3]], "numbers only"),
        ([[1], ["high"], [3]], "numbers only"),
        ([[1], [2, 2], [3]], "rows of equal length"),
        (np.empty((3, 0)), "no factors"),
        ([1, 2, 3], "must have the shape"),
    ],
)
def test_bad_scores_are_input_errors(make, X, cause):
    with pytest.raises(InputError, match=cause):
        make().fit(X, [0.7, 0.8, 0.9])
