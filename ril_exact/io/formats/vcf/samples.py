"""The samples' cells of VCF records, with new fields put in front of the old ones by compiled code."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...._support.compile import Kernel, helper
from ....calls import LETTERS, A, B
from .fields import spellings
from .record import genotype_places

# In place of a call: the sample keeps its GT, or it gets A or B if it has none.
KEPT, A_IF_UNCALLED, B_IF_UNCALLED = range(len(LETTERS), len(LETTERS) + 3)

CELLS_AT_ONCE = 1 << 17
_TAB, _COLON, _COMMA, _ZERO, _NINE = b"\t:,09"


class NewFields(NamedTuple):
    """For a batch of records. `lines` has each sample's number among the lines, or -1 if it is none.

    Attributes
    ----------
    calls, chances, origins
        Records x samples of GT, records x lines x 3 of GP in thousandths, and records x lines of PO.
    words
        Records x call codes: the number in `spelled` of each one's GT.
    genotypes
        Records x 4: how many GP lists, if any, and where it lists the three.
    dosages
        Records x 3: how many DS lists after GP, if any, and the numbers of the first and second allele.
    """

    lines: np.ndarray
    calls: np.ndarray
    chances: np.ndarray
    origins: np.ndarray
    has_origins: np.ndarray
    words: np.ndarray
    genotypes: np.ndarray
    dosages: np.ndarray


def as_words(texts: list[str]) -> np.ndarray:
    """A row of bytes for each: its length, and then itself."""
    width = 1 + max(map(len, texts), default=0)
    return np.array([[len(text), *text.encode().ljust(width - 1)] for text in texts], np.uint8).reshape(
        -1, width
    )


_THOUSANDTHS = as_words([f"{count / 1000:g}" for count in range(2001)])
_ORIGINS = as_words([".", *LETTERS[1:]])


def laid_out(pairs: list[tuple[int, int]], alleles: np.ndarray, has_chances: bool) -> tuple[np.ndarray, ...]:
    """The `words`, `genotypes` and `spelled` of records with so many `alleles`, and these for A and B."""
    numbers = {pair: number for number, pair in enumerate(set(pairs))}
    kinds = np.array([numbers[pair] for pair in pairs])
    places = np.array(list(map(genotype_places, numbers)))[kinds]
    return (
        len(LETTERS) * kinds[:, None] + np.arange(len(LETTERS)),
        np.column_stack([alleles * (alleles + 1) // 2 * has_chances, places]),
        as_words([word for pair in numbers for word in spellings(*pair)]),
    )


def in_thousandths(chances: np.ndarray) -> np.ndarray:
    return np.rint(1000 * chances).astype(np.uint16, order="C")


def rewritten(
    cells: list[str], new: NewFields, spelled: np.ndarray, alleles: int
) -> tuple[list[memoryview], np.ndarray]:
    """Each record's cells, led by a tab, and records x alleles of how often its new GT has each.

    The old cells must start with GT, and have none of the other new fields.
    """
    text = np.frombuffer("\t".join([*cells, ""]).encode(), np.uint8)
    room = len(new.lines) * int(
        (spelled.shape[1] + 16 + 2 * new.genotypes[:, 0] + 6 * new.dosages[:, 0]).sum()
    )
    out, ends = np.empty(len(text) + room, np.uint8), np.zeros(len(cells) + 1, np.intp)
    counts = np.zeros((len(cells), alleles), np.intp)
    _rewrite(text, new, spelled, _THOUSANDTHS, _ORIGINS, out, ends, counts)
    return [out.data[start:stop] for start, stop in pairwise(ends.tolist())], counts


@helper
def _put(words: np.ndarray, word: int, out: np.ndarray, at: np.uintp) -> np.uintp:
    size = np.uintp(words[word, 0])
    for index in range(size):
        out[at + np.uintp(index)] = words[word, np.uintp(index + 1)]
    return at + size


@Kernel
def _rewrite(
    text: np.ndarray,
    new: NewFields,
    spelled: np.ndarray,
    thousandths: np.ndarray,
    origins: np.ndarray,
    out: np.ndarray,
    ends: np.ndarray,
    counts: np.ndarray,
) -> None:
    """Places are unsigned, which spares the test for negative indices."""
    source = at = np.uintp(0)
    one = np.uintp(1)
    for row in range(len(counts)):
        listed = new.genotypes[row, 0]
        for sample in range(len(new.lines)):
            line, call = new.lines[sample], int(new.calls[row, sample])
            out[at] = _TAB
            at += one
            head, is_called = at, False
            while text[source] != _TAB and text[source] != _COLON:
                out[at] = text[source]
                is_called |= _ZERO <= text[source] <= _NINE
                source, at = source + one, at + one
            if call > KEPT and not is_called:
                call = A if call == A_IF_UNCALLED else B
            if call < KEPT:
                at = _put(spelled, new.words[row, call], out, head)
            allele = -1
            out[at] = _COLON
            for place in range(head, at + one):
                if _ZERO <= out[place] <= _NINE:
                    allele = 10 * max(allele, 0) + int(out[place]) - _ZERO
                elif allele >= 0:
                    counts[row, min(allele, counts.shape[1] - 1)] += 1
                    allele = -1
            for place in range(listed if line >= 0 else min(listed, 1)):
                out[at] = _COMMA if place else _COLON
                word = 0
                for genotype in range(3):
                    if line >= 0 and new.genotypes[row, 1 + genotype] == place:
                        word = new.chances[row, line, genotype]
                at = _put(thousandths if line >= 0 else origins, word, out, at + one)
            for place in range(new.dosages[row, 0] if line >= 0 else min(new.dosages[row, 0], 1)):
                out[at] = _COMMA if place else _COLON
                word = 0
                for side in range(2):
                    if line >= 0 and new.dosages[row, 1 + side] == place + 1:
                        word = min(new.chances[row, line, 1] + 2 * new.chances[row, line, 2 * side], 2000)
                at = _put(thousandths if line >= 0 else origins, word, out, at + one)
            if new.has_origins[row]:
                out[at] = _COLON
                at = _put(origins, np.intp(new.origins[row, line]) if line >= 0 else 0, out, at + one)
            while text[source] != _TAB:
                out[at] = text[source]
                source, at = source + one, at + one
            source += one
        ends[row + 1] = at
