"""Whether a file that is read as one family holds several, and which lines go together.

In one family, two linked markers have about as many recombinants of the one kind as of the other. Among
several, a marker is fixed in some families where its neighbour segregates, so that one kind abounds.
"""

from functools import partial

import numpy as np
import pandas as pd

from ..._genetics.scheme import INBRED
from ..._support.messages import tell
from ...calls import A, B, H
from ...cross import Cross, with_origin

_FEWEST_LINES, _FEWEST_MARKERS = 8, 40  # of a cluster, and of a test
_MOST_TESTED_LINES, _MOST_TESTED, _MOST_MARKERS, _MOST_SEEN = 600, 300, 2500, 20_000
_AT_ONCE = 96  # markers
_RAREST = 0.04  # of a marker's calls
_LOPSIDED, _CLEAR, _LINKED = 0.1, 3.3, 4.0  # the one kind over the other, and standard errors
_RARER = 0.9  # the share of a marker's rarer allele, over that of the marker which it is tried against
_MIXED, _USUAL = 1.3, 0.8  # the heterozygotes that betray a paralogue, over those at this quantile
_SEVERAL = 0.15  # of the markers; single families, real and simulated, reach 0.1
_BLOCK = 0.3  # a squared correlation
_MOST_CLUSTERED, _CUTS, _ROUNDS = 3000, 80, 5


