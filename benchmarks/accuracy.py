"""Mean absolute error of a line's log-likelihood, against a chain of much higher rank."""

import logging
import math

import numpy as np
import pandas as pd

import ril_exact as rx
from ril_exact._hmm.exact.cache import reduced_chain
from ril_exact._hmm.exact.ranks import chain_of
from ril_exact._inference.chromosome import Chromosome
from ril_exact.model import scheme_of

REFERENCE_RANK = 72
MODELS = [(math.inf, 0, 0), (8, 0, 0), (math.inf, 4, 0.1), (6, 4, 0.1), (4, 4, 0.1), (3, 4, 0.1), (2, 4, 0.1)]
MODELS += [(math.inf, 8, 0)]

logging.getLogger("ril_exact").setLevel("ERROR")
rows = []
for generation, m, p in MODELS:
    model = rx.Model(generation, m, p, error_rate=0.002)
    cross = rx.simulate(model, lines=500, markers=120, length_cm=120, missing=0.1, seed=1).cross
    chromosome = Chromosome.of(cross, "1")
    reference = chromosome.solver(model, reduced_chain(scheme_of(model).steps, m, p, 1, REFERENCE_RANK))
    right = reference.loglik(*chromosome.sites)
    row = {"generation": f"{generation:g}", "m": m, "p": p}
    for name, used in (("standard", model), ("high", model.replace(accuracy="high"))):
        error = np.abs(rx.loglik(cross, used)["1"] - right)
        row |= {
            f"{name} rank": chain_of(used).rank,
            name: f"{error.mean():.0e}",
            f"{name} worst": f"{error.max():.0e}",
        }
    rows.append(
        row | {"markov": f"{np.abs(rx.loglik(cross, model.replace(markov=True))['1'] - right).mean():.2f}"}
    )
print(pd.DataFrame(rows).to_string(index=False))
