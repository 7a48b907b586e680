"""True genotypes of lines, by drawing every crossover of every meiosis."""

from collections.abc import Callable

import numpy as np

from ..calls import SWAPPED, A
from .meiosis import map_scales
from .notation import Steps
from .scheme import Scheme

# A haplotype is the parent at its left end (0 or 1) and the sorted places where that changes.
_Haplotype = tuple[int, np.ndarray]
_PARENTS = (0, np.empty(0)), (1, np.empty(0))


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
    length, steps = morgans[-1], scheme.steps
    genotypes = np.empty((n_lines, len(morgans)), np.uint8)

    def meiosis() -> _Haplotype:
        """Which of a plant's two haplotypes a gamete copies."""
        return int(rng.random() < 0.5), _crossovers(length, m, p, rng)

    for row in genotypes:
        pair, rounds = [_PARENTS[0], _PARENTS[1]], 0
        if steps.intermatings:
            pair = [_as_haplotype(_intermated(steps, morgans, meiosis), morgans) for _ in range(2)]
        for _ in range(0 if steps.intermatings else steps.backcrosses):
            pair = [_PARENTS[0], _gamete(pair, meiosis())]
        while rounds < steps.selfings and not _is_fixed(*pair):
            drawn = (_crossovers(length * scale, m, p, rng) / scale for scale in map_scales(sex_ratio))
            pair = [_gamete(pair, (int(rng.random() < 0.5), crossovers)) for crossovers in drawn]
            rounds += 1
        if steps.doubled:
            pair = [_gamete(pair, meiosis())] * 2
        row[:] = A + _parent_at(pair[0], morgans) + _parent_at(pair[1], morgans)
    return SWAPPED[genotypes] if scheme.recurrent == "B" else genotypes


def _intermated(steps: Steps, places: np.ndarray, meiosis: Callable[[], _Haplotype]) -> np.ndarray:
    """A haplotype's parent at those places. Only the ancestors that it has any of them from are drawn."""
    if not steps.intermatings:  # the donor's allele must have passed every meiosis
        return np.prod([_parent_at(meiosis(), places) for _ in range(steps.backcrosses + 1)], axis=0)
    copied, parents = _parent_at(meiosis(), places), np.empty(len(places), int)
    earlier = steps._replace(intermatings=steps.intermatings - 1)
    for strand in np.unique(copied):
        parents[copied == strand] = _intermated(earlier, places[copied == strand], meiosis)
    return parents


def _as_haplotype(parents: np.ndarray, places: np.ndarray) -> _Haplotype:
    return int(parents[0]), ((places[1:] + places[:-1]) / 2)[np.diff(parents) != 0]


def _is_fixed(first: _Haplotype, second: _Haplotype) -> bool:
    return first[0] == second[0] and np.array_equal(first[1], second[1])


def _parent_at(haplotype: _Haplotype, places: np.ndarray) -> np.ndarray:
    return (haplotype[0] + np.searchsorted(haplotype[1], places)) % 2


def _crossovers(length: float, m: int, p: float, rng: np.random.Generator) -> np.ndarray:
    events = np.sort(rng.random(rng.poisson(2 * (m + 1) * (1 - p) * length)))
    chiasmata = events[rng.integers(m + 1) :: m + 1]
    interfering = chiasmata[rng.random(len(chiasmata)) < 0.5]
    return length * np.sort(np.concatenate([interfering, rng.random(rng.poisson(p * length))]))


def _gamete(pair: list[_Haplotype], meiosis: _Haplotype) -> _Haplotype:
    strand, crossovers = meiosis
    if not len(crossovers):
        return pair[strand]
    places = np.unique(np.concatenate([pair[0][1], pair[1][1], crossovers]))
    # `_parent_at` looks just left of a place, so infinity stands for the last segment.
    probes = np.append(places, np.inf)
    copied = _parent_at(meiosis, probes)
    parents = np.where(copied, _parent_at(pair[1], probes), _parent_at(pair[0], probes))
    return int(parents[0]), places[parents[1:] != parents[:-1]]
