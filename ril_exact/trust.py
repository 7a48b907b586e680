"""How far each site and line is trusted, in the form that a cross carries from one analysis to the next."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ._support.cells import shared_cells
from .learned import Learned, is_faulty
from .model import Model
from .soft_calls import SoftCalls

_CALL_BITS = 3
_MIXERS = np.array([0x9E3779B1, 0x85EBCA6B, 0xC2B2AE35], np.uint32)
_CELLS_AT_ONCE = 1 << 20


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Trust:
    """The arrays follow the rows of `learned`'s tables, and so go by name: a cross may hold fewer or more.

    Attributes
    ----------
    weights
        Sites x genotypes x rungs: the shares of allele B that each genotype shows at the site's place.
    shows
        The same for the faulty sites alone, at the place that each belongs to.
    error_rates
        Of every site, were it linked.
    places
        The cM that the sites were judged at.
    fitted
        The cM that were fitted to the observed calls, or NaN where the map was a given one.
    is_unplaced
        Whether a site is on a chromosome that is a mere list.
    faults
        Each line's number in LINE_FAULTS.
    model
        That under the weights, with the errors that they leave out.
    stray_heterozygotes, smoothing
        As in `Population`.
    design
        "dh" or "bc", or None for selfed lines. A backcross's weights are those of its gametes.
    is_imputed
        Whether the calls have been filled in since.
    marks
        Lines x sites of the data that were judged, as `marks_of` gives them. None inside an analysis.
    """

    learned: Learned
    weights: np.ndarray
    shows: np.ndarray
    error_rates: np.ndarray
    places: np.ndarray
    fitted: np.ndarray
    is_unplaced: np.ndarray
    faults: np.ndarray
    model: Model
    stray_heterozygotes: float
    smoothing: tuple[float, ...]
    design: str | None = None
    is_imputed: bool = False
    marks: np.ndarray | None = None

    def __repr__(self) -> str:
        return f"<Trust: {self.learned.summary}>"

    @property
    def unplaced(self) -> list[str]:
        """The chromosomes that are mere lists of sites."""
        return self.learned.sites["chr"][self.is_unplaced].unique().tolist()

    @property
    def sound_rows(self) -> np.ndarray:
        """The trusted lines, or all if none is."""
        trusted = self.learned.lines["trusted"].to_numpy(bool)
        return np.flatnonzero(trusted | ~trusted.any())

    def of_lines(self, rows: np.ndarray) -> Trust:
        learned = replace(self.learned, lines=self.learned.lines.iloc[rows])
        return replace(self, learned=learned, faults=self.faults[rows], marks=None)

    def of_sites(self, at: np.ndarray) -> Trust:
        if np.array_equal(at, np.arange(len(self.weights))):
            return replace(self, marks=None)
        faulty = is_faulty(self.learned.sites)
        return replace(
            self,
            learned=replace(self.learned, sites=self.learned.sites.iloc[at]),
            shows=self.shows[(np.cumsum(faulty) - 1)[at[faulty[at]]]],
            marks=None,
            **{
                name: getattr(self, name)[at]
                for name in ("weights", "error_rates", "places", "fitted", "is_unplaced")
            },
        )

    def with_columns(self, **columns: object) -> Trust:
        """In the table of sites."""
        return replace(self, learned=replace(self.learned, sites=self.learned.sites.assign(**columns)))

    def within(self, lines: pd.Index, markers: pd.DataFrame) -> Trust:
        """For those of these lines and markers that it knows, in their order and on their map."""
        rows = self.learned.lines.index.get_indexer(lines)
        at = self.learned.sites.index.get_indexer(markers.index)
        part = self.of_lines(rows[rows >= 0]).of_sites(at[at >= 0])
        return part.with_columns(**{name: markers[name].array[at >= 0] for name in ("chr", "cm")})


class Audit(NamedTuple):
    """The `trust` that still holds, and the lines and markers whose calls or places have been changed."""

    trust: Trust
    lines: pd.Index
    markers: pd.Index


def audit(trust: Trust, lines: pd.Index, markers: pd.DataFrame, marks: np.ndarray) -> Audit:
    rows = trust.learned.lines.index.get_indexer(lines)
    columns = trust.learned.sites.index.get_indexer(markers.index)
    lines, markers = lines[rows >= 0], markers[columns >= 0]
    now = shared_cells(marks, np.flatnonzero(rows >= 0), np.flatnonzero(columns >= 0))
    rows, columns = rows[rows >= 0], columns[columns >= 0]
    bad_lines, bad_sites = _to_blame(
        now if trust.marks is None else shared_cells(trust.marks, rows, columns), now
    )
    bad_sites |= _moved(trust.learned.sites["chr"].iloc[columns], trust.places[columns], markers["chr"])
    return Audit(
        trust.within(lines[~bad_lines], markers[~bad_sites]), lines[bad_lines], markers.index[bad_sites]
    )


def marks_of(calls: np.ndarray, soft: SoftCalls | None) -> np.ndarray:
    """A byte for each cell, with its call and a digest of its likelihoods.

    Sums over lines or markers would be smaller, but could not be checked after R's own `subset`. Hard calls
    are their own marks, without a copy.
    """
    marks = calls if soft is None else calls.copy()
    if soft is not None:
        # The call tells which allele is A, so the digest need not.
        aa, ab, bb = np.round(-16 * np.log(soft.likelihoods + np.float32(1e-9))).clip(0).astype(np.uint32).T
        mixed = np.minimum(aa, bb) * _MIXERS[0] + ab * _MIXERS[1] + np.maximum(aa, bb) * _MIXERS[2]
        digests = (mixed >> np.uint32(24 + _CALL_BITS) << np.uint32(_CALL_BITS)).astype(np.uint8)
        width = max(1, _CELLS_AT_ONCE // len(calls))
        for first in range(0, calls.shape[1], width):
            marks[:, first : first + width] |= digests[soft.codes[:, first : first + width]]
    return marks


def _to_blame(then: np.ndarray, now: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Lines and sites. A changed cell counts against whichever of its two has changed more."""
    lines, sites, counts = np.zeros(len(now), bool), np.zeros(now.shape[1], bool), np.zeros(now.shape[1], int)
    rows = [row for row in range(len(now)) if not np.array_equal(then[row], now[row])]
    for row in rows:
        counts += then[row] != now[row]
    for row in rows:
        changed = then[row] != now[row]
        lines[row] = counts[changed].min() / len(now) < changed.mean()
        sites |= changed & ~lines[row]
    return lines, sites


def _moved(before: pd.Series, places: np.ndarray, after: pd.Series) -> np.ndarray:
    """Sites with new neighbours. A chromosome may be renamed, cut, turned round or given other distances."""
    moved, old = np.ones(len(places), bool), pd.factorize(before)[0]
    for columns in after.groupby(after.to_numpy(), sort=False).indices.values():
        columns = columns[old[columns] == np.bincount(old[columns]).argmax()]
        moved[columns[max(_rising(places[columns]), _rising(-places[columns]), key=len)]] = False
    return moved


def _rising(values: np.ndarray) -> np.ndarray:
    """The most of the values that never fall."""
    steps = np.diff(values)
    if not (steps < 0).any():
        return np.arange(len(values))
    if not (steps > 0).any():  # the other way round, all do
        return np.arange(1)
    ends: list[float] = []
    last: list[int] = []
    previous = np.full(len(values), -1)
    for index, value in enumerate(values.tolist()):
        length = bisect_right(ends, value)
        previous[index] = last[length - 1] if length else -1
        ends[length : length + 1], last[length : length + 1] = [value], [index]
    kept = [last[-1]]
    while previous[kept[-1]] >= 0:
        kept.append(previous[kept[-1]])
    return np.array(kept[::-1])
