"""Wrong genotypes after imputing F6 lines sequenced at 0.5x, from read counts and from hard calls."""

import logging

import numpy as np

import ril_exact as rx

DEPTH, READ_ERROR = 0.5, 0.005

logging.getLogger("ril_exact").setLevel("ERROR")
model, rng = rx.Model(6), np.random.default_rng(1)
truth = rx.simulate(model, lines=300, markers=1000, chromosomes=3, seed=1).truth
share_of_b = np.array([READ_ERROR, 0.5, 1 - READ_ERROR])
reads = rng.poisson(DEPTH, truth.calls.shape)
of_b = rng.binomial(reads, share_of_b[truth.calls - 1])
likelihoods = share_of_b ** of_b[..., None] * (1 - share_of_b) ** (reads - of_b)[..., None]
hard = truth.replace(calls=(likelihoods.argmax(axis=2) + 1) * (reads > 0))

for name, result in {
    "read counts": rx.impute(hard.replace(likelihoods=likelihoods), model),
    "hard calls, kept": rx.impute(hard, model),
    "hard calls, corrected": rx.impute(hard, model, correct=True),
    "hard calls, corrected, with only an error rate": rx.impute(
        hard, model.replace(error_rate=(hard.calls != truth.calls)[reads > 0].mean()), correct=True
    ),
}.items():
    print(f"{name}: {(result.cross.calls != truth.calls).mean():.2%} wrong")
