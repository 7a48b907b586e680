"""Which allele came from which parent, by the parents' own samples."""

from collections.abc import Sequence

import numpy as np

from .._support.messages import counted, listed, note
from ..calls import MISSING, A, B, H, count_calls, from_likelihoods
from ..cross import Cross, chromosome_columns, take, with_parents_swapped
from ..errors import InputError
from ..observation.phase import neighbour_links, sites_to_swap
from .cells import Cells, folded
from .codes import MISSING_CODES
from .options import ReadOptions

PARENTS_KEY, ALIKE_KEY = "parents", "not segregating"
_SPINS = np.array([0, 1, 0, -1, 0, 0])  # by call
_RAREST_ALLELE = 0.1
_ONE_PARENT = 8.0  # log odds; a chance link among unordered markers must not outweigh it
_IUPAC = {"R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC", "0": "+-"}


def parent_rows(source: object, lines: Sequence[str], parents: Sequence[str]) -> list[int]:
    names = list(lines)
    if absent := [parent for parent in parents if parent not in names]:
        raise InputError(
            f"{source} has no sample {listed(absent)} to take as a parent. Its samples are {listed(names)}."
        )
    return [names.index(parent) for parent in parents]


def from_nucleotides(cells: Cells, lines: Sequence[str], options: ReadOptions) -> np.ndarray:
    """Calls by the parents' bases. Where those do not tell the two apart, by the two commonest bases."""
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
    pairs, which = np.unique(_two_bases(numbers, alleles, first, second), return_inverse=True)
    for index, pair in enumerate(pairs.tolist()):
        markers, table = which == index, np.zeros(256, np.uint8)
        table[: len(alleles)] = [
            A + 2 - own.count(pair[0]) if own and set(own) <= set(pair) else MISSING for own in alleles
        ]
        foreign += int((typed & (table == MISSING))[numbers[markers]].sum())
        calls[markers] = table[numbers[markers]]
    note(f"{cells.source}: nucleotides read with {options.parents[0]} as AA and {options.parents[1]} as BB.")
    if foreign:
        note(f"{counted(foreign, 'call')} with an allele that neither parent has, read as missing.")
    return np.ascontiguousarray(calls.T)


def _two_bases(numbers: np.ndarray, alleles: list[str], first: int, second: int) -> list[str]:
    """For each marker, the bases that stand for A and B. A homozygous parent's comes before the lines'."""
    bases = [*sorted(set("".join(alleles)) - {"?"}), "!", "!"]  # no call has these two
    copies = np.zeros((256, len(bases)), int)
    copies[: len(alleles)] = [[own.count(base) for base in bases] for own in alleles]
    weights = np.array([np.bincount(row, minlength=256) @ copies for row in numbers])
    for parent, rank in ((first, 2), (second, 1)):
        weights += (copies[numbers[:, parent]] == 2) * (4 * rank * numbers.shape[1])
    return [bases[a] + bases[b] for a, b in np.argsort(-weights, axis=1, kind="stable")[:, :2]]


def parents_of(cross: Cross) -> tuple[str, ...] | None:
    """The samples of the cross's file that were taken as parents A and B."""
    return cross.metadata.get(PARENTS_KEY)


def by_parents(cross: Cross, source: object, parents: tuple[str, ...]) -> Cross:
    """With A the first parent's allele, and without the parents. The markers must be in their order."""
    named: dict[str, object] = {PARENTS_KEY: parents}
    if set(parents_of(cross) or ()) == set(parents):  # a file of ours that records them
        cross = with_parents_swapped(cross, np.full(len(cross.markers), parents != parents_of(cross)))
        return cross.replace(metadata={**cross.metadata, **named})
    rows = parent_rows(source, cross.lines, parents)
    lines = np.delete(np.arange(len(cross.lines)), rows)
    calls = cross.calls[rows]
    if cross.likelihoods is not None:
        calls = np.where(calls == MISSING, from_likelihoods(cross.likelihoods[rows]), calls)
    votes = _SPINS[calls[0]] - _SPINS[calls[1]]
    if not votes.any() or not lines.size:
        raise InputError(
            f"{source} has no line, or no marker at which {' and '.join(parents)} are opposite "
            "homozygotes. Check the parents."
        )
    kept = (abs(votes) == 2) | _segregating(cross.calls[lines])
    # With a parent uncalled and few lines typed, the lines may be alike by chance.
    kept |= (calls == MISSING).any(axis=0) & cross.calls[lines].any(axis=0)
    if not kept.all():
        note(
            f"Left out {counted((~kept).sum(), 'marker')} of {len(kept):,}, at which the parents are not "
            f"opposite homozygotes and the lines do not segregate: {listed(cross.markers.index[~kept])}."
        )
    note(f"{' and '.join(parents)} are parents A and B, and are not among the lines.")
    named[ALIKE_KEY] = cross.markers.index[~kept]
    cross = take(cross, lines, np.flatnonzero(kept))
    cross = with_parents_swapped(cross, _swapped(cross, votes[kept]))
    return cross.replace(metadata={**cross.metadata, **named})


def _segregating(calls: np.ndarray) -> np.ndarray:
    counts = count_calls(calls, by="marker")
    rarer = counts[:, [A, B]].min(axis=1) + counts[:, H] / 2
    return rarer >= np.maximum(_RAREST_ALLELE * counts[:, A : B + 1].sum(axis=1), 1)


def _swapped(cross: Cross, votes: np.ndarray) -> np.ndarray:
    """`votes` counts the parents that speak for each marker as it stands, less those against."""
    swapped, is_open = votes < 0, abs(votes) < 2
    if is_open.any():
        note(
            f"Kept {counted(is_open.sum(), 'marker')} at which the parents are not called as opposite "
            "homozygotes, oriented by one parent or by the neighbours: "
            f"{listed(cross.markers.index[is_open])}."
        )
    odds = np.array([-np.inf, -_ONE_PARENT, 0, _ONE_PARENT, np.inf])[votes + 2]
    for columns in chromosome_columns(cross).values():
        if is_open[columns].any():
            swapped[columns] = sites_to_swap(neighbour_links(cross.calls[:, columns]), odds[columns])
    return swapped


def note_unphased(cross: Cross, source: object) -> None:
    """Warn if neighbouring markers often have A and B the other way round."""
    agreement = neighbour_links(cross.calls[:, :20_000], 1)
    if (agreement < -2.5).sum() > 0.1 * (abs(agreement) > 2.5).sum() + 1:
        note(
            f"Warning: in {source}, REF is often not from the same parent at neighbouring sites. "
            "Name the parents' samples with parents (--parents P1,P2). Without them only `impute`, `probs`, "
            "`map` and `build` find the phase, and cannot tell which parent is A."
        )


def _alleles(code: str) -> str:
    letters = _IUPAC.get(code, code.replace("/", "").replace("|", ""))
    return letters * 2 if len(letters) == 1 else letters if len(letters) == 2 else "??"
