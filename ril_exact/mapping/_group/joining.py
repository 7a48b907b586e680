"""Which groups are parts of one chromosome: those that overlap, and those that link end to end."""

from typing import NamedTuple

import numpy as np

from ..._linkage.groups import LinkageGroup
from ..._linkage.two_point import Compared, correlations, every_pair
from .atlas import Atlas
from .cutting import WEAKEST

TIGHT = 0.75  # a correlation that no marker can have with two unlinked places
_OVERLAP = 0.85
_PEAK = 0.75  # of the best LOD between two groups, which their ends must reach
_TIP, _TIP_MORGANS = 2, 0.05  # markers and length at an end that may be noisy or out of order
_CLEAR_PHASE = 0.5  # correlation


class Join(NamedTuple):
    """Two groups, whether their phases are opposed, and the ends that meet, if they do not overlap."""

    lod: float
    correlation: float
    groups: tuple[int, int]
    opposed: bool
    ends: tuple[int, ...]


def joins(
    atlas: Atlas, groups: list[LinkageGroup], lods: np.ndarray, pair_lod: float, is_phased: bool
) -> list[Join]:
    """Every join that could be made. It needs the lower of its groups' `lods`.

    Overlaps need `pair_lod`, and so do lone markers, of which there may be thousands. So does a
    join out of phase if the file `is_phased`, since that is more often chance or selection than linkage.
    """
    tips = [_tips(atlas, index, group) for index, group in enumerate(groups)]
    lone = np.array([len(group.columns) == 1 for group in groups])
    found, compared = [], Compared.of(atlas.doses)
    for first in range(len(groups) - 1):
        start = atlas.lasts[first] + 1
        own, later = compared.at(slice(atlas.firsts[first], start)), compared.at(slice(start, None))
        correlation = correlations(own, later)
        scores, is_strong = np.zeros(correlation.shape), abs(correlation) >= WEAKEST
        near = np.flatnonzero(is_strong.any(axis=0))
        scores[:, near] = every_pair(own, later.at(near)).lod * is_strong[:, near]
        peaks = np.maximum.reduceat(scores.max(axis=0), atlas.firsts[first + 1 :] - start)
        needed = np.where(
            lone[first] | lone[first + 1 :], pair_lod, np.minimum(lods[first], lods[first + 1 :])
        )
        for second in (first + 1 + np.flatnonzero(peaks >= needed)).tolist():
            span = slice(atlas.firsts[second] - start, atlas.lasts[second] + 1 - start)
            pair = (first, second)
            join = _join(pair, scores[:, span], correlation[:, span], tips, pair_lod)
            if join and join.lod >= needed[second - first - 1]:
                opposed = join.opposed != (_mostly_turned(groups[first]) != _mostly_turned(groups[second]))
                if not (is_phased and opposed) or (join.correlation >= _CLEAR_PHASE and join.lod >= pair_lod):
                    found.append(join)
    return found


def _mostly_turned(group: LinkageGroup) -> bool:
    return bool(group.turned.mean() > 0.5)


def _tips(atlas: Atlas, index: int, group: LinkageGroup) -> tuple[np.ndarray, np.ndarray]:
    """The landmarks that count as each end."""
    morgans, places = atlas.morgans_of[index], group.places
    depth = min(_TIP, len(places) // 10)
    return (
        np.flatnonzero(morgans <= places[depth] + _TIP_MORGANS),
        np.flatnonzero(morgans >= places[-1 - depth] - _TIP_MORGANS),
    )


def _join(
    pair: tuple[int, int],
    lods: np.ndarray,
    correlation: np.ndarray,
    tips: list[tuple[np.ndarray, np.ndarray]],
    pair_lod: float,
) -> Join | None:
    peak = np.unravel_index(lods.argmax(), lods.shape)
    opposed = bool(correlation[peak] < 0)
    if abs(correlation[peak]) >= _OVERLAP and lods[peak] >= pair_lod:
        return Join(float(lods[peak]), abs(correlation[peak]), pair, opposed, ())
    lods = lods * ((correlation < 0) == opposed)
    at_ends = np.array([[lods[np.ix_(one, other)].max() for other in tips[pair[1]]] for one in tips[pair[0]]])
    if at_ends.max() < _PEAK * lods[peak]:
        return None
    sides = np.argwhere(at_ends == at_ends.max())
    # A group so short that its ends are one place may be joined twice, whichever end is named.
    ends = [
        2 * group + int(side[0]) if not np.ptp(side) else -1 - group
        for group, side in zip(pair, sides.T, strict=True)
    ]
    return Join(float(at_ends.max()), abs(correlation[peak]), pair, opposed, tuple(ends))


def compatible(found: list[Join], count: int) -> list[Join]:
    """Strongest first, with no end used twice and no ring."""
    root, uses, taken = np.arange(count), dict[int, int](), []
    for join in sorted(found, reverse=True):
        first, second = root[list(join.groups)]
        if first != second and all(uses.get(end, 0) < 1 + (end < 0) for end in join.ends):
            root[root == second] = first
            uses.update({end: uses.get(end, 0) + 1 for end in join.ends})
            taken.append(join)
    return taken
