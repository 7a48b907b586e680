"""The parts of learning, each against a textbook calculation."""

from math import inf

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import markov
from oracles.calls import emission_weights
from scipy.optimize import minimize
from scipy.stats import betabinom
from support import logliks, with_map

from ril_exact import Model, simulate
from ril_exact._genetics.scheme import F2, scheme_named
from ril_exact._hmm.markov.chain import MarkovChain
from ril_exact._hmm.markov.passes import Passes, normalised
from ril_exact._hmm.simd import padded
from ril_exact._inference.chromosome import Chromosome
from ril_exact._inference.regularising import regularised
from ril_exact._inference.smoothing import Smoothing, shared
from ril_exact._inference.track import Track
from ril_exact._linkage.phase import sites_to_swap
from ril_exact._linkage.two_point import Doses, links, neighbour_links
from ril_exact._observation import signals
from ril_exact._observation.site_faults import explanations, site_logliks

rng = np.random.default_rng(0)


@pytest.mark.parametrize("generation", [2, 5, inf])
@pytest.mark.parametrize("sites", [1, 2, 300])
@pytest.mark.parametrize("segment", [1, 23, 1000])
def test_messages_against_the_textbook(generation, sites, segment, monkeypatch):
    for name in ("WHOLE_CELLS", "_SEGMENT_CELLS"):
        monkeypatch.setattr(f"ril_exact._hmm.markov.passes.{name}", 32 * segment)
    weights, gaps = rng.random((21, sites, 3)) ** 8 + 1e-9, rng.exponential(0.05, sites - 1)
    counted, chain = rng.random(21), MarkovChain(scheme_named(None, generation))

    def oracle(gaps):
        return markov.forward_backward(weights, 100 * np.cumsum([0, *gaps]), generation)

    emissions = padded(weights.transpose(1, 2, 0) - 1) + 1
    emissions = np.ascontiguousarray(emissions)
    passes = Passes(emissions, chain, gaps)
    loglik, posterior = oracle(gaps)
    assert_allclose(passes.logliks()[:21], loglik, rtol=1e-6)
    others = np.concatenate([part.copy() for _, part in passes.others()][::-1])
    ahead, behind = passes.messages(np.arange(sites)[::-1])
    for seen in (others, (ahead * behind)[::-1]):
        assert_allclose(normalised(seen * emissions)[..., :21].transpose(2, 0, 1), posterior, atol=1e-5)
    gradient = passes.gradient(padded(counted))
    for gap in range(0, sites - 1, 70):
        step = 1e-4 * gaps * (np.arange(sites - 1) == gap)
        slope = (oracle(gaps + step)[0] - oracle(gaps - step)[0]) @ counted / (2 * step[gap])
        assert gradient[gap] == pytest.approx(slope, rel=1e-4)


def test_a_fit_in_segments_reaches_the_maximum_of_the_textbook_likelihood(monkeypatch):
    model = Model(6, error_rate=0.01, markov=True)
    cross = simulate(model, lines=32, markers=12, length_cm=60, missing=0.2, seed=1).cross
    weights = emission_weights(cross.calls, 0.01, inbred=False)
    for name in ("WHOLE_CELLS", "_SEGMENT_CELLS"):
        monkeypatch.setattr(f"ril_exact._hmm.markov.passes.{name}", 32 * 3)
    track = Track.of(Chromosome.of(cross, "1"), model, np.ones(11))
    fitted = track.fitted(np.full(11, 0.01), Smoothing(strength=1e-9), 300)

    def loss(log_gaps):
        return -markov.forward_backward(weights, 100 * np.cumsum([0, *np.exp(log_gaps)]), 6)[0].sum()

    assert_allclose(fitted, np.exp(minimize(loss, np.full(11, -3.0)).x), atol=2e-4)


