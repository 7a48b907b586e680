"""Two-point linkage, from calls, reads or posteriors alike.

It screens and starts. No reported likelihood rests on it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from .._genetics.scheme import Scheme
from .._hmm.markov.chain import MarkovChain
from .._support.cells import evenly

Summing = Callable[[np.ndarray, np.ndarray], np.ndarray]

LN10 = float(np.log(10))
LINKED_LOD = 3.0
_MOST_LINES = 600  # more would tell nothing new of two neighbours
_CELLS_AT_ONCE = 100_000  # which stay in the processor's cache
_TINY = np.float32(1e-6)


class Doses(NamedTuple):
    """Places x lines of expected `spins`, and of how much is `known`: 1 for a sure call, 0 for none."""

    spins: np.ndarray
    known: np.ndarray

    @classmethod
    def of(cls, genotypes: np.ndarray, scheme: Scheme) -> Doses:
        """From probabilities with the three genotypes along the second axis."""
        if scheme.is_uneven:
            return cls._of_uneven(genotypes, scheme)
        first, second = (genotypes[:, genotype] for genotype in scheme.extremes)
        spins = first - second
        doubt = (first + second - spins**2) / scheme.shares[scheme.extremes].sum()
        return cls(spins.astype(np.float32), np.clip(1 - doubt, spins**2, 1).astype(np.float32))

    @classmethod
    def _of_uneven(cls, genotypes: np.ndarray, scheme: Scheme) -> Doses:
        """What is not known of a line would give the scheme's mean spin, which is taken out."""
        mean, by_genotype = scheme.mean_spin, np.moveaxis(genotypes, 1, -1)
        spins, squares = (
            by_genotype @ scheme.spins.astype(float),
            by_genotype @ abs(scheme.spins.astype(float)),
        )
        doubt = (squares - spins**2) / scheme.spin_variance
        sureness = (spins - mean) / np.where(spins > mean, 1 - mean, 1 + mean)
        known = np.clip(1 - doubt, np.minimum(sureness**2, 1), 1)
        return cls((spins - (1 - known) * mean).astype(np.float32), known.astype(np.float32))

    @classmethod
    def of_spins(cls, spins: np.ndarray) -> Doses:
        """From places x lines of calls as 1, -1, or 0 for any other."""
        spins = np.ascontiguousarray(spins, np.float32)
        return cls(spins, abs(spins))

    @classmethod
    def of_calls(cls, calls: np.ndarray, scheme: Scheme) -> Doses:
        return cls.of_spins(scheme.spins_of(calls).T)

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

    @property
    def patterns(self) -> np.ndarray:
        """Centred, and of length 1."""
        centred = self.centred
        return centred / np.maximum(np.linalg.norm(centred, axis=1, keepdims=True), 1e-3)


class Compared(NamedTuple):
    """What tests of pairs need of `Doses`, for places that are compared again and again."""

    centred: np.ndarray
    squares: np.ndarray
    known: np.ndarray
    as_first: np.ndarray  # how much each line counts as that extreme
    as_second: np.ndarray

    @classmethod
    def of(cls, doses: Doses | Compared) -> Compared:
        """Scaled so that equally sure calls count as one each."""
        if isinstance(doses, Compared):
            return doses
        sureness = _row_by_row(doses.spins, doses.spins) / (abs(doses.spins).sum(axis=1) + _TINY)
        scaled, centred = doses.spins / (sureness[:, None] + _TINY), doses.centred
        return cls(centred, centred**2, doses.known, as_first := np.maximum(scaled, 0), as_first - scaled)

    def at(self, places: np.ndarray | slice) -> Compared:
        return Compared(*(part[places] for part in self))


class Association(NamedTuple):
    """The LOD is for dependence of any kind between the extreme genotypes, so distortion does not raise it.

    The correlation is about that of the true genotypes, however little is known of them.
    It is negative out of phase.
    """

    lod: np.ndarray
    correlation: np.ndarray


