"""What the exact and the Markov engine both do."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

import numpy as np

from .._support.compile import helper


class NotPositiveError(ArithmeticError):
    """The chain gives the lines in these rows no positive probability."""

    def __init__(self, rows: np.ndarray) -> None:
        super().__init__(rows)
        self.rows = rows


class Slopes(NamedTuple):
    """A log-likelihood, its derivative in each interval (per Morgan), and the lines' squares of that."""

    loglik: np.ndarray
    gradient: np.ndarray
    information: np.ndarray


class Edges(NamedTuple):
    """Window w runs from state `forward[left[w]]` to `backward[right[w]]`."""

    forward: np.ndarray
    left: np.ndarray
    backward: np.ndarray
    right: np.ndarray

    @classmethod
    def of_one(cls, forward: np.ndarray, backward: np.ndarray) -> "Edges":
        return cls(forward, only := np.zeros(1, np.intp), backward, only)


class Engine(Protocol):
    """Passes over sites, given as marker `columns` (-1 for an untyped place) and `gaps` in Morgans.

    `columns` may have a second axis, padded with -1, for several markers at each site.
    """

    def loglik(self, columns: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        """Each line's log-likelihood."""

    def slopes(self, columns: np.ndarray, gaps: np.ndarray) -> Slopes:
        """For the whole population."""

    def posterior_tiles(
        self, columns: np.ndarray, gaps: np.ndarray
    ) -> Iterator[tuple[slice, slice, np.ndarray]]:
        """Slices of lines and of sites, with their posteriors as sites x genotypes x lines."""

    def draws(
        self, columns: np.ndarray, gaps: np.ndarray, count: int, rng: np.random.Generator
    ) -> np.ndarray:
        """Joint posterior draws of call codes, as draws x sites x lines."""

    def best_sequences(self, columns: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        """The most probable call codes, as lines x sites."""

    def states(self, columns: np.ndarray, gaps: np.ndarray, stops: np.ndarray) -> np.ndarray:
        """Forward states after the first `stops[i]` sites, for rising stops, in the engine's own layout."""

    def window_slopes(self, columns: np.ndarray, gaps: np.ndarray, edges: Edges, strict: bool) -> Slopes:
        """Slopes of many windows at once, each with an untyped site at both ends for the states at its edges.

        Backward states are the `states` of the reversed chromosome. Log-likelihoods compare only
        between windows with the same edges, and are -inf where the chain fails, unless `strict`.
        """


def raise_for(failed: np.ndarray, first_row: int = 0) -> None:
    if failed.any():
        raise NotPositiveError(first_row + np.flatnonzero(failed))


def of_windows(logliks: np.ndarray, sums: np.ndarray, strict: bool) -> Slopes:
    """From windows x lines, and windows x intervals x (derivative, square)."""
    finite = np.isfinite(logliks)
    if not finite.all():
        raise_for(~finite.all(axis=0) & strict)
        logliks[~finite], sums[~finite.all(axis=1)] = -np.inf, 0.0
    return Slopes(logliks.sum(axis=1), sums[..., 0], sums[..., 1])


@helper
def uniform(key: np.uint64, site: int) -> float:
    """By SplitMix64. It depends on a draw's and a line's `key` and on the site alone, not on who asks."""
    value = key + np.uint64(site + 1) * np.uint64(0x9E3779B97F4A7C15)
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64((value ^ (value >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53
