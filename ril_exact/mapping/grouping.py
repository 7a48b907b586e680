"""Linkage groups, and the markers in them whose alleles are swapped."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from .._inference.gaps import LN10
from ..calls import A, B
from .pairwise import Pairs, count_pairs

_PAIRS_AT_ONCE = 2_000_000
_FALSE_LINK_RISK = 0.05
_CEILING = 1e6  # above any LOD, to turn strongest into shortest


class Groups(NamedTuple):
    """Each marker's group, and whether it is out of phase with most of that group."""

    labels: np.ndarray
    swapped: np.ndarray


def default_lod(markers: int) -> float:
    """A LOD that chance is unlikely to give any pair, even if all pairs were independent."""
    pairs = max(markers * (markers - 1) / 2, 1)
    return max(3.0, NormalDist().inv_cdf(_FALSE_LINK_RISK / pairs / 2) ** 2 / (2 * LN10))


def linkage_groups(calls: np.ndarray, weights: np.ndarray, lod: float) -> Groups:
    """Join markers whose two-point LOD reaches `lod`. `weights` count in the vote on a group's phase."""
    count = calls.shape[1]
    forest = _strongest_forest(calls, lod).tocoo()
    first, second = forest.row, forest.col
    labels = connected_components(forest, directed=False)[1]
    # With a second node for each marker swapped, every group falls in two: one for each phase.
    crossed = count * ~_in_phase(calls[:, first], calls[:, second])
    rows, columns = np.append(first, first + count), np.append(second + crossed, second + count - crossed)
    doubled = sparse.coo_array((np.ones(len(rows)), (rows, columns)), shape=(2 * count, 2 * count))
    phases = connected_components(doubled, directed=False)[1]
    votes = np.bincount(phases[:count], weights, minlength=phases.max() + 1)
    own, other = phases[:count], phases[count:]
    return Groups(labels, (votes[own] < votes[other]) | ((votes[own] == votes[other]) & (own > other)))


def _strongest_forest(calls: np.ndarray, lod: float) -> sparse.csr_array:
    """The maximum spanning forest of the links, built a strip of pairs at a time."""
    count = calls.shape[1]
    forest = sparse.csr_array((count, count))
    height = max(1, _PAIRS_AT_ONCE // count)
    for first in range(0, count, height):
        lods = np.triu(count_pairs(calls[:, first : first + height], calls[:, first:]).lod, 1)
        rows, columns = np.nonzero(lods >= lod)
        lengths = _CEILING - lods[rows, columns].astype(float)
        at = (rows + first).astype(np.int32), (columns + first).astype(np.int32)
        forest = minimum_spanning_tree(forest + sparse.csr_array((lengths, at), shape=(count, count)))
    return forest


def _in_phase(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """For corresponding columns."""
    counts = (((first == x) & (second == y)).sum(axis=0) for x in (A, B) for y in (A, B))
    return Pairs(*counts).in_phase
