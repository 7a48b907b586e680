"""The exact model's engine."""

from functools import partial
from typing import Any

import numpy as np

from ..._genetics.scheme import AA, AB, BB, Scheme
from ..._support.compile import Kernel
from ..._support.distinct import distinct_rows
from ..._support.parallel import checkpoint, share
from ..engine import BOTH, FORWARD, POSTERIOR, SLOPES, TILE_BYTES, Edges, Engine, Swept
from ..observations import Observations, SiteMarkers
from ..simd import LANES, aligned, padded, scratch
from .chain import Chain
from .kernels import ChainArrays, Links, fill_transitions, sweep
from .path_kernels import BEAM, DRAWS_AT_ONCE, PARENTS, draw_sequences, search_sequences
from .steps import ROW_GROUP, lay_out

_SEGMENT_BYTES, _LINES_AT_ONCE = 16 << 20, 64
# A dense map in rounded cM has few distinct gaps, whose matrices then stay in the processor's cache.
# Gaps that differ by the rounding of a subtraction, 2e-10 of their length, count as the same.
_MANY_GAPS, _SPARE_BITS = 500, 20


class ExactEngine(Engine):
    """The classes AA and BB of its chain stand for the scheme's `extremes`."""

    def __init__(self, chain: Chain, scheme: Scheme, data: Observations, rows: np.ndarray) -> None:
        genotypes = np.insert(scheme.extremes, 1, scheme.third)  # of the chain's classes
        table = data.table if list(genotypes) == [AA, AB, BB] else data.table.take(genotypes, axis=1)
        self.chain = chain
        self._data = Observations(data.codes, table).for_kernels()
        self._layout = lay_out(chain)
        self._rows = self._layout.even_rows, self._layout.odd_rows
        even, odd = _for_kernels(chain.even), _for_kernels(chain.odd)
        self._arrays = ChainArrays(even, odd, chain.signature, chain.start, genotypes)
        self._terms = [
            padded(_for_kernels(terms).reshape(len(terms), terms.shape[1] * height))
            for (terms, _), height in zip(chain.series, self._rows, strict=True)
        ]
        self._site_cost = LANES * (even.size + odd.size + 100)
        site_bytes = 8 * (even.size + odd.size) + len(data.codes)
        longest = _SEGMENT_BYTES // (chain.size * LANES * 8)
        super().__init__(rows, chain.start, longest, TILE_BYTES // 4 // site_bytes)

    def _links(self, morgans: np.ndarray) -> Links:
        is_open = morgans > 0
        matrices, lengths = np.full(len(morgans) + 2, -1), morgans[is_open].astype(float)
        if len(lengths) > _MANY_GAPS:
            numbers, examples = distinct_rows([lengths.view(np.int64) >> _SPARE_BITS])
            matrices[:-2][is_open], lengths = numbers, lengths[examples]
        else:
            matrices[:-2][is_open] = np.arange(len(lengths))
        return Links(matrices, self._transitions(0, lengths), self._transitions(1, lengths))

    def _transitions(self, parity: int, morgans: np.ndarray) -> np.ndarray:
        terms, (matrices, norm) = self._terms[parity], self.chain.series[parity]
        out = np.empty((len(morgans), matrices.shape[1], self._rows[parity]))

        def work(first: int, last: int) -> None:
            fill_transitions(terms, norm, morgans, out, scratch(2 * terms.shape[1] // LANES), first, last)

        if out.size:
            share(work, len(morgans), 100 * out.size)
        return out

    def _sweep(
        self, mode: int, sites: SiteMarkers, links: Any, edges: Edges, first: int, stops: np.ndarray
    ) -> Swept:
        windows, (size, width) = len(edges.left), edges.forward.shape[1:]
        length, blocks = (len(sites.bounds) - 1) // windows, width // LANES
        out = Swept(
            logliks=np.empty((windows, width)),
            lowest=np.empty((windows, width)),
            exits=np.empty((max(len(stops), 1) * (windows == 1), size, width)),
            sums=np.empty((windows * blocks * (mode in (SLOPES, BOTH)), length - 1, 2)),
            posterior=np.empty((length * (mode in (POSTERIOR, BOTH)), 3, width)),
        )
        stored = length if mode != FORWARD or len(stops) else 1
        passes = 1 + (mode != FORWARD) + (mode in (SLOPES, BOTH))
        self._run(
            sweep,
            (sites, links, edges, (mode, first // LANES, stops), out),
            windows * blocks,
            length * passes,
            stored * self._layout.stride,
        )
        with np.errstate(invalid="ignore"):  # where the chain has failed
            return out._replace(sums=out.sums.reshape(windows, -1, length - 1, 2).sum(axis=1))

    def _drawn(
        self, sites: SiteMarkers, links: Any, edges: Edges, keys: np.ndarray, numbers: np.ndarray
    ) -> np.ndarray:
        length, (count, width) = len(sites.bounds) - 1, keys.shape
        drawn = np.empty((count, length - 1, width), np.uint8)
        self._run(
            draw_sequences,
            (sites, links, edges, (keys, numbers), drawn),
            width // LANES,
            length * count,
            (length + DRAWS_AT_ONCE) * self._layout.stride,
        )
        return drawn

    def _best(self, sites: SiteMarkers, links: Any) -> np.ndarray:
        length = len(sites.bounds) - 1
        best = np.zeros((self.n_lines, length), np.uint8)

        def search(offset: int, first: int, last: int) -> None:
            works = aligned((BEAM // LANES, self._layout.stored + self.chain.size, LANES))
            job, room = (sites, links, offset, best[offset:]), (works, np.empty((PARENTS + length, BEAM)))
            search_sequences(self._layout, self._arrays, self._data, job, room, first, last)

        for offset in range(0, self.n_lines, _LINES_AT_ONCE):
            lines = min(_LINES_AT_ONCE, self.n_lines - offset)
            share(partial(search, offset), lines, 2 * lines * length * self._site_cost)
            checkpoint(offset / self.n_lines)
        return best.T

    def _run(self, kernel: Kernel, arguments: tuple[Any, ...], items: int, steps: int, rows: int) -> None:
        """Run a kernel on `items`, each of about `steps` matrix products and with `rows` of storage."""

        def work(first: int, last: int) -> None:
            kernel(
                self._layout,
                self._arrays,
                self._data,
                arguments,
                scratch(self._layout.stored + rows),
                first,
                last,
            )

        share(work, items, items * steps * self._site_cost)


def _for_kernels(matrices: np.ndarray) -> np.ndarray:
    return padded(matrices.swapaxes(-1, -2), ROW_GROUP)
