"""The compiled forward-backward pass, and the transitions that it runs on.

Each kernel does items `first` to `last` of a job, so that threads can share one.
"""

from math import ceil, log2
from typing import Any, NamedTuple

import numpy as np

from ..._support.compile import Kernel
from ..engine import FORWARD
from ..observations import Codes
from ..simd import LANES, entry, greater, lesser, load, prefetch, splat, store, total
from .steps import (
    LOGLIK,
    Layout,
    add_logs,
    copy_rows,
    cross_interval,
    fetch_weights,
    joint,
    observe,
    read_state,
    run_forward,
    slope_between,
    write_state,
)


class ChainArrays(NamedTuple):
    """A chain for the kernels. Matrices are transposed, with padded rows."""

    even: np.ndarray
    odd: np.ndarray
    signature: np.ndarray
    start: np.ndarray
    genotypes: np.ndarray  # for which its three classes stand


class Links(NamedTuple):
    """`matrices` has each gap's place in `even` and `odd`, or -1 for a tie, and two spare entries."""

    matrices: np.ndarray
    even: np.ndarray
    odd: np.ndarray


@Kernel
def fill_transitions(
    terms: np.ndarray,
    norm: float,
    morgans: np.ndarray,
    out: np.ndarray,
    work: np.ndarray,
    first: int,
    last: int,
) -> None:
    """expm1(generator x gap) by Taylor series and squaring, which is accurate however short the gap."""
    _, columns, rows = out.shape
    vectors = terms.shape[1] // LANES
    flat = work.reshape(work.size)
    other = vectors * LANES
    for interval in range(first, last):
        step = morgans[interval] * norm
        squarings = ceil(log2(step)) if step > 1 else 0
        step /= 2.0**squarings
        needed, bound = 1, step / 2
        while bound > 1e-17 and needed < len(terms):
            needed += 1
            bound *= step / (needed + 1)
        for vector in range(vectors):
            value = splat(0.0)
            for term in range(needed - 1, -1, -1):
                value = (value + load(terms, term * vectors + vector)) * step
            store(work, vector, value)
        for _ in range(squarings):
            for i in range(columns):
                target = flat[other + i * rows : other + (i + 1) * rows]
                for j in range(rows):
                    target[j] = 2 * entry(flat, i * rows + j)
                for k in range(columns):
                    factor = entry(flat, i * rows + k)
                    for j in range(rows):
                        target[j] += factor * entry(flat, k * rows + j)
            copy_rows(work, vectors, work, 0, vectors)
        whole = out[interval].reshape(columns * rows)
        for at in range(len(whole)):
            whole[at] = entry(flat, at)


@Kernel
def sweep(
    layout: Layout, chain: ChainArrays, data: Codes, job: Any, work: np.ndarray, first: int, last: int
) -> None:
    """Forward, and backward if the mode needs it, over windows x blocks of lines."""
    sites, links, edges, (mode, offset, stops), out = job
    stride, current, keeps = layout.stride, layout.current, mode != FORWARD or len(stops) > 0
    blocks, count = edges.forward.shape[2] // LANES, (len(sites.bounds) - 1) // len(edges.left)
    for item in range(first, last):
        window, block = item // blocks, item % blocks
        read_state(layout, edges.forward, edges.left[window], block, work, layout.stored)
        run_forward(layout, chain, data, sites, links, (window, count, offset + block), work, keeps)
        stored = layout.stored + (count - 1) * stride * keeps
        read_state(layout, edges.backward, edges.right[window], block, work, current)
        aa, ab, bb = joint(layout, chain, work, stored, current)
        add_logs(work, aa + ab + bb)
        store(out.logliks, item, load(work, LOGLIK))
        lowest = splat(0.0)
        for site in range(-1 if mode == FORWARD else count - 1, -1, -1):
            stored, gap = layout.stored + site * stride, window * (count - 1) + site
            typed = fetch_weights(data, sites, window * count + site, offset + block, work)
            if site < count - 1 and links.matrices[gap] >= 0:
                cross_interval(layout, links, gap, -2, work, current, current, stored - 2 * stride)
            aa, ab, bb = joint(layout, chain, work, stored, current)
            scale = 1.0 / (aa + ab + bb)
            if len(out.sums) and site < count - 1:
                slope = slope_between(layout, chain, work, stored, current) * scale
                out.sums[item, site, 0], out.sums[item, site, 1] = total(slope), total(slope * slope)
            aa, ab, bb = aa * scale, ab * scale, bb * scale
            lowest = lesser(aa, lesser(ab, lesser(bb, lowest)))
            if len(out.posterior):
                classes = greater(aa, 0.0), greater(ab, 0.0), greater(bb, 0.0)
                scale = 1.0 / (classes[0] + classes[1] + classes[2])
                for own in range(3):
                    row = (3 * site + chain.genotypes[own]) * blocks + block
                    prefetch(out.posterior, row - 6 * blocks)
                    store(out.posterior, row, lesser(classes[own] * scale, 1.0))
            if typed:
                observe(layout, chain, work, current)
        store(out.lowest, item, lowest)
        for stop in range(len(out.exits)):
            at = (
                layout.stored + stops[stop] * stride if len(stops) else stored if mode == FORWARD else current
            )
            write_state(layout, work, at, out.exits, stop, block)
