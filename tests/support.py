"""Models and small populations that the engine's tests share."""

from math import inf

import numpy as np
import pandas as pd
import pytest
from oracles import markov, master_equation
from oracles.calls import emission_weights
from raw_calls import sequenced
from scipy.stats import binom

from ril_exact import Cross, Model, genotype_probabilities, loglik, simulate

# Each distinct generation, m, p, sex ratio and accuracy costs a chain, so tests share these.
INBRED = Model(inf, error_rate=0.01)
F3 = Model(3, error_rate=0.01)
F6 = Model(6, error_rate=0.01)
INBRED_M0 = INBRED.replace(m=0, p=0)
F3_M0 = F3.replace(m=0, p=0)
F6_M0 = F6.replace(m=0, p=0)
INBRED_MARKOV = INBRED.replace(markov=True)
F6_MARKOV = F6.replace(markov=True)


def label(model):
    kind = "markov" if model.markov else f"m{model.m}-{model.accuracy}"
    return f"F{model.generation}-{kind}" + (f"-sexes{model.sex_ratio:g}" if model.sex_ratio != 1 else "")


def for_models(*models):
    return pytest.mark.parametrize("model", models, ids=label)


each_kind_of_model = for_models(INBRED, F6, INBRED_MARKOV, F6_MARKOV)


def high(model):
    return model.replace(accuracy="high")


def error_limit(model):
    """The stated bound on the mean absolute error of a line's log-likelihood."""
    if model.markov:
        return 1e-10
    limits = {"standard": 5e-3, "high": 5e-4} if model.m else {"standard": 1e-4, "high": 1e-7}
    return limits[model.accuracy]


def marker_table(cm, chr="1"):
    return pd.DataFrame({"chr": chr, "cm": cm}, index=[f"m{i + 1}" for i in range(len(cm))])


def cross_of(calls, cm, chr="1"):
    """From call codes, or from one string of -AHBDC per line."""
    if isinstance(calls[0], str):
        calls = [["-AHBDC".index(letter) for letter in line] for line in calls]
    lines = [f"L{i + 1}" for i in range(len(calls))]
    return Cross(calls=np.array(calls), markers=marker_table(cm, chr), lines=lines)


def with_map(cross, cm):
    return cross.replace(markers=cross.markers.assign(cm=cm))


def positions(cross):
    return cross.markers["cm"].to_numpy()


def letters(cross):
    return ["".join(line) for line in cross.genotypes.to_numpy()]


def population(model, *, lines=37, markers=20, length_cm=100, missing=0.2, dominant=0, seed=0):
    """Simulated lines on an uneven map. `dominant` is the share of calls turned into D or C."""
    rng = np.random.default_rng(seed)
    table = marker_table(np.sort(rng.uniform(0, length_cm, markers)))
    cross = simulate(model, lines=lines, markers=table, missing=missing, seed=seed).cross
    blurred = np.choose(cross.calls, [0, 4, rng.integers(4, 6, cross.calls.shape), 5])
    return cross.replace(calls=np.where(rng.random(blurred.shape) < dominant, blurred, cross.calls))


def logliks(cross, model):
    return loglik(cross, model).to_numpy().sum(axis=1)


def posteriors(cross, model):
    return genotype_probabilities(cross, model).values


def weights_of(cross, model):
    return emission_weights(cross.calls, model.error_rate, inbred=model.generation == inf)


def meioses_of(model):
    return {"generation": model.generation, "m": model.m, "p": model.p, "sex_ratio": model.sex_ratio}


def oracle_logliks(cross, model, cm=None):
    """From the textbook HMM for a Markov model, and else from the master equation (up to 6 markers)."""
    cm, weights = positions(cross) if cm is None else cm, weights_of(cross, model)
    if model.markov:
        return markov.forward_backward(weights, cm, model.generation)[0]
    return master_equation.logliks(weights, master_equation.genotype_table(cm, **meioses_of(model)))


def oracle_joint(cross, model):
    """Each line's posterior of every genotype sequence, with an axis per marker."""
    if model.markov:
        table = markov.genotype_table(positions(cross), model.generation)
    else:
        table = master_equation.genotype_table(positions(cross), **meioses_of(model))
    return master_equation.joint_posterior(weights_of(cross, model), table)


def oracle_posteriors(cross, model):
    if model.markov:
        return markov.forward_backward(weights_of(cross, model), positions(cross), model.generation)[1]
    return master_equation.marginals(oracle_joint(cross, model))


def assert_frequencies(counts, probabilities):
    """No count is further out in its binomial tail than chance allows, at 1e-4 for the whole table."""
    counts, probabilities = np.ravel(counts), np.clip(np.ravel(probabilities), 0, 1)
    law = binom(counts.sum(), probabilities)
    assert np.minimum(law.cdf(counts), law.sf(counts - 1)).min() > 1e-4 / (2 * len(counts))


def sequence_counts(calls):
    """How many rows have each sequence of A, H and B, with an axis per marker."""
    counts = np.zeros((3,) * calls.shape[1], int)
    np.add.at(counts, tuple(calls.T - 1), 1)
    return counts


def sequenced_cross(truth, depth, seed=0):
    """The true genotypes as seen through reads, of which 0.5% are wrong."""
    reads = sequenced((truth.calls - 1) / 2, depth, np.random.default_rng(seed))
    shares = np.array([0.005, 0.5, 0.995])
    likelihoods = (1 - shares) ** reads[..., :1] * shares ** reads[..., 1:]
    calls = np.choose((reads[..., 0] > 0) + 2 * (reads[..., 1] > 0), [0, 1, 3, 2])
    return truth.replace(calls=calls, likelihoods=likelihoods, reads=reads)


def with_base_pairs(cross):
    """400 kb to the cM, in place of the map."""
    return cross.replace(markers=cross.markers.assign(bp=1 + np.round(4e5 * cross.markers["cm"]), cm=np.nan))
