"""Which allele came from which parent, by the parents' own samples."""

from collections.abc import Sequence

import numpy as np

from .._support.messages import counted, listed, note
from ..calls import MISSING, A, B
from ..cross import Cross, take, with_parents_swapped
from ..errors import InputError
from .cells import Cells, folded
from .codes import MISSING_CODES
from .options import ReadOptions

_IUPAC = {"R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC", "0": "+-"}


def parent_rows(source: object, lines: Sequence[str], parents: Sequence[str]) -> list[int]:
    names = list(lines)
    if absent := [parent for parent in parents if parent not in names]:
        raise InputError(
            f"{source} has no sample {listed(absent)} to take as a parent. Its samples are {listed(names)}."
        )
    return [names.index(parent) for parent in parents]


def from_nucleotides(cells: Cells, lines: Sequence[str], options: ReadOptions) -> np.ndarray:
    """Calls by the parents' bases. Where those do not tell the two apart, every call is missing."""
    if options.parents is None:
        raise InputError(
            f"{cells.source} holds nucleotides, so the parents must be named: give parents (--parents P1,P2) "
            f"from its samples, such as {listed(lines, 4)}."
        )
    missing = {*MISSING_CODES, *map(folded, options.missing_codes)}
    alleles = ["" if code in missing else _alleles(code) for code in cells.codes]
    first, second = parent_rows(cells.source, lines, options.parents)
    numbers = cells.numbers if cells.by_marker else cells.numbers.T
    calls, foreign = np.empty(numbers.shape, np.uint8), 0
    typed = np.array([bool(pair) for pair in alleles] + [True] * (256 - len(alleles)))
    pairs, which = np.unique(numbers[:, [first, second]], axis=0, return_inverse=True)
    for index, pair in enumerate(pairs):
        markers, table = which.ravel() == index, np.zeros(256, np.uint8)
        a, b = (alleles[code] if code < len(alleles) else "" for code in pair)
        if len(set(a)) == len(set(b)) == 1 and a != b:
            table[: len(alleles)] = [
                A + own.count(b[0]) if own and set(own) <= {a[0], b[0]} else MISSING for own in alleles
            ]
            foreign += int((typed & (table == MISSING))[numbers[markers]].sum())
        calls[markers] = table[numbers[markers]]
    note(f"{cells.source}: nucleotides read with {options.parents[0]} as AA and {options.parents[1]} as BB.")
    if foreign:
        note(f"{counted(foreign, 'call')} with an allele that neither parent has, read as missing.")
    return np.ascontiguousarray(calls.T)


def by_parents(cross: Cross, source: object, parents: Sequence[str]) -> Cross:
    """With A the first parent's allele. Drops the parents, and markers that they do not tell apart."""
    rows = parent_rows(source, cross.lines, parents)
    first, second = cross.calls[rows]
    swapped = (first == B) & (second == A)
    usable = swapped | ((first == A) & (second == B))
    if not usable.any() or len(cross.lines) == 2:
        raise InputError(
            f"{source} has no line, or no marker at which {' and '.join(parents)} are opposite "
            "homozygotes. Check the parents."
        )
    if not usable.all():
        note(
            f"Left out {counted((~usable).sum(), 'marker')} of {len(usable):,}, "
            "at which the parents are not opposite "
            f"homozygotes: {listed(cross.markers.index[~usable])}."
        )
    note(f"{' and '.join(parents)} are parents A and B, and are not among the lines.")
    kept = take(cross, np.delete(np.arange(len(cross.lines)), rows), np.flatnonzero(usable))
    return with_parents_swapped(kept, swapped[usable])


def note_unphased(cross: Cross, source: object) -> None:
    """Warn if neighbouring markers often have A and B the other way round."""
    calls = cross.calls[:, :20_000]
    spins = (calls == A).view(np.int8) - (calls == B).view(np.int8)
    products = spins[:, 1:] * spins[:, :-1]
    agreement = products.sum(axis=0, dtype=int) / np.sqrt(np.count_nonzero(products, axis=0) + 1)
    if (agreement < -2.5).sum() > 0.1 * (abs(agreement) > 2.5).sum() + 1:
        note(
            f"Warning: in {source}, REF is often not from the same parent at neighbouring sites, "
            "so results will be "
            "wrong. Name the parents' samples with parents (--parents P1,P2), "
            "or let `ril-exact build` find the phase."
        )


def _alleles(code: str) -> str:
    letters = _IUPAC.get(code, code.replace("/", "").replace("|", ""))
    return letters * 2 if len(letters) == 1 else letters if len(letters) == 2 else "??"
