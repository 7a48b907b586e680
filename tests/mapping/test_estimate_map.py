import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracles.fitting import best_map
from support import (
    F3_M0,
    F6,
    F6_MARKOV,
    INBRED,
    INBRED_M0,
    INBRED_MARKOV,
    cross_of,
    each_kind_of_model,
    for_models,
    high,
    logliks,
    marker_table,
    oracle_logliks,
    population,
    positions,
    with_map,
)

from ril_exact import estimate_map, simulate


def fitted_cm(cross, model):
    return positions(estimate_map(cross, model).cross)


@for_models(high(INBRED_M0), F3_M0, high(INBRED), INBRED_MARKOV, F6_MARKOV)
def test_agrees_with_a_generic_optimiser_on_the_oracle(model):
    cross = population(model, lines=80, markers=10 if model.markov else 4, length_cm=60, dominant=0.1)
    cm, best = best_map(lambda cm: oracle_logliks(cross, model, cm).sum(), len(cross.markers))
    fit = estimate_map(with_map(cross, np.nan), model)
    assert_allclose(positions(fit.cross), cm, rtol=0, atol=0.05)
    assert fit.chromosomes.loc["1", "loglik"] == pytest.approx(best, abs=1e-3)


@for_models(INBRED_M0, INBRED_MARKOV)
def test_two_markers_follow_haldane_and_waddington(model):
    r = 0.2 / (2 * (1 - 0.2))
    cross = cross_of(["AA"] * 40 + ["BB"] * 40 + ["AB"] * 20, [0, 0])
    assert fitted_cm(cross, model.replace(error_rate=0))[1] == pytest.approx(
        -50 * np.log(1 - 2 * r), abs=0.01
    )


@for_models(INBRED, F6)
def test_recovers_a_simulated_map(model):
    cm = np.array([0, 2, 12, 12, 17, 37, 40, 55, 63, 80])
    cross = simulate(model, lines=3000, markers=marker_table(cm), missing=0.2, seed=0).cross
    found = fitted_cm(with_map(cross, np.nan), model)
    # About four standard errors of a count of crossovers.
    assert (abs(np.diff(found) - np.diff(cm)) < 0.2 + 0.75 * np.sqrt(np.diff(cm))).all()
    assert found[-1] == pytest.approx(80, rel=0.06)


@each_kind_of_model
def test_no_nearby_map_is_better(model):
    cross = population(model, lines=100, markers=40, missing=0.4)
    gaps = np.diff(fitted_cm(cross, model))

    def total(gaps):
        return logliks(with_map(cross, np.cumsum([0, *gaps])), model).sum()

    shifts = 0.05 * np.vstack([np.eye(len(gaps)), -np.eye(len(gaps))])
    assert max(total(np.maximum(gaps + shift, 0)) for shift in shifts) <= total(gaps) + 1e-5
    assert total(gaps) > logliks(cross, model).sum()


def test_summary_describes_the_fitted_cross():
    cross = simulate(F6, lines=60, markers=6, chromosomes=2, missing=0.1, seed=0).cross
    cross = cross.replace(markers=cross.markers.assign(cm=cross.markers["cm"] + 5, bp=np.arange(12)))
    fit = estimate_map(cross, F6)
    assert_array_equal(fit.cross.calls, cross.calls)
    assert list(fit.markers["bp"]) == list(range(12))
    assert positions(cross)[0] == 5
    for name in ("1", "2"):
        part = fit.cross.subset(chr=name)
        assert positions(part)[0] == 0
        expected = {"markers": 6, "length_cm": positions(part)[-1], "loglik": logliks(part, F6).sum()}
        assert fit.chromosomes.loc[name].to_dict() == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    "cm", [np.nan, 0, -np.arange(8), 1e6 * np.arange(8), [0, 1, np.nan, 3, 4, 5, 6, 7]], ids=str
)
@pytest.mark.parametrize("error_rate", [0, 0.01])
def test_old_positions_are_not_needed(cm, error_rate):
    model = INBRED.replace(error_rate=error_rate)
    cross = population(model, lines=100, markers=8)
    assert_allclose(fitted_cm(with_map(cross, cm), model), fitted_cm(cross, model), rtol=0, atol=0.05)


@for_models(INBRED, F6)
def test_untyped_markers_go_between_their_neighbours(model):
    cross = population(model, lines=100, markers=8)
    calls = cross.calls.copy()
    calls[:, [0, 3, 4, 7]] = 0
    a, b, c, d = fitted_cm(cross.subset(markers=["m2", "m3", "m6", "m7"]), model)
    expected = [a, a, b, (2 * b + c) / 3, (b + 2 * c) / 3, c, d, d]
    assert_allclose(fitted_cm(cross.replace(calls=calls), model), expected, rtol=0, atol=1e-9)


@each_kind_of_model
def test_identical_markers_are_tied(model):
    cross = cross_of(["AAA"] * 20 + ["BBB"] * 20 + ["AAB"] * 5, [0, 10, 20])
    found = fitted_cm(cross, model)
    assert found[1] == pytest.approx(0, abs=1e-4)
    assert found[2] > 1


@each_kind_of_model
@pytest.mark.parametrize(
    "lines", [["AAAA", "AABB", "BBAA", "BBBB"], ["AABB", "BBAA"]], ids=["free", "swapped"]
)
def test_unlinked_markers_are_far_apart_and_noted(model, lines, notes):
    gaps = np.diff(fitted_cm(cross_of(lines * 20, [0, 1, 2, 3]), model))
    assert 100 < gaps[1] <= 500 + 1e-6
    assert notes("Little or no linkage between m2 and m3 (chromosome 1)")


def test_an_ordinary_fit_has_no_warning(notes):
    estimate_map(population(INBRED, lines=100), INBRED)
    assert not notes("linkage") + notes("still changing")


@each_kind_of_model
@pytest.mark.parametrize("lines", [["A", "B"], ["---", "---"], ["-A-", "-B-"], ["AAA"]], ids="/".join)
def test_without_evidence_of_crossovers_the_length_is_zero(model, lines):
    cross = cross_of(lines, np.full(len(lines[0]), np.nan))
    fit = estimate_map(cross, model)
    assert_allclose(positions(fit.cross), 0, atol=1e-3)
    expected = logliks(with_map(cross, 0), model).sum()
    assert fit.chromosomes.loc["1", "loglik"] == pytest.approx(expected, abs=1e-5)
