"""Stretches of a chromosome in which something holds, such as that two founders have one haplotype."""

from typing import NamedTuple

import numpy as np

from ..._hmm.markov.passes import Passes
from ..._hmm.simd import LANES, aligned


class Stretches(NamedTuple):
    """They cover a `share` of the map, and are `morgans` long on average."""

    share: float
    morgans: float

    @property
    def shares(self) -> np.ndarray:
        """Of being outside and inside. The Markov pass has a third state, which is never entered."""
        return np.array([1 - self.share, self.share, 0])

    def matrices(self, morgans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        kept = np.exp(-morgans / self.morgans / (1 - self.share))[:, None, None]
        moves = kept * np.eye(3) + (1 - kept) * self.shares
        return moves, moves

    def inside(self, ratios: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        """From sites x tracks of likelihood ratios for being inside: its chance, given the other sites."""
        sites, tracks = ratios.shape
        emissions, chances = aligned((sites, 3, tracks + -tracks % LANES)), np.empty(ratios.shape)
        emissions[:] = 1
        emissions[:, 1, :tracks] = ratios
        for span, others in Passes(emissions, self, gaps).others():
            chances[span] = others[:, 1, :tracks]
        return chances
