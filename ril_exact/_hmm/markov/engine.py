"""The Markov model's engine. It takes a few blocks of lines at a time, so that a pass stays in the cache."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from ..._support.parallel import checkpoint, share
from ..interface import Edges, Slopes, of_windows, raise_for
from ..observations import Pool, Pooled, SiteMarkers
from ..simd import LANES, aligned, padded, scratch
from .chain import MarkovChain
from .kernels import AHEAD, BEST, POSTERIOR, SLOPES, sweep, trace
from .passes import logs_of, normalised

_CELLS_AT_ONCE = 40_000
_CELL_COST = 40  # multiplications


class _Sites(NamedTuple):
    """`runs` has the site that stands for each of those asked for."""

    members: SiteMarkers
    moves: np.ndarray
    slopes: np.ndarray
    runs: np.ndarray | slice


class _Swept(NamedTuple):
    emissions: np.ndarray
    ahead: np.ndarray
    logliks: np.ndarray
    sums: np.ndarray


class MarkovEngine:
    """An `Engine`."""

    def __init__(self, chain: MarkovChain, pool: Pool, n_lines: int) -> None:
        self.chain, self._pool, self.n_lines = chain, pool, n_lines
        self._weights = padded(np.ones(n_lines))
        self._kept: tuple[Any, SiteMarkers, dict[int, Pooled]] | None = None

    def loglik(self, columns: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        sites = self._merged(columns, gaps)
        return np.concatenate(self._each(sites, lambda lines: self._sweep(AHEAD, sites, lines).logliks))

    def slopes(self, columns: np.ndarray, gaps: np.ndarray) -> Slopes:
        # A fit asks again and again of the same columns. Ties stay apart, as a slope is that of parting them.
        if self._kept is None or self._kept[0] is not columns:
            self._kept = columns, SiteMarkers.of(columns), {}
        sites, pooled = _Sites(self._kept[1], *self.chain.matrices(gaps), slice(None)), self._kept[2]

        def compute(lines: slice) -> tuple[np.ndarray, np.ndarray]:
            if self._pool.is_small and lines.start not in pooled:
                pooled[lines.start] = self._pool(sites.members, lines)
            return self._sweep(SLOPES, sites, lines, pooled.get(lines.start))[2:]

        logliks, sums = zip(*self._each(sites, compute), strict=True)
        return Slopes(np.concatenate(logliks).sum(), *np.sum(sums, axis=0).T)

    def posterior_tiles(
        self, columns: np.ndarray, gaps: np.ndarray
    ) -> Iterator[tuple[slice, slice, np.ndarray]]:
        sites = self._merged(columns, gaps)
        for lines in self._batches(sites):
            out = self._sweep(POSTERIOR, sites, lines)
            count = len(out.logliks)
            yield (
                slice(lines.start, lines.start + count),
                slice(0, len(columns)),
                out.ahead[sites.runs][..., :count],
            )
            checkpoint((lines.start + count) / self.n_lines)

    def draws(
        self, columns: np.ndarray, gaps: np.ndarray, count: int, rng: np.random.Generator
    ) -> np.ndarray:
        return self._paths(
            AHEAD, columns, gaps, rng.integers(2**64, size=(count, self._pool.width), dtype=np.uint64)
        )

    def best_sequences(self, columns: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        self.loglik(columns, gaps)  # raises for a line that has no path
        return self._paths(BEST, columns, gaps, np.empty((0, self._pool.width), np.uint64))[0].T

    def states(self, columns: np.ndarray, gaps: np.ndarray, stops: np.ndarray) -> np.ndarray:
        sites, at = (
            _Sites(SiteMarkers.of(columns), *self.chain.matrices(gaps), slice(None)),
            np.maximum(stops - 1, 0),
        )

        def compute(lines: slice) -> np.ndarray:
            out = self._sweep(AHEAD, sites, lines)
            return normalised(out.ahead[at] * np.where(stops[:, None, None] > 0, out.emissions[at], 1))

        return np.concatenate(self._each(sites, compute), axis=2)

    def window_slopes(self, columns: np.ndarray, gaps: np.ndarray, edges: Edges, strict: bool) -> Slopes:
        (windows, length), width, shares = columns.shape[:2], self._pool.width, self.chain.scheme.shares
        edges = edges._replace(backward=edges.backward / np.where(shares > 0, shares, 1)[:, None])
        likelihoods, sums = np.empty((windows, 2, width)), np.empty((windows * (length - 1), 2))
        moves, slopes = self.chain.matrices(gaps.ravel())
        markers, bounds = SiteMarkers.of(columns.reshape(windows * length, -1))
        batch, scales = max(1, _CELLS_AT_ONCE // (length * width)), np.zeros((windows, width))

        def work(first: int, last: int) -> None:
            memory = aligned((length + 1, 3, width))
            for start in range(first, last, batch):
                own = slice(start, min(start + batch, last))
                ends, between = (
                    bounds[own.start * length : own.stop * length + 1],
                    slice(start * (length - 1), None),
                )
                members = SiteMarkers(markers[ends[0] : ends[-1]], ends - ends[0])
                emissions, scales[own] = self._pool(members, windows=own.stop - start)
                arrays = (
                    moves[between],
                    slopes[between],
                    self._weights,
                    edges._replace(left=edges.left[own], right=edges.right[own]),
                )
                sweep(SLOPES, emissions, *arrays, memory[1:], memory[:1], likelihoods[own], sums[between])

        share(work, windows, windows * length * width * _CELL_COST)
        return of_windows(
            (logs_of(likelihoods) + scales)[:, : self.n_lines], sums.reshape(windows, -1, 2), strict
        )

    def _merged(self, columns: np.ndarray, gaps: np.ndarray) -> _Sites:
        """With each run of tied sites as one."""
        (markers, bounds), is_open = SiteMarkers.of(columns), gaps > 0
        if is_open.all():
            return _Sites(SiteMarkers(markers, bounds), *self.chain.matrices(gaps), slice(None))
        members = SiteMarkers(markers, bounds[np.r_[True, is_open, True]])
        return _Sites(members, *self.chain.matrices(gaps[is_open]), np.cumsum(np.r_[0, is_open]))

    def _batches(self, sites: _Sites) -> list[slice]:
        size = LANES * max(1, _CELLS_AT_ONCE // (LANES * len(sites.members.bounds)))
        return [slice(first, first + size) for first in range(0, self.n_lines, size)]

    def _each(self, sites: _Sites, compute: Callable[[slice], Any]) -> list[Any]:
        results: list[Any] = self._batches(sites)

        def work(first: int, last: int) -> None:
            results[first:last] = map(compute, results[first:last])

        share(work, len(results), len(sites.moves) * self._pool.width * _CELL_COST)
        return results

    def _sweep(self, mode: int, sites: _Sites, lines: slice, pooled: Pooled | None = None) -> _Swept:
        """Unless it is the posterior, `ahead` lasts only until this thread's next pass."""
        emissions, scales = pooled or self._pool(sites.members, lines)
        rows, ones = emissions.size // LANES, np.ones((1, *emissions.shape[1:]))
        ahead = (
            aligned(emissions.shape) if mode == POSTERIOR else scratch(rows)[:rows].reshape(emissions.shape)
        )
        likelihoods, sums = np.ones((1, 2, ones.shape[2])), np.empty((len(sites.moves), 2))
        edges = Edges.of_one(ones * self.chain.scheme.shares[:, None], ones)
        sweep(
            mode,
            emissions,
            sites.moves,
            sites.slopes,
            self._weights[lines],
            edges,
            ahead,
            ones.copy(),
            likelihoods,
            sums,
        )
        logliks = (logs_of(likelihoods) + scales)[0, : self.n_lines - lines.start]
        raise_for(~np.isfinite(logliks), lines.start)
        return _Swept(emissions, ahead, logliks, sums)

    def _paths(self, mode: int, columns: np.ndarray, gaps: np.ndarray, keys: np.ndarray) -> np.ndarray:
        sites, ends = self._merged(columns, gaps), np.flatnonzero(np.append(gaps, 1) > 0)

        def compute(lines: slice) -> np.ndarray:
            out = self._sweep(mode, sites, lines)
            calls = np.empty((max(len(keys), 1), *out.ahead.shape[::2]), np.uint8)
            trace(out.ahead * out.emissions, sites.moves, ends, keys[:, lines].copy(), calls)
            return calls[:, sites.runs]

        return np.concatenate(self._each(sites, compute), axis=2)[..., : self.n_lines]
