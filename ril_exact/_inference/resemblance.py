"""Which lines have the same calls, and how likely that is by chance."""

from collections.abc import Container
from typing import NamedTuple

import numpy as np

from .._genetics.scheme import Scheme
from ..calls import MISSING, A, B, H

FEWEST_MARKERS = 30  # with fewer, a real line may look like a parent or like another
ENOUGH = 10  # lines, or pairs of them, to tell a spread
CROSSOVERS_TOO = 1.25  # alike lines must match at the ends of stretches as well
_DUPLICATE_SHARE, _DUPLICATE_MARKERS = 0.98, 50
# Shares of the markers at which either line has the donor's allele.
_DONOR_ALIKE, _ORDINARY_NEAREST = 0.9, 0.6
_CHANCE_SHARE = 0.2
_CHUNK = 4096


class Resemblance(NamedTuple):
    """`alike` is lines x lines of the share of identical calls, or 0 where too few are shared.

    `are_twins` says which pairs are alike enough for duplicates. `chance` is that of two ordinary lines
    being alike, from the number of independent stretches that the spread of those shares implies.
    """

    alike: np.ndarray
    are_twins: np.ndarray
    chance: float


def resemblance(calls: np.ndarray, scheme: Scheme) -> Resemblance:
    alike, shared = _compared(calls, slice(None))
    pairs, chance = np.triu(shared >= FEWEST_MARKERS, 1), 0.0
    if np.count_nonzero(pairs) >= ENOUGH:
        shares = alike[pairs]
        usual = float(np.clip(shares.mean(), 0.01, 0.99))
        stretches = usual * (1 - usual) / max(float(shares.var()), 1e-6)
        chance = usual ** (CROSSOVERS_TOO * stretches)
    alike *= shared >= _DUPLICATE_MARKERS
    if scheme.is_uneven:
        return Resemblance(alike, _share_their_segments(calls, scheme) & (alike > _DONOR_ALIKE), chance)
    are_twins = alike >= _DUPLICATE_SHARE
    expected = len(alike) * (len(alike) - 1) / 2 * chance
    return Resemblance(alike, are_twins & beyond_chance(int(np.triu(are_twins, 1).sum()), expected), chance)


def _share_their_segments(calls: np.ndarray, scheme: Scheme) -> np.ndarray:
    """Lines x lines. Any two backcrossed lines are mostly alike, so only the donor's markers are compared."""
    recurrent = A + scheme.extremes[0]
    alike, carried = _compared(calls, slice(None), recurrent)
    np.fill_diagonal(alike, 0)
    alike *= carried >= FEWEST_MARKERS
    # On a short map, and in a line with one segment, the same ends are no surprise.
    if len(calls) < ENOUGH or np.quantile(np.sort(alike, axis=1)[:, -3], 0.9) > _ORDINARY_NEAREST:
        return np.zeros(alike.shape, bool)
    donor = ((calls != MISSING) & (calls != recurrent)).sum(axis=1) / np.maximum(
        np.count_nonzero(calls, axis=1), 1
    )
    has_enough = donor > np.median(donor) / 2
    return (alike >= _DONOR_ALIKE) & has_enough & has_enough[:, None]


def duplicates(calls: np.ndarray, found: Resemblance, faulty: Container[int]) -> dict[int, int]:
    """Each duplicate's row, and that of its twin: the best typed of their kind that is not `faulty`."""
    twins, kept = dict[int, int](), np.zeros(len(calls), bool)
    if np.triu(found.are_twins, 1).any():
        for row in np.argsort([np.count_nonzero(line == MISSING) for line in calls], kind="stable").tolist():
            twin = int(np.argmax(found.alike[row] * found.are_twins[row] * kept))
            if row not in faulty and kept[twin] and found.are_twins[row, twin]:
                twins[row] = twin
            kept[row] = row not in faulty and row not in twins
    return twins


def has_twin(calls: np.ndarray, rows: np.ndarray) -> bool:
    """Whether any of these lines may have one. Quicker than comparing all."""
    if not rows.size:
        return False
    alike, shared = _compared(calls, rows)
    alike[np.arange(len(rows)), rows] = 0
    return bool(((alike >= _DUPLICATE_SHARE) & (shared >= _DUPLICATE_MARKERS)).any())


def beyond_chance(seen: int, expected: float) -> bool:
    """On a short map, ordinary lines resemble the parents and each other."""
    return expected < min(_CHANCE_SHARE * seen, 1)


def _compared(
    calls: np.ndarray, rows: np.ndarray | slice, common: int | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Those lines x all: the share of identical calls, and the number of markers that both have.

    Markers at which both have the `common` call do not count.
    """
    stride = max(1, calls.shape[1] // 20_000)  # more markers would tell nothing new
    same, shared = np.zeros((2, len(calls[rows, :1]), len(calls)), np.float32)
    for first in range(0, calls.shape[1], _CHUNK * stride):
        chunk = calls[:, first : first + _CHUNK * stride : stride]
        indicators = [(chunk == call).astype(np.float32) for call in (A, H, B)]
        same += sum(indicator[rows] @ indicator.T for indicator in indicators)
        typed = np.sum(indicators, axis=0)
        shared += typed[rows] @ typed.T
        if common is not None:
            both = indicators[common - A][rows] @ indicators[common - A].T
            same, shared = same - both, shared - both
    return same / np.maximum(shared, 1), shared
