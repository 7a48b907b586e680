"""True genotypes of lines, by drawing every crossover of every meiosis."""

import numpy as np

from ..calls import A
from .meiosis import map_scales
from .scheme import Scheme

# A haplotype is the parent at its left end (0 or 1) and the sorted places where that changes.
_Haplotype = tuple[int, np.ndarray]


def bred_lines(
    scheme: Scheme,
    morgans: np.ndarray,
    n_lines: int,
    m: int,
    p: float,
    sex_ratio: float,
    rng: np.random.Generator,
) -> np.ndarray:
    """Lines x markers of call codes, for markers at `morgans` from the chromosome's start."""
    length = morgans[-1]
    genotypes = np.empty((n_lines, len(morgans)), np.uint8)
    for row in genotypes:
        if not scheme.is_selfed:
            row[:] = (
                A
                + scheme.extremes[
                    _parent_at((int(rng.random() < 0.5), _crossovers(length, m, p, rng)), morgans)
                ]
            )
            continue
        pair, rounds = [(0, np.empty(0)), (1, np.empty(0))], 0
        while rounds < scheme.selfings and not _is_fixed(*pair):
            pair = [
                _gamete(pair, _crossovers(length * scale, m, p, rng) / scale, int(rng.random() < 0.5))
                for scale in map_scales(sex_ratio)
            ]
            rounds += 1
        row[:] = A + _parent_at(pair[0], morgans) + _parent_at(pair[1], morgans)
    return genotypes


def _is_fixed(first: _Haplotype, second: _Haplotype) -> bool:
    return first[0] == second[0] and np.array_equal(first[1], second[1])


def _parent_at(haplotype: _Haplotype, places: np.ndarray) -> np.ndarray:
    return (haplotype[0] + np.searchsorted(haplotype[1], places)) % 2


def _crossovers(length: float, m: int, p: float, rng: np.random.Generator) -> np.ndarray:
    events = np.sort(rng.random(rng.poisson(2 * (m + 1) * (1 - p) * length)))
    chiasmata = events[rng.integers(m + 1) :: m + 1]
    interfering = chiasmata[rng.random(len(chiasmata)) < 0.5]
    return length * np.sort(np.concatenate([interfering, rng.random(rng.poisson(p * length))]))


def _gamete(pair: list[_Haplotype], crossovers: np.ndarray, strand: int) -> _Haplotype:
    if not len(crossovers):
        return pair[strand]
    places = np.unique(np.concatenate([pair[0][1], pair[1][1], crossovers]))
    # `_parent_at` looks just left of a place, so infinity stands for the last segment.
    probes = np.append(places, np.inf)
    copied = _parent_at((strand, crossovers), probes)
    parents = np.where(copied, _parent_at(pair[1], probes), _parent_at(pair[0], probes))
    return int(parents[0]), places[parents[1:] != parents[:-1]]
