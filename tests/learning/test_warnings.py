"""A result that cannot be right says so, in every analysis."""

import numpy as np
import pytest
from support import INBRED_MARKOV as MODEL, with_map

import ril_exact as rx

ANALYSES = {
    "loglik": rx.loglik,
    "impute": rx.impute,
    "probs": rx.genotype_probabilities,
    "draws": rx.draw_genotypes,
    "error_lods": rx.error_lods,
    "numerical_error": rx.numerical_error,
    "map": rx.estimate_map,
    "fit": rx.fit_model,
    "support": rx.marker_support,
    "drop_one": rx.drop_one_marker,
    "ripple": lambda cross, model: rx.ripple(cross, model, window=2),
    "orders": lambda cross, model: rx.compare_orders(cross, [], model),
    "try": lambda cross, model: rx.try_positions(cross, "m1", model),
    "place": lambda cross, model: rx.place_markers(cross, model, markers=["m1"]),
}
each_analysis = pytest.mark.parametrize("analyse", ANALYSES.values(), ids=ANALYSES)


@pytest.fixture
def cross():
    return rx.simulate(MODEL, lines=80, markers=40, length_cm=60, missing=0.05, seed=1).cross


@each_analysis
def test_sound_data_give_no_warning(cross, analyse, notes):
    analyse(cross, MODEL)
    assert not notes("Warning")


@each_analysis
def test_neighbours_out_of_phase(cross, analyse, notes):
    cross.calls[:, 20:] = np.array([0, 3, 2, 1])[cross.calls[:, 20:]]
    analyse(cross, MODEL)
    assert "--parents" in notes("out of phase")[0]


@each_analysis
def test_a_chromosome_that_is_far_too_long(cross, analyse, notes):
    cross.calls[:, 1::3] = np.random.default_rng(0).choice([1, 3], cross.calls[:, 1::3].shape)
    analyse(with_map(cross, 100.0 * np.arange(40)), MODEL)
    assert "--error-rate" in notes("longer than a real one")[0]


@pytest.mark.parametrize("name", ["loglik", "impute", "probs", "map"])
def test_a_line_that_switches_too_often(name, notes):
    cross = rx.simulate(MODEL, lines=80, markers=200, length_cm=60, seed=1).cross
    cross.calls[6] = np.random.default_rng(0).choice([1, 3], 200)
    ANALYSES[name](cross, MODEL)
    assert "1 line of 80 (L7)" in notes("switch between A and B")[0]


def test_calls_kept_against_the_evidence_point_to_correct(notes):
    cross = rx.simulate(MODEL.replace(error_rate=0.05), lines=40, markers=400, seed=1).cross
    rx.impute(cross, rx.Model(markov=True), correct=True)
    assert not notes("Warning")
    rx.impute(cross, rx.Model(markov=True))
    assert "--correct" in notes("switch between A and B")[0]


def test_an_order_that_is_wrong_throughout(notes):
    cross = rx.simulate(MODEL, lines=100, markers=100, chromosomes=3, seed=1).cross
    shuffled = cross.calls[:, np.random.default_rng(0).permutation(300)]
    rx.impute(cross.replace(calls=shuffled, markers=cross.markers.assign(cm=np.nan, bp=np.arange(300))))
    assert notes("`ril-exact build`") or notes("`ril-exact order`")


def test_one_break_of_phase_in_a_large_cross(notes):
    cross = rx.simulate(MODEL, lines=200, markers=5000, seed=1).cross
    cross.calls[:, :100] = 4 - cross.calls[:, :100]
    rx.loglik(cross, MODEL)
    assert notes("1 of 4,999 linked neighbours")
