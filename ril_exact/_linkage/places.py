"""How well a marker fits at each place, given the genotype probabilities that other markers imply there."""

from math import log

import numpy as np

from .._hmm.exact.kernels import Codes, Observations, Sites
from .._hmm.exact.steps import LOGLIK, SPARE, WEIGHTS, copy_rows, fetch_weights
from .._hmm.simd import LANES, exponent, greater, load, mantissa, product, splat, store, total
from .._support.compile import Kernel
from .._support.parallel import share

_GROUP = 4  # blocks multiplied before rescaling
_LEAST = 1e-70  # so that a group's product cannot underflow


def insertion_logliks(
    data: Observations, posterior: np.ndarray, units: np.ndarray, firsts: np.ndarray, width: int
) -> np.ndarray:
    """The log-likelihood of each unit's calls, were it at each of `width` sites from its first.

    `posterior` is sites x genotypes x lines, and must not have seen these calls. `units` has a row
    of marker columns, padded with -1, for each set of markers that move together.
    """
    count, _, lines = posterior.shape
    blocks = -(-lines // LANES)
    by_block = np.empty((count, 3, blocks * LANES))
    by_block[:, :, :lines], by_block[:, :, lines:] = posterior, 1 / 3
    nothing = np.empty((0, 0, 0))
    columns = np.ascontiguousarray(np.atleast_3d(units[None]), np.intp)
    sites = Sites(
        columns, np.ones((1, len(units)), np.intp), np.empty(0, np.intp), nothing, nothing, np.empty((0, 0))
    )
    out = np.empty((len(units), width))

    def work(first: int, last: int) -> None:
        _score(
            data.for_kernels(),
            sites,
            by_block,
            firsts,
            out,
            np.empty((SPARE + 1 + 3 * blocks, LANES)),
            first,
            last,
        )

    share(work, len(units), 4 * out.size * lines)
    return out


@Kernel
def _score(
    data: Codes,
    units: Sites,
    posterior: np.ndarray,
    firsts: np.ndarray,
    out: np.ndarray,
    work: np.ndarray,
    first: int,
    last: int,
) -> None:
    blocks, kept = posterior.shape[2] // LANES, SPARE + 1
    for unit in range(first, last):
        store(work, LOGLIK, splat(0.0))
        for block in range(blocks):
            if not fetch_weights(data, units, 0, unit, block, work):
                for genotype in range(3):
                    store(work, WEIGHTS + genotype, splat(1.0))
            copy_rows(work, WEIGHTS, work, kept + 3 * block, 3)
        offset = total(load(work, LOGLIK))
        for site in range(out.shape[1]):
            value, powers = splat(1.0), splat(0.0)
            for group in range(0, blocks, _GROUP):
                for block in range(group, min(group + _GROUP, blocks)):
                    row, weights = 3 * (firsts[unit] + site) * blocks + block, kept + 3 * block
                    chance = load(posterior, row) * load(work, weights)
                    chance += load(posterior, row + blocks) * load(work, weights + 1)
                    chance += load(posterior, row + 2 * blocks) * load(work, weights + 2)
                    value *= greater(chance, _LEAST)
                value, powers = mantissa(value), powers + exponent(value)
            out[unit, site] = offset + log(product(value)) + log(2.0) * total(powers)
