"""The Markov model's engine."""

from typing import Any

import numpy as np

from ..._support.parallel import share
from ..engine import BOTH, FORWARD, POSTERIOR, Edges, Engine, Swept
from ..observations import Pool, SiteMarkers
from ..simd import LANES, aligned, padded
from .chain import MarkovChain
from .kernels import BEST, sweep, trace
from .passes import logs_of, normalised

_SEGMENT_CELLS, _CELLS_AT_ONCE = 4_000_000, 60_000
_CELL_COST = 40  # multiplications


class MarkovEngine(Engine):
    def __init__(self, chain: MarkovChain, pool: Pool, rows: np.ndarray) -> None:
        shares = chain.scheme.shares
        super().__init__(rows, shares, _SEGMENT_CELLS // pool.width, _CELLS_AT_ONCE // pool.width)
        self.chain, self._pool, self._weights = chain, pool, padded(np.ones(len(rows)))
        # The kernels' backward messages are states over this.
        self._shares, self._prior = shares[:, None], np.where(shares > 0, shares, 1)[:, None]

    def _links(self, morgans: np.ndarray) -> Any:
        return self.chain.matrices(morgans)

    def _sweep(
        self, mode: int, sites: SiteMarkers, links: Any, edges: Edges, first: int, stops: np.ndarray
    ) -> Swept:
        """A few blocks of lines at a time, so that each pass stays in the processor's cache."""
        windows, count, width = len(edges.left), len(sites.bounds) - 1, edges.forward.shape[2]
        size = LANES * max(1, _CELLS_AT_ONCE // (LANES * count))
        forward, backward = edges.forward[edges.left], edges.backward[edges.right] / self._prior
        logliks, exits = np.empty((windows, width)), np.empty((max(len(stops), 1), 3, width))
        sums, posterior = (
            np.empty((-(-width // size), len(links[0]), 2)),
            aligned((count * (mode in (POSTERIOR, BOTH)), 3, width)),
        )

        def work(start: int, stop: int) -> None:
            for batch in range(start, stop):
                own, lines = (
                    np.s_[..., batch * size : (batch + 1) * size],
                    slice(first + batch * size, first + min((batch + 1) * size, width)),
                )
                emissions, scales = self._pool(sites, windows, lines)
                ahead, behind = np.split(aligned((count // windows + 1, *emissions.shape[1:])), [-1])
                sides = Edges(forward[own].copy(), order := np.arange(windows), backward[own].copy(), order)
                likelihoods = np.empty((windows, 2, scales.shape[1]))
                sweep(
                    mode,
                    emissions,
                    *links,
                    self._weights[lines],
                    sides,
                    ahead,
                    behind,
                    likelihoods,
                    sums[batch],
                )
                at = stops if len(stops) else [-1]
                exits[own] = ahead[at] * emissions[at] if mode in (FORWARD, BEST) else behind * self._shares
                logliks[own], posterior[own] = logs_of(likelihoods) + scales, ahead[: len(posterior)]

        share(work, len(sums), _CELL_COST * count * width)
        with np.errstate(invalid="ignore"):  # in a line that has failed
            return Swept(
                logliks, 0 * logliks, normalised(exits), sums.sum(axis=0).reshape(windows, -1, 2), posterior
            )

    def _drawn(
        self, sites: SiteMarkers, links: Any, edges: Edges, keys: np.ndarray, numbers: np.ndarray
    ) -> np.ndarray:
        joint = self._checked(FORWARD, sites, links, edges, stops=np.arange(1, len(sites.bounds) - 1)).exits
        behind = edges.backward / self._prior
        trace(
            joint,
            links[0],
            behind,
            keys,
            numbers[1:],
            drawn := np.empty((len(keys), *joint.shape[::2]), np.uint8),
        )
        edges.backward[:] = behind * self._shares
        return drawn

    def _best(self, sites: SiteMarkers, links: Any) -> np.ndarray:
        start, moves = self._stationary[..., :LANES].copy(), np.concatenate([np.ones((1, 3, 3)), links[0]])
        best = np.empty((self._pool.width // LANES, 1, len(moves), LANES), np.uint8)
        for block, out in enumerate(best):
            joint = self._checked(
                BEST, sites, links, Edges.of_one(start, start), block * LANES, np.arange(len(moves))
            ).exits
            trace(joint, moves, np.ones_like(start), np.empty((0, 0), np.uint64), sites.bounds, out)
        return np.concatenate(best[:, 0], axis=1)
