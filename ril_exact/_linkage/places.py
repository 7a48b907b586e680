"""Where a marker belongs, among landmarks whose genotypes other markers imply, and in which phase."""

from collections.abc import Callable
from math import log
from typing import NamedTuple

import numpy as np

from .._hmm.observations import SiteMarkers
from .._hmm.simd import LANES, exponent, greater, load, mantissa, product, splat, total
from .._hmm.solver import Solver
from .._support.compile import Kernel
from .._support.parallel import share
from .two_point import LN10, Doses

_CELLS_AT_ONCE = 1_000_000
_GROUP = 4  # blocks multiplied before rescaling
_LEAST = 1e-70  # so that a group's product cannot underflow


class Measure(NamedTuple):
    """`fits` gives some markers' fit at each landmark, and whether that is in the other phase."""

    markers: int
    landmarks: int
    fits: Callable[[slice], tuple[np.ndarray, np.ndarray]]


class Places(NamedTuple):
    """Each marker's best `landmark`, whether it is `turned` there, its `fit`, and perhaps all `fits`."""

    landmark: np.ndarray
    turned: np.ndarray
    fit: np.ndarray
    fits: np.ndarray


def find_places(
    measure: Measure, veto: Callable[[slice, np.ndarray], None] | None = None, *, keeps_all: bool = False
) -> Places:
    """`veto` may lower the fits of some markers, in place, at landmarks that they are not to get."""
    parts, height = [], max(1, _CELLS_AT_ONCE // measure.landmarks)
    for first in range(0, max(measure.markers, 1), height):
        fits, turned = measure.fits(strip := slice(first, first + height))
        if veto is not None:
            veto(strip, fits)
        best = np.arange(len(fits)), fits.argmax(axis=1)
        parts.append((best[1], turned[best], fits[best], fits if keeps_all else fits[:, :0].copy()))
    return Places(*map(np.concatenate, zip(*parts, strict=True)))


def by_correlation(markers: Callable[[slice], Doses], count: int, patterns: np.ndarray) -> Measure:
    """Quick enough for a genome. A fit is the product of two `Doses.patterns`, whatever its sign."""

    def fits(strip: slice) -> tuple[np.ndarray, np.ndarray]:
        products = markers(strip).patterns @ patterns.T
        turned = products < 0
        return np.abs(products, out=products), turned

    return Measure(count, len(patterns), fits)


def by_likelihood(
    solver: Solver, units: np.ndarray, genotypes: np.ndarray, *, turns: bool = False
) -> Measure:
    """A fit is the log-likelihood of a unit: a row of marker columns, padded with -1, that move together.

    `genotypes` is a posterior `in_blocks` that has not seen their calls. Unless it `turns` them, the
    markers' phase is settled.
    """

    def logliks(emissions: np.ndarray) -> np.ndarray:
        def work(first: int, last: int) -> None:
            _insert(emissions[first:last], genotypes, out[first:last])

        out = np.empty((len(emissions), len(genotypes)))
        share(work, len(out), out.size * genotypes[0].size)
        return out

    def fits(strip: slice) -> tuple[np.ndarray, np.ndarray]:
        emissions, scales = solver.pool(SiteMarkers.of(units[strip]), len(units[strip]))
        straight = logliks(emissions)
        other = logliks(emissions.take(solver.scheme.other_phase, axis=1)) if turns else -np.inf
        return np.maximum(straight, other) + scales.sum(axis=1, keepdims=True), other > straight

    return Measure(len(units), len(genotypes), fits)


def unlinked_logliks(solver: Solver, units: np.ndarray) -> np.ndarray:
    """Each unit's log-likelihood on its own."""
    return find_places(
        by_likelihood(solver, units, solver.posterior(np.array([-1]), np.empty(0), in_blocks=True))
    ).fit


def linkage_lods(solver: Solver, units: np.ndarray, logliks: np.ndarray) -> np.ndarray:
    """Units' log-likelihoods at some place, as LODs against their being unlinked."""
    return (logliks - unlinked_logliks(solver, units)) / LN10


@Kernel
def _insert(emissions: np.ndarray, genotypes: np.ndarray, out: np.ndarray) -> None:
    blocks = genotypes.shape[2] // LANES
    for unit in range(len(out)):
        for trial in range(out.shape[1]):
            own, there = 3 * blocks * unit, 3 * blocks * trial
            value, powers = splat(1.0), splat(0.0)
            for group in range(0, blocks, _GROUP):
                for row in range(group, min(group + _GROUP, blocks)):
                    chance = load(genotypes, there + row) * load(emissions, own + row)
                    chance += load(genotypes, there + row + blocks) * load(emissions, own + row + blocks)
                    chance += load(genotypes, there + row + 2 * blocks) * load(
                        emissions, own + row + 2 * blocks
                    )
                    value *= greater(chance, _LEAST)
                value, powers = mantissa(value), powers + exponent(value)
            out[unit, trial] = log(product(value)) + log(2.0) * total(powers)
