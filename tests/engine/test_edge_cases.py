"""Degenerate maps, sparse data and extreme models."""

from math import inf, log

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracles import markov, unreduced
from support import (
    F3,
    F3_M0,
    F6,
    F6_M0,
    INBRED,
    INBRED_M0,
    cross_of,
    each_kind_of_model,
    error_limit,
    for_models,
    letters,
    logliks,
    meioses_of,
    oracle_logliks,
    population,
    positions,
    posteriors,
    weights_of,
    with_map,
)

from ril_exact import InputError, Model, impute, loglik


def single_locus_logliks(cross, model):
    """Lines x markers, as if each marker stood alone."""
    return np.log(weights_of(cross, model) @ markov.prior(model.generation))


@for_models(INBRED_M0, INBRED, F6)
def test_tied_markers_match_the_master_equation(model):
    cross = cross_of(["AAABBB", "ABABBA", "A-BD-C", "BBBBAA"], [0, 0, 10, 10, 10, 25])
    assert_allclose(logliks(cross, model), oracle_logliks(cross, model), rtol=0, atol=error_limit(model))
    values = posteriors(cross, model)
    assert_allclose(values[:, 2], values[:, 4], rtol=0, atol=1e-12)


@each_kind_of_model
@pytest.mark.parametrize("run", [5, 50, 400])
def test_a_long_tied_run_with_a_crossover_inside(model, run):
    model = model.replace(error_rate=1e-4)
    cross = cross_of(["A" * run + "B" * (run + 1), "B" * (run + 1) + "A" * run], np.zeros(2 * run + 1))
    with np.errstate(divide="ignore"):
        by_genotype = np.log(weights_of(cross, model)).sum(axis=1) + np.log(markov.prior(model.generation))
    expected = np.logaddexp.reduce(by_genotype, axis=1)
    assert_allclose(logliks(cross, model), expected, rtol=1e-9)
    chances = np.exp(by_genotype - expected[:, None])[:, None].repeat(2 * run + 1, axis=1)
    assert_allclose(posteriors(cross, model), chances, rtol=0, atol=1e-9)


@each_kind_of_model
@pytest.mark.parametrize("method", ["marginal", "sequence", "draw"])
def test_imputing_a_long_tied_run_follows_the_majority(model, method):
    cross = cross_of(["A" * 200 + "-" + "B" * 300], np.zeros(501))
    assert letters(impute(cross, model, method=method, seed=0).cross)[0][200] == "B"


@each_kind_of_model
@pytest.mark.parametrize("gap_cm", [1e-6, 1e-10, 1e-14])
def test_a_crossover_in_a_tiny_gap_follows_the_map_expansion(model, gap_cm):
    cross = cross_of(["AB", "AH"] if model.generation < inf else ["AB"], [0, gap_cm])
    chances = np.exp(logliks(cross, model.replace(error_rate=0)))
    # Haplotypes switch 2 - 2^(2 - t) times per Morgan.
    # Two pairs are like AB and switch both haplotypes; four are like AH and switch one.
    switches = 2 * chances.sum()
    assert switches / (gap_cm / 100) == pytest.approx(2 - 2 ** (2 - model.generation), rel=5e-3)


@each_kind_of_model
def test_tiny_gaps_approach_ties(model):
    cross = population(model, length_cm=10)
    tied = positions(cross).round()
    apart = with_map(cross, tied + 1e-12 * np.arange(len(tied)))
    assert_allclose(logliks(apart, model), logliks(with_map(cross, tied), model), rtol=0, atol=1e-6)


@each_kind_of_model
@pytest.mark.parametrize("gap_cm", [2e3, 1e5, 1e8])
def test_huge_gaps_make_markers_independent(model, gap_cm):
    cross = with_map(population(model, markers=5), gap_cm * np.arange(5))
    assert_allclose(logliks(cross, model), single_locus_logliks(cross, model).sum(axis=1), rtol=0, atol=1e-6)


@each_kind_of_model
def test_one_marker_chromosomes(model):
    cross = cross_of(["AB", "H-", "DC"], [3, 0], chr=["1", "2"])
    assert_allclose(loglik(cross, model), single_locus_logliks(cross, model), rtol=0, atol=1e-12)
    for method in ("marginal", "sequence", "draw"):
        assert "-" not in "".join(letters(impute(cross, model, method=method, seed=0).cross))


@each_kind_of_model
@pytest.mark.parametrize("lines", [["---"], ["---", "A-B"]], ids=["alone", "with others"])
def test_a_line_with_no_calls_gets_the_prior(model, lines):
    cross = cross_of(lines, [0, 10, 30])
    assert logliks(cross, model)[0] == pytest.approx(0, abs=1e-12)
    assert_allclose(posteriors(cross, model)[0], [markov.prior(model.generation)] * 3, rtol=0, atol=1e-12)


@for_models(INBRED, F6)
def test_a_very_long_chromosome_does_not_underflow(model):
    cross = with_map(population(model, lines=2, markers=3000, length_cm=9000), 2e3 * np.arange(3000))
    expected = single_locus_logliks(cross, model).sum(axis=1)
    assert expected.max() < log(np.finfo(float).tiny)
    assert_allclose(logliks(cross, model), expected, rtol=1e-9)


@for_models(
    *(F6_M0.replace(generation=t) for t in (2, 3, 4, 5, 7, 10, 15, 20, 30)), F6.replace(generation=30)
)
def test_early_and_late_generations(model):
    cross = population(model, lines=60, markers=5)
    assert np.abs(logliks(cross, model) - oracle_logliks(cross, model)).mean() <= error_limit(model)


def test_heterozygous_runs_at_f10():
    model = Model(10, m=0, error_rate=0)
    cross = cross_of(["AHHB", "HHHH", "HAAH"], [0, 5, 8, 20])
    assert_allclose(logliks(cross, model), oracle_logliks(cross, model), rtol=0, atol=error_limit(model))


def test_interference_that_every_crossover_escapes_is_none():
    cross = population(F3_M0)
    assert_array_equal(logliks(cross, F3.replace(p=1)), logliks(cross, F3_M0))


def test_strong_interference_with_no_escape():
    model = Model(2, m=10, p=0, error_rate=0.002)
    cross = population(model, markers=60)
    expected = unreduced.logliks(weights_of(cross, model), positions(cross), **meioses_of(model))
    assert np.abs(logliks(cross, model) - expected).mean() <= error_limit(model)


@each_kind_of_model
def test_a_conflict_at_error_rate_zero_names_the_line_and_markers(model):
    cross = cross_of(["AAAAA", "AA-BB"], [0, 7, 7, 7, 9], chr="4")
    with pytest.raises(InputError, match=r"Line L2 .* 7 cM on chromosome 4 \(m2 = A, m4 = B\)"):
        loglik(cross, model.replace(error_rate=0))


def test_tied_calls_that_admit_a_common_genotype_do_not_conflict():
    model = F6.replace(error_rate=0)
    assert logliks(cross_of(["DC", "H-"], [0, 0]), model) == pytest.approx([log(1 / 32)] * 2)
    assert logliks(cross_of(["AH"], [0, 0]), INBRED.replace(error_rate=0)) == pytest.approx([log(1 / 2)])
    with pytest.raises(InputError, match="m1 = D, m2 = C, m3 = A"):
        loglik(cross_of(["DCA"], [0, 0, 0]), model)
