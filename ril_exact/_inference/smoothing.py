"""Maps that predict: each gap shares a few of its crossovers with its neighbours.

Maximum likelihood closes every gap that no line happened to cross, so that a new line which does is
impossible. Sharing a limited number, and not a fraction, smooths small gaps. One that stands out among them
is measured well enough by its own crossovers, and neither gives nor takes.
"""

from typing import NamedTuple

import numpy as np

from .._hmm.markov.chain import MarkovChain
from .._support.compile import Kernel
from ..cross import Cross, base_pairs, chromosome_columns

WIDEST_GAP = 1.0  # Morgans; lines cannot tell a wider one from no linkage
SPARSE = 0.05  # Morgans for each site
NARROWEST_GAP = 1e-9
_NEIGHBOURHOOD = 5.0  # crossovers
LEAST_FACTOR = 0.05
_STANDS_OUT = 8.0  # crossovers, and times the mean of the chromosome's gaps
SLOW = 0.02  # Morgans, beyond which crossovers hide each other and EM lags
_STRIDE = 0.6  # of a step of Fisher scoring, since interference can double the curvature
LONGEST_STRIDE = 2.0  # as a factor, unless EM itself goes further


class Smoothing(NamedTuple):
    """A gap gives up about `strength` crossovers at most. Neighbours take by their spacing to a `power`."""

    strength: float = 1.0
    power: float = 0.5


def spacing_of(positions: np.ndarray) -> np.ndarray:
    """From positions in any unit; even if they are unknown, out of order or all the same."""
    spacing = np.diff(positions)
    if not ((spacing >= 0).all() and spacing.any()):
        return np.ones(len(spacing))
    return spacing / spacing.mean() + 1e-3


def physical_spacings(cross: Cross) -> list[np.ndarray]:
    bp = base_pairs(cross)
    return [spacing_of(bp[columns]) for columns in chromosome_columns(cross).values()]


def stretches(gaps: np.ndarray, heard: np.ndarray | None) -> np.ndarray:
    """For each gap, the distance between the heard sites around it: junk sites do not make a gap narrow."""
    if heard is None:
        return gaps
    stretch = np.cumsum(heard[:-1])
    return np.bincount(stretch, gaps)[stretch]


def strides(morgans: np.ndarray, chain: MarkovChain) -> np.ndarray:
    """In steps of EM, which takes every crossover as seen. Fisher scoring asks what the flanks tell."""
    wide, found = np.flatnonzero(morgans > SLOW), np.ones(len(morgans))
    if wide.size:
        lengths = np.minimum(morgans[wide], WIDEST_GAP)
        moves, slopes = chain.matrices(lengths)
        information = (slopes**2 / np.maximum(moves, 1e-12)).sum(axis=2) @ chain.scheme.shares
        found[wide] = np.maximum(_STRIDE * chain.scheme.crossovers_per_morgan / (lengths * information), 1)
    return found


def hastened(factors: np.ndarray, morgans: np.ndarray, chain: MarkovChain) -> np.ndarray:
    """EM's `factors`, after longer `strides` across wide gaps."""
    if not (morgans > SLOW).any():
        return factors
    limits = np.minimum(factors, 1 / LONGEST_STRIDE), np.maximum(factors, LONGEST_STRIDE)
    return np.clip(1 + strides(morgans, chain) * (factors - 1), *limits)


def step_factors(gradient: np.ndarray, exposure: float) -> np.ndarray:
    """By which a step of EM multiplies the gaps."""
    return np.maximum(1 + gradient / exposure, LEAST_FACTOR)


def shared(
    gaps: np.ndarray,
    exposure: float,
    spacing: np.ndarray,
    smoothing: Smoothing,
    heard: np.ndarray | None = None,
) -> np.ndarray:
    counts = np.maximum(gaps, NARROWEST_GAP) * exposure
    usual = counts.sum() / (len(counts) if heard is None else max(heard.sum() - 1, 1))
    takes_part = 1 / (1 + (stretches(counts, heard) / (_STANDS_OUT * max(usual, 1))) ** 8)
    given = takes_part * counts * smoothing.strength / (counts + smoothing.strength)
    # The stronger the sharing, the smoother the map is taken to be, and so the further it reaches.
    crossovers = max(_NEIGHBOURHOOD, smoothing.strength)
    width = np.clip(crossovers * len(gaps) / np.minimum(counts, _NEIGHBOURHOOD).sum(), 1, len(gaps))

    def around(values: np.ndarray) -> np.ndarray:
        _exponential_sums(values, float(np.exp(-1 / width)), sums := np.empty(len(values)))
        return sums

    def spread(amounts: np.ndarray, claims: np.ndarray) -> np.ndarray:
        return claims * around(amounts / around(claims))

    claims = takes_part * spacing**smoothing.power
    gains = spread(given, claims) - given
    # However many base pairs a gap has, as at a centromere, it gains no more than its count is in doubt.
    excess = np.maximum(gains - np.sqrt(counts + 1), 0)
    if excess.any():
        gains += spread(excess, claims * np.where(excess > 0, 1e-9, 1)) - excess
    counts += gains
    return np.clip(counts / exposure, NARROWEST_GAP, WIDEST_GAP)


@Kernel
def _exponential_sums(values: np.ndarray, decay: float, out: np.ndarray) -> None:
    """Each place's sum of all the values, weighted by `decay` to the power of their distance."""
    carried = 0.0
    for place in range(len(values)):
        carried = decay * carried + values[place]
        out[place] = carried
    carried = 0.0
    for place in range(len(values) - 1, -1, -1):
        out[place] += carried
        carried = decay * (carried + values[place])
