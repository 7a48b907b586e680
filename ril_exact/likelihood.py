"""Log-likelihoods on a given map, and how accurately they are evaluated."""

from functools import partial

import numpy as np
import pandas as pd

from ._chromosome import Chromosome, each_chromosome
from ._generation import settle
from .chain.engine import NotPositiveError
from .chain.ranks import ranks
from .cross import Cross
from .errors import NumericalError
from .model import Model


def loglik(
    cross: Cross, model: Model | None = None, *, jobs: int | None = None, progress: bool = False
) -> pd.DataFrame:
    """Natural-log likelihoods on the cross's map, as lines x chromosomes.

    `attrs["model"]` is the model used, with its generation.
    """
    model = settle(cross, model)
    parts = each_chromosome(partial(line_logliks, model), cross, jobs=jobs, progress=progress, label="Likelihood")
    values = np.column_stack([part for _, part in parts])
    table = pd.DataFrame(values, index=cross.lines, columns=pd.Index(cross.chromosomes, name="chr"))
    table.attrs["model"] = model
    return table


def numerical_error(
    cross: Cross, model: Model | None = None, *, jobs: int | None = None, progress: bool = False
) -> pd.DataFrame:
    """Estimate the numerical error on these data, by comparison with a finer chain.

    One row per chromosome: the mean and the largest absolute error of a line's log-likelihood
    (`loglik_mean`, `loglik_max`), the error of their sum (`loglik_total`), and the largest error of
    a genotype probability (`probability_max`).
    """
    model = settle(cross, model)
    parts = each_chromosome(partial(_errors, model), cross, jobs=jobs, progress=progress, label="Checking")
    table = pd.DataFrame([row for _, row in parts], index=pd.Index(cross.chromosomes, name="chr"))
    table.attrs["model"] = model
    return table


def line_logliks(model: Model, chromosome: Chromosome) -> np.ndarray:
    return chromosome.solve(model, lambda engine: engine.loglik(*chromosome.sites))


def _errors(model: Model, chromosome: Chromosome) -> dict[str, float]:
    sites = chromosome.sites
    rank, logliks, posterior = chromosome.solve(
        model, lambda engine: (engine.chain.rank, engine.loglik(*sites), engine.posterior(*sites))
    )
    ladder = ranks(model)
    finer = chromosome.engine(model, next((r for r in ladder[1:] if r > rank), ladder[-1] + 16))
    try:
        error = logliks - finer.loglik(*sites)
        worst = max(abs(tile - posterior[span, :, lines]).max() for lines, span, tile in finer.posterior_tiles(*sites))
    except NotPositiveError as failure:
        raise NumericalError(
            f"Line {chromosome.lines[failure.row]} on chromosome {chromosome.name} is too unlikely under "
            "this model to be evaluated reliably. Raise the error rate or p, or check the map."
        ) from None
    return {
        "loglik_mean": abs(error).mean(),
        "loglik_max": abs(error).max(),
        "loglik_total": abs(error.sum()),
        "probability_max": worst,
    }
