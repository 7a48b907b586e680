"""The adjacent-pair Markov model, as a chain for the same engine.

It has the exact two-locus probabilities, without interference, between neighbouring sites. Its even
and odd parts each have one decaying mode, so those probabilities set how long each generator runs.
"""

from dataclasses import dataclass

import numpy as np

from .chain import Chain

_UNLINKED = 15.0  # Morgans; keeps the logarithms finite


@dataclass(frozen=True, eq=False)
class MarkovChain(Chain):
    meioses: float

    def clocks(self, morgans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Minus the log of the correlations in heterozygosity and in allele."""
        d, n, h = np.minimum(morgans, _UNLINKED), self.meioses, self.heterozygosity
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
        w = np.exp(-2 * np.minimum(morgans, _UNLINKED))
        odd = 4 / (2 - w)
        if not h:
            return 1.0, odd
        even = 4 * n * w**2 * (1 + w**2) ** (n - 1) / np.expm1(n * np.log1p(w**2))
        return even, odd - 2 * n * h * w**n / (1 - h * w**n)

    @property
    def frequencies(self) -> np.ndarray:
        """Of AA, AB and BB."""
        return np.array([1 - self.heterozygosity, 2 * self.heterozygosity, 1 - self.heterozygosity]) / 2

    def matrices(self, morgans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Intervals x genotypes x genotypes of transition probabilities, and their derivatives."""
        odd = np.outer([1, 0, -1], [0.5, 0, -0.5])
        modes = np.eye(3) - self.frequencies - odd, odd
        moves, slopes = np.tile(np.eye(3), (len(morgans), 1, 1)), np.zeros((len(morgans), 3, 3))
        if not self.heterozygosity:  # nothing enters the heterozygous state
            modes = np.zeros((3, 3)), odd
        for mode, clock, rate in zip(modes, self.clocks(morgans), self.clock_rates(morgans), strict=True):
            moves += np.expm1(-clock)[:, None, None] * mode
            slopes -= (rate * np.exp(-clock))[:, None, None] * mode
        return np.maximum(moves, 0), slopes

    @property
    def switch_rate(self) -> float:
        """Changes of genotype in a line, per Morgan."""
        return float(-self.frequencies @ np.diag(self.matrices(np.array([1e-9]))[1][0]))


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
