"""Likelihoods in place of calls, and maps from physical order."""

import numpy as np
import pytest
from oracles import master_equation
from support import (
    F3,
    F6,
    F6_MARKOV,
    INBRED,
    each_kind_of_model,
    error_limit,
    logliks,
    meioses_of,
    population,
    positions,
    posteriors,
)

import ril_exact as rx
from ril_exact._inference.chromosome import Chromosome


def sequenced(truth, depth, seed=0, read_error=0.005):
    """Poisson reads, with the hard calls that a caller with a flat prior would make."""
    rng = np.random.default_rng(seed)
    share = np.array([read_error, 0.5, 1 - read_error])
    reads = rng.poisson(depth, truth.calls.shape)
    of_b = rng.binomial(reads, share[truth.calls - 1])
    likelihoods = share ** of_b[..., None] * (1 - share) ** (reads - of_b)[..., None]
    return truth.replace(calls=(likelihoods.argmax(axis=2) + 1) * (reads > 0), likelihoods=likelihoods)


@each_kind_of_model
def test_certain_likelihoods_are_hard_calls(model):
    hard = population(model)
    soft = hard.replace(likelihoods=np.vstack([np.ones(3), np.eye(3)])[hard.calls])
    np.testing.assert_allclose(logliks(soft, model), logliks(hard, model), atol=1e-7)
    np.testing.assert_allclose(posteriors(soft, model), posteriors(hard, model), atol=1e-7)
    one, other = (Chromosome.of(cross, "1") for cross in (soft, hard))
    counts = [
        part.evidence.call_counts(solver := part.solver(model), solver.code_counts(*part.sites))[1:4]
        for part in (one, other)
    ]
    np.testing.assert_allclose(*counts, atol=1e-6)


def test_against_the_master_equation():
    model = F3.replace(error_rate=0)
    cross = sequenced(population(model, markers=4, length_cm=40, missing=0), 1.5)
    table = master_equation.genotype_table(positions(cross), **meioses_of(model))
    expected = master_equation.logliks(cross.likelihoods.astype(float), table)
    assert abs(logliks(cross, model) - expected).mean() < error_limit(model)


def test_reads_beat_their_hard_calls_at_low_coverage():
    truth = rx.simulate(F6, lines=150, markers=500, seed=1).truth
    soft = sequenced(truth, 0.5)
    wrong = [
        (rx.impute(cross, F6, correct=correct).cross.calls != truth.calls).mean()
        for cross, correct in ((soft, None), (soft.replace(likelihoods=None), True))
    ]
    assert wrong[0] < 0.5 * wrong[1]


@pytest.mark.parametrize("model", [F3, F6, INBRED])
def test_generation_is_seen_through_low_coverage(model):
    cross = sequenced(rx.simulate(model, lines=400, markers=400, length_cm=400, seed=2).truth, 0.7)
    assert rx.loglik(cross, rx.Model(markov=True)).attrs["model"].generation == model.generation


def test_selection_and_pseudomarkers_carry_the_likelihoods():
    cross = sequenced(population(F6, missing=0), 1)
    part = cross.subset(lines=["L5", "L2"], markers=["m2", "m7"])
    assert np.array_equal(part.likelihoods, cross.likelihoods[[4, 1]][:, [1, 6]])
    gridded = rx.genotype_probabilities(cross, F6, step=3)
    np.testing.assert_allclose(
        gridded.values[:, ~gridded.positions.pseudomarker], posteriors(cross, F6), atol=1e-9
    )
    assert cross.replace(calls=cross.calls).likelihoods is None


def test_ordering_uses_and_keeps_them():
    cross = sequenced(rx.simulate(F6, lines=200, markers=6, length_cm=40, seed=3).truth, 2)
    found = rx.order_markers(
        cross.subset(markers=["m3", "m1", "m6", "m2", "m5", "m4"]), rx.Model(6, markov=True)
    )
    assert list(found.markers.index) == list(cross.markers.index)
    assert np.array_equal(found.cross.likelihoods, cross.likelihoods)


@pytest.mark.parametrize("triple", [(0, 0, 0), (1, -1, 0), (1, np.nan, 0), (np.inf, 1, 1)])
def test_impossible_likelihoods_are_named(triple):
    cross = population(F6)
    likelihoods = np.ones((*cross.calls.shape, 3))
    likelihoods[3, 2] = triple
    with pytest.raises(rx.InputError, match=r"likelihoods\[3, 2\]"):
        cross.replace(likelihoods=likelihoods)


def test_physical_order_alone_gives_an_estimated_map(notes):
    cross = population(F6)
    physical = cross.replace(markers=cross.markers.assign(cm=np.nan, bp=np.arange(20) * 1000))
    imputed = rx.impute(physical, F6_MARKOV).cross
    assert np.array_equal(positions(imputed), positions(rx.estimate_map(physical, F6_MARKOV).cross))
    assert notes("physical order")
    with pytest.raises(rx.InputError, match="no cM position"):
        rx.impute(physical.subset(markers=["m2", "m1", "m3"]), F6_MARKOV)
