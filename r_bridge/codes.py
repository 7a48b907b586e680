"""R/qtl's genotype codes, to and from calls. A `coding` is the scheme whose codes a cross has."""

from collections.abc import Sequence

import numpy as np

from ril_exact._genetics.scheme import AB, Scheme
from ril_exact.calls import ADMITS, GENOTYPES, H
from ril_exact.errors import InputError

from .wire import NA_INTEGER


def to_calls(data: np.ndarray, coding: Scheme, lines: Sequence[str], markers: np.ndarray) -> np.ndarray:
    """From an integer or double matrix in which NA is missing."""
    data = np.asarray(data)
    is_missing = np.isnan(data) if data.dtype.kind == "f" else data == NA_INTEGER
    with np.errstate(invalid="ignore"):
        codes = data.astype(np.uint8) * ~is_missing
    if (invalid := ((codes != data) & ~is_missing) | (codes >= len(coding.rqtl_calls))).any():
        row, column = np.argwhere(invalid)[0]
        taken = f"1 (AA), 2 ({GENOTYPES[coding.genotypes[1]]})" if coding.has_two_genotypes else "1 to 5"
        remedy = "" if coding.shares[AB] else "; to keep heterozygotes, read the file with F.gen"
        raise InputError(
            f"Line {lines[row]} has genotype code {data[row, column]:g} at marker {markers[column]}. "
            f"This type of cross takes {taken} and NA{remedy}."
        )
    return codes + (codes == 2) * np.uint8(coding.rqtl_calls[2] - H)  # the only code that is not its call


def to_codes(calls: np.ndarray, coding: Scheme) -> np.ndarray:
    """In R's memory order. Of two genotypes, a call that admits both or neither becomes NA."""
    admits, codes = ADMITS[:, coding.genotypes], np.arange(len(ADMITS))
    if coding.has_two_genotypes:
        codes = (admits @ [1, 2]) % 3
    return np.where(codes, codes, NA_INTEGER).astype(np.int32).take(calls.T).T
