"""The probability of each call given the true genotype."""

import numpy as np

from ..calls import ADMITS, MISSING, NOT_A, NOT_B, A, B, H
from ..model import Model, error_rate_of, scheme_of


def emission_table(model: Model) -> np.ndarray:
    """Call codes x (AA, AB, BB), under R/qtl's error model and the model's additions to it."""
    error, scheme = error_rate_of(model), scheme_of(model)
    if scheme.has_two_genotypes:
        table = np.where(ADMITS, 1 - error, error)
        table[ADMITS[:, scheme.extremes].sum(axis=1) != 1] = 1.0
        # Unused, but it must not be the largest weight of a tied run.
        table[:, scheme.third] = table[:, scheme.extremes].min(axis=1)
    else:
        table = np.empty(ADMITS.shape)
        table[[A, H, B]] = np.where(ADMITS[[A, H, B]], 1 - error, error / 2)
        table[[NOT_B, NOT_A]] = np.where(ADMITS[[NOT_B, NOT_A]], 1 - error / 2, error)
        as_either_homozygote = (ADMITS[:, 0].astype(float) + ADMITS[:, 2]) / 2
        table[:, 1] += model.het_miscall_rate * (as_either_homozygote - table[:, 1])
    table[MISSING] = 1.0
    if model.missing_rate is not None:
        blanked = 0.0 if scheme.has_two_genotypes else table[H].copy()
        table *= 1 - model.missing_rate
        table[MISSING] = model.missing_rate + (1 - model.missing_rate) * blanked
    return table


def error_rate_from(counts: np.ndarray, model: Model) -> float:
    """The share of wrong calls, from expected counts of codes x genotypes. Dominant calls are left out."""
    scored = A + scheme_of(model).genotypes
    return float(counts[scored][~ADMITS[scored]].sum() / max(counts[scored].sum(), 1.0))
