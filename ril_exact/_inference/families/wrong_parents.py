"""Families whose lines, taken together, contradict a parent's own genotypes.

The offspring overrule such a parent wherever they are typed, so no single line misfits. At any other site
the parent's alleles would be passed on wrongly.
"""

from typing import NamedTuple

import numpy as np

from .pedigree import Pedigree
from .site_kernel import FIRST, SECOND, Judged
from .state import Hearing, leaning_of

_WRONG, _FEWEST = 0.04, 12  # of the sites, and sites
_CLEAR = 0.8


class WrongParent(NamedTuple):
    """It is contradicted at that `share` of the sites. `better` is a founder that is not, or -1."""

    family: int
    side: int
    share: float
    better: int


def comparisons(hearing: Hearing, found: Judged, is_sound: np.ndarray) -> np.ndarray:
    """2 x families x 2 x founders: sites where a family's allele and a founder's differ, and are known."""
    pairs = found.pairs[is_sound, :, :9].reshape(-1, found.pairs.shape[1], 3, 3)
    by_side = np.stack([pairs.sum(axis=3), pairs.sum(axis=2)], axis=2)
    own = leaning_of(hearing.samples * (1 if hearing.stated is None else hearing.stated))[is_sound]
    got, has = (
        (np.sign(leaning) * (abs(leaning) > _CLEAR)).astype(np.float32)
        for leaning in (by_side[..., SECOND] - by_side[..., FIRST], 2 * own - 1)
    )
    known, agreement = np.tensordot(abs(got), abs(has), (0, 0)), np.tensordot(got, has, (0, 0))
    return np.array([(known - agreement) / 2, known])


def wrong_parents(pedigree: Pedigree, counts: np.ndarray) -> list[WrongParent]:
    """From the sum of the chromosomes' `comparisons`, for as many families as that has."""
    (differing, known), found = counts, []
    shares = np.where(known >= 2 * _FEWEST, differing / np.maximum(known, 1), np.inf)
    for family, side in np.ndindex(shares.shape[:2]):
        own, parent = shares[family, side], pedigree.families[family].parents[side]
        if differing[family, side, parent] >= _FEWEST and _WRONG < own[parent] < np.inf:
            found.append(
                WrongParent(family, side, own[parent], int(own.argmin()) if own.min() < _WRONG else -1)
            )
    return found
