"""The stated accuracy. `--junitxml` with `-o junit_family=legacy` records the measured errors."""

import json
from itertools import product
from math import inf, log

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import unreduced
from support import (
    F3,
    F3_M0,
    F6,
    F6_M0,
    INBRED,
    INBRED_M0,
    cross_of,
    error_limit,
    for_models,
    high,
    logliks,
    meioses_of,
    oracle_logliks,
    oracle_posteriors,
    population,
    positions,
    posteriors,
    weights_of,
)

from ril_exact import Model, genotype_probabilities, numerical_error, read_cross, sd

pytestmark = pytest.mark.slow

each_accuracy = pytest.mark.parametrize("accuracy", ["standard", "high"])


@pytest.fixture
def assert_mean_error():
    def check(found, expected, limit):
        error = np.abs(found - expected).mean()
        assert error <= limit

    return check


@each_accuracy
@pytest.mark.parametrize("name", ["Finf_m0_25", "Finf_m0_400", "F6_m0_200", "F8_m0_100", "F4_m2_100"])
def test_reference_chromosomes(shared, name, accuracy, assert_mean_error):
    folder = shared / "reference" / "chromosomes"
    (case,) = (c for c in json.loads((folder / "expected.json").read_text()) if c["file"] == f"{name}.csv")
    model = Model(case["generation"] or inf, case["m"], case["p"], case["error_rate"], accuracy=accuracy)
    assert_mean_error(logliks(read_cross(folder / case["file"]), model), case["loglik"], error_limit(model))


@each_accuracy
@for_models(F3_M0, F6_M0, F3.replace(generation=2), F3, F3.replace(m=2, sex_ratio=3))
def test_long_chromosomes_match_the_unreduced_chain(model, accuracy, assert_mean_error):
    model = model.replace(accuracy=accuracy, error_rate=0.002)
    cross = population(model, lines=30, markers=100, length_cm=120, dominant=0.1)
    expected = unreduced.logliks(weights_of(cross, model), positions(cross), **meioses_of(model))
    assert_mean_error(logliks(cross, model), expected, error_limit(model))


@for_models(
    *(variant for model in (INBRED_M0, F6_M0, INBRED, F3) for variant in (model, high(model))),
    F6,
    INBRED_M0.replace(sex_ratio=3),
    F6_M0.replace(sex_ratio=0.5),
)
def test_few_markers_match_the_master_equation(model, assert_mean_error):
    cross = population(model, lines=100, markers=6, dominant=0.1)
    assert_mean_error(logliks(cross, model), oracle_logliks(cross, model), error_limit(model))
    assert_allclose(
        posteriors(cross, model), oracle_posteriors(cross, model), rtol=0, atol=error_limit(model)
    )


def test_default_inbred_model_is_close_to_high_accuracy(assert_mean_error):
    model = Model(inf)
    cross = population(model, lines=200, markers=200, length_cm=120)
    assert_mean_error(logliks(cross, model), logliks(cross, high(model)), 1e-3)


@for_models(INBRED_M0, high(INBRED_M0), INBRED, high(INBRED), INBRED_M0.replace(sex_ratio=3))
def test_engine_matches_the_schwinger_dyson_solver(model):
    cm = np.array([0, 3, 11, 12, 30, 42, 47, 70, 95, 100.0])
    male = cm * 2 / (1 + model.sex_ratio)
    expected = sd.probabilities(male * model.sex_ratio, male_cm=male, m=model.m, p=model.p)
    found = logliks(cross_of(list(expected.index), cm), model.replace(error_rate=0))
    error = expected @ np.abs(found - np.log(expected))
    assert error <= error_limit(model)


def test_sex_ratio_matters_but_not_which_sex_is_longer():
    cross = population(F6_M0)
    equal, female, male = (logliks(cross, F6_M0.replace(sex_ratio=ratio)) for ratio in (1, 2, 0.5))
    assert_allclose(female, male, rtol=1e-12)
    assert np.abs(female - equal).mean() > 10 * error_limit(F6_M0)


def test_published_posteriors():
    cross = cross_of(["A-AB", "A-HH"], -50 * log(0.8) * np.arange(4))
    found = posteriors(cross, high(F6_M0).replace(error_rate=0))[:, 1]
    expected = [[0.9435704045, 0.0111043402, 0.0453252553], [0.5813830087, 0.2824055109, 0.1362114804]]
    assert_allclose(found, expected, rtol=0, atol=1e-8)


@pytest.mark.parametrize("r", [0.01, 0.05, 0.1, 0.2])
def test_bromans_coincidence(r):
    cross = cross_of(["ABA", "AB-"], -50 * log(1 - 2 * r) * np.arange(3))
    double, single = 2 * np.exp(logliks(cross, high(INBRED_M0).replace(error_rate=0)))
    assert double / single**2 == pytest.approx((3 + 4 * r - 4 * r**2) / (2 + 8 * r - 8 * r**2), rel=1e-7)


@pytest.mark.parametrize("step", [20, 5, 1, 0.1])
def test_midpoint_probability_does_not_depend_on_the_step(step):
    result = genotype_probabilities(cross_of(["AA"], [0, 40]), INBRED_M0.replace(error_rate=0), step=step)
    assert result.at("c1.loc20").loc["L1", "BB"] == pytest.approx(0.1091, abs=5e-5)


@for_models(INBRED_M0, F6_M0, INBRED)
def test_numerical_error_estimates_the_true_error(model):
    cross = cross_of(["".join(line) for line in product("AB-", repeat=5)], [0, 8, 20, 45, 60])
    error = logliks(cross, model) - oracle_logliks(cross, model)
    truth = {
        "loglik_mean": abs(error).mean(),
        "loglik_max": abs(error).max(),
        "loglik_total": abs(error.sum()),
        "probability_max": abs(posteriors(cross, model) - oracle_posteriors(cross, model)).max(),
    }
    assert numerical_error(cross, model).loc["1"].to_dict() == pytest.approx(truth, rel=0.25)


def test_numerical_error_at_high_accuracy_uses_a_finer_chain():
    model = high(INBRED_M0)
    error = numerical_error(population(model, markers=100), model).loc["1", "loglik_mean"]
    assert 0 < error <= error_limit(model)
