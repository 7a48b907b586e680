"""Take markers off a map, and put each where the genotypes implied by the rest suit it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._hmm.solver import Solver
from ..._inference.gaps import LN10
from ..._linkage.places import insertion_logliks
from .arrangement import Arrangement

_BEYOND_ENDS = np.array([0.003, 0.01, 0.03, 0.1, 0.3, 1.0])  # Morgans
_NEARBY = 120  # trial sites
LINKED_LOD = 3.0
_COARSE_GAP = 0.03  # a longer gap is tried at more places than its middle


@dataclass(frozen=True, eq=False)
class Scan:
    """Units x trials of places and their log-likelihoods, and the length of map that each stands for."""

    places: np.ndarray
    logliks: np.ndarray
    widths: np.ndarray

    def best(self) -> np.ndarray:
        return self._at(self.logliks.argmax(axis=1))

    def loglik_at(self, places: np.ndarray) -> np.ndarray:
        return self.logliks[self.places == places[:, None]]

    @cached_property
    def probabilities(self) -> np.ndarray:
        odds = np.exp(np.maximum(self.logliks - self.logliks.max(axis=1, keepdims=True), -60)) * self.widths
        return odds / odds.sum(axis=1, keepdims=True)

    def drawn(self, rng: np.random.Generator) -> np.ndarray:
        passed = self.probabilities.cumsum(axis=1)[:, :-1] < rng.random((len(self.places), 1))
        return self._at(passed.sum(axis=1))

    def _at(self, trials: np.ndarray) -> np.ndarray:
        return self.places[np.arange(len(trials)), trials]


def trial_sites(bins: np.ndarray) -> np.ndarray:
    """The bins, places between them, and places beyond both ends."""
    gaps = np.diff(bins)
    coarse = gaps > _COARSE_GAP
    inner = bins[:-1][coarse, None] + gaps[coarse, None] * np.array([0.08, 0.27, 0.73, 0.92])
    ends = np.concatenate([bins[0] - _BEYOND_ENDS, bins[-1] + _BEYOND_ENDS])
    return np.unique(np.concatenate([bins, bins[:-1] + gaps / 2, inner.ravel(), ends]))


def nearby_trials(sites: np.ndarray, places: np.ndarray, width: int = _NEARBY) -> np.ndarray:
    """For each place, the numbers of that many sites around it."""
    width = min(width, len(sites))
    return np.clip(np.searchsorted(sites, places) - width // 2, 0, len(sites) - width)[:, None] + np.arange(
        width
    )


def trial_widths(sites: np.ndarray) -> np.ndarray:
    return np.minimum(np.gradient(sites), _COARSE_GAP)


def scan(solver: Solver, arrangement: Arrangement, units: np.ndarray, *, nearby: bool = False) -> Scan:
    """Score `units` at every trial site, or just those `nearby`, given the other units on the map."""
    sites = trial_sites(arrangement.bins)
    posterior = solver.posterior(arrangement.moved(units, np.nan).columns_at(sites), np.diff(sites))
    trials = nearby_trials(sites, arrangement.places[units], _NEARBY if nearby else len(sites))
    members = arrangement.members(units)
    return Scan(
        places=sites[trials],
        logliks=insertion_logliks(solver.data, posterior, members, trials[:, 0].copy(), trials.shape[1]),
        widths=trial_widths(sites)[trials],
    )


def unlinked_logliks(solver: Solver, members: np.ndarray) -> np.ndarray:
    """Each unit's log-likelihood on its own."""
    prior = solver.posterior(np.array([-1]), np.empty(0))
    return insertion_logliks(solver.data, prior, members, np.zeros(len(members), np.intp), 1)[:, 0]


def linkage_lods(solver: Solver, members: np.ndarray, logliks: np.ndarray) -> np.ndarray:
    """Units' log-likelihoods at some place, as LODs against their being unlinked."""
    return (logliks - unlinked_logliks(solver, members)) / LN10


def random_folds(count: int, folds: int, rng: np.random.Generator) -> list[np.ndarray]:
    return np.array_split(rng.permutation(count), min(folds, count))
