"""Which lines have the same calls, and how likely that is by chance."""

from collections.abc import Container
from typing import NamedTuple

import numpy as np

from ..calls import MISSING, A, B, H

FEWEST_MARKERS = 30  # with fewer, a real line may look like a parent or like another
ENOUGH = 10  # lines, or pairs of them, to tell a spread
CROSSOVERS_TOO = 1.25  # alike lines must match at the ends of stretches as well
_DUPLICATE_SHARE, _DUPLICATE_MARKERS = 0.98, 50
_CHANCE_SHARE = 0.2
_CHUNK = 4096


class Resemblance(NamedTuple):
    """`alike` is lines x lines of the share of identical calls, or 0 where too few are shared.

    `chance` is that of two ordinary lines being alike, from the number of independent stretches that
    the spread of those shares implies.
    """

    alike: np.ndarray
    chance: float


def resemblance(calls: np.ndarray) -> Resemblance:
    alike, shared = _compared(calls, slice(None))
    pairs, chance = np.triu(shared >= FEWEST_MARKERS, 1), 0.0
    if np.count_nonzero(pairs) >= ENOUGH:
        shares = alike[pairs]
        usual = float(np.clip(shares.mean(), 0.01, 0.99))
        stretches = usual * (1 - usual) / max(float(shares.var()), 1e-6)
        chance = usual ** (CROSSOVERS_TOO * stretches)
    return Resemblance(alike * (shared >= _DUPLICATE_MARKERS), chance)


def duplicates(calls: np.ndarray, found: Resemblance, faulty: Container[int]) -> dict[int, int]:
    """Each duplicate's row, and that of its twin: the best typed of their kind that is not `faulty`."""
    alike, twins = found.alike, dict[int, int]()
    pairs = len(alike) * (len(alike) - 1) / 2
    if beyond_chance(int(np.triu(alike >= _DUPLICATE_SHARE, 1).sum()), pairs * found.chance):
        kept = np.zeros(len(calls), bool)
        for row in np.argsort([np.count_nonzero(line == MISSING) for line in calls], kind="stable").tolist():
            twin = int(np.argmax(alike[row] * kept))
            if row not in faulty and kept[twin] and alike[row, twin] >= _DUPLICATE_SHARE:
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


def _compared(calls: np.ndarray, rows: np.ndarray | slice) -> tuple[np.ndarray, np.ndarray]:
    """Those lines x all: the share of identical calls, and the number of markers that both have."""
    stride = max(1, calls.shape[1] // 20_000)  # more markers would tell nothing new
    same, shared = np.zeros((2, len(calls[rows, :1]), len(calls)), np.float32)
    for first in range(0, calls.shape[1], _CHUNK * stride):
        chunk = calls[:, first : first + _CHUNK * stride : stride]
        indicators = [(chunk == call).astype(np.float32) for call in (A, H, B)]
        same += sum(indicator[rows] @ indicator.T for indicator in indicators)
        typed = np.sum(indicators, axis=0)
        shared += typed[rows] @ typed.T
    return same / np.maximum(shared, 1), shared
