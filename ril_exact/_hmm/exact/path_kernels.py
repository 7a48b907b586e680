"""Compiled passes that give whole genotype sequences: random draws, and the most probable one.

Reduced states are signed, so neither can walk the hidden states. Both walk the genotypes, and
carry the state vector that each sequence implies.
"""

from typing import Any

import numpy as np

from ..._support.compile import Kernel
from ...calls import A
from ..engine import uniform
from ..observations import Codes, pooled
from ..simd import LANES, set_genotypes, splat, store
from .kernels import ChainArrays
from .steps import (
    LOGLIK,
    SPARE,
    WEIGHTS,
    Layout,
    clear_factors,
    copy_rows,
    cross_interval,
    joint,
    observe,
    predicted,
    read_state,
    run_forward,
    write_state,
)

# Sequences that last switched at the same site have nearly the same future, so each one kept
# counts against the others.
_CROWDING = 0.5


@Kernel
def draw_sequences(
    layout: Layout, chain: ChainArrays, data: Codes, job: Any, work: np.ndarray, first: int, last: int
) -> None:
    """Draw one window from right to left, for some blocks of lines."""
    sites, links, edges, (keys, numbers), out = job
    stride, current, count = layout.stride, layout.current, len(sites.bounds) - 1
    calls = A + chain.genotypes[0], A + chain.genotypes[1], A + chain.genotypes[2]
    for block in range(first, last):
        read_state(layout, edges.forward, 0, block, work, layout.stored)
        run_forward(layout, chain, data, sites, links, (0, count, block), work, True)
        lines = slice(block * LANES, (block + 1) * LANES)
        for draw in range(len(out)):
            lane_keys = keys[draw, lines]
            read_state(layout, edges.backward, draw, block, work, current)
            for site in range(count - 1, 0, -1):
                stored = layout.stored + site * stride
                drawn = out[draw, site - 1, lines]
                number = numbers[site]
                set_genotypes(work, WEIGHTS, 1, joint(layout, chain, work, stored, current))
                for lane in range(LANES):
                    up_to_aa = max(work[WEIGHTS, lane], 0.0)
                    up_to_ab = up_to_aa + max(work[WEIGHTS + 1, lane], 0.0)
                    whole = up_to_ab + max(work[WEIGHTS + 2, lane], 0.0)
                    work[LOGLIK, lane] = work[LOGLIK, lane] if whole > 0 else np.nan
                    point = uniform(lane_keys[lane], number) * whole
                    past_aa, past_ab = point >= up_to_aa, point >= up_to_ab
                    drawn[lane] = calls[2] if past_ab else calls[1] if past_aa else calls[0]
                    work[WEIGHTS, lane] = 1 - past_aa
                    work[WEIGHTS + 1, lane] = 0 + past_aa - past_ab
                    work[WEIGHTS + 2, lane] = past_ab
                observe(layout, chain, work, current)
                if links.matrices[site - 1] >= 0:
                    cross_interval(layout, links, site - 1, -2, work, current, current, stored - 2 * stride)
            write_state(layout, work, current, edges.backward, draw, block)
        for lane in range(LANES):
            out[0, 0, block * LANES + lane] *= np.isfinite(work[LOGLIK, lane])


@Kernel
def search_sequences(
    layout: Layout, chain: ChainArrays, data: Codes, job: Any, work: np.ndarray, first: int, last: int
) -> None:
    """Beam search, line by line, with a lane per candidate sequence. A line that fails is left at 0.

    The lanes are divided among the genotypes, so the best way into each is never lost.
    """
    size, current, first_bb, first_ab = layout.size, layout.current, layout.first_bb, layout.first_ab
    (sites, links, offset, out), count = job, job[3].shape[1]
    stride = 1 if first_ab < size else 2
    quota = LANES // (3 if first_ab < size else 2)
    previous = layout.stored
    score, switched = previous + size, previous + size + 1
    new_score, new_switched, parents = score + 2, score + 3, score + 4
    for line in range(first, last):
        for i in range(size):
            store(work, current + i, splat(chain.start[i]))
        clear_factors(layout, work, current)
        store(work, score, splat(0.0))
        store(work, switched, splat(0.0))
        work[score, 0] = top = 1.0
        for site in range(count):
            if site:
                cross_interval(layout, links, site - 1, 2, work, current, current, current)
            set_genotypes(work, WEIGHTS, 1, pooled(data, sites, site, (offset + line) // LANES, work))
            own = (offset + line) % LANES
            weights = work[WEIGHTS, own], work[WEIGHTS + 1, own], work[WEIGHTS + 2, own]
            set_genotypes(work, WEIGHTS, 1, predicted(layout, chain, work, current))
            copy_rows(work, current, work, previous, size)
            for i in range(size):
                store(work, current + i, splat(0.0))
            store(work, new_score, splat(0.0))
            rescale, top = 1 / top, 0.0
            for genotype in range(0, 3, stride):
                weight = rescale * weights[genotype] / max(weights)
                group = genotype // stride
                begin = 0 if genotype == 0 else first_bb if genotype == 2 else first_ab
                end = first_bb if genotype == 0 else first_ab if genotype == 2 else size
                for lane in range(LANES):
                    work[SPARE, lane] = work[score, lane] * work[WEIGHTS + genotype, lane] * weight
                    work[LOGLIK, lane] = work[switched, lane] if lane // quota == group else site
                for slot in range(group * quota, (group + 1) * quota):
                    best, priority = -1, 0.0
                    for lane in range(LANES):
                        if work[SPARE, lane] > priority:
                            best, priority = lane, work[SPARE, lane]
                    if best < 0:
                        break
                    probability, since = work[WEIGHTS + genotype, best], work[LOGLIK, best]
                    work[new_score, slot] = work[score, best] * probability * weight
                    work[new_switched, slot], work[parents + site, slot] = since, best
                    top = max(top, work[new_score, slot])
                    for i in range(begin, end):
                        work[current + i, slot] = work[previous + i, best] / probability
                    work[SPARE, best] = 0.0
                    for lane in range(LANES):
                        work[SPARE, lane] *= _CROWDING if work[LOGLIK, lane] == since else 1.0
            copy_rows(work, new_score, work, score, 2)
        if top > 0:
            lane = 0
            while work[score, lane] < top:
                lane += 1
            for site in range(count - 1, -1, -1):
                out[line, site] = A + chain.genotypes[lane // quota * stride]
                lane = int(work[parents + site, lane])
