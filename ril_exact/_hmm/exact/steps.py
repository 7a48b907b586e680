"""What the kernels do at one site, for a block of lines.

States live in `work`, a row per entry and a lane per line; arguments such as `at` are row numbers.
They are kept by genotype, and only their change is computed by parity. A genotype that the calls
have made very unlikely thus keeps its relative accuracy across tied and close markers.

Stores, not arithmetic, limit the speed. So a state ends in three pending factors, for AA, AB and
BB: an observation changes only those, and the next interval applies them as it reads the rest.
"""

from math import log, sqrt
from typing import Any, NamedTuple

import numpy as np

from ..._support.compile import helper
from ..observations import look_up, pooled
from ..simd import LANES, entry, genotypes_at, least, load, prefetch, set_genotypes, splat, store
from .chain import Chain

ROW_GROUP = 4  # matrices are padded to a multiple of this many rows
_HALF_ROOT = sqrt(0.5)

# Rows at the start of `work`: the three genotypes' weights, the running log-likelihood, a spare.
WEIGHTS, LOGLIK, SPARE, _FIXED_ROWS = 0, 3, 4, 5


class Layout(NamedTuple):
    """A chain's sizes, and the rows of `work` at which each temporary starts."""

    rank: int  # the states of AA that have a partner in BB
    lone_even: int  # the states that have none, by parity
    lone_odd: int
    first_bb: int
    first_ab: int
    size: int
    even_rows: int
    odd_rows: int
    stride: int  # of a state with its factors
    even: int
    odd: int
    current: int
    stored: int


