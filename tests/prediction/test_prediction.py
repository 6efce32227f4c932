import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline

from relmoo import InputError
from relmoo.models._catalogue import case_path, read_model
from relmoo.prediction import FuzzyAssessmentRegressor, LinguisticMemberships, leave_one_out
from relmoo.prediction._baselines import baselines
from relmoo.prediction._fuzzy import evaluation_grid, memberships

PUMP = read_model(case_path("fuel-injection-pump"), {})
_, X, Y = PUMP.split(known=True)
NEW = PUMP.split(known=False)[1]


def test_reference_memberships():
    levels = LinguisticMemberships(PUMP.estimator(0).levels).fit(X).transform(NEW)
    assert levels[0] == pytest.approx(
        [0.7037, 0.55556, 0, 0.54545, 0.75, 0, 0.78261, 0.42308, 0], abs=1e-5
    )
    grid = np.array(PUMP.evaluation_set)
    assert memberships(Y, grid)[0] == pytest.approx([0.6, 0.75, 0.25, 0, 0, 0, 0, 0])
    assert memberships(np.full((1, 3), 0.91), grid)[0, :3] == pytest.approx([0.25, 0.75, 0])


@pytest.mark.parametrize("seed", range(5))
def test_closed_form_against_a_fine_grid(seed):
    random, x = np.random.default_rng(seed), np.linspace(0, 10, 200_001)
    score, levels = np.sort(random.uniform(0, 10, 3)), np.sort(random.uniform(0, 10, (6, 4)))
    own = np.interp(x, score, [0, 1, 0])
    expected = [np.minimum(own, np.interp(x, level, [0, 1, 1, 0])).max() for level in levels]
    assert LinguisticMemberships([levels]).fit_transform([[score]])[0] == pytest.approx(
        expected, abs=1e-3
    )


def test_pump_errors():
    errors = leave_one_out(PUMP.estimator(0), X, Y).errors
    assert errors.pop("network") < 0.35
    assert errors == pytest.approx({"product": 0.74, "ridge": 0.33, "mean": 0.81}, abs=0.005)


@pytest.mark.parametrize("size", [10, 30, 100])
def test_beats_the_baselines_on_a_nonlinear_truth(size):
    errors = []
    for seed in range(3):
        scores = np.random.default_rng(seed).uniform(2, 9, (size + 100, 3))
        modes = 0.65 + 0.3 / (1 + np.exp(5 - scores[:, :2].min(axis=1) - 0.1 * scores[:, 2]))
        X, y = scores[..., None] + [-1, 0, 1], modes[:, None] + [-0.04, 0, 0.04]
        grid = evaluation_grid(None, y)
        fitted = FuzzyAssessmentRegressor(evaluation_set=grid).fit(X[:size], y[:size])
        simple = baselines(X[:size], y[:size], X[size:], grid)
        found = [fitted.predict_membership(X[size:]), simple["product"][1], simple["mean"][1]]
        errors.append(((found - memberships(y[size:], grid)) ** 2).sum(axis=2).mean(axis=1))
        low, high = fitted.predict_range(X[size:]).T
        assert np.mean((low <= modes[size:]) & (modes[size:] <= high)) > 0.7
    assert np.mean(errors, axis=0).argmin() == 0


@pytest.mark.parametrize("make", [FuzzyAssessmentRegressor, FuzzyAssessmentRegressor.published])
def test_works_with_scikit_learn(make):
    fitted = make().fit(X, Y)
    twins = [clone(fitted).fit(X, Y), pickle.loads(pickle.dumps(fitted))]
    assert all(twin.predict(NEW) == fitted.predict(NEW) for twin in twins)
    assert fitted.predict(np.stack([NEW - 1, NEW + 1], axis=1)) == pytest.approx(
        fitted.predict(NEW)
    )
    assert fitted.score(X, Y) > 0.9
    assert np.isfinite(cross_val_score(make(), X[:, :, 1], Y[:, 1], cv=2)).all()
    assert GridSearchCV(make(), {"alpha": [0.01, 1]}, cv=2).fit(X, Y).predict(NEW).shape == (1,)
    for last in (make(), Ridge()):
        assert (
            0.7
            < make_pipeline(LinguisticMemberships(), last).fit(X, Y[:, 1]).predict(NEW)[0]
            < 0.95
        )


def test_the_left_out_product_cannot_steer_its_own_prediction():
    estimator = PUMP.estimator(0).set_params(hidden_units=[2, 6])
    changed = Y[:5].copy()
    changed[2] -= 0.1
    first, second = (leave_one_out(estimator, X[:5], y).predictions for y in (Y[:5], changed))
    assert all(first[name][2] == second[name][2] for name in first)


def test_frames_are_matched_by_name_and_equal_products_are_no_trouble():
    frame = pd.DataFrame(X[:, :, 1], columns=list("abc"))
    fitted = FuzzyAssessmentRegressor().fit(frame, Y[:, 1])
    assert (fitted.predict(frame[list("cab")]) == fitted.predict(frame)).all()
    assert FuzzyAssessmentRegressor().fit(np.ones((3, 2)), [0.9] * 3).predict(
        [[5, 1]]
    ) == pytest.approx(0.9)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda e: e.fit(X[:2], Y[:2]), "too few products"),
        (lambda e: e.fit(X[..., ::-1], Y), "negative spread"),
        (lambda e: e.fit(np.where(X == 5.6, np.nan, X), Y), "product 4 is missing its score"),
        (lambda e: e.fit(X, Y).predict(NEW[:, :2]), "2 factors"),
        (lambda e: e.fit(X, Y - 0.1), "outside the evaluation set"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(InputError, match=cause):
        call(PUMP.estimator(0))


def test_command(cli, edited):
    path = edited("fuel-injection-pump", ("design = [6.0, 7.2, 8.4]", "design = 9.5"))
    result = cli("predict", path, "--json", "--out", "out").json
    (pump,) = result["predictions"]
    assert pump["range"][0] < pump["reliability"] < pump["range"][1]
    assert (pump["name"], len(pump["membership"])) == ("6114ZQH", 8)
    assert "design is 9.5, not within 3 to 8" in result["warnings"][0]
    assert "Ridge regression" in Path("out/report.html").read_text(encoding="utf-8")
    assert (
        "no better than a baseline" in cli("predict", path, "--set", "architecture=published").err
    )
    assert "relmoo predict" in cli("solve", path, status=2).err


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (
            "design = [6.5, 8.0, 9.0]",
            "design = [8.5, 8.0, 9.0]",
            "'6108ZQ': design: [8.5, 8, 9] has a negative",
        ),
        (
            "design = [6.5, 8.0, 9.0], ",
            "",
            "'6108ZQ': the score for the factor 'design' is missing",
        ),
        ("[0.84, 0.92, 0.97]", "0.99", "'6108ZQ': the reliability 0.99 is outside"),
        ('"6108Q"', '"6108ZQ"', "duplicate name"),
    ],
)
def test_bad_files(cli, edited, old, new, cause):
    assert cause in cli("predict", edited("fuel-injection-pump", (old, new)), status=2).err
