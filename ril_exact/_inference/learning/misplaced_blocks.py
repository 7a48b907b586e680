"""Blocks of misplaced sites, which vouch for each other: the map jumps out to them and back."""

from collections.abc import Callable

import numpy as np

from ..._linkage.two_point import link_logliks
from ..smoothing import WIDEST_GAP
from ..track import Track

_SHORTEST_JUMP = 0.015  # Morgans
_MOST_JUMPS = 40
_RESIZINGS = np.append(2.0 ** np.arange(-5, 2.1, 0.5), 1)
_SHORTENINGS = np.array([0.01, 0.05, 0.15, 0.3, 0.5, 0.7, 1])
_CLEAR_GAIN, _LINKED = 3.0, 6.0  # nats
_BLOCK_COST, _SITE_COST = 5.0, 0.05  # nats, beside the log of the number of sites
_LARGEST_BLOCK = 0.7  # of the sites
_SHORE = 0.25  # Morgans
_DENSE, _ISLAND, _LARGEST_ISLAND = 50, 0.04, 8  # sites on a chromosome, a share of them, and sites


class Jumps:
    """The widest steps between the sites in the chain, with the genotypes as seen from either side."""

    def __init__(self, gaps: np.ndarray, track: Track, in_chain: np.ndarray) -> None:
        self._chain, self._weights, self._sites = track.chain, track.weights, np.flatnonzero(in_chain)
        steps = np.diff(np.cumsum([0, *gaps])[self._sites])
        count = min(_MOST_JUMPS, int((steps > _SHORTEST_JUMP).sum()))
        self._at = np.sort(np.argsort(-steps, kind="stable")[:count])
        self._lefts, self._rights = self._sites[self._at], self._sites[self._at + 1]
        before, after = track.passes(gaps).sides(np.concatenate([self._lefts, self._rights]))
        self._before, self._after = before[:count], after[count:]
        self.gaps = gaps.copy()
        self._lengths, self._linkage = self._refitted(steps[self._at])

    def misplaced_blocks(self, given: np.ndarray | None) -> np.ndarray:
        """The sites between two jumps whose outer sides are closer than those jumps alone would have it.

        What lies between does not count, since many small faults may have stretched it. Closes `gaps`.
        Jumps that the `given` gaps allow for are the user's choice, and stay.
        """
        firsts, lasts = np.triu_indices(len(self._at), 1)
        # Flanks that are less alike than the two sides of either jump cannot be closer.
        before, after = (self._chain.scheme.spins @ side for side in (self._before, self._after))
        alike = (before * self._weights) @ after.T
        likely = alike[firsts, lasts] > 0.8 * np.minimum(alike[firsts, firsts], alike[lasts, lasts])
        # If most of a chromosome lies between them, it is one of the flanks that is misplaced.
        likely &= self._at[lasts] - self._at[firsts] <= _LARGEST_BLOCK * len(self._sites)
        if given is not None:
            places = np.cumsum([0, *given])
            excess = self._lengths - 2 * (places[self._rights] - places[self._lefts])
            likely &= excess[firsts] + excess[lasts] > 0
        firsts, lasts = firsts[likely], lasts[likely]
        trials = np.outer(self._lengths[firsts] + self._lengths[lasts], _SHORTENINGS)
        scores, sizes = self._links(firsts, lasts, trials), self._at[lasts] - self._at[firsts]
        gains = scores.max(axis=1) - scores[:, -1] - _BLOCK_COST - _SITE_COST * sizes - np.log(sizes)
        found, taken = [np.empty(0, int)], np.zeros(len(self._at), bool)
        for pair in np.argsort(-gains, kind="stable")[: (gains > 0).sum()]:
            first, last = firsts[pair], lasts[pair]
            if not taken[first : last + 1].any():
                taken[first : last + 1] = True
                found.append(self._sites[self._at[first] + 1 : self._at[last] + 1])
                self._resize(first, last, trials[pair, scores[pair].argmax()])
        return np.concatenate(found)

    def islands(self, distinct: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """On a dense map, the few sites that link to neither flank. Only the `distinct` ones count."""
        pieces = np.split(self._sites, self._at[(self._linkage < _LINKED) & (self._lengths > _SHORE)] + 1)
        largest = min(_ISLAND * len(self._sites), _LARGEST_ISLAND) * (len(self._sites) >= _DENSE)
        small = (piece for piece in pieces[1:-1] if len(distinct(piece)) <= largest)
        return np.concatenate([np.empty(0, int), *small])

    def _refitted(self, lengths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """EM is slow on wide gaps, and one left too wide would pass for a jump. Also gives linkage."""
        every, trials = np.arange(len(lengths)), np.minimum(np.outer(lengths, _RESIZINGS), WIDEST_GAP)
        scores = self._links(every, every, trials)
        best = np.where(scores.max(axis=1) > scores[:, -1] + _CLEAR_GAIN, scores.argmax(axis=1), -1)
        for jump in every.tolist():
            self._resize(jump, jump, trials[jump, best[jump]])
        return trials[every, best], scores.max(axis=1)

    def _links(self, firsts: np.ndarray, lasts: np.ndarray, trials: np.ndarray) -> np.ndarray:
        """The worth of joining the outer sides of each first and last jump, at trial lengths."""
        return link_logliks(self._chain, self._before[firsts], self._after[lasts], trials) @ self._weights

    def _resize(self, first: int, last: int, morgans: float) -> None:
        span = self.gaps[self._lefts[first] : self._rights[last]]
        span *= morgans / span.sum()
