"""Whether a later file has a marker's two alleles the same way round as the earlier ones.

The letters settle most markers. A/T and C/G read the same on the other strand, and some files have no
letters. There the shared samples and the linked markers decide, beside what holds for the file's others.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._genetics.scheme import INBRED
from ..._linkage.phase import phase_odds
from ..._linkage.two_point import neighbour_links

_COMPLEMENT = dict(zip("ACGT", "TGCA", strict=True))
_SURE, _SETTLED = 2.5, 8.0  # nats, to join two markers, and to need no neighbour
_ODD_ONES = 0.05  # markers' worth of the belief that some are the other way round
_USUAL_AGREEMENT, _MOST_AGREEMENT = 0.8, 0.9


class Letters(NamedTuple):
    """For each marker, 1 or -1 if the alleles fit as they stand or turned, and else 0.

    The one is for the same strand and the other for the opposite one. Both are 0 for other alleles.
    """

    same_strand: np.ndarray
    other_strand: np.ndarray
    are_known: np.ndarray

    @property
    def are_foreign(self) -> np.ndarray:
        return self.are_known & (self.same_strand == 0) & (self.other_strand == 0)


class Orientation(NamedTuple):
    """`is_guessed` marks the turns that rest on nothing but linked markers."""

    is_turned: np.ndarray
    is_flipped: np.ndarray
    is_sure: np.ndarray
    is_guessed: np.ndarray


def compared_letters(ours: np.ndarray, theirs: np.ndarray) -> Letters:
    """From markers x 2 of each, with "" for an allele that is not known."""
    numbers, kinds = pd.MultiIndex.from_arrays([*ours.T, *theirs.T]).factorize()
    fits = np.array([_fits(kind[:2], kind[2:]) for kind in kinds], int).reshape(-1, 3)[numbers]
    return Letters(fits[:, 0], fits[:, 1], fits[:, 2] > 0)


def on_other_strand(letters: np.ndarray) -> np.ndarray:
    return np.frompyfunc(lambda allele: _COMPLEMENT.get(allele, allele), 1, 1)(letters)


def _fits(ours: tuple[str, str], theirs: tuple[str, str]) -> tuple[int, int, bool]:
    ours, theirs = (ours[0].upper(), ours[1].upper()), (theirs[0].upper(), theirs[1].upper())
    if not all(any(own) and set("".join(own)) <= set("ACGTN") for own in (ours, theirs)):
        return 0, 0, False  # codes such as 1 and 2, or A and B, need not mean the same in two files
    signs = [0, 0]
    for strand, sign in product((0, 1), (-1, 1)):
        own = [_COMPLEMENT.get(allele, allele) if strand else allele for allele in theirs[::sign]]
        joined = [{one, other} - {""} for one, other in zip(ours, own, strict=True)]
        if all(len(alleles) < 2 for alleles in joined) and joined[0] != joined[1]:
            signs[strand] = sign
    return signs[0], signs[1], True


def oriented(
    letters: Letters, expected: np.ndarray, calls: tuple[np.ndarray, np.ndarray], rows: np.ndarray
) -> Orientation:
    """For markers in their order, with both files' `calls`. 2 x shared samples of `rows` are in those.

    `expected` is 1 or -1 for a marker without letters whose codes should agree or be turned, and else 0.
    """
    evidence = _from_samples(*(INBRED.spins_of(own[at]) for own, at in zip(calls, rows, strict=True)))
    same, other, are_known = letters
    is_open = are_known & (same * other < 0)
    is_fixed, only = are_known & ~is_open, np.sign(same + other)
    odds = np.where(is_fixed, np.where(only > 0, np.inf, -np.inf), evidence)
    odds[is_open] += same[is_open] * _usual(same[is_fixed & (same * other == 0)] != 0)
    is_told = ~are_known & (abs(evidence) > _SURE) & (expected != 0)
    odds[~are_known] += expected[~are_known] * _usual((evidence * expected)[is_told] > 0)
    before = odds
    if (abs(odds) < _SETTLED).any():
        ours, theirs = (neighbour_links(own, INBRED) for own in calls)
        links = np.sign(ours * theirs) * np.minimum(abs(ours), abs(theirs))
        odds = phase_odds(_near(abs(odds) < _SETTLED, links), odds)
    signs = np.where(odds < 0, -1, 1)
    is_guessed = ~are_known & (abs(evidence) <= _SURE) & (signs * before <= 0)
    return Orientation(signs < 0, are_known & (signs != same), abs(odds) > _SURE, is_guessed)


def _usual(agrees: np.ndarray) -> float:
    """The log odds that one more marker is as expected, from whether some others were."""
    return float(np.log((agrees.sum() + 1) / ((~agrees).sum() + _ODD_ONES)))


def _near(is_open: np.ndarray, links: np.ndarray) -> np.ndarray:
    """Only the links that have an open marker at either end."""
    later = np.lib.stride_tricks.sliding_window_view(np.pad(is_open[1:], (0, links.shape[1])), links.shape[1])
    return links * (is_open[:, None] | later)


def _from_samples(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    """Log odds from samples x markers of spins. The less the samples agree at all, the less they count."""
    products = ours * theirs
    sums, counts = products.sum(axis=0, dtype=float), np.count_nonzero(products, axis=0)
    pairs = (counts * (counts - 1.0)).sum()
    agreement = np.sqrt(max((sums**2 - counts).sum() / pairs, 0)) if pairs else _USUAL_AGREEMENT
    return sums * 2 * np.arctanh(min(agreement, _MOST_AGREEMENT))
