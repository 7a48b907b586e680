"""Log-likelihoods on a given map, and how accurately they are evaluated."""

from functools import partial

import numpy as np
import pandas as pd

from ._hmm.exact.ranks import finer_chain_of
from ._hmm.solver import Solver
from ._inference.analysis import analysis, joint_analysis
from ._inference.chromosome import Chromosome
from ._inference.families.prepared import prepare_lines
from ._inference.prepare import Need, prepare
from .cross import Cross
from .model import Model
from .population import Population


@joint_analysis
def loglik(
    cross: Cross | Population, model: Model | None = None, *, jobs: int | None = None, progress: bool = False
) -> pd.DataFrame:
    """Natural-log likelihoods on the cross's map, as lines x chromosomes.

    `attrs["model"]` is the model used, with its generation. On a cross that carries trust, each call is
    weighed by it; `cross.forget()` believes them all.
    """
    ready = prepare_lines(cross, model, Need.MAP, jobs, progress)
    parts = ready.each_chromosome(partial(line_logliks, ready.model), "Likelihood")
    values = np.column_stack([part for _, part in parts])
    table = pd.DataFrame(values, index=cross.lines, columns=pd.Index(ready.cross.chromosomes, name="chr"))
    return ready.labelled(table)


@analysis
def numerical_error(
    cross: Cross, model: Model | None = None, *, jobs: int | None = None, progress: bool = False
) -> pd.DataFrame:
    """Estimate the numerical error on these data, by comparison with a finer chain.

    One row per chromosome: the mean and the largest absolute error of a line's log-likelihood
    (`loglik_mean`, `loglik_max`), the error of their sum (`loglik_total`), and the largest error of
    a genotype probability (`probability_max`).
    """
    ready = prepare(cross, model, Need.MAP, jobs, progress)
    parts = ready.each_chromosome(partial(_errors, ready.model), "Checking")
    table = pd.DataFrame([row for _, row in parts], index=pd.Index(ready.cross.chromosomes, name="chr"))
    return ready.labelled(table)


def line_logliks(model: Model, chromosome: Chromosome) -> np.ndarray:
    return chromosome.solve(model, lambda solver: solver.loglik(*chromosome.sites))


def _errors(model: Model, chromosome: Chromosome) -> dict[str, float]:
    sites = chromosome.sites

    def compute(solver: Solver) -> tuple[np.ndarray, np.ndarray]:
        return solver.loglik(*sites), solver.posterior(*sites)

    logliks, posterior = chromosome.solve(model, compute)
    finer_logliks, finer_posterior = chromosome.solve(
        model, compute, None if model.markov else finer_chain_of(model)
    )
    error = logliks - finer_logliks
    return {
        "loglik_mean": abs(error).mean(),
        "loglik_max": abs(error).max(),
        "loglik_total": abs(error.sum()),
        "probability_max": abs(posterior - finer_posterior).max(),
    }
