"""Calls from pairs of alleles, such as nucleotides."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..._support.messages import counted, tell
from ...calls import MISSING, B
from ...errors import InputError
from .._options import ReadOptions
from .cells import Cells, folded
from .codes import ALLELE_PAIR, MISSING_CODES
from .coding import unknown_code
from .letters import could_name_parents, letters_of, unless_by_parent
from .parentage import likely_parents, name_them, phase_of
from .parents import parent_rows

_IUPAC = {"R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC", "0": "+-"}
_UNREADABLE = ("?", "?")
_MOSTLY = 0.9


def are_nucleotides(cells: Cells, *, is_expected: bool) -> bool:
    codes = {code: code.upper() for code in cells.codes if code.upper() not in MISSING_CODES}
    pairs = [code for code, upper in codes.items() if ALLELE_PAIR.fullmatch(upper)]
    if len(bases := set("".join(pairs).upper()) & set("ACGT")) <= 2:
        # Two bases alone could as well be the parents' initials, unless alleles are expected.
        is_doubled = is_expected and len(bases) == 2 and all(len(code) > 1 for code in pairs)
        return len(pairs) == len(codes) > 0 and (is_doubled or all(":" in code for code in pairs))
    counts = cells.counts()
    return sum(map(counts.__getitem__, pairs)) >= _MOSTLY * sum(map(counts.__getitem__, codes))


def from_alleles(
    cells: Cells, lines: Sequence[str], markers: Sequence[str], options: ReadOptions, *, is_declared: bool
) -> tuple[np.ndarray, pd.DataFrame | None]:
    """The calls and their letters: by the parents' alleles, and where those do not tell, the two commonest.

    `is_declared` says that the format holds alleles, so that any symbol is one. An empty tuple of parents
    says that the caller will orient the markers.
    """
    missing = {*MISSING_CODES, "00", *map(folded, options.missing_codes)}
    alleles = [() if code.upper() in missing else _alleles(code.upper()) for code in cells.codes]
    if unknown := [
        code
        for code, pair in zip(cells.codes, alleles, strict=True)
        if pair == _UNREADABLE
        or (pair and not (is_declared or code == "0" or ALLELE_PAIR.fullmatch(code.upper())))
    ]:
        remedy = "Correct it or, if it marks a missing call, give missing_codes (--missing-codes)."
        raise unknown_code(cells, unknown, lines, markers, remedy)
    cells.check_all_kept()
    symbols = sorted({allele for pair in alleles for allele in pair} - {"?"})
    parents = parent_rows(cells.source, lines, options.parents) if options.parents else []
    numbers = cells.by_line.T
    # Such as 1 and 2 throughout.
    is_by_parent = could_name_parents(symbols) or (len(symbols) == 2 and options.parents is None)
    weights = _weights(numbers, alleles, symbols, parents)
    pairs = np.argsort(-weights * (not is_by_parent), axis=1, kind="stable")[:, :2]
    calls, foreign = _calls(numbers, alleles, [*symbols, "!", "!"], pairs)
    shown = np.array([*symbols, None, None])[np.where(np.take_along_axis(weights, pairs, 1), pairs, -1)]
    if options.parents:
        roles = (
            f"{name} as {genotype}" for name, genotype in zip(options.parents, ("AA", "BB"), strict=False)
        )
        tell("alleles-read", f"{cells.source}: alleles read with {' and '.join(roles)}.")
    elif is_by_parent:
        tell("alleles-read", f"{cells.source}: alleles read with {symbols[0]} as A and {symbols[1]} as B.")
    elif options.parents is None and phase_of(calls)[1]:
        tell("alleles-read", f"{cells.source}: alleles read with each marker's commoner one as A.")
    elif options.parents is None:
        raise InputError(
            f"{cells.source} holds alleles, and no linkage shows which parent gave which. "
            + name_them(likely_parents(calls, lines))
        )
    if foreign:
        kind = "an allele that neither parent has" if parents else "a third allele"
        tell("foreign-alleles", f"{counted(foreign, 'call')} with {kind}, read as missing.")
    return calls, unless_by_parent(letters_of(markers, *shown.T), calls)


def _alleles(code: str) -> tuple[str, ...]:
    if ":" in code:
        pair = tuple(code.split(":"))
    else:
        pair = tuple(_IUPAC.get(code, code.replace("/", "").replace("|", "")))
    return pair * 2 if len(pair) == 1 else pair if len(pair) == 2 else _UNREADABLE


def _weights(
    numbers: np.ndarray, alleles: list[tuple[str, ...]], symbols: list[str], parents: list[int]
) -> np.ndarray:
    """Markers x symbols: how many copies there are. A homozygous parent's outweighs all the lines'."""
    copies = np.zeros((256, len(symbols) + 2), int)  # two spare, which no call has
    copies[: len(alleles), :-2] = [[own.count(symbol) for symbol in symbols] for own in alleles]
    weights = np.array([np.bincount(row, minlength=256) @ copies for row in numbers])
    for parent, rank in zip(parents, (2, 1), strict=False):
        weights += (copies[numbers[:, parent]] == 2) * (4 * rank * numbers.shape[1])
    return weights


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
