"""R/qtl's genotype codes, to and from calls."""

from collections.abc import Sequence

import numpy as np

from ril_exact.calls import B
from ril_exact.errors import InputError

from .wire import NA_INTEGER

# A coding goes by the type that has it: dh shares riself's, and f2 bcsft's.
CODINGS = {"riself": "riself", "dh": "riself", "bc": "bc", "bcsft": "bcsft", "f2": "bcsft"}
_HIGHEST_CODE = {"riself": 2, "bc": 2, "bcsft": 5}
# The code for each call.
_CODES = {
    "riself": np.array([NA_INTEGER, 1, NA_INTEGER, 2, 1, 2], np.int32),
    "bc": np.array([NA_INTEGER, 1, 2, NA_INTEGER, NA_INTEGER, 2], np.int32),
    "bcsft": np.array([NA_INTEGER, 1, 2, 3, 4, 5], np.int32),
}
_REMEDIES = {
    "riself": "This type of cross takes 1 (AA), 2 (BB) and NA; to keep heterozygotes, read the file with "
    "F.gen.",
    "bc": "A bc cross takes 1 (AA), 2 (AB) and NA.",
    "bcsft": "This type of cross takes 1 to 5 and NA.",
}


def to_calls(data: np.ndarray, kind: str, lines: Sequence[str], markers: np.ndarray) -> np.ndarray:
    """From an integer or double matrix in which NA is missing."""
    data = np.asarray(data)
    is_missing = np.isnan(data) if data.dtype.kind == "f" else data == NA_INTEGER
    with np.errstate(invalid="ignore"):
        codes = data.astype(np.uint8) * ~is_missing
    if (invalid := ((codes != data) & ~is_missing) | (codes > _HIGHEST_CODE[kind])).any():
        row, column = np.argwhere(invalid)[0]
        raise InputError(
            f"Line {lines[row]} has genotype code {data[row, column]:g} at marker {markers[column]}. "
            + _REMEDIES[kind]
        )
    return codes + (codes == 2) * np.uint8(B - 2) if kind == "riself" else codes


def to_codes(calls: np.ndarray, kind: str) -> np.ndarray:
    """In R's memory order. A riself cross has no code for a heterozygote, which becomes NA."""
    return _CODES[kind].take(calls.T).T
