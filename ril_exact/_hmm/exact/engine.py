"""The forward-backward engine: a chain and observations in, arrays out, in bounded memory."""

import threading
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..._support.compile import Kernel
from ..._support.distinct import distinct_rows
from ..._support.parallel import checkpoint, jobs_or_cores, share
from ..simd import LANES, aligned
from .chain import Chain
from .kernels import ChainArrays, Edges, Observations, Results, Sites, fill_transitions, sweep
from .path_kernels import draw_sequences, search_sequences
from .steps import lay_out

# A longer chromosome is cut in segments, at the price of one more forward pass.
_SEGMENT_BYTES = 32 << 20
_TILE_BYTES = 16 << 20
# A posterior further below 0 than this shows that the rank is too low; above it, it is set to 0.
_LOWEST_POSTERIOR = -1e-3

# A dense map in rounded cM has few distinct gaps, whose matrices then stay in the processor's cache.
# Gaps that differ by the rounding of a subtraction, 2e-10 of their length, count as the same.
_MANY_GAPS, _SPARE_BITS = 500, 20

_scratch = threading.local()


class NotPositiveError(ArithmeticError):
    """The reduced chain gives the lines in these rows no positive probability."""

    def __init__(self, rows: np.ndarray) -> None:
        super().__init__(rows)
        self.rows = rows


class Slopes(NamedTuple):
    """A log-likelihood, its derivative in each interval (per Morgan), and the lines' squares of that."""

    loglik: np.ndarray
    gradient: np.ndarray
    information: np.ndarray


