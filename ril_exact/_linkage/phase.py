"""Which allele is parent A's at each site, judged by the sites beside it."""

import numpy as np

from .._genetics.scheme import AB, Scheme
from ..calls import ADMITS, LETTERS, A, B
from ..cross import Cross, soft_calls_of, with_origin, with_parents_swapped
from ..soft_calls import SoftCalls

_WEAKEST_LINK, _CLEAR_LINK = 2.0, 3.5  # standard errors
# Faults come in blocks, so many sites that agree are no surer than a few.
_SUREST = 15.0  # nats


def phase_counts(links: np.ndarray) -> tuple[int, int]:
    """How many clear links are out of phase, and how many there are."""
    return int((links < -_CLEAR_LINK).sum()), int((abs(links) > _CLEAR_LINK).sum())


def sites_to_swap(links: np.ndarray, odds: np.ndarray) -> np.ndarray:
    return phase_odds(links, odds) < 0


def phase_odds(links: np.ndarray, odds: np.ndarray) -> np.ndarray:
    """Join sites by their strongest links first, and give each the odds of its whole group.

    `odds` are log odds that each site is right as it stands. An infinite one is never overruled.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    count = len(odds)
    sites, offsets = np.nonzero(abs(links) > _WEAKEST_LINK)
    ends = (sites.astype(np.int32), (sites + offsets + 1).astype(np.int32))
    tree = minimum_spanning_tree(coo_array((1 / abs(links[sites, offsets]), ends), (count, count))).tocoo()
    strongest = np.argsort(tree.data, kind="stable")
    lefts, rights = np.sort([tree.row[strongest], tree.col[strongest]], axis=0)
    groups = _Groups(odds)
    for left, right, link in zip(
        lefts.tolist(), rights.tolist(), links[lefts, rights - lefts - 1].tolist(), strict=True
    ):
        groups.join(left, right, link)
    return np.array([groups.odds_of(site) for site in range(count)])


class _Groups:
    """Disjoint sets, in which each site knows whether it is in phase with its parent."""

    def __init__(self, odds: np.ndarray) -> None:
        self._parent, self._sign = list(range(len(odds))), [1] * len(odds)
        self._odds, self._size = odds.tolist(), [1] * len(odds)

    def odds_of(self, site: int) -> float:
        root, sign = self._root(site)
        return float(sign * (self._odds[root] or 1))

    def join(self, left: int, right: int, link: float) -> None:
        (kept, one), (joined, other) = self._root(left), self._root(right)
        if self._size[kept] < self._size[joined]:
            kept, joined = joined, kept
        sign = one * other * (1 if link > 0 else -1)
        own, added = self._odds[kept], sign * self._odds[joined]
        if own * added < 0:
            weaker = min(abs(own), abs(added))
            if weaker == np.inf or link**2 / 2 < min(weaker, _SUREST):
                return
        self._parent[joined], self._sign[joined] = kept, sign
        self._odds[kept] = own + added
        self._size[kept] += self._size[joined]

    def _root(self, site: int) -> tuple[int, int]:
        sign = 1
        while self._parent[site] != site:
            site, sign = self._parent[site], sign * self._sign[site]
        return site, sign


def with_phase_turned(cross: Cross, turned: np.ndarray, scheme: Scheme) -> Cross:
    """With each genotype taken for its `other_phase` at the markers where `turned` is true."""
    if not turned.any() or scheme.third == AB:
        return with_parents_swapped(cross, turned)
    # A homozygote changes places with AB. No exchange of alleles does that, so the reads no longer apply.
    recoded, soft = np.arange(len(LETTERS), dtype=np.uint8), soft_calls_of(cross)
    recoded[A : B + 1] = A + scheme.other_phase
    recoded[np.flatnonzero(ADMITS[:, AB] & ~ADMITS[:, scheme.extremes[0]])] = A + scheme.extremes[0]
    if soft is not None:
        recoded[A + scheme.third] = A + scheme.extremes[0]
        soft = soft.straight()
        soft = soft.with_cells_of(
            SoftCalls(soft.codes, soft.likelihoods[:, scheme.other_phase]), turned
        ).compact()
    cross = cross.replace(calls=np.where(turned, recoded[cross.calls], cross.calls), likelihoods=soft)
    return with_origin(cross, unreported=tuple({*cross.origin.unreported} ^ {*cross.markers.index[turned]}))
