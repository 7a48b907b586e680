"""What the kernels do at one site, for a block of lines.

States live in `work`, a row per entry and a lane per line; arguments such as `at` are row numbers.
They are kept by genotype, and only their change is computed by parity. A genotype that the calls
have made very unlikely thus keeps its relative accuracy across tied and close markers.
"""

from math import exp, log, sqrt
from typing import Any, NamedTuple

import numpy as np

from .._compile import helper
from .lanes import LANES, entry, least, lesser, load, splat, store

ROW_GROUP = 4  # matrices are padded to a multiple of this many rows
_HALF_ROOT = sqrt(0.5)

# Rows at the start of `work`: the three genotypes' weights, the running log-likelihood, a spare.
WEIGHTS, LOGLIK, SPARE, _FIXED_ROWS = 0, 3, 4, 5


class Layout(NamedTuple):
    """A chain's sizes, and the rows of `work` at which each temporary starts."""

    rank: int
    het_even: int
    het_odd: int
    size: int
    even_rows: int
    odd_rows: int
    even: int
    odd: int
    even_change: int
    odd_change: int
    current: int
    stored: int


def lay_out(rank: int, het_even: int, het_odd: int) -> Layout:
    size = 2 * rank + het_even + het_odd
    even_rows, odd_rows = (-(-(rank + het) // ROW_GROUP) * ROW_GROUP for het in (het_even, het_odd))
    starts = np.cumsum([_FIXED_ROWS, even_rows, odd_rows, even_rows, odd_rows, size]).tolist()
    return Layout(rank, het_even, het_odd, size, even_rows, odd_rows, *starts)


@helper
def copy_rows(source: np.ndarray, start: int, target: np.ndarray, at: int, count: int) -> None:
    for i in range(count):
        store(target, at + i, load(source, start + i))


@helper
def _multiply(
    matrices: np.ndarray, which: int, columns: int, rows: int, work: np.ndarray, source: int, target: int
) -> None:
    for row in range(0, rows, ROW_GROUP):
        first = second = third = fourth = splat(0.0)
        offset = which * columns * rows + row
        for column in range(columns):
            value = load(work, source + column)
            first += value * entry(matrices, offset)
            second += value * entry(matrices, offset + 1)
            third += value * entry(matrices, offset + 2)
            fourth += value * entry(matrices, offset + 3)
            offset += rows
        store(work, target + row, first)
        store(work, target + row + 1, second)
        store(work, target + row + 2, third)
        store(work, target + row + 3, fourth)


@helper
def _change_by_parity(
    layout: Layout, even: np.ndarray, odd: np.ndarray, which: int, work: np.ndarray, at: int
) -> None:
    rank = layout.rank
    for i in range(rank):
        aa, bb = load(work, at + i), load(work, at + rank + i)
        store(work, layout.even + i, (aa + bb) * _HALF_ROOT)
        store(work, layout.odd + i, (aa - bb) * _HALF_ROOT)
    copy_rows(work, at + 2 * rank, work, layout.even + rank, layout.het_even)
    copy_rows(work, at + 2 * rank + layout.het_even, work, layout.odd + rank, layout.het_odd)
    _multiply(even, which, rank + layout.het_even, layout.even_rows, work, layout.even, layout.even_change)
    _multiply(odd, which, rank + layout.het_odd, layout.odd_rows, work, layout.odd, layout.odd_change)


@helper
def cross_interval(
    layout: Layout, even: np.ndarray, odd: np.ndarray, which: int, work: np.ndarray, at: int
) -> None:
    """Carry a state across an interval, in place. The matrices are its transitions less the identity."""
    _change_by_parity(layout, even, odd, which, work, at)
    rank = layout.rank
    for i in range(rank):
        by_even, by_odd = load(work, layout.even_change + i), load(work, layout.odd_change + i)
        store(work, at + i, load(work, at + i) + (by_even + by_odd) * _HALF_ROOT)
        store(work, at + rank + i, load(work, at + rank + i) + (by_even - by_odd) * _HALF_ROOT)
    at += 2 * rank
    for i in range(layout.het_even):
        store(work, at + i, load(work, at + i) + load(work, layout.even_change + rank + i))
    at += layout.het_even
    for i in range(layout.het_odd):
        store(work, at + i, load(work, at + i) + load(work, layout.odd_change + rank + i))


@helper
def slopes(layout: Layout, chain: Any, work: np.ndarray, forward: int, backward: int) -> tuple[Any, Any]:
    """Forward x generator x backward, for the even and the odd part."""
    _change_by_parity(layout, chain.even, chain.odd, 0, work, backward)
    rank, signs = layout.rank, chain.signature
    even = odd = splat(0.0)
    for i in range(rank):
        aa, bb = load(work, forward + i), load(work, forward + rank + i)
        sign = entry(signs, i) * _HALF_ROOT
        even += (aa + bb) * sign * load(work, layout.even_change + i)
        odd += (aa - bb) * sign * load(work, layout.odd_change + i)
    first = 2 * rank
    for i in range(layout.het_even):
        even += (
            load(work, forward + first + i)
            * entry(signs, first + i)
            * load(work, layout.even_change + rank + i)
        )
    first += layout.het_even
    for i in range(layout.het_odd):
        odd += (
            load(work, forward + first + i)
            * entry(signs, first + i)
            * load(work, layout.odd_change + rank + i)
        )
    return even, odd


@helper
def joint(layout: Layout, chain: Any, work: np.ndarray, forward: int, backward: int) -> tuple[Any, Any, Any]:
    """Forward x backward within AA, AB and BB."""
    rank, signs = layout.rank, chain.signature
    aa = ab = bb = splat(0.0)
    for i in range(rank):
        aa += load(work, forward + i) * entry(signs, i) * load(work, backward + i)
        bb += load(work, forward + rank + i) * entry(signs, i) * load(work, backward + rank + i)
    for i in range(2 * rank, layout.size):
        ab += load(work, forward + i) * entry(signs, i) * load(work, backward + i)
    return aa, ab, bb


@helper
def predicted(layout: Layout, chain: Any, work: np.ndarray, at: int) -> tuple[Any, Any, Any]:
    """A state's probabilities of AA, AB and BB."""
    aa = load(work, at) * entry(chain.start, 0)
    bb = load(work, at + layout.rank) * entry(chain.start, 0)
    ab = splat(0.0)
    if layout.het_even:
        ab = load(work, at + 2 * layout.rank) * entry(chain.start, 2 * layout.rank)
    return aa, ab, bb


@helper
def _gather_weights(codes: np.ndarray, table: np.ndarray, block: int, column: int, work: np.ndarray) -> None:
    """Fetch a marker's emission weights. Lanes past the last line count as untyped."""
    first = block * LANES
    count = min(LANES, len(codes) - first)
    if count < LANES:
        for genotype in range(3):
            store(work, WEIGHTS + genotype, splat(1.0))
    for lane in range(count):
        row = 3 * np.intp(codes[np.uintp(first + lane), np.uintp(column)])
        work[WEIGHTS, lane] = entry(table, row)
        work[WEIGHTS + 1, lane] = entry(table, row + 1)
        work[WEIGHTS + 2, lane] = entry(table, row + 2)


@helper
def pooled_log_weights(
    data: Any, sites: Any, window: int, site: int, line: int
) -> tuple[float, float, float]:
    """The logs of one line's weights for all the calls observed at a site."""
    aa = ab = bb = 0.0
    for tied in range(site, site + sites.pooled[window, site]):
        for member in range(sites.columns.shape[2]):
            column = sites.columns[window, tied, member]
            if column < 0:
                break
            row = 3 * np.intp(data.codes[line, column])
            aa += log(entry(data.table, row))
            ab += log(entry(data.table, row + 1))
            bb += log(entry(data.table, row + 2))
    return aa, ab, bb


@helper
def fetch_weights(data: Any, sites: Any, window: int, site: int, block: int, work: np.ndarray) -> bool:
    """Put a site's weights in `work`, and say whether it has any.

    Tied markers are observed together: one by one, a genotype that the first of them speak
    against could underflow before the rest speak for it.
    """
    aa = ab = bb = splat(1.0)
    typed = 0
    for tied in range(site, site + sites.pooled[window, site]):
        for member in range(sites.columns.shape[2]):
            column = sites.columns[window, tied, member]
            if column < 0:
                break
            _gather_weights(data.codes, data.table, block, column, work)
            aa, ab, bb = aa * load(work, WEIGHTS), ab * load(work, WEIGHTS + 1), bb * load(work, WEIGHTS + 2)
            typed += 1
    if typed > 1:
        store(work, WEIGHTS, aa)
        store(work, WEIGHTS + 1, ab)
        store(work, WEIGHTS + 2, bb)
        if least(lesser(lesser(aa, ab), bb)) < 1e-150:
            for lane in range(min(LANES, len(data.codes) - block * LANES)):
                logs = pooled_log_weights(data, sites, window, site, block * LANES + lane)
                top = max(logs)
                work[LOGLIK, lane] += top
                for genotype in range(3):
                    work[WEIGHTS + genotype, lane] = exp(logs[genotype] - top)
    return typed > 0


@helper
def observe(layout: Layout, chain: Any, work: np.ndarray, at: int) -> Any:
    """Condition a state on the weights in `work`, in place, and return their probability."""
    aa, ab, bb = predicted(layout, chain, work, at)
    on_aa, on_ab, on_bb = load(work, WEIGHTS), load(work, WEIGHTS + 1), load(work, WEIGHTS + 2)
    probability = aa * on_aa + ab * on_ab + bb * on_bb
    scale = 1.0 / probability
    on_aa, on_ab, on_bb = on_aa * scale, on_ab * scale, on_bb * scale
    rank = layout.rank
    for i in range(rank):
        store(work, at + i, load(work, at + i) * on_aa)
        store(work, at + rank + i, load(work, at + rank + i) * on_bb)
    for i in range(2 * rank, layout.size):
        store(work, at + i, load(work, at + i) * on_ab)
    return probability


@helper
def add_logs(work: np.ndarray, factor: Any) -> None:
    store(work, SPARE, factor)
    for lane in range(LANES):
        work[LOGLIK, lane] += log(work[SPARE, lane])


@helper
def run_forward(
    layout: Layout, chain: Any, data: Any, sites: Any, window: int, block: int, work: np.ndarray, keep: bool
) -> None:
    """Filter a window from the state at `layout.current`; with `keep`, store each site's state.

    A line whose likelihood is not positive at some site ends with a log-likelihood that is not finite.
    """
    count = sites.columns.shape[1]
    store(work, LOGLIK, splat(0.0))
    product = splat(1.0)
    for site in range(count):
        interval = window * (count - 1) + site - 1
        if site and sites.apart[interval]:
            cross_interval(layout, sites.even, sites.odd, interval, work, layout.current)
        if fetch_weights(data, sites, window, site, block, work):
            product *= observe(layout, chain, work, layout.current)
            if least(product) < 1e-100:
                add_logs(work, product)
                product = splat(1.0)
        if keep:
            copy_rows(work, layout.current, work, layout.stored + site * layout.size, layout.size)
    add_logs(work, product)