class Engine:
    """Passes over sites, given as marker `columns` (-1 for an untyped place) and `gaps` in Morgans.

    `columns` may have a second axis, padded with -1, for several markers at each site.
    """

    def __init__(self, chain: Chain, data: Observations) -> None:
        self.chain, self.data = chain, data
        self.n_lines = len(data.codes)
        self._blocks = -(-self.n_lines // LANES)
        self._layout = lay_out(*chain.shape)
        self._rows = self._layout.even_rows, self._layout.odd_rows
        even, odd = _for_kernels(chain.even, self._rows[0]), _for_kernels(chain.odd, self._rows[1])
        self._arrays = ChainArrays(even, odd, chain.signature, chain.start)
        self._terms = [
            _padded(_for_kernels(terms, rows).reshape(len(terms), -1), LANES)
            for (terms, _), rows in zip(chain.series, self._rows, strict=True)
        ]
        self._site_cost = LANES * (even.size + odd.size + 100)
        self._stationary = np.tile(chain.start[:, None], (1, self._blocks, 1, LANES))

    def loglik(self, columns: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        """Each line's log-likelihood."""
        state, total = self._stationary, np.zeros(self.n_lines)
        for _, part in self._segments(columns, gaps):
            out = self._sweep(self._sites(*part), _edges(state, self._stationary), exits=True)
            state, total = out.exits, total + self._checked(out)
        return total

    def slopes(self, columns: np.ndarray, gaps: np.ndarray) -> Slopes:
        """For the whole population."""
        sums = np.empty((len(gaps) + 1, 2))
        for span, sites, edges in self._right_to_left(columns, gaps):
            out = self._sweep(sites, edges, exits=True, slopes=True)
            loglik = self._checked(out).sum()
            sums[span], edges.backward[:] = out.slopes[0].sum(axis=0), out.exits
        if span.stop < len(columns):  # the states between segments are rescaled
            loglik = self.loglik(columns, gaps).sum()
        return Slopes(loglik, *sums[1:].T)

    def call_counts(self, columns: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        """Codes x genotypes: how many calls of each kind are expected to come from each genotype."""
        counts = np.zeros(self.data.table.shape)
        for _, sites, edges in self._right_to_left(columns, gaps):
            out = self._sweep(sites, edges, exits=True, counts=True)
            self._checked(out)
            counts, edges.backward[:] = counts + out.counts[0].sum(axis=0), out.exits
        return counts

    def posterior_tiles(
        self, columns: np.ndarray, gaps: np.ndarray
    ) -> Iterator[tuple[slice, slice, np.ndarray]]:
        """Slices of lines and of sites, with their posteriors as sites x genotypes x lines."""
        done = 0
        for span, sites, edges in self._right_to_left(columns, gaps):
            width = max(jobs_or_cores(None), _TILE_BYTES // (sites.pooled.size * 3 * LANES * 8))
            for first in range(0, self._blocks, width):
                blocks = slice(first, first + width)
                lines = slice(first * LANES, min((first + width) * LANES, self.n_lines))
                part = _edges(edges.forward[:, blocks].copy(), edges.backward[:, blocks].copy())
                out = self._sweep(sites, part, lines, exits=True, posterior=True)
                count = len(self._checked(out, lines))
                edges.backward[:, blocks] = out.exits
                yield lines, span, out.posterior.reshape(sites.pooled.size, 3, -1)[1:, :, :count]
                done += count * (span.stop - span.start)
                checkpoint(done / (self.n_lines * len(columns)))

    def posterior(self, columns: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        """Sites x genotypes x lines."""
        whole = np.empty((len(columns), 3, self.n_lines))
        for lines, span, tile in self.posterior_tiles(columns, gaps):
            if tile.shape == whole.shape:
                return tile
            whole[span, :, lines] = tile
        return whole

    def draws(
        self, columns: np.ndarray, gaps: np.ndarray, count: int, rng: np.random.Generator
    ) -> np.ndarray:
        """Joint posterior draws of call codes, as draws x sites x lines."""
        lanes = self._blocks * LANES
        keys = rng.integers(2**64, size=(count, lanes), dtype=np.uint64)
        drawn, failed = np.empty((count, len(columns), lanes), np.uint8), np.zeros(lanes, bool)
        backward = np.repeat(self._stationary, count, axis=0)
        for span, sites, edges in self._right_to_left(columns, gaps):
            arguments = (
                self.data.for_kernels(),
                sites,
                edges.forward[0],
                backward,
                keys,
                span.start,
                drawn,
                failed,
            )
            length = sites.pooled.size
            self._run(draw_sequences, arguments, self._blocks, length * count, length * self._layout.stride)
            checkpoint(1 - span.start / len(columns))
        _raise_for(failed[: self.n_lines])
        return drawn[:, :, : self.n_lines]

    def best_sequences(self, columns: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        """The most probable call codes that a beam search finds, as lines x sites."""
        best = np.zeros((self.n_lines, len(columns) + 1), np.uint8)
        sites = self._sites(*_segment(columns, gaps, 0, len(columns)))
        for first in range(0, self.n_lines, 4 * LANES):
            lines = slice(first, first + 4 * LANES)
            arguments = (self.data.for_kernels(lines), sites, best[lines])
            self._run(
                search_sequences,
                arguments,
                len(best[lines]),
                len(columns),
                len(columns) + self.chain.size + 5,
            )
            checkpoint(first / self.n_lines)
        _raise_for(best[:, 0] == 0)
        return best[:, 1:]

    def states(self, columns: np.ndarray, gaps: np.ndarray, stops: np.ndarray) -> np.ndarray:
        """Forward states after the first `stops[i]` sites, for rising stops; see `window_slopes`."""
        states = np.empty((len(stops), *self._stationary.shape[1:]))
        state, start = self._stationary, 0
        for i, stop in enumerate(stops):
            if stop > start:
                sites = self._sites(*_segment(columns, gaps, start, stop))
                out = self._sweep(sites, _edges(state, self._stationary), exits=True)
                self._checked(out)
                state, start = out.exits, stop
            states[i] = state[0]
        return states

    def window_slopes(self, columns: np.ndarray, gaps: np.ndarray, edges: Edges, strict: bool) -> Slopes:
        """Slopes of many windows at once, each given the states at its edges.

        Backward states are the `states` of the reversed chromosome. Log-likelihoods compare only
        between windows with the same edges, and are -inf where the chain fails, unless `strict`.
        """
        site_bytes = 8 * (self._arrays.even.size + self._arrays.odd.size + 2 * self._blocks)
        batch = max(1, _TILE_BYTES // 4 // (columns.shape[1] * site_bytes))
        loglik, sums = np.empty(len(columns)), np.empty((*gaps.shape, 2))
        for first in range(0, len(columns), batch):
            part = slice(first, first + batch)
            sides = edges._replace(left=edges.left[part], right=edges.right[part])
            out = self._sweep(self._sites(columns[part], gaps[part]), sides, slopes=True)
            finite = np.isfinite(out.loglik)
            if strict:
                _raise_for(~finite.all(axis=0).ravel()[: self.n_lines])
            failed = ~finite.all(axis=(1, 2))
            out.loglik[failed], out.slopes[failed] = -np.inf, 0.0
            loglik[part], sums[part] = out.loglik.sum(axis=(1, 2)), out.slopes.sum(axis=1)
        return Slopes(loglik, sums[..., 0], sums[..., 1])

    def _segments(self, columns: np.ndarray, gaps: np.ndarray) -> list[tuple[slice, tuple[np.ndarray, ...]]]:
        count = len(columns)
        length = max(1, _SEGMENT_BYTES // (self.chain.size * LANES * 8))
        cuts = [0, count]
        if count > length:
            length = -(-length // 4)  # the extra pass is paid anyway, and short segments stay in the cache
            untied = np.append(np.flatnonzero(gaps > 0) + 1, count)
            cuts = [0, *np.unique([*untied[np.searchsorted(untied, range(length, count, length))], count])]
        spans = [slice(start, stop) for start, stop in pairwise(cuts)]
        return [(span, _segment(columns, gaps, span.start, span.stop)) for span in spans]

    def _right_to_left(self, columns: np.ndarray, gaps: np.ndarray) -> Iterator[tuple[slice, Sites, Edges]]:
        """Segments with their edges. The caller updates the backward state in place."""
        segments = self._segments(columns, gaps)
        forward = self.states(columns, gaps, np.array([span.start for span, _ in segments]))
        backward = self._stationary.copy()
        for (span, part), state in zip(segments[::-1], forward[::-1], strict=True):
            yield span, self._sites(*part), _edges(state[None], backward)

    def _sites(self, columns: np.ndarray, gaps: np.ndarray) -> Sites:
        morgans = np.ascontiguousarray(gaps, float).ravel()
        rates = np.empty((2, len(morgans)))
        rates[0], rates[1] = self.chain.clock_rates(morgans)
        matrices, lengths = np.full(len(morgans) + 2, -1), morgans[morgans > 0]
        if len(lengths) > _MANY_GAPS and self.chain.rank > 1:
            numbers, examples = distinct_rows([lengths.view(np.int64) >> _SPARE_BITS])
            matrices[:-2][morgans > 0], lengths = numbers, lengths[examples]
        else:
            matrices[:-2][morgans > 0] = np.arange(len(lengths))
        even, odd = (
            self._transitions(parity, clock) for parity, clock in enumerate(self.chain.clocks(lengths))
        )
        return Sites(
            np.ascontiguousarray(np.atleast_3d(columns), np.intp),
            _pooled(gaps),
            matrices,
            even,
            odd,
            rates,
        )

    def _transitions(self, parity: int, clocks: np.ndarray) -> np.ndarray:
        terms, (matrices, norm) = self._terms[parity], self.chain.series[parity]
        out = np.empty((len(clocks), matrices.shape[1], self._rows[parity]))

        def work(first: int, last: int) -> None:
            fill_transitions(terms, norm, clocks, out, _work_rows(2 * terms.shape[1] // LANES), first, last)

        share(work, len(clocks), 100 * out.size)
        return out

    def _sweep(
        self,
        sites: Sites,
        edges: Edges,
        lines: slice = slice(None),
        *,
        exits: bool = False,
        slopes: bool = False,
        counts: bool = False,
        posterior: bool = False,
    ) -> Results:
        if slopes:  # a derivative asks what parting two tied markers would do
            sites = sites._replace(pooled=np.ones_like(sites.pooled))
        (windows, length), blocks, size = sites.pooled.shape, edges.forward.shape[1], self.chain.size
        out = Results(
            loglik=np.empty((windows, blocks, LANES)),
            exits=np.empty((windows * exits, blocks, size, LANES)),
            slopes=np.empty((windows * slopes, blocks, length - 1, 2)),
            counts=np.zeros((windows * counts, blocks, *self.data.table.shape)),
            lowest=np.empty((windows, blocks, LANES)),
            posterior=np.empty((length * posterior, 3, blocks, LANES)),
        )
        stored = length if slopes or counts or posterior else 1
        passes = 1 + (stored > 1) + slopes
        self._run(
            sweep,
            (self.data.for_kernels(lines), sites, edges, out),
            windows * blocks,
            length * passes,
            stored * self._layout.stride,
        )
        return out

    def _run(self, kernel: Kernel, arguments: tuple[Any, ...], items: int, steps: int, rows: int) -> None:
        """Run a kernel on `items`, each of about `steps` matrix products and with `rows` of storage."""

        def work(first: int, last: int) -> None:
            kernel(
                self._layout, self._arrays, *arguments, _work_rows(self._layout.stored + rows), first, last
            )

        share(work, items, items * steps * self._site_cost)

    def _checked(self, out: Results, lines: slice = slice(None)) -> np.ndarray:
        first, last, _ = lines.indices(self.n_lines)
        loglik, lowest = out.loglik.ravel()[: last - first], out.lowest.ravel()[: last - first]
        _raise_for(~np.isfinite(loglik) | (lowest < _LOWEST_POSTERIOR), first)
        return loglik


def _raise_for(failed: np.ndarray, first_row: int = 0) -> None:
    if failed.any():
        raise NotPositiveError(first_row + np.flatnonzero(failed))


def _segment(columns: np.ndarray, gaps: np.ndarray, start: int, stop: int) -> tuple[np.ndarray, np.ndarray]:
    """Sites `start` to `stop` as one window, led by an untyped stand-in for the site before."""
    lead = gaps[start - 1 : start] if start else [0.0]
    return np.concatenate([np.full_like(columns[:1], -1), columns[start:stop]])[None], np.concatenate(
        [lead, gaps[start : stop - 1]]
    )[None]


def _pooled(gaps: np.ndarray) -> np.ndarray:
    """The length of each run of tied sites at its first site, and 0 at the others."""
    leads = np.ones((len(gaps), gaps.shape[1] + 1), bool)
    leads[:, 1:] = gaps > 0
    leads[:, 1:2] = True  # the first site may stand for a marker that another window observes
    pooled = leads.astype(np.intp)
    if not leads.all():
        pooled[leads] = np.diff(np.flatnonzero(leads), append=leads.size)
    return pooled


def _edges(forward: np.ndarray, backward: np.ndarray) -> Edges:
    only = np.zeros(1, np.intp)
    return Edges(forward, only, backward, only)


def _padded(array: np.ndarray, multiple: int) -> np.ndarray:
    padded = np.zeros((*array.shape[:-1], -(-array.shape[-1] // multiple) * multiple))
    padded[..., : array.shape[-1]] = array
    return padded


def _for_kernels(matrices: np.ndarray, rows: int) -> np.ndarray:
    return _padded(matrices.swapaxes(-1, -2), rows)


def _work_rows(rows: int) -> np.ndarray:
    """This thread's scratch rows, kept because fresh pages are slow."""
    if len(getattr(_scratch, "rows", ())) < rows:
        _scratch.rows = aligned((rows, LANES))
    return _scratch.rows
