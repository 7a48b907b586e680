"""Give every marker a place on a strand, or the reason that it has none."""

from typing import NamedTuple

import numpy as np

from ..association import Doses, side_by_side
from .atlas import Atlas
from .joining import TIGHT
from .strands import Panel, Strand

TWO_LOCI = "reads two loci: it links to two groups"
PLACING_LOD = 4.0  # chance gives it somewhere in a genome to under 1% of unlinked markers
FINE_STEP = 0.005  # Morgans
_FIT = 0.5  # the correlation left by errors in a quarter of the calls
_SECOND_LOCUS = 0.35  # correlation
_FEW, _LOPSIDED = 10, 0.7  # markers, and 85% of homozygotes from one parent
_SATELLITE = 0.25  # of a strand's markers


class Members(NamedTuple):
    """For each marker. `strand` is -1 if it links to none; `reason` is empty if it fits.

    `correlation` is with what the other markers imply at its place.
    """

    strand: np.ndarray
    morgans: np.ndarray
    turned: np.ndarray
    correlation: np.ndarray
    reason: np.ndarray


def members_of(panel: Panel, strands: list[Strand], lod: float) -> Members:
    """`lod` is that of a link between two markers."""
    count, doses = len(panel.weights), panel.doses
    reason = np.full(count, f"unlinked: no link reaches LOD {lod:.3g}", object)
    if not strands:
        return Members(np.full(count, -1), np.zeros(count), np.zeros(count, bool), np.zeros(count), reason)
    strands, satellites = _without_satellites(panel, strands, lod)
    atlas = Atlas(panel, strands, FINE_STEP)
    landmark, strand, morgans, lods, correlation = atlas.homes(doses)
    expected, carries = atlas.doses.at(landmark), np.zeros(count, bool)
    for index, one in enumerate(strands):
        strand[one.columns], morgans[one.columns], carries[one.columns] = index, one.places, True
        correlation[one.columns] = np.where(one.turned, -1, 1)
        expected.spins[one.columns], expected.known[one.columns] = panel.expected(one)
    fit = abs(side_by_side(doses, expected).correlation)
    linked = carries | (lods >= np.where(abs(correlation) >= _FIT, min(lod, PLACING_LOD), lod))
    reason[linked] = ""
    needed = np.where(np.isin(np.arange(count), satellites), TIGHT, _FIT)
    for column in np.flatnonzero(linked & (abs(correlation) < needed)):
        reason[column] = (
            f"fits nowhere: {(1 - abs(correlation[column])) / 2:.0%} recombinant at its best place"
        )
    reason[
        linked & _read_two_loci(atlas, doses, expected, np.where(fit < (1 + TIGHT) / 2, strand, -1), lod)
    ] = TWO_LOCI
    return Members(np.where(linked, strand, -1), morgans, correlation < 0, fit, reason)


def _without_satellites(panel: Panel, strands: list[Strand], lod: float) -> tuple[list[Strand], np.ndarray]:
    """Markers that share their faults make a small strand, linked to a large one but at neither end.

    So do nearly monomorphic ones, through the few foreign samples that differ at all of them.
    """
    atlas, sizes = Atlas(panel, strands), np.array([len(strand.columns) for strand in strands])
    kept, satellites = [], [np.empty(0, int)]
    for strand, size in zip(strands, sizes, strict=True):
        if (hosts := np.flatnonzero(_SATELLITE * sizes[atlas.strand] > size)).size:
            homes = atlas.homes(doses := panel.doses.at(strand.columns), hosts)
            is_linked = np.mean((homes.lod >= lod) & (abs(homes.correlation) >= _SECOND_LOCUS)) > 0.5
            if is_linked or (size <= _FEW and abs(doses.spins.sum()) > _LOPSIDED * abs(doses.spins).sum()):
                satellites.append(strand.columns)
                continue
        kept.append(strand)
    return kept, np.concatenate(satellites)


def _read_two_loci(atlas: Atlas, doses: Doses, expected: Doses, strand: np.ndarray, lod: float) -> np.ndarray:
    """What a marker's own place leaves unexplained follows a place on another strand. -1 is not tested."""
    found = np.zeros(len(strand), bool)
    for index in np.unique(strand[strand >= 0]) if atlas.strand.any() else ():
        at = np.flatnonzero(strand == index)
        own, known = doses.at(at).centred, doses.known[at]
        guess = expected.at(at).centred * known
        slopes = (own * guess).sum(axis=1) / ((guess**2).sum(axis=1) + 1e-6)
        homes = atlas.homes(
            Doses(own - slopes[:, None] * guess, known), np.flatnonzero(atlas.strand != index)
        )
        found[at] = (homes.lod >= lod) & (abs(homes.correlation) >= _SECOND_LOCUS)
    return found
