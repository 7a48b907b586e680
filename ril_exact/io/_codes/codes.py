"""The genotype codes in common use, and how to know calls when their meaning is still open."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ...calls import LETTERS, NOT_A, NOT_B, A, B, H
from .._text.values import MISSING_MARKS
from .cells import folded

Codes = Mapping[str, int]

JOINTS = ("", "/", "|", ":")
MISSING_CODES = frozenset(
    [
        *MISSING_MARKS,
        *("U", "N", "NN", "N/N", "N:N", "*", "..", "./.", ".|.", "-/-", "---", "NC", "??", "?:?"),
        *("NOCALL", "NO CALL", "UNKNOWN", "MISSING"),
        *("UNCALLABLE", "UNUSED", "EMPTY", "BAD", "DUPE", "OVER", "SHORT", "NTC"),  # KASP's
    ]
)
HETEROZYGOUS_WORDS = ("H", "HET", "HETERO", "HETEROZYGOTE", "HETEROZYGOUS")
STANDARD_CODES: Codes = {
    **{"A": A, "B": B, "D": NOT_B, "C": NOT_A, "NOT BB": NOT_B, "NOT AA": NOT_A},
    **dict.fromkeys(HETEROZYGOUS_WORDS, H),
    **{
        f"{x}{joint}{y}": call
        for joint in JOINTS
        for x, y, call in (("A", "A", A), ("A", "B", H), ("B", "A", H), ("B", "B", B))
    },
    **{f"{x}{joint}{y}": A + x + y for joint in "/|" for x in (0, 1) for y in (0, 1)},
}
# One IUPAC letter, two bases, or any two of KASP's alleles. I, D, + and - are insertions and deletions.
ALLELE_PAIR = re.compile(r"[ACGTRYSWKM+]|[ACGTID+-][/|]?[ACGTID+-]|([ACGT]+|INS|DEL|-):([ACGT]+|INS|DEL|-)")
_LETTER_BYTES = np.frombuffer("".join(LETTERS).encode(), np.uint8)
_MOST_CODES = 4


def meaning(code: str, *books: Codes) -> int | None:
    """By the first book that has the code. Case is ignored unless that book tells cases apart."""
    for book in books:
        if code in book:
            return book[code]
        if calls := {call for known, call in book.items() if known.upper() == code.upper()}:
            return calls.pop() if len(calls) == 1 else None
    return None


def is_usual(code: str) -> bool:
    """For a folded code."""
    return code in STANDARD_CODES or bool(ALLELE_PAIR.fullmatch(code))


def typed_codes(cells: Iterable[str]) -> list[str]:
    return [code for code in map(folded, cells) if code not in MISSING_CODES]


def looks_like_calls(cells: Iterable[str], *, or_names: bool = False) -> bool:
    """Whether these cells could be one line's or one marker's genotypes, perhaps as the parents' names."""
    codes = typed_codes(cells)
    distinct = set(codes)
    are_codes = all(len(code) <= 3 for code in distinct) or (or_names and len(codes) >= 2 * len(distinct))
    return 2 * sum(map(is_usual, codes)) > len(codes) or (len(distinct) <= _MOST_CODES and are_codes)


class Vocabulary:
    """The codes that a table's columns share, by which a column of calls is told from one of remarks."""

    def __init__(self, columns: Sequence[Sequence[str]], given: Iterable[str] = ()) -> None:
        columns = columns[:: 1 + len(columns) // 400]
        found = Counter(code for cells in columns for code in typed_codes(set(cells)))
        self._shared = {code for code, count in found.items() if count >= max(2, len(columns) / 4)}
        self._shared.update(map(folded, given))
        self._is_sure = sum(map(self._holds_shared, columns)) > _MOST_CODES

    def holds_calls(self, cells: Sequence[str]) -> bool:
        if self._holds_shared(cells):
            return True
        codes = typed_codes(cells)
        if self._is_sure:
            return not codes or 2 * sum(map(is_usual, codes)) > len(codes)
        return looks_like_calls(cells)

    def could_hold_calls(self, cells: Sequence[str]) -> bool:
        """Also true where too few cells tell, so that a slip in a last column is reported and not lost."""
        codes = typed_codes(cells)
        is_open = len(codes) <= _MOST_CODES and not self._shared.isdisjoint(codes)
        return len(codes) < 2 or is_open or self.holds_calls(cells)

    def _holds_shared(self, cells: Sequence[str]) -> bool:
        codes = typed_codes(cells)
        return 2 * sum(code in self._shared for code in codes) > len(codes)


def spell_calls(calls: np.ndarray) -> bytes:
    """One row of calls as comma-separated letters."""
    characters = np.full(2 * len(calls) - 1, ord(","), np.uint8)
    characters[::2] = _LETTER_BYTES.take(calls)
    return characters.tobytes()
