"""Give every marker a place on a group, or the reason that it has none."""

from typing import NamedTuple

import numpy as np

from ..._linkage.groups import LinkageGroup
from ..._linkage.two_point import Doses, side_by_side
from .atlas import Atlas
from .evidence import MarkerEvidence
from .joining import TIGHT

TWO_LOCI = "reads two loci: it links to two groups"
PLACING_LOD = 4.0  # chance gives it somewhere in a genome to under 1% of unlinked markers
FINE_STEP = 0.005  # Morgans
_FIT = 0.5  # the correlation left by errors in a quarter of the calls
_SECOND_LOCUS = 0.35  # correlation
_FEW, _LOPSIDED = 10, 0.3  # markers, and the rarer homozygote's share over the scheme's
_SATELLITE = 0.25  # of a group's markers


class Members(NamedTuple):
    """For each marker. `group` is -1 if it links to none; `reason` is empty if it fits.

    `correlation` is with what the other markers imply at its place.
    """

    group: np.ndarray
    morgans: np.ndarray
    turned: np.ndarray
    correlation: np.ndarray
    reason: np.ndarray


def members_of(evidence: MarkerEvidence, groups: list[LinkageGroup], lod: float) -> Members:
    """`lod` is that of a link between two markers."""
    count, doses = len(evidence.weights), evidence.doses
    reason = np.full(count, f"unlinked: no link reaches LOD {lod:.3g}", object)
    if not groups:
        return Members(np.full(count, -1), np.zeros(count), np.zeros(count, bool), np.zeros(count), reason)
    groups, satellites = _without_satellites(evidence, groups, lod)
    atlas = Atlas(evidence, groups, FINE_STEP)
    landmark, group, morgans, lods, correlation = atlas.homes(doses)
    expected, carries = atlas.doses.at(landmark), np.zeros(count, bool)
    for index, one in enumerate(groups):
        group[one.columns], morgans[one.columns], carries[one.columns] = index, one.places, True
        correlation[one.columns] = np.where(one.turned, -1, 1)
        expected.spins[one.columns], expected.known[one.columns] = evidence.expected(one)
    fit = abs(side_by_side(doses, expected).correlation)
    linked = carries | (lods >= np.where(abs(correlation) >= _FIT, min(lod, PLACING_LOD), lod))
    reason[linked] = ""
    needed = np.where(np.isin(np.arange(count), satellites), TIGHT, _FIT)
    for column in np.flatnonzero(linked & (abs(correlation) < needed)):
        reason[column] = (
            f"fits nowhere: {(1 - abs(correlation[column])) / 2:.0%} recombinant at its best place"
        )
    reason[
        linked & _read_two_loci(atlas, doses, expected, np.where(fit < (1 + TIGHT) / 2, group, -1), lod)
    ] = TWO_LOCI
    return Members(np.where(linked, group, -1), morgans, correlation < 0, fit, reason)


def _without_satellites(
    evidence: MarkerEvidence, groups: list[LinkageGroup], lod: float
) -> tuple[list[LinkageGroup], np.ndarray]:
    """Markers that share their faults make a small group, linked to a large one but at neither end.

    So do nearly monomorphic ones, through the few foreign samples that differ at all of them.
    """
    atlas, sizes = Atlas(evidence, groups), np.array([len(group.columns) for group in groups])
    kept, satellites = [], [np.empty(0, int)]
    for group, size in zip(groups, sizes, strict=True):
        if (hosts := np.flatnonzero(_SATELLITE * sizes[atlas.group] > size)).size:
            homes = atlas.homes(doses := evidence.doses.at(group.columns), hosts)
            is_linked = np.mean((homes.lod >= lod) & (abs(homes.correlation) >= _SECOND_LOCUS)) > 0.5
            rarer = (1 - abs(doses.spins.sum()) / (abs(doses.spins).sum() + 1e-9)) / 2
            if is_linked or (size <= _FEW and rarer < _LOPSIDED * evidence.chain.scheme.rarer_share):
                satellites.append(group.columns)
                continue
        kept.append(group)
    return kept, np.concatenate(satellites)


def _read_two_loci(atlas: Atlas, doses: Doses, expected: Doses, group: np.ndarray, lod: float) -> np.ndarray:
    """What a marker's own place leaves unexplained follows a place on another group. -1 is not tested."""
    found = np.zeros(len(group), bool)
    for index in np.unique(group[group >= 0]) if atlas.group.any() else ():
        at = np.flatnonzero(group == index)
        own, known = doses.at(at).centred, doses.known[at]
        guess = expected.at(at).centred * known
        slopes = (own * guess).sum(axis=1) / ((guess**2).sum(axis=1) + 1e-6)
        homes = atlas.homes(Doses(own - slopes[:, None] * guess, known), np.flatnonzero(atlas.group != index))
        found[at] = (homes.lod >= lod) & (abs(homes.correlation) >= _SECOND_LOCUS)
    return found
