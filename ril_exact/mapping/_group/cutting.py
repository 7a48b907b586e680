"""The checks of a group: for markers that do not belong, and for gaps that no linkage crosses."""

import numpy as np

from ..._genetics.map_functions import places_of
from ..._linkage.groups import LinkageGroup
from ..._linkage.two_point import Doses, every_pair, side_by_side
from .evidence import MarkerEvidence

WEAKEST = 0.3  # the correlation of inbred lines about 35 cM apart
_SKIPPED = 2  # markers on each side of a gap that may be noisy
_WIDE = 0.04  # Morgans
_AS_GOOD, _CLEAR_LOD = 0.8, 2.0  # a share of the best LOD, and a difference from it
_AGAINST = 3.0  # nats
_SURE, _LOPSIDED = 0.25, 4.0  # a product of spins, and standard errors
_LONGEST_BRIDGE = 0.08  # Morgans; over a longer run, interference too can undo the correlation


def without_strays(evidence: MarkerEvidence, group: LinkageGroup) -> tuple[LinkageGroup, np.ndarray]:
    """Less the markers that match another part of the group better than their own, and their columns.

    An order is likeliest with its noisy markers at the ends or in wide gaps, where they add most length.
    """
    strays = np.empty(0, int)
    while len(group.columns) > 2:
        flanks = np.pad(group.gaps, 1)
        exposed = np.flatnonzero(flanks[:-1] + flanks[1:] > _WIDE)
        own = evidence.doses.at(group.columns[exposed])
        offsets = np.arange(len(group.columns)) - exposed[:, None]
        left, right = (every_pair(own, evidence.doses_of(side)).lod for side in evidence.sides(group))
        lods = left * (offsets < 0) + right * (offsets > 0)
        here = np.maximum(
            side_by_side(own, evidence.expected(group).at(exposed)).lod,
            (lods * (abs(offsets) == 1)).max(axis=1),
        )
        found = exposed[lods.max(axis=1) > np.maximum(here / _AS_GOOD, here + _CLEAR_LOD)]
        if not 0 < len(found) < len(group.columns) / 2:
            break
        strays = np.append(strays, group.columns[found])
        group = evidence.refitted(group.at(np.delete(np.arange(len(group.columns)), found)))[0]
    return group, strays


def cut(evidence: MarkerEvidence, group: LinkageGroup, lod: float) -> tuple[list[LinkageGroup], np.ndarray]:
    """The pieces, and the columns of the markers that alone held two of them together."""
    wide = np.flatnonzero(group.gaps > _WIDE)
    if not wide.size:
        return [group], wide
    left, right = (evidence.doses_of(side) for side in evidence.sides(group))
    holds, count = np.zeros(len(wide), bool), len(group.columns)
    for before, after in np.ndindex(_SKIPPED + 1, _SKIPPED + 1):
        link = side_by_side(
            left.at(np.maximum(wide - before, 0)), right.at(np.minimum(wide + 1 + after, count - 1))
        )
        holds |= (link.lod >= lod) & (link.correlation >= WEAKEST)
    bridges, stops = np.zeros(count, bool), set(wide[~holds] + 1)
    for first, last in _bridges(evidence, group, wide, left, right):
        if not any(first <= stop <= last + 1 for stop in stops):
            bridges[first : last + 1] = True
            stops |= {first, last + 1}
    pieces = np.split(np.arange(count), sorted(stops))
    return [group.at(piece) for piece in pieces if not bridges[piece[0]]], group.columns[bridges]


def _bridges(
    evidence: MarkerEvidence, group: LinkageGroup, wide: np.ndarray, left: Doses, right: Doses
) -> np.ndarray:
    """First and last sites of runs whose flanks are unlinked though the map says not, shortest first.

    Along a chromosome correlations multiply. Through a probe that reads two loci they do not.
    """
    before, after = (wide[ends] for ends in np.triu_indices(len(wide), 1))
    decay = -places_of(np.log(np.maximum(evidence.chain.correlation(group.gaps), 1e-12)))
    scheme = evidence.chain.scheme
    expected = np.exp(decay[before] - decay[after + 1])
    near = (expected > WEAKEST / 2) & (group.places[after] - group.places[before + 1] <= _LONGEST_BRIDGE)
    before, after, expected = before[near], after[near], expected[near]
    flanks = left.at(before), right.at(after + 1)
    one, other = (flank.spins - scheme.mean_spin * flank.known for flank in flanks)
    agreement = one * other / scheme.spin_variance
    support = np.log(np.maximum(1 + expected[:, None] * agreement, 0.01)).sum(axis=1)
    # A band that either of two loci gives has one allele wherever the flanks differ. A place has both.
    spins = evidence.doses.spins[group.columns[before + 1]] * (flanks[0].spins * flanks[1].spins < -_SURE)
    is_lopsided = spins.sum(axis=1) ** 2 > _LOPSIDED**2 * (spins**2).sum(axis=1)
    too_low = expected / np.where(is_lopsided, 2, 3)
    found = (support < -_AGAINST) & (side_by_side(*flanks).correlation < too_low)
    runs = np.column_stack([before + 1, after])[found]
    return runs[np.argsort(runs[:, 1] - runs[:, 0], kind="stable")]
