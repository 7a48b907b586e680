"""Pairs of linked markers, found without a map and without knowing what the codes mean."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

_MOST_PAIRS = 150
_BEYOND_CHANCE = 6.0  # added to the largest squared score that unlinked markers would give


class Pairs(NamedTuple):
    """The codes of each pair's two markers, as pairs x lines. `links` are negative if out of phase."""

    first: np.ndarray
    second: np.ndarray
    links: np.ndarray


def linked_pairs(sample: np.ndarray, codes: Sequence[int]) -> Pairs:
    """Some markers, each with the one that best follows it in any two of the codes."""
    asked = np.arange(len(sample))[:: -(-len(sample) // _MOST_PAIRS)]
    links = np.zeros((len(asked), len(sample)), np.float32)
    for one, other in combinations(codes, 2):
        spins = centred_spins(sample, one, other)
        squares = spins * spins
        found = spins[asked] @ spins.T / np.sqrt(squares[asked] @ squares.T + 1)
        np.copyto(links, found, where=abs(found) > abs(links))
    rows = np.arange(len(asked))
    links[rows, asked] = 0
    partners = abs(links).argmax(axis=1)
    best = links[rows, partners]
    is_linked = best**2 > 2 * np.log(len(sample)) + _BEYOND_CHANCE
    return Pairs(sample[asked[is_linked]], sample[partners[is_linked]], best[is_linked])


def centred_spins(sample: np.ndarray, one: int, other: int) -> np.ndarray:
    """+1 and -1 for the two codes, less each marker's mean; 0 for any other."""
    spins = (sample == one).astype(np.float32) - (sample == other)
    typed = abs(spins)
    spins -= typed * (spins.sum(axis=1) / np.maximum(typed.sum(axis=1), 1))[:, None]
    return spins
