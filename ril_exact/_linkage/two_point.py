"""How closely places go together, from calls, reads or posteriors alike."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from .._inference.gaps import LN10

Summing = Callable[[np.ndarray, np.ndarray], np.ndarray]

_CELLS_AT_ONCE = 4_000_000
_TINY = np.float32(1e-6)


class Doses(NamedTuple):
    """Places x lines of P(AA) - P(BB), and of how much is `known`: 1 for a sure call, 0 for none."""

    spins: np.ndarray
    known: np.ndarray

    @classmethod
    def of(cls, genotypes: np.ndarray, heterozygosity: float) -> Doses:
        """From probabilities with the three genotypes along the second axis."""
        spins = genotypes[:, 0] - genotypes[:, 2]
        doubt = (genotypes[:, 0] + genotypes[:, 2] - spins**2) / (1 - heterozygosity)
        return cls(spins.astype(np.float32), np.clip(1 - doubt, spins**2, 1).astype(np.float32))

    @classmethod
    def joined(cls, parts: Iterable[Doses]) -> Doses:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def at(self, places: np.ndarray | slice) -> Doses:
        return Doses(self.spins[places], self.known[places])

    @property
    def centred(self) -> np.ndarray:
        """So that two places where most lines are alike do not seem linked."""
        means = self.spins.sum(axis=1) / (self.known.sum(axis=1) + _TINY)
        return self.spins - means[:, None] * self.known


class Association(NamedTuple):
    """The LOD is for dependence of any kind between homozygotes, so distortion does not raise it.

    The correlation is about that of the true genotypes, however little is known of them.
    It is negative out of phase.
    """

    lod: np.ndarray
    correlation: np.ndarray


def _over_every_pair(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return left @ right.T


def correlations(first: Doses, second: Doses, summed: Summing = _over_every_pair) -> np.ndarray:
    left, right = first.centred, second.centred
    spread = summed(left**2, second.known) * summed(first.known, right**2)
    return np.clip(summed(left, right) / np.sqrt(spread + _TINY), -1, 1)


def every_pair(first: Doses, second: Doses) -> Association:
    return _associated(first, second, _over_every_pair)


def side_by_side(first: Doses, second: Doses) -> Association:
    """Each place of the first with the same row of the second."""
    return _associated(first, second, lambda left, right: np.einsum("ij,ij->i", left, right))


def best_matches(doses: Doses, targets: Doses) -> np.ndarray:
    """For each place, the target that predicts it best in either phase."""
    patterns = targets.centred
    patterns /= np.linalg.norm(patterns, axis=1, keepdims=True) + _TINY
    height, best = max(1, _CELLS_AT_ONCE // len(patterns)), [np.empty(0, int)]
    for first in range(0, len(doses.spins), height):
        strip = doses.at(slice(first, first + height))
        fits = (strip.centred @ patterns.T) ** 2 / (strip.known @ (patterns**2).T + _TINY)
        best.append(fits.argmax(axis=1))
    return np.concatenate(best)


def _associated(first: Doses, second: Doses, summed: Summing) -> Association:
    columns = _homozygotes(second)
    aa, ab, ba, bb = (summed(row, column) for row in _homozygotes(first) for column in columns)
    cells = sum(xlogy(count, count) for count in (aa, ab, ba, bb, aa + ab + ba + bb))
    margins = sum(xlogy(count, count) for count in (aa + ab, ba + bb, aa + ba, ab + bb))
    return Association(np.divide(cells - margins, LN10), correlations(first, second, summed))


def _homozygotes(doses: Doses) -> tuple[np.ndarray, np.ndarray]:
    """How much each line counts as AA and as BB, scaled so that equally sure calls count as one each."""
    sureness = (doses.spins**2).sum(axis=1) / (abs(doses.spins).sum(axis=1) + _TINY)
    scaled = doses.spins / (sureness[:, None] + _TINY)
    return np.maximum(scaled, 0), np.maximum(-scaled, 0)
