"""Compiled passes that give whole genotype sequences: random draws, and the most probable one.

Reduced states are signed, so neither can walk the hidden states. Both walk the genotypes, and
carry the state vector that each sequence implies.
"""

from typing import Any

import numpy as np

from ..._support.compile import Kernel, helper
from ...calls import A
from ..engine import uniform
from ..observations import Codes, pooled
from ..simd import LANES, entry, greater, set_entry, set_genotypes, splat, store
from .kernels import ChainArrays
from .steps import (
    LOGLIK,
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
BEAM = 2 * LANES  # candidate sequences
DRAWS_AT_ONCE = 8  # they share each site's state and matrices while those are in the processor's cache
# Rows of a search's `notes`.
_SCORE, _SWITCHED, _NEW_SCORE, _NEW_SWITCHED, _PRIORITY, _SINCE, PARENTS = range(7)


@Kernel
def draw_sequences(
    layout: Layout, chain: ChainArrays, data: Codes, job: Any, work: np.ndarray, first: int, last: int
) -> None:
    """Draw one window from right to left, for some blocks of lines."""
    sites, links, edges, (keys, numbers), out = job
    stride, count, width = layout.stride, len(sites.bounds) - 1, keys.shape[1]
    for block in range(first, last):
        read_state(layout, edges.forward, 0, block, work, layout.stored)
        run_forward(layout, chain, data, sites, links, (0, count, block), work, True)
        for start in range(0, len(out), DRAWS_AT_ONCE):
            stop, states = min(start + DRAWS_AT_ONCE, len(out)), layout.stored + (count - start) * stride
            for draw in range(start, stop):
                read_state(layout, edges.backward, draw, block, work, states + draw * stride)
            for site in range(count - 1, 0, -1):
                stored = layout.stored + site * stride
                for draw in range(start, stop):
                    current, lines = states + draw * stride, draw * width + block * LANES
                    aa, ab, bb = joint(layout, chain, work, stored, current)
                    aa, ab, bb = greater(aa, 0.0), greater(ab, 0.0), greater(bb, 0.0)
                    set_genotypes(work, WEIGHTS, 1, (aa, aa + ab, aa + ab + bb))
                    at = (draw * (count - 1) + site - 1) * width + block * LANES
                    _choose(chain, work, (keys, lines, entry(numbers, site)), out, at)
                    observe(layout, chain, work, current)
                    if entry(links.matrices, site - 1) >= 0:
                        ahead = stored - 2 * stride
                        cross_interval(layout, links, site - 1, -2, work, current, current, ahead)
            for draw in range(start, stop):
                write_state(layout, work, states + draw * stride, edges.backward, draw, block)
        for lane in range(LANES):
            out[0, 0, block * LANES + lane] *= np.isfinite(work[LOGLIK, lane])


@helper
def _choose(chain: Any, work: np.ndarray, chance: Any, out: np.ndarray, at: int) -> None:
    """Turn the running sums of the classes' weights into one class for each line."""
    keys, lines, number = chance
    calls = A + entry(chain.genotypes, 0), A + entry(chain.genotypes, 1), A + entry(chain.genotypes, 2)
    for lane in range(LANES):
        aa, ab, bb = WEIGHTS * LANES + lane, (WEIGHTS + 1) * LANES + lane, (WEIGHTS + 2) * LANES + lane
        if not entry(work, bb) > 0:
            set_entry(work, LOGLIK * LANES + lane, np.nan)
        point = uniform(entry(keys, lines + lane), number) * entry(work, bb)
        past_aa, past_ab = point >= entry(work, aa), point >= entry(work, ab)
        set_entry(out, at + lane, calls[2] if past_ab else calls[1] if past_aa else calls[0])
        set_entry(work, aa, 1 - past_aa)
        set_entry(work, ab, 0 + past_aa - past_ab)
        set_entry(work, bb, past_ab)


@Kernel
def search_sequences(
    layout: Layout, chain: ChainArrays, data: Codes, job: Any, room: Any, first: int, last: int
) -> None:
    """Beam search, line by line, with a lane per candidate sequence. A line that fails is left at 0.

    The lanes are divided among the genotypes, so the best way into each is never lost. The `room` is a `work`
    for each vector of the beam, and rows of `notes` on the candidates.
    """
    size, current, first_bb, first_ab = layout.size, layout.current, layout.first_bb, layout.first_ab
    (sites, links, offset, out), (works, notes), count = job, room, job[3].shape[1]
    stride = 1 if first_ab < size else 2
    quota, previous = BEAM // (3 if first_ab < size else 2), layout.stored
    for line in range(first, last):
        for part in range(len(works)):
            for i in range(size):
                store(works[part], current + i, splat(chain.start[i]))
            clear_factors(layout, works[part], current)
        for lane in range(BEAM):
            notes[_SCORE, lane], notes[_SWITCHED, lane] = lane == 0, 0.0
        top = 1.0
        for site in range(count):
            work, own = works[0], (offset + line) % LANES
            set_genotypes(work, WEIGHTS, 1, pooled(data, sites, site, (offset + line) // LANES, work))
            weights = work[WEIGHTS, own], work[WEIGHTS + 1, own], work[WEIGHTS + 2, own]
            for part in range(len(works)):
                work = works[part]
                if site:
                    cross_interval(layout, links, site - 1, 2, work, current, current, current)
                set_genotypes(work, WEIGHTS, 1, predicted(layout, chain, work, current))
                copy_rows(work, current, work, previous, size)
                for i in range(size):
                    store(work, current + i, splat(0.0))
                store(notes[_NEW_SCORE], part, splat(0.0))
            rescale, top = 1 / top, 0.0
            for genotype in range(0, 3, stride):
                weight = rescale * weights[genotype] / max(weights)
                group = genotype // stride
                begin = 0 if genotype == 0 else first_bb if genotype == 2 else first_ab
                end = first_bb if genotype == 0 else first_ab if genotype == 2 else size
                for lane in range(BEAM):
                    probability = works[lane // LANES, WEIGHTS + genotype, lane % LANES]
                    notes[_PRIORITY, lane] = notes[_SCORE, lane] * probability * weight
                    notes[_SINCE, lane] = notes[_SWITCHED, lane] if lane // quota == group else site
                for slot in range(group * quota, (group + 1) * quota):
                    best, priority = -1, 0.0
                    for lane in range(BEAM):
                        if notes[_PRIORITY, lane] > priority:
                            best, priority = lane, notes[_PRIORITY, lane]
                    if best < 0:
                        break
                    source, target, since = works[best // LANES], works[slot // LANES], notes[_SINCE, best]
                    probability = source[WEIGHTS + genotype, best % LANES]
                    notes[_NEW_SCORE, slot] = notes[_SCORE, best] * probability * weight
                    notes[_NEW_SWITCHED, slot], notes[PARENTS + site, slot] = since, best
                    top = max(top, notes[_NEW_SCORE, slot])
                    for i in range(begin, end):
                        target[current + i, slot % LANES] = source[previous + i, best % LANES] / probability
                    notes[_PRIORITY, best] = 0.0
                    for lane in range(BEAM):
                        notes[_PRIORITY, lane] *= _CROWDING if notes[_SINCE, lane] == since else 1.0
            copy_rows(notes, _NEW_SCORE * len(works), notes, _SCORE * len(works), 2 * len(works))
        if top > 0:
            lane = 0
            while notes[_SCORE, lane] < top:
                lane += 1
            for site in range(count - 1, -1, -1):
                out[line, site] = A + chain.genotypes[lane // quota * stride]
                lane = int(notes[PARENTS + site, lane])