def test_steering_finds_the_map_of_exact_passes():
    """So dense that runs of sites are pooled."""
    model = Model(6, error_rate=0.01)
    made = simulate(model, lines=64, markers=2000, length_cm=100, missing=0.7, seed=1)
    chromosome = Chromosome.of(made.cross, "1")
    track, solver = Track.of(chromosome, model, np.ones(1999)), chromosome.solver(model)
    start = track.fitted(np.full(1999, 5e-4), Smoothing(), 20)
    assert len(track.pooled(start.sum())[1]) < 1000
    exact = track.fitted(start, Smoothing(), 3, lambda gaps: solver.slopes(chromosome.columns, gaps).gradient)
    steered = regularised(track, model, start, Smoothing(), is_settled=True).cumsum()
    unsteered = track.fitted(start, Smoothing(), 3).cumsum()
    assert abs(steered - exact.cumsum()).max() < min(0.005, abs(unsteered - exact.cumsum()).max() / 2)
    # Both could be wrong alike. Sharing keeps the length, so no stretching may raise the likelihood.
    scales = [0.97, 1, 1.03]
    stretched = [
        logliks(with_map(made.cross, 100 * scale * np.append(0, steered)), model).sum() for scale in scales
    ]
    assert np.argmax(stretched) == 1
    changes = np.count_nonzero(np.diff(made.truth.calls)) / 64
    assert steered[-1] == pytest.approx(changes * 1e-6 / (1 - np.trace(markov.two_locus(1e-4, 6))), rel=0.1)


def test_reads_are_beta_binomial():
    reads = rng.poisson(2, (6, 9, 2)).astype(np.uint16)
    found, share = signals.of_reads(reads, 0.01), 0.01 + 0.98 * signals.SHARES
    expected = betabinom.pmf(reads[..., 1:], reads.sum(axis=2, keepdims=True), 24 * share, 24 * (1 - share))
    expected = np.maximum(expected / expected.max(axis=2, keepdims=True), signals.LEAST)
    assert_allclose(found.table[found.codes.T], expected, rtol=1e-8)
    assert np.array_equal(found.codes.T == 0, reads.sum(axis=2) == 0)


def test_likelihoods_are_kept_to_about_a_hundredth():
    values = rng.random((6, 9, 3)).astype(np.float32) ** 5
    values /= values.max(axis=2, keepdims=True)
    found = signals.of_likelihoods(values)
    assert_allclose(found.table[found.codes.T][..., signals.PURE], values, rtol=0.011, atol=signals.LEAST)


@pytest.mark.parametrize("lines", [1, 40, 700])
def test_site_logliks_against_a_direct_sum(lines):
    found, known = (
        signals.of_reads(rng.poisson(1, (lines, 4, 2)).astype(np.uint16), 0.005),
        explanations(F2, 0.3),
    )
    genotypes = rng.dirichlet([0.3, 0.1, 0.3], (4, lines)).transpose(0, 2, 1)
    expected = np.log(np.einsum("sgl,xgk,slk->sxl", genotypes, known.weights, found.table[found.codes])).sum(
        axis=2
    )
    assert_allclose(
        site_logliks(found, padded(genotypes), np.zeros(4), known)[:, :-1], expected[:, :-1], atol=1e-8
    )


def test_sharing_keeps_the_length_and_a_wide_gap_and_follows_the_spacing():
    gaps, spacing = np.zeros(40), np.tile([1.0, 9.0], 20)
    gaps[[5, 14, 30]] = 0.005, 0.3, 0.005
    smooth = shared(gaps, 200, spacing, Smoothing(strength=1, power=1))
    assert smooth.sum() == pytest.approx(gaps.sum(), rel=1e-6)
    assert smooth[14] == pytest.approx(0.3, abs=1 / 200)
    assert smooth.min() > 1e-6
    assert smooth[21] / smooth[20] == pytest.approx(9, rel=0.1)


@pytest.mark.parametrize(
    ("odds", "expected"),
    [([inf, 0, 0, 0], "0110"), ([0, inf, 0, 0], "1001"), ([inf, inf, 0, 0], "0010"), ([1, 1, 3, 1], "1001")],
)
def test_phase_follows_links_and_the_surest_sites(odds, expected):
    line = rng.choice([1, 3], 60)
    calls = np.column_stack([line, 4 - line, 4 - line, line]).astype(np.uint8)
    calls[:4, 1] = 0  # so that site 2 leans on site 0
    assert "".join(map(str, sites_to_swap(neighbour_links(calls, F2), np.array(odds, float)) * 1)) == expected


def test_links_with_neighbours_reach_across_strips():
    calls = simulate(Model(2), lines=500, markers=450, missing=0.3, seed=1).cross.calls
    spins, found = Doses.of_calls(calls, F2).centred, neighbour_links(calls, F2, reach=3)
    for offset in (1, 2, 3):
        assert_allclose(
            found[:, offset - 1], np.pad(links(spins, spins).diagonal(offset), (0, offset)), atol=1e-3
        )
