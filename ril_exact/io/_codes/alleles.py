"""Calls from pairs of alleles, such as nucleotides."""

from collections.abc import Sequence

import numpy as np

from ..._support.messages import counted, tell
from ...calls import MISSING, B
from ...errors import InputError
from .._options import ReadOptions
from .cells import Cells, folded
from .codes import ALLELE_PAIR, MISSING_CODES
from .coding import unknown_code
from .parentage import likely_parents, name_them, phase_of
from .parents import parent_rows

_IUPAC = {"R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC", "0": "+-"}
_UNREADABLE = ("?", "?")
_MOSTLY = 0.9


def are_nucleotides(cells: Cells) -> bool:
    """Two bases alone could as well be the parents' initials."""
    codes = {code: code.upper() for code in cells.codes if code.upper() not in MISSING_CODES}
    pairs = [code for code, upper in codes.items() if ALLELE_PAIR.fullmatch(upper)]
    if len(set("".join(pairs).upper()) & set("ACGT")) <= 2:
        return False
    counts = cells.counts()
    return sum(map(counts.__getitem__, pairs)) >= _MOSTLY * sum(map(counts.__getitem__, codes))


def from_alleles(
    cells: Cells, lines: Sequence[str], markers: Sequence[str], options: ReadOptions, *, is_declared: bool
) -> np.ndarray:
    """By the parents' alleles, and where those do not tell the two apart, by the two commonest.

    `is_declared` says that the format holds alleles, so that any symbol is one.
    """
    missing = {*MISSING_CODES, "00", *map(folded, options.missing_codes)}
    alleles = [() if code.upper() in missing else _alleles(code.upper()) for code in cells.codes]
    if not is_declared:
        typed = (code for code, pair in zip(cells.codes, alleles, strict=True) if pair)
        if unknown := [code for code in typed if not ALLELE_PAIR.fullmatch(code.upper()) and code != "0"]:
            remedy = "Correct it or, if it marks a missing call, give missing_codes (--missing-codes)."
            raise unknown_code(cells, unknown, lines, markers, remedy)
    symbols = sorted({allele for pair in alleles for allele in pair} - {"?"})
    parents = [] if options.parents is None else parent_rows(cells.source, lines, options.parents)
    numbers = cells.by_line.T
    is_by_parent = len(symbols) == 2 and not parents  # such as 1 and 2 throughout
    pairs = (
        np.tile([0, 1], (len(numbers), 1))
        if is_by_parent
        else _two_alleles(numbers, alleles, symbols, parents)
    )
    calls, foreign = _calls(numbers, alleles, [*symbols, "!", "!"], pairs)
    if options.parents is not None:
        roles = (
            f"{name} as {genotype}" for name, genotype in zip(options.parents, ("AA", "BB"), strict=False)
        )
        tell("alleles-read", f"{cells.source}: alleles read with {' and '.join(roles)}.")
    elif is_by_parent:
        tell("alleles-read", f"{cells.source}: alleles read with {symbols[0]} as A and {symbols[1]} as B.")
    elif phase_of(calls)[1]:
        tell("alleles-read", f"{cells.source}: alleles read with each marker's commoner one as A.")
    else:
        raise InputError(
            f"{cells.source} holds alleles, and no linkage shows which parent gave which. "
            + name_them(likely_parents(calls, lines))
        )
    if foreign:
        kind = "an allele that neither parent has" if parents else "a third allele"
        tell("foreign-alleles", f"{counted(foreign, 'call')} with {kind}, read as missing.")
    return calls


def _alleles(code: str) -> tuple[str, ...]:
    if ":" in code:
        pair = tuple(code.split(":"))
    else:
        pair = tuple(_IUPAC.get(code, code.replace("/", "").replace("|", "")))
    return pair * 2 if len(pair) == 1 else pair if len(pair) == 2 else _UNREADABLE


def _two_alleles(
    numbers: np.ndarray, alleles: list[tuple[str, ...]], symbols: list[str], parents: list[int]
) -> np.ndarray:
    """Markers x the symbols that stand for A and B. A homozygous parent's comes before the lines'."""
    copies = np.zeros((256, len(symbols) + 2), int)  # two spare, which no call has
    copies[: len(alleles), :-2] = [[own.count(symbol) for symbol in symbols] for own in alleles]
    weights = np.array([np.bincount(row, minlength=256) @ copies for row in numbers])
    for parent, rank in zip(parents, (2, 1), strict=False):
        weights += (copies[numbers[:, parent]] == 2) * (4 * rank * numbers.shape[1])
    return np.argsort(-weights, axis=1, kind="stable")[:, :2]


def _calls(
    numbers: np.ndarray, alleles: list[tuple[str, ...]], symbols: list[str], pairs: np.ndarray
) -> tuple[np.ndarray, int]:
    """Lines x markers, and how many calls had another allele."""
    calls, foreign = np.empty(numbers.shape, np.uint8), 0
    typed = np.array([bool(pair) for pair in alleles] + [True] * (256 - len(alleles)))
    distinct, which = np.unique(pairs, axis=0, return_inverse=True)
    for index, (first, second) in enumerate(distinct.tolist()):
        markers = which.ravel() == index
        table = np.zeros(256, np.uint8)
        pair = {symbols[first], symbols[second]}
        table[: len(alleles)] = [
            B - own.count(symbols[first]) if own and set(own) <= pair else MISSING for own in alleles
        ]
        foreign += int((typed & (table == MISSING))[numbers[markers]].sum())
        calls[markers] = table[numbers[markers]]
    return np.ascontiguousarray(calls.T), foreign
