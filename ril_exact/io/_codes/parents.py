"""Which allele came from which parent, by the parents' own samples."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..._genetics.scheme import INBRED
from ..._inference.segregation import segregation_of
from ..._linkage.phase import sites_to_swap
from ..._linkage.two_point import neighbour_links
from ..._support.messages import counted, listed, tell
from ...calls import MISSING, A, B, count_calls, from_likelihoods, rarer_allele
from ...cross import Cross, chromosome_columns, soft_calls_of, take, with_origin, with_parents_swapped
from ...errors import InputError
from .._text.matching import find_names
from .parentage import check_named_parents

_RAREST_ALLELE = 0.2  # of its expected share
_ONE_PARENT = 8.0  # log odds; a chance link among unordered markers must not outweigh it


def parent_samples(source: object, names: pd.Index, parents: Sequence[str]) -> list[dict[str, int]]:
    """For each parent, its own name or those that it joins by +, with their rows or -1."""
    parts = [[name] if name in names else [part.strip() for part in name.split("+")] for name in parents]
    rows = iter(find_names([part for own in parts for part in own], names, "parent", source).tolist())
    return [{part: next(rows) for part in own} for own in parts]


def parent_rows(source: object, lines: Sequence[str], parents: Sequence[str]) -> list[int]:
    """Of a parent with several samples, the first."""
    found = parent_samples(source, pd.Index(lines), parents)
    if absent := [name for own in found for name, row in own.items() if row < 0]:
        raise InputError(
            f"{source} has no sample {listed(absent)} to take as a parent. Its samples are {listed(lines)}."
        )
    return [next(iter(own.values())) for own in found]


def by_parents(cross: Cross, source: object, parents: tuple[str, ...]) -> Cross:
    """With A the first parent's allele, and without the parents. The markers must be in their order."""
    if len(parents) == 1 and parents[0] in (known := cross.origin.parents or ()):
        parents = known if known[0] == parents[0] else known[::-1]
    if set(cross.origin.parents or ()) == set(parents):  # a file of ours that records them
        cross = with_parents_swapped(cross, np.full(len(cross.markers), parents != cross.origin.parents))
        return with_origin(cross, parents=parents)
    rows = parent_rows(source, cross.lines, parents)
    lines = np.delete(np.arange(len(cross.lines)), rows)
    if not lines.size:
        raise InputError(f"{source} has no line beside {' and '.join(parents)}. Give a file with lines.")
    calls = cross.calls[rows]
    if (soft := soft_calls_of(cross)) is not None:
        own = soft.selected(lambda cells: cells[rows]).arrays()[0]
        calls = np.where(calls == MISSING, from_likelihoods(own), calls)
    if len(rows) == 1:
        return _by_one_parent(take(cross, lines), source, parents[0], INBRED.spins_of(calls[0]))
    votes = INBRED.spins_of(calls[0]) - INBRED.spins_of(calls[1])
    if not votes.any():
        raise InputError(
            f"{source} has no marker at which {' and '.join(parents)} are opposite "
            "homozygotes. Check the parents."
        )
    counts = count_calls(cross.calls, by="marker") - count_calls(cross.calls[rows], by="marker")
    segregating = _segregating(counts, segregation_of(cross).donor_share)
    check_named_parents(cross, source, rows, segregating)
    kept = (abs(votes) == 2) | segregating
    # With a parent uncalled and few lines typed, the lines may be alike by chance.
    kept |= (calls == MISSING).any(axis=0) & (counts[:, MISSING] < len(lines))
    if not kept.all():
        tell(
            "not-segregating",
            f"Left out {counted((~kept).sum(), 'marker')} of {len(kept):,}, at which the parents are not "
            f"opposite homozygotes and the lines do not segregate: {listed(cross.markers.index[~kept])}.",
            markers=cross.markers.index[~kept],
        )
    tell("parents-read", f"{' and '.join(parents)} are parents A and B, and are not among the lines.")
    alike = cross.markers.index[~kept]
    cross = take(cross, lines, np.flatnonzero(kept))
    if (is_open := abs(votes[kept]) < 2).any():
        tell(
            "oriented-by-neighbours",
            f"Kept {counted(is_open.sum(), 'marker')} at which the parents are not called as opposite "
            "homozygotes, oriented by one parent or by the neighbours: "
            f"{listed(cross.markers.index[is_open])}.",
            markers=cross.markers.index[is_open],
        )
    cross = with_parents_swapped(cross, sites_to_turn(cross, votes[kept]), spent=True)
    return with_origin(cross, parents=parents, not_segregating=alike)


def _by_one_parent(cross: Cross, source: object, parent: str, votes: np.ndarray) -> Cross:
    """A marker at which no line differs stays: the donor may differ there, in a stretch that no line has."""
    if not votes.any():
        raise InputError(f"In {source}, {parent} has no homozygous call. Check the parent.")
    tell("parents-read", f"{parent} is parent A, and is not among the lines. Any other allele is parent B's.")
    if not votes.all():
        tell(
            "oriented-by-neighbours",
            f"{parent} is not called as a homozygote at {counted((votes == 0).sum(), 'marker')}, oriented by "
            f"the lines: {listed(cross.markers.index[votes == 0])}.",
            markers=cross.markers.index[votes == 0],
        )
    cross = with_parents_swapped(cross, sites_to_turn(cross, votes), spent=True)
    return with_origin(cross, parents=(parent,))


def _segregating(counts: np.ndarray, donor_share: float) -> np.ndarray:
    rarer = rarer_allele(counts)
    return rarer >= np.maximum(_RAREST_ALLELE * donor_share * counts[:, A : B + 1].sum(axis=1), 1)


def sites_to_turn(cross: Cross, votes: np.ndarray) -> np.ndarray:
    """`votes` counts the parents that speak for each marker as it stands, less those against."""
    swapped, is_open = votes < 0, abs(votes) < 2
    odds = np.array([-np.inf, -_ONE_PARENT, 0, _ONE_PARENT, np.inf])[votes + 2]
    for columns in chromosome_columns(cross).values():
        if is_open[columns].any():
            swapped[columns] = sites_to_swap(neighbour_links(cross.calls[:, columns], INBRED), odds[columns])
    return swapped
