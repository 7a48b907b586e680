"""Chromosomes that start as the file has them, and change only where the calls insist."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._linkage.groups import LinkageGroup, default_lod, linkage_groups
from ..._linkage.two_point import side_by_side
from ...cross import Cross, chromosome_columns
from .atlas import Atlas
from .cutting import cut
from .evidence import MarkerEvidence
from .joining import TIGHT
from .members import FINE_STEP, PLACING_LOD
from .rearranging import STRONG_LOD, Rearrangement

_SMALLEST_BLOCK, _INTERRUPTION = 3, 3  # sites
_MOST_LOOSE = 6000
_OPEN_GAP = 0.002  # Morgans


class Anchored(NamedTuple):
    """For each marker: its chromosome or "", its place, its phase and the LOD for any move.

    `rank` is its rank in the chromosome's group, or -1 if it was placed singly.
    """

    chr: np.ndarray
    morgans: np.ndarray
    turned: np.ndarray
    lod: np.ndarray
    rank: np.ndarray


def anchored(
    cross: Cross, evidence: MarkerEvidence, settled: np.ndarray, loose: np.ndarray, named: np.ndarray
) -> Anchored:
    """`cross` is in the file's order, on a rough map.

    Markers that are `settled` fit their places. `loose` ones may belong anywhere, and have a place in
    the file only if they are `named`.
    """
    count, places = len(settled), cross.markers["cm"].to_numpy() / 100
    chromosomes = {name: at for name, at in chromosome_columns(cross).items() if settled[at].any()}
    plain = np.zeros(count, bool)

    def group_of(columns: np.ndarray, turned: np.ndarray) -> LinkageGroup:
        return LinkageGroup(columns, np.diff(places[columns]), turned[columns])

    backbone = [group_of(at[settled[at]], plain) for at in chromosomes.values()]
    block, turned = _blocks(cross, evidence, Atlas(evidence, backbone), settled, loose & named)
    groups = [
        _opened(group_of(at[settled[at] | (block[at] >= 0)], turned), block) for at in chromosomes.values()
    ]
    search = Rearrangement(evidence, groups)
    found = [_without_unlinked(evidence, group, settled, search.lods) for group in search.run()]
    names = _names(cross, list(chromosomes), found)
    result = Anchored(np.full(count, "", object), np.zeros(count), turned, search.lods, np.full(count, -1))
    for name, group in zip(names, found, strict=True):
        result.chr[group.columns], result.morgans[group.columns] = name, group.places
        result.rank[group.columns] = np.arange(len(group.columns))
    _place_singly(cross, evidence, Atlas(evidence, found, FINE_STEP), names, loose, named, result)
    return result


def _without_unlinked(
    evidence: MarkerEvidence, group: LinkageGroup, settled: np.ndarray, lods: np.ndarray
) -> LinkageGroup:
    """A block that links to nothing gains by any move to an end, where it breaks one link and not two."""
    if not (lods[group.columns] * ~settled[group.columns]).any() or not settled[group.columns].any():
        return group
    keeps, pieces = np.ones(len(group.columns), bool), cut(evidence, group, PLACING_LOD)[0]
    for piece in pieces[:1] + pieces[-1:]:
        if lods[piece.columns].any() and not settled[piece.columns].any():
            keeps &= ~np.isin(group.columns, piece.columns)
    return group.at(np.flatnonzero(keeps))


def _names(cross: Cross, names: list[str], groups: list[LinkageGroup]) -> np.ndarray:
    """One for each group, such that most markers keep their chromosome."""
    from scipy.optimize import linear_sum_assignment  # slow to import

    source = pd.Index(names).get_indexer(cross.markers["chr"])
    shared = [np.bincount(source[group.columns], minlength=len(names)) for group in groups]
    return np.array(names, object)[linear_sum_assignment(shared, maximize=True)[1]]


def _blocks(
    cross: Cross, evidence: MarkerEvidence, atlas: Atlas, settled: np.ndarray, loose: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A number for each run of loose markers that link to each other, or -1; and their phases."""
    block, turned = np.full(len(loose), -1), np.zeros(len(loose), bool)
    for columns in chromosome_columns(cross).values():
        at = columns[loose[columns]][:_MOST_LOOSE]
        if len(at) < _SMALLEST_BLOCK:
            continue
        doses = evidence.doses.at(at)
        labels, opposed = linkage_groups(doses, default_lod(len(at)), TIGHT)
        homes = atlas.homes(doses)
        # A set's phase is the one that its members show at home, and failing that the file's.
        votes = np.where(homes.lod >= PLACING_LOD, homes.lod * np.sign(homes.correlation), 0.01)
        turned[at] = opposed != (np.bincount(labels, np.where(opposed, -votes, votes)) < 0)[labels]
        order = np.argsort(labels, kind="stable")
        apart = (np.diff(labels[order]) != 0) | (np.diff(np.cumsum(settled)[at[order]]) > _INTERRUPTION)
        for run in np.split(at[order], np.flatnonzero(apart) + 1):
            if len(run) >= _SMALLEST_BLOCK:
                block[run] = run[0]
    return block, turned & (block >= 0)


def _opened(group: LinkageGroup, block: np.ndarray) -> LinkageGroup:
    """The map had closed over the blocks, and would be slow to open."""
    own = block[group.columns]
    return group._replace(gaps=group.gaps + _OPEN_GAP * ((own[1:] >= 0) + 25 * (np.diff(own) != 0)))


def _place_singly(
    cross: Cross,
    evidence: MarkerEvidence,
    atlas: Atlas,
    names: np.ndarray,
    loose: np.ndarray,
    named: np.ndarray,
    result: Anchored,
) -> None:
    at = np.flatnonzero(loose & (result.rank < 0))
    doses = evidence.doses.at(at)
    homes = atlas.homes(doses)
    # A marker's own place is that of its neighbour in the file, wherever that has gone.
    columns = (
        pd.Series(np.arange(len(loose))).where(result.rank >= 0).groupby(cross.markers["chr"].to_numpy())
    )
    beside = columns.ffill().fillna(columns.bfill()).fillna(-1).to_numpy(int)[at]
    has_own = named[at] & (beside >= 0)
    own = atlas.nearest(pd.Index(names).get_indexer(result.chr[beside]), result.morgans[beside])
    there = side_by_side(doses, atlas.doses.at(own))
    gain = homes.lod - there.lod * has_own
    moves = (gain >= np.where(named[at], STRONG_LOD, PLACING_LOD)) & (abs(homes.correlation) >= TIGHT)
    stays = has_own & ~moves & (there.lod >= PLACING_LOD) & (abs(there.correlation) >= TIGHT)
    result.chr[at[moves]], result.morgans[at[moves]] = names[homes.group[moves]], homes.morgans[moves]
    result.chr[at[stays]] = result.chr[beside[stays]]
    result.morgans[at[stays]] = result.morgans[beside[stays]]
    result.turned[at] = np.where(moves, homes.correlation, there.correlation) < 0
    result.lod[at] = gain * moves
