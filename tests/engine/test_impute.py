import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import (
    F3,
    F3_M0,
    F6,
    F6_MARKOV,
    INBRED,
    cross_of,
    letters,
    oracle_posteriors,
    population,
    posteriors,
)

from ril_exact import impute, simulate

each_method = pytest.mark.parametrize("method", ["marginal", "sequence", "draw"])


def test_marginal_calls_are_the_oracles_most_probable():
    cross = population(F3_M0, lines=100, markers=6, missing=0.4)
    result, expected = impute(cross, F3_M0, correct=True), oracle_posteriors(cross, F3_M0)
    of_calls = np.take_along_axis(expected, result.cross.calls[..., None] - 1, axis=2)[..., 0]
    assert_allclose(of_calls, expected.max(axis=2), rtol=0, atol=1e-9)
    assert_allclose(result.probability, of_calls, rtol=0, atol=1e-9)


@each_method
def test_gaps_are_filled_and_observed_calls_kept(method):
    model = F6.replace(error_rate=0.05)
    cross = population(model, markers=80)
    before = cross.calls.copy()
    result = impute(cross, model, method=method, seed=0)
    filled = result.cross.calls
    assert_array_equal(cross.calls, before)
    assert_array_equal(filled[before > 0], before[before > 0])
    assert set(filled.ravel()) == {1, 2, 3}
    expected = np.take_along_axis(posteriors(cross, model), filled[..., None] - 1, axis=2)[..., 0]
    assert_allclose(result.probability.loc[cross.lines, cross.markers.index], expected, rtol=0, atol=1e-12)


@each_method
def test_correct_mends_a_lone_call(method):
    cross = cross_of(["AAABAAA"], np.arange(7) / 10)
    assert letters(impute(cross, INBRED, method=method, correct=True, seed=0).cross) == ["AAAAAAA"]


@pytest.mark.parametrize("correct", [False, True])
def test_only_calls_that_reach_the_threshold_change(correct):
    cross = population(F6_MARKOV, markers=40, missing=0.5)
    expected = oracle_posteriors(cross, F6_MARKOV)
    changes = (expected.max(axis=2) >= 0.9) & (correct | (cross.calls == 0))
    filled = impute(cross, F6_MARKOV, threshold=0.9, correct=correct).cross.calls
    assert (filled == 0).any()
    assert_array_equal(filled, np.where(changes, expected.argmax(axis=2) + 1, cross.calls))


def test_a_gap_left_open_reports_its_best_probability():
    result = impute(cross_of(["A-B"], [0, 10, 20]), INBRED, threshold=0.9)
    assert letters(result.cross) == ["A-B"]
    assert result.probability.loc["L1", "m2"] == pytest.approx(0.5)


@each_method
def test_dominant_calls_are_resolved(method):
    cross = cross_of(["ADA", "HDH", "HCH", "BCB"], [0, 0.1, 0.2])
    assert letters(impute(cross, F3, method=method, seed=0).cross) == ["AAA", "HHH", "HHH", "BBB"]


@each_method
def test_a_dominant_call_is_contradicted_only_when_correcting(method):
    cross = cross_of(["BBDBB", "AACAA"], np.arange(5) / 100)
    kept, corrected = (
        letters(impute(cross, F3, method=method, correct=correct, seed=0).cross) for correct in (False, True)
    )
    assert kept[0][2] in "AHD"
    assert kept[1][2] in "BHC"
    assert corrected == ["BBBBB", "AAAAA"]


@each_method
def test_heterozygous_calls_under_an_inbred_model(method, notes):
    cross = cross_of(["AH-A"], [0, 0.1, 0.2, 0.3])
    assert letters(impute(cross, INBRED, method=method, seed=0).cross) == ["AHAA"]
    assert notes("leaves out 1 heterozygous call.")
    assert letters(impute(cross, INBRED, method=method, correct=True, seed=0).cross) == ["AAAA"]


def test_probability_can_be_left_out():
    cross = population(F6)
    lean = impute(cross, F6, threshold=0.8, probability=False)
    assert lean.probability is None
    assert_array_equal(lean.cross.calls, impute(cross, F6, threshold=0.8).cross.calls)


def test_guessing_a_whole_chromosome_is_noted(notes):
    cross = cross_of(["AAAA", "AA--"], [0, 10, 0, 10], chr=list("1122"))
    assert letters(impute(cross, INBRED, threshold=0.6).cross) == ["AAAA", "AA--"]
    assert not notes("guess")
    impute(cross, INBRED)
    assert notes("guess there: L2.")


def test_probabilities_are_calibrated_on_simulated_lines():
    simulation = simulate(F6, lines=1000, markers=40, missing=0.4, seed=0)
    result, masked = impute(simulation.cross, F6), simulation.cross.calls == 0
    right = (result.cross.calls == simulation.truth.calls)[masked].mean()
    assert right == pytest.approx(result.probability.to_numpy()[masked].mean(), abs=0.01)
    assert right > 0.9
