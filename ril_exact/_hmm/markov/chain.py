"""The adjacent-pair Markov model, as a chain for the same engine.

It has the exact two-locus probabilities, without interference, between neighbouring sites. Its even
and odd parts each have one decaying mode, so those probabilities set how long each generator runs.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from ..._genetics.map_functions import as_haldane
from ...model import Model, generation_of, is_one_meiosis
from ..exact.chain import Chain


@dataclass(frozen=True, eq=False)
class MarkovChain(Chain):
    """`meioses` counts the rounds of selfing, and is 0 for a single gamete."""

    meioses: float
    map_function: str = "haldane"

    def clocks(self, morgans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Minus the log of the correlations in heterozygosity and in allele."""
        d, n, h = as_haldane(morgans, self.map_function)[0], self.meioses, self.heterozygosity
        if not n:
            return d, 2 * d
        twice_r = -np.expm1(-2 * d)
        odd = 2 * d + np.log1p(twice_r)
        if not h:
            return d, odd
        odd -= np.log1p(-h * np.expm1(-2 * n * d) / (1 - h))
        lost = -np.expm1(n * np.log1p(np.expm1(-4 * d) / 2)) / (1 - h)
        kept = h * np.expm1(n * np.log1p(np.exp(-4 * d))) / (1 - h)
        return np.where(lost < 0.5, -np.log1p(-np.minimum(lost, 0.5)), -np.log(kept)), odd

    def clock_rates(self, morgans: np.ndarray) -> tuple[np.ndarray | float, np.ndarray | float]:
        n, h = self.meioses, self.heterozygosity
        d, slope = as_haldane(morgans, self.map_function)
        w = np.exp(-2 * d)
        odd = 4 / (2 - w) if n else np.full_like(w, 2)
        if not h:
            return slope, slope * odd
        even = 4 * n * w**2 * (1 + w**2) ** (n - 1) / np.expm1(n * np.log1p(w**2))
        return slope * even, slope * (odd - 2 * n * h * w**n / (1 - h * w**n))

    @cached_property
    def frequencies(self) -> np.ndarray:
        """Of AA, AB and BB."""
        return np.array([1 - self.heterozygosity, 2 * self.heterozygosity, 1 - self.heterozygosity]) / 2

    def matrices(self, morgans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Intervals x genotypes x genotypes of transition probabilities, and their derivatives."""
        clocks, rates = np.empty((2, 2, len(morgans)))
        clocks[:], (rates[0], rates[1]) = self.clocks(morgans), self.clock_rates(morgans)
        moves = np.maximum(np.expm1(-clocks).T @ self._modes + np.eye(3).ravel(), 0)
        return moves.reshape(-1, 3, 3), ((-rates * np.exp(-clocks)).T @ self._modes).reshape(-1, 3, 3)

    @cached_property
    def _modes(self) -> np.ndarray:
        odd = np.outer([1, 0, -1], [0.5, 0, -0.5])
        # In inbred lines nothing enters the heterozygous state.
        return np.reshape([(np.eye(3) - self.frequencies - odd) * (self.heterozygosity > 0), odd], (2, 9))

    @cached_property
    def switch_rate(self) -> float:
        """Changes of genotype in a line, per Morgan."""
        return float(-self.frequencies @ np.diag(self.matrices(np.array([1e-9]))[1][0]))


@lru_cache(maxsize=64)
def markov_chain_of(model: Model) -> MarkovChain:
    chain = markov_chain(generation_of(model))
    return replace(
        chain, meioses=0 if is_one_meiosis(model) else chain.meioses, map_function=model.map_function
    )


def markov_chain(generation: float) -> MarkovChain:
    """Two states for inbred lines, three for a finite generation."""
    heterozygosity = 2.0 ** (1 - generation)
    stationary = np.sqrt([1 - heterozygosity, heterozygosity] if heterozygosity else [1.0])
    return MarkovChain(
        even=np.outer(stationary, stationary) - np.eye(len(stationary)),
        odd=-np.ones((1, 1)),
        signature=np.ones(1 + len(stationary)),
        rank=1,
        heterozygosity=heterozygosity,
        meioses=generation - 1,
    )
