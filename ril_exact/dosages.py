"""Imputed alleles as numbers, for association studies and genomic prediction."""

import numpy as np
import pandas as pd

from ._inference.families.alleles import WHOLE
from .errors import InputError
from .imputation import Imputation
from .io.formats.vcf.shown import Shown

_CELLS_AT_ONCE = 1 << 20


def allele_dosages(result: Imputation) -> pd.DataFrame:
    """Lines x markers of the expected copies of each marker's second allele, which is a VCF's ALT.

    For one family, `impute` must have been given `posterior`. What was not imputed has NaN.
    """
    if not isinstance(result, Imputation):
        raise InputError(f"allele_dosages takes the result of impute, not {type(result).__name__}.")
    cross, alleles = result.cross, result.cross.origin.alleles
    if alleles is not None and alleles.chances is not None:
        dosages = alleles.chances[..., 0] * np.float32(1 / WHOLE) + alleles.chances[..., 1] * np.float32(
            2 / WHOLE
        )
        dosages[:, alleles.lines.isin(cross.origin.blank_lines)] = np.nan
        return pd.DataFrame(dosages.T, alleles.lines, alleles.reasons.index)
    if result.posterior is None:
        raise InputError("The dosages of one family need its probabilities. Give impute posterior=True.")
    shown, dosages = Shown(cross, result.posterior), np.full(cross.calls.shape[::-1], np.nan, np.float32)
    known = np.flatnonzero(shown.is_known)
    for columns in np.array_split(known, 1 + len(known) * len(cross.lines) // _CELLS_AT_ONCE):
        dosages[columns] = shown.at(columns)[2] @ [0, 1, 2]
    dosages[shown.swapped] = 2 - dosages[shown.swapped]
    dosages[:, cross.lines.isin(cross.origin.blank_lines)] = np.nan
    return pd.DataFrame(dosages.T, cross.lines, cross.markers.index)
