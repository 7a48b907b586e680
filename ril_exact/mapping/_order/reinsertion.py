"""Take markers off a map, and put each where the genotypes implied by the rest suit it."""

from dataclasses import dataclass

import numpy as np

from ..._hmm.solver import Solver
from ..._linkage.places import by_likelihood, find_places
from .arrangement import Arrangement
from .walk_kernel import BEYOND_ENDS, COARSE_GAP, WITHIN_COARSE


@dataclass(frozen=True, eq=False)
class Scan:
    """Trial `sites` in Morgans, units x sites of `logliks`, and each unit's `best` site."""

    sites: np.ndarray
    logliks: np.ndarray
    best: np.ndarray

    def loglik_at(self, places: np.ndarray) -> np.ndarray:
        return self.logliks[self.sites == places[:, None]]


def trial_sites(bins: np.ndarray) -> np.ndarray:
    """The bins, places between them, and places beyond both ends."""
    gaps = np.diff(bins)
    coarse = gaps > COARSE_GAP
    inner = bins[:-1][coarse, None] + gaps[coarse, None] * WITHIN_COARSE
    ends = np.concatenate([bins[0] - BEYOND_ENDS, bins[-1] + BEYOND_ENDS])
    return np.unique(np.concatenate([bins, bins[:-1] + gaps / 2, inner.ravel(), ends]))


def scan(solver: Solver, arrangement: Arrangement, units: np.ndarray) -> Scan:
    """Score `units` at every trial site, given the other units on the map."""
    sites = trial_sites(arrangement.bins)
    posterior = solver.posterior(
        arrangement.moved(units, np.nan).columns_at(sites), np.diff(sites), in_blocks=True
    )
    found = find_places(by_likelihood(solver, arrangement.members(units), posterior), keeps_all=True)
    return Scan(sites, found.fits, sites[found.landmark])


def drawn_into_bins(solver: Solver, arrangement: Arrangement, rng: np.random.Generator) -> Arrangement:
    """Each unit that is off the map, by its likelihood under the bins' likeliest genotypes.

    Under their probabilities, a doubtful genotype would gather both alleles and seem heterozygous.
    """

    def perturb(_: slice, fits: np.ndarray) -> None:
        fits += rng.gumbel(size=fits.shape)  # the best is then a draw

    genotypes = solver.posterior(arrangement.columns, arrangement.gaps, in_blocks=True)
    genotypes[:] = genotypes == genotypes.max(axis=1, keepdims=True)
    units = np.flatnonzero(np.isnan(arrangement.places))
    found = find_places(by_likelihood(solver, arrangement.members(units), genotypes), perturb)
    return arrangement.moved(units, arrangement.bins[found.landmark])


def random_folds(count: int, folds: int, rng: np.random.Generator) -> list[np.ndarray]:
    return np.array_split(rng.permutation(count), min(folds, count))
