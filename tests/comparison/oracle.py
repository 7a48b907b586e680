"""Joint maximum likelihood by a general-purpose optimiser, on the oracles' likelihoods."""

from math import inf

import numpy as np
from oracles import markov, unreduced
from scipy.optimize import minimize
from support import meioses_of

DROP = 1.9207


def call_table(model):
    """Missing, A, H and B x genotypes, by following a call through each thing that can befall it."""
    error, miscall = model.error_rate, model.het_miscall_rate
    if model.generation == inf:
        made = np.array([[1 - error, 0, error], [0, 0, 0], [error, 0, 1 - error]])
    else:
        made = np.full((3, 3), error / 2) + (1 - 1.5 * error) * np.eye(3)
        made[:, 1] = (1 - miscall) * made[:, 1] + miscall * np.array([0.5, 0, 0.5])
    if not model.hets_blanked:
        return np.vstack([np.ones(3), made])
    kept = made * (1 - model.missing_rate) * np.array([[1], [0], [1]])
    return np.vstack([1 - kept.sum(axis=0), kept])


def line_logliks(calls, cm, model):
    weights = call_table(model)[calls]
    if model.markov:
        return markov.forward_backward(weights, cm, model.generation)[0]
    return unreduced.logliks(weights, cm, **meioses_of(model))


def best_fit(calls, model, rates):
    """The log-likelihood, positions and model at the maximum over one chromosome's map and `rates`."""
    gaps = calls.shape[1] - 1

    def unpack(x):
        return np.cumsum([0, *x[:gaps]]), model.replace(**dict(zip(rates, x[gaps:] / 100, strict=True)))

    fit = minimize(
        lambda x: -line_logliks(calls, *unpack(x)).sum(),
        [8.0] * gaps + [4.0] * len(rates),
        method="L-BFGS-B",
        bounds=[(1e-6, 300)] * gaps + [(1e-4, 45 if name == "error_rate" else 95) for name in rates],
        options={"ftol": 1e-11, "eps": 1e-6},
    )
    return -fit.fun, *unpack(fit.x)
