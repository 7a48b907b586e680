"""The genotypes at two loci, without interference.

Their joint probabilities are those of a single locus, less a few fixed 3 x 3 tables, each of which is lost
across a gap as one `Decay` has it.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from .notation import Steps

_AA, _AB, _BB = np.eye(3)


@dataclass(frozen=True)
class Decay:
    """How much of a correlation is `lost` across each gap, and the `slope` of that per Morgan.

    The loss, unlike what is left, keeps the relative accuracy of the shortest gaps.
    """

    lost: np.ndarray
    slope: np.ndarray

    def __mul__(self, other: Decay) -> Decay:
        kept, other_kept = 1 - self.lost, 1 - other.lost
        return Decay(self.lost + kept * other.lost, self.slope * other_kept + kept * other.slope)


def shares_after(steps: Steps) -> np.ndarray:
    """Of AA, AB and BB, with A as the recurrent parent."""
    donor = 0.5 ** (steps.backcrosses + 1)
    unfixed = 2 * donor * (1 - donor * bool(steps.intermatings))
    heterozygous = unfixed * 0.5**steps.selfings * (not steps.doubled)
    return np.array([1 - donor - heterozygous / 2, heterozygous, donor - heterozygous / 2])


def decays(steps: Steps, morgans: np.ndarray) -> list[Decay]:
    """One for each of `tables`."""
    twice_r = -np.expm1(-2 * morgans)
    gamete = Decay(twice_r, 2 * (1 - twice_r))
    allele, *heterozygosity = _inbreeding(steps, morgans, gamete)
    if steps.intermatings:
        rounds = steps.backcrosses + 1
        together, scale = _unbroken(rounds, gamete), 1 / (1 - 0.5**rounds)
        linked = Decay(scale * together.lost, scale * together.slope) * _unbroken(steps.intermatings, gamete)
        both = linked * linked
        unfixed = [own for kept in heterozygosity for own in (kept, kept * linked, kept * both)]
        return [linked, both, linked * allele, *unfixed]
    if steps.backcrosses:
        together = _unbroken(steps.backcrosses, gamete)
        return [together, *(together * own for own in (allele, *heterozygosity))]
    return [allele, *heterozygosity]


@cache
def tables(steps: Steps) -> np.ndarray:
    """Decays x genotypes x genotypes, with A as the recurrent parent."""
    # What selfing and doubling make of a heterozygous locus, and how two such loci go together.
    later = shares_after(steps._replace(backcrosses=0, intermatings=0))
    allele = later[0] / 2 * _squared(_AA - _BB)
    heterozygosity = [np.diag(later) - _squared(later) - allele] * bool(0 < later[1] < 1)
    if steps.intermatings:
        donor = 0.5 ** (steps.backcrosses + 1)
        spread, excess = donor * (1 - donor), 1 - 2 * donor
        additive, dominant = donor * _BB + excess * later - (1 - donor) * _AA, _AA - 2 * later + _BB
        weights = (4 * spread**2, 2 * spread * excess**2, 4 * spread**2)
        unfixed = [weight * table for table in heterozygosity for weight in weights]
        return np.array(
            [2 * spread * _squared(additive), _squared(spread * dominant), 2 * spread * allele, *unfixed]
        )
    carried = [_squared(_AA - later)] * bool(steps.backcrosses)
    return 0.5**steps.backcrosses * np.array([*carried, allele, *heterozygosity])


def _squared(vector: np.ndarray) -> np.ndarray:
    return np.outer(vector, vector)


def _unbroken(meioses: int, gamete: Decay) -> Decay:
    """The chance that none of so many meioses parts the loci."""
    lost = -np.expm1(meioses * np.log1p(-gamete.lost / 2))
    return Decay(lost, meioses * (1 - lost) * gamete.slope / (2 - gamete.lost))


def _inbreeding(steps: Steps, morgans: np.ndarray, gamete: Decay) -> list[Decay]:
    """From an F1, by selfing and doubling: in allele and, if it varies, in heterozygosity."""
    rounds, twice_r = steps.selfings, gamete.lost
    if not rounds:
        return [gamete]
    # Haldane and Waddington's limit.
    lost, slope = 2 * twice_r / (1 + twice_r), 2 * gamete.slope / (1 + twice_r) ** 2
    if not (heterozygous := 2.0**-rounds):
        return [Decay(lost, slope)]
    if steps.doubled:
        early, short = heterozygous * np.exp(-2 * rounds * morgans), lost - twice_r
        return [Decay(lost - early * short, slope - early * (slope - gamete.slope - 2 * rounds * short))]
    odds, unfixed = heterozygous / (1 - heterozygous), -np.expm1(-2 * rounds * morgans)
    slope = slope * (1 + odds * unfixed) - (1 - lost) * (2 * rounds * odds) * (1 - unfixed)
    lost = lost - (1 - lost) * odds * unfixed
    # A selfing keeps both loci heterozygous, given that it keeps one so, with probability 1 - 2r(1 - r).
    parting = twice_r * (1 - twice_r / 2)
    parted = -np.expm1(rounds * np.log1p(-parting))
    rate = 2 * rounds * (1 - twice_r) ** 2 * (1 - parted) / (1 - parting)
    return [Decay(lost, slope), Decay(parted * (1 + odds), rate * (1 + odds))]
