"""Map estimation by a general-purpose optimiser, without derivatives from the model."""

import numpy as np
from scipy.optimize import minimize


def best_map(total_loglik, markers):
    """The positions in cM that maximise `total_loglik(cm)`, and that maximum."""

    def cost(gaps):
        return -total_loglik(np.cumsum([0, *gaps]))

    bounds = [(1e-6, 300)] * (markers - 1)
    options = {"ftol": 1e-13, "gtol": 1e-6, "eps": 1e-6}
    fit = minimize(cost, np.full(markers - 1, 10.0), method="L-BFGS-B", bounds=bounds, options=options)
    return np.cumsum([0, *fit.x]), -fit.fun
