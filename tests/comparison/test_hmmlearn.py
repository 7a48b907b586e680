"""The hmmlearn models against the engine and the oracles."""

from math import inf

import numpy as np
import pytest
from oracles import master_equation
from support import (
    F3_M0,
    F6_M0,
    F6_MARKOV,
    INBRED_MARKOV,
    assert_frequencies,
    cross_of,
    error_limit,
    for_models,
    high,
    logliks,
    oracle_logliks,
    oracle_posteriors,
    population,
    posteriors,
    sequence_counts,
    with_map,
)

from ril_exact import InputError, Model, grid_hmm, markov_hmm, simulate
from ril_exact.comparison.hmm import baum_welch_predictions


@pytest.mark.parametrize("markers", [1, 25])
@for_models(
    INBRED_MARKOV,
    F6_MARKOV,
    Model(2, error_rate=0, markov=True),
    Model(3, error_rate=0.02, markov=True, het_miscall_rate=0.2),
    Model(4, error_rate=0.02, markov=True, hets_blanked=True, missing_rate=0.2),
)
def test_markov_hmm_matches_the_engine(model, markers):
    cross = population(model, markers=markers, dominant=0.1)
    export = markov_hmm(cross, model)
    np.testing.assert_allclose(export.loglik(cross.calls), logliks(cross, model), rtol=0, atol=1e-8)
    np.testing.assert_allclose(export.probabilities(cross.calls), posteriors(cross, model), rtol=0, atol=1e-8)


@pytest.mark.parametrize("generation", [2, 3, 6, 11, 30, inf])
def test_markov_hmm_with_tied_and_unlinked_markers(generation):
    model = F6_MARKOV.replace(generation=generation)
    cross = population(F6_MARKOV, markers=6)
    cross = with_map(cross, [0, 0, 1e-7, 5, 5, 900])
    np.testing.assert_allclose(
        markov_hmm(cross, model).loglik(cross.calls), logliks(cross, model), rtol=0, atol=1e-8
    )


def test_markov_hmm_takes_the_chromosome_asked_for():
    cross = population(F6_MARKOV, markers=8)
    cross = cross.replace(markers=cross.markers.assign(chr=list("11122222")))
    second = cross.subset(chr="2")
    np.testing.assert_allclose(
        markov_hmm(cross, F6_MARKOV, chr=2).loglik(second.calls), oracle_logliks(second, F6_MARKOV)
    )


@for_models(
    F3_M0, F6_M0, Model(2, error_rate=0.01), Model(3, 1, 0.3, 0.01, sex_ratio=2), F3_M0.replace(sex_ratio=3)
)
def test_grid_hmm_matches_the_master_equation(model):
    sites = np.array([0, 1, 4, 9])
    cross = with_map(population(model, lines=20, markers=4, dominant=0.1), 2.5 * sites)
    calls = np.zeros((20, 10), int)
    calls[:, sites] = cross.calls
    export = grid_hmm(model, step=2.5)
    np.testing.assert_allclose(export.loglik(calls), oracle_logliks(cross, model), rtol=0, atol=1e-9)
    np.testing.assert_allclose(
        export.probabilities(calls)[:, sites], oracle_posteriors(cross, model), rtol=0, atol=1e-9
    )


@for_models(high(F6_M0), high(Model(2, error_rate=0.01)))
def test_grid_hmm_matches_the_engine_on_a_long_chromosome(model):
    cross = simulate(model, lines=30, markers=51, missing=0.2, seed=1).cross
    difference = grid_hmm(model, step=2).loglik(cross.calls) - logliks(cross, model)
    assert abs(difference).mean() < error_limit(model)


def test_states_sampled_from_grid_hmm_are_real_lines():
    export, random = grid_hmm(F3_M0, step=20), np.random.RandomState(0)
    states = np.array([export.hmm.sample(3, random_state=random)[1] for _ in range(1500)])
    assert_frequencies(
        sequence_counts(export.genotype_of_state[states] + 1), master_equation.genotype_table([0, 20, 40], 3)
    )


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (Model(), "finite generation"),
        (F6_MARKOV, "finite generation"),
        (Model(11, 0), "2,047"),
        (Model(3), "10,000"),
    ],
)
def test_grid_hmm_refuses(model, message):
    with pytest.raises(InputError, match=message):
        grid_hmm(model)


def test_markov_hmm_refuses_too_many_markers():
    with pytest.raises(InputError, match="at most 500 markers"):
        markov_hmm(cross_of(["A" * 501], np.arange(501)), F6_MARKOV)


@for_models(INBRED_MARKOV, F6_MARKOV.replace(generation=3))
def test_baum_welch_learns_an_even_map(model):
    """There the true model is one of those that it can learn."""
    made = simulate(model, lines=100, markers=30, length_cm=60, missing=0.3, seed=2)
    (predicted,) = baum_welch_predictions([made.cross.calls], model, 0)
    gaps = made.cross.calls == 0
    predicted = predicted[gaps] / predicted[gaps].sum(axis=1, keepdims=True)
    assert abs(predicted - posteriors(made.cross, model)[gaps]).mean() < 0.02