def _over_every_pair(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return left @ right.T


def _row_by_row(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->i", left, right)


def recombinants(doses: Doses, scheme: Scheme, offset: int | None = None) -> tuple[np.ndarray, np.ndarray]:
    """Of calls: the lines that differ, and those typed. For every pair, or those that are `offset` apart.

    Few lines differ where a donor is rare. They are scaled so that half do at unlinked markers.
    """
    agreement, typed = (
        _over_every_pair(part, part) if offset is None else _row_by_row(part[offset:], part[:-offset])
        for part in doses
    )
    unlinked = 1 - (scheme.mean_spin / float(scheme.shares @ abs(scheme.spins))) ** 2
    return np.minimum((typed - agreement) / (2 * unlinked), typed), typed


def recombinant_shares(doses: Doses, scheme: Scheme) -> np.ndarray:
    """For every pair, drawn towards a half where few lines are typed."""
    differing, typed = recombinants(doses, scheme)
    if scheme.is_uneven:  # or two markers with few of the donor's calls would seem close
        differing = typed * (1 - correlations(doses, doses)) / 2
    return (differing + 0.5) / (typed + 1)


def link_logliks(
    chain: MarkovChain, first: np.ndarray, second: np.ndarray, morgans: np.ndarray
) -> np.ndarray:
    """Pairs x trials x lines: the log-likelihood of two places at trial distances, over no linkage.

    `first` and `second` are pairs x genotypes x lines of probabilities, each given its own side alone.
    """
    shares = chain.scheme.shares
    ratios = (chain.matrices(morgans.ravel())[0] / np.where(shares > 0, shares, 1)).astype(first.dtype)
    carried = (ratios.reshape(len(first), 3 * morgans.shape[1], 3) @ second).reshape(
        *morgans.shape, *first.shape[1:]
    )
    return np.log(np.maximum(np.einsum("ptgl,pgl->ptl", carried, first), _TINY))


def gap_for(recombinant: np.ndarray) -> np.ndarray:
    """Morgans to start a fit from: about those at which inbred lines show this share of recombinants."""
    return -np.log1p(-2 * np.minimum(recombinant, 0.45), dtype=float) / 4


def links(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The agreement of every pair of `centred` spins in standard errors, which is negative out of phase."""
    return _in_standard_errors(first @ second.T, (first * first) @ (second * second).T)


def neighbour_links(calls: np.ndarray, scheme: Scheme, reach: int = 16) -> np.ndarray:
    """Sites x offsets from 1: each site's `links` with the later ones."""
    calls, found = evenly(calls, _MOST_LINES), np.zeros((calls.shape[1], reach))
    for first in range(0, len(found), height := 1 + _CELLS_AT_ONCE // len(calls)):
        spins = Doses.of_calls(calls[:, first : first + height + reach], scheme).centred
        squares = spins * spins
        for offset in range(1, min(reach + 1, len(spins))):
            sums = (_row_by_row(part[offset:][:height], part[:-offset][:height]) for part in (spins, squares))
            own = _in_standard_errors(*sums)
            found[first : first + len(own), offset - 1] = own
    return found


def _in_standard_errors(products: np.ndarray, squares: np.ndarray) -> np.ndarray:
    return products / np.sqrt(squares + 1)


def correlations(
    first: Doses | Compared, second: Doses | Compared, summed: Summing = _over_every_pair
) -> np.ndarray:
    (left, left_squares), (right, right_squares) = (
        own[:2] if isinstance(own, Compared) else (centred := own.centred, centred**2)
        for own in (first, second)
    )
    spread = summed(left_squares, second.known) * summed(first.known, right_squares)
    return np.clip(summed(left, right) / np.sqrt(spread + _TINY), -1, 1)


def every_pair(first: Doses | Compared, second: Doses | Compared) -> Association:
    return _associated(Compared.of(first), Compared.of(second), _over_every_pair)


def side_by_side(first: Doses, second: Doses) -> Association:
    """Each place of the first with the same row of the second."""
    height = 1 + _CELLS_AT_ONCE // first.spins.shape[1]
    strips = (slice(row, row + height) for row in range(0, max(len(first.spins), 1), height))
    parts = [_associated(Compared.of(first.at(at)), Compared.of(second.at(at)), _row_by_row) for at in strips]
    return Association(*map(np.concatenate, zip(*parts, strict=True)))


def _associated(first: Compared, second: Compared, summed: Summing) -> Association:
    rows, columns = (first.as_first, first.as_second), (second.as_first, second.as_second)
    aa, ab, ba, bb = (summed(row, column) for row in rows for column in columns)
    cells = sum(_entropy(count) for count in (aa, ab, ba, bb, aa + ab + ba + bb))
    margins = sum(_entropy(count) for count in (aa + ab, ba + bb, aa + ba, ab + bb))
    return Association(np.divide(cells - margins, LN10), correlations(first, second, summed))


def _entropy(counts: np.ndarray) -> np.ndarray:
    return counts * np.log(np.maximum(counts, _TINY))
