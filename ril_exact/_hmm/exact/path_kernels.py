"""Compiled passes that give whole genotype sequences: random draws, and the most probable one.

Reduced states are signed, so neither can walk the hidden states. Both walk the genotypes, and
carry the state vector that each sequence implies.
"""

from math import exp

import numpy as np

from ..._support.compile import Kernel
from ...calls import A
from ..interface import uniform
from ..observations import Codes
from ..simd import LANES, splat, store
from .kernels import ChainArrays, Sites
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
    pooled_log_weights,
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
    layout: Layout,
    chain: ChainArrays,
    data: Codes,
    sites: Sites,
    forward: np.ndarray,
    backward: np.ndarray,
    keys: np.ndarray,
    first_site: int,
    out: np.ndarray,
    failed: np.ndarray,
    work: np.ndarray,
    first: int,
    last: int,
) -> None:
    """Draw one window from right to left into `out` (draws x sites x lanes), updating `backward`."""
    stride, current = layout.stride, layout.current
    blocks, count = len(forward), sites.columns.shape[1]
    for block in range(first, last):
        read_state(layout, forward, block, work, layout.stored)
        run_forward(layout, chain, data, sites, 0, block, work, True)
        lines = slice(block * LANES, (block + 1) * LANES)
        failures = failed[lines]
        for lane in range(LANES):
            failures[lane] |= not np.isfinite(work[LOGLIK, lane])
        for draw in range(len(out)):
            lane_keys = keys[draw, lines]
            read_state(layout, backward, draw * blocks + block, work, current)
            for site in range(count - 1, 0, -1):
                stored = layout.stored + site * stride
                aa, ab, bb = joint(layout, chain, work, stored, current)
                store(work, WEIGHTS, aa)
                store(work, WEIGHTS + 1, ab)
                store(work, WEIGHTS + 2, bb)
                drawn = out[draw, first_site + site - 1, lines]
                for lane in range(LANES):
                    up_to_aa = max(work[WEIGHTS, lane], 0.0)
                    up_to_ab = up_to_aa + max(work[WEIGHTS + 1, lane], 0.0)
                    whole = up_to_ab + max(work[WEIGHTS + 2, lane], 0.0)
                    failures[lane] |= not whole > 0
                    point = uniform(lane_keys[lane], first_site + site - 1) * whole
                    past_aa, past_ab = point >= up_to_aa, point >= up_to_ab
                    drawn[lane] = A + past_aa + past_ab
                    work[WEIGHTS, lane] = 1 - past_aa
                    work[WEIGHTS + 1, lane] = 0 + past_aa - past_ab
                    work[WEIGHTS + 2, lane] = past_ab
                observe(layout, chain, work, current)
                if sites.matrices[site - 1] >= 0:
                    cross_interval(
                        layout,
                        sites.even,
                        sites.odd,
                        sites.matrices[site - 1],
                        work,
                        current,
                        current,
                        stored - 2 * stride,
                        sites.matrices[site - 3],
                    )
            write_state(layout, work, current, backward, draw * blocks + block)


@Kernel
def search_sequences(
    layout: Layout,
    chain: ChainArrays,
    data: Codes,
    sites: Sites,
    out: np.ndarray,
    work: np.ndarray,
    first: int,
    last: int,
) -> None:
    """Beam search, line by line, with a lane per candidate sequence. A line that fails is left at 0.

    The lanes are divided among the genotypes, so the best way into each is never lost.
    """
    size, current, rank = layout.size, layout.current, layout.rank
    count = sites.columns.shape[1]
    stride = 1 if layout.het_even else 2
    quota = LANES // (3 if layout.het_even else 2)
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
            if site and sites.matrices[site - 1] >= 0:
                which, onward = sites.matrices[site - 1], sites.matrices[site + 1]
                cross_interval(layout, sites.even, sites.odd, which, work, current, current, current, onward)
            aa, ab, bb = predicted(layout, chain, work, current)
            store(work, WEIGHTS, aa)
            store(work, WEIGHTS + 1, ab)
            store(work, WEIGHTS + 2, bb)
            copy_rows(work, current, work, previous, size)
            for i in range(size):
                store(work, current + i, splat(0.0))
            store(work, new_score, splat(0.0))
            logs = pooled_log_weights(data, sites, 0, site, line)
            rescale, top = 1 / top, 0.0
            for genotype in range(0, 3, stride):
                weight = rescale * exp(logs[genotype] - max(logs))
                group = genotype // stride
                begin = 0 if genotype == 0 else rank if genotype == 2 else 2 * rank
                end = size if genotype == 1 else begin + rank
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
                out[line, site] = A + lane // quota * stride
                lane = int(work[parents + site, lane])
