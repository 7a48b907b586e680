"""Sets of markers that two-point links hold together, and the phase of each marker within its set."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from .._genetics.map_functions import places_of
from .two_point import LN10, Compared, Doses, correlations, every_pair, side_by_side

TOUCHING = 1e-6  # Morgans added to each gap of a group, so that tied markers may still differ
_PAIRS_AT_ONCE = 300_000
_FALSE_LINK_RISK = 0.05
_CEILING = 1e6  # above any LOD, to turn strongest into shortest


class LinkageGroup(NamedTuple):
    """Marker columns in order, the gaps between them in Morgans, and whether each is in the other phase."""

    columns: np.ndarray
    gaps: np.ndarray
    turned: np.ndarray

    @property
    def places(self) -> np.ndarray:
        return places_of(self.gaps)

    def at(self, sites: np.ndarray | slice) -> "LinkageGroup":
        return LinkageGroup(self.columns[sites], abs(np.diff(self.places[sites])), self.turned[sites])


def framework_of(morgans: np.ndarray, merit: np.ndarray, size: int) -> np.ndarray:
    """The best marker of each cM, then the second best, and so on up to that `size`."""
    cells = np.round(100 * morgans)
    order = np.lexsort((-merit, cells))
    rank = np.arange(len(order)) - np.searchsorted(cells[order], cells[order])
    return order[np.lexsort((-merit[order], rank))][: max(size, np.count_nonzero(rank == 0))]


def default_lod(markers: int) -> float:
    """A LOD that chance is unlikely to give any pair, even if all pairs were independent."""
    return lod_for(markers * (markers - 1) / 2, _FALSE_LINK_RISK)


def lod_for(tests: float, risk: float) -> float:
    return max(3.0, NormalDist().inv_cdf(risk / max(tests, 1) / 2) ** 2 / (2 * LN10))


def linkage_groups(doses: Doses, lod: float, correlation: float) -> tuple[np.ndarray, np.ndarray]:
    """Each marker's set, by links that reach both limits, and whether it is opposed to the set's first."""
    count = len(doses.spins)
    forest = _strongest_forest(doses, lod, correlation).tocoo()
    first, second = forest.row, forest.col
    labels = connected_components(forest, directed=False)[1]
    # With a second node for each marker swapped, every set falls in two: one for each phase.
    crossed = count * (side_by_side(doses.at(first), doses.at(second)).correlation < 0)
    rows, columns = np.append(first, first + count), np.append(second + crossed, second + count - crossed)
    doubled = sparse.coo_array((np.ones(len(rows)), (rows, columns)), shape=(2 * count, 2 * count))
    phases = connected_components(doubled, directed=False)[1][:count]
    return labels, phases != phases[np.unique(labels, return_index=True)[1]][labels]


def _strongest_forest(doses: Doses, lod: float, correlation: float) -> sparse.csr_array:
    """The maximum spanning forest of the links, built a strip of pairs at a time."""
    count, compared = len(doses.spins), Compared.of(doses)
    forest = sparse.csr_array((count, count))
    height = max(1, _PAIRS_AT_ONCE // count)
    for first in range(0, count, height):
        own, later = compared.at(slice(first, first + height)), compared.at(slice(first, None))
        near = np.flatnonzero(np.triu(abs(correlations(own, later)) >= correlation, 1).any(axis=0))
        links = every_pair(own, later.at(near))
        is_later = near > np.arange(len(own.known))[:, None]
        rows, columns = np.nonzero((links.lod >= lod) & (abs(links.correlation) >= correlation) & is_later)
        lengths, columns = _CEILING - links.lod[rows, columns].astype(float), near[columns]
        at = (rows + first).astype(np.int32), (columns + first).astype(np.int32)
        forest = minimum_spanning_tree(forest + sparse.csr_array((lengths, at), shape=(count, count)))
    return forest
