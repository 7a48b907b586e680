"""The probability of each cell's evidence under each genotype: as codes in a table, and pooled by site."""

from math import log
from typing import Any, NamedTuple

import numpy as np

from .._support.compile import Kernel, helper
from .simd import (
    LANES,
    aligned,
    entry,
    exponent,
    genotypes_at,
    greater,
    load,
    mantissa,
    power_of_two,
    set_genotypes,
    splat,
    store,
    times,
)

KEPT_CELLS = 1_000_000  # of 24 bytes
_GROUP = 4  # probabilities that can be multiplied without underflow


class Observations(NamedTuple):
    """`table[codes[line, marker]]` is a call's probability given AA, AB and BB."""

    codes: np.ndarray
    table: np.ndarray

    def for_kernels(self) -> "Codes":
        narrow, wide = np.empty((0, 0), np.uint8), np.empty((0, 0), np.uint32)
        narrow, wide = (self.codes, wide) if self.codes.dtype == np.uint8 else (narrow, self.codes)
        return Codes(len(self.codes), narrow, wide, self.table, np.empty((0, 0, 0)))


class Codes(NamedTuple):
    """Observations in whichever of two arrays suits them, so that one compiled kernel serves both."""

    lines: int
    narrow: np.ndarray
    wide: np.ndarray
    table: np.ndarray
    looked_up: np.ndarray  # markers x genotypes x lines, or empty


@helper
def code_at(data: Any, line: int, column: int) -> np.intp:
    at = np.uintp(line), np.uintp(column)
    return np.intp(data.narrow[at]) if len(data.narrow) else np.intp(data.wide[at])


class SiteMarkers(NamedTuple):
    """Site i observes `markers[bounds[i] : bounds[i + 1]]`."""

    markers: np.ndarray
    bounds: np.ndarray

    @classmethod
    def of(cls, columns: np.ndarray) -> "SiteMarkers":
        """From sites, or sites x members, of marker columns padded with -1."""
        is_typed, bounds = columns.reshape(len(columns), -1) >= 0, np.zeros(len(columns) + 1, np.intp)
        np.cumsum(is_typed.sum(axis=1), out=bounds[1:])
        return cls(columns.ravel()[is_typed.ravel()].astype(np.intp, copy=False), bounds)


class Pool:
    """Multiplies the probabilities of the markers at each site. Genotypes that are not `possible` get 0."""

    def __init__(self, data: Observations, possible: np.ndarray) -> None:
        self._data = data._replace(table=data.table * possible).for_kernels()
        self.width, markers = len(data.codes) + -len(data.codes) % LANES, data.codes.shape[1]
        if self.width * markers <= KEPT_CELLS:  # a search asks for them again and again
            self._data = self._data._replace(looked_up=self(SiteMarkers.of(np.arange(markers)))[0])

    def __call__(
        self, sites: SiteMarkers, windows: int = 1, lines: slice = slice(None)
    ) -> tuple[np.ndarray, np.ndarray]:
        """Sites x genotypes x lines in whole blocks, and equally long `windows` x lines of log scales."""
        first, last, _ = lines.indices(self.width)
        out, powers = aligned((len(sites.bounds) - 1, 3, last - first)), np.zeros((windows, last - first))
        _pool(self._data, sites, first // LANES, out, powers, np.empty((3, LANES)))
        return out, log(2.0) * powers


@helper
def look_up(data: Any, marker: int, block: int, work: np.ndarray) -> None:
    """Put a marker's probabilities in the first three rows. Lanes past the last line count as untyped."""
    count, table = min(LANES, data.lines - block * LANES), data.table
    for genotype in range(3 if count < LANES else 0):
        store(work, genotype, splat(1.0))
    for lane in range(count):
        row = 3 * code_at(data, block * LANES + lane, marker)
        work[0, lane], work[1, lane], work[2, lane] = (
            entry(table, row),
            entry(table, row + 1),
            entry(table, row + 2),
        )


@helper
def pooled(data: Any, sites: Any, site: int, block: int, work: np.ndarray) -> tuple[Any, Any, Any, Any]:
    """The probabilities of a site's markers under each genotype, and the power of 2 that they lack.

    Each genotype keeps its own exponent. Else one that the first markers speak against could underflow before
    the rest speak for it.
    """
    start, count = sites.bounds[site], sites.bounds[site + 1] - sites.bounds[site]
    step = data.looked_up.shape[2] // LANES
    aa = ab = bb = splat(1.0)
    of_aa = of_ab = of_bb = top = splat(0.0)
    for member in range(count):
        if step:
            own = genotypes_at(data.looked_up, 3 * step * sites.markers[start + member] + block, step)
        else:
            look_up(data, sites.markers[start + member], block, work)
            own = genotypes_at(work, 0, 1)
        aa, ab, bb = times((aa, ab, bb), own)
        if member % _GROUP == _GROUP - 1:
            of_aa, of_ab, of_bb = of_aa + exponent(aa), of_ab + exponent(ab), of_bb + exponent(bb)
            aa, ab, bb = mantissa(aa), mantissa(ab), mantissa(bb)
    if count >= _GROUP:
        top = greater(greater(of_aa, of_ab), of_bb)
        aa *= power_of_two(greater(of_aa - top, -1023.0))
        ab *= power_of_two(greater(of_ab - top, -1023.0))
        bb *= power_of_two(greater(of_bb - top, -1023.0))
    return aa, ab, bb, top


@Kernel
def _pool(
    data: Codes, sites: SiteMarkers, first: int, out: np.ndarray, powers: np.ndarray, work: np.ndarray
) -> None:
    blocks = out.shape[2] // LANES
    for site in range(len(out)):
        window = site * len(powers) // len(out) * blocks
        for block in range(blocks):
            aa, ab, bb, power = pooled(data, sites, site, first + block, work)
            set_genotypes(out, 3 * blocks * site + block, blocks, (aa, ab, bb))
            store(powers, window + block, load(powers, window + block) + power)


@Kernel
def tally(data: Codes, rows: np.ndarray, sites: SiteMarkers, genotypes: np.ndarray, out: np.ndarray) -> None:
    """Add each cell's probabilities to its code's. Line by line, so that no division of the lines shows."""
    for line in range(len(rows)):
        for site in range(len(genotypes)):
            for member in range(sites.bounds[site], sites.bounds[site + 1]):
                code = code_at(data, rows[line], sites.markers[member])
                for genotype in range(3):
                    out[code, genotype] += genotypes[site, genotype, line]