def lay_out(chain: Chain) -> Layout:
    rank, size, counts = chain.rank, chain.size, (len(chain.even), len(chain.odd))
    even_rows, odd_rows = (-(-count // ROW_GROUP) * ROW_GROUP for count in counts)
    starts = np.cumsum([_FIXED_ROWS, even_rows, odd_rows, size + 3]).tolist()
    _, bb, ab = chain.firsts
    return Layout(
        rank, counts[0] - rank, counts[1] - rank, bb, ab, size, even_rows, odd_rows, size + 3, *starts
    )


@helper
def _factor_of(layout: Layout, work: np.ndarray, at: int, entry_number: int) -> Any:
    """The pending factor of that entry of a state."""
    genotype = 1 if entry_number >= layout.first_ab else 0 if entry_number < layout.first_bb else 2
    return load(work, at + layout.size + genotype)


@helper
def copy_rows(source: np.ndarray, start: int, target: np.ndarray, at: int, count: int) -> None:
    for i in range(count):
        store(target, at + i, load(source, start + i))


@helper
def clear_factors(layout: Layout, work: np.ndarray, at: int) -> None:
    set_genotypes(work, at + layout.size, 1, (splat(1.0), splat(1.0), splat(1.0)))


@helper
def read_state(layout: Layout, states: np.ndarray, index: int, block: int, work: np.ndarray, at: int) -> None:
    for i in range(layout.size):
        store(work, at + i, load(states[index, i], block))
    clear_factors(layout, work, at)


@helper
def write_state(
    layout: Layout, work: np.ndarray, at: int, states: np.ndarray, index: int, block: int
) -> None:
    for i in range(layout.size):
        store(states[index, i], block, load(work, at + i) * _factor_of(layout, work, at, i))


@helper
def _split_by_parity(layout: Layout, work: np.ndarray, at: int) -> None:
    rank = layout.rank
    on_aa, on_ab, on_bb = genotypes_at(work, at + layout.size, 1)
    on_aa, on_bb = on_aa * _HALF_ROOT, on_bb * _HALF_ROOT
    for i in range(rank):
        aa, bb = load(work, at + i) * on_aa, load(work, at + rank + i) * on_bb
        store(work, layout.even + i, aa + bb)
        store(work, layout.odd + i, aa - bb)
    for i in range(2 * rank, layout.first_ab):
        store(work, layout.even - rank + i, load(work, at + i) * _factor_of(layout, work, at, i))
    for i in range(layout.first_ab, 2 * rank + layout.lone_even):
        store(work, layout.even - rank + i, load(work, at + i) * on_ab)
    for i in range(layout.lone_odd):
        store(work, layout.odd + rank + i, load(work, at + 2 * rank + layout.lone_even + i) * on_ab)


@helper
def _four_rows(matrices: np.ndarray, which: int, row: int, work: np.ndarray, source: int) -> tuple[Any, ...]:
    """Rows of a matrix times the vector at `source`; zeros past the matrix's end."""
    columns, rows = matrices.shape[-2:]
    first = second = third = fourth = splat(0.0)
    offset = which * columns * rows + row
    for column in range(columns if row < rows else 0):
        value = load(work, source + column)
        first += value * entry(matrices, offset)
        second += value * entry(matrices, offset + 1)
        third += value * entry(matrices, offset + 2)
        fourth += value * entry(matrices, offset + 3)
        offset += rows
    return first, second, third, fourth


@helper
def cross_interval(
    layout: Layout, links: Any, gap: int, step: int, work: np.ndarray, at: int, to: int, ahead: int
) -> None:
    """Carry the state `at` across an interval, to the same rows or others.

    The matrices of a `gap` are its transitions less the identity. Meanwhile the stored state at row `ahead`
    and the matrices `step` gaps on are fetched, which hides the wait for memory.
    """
    even, odd = links.even, links.odd
    which, onward = entry(links.matrices, gap), entry(links.matrices, max(gap + step, 0))
    _split_by_parity(layout, work, at)
    rank = layout.rank
    on_aa, _, on_bb = genotypes_at(work, at + layout.size, 1)
    even_size, odd_size = even.shape[1] * even.shape[2], odd.shape[1] * odd.shape[2]
    for group in range(0, max(layout.even_rows, layout.odd_rows), ROW_GROUP):
        evens = _four_rows(even, which, group, work, layout.even)
        odds = _four_rows(odd, which, group, work, layout.odd)
        for member in range(ROW_GROUP):
            i, by_even, by_odd = group + member, evens[member], odds[member]
            prefetch(work, ahead + 2 * i)
            prefetch(work, ahead + 2 * i + 1)
            for row in range(2 * i, 2 * i + 2):
                prefetch(even, onward * even_size // LANES + row)
                prefetch(odd, onward * odd_size // LANES + row)
            if i < rank:
                store(work, to + i, load(work, at + i) * on_aa + (by_even + by_odd) * _HALF_ROOT)
                store(
                    work, to + rank + i, load(work, at + rank + i) * on_bb + (by_even - by_odd) * _HALF_ROOT
                )
                continue
            if i < rank + layout.lone_even:
                store(work, to + rank + i, load(work, layout.even + i) + by_even)
            if i < rank + layout.lone_odd:
                store(work, to + rank + layout.lone_even + i, load(work, layout.odd + i) + by_odd)
    clear_factors(layout, work, to)


@helper
def slope_between(layout: Layout, chain: Any, work: np.ndarray, forward: int, backward: int) -> Any:
    """Forward x generator x backward."""
    _split_by_parity(layout, work, backward)
    rank, signs = layout.rank, chain.signature
    on_aa, on_ab, on_bb = genotypes_at(work, forward + layout.size, 1)
    even = odd = splat(0.0)
    for group in range(0, max(layout.even_rows, layout.odd_rows), ROW_GROUP):
        evens = _four_rows(chain.even, 0, group, work, layout.even)
        odds = _four_rows(chain.odd, 0, group, work, layout.odd)
        for member in range(ROW_GROUP):
            i, by_even, by_odd = group + member, evens[member], odds[member]
            if i < rank:
                aa, bb = load(work, forward + i) * on_aa, load(work, forward + rank + i) * on_bb
                even += (aa + bb) * (entry(signs, i) * _HALF_ROOT) * by_even
                odd += (aa - bb) * (entry(signs, i) * _HALF_ROOT) * by_odd
                continue
            if i < rank + layout.lone_even:
                factor = _factor_of(layout, work, forward, rank + i)
                even += load(work, forward + rank + i) * factor * entry(signs, rank + i) * by_even
            if i < rank + layout.lone_odd:
                i += rank + layout.lone_even
                odd += load(work, forward + i) * on_ab * entry(signs, i) * by_odd
    return even + odd


@helper
def joint(layout: Layout, chain: Any, work: np.ndarray, forward: int, backward: int) -> tuple[Any, Any, Any]:
    """Forward x backward within AA, AB and BB."""
    rank, signs = layout.rank, chain.signature
    aa = ab = bb = splat(0.0)
    for i in range(rank, layout.first_bb):
        aa += load(work, forward + i) * entry(signs, i) * load(work, backward + i)
    for i in range(layout.first_bb + rank, layout.first_ab):
        bb += load(work, forward + i) * entry(signs, i) * load(work, backward + i)
    for i in range(rank):
        aa += load(work, forward + i) * entry(signs, i) * load(work, backward + i)
        bb += load(work, forward + rank + i) * entry(signs, i) * load(work, backward + rank + i)
    for i in range(layout.first_ab, layout.size):
        ab += load(work, forward + i) * entry(signs, i) * load(work, backward + i)
    left, right = genotypes_at(work, forward + layout.size, 1), genotypes_at(work, backward + layout.size, 1)
    return aa * (left[0] * right[0]), ab * (left[1] * right[1]), bb * (left[2] * right[2])


@helper
def predicted(layout: Layout, chain: Any, work: np.ndarray, at: int) -> tuple[Any, Any, Any]:
    """A state's probabilities of AA, AB and BB."""
    on_aa, on_ab, on_bb = genotypes_at(work, at + layout.size, 1)
    aa = load(work, at) * entry(chain.start, 0) * on_aa
    bb = load(work, at + layout.first_bb) * entry(chain.start, layout.first_bb) * on_bb
    ab = splat(0.0)
    if layout.first_ab < layout.size:
        ab = load(work, at + layout.first_ab) * entry(chain.start, layout.first_ab) * on_ab
    return aa, ab, bb


@helper
def fetch_weights(data: Any, sites: Any, site: int, block: int, work: np.ndarray) -> bool:
    """Say whether a site has any weights, and if so put them in `work`."""
    count = sites.bounds[site + 1] - sites.bounds[site]
    if count == 1:
        look_up(data, sites.markers[sites.bounds[site]], block, work)
    elif count:
        aa, ab, bb, power = pooled(data, sites, site, block, work)
        set_genotypes(work, WEIGHTS, 1, (aa, ab, bb))
        store(work, LOGLIK, load(work, LOGLIK) + power * log(2.0))
    return count > 0


@helper
def observe(layout: Layout, chain: Any, work: np.ndarray, at: int) -> Any:
    """Condition a state on the weights in `work`, in place, and return their probability."""
    aa, ab, bb = predicted(layout, chain, work, at)
    on_aa, on_ab, on_bb = genotypes_at(work, WEIGHTS, 1)
    probability = aa * on_aa + ab * on_ab + bb * on_bb
    scale = 1.0 / probability
    for genotype in range(3):
        factor = at + layout.size + genotype
        store(work, factor, load(work, factor) * (load(work, WEIGHTS + genotype) * scale))
    return probability


@helper
def add_logs(work: np.ndarray, factor: Any) -> None:
    store(work, SPARE, factor)
    for lane in range(LANES):
        work[LOGLIK, lane] += log(work[SPARE, lane])


@helper
def run_forward(
    layout: Layout, chain: Any, data: Any, sites: Any, links: Any, where: Any, work: np.ndarray, keep: bool
) -> None:
    """Filter a window from the state at `layout.stored`; with `keep`, each site's state follows it.

    A line whose likelihood is not positive at some site ends with a log-likelihood that is not finite.
    """
    (window, count, block), stride = where, layout.stride if keep else 0
    store(work, LOGLIK, splat(0.0))
    product = splat(1.0)
    for site in range(count):
        interval, at = window * (count - 1) + site - 1, layout.stored + site * stride
        typed = fetch_weights(data, sites, window * count + site, block, work)
        if site and links.matrices[interval] >= 0:
            cross_interval(layout, links, interval, 2, work, at - stride, at, at + 2 * stride)
        elif site:
            copy_rows(work, at - stride, work, at, stride)
        if typed:
            product *= observe(layout, chain, work, at)
            if least(product) < 1e-100:
                add_logs(work, product)
                product = splat(1.0)
    add_logs(work, product)
