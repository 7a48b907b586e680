"""Fit a model's error rates together with every chromosome's distances."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from .._hmm.solver import Solver
from .._observation.emissions import emission_table
from .._support.parallel import run_each
from ..model import Model
from .chromosome import Chromosome
from .gaps import Fit, refit_in_bins

RATE_LIMITS = {"error_rate": (1e-6, 0.3), "het_miscall_rate": (1e-6, 0.95), "missing_rate": (1e-6, 0.99)}


class Joint(NamedTuple):
    """A model, the chromosomes on their best maps under it, and expected counts of calls x genotypes."""

    model: Model
    chromosomes: list[Chromosome]
    fits: list[Fit]
    counts: np.ndarray
    stand_ins: list[np.ndarray]  # on each chromosome, the lines that moved to the Markov model

    @property
    def loglik(self) -> float:
        return sum(fit.loglik for fit in self.fits)


def refit_maps(chromosomes: list[Chromosome], model: Model, tolerance: float, jobs: int | None) -> Joint:
    """From the maps that the chromosomes have."""
    task = partial(_refit_and_count, model, tolerance)
    fits, counts, stand_ins = zip(*run_each(task, chromosomes, jobs), strict=True)
    moved = [replace(chromosome, cm=fit.cm) for chromosome, fit in zip(chromosomes, fits, strict=True)]
    return Joint(model, moved, list(fits), np.sum(counts, axis=0), list(stand_ins))


def fit_rates(
    chromosomes: list[Chromosome], model: Model, names: list[str], tolerance: float, jobs: int | None
) -> Joint:
    """Maximise over the rates `names`, starting from the model's, with the maps refitted at each step."""
    best = refit_maps(chromosomes, model, tolerance, jobs)
    if not names:
        return best
    # A square root makes the curvature about 1 for a count of rare events.
    chances = [best.counts[:, 1].sum() if name == "het_miscall_rate" else best.counts.sum() for name in names]
    scale = 2 * np.sqrt(np.add(chances, 1))
    limits = np.array([RATE_LIMITS[name] for name in names])

    def objective(roots: np.ndarray) -> tuple[float, np.ndarray]:
        nonlocal best
        rates = dict(zip(names, (roots / scale) ** 2, strict=True))
        is_known = all(
            np.isclose(rate, getattr(best.model, name), rtol=1e-9, atol=0) for name, rate in rates.items()
        )
        trial = best if is_known else refit_maps(best.chromosomes, model.replace(**rates), tolerance, jobs)
        best = trial if trial.loglik > best.loglik else best
        return -trial.loglik, -np.array([slope_in_log(trial, name) for name in names]) * 2 / roots

    start = scale * np.sqrt(np.clip([getattr(model, name) for name in names], *limits.T))
    options = {
        "gtol": np.sqrt(tolerance),
        "ftol": tolerance / (abs(best.loglik) + 1),
        "maxfun": 30,
        "maxls": 5,
    }
    minimize(
        objective,
        start,
        jac=True,
        method="L-BFGS-B",
        bounds=scale[:, None] * np.sqrt(limits),
        options=options,
    )
    return best


def slope_in_log(joint: Joint, name: str) -> float:
    """The log-likelihood's derivative in the log of a rate. At their maximum, the maps add nothing to it."""
    step = 1e-6
    tables = (
        emission_table(joint.model),
        emission_table(joint.model.replace(**{name: getattr(joint.model, name) * (1 - step)})),
    )
    change = np.divide(tables[0] - tables[1], tables[0], out=np.zeros_like(tables[0]), where=tables[0] > 0)
    return float((joint.counts * change).sum() / step)


def _refit_and_count(
    model: Model, tolerance: float, chromosome: Chromosome
) -> tuple[Fit, np.ndarray, np.ndarray]:
    def compute(solver: Solver) -> tuple[Fit, np.ndarray, np.ndarray]:
        fit = refit_in_bins(solver, *chromosome.sites, tolerance)
        counts = chromosome.evidence.call_counts(solver, chromosome.columns, fit.gaps)
        return fit, counts, chromosome.stand_ins(solver)

    return chromosome.without_map().solver(model).run(compute)
