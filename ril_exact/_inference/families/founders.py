"""What the other founders say of each one's alleles. They share long haplotypes, which fill a thin one."""

import numpy as np

from .stretches import Stretches

HETEROZYGOUS = 0.01  # of a founder's sites, beforehand
_SHARING = Stretches(share=0.2, morgans=0.1)
_DIFFERING = 0.01  # of the sites on a shared haplotype
_MOST_RELATIVES = 24  # so that the work grows only in proportion to the founders
_LEAST_GAP = 2e-4  # Morgans; haplotypes are older than the map, and end where it shows no crossover
_CELLS_AT_ONCE = 2_000_000
_COMPARED_SITES = 2000


def as_genotypes(second: np.ndarray) -> np.ndarray:
    """With an axis for the copies of the second allele, from its chance."""
    homozygous = 1 - HETEROZYGOUS
    return np.stack([homozygous * (1 - second), np.full_like(second, HETEROZYGOUS), homozygous * second], -1)


def frequencies_of(evidence: np.ndarray) -> np.ndarray:
    """Sites x founders: the second allele's share among the others, drawn towards a half."""
    leaning = 2 * evidence - 1
    weights = leaning**2
    summed, known = (part.sum(axis=1, keepdims=True) - part for part in (leaning * abs(leaning), weights))
    return (1 + summed / (known + 2)) / 2


def expected_alleles(evidence: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    """Sites x founders: the chance of the second allele from the others' `evidence`, which is the same."""
    sites, founders = evidence.shape
    common, relatives = frequencies_of(evidence), _relatives(evidence)
    odds, gaps = common / (1 - common), np.maximum(gaps, _LEAST_GAP)
    # How much likelier each founder's evidence is under the second allele than under the frequency.
    blurred = _DIFFERING + (1 - 2 * _DIFFERING) * evidence
    pull = (2 * blurred - 1) / (common * blurred + (1 - common) * (1 - blurred))
    parts = 1 + sites * relatives.size // _CELLS_AT_ONCE if relatives.size else 0
    for own in np.array_split(np.arange(founders), min(parts, founders)) if parts else ():
        frequency, theirs = common[:, own, None], pull[:, relatives[own]]
        ratios = np.maximum(1 + frequency * (1 - frequency) * pull[:, own, None] * theirs, _DIFFERING)
        theirs *= _SHARING.inside(ratios.reshape(sites, -1), gaps).reshape(theirs.shape)
        said = np.maximum(1 + (1 - frequency) * theirs, _DIFFERING) / np.maximum(
            1 - frequency * theirs, _DIFFERING
        )
        odds[:, own] *= said.prod(axis=2)
    return np.clip(odds / (1 + odds), _DIFFERING, 1 - _DIFFERING)


def _relatives(evidence: np.ndarray) -> np.ndarray:
    """Founders x the others that are most like each."""
    leaning = 2 * evidence[:: 1 + len(evidence) // _COMPARED_SITES] - 1
    alike = leaning.T @ leaning
    np.fill_diagonal(alike, -np.inf)
    return np.argsort(-alike, axis=1, kind="stable")[:, : min(_MOST_RELATIVES, len(alike) - 1)]
