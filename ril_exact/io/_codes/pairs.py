"""Pairs of linked markers, found without a map and without knowing what the codes mean."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..._linkage.two_point import Doses, links
from ..._support.cells import evenly

_MOST_PAIRS = 150
_BEYOND_CHANCE = 6.0  # added to the largest squared score that unlinked markers would give


class Pairs(NamedTuple):
    """The codes of each pair's two markers, as pairs x lines. `links` are negative if out of phase."""

    first: np.ndarray
    second: np.ndarray
    links: np.ndarray


def linked_pairs(sample: np.ndarray, codes: Sequence[int]) -> Pairs:
    """Some markers, each with the one that best follows it in any two of the codes."""
    asked = evenly(np.arange(len(sample)), _MOST_PAIRS)
    strongest = np.zeros((len(asked), len(sample)), np.float32)
    for one, other in combinations(codes, 2):
        spins = Doses.of_spins((sample == one).view(np.int8) - (sample == other).view(np.int8)).centred
        found = links(spins[asked], spins)
        np.copyto(strongest, found, where=abs(found) > abs(strongest))
    rows = np.arange(len(asked))
    strongest[rows, asked] = 0
    partners = abs(strongest).argmax(axis=1)
    best = strongest[rows, partners]
    is_linked = best**2 > 2 * np.log(len(sample)) + _BEYOND_CHANCE
    return Pairs(sample[asked[is_linked]], sample[partners[is_linked]], best[is_linked])
