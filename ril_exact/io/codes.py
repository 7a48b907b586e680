"""Genotype codes in files, to and from calls."""

from collections.abc import Mapping

import numpy as np

from ..calls import LETTERS, MISSING, NOT_A, NOT_B, A, B, H
from .table import Row
from .values import MISSING_MARKS

UNKNOWN = 255

STANDARD_CODES: Mapping[str, int] = {
    **dict.fromkeys([*MISSING_MARKS, "U", "N", "NN", "*"], MISSING),
    **{"A": A, "H": H, "B": B, "D": NOT_B, "C": NOT_A},
    **{"AA": A, "AB": H, "BA": H, "BB": B, "not BB": NOT_B, "not AA": NOT_A},
}

_LETTER_BYTES = np.frombuffer("".join(LETTERS).encode(), np.uint8)


class Vocabulary(dict[str, int]):
    """The call for each spelling, whatever its case and padding; UNKNOWN for any other text."""

    def __init__(self, codes: Mapping[str, int] = STANDARD_CODES) -> None:
        self._codes = {_folded(code): call for code, call in codes.items()}
        self._by_byte = np.array([self[chr(byte)] for byte in range(128)], np.uint8)

    def __missing__(self, cell: str) -> int:
        call = self._codes.get(_folded(cell), UNKNOWN)
        if call != UNKNOWN:
            self[cell] = call
        return call

    def encode(self, row: Row) -> np.ndarray:
        """A call for each cell. The caller looks for UNKNOWN, since it can name the line and marker."""
        text, separator = row.text, row.separator
        if len(text) % 2 and text.isascii():
            characters = np.frombuffer(text.encode(), np.uint8)
            codes, gaps = characters[::2], characters[1::2]
            if (gaps == ord(separator)).all() and (codes != ord(separator)).all():
                return self._by_byte.take(codes)
        return np.frombuffer(bytes(map(self.__getitem__, text.split(separator))), np.uint8)


def spell_calls(calls: np.ndarray) -> bytes:
    """One row of calls as comma-separated letters."""
    characters = np.full(2 * len(calls) - 1, ord(","), np.uint8)
    characters[::2] = _LETTER_BYTES.take(calls)
    return characters.tobytes()


def _folded(code: str) -> str:
    return " ".join(code.upper().split())