def with_likely_families(cross: Cross, source: object) -> Cross:
    """With a draft of the pedigree and a warning, if there are several."""
    calls = cross.calls[:, :: 1 + len(cross.markers) // _MOST_SEEN]
    if _lopsided_share(calls) < _SEVERAL:
        return cross
    labels = _labels(calls)
    for label in range(labels.max() + 1):  # one family may stand out so far that the others seem one
        if _lopsided_share(calls[rows := labels == label]) >= _SEVERAL:
            labels[rows] = labels.max() + 1 + _labels(calls[rows])
    labels = pd.factorize(labels)[0]
    names, sizes = pd.Series(labels + 1, cross.lines).astype(str), np.bincount(labels)
    draft = pd.DataFrame(
        {"parent_a": "A" + names, "parent_b": "B" + names, "scheme": "", "family": "cluster " + names}
    )
    tell(
        "several-families",
        f"{source} seems to hold several families, perhaps {len(sizes)} of {sizes.min():,} to "
        f"{sizes.max():,} lines: many markers are fixed in some lines and segregate in others. Taken as one "
        "family, its results are wrong. Name each line's parents in a pedigree: `read_population`, or "
        "--pedigree FILE.",
    )
    return with_origin(cross, clusters=draft.rename_axis("line"))


def _spins(calls: np.ndarray) -> np.ndarray:
    """Lines x some sound markers with both homozygotes: 1 for the commoner, -1 for the rarer, and else 0."""
    first, second = (np.count_nonzero(calls == call, axis=0) for call in (A, B))
    typed, mixed = first + second, np.count_nonzero(calls == H, axis=0)
    is_used = (typed >= np.quantile(typed, 0.98) / 4) & (
        np.minimum(first, second) > np.maximum(_RAREST * typed, 1)
    )
    usual = _MIXED * typed * np.quantile((mixed / (typed + 1))[is_used | ~is_used.any()], _USUAL)
    columns = np.flatnonzero(is_used & (mixed <= usual + 2 * np.sqrt(usual) + 1))
    if len(columns) > _MOST_MARKERS:
        columns = np.array([run[typed[run].argmax()] for run in np.array_split(columns, _MOST_MARKERS)])
    spins, signs = np.empty((len(calls), len(columns)), np.int8), np.where(first >= second, 1, -1)[columns]
    for row, own in zip(spins, calls, strict=True):
        row[:] = signs * INBRED.spins_of(own[columns])
    return spins


def _lopsided_share(calls: np.ndarray) -> float:
    """Of the markers that are linked to any other."""
    spins = _spins(calls[:: 1 + len(calls) // _MOST_TESTED_LINES])
    if len(calls) < 2 * _FEWEST_LINES or (count := spins.shape[1]) < _FEWEST_MARKERS:
        return 0
    tested, rarer = np.arange(0, count, 1 + count // _MOST_TESTED), (spins < 0).sum(0) / (spins != 0).sum(0)
    sides = [np.array(spin == spins[:, tested].T, np.float32) for spin in (1, -1)]
    has_link, is_lopsided = np.zeros((2, len(tested)), bool)
    for others in np.array_split(np.arange(count), 1 + count // _AT_ONCE):
        theirs = [np.array(spins[:, others] == spin, np.float32) for spin in (1, -1)]
        aa, ab, ba, bb = (one @ other for one in sides for other in theirs)
        margins = (aa + ab) * (ba + bb) * (aa + ba) * (ab + bb)
        link = (aa * bb - ab * ba) * np.sqrt((aa + ab + ba + bb) / (margins + 1))
        is_linked = (abs(link) > _LINKED) & (tested[:, None] != others)
        fewer, more = np.where(link > 0, ba, bb), np.where(link > 0, ab, aa)
        abounds = (fewer <= _LOPSIDED * more) & (more - fewer > _CLEAR * np.sqrt(more + fewer))
        # Only the marker with the rarer allele counts, or one odd marker would condemn its neighbours.
        is_lopsided |= (is_linked & abounds & (rarer[tested, None] < _RARER * rarer[others])).any(axis=1)
        has_link |= is_linked.any(axis=1)
    return float(is_lopsided.sum() / max(has_link.sum(), _FEWEST_MARKERS))


def _standardised(spins: np.ndarray) -> np.ndarray:
    """Each marker centred, and weighted so that a block of linked ones counts about once."""
    typed = abs(spins)
    centred = spins - typed * spins.sum(axis=0) / np.maximum(typed.sum(axis=0), 1)
    squares = (centred**2).T @ typed
    shared = (centred.T @ centred) ** 2 / (squares * squares.T + 1)
    return centred / np.sqrt((shared * (shared > _BLOCK)).sum(axis=0) + 1)


def _labels(calls: np.ndarray) -> np.ndarray:
    """Numbered in the file's order. A tree of some lines is cut where the clusters are clearest."""
    from scipy.cluster.hierarchy import fcluster, linkage

    spins = _spins(calls).astype(np.float32)
    sample = np.sort(np.random.default_rng(0).permutation(len(spins))[:_MOST_CLUSTERED])
    points = _standardised(spins[sample])
    points /= np.linalg.norm(points, axis=1, keepdims=True) + 1e-6
    distances = np.sqrt(np.maximum(2 - 2 * points @ points.T, 0))
    tree = linkage(distances[np.triu_indices(len(points), 1)], "ward")
    counts = np.unique(np.geomspace(2, max(len(points) // _FEWEST_LINES, 2), _CUTS).round())
    labels = max(
        (fcluster(tree, count, "maxclust") - 1 for count in counts), key=partial(_silhouette, distances)
    )
    known = spins[sample]
    for _ in range(_ROUNDS):
        members = np.eye(labels.max() + 1, dtype=np.float32)[labels].T
        means = members @ known / (members @ abs(known) + 1)
        scores = spins @ np.log((1 + means) / (1 - means)).T + abs(spins) @ np.log(1 - means**2).T
        known, labels = spins, pd.factorize(scores.argmax(axis=1))[0]
    return labels


def _silhouette(distances: np.ndarray, labels: np.ndarray) -> float:
    members = np.eye(labels.max() + 1, dtype=np.float32)[labels]
    means = distances @ members / np.maximum(members.sum(axis=0) - members, 1)
    own, nearest = means[members > 0], np.where(members > 0, np.inf, means).min(axis=1)
    return float(np.mean((nearest - own) / np.maximum(np.maximum(own, nearest), 1e-6)))
