"""The compiled forward-backward pass, and the transitions that it runs on.

Each kernel does items `first` to `last` of a job, so that threads can share one.
"""

from math import ceil, log2
from typing import NamedTuple

import numpy as np

from ..._support.compile import Kernel
from ..interface import Edges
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


class Sites(NamedTuple):
    """Windows x sites x members of marker columns (padded with -1), and each interval's transitions.

    A site observes the markers of `pooled` sites, from itself onwards: a whole tied run at its first.
    `matrices` has each interval's place in `even` and `odd`, or -1 for a tie, and two spare entries.
    """

    columns: np.ndarray
    pooled: np.ndarray
    matrices: np.ndarray
    even: np.ndarray
    odd: np.ndarray


class Results(NamedTuple):
    """Outputs by (window, block). One that is empty is not computed."""

    loglik: np.ndarray  # x LANES
    exits: np.ndarray  # x size x LANES: the state at which the last pass ended
    slopes: np.ndarray  # x intervals x 2: the sum of lines' derivatives, and of their squares
    lowest: np.ndarray  # x LANES: the lowest posterior before clipping at 0
    posterior: np.ndarray  # sites x 3 x blocks x LANES, for a single window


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
    layout: Layout,
    chain: ChainArrays,
    data: Codes,
    sites: Sites,
    edges: Edges,
    out: Results,
    work: np.ndarray,
    first: int,
    last: int,
) -> None:
    """Forward, and backward if any result needs it, over windows x blocks of lines."""
    stride, current = layout.stride, layout.current
    blocks, count = edges.forward.shape[1], sites.columns.shape[1]
    both_ways = out.slopes.size + out.posterior.size > 0
    for item in range(first, last):
        window, block = item // blocks, item % blocks
        read_state(layout, edges.forward, edges.left[window] * blocks + block, work, layout.stored)
        run_forward(layout, chain, data, sites, window, block, work, both_ways)
        stored = layout.stored + ((count - 1) * stride if both_ways else 0)
        read_state(layout, edges.backward, edges.right[window] * blocks + block, work, current)
        aa, ab, bb = joint(layout, chain, work, stored, current)
        add_logs(work, aa + ab + bb)
        store(out.loglik, item, load(work, LOGLIK))

        lowest = splat(0.0)
        for site in range(count - 1 if both_ways else -1, -1, -1):
            stored = layout.stored + site * stride
            interval = window * (count - 1) + site
            typed = fetch_weights(data, sites, window, site, block, work)
            if site < count - 1 and sites.matrices[interval] >= 0:
                cross_interval(
                    layout,
                    sites.even,
                    sites.odd,
                    sites.matrices[interval],
                    work,
                    current,
                    current,
                    stored - 2 * stride,
                    sites.matrices[interval - 2],
                )
            aa, ab, bb = joint(layout, chain, work, stored, current)
            scale = 1.0 / (aa + ab + bb)
            if out.slopes.size and site < count - 1:
                slope = slope_between(layout, chain, work, stored, current) * scale
                out.slopes[window, block, site, 0] = total(slope)
                out.slopes[window, block, site, 1] = total(slope * slope)
            aa, ab, bb = aa * scale, ab * scale, bb * scale
            lowest = lesser(lesser(lowest, aa), lesser(ab, bb))
            aa, ab, bb = greater(aa, 0.0), greater(ab, 0.0), greater(bb, 0.0)
            scale = 1.0 / (aa + ab + bb)
            aa, ab, bb = lesser(aa * scale, 1.0), lesser(ab * scale, 1.0), lesser(bb * scale, 1.0)
            if out.posterior.size:
                for genotype in range(3):
                    prefetch(out.posterior, (3 * (site - 2) + genotype) * blocks + block)
                store(out.posterior, 3 * site * blocks + block, aa)
                store(out.posterior, (3 * site + 1) * blocks + block, ab)
                store(out.posterior, (3 * site + 2) * blocks + block, bb)
            if typed:
                observe(layout, chain, work, current)
        store(out.lowest, item, lowest)
        if out.exits.size:
            write_state(layout, work, current if both_ways else stored, out.exits, item)
