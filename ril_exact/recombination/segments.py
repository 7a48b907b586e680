"""A line's chromosome as stretches of one genotype, and where each gives way to the next."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

_CLEAR = 0.9  # the probability that a stretch must reach somewhere
_TAIL = 0.025


class Change(NamedTuple):
    """From genotype `before` to `after`, which are 0 to 2. Places are in sites, with fractions between."""

    before: int
    after: int
    low: float
    middle: float
    high: float
    probability: float


class Stretch(NamedTuple):
    """Of one genotype, with ends as in a `Change`, and the highest probability that it reaches."""

    genotype: int
    start: float
    end: float
    probability: float


def clear_stretches(genotypes: np.ndarray) -> list[Stretch]:
    """From one line's posterior as sites x 3. Empty if no genotype is clear anywhere."""
    first, changes = changes_in(genotypes)
    ends = pairwise([0.0, *(change.middle for change in changes), len(genotypes) - 1.0])
    found = [
        Stretch(own, start, end, float(genotypes[int(start) : int(end) + 2, own].max()))
        for own, (start, end) in zip([first, *(change.after for change in changes)], ends, strict=True)
    ]
    return [stretch for stretch in found if stretch.probability >= _CLEAR]


def changes_in(genotypes: np.ndarray) -> tuple[int, list[Change]]:
    """The first genotype and the changes, from one line's posterior as sites x 3."""
    best, chance = genotypes.argmax(axis=1), genotypes.max(axis=1)
    bounds = [0, *(np.flatnonzero(np.diff(best)) + 1).tolist(), len(best)]
    peaks = [start + int(chance[start:stop].argmax()) for start, stop in pairwise(bounds)]
    clear = [peak for peak in peaks if chance[peak] >= _CLEAR] or [int(chance.argmax())]
    return int(best[clear[0]]), list(_between(genotypes, best, clear))


def _between(genotypes: np.ndarray, best: np.ndarray, peaks: list[int]) -> Iterator[Change]:
    for left, right in pairwise(peaks):
        before, after = int(best[left]), int(best[right])
        if before == after:
            continue
        span = genotypes[left : right + 1]
        # The chance that the change has happened by each site. The third genotype counts for half.
        passed = span[:, after] - span[:, before]
        passed = (passed - passed[0]) / (passed[-1] - passed[0])
        step = int(np.cumsum(0.5 - passed[:-1]).argmax())
        low = int(np.flatnonzero(passed[: step + 1] <= _TAIL)[-1])
        high = step + int(np.argmax(passed[step + 1 :] >= 1 - _TAIL))
        places = (_crossing(passed, *at) for at in ((low, _TAIL), (step, 0.5), (high, 1 - _TAIL)))
        low_place, middle, high_place = (left + place for place in places)
        yield Change(before, after, low_place, middle, high_place, float(span[0, before] * span[-1, after]))


def _crossing(curve: np.ndarray, site: int, level: float) -> float:
    return site + float(np.clip((level - curve[site]) / max(curve[site + 1] - curve[site], 1e-12), 0, 1))
