"""The search's own single-precision pass, against the library's likelihood of whole maps."""

from dataclasses import replace

import numpy as np
import pytest
from support import F6_MARKOV, INBRED_MARKOV, cross_of, for_models, logliks, population, positions

from ril_exact import Model, estimate_map
from ril_exact._inference.chromosome import Chromosome
from ril_exact.mapping._order.arrangement import Arrangement
from ril_exact.mapping._order.reinsertion import trial_sites
from ril_exact.mapping._order.walk import GREEDY, Walk
from ril_exact.model import scheme_of

BC1F4 = Model(design="BC1F4", error_rate=0.01, markov=True)
each_scheme = for_models(INBRED_MARKOV, F6_MARKOV, BC1F4)


def walk_of(cross, model):
    return Walk(Chromosome.of(cross, "1").solver(model), np.arange(len(cross.markers)))


def arranged(cm):
    return Arrangement(np.arange(len(cm)), cm / 100)


def loglik_of(calls, cm, model):
    order = np.argsort(cm, kind="stable")
    return logliks(cross_of(calls[:, order], cm[order]), model).sum()


def gain(walk, new, old):
    return np.subtract(*(walk.refitted(arranged(cm), 0, passes=0).loglik for cm in (new, old)))


@each_scheme
@pytest.mark.parametrize("lines", [3, 75])
def test_maps_differ_as_their_likelihoods_do(model, lines):
    cross = population(model, lines=lines, dominant=0.2)
    cm = positions(cross)
    for other in (cm / 3, 4 * cm, np.round(cm, -1), np.random.default_rng(0).permutation(cm)):
        expected = loglik_of(cross.calls, other, model) - loglik_of(cross.calls, cm, model)
        assert gain(walk_of(cross, model), other, cm) == pytest.approx(expected, abs=0.01)


def test_each_line_keeps_its_own_scheme():
    models = [BC1F4, F6_MARKOV.replace(generation=3), F6_MARKOV]
    parts = [population(model, lines=11) for model in models]
    cm, rows = positions(parts[0]), np.random.default_rng(0).permutation(33)
    cross = cross_of(np.concatenate([part.calls for part in parts])[rows], cm)
    schemes = np.array([scheme_of(models[row // 11]) for row in rows], object)
    walk = Walk(replace(Chromosome.of(cross, "1"), schemes=schemes).solver(F6_MARKOV), np.arange(20))
    expected = sum(
        loglik_of(part.calls, 3 * cm, model) - loglik_of(part.calls, cm, model)
        for part, model in zip(parts, models, strict=True)
    )
    assert gain(walk, 3 * cm, cm) == pytest.approx(expected, abs=0.01)


@each_scheme
def test_refitting_reaches_the_likeliest_distances(model):
    cross = population(model, lines=150, markers=8)
    fitted = walk_of(cross, model).refitted(arranged(np.arange(8.0)), 0.001, passes=500)
    best = estimate_map(cross, model).chromosomes["loglik"].sum()
    assert loglik_of(cross.calls, 100 * fitted.places, model) == pytest.approx(best, abs=0.02)


def test_a_marker_is_drawn_by_its_likelihood_and_the_length_of_map():
    cross = population(INBRED_MARKOV, lines=12, markers=5, length_cm=40)
    cm, walk, rng = np.array([0.0, 2, 12, 20, 40]), walk_of(cross, INBRED_MARKOV), np.random.default_rng(0)
    sites = trial_sites(cm / 100)
    # Under the Markov model even a site with no calls matters, so the trial sites are there too.
    calls = np.pad(cross.calls, ((0, 0), (0, len(sites))))
    maps = (np.r_[cm[:4], 100 * at, 100 * sites] + 200 for at in sites)
    fits = np.array([loglik_of(calls, places, INBRED_MARKOV) for places in maps])
    lengths = np.minimum((np.r_[sites[1:], sites[-1]] - np.r_[sites[0], sites[:-1]]) / 2, 0.03)
    odds = np.exp(fits - fits.max()) * lengths

    def moved(power):
        return walk.moved(arranged(cm), [np.array([4])], rng, power, fits=0, anywhere=True)

    drawn = np.array([moved(1.0).arrangement.places[4] for _ in range(4000)])
    shares = (drawn[:, None] < sites + 1e-9).mean(axis=0)
    assert shares == pytest.approx(odds.cumsum() / odds.sum(), abs=0.03)
    greedy = moved(GREEDY)
    assert greedy.arrangement.places[4] == pytest.approx(sites[fits.argmax()])
    calls[:, 4] = 0
    apart = loglik_of(calls, np.r_[cm, 100 * sites] + 200, INBRED_MARKOV)
    apart += loglik_of(cross.calls[:, 4:], cm[4:], INBRED_MARKOV)
    assert greedy.linkage[4] == pytest.approx(fits.max() - apart, abs=0.01)
