"""Take markers off a map, and put each where the genotypes implied by the rest suit it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._hmm.solver import Solver
from ..._linkage.places import by_likelihood, find_places
from .arrangement import Arrangement

_BEYOND_ENDS = np.array([0.003, 0.01, 0.03, 0.1, 0.3, 1.0])  # Morgans
_NEARBY = 120  # trial sites
_COARSE_GAP = 0.03  # a longer gap is tried at more places than its middle


@dataclass(frozen=True, eq=False)
class Scan:
    """Places in Morgans, units x `trials` of their numbers, the `logliks` there, and the `best` places."""

    sites: np.ndarray
    trials: np.ndarray
    logliks: np.ndarray
    best: np.ndarray

    def loglik_at(self, places: np.ndarray) -> np.ndarray:
        return self.logliks[self.sites[self.trials] == places[:, None]]

    @cached_property
    def probabilities(self) -> np.ndarray:
        """Each site counts for the length of map that it stands for."""
        odds = np.exp(np.maximum(self.logliks - self.logliks.max(axis=1, keepdims=True), -60))
        odds *= np.minimum(np.gradient(self.sites), _COARSE_GAP)[self.trials]
        return odds / odds.sum(axis=1, keepdims=True)

    def drawn(self, rng: np.random.Generator) -> np.ndarray:
        passed = self.probabilities.cumsum(axis=1)[:, :-1] < rng.random((len(self.trials), 1))
        return self.sites[self.trials[:, 0] + passed.sum(axis=1)]


def trial_sites(bins: np.ndarray) -> np.ndarray:
    """The bins, places between them, and places beyond both ends."""
    gaps = np.diff(bins)
    coarse = gaps > _COARSE_GAP
    inner = bins[:-1][coarse, None] + gaps[coarse, None] * np.array([0.08, 0.27, 0.73, 0.92])
    ends = np.concatenate([bins[0] - _BEYOND_ENDS, bins[-1] + _BEYOND_ENDS])
    return np.unique(np.concatenate([bins, bins[:-1] + gaps / 2, inner.ravel(), ends]))


def scan(solver: Solver, arrangement: Arrangement, units: np.ndarray, *, nearby: bool = False) -> Scan:
    """Score `units` at every trial site, or just those `nearby`, given the other units on the map."""
    sites = trial_sites(arrangement.bins)
    posterior = solver.posterior(
        arrangement.moved(units, np.nan).columns_at(sites), np.diff(sites), in_blocks=True
    )
    width = min(_NEARBY, len(sites)) if nearby else len(sites)
    trials = np.clip(np.searchsorted(sites, arrangement.places[units]) - width // 2, 0, len(sites) - width)
    trials = trials[:, None] + np.arange(width)
    found = find_places(by_likelihood(solver, arrangement.members(units), posterior, trials), keeps_all=True)
    return Scan(sites, trials, found.fits, sites[trials[:, 0] + found.landmark])


def walked(
    solver: Solver, start: Arrangement, units: np.ndarray, rng: np.random.Generator
) -> tuple[Arrangement, np.ndarray]:
    """A step of a random walk: places drawn for these units, given the others. Also their expected ranks."""
    found, ordered = scan(solver, start, units, nearby=True), np.sort(start.places)
    ranks = (np.searchsorted(ordered, found.sites) + np.searchsorted(ordered, found.sites, "right")) / 2
    return start.moved(units, found.drawn(rng)), (found.probabilities * ranks[found.trials]).sum(axis=1)


def random_folds(count: int, folds: int, rng: np.random.Generator) -> list[np.ndarray]:
    return np.array_split(rng.permutation(count), min(folds, count))
