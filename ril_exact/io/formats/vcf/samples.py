"""The samples' cells of VCF records, with new calls and without what those make false, by compiled code."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...._support.compile import Kernel, helper
from ....calls import LETTERS, MISSING, NOT_A, NOT_B, A, B, H
from .fields import BY_GENOTYPE, DEPTH, DROPPED, FILTER, LEADING, LOCAL, STALE

# In place of a call: the sample keeps its GT, or it gets A or B if it has none.
KEPT, A_IF_UNCALLED, B_IF_UNCALLED = range(len(LETTERS), len(LETTERS) + 3)

CELLS_AT_ONCE = 1 << 17
_TAB, _COLON, _COMMA, _DOT, _SLASH, _BAR, _ZERO, _NINE = b"\t:,./|09"
_PASS = int.from_bytes(b"PASS", "big")


class NewFields(NamedTuple):
    """For a batch of records. `lines` has each sample's number among the lines, or -1 if it is none.

    Attributes
    ----------
    calls, chances, origins
        Records x samples of GT, records x lines x 3 of GP in thousandths, and records x lines of PO.
    alleles
        Records x 3: the numbers of A and of B, and how many there are.
    roles
        Records x old fields: what each one after GT is to the call.
    """

    lines: np.ndarray
    is_haploid: np.ndarray
    calls: np.ndarray
    has_chances: bool
    chances: np.ndarray
    has_origins: np.ndarray
    origins: np.ndarray
    alleles: np.ndarray
    roles: np.ndarray


class Rewritten(NamedTuple):
    """Each record's `cells`, led by a tab, its `counts` of each allele, and whether a call `is_changed`.

    `old` has records x samples x the two alleles of the old GT, or -1 if it was none or rested on nothing.
    """

    cells: list[memoryview]
    counts: np.ndarray
    is_changed: np.ndarray
    old: np.ndarray


def _as_words(texts: list[str]) -> np.ndarray:
    """A row of bytes for each: its length, and then itself."""
    width = 1 + max(map(len, texts))
    return np.array([[len(text), *text.encode().ljust(width - 1)] for text in texts], np.uint8)


_THOUSANDTHS = _as_words([f"{count / 1000:g}" for count in range(2001)])
_ORIGINS = _as_words([".", *LETTERS[1:]])


def rewritten(cells: list[str], new: NewFields) -> Rewritten:
    """The old cells must start with GT."""
    text, count = np.frombuffer("\t".join([*cells, ""]).encode(), np.uint8), new.alleles[:, 2]
    room = len(new.lines) * int((40 + new.roles.shape[1] + count * (count + 7) * new.has_chances).sum())
    out, ends = np.empty(len(text) + room, np.uint8), np.zeros(len(cells) + 1, np.intp)
    counts, is_changed = np.zeros((len(cells), count.max()), np.intp), np.zeros(len(cells), bool)
    old = np.empty((*new.calls.shape, 2), np.int32)
    rewrite_cells(text, new, _THOUSANDTHS, _ORIGINS, out, ends, counts, is_changed, old)
    return Rewritten(
        [out.data[start:stop] for start, stop in pairwise(ends.tolist())], counts, is_changed, old
    )


# Places are unsigned, which spares the test for negative indices.
_ONE = np.uintp(1)


@helper
def _put(lead: int, words: np.ndarray, word: int, out: np.ndarray, at: np.uintp) -> np.uintp:
    out[at] = lead
    size = np.uintp(words[word, 0])
    for index in range(_ONE, size + _ONE):
        out[at + np.uintp(index)] = words[word, np.uintp(index)]
    return at + size + _ONE


@helper
def _put_allele(lead: int, allele: int, out: np.ndarray, at: np.uintp) -> np.uintp:
    out[at] = lead
    power = 1
    while 10 * power <= allele:
        power *= 10
    while power > 1:
        at += _ONE
        out[at] = _ZERO + allele // power
        allele, power = allele % power, power // 10
    out[at + _ONE] = _DOT if allele < 0 else _ZERO + allele
    return at + _ONE + _ONE


@helper
def _field_end(text: np.ndarray, source: np.uintp) -> np.uintp:
    while text[source] != _TAB and text[source] != _COLON:
        source += _ONE
    return source


@helper
def _copy(text: np.ndarray, source: np.uintp, end: np.uintp, out: np.ndarray, at: np.uintp) -> np.uintp:
    while source < end:
        out[at] = text[source]
        source, at = source + _ONE, at + _ONE
    return at


@helper
def _old_call(text: np.ndarray, source: np.uintp, end: np.uintp) -> tuple[int, int, int]:
    """Its lower and higher allele, and how many it has."""
    first, allele, ploidy = -1, -1, 1
    while source < end:
        if text[source] == _SLASH or text[source] == _BAR:
            first, allele, ploidy = allele, -1, ploidy + 1
        elif text[source] != _DOT:
            allele = (10 * max(allele, 0) + int(text[source]) - _ZERO) & 0xFFFF
        source += _ONE
    first = allele if ploidy == 1 else first
    return min(first, allele), max(first, allele), ploidy


@helper
def _old_fields(text: np.ndarray, source: np.uintp, roles: np.ndarray, row: int) -> tuple[bool, bool, int]:
    """Whether the call failed a filter, whether it has a read, and how many likelihoods it lists."""
    is_filtered, has_reads, listed, field = False, False, 0, 0
    while text[source] == _COLON:
        role, commas, word, has_digit = roles[row, min(field, roles.shape[1] - 1)], 0, 0, False
        source += _ONE
        while text[source] != _TAB and text[source] != _COLON:
            letter = text[source]
            commas += letter == _COMMA
            has_digit |= _ZERO < letter <= _NINE
            word = (word << 8 | letter) & 0xFFFFFFFFFF
            source += _ONE
        is_filtered |= role & FILTER > 0 and word != _PASS and word != _DOT and word != 0
        has_reads |= role & DEPTH > 0 and has_digit
        if role & BY_GENOTYPE and not role & LOCAL and commas:
            listed = commas + 1
        field += 1
    return is_filtered, has_reads, listed


@helper
def _put_chances(
    new: NewFields, row: int, line: int, is_haploid: bool, words: np.ndarray, out: np.ndarray, at: np.uintp
) -> np.uintp:
    """GP and DS. In a record that has neither allele of a joined site, A and B are both its REF."""
    a, b, count = new.alleles[row, 0], new.alleles[row, 1], new.alleles[row, 2]
    aa, ab, bb = (
        int(new.chances[row, line, 0]),
        int(new.chances[row, line, 1]),
        int(new.chances[row, line, 2]),
    )
    for high in range(count):
        for low in range(high if is_haploid else 0, high + 1):
            word = aa * (low == high == a) + bb * (low == high == b)
            if is_haploid:
                word += (ab + 1) // 2 * (high == a) + ab // 2 * (high == b)
            else:
                word += ab * (low == min(a, b) and high == max(a, b))
            at = _put(_COMMA if high else _COLON, words, min(word, 1000), out, at)
    for allele in range(1, count):
        word = min((2 * aa + ab) * (allele == a) + (2 * bb + ab) * (allele == b), 2000)
        at = _put(_COMMA if allele > 1 else _COLON, words, word // 2 if is_haploid else word, out, at)
    return at


@Kernel
def rewrite_cells(
    text: np.ndarray,
    new: NewFields,
    thousandths: np.ndarray,
    origins: np.ndarray,
    out: np.ndarray,
    ends: np.ndarray,
    counts: np.ndarray,
    is_changed: np.ndarray,
    old: np.ndarray,
) -> None:
    source = at = np.uintp(0)
    for row in range(len(counts)):
        a, b, count = new.alleles[row, 0], new.alleles[row, 1], new.alleles[row, 2]
        all_roles = 0
        for role in new.roles[row]:
            all_roles |= role
        for sample in range(len(new.lines)):
            line, call, end = new.lines[sample], int(new.calls[row, sample]), _field_end(text, source)
            low, high, ploidy = _old_call(text, source, end)
            is_filtered, has_reads, listed = _old_fields(text, end, new.roles, row)
            is_uncalled = is_filtered or high < 0 or (high == 0 and all_roles & DEPTH > 0 and not has_reads)
            old[row, sample, 0], old[row, sample, 1] = (-1, -1) if is_uncalled else (low, high)
            if call > KEPT and is_uncalled:
                call = A if call == A_IF_UNCALLED else B
            elif call == KEPT and is_filtered and new.has_chances:  # FT goes
                call = MISSING
            x, y = low, high
            if call < KEPT:
                x = a if call in (A, H, NOT_B) else b if call == B else -1
                y = b if call in (B, H, NOT_A) else a if call == A else -1
                x, y = (y, x) if x > y >= 0 else (x, y)
            differs = min(x, y) != low or max(x, y) != high
            is_changed[row] |= differs
            was_haploid = ploidy == 1 if high >= 0 else new.is_haploid[sample]
            if listed:
                was_haploid = listed == count and (was_haploid or count == 2)
            is_haploid = ploidy == 1
            if differs or (new.has_chances and (line >= 0 or call < KEPT)):
                is_haploid = was_haploid and x == y
                at = _put_allele(_TAB, x, out, at)
                at = at if is_haploid else _put_allele(_SLASH, y, out, at)
            else:
                out[at] = _TAB
                at = _copy(text, source, end, out, at + _ONE)
            counts[row, min(max(x, 0), count - 1)] += x >= 0
            counts[row, min(max(y, 0), count - 1)] += y >= 0 and not is_haploid
            source, field = end, 0
            if new.roles[row, 0] & LEADING:
                end = _field_end(text, source + _ONE) if text[source] == _COLON else source
                at = (
                    _copy(text, source, end, out, at)
                    if end > source + _ONE
                    else _put(_COLON, origins, 0, out, at)
                )
                source, field = end, 1
            if new.has_chances and line >= 0:
                at = _put_chances(new, row, line, is_haploid, thousandths, out, at)
            elif new.has_chances:
                at = _put(_COLON, origins, 0, out, _put(_COLON, origins, 0, out, at))
            if new.has_origins[row]:
                at = _put(_COLON, origins, np.intp(new.origins[row, line]) if line >= 0 else 0, out, at)
            while text[source] == _COLON:
                role, end = (
                    new.roles[row, min(field, new.roles.shape[1] - 1)],
                    _field_end(text, source + _ONE),
                )
                is_stale = role & STALE > 0 and not (role & FILTER and y < 0)
                is_false = differs and (
                    is_stale or (role & BY_GENOTYPE > 0 and was_haploid and not is_haploid)
                )
                if not role & DROPPED:
                    is_blank = is_false or end == source + _ONE
                    at = _put(_COLON, origins, 0, out, at) if is_blank else _copy(text, source, end, out, at)
                source, field = end, field + 1
            source += _ONE
        ends[row + 1] = at
