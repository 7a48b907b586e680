"""The Markov model's engine."""

from typing import Any

import numpy as np

from ..engine import FORWARD, Edges, Engine, Swept
from ..observations import Pool, SiteMarkers
from ..simd import LANES, aligned, padded
from .chain import MarkovChain
from .kernels import BEST, sweep, trace
from .passes import WHOLE_CELLS, logs_of, normalised

_WINDOW_CELLS = 100_000


class MarkovEngine(Engine):
    def __init__(self, chain: MarkovChain, pool: Pool, rows: np.ndarray) -> None:
        shares = chain.scheme.shares
        super().__init__(rows, shares, 2 * WHOLE_CELLS // pool.width, _WINDOW_CELLS // pool.width)
        self.chain, self._pool, self._weights = chain, pool, padded(np.ones(len(rows)))
        # The kernels' backward messages are states over this.
        self._prior = np.where(shares > 0, shares, 1)[:, None]

    def _links(self, morgans: np.ndarray) -> Any:
        return self.chain.matrices(morgans)

    def _sweep(
        self, mode: int, sites: SiteMarkers, links: Any, edges: Edges, first: int, stops: np.ndarray
    ) -> Swept:
        """For FORWARD and BEST, `posterior` is in proportion to the states given the sites so far."""
        windows, lanes = len(edges.left), slice(first, first + edges.forward.shape[2])
        emissions, scales = self._pool(sites, windows, lanes)
        ahead = aligned((len(emissions) // windows, *emissions.shape[1:]))
        behind = aligned((1, *emissions.shape[1:]))
        likelihoods, sums = np.empty((windows, 2, scales.shape[1])), np.empty((len(links[0]), 2))
        edges = Edges(
            edges.forward, edges.left, edges.backward[edges.right] / self._prior, np.arange(windows)
        )
        sweep(mode, emissions, *links, self._weights[lanes], edges, ahead, behind, likelihoods, sums)
        exits = behind * self.chain.scheme.shares[:, None]
        if mode in (FORWARD, BEST):
            ahead *= emissions
            exits = ahead[stops if len(stops) else [-1]]
        with np.errstate(invalid="ignore"):  # in a line that has failed
            return Swept(
                logs_of(likelihoods) + scales,
                0 * scales,
                normalised(exits),
                sums.reshape(windows, -1, 2),
                ahead,
            )

    def _drawn(
        self, sites: SiteMarkers, links: Any, edges: Edges, keys: np.ndarray, numbers: np.ndarray
    ) -> np.ndarray:
        joint = self._checked(FORWARD, sites, links, edges).posterior[1:]
        behind = edges.backward / self._prior
        trace(
            joint,
            links[0],
            behind,
            keys,
            numbers[1:],
            drawn := np.empty((len(keys), *joint.shape[::2]), np.uint8),
        )
        edges.backward[:] = behind * self.chain.scheme.shares[:, None]
        return drawn

    def _best(self, sites: SiteMarkers, links: Any) -> np.ndarray:
        start, moves = self._stationary[..., :LANES].copy(), np.concatenate([np.ones((1, 3, 3)), links[0]])
        best = np.empty((self._pool.width // LANES, 1, len(moves), LANES), np.uint8)
        for block, out in enumerate(best):
            joint = self._checked(BEST, sites, links, Edges.of_one(start, start), block * LANES).posterior
            trace(joint, moves, np.ones_like(start), np.empty((0, 0), np.uint64), sites.bounds, out)
        return np.concatenate(best[:, 0], axis=1)
