"""Wrong calls and calibration on F6 lines with markers 1 cM apart and 30% of calls masked."""

import logging
import math

import numpy as np

import ril_exact as rx
from ril_exact.comparison.validation import score_masked

logging.getLogger("ril_exact").setLevel("ERROR")
true_model = rx.Model(6, error_rate=0.001)
simulation = rx.simulate(true_model, lines=1000, markers=101, chromosomes=5, missing=0.3, seed=1)
masked = simulation.cross.calls == 0
for name, model in {
    "exact": true_model,
    "Markov, three states": true_model.replace(markov=True),
    "Markov, two states": true_model.replace(generation=math.inf, markov=True),
}.items():
    values = rx.genotype_probabilities(simulation.cross, model).values[masked]
    score = score_masked(values, simulation.truth.calls[masked])
    worst = np.abs(score.calibration.stated - score.calibration.achieved).max()
    print(f"{name}: {score.wrong.mean():.2%} wrong;", end=" ")
    print(f"calibration error {score.calibration_error:.2%}, worst {worst:.2%}")
