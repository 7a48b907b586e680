"""The adjacent-pair model: a scheme's two-locus probabilities, multiplied along the chromosome."""

from functools import cache
from typing import NamedTuple

import numpy as np

from ..._genetics.map_functions import as_haldane
from ..._genetics.scheme import Scheme
from ...model import Model, scheme_of

_GRID = np.geomspace(1e-4, 2, 90)  # Morgans


class MarkovChain(NamedTuple):
    scheme: Scheme
    map_function: str = "haldane"

    @property
    def shares(self) -> np.ndarray:
        return self.scheme.shares

    def matrices(self, morgans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Gaps x genotypes x genotypes of transition probabilities, and their derivatives."""
        distance, rate = as_haldane(morgans, self.map_function)
        moves, slopes = self.scheme.transitions(distance)
        return moves, slopes if np.isscalar(rate) else slopes * np.reshape(rate, (-1, 1, 1))

    def correlation(self, morgans: np.ndarray) -> np.ndarray:
        """Of the spins at the two ends of each gap."""
        shares, spins = self.scheme.shares, self.scheme.spins - self.scheme.shares @ self.scheme.spins
        return self.matrices(morgans)[0] @ spins @ (shares * spins) / (shares @ spins**2)

    def morgans_at(self, correlation: np.ndarray | float) -> np.ndarray:
        """The inverse, up to 2 Morgans."""
        return np.interp(-np.log(np.maximum(correlation, 1e-12)), _decay(self), _GRID)


@cache
def _decay(chain: MarkovChain) -> np.ndarray:
    return -np.log(np.maximum(chain.correlation(_GRID), 1e-12))


def markov_chain_of(model: Model) -> MarkovChain:
    return MarkovChain(scheme_of(model), model.map_function)
