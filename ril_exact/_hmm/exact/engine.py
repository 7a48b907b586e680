"""The exact model's engine: a chain and observations in, arrays out, in bounded memory."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from ..._genetics.scheme import Scheme
from ..._support.compile import Kernel
from ..._support.distinct import distinct_rows
from ..._support.parallel import checkpoint, jobs_or_cores, share
from ...calls import A
from ..interface import Edges, Slopes, of_windows, raise_for
from ..observations import Observations
from ..simd import LANES, padded, scratch
from .chain import Chain
from .kernels import ChainArrays, Results, Sites, fill_transitions, sweep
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


class ExactEngine:
    """An `Engine`. The two symmetric classes of its chain stand for the scheme's `extremes`."""

    def __init__(self, chain: Chain, scheme: Scheme, data: Observations) -> None:
        self._genotypes = np.insert(scheme.extremes, 1, scheme.third).tolist()  # of the chain's classes
        self._is_relabelled = self._genotypes != [0, 1, 2]
        self.chain, self.data = (
            chain,
            data._replace(table=data.table.take(self._genotypes, axis=1)) if self._is_relabelled else data,
        )
        self.n_lines = len(data.codes)
        self._blocks = -(-self.n_lines // LANES)
        self._layout = lay_out(*chain.shape)
        self._rows = self._layout.even_rows, self._layout.odd_rows
        even, odd = _for_kernels(chain.even, self._rows[0]), _for_kernels(chain.odd, self._rows[1])
        self._arrays = ChainArrays(even, odd, chain.signature, chain.start)
        self._terms = [
            padded(_for_kernels(terms, rows).reshape(len(terms), -1), LANES)
            for (terms, _), rows in zip(chain.series, self._rows, strict=True)
        ]
        self._site_cost = LANES * (even.size + odd.size + 100)
        self._stationary = np.tile(chain.start[:, None], (1, self._blocks, 1, LANES))

    def loglik(self, columns: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        state, total = self._stationary, np.zeros(self.n_lines)
        for _, part in self._segments(columns, gaps):
            out = self._sweep(self._sites(*part), Edges.of_one(state, self._stationary), exits=True)
            state, total = out.exits, total + self._checked(out)
        return total

    def slopes(self, columns: np.ndarray, gaps: np.ndarray) -> Slopes:
        sums = np.empty((len(gaps) + 1, 2))
        for span, sites, edges in self._right_to_left(columns, gaps):
            out = self._sweep(sites, edges, exits=True, slopes=True)
            loglik = self._checked(out).sum()
            sums[span], edges.backward[:] = out.slopes[0].sum(axis=0), out.exits
        if span.stop < len(columns):  # the states between segments are rescaled
            loglik = self.loglik(columns, gaps).sum()
        return Slopes(loglik, *sums[1:].T)

    def posterior_tiles(
        self, columns: np.ndarray, gaps: np.ndarray
    ) -> Iterator[tuple[slice, slice, np.ndarray]]:
        done = 0
        for span, sites, edges in self._right_to_left(columns, gaps):
            width = max(jobs_or_cores(None), _TILE_BYTES // (sites.pooled.size * 3 * LANES * 8))
            for first in range(0, self._blocks, width):
                blocks = slice(first, first + width)
                lines = slice(first * LANES, min((first + width) * LANES, self.n_lines))
                part = Edges.of_one(edges.forward[:, blocks].copy(), edges.backward[:, blocks].copy())
                out = self._sweep(sites, part, lines, exits=True, posterior=True)
                count = len(self._checked(out, lines))
                edges.backward[:, blocks] = out.exits
                tile = out.posterior.reshape(sites.pooled.size, 3, -1)[1:, :, :count]
                yield lines, span, tile[:, np.argsort(self._genotypes)] if self._is_relabelled else tile
                done += count * (span.stop - span.start)
                checkpoint(done / (self.n_lines * len(columns)))

    def draws(
        self, columns: np.ndarray, gaps: np.ndarray, count: int, rng: np.random.Generator
    ) -> np.ndarray:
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
        raise_for(failed[: self.n_lines])
        return self._as_calls(drawn[:, :, : self.n_lines])

    def best_sequences(self, columns: np.ndarray, gaps: np.ndarray) -> np.ndarray:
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
        raise_for(best[:, 0] == 0)
        return self._as_calls(best[:, 1:])

    def states(self, columns: np.ndarray, gaps: np.ndarray, stops: np.ndarray) -> np.ndarray:
        states = np.empty((len(stops), *self._stationary.shape[1:]))
        state, start = self._stationary, 0
        for i, stop in enumerate(stops):
            if stop > start:
                sites = self._sites(*_segment(columns, gaps, start, stop))
                out = self._sweep(sites, Edges.of_one(state, self._stationary), exits=True)
                self._checked(out)
                state, start = out.exits, stop
            states[i] = state[0]
        return states

    def window_slopes(self, columns: np.ndarray, gaps: np.ndarray, edges: Edges, strict: bool) -> Slopes:
        site_bytes = 8 * (self._arrays.even.size + self._arrays.odd.size + 2 * self._blocks)
        batch = max(1, _TILE_BYTES // 4 // (columns.shape[1] * site_bytes))
        logliks, sums = np.empty((len(columns), self._blocks, LANES)), np.empty((*gaps.shape, 2))
        for first in range(0, len(columns), batch):
            part = slice(first, first + batch)
            sides = edges._replace(left=edges.left[part], right=edges.right[part])
            out = self._sweep(self._sites(columns[part], gaps[part]), sides, slopes=True)
            with np.errstate(invalid="ignore"):  # where the chain has failed
                logliks[part], sums[part] = out.loglik, out.slopes.sum(axis=1)
        return of_windows(logliks.reshape(len(columns), -1)[:, : self.n_lines], sums, strict)

    def _as_calls(self, classes: np.ndarray) -> np.ndarray:
        return (
            (A + np.array([-1, *self._genotypes])).astype(np.uint8)[classes]
            if self._is_relabelled
            else classes
        )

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
            yield span, self._sites(*part), Edges.of_one(state[None], backward)

    def _sites(self, columns: np.ndarray, gaps: np.ndarray) -> Sites:
        morgans = np.ascontiguousarray(gaps, float).ravel()
        matrices, lengths = np.full(len(morgans) + 2, -1), morgans[morgans > 0]
        if len(lengths) > _MANY_GAPS:
            numbers, examples = distinct_rows([lengths.view(np.int64) >> _SPARE_BITS])
            matrices[:-2][morgans > 0], lengths = numbers, lengths[examples]
        else:
            matrices[:-2][morgans > 0] = np.arange(len(lengths))
        even, odd = (self._transitions(parity, lengths) for parity in range(2))
        return Sites(
            np.ascontiguousarray(np.atleast_3d(columns), np.intp), _pooled(gaps), matrices, even, odd
        )

    def _transitions(self, parity: int, morgans: np.ndarray) -> np.ndarray:
        terms, (matrices, norm) = self._terms[parity], self.chain.series[parity]
        out = np.empty((len(morgans), matrices.shape[1], self._rows[parity]))

        def work(first: int, last: int) -> None:
            fill_transitions(terms, norm, morgans, out, scratch(2 * terms.shape[1] // LANES), first, last)

        share(work, len(morgans), 100 * out.size)
        return out

    def _sweep(
        self,
        sites: Sites,
        edges: Edges,
        lines: slice = slice(None),
        *,
        exits: bool = False,
        slopes: bool = False,
        posterior: bool = False,
    ) -> Results:
        if slopes:  # a derivative asks what parting two tied markers would do
            sites = sites._replace(pooled=np.ones_like(sites.pooled))
        (windows, length), blocks, size = sites.pooled.shape, edges.forward.shape[1], self.chain.size
        out = Results(
            loglik=np.empty((windows, blocks, LANES)),
            exits=np.empty((windows * exits, blocks, size, LANES)),
            slopes=np.empty((windows * slopes, blocks, length - 1, 2)),
            lowest=np.empty((windows, blocks, LANES)),
            posterior=np.empty((length * posterior, 3, blocks, LANES)),
        )
        stored = length if slopes or posterior else 1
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
            kernel(self._layout, self._arrays, *arguments, scratch(self._layout.stored + rows), first, last)

        share(work, items, items * steps * self._site_cost)

    def _checked(self, out: Results, lines: slice = slice(None)) -> np.ndarray:
        first, last, _ = lines.indices(self.n_lines)
        loglik, lowest = out.loglik.ravel()[: last - first], out.lowest.ravel()[: last - first]
        raise_for(~np.isfinite(loglik) | (lowest < _LOWEST_POSTERIOR), first)
        return loglik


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


def _for_kernels(matrices: np.ndarray, rows: int) -> np.ndarray:
    return padded(matrices.swapaxes(-1, -2), rows)
