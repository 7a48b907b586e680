"""The probability of each cell's evidence under each genotype: as codes in a table, and pooled by site."""

from functools import cached_property
from math import log
from typing import Any, NamedTuple

import numpy as np

from .._support.compile import Kernel, helper
from .simd import LANES, aligned, entry, exponent, greater, load, mantissa, power_of_two, splat, store

KEPT_CELLS = 1_000_000  # of 24 bytes
_GROUP = 4  # probabilities that can be multiplied without underflow


class Observations(NamedTuple):
    """`table[codes[line, marker]]` is a call's probability given AA, AB and BB."""

    codes: np.ndarray
    table: np.ndarray

    def for_kernels(self, lines: slice = slice(None)) -> "Codes":
        codes = self.codes[lines]
        if codes.dtype == np.uint8:
            return Codes(len(codes), codes, np.empty((0, 0), np.uint32), self.table)
        return Codes(len(codes), np.empty((0, 0), np.uint8), codes, self.table)


class Codes(NamedTuple):
    """Observations in whichever of two arrays suits them, so that one compiled kernel serves both."""

    lines: int
    narrow: np.ndarray
    wide: np.ndarray
    table: np.ndarray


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


class Pooled(NamedTuple):
    """Sites x genotypes x lines of `emissions`, padded to whole blocks with 1, and windows x lines of log scales."""

    emissions: np.ndarray
    scales: np.ndarray


class Pool:
    """Multiplies the probabilities of markers at one site. Genotypes that are not `possible` get 0."""

    def __init__(self, data: Observations, possible: np.ndarray) -> None:
        self._data = data if possible.all() else data._replace(table=data.table * possible)
        self.width = len(data.codes) + -len(data.codes) % LANES
        self.is_small = self.width * data.codes.shape[1] <= KEPT_CELLS

    def __call__(self, members: SiteMarkers, lines: slice = slice(None), windows: int = 1) -> Pooled:
        """`lines` are whole blocks. The sites make that many `windows` of equal length, each with its scale."""
        first, last, _ = lines.indices(self.width)
        if self.is_small:
            source, markers = self._every_marker, members.markers
        else:
            source, markers, first, last = (
                self._gathered(members.markers, first, last),
                np.arange(len(members.markers)),
                0,
                last - first,
            )
        out, powers = aligned((len(members.bounds) - 1, 3, last - first)), np.zeros((windows, last - first))
        _pool(source, first // LANES, markers, members.bounds, out, powers)
        return Pooled(out, log(2.0) * powers)

    @cached_property
    def _every_marker(self) -> np.ndarray:
        return self._gathered(np.arange(self._data.codes.shape[1]), 0, self.width)

    def _gathered(self, markers: np.ndarray, first: int, last: int) -> np.ndarray:
        _gather(
            self._data.for_kernels(slice(first, last)),
            markers,
            out := aligned((len(markers), 3, last - first)),
        )
        return out


@Kernel
def _gather(data: Codes, markers: np.ndarray, out: np.ndarray) -> None:
    for site in range(len(markers)):
        for line in range(out.shape[2]):
            row = 3 * code_at(data, min(line, data.lines - 1), markers[site])
            for genotype in range(3):
                out[site, genotype, line] = entry(data.table, row + genotype) if line < data.lines else 1.0


@Kernel
def _pool(
    source: np.ndarray,
    first: int,
    markers: np.ndarray,
    bounds: np.ndarray,
    out: np.ndarray,
    powers: np.ndarray,
) -> None:
    """Each genotype keeps its own exponent, or one that the first markers speak against could underflow."""
    one, blocks = source.shape[2] // LANES, out.shape[2] // LANES
    for site in range(len(out)):
        start, count = bounds[site], bounds[site + 1] - bounds[site]
        for block in range(blocks):
            aa = ab = bb = splat(1.0)
            of_aa = of_ab = of_bb = splat(0.0)
            for member in range(count):
                row = 3 * one * markers[start + member] + first + block
                aa, ab, bb = (
                    aa * load(source, row),
                    ab * load(source, row + one),
                    bb * load(source, row + 2 * one),
                )
                if member % _GROUP == _GROUP - 1:
                    of_aa, of_ab, of_bb = of_aa + exponent(aa), of_ab + exponent(ab), of_bb + exponent(bb)
                    aa, ab, bb = mantissa(aa), mantissa(ab), mantissa(bb)
            if count >= _GROUP:
                top = greater(greater(of_aa, of_ab), of_bb)
                aa *= power_of_two(greater(of_aa - top, -1023.0))
                ab *= power_of_two(greater(of_ab - top, -1023.0))
                bb *= power_of_two(greater(of_bb - top, -1023.0))
                row = site * len(powers) // len(out) * blocks + block
                store(powers, row, load(powers, row) + top)
            row = 3 * blocks * site + block
            store(out, row, aa)
            store(out, row + blocks, ab)
            store(out, row + 2 * blocks, bb)


@Kernel
def tally(
    data: Codes,
    rows: np.ndarray,
    markers: np.ndarray,
    bounds: np.ndarray,
    genotypes: np.ndarray,
    out: np.ndarray,
) -> None:
    """Add each cell's probabilities to its code's. Line by line, so that no division of the lines shows."""
    for line in range(len(rows)):
        for site in range(len(genotypes)):
            for member in range(bounds[site], bounds[site + 1]):
                code = code_at(data, rows[line], markers[member])
                for genotype in range(3):
                    out[code, genotype] += genotypes[site, genotype, line]
